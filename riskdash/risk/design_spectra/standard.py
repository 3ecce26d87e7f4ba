"""What every design standard offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from riskdash.inputs import Model
from riskdash.sources.inputs import Site
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.risk.inputs import Code

LEVELS = ("frequent", "rare")
# The damping ratio that design spectra are drawn for.
REFERENCE_DAMPING = 0.05


class DesignStandard(Model, ABC):
    """One standard at one site. Each method takes a level of earthquake, "frequent" or "rare".

    Parameters
    ----------
    code : Code
        The keys that the class lists in `inputs`.
    site : Site
        The keys that it lists in `site_inputs`.

    Attributes
    ----------
    site_inputs : tuple of str
        The keys of the site that it reads.
    longest_period_s : float
        Where the standard's spectrum ends.
    level_titles : mapping
        What it calls each level.
    has_rare_limit : bool
        False if it sets no drift limit at the rare level, so that `drift_limit` is only a value to compare with.
    """

    site_inputs: ClassVar[tuple[str, ...]] = ()
    longest_period_s: ClassVar[float] = math.inf
    level_titles: ClassVar[Mapping[str, str]] = {"frequent": "Frequent earthquake", "rare": "Rare earthquake"}
    has_rare_limit: ClassVar[bool] = True

    def __init__(self, code: "Code", site: Site) -> None:
        self.code = code
        self.site = site

    @abstractmethod
    def spectrum_g(self, level: str, periods_s: Floats, damping: float) -> Floats:
        """Spectral acceleration in g at each period."""

    @abstractmethod
    def drift_limit(self, level: str) -> float:
        """The largest drift ratio allowed, unless the study gives its own."""

    def pga_m_s2(self, level: str) -> float:
        """The peak acceleration that records are scaled to. By default it is the spectrum at a period of 0."""
        return float(GRAVITY * self.spectrum_g(level, np.zeros(1), REFERENCE_DAMPING)[0])

    def over_design_spectrum(self, level: str) -> float:
        """What a study's own table of the spectrum is multiplied by at this level."""
        return self.pga_m_s2(level) / self.pga_m_s2("frequent")

    def drift_factor(self, level: str) -> float:
        """The drift that is checked, over the drift under the elastic spectrum."""
        return 1.0

    def stability_factor(self) -> float | None:
        """The checked drift over the elastic drift under the design shear, if the standard checks P-delta by them."""
        return None

    def rules(self) -> list[str]:
        """Remarks on how the drifts are found, for under the table of results."""
        return []

    def spectrum_warnings(self) -> list[Remark]:
        """Remarks on where the standard's own spectrum may not be used."""
        return []
