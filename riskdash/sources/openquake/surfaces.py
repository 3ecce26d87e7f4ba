"""NRML's fault surfaces, as meshes of points."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.sources.geometry import FlatMap
from riskdash.sources.openquake.elements import (
    DEEPEST_KM,
    HIGHEST_KM,
    attribute,
    child,
    number,
    positions,
    seismogenic_depths_km,
)
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError

MIN_DIP_DEG = 0.1
_SHORTEST_KM = 1e-3
# Lines with more corners than this between them are resampled evenly, to this many points.
_MAX_CORNERS = 60
_CORNERS = (("topLeft", "topRight"), ("bottomLeft", "bottomRight"))
_NO_POINTS = np.zeros((0, 3))


class Surface(NamedTuple):
    """Its points are lon, lat and depth in km."""

    # down the dip x along the strike x 3. The first row is the top edge, and the surface dips to the right of it.
    mesh: Floats
    # points x 3. The points of a gridded surface, whose mesh is the rectangle that fits them best. Empty for any other.
    grid: Floats = _NO_POINTS


def _map_at(point: Floats) -> FlatMap:
    return FlatMap((float(point[0]), float(point[1])))


def in_km(points: Floats, flat: FlatMap) -> Floats:
    """Points of lon, lat and depth, in an array of any shape, as km east, north and down."""
    rows = points.reshape(-1, 3)
    return np.column_stack([flat.to_km(rows[:, :2].tolist()), rows[:, 2]]).reshape(points.shape)


def _in_degrees(mesh_km: Floats, flat: FlatMap) -> Floats:
    rows = mesh_km.reshape(-1, 3)
    return np.column_stack([flat.from_km(rows[:, :2]), rows[:, 2]]).reshape(mesh_km.shape)


def _finished(mesh_km: Floats, flat: FlatMap, tag: str) -> Surface:
    """The surface of a mesh, turned if need be so that it starts at the top and dips to the right."""
    if mesh_km[0, :, 2].mean() > mesh_km[-1, :, 2].mean():
        mesh_km = mesh_km[::-1]
    along = np.diff(mesh_km, axis=1)[:-1]
    down = np.diff(mesh_km, axis=0)[:, :-1]
    normals = np.cross(down, along)
    if np.linalg.norm(normals, axis=2).sum() < _SHORTEST_KM**2:
        raise InputError(tag, "has no area")
    # A vertical surface keeps the direction that it was given in.
    if normals[..., 2].sum() < -math.radians(MIN_DIP_DEG) * np.linalg.norm(normals, axis=2).sum():
        mesh_km = mesh_km[:, ::-1]
    return Surface(_in_degrees(mesh_km, flat))


def _simple(geometry: Element) -> Surface:
    """The trace is at the ground's surface. All of it dips one way, at right angles to its mean strike."""
    trace = positions(geometry)
    depths_km = seismogenic_depths_km(geometry)
    dip = math.radians(number(geometry, "dip", MIN_DIP_DEG, 90))
    flat = _map_at(trace[len(trace) // 2])
    trace_km = np.column_stack([flat.to_km(trace.tolist()), np.zeros(len(trace))])
    east, north, _ = trace_km[-1] - trace_km[0]
    length_km = math.hypot(east, north)
    if length_km < _SHORTEST_KM:
        raise InputError("posList", "has no length: it ends where it starts")
    run = 1 / math.tan(dip) / length_km
    for_each_km_down = np.array([north * run, -east * run, 1])
    return _finished(np.array([trace_km + depth * for_each_km_down for depth in depths_km]), flat, geometry.tag)


def _joined(parts: list[Element], tag: str) -> tuple[Floats, FlatMap]:
    """Lines as the rows of a mesh in km, with their points at the same fractions of their lengths."""
    lines = [positions(part, with_depth=True) for part in parts]
    if len(lines) < 2:
        raise InputError(tag, "needs at least two edges or profiles")
    flat = _map_at(lines[0][0])
    lines_km = [in_km(line, flat) for line in lines]
    fractions = []
    for index, line in enumerate(lines_km):
        before = lines_km[max(index - 1, 0)]
        if (line[-1] - line[0]) @ (before[-1] - before[0]) < 0:
            line = lines_km[index] = line[::-1]
        stations_km = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))])
        if stations_km[-1] < _SHORTEST_KM:
            raise InputError(tag, "has an edge or a profile with no length")
        fractions.append(stations_km / stations_km[-1])
    shared = np.unique(np.concatenate(fractions).round(6))
    if len(shared) > _MAX_CORNERS:
        shared = np.linspace(0, 1, _MAX_CORNERS)
    rows = [[np.interp(shared, own, axis) for axis in line.T] for own, line in zip(fractions, lines_km, strict=True)]
    return np.array(rows).transpose(0, 2, 1), flat


def _complex(geometry: Element) -> Surface:
    edges = [child(geometry, "faultTopEdge"), *geometry.iter("intermediateEdge"), child(geometry, "faultBottomEdge")]
    return _finished(*_joined(edges, geometry.tag), geometry.tag)


def _kite(geometry: Element) -> Surface:
    profiles_km, flat = _joined(list(geometry.iter("profile")), geometry.tag)
    return _finished(profiles_km.transpose(1, 0, 2), flat, geometry.tag)


def _planar(geometry: Element) -> Surface:
    def corner(tag: str) -> list[float]:
        point = child(geometry, tag)
        depth_km = attribute(point, "depth", HIGHEST_KM, DEEPEST_KM)
        return [attribute(point, "lon", -360, 360), attribute(point, "lat", -90, 90), depth_km]

    mesh = np.array([[corner(tag) for tag in edge] for edge in _CORNERS])
    flat = _map_at(mesh[0, 0])
    return _finished(in_km(mesh, flat), flat, geometry.tag)


def _gridded(geometry: Element) -> Surface:
    grid = positions(geometry, with_depth=True)
    flat = _map_at(grid[0])
    grid_km = in_km(grid, flat)
    centre = grid_km.mean(axis=0)
    offsets = grid_km - centre
    normal = np.linalg.eigh(offsets.T @ offsets).eigenvectors[:, 0]
    azimuth = math.atan2(normal[1], -normal[0])
    strike = np.array([math.sin(azimuth), math.cos(azimuth), 0])
    down_dip = np.cross(normal, strike)

    def ends(direction: Floats) -> Floats:
        reach_km = offsets @ direction
        return np.outer([reach_km.min() - _SHORTEST_KM, reach_km.max() + _SHORTEST_KM], direction)

    rectangle_km = centre + ends(down_dip)[:, None] + ends(strike)
    return Surface(_finished(rectangle_km, flat, geometry.tag).mesh, grid)


_READERS = {
    "simpleFaultGeometry": _simple,
    "complexFaultGeometry": _complex,
    "kiteSurface": _kite,
    "planarSurface": _planar,
    "griddedSurface": _gridded,
}


def surfaces_of(holder: Element) -> list[Surface]:
    """Those of a source or of a rupture."""
    surfaces = [_READERS[element.tag](element) for element in holder.iter() if element.tag in _READERS]
    if not surfaces:
        raise InputError("", f"has no surface: none of {', '.join(_READERS)}")
    return surfaces
