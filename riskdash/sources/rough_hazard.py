"""A crude law of shaking. It only decides where scenarios are cut finely, and never enters a rate.

ln Sa = slope x M - decay x ln(Rrup + near field) + a term for the region, with one standard deviation for all.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.sources.regions import INTERFACE, REGIONS, SLAB
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import TINY, Floats, Integers

SLOPES_BY_MAGNITUDE = (0.6, 1.4)  # at short and at long periods
_DECAY = 1.1
_NEAR_FIELD_KM = 8
_LN_STRENGTH_BY_REGION = {INTERFACE: 0.5, SLAB: 1.0}
_SIGMA = 0.65
# On soft ground strong shaking saturates and weak shaking does not, so a wide cell overstates more than this law says.
_SPREAD_FACTOR = 1.3
_RETURN_PERIODS_YR = (10, 100, 2500, 50_000)
_LEVEL_STEP = 0.1


def ln_decay(rrup_km: Floats) -> Floats:
    return _DECAY * np.log(rrup_km + _NEAR_FIELD_KM)


@dataclass(frozen=True)
class RoughHazard:
    """The hazard of some ruptures at a few return periods, for each slope."""

    annual_rate: Floats  # Of each rupture.
    ln_sa: Floats  # slopes x ruptures
    # levels, rates: slopes x return periods. Of ln Sa, and the yearly rates of exceeding them.
    levels: Floats
    rates: Floats
    shares: Floats  # Each rupture's mean share of those rates.

    @classmethod
    def of(cls, table: Scenarios) -> "RoughHazard":
        by_region = np.array([_LN_STRENGTH_BY_REGION.get(region, 0) for region in range(len(REGIONS))])
        ln_sa = np.outer(SLOPES_BY_MAGNITUDE, table.magnitude) + by_region[table.region] - ln_decay(table.rrup_km)
        ln_sa -= ln_sa.min(axis=1, keepdims=True)
        levels = []
        rates = []
        shares = np.zeros(len(table))
        for at_slope in ln_sa:
            step = np.rint(at_slope / _LEVEL_STEP).astype(int)
            means = np.arange(step.max() + 1) * _LEVEL_STEP
            grid = np.arange(0, means[-1] + 4 * _SIGMA, _LEVEL_STEP)
            exceedance = ndtr((means[:, None] - grid) / _SIGMA)
            curve = np.bincount(step, table.annual_rate) @ exceedance + TINY
            chosen = [np.argmin(np.abs(np.log(curve * years))) for years in _RETURN_PERIODS_YR]
            levels.append(grid[chosen])
            rates.append(curve[chosen])
            shares += table.annual_rate * (exceedance[:, chosen] / curve[chosen]).sum(axis=1)[step]
        return cls(table.annual_rate, ln_sa, np.array(levels), np.array(rates), shares / np.size(rates))

    def shares_as_lognormals(self, cell: Integers) -> Floats:
        """Each cell's share if its ruptures are one lognormal. A wide cell of small earthquakes has a false tail."""
        total = np.bincount(cell, self.annual_rate)
        shares = np.zeros(len(total))
        for ln_sa, levels, rates in zip(self.ln_sa, self.levels, self.rates, strict=True):
            mean = np.bincount(cell, self.annual_rate * ln_sa) / total
            variance = np.maximum(np.bincount(cell, self.annual_rate * ln_sa**2) / total - mean**2, 0)
            sigma = np.sqrt(_SIGMA**2 + _SPREAD_FACTOR**2 * variance)
            shares += total * (ndtr((mean[:, None] - levels) / sigma[:, None]) / rates).sum(axis=1)
        return shares / self.rates.size
