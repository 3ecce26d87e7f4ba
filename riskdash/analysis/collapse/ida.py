"""Incremental dynamic analysis (Vamvatsikos and Cornell 2002): each record is scaled up until the frame collapses.

The level is Sa at the frame's first period and 5% damping. It rises in steps to the first that collapses the frame,
and that last step is then bisected. The solver runs 64 levels and records side by side at the cost of one, so many
steps are taken at once, and so is every level that the bisection could come to.
A lognormal fragility is then fitted to the capacities.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.analysis.collapse.ida_records import Accelerogram, drifts_at_levels, spectral_acceleration, unit_record
from riskdash.structures.chain import Chain
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.cache import stage

# With records that stand, fewer collapses than this would leave the fit all extrapolation.
_MIN_COLLAPSES = 2


@dataclass(frozen=True)
class Fragility:
    """P(collapse | Sa) = Φ(ln(Sa / median) / dispersion). The dispersion is that from record to record alone."""

    median_m_s2: float
    dispersion: float

    def probability(self, sa_m_s2: Floats) -> Floats:
        """Of collapse at each level. With no dispersion it is a step."""
        if not self.dispersion:
            return (sa_m_s2 >= self.median_m_s2).astype(float)
        return ndtr(np.log(sa_m_s2 / self.median_m_s2) / self.dispersion)


def fitted_fragility(capacities_m_s2: Floats, highest_level_m_s2: float) -> Fragility | None:
    """The fit by maximum likelihood.

    Parameters
    ----------
    capacities_m_s2 : array
        Of each record. It is infinite for one that never collapses the frame.
    highest_level_m_s2 : float
        The highest level that was tried. Such a record counts as having some capacity above it.

    Returns
    -------
    Fragility, or None if too few records collapse the frame

    Examples
    --------
    >>> fit = fitted_fragility(np.array([5.0, 20.0]), 200.0)
    >>> round(fit.median_m_s2, 6), round(fit.dispersion, 3)
    (10.0, 0.693)
    """
    ln_capacities = np.log(capacities_m_s2[np.isfinite(capacities_m_s2)])
    standing = len(capacities_m_s2) - len(ln_capacities)
    if not standing:
        return Fragility(float(np.exp(ln_capacities.mean())), float(ln_capacities.std()))
    if len(ln_capacities) < _MIN_COLLAPSES:
        return None
    from scipy.stats import CensoredData, norm  # slow to import, and seldom needed

    data = CensoredData(ln_capacities, right=np.full(standing, np.log(highest_level_m_s2)))
    ln_median, dispersion = norm.fit(data)
    return Fragility(float(np.exp(ln_median)), float(dispersion))


FRACTILES = (0.16, 0.5, 0.84)
HIGHEST_LEVEL_M_S2 = 20 * GRAVITY  # far above any recorded Sa
RISE = 1.25  # from one level to the next
TOLERANCE = 0.02  # on a capacity
_BISECTIONS = 4  # they narrow one rise to 1.4%
_RISES_AT_ONCE = 16  # a factor of 28, which takes most frames from yield to collapse
# The first level is where the first mode would reach this drift if it stayed elastic, but no higher than the second.
_FIRST_DRIFT = 0.002
_HIGHEST_FIRST_LEVEL_M_S2 = 0.2 * GRAVITY
# If even the first level collapses the frame, the search goes down, as far as this.
_LOWEST_LEVEL_M_S2 = 1e-6 * GRAVITY


@dataclass(frozen=True)
class IncrementalCurve:
    """One record's peak drift against its level."""

    name: str
    unscaled_sa_m_s2: float
    # levels_m_s2, peak_drifts: The levels below the capacity, rising, and the largest drift ratio of any storey at
    # each.
    levels_m_s2: Floats
    peak_drifts: Floats
    capacity_m_s2: float  # The first level that collapses the frame. It is infinite if none does.
    storey: int | None  # The one that passes the collapse drift first at that level, counted from 0.

    def points(self, collapse_drift: float) -> tuple[Floats, Floats]:
        """The drifts and the levels of the whole curve, from rest to the collapse drift if it gets there."""
        drifts = np.append(0.0, self.peak_drifts)
        levels_m_s2 = np.append(0.0, self.levels_m_s2)
        if math.isinf(self.capacity_m_s2):
            return drifts, levels_m_s2
        return np.append(drifts, collapse_drift), np.append(levels_m_s2, self.capacity_m_s2)

    def levels_reaching(self, wanted_drifts: Floats, collapse_drift: float) -> Floats:
        """The lowest level at which each drift, above zero, is reached. It is infinite for one that never is."""
        drifts, levels_m_s2 = self.points(collapse_drift)
        # A curve can weave back, so a drift lies on the segment that ends at the first point at or beyond it.
        after = np.searchsorted(np.maximum.accumulate(drifts), wanted_drifts)
        is_reached = after < len(drifts)
        end = after[is_reached]
        share = (wanted_drifts[is_reached] - drifts[end - 1]) / (drifts[end] - drifts[end - 1])
        found_m_s2 = np.full(len(wanted_drifts), np.inf)
        found_m_s2[is_reached] = levels_m_s2[end - 1] + share * (levels_m_s2[end] - levels_m_s2[end - 1])
        return found_m_s2


