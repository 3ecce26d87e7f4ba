"""Warns of inputs that are valid but can hardly be meant. Each warning names the likely mistake."""

from collections import Counter

import numpy as np
from scipy.spatial import KDTree

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import strain_warnings
from riskdash.display import numbers
from riskdash.geography.shapes import densified
from riskdash.inputs import replaced
from riskdash.risk.damage import parse
from riskdash.solvers.monte_carlo import MonteCarlo
from riskdash.sources.geometry import MapPoints, Position
from riskdash.sources.installed.store import Installation, installation
from riskdash.sources.sameness import repeated_faults
from riskdash.study import Study
from riskdash.support.arrays import LANES
from riskdash.support.cache import stage
from riskdash.support.remarks import Amount, Remark

# ASCE 7 eq. 12.8-7 for "all other structural systems": T = 0.0488 h^0.75, with h in m.
_PERIOD_COEFFICIENT = 0.0488
_PERIOD_EXPONENT = 0.75
# Models of real buildings have about 0.5 to 4 times that period, and a unit that is 1,000 times off moves it 32 times.
_USUAL_PERIOD_RATIOS = (0.15, 12)
_TALLEST_STOREY_M = 80  # a storey of 2.1 m is 83 inches
# No ground is still a column at such a strain, so a limit above it was surely meant in per cent.
_LARGEST_STRAIN_LIMIT = 0.2
_MAX_PAIRS_NAMED = 3
# A fault is compared with an installed model's within this distance of the site, at points this far apart.
_TWIN_REACH_KM = 100
_TWIN_STEP_KM = 2
_TWIN_GAP_KM = 4


def input_warnings(run: Run) -> list[Remark]:
    """Those that the inputs alone show."""
    return (
        _period_warnings(run)
        + _limit_warnings(run.study)
        + _repeated_fault_warnings(run.study)
        + _model_twin_warnings(run)
    )


def _period_warnings(run: Run) -> list[Remark]:
    if not run.structure.has_storeys:
        return []
    period_s = run.whole_chain.periods_s[0]
    levels_m = run.whole_chain.levels_m
    usual_s = _PERIOD_COEFFICIENT * levels_m[-1] ** _PERIOD_EXPONENT
    lowest, highest = _USUAL_PERIOD_RATIOS
    if np.diff(levels_m).min() > _TALLEST_STOREY_M:
        wording = "Every storey is over {height} high. Were centimetres or inches typed for the heights?"
        return [Remark("tall_storeys", wording, field="structure.heights_m", height=Amount(_TALLEST_STOREY_M, "m"))]
    if period_s < lowest * usual_s:
        question = "Were the masses typed in tonnes where kg are wanted, or the stiffness in too small a unit?"
    elif period_s > highest * usual_s:
        question = "Was the stiffness typed in kN/m where N/m are wanted, or the masses in too small a unit?"
    else:
        return []
    wording = "The first period is {period} s, where a building {height:.3g} high has about {usual} s. " + question
    period, usual = map(numbers.figures, (period_s, usual_s))
    return [Remark("odd_period", wording, period=period, height=Amount(levels_m[-1], "m"), usual=usual)]


def _limit_warnings(study: Study) -> list[Remark]:
    collapse_drift = study.structure.collapse_drift
    found = []
    for index, state in enumerate(study.damage):
        for comparison in parse(state.when).comparisons():
            is_drift = comparison.demand in ("midr", "residual")
            if is_drift and comparison.threshold > collapse_drift:
                beyond = f"above the collapse drift of {numbers.percent(collapse_drift)}, so only collapses reach it"
            elif comparison.demand == "strain" and comparison.threshold > _LARGEST_STRAIN_LIMIT:
                beyond = "beyond any soil"
            else:
                continue
            wording = "'{state}' has a limit of {limit}, which is " + beyond + "."
            if not comparison.unit:
                wording += " If {typed:g}% is meant, write it with the per cent sign."
            limit = numbers.percent(comparison.threshold)
            field = f"damage[{index}].when"
            found.append(
                Remark("odd_limit", wording, field=field, state=state.name, limit=limit, typed=comparison.threshold)
            )
    return found


def _repeated_fault_warnings(study: Study) -> list[Remark]:
    faults = study.faults
    pairs = [
        pair
        for pair in repeated_faults(faults, study.site.is_local)
        # Copies that share one fault's activity between them are alternatives, and no mistake.
        if sum(faults[index].activity for index in pair) > 1 and all(faults[index].activity for index in pair)
    ]
    wording = (
        "'{first}' and '{second}' (faults {places}) lie in the same place, so their earthquakes count twice. "
        "Was one fault brought in twice?"
    )
    found = []
    for first, second in pairs[:_MAX_PAIRS_NAMED]:
        places = f"{first + 1} and {second + 1}"
        found.append(
            Remark("repeated_fault", wording, first=faults[first].name, second=faults[second].name, places=places)
        )
    if (more := len(pairs) - _MAX_PAIRS_NAMED) > 0:
        found.append(Remark("repeated_fault", "{count} more pairs of faults lie in the same place.", count=more))
    return found


def _model_twin_warnings(run: Run) -> list[Remark]:
    """The study's own faults that its installed model has too."""
    study = run.study
    if not study.source_model.name:
        return []
    position = Position.of(study.site)
    switched_off = frozenset(row.name for row in study.source_model.faults if not row.activity)
    found = []
    for fault, tree in zip(study.faults, run.shaking.source_trees, strict=False):
        is_near = len(tree.scenarios) and tree.scenarios.rrup_km.min() < _TWIN_REACH_KM
        if is_near and (twin := _twin(installation(study.source_model.name), position, fault.trace, switched_off)):
            wording = (
                "'{fault}' lies along the source model's {twin}, so its earthquakes count twice. Delete it, or "
                "switch the model's off."
            )
            found.append(Remark("repeated_fault", wording, fault=fault.name, twin=twin))
    return found


@stage
def _twin(installed: Installation, position: Position, trace: MapPoints, left_out: frozenset[str]) -> str | None:
    """The name of the model's fault that is nearest to most of a trace, if over half of it lies along the model's."""
    traces = installed.load().traces_near(*position.point, 2 * _TWIN_REACH_KM)
    lines_km = [densified(position.relative_km(one.points.tolist()), _TWIN_STEP_KM) for one in traces]
    own_km = densified(position.relative_km(trace), _TWIN_STEP_KM)
    own_km = own_km[np.hypot(*own_km.T) <= _TWIN_REACH_KM]
    if not traces or not len(own_km):
        return None
    names = np.repeat([one.name for one in traces], [len(line) for line in lines_km])
    gaps_km, nearest = KDTree(np.concatenate(lines_km)).query(own_km)
    along = [name for name in names[nearest][gaps_km <= _TWIN_GAP_KM].tolist() if name not in left_out]
    return Counter(along).most_common(1)[0][0] if 2 * len(along) > len(own_km) else None


def soil_strain_warnings(run: Run) -> list[Remark]:
    """Whether the focus scenario strains the soil past what its law can stand for. One block of records tells."""
    if not run.structure.has_soil or run.first_look or not run.focus.exists:
        return []
    column = stages.soil_chain_of(run.structure, run.study.site.vs30_m_s).with_standard_demands()
    solver = MonteCarlo.build(replaced(run.study.solver, samples=LANES), run.study.chaos)
    (median,) = stages.samples_of(solver, run.focus.excitation, column).quantiles("strain", (0.5,))
    wording = "Half the records of the focus scenario strain the soil past {strain}, and {limit}"
    return strain_warnings(wording, column.laws[-1], min(median, 1))
