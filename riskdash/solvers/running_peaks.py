"""The largest size that a response has reached so far, through one earthquake."""

from dataclasses import dataclass

import numpy as np

from riskdash.solvers.blocks import Block, IntegrationPlan
from riskdash.solvers.evolution import stride_for
from riskdash.solvers.integration import integrate
from riskdash.support.arrays import Floats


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
