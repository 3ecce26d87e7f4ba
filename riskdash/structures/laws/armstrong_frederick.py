"""The papers' smoothly softening spring: dF = Ha dx - Cr F |dx| (Wang 2020 eq. 40). Its strength is Ha / Cr."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from riskdash.structures.laws.base import FORCE, MOVE, STIFFNESS, Law, f32
from riskdash.support.arrays import LANES, Floats

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column, Structure
    from riskdash.structures.mesh import Mesh

# Rows of the memory: the force over Ha, and each sample's own Cr.
ELASTIC_DRIFT = 0 * LANES
CR = 1 * LANES


@dataclass(frozen=True)
class ArmstrongFrederick(Law):
    name = "armstrong_frederick"
    title = "Armstrong-Frederick"
    citation = "Armstrong and Frederick (1966), as in Wang et al. (2020) eq. 40"
    inputs = ("cr", "cr_field")
    suits_soil = True
    suits_galerkin = True
    random_fields = {"cr": "cr_field"}
    equation = "dF = H<sub>a</sub> dx − C<sub>r</sub> F |dx|"

    nominal_cr_per_m: Floats

    @classmethod
    def of_storeys(cls, frame: "Structure", heights_m: Floats) -> Self:
        return cls(len(heights_m), np.full(len(heights_m), frame.cr))

    @classmethod
    def of_soil(cls, column: "Column", mesh: "Mesh") -> Self:
        cr_per_strain = []
        for layer, modulus_pa in zip(mesh.layers, mesh.modulus_pa, strict=True):
            if layer.strength_kpa:
                cr_per_strain.append(modulus_pa / (layer.strength_kpa * 1e3))
            else:
                cr_per_strain.append(column.cr if layer.cr is None else layer.cr)
        return cls(len(mesh), np.array(cr_per_strain) / mesh.height_m)

    @property
    def yields(self) -> bool:
        return bool(self.nominal_cr_per_m.any())

    @property
    def cr_per_m(self) -> Floats:
        return self.nominal_cr_per_m

    def initial_memory(self, factors: Mapping[str, Floats]) -> Floats:
        at_rest = np.zeros((self.count, LANES))
        return np.stack([at_rest, self.cr_per_m[:, None] * factors["cr"]], axis=1)

    @staticmethod
    def step(spring: Floats, memory: Floats, constants: Floats) -> None:
        for i in range(LANES):
            move = spring[MOVE + i]
            elastic_drift = memory[ELASTIC_DRIFT + i]
            decay = memory[CR + i] * abs(move)
            elastic_drift += (move - decay * elastic_drift) / (f32(1) + f32(0.5) * decay)  # the midpoint rule
            memory[ELASTIC_DRIFT + i] = elastic_drift
            spring[FORCE + i] += spring[STIFFNESS + i] * elastic_drift

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        elastic_drift = memory[:, ELASTIC_DRIFT // LANES]
        return np.where(self.cr_per_m[:, None] > 0, drift_m - elastic_drift, 0)

    def opensees_material(self, element: int, stiffness_n_m: float) -> tuple[str | float, ...]:
        cr = float(self.cr_per_m[element])
        if cr == 0:
            return "Elastic", stiffness_n_m
        # This is Bouc-Wen with no hardening, an exponent of 1, no gamma, beta = Cr, and no degradation.
        return "BoucWen", 0.0, stiffness_n_m, 1.0, 0.0, cr, 1.0, 0.0, 0.0, 0.0
