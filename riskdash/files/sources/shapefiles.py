"""Esri shapefiles, read by pyshp from the members of an archive."""

import codecs
import io
import warnings
from typing import Any

from riskdash.files.sources.features import Feature, feature_of, to_degrees
from riskdash.support.archives import File
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message
from riskdash.support.text_files import decode

SHAPEFILE_MARK = (9994).to_bytes(4, "big")
# Where the header gives the file's length, in words of two bytes.
_LENGTH_BYTES = slice(24, 28)


def parts_of(shapes: File, members: list[File]) -> dict[str, File]:
    """The members that belong with a .shp, by their endings in lower case."""
    stem = shapes.name.lower().removesuffix("shp")
    return {file.name.lower().removeprefix(stem): file for file in members if file.name.lower().startswith(stem)}


def read_shapefile(shapes: File, parts: dict[str, File], notes: list[Message]) -> list[Feature]:
    """The features of a .shp, with the properties in its .dbf and the coordinate system in its .prj."""
    if "dbf" not in parts:
        raise InputError(shapes.name, "has no .dbf beside it, which holds its properties; zip all its parts together")
    transformer = None
    if "prj" in parts:
        transformer = to_degrees(decode(parts["prj"].data, parts["prj"].name).strip(), shapes.name, notes)
    else:
        notes.append(f"{shapes.name} has no .prj beside it, so its coordinates are taken for lon and lat on WGS 84.")
    with warnings.catch_warnings():
        # pyshp warns of harmless padding, and of records that it drops, which the counts below reveal.
        warnings.filterwarnings("ignore", module="shapefile")
        geometries = _geometries(shapes)
        rows = _rows(parts["dbf"], parts.get("cpg"))
    if len(rows) != len(geometries):
        raise InputError(shapes.name, f"has {len(geometries):,} shapes, but its .dbf has {len(rows):,} rows")
    kept = [(geometry, row) for geometry, row in zip(geometries, rows, strict=True) if row is not None]
    return [feature_of(geometry, row, transformer) for geometry, row in kept]


def _geometries(shapes: File) -> list[Any]:
    import shapefile

    stated_length = 2 * int.from_bytes(shapes.data[_LENGTH_BYTES], "big")
    if not shapes.data.startswith(SHAPEFILE_MARK) or len(shapes.data) < stated_length:
        raise InputError(shapes.name, "is damaged or cut short")
    try:
        found: list[Any] = list(shapefile.Reader(shp=io.BytesIO(shapes.data[:stated_length])).iterShapes())
        return [None if shape.shapeType == shapefile.NULL else shape.__geo_interface__ for shape in found]
    except Exception:  # pyshp lets the errors of struct and of indexing through
        raise InputError(shapes.name, "is damaged, or holds shapes that are not points, lines or polygons") from None


def _rows(table: File, code_page: File | None) -> list[dict[str, Any] | None]:
    """A row that is marked as deleted is None, which keeps the others beside their shapes."""
    import shapefile

    for encoding in [*_stated_encodings(code_page), "utf-8", "cp1252", "latin-1"]:
        try:
            reader = shapefile.Reader(dbf=io.BytesIO(table.data), encoding=encoding)
            return [None if row is None else row.as_dict() for row in reader.iterRecords(deleted_as_None=True)]
        except Exception:  # pyshp reports a wrong encoding as it does any other damage
            continue
    raise InputError(table.name, "is damaged or cut short")


def _stated_encodings(code_page: File | None) -> list[str]:
    if code_page is None:
        return []
    stated = code_page.data.decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        return [codecs.lookup(f"cp{stated}" if stated.isdigit() else stated).name]
    except (LookupError, ValueError):
        return []
