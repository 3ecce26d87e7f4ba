"""Array types, and statistics of weighted samples."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Booleans: TypeAlias = NDArray[np.bool_]
# Accelerations in single precision: records x time, and time x LANES as the kernels take them.
Records2D: TypeAlias = NDArray[np.float32]
Lanes2D: TypeAlias = NDArray[np.float32]

GRAVITY = 9.80665
# These stand in for zero where it would be divided by or have its log taken: in double and in single precision.
TINY = 1e-300
TINY_SINGLE = 1e-30
# Records are synthesised and integrated this many at a time, one to a SIMD lane.
LANES = 64
# Fast-math without "no NaN, no infinity": a failed sample has to stay recognisable.
FAST = {"contract", "arcp", "reassoc", "nsz", "afn"}
# Without forceinline, a kernel that calls another rounds differently when just compiled and when loaded from disk.
KERNEL: dict[str, Any] = {"nogil": True, "cache": True, "fastmath": FAST, "error_model": "numpy", "forceinline": True}
# For kernels that allocate nothing: no reference counting, which would cost more than the arithmetic.
BARE_KERNEL: dict[str, Any] = KERNEL | {"_nrt": False}


def aligned_zeros(*shape: int) -> Array:
    """float32 zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + size].reshape(shape)


def largest_in_rows(table: Array) -> Array:
    """`table.max(axis=1)` of a table with few columns, for which that call is several times slower."""
    return np.ascontiguousarray(table.T).max(axis=0)


def quantiles(values: Array, weights: Array, probabilities: ArrayLike) -> Array:
    """The smallest values at which the weighted distribution reaches each probability."""
    return np.quantile(values, np.asarray(probabilities), axis=0, weights=weights, method="inverted_cdf")


def density(samples: Array, weights: Array, edges: list[Array]) -> Array:
    """Gaussian kernel density of `samples` (count x dimensions) on even cells, by Scott's rule."""
    weights = weights / weights.sum()
    mass = np.histogramdd(samples, bins=edges, weights=weights)[0]
    widths = np.array([edge[1] - edge[0] for edge in edges])
    low, high = quantiles(samples, weights, [0.16, 0.84])
    spread = np.nan_to_num((high - low) / 2, posinf=0.0)
    bandwidth = spread * np.sum(weights**2) ** (1 / (4 + len(edges)))
    return gaussian_filter(mass, np.clip(bandwidth / widths, 0.5, 20), mode="constant") / widths.prod()


def centres(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2
