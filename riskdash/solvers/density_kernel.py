"""The generalised density evolution equation, dp/dt + v(t) dp/dx = 0, solved for each representative point.

Lax-Wendroff under the superbee limiter, which is TVD: it conserves probability and keeps the density non-negative.
"""

import math

import numpy as np
from numba import njit

from riskdash.support.arrays import KERNEL, Array
from riskdash.support.parallel import parallel_map

_COURANT = 0.9
_MIN_MOVE = 0.02  # cells; smaller moves are saved up
_NEGLIGIBLE = 1e-9
_POINTS_AT_A_TIME = 8
_BATCHES_AT_A_TIME = 16  # so that their densities are not all held at once
# The grid of the largest value reaches this many times the limit, which falls on the edge of a cell.
REACH_IN_LIMITS = 3
_CELLS_UNDER_LIMIT = 200


@njit(inline="always", **KERNEL)
def _superbee(upwind: float, local: float) -> float:
    if upwind * local <= 0:
        return 0.0
    a, b = abs(upwind), abs(local)
    return math.copysign(max(min(2 * a, b), min(a, 2 * b)), local)


@njit(**KERNEL)
def _advect(p: Array, flux: Array, low: int, high: int, courant: float) -> tuple[int, int]:
    """One step on the cells `low` to `high`, outside which p is zero. Each end has two ghost cells."""
    low, high = (low, min(high + 1, len(p) - 3)) if courant > 0 else (max(low - 1, 2), high)
    limit = (1 - abs(courant)) / 2
    for j in range(low, high):  # the face between j and j + 1
        local = p[j + 1] - p[j]
        if courant > 0:
            flux[j] = courant * (p[j] + limit * _superbee(p[j] - p[j - 1], local))
        else:
            flux[j] = courant * (p[j + 1] - limit * _superbee(p[j + 2] - p[j + 1], local))
    for j in range(low, high):
        p[j] -= flux[j]
        p[j + 1] += flux[j]
    # A negligible edge is folded inward, which keeps both the sum and the cost.
    while low < high and p[low] < _NEGLIGIBLE:
        p[low + 1] += p[low]
        p[low] = 0.0
        low += 1
    while low < high and p[high] < _NEGLIGIBLE:
        p[high - 1] += p[high]
        p[high] = 0.0
        high -= 1
    return low, high


@njit(**KERNEL)
def _evolve(paths: Array, weights: Array, stride: int, out: Array) -> None:
    """`paths` are positions in cells, points x time. Adds each point's probability to `out`, time x cells."""
    cells = out.shape[1]
    p, flux = np.zeros(cells + 4), np.zeros(cells + 4)
    for point in range(len(paths)):
        p[:] = 0
        low = high = int(paths[point, 0] + 0.5) + 2
        p[low], reached = 1.0, float(low - 2)
        for step in range(paths.shape[1]):
            move = paths[point, step] - reached
            if abs(move) >= _MIN_MOVE:
                parts = math.ceil(abs(move) / _COURANT)
                for _ in range(parts):
                    low, high = _advect(p, flux, low, high, move / parts)
                reached = paths[point, step]
            if step % stride == 0:
                for j in range(low, high + 1):
                    out[step // stride, j - 2] += weights[point] * p[j]


def evolve_density(paths: Array, weights: Array, edges: Array, stride: int = 1) -> Array:
    """The density at every `stride`th instant (time x cells), for points that move along `paths` (points x time).

    A point that leaves the grid, or fails, waits at its edge, so that its probability is still counted.
    """
    cells, width = len(edges) - 1, edges[1] - edges[0]

    def solve(first: int) -> Array:
        rows = slice(first, first + _POINTS_AT_A_TIME)
        positions = np.nan_to_num((paths[rows].astype(float) - edges[0]) / width - 0.5, nan=np.inf).clip(0, cells - 1)
        out = np.zeros((math.ceil(paths.shape[1] / stride), cells))
        _evolve(np.ascontiguousarray(positions), np.array(weights[rows], float), stride, out)
        return out

    total = 0.0
    starts = range(0, len(paths), _POINTS_AT_A_TIME)
    for i in range(0, len(starts), _BATCHES_AT_A_TIME):
        total += np.sum(parallel_map(solve, starts[i : i + _BATCHES_AT_A_TIME], "Evolving the density"), axis=0)
    return np.asarray(total) / width


def extreme_value_density(running_peaks: Array, weights: Array, limit: float) -> tuple[Array, Array, Array]:
    """Edges, the density of the largest value so far (stages x cells), and the reliability at each stage.

    The equivalent extreme-value event (Ding 2022 eq. 9-13), with the running maximum as the process that is evolved.
    """
    below = _CELLS_UNDER_LIMIT
    edges = np.arange(REACH_IN_LIMITS * below + 1) * limit / below
    density = evolve_density(np.pad(running_peaks, ((0, 0), (1, 0))), weights, edges)
    return edges, density, np.clip(density[:, :below].sum(axis=1) * limit / below, 0, 1)
