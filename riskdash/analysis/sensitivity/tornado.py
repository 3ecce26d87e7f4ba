"""The tornado: one number of the hazard at the low and the high of each input, and on each branch of the logic tree."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from riskdash.analysis.pipeline.motion_tree import branched_inputs
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.solver_choice import SolverChoice
from riskdash.analysis.remarks import hazard_warnings
from riskdash.analysis.sensitivity.input_ranges import Range, Ranges, input_ranges, value_for
from riskdash.analysis.sensitivity.measures import Measure
from riskdash.analysis.sensitivity.sweeps import as_finished
from riskdash.inputs import branches_of, combinations, replaced
from riskdash.inputs.paths import split_path, value_at
from riskdash.risk.hazard import Hazard
from riskdash.sources.logic_tree import Part
from riskdash.sources.models import sources_of
from riskdash.study import Study
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint
from riskdash.support.remarks import Remark


def with_rates(hazard: Hazard, rows: slice, annual_rates: Floats) -> Hazard:
    """The same solution, with other yearly rates for some scenarios."""
    all_rates = hazard.scenarios.annual_rate.copy()
    all_rates[rows] = annual_rates
    return replace(hazard, scenarios=replace(hazard.scenarios, annual_rate=all_rates))


def on_motion_branch(run: Run, key: str, value: Any) -> Hazard:
    """The mean hazard over the end branches on which one input of the ground motion has this value."""
    choices = [chosen for chosen, _ in combinations(branched_inputs(run.study.motion))]
    kept = [branch for branch, chosen in zip(run.hazard.branches, choices, strict=True) if chosen[key] == value]
    total_weight = sum(branch.weight for branch in kept)
    return replace(run.hazard, branches=tuple(replace(branch, weight=branch.weight / total_weight) for branch in kept))


def rates_on_source_branch(run: Run, path: str, value: Any) -> Floats:
    """The mean yearly rates of a source's scenarios, given that one of its branched inputs has this value.

    The input is a fault's, a segment's or an area's. For "faults[0].segmentation", `value` counts the alternatives that
    have weight, from 0.
    """
    table, index, *parts = split_path(path)
    sources = sources_of(run.study)
    source_path = f"{table}[{index}]"
    tree = run.shaking.source_trees[list(sources).index(source_path)]
    if parts == ["segmentation"]:
        return np.sum([part.weights @ part.rates for part in tree.alternatives[value].parts], axis=0)

    rates = np.zeros(len(tree.scenarios))
    described = [part for part in sources[source_path].tree_parts() if part.weight > 0]
    computed = [(alternative.weight, part) for alternative in tree.alternatives for part in alternative.parts]
    for description, (weight, part) in zip(described, computed, strict=True):
        key = next((key for key, own in description.paths.items() if f"{source_path}.{own}" == path), None)
        rates += weight * _weights_given(part, description.values, key, value) @ part.rates
    return rates


def _weights_given(part: Part, values: Mapping[str, Any], key: str | None, value: Any) -> Floats:
    """The weights of a part's end branches once one key is fixed. With no key, the input is not this part's."""
    if key is None or len(branches_of(values[key])) == 1:
        return part.weights
    weights = np.where([chosen[key] == value for chosen, _ in combinations(values)], part.weights, 0.0)
    return weights / weights.sum()


# The inputs of a source with less than this share of the risk are skipped, unless the study gives them a range.
_MIN_SHARE = 1e-3
_ADDS_NOTHING = f"of sources that give under {_MIN_SHARE:.1%} of the risk"
# The rates of a source's scenarios are in proportion to these.
_RATE_KEYS = ("annual_rate", "activity")


@dataclass(frozen=True)
class Swing:
    """One input's range, and the measure at each of its values."""

    range: Range
    results: tuple[float, ...]

    def span(self, base: float) -> tuple[float, float]:
        """What ranks it: the ratio of its largest result to its smallest, and then their difference."""
        smallest = min(base, *self.results)
        largest = max(base, *self.results)
        if smallest > 0:
            return largest / smallest, largest - smallest
        return (math.inf if largest else 1.0), largest


@dataclass(frozen=True)
class Tornado:
    """A tornado, whole or as far as it has come."""

    base: float  # The measure of the study as it is.
    swings: list[Swing]  # From the widest.
    skipped: Counter[str]  # How many inputs cannot matter, by the reason.
    warnings: list[Remark]
    # By the path of each input that has an end which the study's own solver did not solve.
    other_solvers: dict[str, SolverChoice] = field(default_factory=dict)
    runs_done: int = 0
    runs: int = 0

    def to_dict(self) -> dict[str, Any]:
        """As `riskdash tornado --json` prints it, for the rate of a damage state."""
        inputs = [
            {
                "key": swing.range.path,
                "values": list(swing.range.values),
                "annual_rates": list(swing.results),
                "basis": swing.range.basis,
                "one_solver": swing.range.path not in self.other_solvers,
            }
            for swing in self.swings
        ]
        return {"annual_rate": self.base, "inputs": inputs, "skipped": dict(self.skipped), "warnings": self.warnings}


class _End(NamedTuple):
    """One end of a range that needs a run of its own."""

    range: Range
    position: int


