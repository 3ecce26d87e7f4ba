"""Positions, flat maps, and the shape of a fault's trace."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from pyproj import Geod

from riskdash.sources.inputs import NO_LENGTH, NOT_DEGREES, Site
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError

# [lon, lat] in degrees, or [x, y] in km in a study on a local map.
MapPoints: TypeAlias = Sequence[Sequence[float]]

_ELLIPSOID: Any = Geod(ellps="WGS84")
_METRES_PER_KM = 1e3
# Two points closer than this are one point.
SAME_POINT_KM = 1e-9


def _lons_and_lats(points: MapPoints) -> tuple[list[float], list[float]]:
    lons, lats = np.array(points, dtype=float).T
    if np.abs(lats).max() > 90 or np.abs(lons).max() > 360:
        raise InputError("", NOT_DEGREES)
    return lons.tolist(), lats.tolist()


@dataclass(frozen=True)
class FlatMap:
    """Azimuthal equidistant map in km: distances from its origin are true, and it has no date line.

    Attributes
    ----------
    origin : (lon, lat), or None for a study that is in km already
    """

    origin: tuple[float, float] | None

    @classmethod
    def around(cls, site: Site) -> "FlatMap":
        """The map that is centred on a site."""
        return Position.of(site).flat_map

    def to_km(self, points: MapPoints) -> Floats:
        """The study's points as rows of km east and north."""
        if self.origin is None:
            return np.array(points, dtype=float)
        lons, lats = _lons_and_lats(points)
        origin_lon, origin_lat = self.origin
        azimuth_deg, _, distance_m = _ELLIPSOID.inv([origin_lon] * len(lons), [origin_lat] * len(lats), lons, lats)
        azimuth = np.radians(azimuth_deg)
        directions = np.column_stack([np.sin(azimuth), np.cos(azimuth)])
        return directions * np.array(distance_m)[:, None] / _METRES_PER_KM

    def from_km(self, points: Floats) -> Floats:
        """Rows of km east and north as the study's points."""
        if self.origin is None:
            return points
        east, north = points.T
        origin_lon, origin_lat = self.origin
        azimuth_deg = np.degrees(np.arctan2(east, north)).tolist()
        distance_m = (np.hypot(east, north) * _METRES_PER_KM).tolist()
        lons, lats, _ = _ELLIPSOID.fwd([origin_lon] * len(east), [origin_lat] * len(north), azimuth_deg, distance_m)
        return np.column_stack([lons, lats])


def site_point(site: Site) -> tuple[float, float]:
    """(lon, lat), or (x_km, y_km) on a local map."""
    if site.is_local:
        return site.x_km or 0.0, site.y_km or 0.0
    return site.lon, site.lat


@dataclass(frozen=True)
class Position:
    """Where a site is, and nothing else about it. Distances depend on this alone."""

    point: tuple[float, float]
    is_local: bool

    @classmethod
    def of(cls, site: Site) -> "Position":
        return cls(site_point(site), site.is_local)

    @property
    def flat_map(self) -> FlatMap:
        return FlatMap(None if self.is_local else self.point)

    def relative_km(self, points: MapPoints) -> Floats:
        """The study's points as rows of km east and north of this position."""
        return self.flat_map.to_km(points) - self.flat_map.to_km([self.point])


@dataclass(frozen=True)
class StraightPieces:
    """The pieces of a trace on a flat map, one to a row, without those that have no length."""

    starts_km: Floats
    directions: Floats  # unit vectors
    lengths_km: Floats

    @classmethod
    def of(cls, trace_km: Floats) -> "StraightPieces":
        steps = np.diff(trace_km, axis=0)
        lengths = np.hypot(*steps.T)
        kept = lengths > SAME_POINT_KM
        if not kept.any():
            raise InputError("", NO_LENGTH)
        return cls(trace_km[:-1][kept], steps[kept] / lengths[kept, None], lengths[kept])


def trace_length_km(trace: MapPoints, is_local: bool) -> float:
    """The length of a trace: along the ellipsoid, or on the plane for a study on a local map."""
    if is_local:
        return float(StraightPieces.of(np.array(trace, dtype=float)).lengths_km.sum())
    length_km = _ELLIPSOID.line_length(*_lons_and_lats(trace)) / _METRES_PER_KM
    if length_km <= SAME_POINT_KM:
        raise InputError("", NO_LENGTH)
    return length_km


def surface_projection(trace_km: Floats, dip_deg: float, width_km: float) -> Floats:
    """The outline of a plane that dips to the right of its trace, seen from above, as rows of km east and north."""
    pieces = StraightPieces.of(trace_km)
    reach_km = width_km * math.cos(math.radians(dip_deg))
    bottom_edge = []
    for start, direction, length in zip(pieces.starts_km, pieces.directions, pieces.lengths_km, strict=True):
        end = start + length * direction
        down_dip = reach_km * np.array([direction[1], -direction[0]])
        bottom_edge += [start + down_dip, end + down_dip]
    return np.concatenate([trace_km, bottom_edge[::-1]])
