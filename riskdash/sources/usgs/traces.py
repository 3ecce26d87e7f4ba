"""The lines that show the model's faults on a map."""

from collections.abc import Iterable, Iterator

import numpy as np

from riskdash.sources.installed_model import FaultTrace
from riskdash.sources.usgs.faults import Faults
from riskdash.sources.usgs.meshes import KM_PER_DEGREE, offsets_km
from riskdash.sources.usgs.system import System
from riskdash.support.arrays import Floats

_TOUCHING_DEG = 0.1 / KM_PER_DEGREE
# A line that is nowhere farther than this from a longer one of the same fault adds nothing to the map.
_SAME_LINE_KM = 1.0


def _lines(surfaces: Faults | System, names: tuple[str, ...]) -> Iterator[FaultTrace]:
    """A system's consecutive sections of one fault are joined where they touch."""
    lines = np.split(surfaces.trace_points, surfaces.trace_starts[1:-1])
    stretch = [lines[0]]
    for index in range(1, len(lines) + 1):
        source = surfaces.source[index - 1]
        may_go_on = isinstance(surfaces, System) and index < len(lines) and surfaces.source[index] == source
        if may_go_on and np.abs(lines[index][0] - lines[index - 1][-1]).max() < _TOUCHING_DEG:
            stretch.append(lines[index][1:])
        else:
            yield FaultTrace(names[source], np.concatenate(stretch))
            stretch = lines[index : index + 1]


def distances_to_line_km(points: Floats, line: Floats) -> Floats:
    east_km, north_km = offsets_km(points[:, :1], points[:, 1:], line)
    step_east, step_north = np.diff(east_km), np.diff(north_km)
    east_km, north_km = east_km[:, :-1], north_km[:, :-1]
    step_squared = np.maximum(step_east**2 + step_north**2, 1e-12)
    part = np.clip(-(east_km * step_east + north_km * step_north) / step_squared, 0, 1)
    return np.hypot(east_km + part * step_east, north_km + part * step_north).min(axis=1)


def distinct_traces(all_surfaces: Iterable[Faults | System], names: tuple[str, ...]) -> list[FaultTrace]:
    """Each fault's lines, less those that its other dips and branches repeat."""
    by_name: dict[str, dict[bytes, Floats]] = {}
    for surfaces in all_surfaces:
        for trace in _lines(surfaces, names):
            by_name.setdefault(trace.name, {})[trace.points.tobytes()] = trace.points
    found = []
    for name, lines in by_name.items():
        kept: list[Floats] = []
        for line in sorted(lines.values(), key=lambda line: -np.ptp(line, axis=0).sum()):
            if not any(distances_to_line_km(line, longer).max() < _SAME_LINE_KM for longer in kept):
                kept.append(line)
        found += [FaultTrace(name, line) for line in kept]
    return found
