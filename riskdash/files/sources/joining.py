"""Which pieces of a trace continue one another, and which run side by side."""

import math
from typing import NamedTuple

import numpy as np

from riskdash.sources.geometry import SAME_POINT_KM, FlatMap
from riskdash.sources.sameness import evenly_along
from riskdash.support.arrays import Floats

_JOINS_WITHIN_KM = 5
# Ends this close were drawn as one point, and may turn a corner. Across a gap, the trace must run on fairly straight.
_TOUCHING_KM = 0.1
_SHARPEST_CORNER_DEG = 100
_SHARPEST_TURN_AT_A_GAP_DEG = 60
# Pieces that overlap by more than this share of the shorter are strands.
_MAX_OVERLAP = 0.1
# Strands farther apart than about twice the seismogenic depth are not one zone of slip.
_WIDEST_ZONE_KM = 25
_SAMPLES_ALONG_A_STRAND = 100


class Link(NamedTuple):
    """A piece's place in a chain."""

    piece: int
    is_reversed: bool


def _on_one_map(lines: list[Floats]) -> list[Floats]:
    flat = FlatMap(tuple(lines[0][0]))
    return [flat.to_km(line.tolist()) for line in lines]


def _possible_joints(lines: list[Floats]) -> list[tuple[int, int]]:
    """Pairs of ends that continue one another, the best first. Piece i starts at end 2i and finishes at 2i + 1."""
    ends = np.concatenate([line[[0, -1]] for line in _on_one_map(lines)])
    chords = ends - ends[np.arange(len(ends)) ^ 1]
    lengths_km = np.maximum(np.hypot(*chords.T), SAME_POINT_KM)
    outwards = chords / lengths_km[:, None]
    joints = []
    for end, place in enumerate(ends):
        gaps = ends - place
        gaps_km = np.hypot(*gaps.T)
        turns_deg = np.degrees(np.arccos(np.clip(-outwards @ outwards[end], -1, 1)))
        overlaps_km = np.maximum(-gaps @ outwards[end], (gaps * outwards).sum(axis=1))
        touches = (gaps_km < _TOUCHING_KM) & (turns_deg <= _SHARPEST_CORNER_DEG)
        runs_on = (gaps_km < _JOINS_WITHIN_KM) & (turns_deg <= _SHARPEST_TURN_AT_A_GAP_DEG)
        is_clear = overlaps_km <= _MAX_OVERLAP * np.minimum(lengths_km, lengths_km[end])
        for other in np.flatnonzero((touches | runs_on) & is_clear):
            if other > end:
                joints.append((max(gaps_km[other], _TOUCHING_KM), turns_deg[other], end, int(other)))
    return [(end, other) for _, _, end, other in sorted(joints)]


def chains_of(lines: list[Floats]) -> list[list[Link]]:
    """The pieces, put end to end wherever they continue one another. A chain runs the way of its earliest piece."""
    if len(lines) == 1:
        return [[Link(0, False)]]
    partner: dict[int, int] = {}
    # For each free end, the free end at the other extremity of its chain. Joining those two would make a ring.
    far_end = {end: end ^ 1 for end in range(2 * len(lines))}
    for end, other in _possible_joints(lines):
        if end not in partner and other not in partner and far_end[end] != other:
            partner[end] = other
            partner[other] = end
            first, last = far_end[end], far_end[other]
            far_end[first] = last
            far_end[last] = first
    chains = []
    placed: set[int] = set()
    for piece in range(len(lines)):
        if piece in placed:
            continue
        start = 2 * piece
        while start in partner:
            start = partner[start] ^ 1
        entries = [start]
        while entries[-1] ^ 1 in partner:
            entries.append(partner[entries[-1] ^ 1])
        chains.append([Link(end // 2, end % 2 == 1) for end in entries])
        placed.update(end // 2 for end in entries)
    return chains


def trace_of(chain: list[Link], lines: list[Floats]) -> Floats:
    """A chain's points in order, with those that two pieces share given once."""
    points = np.concatenate([lines[link.piece][:: -1 if link.is_reversed else 1] for link in chain])
    return points[np.concatenate([[True], np.diff(points, axis=0).any(axis=1)])]


def slip_shares(traces: list[Floats]) -> list[float]:
    """Each strand's share of its fault's slip rate: 1/n where n strands run side by side, averaged along it."""
    if len(traces) == 1:
        return [1.0]
    traces_km = _on_one_map(traces)
    starts = np.array([trace[0] for trace in traces_km])
    chords = np.array([trace[-1] for trace in traces_km]) - starts
    lengths_km = np.maximum(np.hypot(*chords.T), SAME_POINT_KM)
    directions = chords / lengths_km[:, None]
    shares = []
    for i, trace in enumerate(traces_km):
        offsets = evenly_along(trace, _SAMPLES_ALONG_A_STRAND)[:, None] - starts
        along_km = (offsets * directions).sum(axis=2)
        across_km = np.abs(offsets[..., 0] * directions[:, 1] - offsets[..., 1] * directions[:, 0])
        is_parallel = np.abs(directions @ directions[i]) > math.cos(math.radians(_SHARPEST_TURN_AT_A_GAP_DEG))
        is_beside = is_parallel & (along_km >= 0) & (along_km <= lengths_km) & (across_km < _WIDEST_ZONE_KM)
        is_beside[:, i] = True
        shares.append(float(np.mean(1 / is_beside.sum(axis=1))))
    return shares
