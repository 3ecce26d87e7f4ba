"""The records of an incremental dynamic analysis, and their runs through the frame at chosen levels of Sa."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskdash.motions.measures import response_spectra
from riskdash.motions.population import MAX_VALUES, Records
from riskdash.motions.saved_records import StoredRecord
from riskdash.solvers.first_passage import integrate_until_collapse
from riskdash.solvers.materials import Materials
from riskdash.structures.chain import Chain
from riskdash.support.arrays import LANES, Floats, Lanes2D
from riskdash.support.errors import InputError, shown
from riskdash.support.parallel import parallel_map

# The ends of a record are cut where they stay below this share of its peak: 0.002 g, if it is scaled to a PGA of 2 g.
_QUIET_SHARE = 1e-3
# After the shaking a damaged frame can still fall, so it is followed for this many of its first periods.
_PERIODS_AT_REST = 5
# A record is thinned only down to this step, or to the frame's own if that is shorter.
_LONGEST_THINNED_STEP_S = 0.005
# Below this, a record is taken to hold no shaking that could be scaled.
_MIN_SA_M_S2 = 1e-9


@dataclass(frozen=True)
class Accelerogram:
    """One record, at its own length and step."""

    name: str
    acceleration_m_s2: Floats
    dt_s: float

    @property
    def duration_s(self) -> float:
        return len(self.acceleration_m_s2) * self.dt_s


def own_accelerograms(rows: Sequence[StoredRecord]) -> tuple[Accelerogram, ...]:
    """The records that a study holds."""
    return tuple(Accelerogram(row.name, row.acceleration_m_s2, row.dt_s) for row in rows)


def simulated_accelerograms(records: Records, count: int) -> tuple[Accelerogram, ...]:
    """At most `count` equally likely records, from even steps through a weighted population."""
    count = min(count, len(records))
    cumulative = np.cumsum(records.weights)
    rows = np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + 0.5) / count)
    return tuple(Accelerogram(f"Record {row + 1}", records.acceleration_m_s2[row], records.dt_s) for row in rows)


def spectral_acceleration(record: Accelerogram, period_s: float) -> float:
    """Sa in m/s² at 5% damping. A record without any is refused, since no factor could scale it."""
    # The oscillator's peak can come after a short record has ended.
    ground = np.pad(record.acceleration_m_s2.astype(np.float32), (0, math.ceil(period_s / record.dt_s)))
    sa_m_s2 = float(response_spectra(ground[None], record.dt_s, np.array([period_s]))[0, 0])
    if sa_m_s2 < _MIN_SA_M_S2:
        raise InputError(f"record {shown(record.name)}", "has no shaking at the frame's period, so it cannot be scaled")
    return sa_m_s2


def unit_record(record: Accelerogram, sa_m_s2: float, chain: Chain) -> Accelerogram:
    """The record scaled to an Sa of 1 m/s², without its quiet ends, and no finer than the frame has use for."""
    size = np.abs(record.acceleration_m_s2)
    loud = np.flatnonzero(size > _QUIET_SHARE * size.max())
    ground = record.acceleration_m_s2[max(loud[0] - 1, 0) : loud[-1] + 2] / sa_m_s2
    thinning = int(min(chain.step_s, _LONGEST_THINNED_STEP_S) / record.dt_s)
    if thinning < 2:
        return Accelerogram(record.name, ground, record.dt_s)
    from scipy.signal import resample_poly  # slow to import, and seldom needed

    return Accelerogram(record.name, resample_poly(ground, 1, thinning), record.dt_s * thinning)


def _block_of(records: Sequence[Accelerogram], factors: Floats, rest_s: float) -> tuple[Lanes2D, float]:
    """Lanes of ground motion and their step, from a few records and their factors as records x LANES."""
    dt_s = min(record.dt_s for record in records)
    longest = max(records, key=lambda record: record.duration_s)
    npts = math.ceil((longest.duration_s + rest_s) / dt_s)
    if npts * LANES > MAX_VALUES:
        problem = f"would take {npts:,} steps, and the limit is {MAX_VALUES // LANES:,}; cut it to its strong shaking"
        raise InputError(f"record {shown(longest.name)}", problem)
    times_s = np.arange(npts) * dt_s
    columns = np.empty((npts, len(records)), np.float32)
    for column, record in enumerate(records):
        own_times_s = np.arange(len(record.acceleration_m_s2)) * record.dt_s
        columns[:, column] = np.interp(times_s, own_times_s, record.acceleration_m_s2, right=0)
    return columns @ factors.astype(np.float32), dt_s


def drifts_at_levels(chain: Chain, unit_records: Sequence[Accelerogram], levels_m_s2: Sequence[Floats]) -> list[Floats]:
    """Run each record at each of its own levels, through the frame at its nominal values.

    The records are as `unit_record` gives them, and any may have no level of Sa. Each gets its peak drift ratios as
    levels x storeys. Those of a run that collapses are the ones it had just then.
    """
    # A block costs as much as its finest and its longest record, so like ones go together.
    order = sorted(range(len(unit_records)), key=lambda i: (unit_records[i].dt_s, -unit_records[i].duration_s))
    counts = [len(levels_m_s2[i]) for i in order]
    record_of_run = np.repeat(order, counts)
    level_of_run = np.concatenate([levels_m_s2[i] for i in order])
    materials = Materials.nominal(chain)
    rest_s = _PERIODS_AT_REST * float(chain.periods_s[0])

    def run_block(first: int) -> Floats:
        runs = slice(first, first + LANES)
        in_block, record_of_lane = np.unique(record_of_run[runs], return_inverse=True)
        count = len(record_of_lane)
        factors = np.zeros((len(in_block), LANES))
        factors[record_of_lane, np.arange(count)] = level_of_run[runs]
        ground, dt_s = _block_of([unit_records[i] for i in in_block], factors, rest_s)
        return integrate_until_collapse(chain, ground, dt_s, materials).demand(chain.demands[0])[:count]

    drifts = np.concatenate(parallel_map(run_block, range(0, len(level_of_run), LANES), "Scaling records"))
    return [drifts[record_of_run == i] for i in range(len(unit_records))]
