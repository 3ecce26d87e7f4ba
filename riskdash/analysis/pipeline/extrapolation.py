"""Warnings about what a study's ground-motion models cannot speak for."""

import numpy as np

from riskdash.analysis.pipeline.focus import scenario_at
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.sources.geometry import Position
from riskdash.sources.models import sources_of
from riskdash.support.remarks import Name, Remark


def shaking_warnings(shaking: SiteShaking) -> list[Remark]:
    """Remarks on what the sources and the ground-motion models cannot speak for."""
    study = shaking.study
    if not shaking.by_scenario:
        return _population_warnings(shaking)
    position = Position.of(study.site)
    of_site = [text for source in sources_of(study).values() for text in source.warnings_at(position)]
    return of_site + _scenario_warnings(shaking)


def _scenario_warnings(shaking: SiteShaking) -> list[Remark]:
    """For models that answer to magnitude and distance."""
    focus = shaking.study.focus
    trees = shaking.trees
    table = shaking.scenarios
    found = []
    too_far = [tree.scenarios.sources[0] for tree in trees if tree.cut and tree.scenarios.sources]
    if too_far:
        wording = "Ruptures beyond {key[ruptures.max_distance_km]} are left out, on: {sources}."
        # Beside an installed model, the faults of the place that the study began at are far off as a matter of course.
        is_cut = np.repeat([tree.cut for tree in trees], [len(tree.scenarios) for tree in trees])
        rows = is_cut if shaking.study.source_model.name else None
        found.append(Remark("too_far", wording, rows=rows, sources=", ".join(too_far)))
    for branch in shaking.motion_branches():
        if len(table):
            found += branch.model.warnings(table)
        if focus.magnitude is not None and focus.rrup_km is not None:
            # The study asks about this earthquake, so its warnings come first and stand whatever its rate.
            found = branch.model.warnings(scenario_at(table, focus.magnitude, focus.rrup_km, focus.mechanism)) + found
    return list(dict.fromkeys(found))


def _population_warnings(shaking: SiteShaking) -> list[Remark]:
    """For a model that is one population of records."""
    model = shaking.motion
    found = []
    if shaking.source_scenarios.sources:
        wording = "The {model} model takes no magnitudes or distances from the sources; at most, their total rate."
        found.append(Remark("sources_unused", wording, model=Name(model.name, model.title)))
    elif shaking.study.motion.annual_rate is None:
        wording = "{field} is unset and taken as 1, so every rate is a probability given the shaking."
        found.append(Remark("no_rate", wording, field="motion.annual_rate"))
    return found + model.warnings(shaking.scenarios)
