"""Risk: distributions and hazard curves by place and by source, and the cross-check of the solvers."""

from collections.abc import Iterator

import numpy as np

from riskdash.analysis.result import hazard_warnings, risks_of
from riskdash.analysis.run import Run
from riskdash.charts.common import SUM_OVER_SCENARIOS, ask_demand, curve_series, density_chart, focus_text, hazard_chart, peak_density, pinned_series, some_places
from riskdash.charts.cross_check import cross_check
from riskdash.charts.model import INK, Ask, Chart, Item, Page, Series, colour
from riskdash.dynamics.chain import Demand


def _by_place(run: Run, demand: Demand, ask: Ask) -> list[Item]:
    samples, word = run.focus_samples(), run.chain.words.place.lower()
    densities = [Series("Largest", *peak_density(samples, demand.name), INK)]
    curves = curve_series(run.hazard.curve(demand.name), "Largest", INK, band=True) + pinned_series(ask, demand)
    for i, place in enumerate(some_places(demand)):
        densities.append(Series(demand.places[place], *peak_density(samples, demand.name, place), colour(i), "dashed"))
        curves += curve_series(run.hazard.curve(demand.name, place), demand.places[place], colour(i), "dashed")
    return [
        hazard_chart("by-place", f"Hazard by {word}", demand, curves, f"The {word} whose curve hugs the black one governs.", SUM_OVER_SCENARIOS),
        density_chart("peaks", f"Peak in {focus_text(run)}", demand, densities, "If the focus earthquake happens, how likely each peak is."),
    ]


def _by_source(run: Run, demand: Demand) -> Chart:
    hazard, table = run.hazard, run.scenarios
    series = curve_series(hazard.curve(demand.name), "All sources", INK)
    leaders = np.argsort(-np.bincount(table.source, run.contributions(), len(table.sources)), kind="stable")[:7] if len(table) else []
    for source in sorted(leaders):
        series += curve_series(hazard.curve(demand.name, rows=table.source == source), table.sources[source], colour(source), "dashed")
    return hazard_chart("by-source", "Hazard by source", demand, series, "The sources' rates add up to the total.")


def risk(run: Run, ask: Ask) -> Iterator[Page]:
    run, demand = ask_demand(run, ask)
    if ask.flag("cross", "Cross-check the solvers"):
        items: list[Item] = []
        for items in cross_check(run, demand):
            yield Page(items, partial=True)
        yield Page(items, run.range_warnings())
        return
    yield Page([*_by_place(run, demand, ask), _by_source(run, demand)], hazard_warnings(run, risks_of(run)))
