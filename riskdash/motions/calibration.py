"""Fits a population of Fourier spectra, so that its records have a target's mean and standard deviation of ln Sa.

The unknowns are a smooth correction of the median, a smooth sigma, and two numbers. Those two set how Sa at resonance
stands to the peak acceleration, which the amplitudes alone cannot: the common gain, and the delays' dispersion.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from riskdash.motions.delays import MAX_DISPERSION
from riskdash.motions.forecast import BANDS_HZ, PERIODS_S, TUNED_BANDS, Forecast, Spectra
from riskdash.motions.fourier import regridded
from riskdash.motions.shaking import Rows
from riskdash.motions.timing import Durations
from riskdash.support.arrays import Booleans, Floats, Integers
from riskdash.support.parallel import parallel_map

# The median's correction and ln sigma are linear in ln f between these frequencies, and are held beyond them.
KNOTS_HZ = BANDS_HZ[TUNED_BANDS]
# Where each is among a scenario's unknowns.
_MEDIAN = slice(0, len(KNOTS_HZ))
_SIGMA = slice(len(KNOTS_HZ), 2 * len(KNOTS_HZ))
_COMMON = 2 * len(KNOTS_HZ)
_DISPERSION = _COMMON + 1
_UNKNOWNS = _DISPERSION + 1
# With its unknown at zero, the dispersion is about 0.4 of the most.
_DISPERSION_OFFSET = -1.5

# Where no record can have the target's shape, the periods of buildings count for more than shorter ones. The shortest
# period counts for more too, since it alone stands for the peak acceleration.
_PERIOD_WEIGHTS = np.select([PERIODS_S < 0.02, PERIODS_S < 0.07], [1.3, 0.5], 1.0)
# Penalties, beside the squared misfits. At high frequencies an oscillator only follows the ground, so the target says
# little, and these decide.
_MEDIAN_CURVATURE = 3e-3
_MEDIAN_SLOPE = 1e-4
_SIGMA_CURVATURE = 3e-2
_SIGMA_SLOPE = 2e-2
_COMMON_SIZE = 1e-2
_DISPERSION_SIZE = 2e-4

# Steps are damped and limited, and the unknowns are kept within spans that only an impossible target reaches.
_STEP_DAMPING = 1e-3
_LONGEST_STEP = 1.0
_SIGMA_SPAN = (0.02, 2.5)
_COMMON_SPAN = (-1.5, 2.5)
# For the slopes that are found by difference.
_NUDGE = 0.05

_SCENARIOS_AT_ONCE = 32


@dataclass(frozen=True)
class FitSettings:
    """One scenario of each group of neighbours is fitted from nothing. The others start from it, and use its slopes."""

    first_steps: int
    later_steps: int
    group_size: float  # as a multiple of the usual


FULL = FitSettings(first_steps=4, later_steps=2, group_size=1)
QUICK = FitSettings(first_steps=2, later_steps=1, group_size=2.5)


@dataclass(frozen=True)
class CalibrationTarget:
    """What is to be calibrated. Each has one row for each scenario."""

    ln_median: Floats  # of the Fourier amplitude in m/s, at forecast.BANDS_HZ
    durations: Durations
    mean: Floats  # of ln Sa in m/s², at forecast.PERIODS_S
    sigma: Floats
    is_covered: Booleans  # whether the target has a value at each period

    @property
    def weight(self) -> Floats:
        """Of each period's misfit."""
        return np.where(self.is_covered, _PERIOD_WEIGHTS, 0)

    def take(self, rows: Rows) -> "CalibrationTarget":
        durations = Durations(**{key: column[rows] for key, column in vars(self.durations).items()})
        return CalibrationTarget(
            self.ln_median[rows], durations, self.mean[rows], self.sigma[rows], self.is_covered[rows]
        )


@dataclass(frozen=True)
class Calibration:
    """What was found for each scenario."""

    unknowns: Floats

    def ln_median_change(self, frequency_hz: Floats) -> Floats:
        """What is added to ln of the median amplitude, as scenarios x frequencies."""
        return regridded(self.unknowns[:, _MEDIAN], KNOTS_HZ, frequency_hz)

    def sigma(self, frequency_hz: Floats) -> Floats:
        """The standard deviation of ln amplitude, as scenarios x frequencies."""
        return np.exp(regridded(self.unknowns[:, _SIGMA], KNOTS_HZ, frequency_hz))

    @property
    def common_gain(self) -> Floats:
        """How much more of the scatter is common to all frequencies than the published correlation says."""
        return np.expm1(self.unknowns[:, _COMMON])

    @property
    def dispersion(self) -> Floats:
        """As `delays_for` takes it. Its effect on Sa goes with its square."""
        return MAX_DISPERSION * np.sqrt(expit(self.unknowns[:, _DISPERSION] + _DISPERSION_OFFSET))

    def spectra(self, target: CalibrationTarget) -> Spectra:
        """The calibrated spectra, in the forecast's bands."""
        ln_median = target.ln_median + self.ln_median_change(BANDS_HZ)
        return Spectra(ln_median, self.sigma(BANDS_HZ), self.common_gain, target.durations)

    def misfits(self, target: CalibrationTarget, forecast: Forecast | None = None) -> Floats:
        """Weighted: of the mean at each period, and then of the log of the standard deviation."""
        mean, sigma = (forecast or Forecast(self.spectra(target))).ln_sa(self.dispersion)
        of_mean = target.mean - mean
        of_sigma = np.log(target.sigma / sigma)
        return np.hstack([target.weight * of_mean, target.weight * of_sigma])

    def nudged(self, unknown: int) -> "Calibration":
        return Calibration(self.unknowns + _NUDGE * np.eye(_UNKNOWNS)[unknown])


