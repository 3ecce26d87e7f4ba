"""GB 50011-2010, China's code for the seismic design of buildings."""

from typing import NamedTuple

import numpy as np

from riskdash.risk.design_spectra.standard import REFERENCE_DAMPING, DesignStandard
from riskdash.support.arrays import Floats


class Earthquake(NamedTuple):
    alpha_max: float  # the largest influence coefficient
    pga_m_s2: float


INTENSITIES = {
    "6": {"frequent": Earthquake(0.04, 0.18), "rare": Earthquake(0.28, 1.25)},
    "7": {"frequent": Earthquake(0.08, 0.35), "rare": Earthquake(0.50, 2.20)},
    "7.5": {"frequent": Earthquake(0.12, 0.55), "rare": Earthquake(0.72, 3.10)},
    "8": {"frequent": Earthquake(0.16, 0.70), "rare": Earthquake(0.90, 4.00)},
    "8.5": {"frequent": Earthquake(0.24, 1.10), "rare": Earthquake(1.20, 5.10)},
    "9": {"frequent": Earthquake(0.32, 1.40), "rare": Earthquake(1.40, 6.20)},
}
# The corner period Tg, by site class and design group.
_CORNER_PERIODS_S = {
    "I0": {1: 0.20, 2: 0.25, 3: 0.30},
    "I": {1: 0.25, 2: 0.30, 3: 0.35},
    "II": {1: 0.35, 2: 0.40, 3: 0.45},
    "III": {1: 0.45, 2: 0.55, 3: 0.65},
    "IV": {1: 0.65, 2: 0.75, 3: 0.90},
}
DRIFT_LIMITS = {
    "rc_frame": {"frequent": 1 / 550, "rare": 1 / 50},
    "rc_frame_wall": {"frequent": 1 / 800, "rare": 1 / 100},
    "rc_wall": {"frequent": 1 / 1000, "rare": 1 / 120},
    "steel": {"frequent": 1 / 250, "rare": 1 / 50},
}
SYSTEM_TITLES = {
    "rc_frame": "Concrete moment frame",
    "rc_frame_wall": "Concrete frame and wall",
    "rc_wall": "Concrete shear wall",
    "steel": "Steel",
}
_PLATEAU_START_S = 0.1
_LONGEST_PERIOD_S = 6.0
_SHARE_AT_ZERO_PERIOD = 0.45


def gb50011(periods_s: Floats, damping: float, alpha_max: float, corner_s: float) -> Floats:
    """The influence coefficient, which is the spectral acceleration in g. Past its end at 6 s the curve is held."""
    periods_s = np.minimum(periods_s, _LONGEST_PERIOD_S)
    # The standard's three adjustments for damping: the exponent gamma, the slope eta1 and the plateau eta2.
    damping_shortfall = REFERENCE_DAMPING - damping
    exponent = 0.9 + damping_shortfall / (0.3 + 6 * damping)
    slope = max(0.0, 0.02 + damping_shortfall / (4 + 32 * damping))
    plateau = max(0.55, 1 + damping_shortfall / (0.08 + 1.6 * damping))

    rising = _SHARE_AT_ZERO_PERIOD + (plateau - _SHARE_AT_ZERO_PERIOD) * periods_s / _PLATEAU_START_S
    # Flat up to Tg, a power law up to 5 Tg, and a straight line from there.
    line_start_s = 5 * corner_s
    power_law = plateau * (corner_s / np.clip(periods_s, corner_s, line_start_s)) ** exponent
    falling = power_law - slope * np.maximum(periods_s - line_start_s, 0)
    return alpha_max * np.where(periods_s < _PLATEAU_START_S, rising, falling)


class Gb50011(DesignStandard):
    """The site's class and design group set the corner period."""

    name = "gb50011"
    title = "GB 50011-2010"
    citation = "GB 50011-2010, from secondary sources"
    inputs = ("intensity", "system", "rare_period_shift_s")
    site_inputs = ("site_class", "design_group")
    longest_period_s = _LONGEST_PERIOD_S

    def spectrum_g(self, level: str, periods_s: Floats, damping: float) -> Floats:
        corner_s = _CORNER_PERIODS_S[self.site.site_class][self.site.design_group]
        if level == "rare":
            corner_s += self.code.rare_period_shift_s
        return gb50011(periods_s, damping, INTENSITIES[self.code.intensity][level].alpha_max, corner_s)

    def over_design_spectrum(self, level: str) -> float:
        """A study's own table is that of the frequent earthquake."""
        earthquakes = INTENSITIES[self.code.intensity]
        return earthquakes[level].alpha_max / earthquakes["frequent"].alpha_max

    def drift_limit(self, level: str) -> float:
        return DRIFT_LIMITS[self.code.system][level]

    def pga_m_s2(self, level: str) -> float:
        """The standard has its own values for time histories."""
        return INTENSITIES[self.code.intensity][level].pga_m_s2
