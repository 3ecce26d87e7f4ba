"""The hazard of Sa at the surface of a soil column, with no amplification function between the rock and it.

Each record of the site hazard passes through its own sample of the soil. With w the record's probability within
its earthquake and λ that earthquake's rate, the rate above a level z is the sum of λ w over the records with Sa > z.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskdash.analysis.hazard.site_hazard import (
    RETURN_PERIODS_YR,
    RateSums,
    curves_of,
    hazard_plan,
    record_count,
    usual_periods_s,
)
from riskdash.analysis.hazard.site_response import column_of, surface_sa_m_s2
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S
from riskdash.inputs import Stream
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import response_spectra
from riskdash.risk.curve import Curve
from riskdash.solvers.blocks import Block, IntegrationPlan
from riskdash.structures.chain import Chain
from riskdash.support.arrays import GRAVITY, LANES, Floats, Integers
from riskdash.support.cache import stage

_FIRST_LOOK_RECORDS = 6 * LANES
# A first look is skipped unless the whole has this many times its records.
_MIN_SAVING = 3


@dataclass(frozen=True)
class SurfaceHazard:
    """The hazard of Sa at 5% damping on rock and at the surface, from the same records."""

    periods_s: tuple[float, ...]
    rock: RateSums
    surface: RateSums
    record_count: int

    def curves(self, at_surface: bool) -> list[Curve]:
        """One for each period, in g. Each ends where its rates rest on too few records."""
        sums = self.surface if at_surface else self.rock
        return curves_of(sums.rates, sums.is_supported)

    def uniform_hazard_g(self, years: float, at_surface: bool) -> list[float | None]:
        """Sa at each period with this return period, or None where the curve does not reach it."""
        return [curve.level_at(1 / years) for curve in self.curves(at_surface)]

    def added_to(self, of_rock: dict[str, Any]) -> dict[str, Any]:
        """The site hazard's `to_dict` at the same periods, with the surface's figures beside the rock's."""
        spectra = [self.uniform_hazard_g(years, at_surface=True) for years in RETURN_PERIODS_YR]
        return of_rock | {
            "annual_rate": of_rock["annual_rate"] | {"surface": self.surface.rates.tolist()},
            "uniform_hazard_g": of_rock["uniform_hazard_g"] | {"surface": spectra},
            "surface_supported_to_g": [float(curve.levels[-1]) for curve in self.curves(at_surface=True)],
        }


@dataclass(frozen=True)
class _PairedSpectra:
    """Each record's scenario, its probability within it, and its Sa in g as records x periods."""

    scenario: Integers
    weight: Floats
    rock_g: Floats
    surface_g: Floats


def surface_hazard(run: Run, periods_s: Sequence[float] | None = None, first_look: bool = False) -> SurfaceHazard:
    """The mean over the logic tree, from the very records of `site_hazard(run, periods_s)`.

    Parameters
    ----------
    run : Run
        Of a study with a soil column, alone or under a frame.
    periods_s : sequence of float, optional
        By default they are closer together than the site hazard's, so that the column's resonance shows.
    first_look : bool
        Whether to take only a few hundred records, and at least one of each earthquake.

    Returns
    -------
    SurfaceHazard
    """
    favoured_s = tuple(periods_s or usual_periods_s(run.shaking.target))
    periods = tuple(periods_s or PERIODS_S.tolist())
    count = _FIRST_LOOK_RECORDS if first_look else record_count(run)
    rock = RateSums(len(periods))
    surface = RateSums(len(periods))
    records = 0
    for branch in run.shaking.motion_branches():
        excitation = run.shaking.excitation(run.shaking.scenarios, branch.model)
        spectra = _paired_spectra(excitation, column_of(run), periods, favoured_s, count)
        annual_rates = branch.weight * run.shaking.scenarios.annual_rate[spectra.scenario] * spectra.weight
        rock.add(spectra.rock_g, annual_rates)
        surface.add(spectra.surface_g, annual_rates)
        records += len(annual_rates)
    return SurfaceHazard(periods, rock, surface, records)


def first_look_pays(run: Run) -> bool:
    """Whether a first look at the surface's hazard is much quicker than the whole."""
    return _MIN_SAVING * max(_FIRST_LOOK_RECORDS, len(run.shaking.scenarios)) <= record_count(run)


@stage
def _paired_spectra(
    excitation: Excitation, column: Chain, periods_s: tuple[float, ...], favoured_s: tuple[float, ...], count: int
) -> _PairedSpectra:
    """Only the spectra are kept: the records and the surface's motions are dropped block by block."""
    draws = hazard_plan(excitation, favoured_s, count)
    periods = np.array(periods_s)
    rock_g = np.empty((len(draws), len(periods)))
    surface_g = np.empty_like(rock_g)

    def keep_spectra(block: Block) -> None:
        rock_g[block.rows] = response_spectra(block.records().acceleration_m_s2, block.dt_s, periods) / GRAVITY
        surface_g[block.rows] = surface_sa_m_s2(column, block, periods) / GRAVITY

    IntegrationPlan(excitation.shaking(), draws, column, excitation.seed, Stream.SITE_HAZARD).map(keep_spectra)
    return _PairedSpectra(draws.scenario, draws.weight, rock_g, surface_g)
