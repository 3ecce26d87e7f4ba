"""A soil column under the focus scenario's records: the motion at its surface, and its peaks over depth."""

from dataclasses import dataclass

import numpy as np

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import response_spectra
from riskdash.motions.population import Records
from riskdash.solvers.blocks import Block, each_record_once
from riskdash.solvers.direct_kernel import ACCELERATION_ROW
from riskdash.solvers.integration import integrate
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.arrays import GRAVITY, LANES, TINY_SINGLE, Floats
from riskdash.support.cache import stage
from riskdash.support.parallel import parallel_map

_MAX_RECORDS = 4 * LANES
# From shaking that leaves soft soil nearly linear, to about the strongest that has been recorded on rock.
_ROCK_PGAS_G = (0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.4, 0.8, 1.5)


@dataclass(frozen=True)
class Amplification:
    """Surface Sa over rock Sa, for the same records and soil samples at each strength of shaking."""

    rock_pga_m_s2: Floats
    ratios: Floats  # records x strengths x PERIODS_S
    weights: Floats  # of the records
    different_records: int  # a small population is repeated, with other samples of the soil


def column_of(run: Run) -> Chain:
    """The study's soil column, without anything that stands on it."""
    return stages.soil_chain_of(run.structure, run.study.site.vs30_m_s)


def surface_sa_m_s2(column: Chain, block: Block, periods_s: Floats) -> Floats:
    """Sa at the surface under a block's records, as records x periods. It is infinite for a sample that failed."""
    surface = int(column.demand("pga").elements[0])
    response = integrate(
        column, block.ground_m_s2, block.dt_s, block.materials, stride=1, kept=block.count, element=surface
    )
    sa_m_s2 = response_spectra(response.history[:, ACCELERATION_ROW, 0].T, block.dt_s, periods_s)
    sa_m_s2[np.isinf(response.peaks["acceleration"][surface, : block.count])] = np.inf
    return sa_m_s2


def _spectra_through(records: Records, chain: Chain, seed: int) -> Floats:
    plan = each_record_once(records, chain, seed)
    return np.vstack(plan.map(lambda block: surface_sa_m_s2(chain, block, PERIODS_S)))


@stage
def surface_spectra(excitation: Excitation, chain: Chain) -> Floats:
    """Sa at the surface in m/s², as records x PERIODS_S. The first records each pass through their own soil sample."""
    return _spectra_through(excitation.records().first(_MAX_RECORDS), chain, excitation.seed)


@stage
def column_peaks(excitation: Excitation, column: Chain) -> Samples:
    """The peaks at every depth, under the records and soil samples of `surface_spectra`."""
    return each_record_once(excitation.records().first(_MAX_RECORDS), column, excitation.seed).samples()


@stage
def amplification_by_strength(excitation: Excitation, column: Chain) -> Amplification:
    """One block of the excitation's records, scaled to each of a range of peak accelerations on rock."""
    records = excitation.records().first(LANES)
    rows = np.arange(LANES) % len(records)
    weights = records.weights[rows] / np.bincount(rows)[rows]
    ground_m_s2 = records.acceleration_m_s2[rows]
    unit_ground = ground_m_s2 / np.maximum(np.abs(ground_m_s2).max(axis=1, keepdims=True), TINY_SINGLE)
    unit_sa = np.maximum(response_spectra(unit_ground, records.dt_s, PERIODS_S), TINY_SINGLE)

    def ratios_at(pga_m_s2: float) -> Floats:
        scaled = Records(unit_ground * np.float32(pga_m_s2), records.dt_s, weights)
        return _spectra_through(scaled, column, excitation.seed) / (pga_m_s2 * unit_sa)

    pgas_m_s2 = np.array(_ROCK_PGAS_G) * GRAVITY
    ratios = parallel_map(ratios_at, pgas_m_s2.tolist(), "Shaking the soil from weakly to strongly")
    return Amplification(pgas_m_s2, np.stack(ratios, axis=1), weights, len(records))
