"""What a solver needs of any source of records."""

import math
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np

from riskdash.inputs import Stream
from riskdash.motions.population import Bands, Records, check_population
from riskdash.support.arrays import LANES, Floats, Integers, Lanes2D
from riskdash.support.parallel import parallel_map

Rows: TypeAlias = Integers | slice
ALL_ROWS = slice(None)


@dataclass(frozen=True)
class Draws:
    """A plan of which records to make. The same plan gives the same records, in any order and on any thread.

    Each source of records has a subclass, which says what picks a record within its scenario.
    """

    scenario: Integers
    weight: Floats  # the probability that each record stands for within its scenario

    def __len__(self) -> int:
        return len(self.scenario)

    @property
    def blocks(self) -> range:
        return range(math.ceil(len(self) / LANES))

    def lanes(self, block: int) -> Integers:
        """The rows of a block. The last is repeated to fill it."""
        return np.minimum(np.arange(block * LANES, (block + 1) * LANES), len(self) - 1)

    def strengths(self) -> Floats:
        """How strong each record is for its scenario, as a standard normal value. Zero where the plan cannot tell."""
        return np.zeros(len(self))

    def ln_duration_ratios(self) -> Floats:
        """ln of each record's duration over its scenario's. Zero where the plan does not choose it."""
        return np.zeros(len(self))

    def with_phases_of(self, other: Any) -> "Draws | None":
        """These records' amplitudes with the phases of another plan's, or None if the two cannot be parted."""
        return None


class Shaking(Protocol):
    """A source of records for the rows of a scenario table. Its methods take the kind of `Draws` that it gives."""

    @property
    def dt_s(self) -> float: ...

    @property
    def durations_s(self) -> Floats:
        """The median D5-95 of each scenario."""

    def npts(self, draws: Any, rows: Rows = ALL_ROWS) -> int:
        """A record length that suits these rows of a plan."""

    def draw(self, counts: Integers, stream: Stream, tail: Bands | None = None) -> Draws:
        """About `counts` records of each scenario; with `tail`, more of those that are strong in its bands."""

    def shortest_first(self, draws: Any) -> Draws:
        """The same plan in the order that is quickest to integrate, with records of like length in each block."""

    def block(self, draws: Any, block: int, npts: int) -> Lanes2D:
        """The accelerations of one block of the plan, in m/s²."""

    def population(self, shares: Floats) -> Records:
        """The records that stand for the whole, with the scenarios in these proportions."""

    def representative(self) -> "Shaking":
        """The source that an expansion stands for: this one, or its representative records if it has such."""

    def at_median_durations(self) -> "Shaking":
        """The same source, but with every record of a scenario as long as the others."""

    def amplitudes(self, draws: Any, bands: Bands) -> Floats:
        """What `band_amplitudes` would give for such records, without making them."""

    def rms_amplitudes(self, bands: Bands) -> Floats:
        """Their root mean square in each scenario: scenarios x bands."""


def allocate(shares: Floats, count: int, least: int) -> Integers:
    """Whole numbers in proportion to the shares, by rounding their running sum.

    Each is at least `least`. At least half of `count` goes by the shares, so the total may be above it.
    """
    spare = max(count - least * len(shares), count // 2)
    running = np.floor(np.cumsum(shares) / shares.sum() * spare + 0.5)
    return least + np.diff(running, prepend=0).astype(int)


def gather(shaking: Shaking, draws: Draws, weights: Floats) -> Records:
    """All the records of a plan, at one length."""
    npts = shaking.npts(draws)
    check_population(len(draws), npts)
    acceleration = np.empty((len(draws), npts), np.float32)

    def fill(block: int) -> None:
        rows = acceleration[block * LANES : (block + 1) * LANES]
        rows[:] = shaking.block(draws, block, npts).T[: len(rows)]

    parallel_map(fill, draws.blocks)
    return Records(acceleration, shaking.dt_s, weights / weights.sum())
