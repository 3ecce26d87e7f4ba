"""Gaussian and lognormal random fields of mean 1, sampled exactly or expanded (Wang 2020 eq. 19-24)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import factorial

from riskdash.chaos.hermite import HermiteBasis
from riskdash.chaos.inputs import RandomField
from riskdash.support.arrays import Array

# A Gaussian factor is held above this, which it passes with a probability under 5e-5.
MIN_FACTOR = 0.02


@dataclass(frozen=True)
class Field:
    """A factor on one property of some elements: a function of a unit Gaussian kernel."""

    target: str  # "stiffness" or "cr"
    elements: Array
    lognormal: bool
    cov: float
    correlation: Array
    modes: Array  # the kernel's Karhunen-Loève modes, largest first: elements x modes

    @classmethod
    def build(cls, declared: RandomField, target: str, elements: Array, positions: Array) -> "Field":
        correlation = np.exp(-np.abs(positions[:, None] - positions) / declared.correlation_length)
        lognormal, square = declared.distribution == "lognormal", declared.cov**2
        # Wang 2025 eq. 4, summed and inverted.
        kernel = np.log1p(correlation * square) / math.log1p(square) if lognormal and square else correlation
        values, vectors = np.linalg.eigh(kernel)
        modes = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
        return cls(target, elements, lognormal, declared.cov, correlation, modes * np.where(modes[0] < 0, -1, 1))

    @property
    def _sigma(self) -> float:
        return math.sqrt(math.log1p(self.cov**2))

    def of_kernel(self, kernel: Array) -> Array:
        if self.lognormal:
            return np.exp(self._sigma * kernel - self._sigma**2 / 2)
        return np.maximum(1 + self.cov * kernel, MIN_FACTOR)

    def marginal_coefficients(self, order: int) -> Array:
        """Eq. 20, on orthonormal polynomials of the kernel."""
        degrees = np.arange(order + 1)
        if self.lognormal:
            return self._sigma**degrees / np.sqrt(factorial(degrees))
        return np.where(degrees < 2, self.cov**degrees, 0.0)

    def truncated(self, dimension: int) -> Array:
        """The leading modes, rescaled to unit variance at each element as in eq. 24."""
        modes = self.modes[:, :dimension]
        return modes / np.maximum(np.linalg.norm(modes, axis=1, keepdims=True), 1e-30)

    def coefficients(self, loadings: Array, basis: HermiteBasis) -> Array:
        """Eq. 24, elements x terms, for the kernel `loadings` @ variables."""
        total = basis.degrees.sum(axis=1)
        multinomial = factorial(total) / factorial(basis.degrees).prod(axis=1)
        products = np.prod(loadings[:, None, :] ** basis.degrees, axis=2)
        return self.marginal_coefficients(basis.order)[total] * np.sqrt(multinomial) * products


def share_variables(fields: Sequence[Field], dimension: int) -> list[Array]:
    """Each field's loadings (elements x variables) on variables that go to the largest modes of all fields."""
    kept = [1] * len(fields)
    for _ in range(min(dimension, sum(len(field.elements) for field in fields)) - len(fields)):
        gains = [
            field.cov**2 * np.mean(field.modes[:, k] ** 2) if k < len(field.elements) else -1
            for field, k in zip(fields, kept, strict=True)
        ]
        kept[int(np.argmax(gains))] += 1
    starts = np.cumsum([0, *kept])
    return [
        np.pad(field.truncated(k), ((0, 0), (start, starts[-1] - start - k)))
        for field, k, start in zip(fields, kept, starts, strict=False)
    ]
