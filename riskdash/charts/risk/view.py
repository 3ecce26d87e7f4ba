"""Risk: distributions and hazard curves by place and by source, and the cross-check of the solvers."""

from collections.abc import Iterator
from dataclasses import replace

from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.remarks import hazard_remarks
from riskdash.analysis.result import fractile_curves, risks_of
from riskdash.charts.core.common import (
    NO_EARTHQUAKES,
    SUM_OVER_SCENARIOS,
    ask_demand,
    curve_series,
    focus_density,
    hazard_chart,
    leading_sources,
    pinned_series,
    some_places,
)
from riskdash.charts.core.model import INK, Chart, Item, Note, Page, ViewSettings, colour
from riskdash.charts.core.risk_figures import risk_table
from riskdash.charts.core.scenario_table import tree_table
from riskdash.charts.risk.conventional import conventional_route
from riskdash.charts.risk.cross_check import cross_check
from riskdash.charts.risk.joint import joint_density
from riskdash.charts.risk.scenarios import compare_scenarios, deaggregation_chart
from riskdash.structures.demands import Demand


def _by_place(run: Run, demand: Demand, settings: ViewSettings) -> list[Item]:
    word, places = run.chain.words.place.lower(), some_places(demand)
    curves = curve_series(
        run.hazard.curve(demand.name), "Largest" if places else "This study", INK, band=True
    ) + pinned_series(settings, demand)
    for i, place in enumerate(places):
        curves += curve_series(run.hazard.curve(demand.name, place), demand.places[place], colour(i), "dashed")
    title = f"Hazard by {word}" if places else "Hazard curve"
    reading = "The yearly rate at which each level is exceeded."
    if places:
        reading += f" The {word} whose curve is nearest to the solid one governs."
    return [
        hazard_chart("by-place", title, demand, curves, reading, SUM_OVER_SCENARIOS),
        focus_density(run, demand, places),
    ]


def _by_source(run: Run, demand: Demand) -> Chart:
    hazard, table = run.hazard, run.shaking.scenarios
    series = curve_series(hazard.curve(demand.name), "All sources", INK)
    for name, shade, rows in leading_sources(table, run.contributions()):
        series += curve_series(hazard.curve(demand.name, rows=rows), name, shade, "dashed")
    return hazard_chart("by-source", "Hazard by source", demand, series, "The sources' rates add up to the total.")


def _curves(run: Run, demand: Demand, settings: ViewSettings) -> list[Item]:
    by_place, peaks = _by_place(run, demand, settings)
    if not run.shaking.by_scenario:
        return [by_place, peaks]
    return [by_place, deaggregation_chart(run, demand, settings), _by_source(run, demand), peaks]


def _fractiles(run: Run, demand: Demand, settings: ViewSettings) -> list[Item]:
    hazard, fractiles = run.hazard, fractile_curves(run, demand.name)
    series = curve_series(hazard.curve(demand.name), "Mean", INK)
    for i, (share, curve) in enumerate(fractiles.items()):
        series += curve_series(curve, f"{float(share):.0%} fractile", colour(i), "dashed")
    items: list[Item] = [
        hazard_chart(
            "fractiles",
            "Mean and fractiles",
            demand,
            series,
            "The spread is what better knowledge of the branches could remove.",
        )
    ]
    if len(hazard.branches) > 1:
        heaviest = sorted(hazard.branches, key=lambda branch: -branch.weight)[:8]
        series = [
            line
            for i, branch in enumerate(heaviest)
            for line in curve_series(
                replace(hazard, branches=(replace(branch, weight=1.0),)).curve(demand.name), branch.label, colour(i)
            )
        ]
        items.append(
            hazard_chart(
                "branches", "Ground-motion branches", demand, series, "Each is the mean over the source branches."
            )
        )
    return [*items, tree_table(run, settings.units)]


_SHOWN = {
    "Curves and deaggregation": _curves,
    "Scenarios side by side": compare_scenarios,
    "Joint density": joint_density,
    "Logic-tree fractiles": _fractiles,
    "Conventional route": conventional_route,
}


def risk(run: Run, settings: ViewSettings) -> Iterator[Page]:
    crossed = settings.flag("cross", "Cross-check")
    run, demand = ask_demand(run, settings)
    if not run.hazard.total_rate:
        yield Page([Note("none", NO_EARTHQUAKES)], shaking_warnings(run.shaking))
    elif crossed:
        items: list[Item] = []
        for items in cross_check(run, demand, settings.units):
            yield Page(items, partial=True)
        yield Page(items, shaking_warnings(run.shaking))
    else:
        offered = _SHOWN if run.shaking.by_scenario else {"Curves": _curves, "Joint density": joint_density}
        items = settings.choice("risk", "Show", offered)(run, demand, settings)
        risks = risks_of(run)
        warnings, notes = hazard_remarks(run, risks)
        yield Page([*items, risk_table(run, risks, settings.baseline, settings.units)], warnings, notes=notes)
