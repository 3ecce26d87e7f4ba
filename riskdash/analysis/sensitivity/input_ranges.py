"""A plausible low and high for each physical input of a study, and the basis of each."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from riskdash.inputs import Branches, Number, branches_of, central, specs_of, walk
from riskdash.inputs.paths import joined_path, split_path, value_at
from riskdash.inputs.spreads import Spread
from riskdash.motions.model import MOTION_MODELS
from riskdash.risk.input_range import InputRange
from riskdash.sources.geometry import trace_length_km
from riskdash.sources.inputs import Fault
from riskdash.sources.models.fault import SEGMENT_KEYS
from riskdash.sources.scaling import characteristic_magnitude
from riskdash.structures.model import DEFAULT_DAMPING_RATIO
from riskdash.study import Study, applies, spec_at

NAMED_SOURCES = ("faults", "areas", "openquake_sources")  # the lists of sources that each have a name
OF_THE_TREE = "Branches of the logic tree"
NOT_USED = "not used by this study's models"
_REPLACED = "replaced by the segments' own values"
_ZERO = "zero"
_USERS = "Your own range"


@dataclass(frozen=True)
class Range:
    """The values that one input is tried at."""

    path: str
    values: tuple[Any, ...]  # A low and a high in the key's own unit, or the name of each model in turn.
    basis: str  # Where they come from.
    # The study's, if it has one number. Of a list by storey it is the first storey's, as `values` are.
    own_value: float | None = None
    row: int | None = None  # The row of the study's `sensitivity` that gives it, if one does.
    is_of_tree: bool = False  # Whether its values are branches of the logic tree.

    @property
    def is_numeric(self) -> bool:
        return not isinstance(self.values[0], str)


@dataclass(frozen=True)
class Ranges:
    """All of a study's ranges."""

    used: list[Range]
    skipped: Counter[str]  # How many inputs cannot matter, by the reason.
    # The rows of the study's `sensitivity` that are not used, with the reason. The study keeps them.
    idle_rows: dict[int, str]


def input_ranges(study: Study) -> Ranges:
    """The study's own range of each input, or else its branches, or else its usual spread. Nothing is solved."""
    given, idle_rows = _given_ranges(study)
    used = []
    skipped: Counter[str] = Counter()
    for path, owner, key in walk(study):
        value = getattr(owner, key)
        spread = specs_of(owner)[key].spread
        has_branches = len(branches_of(value)) > 1
        if path in given:
            used.append(given[path])
        elif spread or has_branches:
            own_value = _own_value(study, path)
            if own_value is None and not has_branches:
                continue  # it is unset
            if reason := _why_it_cannot_matter(study, path):
                skipped[reason] += 1
            elif has_branches:
                used.append(_range_of_branches(path, value))
            elif spread and own_value:
                used.append(_usual_range(path, own_value, spread))
            else:
                skipped[_ZERO] += 1
    for index, fault in enumerate(study.faults):
        names = tuple(alternative.name for alternative in fault.segmentation if alternative.weight > 0)
        if len(names) > 1:
            used.append(Range(f"faults[{index}].segmentation", names, OF_THE_TREE, is_of_tree=True))
    return Ranges(used, skipped, idle_rows)


def value_for(study: Study, path: str, number: float) -> Any:
    """What a key is set to for one end of its range. The entries of a list keep their proportions."""
    value = value_at(study, path)
    if isinstance(value, tuple):
        return [number * entry / value[0] for entry in value]
    return number


def source_name(study: Study, path: str) -> str | None:
    """The name of the fault or area that a path lies under, if it lies under one."""
    table, *rest = split_path(path)
    return getattr(study, table)[rest[0]].name if table in NAMED_SOURCES else None


def _given_ranges(study: Study) -> tuple[dict[str, Range], dict[int, str]]:
    given: dict[str, Range] = {}
    idle_rows = {}
    for index, row in enumerate(study.sensitivity):
        path = _present_path(study, row)
        if path is None:
            idle_rows[index] = "no longer in the study"
        elif reason := _why_it_cannot_matter(study, path):
            idle_rows[index] = reason
        elif path in given:
            idle_rows[index] = "given a range by an earlier row"
        elif isinstance(value_at(study, path), tuple) and not _own_value(study, path):
            idle_rows[index] = "a list that starts with zero"
        else:
            given[path] = Range(path, (row.low, row.high), row.basis or _USERS, _own_value(study, path), index)
    return given, idle_rows


