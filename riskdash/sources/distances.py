"""The distances from a site to ruptures that float on a fault or lie in an area.

Each function takes points in km from the site. The result is a histogram: an array of quantities x bins of Rrup. Its
first row is the probability that the rupture falls in each bin. Each other row is that probability times the mean of
one quantity in the bin. The last bin catches all that is too far away.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from riskdash.sources.geometry import SAME_POINT_KM, StraightPieces
from riskdash.sources.inputs import Ruptures
from riskdash.support.arrays import KERNEL, Floats
from riskdash.support.errors import InputError

# The rows of a histogram.
PROBABILITY = 0
RRUP = 1
RJB = 2
TOP = 3
DIP = 4
WIDTH = 5
RX = 6
RY0 = 7
HISTOGRAM_ROWS = 8

# However wide the distance bins are, ruptures float in steps no longer than this.
_LONGEST_FLOATING_STEP_KM = 1.0
# The grid that fills a polygon has about this many points across, and between these many along each side of its box.
_MIN_POINTS_ACROSS = 100
_MAX_POINTS_ACROSS = 1000
_MIN_POINTS_ON_A_SIDE = 8
_MAX_POINTS_ON_A_SIDE = 4000
_SMALLEST_POLYGON_KM = 1e-6


@dataclass(frozen=True)
class DistanceBins:
    """Bins of Rrup that are centred on multiples of the step."""

    step_km: float
    count: int

    @classmethod
    def reaching(cls, farthest_km: float, settings: Ruptures) -> "DistanceBins":
        """Enough bins for a source's farthest rupture or the study's largest distance, and one for what is beyond."""
        step_km = settings.distance_step_km
        last_kept = int(min(farthest_km, settings.max_distance_km) / step_km + 0.5)
        return cls(step_km, count=last_kept + 2)


def floating_step_km(distance_step_km: float) -> float:
    """The spacing of a floating rupture's positions, along strike and down dip."""
    return min(distance_step_km / 2, _LONGEST_FLOATING_STEP_KM)


@dataclass(frozen=True)
class Trace:
    """A trace as the site sees it. Each straight piece carries a rectangle that dips to its right."""

    stations_km: Floats  # the distance along the trace to each vertex
    along_km: Floats  # the station of the point nearest to the site, on each piece's line
    across_km: Floats  # the site's distance to the right of that line
    farthest_km: float

    @classmethod
    def seen_from_origin(cls, trace_km: Floats) -> "Trace":
        pieces = StraightPieces.of(trace_km)
        starts = pieces.starts_km
        directions = pieces.directions
        stations_km = np.concatenate([[0.0], np.cumsum(pieces.lengths_km)])
        return cls(
            stations_km,
            along_km=stations_km[:-1] - np.sum(starts * directions, axis=1),
            across_km=starts[:, 1] * directions[:, 0] - starts[:, 0] * directions[:, 1],
            farthest_km=float(np.hypot(*trace_km.T).max()),
        )

    @property
    def length_km(self) -> float:
        """On the site's map, which stretches a trace by under 0.1% within 400 km."""
        return float(self.stations_km[-1])


@njit(**KERNEL)
def _strike_coordinates(
    stations_km: Floats, along_km: Floats, across_km: Floats, first_piece: int, end_piece: int, start: float, end: float
) -> tuple[float, float]:
    """The site's station and its distance to the right, as the stretch of trace from `start` to `end` sees them.

    These are the generalised coordinates GC2 of Spudich and Chiou (2015): the mean of each piece's own, weighted by
    the integral of 1 / distance² along the piece. They change smoothly around a bend.
    """
    total_weight = 0.0
    along_sum = 0.0
    across_sum = 0.0
    for piece in range(first_piece, end_piece):
        behind = max(start, stations_km[piece]) - along_km[piece]
        ahead = min(end, stations_km[piece + 1]) - along_km[piece]
        offset = max(abs(across_km[piece]), SAME_POINT_KM)
        subtended_angle = math.atan2(offset * (ahead - behind), offset**2 + ahead * behind)
        weight = subtended_angle / offset
        total_weight += weight
        along_sum += weight * along_km[piece]
        across_sum += weight * across_km[piece]
    return along_sum / total_weight, across_sum / total_weight


