"""A study: the site, its sources, the motion model, the structure and the solver, put together."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskdash.buildings.filling import Filled, has_type
from riskdash.buildings.inputs import Building
from riskdash.inputs import (
    Nested,
    Number,
    Rows,
    Section,
    Spec,
    branches_of,
    clean_value,
    declare,
    declare_name,
    specs_of,
)
from riskdash.inputs.observing import Watcher
from riskdash.inputs.origins import BUILDING, EXAMPLE, USER, Origin, Traced, origin_changes, saved_origin
from riskdash.inputs.paths import changed_keys, spec_under, split_path, value_at
from riskdash.inputs.section import derived_in, plain, record_derived
from riskdash.inputs.toml_text import parse_toml, to_toml
from riskdash.motions.inputs import Motion
from riskdash.motions.model import SCENARIO_MODELS
from riskdash.motions.saved_records import pack
from riskdash.presets import preset_keys, presets
from riskdash.risk.input_range import InputRange, check_ranges
from riskdash.risk.inputs import Code, Collapse, Damage
from riskdash.risk.loss_inputs import Loss
from riskdash.solvers.base import SOLVERS
from riskdash.solvers.inputs import Chaos, SolverSettings
from riskdash.sources.inputs import NOT_DEGREES, Area, Fault, Focus, InstalledChoice, Ruptures, Scenario, Site
from riskdash.sources.openquake.inputs import OpenQuakeSource
from riskdash.structures.inputs import Structure, structure_model
from riskdash.support.errors import InputError
from riskdash.support.formats import NEWEST_FORMAT, as_saved, with_defaults
from riskdash.support.remarks import Message, Remark
from riskdash.support.text_files import decode, read_bytes, write_whole

if TYPE_CHECKING:
    from riskdash.motions.accelerogram import Record

_LONGEST_RECORD_NAME = 400
# Whether each key belongs to a site on a local map.
_POSITION = {"site.lon": False, "site.lat": False, "site.x_km": True, "site.y_km": True}


class Study(Traced):
    """Everything that a run depends on.

    Its attributes are typed params. Each is checked as it is set, and a bad value raises an `InputError`.

    Parameters
    ----------
    **raw : numbers, text, lists and dicts
        The keys of the study file, which docs/study-file.md lists. A table such as `site` is a dict, and a list of
        tables such as `faults` is a list of dicts. Each key's name ends in its unit, and drift is a ratio. With no
        `format`, the study has the newest, and takes that format's defaults.

    Examples
    --------
    >>> study = Study(site={"vs30_m_s": 400}, scenarios=[{"magnitude": 7, "rrup_km": 20, "annual_rate": 0.002}])
    >>> study.motion.kappa0_s = 0.04
    >>> study.scenarios[0].rrup_km, study.motion.kappa0_s
    (20.0, 0.04)
    """

    format: int = declare(
        Number(1, 1_000_000, whole=True), NEWEST_FORMAT, "Format", "Decides the defaults of the keys that are left out."
    )
    name: str = declare_name("Untitled", "Shown on the page and in reports.")
    seed: int = declare(Number(0, 2**32, whole=True), 1, "Seed", "The same study and seed give the same numbers.")
    site: Site = declare(Nested(Site), {}, "Site", "Where the structure stands.")
    faults: list[Fault] = declare(Rows(Fault, 500), (), "Faults", "Planar faults.")
    areas: list[Area] = declare(Rows(Area, 100), (), "Areas", "Zones of distributed earthquakes.")
    scenarios: list[Scenario] = declare(Rows(Scenario, 20_000), (), "Scenarios", "Earthquakes given one by one.")
    openquake_sources: list[OpenQuakeSource] = declare(
        Rows(OpenQuakeSource, 500), (), "OpenQuake sources", "Sources that are kept in OpenQuake's own NRML."
    )
    source_model: InstalledChoice = declare(
        Nested(InstalledChoice), {}, "Source model", "A national or regional model of the earthquake sources."
    )
    ruptures: Ruptures = declare(Nested(Ruptures), {}, "Ruptures", "How sources are cut into scenarios.")
    focus: Focus = declare(
        Nested(Focus), {}, "Focus", "The scenario that is shown in detail.", when={"motion.model": SCENARIO_MODELS}
    )
    motion: Motion = declare(Nested(Motion), {}, "Ground motion", "How records are made.")
    building: Building = declare(
        Nested(Building),
        {},
        "Building",
        "A Hazus type, which fills in the structure, its damage states and its losses.",
    )
    structure: Structure = declare(Nested(Structure), {}, "Structure", "What is shaken.")
    chaos: Chaos = declare(Nested(Chaos), {}, "Chaos", "The expansion that Galerkin solves on.")
    solver: SolverSettings = declare(Nested(SolverSettings), {}, "Solver", "How the response is found.")
    damage: list[Damage] = declare(Rows(Damage, 50), (), "Damage states", "The events whose yearly rates are the risk.")
    collapse: Collapse = declare(
        Nested(Collapse),
        {},
        "Collapse range",
        "A brittle and a ductile alternative to the frame's loss of strength.",
        when={"structure.material": ("degrading",)},
    )
    loss: Loss = declare(Nested(Loss), {}, "Loss", "What it costs to repair or replace the building.")
    code: Code = declare(Nested(Code), {}, "Code check", "The design code that the frame is checked against.")
    sensitivity: list[InputRange] = declare(
        Rows(InputRange, 1000), (), "Ranges", "Your own low and high of an input, for the tornado."
    )

    def __init__(self, /, **raw: Any) -> None:
        # Before the other keys, which a newer format may have added to.
        format = _readable_format(raw.get("format", NEWEST_FORMAT))
        keys = with_defaults(raw, format)
        keys["building"] = building = clean_value(Study, "building", keys.get("building", {}))
        if building.type is None:
            super().__init__(**keys)
            filled = Filled.as_found(self)
        else:
            filled = Filled.by(building)
            super().__init__(**filled.under(keys))
        record_derived(self, filled)

    def __setattr__(self, key: str, value: Any) -> None:
        if key == "format":
            value = _readable_format(value)
        elif key in specs_of(self) and isinstance(value, Mapping):
            value = with_defaults({key: value}, self.format)[key]
        super().__setattr__(key, value)

    def check_consistency(self) -> None:
        check_ranges(self.sensitivity, Study)
        if self.source_model.name and self.site.is_local:
            raise InputError("source_model.name", "needs the site's longitude and latitude, and not a local map in km")
        if self.openquake_sources and (self.site.is_local or (self.site.lon, self.site.lat) == (0, 0)):
            raise InputError("site", "needs a longitude and a latitude, which the OpenQuake sources are in")
        for key, outline in (("faults", "trace"), ("areas", "polygon")):
            for i, source in enumerate([] if self.site.is_local else getattr(self, key)):
                if any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in getattr(source, outline)):
                    raise InputError(f"{key}[{i}].{outline}", NOT_DEGREES)
            if getattr(self, key) and not self.site.is_local and (self.site.lon, self.site.lat) == (0, 0):
                wording = "has no position, which the {sources} need: give {key[site.lon]} and {key[site.lat]}, or "
                raise InputError(
                    "site", Remark("no_position", wording + "{key[site.x_km]} and {key[site.y_km]}", sources=key)
                )

    @classmethod
    def load(cls, source: str | os.PathLike[str]) -> "Study":
        """Open a study file, or a preset.

        Parameters
        ----------
        source : str or path
            A TOML file, or the name of a preset. A file that states no format is of format 1.

        Returns
        -------
        Study

        Examples
        --------
        >>> Study.load("bay-area").site.vs30_m_s
        620.0
        """
        if _names_a_preset(source):
            return cls(**preset(str(source)).to_dict())
        name = Path(source).name
        notes: list[Message] = []
        text = decode(read_bytes(Path(source)), name, notes)
        for note in notes:
            warnings.warn(str(note), UnicodeWarning, stacklevel=2)
        return cls(**as_saved(parse_toml(text, name)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as TOML, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file. Its folder is made if need be.

        Examples
        --------
        >>> Study(name="Depot").save("depot.toml")
        >>> Study.load("depot.toml").name
        'Depot'
        """
        write_whole(path, to_toml(self.copy().to_dict()))

    def to_dict(self) -> dict[str, Any]:
        """The values as plain data, in the study file's units.

        Returns
        -------
        dict
            Of numbers, text, lists and dicts, by key. Unset keys are left out, and so are those that the building
            fills in.

        Examples
        --------
        >>> study = Study(building={"type": "C1", "storeys": 5}, structure={"damping_ratio": 0.03})
        >>> keys = study.to_dict()["structure"]
        >>> keys["damping_ratio"], "masses_kg" in keys
        (0.03, False)
        """
        keys = super().to_dict()
        return keys if self.building.type is None else filled_in(self).taken_from(keys)

    def copy(self) -> "Study":
        """An independent copy, which is checked as a whole.

        Returns
        -------
        Study

        Examples
        --------
        >>> study = Study()
        >>> study.copy().site.vs30_m_s = 300
        >>> study.site.vs30_m_s
        760.0
        """
        return Study(**self.to_dict())

    def with_records(self, records: Iterable["Record"]) -> "Study":
        """A copy that also holds some accelerograms.

        Parameters
        ----------
        records : iterable of Record
            As `read_record` gives them. They are kept in m/s², in single precision.

        Returns
        -------
        Study

        Examples
        --------
        >>> import numpy, riskdash
        >>> numpy.savetxt("pulse.txt", [0, 0.2, -0.1, 0])
        >>> record = riskdash.read_record("pulse.txt", units="g", dt_s=0.01)
        >>> Study().with_records([record]).motion.records[0].name
        'pulse.txt'
        """
        stored = [
            {
                "name": _stored_name(record),
                "dt_s": record.dt_s,
                "data": pack(record.acceleration_m_s2),
            }
            for record in records
        ]
        return self.with_values({"motion.records": [*self.motion.records, *stored]})

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """A copy with some keys changed.

        Parameters
        ----------
        values : mapping of str to value
            By path, in the key's own unit. None unsets a key, which then has the default of the study's format, or
            removes an entry of a list. A change of `format` changes no other key. A change of `building` fills in
            again whatever you have not set yourself, and a first `building.type` takes the place of the frame.

        Returns
        -------
        Study

        Examples
        --------
        >>> study = Study.load("bay-area").with_values({"faults[0].dip_deg": 60, "faults[1]": None})
        >>> [(fault.name, fault.dip_deg) for fault in study.faults]
        [('San Gregorio', 60.0)]
        """
        return edited(self, values)

    def watch(self, on_edit: Callable[[str], Any]) -> Watcher:
        """Have a function called after every edit of this study, however deep in it the value lies.

        Parameters
        ----------
        on_edit : callable
            It is given the path of the input or the list that was set, on the thread that set it. To add or remove a
            row, reach its list through the study: a list that was taken from it before this call is no longer its own.

        Returns
        -------
        Watcher
            Its `stop()` ends the watch.

        Examples
        --------
        >>> study = Study.load("bay-area")
        >>> watcher = study.watch(print)
        >>> study.faults[1].dip_deg = 80
        faults[1].dip_deg
        >>> watcher.stop()
        """
        return Watcher(self, on_edit)


