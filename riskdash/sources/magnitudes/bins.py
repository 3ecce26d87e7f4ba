"""A magnitude distribution cut into bins, with the moment that it releases (Wang 2020 eq. 7-9)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskdash.sources.magnitudes.laws import moment_n_m
from riskdash.support.arrays import Floats, Integers, centres
from riskdash.support.errors import InputError

# Keeps a magnitude that lies on the edge of a bin from falling below it by rounding.
_ROUNDING = 1e-6
_MAGNITUDE_DECIMALS = 6
# The moment is integrated over this many slices, whatever the width of the bins.
_MOMENT_SLICES = 2000


def bin_index(magnitude: Floats, step: float) -> Integers:
    """The bin of each magnitude. Bins lie between multiples of the step, so that all branches share them."""
    return np.floor(magnitude / step + _ROUNDING).astype(np.int64)


@dataclass(frozen=True)
class MagnitudeBins(ABC):
    """Some magnitudes, and the way to their yearly rates on a fault or in an area."""

    magnitudes: Floats

    @abstractmethod
    def rates_for_moment(self, moment_rate_n_m_yr: float) -> Floats:
        """The yearly rate of each magnitude, on a source that builds up this much moment in a year."""

    @abstractmethod
    def rates_for_total(self, annual_rate: float) -> Floats:
        """The yearly rate of each magnitude, on a source that has this many earthquakes in a year."""


@dataclass(frozen=True)
class RelativeBins(MagnitudeBins):
    """Bins that say how the earthquakes are shared out. The source says how many there are."""

    shares: Floats  # Of the earthquakes above the smallest magnitude. They sum to 1.
    # The moment released for each of those earthquakes, with that of the smaller ones included.
    moment_per_event_n_m: float

    def rates_for_moment(self, moment_rate_n_m_yr: float) -> Floats:
        return self.rates_for_total(moment_rate_n_m_yr / self.moment_per_event_n_m)

    def rates_for_total(self, annual_rate: float) -> Floats:
        return self.shares * annual_rate


@dataclass(frozen=True)
class TabulatedBins(MagnitudeBins):
    """Bins with yearly rates of their own, which the source's slip or total rate does not change."""

    annual_rates: Floats

    def rates_for_moment(self, moment_rate_n_m_yr: float) -> Floats:
        return self.annual_rates

    def rates_for_total(self, annual_rate: float) -> Floats:
        return self.annual_rates


def binned(
    cumulative: Callable[[Floats], Floats],
    smallest: float,
    largest: float,
    step: float,
    moment_from: float | None = None,
) -> RelativeBins:
    """Cut a continuous distribution into bins.

    Parameters
    ----------
    cumulative : function of an array of magnitudes
        The integral of the density. It may have any scale and any constant.
    smallest, largest : float
        The span of the magnitudes that enter the hazard.
    step : float
        Width of a bin. The first and the last may be narrower.
    moment_from : float, optional
        Earthquakes from this magnitude up use up a fault's moment. By default it is `smallest`.

    Returns
    -------
    RelativeBins, each at the middle of its span
    """
    if largest - smallest < _ROUNDING:
        raise InputError("min", f"the smallest magnitude ({smallest:g}) must be below the largest ({largest:g})")
    first_edge = math.floor(smallest / step + _ROUNDING) + 1
    past_last_edge = math.ceil(largest / step - _ROUNDING)
    edges = np.concatenate([[smallest], np.arange(first_edge, past_last_edge) * step, [largest]])
    counts = np.diff(cumulative(edges))
    total = counts.sum()
    if not total > 0:
        raise InputError("mean", f"leaves no earthquakes between magnitudes {smallest:g} and {largest:g}")

    if moment_from is None:
        moment_from = smallest
    slice_edges = np.linspace(moment_from, largest, _MOMENT_SLICES + 1)
    moment = np.diff(cumulative(slice_edges)) @ moment_n_m(centres(slice_edges))
    return RelativeBins(
        magnitudes=centres(edges).round(_MAGNITUDE_DECIMALS),
        shares=counts / total,
        moment_per_event_n_m=float(moment / total),
    )
