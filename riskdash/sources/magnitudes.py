"""Magnitude distributions, binned, with the moment that they release (Wang 2020 eq. 7-9)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from riskdash.arrays import Array, centres
from riskdash.errors import InputError


def moment_n_m(magnitude: Array | float) -> Array:
    return 10 ** (1.5 * np.asarray(magnitude) + 9.05)


def bin_index(magnitude: Array, step: float) -> Array:
    """Bins lie between multiples of the step, so that all branches share them."""
    return np.floor(magnitude / step + 1e-6).astype(np.int64)


@dataclass(frozen=True)
class MagnitudeBins:
    magnitudes: Array
    shares: Array  # of the earthquakes above the smallest magnitude; they sum to 1
    moment_per_event: float  # N m released for each of those, the smaller earthquakes' moment included


Cumulative = Callable[[Array], Array]


def _exponential(b: float) -> Cumulative:
    return lambda m: -(10 ** (-b * m))


def _youngs_coppersmith(b: float, mean: float) -> Cumulative:
    """Exponential up to a box 0.5 wide, whose height is the exponential's one unit below its start."""
    start = mean - 0.25
    height = b * math.log(10) * 10 ** (-b * (start - 1))
    return lambda m: -(10 ** (-b * np.minimum(m, start))) + height * np.maximum(m - start, 0)


@lru_cache(maxsize=4096)
def magnitude_bins(
    model: str, mean: float | None, sigma: float, b: float, low: float | None, high: float | None, step: float
) -> MagnitudeBins:
    if model == "truncated_exponential":
        mean = high or mean
    if mean is None:
        raise InputError("max" if model == "truncated_exponential" else "mean", f"the {model} model needs it")
    if model == "fixed":
        return MagnitudeBins(np.array([mean]), np.ones(1), float(moment_n_m(mean)))
    if model == "truncated_normal":
        low, high = low or mean - 2 * sigma, high or mean + 2 * sigma
        return _binned(lambda m: ndtr((m - mean) / sigma), low, low, high, step)
    if model == "truncated_exponential":
        return _binned(_exponential(b), 0.0, low or 5.0, mean, step)
    return _binned(_youngs_coppersmith(b, mean), 0.0, low or 5.0, mean + 0.25, step)


def _binned(cumulative: Cumulative, floor: float, low: float, high: float, step: float) -> MagnitudeBins:
    """Bins from `low` to `high`; moment is released from `floor` up."""
    if high - low < 1e-6:
        raise InputError("min", f"the smallest magnitude ({low:g}) must be below the largest ({high:g})")
    inner = np.arange(math.floor(low / step + 1e-6) + 1, math.ceil(high / step - 1e-6)) * step
    edges = np.concatenate([[low], inner, [high]])
    counts = np.diff(cumulative(edges))
    if not counts.sum() > 0:
        raise InputError("mean", f"leaves no earthquakes between magnitudes {low:g} and {high:g}")
    fine = np.linspace(floor, high, 2001)
    moment = np.diff(cumulative(fine)) @ moment_n_m(centres(fine))
    return MagnitudeBins(centres(edges).round(6), counts / counts.sum(), float(moment / counts.sum()))
