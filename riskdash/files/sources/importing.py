"""Bringing a file's faults and areas into a study."""

from dataclasses import dataclass, field
from typing import Any

from riskdash.files.choices import FAULT_ROLES, Choices
from riskdash.files.sources.building import candidates_of
from riskdash.files.sources.found import LEFT_OUT, FoundSources, SourceRemark, summarised
from riskdash.files.sources.nrml import HOW_TO_INSTALL
from riskdash.files.sources.reach import distance_km, has_position, most_sources, within_reach
from riskdash.files.sources.reading import is_source_file, read_contents
from riskdash.files.sources.spellings import Spellings
from riskdash.inputs.origins import ASSUMPTION, FILE
from riskdash.sources.geometry import FlatMap
from riskdash.sources.inputs import Area, Fault
from riskdash.sources.models.openquake import packed
from riskdash.sources.openquake.inputs import OpenQuakeSource
from riskdash.sources.openquake.model import OpenQuakeModel
from riskdash.sources.sameness import repeated_faults
from riskdash.study import Study, with_origin
from riskdash.support.archives import File
from riskdash.support.errors import InputError, counted, some_of
from riskdash.support.remarks import Message, Remark, of_kind

__all__ = ["NoUsableSource", "SourceImport", "import_sources", "is_source_file"]

_MAX_PROPERTIES_NAMED = 40
_MAX_NRML_CHARACTERS = 3_000_000  # in a whole study, which is copied at each change


@dataclass(frozen=True)
class SourceImport:
    """A changed copy of a study, and what was understood of the file."""

    study: Study
    notes: list[Message]  # What was read, assumed and left out.
    warnings: list[Message]  # What may make the results wrong.
    # faults, areas, openquake_sources: Those that were added.
    faults: list[Fault]
    areas: list[Area]
    properties: tuple[str, ...]  # Every property name in the file.
    mapped: dict[str, str]  # For each of `FAULT_ROLES` that a property gave, the name of that property.
    openquake_sources: list[OpenQuakeSource] = field(default_factory=list)


class NoUsableSource(InputError):
    """A file was read, but none of it can be used as it stands. A choice among its `properties` may mend that."""

    properties: tuple[str, ...] = ()


def import_sources(study: Study, file: File, choices: Choices) -> SourceImport:
    """Add a file's faults and areas to a copy of a study.

    The file is GeoJSON, KML, KMZ or NRML, or a zip of those or of a shapefile. Of the choices, only `properties` is
    read. It raises an InputError if nothing in the file can be used, or if the study cannot hold it.
    """
    notes: list[Message] = []
    contents = read_contents(file, notes)
    if study.site.is_local:
        raise InputError(
            "site",
            "is on a local map in km, and this file is in degrees; give the site its longitude and latitude first",
        )
    spellings = Spellings((name for feature in contents.features for name in feature.properties), choices.properties)
    candidates = contents.candidates + candidates_of(contents.features, spellings)
    entries = within_reach(candidates, study, file.name, notes)
    skipped = summarised([remark for entry in entries for remark in entry.skipped])
    if not any(entry.sources for entry in entries):
        left_out = [str(note) for note in of_kind(notes, LEFT_OUT)]
        reasons = " ".join(skipped + left_out + _on_properties(spellings.unknown))
        error = NoUsableSource(file.name, f"holds no source that can be used. {reasons}".strip())
        error.properties = spellings.properties
        raise error

    added = _without_repeats(entries, study)
    _check_room(added, study, file.name)
    of_features = f", which holds {counted(len(contents.features), 'feature')}" if contents.features else ""
    if len(contents.features) == len(added.sources):
        of_features = ""
    amounts = f"{counted(len(added.faults), 'fault')} and {counted(len(added.areas), 'area')}"
    if added.openquake_sources:
        others = counted(len(added.openquake_sources), "OpenQuake source")
        amounts = f"{amounts}, and {others}," if added.faults or added.areas else others
    notes.insert(0, f"Read {amounts} from {file.name}{of_features}.")
    mapped = {role: spellings.first_used[role] for role in FAULT_ROLES if role in spellings.first_used}
    if mapped:
        taken = ", ".join(f"{role.replace('_', ' ')} from {name}" for role, name in mapped.items())
        notes.append(f"Took {taken}.")
    notes += [f"Not used: {text}" for text in skipped]
    notes += [f"Assumed for {text}" for text in summarised(added.assumed)]
    notes += _on_properties([name for name in spellings.properties if name not in spellings.used])

    values: dict[str, Any] = {"faults": study.faults + added.faults, "areas": study.areas + added.areas}
    values["openquake_sources"] = study.openquake_sources + added.openquake_sources
    if not has_position(study) and added.sources:
        lon, lat = _first_point(added)
        values |= {"site.lon": lon, "site.lat": lat}
        notes.append("The site had no position, and was put on the first source. Move it.")
    changed = _with_origins(study.with_values(values), added, file.name)
    warnings: list[Message] = [*summarised(added.doubts)]
    if unusable := sum(len(entry.skipped) for entry in entries):
        warnings.append(
            f"{counted(unusable, 'source')} of {file.name} could not be used, so the hazard may be too low."
        )
    return SourceImport(
        study=changed,
        notes=list(dict.fromkeys(notes)),
        warnings=warnings,
        faults=added.faults,
        areas=added.areas,
        properties=spellings.properties,
        mapped=mapped,
        openquake_sources=added.openquake_sources,
    )