def has_loss_by_parts(study: Study) -> bool:
    """Whether the study prices the parts of a building that has storeys."""
    return study.loss.has_parts and structure_model(study.structure).has_storeys


def filled_in(study: Study) -> Filled:
    """What the study's building filled in."""
    filled: Filled = derived_in(study)
    return filled


def edited(study: Study, values: Mapping[str, Any], share_the_rest: bool = False) -> Study:
    """As `Study.with_values`. With `share_the_rest`, tables that it leaves alone are shared, and not checked again."""
    soil = study.structure.soil
    if "structure.soil.layers" in values and not soil.layers and soil.material == specs_of(soil)["material"].default:
        # The default law depends on the layers, so it is settled when the first ones come.
        values = {"structure.soil.material": None, **values}
    # A value that is set is the user's, even if it is the same as before.
    keys = changed_keys(study, origin_changes(study, values) | dict(values), share_the_rest)
    if has_type(keys.get("building")):
        keys = filled_in(study).handed_over(keys, kept_paths=values.keys())
    return Study(**{"format": study.format} | keys)


def with_origin(study: Study, paths: Iterable[str], kind: str, source: str) -> Study:
    """A copy in which the values at these paths came from this file or preset."""
    return study.with_values(origin_changes(study, paths, kind, source))


