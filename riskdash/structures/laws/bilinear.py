"""The bilinear spring with kinematic hardening: a linear spring beside an elastic-perfectly plastic one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from riskdash.structures.laws.base import DRIFT, FORCE, MOVE, STIFFNESS, Law, clipped
from riskdash.support.arrays import LANES, Floats

if TYPE_CHECKING:
    from riskdash.structures.inputs import Structure

# Columns of the constants.
YIELD_DRIFT, HARDENING = range(2)


@dataclass(frozen=True)
class Bilinear(Law):
    """The memory is one row: the elastic drift of the part that yields."""

    name = "bilinear"
    title = "Bilinear"
    citation = "Kinematic hardening, as OpenSees's Steel01"
    inputs = ("yield_drift", "hardening", "strength_factor")
    yields_sharply = True

    yield_drift_m: Floats
    hardening: float

    @classmethod
    def of_storeys(cls, frame: "Structure", heights_m: Floats) -> Self:
        return cls(len(heights_m), heights_m * frame.yield_drift * frame.strength_factor, frame.hardening)

    def constants(self) -> Floats:
        return np.column_stack([self.yield_drift_m, np.full(self.count, self.hardening)])

    def initial_memory(self, factors: Mapping[str, Floats]) -> Floats:
        return np.zeros((self.count, 1, LANES))

    @staticmethod
    def step(spring: Floats, memory: Floats, constants: Floats) -> None:
        yield_drift = constants[YIELD_DRIFT]
        hardening = constants[HARDENING]
        for i in range(LANES):
            elastic_drift = clipped(memory[i] + spring[MOVE + i], yield_drift)
            memory[i] = elastic_drift
            slip = spring[DRIFT + i] - elastic_drift
            spring[FORCE + i] += spring[STIFFNESS + i] * (elastic_drift + hardening * slip)

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        return (1 - self.hardening) * (drift_m - memory[:, 0])

    def opensees_material(self, element: int, stiffness_n_m: float) -> tuple[str | float, ...]:
        yield_force_n = stiffness_n_m * float(self.yield_drift_m[element])
        return "Steel01", yield_force_n, stiffness_n_m, self.hardening
