"""Overview: the risk in a few figures, over the place, the structure and the hazard curve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.remarks import hazard_remarks
from riskdash.analysis.result import risks_of
from riskdash.charts.core.common import (
    NO_EARTHQUAKES,
    SUM_OVER_SCENARIOS,
    ask_demand,
    curve_series,
    focus_density,
    hazard_chart,
    pinned_series,
    risk_shares,
    share_text,
)
from riskdash.charts.core.drawing import structure_drawing
from riskdash.charts.core.maps import leading_fault, map_chart
from riskdash.charts.core.model import GREY, INK, Chart, Item, Note, Page, Series, ViewSettings
from riskdash.charts.core.risk_figures import headlines
from riskdash.display import numbers
from riskdash.geography import place_text
from riskdash.risk.damage import Comparison, parse
from riskdash.risk.states import Risk
from riskdash.sources.condensing import OTHER_SOURCES
from riskdash.structures.demands import Demand
from riskdash.study import Study

_MARKED_RETURN_PERIODS = (475, 2475, 10_000)
_LONGEST_LABEL = 30  # characters
_LETTERS_ACROSS_MAP = 38


def _has_mapped_sources(study: Study) -> bool:
    return bool(study.faults or study.areas or study.openquake_sources or study.source_model.name)


def what_drives_it(run: Run, risks: tuple[Risk, ...]) -> str:
    """A sentence or two on where the risk comes from."""
    table = run.shaking.scenarios
    if run.shaking.is_conditional:
        return f"The shaking is that of {run.shaking.motion.population_name}. Each chance is for one such earthquake."
    if not run.shaking.by_scenario:
        rate = numbers.figures(run.hazard.total_rate)
        return f"The shaking is that of {run.shaking.motion.population_name}, {rate} times a year."
    shares = risk_shares(run)
    if not shares:
        return NO_EARTHQUAKES
    leader = next((name for name in shares if name != OTHER_SOURCES), OTHER_SOURCES)
    what = next((f"the risk of “{risk.name}”" for risk in risks if risk.annual_rate), "the strongest 1% of responses")
    is_of_leader = np.array([name == leader for name in table.sources])[table.source]
    row = int(np.argmax(run.contributions() * is_of_leader))
    sentence = f"{leader} gives {shares[leader]:.0%} of {what}, led by {table.label(row)}."
    site = run.study.site
    if site.is_local or not _has_mapped_sources(run.study):
        return sentence
    if run.study.source_model.name and (fault := leading_fault(run.study, shares)) not in (None, leader):
        sentence += f" The leading fault is {fault}, with {share_text(shares[str(fault)])}."
    return f"{sentence} The site is {place_text(site.lon, site.lat)}."


def _return_period_marks(curve: Series) -> list[Series]:
    """A dotted line from the left edge to the curve at each return period that it reaches."""
    series = []
    for years in _MARKED_RETURN_PERIODS:
        rate = 1 / years
        if curve.y[-1] < rate < curve.y[0]:
            level = np.exp(np.interp(-np.log(rate), -np.log(curve.y), np.log(curve.x)))
            label = f"{years:,} years"
            series.append(Series(label, [curve.x[0], level], [rate, rate], GREY, "guide", legend=False))
            series.append(Series.labels([(curve.x[0], rate)], [label], "bottom_left"))
    return series


def _damage_marks(risks: tuple[Risk, ...], demand: Demand, curve: Series) -> list[Series]:
    """A point with its name for each damage state that is a limit on this demand alone."""
    series = []
    for risk in risks:
        condition = parse(risk.when)
        if not isinstance(condition, Comparison) or not risk.supported or not risk.annual_rate:
            continue
        if (condition.demand, condition.place, condition.above) == (demand.name, None, True):
            point = [(condition.threshold, risk.annual_rate)]
            series.append(Series.through(risk.name, point, INK, "points", legend=False))
            # Above the curve there is nothing to cover, but near its end there is no room to the right.
            is_near_end = condition.threshold > curve.x[0] ** 0.3 * curve.x[-1] ** 0.7
            anchor = "top_right" if is_near_end else "bottom_left"
            series.append(Series.labels(point, [risk.name[:_LONGEST_LABEL]], anchor))
    return series


def _hazard_curve(run: Run, demand: Demand, risks: tuple[Risk, ...], settings: ViewSettings) -> Chart:
    series = curve_series(run.hazard.curve(demand.name), "This study", band=True) + pinned_series(settings, demand)
    curve = series[0]
    if len(series) == 1:
        series = [replace(curve, legend=False)]
    if run.hazard.total_rate:
        series += [] if run.shaking.is_conditional else _return_period_marks(curve)
        series += _damage_marks(risks, demand, curve)
    if run.shaking.is_conditional:
        chart = hazard_chart("hazard", "Exceedance curve", demand, series, "The chance that each level is exceeded.")
        return replace(chart, y_label="Probability of exceedance (–)")
    reading = "The yearly rate at which each level is exceeded."
    return hazard_chart("hazard", "Hazard curve", demand, series, reading, SUM_OVER_SCENARIOS)


def _place(run: Run, demand: Demand) -> Chart:
    """The map, or with nothing to put on one, the density of the peak."""
    if run.shaking.by_scenario and (_has_mapped_sources(run.study) or not run.focus.exists):
        shares = risk_shares(run) if run.study.source_model.name else {}
        chart = map_chart(run.study, shares, _LETTERS_ACROSS_MAP)
        return replace(chart, title="Site", size="quarter", has_x_axis=False, has_y_axis=False)
    return replace(focus_density(run, demand), title="Peak", size="quarter")


def overview(run: Run, settings: ViewSettings) -> Iterator[Page]:
    run, demand = ask_demand(run, settings)
    risks = risks_of(run)
    items: list[Item] = [
        Note("driver", what_drives_it(run, risks)),
        headlines(run, risks, demand, settings.baseline, settings.units),
        _place(run, demand),
        structure_drawing(run, settings.units, size="quarter"),
        _hazard_curve(run, demand, risks, settings),
    ]
    warnings, notes = hazard_remarks(run, risks)
    yield Page(items, warnings, notes=[*notes, run.choice.sentence], fills_window=True)
