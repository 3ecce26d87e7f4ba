"""Soil that follows its modulus-reduction and damping curves.

Springs that yield one after another give the modulus curve, and loops by Masing's rules. Those loops are too fat, so
their stress is blended with the secant through the largest strain so far (as in Phillips and Hashash 2009). Part of
that stress then relaxes at four rates, which gives the small-strain damping at all frequencies alike.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from riskdash.structures.laws.base import DRIFT, FORCE, MOVE, STIFFNESS, Law, f32
from riskdash.structures.soil_curves import Curves, curves_of, vertical_effective_kpa
from riskdash.structures.soil_fit import REDUCTION_TERMS, RELAXATION_HZ, SPRINGS, relaxation_for, springs_for
from riskdash.support.arrays import LANES, Floats
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column
    from riskdash.structures.mesh import Mesh

_RATES = len(RELAXATION_HZ)
# Rows of the memory. Drifts are in m, and a stress is kept as the drift that would give it elastically.
SCALE = 0 * LANES  # each sample's factor on the strains of the curves
LARGEST = 1 * LANES  # drift so far
SECANT = 2 * LANES  # the modulus ratio there
OVER_SCALE = 3 * LANES
RELAXED = 4 * LANES  # a row for each rate
ELASTIC_DRIFTS = RELAXED + _RATES * LANES  # a row for each spring
_MEMORY_ROWS = ELASTIC_DRIFTS // LANES + SPRINGS
# Columns of the constants.
ELASTIC_SHARE = 0
UNRELAXED = 1
REDUCTION = 2
DECAYS = REDUCTION + REDUCTION_TERMS
GAINS = DECAYS + _RATES
YIELD_DRIFTS = GAINS + _RATES
SHARES = YIELD_DRIFTS + SPRINGS

_AT_REST_M = 1e-20
_REFERENCE_SPAN_HZ = (0.3, 20)
_NO_REDUCTION = np.eye(REDUCTION_TERMS)[0]


@dataclass(frozen=True)
class Darendeli(Law):
    """Each array has a row for each element, from the base up."""

    name = "darendeli"
    title = "Darendeli, or your own curves"
    citation = "Darendeli (2001), by Iwan's (1967) springs with reduced damping"
    inputs = ("water_table_m", "k0", "masing", "curve_field")
    suits_soil = True
    suits_storeys = False
    random_fields = {"reference strain": "curve_field"}
    equation = "τ = F Σ k<sub>j</sub> z<sub>j</sub> + (1 − F) G<sub>m</sub> γ"
    beyond_largest_strain = (
        "That is past its curves, which are extrapolated. Give the layers a strength; a column models neither flow "
        "nor pore pressure."
    )

    curves: tuple[Curves, ...]  # Those that each element aims at.
    yield_drifts_m: Floats
    shares: Floats
    elastic_share: Floats
    reduction: Floats
    relaxation_weights: Floats
    unrelaxed: Floats
    # At which the soil has the Vs that is given. Damping makes it a little stiffer above, and softer below.
    reference_hz: float
    step_s: float = 0.0  # Zero for slow loading, in which nothing relaxes.

    @classmethod
    def check_soil(cls, column: "Column") -> None:
        bottoms_m = np.cumsum([layer.thickness_m for layer in column.layers])
        stresses_kpa = vertical_effective_kpa(column.layers, column.water_table_m, bottoms_m)
        for index, layer in enumerate(column.layers):
            if layer.plasticity_index is None and layer.curve_strains is None:
                problem = "is missing: under this law a layer needs it, or curves of its own. For sand it is 0"
                raise InputError(f"layers[{index}].plasticity_index", problem)
            if stresses_kpa[index] <= 0:
                raise InputError(
                    f"layers[{index}].unit_weight_kn_m3",
                    f"leaves an effective stress of {stresses_kpa[index]:.3g} kPa at the layer's bottom. It must be "
                    "the total unit weight, and not the buoyant one",
                )

    @classmethod
    def of_soil(cls, column: "Column", mesh: "Mesh") -> Self:
        middles_m = mesh.depths_m[1:] + mesh.height_m / 2
        vertical_kpa = vertical_effective_kpa(column.layers, column.water_table_m, middles_m)
        mean_kpa = vertical_kpa * (1 + 2 * column.k0) / 3
        curves = tuple(map(curves_of, mesh.layers, mean_kpa.tolist(), mesh.modulus_pa.tolist()))
        springs = [springs_for(one) for one in curves]

        travel_s = np.sum(mesh.height_m / np.sqrt(mesh.modulus_pa / mesh.density_kg_m3))
        reference_hz = float(np.clip(1 / (4 * travel_s), *_REFERENCE_SPAN_HZ))
        dampings = [one.small_strain_damping if cls.damps_itself(column) else 0 for one in curves]
        weights, unrelaxed = zip(*(relaxation_for(damping, reference_hz) for damping in dampings), strict=True)
        return cls(
            count=len(mesh),
            curves=curves,
            yield_drifts_m=mesh.height_m[:, None] * [one.yield_strains for one in springs],
            shares=np.array([one.shares for one in springs]),
            elastic_share=np.array([one.elastic_share for one in springs]),
            reduction=np.array([_NO_REDUCTION if column.masing else one.reduction for one in springs]),
            relaxation_weights=np.array(weights),
            unrelaxed=np.array(unrelaxed),
            reference_hz=reference_hz,
        )

    @classmethod
    def damps_itself(cls, column: "Column") -> bool:
        return column.damping_ratio is None and column.rayleigh is None

    @property
    def strain_limit(self) -> float:
        return min(one.largest_strain for one in self.curves)

    @property
    def stiffest_ratio(self) -> float:
        return float(np.max(self.unrelaxed * (self.shares.sum(axis=1) + self.elastic_share)))

    @property
    def cycling_hz(self) -> float:
        return self.reference_hz

    def at_step(self, step_s: float) -> Self:
        return replace(self, step_s=step_s)

    def constants(self) -> Floats:
        # The trapezoid rule on each rate.
        half_steps = math.pi * RELAXATION_HZ * self.step_s
        decays = np.tile((1 - half_steps) / (1 + half_steps), (self.count, 1))
        gains = self.relaxation_weights * half_steps / (1 + half_steps)
        unrelaxed = self.unrelaxed if self.step_s else np.ones(self.count)
        columns = [self.elastic_share, unrelaxed, self.reduction, decays, gains, self.yield_drifts_m, self.shares]
        return np.column_stack(columns)

    def initial_memory(self, factors: Mapping[str, Floats]) -> Floats:
        memory = np.zeros((self.count, _MEMORY_ROWS, LANES))
        memory[:, SCALE // LANES] = factors["reference strain"]
        memory[:, OVER_SCALE // LANES] = 1 / factors["reference strain"]
        memory[:, LARGEST // LANES] = _AT_REST_M
        memory[:, SECANT // LANES] = (self.shares.sum(axis=1) + self.elastic_share)[:, None]
        return memory

    @staticmethod
    def step(spring: Floats, memory: Floats, constants: Floats) -> None:
        for i in range(LANES):
            # The springs are the nominal ones, so they see the drift over the sample's own scale.
            move = spring[MOVE + i] * memory[OVER_SCALE + i]
            drift = spring[DRIFT + i] * memory[OVER_SCALE + i]
            masing_stress = constants[ELASTIC_SHARE] * drift
            for j in range(SPRINGS):
                limit = constants[YIELD_DRIFTS + j]
                elastic_drift = memory[ELASTIC_DRIFTS + j * LANES + i] + move
                elastic_drift = elastic_drift if elastic_drift < limit else limit
                elastic_drift = elastic_drift if elastic_drift > -limit else -limit
                memory[ELASTIC_DRIFTS + j * LANES + i] = elastic_drift
                masing_stress += constants[SHARES + j] * elastic_drift

            # At a new largest drift the springs are on their backbone.
            largest = memory[LARGEST + i]
            on_backbone = abs(masing_stress) / max(abs(drift), f32(_AT_REST_M))
            secant = on_backbone if abs(drift) > largest else memory[SECANT + i]
            memory[SECANT + i] = secant
            memory[LARGEST + i] = max(largest, abs(drift))
            root = math.sqrt(secant)
            reduction = f32(0)
            for power in range(REDUCTION_TERMS - 1, -1, -1):
                reduction = reduction * root + constants[REDUCTION + power]
            reduction = min(max(reduction, f32(0)), f32(1))
            stress = reduction * masing_stress + (f32(1) - reduction) * secant * drift

            felt = stress
            for k in range(_RATES):
                # Between steps the row holds the part of the next value that is known already.
                gained = constants[GAINS + k] * stress
                relaxed = memory[RELAXED + k * LANES + i] + gained
                memory[RELAXED + k * LANES + i] = constants[DECAYS + k] * relaxed + gained
                felt -= relaxed
            spring[FORCE + i] += constants[UNRELAXED] * spring[STIFFNESS + i] * memory[SCALE + i] * felt

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        """No demand of a column reads it."""
        return np.zeros_like(drift_m)
