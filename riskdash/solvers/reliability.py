"""The chance that a frame stays within a drift limit, under records that are scaled to one PGA (Ding 2022)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskdash.motions.excitation import Excitation
from riskdash.solvers.blocks import Block, IntegrationPlan, each_record_once
from riskdash.solvers.density_kernel import REACH_IN_LIMITS, extreme_value_density
from riskdash.solvers.integration import integrate
from riskdash.structures.chain import Chain
from riskdash.support.arrays import TINY_SINGLE, Floats

_STAGES = 60
_HISTOGRAM_CELLS = 90


@dataclass(frozen=True)
class DriftLimit:
    pga_m_s2: float
    drift_ratio: float


@dataclass(frozen=True)
class Reliability:
    times_s: Floats
    in_time: Floats  # the chance that no storey has passed the limit yet
    edges: Floats
    density: Floats  # of the largest drift; the last cell holds all that is beyond
    count: int  # of records


def _running_drifts(plan: IntegrationPlan, limits: Sequence[DriftLimit]) -> Floats:
    """The largest drift ratio of any storey so far, as limits x records x stages."""
    frame = plan.chain
    per_height = frame.demands[0].scale[:, None]

    def at_each_pga(block: Block) -> Floats:
        unit_pga = block.ground_m_s2 / np.maximum(np.abs(block.ground_m_s2).max(axis=0), np.float32(TINY_SINGLE))
        drifts = []
        for limit in limits:
            ground = unit_pga * np.float32(limit.pga_m_s2)
            response = integrate(frame, ground, block.dt_s, block.materials, stages=_STAGES)
            drifts.append((response.running_peaks * per_height).max(axis=1).T[: block.count])
        return np.array(drifts, np.float32)

    return np.nan_to_num(np.concatenate(plan.map(at_each_pga, plan.npts), axis=1), nan=np.inf)


def _stage_times_s(plan: IntegrationPlan) -> Floats:
    return np.linspace(0, plan.npts * plan.shaking.dt_s, _STAGES + 1)


def evolved_reliability(excitation: Excitation, frame: Chain, limits: Sequence[DriftLimit]) -> list[Reliability]:
    """By density evolution over the excitation's population."""
    plan = each_record_once(excitation.records(), frame, excitation.seed)
    found = []
    for limit, running in zip(limits, _running_drifts(plan, limits), strict=True):
        edges, surface, in_time = extreme_value_density(running, plan.draws.weight, limit.drift_ratio)
        found.append(Reliability(_stage_times_s(plan), in_time, edges, surface[-1], len(running)))
    return found


def counted_reliability(plan: IntegrationPlan, limits: Sequence[DriftLimit]) -> list[Reliability]:
    """By counting the records that pass each limit."""
    weights = plan.draws.weight
    found = []
    for limit, running in zip(limits, _running_drifts(plan, limits), strict=True):
        in_time = np.concatenate([[1], weights @ (running <= limit.drift_ratio)])
        edges = np.linspace(0, REACH_IN_LIMITS * limit.drift_ratio, _HISTOGRAM_CELLS + 1)
        probabilities, _ = np.histogram(np.minimum(running[:, -1], edges[-1]), edges, weights=weights)
        found.append(Reliability(_stage_times_s(plan), in_time, edges, probabilities / edges[1], len(running)))
    return found
