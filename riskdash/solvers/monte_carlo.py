"""Direct integration: every record through its own sample of the material."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskdash.inputs import Stream
from riskdash.motions.excitation import Excitation
from riskdash.motions.shaking import allocate
from riskdash.solvers.base import Solver
from riskdash.solvers.blocks import IntegrationPlan
from riskdash.solvers.evolution import DRIFT, QUANTITIES, Evolution, moments_of, stride_for
from riskdash.solvers.reliability import DriftLimit, Reliability, counted_reliability
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.arrays import LANES, Booleans, Floats, density

# An evolution keeps whole histories, so their number is limited: in all, and times the number of elements.
_MAX_HISTORIES = 1024
_MAX_ELEMENT_HISTORIES = 8192


class MonteCarlo(Solver):
    name = "monte_carlo"
    title = "Monte Carlo"
    citation = "Newmark (1959), with importance sampling of earthquakes and amplitudes"
    inputs = ("samples",)
    reliability_equation = ""

    @property
    def description(self) -> str:
        return "direct integration of each record with its own material sample"

    def samples(self, excitation: Excitation, chain: Chain) -> Samples:
        return importance_plan(excitation, chain, self.settings.samples).samples()

    def evolution(self, excitation: Excitation, chain: Chain) -> Evolution:
        affordable = max(_MAX_ELEMENT_HISTORIES // len(chain), LANES)
        count = min(excitation.model.population_size, _MAX_HISTORIES, affordable)
        plan = _plain_trials(excitation, chain, count, Stream.POPULATION)
        stride = stride_for(plan.npts)
        histories = plan.histories(stride)[:, : len(QUANTITIES)]

        # Statistics over the samples that did not collapse: one that did would be all of the deviation.
        kept = _did_not_collapse(histories, chain)
        if not kept.any():
            kept[:] = True
        histories = np.nan_to_num(histories[..., kept], posinf=0, neginf=0)
        weights = plan.draws.weight[kept] / plan.draws.weight[kept].sum()
        times_s = np.arange(len(histories)) * stride * plan.shaking.dt_s
        return SampledEvolution(times_s, *moments_of(histories, weights), histories, weights)

    def reliability(self, excitation: Excitation, frame: Chain, limits: Sequence[DriftLimit]) -> list[Reliability]:
        return counted_reliability(_plain_trials(excitation, frame, self.settings.samples, Stream.DIRECT), limits)


@dataclass(frozen=True)
class SampledEvolution(Evolution):
    histories: Floats  # time x QUANTITIES x elements x samples
    weights: Floats

    def density(self, quantity: int, element: int) -> tuple[Floats, Floats]:
        edges = self.edges(quantity, element)
        by_instant = [
            density(values[:, None], self.weights, [edges]) for values in self.histories[:, quantity, element]
        ]
        return edges, np.array(by_instant)


def importance_plan(excitation: Excitation, chain: Chain, count: int) -> IntegrationPlan:
    """About `count` records, with more of the earthquakes and the amplitudes that make the hazard curve's tail."""
    shaking = excitation.shaking()
    counts = allocate(excitation.sample_shares(), count, least=1)
    draws = shaking.draw(counts, Stream.DIRECT, chain.with_standard_demands().bands)
    return IntegrationPlan(shaking, shaking.shortest_first(draws), chain, excitation.seed)


def _plain_trials(excitation: Excitation, chain: Chain, count: int, stream: Stream) -> IntegrationPlan:
    """About `count` equally likely records of one earthquake."""
    shaking = excitation.shaking()
    return IntegrationPlan(shaking, shaking.draw(np.array([count]), stream), chain, excitation.seed)


def _did_not_collapse(histories: Floats, chain: Chain) -> Booleans:
    governing = chain.demands[0]
    peaks = np.abs(histories[:, DRIFT, governing.elements]).max(axis=0) * governing.scale[:, None]
    return np.isfinite(histories).all(axis=(0, 1, 2)) & (peaks <= governing.ceiling).all(axis=0)
