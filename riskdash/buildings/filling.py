"""How a building's values and the study's own are put together, and told apart again.

A study remembers what its building filled in. A value that still equals that is the building's: it is left out of a
saved file, and is filled again when the building changes. Any other value is the user's own, and wins.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from riskdash.buildings.inputs import Building
from riskdash.buildings.tables import FILLED_KEYS, damage_states, loss_keys, structure_keys
from riskdash.inputs import Nested, Numbers, Section, plain, specs_of
from riskdash.inputs.paths import split_path
from riskdash.structures.inputs import Structure
from riskdash.structures.mesh import MAX_ELEMENTS
from riskdash.support.errors import InputError, naming

# The structure's keys that take one value for each storey.
STOREY_KEYS = tuple(
    key
    for key, spec in specs_of(Structure).items()
    if isinstance(spec.rule, Numbers) and spec.rule.most == MAX_ELEMENTS
)


@dataclass(frozen=True)
class Filled:
    """The values that give way when a study's building changes, as plain data."""

    building: dict[str, Any]  # The building's keys at the time.
    tables: dict[str, dict[str, Any]]  # By table and key. None is unset.
    damage: list[dict[str, Any]]

    @classmethod
    def by(cls, building: Building) -> "Filled":
        """What a building with a type fills in."""
        tables = {"structure": structure_keys(building), "loss": loss_keys(building)}
        as_plain = {name: {key: plain(value) for key, value in keys.items()} for name, keys in tables.items()}
        return cls(building.to_dict(), as_plain, damage_states(building))

    @classmethod
    def as_found(cls, study: Any) -> "Filled":
        """The present values of a study with no building type. They give way to the first type that is chosen."""
        tables = {
            name: {key: plain(getattr(getattr(study, name), key)) for key in keys} for name, keys in FILLED_KEYS.items()
        }
        return cls(study.building.to_dict(), tables, plain(study.damage))

    def under(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A study's keys, with these values wherever none is given. A table that is an object has all its own."""
        keys = {"damage": self.damage, **given}
        for name, filled in self.tables.items():
            table = given.get(name, {})
            if isinstance(table, Mapping):
                keys[name] = _laid_over(filled, table)
        if isinstance(keys["structure"], dict):
            _fit_storeys(keys["structure"], len(self.tables["structure"]["masses_kg"]))
        return keys

    def taken_from(self, keys: Mapping[str, Any], kept_paths: Collection[str] = ()) -> dict[str, Any]:
        """A study's keys without the values that equal these, apart from those at or under `kept_paths`."""
        kept = {path.partition("[")[0] for path in kept_paths}
        own = dict(keys)
        if "damage" not in kept and plain(own.get("damage")) == self.damage:
            del own["damage"]
        for name, filled in self.tables.items():
            if name in own and name not in kept:
                own[name] = {
                    key: value
                    for key, value in plain(own[name]).items()
                    if f"{name}.{key}" in kept or key not in filled or value != filled[key]
                }
        return own

    def without_stale(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """A study's new values. If they have another building, it is left room to fill in its own."""
        building = values["building"]
        if has_type(building) and plain(building) != self.building:
            return self.handed_over(values)
        return values

    def has(self, path: str, value: Any) -> bool:
        """Whether the plain value at a study's path is the one that was filled in there."""
        filled: Any = self.tables | {"damage": self.damage}
        try:
            for part in split_path(path):
                filled = filled[part]
        except (LookupError, TypeError):
            return False
        return bool(filled == value)

    def handed_over(self, keys: Mapping[str, Any], kept_paths: Collection[str] = ()) -> dict[str, Any]:
        """As `taken_from`. If the building has changed, what the user left alone in an edited list follows it too."""
        own = self.taken_from(keys, kept_paths)
        with naming("building"):
            building = Nested(Building).clean(keys["building"])
        if not has_type(self.building) or building.to_dict() == self.building:
            return own
        assert isinstance(building, Building)
        new = Filled.by(building)
        if "damage" in own and "damage" not in kept_paths:
            own["damage"] = [self._state_under(new, state) for state in plain(own["damage"])]
        for key in STOREY_KEYS:
            is_being_set = "structure" in kept_paths or f"structure.{key}" in kept_paths
            edited = plain(own.get("structure", {})).get(key)
            old_values = self.tables.get("structure", {}).get(key)
            new_values = new.tables.get("structure", {}).get(key)
            if is_being_set or not (edited and old_values and new_values):
                continue
            if len(edited) == len(old_values) == len(new_values):
                storeys = zip(edited, old_values, new_values, strict=True)
                own["structure"][key] = [now if value == before else value for value, before, now in storeys]
        return own

    def _state_under(self, new: "Filled", state: dict[str, Any]) -> dict[str, Any]:
        """A damage state is still one of the building's if it has that one's condition, or else its name."""
        for key in ("when", "name"):
            for before, now in zip(self.damage, new.damage, strict=True):
                if state.get(key) == before[key]:
                    return state | {other: now[other] for other in before if state.get(other) == before[other]}
        return state


def has_type(building: Any) -> bool:
    """Whether a building, as an object or as its keys, has a type."""
    if isinstance(building, Section):
        building = building.to_dict()
    return isinstance(building, Mapping) and building.get("type") is not None


def _laid_over(filled: Mapping[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
    keys = {key: value for key, value in filled.items() if value is not None}
    if table.get("rayleigh") is not None:
        keys.pop("damping_ratio", None)
    return keys | {key: value for key, value in table.items() if value is not None or key not in filled}


def _fit_storeys(structure: dict[str, Any], storeys: int) -> None:
    """Refuse a list for another number of storeys. One mass stands for every floor, since the building counts them."""
    for key in STOREY_KEYS:
        if structure.get(key) is None:
            continue
        values = specs_of(Structure)[key].rule.clean_at(f"structure.{key}", structure[key])
        if len(values) not in (1, storeys):
            problem = (
                f"has {len(values)} values, but the building has {storeys} storeys; give one for each, or unset it"
            )
            raise InputError(f"structure.{key}", problem)
        if key == "masses_kg" and len(values) == 1:
            structure[key] = values * storeys
