"""The hazard of Sa from a large source model's own ruptures, summed as that model's makers sum it."""

import math
from dataclasses import replace

import numba
import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from riskdash.motions.spectra.target import Mixture, Target
from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import SHIFT_WEIGHTS, Cluster, SiteRuptures
from riskdash.support.arrays import KERNEL, Floats
from riskdash.support.parallel import checkpoint

# Rates are shared between the nearest points of a grid of the mean and the standard deviation of ln Sa, so that
# the normal distribution is computed once for a point, and not for each rupture. Sa is in m/s².
_MIN_MEAN = -20.0
_MEAN_STEP = 0.02
_MEANS = 1400
_MIN_LN_SIGMA = math.log(0.02)
_LN_SIGMA_STEP = 0.02
_SIGMAS = 280
_POINTS_AT_A_TIME = 4096
_PERIODS_AT_A_TIME = 12  # each takes 3 MB of grid


def exceedance_rates(target: Target, ruptures: SiteRuptures, periods_s: ArrayLike, levels_m_s2: ArrayLike) -> Floats:
    """Hazard curves of Sa, with the source model's truncation, branches of the mean, clusters and kind of Vs30.

    Parameters
    ----------
    target : Target
    ruptures : SiteRuptures
    periods_s : array
        Within the target's range, or 0 for PGA.
    levels_m_s2 : array
        Above zero.

    Returns
    -------
    array of yearly rates, periods x levels
    """
    if not ruptures.vs30_is_measured:
        target = _with_inferred_vs30(target)
    periods_s = np.atleast_1d(np.asarray(periods_s, dtype=float))
    ln_levels = np.log(np.atleast_1d(levels_m_s2))
    some_periods = np.split(periods_s, range(_PERIODS_AT_A_TIME, len(periods_s), _PERIODS_AT_A_TIME))
    rates = np.vstack([_of_table(target, ruptures, periods, ln_levels) for periods in some_periods])
    for cluster in ruptures.clusters:
        rates += _of_cluster(target, cluster, periods_s, ln_levels, ruptures.truncation)
    return rates


def _with_inferred_vs30(target: Target) -> Target:
    by_region = {}
    for region, mixture in target.by_region.items():
        models = (replace(model, ground=replace(model.ground, vs30_is_measured=False)) for model in mixture.models)
        by_region[region] = Mixture(tuple(models), mixture.weights)
    return Target(by_region)


def _exceedance(mean: Floats, sigma: Floats, ln_levels: Floats, truncation: float | None) -> Floats:
    """The chance of passing each level, on a new last axis. Only the upper tail is cut off."""
    chance = ndtr((mean[..., None] - ln_levels) / sigma[..., None])
    if truncation is None:
        return chance
    tail = ndtr(-truncation)
    return np.maximum(chance - tail, 0) / (1 - tail)


def _of_table(target: Target, ruptures: SiteRuptures, periods_s: Floats, ln_levels: Floats) -> Floats:
    has_rate = np.flatnonzero(ruptures.table.annual_rate > 0)
    table = ruptures.table.take(has_rate)
    mean_shift = ruptures.mean_shift[has_rate].astype(float)
    grid = np.zeros((len(periods_s), _SIGMAS, _MEANS))
    for rows, shares, found in target.by_model(table, periods_s):
        mean, sigma = (np.ascontiguousarray(values, dtype=float) for values in (found.mean, found.sigma))
        _share_out(mean, sigma, shares * table.annual_rate[rows], mean_shift[rows], grid)

    rates = np.zeros((len(periods_s), len(ln_levels)))
    sigma_places, mean_places = np.nonzero(grid.any(axis=0))
    for start in range(0, len(mean_places), _POINTS_AT_A_TIME):
        checkpoint()
        some = slice(start, start + _POINTS_AT_A_TIME)
        mean = _MIN_MEAN + _MEAN_STEP * mean_places[some]
        sigma = np.exp(_MIN_LN_SIGMA + _LN_SIGMA_STEP * sigma_places[some])
        chances = _exceedance(mean, sigma, ln_levels, ruptures.truncation)
        rates += grid[:, sigma_places[some], mean_places[some]] @ chances
    return rates


@numba.njit(**KERNEL)
def _between_points(place: float, count: int) -> tuple[int, float]:
    """The point of the grid below a place, and how far the place lies towards the next."""
    inside = min(place, count - 1.0) if place > 0 else 0.0
    below = min(int(inside), count - 2)
    return below, inside - below


@numba.njit(**KERNEL)
def _share_out(mean: Floats, sigma: Floats, annual_rate: Floats, mean_shift: Floats, grid: Floats) -> None:
    for period in range(mean.shape[1]):
        for row in range(len(mean)):
            line, to_next_line = _between_points(
                (math.log(sigma[row, period]) - _MIN_LN_SIGMA) / _LN_SIGMA_STEP, _SIGMAS
            )
            for branch in range(len(SHIFT_WEIGHTS)):
                shifted = mean[row, period] + (branch - 1) * mean_shift[row]
                point, to_next_point = _between_points((shifted - _MIN_MEAN) / _MEAN_STEP, _MEANS)
                rate = annual_rate[row] * SHIFT_WEIGHTS[branch]
                grid[period, line, point] += rate * (1 - to_next_line) * (1 - to_next_point)
                grid[period, line, point + 1] += rate * (1 - to_next_line) * to_next_point
                grid[period, line + 1, point] += rate * to_next_line * (1 - to_next_point)
                grid[period, line + 1, point + 1] += rate * to_next_line * to_next_point


def _of_cluster(
    target: Target, cluster: Cluster, periods_s: Floats, ln_levels: Floats, truncation: float | None
) -> Floats:
    """Under each ground-motion model in turn, a level is passed unless every source stays below it."""
    table = Scenarios.joined(cluster.sources)
    starts = np.cumsum([0, *(len(source) for source in cluster.sources[:-1])])
    mixture = target.of_region(int(table.region[0]))
    rates = np.zeros((len(periods_s), len(ln_levels)))
    for model, weight in zip(mixture.models, mixture.weights, strict=True):
        found = model.ln_sa_or_pga(table, periods_s)
        chances = table.annual_rate[:, None, None] * _exceedance(found.mean, found.sigma, ln_levels, truncation)
        by_source = np.add.reduceat(chances, starts)
        rates += weight * cluster.annual_rate * (1 - np.prod(1 - by_source, axis=0))
    return rates
