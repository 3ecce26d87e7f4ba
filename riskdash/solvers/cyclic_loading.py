"""The nominal springs of a chain, each loaded slowly through one cycle by its law's own compiled step."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numba import njit

from riskdash.solvers.compiled_laws import call_law, step_address
from riskdash.structures.chain import Chain
from riskdash.structures.laws.base import DRIFT, FORCE, MOVE, SPRING_ROWS, STIFFNESS
from riskdash.support.arrays import KERNEL, LANES, Array, Floats

STEPS_PER_LEG = 400
# The steps grow as this power along each leg, so that a spring which yields very early is still followed closely.
_CROWDING = 3
# For steady cycles. The last is measured.
_CYCLES = 3
_STEPS_PER_CYCLE = 200


@dataclass(frozen=True)
class Cycle:
    """From rest to the amplitude, back to minus the amplitude, and to the amplitude again. Arrays are elements x steps.

    The first STEPS_PER_LEG + 1 points are the backbone.
    """

    drift_m: Floats
    force_n: Floats


@njit(**KERNEL)
def _forces(address: int, drifts: Array, stiffness: float, memory: Array, constants: Array) -> Array:
    """Both the drifts and the forces are steps x LANES."""
    spring = np.zeros(SPRING_ROWS * LANES, np.float32)
    forces = np.zeros(drifts.shape)
    for step in range(1, len(drifts)):
        for lane in range(LANES):
            spring[MOVE + lane] = drifts[step, lane] - drifts[step - 1, lane]
            spring[DRIFT + lane] = drifts[step, lane]
            spring[STIFFNESS + lane] = stiffness
            spring[FORCE + lane] = 0
        call_law(address, spring, memory, constants)
        for lane in range(LANES):
            forces[step, lane] = spring[FORCE + lane]
    return forces


def _springs(chain: Chain, steps_per_cycle: int = 0, frequency_hz: float | None = None) -> Iterator[partial[Array]]:
    """For each element at rest, the function from its drifts to its forces. With no steps, it is loaded slowly."""
    for law, elements in chain.laws_in_place():
        if steps_per_cycle:
            law = law.at_step(1 / (steps_per_cycle * (frequency_hz or law.cycling_hz)))
        nominal = dict.fromkeys(law.random_fields, np.ones((law.count, LANES)))
        memories = law.initial_memory(nominal).astype(np.float32)
        constants = np.ascontiguousarray(law.constants(), np.float32)
        for stiffness, memory, own in zip(chain.stiffness[elements], memories, constants, strict=True):
            yield partial(_forces, step_address(law), stiffness=stiffness, memory=memory.ravel(), constants=own)


def measured_curves(chain: Chain, strains: Floats, frequency_hz: float | None = None) -> tuple[Floats, Floats]:
    """The modulus and damping ratios that a soil column's springs really give in steady cycles.

    Parameters
    ----------
    chain : Chain
        Of the column alone. Its Rayleigh damping is not counted.
    strains : array
        The amplitudes.
    frequency_hz : float, optional
        By default the law's own.

    Returns
    -------
    modulus_ratios, damping_ratios : array, strains x the chain's elements
        The element that stands for a compliant base has zeros.
    """
    strain = chain.demand("strain")
    heights_m = dict(zip(strain.elements.tolist(), 1 / strain.scale, strict=True))
    wave = np.sin(2 * np.pi * np.arange(_CYCLES * _STEPS_PER_CYCLE + 1) / _STEPS_PER_CYCLE)
    last_cycle = slice(-_STEPS_PER_CYCLE - 1, None)
    modulus_ratios = np.zeros((len(strains), len(chain)))
    damping_ratios = np.zeros_like(modulus_ratios)
    for first in range(0, len(strains), LANES):
        rows = slice(first, first + LANES)
        for element, forces_at in enumerate(_springs(chain, _STEPS_PER_CYCLE, frequency_hz)):
            if element not in heights_m:
                continue
            amplitudes_m = np.resize(strains[rows], LANES) * heights_m[element]
            drifts_m = np.outer(wave, amplitudes_m)
            forces_n = forces_at(drifts_m)[last_cycle]
            secants = (forces_n[_STEPS_PER_CYCLE // 4] - forces_n[3 * _STEPS_PER_CYCLE // 4]) / (2 * amplitudes_m)
            areas = np.trapezoid(forces_n, drifts_m[last_cycle], axis=0)
            count = len(strains[rows])
            modulus_ratios[rows, element] = (secants / chain.stiffness[element])[:count]
            damping_ratios[rows, element] = (areas / (2 * np.pi * secants * amplitudes_m**2))[:count]
    return modulus_ratios, damping_ratios


def one_cycle(chain: Chain, amplitudes_m: Floats) -> Cycle:
    """The force in each spring alone, without damping or P-delta.

    Parameters
    ----------
    chain : Chain
    amplitudes_m : array
        The largest drift of each element.

    Returns
    -------
    Cycle
    """
    leg = np.linspace(0, 1, STEPS_PER_LEG + 1) ** _CROWDING
    drift_m = np.outer(amplitudes_m, np.concatenate([leg, 1 - 2 * leg[1:], 2 * leg[1:] - 1]))
    pairs = zip(_springs(chain), drift_m, strict=True)
    forces = [forces_at(np.outer(drifts, np.ones(LANES)))[:, 0] for forces_at, drifts in pairs]
    return Cycle(drift_m, np.array(forces))
