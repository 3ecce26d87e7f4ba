"""Abrahamson, Silva and Kamai (2014), for main shocks in California. Symbols and equation numbers are the paper's."""

import math

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.model import Ground, LogMoments
from riskdash.motions.spectra.tabulated import Earthquakes, TabulatedModel, ramp, ratio
from riskdash.support.arrays import Array, Floats

_ROCK_VS30_M_S = 1180
# The hanging wall's slope with magnitude, its parabola in Rx, and the angle at which it spreads past the rupture's end.
_A2_HW = 0.2
_H1 = 0.25
_H2 = 1.5
_H3 = -0.75
_SPREAD = math.tan(math.radians(20))
# The basin term's slopes a43 to a46 hold at these velocities, and are interpolated between them.
_BASIN_VS30_M_S = (150, 250, 400, 700)
# The standard deviation of the site's amplification.
_PHI_AMP = 0.4


def _magnitude_and_distance(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 2 to 4."""
    magnitude = quakes.magnitude
    depth_km = 1 + (c["c4"] - 1) * ramp(magnitude, 4, 5)
    ln_distance = np.log(quakes.rrup_km**2 + depth_km**2) / 2
    # Below M2, only the term in a6 goes on changing with magnitude.
    held = np.maximum(magnitude, c["m2"])
    past_m1 = held - c["m1"]
    slope = np.where(past_m1 > 0, c["a5"], c["a4"])
    source = c["a1"] + slope * past_m1 + c["a8"] * (8.5 - held) ** 2 + c["a6"] * (magnitude - held)
    path = (c["a2"] + c["a3"] * past_m1) * ln_distance + c["a17"] * quakes.rrup_km
    return source + path


def _normal_faulting(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 6. The term for reverse faulting is zero."""
    return c["a12"] * np.where(quakes.is_normal, ramp(quakes.magnitude, 4, 5), 0)


def _hanging_wall(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 10 to 15a."""
    by_dip = np.minimum(90 - quakes.dip_deg, 60) / 45

    excess = quakes.magnitude - 6.5
    by_magnitude = 1 + _A2_HW * excess - (1 - _A2_HW) * np.minimum(excess, 0) ** 2
    by_magnitude = np.where(quakes.magnitude > 5.5, by_magnitude, 0)

    r1_km = quakes.width_km * quakes.cos_dip
    across = ratio(quakes.rx_km, r1_km)
    over_rupture = _H1 + _H2 * across + _H3 * across**2
    by_rx = np.where(across < 1, over_rupture, 1 - ramp(across, 1, 3))
    by_rx = np.where(r1_km > 0, by_rx, 0)

    by_depth = np.maximum(1 - quakes.top_km**2 / 100, 0)
    by_ry0 = 1 - ramp(quakes.ry0_km - _SPREAD * quakes.rx_km, 0, 5)
    return c["a13"] * np.where(quakes.on_hanging_wall, by_dip * by_magnitude * by_rx * by_depth * by_ry0, 0)


def _rupture_depth(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 16."""
    return c["a15"] * ramp(quakes.top_km, 0, 20)


def _linear_site(c: Array, vs30_m_s: float) -> Floats:
    """Eq. 7 to 9, for weak shaking. Ground that is stiffer than V1 amplifies as V1 does."""
    period_s = c["period_s"]
    v1_m_s = np.where(period_s < 3, 1500 * (np.maximum(period_s, 0.5) / 0.5) ** -0.35, 800)
    return (c["a10"] + c["b"] * c["n"]) * np.log(np.minimum(vs30_m_s, v1_m_s) / c["vlin"])


def _nonlinear_site(c: Array, vs30_m_s: float, rock: Floats) -> tuple[Floats, Floats]:
    """What eq. 7 adds to the linear term, and its derivative by the log of the motion on rock (eq. 30)."""
    softness = np.minimum(vs30_m_s / c["vlin"], 1) ** c["n"]
    on_soil = rock + c["c"] * softness
    on_rock = rock + c["c"]
    return c["b"] * np.log(on_soil / (on_rock * softness)), c["b"] * (rock / on_soil - rock / on_rock)


def _basin(c: Array, ground: Ground) -> Floats:
    """Eq. 17 and 18."""
    if ground.z1_km is None:
        return np.zeros(len(c))
    usual_z1_km = ((ground.vs30_m_s**4 + 610**4) / (1360**4 + 610**4)) ** (-7.67 / 4) / 1000
    slopes = np.column_stack([c["a43"], c["a44"], c["a45"], c["a46"]])
    slope = np.array([np.interp(ground.vs30_m_s, _BASIN_VS30_M_S, of_period) for of_period in slopes])
    return slope * math.log((ground.z1_km + 0.01) / (usual_z1_km + 0.01))


def _sigma(c: Array, quakes: Earthquakes, ground: Ground, site_slope: Floats) -> Floats:
    """Eq. 24 to 29. Soil that yields passes on less of the scatter in the rock's motion."""
    if ground.vs30_is_measured:
        s1, s2 = c["s1m"], c["s2m"]
    else:
        s1, s2 = c["s1e"], c["s2e"]
    phi = s1 + (s2 - s1) * ramp(quakes.magnitude, 4, 6)
    tau = c["s3"] + (c["s4"] - c["s3"]) * ramp(quakes.magnitude, 5, 7)
    rock_variance = phi**2 - _PHI_AMP**2 + tau**2
    return np.sqrt(rock_variance * (1 + site_slope) ** 2 + _PHI_AMP**2)


class AbrahamsonSilvaKamai2014(TabulatedModel):
    name = "ask14"
    title = "Abrahamson et al. (2014)"
    citation = "Abrahamson, Silva and Kamai (2014), Earthquake Spectra 30(3)"
    valid_ranges = {"magnitude": ValidRange(3, 8.5), "rrup_km": ValidRange(0, 300), "vs30_m_s": ValidRange(180, 1000)}

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        ground = self.ground
        before_site = (
            _magnitude_and_distance(c, quakes)
            + _normal_faulting(c, quakes)
            + _hanging_wall(c, quakes)
            + _rupture_depth(c, quakes)
        )
        rock = np.exp(before_site + _linear_site(c, _ROCK_VS30_M_S))
        nonlinear, site_slope = _nonlinear_site(c, ground.vs30_m_s, rock)
        mean = before_site + nonlinear + (_linear_site(c, ground.vs30_m_s) + _basin(c, ground))
        return LogMoments(mean, _sigma(c, quakes, ground, site_slope))