def _with_origins(study: Study, added: FoundSources, name: str) -> Study:
    """The added sources stand last in their lists."""
    paths: dict[str, list[str]] = {FILE: [], ASSUMPTION: []}
    for table in ("faults", "areas", "openquake_sources"):
        sources = getattr(added, table)
        for index, source in enumerate(sources, len(getattr(study, table)) - len(sources)):
            for key in (key for key in source.to_dict() if key not in ("activity", "segmentation")):
                paths[ASSUMPTION if key in added.stand_ins[source] else FILE].append(f"{table}[{index}].{key}")
    for kind, its_paths in paths.items():
        study = with_origin(study, its_paths, kind, name)
    return study


def _first_point(added: FoundSources) -> tuple[float, ...]:
    if added.faults:
        return added.faults[0].trace[0]
    if added.areas:
        return added.areas[0].polygon[0]
    first_shape = OpenQuakeModel(packed(added.openquake_sources[:1])).shapes()[0]
    return tuple(first_shape.points[0].round(6).tolist())


def _on_properties(unused: list[str]) -> list[str]:
    if not unused:
        return []
    return [
        f"Properties that went unused: {some_of(unused, _MAX_PROPERTIES_NAMED)}. "
        f"Any can be mapped to one of {', '.join(FAULT_ROLES)} (on the command line: --property dip=NAME)."
    ]


def _without_repeats(entries: list[FoundSources], study: Study) -> FoundSources:
    """The entries' sources, less those that the study or an earlier entry has already."""
    faults = study.faults + [fault for entry in entries for fault in entry.faults]
    entry_of = [None] * len(study.faults) + [i for i, entry in enumerate(entries) for _ in entry.faults]
    added = FoundSources()
    repeats: set[int] = set()
    for earlier, later in repeated_faults(faults, is_local=False):
        # The strands of one feature have shared its slip, however close they are.
        if entry_of[earlier] == entry_of[later] or repeats & {earlier, later}:
            continue
        first, second = faults[earlier], faults[later]
        has_other_rates = second.magnitudes.rates is not None and _table(first) != _table(second)
        if entry_of[earlier] is None:
            doubt = "it is the same fault as the study's '{other}', and was not added twice"
            repeats.add(later)
        elif has_other_rates:
            # A source model often puts a fault's large and small earthquakes in two sources.
            doubt = "it lies on the plane of '{other}' with other rates, and both count"
        else:
            doubt = "it is the same fault as '{other}' in this file, and was not added twice"
            repeats.add(later)
        added.doubts.append(_repeat(second.name, doubt, first.name))
    added.faults = [fault for i, fault in enumerate(faults) if entry_of[i] is not None and i not in repeats]

    for area in (area for entry in entries for area in entry.areas):
        twins = [other for other in study.areas + added.areas if _is_same_area(area, other)]
        if twins:
            doubt = "it is the same area as '{other}', and was not added twice"
            added.doubts.append(_repeat(area.name, doubt, twins[0].name))
        else:
            added.areas.append(area)

    names_by_text = {source.data: source.name for source in study.openquake_sources}
    for source in (source for entry in entries for source in entry.openquake_sources):
        if source.data in names_by_text:
            doubt = "it is the same source as '{other}', and was not added twice"
            added.doubts.append(_repeat(source.name, doubt, names_by_text[source.data]))
            continue
        added.openquake_sources.append(source)
        # One that has only part of the weight may rightly be on several branches of a logic tree.
        if source.activity == 1:
            names_by_text[source.data] = source.name

    kept = {id(source) for source in added.sources}
    for entry in entries:
        if any(id(source) in kept for source in entry.sources):
            added.assumed += entry.assumed
            added.doubts += entry.doubts
            added.stand_ins |= entry.stand_ins
    return added


def _repeat(name: str, wording: str, other: str) -> SourceRemark:
    return SourceRemark(name, Remark(wording, wording, other=other))


def _table(source: Fault | Area) -> tuple[Any, Any]:
    return source.magnitudes.values, source.magnitudes.rates


def _is_same_area(first: Area, second: Area) -> bool:
    """Zones of different depths or magnitudes may share an outline."""
    is_alike = first.depth_km == second.depth_km and _table(first) == _table(second)
    return is_alike and set(first.polygon) == set(second.polygon)


def _check_room(added: FoundSources, study: Study, name: str) -> None:
    held = study.openquake_sources + added.openquake_sources
    most = most_sources("openquake_sources")
    is_too_large = len(held) > most or sum(len(source.data) for source in held) > _MAX_NRML_CHARACTERS
    if added.openquake_sources and is_too_large:
        raise InputError(
            name,
            f"has {counted(len(added.openquake_sources), 'OpenQuake source')} to add, and a study's limit is {most} "
            f"in all, of {_MAX_NRML_CHARACTERS:,} characters. Install it as a model instead: {HOW_TO_INSTALL}",
        )
    for key in ("faults", "areas"):
        sources = getattr(added, key)
        room = most_sources(key) - len(getattr(study, key))
        if len(sources) <= room:
            continue
        advice = "Give the site its lon and lat first, so that those within reach of it can be chosen"
        if has_position(study):
            flat = FlatMap.around(study.site)
            alone = [FoundSources([one]) if key == "faults" else FoundSources(areas=[one]) for one in sources]
            distances_km = sorted(distance_km(found, flat) for found in alone)
            advice = f"Set ruptures.max_distance_km below {int(distances_km[room])} to take only the nearest"
        raise InputError(
            name, f"has {len(sources):,} {key} to add, and a study's limit is {most_sources(key)} in all. {advice}"
        )
