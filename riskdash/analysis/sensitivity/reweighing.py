"""The hazard on one branch of the logic tree. It reweighs the study's own solution, so nothing is solved again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.motion_tree import branched_inputs
from riskdash.analysis.pipeline.run import Run
from riskdash.inputs import branches_of, combinations
from riskdash.inputs.paths import split_path
from riskdash.risk.hazard import Hazard
from riskdash.sources.logic_tree import Part
from riskdash.sources.models import sources_of
from riskdash.support.arrays import Floats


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

    Parameters
    ----------
    run : Run
    path : str
        Of an input of a fault, a segment or an area. With "faults[0].segmentation", `value` counts the alternatives
        that have weight, from 0.
    value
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
