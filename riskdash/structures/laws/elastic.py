"""The linear spring."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from riskdash.structures.laws.base import DRIFT, FORCE, STIFFNESS, Law
from riskdash.support.arrays import LANES, Floats

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column, Structure
    from riskdash.structures.mesh import Mesh


@dataclass(frozen=True)
class Elastic(Law):
    name = "elastic"
    title = "Elastic"
    citation = "Hooke's law"
    suits_soil = True
    largest_strain = 0.001  # most soils have lost half their modulus by then
    beyond_largest_strain = "Real soil has softened by then: choose a law that yields, or check the units of Vs."
    suits_galerkin = True

    @classmethod
    def of_storeys(cls, frame: "Structure", heights_m: Floats) -> Self:
        return cls(len(heights_m))

    @classmethod
    def of_soil(cls, column: "Column", mesh: "Mesh") -> Self:
        return cls(len(mesh))

    @property
    def yields(self) -> bool:
        return False

    @staticmethod
    def step(spring: Floats, memory: Floats, constants: Floats) -> None:
        for i in range(LANES):
            spring[FORCE + i] += spring[STIFFNESS + i] * spring[DRIFT + i]

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        return np.zeros_like(drift_m)

    def opensees_material(self, element: int, stiffness_n_m: float) -> tuple[str | float, ...]:
        return "Elastic", stiffness_n_m
