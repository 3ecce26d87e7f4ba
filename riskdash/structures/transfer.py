"""The linear response of a chain in the frequency domain."""

from typing import TYPE_CHECKING

import numpy as np

from riskdash.support.arrays import Array, Floats

if TYPE_CHECKING:
    from riskdash.structures.chain import Chain

_LOWEST_HZ = 1e-4  # stands in for zero


def _complex_stiffness(chain: "Chain", omega: Floats, least_damping: float) -> Array:
    damping = (chain.alpha[:, None] / omega + chain.beta[:, None] * omega) / 2
    added = np.where(chain.dashpot[:, None] == 0, np.maximum(least_damping - damping, 0), 0)
    spring = (chain.stiffness - chain.geometric)[:, None] * (1 + 2j * added)
    viscous = (chain.beta * chain.stiffness + chain.dashpot)[:, None]
    return spring + (1j * omega * viscous - omega**2 * chain.inertia[:, None])


def transfer_functions(chain: "Chain", frequency_hz: Floats, least_damping: float = 0.0) -> dict[str, Array]:
    """The response to a unit harmonic acceleration of the ground.

    It gives the complex drift, acceleration, relative (acceleration) and displacement, each as elements x frequencies.
    Hysteretic damping is added wherever the chain's own ratio is below `least_damping`.
    """
    omega = 2 * np.pi * np.maximum(frequency_hz, _LOWEST_HZ)
    spring = _complex_stiffness(chain, omega, least_damping)

    # From the top down, all that stands above each element is condensed into an impedance and a force. Then a node's
    # displacement from its structure's base is: follows x (that of the node below) + load x (the base's acceleration).
    follows = np.zeros(spring.shape, complex)
    load = np.zeros(spring.shape, complex)
    impedance = np.zeros(len(omega), complex)
    force = np.zeros(len(omega), complex)
    for e in reversed(range(len(chain))):
        impedance = impedance + chain.mass[e] * (1j * omega * chain.alpha[e] - omega**2)
        force = force - chain.mass[e]
        follows[e] = spring[e] / (spring[e] + impedance)
        load[e] = force / (spring[e] + impedance)
        impedance = chain.reacts[e] * follows[e] * impedance
        force = chain.reacts[e] * follows[e] * force

    drift = np.zeros(spring.shape, complex)
    acceleration = np.zeros(spring.shape, complex)
    base_acceleration = np.ones(len(omega), complex)
    below = np.zeros(len(omega), complex)
    for e in range(len(chain)):
        if e > 0 and not chain.reacts[e]:
            base_acceleration = acceleration[e - 1]
            below = np.zeros_like(below)
        displacement = follows[e] * below + load[e] * base_acceleration
        drift[e] = displacement - below
        acceleration[e] = base_acceleration - omega**2 * displacement
        below = displacement
    return {
        "drift": drift,
        "acceleration": acceleration,
        "relative": acceleration - 1,
        "displacement": np.cumsum(drift, axis=0),
    }
