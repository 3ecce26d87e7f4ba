"""Bora et al.'s Fourier spectrum, fitted for each scenario to the study's response-spectrum models."""

from dataclasses import dataclass, replace

import numpy as np

from riskdash.inputs import excerpt
from riskdash.motions import forecast
from riskdash.motions.calibration import FULL, QUICK, Calibration, CalibrationTarget, FitSettings, calibrate
from riskdash.motions.durations import DURATION_MODELS, AfshariStewart
from riskdash.motions.fourier import EmpiricalModel
from riskdash.motions.models.bora2019 import reference_spectrum
from riskdash.motions.ranges import range_warnings
from riskdash.motions.shaped import ShapedSimulator
from riskdash.motions.spectra.target import TARGET_SITE_INPUTS, Target
from riskdash.motions.timing import Durations, Timing, timing_features, timing_for
from riskdash.sources.regions import INTERFACE, SLAB
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats, Integers
from riskdash.support.cache import stage
from riskdash.support.remarks import Amount, Remark

# Past this, Afshari and Stewart's source duration grows sevenfold in 0.8 of magnitude, on almost no data. So from here
# on it grows as the cube root of the moment, as a rupture's does at a constant stress drop.
LARGEST_FITTED_MAGNITUDE = 7.5
_DECADES_OF_DURATION_PER_MAGNITUDE = 0.5
# Scenarios this close in magnitude and in ln distance start their fit from the same one.
_GROUP_MAGNITUDES = 0.3
_GROUP_LN_DISTANCE = 0.5
_NEAR_FIELD_KM = 5
# A warning is given if, within these periods, the mean of ln Sa is left this far from the target's.
_BUILDING_PERIODS_S = (0.1, 4)
_LARGE_MISFIT = 0.2


@dataclass(frozen=True)
class Calibrated(EmpiricalModel):
    name = "calibrated"
    title = "Calibrated to response spectra"
    citation = "Wang et al.'s (2020) synthesis from Bora et al. (2019), fitted to the study's response-spectrum models"
    description = (
        "Fourier amplitudes of Bora, Cotton and Scherbaum (2019), fitted for each scenario to the mean and the "
        "standard deviation of the response-spectrum models, and then adjusted for stress drop and kappa0"
    )
    site_inputs = TARGET_SITE_INPUTS
    inputs = (*EmpiricalModel.inputs, "targets")
    follows_target = True
    varies_duration = True

    fit_settings: FitSettings = FULL

    def for_first_look(self) -> "Calibrated":
        return replace(self, fit_settings=QUICK)

    def at_reference(self) -> "Calibrated":
        reference = {
            "stress_drop_mpa": self.motion.reference_stress_drop_mpa,
            "kappa0_s": self.motion.reference_kappa0_s,
        }
        return replace(self, motion=excerpt(self.motion, self.inputs, **reference))

    @property
    def target(self) -> Target:
        return Target.build(self.motion, self.site)

    def durations_s(self, scenarios: Scenarios) -> Floats:
        if not self._uses_afshari_stewart:
            return super().durations_s(scenarios)
        held = _held_magnitudes(scenarios)
        source_s = super().durations_s(replace(held, rrup_km=np.zeros(len(held))))
        growth = 10 ** (_DECADES_OF_DURATION_PER_MAGNITUDE * (scenarios.magnitude - held.magnitude))
        return super().durations_s(held) + source_s * (growth - 1)

    @property
    def _uses_afshari_stewart(self) -> bool:
        return self.motion.duration_s is None and self.motion.duration_model == AfshariStewart.name

    def durations(self, scenarios: Scenarios) -> Durations:
        """Whatever gives the median, the shape and the scatter are Afshari and Stewart's."""
        published = AfshariStewart.statistics(_held_magnitudes(scenarios), self.site.vs30_m_s)
        early_share = published.d5_75_s / published.d5_95_s
        return Durations(self.durations_s(scenarios), early_share, published.sigma)

    def fit(self, scenarios: Scenarios) -> "Fit":
        """It is made at the reference stress drop and kappa0, so that the study's own values act on top of it."""
        target = self.target.for_regions(scenarios.region)
        return _fit(target, scenarios.unrated(), self.site.vs30_m_s, self.durations(scenarios), self.fit_settings)

    def ln_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        ln_median, sigma = _fitted_spectrum(self.at_reference(), scenarios.unrated(), frequency_hz)
        return ln_median + self.adjustment(frequency_hz, scenarios.magnitude[:, None]), sigma

    def shaking(self, scenarios: Scenarios, seed: int) -> ShapedSimulator:
        fit = self.fit(scenarios)
        plain = self.simulator(scenarios, seed)
        if self.motion.correlation == forecast.CORRELATION:
            plain = replace(plain, common_gain=fit.calibration.common_gain)
        return ShapedSimulator(**vars(plain), timing=fit.timing)

    def warnings(self, scenarios: Scenarios) -> list[Remark]:
        found = self.target.warnings(scenarios) + self._misfit_warnings(scenarios)
        if self.motion.duration_s is None:
            used = _held_magnitudes(scenarios) if self._uses_afshari_stewart else scenarios
            found += range_warnings([DURATION_MODELS[self.motion.duration_model]], used, self.site.vs30_m_s)
            found += _subduction_notes(scenarios)
        return found

    def _misfit_warnings(self, scenarios: Scenarios) -> list[Remark]:
        found = []
        shortest_s, longest_s = self.target.for_regions(scenarios.region).period_range_s
        if shortest_s > forecast.PERIODS_S.min() or longest_s < forecast.PERIODS_S.max():
            wording = (
                "The response-spectrum models give Sa from {span} only. "
                "At other periods the records are not calibrated."
            )
            found.append(Remark("few_periods", wording, span=Amount(shortest_s, "s", longest_s)))
        ln_ratio = self.fit(scenarios).worst_ln_ratio
        row = int(np.argmax(np.abs(ln_ratio)))
        if abs(ln_ratio[row]) > _LARGE_MISFIT:
            wording = (
                "No record can have the shape of the models' spectrum for {scenario}. Its records have up to "
                "{ratio:.2f} times their Sa."
            )
            rows = np.abs(ln_ratio) > _LARGE_MISFIT
            found.append(
                Remark("misfit", wording, rows=rows, scenario=scenarios.label(row), ratio=np.exp(ln_ratio[row]))
            )
        return found


