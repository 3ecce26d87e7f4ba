"""The risk of each damage state, and the expected loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter

import numpy as np

from riskdash.risk.curve import TINY
from riskdash.risk.damage import Comparison, parse, probability
from riskdash.risk.hazard import MIN_SUPPORT, Hazard
from riskdash.risk.inputs import Damage
from riskdash.risk.sampling import Outcome, rate_interval
from riskdash.solvers.base import DIRECT
from riskdash.solvers.samples import Samples
from riskdash.structures.demands import Demand
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, naming, suggest
from riskdash.support.remarks import Remark

YEARS_OF_SERVICE = 50


@dataclass(frozen=True)
class Risk:
    """The risk of one damage state. A `Result` has one for each, in the study's order.

    Attributes
    ----------
    name, when : str
        The state's name and its condition, as the study gives them.
    annual_rate : float
        The mean rate of earthquakes that reach the state, in 1/yr.
    interval : (float, float) or None
        Bounds in 1/yr on the sampling error, at 95%. Only direct integration gives them.
    supported : bool
        False if so few samples reach the state that the rate is only an order of magnitude.
    by_source : tuple of (str, float)
        Each source's name and its rate in 1/yr. These add up to `annual_rate`.
    sampling_interval : (float, float)
        The same bounds as `interval`, under every solver.
    return_period_years : float or None
    chance_in_50_years : float

    Examples
    --------
    Each of these earthquakes, one in 500 years, causes some drift.

    >>> import riskdash
    >>> study = riskdash.Study(
    ...     scenarios=[{"source": "Near fault", "magnitude": 6.5, "rrup_km": 15, "annual_rate": 1 / 500}],
    ...     damage=[{"name": "Any drift", "when": "midr > 0"}],
    ... )
    >>> risk = riskdash.analyze(study).risk[0]
    >>> print(f"{risk.name}: once in {risk.return_period_years:.0f} years, {risk.chance_in_50_years:.1%} in 50")
    Any drift: once in 500 years, 9.5% in 50
    >>> [(source, round(rate, 6)) for source, rate in risk.by_source]
    [('Near fault', 0.002)]
    """

    name: str
    when: str
    annual_rate: float
    interval: tuple[float, float] | None
    supported: bool
    by_source: tuple[tuple[str, float], ...] = field(repr=False)  # a national model has hundreds
    sampling_interval: tuple[float, float] = (0.0, math.inf)

    @property
    def return_period_years(self) -> float | None:
        """The mean time in years between earthquakes that reach the state, or None if the rate is 0."""
        return 1 / self.annual_rate if self.annual_rate > TINY else None

    @property
    def chance_in_50_years(self) -> float:
        """The probability, from 0 to 1, of reaching the state at least once in 50 years. Earthquakes are Poissonian."""
        return chance_in_service(self.annual_rate)


def chance_in_service(annual_rate: float) -> float:
    """The chance of at least one such earthquake in 50 years."""
    return -math.expm1(-YEARS_OF_SERVICE * annual_rate)


def rate_of_chance(chance: float) -> float:
    """The yearly rate that has this chance in 50 years."""
    return -math.log1p(-chance) / YEARS_OF_SERVICE


def demands_named(states: Sequence[Damage]) -> set[str]:
    """The names of the demands that the states' conditions compare."""
    return {comparison.demand for state in states for comparison in parse(state.when).comparisons()}


def check_states(states: Sequence[Damage], demands: Sequence[Demand], direct: bool) -> None:
    """Refuse a damage state that asks for something that will not be computed.

    Parameters
    ----------
    states : sequence of Damage
    demands : sequence of Demand
        Those that the structure has.
    direct : bool
        Whether the solver integrates each record, and so gives residual drift.
    """
    demands_by_name = {demand.name: demand for demand in demands}
    for index, state in enumerate(states):
        with naming(f"damage[{index}].when"):
            for comparison in parse(state.when).comparisons():
                _check_comparison(comparison, demands_by_name, direct)


def _check_comparison(comparison: Comparison, demands_by_name: dict[str, Demand], direct: bool) -> None:
    name = comparison.demand
    if name not in demands_by_name:
        raise InputError("", f"'{name}' is not a demand of this structure. {suggest(name, demands_by_name)}")
    demand = demands_by_name[name]
    if comparison.place is not None and comparison.place >= len(demand.places):
        raise InputError("", f"{name} has places 1 to {len(demand.places)} only")
    allowed_unit = "%" if demand.unit == "ratio" else "g"
    if comparison.unit and comparison.unit != allowed_unit:
        raise InputError("", f"'{comparison.unit}' is not a unit of {name}")
    if demand.quantity == "residual" and not direct:
        wording = "residual drift comes from direct integration only"
        raise InputError("", Remark("needs_records", wording, advice="set {direct}", direct=DIRECT))


def state_probability(state: Damage, samples: Samples) -> Floats:
    """The probability that each sample reaches the state."""
    return probability(parse(state.when), state.dispersion, samples.exceeding)


def risk_of(hazard: Hazard, state: Damage) -> Risk:
    """The mean yearly rate of a damage state, with its sampling error and each source's part."""
    estimate = hazard.estimate(partial(state_probability, state))
    bounds = rate_interval(hazard, partial(state_probability, state), estimate)
    table = hazard.scenarios
    source_rates = np.bincount(table.source, estimate.by_scenario, len(table.sources))
    return Risk(
        name=state.name,
        when=state.when,
        annual_rate=estimate.annual_rate,
        interval=bounds if hazard.direct else None,
        sampling_interval=bounds,
        supported=estimate.support >= MIN_SUPPORT or not hazard.total_rate,
        by_source=tuple(zip(table.sources, source_rates.tolist(), strict=True)),
    )


def expected_annual_loss(hazard: Hazard, states: Sequence[Damage]) -> float | None:
    """The yearly loss as a share of the replacement cost, or None if no state has a loss ratio.

    An earthquake costs the loss of the worst state that it reaches.
    """
    if all(state.loss_ratio is None for state in states):
        return None
    return hazard.estimate(loss_outcome(states)).annual_rate


def loss_outcome(states: Sequence[Damage]) -> Outcome:
    """The function that gives each sample's loss, as a share of the replacement cost."""
    priced = [(state.loss_ratio, state) for state in states if state.loss_ratio is not None]
    worst_first = sorted(priced, key=itemgetter(0), reverse=True)

    def loss(samples: Samples) -> Floats:
        total = np.zeros(len(samples))
        reaches_a_worse_state: Floats = np.zeros(len(samples))
        for loss_ratio, state in worst_first:
            reaches_this_or_worse = np.maximum(reaches_a_worse_state, state_probability(state, samples))
            total += loss_ratio * (reaches_this_or_worse - reaches_a_worse_state)
            reaches_a_worse_state = reaches_this_or_worse
        return total

    return loss
