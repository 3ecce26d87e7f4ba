"""The Bouc-Wen spring, which yields smoothly: dz/dx = 1 - |z / x_y|^n (beta sgn(z dx) + 1 - beta)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numba import njit

from riskdash.structures.laws.base import DRIFT, FORCE, MOVE, STIFFNESS, Law, clipped, f32
from riskdash.support.arrays import BARE_KERNEL, LANES, Floats

if TYPE_CHECKING:
    from riskdash.structures.inputs import Structure

# Columns of the constants.
YIELD_DRIFT, HARDENING, EXPONENT, BETA = range(4)


@njit(inline="always", **BARE_KERNEL)
def _slope(z: float, move: float, yield_drift: float, exponent: int, beta: float) -> float:
    # The power is taken by repeated squaring, since pow() would not be vectorised.
    square = abs(z) / yield_drift
    power = f32(1)
    for bit in (1, 2, 4, 8, 16):
        power *= square if exponent & bit else f32(1)
        square *= square
    direction = f32(1) if z * move > 0 else f32(1) - f32(2) * beta
    return f32(1) - power * direction


@dataclass(frozen=True)
class BoucWen(Law):
    """The memory is one row: the hysteretic variable z, in m."""

    name = "bouc_wen"
    title = "Bouc-Wen"
    citation = "Bouc (1967) and Wen (1976)"
    inputs = ("yield_drift", "hardening", "bouc_wen_exponent", "bouc_wen_beta", "strength_factor")
    yields_sharply = True

    yield_drift_m: Floats
    hardening: float
    exponent: int
    beta: float

    @classmethod
    def of_storeys(cls, frame: "Structure", heights_m: Floats) -> Self:
        yield_drift_m = heights_m * frame.yield_drift * frame.strength_factor
        return cls(len(heights_m), yield_drift_m, frame.hardening, frame.bouc_wen_exponent, frame.bouc_wen_beta)

    def constants(self) -> Floats:
        shared = np.tile([self.hardening, self.exponent, self.beta], (self.count, 1))
        return np.column_stack([self.yield_drift_m, shared])

    def initial_memory(self, factors: Mapping[str, Floats]) -> Floats:
        return np.zeros((self.count, 1, LANES))

    @staticmethod
    def step(spring: Floats, memory: Floats, constants: Floats) -> None:
        yield_drift = constants[YIELD_DRIFT]
        hardening = constants[HARDENING]
        exponent = int(constants[EXPONENT])
        beta = constants[BETA]
        for i in range(LANES):
            move = spring[MOVE + i]
            z = memory[i]
            # The midpoint rule.
            halfway = clipped(z + f32(0.5) * move * _slope(z, move, yield_drift, exponent, beta), yield_drift)
            z = clipped(z + move * _slope(halfway, move, yield_drift, exponent, beta), yield_drift)
            memory[i] = z
            spring[FORCE + i] += spring[STIFFNESS + i] * (z + hardening * (spring[DRIFT + i] - z))

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        return (1 - self.hardening) * (drift_m - memory[:, 0])

    def opensees_material(self, element: int, stiffness_n_m: float) -> tuple[str | float, ...]:
        exponent = float(self.exponent)
        scale = float(self.yield_drift_m[element]) ** exponent
        # OpenSees calls gamma the term that does not follow the direction of loading.
        gamma = (1 - self.beta) / scale
        no_degradation = (1.0, 0.0, 0.0, 0.0)
        return "BoucWen", self.hardening, stiffness_n_m, exponent, gamma, self.beta / scale, *no_degradation
