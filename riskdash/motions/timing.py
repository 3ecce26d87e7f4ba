"""The group delays that give a scenario's records their wanted durations.

A record does not last quite as long as its delays say. Its random amplitudes put the energy at a few frequencies, and
each narrow peak of its spectrum rings on. Both are allowed for by functions that were fitted to synthesised records.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.motions.delays import Delays, delays_for
from riskdash.motions.fitted import fitted
from riskdash.support.arrays import Floats

# ln duration is normal, cut at this many standard deviations.
DURATION_CUT = 2.5
_DENSITY_AT_CUT = math.exp(-(DURATION_CUT**2) / 2) / math.sqrt(2 * math.pi)
VARIANCE_INSIDE_CUT = 1 - 2 * DURATION_CUT * _DENSITY_AT_CUT / (1 - 2 * ndtr(-DURATION_CUT))


@dataclass(frozen=True)
class Durations:
    """What is wanted of each scenario's records."""

    median_s: Floats  # of D5-95
    early_share: Floats  # the median D5-75 over that
    sigma: Floats  # of ln D5-95

    @property
    def strong_s(self) -> Floats:
        """The median D5-75."""
        return self.median_s * self.early_share


@dataclass(frozen=True)
class Timing:
    """What gives them that."""

    delays: Delays  # of a record of median duration
    stretch_sigma: Floats  # of the log of the factor that each record's delays are multiplied by, before its cut


def timing_features(
    durations: Durations,
    frequency_hz: Floats,
    ln_median: Floats,
    sigma: Floats,
    common_gain: Floats,
    dispersion: Floats,
) -> list[Floats]:
    """What the allowances depend on. The Fourier spectrum is given as scenarios x log-spaced frequencies."""
    energy = np.exp(2 * (ln_median - ln_median.max(axis=1, keepdims=True))) * frequency_hz
    shares = energy / energy.sum(axis=1, keepdims=True)
    mean_ln_hz = shares @ np.log(frequency_hz)
    bandwidth = np.sqrt(shares @ np.log(frequency_hz) ** 2 - mean_ln_hz**2)
    cycles = np.exp(mean_ln_hz) * durations.median_s
    roughness = np.sum(shares * sigma, axis=1) / (1 + common_gain)
    return [cycles**-0.5, bandwidth, roughness, durations.early_share, dispersion**2]


def timing_for(durations: Durations, dispersion: Floats, features: list[Floats]) -> Timing:
    """`dispersion` is as `delays_for` takes it, and `features` are from `timing_features`."""
    ln_length_factor, ln_share_factor, chance_variance = fitted("timing").at(features)
    length_s = durations.median_s * np.exp(ln_length_factor)
    delays = delays_for(length_s, durations.early_share * np.exp(ln_share_factor), dispersion)
    drawn_variance = np.maximum(durations.sigma**2 - np.maximum(chance_variance, 0), 0)
    return Timing(delays, np.sqrt(drawn_variance / VARIANCE_INSIDE_CUT))
