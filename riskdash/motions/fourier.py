"""The models that give a Fourier amplitude spectrum for each scenario, and leave its phases to the synthesis."""

import math
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from riskdash.inputs import Model
from riskdash.motions.baseline import ending_at_rest
from riskdash.motions.durations import DURATION_MODELS
from riskdash.motions.model import CALIBRATED, MotionModel
from riskdash.motions.point_source import brune_shape
from riskdash.motions.population import Records
from riskdash.motions.ranges import range_warnings
from riskdash.motions.shaking import Shaking
from riskdash.motions.synthesis import Simulator, node_frequencies
from riskdash.sources.regions import ACTIVE_CRUST
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Name, Remark

if TYPE_CHECKING:
    from riskdash.motions.inputs import Motion

# Kempton and Stewart's site term can take a small earthquake's duration below zero.
_SHORTEST_DURATION_S = 0.5


class FourierModel(MotionModel):
    """A subclass implements `ln_spectrum`."""

    by_scenario = True
    site_inputs: ClassVar[tuple[str, ...]] = ("vs30_m_s",)
    inputs: ClassVar[tuple[str, ...]] = (
        "stress_drop_mpa",
        "kappa0_s",
        "count",
        "correlation",
        "sigma_ln",
        "duration_s",
        "duration_model",
        "phase_coefficients",
        "dt_s",
        "max_frequency_hz",
    )

    def ln_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        """The model's own spectrum.

        Returns
        -------
        ln_median : array, scenarios x frequencies
            Of the Fourier amplitude of acceleration, in m/s.
        sigma : array
            The standard deviation of its log, of any shape that broadcasts to the same.
        """
        raise NotImplementedError

    @classmethod
    def check(cls, motion: "Motion") -> None:
        if motion.duration_s is None:
            DURATION_MODELS[motion.duration_model].check(motion)

    @property
    def highest_frequency_hz(self) -> float:
        return min(self.motion.max_frequency_hz or math.inf, 0.5 / self.motion.dt_s)

    def spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        """The median amplitude in m/s, and the standard deviation of its log. Each is scenarios x frequencies."""
        ln_median, sigma = self.ln_spectrum(scenarios, frequency_hz)
        if self.motion.sigma_ln is not None:
            sigma = np.array(self.motion.sigma_ln)
        return np.exp(ln_median), np.broadcast_to(sigma, ln_median.shape)

    def median_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> Floats:
        median, _ = self.spectrum(scenarios, frequency_hz)
        return median

    def durations_s(self, scenarios: Scenarios) -> Floats:
        """The median D5-95 of each scenario."""
        if self.motion.duration_s is not None:
            return np.full(len(scenarios), self.motion.duration_s)
        model = DURATION_MODELS[self.motion.duration_model]
        return np.maximum(model.medians_s(self.motion, scenarios, self.site.vs30_m_s), _SHORTEST_DURATION_S)

    def shaking(self, scenarios: Scenarios, seed: int) -> Shaking:
        return self.simulator(scenarios, seed)

    def simulator(self, scenarios: Scenarios, seed: int) -> Simulator:
        """The papers' synthesis of its spectra."""
        nodes_hz = node_frequencies(self.highest_frequency_hz)
        median, sigma = self.spectrum(scenarios, nodes_hz)
        return Simulator(
            seed=seed,
            dt_s=self.motion.dt_s,
            correlation=self.motion.correlation,
            population_size=self.motion.count,
            nodes_hz=nodes_hz,
            median_m_s=np.ascontiguousarray(median, np.float32),
            sigma=np.ascontiguousarray(sigma, np.float32),
            durations_s=self.durations_s(scenarios),
            common_gain=np.zeros(len(scenarios)),
        )

    def for_export(self, records: Records) -> Records:
        return ending_at_rest(records)

    def warnings(self, scenarios: Scenarios) -> list[Remark]:
        models: list[type[Model]] = [type(self)]
        if self.motion.duration_s is None:
            models.append(DURATION_MODELS[self.motion.duration_model])
        found = range_warnings(models, scenarios, self.site.vs30_m_s)
        if (elsewhere := scenarios.region != ACTIVE_CRUST).any():
            wording = (
                "The {model} model shakes every earthquake as one in the active crust, and some are not. "
                "Set {calibrated} to follow each region's own models."
            )
            model = Name(self.name, self.title)
            found.append(Remark("other_region", wording, rows=elsewhere, model=model, calibrated=CALIBRATED))
        return found


class EmpiricalModel(FourierModel):
    """A model that was fitted to records, and so stands for one stress drop and one kappa0."""

    inputs: ClassVar[tuple[str, ...]] = (
        *FourierModel.inputs,
        "stress_drop_scaling",
        "reference_stress_drop_mpa",
        "reference_kappa0_s",
    )

    def adjusted(self, ln_median: Floats, table_hz: Floats, frequency_hz: Floats, magnitude: Floats) -> Floats:
        """A tabulated median, moved from the reference stress drop and kappa0 to the study's.

        `ln_median` is scenarios x `table_hz`, `frequency_hz` has those that are wanted, and `magnitude` is scenarios x
        1.
        """
        motion = self.motion
        reference = extended(
            ln_median, table_hz, frequency_hz, magnitude, motion.reference_stress_drop_mpa, motion.reference_kappa0_s
        )
        return reference + self.adjustment(frequency_hz, magnitude)

    def adjustment(self, frequency_hz: Floats, magnitude: Floats) -> Floats:
        """What the study's stress drop and kappa0 add to ln amplitude, beside their reference values."""
        motion = self.motion
        own_source = brune_shape(frequency_hz, magnitude, motion.stress_drop_mpa)
        reference_source = brune_shape(frequency_hz, magnitude, motion.reference_stress_drop_mpa)
        site = -np.pi * frequency_hz * (motion.kappa0_s - motion.reference_kappa0_s)
        return motion.stress_drop_scaling * np.log(own_source / reference_source) + site


def regridded(values: Floats, table_hz: Floats, frequency_hz: Floats) -> Floats:
    """Linear in ln f along the last axis, with the ends held."""
    position = np.interp(np.log(frequency_hz), np.log(table_hz), np.arange(len(table_hz)))
    left = np.minimum(position.astype(int), len(table_hz) - 2)
    return values[..., left] + (position - left) * (values[..., left + 1] - values[..., left])


def extended(
    ln_median: Floats,
    table_hz: Floats,
    frequency_hz: Floats,
    magnitude: Floats,
    stress_drop_mpa: float,
    kappa0_s: float,
) -> Floats:
    """A tabulated spectrum at other frequencies. Past its table it follows Brune's shape down, and kappa's decay up."""
    below = brune_shape(np.minimum(frequency_hz, table_hz[0]), magnitude, stress_drop_mpa)
    at_first = brune_shape(table_hz[:1], magnitude, stress_drop_mpa)
    decay = np.pi * kappa0_s * np.maximum(frequency_hz - table_hz[-1], 0)
    return regridded(ln_median, table_hz, frequency_hz) + np.log(below / at_first) - decay
