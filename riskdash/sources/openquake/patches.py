"""Distances from a site to patches of a meshed surface. Points are km east, north and down from the site."""

import math

import numpy as np
from numba import njit

from riskdash.support.arrays import KERNEL, TINY, Floats

PATCH_COLUMNS = ("rrup_km", "rjb_km", "rx_km", "ry0_km", "top_km", "dip_deg", "width_km", "hypocentre_km", "area_km2")
_COLUMN_COUNT = len(PATCH_COLUMNS)
# A triangle whose area is below about the root of this, in km², is taken for a line.
_FLAT = 1e-14
_Point = tuple[float, float, float]


@njit(**KERNEL)
def _minus(a: _Point, b: _Point) -> _Point:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@njit(**KERNEL)
def _dot(a: _Point, b: _Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(**KERNEL)
def _cross(a: _Point, b: _Point) -> _Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(**KERNEL)
def _between(a: _Point, b: _Point, share: float) -> _Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


@njit(**KERNEL)
def _from_above(a: _Point) -> _Point:
    return a[0], a[1], 0.0


@njit(**KERNEL)
def _squared_to_edge(a: _Point, b: _Point) -> float:
    step = _minus(b, a)
    nearest = _between(a, b, min(max(-_dot(a, step) / (_dot(step, step) + _FLAT), 0.0), 1.0))
    return _dot(nearest, nearest)


@njit(**KERNEL)
def _squared_to_triangle(a: _Point, b: _Point, c: _Point) -> float:
    normal = _cross(_minus(b, a), _minus(c, a))
    size = _dot(normal, normal)
    least_turn = min(_dot(_cross(a, b), normal), _dot(_cross(b, c), normal), _dot(_cross(c, a), normal))
    if size > _FLAT and least_turn >= 0:  # the foot of the perpendicular is inside it
        return _dot(a, normal) ** 2 / size
    return min(_squared_to_edge(a, b), _squared_to_edge(b, c), _squared_to_edge(c, a))


@njit(**KERNEL)
def _in_cell(mesh: Floats, row: int, column: int, down: float, along: float) -> _Point:
    """The point at these fractions of a cell."""
    upper = _between(_node(mesh, row, column), _node(mesh, row, column + 1), along)
    lower = _between(_node(mesh, row + 1, column), _node(mesh, row + 1, column + 1), along)
    return _between(upper, lower, down)


@njit(**KERNEL)
def _node(mesh: Floats, row: int, column: int) -> _Point:
    return mesh[row, column, 0], mesh[row, column, 1], mesh[row, column, 2]


@njit(**KERNEL)
def patch_geometry(mesh: Floats, spans: Floats) -> Floats:
    """A row of PATCH_COLUMNS for each patch. The hypocentre is at its centroid.

    `mesh` is down the dip x along the strike x 3. A row of `spans` has a patch's top, bottom, start and end, as
    fractional indices into the mesh.
    """
    table = np.empty((len(spans), _COLUMN_COUNT))
    for patch in range(len(spans)):
        top, bottom, start, end = spans[patch, 0], spans[patch, 1], spans[patch, 2], spans[patch, 3]
        rrup_squared = rjb_squared = top_edge_squared = top_km = 1e30
        rx_km = area_km2 = dip_sum = depth_sum = width_sum = length_km = strip_km = 0.0
        first = last = _node(mesh, 0, 0)
        for column in range(int(start), math.ceil(end)):
            left = max(start - column, 0.0)
            right = min(end - column, 1.0)
            for row in range(int(top), math.ceil(bottom)):
                upper = max(top - row, 0.0)
                lower = min(bottom - row, 1.0)
                a = _in_cell(mesh, row, column, upper, left)
                b = _in_cell(mesh, row, column, upper, right)
                c = _in_cell(mesh, row, column, lower, right)
                d = _in_cell(mesh, row, column, lower, left)
                for corner in (b, d):
                    rrup_squared = min(rrup_squared, _squared_to_triangle(a, corner, c))
                    seen = _squared_to_triangle(_from_above(a), _from_above(corner), _from_above(c))
                    rjb_squared = min(rjb_squared, seen)

                normal = _cross(_minus(c, a), _minus(d, b))
                cell_km2 = math.sqrt(_dot(normal, normal)) / 2
                area_km2 += cell_km2
                dip_sum += cell_km2 * math.atan2(math.hypot(normal[0], normal[1]), abs(normal[2]))
                depth_sum += cell_km2 * (a[2] + b[2] + c[2] + d[2]) / 4
                top_km = min(top_km, a[2], b[2])
                edge_km = math.hypot(b[0] - a[0], b[1] - a[1])
                down_dip = _minus(_between(d, c, 0.5), _between(a, b, 0.5))
                if row == int(top):
                    strip_km = edge_km
                    length_km += edge_km
                    last = b
                    if column == int(start):
                        first = a
                    # Rx is from the line of the top edge's nearest piece.
                    squared = _squared_to_edge(_from_above(a), _from_above(b))
                    if squared < top_edge_squared and edge_km**2 > _FLAT:
                        top_edge_squared = squared
                        rx_km = (a[1] * b[0] - a[0] * b[1]) / edge_km
                width_sum += strip_km * math.sqrt(_dot(down_dip, down_dip))

        chord = _from_above(_minus(last, first))
        past_the_ends = max(_dot(first, chord), -_dot(last, chord), 0.0)
        table[patch, 0] = math.sqrt(rrup_squared)
        table[patch, 1] = math.sqrt(rjb_squared)
        table[patch, 2] = rx_km
        table[patch, 3] = past_the_ends / math.sqrt(_dot(chord, chord) + _FLAT)
        table[patch, 4] = top_km
        table[patch, 5] = math.degrees(dip_sum / (area_km2 + TINY))
        table[patch, 6] = width_sum / (length_km + TINY)
        table[patch, 7] = depth_sum / (area_km2 + TINY)
        table[patch, 8] = area_km2
    return table
