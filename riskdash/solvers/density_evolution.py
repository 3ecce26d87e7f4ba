"""The probability density evolution method: each representative point carries its probability along its history."""

from dataclasses import dataclass, replace

import numpy as np

from riskdash.motions.excitation import Excitation
from riskdash.motions.population import Records
from riskdash.solvers.base import Solver
from riskdash.solvers.blocks import each_record_once
from riskdash.solvers.density_kernel import evolve_density
from riskdash.solvers.evolution import CELLS, QUANTITIES, Evolution, moments_of, stride_for
from riskdash.solvers.monte_carlo import importance_plan
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.arrays import Floats, quantiles

# The grid reaches a little past the peak that this share of the points stay under.
_SHARE_ON_GRID = 0.95
_GRID_MARGIN = 1.05


class DensityEvolution(Solver):
    name = "pdem"
    title = "Density evolution"
    citation = "Li and Chen's method, as in Ding et al. (2022)"
    inputs = ("samples",)

    @property
    def description(self) -> str:
        return "probability density evolution over representative points, each integrated directly"

    def sample_count_key(self, scenarios: int) -> str:
        return "motion.count" if scenarios == 1 else "solver.samples"

    def samples(self, excitation: Excitation, chain: Chain) -> Samples:
        """Representative points belong to one earthquake, so a table of several is sampled as by Monte Carlo."""
        if len(excitation) > 1:
            return importance_plan(excitation, chain, self.settings.samples).samples()
        samples = each_record_once(excitation.records(), chain, excitation.seed).samples()
        return replace(samples, direct=False)  # the points are not random, so their scatter is no sampling error

    def evolution(self, excitation: Excitation, chain: Chain) -> Evolution:
        records = excitation.records()
        stride = stride_for(records.npts)
        histories = each_record_once(records, chain, excitation.seed).histories(stride)[:, : len(QUANTITIES)]
        mean, deviation = moments_of(np.nan_to_num(histories, posinf=0, neginf=0), records.weights)
        return PointEvolution(records.times_s[::stride], mean, deviation, chain, records, excitation.seed, stride)


@dataclass(frozen=True)
class PointEvolution(Evolution):
    """A density needs every time step of its one element, so the points are integrated again when it is asked for."""

    chain: Chain
    records: Records
    seed: int
    stride: int

    def density(self, quantity: int, element: int) -> tuple[Floats, Floats]:
        plan = each_record_once(self.records, self.chain, self.seed)
        paths = plan.histories(stride=1, element=element)[:, quantity, 0].T
        peaks = np.nan_to_num(np.abs(paths).max(axis=1), nan=0, posinf=0)
        reach = float(quantiles(peaks, self.records.weights, _SHARE_ON_GRID)) or 1e-9
        edges = np.linspace(-1, 1, 2 * CELLS) * _GRID_MARGIN * reach
        return edges, evolve_density(paths, self.records.weights, edges, self.stride)
