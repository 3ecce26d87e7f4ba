"""Solutions of a linear structure that are kept while the stress drop, kappa0 or the sources change.

Those inputs change each record's amplitude much, and its waveform little. An anchor only supplies peaks per unit of
amplitude, so a standard earthquake like it, at the reference stress drop and kappa0, can be solved in its place.
The amplitudes are still the study's own, and so is the control sample, which corrects what difference is left.
"""

from dataclasses import dataclass, replace

import numpy as np

from riskdash.motions.excitation import Excitation
from riskdash.solvers.galerkin.anchors import Anchors
from riskdash.solvers.galerkin.mixture import UnitResponse, unit_response
from riskdash.solvers.galerkin.problem import Problem
from riskdash.solvers.galerkin.surrogate import Points
from riskdash.sources.inputs import Scenario
from riskdash.sources.regions import REGIONS
from riskdash.sources.scenarios import Scenarios
from riskdash.support.cache import stage

# The grid of standard earthquakes. Half a step of either changes the duration by less than the anchors' spacing.
_MAGNITUDE_STEP = 0.25
_LN_DISTANCE_STEP = 0.3
_DISTANCE_SPAN_KM = (2, 1000)
# The waveforms are unlike the reference's once the stress drop is this many times off, or kappa0 this far.
_UNLIKE_STRESS_DROP_RATIO = 3
_UNLIKE_KAPPA0_S = 0.02
# At the reference, the surrogate and the control sample have errors of like size, so their mean is better than either.
_SHARE_AT_REFERENCE = 0.5


@dataclass(frozen=True)
class ReferenceScenario:
    """The standard earthquake that is solved for one anchor."""

    problem: Problem
    ln_duration: float


def reference_scenarios_for(problem: Problem, anchors: Anchors) -> list[ReferenceScenario]:
    """One for each anchor, or none if the anchors must be solved as they are."""
    excitation = problem.excitation
    model = excitation.model.at_reference()
    borrows_waveforms = problem.settings.scenarios == "anchors" and len(excitation) > len(anchors)
    is_corrected = problem.is_mixture and problem.chaos.control_variate
    if model is None or problem.chain.yields or not borrows_waveforms or not is_corrected:
        return []

    references = []
    for row in anchors.scenarios:
        assert row is not None
        standard = Excitation.of(model, _nearest_standard(excitation.earthquakes, row), excitation.seed)
        duration_s = standard.shaking().durations_s[0]
        references.append(ReferenceScenario(replace(problem, excitation=standard), float(np.log(duration_s))))
    return references


def share_to_correct(problem: Problem) -> float:
    """How much of the control variate's correction the first demand takes even if it is small, from 0 to 1.

    It grows smoothly to the whole as the study's motion leaves the reference.
    """
    motion = problem.excitation.model.motion
    by_stress_drop = np.log(motion.stress_drop_mpa / motion.reference_stress_drop_mpa)
    by_stress_drop /= np.log(_UNLIKE_STRESS_DROP_RATIO)
    by_kappa0 = (motion.kappa0_s - motion.reference_kappa0_s) / _UNLIKE_KAPPA0_S
    departure = min(np.hypot(by_stress_drop, by_kappa0), 1)
    return float(_SHARE_AT_REFERENCE + (1 - _SHARE_AT_REFERENCE) * departure)


def _nearest_standard(earthquakes: Scenarios, row: int) -> Scenarios:
    ln_distance = np.log(np.clip(earthquakes.rrup_km[row], *_DISTANCE_SPAN_KM))
    standard = Scenario(
        magnitude=round(earthquakes.magnitude[row] / _MAGNITUDE_STEP) * _MAGNITUDE_STEP,
        rrup_km=float(np.exp(round(ln_distance / _LN_DISTANCE_STEP) * _LN_DISTANCE_STEP)),
        region=REGIONS[earthquakes.region[row]],
        annual_rate=1,
    )
    return Scenarios.listed([standard])


@stage
def linear_response(problem: Problem, seed: int, waveform_count: int) -> UnitResponse:
    """The peaks per unit of amplitude of a chain that does not yield, under the problem's one earthquake."""
    process = problem.process(0, one_duration=True)
    points = Points.draw(seed, waveform_count, problem.material.basis.dimension, len(process.loading.loads))
    return unit_response(problem.chain, problem.material, process, np.ones(1), points, controlled=True)
