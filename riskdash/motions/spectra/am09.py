"""Atkinson and Macias (2009), for great earthquakes on the Cascadia interface. Symbols are the paper's.

The paper is for a Vs30 of 760 m/s. As the USGS does, other ground takes the site term of Boore and Atkinson (2008),
with its nonlinear part at the value for weak shaking.
"""

import math

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.model import LogMoments
from riskdash.motions.spectra.tabulated import Earthquakes, TabulatedModel, ramp
from riskdash.motions.spectra.zhao06 import LN_G_IN_CM_S2
from riskdash.support.arrays import Array, Floats

_LN_10 = math.log(10)
# Boore and Atkinson's V1, V2 and Vref, and their weak PGA over their reference PGA.
_V1_M_S = 180
_V2_M_S = 300
_VREF_M_S = 760
_WEAK_SHAKING = 0.06 / 0.1


def _site(c: Array, vs30_m_s: float) -> Floats:
    """Boore and Atkinson's eq. 7, 8a and 13."""
    ln_vs30 = np.log(vs30_m_s)
    past_v1 = ramp(ln_vs30, math.log(_V1_M_S), math.log(_V2_M_S))
    past_v2 = ramp(ln_vs30, math.log(_V2_M_S), math.log(_VREF_M_S))
    b_nl = c["b1"] + (c["b2"] - c["b1"]) * past_v1 - c["b2"] * past_v2
    return c["b_lin"] * math.log(vs30_m_s / _VREF_M_S) + b_nl * math.log(_WEAK_SHAKING)


class AtkinsonMacias2009(TabulatedModel):
    name = "am09"
    title = "Atkinson and Macias (2009), interface"
    citation = "Atkinson and Macias (2009), Bulletin of the Seismological Society of America 99(3)"
    valid_ranges = {
        "magnitude": ValidRange(7.5, 9.5),
        "rrup_km": ValidRange(0, 1000),
        "vs30_m_s": ValidRange(150, 1500),
    }
    interpolates_in_logs = False

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        magnitude = quakes.magnitude
        h_km = magnitude**2 - 3.1 * magnitude - 14.55
        distance_km = np.hypot(quakes.rrup_km, h_km)
        source = c["c0"] + c["c3"] * (magnitude - 8) + c["c4"] * (magnitude - 8) ** 2
        log10_cm_s2 = source + c["c1"] * np.log10(distance_km) + c["c2"] * distance_km
        mean = _LN_10 * log10_cm_s2 - LN_G_IN_CM_S2 + _site(c, self.ground.vs30_m_s)
        return LogMoments(mean, np.broadcast_to(_LN_10 * c["sigma"], mean.shape))
