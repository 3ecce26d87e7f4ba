"""Whether two faults are one and the same, judged by their planes alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from riskdash.inputs import branches_of
from riskdash.sources.geometry import SAME_POINT_KM, FlatMap, StraightPieces
from riskdash.sources.inputs import Fault
from riskdash.support.arrays import Floats

# Two drawings of one trace lie within this distance of each other, and within this share of its length.
_APART_KM = 1.0
_APART_SHARE_OF_LENGTH = 0.05
# The traces are compared at this many points, of which this share must be close: ends are seldom drawn alike.
_SAMPLES = 40
_CLOSE_SHARE = 0.9
_MAX_ANGLE_BETWEEN_PLANES_DEG = 20
# Of the shorter range of depths. Planes that are stacked one below another are different faults.
_MIN_SHARED_DEPTH = 0.5
_EARTH_RADIUS_KM = 6371.0


def repeated_faults(faults: Sequence[Fault], is_local: bool) -> list[tuple[int, int]]:
    """The pairs of faults whose planes nearly coincide, whatever their names and rates.

    Parameters
    ----------
    faults : sequence of Fault
    is_local : bool
        Whether the traces are in km, and not in degrees.

    Returns
    -------
    list of (int, int)
        Indices into `faults`, the lower first, in rising order.
    """
    if len(faults) < 2:
        return []
    return [(i, j) for i, j in _with_like_extents(faults, is_local) if _coincide(faults[i], faults[j], is_local)]


def distances_to_line_km(points_km: Floats, line_km: Floats) -> Floats:
    """The shortest distance from each point to a line of straight pieces. Both are rows of km east and north."""
    pieces = StraightPieces.of(line_km)
    offsets = points_km[:, None] - pieces.starts_km
    along_km = np.clip((offsets * pieces.directions).sum(axis=2), 0, pieces.lengths_km)
    return np.linalg.norm(offsets - along_km[..., None] * pieces.directions, axis=2).min(axis=1)


def evenly_along(line_km: Floats, count: int) -> Floats:
    """The middles of `count` equal parts of a line."""
    reached_km = np.concatenate([[0], np.hypot(*np.diff(line_km, axis=0).T).cumsum()])
    wanted_km = (np.arange(count) + 0.5) / count * reached_km[-1]
    return np.column_stack([np.interp(wanted_km, reached_km, axis) for axis in line_km.T])


def _with_like_extents(faults: Sequence[Fault], is_local: bool) -> list[tuple[int, int]]:
    """A quick sieve: the pairs whose bounding boxes agree to within a quarter of their size."""
    boxes = []
    for fault in faults:
        points_km = np.array(fault.trace) if is_local else _in_space_km(np.array(fault.trace))
        boxes.append([points_km.min(axis=0), points_km.max(axis=0)])
    corners = np.array(boxes)
    sizes_km = np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1)
    pairs = []
    for first in range(len(faults) - 1):
        differences_km = np.abs(corners[first + 1 :] - corners[first]).max(axis=(1, 2))
        pairs += [(first, first + 1 + int(i)) for i in np.flatnonzero(differences_km <= sizes_km[first] / 4)]
    return pairs


def _in_space_km(points_deg: Floats) -> Floats:
    """From the Earth's centre, where there is no date line."""
    lon, lat = np.radians(points_deg).T
    return _EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _mean(uncertain: Any) -> float:
    return float(sum(value * weight for value, weight in branches_of(uncertain)))


def _normal(fault: Fault, trace_km: Floats) -> Floats:
    """The unit normal of the mean plane: east, north and up."""
    east, north = trace_km[-1] - trace_km[0]
    dip_azimuth = np.arctan2(east, north) + np.pi / 2
    dip = np.radians(_mean(fault.dip_deg))
    return np.array([np.sin(dip) * np.sin(dip_azimuth), np.sin(dip) * np.cos(dip_azimuth), np.cos(dip)])


def _depths_km(fault: Fault) -> tuple[float, float]:
    top_km = _mean(fault.top_km)
    return top_km, top_km + _mean(fault.width_km) * float(np.sin(np.radians(_mean(fault.dip_deg))))


def _coincide(first: Fault, second: Fault, is_local: bool) -> bool:
    flat = FlatMap(None if is_local else (first.trace[0][0], first.trace[0][1]))
    first_km, second_km = flat.to_km(first.trace), flat.to_km(second.trace)
    cosine = abs(_normal(first, first_km) @ _normal(second, second_km))
    if cosine < np.cos(np.radians(_MAX_ANGLE_BETWEEN_PLANES_DEG)):
        return False
    tops_km, bottoms_km = np.array([_depths_km(first), _depths_km(second)]).T
    if bottoms_km.min() - tops_km.max() < _MIN_SHARED_DEPTH * (bottoms_km - tops_km).min():
        return False
    for sampled_km, other_km in ((first_km, second_km), (second_km, first_km)):
        steps_km = np.hypot(*np.diff(other_km, axis=0).T)
        if steps_km.max() <= SAME_POINT_KM:
            return False
        tolerance_km = min(_APART_KM, _APART_SHARE_OF_LENGTH * steps_km.sum())
        if np.mean(distances_to_line_km(evenly_along(sampled_km, _SAMPLES), other_km) <= tolerance_km) < _CLOSE_SHARE:
            return False
    return True
