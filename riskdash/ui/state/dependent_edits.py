"""The changes that go with an edit on the page, so that one choice gives a working study. Notes tell of them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from riskdash.buildings import hazus
from riskdash.buildings.filling import STOREY_KEYS
from riskdash.buildings.inputs import Building
from riskdash.display.damage import building_title
from riskdash.files.soil_descriptions import typical_values
from riskdash.files.soil_law import DARENDELI, column_of, column_path, has_curves
from riskdash.inputs import clean_value
from riskdash.inputs.paths import changed_keys
from riskdash.motions.model import MOTION_MODELS
from riskdash.presets import preset_titles
from riskdash.solvers.base import SOLVERS
from riskdash.structures.inputs import Layer, structure_model
from riskdash.structures.laws import LAWS, Elastic
from riskdash.structures.model import STRUCTURES
from riskdash.study import Study, names_galerkin, spec_at
from riskdash.support.errors import InputError

STARTER_LAYER = {"thickness_m": 20, "unit_weight_kn_m3": 18, "vs_m_s": 250}
_ASSUMED_SOIL = "Assumed clay"
STARTER_CLAY: dict[str, Any] = {"description": _ASSUMED_SOIL, **typical_values(_ASSUMED_SOIL)}
_KEYS_OF_THE_GROUND = ("material", "water_table_m", "k0", "masing", "base", "base_vs_m_s", "base_unit_weight_kn_m3")
Changes = dict[str, Any]


def dependent_changes(study: Study, path: str, value: Any) -> tuple[Changes, list[str]]:
    """The changes that go with setting one key, and notes that tell the viewer of them."""
    if path == "structure.kind" and value != study.structure.kind:
        return _for_another_kind(study, value)
    if path == f"{column_path(study)}.material" and value == DARENDELI:
        changes, notes = _with_plasticity(study)
    else:
        changes, notes = with_building_change(study, path, value)
    if names_galerkin(study):
        solver_changes, solver_notes = _away_from_galerkin(path, value)
        return changes | solver_changes, notes + solver_notes
    return changes, notes


def starter_plasticity(layer: Layer) -> Changes:
    """By key, what a layer with no plasticity is given: that of its description, or else that of a clay."""
    typical = typical_values(layer.description) or STARTER_CLAY
    values = {key: typical[key] for key in ("plasticity_index", "ocr") if getattr(layer, key) is None}
    return values if layer.description else values | {"description": _ASSUMED_SOIL}


def _with_plasticity(study: Study) -> tuple[Changes, list[str]]:
    changes: Changes = {}
    given = []
    for index, layer in enumerate(column_of(study).layers):
        if not has_curves(layer):
            values = starter_plasticity(layer)
            changes |= {f"{column_path(study)}.layers[{index}].{key}": value for key, value in values.items()}
            given.append(f"{values['plasticity_index']:g} in layer {index + 1}")
    if not given:
        return {}, []
    note = f"This law needs a plasticity index, which is assumed to be {', '.join(given)}."
    return changes, [f"{note} Under Structure, type each layer's description or its own value."]


def _away_from_galerkin(path: str, value: Any) -> tuple[Changes, list[str]]:
    unsuited_law = path in ("structure.material", "structure.soil.material") and not LAWS[value].suits_galerkin
    if unsuited_law or (path in ("structure.p_delta", "building.type") and value):
        method: str | None = "monte_carlo"
        why = "cannot solve this"
    elif path == "motion.model" and value in list(MOTION_MODELS):
        method = MOTION_MODELS[value].better_solver
        why = "does not suit these records"
    else:
        method = None
    if method is None:
        return {}, []
    note = f"Galerkin {why}, so the method is now {SOLVERS[method].title}. Any but Galerkin will do."
    return {"solver.method": method}, [note]


def _for_another_kind(study: Study, kind: str) -> tuple[Changes, list[str]]:
    structure = study.structure
    model = STRUCTURES[kind]
    changes: Changes = {"damage": [model.starter_damage]}
    notes = [f"The damage states were replaced by one for {model.description}; Undo brings them back."]
    if study.building.type is not None and not model.has_storeys:
        changes |= {"building.type": None, "loss": None}
        notes.append("The building type and its repair costs are unset.")
    if model.has_soil and not structure.layers:
        changes[model.layers_path] = structure.soil.layers or [STARTER_LAYER]
        notes.append("Edit the layers under Structure.")
    if not model.has_soil and structure.material == DARENDELI:
        changes["structure.material"] = Elastic.name
        notes.append("The frame is elastic.")
    elif model.has_soil and not structure.layers and structure.on_soil and structure.soil.material == DARENDELI:
        changes |= {f"structure.{key}": getattr(structure.soil, key) for key in _KEYS_OF_THE_GROUND}
        notes.append("The column is the one that was under the frame.")
    elif model.has_soil and not LAWS[structure.material].suits_soil:
        changes["structure.material"] = Elastic.name
        notes.append("The soil is elastic.")
    return changes, [" ".join(notes)]


_TITLE_KEYS = ("type", "storeys", "code_level", "year", "zone")


def own_storey_lists(study: Study) -> list[str]:
    """The paths at which the user has given each storey its own value, in place of the building's."""
    own = study.to_dict()["structure"]
    return [f"structure.{key}" for key in STOREY_KEYS if len(own.get(key, ())) > 1]


