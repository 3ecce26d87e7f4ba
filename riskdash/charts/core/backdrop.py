"""What lies behind a map's data: sea and land, borders, meridians and parallels, and towns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from riskdash.charts.core.model import BORDER, GRATICULE, LAND, PLACE, SEA, Series
from riskdash.geography.coordinates import lat_text, lon_text
from riskdash.geography.shapes import box_around, clipped_line, projected, shapes_around, surroundings_km
from riskdash.geography.towns import Town, largest_towns, nearest_town
from riskdash.sources.geometry import FlatMap
from riskdash.support.arrays import Floats

# How many letters of a label fit across the view, on a card of half the page.
USUAL_LETTERS_ACROSS = 56
_LINE_IN_LETTERS = 2.6  # a label's height, with some air
_LETTERS_FOR_A_TOWN = 5  # a view has one town for this many letters of its width
_TOWNS_TRIED = 150
_TOWNS_APART_IN_LETTERS = 6.5
_TOWN_ANCHORS = ("bottom_left", "bottom_right", "top_left", "top_right")
_GRATICULE_STEPS_DEG = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60)
_LETTERS_FOR_A_STEP = 13  # the least room between two meridians or parallels
_POINTS_ON_A_LINE = 25
# The degrees are written this share of the way from the middle of the view to its edge.
_EDGE = 0.97


def joined(shapes: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The x and the y of several shapes, with NaN between them."""
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([part for shape in shapes for part in (gap, shape)][1:]).T
    return x, y


@dataclass
class _Labels:
    """Words on a map, none of which covers another or crosses the side of the view."""

    reach_km: float
    letter_km: float

    def __post_init__(self) -> None:
        self.series: list[Series] = []
        self._boxes: list[tuple[float, float, float, float]] = []

    def add(self, text: str, point_km: Floats, anchors: Sequence[str], kind: str) -> bool:
        """Write it with the first anchor that leaves room, and say if there was one."""
        x, y = point_km
        width = (len(text) + 2) * self.letter_km
        height = _LINE_IN_LETTERS * self.letter_km
        for anchor in anchors:
            vertical, horizontal = anchor.split("_")
            left = x - width * {"left": 0, "center": 0.5, "right": 1}[horizontal]
            bottom = y - height * {"bottom": 0, "center": 0.5, "top": 1}[vertical]
            box = (left, bottom, left + width, bottom + height)
            is_cut = any(box[i] < edge < box[i + 2] for i in (0, 1) for edge in (-self.reach_km, self.reach_km))
            if not is_cut and not any(_overlap(box, other) for other in self._boxes):
                self._boxes.append(box)
                self.series.append(Series(text, [x], [y], PLACE, kind, legend=False, texts=[text], anchor=anchor))
                return True
        return False


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _graticule_lines(flat: FlatMap, reach_km: float, axis: int, least_km: float) -> Iterator[tuple[float, Floats]]:
    """Meridians (axis 0) or parallels (axis 1), each with its degrees and its points in km."""
    assert flat.origin is not None
    view_low, view_high = box_around(*flat.origin, reach_km)
    span_deg = (view_high - view_low)[axis]
    step = next((step for step in _GRATICULE_STEPS_DEG if step / span_deg >= least_km / (2 * reach_km)), 90)
    low, high = box_around(*flat.origin, surroundings_km(reach_km))
    is_a_circle = axis == 1 and high[0] - low[0] > 180
    along = np.linspace(low[1 - axis], high[1 - axis], _POINTS_ON_A_LINE * (3 if is_a_circle else 1))
    for degrees in step * np.arange(np.ceil(low[axis] / step), high[axis] / step):
        columns = [np.full(len(along), degrees), along]
        yield float(degrees), projected(flat, [np.column_stack(columns[::-1] if axis else columns)])[0]


def _crossing(line_km: Floats, axis: int, level_km: float) -> Floats | None:
    """Where a line first crosses a level of x (axis 0) or of y (axis 1)."""
    offsets = line_km[:, axis] - level_km
    before = np.flatnonzero(offsets[:-1] * offsets[1:] < 0)
    if not len(before):
        return None
    first = before[0]
    share = offsets[first] / (offsets[first] - offsets[first + 1])
    return line_km[first] + share * (line_km[first + 1] - line_km[first])


def _graticule(flat: FlatMap, reach_km: float, labels: _Labels) -> list[Floats]:
    """Its lines. Meridians are labelled along the top of the view, and parallels down its left side."""
    corner_km = np.full(2, surroundings_km(reach_km))
    lines = []
    for axis, text_of, level_km, anchor in (
        (0, lon_text, _EDGE * reach_km, "top_center"),
        (1, lat_text, -_EDGE * reach_km, "center_left"),
    ):
        for degrees, line_km in _graticule_lines(flat, reach_km, axis, _LETTERS_FOR_A_STEP * labels.letter_km):
            lines += clipped_line(line_km, -corner_km, corner_km)
            point_km = _crossing(line_km, 1 - axis, level_km)
            if point_km is not None and np.abs(point_km).max() < 2 * reach_km:
                labels.add(text_of(degrees), point_km, [anchor], "degrees")
    return lines


def _add_towns(flat: FlatMap, reach_km: float, labels: _Labels, most: int) -> None:
    """A town that the map is centred on, the largest in the view that there is room for, and then those around it."""
    assert flat.origin is not None
    nearest = nearest_town(*flat.origin)
    centre = [nearest] if (nearest.lon, nearest.lat) == flat.origin else []
    tried: set[Town] = set()
    named_km: list[Floats] = []
    for radius_km in (1.2 * reach_km, 2.5 * reach_km):
        candidates = dict.fromkeys([*centre, *largest_towns(*flat.origin, radius_km, _TOWNS_TRIED)])
        towns = [town for town in candidates if town not in tried]
        tried.update(towns)
        points_km = flat.to_km([(town.lon, town.lat) for town in towns]) if towns else np.empty((0, 2))
        count = 0
        for town, point_km in zip(towns, points_km, strict=True):
            is_apart = all(
                math.dist(point_km, other) > _TOWNS_APART_IN_LETTERS * labels.letter_km for other in named_km
            )
            if is_apart and labels.add(town.name, point_km, _TOWN_ANCHORS, "town"):
                named_km.append(point_km)
                count += 1
            if count == most:
                break


@lru_cache(maxsize=32)
def backdrop(flat: FlatMap, reach_km: float, letters_across: int) -> tuple[Series, ...]:
    """As `maps.geography_series`. Every viewer shares the result, so nothing may change it."""
    shapes = shapes_around(flat, reach_km)
    labels = _Labels(reach_km, 2 * reach_km / letters_across)
    shapes["graticule"] = _graticule(flat, reach_km, labels)
    _add_towns(flat, reach_km, labels, letters_across // _LETTERS_FOR_A_TOWN)
    layers = (
        ("sea", "Sea", SEA, "ground", 0),
        ("land", "Land", LAND, "ground", 0.7),
        ("lakes", "Lakes", SEA, "ground", 0.7),
        ("graticule", "Meridians and parallels", GRATICULE, "border", 0.6),
        ("states", "State borders", BORDER, "border", 0.9),
        ("countries", "Country borders", BORDER, "border", 1.6),
    )
    series = [
        Series(label, *joined(shapes[name]), colour, kind, legend=False, width=width)
        for name, label, colour, kind, width in layers
        if shapes.get(name)
    ]
    return (*series, *labels.series)
