"""The form of Bora et al. (2015), which is Wang 2022 eq. 2, with the user's own coefficients."""

from typing import TYPE_CHECKING

import numpy as np

from riskdash.inputs import specs_of
from riskdash.motions.fourier import FourierModel, extended, regridded
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError
from riskdash.support.remarks import Name, Remark

if TYPE_CHECKING:
    from riskdash.motions.inputs import Motion

_NEAREST_KM = 0.1
_LARGEST_AMPLITUDE_M_S = 100


class Bora2015(FourierModel):
    name = "bora2015"
    title = "Bora et al. (2015), your coefficients"
    citation = "Bora et al. (2015), as in Wang et al. (2022) eq. 2"
    description = "Fourier amplitudes in the form of Bora et al. (2015), with the study's own coefficients"
    inputs = (*FourierModel.inputs, "coefficients")

    @classmethod
    def check(cls, motion: "Motion") -> None:
        if len(motion.coefficients) < 2:
            wording = (
                "{model} has no public table, so it needs yours: two or more rows of frequency, c0 to c9 and sigma"
            )
            raise InputError("coefficients", Remark("no_table", wording, model=Name(cls.name, cls.title)))
        frequencies = [row.freq_hz for row in motion.coefficients]
        if frequencies != sorted(set(frequencies)):
            raise InputError("coefficients", "the frequency must rise from row to row")
        super().check(motion)

    def ln_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        motion = self.motion
        rows = motion.coefficients
        c = {key: np.array([getattr(row, key) for row in rows]) for key in specs_of(rows[0])}
        magnitude = scenarios.magnitude[:, None]
        distance_km = np.maximum(np.hypot(scenarios.rjb_km[:, None], c["c6"]), _NEAREST_KM)

        source = c["c0"] + c["c1"] * magnitude + c["c2"] * magnitude**2 + c["c3"] * np.log(motion.stress_drop_mpa)
        path = (c["c4"] + c["c5"] * magnitude) * np.log(distance_km) - c["c7"] * distance_km
        site = c["c8"] * np.log(self.site.vs30_m_s) - c["c9"] * motion.kappa0_s
        ln_median = source + path + site
        if ln_median.max() > np.log(_LARGEST_AMPLITUDE_M_S):
            raise InputError(
                "motion.coefficients", f"give a Fourier amplitude above {_LARGEST_AMPLITUDE_M_S} m/s; check their units"
            )
        table_hz = c["freq_hz"]
        ln_median = extended(ln_median, table_hz, frequency_hz, magnitude, motion.stress_drop_mpa, motion.kappa0_s)
        return ln_median, regridded(c["sigma"], table_hz, frequency_hz)
