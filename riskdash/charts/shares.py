"""Each source's share of the risk, and the few sources that a chart has room for."""

from collections import Counter

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.model import GREY, colour
from riskdash.sources.condensing import OTHER_SOURCES
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Array, Floats

# With more sources than this, a legend would hide the chart.
MOST_SOURCES_IN_A_LEGEND = 8
_LEADERS_AMONG_MANY = 5
THE_REST = "All the rest"


def risk_shares(run: Run) -> dict[str, float]:
    """By the source's name, the largest first. It is empty if there is no risk to share out."""
    if not run.by_scenario or not run.hazard.total_rate or not (rates := run.contributions()).any():
        return {}
    table = run.scenarios
    shares: Counter[str] = Counter()
    for name, rate in zip(table.sources, np.bincount(table.source, rates, len(table.sources)), strict=True):
        shares[name] += rate / rates.sum()
    return dict(shares.most_common())


def share_text(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def leading_sources(table: Scenarios, rates: Floats) -> list[tuple[str, str, Array]]:
    """The name, the colour and the rows of each source. Of many, those with most of `rates`, and then the rest."""
    if len(table.sources) <= MOST_SOURCES_IN_A_LEGEND:
        return [(name, colour(index), table.source == index) for index, name in enumerate(table.sources)]
    ranked = np.argsort(-np.bincount(table.source, rates, len(table.sources)), kind="stable").tolist()
    leaders = [index for index in ranked if table.sources[index] != OTHER_SOURCES][:_LEADERS_AMONG_MANY]
    groups = [(table.sources[index], colour(place), table.source == index) for place, index in enumerate(leaders)]
    return [*groups, (THE_REST, GREY, ~np.isin(table.source, leaders))]