def _present_path(study: Study, row: InputRange) -> str | None:
    """Where a row's input now is. Its source may have moved in the list, when another was added or removed."""
    parts = split_path(row.key)
    if row.source is not None and parts[0] in NAMED_SOURCES:
        places = [index for index, source in enumerate(getattr(study, parts[0])) if source.name == row.source]
        if parts[1] not in places:
            if len(places) != 1:
                return None
            parts[1] = places[0]
    path = joined_path(parts)
    try:
        value_at(study, path)
    except IndexError:
        return None
    return path


def _own_value(study: Study, path: str) -> float | None:
    """The one number that an input holds, or that it stands for while it is unset."""
    value = value_at(study, path)
    if len(branches_of(value)) > 1:
        return None
    value = central(value)
    if isinstance(value, tuple):
        return float(value[0])
    if value is not None:
        return None if isinstance(value, str) else float(value)
    owner_path, _, key = path.rpartition(".")
    if key == "damping_ratio" and value_at(study, owner_path).rayleigh is None:
        return DEFAULT_DAMPING_RATIO
    if re.fullmatch(r"faults\[\d+\]\.magnitudes\.mean", path):
        fault = study.faults[split_path(path)[1]]
        if not fault.segmentation and not isinstance(fault.width_km, Branches):
            return characteristic_magnitude(trace_length_km(fault.trace, study.site.is_local) * fault.width_km)
    return None


def _why_it_cannot_matter(study: Study, path: str) -> str | None:
    if not applies(study, path):
        return NOT_USED
    table, *parts = split_path(path)
    models = [MOTION_MODELS[name] for name, _ in branches_of(study.motion.model)]
    by_scenario = all(model.by_scenario for model in models)
    if (
        table in (*NAMED_SOURCES, "source_model", "scenarios", "ruptures")
        and not by_scenario
        and study.motion.annual_rate
    ):
        return NOT_USED
    if path in ("ruptures.aspect_ratio", "ruptures.area_sigma") and not study.faults:
        return NOT_USED
    if path == "site.vs30_m_s" and not any("vs30_m_s" in model.site_inputs for model in models):
        column = study.structure.soil if study.structure.on_soil else study.structure
        is_rock_under_soil = column.layers and column.base == "compliant" and column.base_vs_m_s is None
        return None if is_rock_under_soil else NOT_USED
    if parts[-1:] == ["correlation_length"] and not value_at(study, path.rpartition(".")[0]).cov:
        return NOT_USED
    if path == "motion.stress_drop_scaling" and study.motion.stress_drop_mpa == study.motion.reference_stress_drop_mpa:
        return NOT_USED
    if table == "faults":
        return _why_not_on_fault(study.faults[parts[0]], parts[1:])
    return None


def _why_not_on_fault(fault: Fault, parts: list[Any]) -> str | None:
    distributions = fault.magnitudes.distributions.values()
    if parts[-1] == "slip_mm_yr" and all(distribution.has_own_rates for distribution in distributions):
        return NOT_USED
    if parts[0] == "segmentation":
        return None if fault.segmentation[parts[1]].weight > 0 else "on a branch with no weight"
    segments = [segment for option in fault.segmentation if option.weight > 0 for segment in option.segments]
    segment_key = SEGMENT_KEYS.get(parts[-1])
    if segment_key and segments and all(getattr(segment, segment_key) is not None for segment in segments):
        return _REPLACED
    return None


def _range_of_branches(path: str, branches: Branches) -> Range:
    values = [value for value, _ in branches_of(branches)]
    if isinstance(values[0], str):
        return Range(path, tuple(dict.fromkeys(values)), OF_THE_TREE, is_of_tree=True)
    return Range(path, (min(values), max(values)), OF_THE_TREE, is_of_tree=True)


def _usual_range(path: str, own_value: float, spread: Spread) -> Range:
    """An end that the input does not accept moves to its bound, or where that is refused too, halfway to it."""
    rule = spec_at(path).number_rule
    assert isinstance(rule, Number)
    low, high = spread.ends(own_value)
    if low <= rule.low:
        low = (own_value + rule.low) / 2 if rule.above else rule.low
    return Range(path, (low, min(high, rule.high)), spread.basis, own_value)
