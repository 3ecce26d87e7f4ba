"""The tables of FEMA's Hazus earthquake model: building types, code levels and occupancies."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

MAX_STOREYS = 60
DAMAGE_STATES = ("Slight", "Moderate", "Extensive", "Complete")
STRUCTURAL_DISPERSION = 0.4
_HOMES = {"W1": "RES1", "MH": "RES2"}
_OFFICES = "COM4"
_HEIGHT_TITLES = {"L": "low-rise", "M": "mid-rise", "H": "high-rise"}


@dataclass(frozen=True)
class CodeLevel:
    """A level of seismic design. The two above high code scale its strength and its drifts."""

    title: str
    column: int  # in the lists of data/types.toml
    slight_acceleration_g: float  # median of slight damage to acceleration-sensitive parts; each later state doubles it
    strength_factor: float = 1.0
    drift_factor: float = 1.0


CODE_LEVELS = {
    "pre": CodeLevel("Pre-code", 0, 0.2),
    "low": CodeLevel("Low code", 1, 0.2),
    "moderate": CodeLevel("Moderate code", 2, 0.25),
    "high": CodeLevel("High code", 3, 0.3),
    "very_high": CodeLevel("Very high code", 3, 0.39, strength_factor=1.5, drift_factor=1.15),
    "severe": CodeLevel("Severe code", 3, 0.45, strength_factor=2.0, drift_factor=1.25),
}
# By zone of the Uniform Building Code: the level before 1941, from 1941 to 1975, and after 1975.
LEVELS_BY_ZONE = {
    "4": ("pre", "moderate", "high"),
    "3": ("pre", "moderate", "moderate"),
    "2B": ("pre", "low", "moderate"),
    "2A": ("pre", "low", "low"),
    "1": ("pre", "pre", "low"),
    "0": ("pre", "pre", "pre"),
}
_FIRST_YEAR_OF_CODES = 1941
_LAST_YEAR_OF_EARLY_CODES = 1975


@dataclass(frozen=True)
class HeightClass:
    """A type's low-, mid- or high-rise buildings, and the typical one among them. Lists are by `CodeLevel.column`."""

    name: str
    typical_storeys: int
    roof_height_m: float
    period_s: float
    yield_sa_g: list[float]
    ductility: list[float]
    fewest_storeys: int
    most_storeys: int = MAX_STOREYS

    def has(self, storeys: int) -> bool:
        return self.fewest_storeys <= storeys <= self.most_storeys


@dataclass(frozen=True)
class BuildingType:
    """A structural system. data/types.toml explains the fields."""

    name: str
    title: str
    overstrength: float
    kappa: list[float]
    drifts: list[list[float]]
    classes: list[HeightClass]

    @property
    def code_levels(self) -> list[str]:
        """Those that Hazus allows, from the weakest."""
        return [name for name, level in CODE_LEVELS.items() if level.column < len(self.drifts)]


def _table(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("data", name).read_text("utf-8"))


def _building_type(name: str, keys: dict[str, Any]) -> BuildingType:
    classes = [HeightClass(class_name, **values) for class_name, values in keys.pop("classes").items()]
    return BuildingType(name, classes=classes, **keys)


TYPES = {name: _building_type(name, keys) for name, keys in _table("types.toml").items()}
OCCUPANCIES = _table("occupancies.toml")
# A type also goes by the name of each of its height classes, such as C1M.
TYPE_BY_ANY_NAME = TYPES | {height.name: kind for kind in TYPES.values() for height in kind.classes}


def type_title(name: str) -> str:
    """How people name a type, or one of its height classes."""
    title = TYPE_BY_ANY_NAME[name].title
    return title if name in TYPES else f"{title}, {_HEIGHT_TITLES[name[-1]]}"


def classes_named(name: str) -> list[HeightClass]:
    """All the height classes of a type such as C1, or the one of C1M."""
    classes = TYPE_BY_ANY_NAME[name].classes
    return classes if name in TYPES else [height for height in classes if height.name == name]


def usual_occupancy(kind: BuildingType) -> str:
    return _HOMES.get(kind.name, _OFFICES)


def level_of_year(kind: BuildingType, year: int, zone: str) -> str:
    """The code level of a building of this year, as SimCenter's tools assign it."""
    before_codes, early, modern = LEVELS_BY_ZONE[zone]
    if year < _FIRST_YEAR_OF_CODES:
        level = before_codes
    elif year <= _LAST_YEAR_OF_EARLY_CODES:
        level = early
    else:
        level = modern
    if kind.name == "W1" and level == "pre":  # light wood frames do well without a code
        return "moderate" if zone in ("3", "4") else "low"
    return level
