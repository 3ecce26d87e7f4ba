"""The natural modes of a chain on a fixed base, and its Rayleigh damping."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from riskdash.support.arrays import Floats

DEFAULT_DAMPING_RATIO = 0.05
# The first mode's omega times the time step. A mode that takes less part may have a larger one.
_RADIANS_PER_STEP = 0.25
# A mode with more damping than this counts for less in the accelerations.
_USUAL_DAMPING_RATIO = 0.05


@dataclass(frozen=True)
class Rayleigh:
    """Damping of C = alpha M + beta K."""

    alpha: float = 0.0  # 1/s
    beta: float = 0.0  # s


UNDAMPED = Rayleigh()


@dataclass(frozen=True)
class Modes:
    omega: Floats  # rad/s, from the lowest
    shapes: Floats  # nodes x modes, each times its participation factor
    damping: Floats  # ratios

    @property
    def accurate_step_s(self) -> float:
        """A time step that resolves each mode in proportion to its part in the accelerations."""
        part = np.abs(self.shapes).max(axis=0) / np.maximum(1, self.damping / _USUAL_DAMPING_RATIO)
        weight = np.sqrt(np.maximum(part / part.max(), 1e-6))
        return float(np.min(_RADIANS_PER_STEP / (self.omega * weight)))


def modes_of(mass: Floats, stiffness: Floats, inertia: Floats | float = 0.0, damping: Rayleigh = UNDAMPED) -> Modes:
    """The modes of a chain, whose arguments are as in `Chain`."""
    stretch = np.eye(len(mass)) - np.eye(len(mass), k=-1)  # from the nodes' displacements to the elements' drifts
    stiffness_matrix = stretch.T * stiffness @ stretch
    mass_matrix = np.diag(mass) + stretch.T * inertia @ stretch
    values, vectors = eigh(stiffness_matrix, mass_matrix)
    omega = np.sqrt(np.maximum(values, 1e-12))
    ratios = (damping.alpha / omega + damping.beta * omega) / 2
    return Modes(omega, vectors * (mass @ vectors), ratios)


def fitted_damping(ratio: float, undamped: Modes) -> Rayleigh:
    """The damping that has this ratio in the first and third modes, or in the last if there are fewer."""
    low = undamped.omega[0]
    high = undamped.omega[:3][-1]
    return Rayleigh(2 * ratio * low * high / (low + high), 2 * ratio / (low + high))
