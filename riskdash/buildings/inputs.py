"""A building, as the study file declares it."""

from riskdash.buildings import hazus
from riskdash.inputs import Choice, Number, Section, declare
from riskdash.support.errors import InputError

_WITH_A_TYPE = {"type": tuple(hazus.TYPE_BY_ANY_NAME)}


class Building(Section):
    """A Hazus building type. It fills in the structure, the damage states and the losses."""

    type: str | None = declare(
        Choice({name: hazus.type_title(name) for name in hazus.TYPE_BY_ANY_NAME}),
        None,
        "Building type",
        "A Hazus type. It fills in the storeys, the damage states and the repair costs; values that you give win.",
        prominence=1,
    )
    storeys: int | None = declare(
        Number(1, hazus.MAX_STOREYS, whole=True),
        None,
        "Storeys",
        "They decide the height class. Unset: those of the type's typical building, of its lowest class.",
        when=_WITH_A_TYPE,
        prominence=2,
    )
    code_level: str | None = declare(
        Choice({name: level.title for name, level in hazus.CODE_LEVELS.items()}),
        None,
        "Code level",
        "Of seismic design. Unset: from the year, or else moderate (low, for a type that Hazus allows no higher).",
        when=_WITH_A_TYPE,
        rival="year",
        prominence=3,
    )
    year: int | None = declare(
        Number(1000, 2200, whole=True),
        None,
        "Year built",
        "With the seismic zone, in place of the code level. The level changes in 1941 and in 1976.",
        when=_WITH_A_TYPE,
        rival="code_level",
    )
    zone: str = declare(
        Choice({zone: f"Zone {zone}" for zone in hazus.LEVELS_BY_ZONE}),
        "4",
        "Seismic zone",
        "Of the Uniform Building Code, for the year built. Coastal California is in zone 4.",
        when={"is_dated": (True,)},
    )
    occupancy: str | None = declare(
        Choice({name: keys["title"] for name, keys in hazus.OCCUPANCIES.items()}),
        None,
        "Occupancy",
        "Sets the repair costs. Unset: offices, or a home for a wood light frame or a mobile home.",
        when=_WITH_A_TYPE,
        prominence=4,
    )
    floor_area_m2: float = declare(
        Number(1, 1e5, "m²"),
        1000.0,
        "Floor area",
        "Of one floor. It scales masses and forces alike, and so changes no drift.",
        when=_WITH_A_TYPE,
    )
    post_cap_drift: float = declare(
        Number(0.001, 1, is_ratio=True),
        0.08,
        "Assumed post-cap drift",
        "From a storey's peak strength to zero force. Hazus has no falling branch.",
        when=_WITH_A_TYPE,
    )
    residual_ratio: float = declare(
        Number(0, 0.9, is_ratio=True),
        0.2,
        "Assumed residual strength",
        "Over the yield strength. Hazus gives none.",
        when=_WITH_A_TYPE,
    )
    energy_drift: float = declare(
        Number(0.01, 100),
        0.6,
        "Assumed energy capacity",
        "A storey's cyclic energy capacity, over its yield force times its height. Hazus gives none.",
        when=_WITH_A_TYPE,
    )

    @property
    def is_dated(self) -> bool:
        return self.type is not None and self.year is not None

    @property
    def hazus_type(self) -> hazus.BuildingType:
        assert self.type is not None
        return hazus.TYPE_BY_ANY_NAME[self.type]

    @property
    def storey_count(self) -> int:
        assert self.type is not None
        return self.storeys or hazus.classes_named(self.type)[0].typical_storeys

    @property
    def height_class(self) -> hazus.HeightClass:
        return next(height for height in self.hazus_type.classes if height.has(self.storey_count))

    @property
    def level_name(self) -> str:
        """The code level that is given, or that of the year, or the default."""
        if self.code_level is not None:
            return self.code_level
        if self.year is not None:
            return hazus.level_of_year(self.hazus_type, self.year, self.zone)
        return "moderate" if "moderate" in self.hazus_type.code_levels else "low"

    @property
    def level(self) -> hazus.CodeLevel:
        return hazus.CODE_LEVELS[self.level_name]

    @property
    def occupancy_name(self) -> str:
        return self.occupancy or hazus.usual_occupancy(self.hazus_type)

    def check_consistency(self) -> None:
        if self.type is None:
            return
        named = f"{hazus.type_title(self.type).lower()} ({self.type})"
        classes = hazus.classes_named(self.type)
        if not any(height.has(self.storey_count) for height in classes):
            span = f"{classes[0].fewest_storeys} to {classes[-1].most_storeys}"
            raise InputError("storeys", f"Hazus's {named} has {span} storeys, not {self.storeys}")
        if self.level_name not in self.hazus_type.code_levels:
            problem = f"Hazus does not allow {named} at {self.level.title.lower()}, only at pre-code or low code"
            if self.year is None:
                raise InputError("code_level", problem)
            raise InputError("year", f"{self.year} in zone {self.zone} means {self.level.title.lower()}. {problem}")