class _Solved(NamedTuple):
    result: float | None
    warnings: list[Remark]
    choice: SolverChoice | None


def growing_tornado(run: Run, measure: Measure) -> Iterator[Tornado]:
    """The tornado after the study's own run, and after each further one. All share their random numbers.

    Branches of the logic tree, and rates of earthquakes, only reweigh the study's own solution, so they come first.
    """
    ranges = input_ranges(run.study)
    base = measure.of(run.hazard)
    rows = run.shaking.source_rows if run.shaking.by_scenario else {}
    used, skipped = _without_idle_sources(run, measure, ranges, rows)

    results: dict[str, list[float | None]] = {}
    ends = []
    for one in used:
        checkpoint()
        known = [_without_solving(run, measure, one, position, base, rows) for position in range(len(one.values))]
        results[one.path] = known
        ends += [_End(one, position) for position, result in enumerate(known) if result is None]

    own_warnings = hazard_warnings(run) + _range_warnings(run.study, ranges, used)
    found = Tornado(base, _ranked(used, results, base), skipped, own_warnings, runs=len(ends))
    yield found

    solved: dict[int, _Solved] = {}
    other_solvers = {}
    for index, outcome in as_finished(lambda end: _solve(run, measure, end), ends):
        end = ends[index]
        solved[index] = outcome
        results[end.range.path][end.position] = outcome.result
        if outcome.choice and outcome.choice.solver is not run.choice.solver:
            other_solvers[end.range.path] = outcome.choice
        warnings = own_warnings + [text for index in sorted(solved) for text in solved[index].warnings]
        yield replace(
            found,
            swings=_ranked(used, results, base),
            warnings=list(dict.fromkeys(warnings)),
            other_solvers=dict(sorted(other_solvers.items())),
            runs_done=len(solved),
        )


def _source_of(path: str) -> str:
    return path.partition(".")[0]


def _without_idle_sources(
    run: Run, measure: Measure, ranges: Ranges, rows: dict[str, slice]
) -> tuple[list[Range], Counter[str]]:
    parts = measure.by_scenario(run.hazard)
    if not parts.any():  # no sample reaches the state, so only a source with no earthquakes is known to be idle
        parts = (run.shaking.scenarios.annual_rate > 0).astype(float)
        least = 0.0
    else:
        least = _MIN_SHARE * parts.sum()
    idle = {path for path, its_rows in rows.items() if parts[its_rows].sum() <= least}
    used = [one for one in ranges.used if one.row is not None or _source_of(one.path) not in idle]
    return used, ranges.skipped + Counter({_ADDS_NOTHING: len(ranges.used) - len(used)})


def _without_solving(
    run: Run, measure: Measure, one: Range, position: int, base: float, rows: dict[str, slice]
) -> float | None:
    """The measure at one value of a range, if the study's own solution gives it."""
    value = one.values[position]
    source = _source_of(one.path)
    key = one.path.rpartition(".")[2]
    if value == one.own_value:
        return base
    if one.is_of_tree and source == "motion":
        return measure.of(on_motion_branch(run, key, value))
    if source not in rows:
        return None
    if one.is_of_tree:
        rates = rates_on_source_branch(run, one.path, position if key == "segmentation" else value)
    elif key in _RATE_KEYS and one.own_value:
        rates = run.shaking.scenarios.annual_rate[rows[source]] * value / one.own_value
    else:
        return None
    return measure.of(with_rates(run.hazard, rows[source], rates))


def _solve(run: Run, measure: Measure, end: _End) -> _Solved:
    path = end.range.path
    try:
        other = run.varied({path: _setting(run.study, end)})
        return _Solved(measure.of(other.hazard), hazard_warnings(other), other.choice)
    except InputError as error:
        wording = "The tornado leaves out {field}, since one end of its range is refused ({error})."
        return _Solved(None, [Remark("range_refused", wording, field=path, error=error.remark)], None)


def _setting(study: Study, end: _End) -> Any:
    one = end.range
    if not one.path.endswith(".segmentation"):
        return value_for(study, one.path, one.values[end.position])
    alternatives = [option for option in value_at(study, one.path) if option.weight > 0]
    return [replaced(alternatives[end.position], weight=1)]


def _ranked(used: list[Range], results: dict[str, list[float | None]], base: float) -> list[Swing]:
    swings = []
    for one in used:
        known = tuple(result for result in results[one.path] if result is not None)
        if len(known) == len(one.values):
            swings.append(Swing(one, known))
    return sorted(swings, key=lambda swing: swing.span(base), reverse=True)


def _range_warnings(study: Study, ranges: Ranges, used: list[Range]) -> list[Remark]:
    wording = "Your range {number}, of {field}, is kept but not used: its input is {reason}."
    warnings = [
        Remark("range_unused", wording, field=study.sensitivity[index].key, number=index + 1, reason=reason)
        for index, reason in ranges.idle_rows.items()
    ]
    for one in used:
        if one.row is not None and one.own_value is not None and not one.values[0] <= one.own_value <= one.values[1]:
            wording = "The study's value of {field} lies outside the range that you gave it."
            warnings.append(Remark("outside_range", wording, field=one.path))
    return warnings
