"""Fault surfaces as meshes of nodes, on the USGS's Earth: distances are flat, and directions are spherical."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskdash.sources.installed_model import Arrays
from riskdash.support.arrays import Floats

EARTH_RADIUS_KM = 6371.0072
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_CRUSTAL_SPACING_KM = 1.0
_INTERFACE_SPACING_KM = 5.0
_LONGEST_TRACE_KM = 5000


def offsets_km(lon: ArrayLike, lat: ArrayLike, points: Floats) -> tuple[Floats, Floats]:
    """How far east and north of lon and lat each point lies. A point's last axis starts with its lon and lat."""
    lons, lats = points[..., 0].astype(float), points[..., 1].astype(float)
    east_km = KM_PER_DEGREE * (lons - lon) * np.cos(np.radians(lats + lat) / 2)
    return east_km, KM_PER_DEGREE * (lats - lat)


def distances_km(lon: ArrayLike, lat: ArrayLike, points: Floats) -> Floats:
    east_km, north_km = offsets_km(lon, lat, points)
    return np.sqrt(east_km**2 + north_km**2)


def azimuth_deg(start: Floats, end: Floats) -> Floats:
    start_lat, end_lat = np.radians(start[..., 1]), np.radians(end[..., 1])
    turn = np.radians(end[..., 0] - start[..., 0])
    north = np.cos(start_lat) * np.sin(end_lat) - np.sin(start_lat) * np.cos(end_lat) * np.cos(turn)
    return np.degrees(np.arctan2(np.sin(turn) * np.cos(end_lat), north))


def _moved(start: Floats, towards_deg: Floats | float, distance_km: Floats) -> tuple[Floats, Floats]:
    """The lon and lat that are reached along a great circle."""
    lat, azimuth, arc = np.radians(start[..., 1]), np.radians(towards_deg), distance_km / EARTH_RADIUS_KM
    sine = np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(azimuth)
    turn = np.arctan2(np.sin(azimuth) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * sine)
    return start[..., 0] + np.degrees(turn), np.degrees(np.arcsin(sine))


def _along_km(trace: Floats) -> Floats:
    """The distance of each point from the first."""
    along_km = np.concatenate([[0], np.cumsum(distances_km(trace[:-1, 0], trace[:-1, 1], trace[1:]))])
    if along_km[-1] > _LONGEST_TRACE_KM:
        raise ValueError(f"the trace from {trace[0, 0]:g}, {trace[0, 1]:g} is {along_km[-1]:,.0f} km long")
    return along_km


def _resampled(trace: Floats, along_km: Floats, steps: int) -> Floats:
    wanted_km = np.arange(steps + 1) * (along_km[-1] / steps)
    return np.column_stack([np.interp(wanted_km, along_km, coordinate) for coordinate in trace.T])


@dataclass(frozen=True)
class Mesh:
    """`nodes` is rows down dip x columns along strike x (lon, lat, depth)."""

    nodes: Floats
    strike_step_km: float
    dip_step_km: float
    dip_deg: float

    @classmethod
    def below(
        cls, trace: Floats, top_km: float, dip_deg: float, width_km: float, towards_deg: float, creeping_km: float = 0
    ) -> "Mesh":
        """The surface that dips from a top edge, less the width at its top that creeps."""
        along_km = _along_km(trace)
        top_edge = _resampled(trace, along_km, math.ceil(along_km[-1] / _CRUSTAL_SPACING_KM))
        dip_steps = math.ceil((width_km - creeping_km) / _CRUSTAL_SPACING_KM)
        dip_step_km = (width_km - creeping_km) / dip_steps
        down_dip_km = creeping_km + dip_step_km * np.arange(dip_steps + 1)[:, None]
        nodes = np.empty((dip_steps + 1, len(top_edge), 3))
        nodes[..., 0], nodes[..., 1] = _moved(top_edge, towards_deg, down_dip_km * math.cos(math.radians(dip_deg)))
        nodes[..., 2] = top_km + down_dip_km * math.sin(math.radians(dip_deg))
        return cls(nodes, along_km[-1] / (len(top_edge) - 1), dip_step_km, dip_deg)

    @classmethod
    def between(cls, upper_trace: Floats, lower_trace: Floats) -> "Mesh":
        """The surface that is ruled between two edges."""
        upper_km, lower_km = _along_km(upper_trace), _along_km(lower_trace)
        length_km = (upper_km[-1] + lower_km[-1]) / 2
        steps = max(round(length_km / _INTERFACE_SPACING_KM), 1)
        upper, lower = _resampled(upper_trace, upper_km, steps), _resampled(lower_trace, lower_km, steps)
        across_km = distances_km(upper[:, 0], upper[:, 1], lower)
        down_km = lower[:, 2] - upper[:, 2]
        width_km = float(np.hypot(across_km, down_km).mean())
        if down_km.mean() <= 0 or width_km > _LONGEST_TRACE_KM:
            raise ValueError("a LowerTrace must lie below its Trace, and beside it")
        dip_steps = max(round(width_km / _INTERFACE_SPACING_KM), 1)
        dip_deg = math.degrees(math.atan2(down_km.mean(), across_km.mean()))
        return cls(np.linspace(upper, lower, dip_steps + 1), length_km / steps, width_km / dip_steps, dip_deg)


def packed(meshes: list[Mesh]) -> Arrays:
    """Many meshes end to end. `shapes` has each one's first node, its rows and its columns."""
    sizes = np.array([mesh.nodes.shape[:2] for mesh in meshes], dtype=np.int64)
    counts = sizes.prod(axis=1)
    return {
        "nodes": np.concatenate([mesh.nodes.reshape(-1, 3) for mesh in meshes], dtype=np.float32),
        "shapes": np.column_stack([np.cumsum(counts) - counts, sizes]),
        "spacing_km": np.array([(mesh.strike_step_km + mesh.dip_step_km) / 2 for mesh in meshes]),
    }


def packed_traces(traces: list[Floats]) -> Arrays:
    """Lines end to end, with the place at which each starts and the last one ends."""
    return {
        "trace_points": np.concatenate(traces)[:, :2],
        "trace_starts": np.cumsum([0, *(len(trace) for trace in traces)]),
    }
