"""Polynomials that say what the synthesis's records will be like. scripts/fit_records.py fits them to such records."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from riskdash.support.arrays import Floats
from riskdash.support.cache import cached_property

FILE = files("riskdash.motions") / "data" / "fitted.json"


@dataclass(frozen=True)
class Quadratics:
    """Several quadratic functions of the same features."""

    # low, high: The span of each feature that was fitted. Outside it a feature is held at the end.
    low: Floats
    high: Floats
    coefficients: Floats  # functions x terms

    def _scaled(self, features: Sequence[Floats]) -> Floats:
        """A 1, and then each feature scaled to run from -1 to 1, along a new first axis."""
        shape = np.broadcast_shapes(*(np.shape(feature) for feature in features))
        scaled = np.ones((1 + len(features), *shape), np.float32)
        for row, feature, low, high in zip(scaled[1:], features, self.low, self.high, strict=True):
            row[...] = 2 * (feature - low) / (high - low) - 1
        return np.clip(scaled, -1, 1, out=scaled)

    def terms(self, features: Sequence[Floats]) -> Floats:
        """Every product of up to two features, along a new last axis."""
        scaled = self._scaled(features)
        first, second = np.triu_indices(len(scaled))
        return np.moveaxis(scaled[first] * scaled[second], 0, -1).astype(float)

    @cached_property
    def _matrices(self) -> Floats:
        """Each function as a quadratic form."""
        size = 1 + len(self.low)
        matrices = np.zeros((len(self.coefficients), size, size), np.float32)
        matrices[:, *np.triu_indices(size)] = self.coefficients
        return matrices

    def at(self, features: Sequence[Floats]) -> list[Floats]:
        """The value of each function. It has the shape that the features broadcast to."""
        scaled = self._scaled(features)
        flat = scaled.reshape(len(scaled), -1)
        values = np.sum(self._matrices @ flat * flat, axis=1, dtype=float)
        return list(values.reshape(-1, *scaled.shape[1:]))


@cache
def fitted(name: str) -> Quadratics:
    """The stored functions for the "peak_factor" or the "timing"."""
    stored = json.loads(FILE.read_text("utf-8"))[name]
    return Quadratics(**{key: np.array(values) for key, values in stored.items()})
