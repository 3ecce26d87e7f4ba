"""A warning where the records of a model that is not calibrated are far from the response-spectrum models."""

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.inputs import Stream
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import spectra_of_plan
from riskdash.support.arrays import LANES, TINY_SINGLE
from riskdash.support.cache import stage

# Records are far off if they are this many times too strong or too weak.
_FAR = 1.25
# Damage comes from records about this many standard deviations above the median, so those are compared too.
_STRONG = 2
_RECORDS = 8 * LANES
# The page knows the warning by these words, and offers a button.
USE_CALIBRATED = "For records that match, set motion.model = 'calibrated'."


@stage
def _mean_and_sigma(excitation: Excitation, period_s: float) -> tuple[float, float]:
    shaking = excitation.shaking()
    draws = shaking.draw(np.array([_RECORDS]), Stream.SITE_HAZARD)
    ln_sa = np.log(np.maximum(spectra_of_plan(shaking, draws, np.array([period_s])), TINY_SINGLE))
    return float(ln_sa.mean()), float(ln_sa.std())


def spectrum_bias_warnings(run: Run) -> list[str]:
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
            found.append(
                f"At the first period of {period_s:.2g} s, in M {focus.magnitude[0]:.1f} at "
                f"{focus.rrup_km[0]:.0f} km, the records of {which} have {np.exp(ln_median_ratio):.2f} times the "
                f"median Sa of {target.title}, and {np.exp(ln_strong_ratio):.2f} times its Sa at two standard "
                f"deviations above the median. {USE_CALIBRATED}"
            )
    return found
