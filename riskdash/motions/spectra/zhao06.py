"""Zhao et al. (2006), for subduction earthquakes, with the USGS's choices of depth and site class.

Symbols are the paper's. It ends at 5 s. From there to 10 s the spectrum is given the shape of BC Hydro's.
"""

import math
from typing import ClassVar

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.bchydro16 import BCHydro2016Interface, BCHydro2016Slab
from riskdash.motions.spectra.model import LogMoments, SpectrumModel
from riskdash.motions.spectra.tabulated import Earthquakes, TabulatedModel
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Array, Floats

LN_G_IN_CM_S2 = math.log(980)  # as the USGS rounds it
_LONGEST_PERIOD_S = 5.0
_INTERFACE_DEPTH_KM = 20
_DEPTH_SPAN_KM = (15, 125)  # the depth term is zero above the first, and held below the second
_NEAREST_KM = 1
_INTERFACE_MAGNITUDE = 6.3
_SLAB_MAGNITUDE = 6.5


def _site(c: Array, vs30_m_s: float) -> Floats:
    if vs30_m_s >= 600:
        return c["c1"]
    return c["c2"] if vs30_m_s >= 300 else c["c3"]


class Zhao2006Interface(TabulatedModel):
    name = "zhao06_interface"
    title = "Zhao et al. (2006), interface"
    citation = "Zhao et al. (2006), Bulletin of the Seismological Society of America 96(3)"
    # The ranges of all three subduction models are those over which the USGS applies them.
    valid_ranges = {"magnitude": ValidRange(5, 9.5), "rrup_km": ValidRange(0, 1000), "vs30_m_s": ValidRange(150, 1000)}
    interpolates_in_logs = False
    shape_beyond: ClassVar[type[SpectrumModel]] = BCHydro2016Interface

    def _own_terms(self, c: Array, quakes: Earthquakes, rrup_km: Floats) -> tuple[Floats, Floats, Floats]:
        """The depth in km, what this kind of earthquake adds to the mean, and its scatter between earthquakes."""
        excess = quakes.magnitude - _INTERFACE_MAGNITUDE
        return np.array(_INTERFACE_DEPTH_KM), c["si"] + c["qi"] * excess**2 + c["wi"], c["tau"]

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        rrup_km = np.maximum(quakes.rrup_km, _NEAREST_KM)
        depth_km, of_kind, tau = self._own_terms(c, quakes, rrup_km)
        path = c["b"] * rrup_km - np.log(rrup_km + c["c"] * np.exp(c["d"] * quakes.magnitude))
        depth = c["e"] * (np.clip(depth_km, *_DEPTH_SPAN_KM) - _DEPTH_SPAN_KM[0])
        mean = c["a"] * quakes.magnitude + path + depth + of_kind + _site(c, self.ground.vs30_m_s) - LN_G_IN_CM_S2
        return LogMoments(mean, np.broadcast_to(np.hypot(c["sigma"], tau), mean.shape))

    def ln_sa(self, scenarios: Scenarios, periods_s: Floats) -> LogMoments:
        held_s = np.minimum(periods_s, _LONGEST_PERIOD_S)
        found = super().ln_sa(scenarios, held_s)
        if periods_s.max() <= _LONGEST_PERIOD_S:
            return found
        other = self.shape_beyond(self.ground)
        fall = other.ln_sa(scenarios, periods_s).mean - other.ln_sa(scenarios, held_s).mean
        return LogMoments(found.mean + fall, found.sigma)


class Zhao2006Slab(Zhao2006Interface):
    name = "zhao06_slab"
    title = "Zhao et al. (2006), slab"
    shape_beyond = BCHydro2016Slab

    def _own_terms(self, c: Array, quakes: Earthquakes, rrup_km: Floats) -> tuple[Floats, Floats, Floats]:
        excess = quakes.magnitude - _SLAB_MAGNITUDE
        of_slab = c["ss"] + c["ssl"] * np.log(rrup_km) + c["ps"] * excess + c["qs"] * excess**2 + c["ws"]
        return quakes.top_km, of_slab, c["taus"]
