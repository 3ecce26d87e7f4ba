"""A building's loss over all its earthquakes: the yearly mean, its make-up, and the exceedance curve."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from riskdash.inputs import Stream, generator
from riskdash.risk.curve import Curve, round_levels
from riskdash.risk.hazard import MIN_SUPPORT, Hazard, interval
from riskdash.risk.loss import PART_TITLES, MeanLoss, StoreyDemands, mean_loss, repair_realisations
from riskdash.risk.loss_inputs import Loss
from riskdash.risk.sampling import rate_interval
from riskdash.solvers.samples import Samples
from riskdash.support.arrays import Floats

RETURN_PERIOD_YEARS = 475
# Shares of the replacement cost, up to the whole of it.
_LEVELS = np.append(round_levels(range(-5, 0)), 1.0)
# Shared among a branch's samples. With so many, the fragilities add little to the records' own sampling error.
_REALISATIONS = 2**16
# A sum of repair costs that should equal a level can fall short of it by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class LossRisk:
    """A building's loss, by part and by storey. Losses are shares of the replacement cost.

    Attributes
    ----------
    annual : float
        The expected annual loss.
    sampling_interval : (float, float)
        Bounds on its sampling error, at 95%.
    supported : bool
        False if so few samples make it up that it is only an order of magnitude.
    by_cause : dict of str to float
        The repairs to the "structural", "drift_sensitive" and "acceleration_sensitive" parts, and replacement after
        "collapse" or when "irreparable". These add up to `annual`.
    by_storey : dict of str to tuple of float
        For each of the three parts, its yearly repairs in each storey from the ground up.
    by_source : tuple of (str, float)
        Each source's name and its yearly loss. These add up to `annual`.
    curve : Curve
        The yearly rate of earthquakes that cost each level or more.
    at_475_years : float or None
        The loss that one earthquake in 475 years reaches. None if the shaking has no rate.
    at_475_years_interval : (float, float) or None
        Bounds on its sampling error, at 95%.
    replacement_cost : float or None
        The study's, in `currency`.
    currency : str
    annual_cost, cost_at_475_years : float or None
        The two losses in money, if there is a replacement cost.
    """

    annual: float
    sampling_interval: tuple[float, float]
    supported: bool
    by_cause: dict[str, float]
    by_storey: dict[str, tuple[float, ...]] = field(repr=False)
    by_source: tuple[tuple[str, float], ...] = field(repr=False)
    curve: Curve
    at_475_years: float | None
    at_475_years_interval: tuple[float, float] | None
    replacement_cost: float | None
    currency: str

    @property
    def annual_cost(self) -> float | None:
        """The expected annual loss in money, or None without a replacement cost."""
        return None if self.replacement_cost is None else self.annual * self.replacement_cost

    @property
    def cost_at_475_years(self) -> float | None:
        """The 475-year loss in money, or None without a replacement cost or a rate."""
        if self.replacement_cost is None or self.at_475_years is None:
            return None
        return self.at_475_years * self.replacement_cost


def loss_by_parts(loss: Loss, samples: Samples) -> Floats:
    """Each sample's mean loss."""
    return mean_loss(loss, StoreyDemands.of(samples)).total


def loss_at(curve: Curve, annual_rate: float) -> float:
    """The loss that is reached at a yearly rate. It is 0 if losses are rarer than that, and never passes the curve."""
    if annual_rate > curve.annual_rate[0]:
        return 0.0
    last = int(np.flatnonzero(curve.annual_rate >= annual_rate)[-1])
    if last == len(curve.levels) - 1:
        return float(curve.levels[-1])
    either_side = [last + 1, last]  # in order of rising rate
    ln_rates = np.log(curve.annual_rate[either_side])
    return float(np.exp(np.interp(np.log(annual_rate), ln_rates, np.log(curve.levels[either_side]))))


