"""Yearly rates of exceedance, summed over the scenario table (Wang 2020 eq. 5)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from riskdash.risk.curve import TINY, Curve, levels_of
from riskdash.solvers.samples import Samples
from riskdash.sources.scenarios import Scenarios
from riskdash.structures.demands import Demand
from riskdash.support.arrays import Booleans, Floats

__all__ = ["MIN_SUPPORT", "Branch", "Curve", "Estimate", "Hazard", "interval", "levels_of"]

# A rate is supported if this many effective samples reach it. A small run needs only one sample in so many.
MIN_SUPPORT = 10
_SAMPLES_FOR_EACH_SUPPORTING_ONE = 50
# Stands in for 1 where rounding could put a sum of weights on either side of it.
_NEARLY_ONE = 0.999
_Z95 = 1.96


@dataclass(frozen=True)
class Branch:
    """One end branch of the ground-motion tree."""

    label: str
    weight: float
    samples: Samples


@dataclass(frozen=True)
class Estimate:
    """The yearly rate of an event."""

    by_scenario: Floats  # Yearly rates, which add up to the whole.
    variance: float  # Of the whole rate, from sampling.
    support: float  # The effective number of samples in which the event occurs.

    @property
    def annual_rate(self) -> float:
        return float(self.by_scenario.sum())


def interval(rate: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The lower and upper 95% bounds of a rate. They are symmetric in the logarithm, and so stay positive."""
    factor = np.exp(_Z95 * np.sqrt(variance) / np.maximum(rate, TINY))
    return rate / factor, rate * factor


