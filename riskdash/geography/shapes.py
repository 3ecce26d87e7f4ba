"""Land, lakes and borders, cut to the surroundings of a point and thinned to what a map can show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from riskdash.geography.towns import KM_PER_DEGREE
from riskdash.sources.geometry import FlatMap
from riskdash.support.arrays import Floats

STEP_DEG = 0.002  # of the stored coordinates
POLYGON_LAYERS = ("land", "lakes")
LINE_LAYERS = ("countries", "states")
# Shapes go on this many times as far as the view, for a wide card and for zooming out.
SURROUNDINGS = 4
_FARTHEST_KM = 6000
_MAX_POINTS = 3500
# Points closer than this share of the view's reach are one: about a pixel.
_FINEST_SHARE = 1 / 250
_COARSER = 1.3
# Nearby sites share one cut, whose centre is rounded to about this share of the view's reach.
_CENTRE_SHARE = 0.25
_LONGEST_STEP_DEG = 1.0
_BOX_MARGIN = 1.05


@dataclass(frozen=True)
class _Layer:
    """Shapes as rows of lon and lat. Longitudes run on past the date line, with no jump."""

    shapes: list[Floats]
    lows: Floats
    highs: Floats

    def touching(self, low: Floats, high: Floats) -> Iterator[Floats]:
        """The shapes whose bounds meet a box, each moved by whole turns to the box's longitudes."""
        for turn in np.array([(-360, 0), (0, 0), (360, 0)]):
            meets = (self.lows + turn < high).all(axis=1) & (self.highs + turn > low).all(axis=1)
            yield from (self.shapes[index] + turn for index in np.flatnonzero(meets))


@cache
def _layer(name: str) -> _Layer:
    with files("riskdash.geography").joinpath("data/shapes.npz").open("rb") as file, np.load(file) as arrays:
        points = np.cumsum(arrays[f"{name}_steps"], axis=1).T * STEP_DEG
        counts = arrays[f"{name}_counts"]
    starts = np.cumsum(counts) - counts
    shapes = [points[start : start + count] for start, count in zip(starts.tolist(), counts.tolist(), strict=True)]
    return _Layer(shapes, np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts))


def densified(points: Floats, longest_step: float) -> Floats:
    """The same line, with points added along any longer step."""
    pieces = np.maximum(np.ceil(np.abs(np.diff(points, axis=0)).max(axis=1) / longest_step), 1)
    places = np.concatenate([[0], np.cumsum(pieces)])
    return np.column_stack([np.interp(np.arange(places[-1] + 1), places, column) for column in points.T])


def _clipped_ring(ring: Floats, low: Floats, high: Floats) -> list[Floats]:
    """The part of a polygon in a box, closed, if there is any (Sutherland and Hodgman 1974)."""
    for axis, limit, outward in ((0, low[0], -1), (0, high[0], 1), (1, low[1], -1), (1, high[1], 1)):
        is_inside = outward * (ring[:, axis] - limit) <= 0
        if not is_inside.any():
            return []
        if is_inside.all():
            continue
        before = np.flatnonzero(is_inside != np.roll(is_inside, -1))
        start, end = ring[before], ring[(before + 1) % len(ring)]
        share = (limit - start[:, axis]) / (end[:, axis] - start[:, axis])
        crossings = start + share[:, None] * (end - start)
        ring = np.insert(ring[is_inside], np.cumsum(is_inside)[before], crossings, axis=0)
    return [np.vstack([ring, ring[:1]])]


def clipped_line(line: Floats, low: Floats, high: Floats) -> list[Floats]:
    """The runs of a line's points that are in a box."""
    inside = np.flatnonzero(((line >= low) & (line <= high)).all(axis=1))
    runs = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)
    return [line[run] for run in runs if len(run) > 1]