@dataclass(frozen=True)
class _Fit:
    """Some scenarios' unknowns, and what gives their next step."""

    unknowns: Floats
    slopes: Floats  # scenarios x misfits x unknowns
    inverse: Floats  # of the normal equations' matrix

    def take(self, rows: Integers) -> "_Fit":
        return _Fit(self.unknowns[rows], self.slopes[rows], self.inverse[rows])

    def stepped(self, misfits: Floats) -> "_Fit":
        """After one step of penalised least squares."""
        downhill = (misfits[:, None] @ self.slopes)[:, 0] - self.unknowns @ _penalty()
        step = (self.inverse @ downhill[..., None].astype(np.float32))[..., 0]
        unknowns = self.unknowns + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        unknowns[:, _SIGMA] = np.clip(unknowns[:, _SIGMA], *np.log(_SIGMA_SPAN))
        unknowns[:, _COMMON] = np.clip(unknowns[:, _COMMON], *_COMMON_SPAN)
        return _Fit(unknowns, self.slopes, self.inverse)


def calibrate(target: CalibrationTarget, groups: Integers, fit_settings: FitSettings) -> tuple[Calibration, Floats]:
    """Fit every scenario by Gauss-Newton steps. `groups` numbers them from 0, with like scenarios together.

    It also gives the weighted misfits of the mean that the last step is expected to leave, as scenarios x periods.
    """
    _, leaders = np.unique(groups, return_index=True)
    parts = parallel_map(
        lambda rows: _from_nothing(target.take(leaders[rows]), fit_settings.first_steps), _parts(len(leaders))
    )
    led = _Fit(**{key: np.concatenate([getattr(part, key) for part in parts]) for key in vars(parts[0])})

    def from_leaders(rows: slice) -> tuple[Floats, Floats]:
        part = target.take(rows)
        fit = led.take(groups[rows])
        for _ in range(fit_settings.later_steps):
            before = fit.unknowns
            misfits = Calibration(before).misfits(part)
            fit = fit.stepped(misfits)
        left = misfits - (fit.slopes @ (fit.unknowns - before)[..., None])[..., 0]
        return fit.unknowns, left[:, : len(PERIODS_S)]

    unknowns, left = zip(*parallel_map(from_leaders, _parts(len(groups)), "Calibrating the motions"), strict=True)
    return Calibration(np.concatenate(unknowns)), np.concatenate(left)


def _parts(count: int) -> list[slice]:
    return [slice(start, start + _SCENARIOS_AT_ONCE) for start in range(0, count, _SCENARIOS_AT_ONCE)]


def _first_guess(target: CalibrationTarget) -> Floats:
    """The target's own scatter at all frequencies, and the median moved by its mean misfit."""
    unknowns = np.zeros((len(target.ln_median), _UNKNOWNS))
    unknowns[:, _SIGMA] = np.log(np.average(target.sigma, axis=1, weights=target.weight))[:, None]
    of_mean = Calibration(unknowns).misfits(target)[:, : len(PERIODS_S)]
    unknowns[:, _MEDIAN] = (of_mean.sum(axis=1) / target.weight.sum(axis=1))[:, None]
    return unknowns


def _from_nothing(target: CalibrationTarget, steps: int) -> _Fit:
    unknowns = _first_guess(target)
    for _ in range(steps):
        present = Calibration(unknowns)
        forecast = Forecast(present.spectra(target))
        misfits = present.misfits(target, forecast)
        by_common = (misfits - present.nudged(_COMMON).misfits(target)) / _NUDGE
        by_dispersion = (misfits - present.nudged(_DISPERSION).misfits(target, forecast)) / _NUDGE
        slopes = np.dstack([_slopes_by_knot(forecast, target), by_common, by_dispersion])

        normal = slopes.transpose(0, 2, 1) @ slopes + _penalty() + _STEP_DAMPING * np.eye(_UNKNOWNS)
        fit = _Fit(unknowns, slopes.astype(np.float32), np.linalg.inv(normal).astype(np.float32)).stepped(misfits)
        unknowns = fit.unknowns
    return fit


def _slopes_by_knot(forecast: Forecast, target: CalibrationTarget) -> Floats:
    """Scenarios x misfits x the unknowns that are at knots."""
    by_band = forecast.slopes()
    to_knots = regridded(np.eye(len(KNOTS_HZ)), KNOTS_HZ, BANDS_HZ).T.astype(np.float32)
    slopes = np.block(
        [
            [by_band.mean_by_ln_median @ to_knots, by_band.mean_by_ln_sigma @ to_knots],
            [by_band.sigma_by_ln_median @ to_knots, by_band.sigma_by_ln_sigma @ to_knots],
        ]
    )
    return slopes * np.tile(target.weight, 2)[..., None]


@cache
def _penalty() -> Floats:
    """The matrix of the penalties' quadratic form."""
    first = np.diff(np.eye(len(KNOTS_HZ)), axis=0)
    second = np.diff(first, axis=0)
    slope = first.T @ first
    curvature = second.T @ second
    of_median = _MEDIAN_CURVATURE * curvature + _MEDIAN_SLOPE * slope
    of_sigma = _SIGMA_CURVATURE * curvature + _SIGMA_SLOPE * slope
    return block_diag(of_median, of_sigma, _COMMON_SIZE, _DISPERSION_SIZE)