def origin_of(study: Study, path: str) -> Origin:
    """Where the value at a path came from."""
    if study.building.type is not None and filled_in(study).has(path, plain(value_at(study, path))):
        return Origin(BUILDING, study.building.type)
    return saved_origin(study, path) or Origin(USER)


def preset(name: str) -> Study:
    """A preset by its name, with all that it states marked as the example's. This never opens a file of that name."""
    keys = preset_keys(name)
    study = Study(**as_saved(keys))
    return with_origin(study, _stated_paths(study, keys), EXAMPLE, name)


def _stated_paths(section: Section, keys: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, stated in keys.items():
        value = getattr(section, key)
        if isinstance(value, Section) and not (prefix and isinstance(section, Traced)):
            yield from _stated_paths(value, stated, f"{prefix}{key}.")
        elif key in ("faults", "areas") and not prefix:
            for index, row in enumerate(value):
                yield from _stated_paths(row, stated[index], f"{key}[{index}].")
        elif key != "format":
            yield prefix + key


def _readable_format(value: Any) -> int:
    format: int = clean_value(Study, "format", value)
    if format > NEWEST_FORMAT:
        raise InputError("format", f"is {format}, but this riskdash reads up to {NEWEST_FORMAT}; upgrade it")
    return format


def _stored_name(record: "Record") -> str:
    name = record.name[:_LONGEST_RECORD_NAME]
    return f"{name} [{record.channel}]" if len(record.channels) > 1 else name


def _names_a_preset(source: str | os.PathLike[str]) -> bool:
    """A bare word that is no file is taken for a preset, so that a misspelt one gets a suggestion."""
    path = Path(source)
    if not isinstance(source, str) or path.is_file():
        return False
    return source in presets() or (not path.suffix and path.name == source)


def spec_at(path: str) -> Spec:
    """The declaration of the study's key at this path."""
    return spec_under(Study, path)


def applies(study: Study, path: str) -> bool:
    """Whether an input, and each table above it, has any effect with the study's other choices."""
    if _POSITION.get(path, study.site.is_local) != study.site.is_local:
        return False
    owner: Any = study
    for part in split_path(path):
        if isinstance(part, str):
            for key, wanted in specs_of(owner)[part].conditions(part).items():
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
            above.append(owner.name if "name" in specs_of(owner) else f"{type(owner).__name__} {part + 1}")
        else:
            above += [specs_of(owner)[part].label] if part == "soil" or part.endswith("_field") else []
            owner = getattr(owner, part)
    spec = spec_at(path)
    return ": ".join([*above, spec.label]) + (f" ({spec.unit})" if spec.unit else "")


def names_galerkin(study: Study) -> bool:
    """Whether the study asks for that solver itself, so that what it cannot solve needs another method."""
    method = SOLVERS[study.solver.method]
    return method.uses_chaos and method.chooses_between is None
