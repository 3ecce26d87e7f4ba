"""The effective amplitude spectrum of Bayless and Abrahamson (2019), known as BA18, from pygmm."""

from functools import lru_cache

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.fourier import EmpiricalModel, regridded
from riskdash.motions.published import pygmm_class, pygmm_model
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.parallel import checkpoint

_PYGMM_NAME = "BaylessAbrahamson2019"


@lru_cache(maxsize=8192)
def _ln_median(magnitude: float, rrup_km: float, top_km: float, mechanism: int, vs30_m_s: float) -> Floats:
    model = pygmm_model(_PYGMM_NAME, mechanism, mag=magnitude, dist_rup=rrup_km, v_s30=vs30_m_s, depth_tor=top_km)
    return model.ln_eas + np.log(GRAVITY)


def _sigma(magnitude: Floats) -> Floats:
    """From the coefficients, since pygmm's own is wrong below M 6 and missing above 24 Hz."""
    model = pygmm_class(_PYGMM_NAME)
    c = model.COEFF[np.minimum(np.arange(len(model.FREQS)), model.IDX_MAX)]
    share_of_large = np.clip((magnitude - 4) / 2, 0, 1)
    between_events = c.s1 + (c.s2 - c.s1) * share_of_large
    between_sites = c.s3 + (c.s4 - c.s3) * share_of_large
    within_site = c.s5 + (c.s6 - c.s5) * share_of_large
    return np.sqrt(between_events**2 + between_sites**2 + within_site**2 + c.c1a**2)


class BaylessAbrahamson2019(EmpiricalModel):
    name = "ba18"
    title = "Bayless and Abrahamson (2019)"
    citation = "Bayless and Abrahamson (2019), Bulletin of the Seismological Society of America 109(5)"
    description = "Fourier amplitudes of Bayless and Abrahamson (2019), adjusted for stress drop and kappa0"
    valid_ranges = {"magnitude": ValidRange(3, 8), "rrup_km": ValidRange(0, 300), "vs30_m_s": ValidRange(180, 1500)}

    def ln_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        table_hz = np.asarray(pygmm_class(_PYGMM_NAME).FREQS)
        rows = []
        for row in zip(scenarios.magnitude, scenarios.rrup_km, scenarios.top_km, scenarios.mechanism, strict=True):
            checkpoint()
            rows.append(_ln_median(*row, self.site.vs30_m_s))
        magnitude = scenarios.magnitude[:, None]
        ln_median = self.adjusted(np.array(rows), table_hz, frequency_hz, magnitude)
        return ln_median, regridded(_sigma(magnitude), table_hz, frequency_hz)