@stage
def _fitted_spectrum(model: Calibrated, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
    """ln of the median and its sigma at the reference values, which a move of stress drop or kappa0 leaves alone."""
    calibration = model.fit(scenarios).calibration
    ln_median = reference_spectrum(scenarios, model.site.vs30_m_s, frequency_hz)
    return ln_median + calibration.ln_median_change(frequency_hz), calibration.sigma(frequency_hz)


def _subduction_notes(scenarios: Scenarios) -> list[Remark]:
    rows = np.isin(scenarios.region, (INTERFACE, SLAB))
    text = "Subduction earthquakes are assumed to shake for as long as crustal ones of the same magnitude and distance."
    return [Remark("subduction_duration", text, rows=rows)] if rows.any() else []


def _held_magnitudes(scenarios: Scenarios) -> Scenarios:
    return replace(scenarios, magnitude=np.minimum(scenarios.magnitude, LARGEST_FITTED_MAGNITUDE))


def calibration_target(
    target: Target, scenarios: Scenarios, vs30_m_s: float, durations: Durations
) -> CalibrationTarget:
    """What the calibration of these scenarios starts from, and aims at."""
    periods_s = np.clip(forecast.PERIODS_S, *target.period_range_s)
    ln_sa = target.ln_sa(scenarios, periods_s)
    return CalibrationTarget(
        ln_median=forecast.in_bands(reference_spectrum(scenarios, vs30_m_s, forecast.NODES_HZ)),
        durations=durations,
        mean=ln_sa.mean,
        sigma=ln_sa.sigma,
        is_covered=np.broadcast_to(periods_s == forecast.PERIODS_S, ln_sa.mean.shape),
    )


def _groups(scenarios: Scenarios, size: float) -> Integers:
    by_magnitude = np.rint(scenarios.magnitude / (size * _GROUP_MAGNITUDES))
    by_distance = np.rint(np.log(scenarios.rrup_km + _NEAR_FIELD_KM) / (size * _GROUP_LN_DISTANCE))
    cells = np.column_stack([by_magnitude, by_distance, scenarios.mechanism, scenarios.region])
    return np.unique(cells, axis=0, return_inverse=True)[1].ravel()


@dataclass(frozen=True)
class Fit:
    """The spectra and the delays of some scenarios."""

    calibration: Calibration
    timing: Timing
    worst_ln_ratio: Floats  # of each scenario's median Sa to the target's, over the periods of buildings


def timing_features_of(calibration: Calibration, wanted: CalibrationTarget) -> list[Floats]:
    """What the delays of calibrated spectra depend on."""
    spectra = calibration.spectra(wanted)
    return timing_features(
        durations=wanted.durations,
        frequency_hz=forecast.BANDS_HZ,
        ln_median=spectra.ln_median,
        sigma=spectra.sigma,
        common_gain=spectra.common_gain,
        dispersion=calibration.dispersion,
    )


@stage
def _fit(target: Target, scenarios: Scenarios, vs30_m_s: float, durations: Durations, fit_settings: FitSettings) -> Fit:
    wanted = calibration_target(target, scenarios, vs30_m_s, durations)
    calibration, mean_misfits = calibrate(wanted, _groups(scenarios, fit_settings.group_size), fit_settings)
    timing = timing_for(durations, calibration.dispersion, timing_features_of(calibration, wanted))
    shortest_s, longest_s = _BUILDING_PERIODS_S
    of_buildings = (shortest_s <= forecast.PERIODS_S) & (longest_s >= forecast.PERIODS_S)
    ln_ratios = -mean_misfits[:, of_buildings]
    worst = np.take_along_axis(ln_ratios, np.abs(ln_ratios).argmax(axis=1)[:, None], axis=1)[:, 0]
    return Fit(calibration, timing, worst)
