"""BC Hydro's model for subduction earthquakes (Abrahamson, Gregor and Addo 2016), at a forearc site.

Symbols are the paper's. As the USGS does, the slab form takes Rrup for its distance and the rupture's top for depth.
"""

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.model import LogMoments
from riskdash.motions.spectra.tabulated import PGA_PERIOD, Earthquakes, TabulatedModel
from riskdash.support.arrays import Array, Floats

# Coefficients that are the same at every period.
_C1 = 7.8
_C4_KM = 10
_THETA3 = 0.1
_THETA4 = 0.9
_THETA9 = 0.4
_C = 1.88
_N = 1.18
_SIGMA = 0.74
_SLAB_DELTA_C1 = -0.3
_ROCK_VS30_M_S = 1000
_DEEPEST_KM = 120


def _linear_site(c: Array, vs30_m_s: float) -> Floats:
    return (c["theta12"] + c["b"] * _N) * np.log(min(vs30_m_s, _ROCK_VS30_M_S) / c["vlin"])


def _nonlinear_site(c: Array, vs30_m_s: float, rock_pga_g: Floats) -> Floats:
    """What the site term adds to its linear part. It is zero on ground that is stiffer than Vlin."""
    ratio = min(vs30_m_s, _ROCK_VS30_M_S) / c["vlin"]
    softness = np.where(vs30_m_s < c["vlin"], ratio**_N, 1)
    return c["b"] * np.log((rock_pga_g + _C * softness) / ((rock_pga_g + _C) * softness))


class BCHydro2016Interface(TabulatedModel):
    name = "bchydro16_interface"
    title = "BC Hydro (2016), interface"
    citation = "Abrahamson, Gregor and Addo (2016), Earthquake Spectra 32(1)"
    valid_ranges = {"magnitude": ValidRange(5, 9.5), "rrup_km": ValidRange(0, 1000), "vs30_m_s": ValidRange(150, 1500)}
    interpolates_in_logs = False
    is_slab = False

    def _before_site(self, c: Array, quakes: Earthquakes) -> Floats:
        magnitude = quakes.magnitude
        delta_c1 = _SLAB_DELTA_C1 if self.is_slab else c["delta_c1"]
        below_break = np.minimum(magnitude - (_C1 + delta_c1), 0)
        source = c["theta1"] + _THETA4 * (delta_c1 + below_break) + c["theta13"] * (10 - magnitude) ** 2
        spreading = c["theta2"] + _THETA3 * (magnitude - _C1)
        if self.is_slab:
            source = source + c["theta10"] + c["theta11"] * (np.minimum(quakes.top_km, _DEEPEST_KM) - 60)
            spreading = spreading + c["theta14"]
        distance_km = quakes.rrup_km + _C4_KM * np.exp(_THETA9 * (magnitude - 6))
        return source + spreading * np.log(distance_km) + c["theta6"] * quakes.rrup_km

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        vs30_m_s = self.ground.vs30_m_s
        of_pga = self.row(PGA_PERIOD)
        rock_pga_g = np.exp(self._before_site(of_pga, quakes) + _linear_site(of_pga, _ROCK_VS30_M_S))
        mean = self._before_site(c, quakes) + _linear_site(c, vs30_m_s) + _nonlinear_site(c, vs30_m_s, rock_pga_g)
        return LogMoments(mean, np.full(mean.shape, _SIGMA))


class BCHydro2016Slab(BCHydro2016Interface):
    name = "bchydro16_slab"
    title = "BC Hydro (2016), slab"
    valid_ranges = {"magnitude": ValidRange(5, 8), "rrup_km": ValidRange(0, 1000), "vs30_m_s": ValidRange(150, 1500)}
    is_slab = True
