"""Chiou and Youngs (2014), for California, with average directivity. Symbols are the paper's."""

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.model import Ground, LogMoments
from riskdash.motions.spectra.tabulated import PGA_PERIOD, Earthquakes, TabulatedModel, ramp
from riskdash.support.arrays import Array, Floats

_ROCK_VS30_M_S = 1130
_M_PER_KM = 1000
# Takes the place of sigma3 where Vs30 was measured.
_SIGMA3_IF_MEASURED = 0.7
# Up to this period, Sa is never less than PGA.
_PGA_FLOOR_UP_TO_S = 0.3


def _usual_top_km(quakes: Earthquakes) -> Floats:
    """The mean depth to the top of ruptures of this magnitude and mechanism."""
    reverse = 2.704 - 1.226 * np.maximum(quakes.magnitude - 5.849, 0)
    others = 2.673 - 1.136 * np.maximum(quakes.magnitude - 4.970, 0)
    return np.maximum(np.where(quakes.is_reverse, reverse, others), 0) ** 2


def _source(c: Array, quakes: Earthquakes) -> Floats:
    magnitude = quakes.magnitude
    bend = (c["c2"] - c["c3"]) / c["cn"] * np.log(1 + np.exp(c["cn"] * (c["cm"] - magnitude)))
    by_magnitude = c["c1"] + c["c2"] * (magnitude - 6) + bend

    small = 1 / np.cosh(2 * np.maximum(magnitude - 4.5, 0))
    reverse = c["c1a"] + c["c1c"] * small
    normal = c["c1b"] + c["c1d"] * small
    by_mechanism = np.select([quakes.is_reverse, quakes.is_normal], [reverse, normal], 0)
    by_depth = (c["c7"] + c["c7b"] * small) * (quakes.top_km - _usual_top_km(quakes))
    by_dip = c["c11b"] * (small * quakes.cos_dip**2)
    return by_magnitude + by_mechanism + by_depth + by_dip


def _path(c: Array, quakes: Earthquakes) -> Floats:
    magnitude = quakes.magnitude
    rrup_km = quakes.rrup_km
    saturation_km = c["c5"] * np.cosh(c["c6"] * np.maximum(magnitude - c["chm"], 0))
    near = c["c4"] * np.log(rrup_km + saturation_km)
    far = (c["c4a"] - c["c4"]) / 2 * np.log(rrup_km**2 + c["crb"] ** 2)
    anelastic = (c["cgamma1"] + c["cgamma2"] / np.cosh(np.maximum(magnitude - c["cgamma3"], 0))) * rrup_km
    return near + far + anelastic


def _hanging_wall(c: Array, quakes: Earthquakes) -> Floats:
    by_rx = c["c9a"] + (1 - c["c9a"]) * np.tanh(quakes.rx_km / c["c9b"])
    by_distance = 1 - np.hypot(quakes.rjb_km, quakes.top_km) / (quakes.rrup_km + 1)
    return c["c9"] * by_rx * np.where(quakes.on_hanging_wall, quakes.cos_dip * by_distance, 0)


def _basin(c: Array, ground: Ground) -> Floats:
    if ground.z1_km is None:
        return np.zeros(len(c))
    usual_z1_m = ((ground.vs30_m_s**4 + 571**4) / (1360**4 + 571**4)) ** (-7.15 / 4)
    deeper_m = _M_PER_KM * ground.z1_km - usual_z1_m
    return c["phi5"] * (1 - np.exp(-deeper_m / c["phi6"]))


def _mean(c: Array, quakes: Earthquakes, ground: Ground) -> tuple[Floats, Floats]:
    """The mean at the site, and the derivative of its site term by the log of the motion on rock (NL0)."""
    ln_rock = _source(c, quakes) + _path(c, quakes) + _hanging_wall(c, quakes)
    rock = np.exp(ln_rock)
    vs30_m_s = min(ground.vs30_m_s, _ROCK_VS30_M_S)
    linear = c["phi1"] * np.log(vs30_m_s / _ROCK_VS30_M_S) + _basin(c, ground)
    softness = c["phi2"] * (np.exp(c["phi3"] * (vs30_m_s - 360)) - np.exp(c["phi3"] * (_ROCK_VS30_M_S - 360)))
    nonlinear = softness * np.log(1 + rock / c["phi4"])
    return ln_rock + linear + nonlinear, softness * rock / (rock + c["phi4"])


def _sigma(c: Array, quakes: Earthquakes, ground: Ground, site_slope: Floats) -> Floats:
    large = ramp(quakes.magnitude, 5, 6.5)
    tau = c["tau1"] + (c["tau2"] - c["tau1"]) * large
    within = c["sigma1"] + (c["sigma2"] - c["sigma1"]) * large
    of_site = _SIGMA3_IF_MEASURED if ground.vs30_is_measured else c["sigma3"]
    passed_on = (1 + site_slope) ** 2
    return np.sqrt(passed_on * tau**2 + (of_site + passed_on) * within**2)


class ChiouYoungs2014(TabulatedModel):
    name = "cy14"
    title = "Chiou and Youngs (2014)"
    citation = "Chiou and Youngs (2014), Earthquake Spectra 30(3)"
    valid_ranges = {
        "magnitude": ValidRange(3.5, 8.5),
        "reverse_magnitude": ValidRange(3.5, 8),
        "normal_magnitude": ValidRange(3.5, 8),
        "rrup_km": ValidRange(0, 300),
        "top_km": ValidRange(0, 20),
        "vs30_m_s": ValidRange(180, 1500),
    }

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        mean, site_slope = _mean(c, quakes, self.ground)
        ln_pga, _ = _mean(self.row(PGA_PERIOD), quakes, self.ground)
        has_floor = (c["period_s"] > 0) & (c["period_s"] <= _PGA_FLOOR_UP_TO_S)
        mean = np.where(has_floor, np.maximum(mean, ln_pga), mean)
        return LogMoments(mean, _sigma(c, quakes, self.ground, site_slope))
