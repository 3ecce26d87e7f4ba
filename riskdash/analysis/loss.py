"""A run's loss: by part and by storey if the study prices its parts, and otherwise by its damage states."""

import math
from dataclasses import dataclass
from functools import partial

from riskdash.analysis.pipeline.run import Run
from riskdash.risk.hazard import MIN_SUPPORT
from riskdash.risk.loss_risk import LossRisk, loss_by_parts, loss_risk
from riskdash.risk.sampling import Outcome, rate_interval
from riskdash.risk.states import expected_annual_loss, loss_outcome
from riskdash.solvers.base import DIRECT
from riskdash.study import has_loss_by_parts
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark


def check_loss(run: Run) -> None:
    """Refuse loss by parts under a solver that gives no record's own response. Nothing is solved for it."""
    if has_loss_by_parts(run.study) and not run.expected_choice.solver.integrates_records:
        wording = (
            "loss by parts needs each record's ground acceleration and residual drift, which come from direct "
            "integration only"
        )
        raise InputError("solver.method", Remark("needs_records", wording, advice="set {direct}", direct=DIRECT))


def sample_loss(run: Run) -> Outcome | None:
    """The function that gives each sample's mean loss ratio, or None if the study prices nothing."""
    if has_loss_by_parts(run.study):
        check_loss(run)
        return partial(loss_by_parts, run.study.loss)
    if all(state.loss_ratio is None for state in run.study.damage):
        return None
    return loss_outcome(run.study.damage)


def annual_loss(run: Run) -> float | None:
    """The expected annual loss as a share of the replacement cost, or None if the study prices nothing."""
    if not has_loss_by_parts(run.study):
        return expected_annual_loss(run.hazard, run.study.damage)
    check_loss(run)
    return run.hazard.estimate(partial(loss_by_parts, run.study.loss)).annual_rate


def annual_loss_interval(run: Run) -> tuple[float, float] | None:
    """The 95% bounds on the sampling error of `annual_loss`."""
    outcome = sample_loss(run)
    return None if outcome is None else rate_interval(run.hazard, outcome)


def loss_of(run: Run) -> LossRisk | None:
    """The loss by part and by storey with its exceedance curve, or None if the study does not price its parts."""
    if not has_loss_by_parts(run.study):
        return None
    check_loss(run)
    return loss_risk(run.hazard, run.study.loss, run.study.seed, has_rate=not run.shaking.is_conditional)


def loss_warnings(run: Run) -> list[Remark]:
    """Remarks on repair costs that are not used, or on a loss that too few samples make up."""
    if not run.study.loss.has_parts:
        return []
    if not has_loss_by_parts(run.study):
        return [Remark("unused", "The repair costs by part are not used, because the structure has no storeys.")]
    if not run.solver.integrates_records:
        return []
    estimate = run.hazard.estimate(partial(loss_by_parts, run.study.loss))
    if estimate.annual_rate and estimate.support < MIN_SUPPORT:
        more = run.solver.sample_count_key(len(run.shaking.scenarios))
        return [
            Remark(
                "few_samples",
                "Too few samples make up the expected loss to estimate it well. Raise {field}.",
                field=more,
            )
        ]
    return []


@dataclass(frozen=True)
class LossAvoided:
    """The pinned study's expected annual loss less this one's. It is negative if this one loses more."""

    ratio: float  # As a share of the replacement cost.
    cost: float | None  # In this study's currency, if it has a replacement cost.
    pinned_ratio: float  # The pinned study's own loss.
    # The 95% sampling error of `ratio`, as if the two runs were independent. They seldom are, so it errs wide.
    margin: float


def can_compare_loss(run: Run, pinned: Run) -> bool:
    """Whether the pinned study has a loss of the same kind: both yearly, or both given the shaking."""
    try:
        return sample_loss(pinned) is not None and pinned.shaking.is_conditional == run.shaking.is_conditional
    except InputError:
        return False


def _margin(run: Run) -> float:
    lower, upper = annual_loss_interval(run) or (0.0, 0.0)
    return (upper - lower) / 2


def loss_avoided(run: Run, pinned: Run | None) -> LossAvoided | None:
    """What this study saves each year against the pinned one, or None if they have no losses to compare."""
    if pinned is None or not can_compare_loss(run, pinned):
        return None
    before = annual_loss(pinned)
    after = annual_loss(run)
    if before is None or after is None:
        return None
    cost = run.study.loss.replacement_cost
    pinned_cost = pinned_replacement_cost(run, pinned)
    in_money = None if cost is None or pinned_cost is None else before * pinned_cost - after * cost
    return LossAvoided(before - after, in_money, before, math.hypot(_margin(run), _margin(pinned)))


def pinned_replacement_cost(run: Run, pinned: Run) -> float | None:
    """The pinned building is taken to be worth the same, unless it has a cost of its own in the same currency."""
    if pinned.study.loss.has_cost and pinned.study.loss.currency == run.study.loss.currency:
        return pinned.study.loss.replacement_cost
    return run.study.loss.replacement_cost
