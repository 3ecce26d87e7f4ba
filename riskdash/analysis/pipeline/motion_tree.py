"""The logic tree of the ground motion. Each of its end branches is a model of its own, and is solved on its own."""

from dataclasses import dataclass

from riskdash.inputs import Branches, branches_of, central, combinations, specs_of
from riskdash.motions.inputs import Motion
from riskdash.motions.model import MOTION_MODELS, MotionModel
from riskdash.sources.inputs import RATE, Scenario, Site
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.scenarios import Scenarios


@dataclass(frozen=True)
class MotionBranch:
    label: str
    weight: float
    model: MotionModel


def branched_inputs(motion: Motion) -> dict[str, Branches]:
    """The inputs that have branches and that some chosen model reads."""
    read = {"model"}.union(*(MOTION_MODELS[name].inputs for name, _ in branches_of(motion.model)))
    values = {key: getattr(motion, key) for key in specs_of(motion) if key in read}
    return {key: value for key, value in values.items() if isinstance(value, Branches)}


def _model(motion: Motion, site: Site, chosen: dict[str, object]) -> MotionModel:
    name = str(chosen.get("model", motion.model))
    return MOTION_MODELS[name].build(motion, site, **chosen)


def _value_text(key: str, value: object) -> str:
    return MOTION_MODELS[str(value)].title if key == "model" else f"{value} {specs_of(Motion)[key].unit}".strip()


def motion_branches(motion: Motion, site: Site) -> list[MotionBranch]:
    """Every end branch. A study with no branches has one, with no label."""
    found = []
    for chosen, weight in combinations(branched_inputs(motion)):
        label = ", ".join(_value_text(key, value) for key, value in chosen.items())
        found.append(MotionBranch(label, weight, _model(motion, site, chosen)))
    return found


def central_motion(motion: Motion, site: Site) -> MotionModel:
    """The model with the heaviest branch of each input."""
    return _model(motion, site, {key: central(value) for key, value in branched_inputs(motion).items()})


def population_tree(model: MotionModel, annual_rate: float | None, table: Scenarios) -> SourceTree:
    """One row for a model that knows no scenarios. With no `annual_rate`, its rate is that of the table, or 1."""
    if annual_rate is None:
        annual_rate = min(float(table.annual_rate.sum()), RATE.high) if len(table) else 1.0
    # The model reads neither the magnitude nor the distance.
    row = Scenario(source=model.population_name, magnitude=5, rrup_km=0, annual_rate=annual_rate)
    return SourceTree.certain(Scenarios.listed([row]))