@njit(**KERNEL)
def floating_histogram(
    stations_km: Floats,
    along_km: Floats,
    across_km: Floats,
    start_km: float,
    end_km: float,
    dip_rad: float,
    top_km: float,
    width_km: float,
    sizes: Floats,
    spacing_km: float,
    step_km: float,
    bin_count: int,
) -> Floats:
    """The histogram of a rupture that is placed uniformly along strike and down dip.

    The first three arrays are those of a `Trace`, and the rupture floats between the stations `start_km` and `end_km`,
    at positions `spacing_km` apart. The dip, the top and the width are the fault's. A row of `sizes` has the rupture's
    length and width in km, and the probability of that size. The step and the count are the `DistanceBins`'.
    """
    histogram = np.zeros((HISTOGRAM_ROWS, bin_count))
    cos_dip = math.cos(dip_rad)
    sin_dip = math.sin(dip_rad)
    piece_count = len(along_km)
    strike_gap_squared = np.empty(piece_count)
    for rupture_length, rupture_width, probability in sizes:
        room_along = end_km - start_km - rupture_length
        room_down = width_km - rupture_width
        count_along = max(1, math.ceil(room_along / spacing_km))
        count_down = max(1, math.ceil(room_down / spacing_km))
        share = probability / (count_along * count_down)
        for i in range(count_along):
            rupture_start = start_km + room_along * (i + 0.5) / count_along
            rupture_end = rupture_start + rupture_length

            # The pieces that the rupture covers, and how far along strike the site is from its part of each.
            first_piece = np.searchsorted(stations_km, rupture_start + SAME_POINT_KM) - 1
            first_piece = min(max(first_piece, 0), piece_count - 1)
            end_piece = np.searchsorted(stations_km, rupture_end - SAME_POINT_KM)
            end_piece = min(max(end_piece, first_piece + 1), piece_count)
            for piece in range(first_piece, end_piece):
                part_start = max(rupture_start, stations_km[piece])
                part_end = min(rupture_end, stations_km[piece + 1])
                strike_gap_squared[piece] = max(part_start - along_km[piece], along_km[piece] - part_end, 0.0) ** 2
            site_station, site_across = _strike_coordinates(
                stations_km, along_km, across_km, first_piece, end_piece, rupture_start, rupture_end
            )
            ry0 = max(rupture_start - site_station, site_station - rupture_end, 0.0)

            for j in range(count_down):
                # The rupture's edges, measured down the dip from the top of the fault.
                upper = room_down * (j + 0.5) / count_down
                lower = upper + rupture_width
                rrup_squared = np.inf
                rjb_squared = np.inf
                for piece in range(first_piece, end_piece):
                    across = across_km[piece]
                    site_down_dip = across * cos_dip - top_km * sin_dip
                    site_off_plane = across * sin_dip + top_km * cos_dip
                    dip_gap = max(upper - site_down_dip, site_down_dip - lower, 0.0)
                    surface_gap = max(upper * cos_dip - across, across - lower * cos_dip, 0.0)
                    rrup_squared = min(rrup_squared, strike_gap_squared[piece] + dip_gap**2 + site_off_plane**2)
                    rjb_squared = min(rjb_squared, strike_gap_squared[piece] + surface_gap**2)
                rrup = math.sqrt(rrup_squared)
                column = min(int(rrup / step_km + 0.5), bin_count - 1)
                histogram[PROBABILITY, column] += share
                histogram[RRUP, column] += share * rrup
                histogram[RJB, column] += share * math.sqrt(rjb_squared)
                histogram[TOP, column] += share * (top_km + upper * sin_dip)
                histogram[WIDTH, column] += share * rupture_width
                histogram[RX, column] += share * (site_across - upper * cos_dip)
                histogram[RY0, column] += share * ry0
    for column in range(bin_count):  # as one assignment of a row, this would take seconds to compile
        histogram[DIP, column] = math.degrees(dip_rad) * histogram[PROBABILITY, column]
    return histogram


def epicentral_distances(polygon_km: Floats, step_km: float) -> Floats:
    """Distances in km to points that fill a polygon evenly, about half a distance step apart."""
    corner = polygon_km.min(axis=0)
    extent = np.ptp(polygon_km, axis=0)
    size_km = math.sqrt(extent.prod())
    if size_km < _SMALLEST_POLYGON_KM:
        raise InputError("", "encloses no area")
    spacing_km = float(np.clip(step_km / 2, size_km / _MAX_POINTS_ACROSS, size_km / _MIN_POINTS_ACROSS))
    counts = np.ceil(extent / spacing_km).clip(_MIN_POINTS_ON_A_SIDE, _MAX_POINTS_ON_A_SIDE)
    grid_x = corner[0] + (np.arange(counts[0]) + 0.5) * extent[0] / counts[0]
    grid_y = corner[1] + (np.arange(counts[1]) + 0.5) * extent[1] / counts[1]

    start_x, start_y = polygon_km.T
    end_x, end_y = np.roll(polygon_km, -1, axis=0).T
    rows = []
    for y in grid_y:
        # A point is inside if an odd number of edges cross its row to its left.
        crosses = (start_y <= y) != (end_y <= y)
        run = (end_x - start_x)[crosses]
        rise = (end_y - start_y)[crosses]
        crossings = np.sort(start_x[crosses] + (y - start_y[crosses]) * run / rise)
        inside = np.searchsorted(crossings, grid_x) % 2 == 1
        rows.append(np.hypot(grid_x[inside], y))
    distances = np.concatenate(rows)
    if not distances.size:
        raise InputError("", "encloses no area")
    return distances


def point_histogram(epicentral_km: Floats, depth_km: float, bins: DistanceBins) -> Floats:
    """The histogram of a point rupture at one depth, which is equally likely at each of these distances.

    A point has no width and no hanging wall. It has no dip either, so that row is NaN.
    """
    rrup_km = np.hypot(epicentral_km, depth_km)
    column = np.minimum((rrup_km / bins.step_km + 0.5).astype(np.int64), bins.count - 1)
    histogram = np.zeros((HISTOGRAM_ROWS, bins.count))
    histogram[PROBABILITY] = np.bincount(column, minlength=bins.count)
    histogram[RRUP] = np.bincount(column, rrup_km, bins.count)
    histogram[RJB] = np.bincount(column, epicentral_km, bins.count)
    histogram[TOP] = depth_km * histogram[PROBABILITY]
    histogram[DIP] = np.nan
    histogram[RX] = -histogram[RJB]
    return histogram / len(rrup_km)
