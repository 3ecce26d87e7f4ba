"""The frame and the soil column, each by itself on a fixed base: modes, springs under one cycle, and the pushover."""

from dataclasses import dataclass

import numpy as np

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.buildings.capacity import sum_from_the_top
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG, measured_curves, one_cycle
from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand
from riskdash.structures.laws.base import Law
from riskdash.structures.laws.darendeli import Darendeli
from riskdash.support.arrays import GRAVITY, Floats, Integers
from riskdash.support.cache import stage

# From 0.0001% to 10%, with ten to a decade.
CURVE_STRAINS = np.geomspace(1e-6, 0.1, 51)


@dataclass(frozen=True)
class Part:
    """A frame or a soil column. `springs` picks each storey, or one element of each layer, among the places."""

    chain: Chain
    is_soil: bool
    names: tuple[str, ...]
    springs: Integers

    @property
    def deformation(self) -> Demand:
        """Drift or strain."""
        return self.chain.demands[0]

    @property
    def mass_shares(self) -> Floats:
        """Each mode's effective mass, over that of all the modes."""
        effective_mass = self.chain.mass[self.deformation.elements] @ self.chain.modes.shapes
        return effective_mass / effective_mass.sum()

    @property
    def law(self) -> Law:
        """That of its storeys or layers."""
        return self.chain.law_at(self.deformation.elements[0])

    @property
    def modal_damping(self) -> Floats:
        """Where the soil's curves give the damping, a mode has their mean at small strain, by its strain energy."""
        modes = self.chain.modes
        law = self.law
        if not (isinstance(law, Darendeli) and law.relaxation_weights.any()):
            return modes.damping
        drifts = np.diff(modes.shapes, axis=0, prepend=0)
        energies = self.chain.stiffness[self.deformation.elements, None] * drifts**2
        small_strain = np.array([curves.small_strain_damping for curves in law.curves])
        return small_strain @ energies / energies.sum(axis=0)

    def shape(self, mode: int) -> Floats:
        """At the base and at each node. Its largest value is 1 in size, and it is positive at the top."""
        shape = np.append(0, self.chain.modes.shapes[:, mode])
        return shape / np.copysign(np.abs(shape).max(), shape[-1])


@dataclass(frozen=True)
class Loops:
    """For each storey or layer, by step: the drift ratio or the strain, and the force in kN or the stress in kPa."""

    deformation: Floats
    force: Floats


@dataclass(frozen=True)
class StrainCurves:
    """The secant modulus over the small-strain one, and the damping ratio, at CURVE_STRAINS."""

    modulus_ratio: Floats
    damping_ratio: Floats


def _frame(chain: Chain) -> Part:
    return Part(chain, is_soil=False, names=chain.demands[0].places, springs=np.arange(len(chain)))


def _soil(chain: Chain, thicknesses_m: list[float]) -> Part:
    middles_m = np.cumsum(thicknesses_m) - np.array(thicknesses_m) / 2
    springs = np.searchsorted(chain.levels_m, -middles_m) - 1
    names = tuple(f"Layer {number}" for number in range(1, len(springs) + 1))
    return Part(chain, is_soil=True, names=names, springs=springs)


def parts_of(run: Run) -> list[Part]:
    """From the top down."""
    structure = run.structure
    thicknesses_m = [layer.thickness_m for layer in structure.soil_layers()]
    if not structure.has_soil:
        return [_frame(run.whole_chain)]
    if not structure.has_storeys:
        return [_soil(run.whole_chain, thicknesses_m)]
    column = stages.soil_chain_of(structure, run.study.site.vs30_m_s)
    return [_frame(structure.fixed_base_frame()), _soil(column, thicknesses_m)]


@stage
def loops_of(part: Part, amplitude: float) -> Loops:
    """One cycle of each storey or layer, to this drift ratio or strain."""
    elements = part.deformation.elements[part.springs]
    per_m = part.deformation.scale[part.springs]
    amplitudes_m = np.zeros(len(part.chain))
    amplitudes_m[elements] = amplitude / per_m
    cycle = one_cycle(part.chain, amplitudes_m)
    # A soil column is one square metre, so its force in kN is its stress in kPa.
    return Loops(cycle.drift_m[elements] * per_m[:, None], cycle.force_n[elements] / 1e3)


@stage
def _cycled_curves(column: Chain) -> tuple[Floats, Floats]:
    return measured_curves(column, CURVE_STRAINS)


def law_curves(soil: Part, layer: int) -> StrainCurves:
    """What the law gives in steady cycles, at the middle of a layer."""
    modulus_ratios, damping_ratios = _cycled_curves(soil.chain)
    element = soil.deformation.elements[soil.springs[layer]]
    return StrainCurves(modulus_ratios[:, element], damping_ratios[:, element])


def target_curves(soil: Part, layer: int) -> StrainCurves | None:
    """The curves that the law aims at there, or None if it follows none."""
    law = soil.law
    if not isinstance(law, Darendeli):
        return None
    curves = law.curves[soil.springs[layer]]
    return StrainCurves(curves.modulus_ratio(CURVE_STRAINS), curves.damping_ratio(CURVE_STRAINS))


@dataclass(frozen=True)
class Pushover:
    """The curve as a capacity spectrum: the roof's displacement and the base shear, in the first mode's terms."""

    sd_m: Floats
    sa_g: Floats


@stage
def pushover_of(frame: Chain, last_drift: float) -> Pushover:
    """Push until the weakest storey reaches `last_drift`, or carries nothing. Past its peak the others unload."""
    first_loading = slice(0, STEPS_PER_LEG + 1)
    cycle = one_cycle(frame, last_drift * np.diff(frame.levels_m))
    deformations_m = cycle.drift_m[:, first_loading]
    shears_n = cycle.force_n[:, first_loading] - frame.geometric[:, None] * deformations_m
    shape = frame.modes.shapes[:, 0]  # times its participation factor
    shears_n_per_g = GRAVITY * sum_from_the_top(frame.mass * shape)
    storeys_sa_g = shears_n / shears_n_per_g[:, None]

    weakest = int(storeys_sa_g.max(axis=1).argmin())
    sa_g = storeys_sa_g[weakest]
    highest_so_far_g = np.maximum.accumulate(sa_g)
    unloading_m_per_g = shears_n_per_g / (frame.stiffness - frame.geometric)
    roof_m = deformations_m[weakest].copy()
    for storey in np.delete(np.arange(len(frame)), weakest):
        rising = slice(0, int(storeys_sa_g[storey].argmax()) + 1)
        roof_m += np.interp(highest_so_far_g, storeys_sa_g[storey, rising], deformations_m[storey, rising])
        roof_m -= (highest_so_far_g - sa_g) * unloading_m_per_g[storey]
    stands = np.minimum.accumulate(sa_g) >= 0
    return Pushover(roof_m[stands] / shape[-1], sa_g[stands])