def with_building_change(study: Study, path: str, value: Any) -> tuple[Changes, list[str]]:
    """The changes that go with setting one key, and notes that tell the viewer of them."""
    table, _, key = path.partition(".")
    if table != "building" or key not in _TITLE_KEYS:
        return {}, []
    if key == "type" and value is None:
        return {}, ["The storeys, the damage states and the repair costs stay as they are, and are now your own."]
    with suppress(InputError):  # the edit itself is refused, by name
        value = clean_value(Building, key, value)
        own_changes, notes = _for_type(study, value) if key == "type" else ({}, [])
        if key == "storeys" and study.building.type not in hazus.TYPES:
            own_changes["type"] = study.building.hazus_type.name  # the storeys may be those of another height class
        building = Building(**changed_keys(study.building, {key: value} | own_changes))
        changes: Changes = {f"building.{name}": new for name, new in own_changes.items()}
        if _has_a_stock_name(study):
            changes["name"] = building_title(building)
        is_resized = study.building.type is not None and building.storey_count != study.building.storey_count
        if is_resized and (dropped := own_storey_lists(study)):
            changes |= dict.fromkeys(dropped)
            labels = "; ".join(spec_at(path).label for path in dropped)
            notes.append(f"Your own values by storey gave way to the type's ({labels}). Undo brings them back.")
        return changes, notes
    return {}, []


def _has_a_stock_name(study: Study) -> bool:
    """Whether the study's name describes a building that is about to change, and is not the user's own."""
    if study.building.type is not None and study.name == building_title(study.building):
        return True
    return study.name in preset_titles().values()


def _for_type(study: Study, name: str) -> tuple[Changes, list[str]]:
    """The building's keys that suit a new type. The storeys and the code level stay if the type can have them."""
    building = study.building
    kind = hazus.TYPE_BY_ANY_NAME[name]
    classes = hazus.classes_named(name)
    changes: Changes = {}
    notes = []
    if building.type is None:
        notes.append("The type has filled in the storeys, the damage states and the repair costs; see Structure.")

    storeys = len(study.structure.masses_kg) if structure_model(study.structure).has_storeys else 0
    # A type with a single class, such as a mobile home, is a low building, though Hazus sets it no limit.
    is_suited = any(height.has(storeys) for height in classes) and len(kind.classes) > 1
    changes["storeys"] = storeys if is_suited else classes[0].typical_storeys
    if changes["storeys"] != storeys:
        notes.append(f"The storeys are now the type's typical number, {changes['storeys']}.")

    level = building.code_level or "moderate"
    if building.year is not None:
        level = hazus.level_of_year(kind, building.year, building.zone)
    if level not in kind.code_levels:
        changes["code_level"] = kind.code_levels[-1]
        notes.append("Hazus allows this type no more than low code, so it has that.")
    elif building.year is None:
        changes["code_level"] = level

    if building.type is None or building.occupancy_name == hazus.usual_occupancy(building.hazus_type):
        changes["occupancy"] = hazus.usual_occupancy(kind)
    return changes, notes


_DECIMALS = 9


def reweighed(weights: Sequence[float], changed: int, weight: Any) -> list[Any]:
    """The others share what is left, in their old proportions. A bad weight is passed on, for a rule to refuse."""
    new_weights: list[Any] = list(weights)
    if not isinstance(weight, bool) and isinstance(weight, int | float) and 0 <= weight <= 1:
        rest = sum(weights) - weights[changed]
        for index, old_weight in enumerate(weights):
            share = old_weight / rest if rest else 1 / max(len(weights) - 1, 1)
            new_weights[index] = round((1 - weight) * share, _DECIMALS)
    new_weights[changed] = weight
    return new_weights
