"""The orthonormal Hermite basis of total order p in d Gaussian variables."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import factorial

from riskdash.inputs.streams import normal_points
from riskdash.support.arrays import Array


def basis_size(dimension: int, order: int) -> int:
    """Wang 2022 eq. 8."""
    return math.comb(dimension + order, order)


def hermite(x: Array, order: int) -> Array:
    """He_n(x) / sqrt(n!) for n up to `order`, along a new last axis."""
    return np.polynomial.hermite_e.hermevander(x, order) / np.sqrt(factorial(np.arange(order + 1)))


def _triple_table(order: int) -> Array:
    """E[h_i h_j h_k] in one variable."""
    i, j, k = np.indices((order + 1,) * 3)
    half = (i + j + k) // 2
    real = ((i + j + k) % 2 == 0) & (half >= np.maximum(np.maximum(i, j), k))
    below = np.prod([factorial(np.abs(half - n)) for n in (i, j, k)], axis=0)
    return np.where(real, np.sqrt(factorial(i) * factorial(j) * factorial(k)) / below, 0.0)


@dataclass(frozen=True)
class HermiteBasis:
    order: int
    degrees: Array  # terms x variables, the constant first

    def __len__(self) -> int:
        return len(self.degrees)

    @property
    def dimension(self) -> int:
        return self.degrees.shape[1]

    def __call__(self, points: Array) -> Array:
        """Each term at each point: points x terms."""
        values = np.ones((len(points), len(self)))
        for variable in range(self.dimension):
            values *= hermite(points[:, variable], self.order)[:, self.degrees[:, variable]]
        return values

    def triple_products(self) -> Array:
        """E[psi_i psi_j psi_k], terms x terms x terms."""
        table, products = _triple_table(self.order), np.ones((len(self),) * 3)
        for degree in self.degrees.T:
            products *= table[degree][:, degree][:, :, degree]
        return products

    def quadrature(self) -> tuple[Array, Array]:
        """Terms at nodes (nodes x terms), and the matrix that projects values at nodes back on the terms.

        Gauss-Hermite where its tensor grid is small, and least squares on quasi-random points elsewhere.
        """
        if (self.order + 1) ** self.dimension > max(8 * len(self), 128):
            values = self(normal_points(8 * len(self), self.dimension, np.random.default_rng(0)))
            return values, np.linalg.pinv(values)
        x, w = np.polynomial.hermite_e.hermegauss(self.order + 1)
        grid = np.array(list(itertools.product(range(len(x)), repeat=self.dimension)), dtype=int)
        values = self(x[grid])
        return values, values.T * np.prod((w / w.sum())[grid], axis=1)


@lru_cache(maxsize=32)
def total_order_basis(dimension: int, order: int) -> HermiteBasis:
    terms = (
        np.bincount(np.array(variables, dtype=int), minlength=dimension)
        for degree in range(order + 1)
        for variables in itertools.combinations_with_replacement(range(dimension), degree)
    )
    return HermiteBasis(order, np.array(list(terms), dtype=int))
