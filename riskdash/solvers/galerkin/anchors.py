"""Choose the few scenarios that are solved, by duration. The others borrow their peaks per unit of amplitude."""

from dataclasses import dataclass

import numpy as np

from riskdash.solvers.galerkin.problem import Problem
from riskdash.support.arrays import TINY, Floats, Integers

# Anchors span the durations between the first and last of these quantiles. A lone one takes the median.
_DURATION_QUANTILES = (0.04, 0.5, 0.97)
# In ln duration. Closer anchors would tell nothing new.
_MIN_SPACING = 0.25
# An anchor is the weightiest scenario within about this part of the spacing from its target duration.
_SEARCH_PARTS = 3
_NARROWEST_SEARCH = 0.01


@dataclass(frozen=True)
class Anchors:
    """The populations that are solved, in order of duration."""

    scenarios: list[int | None]  # None is all the scenarios, pooled
    ln_durations: Floats
    serving: Integers  # for each scenario of the table, the anchor that it borrows from

    def __len__(self) -> int:
        return len(self.scenarios)


def anchors_of(problem: Problem, shares: Floats) -> Anchors:
    """As `solver.scenarios` asks. `shares` say how much each scenario matters."""
    durations_s = problem.shaking.durations_s
    ln_durations = np.log(durations_s)
    if problem.is_pooled and len(durations_s) > 1:
        pooled = np.average(ln_durations, weights=problem.excitation.rates + TINY)
        return Anchors([None], np.array([pooled]), np.zeros(len(durations_s), int))
    chosen: Integers
    if problem.settings.scenarios == "each":
        chosen = np.argsort(durations_s, kind="stable")
    else:
        chosen = _spread_over_durations(ln_durations, shares, problem.settings.anchors)
    boundaries_s = np.sqrt(durations_s[chosen][1:] * durations_s[chosen][:-1])
    serving = np.searchsorted(boundaries_s, durations_s)
    serving[chosen] = np.arange(len(chosen))
    return Anchors(chosen.tolist(), ln_durations[chosen], serving)


def _spread_over_durations(ln_durations: Floats, shares: Floats, most: int) -> Integers:
    """Scenarios that matter, spread over the durations that matter."""
    order = np.argsort(ln_durations, kind="stable")
    cumulative = np.cumsum(shares[order]) / shares.sum()
    shortest, median, longest = np.interp(_DURATION_QUANTILES, cumulative, ln_durations[order])
    count = min(most, 1 + round((longest - shortest) / _MIN_SPACING))
    targets = np.linspace(shortest, longest, count) if count > 1 else [median]
    width = max((longest - shortest) / count / _SEARCH_PARTS, _NARROWEST_SEARCH)
    chosen = np.unique([np.argmax(np.log(shares) - ((ln_durations - target) / width) ** 2) for target in targets])
    return chosen[np.argsort(ln_durations[chosen], kind="stable")]
