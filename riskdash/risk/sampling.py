"""The sampling interval of a rate or of a level, under any solver."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from riskdash.risk.hazard import Estimate, Hazard, interval
from riskdash.solvers.samples import Samples
from riskdash.support.arrays import Booleans, Floats

Outcome = Callable[[Samples], Floats | Booleans]
# Where hardly a sample reaches an event, the error's estimate is as wild as the rate's. This is a factor of 50.
_LARGEST_RELATIVE_ERROR = 2


def _standard_error(samples: Samples, scenario_rates: Floats, outcome: Outcome) -> float:
    """Of a surrogate's rate. Its batches are independent of each other, but for the error that they all share."""
    assert samples.batch is not None
    sample_rates = scenario_rates[samples.scenario] * samples.weight
    reached = sample_rates * outcome(samples)
    # A batch's total is compared with what its share of the samples should give.
    totals = np.bincount(samples.batch, reached)
    shares = np.bincount(samples.batch) / len(samples)
    between_batches = np.sum((totals - shares * totals.sum()) ** 2) * len(totals) / max(len(totals) - 1, 1)

    factor = np.float32(np.exp(samples.shared_error))
    raised = replace(samples, peaks=tuple(peak * factor for peak in samples.peaks))
    shared = sample_rates @ outcome(raised) - reached.sum()
    return float(np.sqrt(between_batches + shared**2))


def rate_interval(hazard: Hazard, outcome: Outcome, estimate: Estimate | None = None) -> tuple[float, float]:
    """The 95% bounds in 1/yr on the sampling error of an event's rate. They say nothing of the models' own error.

    A caller that has the event's `estimate` already saves time by passing it.
    """
    estimate = estimate or hazard.estimate(outcome)
    variance = estimate.variance
    if any(branch.samples.batch is not None for branch in hazard.branches):
        # The branches use the same random numbers, so their errors add.
        rates = hazard.scenarios.annual_rate
        variance = sum(one.weight * _standard_error(one.samples, rates, outcome) for one in hazard.branches) ** 2
        variance = min(variance, (_LARGEST_RELATIVE_ERROR * estimate.annual_rate) ** 2)
    lower, upper = interval(np.array(estimate.annual_rate), np.array(variance))
    return float(lower), float(upper)


def level_interval(hazard: Hazard, name: str, annual_rate: float) -> tuple[float | None, float | None]:
    """The same bounds on the level of a demand that has this rate. One is None if the curve does not reach it."""
    curve = hazard.curve(name)
    level = curve.level_at(annual_rate)
    if level is None:
        return None, None
    lower, upper = rate_interval(hazard, lambda samples: samples.exceeding(name) > level)
    factor = np.sqrt(upper / lower) if lower else 1.0
    return curve.level_at(annual_rate * factor), curve.level_at(annual_rate / factor)
