"""The hazard of Sa at the site: by the response-spectrum models, and by the records that the structure is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from riskdash.analysis.hazard.model_hazard import exceedance_rates
from riskdash.analysis.pipeline.run import Run
from riskdash.inputs import Stream
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import oscillator_bands, spectra_of_plan
from riskdash.motions.shaking import Draws, allocate
from riskdash.motions.spectra.target import Target
from riskdash.risk.curve import Curve, round_levels
from riskdash.risk.hazard import MIN_SUPPORT
from riskdash.sources.geometry import Position
from riskdash.sources.inputs import Ruptures
from riskdash.sources.models import SourceModel, sources_of
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import GRAVITY, Booleans, Floats, Integers
from riskdash.support.cache import stage
from riskdash.support.errors import InputError

USUAL_PERIODS_S = (0.01, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0)
RETURN_PERIODS_YR = (475, 2475, 10_000)
LEVELS_G = round_levels(range(-4, 2))
# One set of records serves every period, so it is larger than the structure's own.
_RECORDS_PER_SAMPLE = 3
_MAX_RECORDS = 200_000


@dataclass(frozen=True)
class SiteHazard:
    """Yearly rates at which Sa at 5% damping exceeds LEVELS_G. Each table is periods x levels."""

    periods_s: tuple[float, ...]
    by_models: Floats
    by_records: Floats
    is_supported: Booleans  # whether enough records pass the level to estimate their rate

    def curves(self, of_records: bool) -> list[Curve]:
        """One for each period, in g. Each ends where its rates are zero, or rest on too few records."""
        if of_records:
            return curves_of(self.by_records, self.is_supported)
        return curves_of(self.by_models, self.by_models > 0)

    def uniform_hazard_g(self, years: float, of_records: bool) -> list[float | None]:
        """Sa at each period with this return period, or None where the curve does not reach it."""
        return [curve.level_at(1 / years) for curve in self.curves(of_records)]

    def to_dict(self) -> dict[str, Any]:
        """As `riskdash hazard --json` prints it."""

        def spectra(of_records: bool) -> list[list[float | None]]:
            return [self.uniform_hazard_g(years, of_records) for years in RETURN_PERIODS_YR]

        return {
            "periods_s": list(self.periods_s),
            "levels_g": LEVELS_G.tolist(),
            "annual_rate": {"models": self.by_models.tolist(), "records": self.by_records.tolist()},
            "records_supported_to_g": [float(curve.levels[-1]) for curve in self.curves(of_records=True)],
            "return_periods_years": list(RETURN_PERIODS_YR),
            "uniform_hazard_g": {"models": spectra(of_records=False), "records": spectra(of_records=True)},
        }


class RateSums:
    """The yearly rates of the records that exceed some levels of Sa, summed as periods x levels."""

    def __init__(self, period_count: int, levels: Floats = LEVELS_G) -> None:
        self.levels = levels
        self.rates = np.zeros((period_count, len(levels)))
        self._squares = np.zeros_like(self.rates)

    def add(self, sa: Floats, annual_rates: Floats) -> None:
        """Count in some records: their Sa as records x periods, in the levels' unit, and the rate of each."""
        for period, at_period in enumerate(sa.T):
            levels_passed = np.searchsorted(self.levels, at_period)
            for sums, values in ((self.rates, annual_rates), (self._squares, annual_rates**2)):
                by_levels_passed = np.bincount(levels_passed, values, len(self.levels) + 1)
                sums[period] += np.cumsum(by_levels_passed[::-1])[::-1][1:]

    @property
    def is_supported(self) -> Booleans:
        """The effective number of records behind a rate is its square over the sum of their squares."""
        return self.rates**2 > MIN_SUPPORT * self._squares


