"""The one loop over records: a block of them is made, given its material samples, worked on and dropped."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from numba import njit

from riskdash.inputs import Stream, generator
from riskdash.motions.fixed_population import RecordSet
from riskdash.motions.population import Records
from riskdash.motions.shaking import Draws, Shaking
from riskdash.solvers.first_passage import integrate_until_collapse
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.arrays import BARE_KERNEL, LANES, Floats, Lanes2D
from riskdash.support.errors import InputError
from riskdash.support.parallel import parallel_map

T = TypeVar("T")
MAX_PEAKS = 60_000_000
# Just under the 32 MiB above which the allocator takes no notice. See M_MMAP_THRESHOLD in mallopt(3).
_LARGE_ARRAY_BYTES = 30 * 2**20


@dataclass(frozen=True)
class Block:
    """LANES records, each with its own material sample. The last block repeats its last record to fill the lanes."""

    rows: slice  # of the plan
    count: int  # of the lanes that are not such repeats
    ground_m_s2: Lanes2D
    dt_s: float
    materials: Materials

    def records(self) -> Records:
        """Its records without the repeats, as equally likely."""
        return Records(self.ground_m_s2.T[: self.count], self.dt_s, np.full(self.count, 1 / self.count))

    def peak_accelerations_m_s2(self) -> Floats:
        """The PGA of each of those records."""
        peaks = np.zeros(LANES, np.float32)
        _keep_largest(np.ascontiguousarray(self.ground_m_s2, np.float32), peaks)
        return peaks[: self.count]


@cache
def _keep_freed_memory() -> None:
    """Linux's allocator hands freed memory back to the system, unless it has seen a larger array freed before.

    Each block would then fetch its few megabytes again, page by page, which takes as long as the integration.
    """
    np.empty(_LARGE_ARRAY_BYTES, np.uint8)


@njit(**BARE_KERNEL)
def _keep_largest(ground: Lanes2D, peaks: Floats) -> None:
    for step in range(len(ground)):
        row = ground[step]
        for i in range(len(peaks)):
            size = abs(row[i])
            peaks[i] = size if size > peaks[i] else peaks[i]


@dataclass(frozen=True)
class IntegrationPlan:
    """A plan of records for one chain. The same plan gives the same numbers on any number of threads."""

    shaking: Shaking
    draws: Draws
    chain: Chain
    seed: int
    material_stream: Stream = Stream.SHARED

    @property
    def npts(self) -> int:
        """A length that suits all the records."""
        return self.shaking.npts(self.draws)

    def map(self, work: Callable[[Block], T], npts: int | None = None) -> list[T]:
        """`work` of each block, in order. Without `npts`, each block is only as long as its own records need."""

        def make_and_work(index: int) -> T:
            length = npts or self.shaking.npts(self.draws, self.draws.lanes(index))
            ground = self.shaking.block(self.draws, index, length)
            rng = generator(self.seed, Stream.MATERIAL, self.material_stream, index)
            first = index * LANES
            count = min(LANES, len(self.draws) - first)
            materials = Materials.sample(self.chain, rng)
            return work(Block(slice(first, first + count), count, ground, self.shaking.dt_s, materials))

        _keep_freed_memory()
        return parallel_map(make_and_work, self.draws.blocks, "Integrating records")

    def samples(self, observe: Callable[[Block], None] | None = None) -> Samples:
        """The peaks of every record. `observe` sees each block before it is dropped."""
        demands = self.chain.demands
        size = len(self.draws) * sum(len(demand.elements) for demand in demands)
        if size > MAX_PEAKS:
            raise InputError("solver.samples", f"would keep {size:,} peaks; the limit is {MAX_PEAKS:,}")
        peaks = tuple(np.empty((len(self.draws), len(demand.elements)), np.float32) for demand in demands)
        pga_m_s2 = np.empty(len(self.draws), np.float32)

        def keep_peaks(block: Block) -> None:
            response = integrate_until_collapse(self.chain, block.ground_m_s2, block.dt_s, block.materials)
            for demand, table in zip(demands, peaks, strict=True):
                table[block.rows] = response.demand(demand)[: block.count]
            pga_m_s2[block.rows] = block.peak_accelerations_m_s2()
            if observe:
                observe(block)

        self.map(keep_peaks)
        return Samples(demands, self.draws.scenario, self.draws.weight, peaks, direct=True, record_pga_m_s2=pga_m_s2)

    def histories(self, stride: int, element: int | None = None) -> Floats:
        """Every `stride`th instant at one element or all, as time x direct_kernel.HISTORY x elements x records."""

        def history(block: Block) -> Floats:
            ground = block.ground_m_s2
            return integrate(self.chain, ground, block.dt_s, block.materials, stride, block.count, element).history

        return np.concatenate(self.map(history, self.npts), axis=-1)


def each_record_once(records: Records, chain: Chain, seed: int) -> IntegrationPlan:
    """The plan that runs each of these records through its own material sample."""
    source = RecordSet(records, seed)
    return IntegrationPlan(source, source.each_once(), chain, seed)