@dataclass(frozen=True)
class Incremental:
    """An incremental dynamic analysis of one frame. `period_s` is that of Sa."""

    period_s: float
    collapse_drift: float
    curves: tuple[IncrementalCurve, ...]
    fragility: Fragility | None

    @property
    def capacities_m_s2(self) -> Floats:
        return np.array([curve.capacity_m_s2 for curve in self.curves])

    @property
    def standing(self) -> int:
        """How many records never collapse the frame."""
        return int(np.isinf(self.capacities_m_s2).sum())

    def fractiles(self, drifts: Floats) -> Floats:
        """The levels by which 16%, 50% and 84% of the records have reached each drift, as FRACTILES x drifts."""
        levels_m_s2 = [curve.levels_reaching(drifts, self.collapse_drift) for curve in self.curves]
        return np.quantile(levels_m_s2, FRACTILES, axis=0, method="inverted_cdf")


class _Search:
    """The levels that one record has been run at, and those that it needs next."""

    def __init__(self, storeys: int, collapse_drift: float) -> None:
        self.collapse_drift = collapse_drift
        self.levels_m_s2: Floats = np.empty(0)  # rising
        self.drifts: Floats = np.empty((0, storeys))

    def add(self, levels_m_s2: Floats, drifts: Floats) -> None:
        joined = np.concatenate([self.levels_m_s2, levels_m_s2])
        order = np.argsort(joined)
        self.levels_m_s2 = joined[order]
        self.drifts = np.concatenate([self.drifts, drifts])[order]

    def first_collapse(self) -> int | None:
        """The place of the lowest level that collapses the frame. A higher one may leave it standing again."""
        stands = self.drifts.max(axis=1) <= self.collapse_drift
        return None if stands.all() else int(np.argmin(stands))

    def next_levels(self) -> Floats:
        """Empty once the capacity is known."""
        first = self.first_collapse()
        rises = RISE ** np.arange(1.0, _RISES_AT_ONCE + 1)
        if first is None:
            higher = self.levels_m_s2[-1] * rises
            return higher[higher < HIGHEST_LEVEL_M_S2 * (1 + TOLERANCE)]
        if first == 0:
            lower = self.levels_m_s2[0] / rises
            return lower[lower > _LOWEST_LEVEL_M_S2]
        stands_at, falls_at = self.levels_m_s2[first - 1 : first + 1]
        if falls_at <= stands_at * (1 + TOLERANCE):
            return np.empty(0)
        return np.geomspace(stands_at, falls_at, 2**_BISECTIONS + 1)[1:-1]

    def curve(self, name: str, unscaled_sa_m_s2: float) -> IncrementalCurve:
        first = self.first_collapse()
        peak_drifts = self.drifts[:first].max(axis=1)
        if first is None:
            return IncrementalCurve(name, unscaled_sa_m_s2, self.levels_m_s2, peak_drifts, math.inf, None)
        at_collapse = self.drifts[first]
        storey = int(at_collapse.argmax()) if np.isfinite(at_collapse).all() else None
        capacity_m_s2 = float(self.levels_m_s2[first])
        return IncrementalCurve(name, unscaled_sa_m_s2, self.levels_m_s2[:first], peak_drifts, capacity_m_s2, storey)


def _first_levels(chain: Chain) -> Floats:
    """They lie a whole number of rises below the highest level, so that every search ends at that one."""
    shape = np.append(0.0, chain.modes.shapes[:, 0])  # times its participation factor
    drift_per_sa = np.abs(np.diff(shape) * chain.demands[0].scale).max() / chain.modes.omega[0] ** 2
    start_m_s2 = min(_FIRST_DRIFT / drift_per_sa, _HIGHEST_FIRST_LEVEL_M_S2)
    rises_to_highest = math.ceil(math.log(HIGHEST_LEVEL_M_S2 / start_m_s2, RISE))
    return HIGHEST_LEVEL_M_S2 / RISE ** (rises_to_highest - np.arange(_RISES_AT_ONCE))


@stage
def incremental_analysis(chain: Chain, records: tuple[Accelerogram, ...]) -> Incremental:
    """Find each record's collapse capacity, with the frame at its nominal values.

    If the frame stands on soil, the records and their Sa are those of the rock. There must be at least one record. They
    count as equally likely, and may differ in length and step.
    """
    period_s = float(chain.periods_s[0])
    governing = chain.demands[0]
    unscaled_m_s2 = [spectral_acceleration(record, period_s) for record in records]
    unit_records = [unit_record(record, sa, chain) for record, sa in zip(records, unscaled_m_s2, strict=True)]

    searches = [_Search(len(governing.places), governing.ceiling) for _ in records]
    wanted_m_s2 = [_first_levels(chain)] * len(records)
    while any(len(levels) for levels in wanted_m_s2):
        found = drifts_at_levels(chain, unit_records, wanted_m_s2)
        for search, levels_m_s2, drifts in zip(searches, wanted_m_s2, found, strict=True):
            search.add(levels_m_s2, drifts)
        wanted_m_s2 = [search.next_levels() for search in searches]

    curves = tuple(
        search.curve(record.name, sa) for search, record, sa in zip(searches, records, unscaled_m_s2, strict=True)
    )
    capacities_m_s2 = np.array([curve.capacity_m_s2 for curve in curves])
    return Incremental(period_s, governing.ceiling, curves, fitted_fragility(capacities_m_s2, HIGHEST_LEVEL_M_S2))
