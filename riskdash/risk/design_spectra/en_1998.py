"""Eurocode 8, part 1, with its recommended values."""

from typing import NamedTuple

import numpy as np

from riskdash.risk.design_spectra.standard import DesignStandard
from riskdash.support.arrays import Floats


class _Shape(NamedTuple):
    soil_factor: float  # S
    tb_s: float  # the plateau's start
    tc_s: float  # its end
    td_s: float  # the start of constant displacement


# By ground type and spectrum type.
_SHAPES = {
    "A": {1: _Shape(1.0, 0.15, 0.4, 2.0), 2: _Shape(1.0, 0.05, 0.25, 1.2)},
    "B": {1: _Shape(1.2, 0.15, 0.5, 2.0), 2: _Shape(1.35, 0.05, 0.25, 1.2)},
    "C": {1: _Shape(1.15, 0.20, 0.6, 2.0), 2: _Shape(1.5, 0.10, 0.25, 1.2)},
    "D": {1: _Shape(1.35, 0.20, 0.8, 2.0), 2: _Shape(1.8, 0.10, 0.30, 1.2)},
    "E": {1: _Shape(1.4, 0.15, 0.5, 2.0), 2: _Shape(1.6, 0.05, 0.25, 1.2)},
}
_PLATEAU_AMPLIFICATION = 2.5
_MIN_DAMPING_CORRECTION = 0.55
# Clause 4.4.3.2 limits nu times the drift, by the non-structural parts that the building has.
_DAMAGE_LIMITS = {"brittle": 0.005, "ductile": 0.0075, "none": 0.010}
NON_STRUCTURAL_TITLES = {"brittle": "Brittle", "ductile": "Ductile", "none": "None that interfere"}
# The standard has no drift limit at the no-collapse level. This one is riskdash's, to compare with.
_RARE_COMPARISON = 0.02
# There it limits theta = P d / (V h). P-delta may be ignored up to the first value.
NEGLIGIBLE_STABILITY_RATIO = 0.1
LARGEST_STABILITY_RATIO = 0.3


def eurocode8(periods_s: Floats, damping: float, pga_g: float, ground: str, spectrum_type: int) -> Floats:
    """The elastic spectrum in g, for a peak acceleration on rock."""
    shape = _SHAPES[ground][spectrum_type]
    damping_correction = max(_MIN_DAMPING_CORRECTION, np.sqrt(10 / (5 + 100 * damping)))
    plateau = _PLATEAU_AMPLIFICATION * damping_correction
    rising = 1 + periods_s / shape.tb_s * (plateau - 1)
    # Flat up to TC, then as 1/T up to TD, and as 1/T² from there.
    falling = plateau * shape.tc_s / np.maximum(periods_s, shape.tc_s) * shape.td_s / np.maximum(periods_s, shape.td_s)
    return pga_g * shape.soil_factor * np.where(periods_s < shape.tb_s, rising, falling)


class Eurocode8(DesignStandard):
    """The rare level is the elastic spectrum, and the frequent level a share of it."""

    name = "eurocode8"
    title = "Eurocode 8"
    citation = "EN 1998-1, from secondary sources"
    inputs = (
        "reference_pga_g",
        "importance",
        "spectrum_type",
        "frequent_factor",
        "ground",
        "non_structural",
        "behaviour_factor",
    )
    longest_period_s = 4.0
    level_titles = {"frequent": "Damage limitation", "rare": "No collapse"}
    has_rare_limit = False

    def spectrum_g(self, level: str, periods_s: Floats, damping: float) -> Floats:
        pga_g = self.code.importance * self.code.reference_pga_g
        if level == "frequent":
            pga_g *= self.code.frequent_factor
        return eurocode8(periods_s, damping, pga_g, self.code.ground, self.code.spectrum_type)

    def over_design_spectrum(self, level: str) -> float:
        """A study's own table is the elastic spectrum."""
        return self.code.frequent_factor if level == "frequent" else 1.0

    def drift_limit(self, level: str) -> float:
        return _DAMAGE_LIMITS[self.code.non_structural] if level == "frequent" else _RARE_COMPARISON

    def stability_factor(self) -> float:
        """The design shear is the elastic one over q, and the design drift is the elastic one."""
        return self.code.behaviour_factor

    def rules(self) -> list[str]:
        return [f"The drift for damage limitation is the elastic drift times ν = {self.code.frequent_factor:g}."]
