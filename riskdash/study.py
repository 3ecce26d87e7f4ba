"""A study: the site, its sources, the motion model, the structure and the solver, put together."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from riskdash.chaos.inputs import Chaos
from riskdash.declare import Nested, Rows, Section, Spec, declare, declare_name, plain
from riskdash.dynamics.inputs import Solver, Structure
from riskdash.errors import InputError, shown, suggest
from riskdash.motions.inputs import FOURIER_MODELS, Motion
from riskdash.motions.stored import pack
from riskdash.risk.inputs import Code, Damage
from riskdash.rules import Number, branches_of
from riskdash.sources.inputs import NOT_DEGREES, Area, Fault, Focus, Ruptures, Scenario, Site

if TYPE_CHECKING:
    from riskdash.files.records import Record

FORMAT = 1
# Whether each key belongs to a site on a local map.
_POSITION = {"site.lon": False, "site.lat": False, "site.x_km": True, "site.y_km": True}


class Study(Section):
    """Everything that a run depends on. Keywords and attributes are the keys of the study file."""

    format: int = declare(Number(1, 1_000_000, whole=True), FORMAT, "Format", "Version of the study file's layout.")
    name: str = declare_name("Untitled", "Shown on the page and in reports.")
    seed: int = declare(Number(0, 2**32, whole=True), 1, "Seed", "The same study and seed give the same numbers.")
    site: Site = declare(Nested(Site), {}, "Site", "Where the structure stands.")
    faults: list[Fault] = declare(Rows(Fault, 500), (), "Faults", "Planar faults.")
    areas: list[Area] = declare(Rows(Area, 100), (), "Areas", "Zones of scattered earthquakes.")
    scenarios: list[Scenario] = declare(Rows(Scenario, 20_000), (), "Scenarios", "Earthquakes given one by one.")
    ruptures: Ruptures = declare(Nested(Ruptures), {}, "Ruptures", "How sources are cut into scenarios.")
    focus: Focus = declare(
        Nested(Focus), {}, "Focus", "The scenario that is shown in detail.", when={"motion.model": FOURIER_MODELS}
    )
    motion: Motion = declare(Nested(Motion), {}, "Ground motion", "How records are made.")
    structure: Structure = declare(Nested(Structure), {}, "Structure", "What is shaken.")
    chaos: Chaos = declare(Nested(Chaos), {}, "Chaos", "The expansion that Galerkin solves on.")
    solver: Solver = declare(Nested(Solver), {}, "Solver", "How the response is found.")
    damage: list[Damage] = declare(Rows(Damage, 50), (), "Damage states", "The events whose yearly rates are the risk.")
    code: Code = declare(Nested(Code), {}, "Code check", "The design code that the frame is checked against.")

    def __init__(self, /, **raw: Any) -> None:
        # Before the other keys, which a newer format may have added to.
        if self._clean("format", raw.get("format", FORMAT)) > FORMAT:
            raise InputError("format", f"is {raw['format']}, but this riskdash reads up to {FORMAT}; upgrade it")
        super().__init__(**raw)

    def _check(self) -> None:
        for key, outline in (("faults", "trace"), ("areas", "polygon")):
            for i, source in enumerate([] if self.site._local else getattr(self, key)):
                if any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in getattr(source, outline)):
                    raise InputError(f"{key}[{i}].{outline}", NOT_DEGREES)
            if getattr(self, key) and not self.site._local and (self.site.lon, self.site.lat) == (0, 0):
                raise InputError("site", f"has no position, which the {key} need: give lon and lat, or x_km and y_km")

    @classmethod
    def load(cls, source: str | os.PathLike[str]) -> "Study":
        """Open a study file, or a preset by its name."""
        from riskdash.files.studies import load

        return load(source)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as TOML, whole or not at all."""
        from riskdash.files.studies import save

        save(self, path)

    def copy(self) -> "Study":
        """An independent copy, checked as a whole."""
        return Study(**self.to_dict())

    def with_records(self, records: Iterable["Record"]) -> "Study":
        """A copy that also holds these accelerograms, as `read_record` gives them."""
        stored = [
            {
                "name": record.name[:400] + f" [{record.channel}]" * (len(record.channels) > 1),
                "dt_s": record.dt_s,
                "data": pack(record.acceleration_m_s2),
            }
            for record in records
        ]
        return self.with_values({"motion.records": [*self.motion.records, *stored]})

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """A copy with some keys changed, as in {"seed": 2, "faults[0].dip_deg": 60}. None unsets a key."""
        data: Any = self.to_dict()
        for path, value in values.items():
            *parents, key = split_path(path)
            spec, holder = spec_at(path), data
            for depth, part in enumerate([*parents, key]):
                if isinstance(part, int) and not (isinstance(holder, list) and part < len(holder)):
                    size = len(holder) if isinstance(holder, list) else 0
                    raise InputError(path, f"there is no entry {part} among {size}; they count from 0")
                if depth < len(parents):
                    holder = holder[part] if isinstance(part, int) else holder.setdefault(part, {})
            if value is None:
                _remove(holder, key)
                continue
            holder[key] = plain(value)
            if spec.rival and isinstance(key, str):
                holder.pop(spec.rival, None)
        return Study(**data)


