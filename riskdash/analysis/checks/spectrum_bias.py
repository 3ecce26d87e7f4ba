"""A warning where the records of a model that is not calibrated are far from the response-spectrum models."""

from typing import Any

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.inputs import Stream
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import spectra_of_plan
from riskdash.motions.model import CALIBRATED
from riskdash.support.arrays import LANES, TINY_SINGLE
from riskdash.support.cache import stage
from riskdash.support.remarks import Fix, Remark

# Records are far off if they are this many times too strong or too weak.
_FAR = 1.25
# Damage comes from records about this many standard deviations above the median, so those are compared too.
_STRONG = 2
_RECORDS = 8 * LANES
_WORDING = (
    "At the first period of {period_s:.2g} s, in {scenario}, the records of {model} have {median:.2f} times the median "
    "Sa of {target}, and {strong:.2f} times its Sa at two standard deviations above the median. For records that "
    "match, set {calibrated}."
)
_USE_CALIBRATED = Fix("Use the calibrated model", {CALIBRATED.path: CALIBRATED.option})


@stage
def _mean_and_sigma(excitation: Excitation, period_s: float) -> tuple[float, float]:
    shaking = excitation.shaking()
    draws = shaking.draw(np.array([_RECORDS]), Stream.SITE_HAZARD)
    ln_sa = np.log(np.maximum(spectra_of_plan(shaking, draws, np.array([period_s])), TINY_SINGLE))
    return float(ln_sa.mean()), float(ln_sa.std())


def spectrum_bias_warnings(run: Run) -> list[Remark]:
    """For each branch of the ground-motion tree, in the focus scenario and at the structure's first period."""
    branches = [branch for branch in run.shaking.motion_branches() if not branch.model.follows_target]
    if not branches or not run.shaking.by_scenario or run.first_look or not run.focus.exists:
        return []
    period_s = float(np.clip(run.chain.periods_s[0], *run.shaking.target.period_range_s))
    wanted = run.shaking.target.ln_sa(run.focus.scenario, [period_s])
    focus = run.focus.scenario
    target = run.shaking.target
    found = []
    for branch in branches:
        model = branch.model
        mean, sigma = _mean_and_sigma(run.shaking.excitation(run.focus.scenario, model), period_s)
        ln_median_ratio = mean - wanted.mean[0, 0]
        ln_strong_ratio = ln_median_ratio + _STRONG * (sigma - wanted.sigma[0, 0])
        if max(abs(ln_median_ratio), abs(ln_strong_ratio)) > np.log(_FAR):
            which = f"{model.title}, on the branch {branch.label}," if branch.label else model.title
            values: dict[str, Any] = {"median": np.exp(ln_median_ratio), "strong": np.exp(ln_strong_ratio)}
            values |= {"period_s": period_s, "scenario": focus.label(), "model": which, "target": target.title}
            found.append(Remark("off_target", _WORDING, fix=_USE_CALIBRATED, calibrated=CALIBRATED, **values))
    return found