def curves_of(rates: Floats, is_supported: Booleans) -> list[Curve]:
    """A curve in g for each row of rates above LEVELS_G. It ends where they are zero or not supported."""
    found = []
    for of_period, supported in zip(rates, is_supported, strict=True):
        end = max(int(np.count_nonzero((of_period > 0) & supported)), 1)
        found.append(Curve(LEVELS_G[:end], of_period[:end], "g"))
    return found


def usual_periods_s(target: Target) -> tuple[float, ...]:
    """Those of USUAL_PERIODS_S that all the target's models give."""
    shortest_s, longest_s = target.period_range_s
    return tuple(period for period in USUAL_PERIODS_S if shortest_s <= period <= longest_s)


def site_hazard(run: Run, periods_s: Sequence[float] | None = None) -> SiteHazard:
    """Both hazards, as the mean over the logic tree. The records' is the ground's own, under any soil column."""
    periods = tuple(periods_s or usual_periods_s(run.shaking.target))
    earthquakes = run.shaking.source_scenarios
    if not earthquakes.annual_rate.any():
        raise InputError("faults", "no earthquake has a rate above zero. Add a fault with slip, an area or a scenario")
    by_models = rates_by_models(run, periods)

    sums = RateSums(len(periods))
    for branch in run.shaking.motion_branches():
        excitation = run.shaking.excitation(run.shaking.scenarios, branch.model)
        scenario, weight, sa_g = _sampled_spectra(excitation, periods, record_count(run))
        sums.add(sa_g, branch.weight * run.shaking.scenarios.annual_rate[scenario] * weight)
    return SiteHazard(periods, by_models, sums.rates, sums.is_supported)


def record_count(run: Run) -> int:
    """About how many records each branch of the ground motion is given."""
    return min(_RECORDS_PER_SAMPLE * run.study.solver.samples, _MAX_RECORDS)


def hazard_plan(excitation: Excitation, periods_s: tuple[float, ...], count: int) -> Draws:
    """About `count` records of all the earthquakes, with more of those that are strong at these periods."""
    shaking = excitation.shaking()
    counts = allocate(excitation.sample_shares(), count, least=1)
    bands = partial(oscillator_bands, np.array(periods_s))
    return shaking.shortest_first(shaking.draw(counts, Stream.SITE_HAZARD, bands))


def rates_by_models(run: Run, periods_s: tuple[float, ...]) -> Floats:
    """Yearly rates above LEVELS_G, as periods x levels. A source that gives its own ruptures is summed over those."""
    position = Position.of(run.study.site)
    rates = np.zeros((len(periods_s), len(LEVELS_G)))
    tables = []
    for source, tree in zip(sources_of(run.study).values(), run.shaking.source_trees, strict=True):
        exact = _by_ruptures(run.shaking.target, source, position, run.study.ruptures, periods_s)
        if exact is None:
            tables.append(tree.scenarios)
        else:
            rates += exact
    if tables:
        rates += _by_scenarios(run.shaking.target, Scenarios.joined(tables), periods_s)
    return rates


@stage
def _by_ruptures(
    target: Target, source: SourceModel, position: Position, settings: Ruptures, periods_s: tuple[float, ...]
) -> Floats | None:
    ruptures = source.site_ruptures(position, settings)
    return None if ruptures is None else exceedance_rates(target, ruptures, periods_s, LEVELS_G * GRAVITY)


@stage
def _by_scenarios(target: Target, earthquakes: Scenarios, periods_s: tuple[float, ...]) -> Floats:
    return target.exceedance_rates(earthquakes, earthquakes.annual_rate, periods_s, LEVELS_G * GRAVITY)


@stage
def _sampled_spectra(
    excitation: Excitation, periods_s: tuple[float, ...], count: int
) -> tuple[Integers, Floats, Floats]:
    """Each record's scenario, its probability within it, and its Sa in g at each period. Strong ones are favoured."""
    draws = hazard_plan(excitation, periods_s, count)
    return draws.scenario, draws.weight, spectra_of_plan(excitation.shaking(), draws, np.array(periods_s)) / GRAVITY
