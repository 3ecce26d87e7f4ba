"""Boore, Stewart, Seyhan and Atkinson (2014), for California. Symbols are the paper's.

It has no term for the hanging wall or the rupture's depth: its distance, Rjb, stands for them.
"""

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.model import Ground, LogMoments
from riskdash.motions.spectra.tabulated import PGA_PERIOD, Earthquakes, TabulatedModel, ramp
from riskdash.support.arrays import Array, Floats

_ROCK_VS30_M_S = 760
_SHORTEST_BASIN_PERIOD_S = 0.65


def _source(c: Array, quakes: Earthquakes) -> Floats:
    by_mechanism = np.select([quakes.is_normal, quakes.is_reverse], [c["e2"], c["e3"]], c["e1"])
    past_hinge = quakes.magnitude - c["mh"]
    slope = np.where(past_hinge > 0, c["e6"], c["e4"] + c["e5"] * past_hinge)
    return by_mechanism + slope * past_hinge


def _path(c: Array, quakes: Earthquakes) -> Floats:
    distance_km = np.sqrt(quakes.rjb_km**2 + c["h"] ** 2)
    spreading = (c["c1"] + c["c2"] * (quakes.magnitude - c["mref"])) * np.log(distance_km / c["rref"])
    return spreading + c["c3"] * (distance_km - c["rref"])


def _site(c: Array, vs30_m_s: float, rock_pga_g: Floats) -> Floats:
    linear = c["c"] * np.log(np.minimum(vs30_m_s, c["vc"]) / c["vref"])
    on_soil = np.exp(c["f5"] * (min(vs30_m_s, _ROCK_VS30_M_S) - 360))
    on_rock = np.exp(c["f5"] * (_ROCK_VS30_M_S - 360))
    f2 = c["f4"] * (on_soil - on_rock)
    return linear + f2 * np.log(1 + rock_pga_g / c["f3"])


def _basin(c: Array, ground: Ground) -> Floats:
    if ground.z1_km is None:
        return np.zeros(len(c))
    usual_z1_km = ((ground.vs30_m_s**4 + 570.94**4) / (1360**4 + 570.94**4)) ** (-7.15 / 4) / 1000
    deeper_km = ground.z1_km - usual_z1_km
    return np.where(c["period_s"] >= _SHORTEST_BASIN_PERIOD_S, np.minimum(c["f6"] * deeper_km, c["f7"]), 0)


def _sigma(c: Array, quakes: Earthquakes, vs30_m_s: float) -> Floats:
    """The scatter within an earthquake grows far away, and shrinks on soft soil."""
    large = ramp(quakes.magnitude, 4.5, 5.5)
    far = ramp(np.log(np.maximum(quakes.rjb_km, c["r1"])), np.log(c["r1"]), np.log(c["r2"]))
    soft = 1 - ramp(np.log(vs30_m_s), np.log(c["v1"]), np.log(c["v2"]))
    tau = c["tau1"] + (c["tau2"] - c["tau1"]) * large
    phi = c["phi1"] + (c["phi2"] - c["phi1"]) * large + c["dphir"] * far - c["dphiv"] * soft
    return np.sqrt(phi**2 + tau**2)


class BooreStewartSeyhanAtkinson2014(TabulatedModel):
    name = "bssa14"
    title = "Boore et al. (2014)"
    citation = "Boore, Stewart, Seyhan and Atkinson (2014), Earthquake Spectra 30(3)"
    valid_ranges = {
        "magnitude": ValidRange(3, 8.5),
        "normal_magnitude": ValidRange(3, 7),
        "rjb_km": ValidRange(0, 300),
        "vs30_m_s": ValidRange(150, 1500),
        "z1_km": ValidRange(0, 3),
    }

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        ground = self.ground
        of_pga = self.row(PGA_PERIOD)
        rock_pga_g = np.exp(_source(of_pga, quakes) + _path(of_pga, quakes))
        mean = _source(c, quakes) + _path(c, quakes) + _site(c, ground.vs30_m_s, rock_pga_g) + _basin(c, ground)
        return LogMoments(mean, _sigma(c, quakes, ground.vs30_m_s))
