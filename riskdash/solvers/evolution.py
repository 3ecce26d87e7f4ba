"""How one earthquake's response evolves in time: its moments, its density and its largest size so far."""

import math
from dataclasses import dataclass, field

import numpy as np

from riskdash.solvers.blocks import Block, IntegrationPlan
from riskdash.solvers.integration import integrate
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Remark

QUANTITIES = ("drift", "acceleration", "displacement")
DRIFT, ACCELERATION, DISPLACEMENT = range(len(QUANTITIES))
CELLS = 121
_MAX_INSTANTS = 360
# A density's cells reach this many standard deviations from the mean, at the instant when that is furthest.
_REACH = 3


@dataclass(frozen=True)
class Evolution:
    """`mean` and `deviation` are time x QUANTITIES x elements. Each solver has a subclass with its own `density`."""

    times_s: Floats
    mean: Floats
    deviation: Floats
    warnings: tuple[Remark, ...] = field(default=(), kw_only=True)

    def edges(self, quantity: int, element: int) -> Floats:
        """Of cells that hold nearly all of the density at every instant."""
        reach = np.max(np.abs(self.mean[:, quantity, element]) + _REACH * self.deviation[:, quantity, element])
        return np.linspace(-1, 1, CELLS + 1) * (reach or 1e-9)

    def density(self, quantity: int, element: int) -> tuple[Floats, Floats]:
        """The edges of the cells, and the probability density as time x cells."""
        raise NotImplementedError


def stride_for(steps: int) -> int:
    """How many time steps lie between the instants of an evolution."""
    return math.ceil(steps / _MAX_INSTANTS)


def moments_of(histories: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation over the last axis."""
    mean = histories @ weights
    mean_square = np.square(histories, dtype=float) @ weights
    return mean, np.sqrt(np.maximum(mean_square - mean**2, 0))


@dataclass(frozen=True)
class RunningPeaks:
    """Weighted samples. One whose integration failed is infinite from then on."""

    times_s: Floats
    peaks: Floats  # time x samples
    weights: Floats


def largest_so_far(histories: Floats, stride: int) -> Floats:
    """At every `stride`th instant of `histories`, which are time x samples. No peak between those is lost."""
    sizes = np.abs(histories)
    sizes[~np.isfinite(sizes)] = np.inf
    return np.maximum.accumulate(sizes)[::stride].copy()


def integrated_running_peaks(plan: IntegrationPlan, quantity: int, element: int) -> RunningPeaks:
    """By direct integration of these plan, for one of an evolution's quantities at one element."""
    stride = stride_for(plan.npts)

    def of_block(block: Block) -> Floats:
        response = integrate(plan.chain, block.ground_m_s2, block.dt_s, block.materials, 1, block.count, element)
        return largest_so_far(response.history[:, quantity, 0], stride)

    peaks = np.hstack(plan.map(of_block, plan.npts))
    return RunningPeaks(np.arange(len(peaks)) * stride * plan.shaking.dt_s, peaks, plan.draws.weight)