def box_around(lon: float, lat: float, radius_km: float) -> tuple[Floats, Floats]:
    """The least and the greatest lon and lat of a circle. Round a pole it has every longitude."""
    radius_deg = _BOX_MARGIN * radius_km / KM_PER_DEGREE
    half_width_deg = 180.0
    if abs(lat) + radius_deg < 90:
        half_width_deg = np.degrees(np.arcsin(np.sin(np.radians(radius_deg)) / np.cos(np.radians(lat))))
    low = np.array([lon - half_width_deg, max(lat - radius_deg, -90)])
    return low, np.array([lon + half_width_deg, min(lat + radius_deg, 90)])


def _split_like(points: Floats, shapes: Sequence[Floats]) -> list[Floats]:
    return np.split(points, np.cumsum([len(shape) for shape in shapes])[:-1])


def projected(flat: FlatMap, shapes: Sequence[Floats]) -> list[Floats]:
    """Shapes in degrees, as km on a flat map."""
    if not shapes:
        return []
    points = np.concatenate(shapes)
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    points[:, 1] = points[:, 1].clip(-90, 90)
    return _split_like(flat.to_km(points.tolist()), shapes)


def thinned(shape_km: Floats, reach_km: float, share: float) -> Floats:
    """A shape's ends, and its first point in each cell of a grid. The cells grow beyond the view's reach."""
    cells = np.floor(np.arcsinh(shape_km / reach_km) / share)
    is_kept = np.ones(len(shape_km), bool)
    is_kept[1:-1] = (cells[1:-1] != cells[:-2]).any(axis=1)
    return shape_km[is_kept]


def _cut_km(name: str, flat: FlatMap, half_km: float) -> list[Floats]:
    """A layer within a square. It is cut in degrees first, since the far side of the globe has no place on the map."""
    assert flat.origin is not None
    clip = _clipped_ring if name in POLYGON_LAYERS else clipped_line
    low, high = box_around(*flat.origin, np.hypot(half_km, half_km))
    parts = [part for shape in _layer(name).touching(low, high) for part in clip(shape, low, high)]
    parts_km = projected(flat, [densified(part, _LONGEST_STEP_DEG) for part in parts])
    corner_km = np.array([half_km, half_km])
    return [part for shape in parts_km for part in clip(shape, -corner_km, corner_km)]


def surroundings_km(reach_km: float) -> float:
    """Half the side of the square that has shapes in it."""
    return min(SURROUNDINGS * reach_km, _FARTHEST_KM)


@lru_cache(maxsize=32)
def _shapes_in_degrees(lon: float, lat: float, reach_km: float) -> dict[str, list[Floats]]:
    flat = FlatMap((lon, lat))
    half_km = surroundings_km(reach_km)
    layers = {name: _cut_km(name, flat, half_km) for name in (*POLYGON_LAYERS, *LINE_LAYERS)}
    share = _FINEST_SHARE
    while True:
        for name, shapes in layers.items():
            fewest = 4 if name in POLYGON_LAYERS else 2
            thin = [thinned(shape, reach_km, share) for shape in shapes]
            layers[name] = [shape for shape in thin if len(shape) >= fewest]
        if sum(len(shape) for shapes in layers.values() for shape in shapes) <= _MAX_POINTS or share > 1:
            break
        share *= _COARSER
    layers["sea"] = [half_km * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])]
    return {name: _split_like(flat.from_km(np.vstack(shapes)), shapes) for name, shapes in layers.items() if shapes}


def shapes_around(flat: FlatMap, reach_km: float) -> dict[str, list[Floats]]:
    """The geography round the origin of a flat map, in a few thousand points.

    Parameters
    ----------
    flat : FlatMap
    reach_km : float
        From the middle of the view to its edge.

    Returns
    -------
    dict
        Shapes as rows of km east and north: polygons under "sea" (the whole square), "land" and "lakes", and lines
        under "countries" and "states". A layer with nothing nearby is left out.
    """
    assert flat.origin is not None
    step_deg = _CENTRE_SHARE * reach_km / KM_PER_DEGREE
    lon, lat = (round(degrees / step_deg) * step_deg for degrees in flat.origin)
    layers = _shapes_in_degrees((lon + 180) % 360 - 180, min(max(lat, -90), 90), reach_km)
    return {name: projected(flat, shapes) for name, shapes in layers.items()}
