"""Representative points of low GF-discrepancy, with their assigned probabilities.

All is done on the unit cube of the marginal probabilities, where every parameter counts alike.
"""

import numpy as np
from scipy.special import ndtr

from riskdash.inputs.streams import normal_points
from riskdash.support.arrays import Array
from riskdash.support.parallel import checkpoint

_PROBES_PER_POINT = 200


def voronoi_probabilities(points: Array, rng: np.random.Generator) -> Array:
    centred = (points - 0.5).astype(np.float32)
    half_squares, counts = np.sum(centred**2, axis=1) / 2, np.zeros(len(points))
    for _ in range(max(_PROBES_PER_POINT * len(points) // 2048, 16)):
        checkpoint()
        probes = rng.random((2048, points.shape[1]), np.float32) - np.float32(0.5)
        counts += np.bincount(np.argmax(probes @ centred.T - half_squares, axis=1), minlength=len(points))
    return counts / counts.sum()


def starting_points(count: int, dimension: int, rng: np.random.Generator) -> Array:
    return ndtr(normal_points(count, dimension, rng))


def representative_points(start: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Even out each coordinate, weigh each point by its Voronoi cell, and even out again under those weights."""
    order = np.argsort(start, axis=0)
    weights = voronoi_probabilities((np.argsort(order, axis=0) + 0.5) / len(start), rng)
    points = np.empty_like(start)
    np.put_along_axis(points, order, np.cumsum(weights[order], axis=0) - weights[order] / 2, axis=0)
    return points, weights
