"""The conventional route through an intensity measure (Wang 2020 eq. 1), to set beside the time-domain curve."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.analysis.hazard.site_hazard import RateSums
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import response_spectra
from riskdash.motions.spectra.target import Target
from riskdash.risk.hazard import MIN_SUPPORT, Curve, levels_of
from riskdash.solvers.blocks import Block
from riskdash.solvers.monte_carlo import importance_plan
from riskdash.structures.chain import Chain
from riskdash.support.arrays import TINY_SINGLE, Array
from riskdash.support.cache import stage
from riskdash.support.errors import InputError

_MAX_RECORDS = 4000
_MIN_DISPERSION = 1e-3
_SA_LEVELS = np.geomspace(1e-3, 100, 101)


@dataclass(frozen=True)
class Conventional:
    period_s: float
    sa_hazard: Curve  # by the study's response-spectrum models
    simulated_sa_hazard: Curve
    sa: Array  # of the simulated records, with the demand that each gave
    demand: Array
    intercept: float  # the fragility: ln demand = intercept + slope ln Sa + dispersion x a standard normal
    slope: float
    dispersion: float
    hazard: Curve

    def fragility(self, level: float, sa: Array) -> Array:
        return ndtr((self.intercept + self.slope * np.log(sa) - np.log(level)) / self.dispersion)


def conventional(run: Run, name: str) -> Conventional:
    """The hazard of one demand by way of Sa at the first period."""
    count = min(run.study.solver.samples, _MAX_RECORDS)
    excitation = run.shaking.excitation(run.shaking.scenarios)
    return _conventional(excitation, run.shaking.scenarios.annual_rate, run.shaking.target, run.chain, name, count)


@stage
def _conventional(
    excitation: Excitation, rates: Array, target: Target, chain: Chain, name: str, count: int
) -> Conventional:
    demand = chain.demand(name)
    period_s = float(np.clip(chain.periods_s[0], *target.period_range_s))
    plan = importance_plan(excitation, chain, count)
    sa = np.empty(len(plan.draws))

    def measure(block: Block) -> None:
        sa[block.rows] = response_spectra(block.records().acceleration_m_s2, block.dt_s, np.array([period_s]))[:, 0]

    values = plan.samples(measure).values(name)
    # The stronger half, so that the line is fitted where the risk is.
    fitted = np.isfinite(values) & (values > 0) & (sa >= max(np.median(sa), TINY_SINGLE))
    if fitted.sum() < MIN_SUPPORT:
        raise InputError("demand", f"too few records give {demand.label.lower()} above zero to fit a fragility")
    ln_sa = np.log(sa[fitted])
    ln_demand = np.log(values[fitted])
    slope, intercept = np.polyfit(ln_sa, ln_demand, 1)
    dispersion = max(float(np.std(ln_demand - intercept - slope * ln_sa)), _MIN_DISPERSION)

    (sa_rates,) = target.exceedance_rates(excitation.earthquakes, rates, [period_s], _SA_LEVELS)
    levels = levels_of(demand)
    convolved = np.zeros(len(levels))
    for rows, shares, ln_sa_of_model in target.by_model(excitation.earthquakes, [period_s]):
        # Both factors of eq. 1 are lognormal, so its integral is closed for each model and scenario.
        mean = intercept + slope * ln_sa_of_model.mean
        sigma = np.hypot(dispersion, slope * ln_sa_of_model.sigma)
        convolved += (shares * rates[rows]) @ ndtr((mean - np.log(levels)) / sigma)
    sums = RateSums(1, _SA_LEVELS)
    sums.add(sa[:, None], rates[plan.draws.scenario] * plan.draws.weight)
    (simulated,) = np.where(sums.is_supported, sums.rates, 0)
    return Conventional(
        period_s=period_s,
        sa_hazard=Curve(_SA_LEVELS, sa_rates, "m/s²"),
        simulated_sa_hazard=Curve(_SA_LEVELS, simulated, "m/s²"),
        sa=sa[fitted],
        demand=values[fitted],
        intercept=float(intercept),
        slope=float(slope),
        dispersion=dispersion,
        hazard=Curve(levels, convolved, demand.unit),
    )
