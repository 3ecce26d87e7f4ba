"""The empirical Fourier spectrum of Bora, Cotton and Scherbaum (2019), fitted to NGA-West2."""

from functools import cache
from importlib.resources import files

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.fourier import EmpiricalModel, extended, regridded
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Array, Floats

_HINGE_MAGNITUDE = 5
_HINGE_DISTANCE_KM = 50
_REFERENCE_VS30_M_S = 800
_HIGHEST_VS30_M_S = 1100
# These shape `reference_spectrum` outside the table's 0.1 to 45 Hz.
_STRESS_DROP_MPA = 5.0
_KAPPA0_S = 0.025


@cache
def _coefficients() -> Array:
    lines = (files("riskdash.motions") / "data" / "bora2019.csv").read_text("utf-8").splitlines()
    return np.genfromtxt([line for line in lines if not line.startswith("#")], delimiter=",", names=True)


def _ln_median(c: Array, magnitude: Floats, rrup_km: Floats, vs30_m_s: float) -> Floats:
    slope = np.where(magnitude <= _HINGE_MAGNITUDE, c["c1"], c["c3"])
    source = slope * (magnitude - _HINGE_MAGNITUDE) + c["c2"] * (8.5 - magnitude) ** 2

    depth_km = c["c4"] - (c["c4"] - 1) * np.clip(_HINGE_MAGNITUDE - magnitude, 0, 1)
    distance_km = np.hypot(rrup_km, depth_km)
    past_hinge = np.maximum(distance_km / np.hypot(_HINGE_DISTANCE_KM, depth_km), 1)
    near_spreading = (c["b1"] + c["c7"] * (magnitude - 4.5)) * np.log(distance_km)
    spreading = near_spreading + (c["b2"] - c["b1"]) * np.log(past_hinge)

    site = c["c6"] * np.log(min(vs30_m_s, _HIGHEST_VS30_M_S) / _REFERENCE_VS30_M_S)
    return c["c0"] + source + spreading + c["c5"] * (distance_km - 1) + site


def typical_amplitude(scenarios: Scenarios) -> Floats:
    """A measure of each scenario's strength that no motion input changes: this model on rock, near 1 Hz."""
    table = _coefficients()
    near_1_hz = table[np.searchsorted(table["freq_hz"], 1.0)]
    return np.exp(_ln_median(near_1_hz, scenarios.magnitude, scenarios.rrup_km, vs30_m_s=760))


def reference_spectrum(scenarios: Scenarios, vs30_m_s: float, frequency_hz: Floats) -> Floats:
    """ln of the median amplitude in m/s as it was published, with no adjustment: scenarios x frequencies."""
    table = _coefficients()
    magnitude = scenarios.magnitude[:, None]
    ln_median = _ln_median(table, magnitude, scenarios.rrup_km[:, None], vs30_m_s)
    return extended(ln_median, table["freq_hz"], frequency_hz, magnitude, _STRESS_DROP_MPA, _KAPPA0_S)


class Bora2019(EmpiricalModel):
    name = "bora2019"
    title = "Bora et al. (2019)"
    citation = "Bora, Cotton and Scherbaum (2019), Earthquake Spectra 35(1)"
    description = "Fourier amplitudes of Bora, Cotton and Scherbaum (2019), adjusted for stress drop and kappa0"
    valid_ranges = {
        "magnitude": ValidRange(3.2, 7.9),
        "rrup_km": ValidRange(0, 300),
        "vs30_m_s": ValidRange(0, _HIGHEST_VS30_M_S),
    }

    def ln_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        c = _coefficients()
        magnitude = scenarios.magnitude[:, None]
        ln_median = _ln_median(c, magnitude, scenarios.rrup_km[:, None], self.site.vs30_m_s)
        sigma = np.sqrt(c["tau"] ** 2 + c["phis2s"] ** 2 + c["phiss"] ** 2)
        table_hz = c["freq_hz"]
        return self.adjusted(ln_median, table_hz, frequency_hz, magnitude), regridded(sigma, table_hz, frequency_hz)
