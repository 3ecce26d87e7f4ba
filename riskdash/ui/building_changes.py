"""The changes that go with an edit of the building on the page, so that one choice gives a working study."""

from contextlib import suppress
from typing import Any

from riskdash.buildings import hazus
from riskdash.buildings.filling import STOREY_KEYS
from riskdash.buildings.inputs import Building
from riskdash.display.buildings import building_title
from riskdash.inputs import clean_value
from riskdash.inputs.paths import changed_keys
from riskdash.presets import preset_titles
from riskdash.structures.inputs import structure_model
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError

Changes = dict[str, Any]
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
