"""A map file's features in lon and lat, whatever its format and its coordinate system."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Message

_NOT_POINTS = "its coordinates are not a list of [lon, lat] points"
_NOT_DEGREES = "its coordinates are not [lon, lat] in degrees, and the file states no system that makes them so"
# The ways in which a definition can name a file for PROJ to open.
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|PROJ4_GRIDS|(grids|init|file|model)\s*=(?!@null\s)", re.IGNORECASE)


@dataclass
class Feature:
    """Lines or polygons, as rows of lon and lat, with their properties. `problem` says why there are none."""

    properties: dict[str, Any]
    lines: list[Floats] = field(default_factory=list)
    polygons: list[Floats] = field(default_factory=list)
    has_holes: bool = False
    problem: str = ""


def to_degrees(definition: str, name: str, notes: list[Message]) -> Transformer | None:
    """The conversion from a system, given as WKT or as a code such as EPSG:2193. None if it is WGS 84 already."""
    if _NAMES_A_FILE.search(definition):
        raise InputError(name, "has a coordinate system that relies on another file; save it in WGS 84")
    was_online = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        is_code = re.fullmatch(r"\w+:\w+", definition)
        system = CRS.from_authority(*definition.split(":")) if is_code else CRS.from_wkt(definition)
        if not (system.is_geographic or system.is_projected):
            raise InputError(name, f"is in {shown(system.name)}, which is not a system of map coordinates")
        if system.equals("OGC:CRS84", ignore_axis_order=True):
            return None
        transformer = Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
    except (ProjError, UnicodeError):
        raise InputError(name, f"states a coordinate system that is not known: {shown(definition)}") from None
    finally:
        network.set_network_enabled(was_online)
    notes.append(f"The coordinates of {name} were converted from {system.name} to WGS 84.")
    return transformer


def feature_of(geometry: Any, properties: Any, transformer: Transformer | None = None) -> Feature:
    """From a geometry and properties in GeoJSON's layout, which the libraries for the other formats give too."""
    named = {str(key).strip(): value for key, value in properties.items()} if isinstance(properties, dict) else {}
    feature = Feature(named)
    try:
        _add_geometry(feature, geometry or {}, transformer)
    except InputError as error:
        return Feature(named, problem=error.problem)
    except (TypeError, ValueError, IndexError, KeyError, AttributeError, OverflowError, RecursionError):
        return Feature(named, problem=_NOT_POINTS)
    if not feature.lines and not feature.polygons:
        feature.problem = "has no points"
    return feature


def _add_geometry(feature: Feature, geometry: Any, transformer: Transformer | None) -> None:
    kind = geometry.get("type")
    coordinates = geometry.get("coordinates") or []
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            if part.get("type") != "Point":  # beside a line, a point only places its label
                _add_geometry(feature, part, transformer)
    elif kind in ("LineString", "MultiLineString"):
        for line in [coordinates] if kind == "LineString" else coordinates:
            feature.lines.append(_in_degrees(line, transformer))
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in [coordinates] if kind == "Polygon" else coordinates:
            feature.polygons.append(_in_degrees(rings[0], transformer))
            feature.has_holes |= len(rings) > 1
    elif kind is None:
        raise InputError("", "has no geometry")
    else:
        raise InputError("", f"its geometry is {shown(kind)}, not a line or a polygon")


def are_degrees(points: Floats) -> bool:
    """Whether every row could be a longitude and a latitude."""
    return bool((np.abs(points) <= (360, 90)).all())


def _in_degrees(line: Any, transformer: Transformer | None) -> Floats:
    if any(isinstance(point, str) or len(point) < 2 or isinstance(point[0], bool) for point in line):
        raise InputError("", _NOT_POINTS)
    points = np.array([point[:2] for point in line], dtype=float)
    if points.ndim != 2 or not np.isfinite(points).all():
        raise InputError("", _NOT_POINTS)
    if transformer is not None:
        system = transformer.source_crs
        if system is not None and system.is_projected and are_degrees(points):
            raise InputError("", f"its coordinates look like degrees, but the file says that they are in {system.name}")
        points = np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist())).round(7)
    if not are_degrees(points):
        raise InputError("", _NOT_DEGREES)
    return points
