"""From the declared structure to its chain."""

import numpy as np

from riskdash.arrays import Array
from riskdash.chaos.fields import Field
from riskdash.dynamics.chain import FRAME_WORDS, Chain, Demand, Modes, modes_of
from riskdash.dynamics.inputs import Structure

_DEFAULT_DAMPING = 0.05


def rayleigh_coefficients(declared: Structure, omega: Array) -> tuple[float, float]:
    if declared.rayleigh is not None:
        return declared.rayleigh[0], declared.rayleigh[1]
    ratio = _DEFAULT_DAMPING if declared.damping_ratio is None else declared.damping_ratio
    low, high = omega[0], omega[min(2, len(omega) - 1)]
    return 2 * ratio * low * high / (low + high), 2 * ratio / (low + high)


def accurate_step(modes: Modes) -> float:
    """A step that resolves each mode in proportion to its part in the floor accelerations."""
    part = np.abs(modes.shapes).max(axis=0) / np.maximum(1, modes.damping / 0.05)
    return float(np.min(0.25 / (modes.omega * np.sqrt(np.maximum(part / part.max(), 1e-6)))))


def build_chain(structure: Structure) -> Chain:
    mass = np.array(structure.masses_kg)
    ones, storeys = np.ones(len(mass)), np.arange(len(mass))
    stiffness, heights = ones * structure.stiffness_n_m * structure.stiffness_factor, ones * structure.heights_m
    alpha, beta = rayleigh_coefficients(structure, modes_of(mass, stiffness).omega)
    modes = modes_of(mass, stiffness, alpha, beta)
    yields = structure.material == "armstrong_frederick"
    declared = [("stiffness", structure.stiffness_field)] + [("cr", structure.cr_field)] * yields
    fields = tuple(Field.build(f, target, storeys, storeys * 1.0) for target, f in declared if f.cov > 0)
    places, floors = (tuple(f"{word} {i + 1}" for i in storeys) for word in ("Storey", "Floor"))
    demands = (
        Demand("midr", "Peak drift", "ratio", "drift", storeys, 1 / heights, places, structure.collapse_drift),
        Demand("pfa", "Peak floor acceleration", "m/s²", "acceleration", storeys, ones, floors),
        Demand("pfa_relative", "Peak relative acceleration", "m/s²", "relative", storeys, ones, floors, standard=False),
        Demand("residual", "Residual drift", "ratio", "residual", storeys, 1 / heights, places, standard=False),
    )
    return Chain(
        mass,
        stiffness,
        alpha * ones,
        beta * ones,
        0 * ones,
        ones,
        np.zeros(len(mass), int),
        ones * structure.cr * yields,
        ones,
        0 * ones,
        ones,
        0 * ones,
        0 * ones,
        fields,
        demands,
        modes,
        accurate_step(modes),
        np.concatenate([[0], np.cumsum(heights)]),
        FRAME_WORDS,
    )
