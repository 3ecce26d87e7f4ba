"""Modal response-spectrum analysis of a frame under a design code."""

from dataclasses import dataclass

import numpy as np

from riskdash.inputs import excerpt
from riskdash.risk.design_spectra import DESIGN_STANDARDS
from riskdash.risk.design_spectra.own_spectrum import OwnSpectrum
from riskdash.risk.design_spectra.standard import LEVELS, DesignStandard
from riskdash.risk.inputs import Code
from riskdash.sources.inputs import Site
from riskdash.structures.chain import Chain
from riskdash.support.arrays import GRAVITY, Floats

__all__ = ["LEVELS", "DesignLevel", "design_level", "modal_correlation", "spectrum_drifts", "stability_ratios"]

# With no damping at all, a mode's correlation with itself would be 0 / 0.
_MIN_DAMPING = 1e-6


@dataclass(frozen=True)
class DesignLevel:
    """What a standard asks of a frame under one level of earthquake."""

    standard: DesignStandard
    name: str  # One of LEVELS.
    pga_m_s2: float  # The peak acceleration that records are scaled to.
    limit: float  # The largest drift ratio allowed.
    amplification: float  # The drift that is checked, over the elastic drift.
    # False if neither the standard nor the study sets the limit, which is then only a value to compare with.
    is_limit_a_rule: bool
    table: OwnSpectrum | None  # The study's own spectrum, at this level.

    @property
    def title(self) -> str:
        return self.standard.level_titles[self.name]

    def spectrum(self, periods_s: Floats, damping: float) -> Floats:
        """Spectral acceleration in m/s² at each period."""
        if self.table is not None:
            return GRAVITY * self.table.at(periods_s)
        return GRAVITY * self.standard.spectrum_g(self.name, periods_s, damping)


def design_level(code: Code, site: Site, level: str) -> DesignLevel:
    """The study's standard at its site, under the "frequent" or the "rare" earthquake."""
    standard_class = DESIGN_STANDARDS[code.standard]
    standard = standard_class(excerpt(code, standard_class.inputs), excerpt(site, standard_class.site_inputs))
    amplification = standard.drift_factor(level)
    given_limit = code.frequent_limit
    is_limit_a_rule = True
    if level == "rare":
        amplification *= code.rare_amplification
        given_limit = code.rare_limit
        is_limit_a_rule = standard.has_rare_limit or given_limit is not None
    if code.spectrum:
        table = OwnSpectrum.of(code.spectrum, standard.over_design_spectrum(level))
        pga_m_s2 = GRAVITY * float(table.sa_g[0])
    else:
        table = None
        pga_m_s2 = standard.pga_m_s2(level)
    limit = given_limit or standard.drift_limit(level)
    return DesignLevel(standard, level, pga_m_s2, limit, amplification, is_limit_a_rule, table)


def stability_ratios(frame: Chain, level: DesignLevel) -> Floats | None:
    """Theta = P d / (V h) of each storey, or None if the standard does not check it.

    In a shear frame, a storey's elastic drift over its shear is one over its stiffness.
    """
    factor = level.standard.stability_factor()
    if factor is None:
        return None
    weight_above_n = GRAVITY * np.cumsum(frame.mass[::-1])[::-1]
    return factor * weight_above_n / (frame.stiffness * np.diff(frame.levels_m))


def modal_correlation(omega: Floats, damping: float) -> Floats:
    """Modes x modes, from their circular frequencies, for equal damping in all of them (Der Kiureghian 1981)."""
    ratio = omega[:, None] / omega
    damping_squared = max(damping, _MIN_DAMPING) ** 2
    numerator = 8 * damping_squared * (1 + ratio) * ratio**1.5
    denominator = (1 - ratio**2) ** 2 + 4 * damping_squared * ratio * (1 + ratio) ** 2
    return numerator / denominator


def spectrum_drifts(frame: Chain, level: DesignLevel, combination: str) -> Floats:
    """The drift of each storey under a design spectrum. As in design, every mode takes the first one's damping.

    Parameters
    ----------
    frame : Chain
    level : DesignLevel
    combination : str
        "cqc" or "srss".

    Returns
    -------
    array of drift ratios, from the ground up
    """
    modes = frame.modes
    damping = float(modes.damping[0])
    displacements_m = modes.shapes * level.spectrum(frame.periods_s, damping) / modes.omega**2  # floors x modes
    per_storey_height = frame.demands[0].scale[:, None]
    drifts = np.diff(displacements_m, axis=0, prepend=0) * per_storey_height
    correlation = modal_correlation(modes.omega, damping) if combination == "cqc" else np.eye(len(frame))
    return level.amplification * np.sqrt(np.einsum("si,ij,sj->s", drifts, correlation, drifts))
