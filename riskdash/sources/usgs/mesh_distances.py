"""Distances from a site to ruptures that are rectangles of a mesh's nodes."""

import math

import numba
import numpy as np

from riskdash.sources.usgs.meshes import KM_PER_DEGREE
from riskdash.support.arrays import KERNEL, TINY, Floats, Integers

# The columns of a patch: a rectangle of nodes that takes every place along its mesh's strike.
MESH, FIRST_ROW, ROWS, COLUMNS = range(4)
# Far from the site, a patch's places are sampled at this share of the mesh's distance, and not at every node.
_STEP_OVER_DISTANCE = 0.03
_RADIANS_PER_DEGREE = math.pi / 180


def patch_distances(
    lon: float, lat: float, nodes: Floats, shapes: Integers, spacing_km: Floats, patches: Integers
) -> tuple[Integers, Floats, Floats, Floats, Floats]:
    """Each place of each patch: the patch's index, the place's share of its rate, and Rrup, Rjb and Rx in km.

    `nodes`, `shapes` and `spacing_km` are those of `meshes.packed`. The patches of one mesh should be consecutive.
    """
    most = int((shapes[patches[:, MESH], 2] - patches[:, COLUMNS] + 1).sum())
    found = np.empty((most, 5))
    room = shapes[:, 1:].max(axis=0)
    scratch = np.empty((4, *room)), np.empty((2, room[1]))
    count = _fill(float(lon), float(lat), nodes, shapes, spacing_km, patches, *scratch, found)
    patch, share, rrup_km, rjb_km, rx_km = found[:count].T
    return patch.astype(int), share, rrup_km, rjb_km, rx_km


@numba.njit(**KERNEL)
def _fill(
    lon: float,
    lat: float,
    nodes: Floats,
    shapes: Integers,
    spacing_km: Floats,
    patches: Integers,
    of_nodes: Floats,
    of_columns: Floats,
    found: Floats,
) -> int:
    east, north, flat_squared, slant_squared = of_nodes[0], of_nodes[1], of_nodes[2], of_nodes[3]
    count = 0
    mesh = -1
    stride = 1.0
    for index in range(len(patches)):
        if patches[index, MESH] != mesh:
            mesh = patches[index, MESH]
            nearest_squared = 1 / TINY
            for row in range(shapes[mesh, 1]):
                for column in range(shapes[mesh, 2]):
                    node = shapes[mesh, 0] + row * shapes[mesh, 2] + column
                    shrinking = math.cos(_RADIANS_PER_DEGREE * (nodes[node, 1] + lat) / 2)
                    east[row, column] = KM_PER_DEGREE * (nodes[node, 0] - lon) * shrinking
                    north[row, column] = KM_PER_DEGREE * (nodes[node, 1] - lat)
                    flat_squared[row, column] = east[row, column] ** 2 + north[row, column] ** 2
                    slant_squared[row, column] = flat_squared[row, column] + nodes[node, 2] ** 2
                    nearest_squared = min(nearest_squared, flat_squared[row, column])
            stride = max(_STEP_OVER_DISTANCE * math.sqrt(nearest_squared) / spacing_km[mesh], 1.0)

        top = patches[index, FIRST_ROW]
        bottom = top + patches[index, ROWS] - 1
        for column in range(shapes[mesh, 2]):
            of_columns[0, column] = slant_squared[top, column]
            of_columns[1, column] = flat_squared[top, column]
        for row in range(top + 1, bottom + 1):
            for column in range(shapes[mesh, 2]):
                of_columns[0, column] = min(of_columns[0, column], slant_squared[row, column])
                of_columns[1, column] = min(of_columns[1, column], flat_squared[row, column])

        places = shapes[mesh, 2] - patches[index, COLUMNS] + 1
        samples = math.ceil(places / stride)
        for sample in range(samples):
            first = int((sample + 0.5) * places / samples)
            last = first + patches[index, COLUMNS] - 1
            rrup_squared = of_columns[0, first]
            rjb_squared = of_columns[1, first]
            for column in range(first + 1, last + 1):
                rrup_squared = min(rrup_squared, of_columns[0, column])
                rjb_squared = min(rjb_squared, of_columns[1, column])
            if rjb_squared < spacing_km[mesh] ** 2 and _is_over(east, north, top, bottom, first, last):
                rjb_squared = 0.0
            found[count, 0] = index
            found[count, 1] = 1 / samples
            found[count, 2] = math.sqrt(rrup_squared)
            found[count, 3] = math.sqrt(rjb_squared)
            found[count, 4] = _rx_km(east, north, top, first, last)
            count += 1
    return count


@numba.njit(**KERNEL)
def _crosses(start_x: float, start_y: float, end_x: float, end_y: float) -> bool:
    """Whether a segment crosses the ray from the origin along the positive x axis."""
    if (start_y > 0) == (end_y > 0):
        return False
    return start_x - start_y * (end_x - start_x) / (end_y - start_y) > 0


@numba.njit(**KERNEL)
def _is_over(east: Floats, north: Floats, top: int, bottom: int, first: int, last: int) -> bool:
    """Whether the site is inside the outline: a ray from it then crosses the four edges an odd number of times."""
    crossings = 0
    for row in (top, bottom):
        for column in range(first, last):
            crossings += _crosses(east[row, column], north[row, column], east[row, column + 1], north[row, column + 1])
    for column in (first, last):
        crossings += _crosses(east[top, column], north[top, column], east[bottom, column], north[bottom, column])
    return crossings % 2 == 1


@numba.njit(**KERNEL)
def _rx_km(east: Floats, north: Floats, top: int, first: int, last: int) -> float:
    """The distance to the top edge, lengthened at both ends along its strike. It is positive on the right."""
    strike_east = east[top, last] - east[top, first]
    strike_north = north[top, last] - north[top, first]
    length_km = math.sqrt(strike_east**2 + strike_north**2) + TINY
    strike_east /= length_km
    strike_north /= length_km

    # With the site at the origin, y runs along the strike, and x to the right of it.
    start_x = east[top, first] * strike_north - north[top, first] * strike_east
    start_y = east[top, first] * strike_east + north[top, first] * strike_north
    least_squared = start_x**2 + min(start_y, 0.0) ** 2
    crossings = int(start_y > 0 and start_x > 0)
    for column in range(first + 1, last + 1):
        end_x = east[top, column] * strike_north - north[top, column] * strike_east
        end_y = east[top, column] * strike_east + north[top, column] * strike_north
        step_x = end_x - start_x
        step_y = end_y - start_y
        part = min(max(-(start_x * step_x + start_y * step_y) / (step_x**2 + step_y**2 + TINY), 0.0), 1.0)
        least_squared = min(least_squared, (start_x + part * step_x) ** 2 + (start_y + part * step_y) ** 2)
        crossings += _crosses(start_x, start_y, end_x, end_y)
        start_x = end_x
        start_y = end_y
    least_squared = min(least_squared, start_x**2 + max(start_y, 0.0) ** 2)
    crossings += int(start_y <= 0 and start_x > 0)
    return math.sqrt(least_squared) * (1 - 2 * (crossings % 2))
