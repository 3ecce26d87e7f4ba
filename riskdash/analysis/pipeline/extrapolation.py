"""Warnings about what a study's ground-motion models cannot speak for."""

from collections.abc import Sequence

import numpy as np

from riskdash.analysis.pipeline.focus import scenario_at
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.motions.ranges import Extrapolation
from riskdash.sources.geometry import Position
from riskdash.sources.models import sources_of
from riskdash.support.arrays import Floats

_MIN_SHARE = 0.01


def shaking_warnings(shaking: SiteShaking) -> list[str]:
    """Sentences on what the sources and the ground-motion models cannot speak for."""
    study = shaking.study
    if not shaking.by_scenario:
        return _population_warnings(shaking)
    position = Position.of(study.site)
    of_site = [text for source in sources_of(study).values() for text in source.warnings_at(position)]
    return of_site + _scenario_warnings(shaking)


def _scenario_warnings(shaking: SiteShaking) -> list[str]:
    """For models that answer to magnitude and distance."""
    focus = shaking.study.focus
    trees = shaking.trees
    table = shaking.scenarios
    found = []
    too_far = [tree.scenarios.sources[0] for tree in trees if tree.cut and tree.scenarios.sources]
    if too_far:
        text = f"Ruptures beyond ruptures.max_distance_km are left out, on: {', '.join(too_far)}."
        # Beside an installed model, the faults of the place that the study began at are far off as a matter of course.
        is_cut = np.repeat([tree.cut for tree in trees], [len(tree.scenarios) for tree in trees])
        found.append(Extrapolation.of(text, is_cut) if shaking.study.source_model.name else text)
    for branch in shaking.motion_branches():
        if len(table):
            found += branch.model.warnings(table)
        if focus.magnitude is not None and focus.rrup_km is not None:
            # The study asks about this earthquake, so its warnings come first and stand whatever its rate.
            found = branch.model.warnings(scenario_at(table, focus.magnitude, focus.rrup_km, focus.mechanism)) + found
    return list(dict.fromkeys(found))


def sorted_by_weight(texts: Sequence[str], contributions: Sequence[Floats]) -> tuple[list[str], list[str]]:
    """Warnings, and notes: the extrapolations that make little of any risk. Each contribution is a rate by scenario."""
    warnings = []
    notes = []
    for text in texts:
        if not isinstance(text, Extrapolation):
            warnings.append(text)
            continue
        share = max((rates[text.rows].sum() / rates.sum() for rates in contributions if rates.any()), default=0)
        if share > _MIN_SHARE:
            warnings.append(f"{text} Those earthquakes make up to {share:.0%} of a risk.")
        else:
            notes.append(f"{text} Those earthquakes make under {_MIN_SHARE:.0%} of any risk.")
    return warnings, notes


def _population_warnings(shaking: SiteShaking) -> list[str]:
    """For a model that is one population of records."""
    model = shaking.motion
    found = []
    if shaking.source_scenarios.sources:
        found.append(
            f"The {model.name} model takes no magnitudes or distances from the sources; at most, their total rate."
        )
    elif shaking.study.motion.annual_rate is None:
        found.append("motion.annual_rate is unset and taken as 1, so every rate is a probability given the shaking.")
    return found + model.warnings(shaking.scenarios)
