"""From any number of ruptures to a few hundred scenarios.

The ruptures start in one cell for each named source. The cells that matter most, and whose ruptures differ most, are
then halved again and again. Last, each cell is halved a few more times, and those parts become its members.
"""

import math
from dataclasses import replace

import numpy as np

from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.regions import REGIONS
from riskdash.sources.rough_hazard import SLOPES_BY_MAGNITUDE, RoughHazard, ln_decay
from riskdash.sources.scenarios import MEMBER_GEOMETRY, Scenarios
from riskdash.sources.site_ruptures import SHIFT_WEIGHTS, SiteRuptures
from riskdash.support.arrays import TINY, Array, Floats, Integers

MAX_SCENARIOS = 300
MAX_NAMED_SOURCES = 40
OTHER_SOURCES = "Other sources"
_MEMBER_HALVINGS = 3
_DECIMALS = 6

# About how much the hanging wall adds to ln Sa. The mechanism moves it by half of that.
_LN_STRENGTH_OF_HANGING_WALL = 0.4
# Cells whose ruptures differ less than this in ln Sa are not halved.
_SMALLEST_SPREAD = 0.01
# Each round halves about this share of the cells.
_SHARE_HALVED = 0.3


def condensed(ruptures: SiteRuptures, most: int = MAX_SCENARIOS) -> Scenarios:
    """About `most` scenarios or fewer. They keep the total rate, and each is of one source and one region."""
    table, mean_shift = _with_clusters(ruptures)
    kept = np.flatnonzero(table.annual_rate > 0)
    table = table.take(kept)
    if not len(table):
        return replace(table, sources=())
    rough = RoughHazard.of(table)
    table = _with_few_names(table, rough.shares)
    features = _features(table)

    cell = _numbered(table.source * len(REGIONS) + table.region)
    while (count := cell.max() + 1) < most:
        importance = np.maximum(np.bincount(cell, rough.shares), rough.shares_as_lognormals(cell))
        wanted = min(most - count, math.ceil(_SHARE_HALVED * count))
        cell = _halved(cell, features, table.annual_rate, importance, wanted)
        if cell.max() + 1 == count:
            break
    member = cell
    for _ in range(_MEMBER_HALVINGS):
        member = _halved(member, features, table.annual_rate, np.ones(member.max() + 1), len(table))
    scenarios = _means(table, cell)
    return replace(scenarios, members=_members(table, mean_shift[kept], cell, member))


def _with_clusters(ruptures: SiteRuptures) -> tuple[Scenarios, Floats]:
    """A cluster counts as its nearest source alone, since one record cannot be several earthquakes."""
    tables = [ruptures.table]
    for cluster in ruptures.clusters:
        nearest = min(cluster.sources, key=lambda source: source.rrup_km.min())
        tables.append(replace(nearest, annual_rate=cluster.annual_rate * nearest.annual_rate))
    if len(tables) == 1:
        return ruptures.table, ruptures.mean_shift
    table = Scenarios.joined(tables)
    names, index_of_name = np.unique(table.sources, return_inverse=True)
    table = replace(table, sources=tuple(names.tolist()), source=index_of_name[table.source])
    return table, np.pad(ruptures.mean_shift, (0, len(table) - len(ruptures.table)))


def _with_few_names(table: Scenarios, importance: Floats) -> Scenarios:
    """The sources in order of importance, with the least of them under one name."""
    by_source = np.bincount(table.source, importance, len(table.sources))
    ranked = np.argsort(-by_source, kind="stable")[: np.count_nonzero(np.bincount(table.source))]
    names = [table.sources[index] for index in ranked]
    if len(names) > MAX_NAMED_SOURCES:
        names[MAX_NAMED_SOURCES - 1 :] = [OTHER_SOURCES]
    rank = np.zeros(len(table.sources), int)
    rank[ranked] = np.minimum(np.arange(len(ranked)), len(names) - 1)
    return replace(table, sources=tuple(names), source=rank[table.source])