class _SampledLosses:
    """The losses of a hazard's samples, which are worked out once for each branch."""

    def __init__(self, hazard: Hazard, loss: Loss, seed: int) -> None:
        self.hazard = hazard
        self._means: dict[int, MeanLoss] = {}
        self._repairs: dict[int, Floats] = {}
        for branch in hazard.branches:
            demands = StoreyDemands.of(branch.samples)
            count = max(_REALISATIONS // len(branch.samples), 1)
            rng = generator(seed, Stream.CAPACITY)
            self._means[id(branch.samples)] = mean_loss(loss, demands)
            self._repairs[id(branch.samples)] = repair_realisations(loss, demands, count, rng)

    def total(self, samples: Samples) -> Floats:
        return self._means[id(samples)].total

    def chance_of_reaching(self, level: float, samples: Samples) -> Floats:
        replacement = self._means[id(samples)].replacement
        by_repairs = np.mean(self._repairs[id(samples)] >= level * (1 - _ROUNDING), axis=1)
        return replacement + (1 - replacement) * by_repairs

    def yearly(self, share_of: Callable[[MeanLoss], Floats], shape: tuple[int, ...] = ()) -> Floats:
        """The yearly mean of one share of the loss, which has this shape in each sample."""
        total = np.zeros(shape)
        for branch in self.hazard.branches:
            samples = branch.samples
            sample_rates = self.hazard.scenarios.annual_rate[samples.scenario] * samples.weight
            total += branch.weight * sample_rates @ share_of(self._means[id(samples)])
        return total

    def curve(self) -> Curve:
        estimates = [self.hazard.estimate(partial(self.chance_of_reaching, level)) for level in _LEVELS]
        rates = np.array([estimate.annual_rate for estimate in estimates])
        if not rates.any():
            return Curve(_LEVELS, rates, "ratio")
        reached = rates > 0
        if not self.hazard.direct:
            return Curve(_LEVELS[reached], rates[reached], "ratio")
        variances = np.array([estimate.variance for estimate in estimates])
        return Curve(_LEVELS[reached], rates[reached], "ratio", *interval(rates[reached], variances[reached]))

    def interval_at(self, curve: Curve, annual_rate: float) -> tuple[float, float]:
        """Bounds at 95% on the loss that has this rate, from those on the rate of that loss."""
        level = max(loss_at(curve, annual_rate), _LEVELS[0])
        lower, upper = rate_interval(self.hazard, partial(self.chance_of_reaching, level))
        factor = np.sqrt(upper / lower) if lower else 1.0
        return loss_at(curve, annual_rate * factor), loss_at(curve, annual_rate / factor)


def _repairs_to(part: str, mean: MeanLoss) -> Floats:
    """As samples x storeys. A part that has no repair costs loses nothing."""
    return mean.repairs.get(part, np.zeros_like(next(iter(mean.repairs.values()))))


def loss_risk(hazard: Hazard, loss: Loss, seed: int, has_rate: bool = True) -> LossRisk:
    """Sum a frame's loss over its earthquakes.

    Parameters
    ----------
    hazard : Hazard
        Of a frame, from a solver that integrates each record.
    loss : Loss
        With repair costs for at least one part.
    seed : int
        Of the parts' capacities, on which only the exceedance curve and the 475-year loss depend.
    has_rate : bool
        False if the hazard's rates are probabilities given the shaking, so that there is no return period.

    Returns
    -------
    LossRisk
    """
    losses = _SampledLosses(hazard, loss, seed)
    estimate = hazard.estimate(losses.total)
    storeys = len(hazard.demand("midr").places)
    by_storey = {part: losses.yearly(partial(_repairs_to, part), (storeys,)) for part in PART_TITLES}
    by_cause = {part: float(repairs.sum()) for part, repairs in by_storey.items()}
    by_cause["irreparable"] = float(losses.yearly(lambda mean: mean.irreparable))
    by_cause["collapse"] = float(losses.yearly(lambda mean: mean.collapse))
    table = hazard.scenarios
    by_source = np.bincount(table.source, estimate.by_scenario, len(table.sources))
    curve = losses.curve()
    return LossRisk(
        annual=estimate.annual_rate,
        sampling_interval=rate_interval(hazard, losses.total, estimate),
        supported=estimate.support >= MIN_SUPPORT or not estimate.annual_rate,
        by_cause=by_cause,
        by_storey={part: tuple(repairs.tolist()) for part, repairs in by_storey.items()},
        by_source=tuple(zip(table.sources, by_source.tolist(), strict=True)),
        curve=curve,
        at_475_years=loss_at(curve, 1 / RETURN_PERIOD_YEARS) if has_rate else None,
        at_475_years_interval=losses.interval_at(curve, 1 / RETURN_PERIOD_YEARS) if has_rate else None,
        replacement_cost=loss.replacement_cost,
        currency=loss.currency,
    )