@dataclass(frozen=True)
class Hazard:
    """The sampled demands of every scenario, from which curves and risks are summed."""

    scenarios: Scenarios
    demands: tuple[Demand, ...]
    branches: tuple[Branch, ...]  # Empty if there are no scenarios.
    # A page asks for the same curve several times: to plot it, for a level, and for that level's interval.
    _curves: dict[tuple[str, int | None], Curve] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def total_rate(self) -> float:
        """Earthquakes a year."""
        return float(self.scenarios.annual_rate.sum())

    @property
    def direct(self) -> bool:
        """Whether the samples were integrated one by one, so that their scatter gives the sampling error."""
        return any(branch.samples.direct for branch in self.branches)

    def demand(self, name: str) -> Demand:
        """The demand of this name."""
        if self.branches:
            return self.branches[0].samples.demand(name)
        return {demand.name: demand for demand in self.demands}[name]

    def exceedance(self, samples: Samples, name: str, place: int | None = None) -> Floats:
        """The probability that a demand exceeds each of its levels, as scenarios x levels."""
        return self._sum_above_levels(samples, name, place, samples.weight)

    def curve(self, name: str, place: int | None = None, rows: Booleans | None = None) -> Curve:
        """The mean hazard curve over the logic tree.

        Parameters
        ----------
        name : str
            The demand's.
        place : int, optional
            A storey or a layer, counted from 0. By default the demand is the largest of all places.
        rows : array of bool, optional
            The scenarios to count. By default all are.

        Returns
        -------
        Curve, which ends where too few samples support it
        """
        if rows is not None:
            return self._summed_curve(name, place, np.where(rows, self.scenarios.annual_rate, 0.0))
        if (name, place) not in self._curves:
            self._curves[name, place] = self._summed_curve(name, place, self.scenarios.annual_rate)
        return self._curves[name, place]

    def _summed_curve(self, name: str, place: int | None, scenario_rates: Floats) -> Curve:
        demand = self.demand(name)
        levels = levels_of(demand)
        rate = np.zeros(len(levels))
        standard_error = np.zeros(len(levels))
        root_sum_of_squares = np.zeros(len(levels))
        largest_without_collapse = 0.0
        for branch in self.branches:
            samples = branch.samples
            probability = self.exceedance(samples, name, place)
            squares = self._sum_above_levels(samples, name, place, samples.weight**2)
            rate += branch.weight * scenario_rates @ probability
            if self.direct:
                variance = _variance(probability, squares, self._squared_weights(samples)[:, None])
                # Branches share their random numbers, so their errors add as if fully correlated.
                standard_error += branch.weight * np.sqrt(scenario_rates**2 @ variance)
            root_sum_of_squares += branch.weight * np.sqrt(scenario_rates**2 @ squares)
            without_collapse = samples.values(name, place)[~samples.collapsed]
            largest_without_collapse = max(largest_without_collapse, float(without_collapse.max(initial=0)))
        if not rate.any():
            return Curve(levels, rate, demand.unit)

        # The effective number of samples above a level is (rate / root_sum_of_squares)².
        has_enough_samples = rate**2 >= _NEARLY_ONE * self._least_support() * root_sum_of_squares**2
        is_reached = levels <= (largest_without_collapse or demand.ceiling)
        end = np.flatnonzero((rate > 0) & has_enough_samples & is_reached).max(initial=0) + 1
        if not self.direct:
            return Curve(levels[:end], rate[:end], demand.unit)
        lower, upper = interval(rate[:end], standard_error[:end] ** 2)
        return Curve(levels[:end], rate[:end], demand.unit, lower, upper)

    def estimate(self, outcome: Callable[[Samples], Floats | Booleans]) -> Estimate:
        """The mean yearly rate of an event, given a function that finds its probability for each sample."""
        scenario_rates = self.scenarios.annual_rate
        by_scenario = np.zeros(len(self.scenarios))
        standard_error = 0.0
        root_sum_of_squares = 0.0
        for branch in self.branches:
            samples = branch.samples
            weighted = samples.weight * outcome(samples).astype(float, copy=False)
            probability = self._sum_by_scenario(samples, weighted)
            squares = self._sum_by_scenario(samples, weighted**2)
            variance = _variance(probability, squares, self._squared_weights(samples))
            by_scenario += branch.weight * scenario_rates * probability
            standard_error += branch.weight * float(np.sqrt(scenario_rates**2 @ variance))
            root_sum_of_squares += branch.weight * float(np.sqrt(scenario_rates**2 @ squares))
        support = float(by_scenario.sum() / root_sum_of_squares) ** 2 if root_sum_of_squares else 0.0
        return Estimate(by_scenario, standard_error**2, support)

    def _least_support(self) -> float:
        sample_count = len(self.branches[0].samples)
        return min(MIN_SUPPORT, max(sample_count / _SAMPLES_FOR_EACH_SUPPORTING_ONE, 1))

    def _sum_by_scenario(self, samples: Samples, values: Floats) -> Floats:
        return np.bincount(samples.scenario, values, len(self.scenarios)).astype(float, copy=False)

    def _squared_weights(self, samples: Samples) -> Floats:
        return self._sum_by_scenario(samples, samples.weight**2)

    def _sum_above_levels(self, samples: Samples, name: str, place: int | None, values: Floats) -> Floats:
        """The sum of one value for each sample, over the samples that exceed a level, as scenarios x levels."""
        levels = levels_of(samples.demand(name))
        levels_exceeded = np.searchsorted(levels, samples.exceeding(name, place))
        # A sample can exceed none of the levels, so there is one more column than there are levels.
        row_count = len(self.scenarios)
        column_count = len(levels) + 1
        cells = samples.scenario * column_count + levels_exceeded
        sums = np.bincount(cells, values, row_count * column_count).reshape(row_count, column_count)
        from_the_top = sums[:, 1:][:, ::-1]
        return np.cumsum(from_the_top, axis=1, dtype=float)[:, ::-1]


def _variance(probability: Floats, squares: Floats, squared_weights: Floats) -> Floats:
    """The variance of each scenario's probability, as if its samples were not stratified.

    It is the sum of w² (indicator - probability)², corrected for bias. `squares` is the sum of w² over the samples in
    which the event occurs, and `squared_weights` is that over all the scenario's samples.
    """
    scatter = np.maximum(squares * (1 - 2 * probability) + probability**2 * squared_weights, 0)
    unbiased = scatter / (1 - _NEARLY_ONE * squared_weights)
    # One sample says nothing of its scenario's scatter, so its whole weight is counted as uncertain.
    has_one_sample = squared_weights > _NEARLY_ONE
    return np.where(has_one_sample, squares, unbiased)