def _features(table: Scenarios) -> Floats:
    """The ways in which ruptures differ, as rows in units of ln Sa."""
    is_over_a_dipping_plane = (table.rx_km >= 0) * np.cos(np.radians(table.dip_deg)) * (table.rjb_km < table.width_km)
    return np.array(
        [
            max(SLOPES_BY_MAGNITUDE) * table.magnitude,
            ln_decay(table.rrup_km),
            _LN_STRENGTH_OF_HANGING_WALL * is_over_a_dipping_plane,
            _LN_STRENGTH_OF_HANGING_WALL / 2 * (table.mechanism == MECHANISMS.index("reverse")),
            _LN_STRENGTH_OF_HANGING_WALL / 2 * (table.mechanism == MECHANISMS.index("normal")),
        ]
    )


def _numbered(keys: Integers) -> Integers:
    """The same groups, numbered from 0 in the order of their keys."""
    return (np.cumsum(np.bincount(keys) > 0) - 1)[keys]


def _halved(cell: Integers, features: Floats, weight: Floats, importance: Floats, wanted: int) -> Integers:
    """The cells after those with most variance times importance are cut at the mean of their widest feature."""
    total = np.bincount(cell, weight)
    means = np.array([np.bincount(cell, weight * feature) for feature in features]) / total
    variances = np.array([np.bincount(cell, weight * feature**2) for feature in features]) / total - means**2
    widest = variances.argmax(axis=0)
    score = np.where(variances.max(axis=0) > _SMALLEST_SPREAD**2, importance * variances.sum(axis=0) + TINY, 0)

    count = min(wanted, np.count_nonzero(score))
    is_chosen = np.zeros(len(total), bool)
    is_chosen[np.argsort(-score, kind="stable")[:count]] = True
    is_above = features[widest[cell], np.arange(len(cell))] > means[widest, np.arange(len(total))][cell]
    return _numbered(2 * cell + (is_above & is_chosen[cell]))


def _means(table: Scenarios, group: Integers) -> Scenarios:
    """One row for each group, at its rate-weighted mean, and with its most frequent mechanism and wall."""
    annual_rate: Array = np.bincount(group, table.annual_rate)
    share = table.annual_rate / annual_rate[group]

    def mean(values: Array) -> Array:
        return np.bincount(group, share * values)

    columns = {key: mean(getattr(table, key)).round(_DECIMALS) for key in MEMBER_GEOMETRY}
    columns["mechanism"] = np.argmax([mean(table.mechanism == index) for index in range(len(MECHANISMS))], axis=0)
    # A mean over both walls would put the site on the trace.
    on_hanging_wall = table.rx_km >= 0
    on_usual_wall = on_hanging_wall == (mean(on_hanging_wall) > 0.5)[group]
    columns["rx_km"] = mean(table.rx_km * on_usual_wall) / mean(on_usual_wall)
    return Scenarios(
        sources=table.sources,
        source=np.rint(mean(table.source)).astype(int),
        region=np.rint(mean(table.region)).astype(int),
        annual_rate=annual_rate,
        **columns,
    )


def _members(table: Scenarios, mean_shift: Floats, cell: Integers, member: Integers) -> Floats:
    """As `Scenarios.members`. The members of one cell have consecutive numbers."""
    means = _means(table, member)
    cell_of_member = np.zeros(len(means), int)
    cell_of_member[member] = cell
    place = np.arange(len(means)) - np.searchsorted(cell_of_member, cell_of_member)
    share = means.annual_rate / np.bincount(cell, table.annual_rate)[cell_of_member]
    weight_of_shifts = SHIFT_WEIGHTS[0] + SHIFT_WEIGHTS[-1]
    added_variance = np.bincount(member, table.annual_rate * weight_of_shifts * mean_shift**2) / means.annual_rate

    columns = np.column_stack([share, added_variance, *(getattr(means, key) for key in MEMBER_GEOMETRY)])
    members = np.zeros((cell.max() + 1, place.max() + 1, columns.shape[1]), np.float32)
    members[cell_of_member, place] = columns
    return members
