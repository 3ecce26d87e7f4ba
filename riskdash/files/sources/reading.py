"""Telling the formats of fault files apart, and reading one or an archive of them."""

import re
from dataclasses import dataclass, field

from riskdash.files.sources.features import Feature
from riskdash.files.sources.found import LEFT_OUT, Candidate
from riskdash.files.sources.geojson import read_geojson
from riskdash.files.sources.kml import read_kml
from riskdash.files.sources.nrml import read_model, read_nrml
from riskdash.files.sources.shapefiles import SHAPEFILE_MARK, parts_of, read_shapefile
from riskdash.sources.openquake.elements import tag_of
from riskdash.sources.openquake.model_files import is_nrml
from riskdash.support.archives import File, is_archive, is_zip, members
from riskdash.support.errors import InputError, some_of
from riskdash.support.remarks import Message, Remark
from riskdash.support.text_files import decode
from riskdash.support.xml_text import parse_xml

_ONE_PART = "is one part of a shapefile; zip the .shp, .dbf and .prj together, and import the zip"
_SAVE_AS = "save its faults as GeoJSON or as a zipped shapefile"
_REFUSED_BY_MARK = {
    SHAPEFILE_MARK: _ONE_PART,
    b"SQLite format 3\0": f"is a GeoPackage or another SQLite database; {_SAVE_AS}",
    b"fgb\x03": f"is a FlatGeobuf file; {_SAVE_AS}",
}
_REFUSED_BY_ENDING = {
    **dict.fromkeys((".shp", ".shx", ".dbf", ".prj"), _ONE_PART),
    ".gdbtable": f"is part of an Esri geodatabase; {_SAVE_AS}",
}
# An archive of records may hold JSON and XML too, so a member has to show more than a bracket.
_SOURCE_TEXT = re.compile(r'\{.*"(Feature|FeatureCollection|features)"|<(.*<)?(\w+:)?(kml|nrml)\b', re.DOTALL)
_OPENING_BYTES = 8192
_MAX_MEMBERS_NAMED = 5


@dataclass
class Contents:
    """A map file gives features, whose properties have still to be understood. NRML gives sources."""

    features: list[Feature] = field(default_factory=list)
    candidates: list[Candidate] = field(default_factory=list)


def _opening(file: File) -> str:
    try:
        return decode(file.data[:_OPENING_BYTES], file.name).lstrip()
    except InputError:
        return ""


def _refusal(file: File) -> str | None:
    reasons = [reason for mark, reason in _REFUSED_BY_MARK.items() if file.data.startswith(mark)]
    reasons += [reason for ending, reason in _REFUSED_BY_ENDING.items() if file.name.lower().endswith(ending)]
    return reasons[0] if reasons else None


def _holds_sources(member: File) -> bool:
    return member.name.lower().endswith((".shp", ".kml", ".geojson")) or bool(_SOURCE_TEXT.match(_opening(member)))


def is_source_file(file: File) -> bool:
    """Whether it is JSON, XML or a map file, or an archive of faults. It never raises."""
    if not is_zip(file.data):
        return _refusal(file) is not None or _opening(file).startswith(("{", "<"))
    try:
        return is_archive(file.data) and any(_holds_sources(member) or _refusal(member) for member in members(file))
    except InputError:  # damaged or too large: the names inside it still tell what it was
        return re.search(rb"\.(shp|dbf|kml|geojson)", file.data, re.IGNORECASE) is not None


def read_contents(file: File, notes: list[Message]) -> Contents:
    """Everything in a file, or in all the files of an archive."""
    if is_zip(file.data):
        return _read_archive(file, notes)
    if refusal := _refusal(file):
        raise InputError(file.name, refusal)
    return _read_text(file, notes, in_archive=False)


def _read_text(file: File, notes: list[Message], in_archive: bool) -> Contents:
    text = decode(file.data, file.name, notes)
    if not text.lstrip().startswith("<"):
        return Contents(features=read_geojson(text, file.name, notes))
    root = parse_xml(text, file.name)
    if tag_of(root) in ("kml", "Document", "Folder", "Placemark"):
        return Contents(features=read_kml(root, file.name, notes))
    if in_archive and root.find("{*}sourceModel") is None:
        notes.append(f"{file.name} is not a source model, and was left out.")
        return Contents()
    return Contents(candidates=read_nrml(root, file.name))


def _read_archive(archive: File, notes: list[Message]) -> Contents:
    files = members(archive)
    wanted = [file for file in files if _holds_sources(file)]
    if not wanted:
        refused = [f": {file.name} {_refusal(file)}" for file in files if _refusal(file)]
        raise InputError(archive.name, "holds no .shp, GeoJSON, KML or NRML file" + "".join(refused[:1]))
    contents = Contents()
    used = {file.name for file in wanted}
    of_model = {file.name: file.data for file in wanted if is_nrml(file.data)}
    if of_model:
        jobs = {file.name: file.data for file in files if file.name.lower().endswith(".ini")}
        try:
            contents.candidates += read_model(of_model | jobs, notes)
        except InputError as error:
            raise InputError(f"{archive.name}, {error.field}", error.problem) from None
    for file in (file for file in wanted if file.name not in of_model):
        try:
            if file.name.lower().endswith(".shp"):
                parts = parts_of(file, files)
                used.update(part.name for part in parts.values())
                contents.features += read_shapefile(file, parts, notes)
            else:
                own = _read_text(file, notes, in_archive=True)
                contents.features += own.features
                contents.candidates += own.candidates
        except InputError as error:
            raise InputError(f"{archive.name}, {error.field}", error.problem) from None
    if len(wanted) > max(len(of_model), 1):
        names = some_of((file.name for file in wanted), _MAX_MEMBERS_NAMED)
        notes.append(f"The sources of {len(wanted):,} files in {archive.name} are taken together: {names}.")
    if left_out := [file.name for file in files if file.name not in used]:
        names = some_of(left_out, _MAX_MEMBERS_NAMED)
        notes.append(Remark(LEFT_OUT, "Left out of {archive}: {names}.", archive=archive.name, names=names))
    return contents
