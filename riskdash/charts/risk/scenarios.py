"""Which scenarios the risk comes from, and chosen scenarios side by side (Wang 2022 Fig. 14-17)."""

import re

import numpy as np

from riskdash.analysis.pipeline.focus import scenario_at
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.common import curve_series, density_chart, hazard_chart, peak_density, rate_text
from riskdash.charts.core.model import Chart, Item, Series, Table, ViewSettings, colour
from riskdash.charts.core.scenario_table import scenario_cells
from riskdash.display.damage import demand_name
from riskdash.inputs import Number
from riskdash.inputs.toml_text import parse_value
from riskdash.risk.damage import parse
from riskdash.risk.hazard import Branch, Hazard
from riskdash.sources.inputs import DISTANCE, MAGNITUDE
from riskdash.sources.scenarios import Scenarios
from riskdash.structures.demands import Demand
from riskdash.support.arrays import Array
from riskdash.support.errors import InputError, shown

_LEVEL = Number(0, 1e6)


def ask_level(run: Run, demand: Demand, settings: ViewSettings) -> float:
    """The level typed; else the first damage threshold on this demand; else the one that 1% of earthquakes pass."""
    # Share links hold "level" in stored units. What is typed now is in the reader's, under a key of its own.
    if text := settings.text("shown-level", settings.units.label("Level", demand.unit)):
        return settings.units.stored(_LEVEL.clean_at("Level", parse_value(text)), demand.unit)
    if "level" in settings.answers and "shown-level" not in settings.answers and str(settings.answers["level"]).strip():
        return _LEVEL.clean_at("Level", parse_value(str(settings.answers["level"])))
    thresholds = (
        c.threshold for state in run.study.damage for c in parse(state.when).comparisons() if c.demand == demand.name
    )
    level = next(thresholds, None) or run.hazard.curve(demand.name).level_at(run.hazard.total_rate / 100)
    return float(f"{level or 0:.3g}")


def deaggregate(hazard: Hazard, name: str, level: float) -> Array:
    """Each scenario's rate of exceeding the level."""
    return hazard.estimate(lambda samples: samples.exceeding(name) > level).by_scenario


def deaggregation_chart(run: Run, demand: Demand, settings: ViewSettings) -> Chart:
    level, table, focus = ask_level(run, demand, settings), run.shaking.scenarios, run.focus.scenario
    rates = deaggregate(run.hazard, demand.name, level)
    shares = rates / (rates.sum() or 1)
    by_source = np.bincount(table.source, shares)
    leaders = ", ".join(
        f"{table.sources[i]} {by_source[i]:.0%}" for i in np.argsort(-by_source)[:3] if by_source[i] > 0
    )
    mean = f"Mean M {shares @ table.magnitude:.1f} at {shares @ table.rrup_km:.0f} km"
    return Chart(
        "deaggregation",
        f"Deaggregation: {demand_name(demand)} > {settings.units.exact_text(level, demand.unit)}",
        "Rrup (km)",
        "Magnitude (Mw)",
        f"{leaders}. {mean}." if rates.any() else "",
        [Series(f"Focus: {focus.label()}", focus.rrup_km, focus.magnitude, colour(1), "points")] if rates.any() else [],
        cells=scenario_cells(run, 100 * shares, "Share (%)"),
        empty="No sample exceeds this level, so there is nothing to share out.",
    )


def _chosen(run: Run, settings: ViewSettings) -> list[Scenarios]:
    if text := settings.text("scenarios", "Scenarios, as 7 at 20 km"):
        pairs = [
            re.fullmatch(r"m?\s*([\d.]+)\s*(?:@|at)\s*([\d.]+)\s*(?:km)?", part.strip().lower())
            for part in re.split("[,;]", text)
        ]
        if not all(pairs) or len(pairs) > 8:
            raise InputError("Scenarios", f"write up to eight as 6.5 at 20 km, 7 at 50 km, not {shown(text)}")
        return [
            scenario_at(
                run.shaking.scenarios,
                MAGNITUDE.clean_at("Scenarios", parse_value(m[1])),
                DISTANCE.clean_at("Scenarios", parse_value(m[2])),
            )
            for m in pairs
            if m
        ]
    focus = run.focus.scenario
    magnitude, distance = round(float(focus.magnitude[0]), 1), round(float(focus.rrup_km[0]))
    return [
        focus,
        scenario_at(run.shaking.scenarios, max(magnitude - 1, 3), distance),
        scenario_at(run.shaking.scenarios, magnitude, min(2.5 * distance + 1, 2000)),
    ]


def compare_scenarios(run: Run, demand: Demand, settings: ViewSettings) -> list[Item]:
    densities, curves, rows = [], [], []
    for i, scenario in enumerate(_chosen(run, settings)):
        samples, label = run.samples(scenario), scenario.label()
        densities.append(Series(label, *peak_density(samples, demand.name), colour(i)))
        curves += curve_series(
            Hazard(scenario, samples.demands, (Branch("", 1.0, samples),)).curve(demand.name), label, colour(i)
        )
        quantiles = (
            settings.units.number(value, demand.unit) for value in samples.quantiles(demand.name, (0.16, 0.5, 0.84))
        )
        rows.append([label, scenario.sources[scenario.source[0]], rate_text(scenario.annual_rate[0]), *quantiles])
    note = "Each takes the source and the rate of the nearest bin of the scenario table."
    return [
        density_chart(
            "scenario-peaks",
            "Peak by scenario",
            demand,
            densities,
            "The density of the peak, given each earthquake.",
        ),
        hazard_chart(
            "scenario-curves", "Hazard by scenario", demand, curves, "Each plateau is that scenario's own rate."
        ),
        Table(
            "scenario-table",
            settings.units.label(demand.label, demand.unit),
            ["Scenario", "Source", "Rate (1/yr)", "16%", "Median", "84%"],
            rows,
            note,
            wide=True,
        ),
    ]