def _remove(holder: Any, key: str | int) -> None:
    if isinstance(key, int) or key in holder:
        del holder[key]


def split_path(path: str) -> list[Any]:
    """'faults[0].dip_deg' and 'faults.0.dip_deg' both give ['faults', 0, 'dip_deg']."""
    if not re.fullmatch(r"[A-Za-z_]\w*(\.\w+|\[\d+\])*", path, re.ASCII):
        raise InputError(shown(path), "is not a key; write it as section.key or faults[0].key")
    return [int(part) if part.isdecimal() else part for part in re.findall(r"\w+", path)]


def spec_at(path: str) -> Spec:
    section: type[Section] | None = Study
    spec, needs_index = Study._specs["name"], False
    for part in split_path(path):
        if isinstance(part, int):
            needs_index = False
            continue
        if needs_index:
            raise InputError(path, f"say which entry, as in [0].{part}")
        if section is None or part not in section._specs:
            raise InputError(path, f"unknown key '{part}'. {suggest(part, section._specs) if section else ''}".strip())
        spec = section._specs[part]
        section, needs_index = getattr(spec.rule, "section", None), isinstance(spec.rule, Rows)
    return spec


def value_at(study: Study, path: str) -> Any:
    value: Any = study
    for part in split_path(path):
        value = value[part] if isinstance(part, int) else getattr(value, part)
    return value


def applies(study: Study, path: str) -> bool:
    """Whether an input, and each table above it, has any effect with the study's other choices."""
    if _POSITION.get(path, study.site._local) != study.site._local:
        return False
    owner: Any = study
    for part in split_path(path):
        if isinstance(part, str):
            for key, wanted in owner._specs[part].when.items():
                actual = value_at(study, key) if "." in key else getattr(owner, key)
                if not any(value in wanted for value, _ in branches_of(actual)):
                    return False
        owner = owner[part] if isinstance(part, int) else getattr(owner, part)
    return True


def label_of(study: Study, path: str) -> str:
    """A name for an input that tells it from its namesakes, such as 'Calaveras: Dip (°)'."""
    owner: Any = study
    above = []
    for part in split_path(path)[:-1]:
        if isinstance(part, int):
            owner = owner[part]
            above.append(owner.name if "name" in owner._specs else f"{type(owner).__name__} {part + 1}")
        else:
            above += [owner._specs[part].label] if part == "soil" or part.endswith("_field") else []
            owner = getattr(owner, part)
    spec = spec_at(path)
    return ": ".join([*above, spec.label]) + (f" ({spec.unit})" if spec.unit else "")
