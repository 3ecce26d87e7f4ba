"""Hazard curves of Sa and uniform hazard spectra: the models' as lines, with the records' own laid over them."""

from dataclasses import replace

import numpy as np

from riskdash.analysis.hazard.site_hazard import RETURN_PERIODS_YR, SiteHazard
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.common import RATE_AXIS, visible
from riskdash.charts.core.model import Chart, Item, Series, Table, colour
from riskdash.display import numbers

# A curve for every period would be a tangle.
CURVE_PERIODS_S = (0.01, 0.2, 1.0, 3.0)
_LEVELS_PER_MARKER = 6


def _curves_chart(hazard: SiteHazard, models: str) -> Chart:
    series = []
    shown = [index for index, period_s in enumerate(hazard.periods_s) if period_s in CURVE_PERIODS_S]
    of_models = hazard.curves(of_records=False)
    of_records = hazard.curves(of_records=True)
    for number, index in enumerate(shown):
        label = f"{hazard.periods_s[index]:g} s"
        shade = colour(number)
        curve = of_models[index]
        part = visible(curve)
        series.append(Series(label, curve.levels[part], curve.annual_rate[part], shade))
        marked = slice(part.start, part.stop, _LEVELS_PER_MARKER)
        levels = of_records[index].levels[marked]
        rates = of_records[index].annual_rate[marked]
        series.append(Series(f"{label}, records", levels, rates, shade, "points", legend=False))
    return Chart(
        "site_hazard",
        "Site hazard",
        "Sa at 5% damping (g)",
        RATE_AXIS,
        f"Lines are from {models}, summed over all the earthquakes. Points are from the study's own records.",
        series,
        x_log=True,
        y_log=True,
    )


def _spectra_chart(hazard: SiteHazard, models: str) -> Chart:
    series = []
    for number, years in enumerate(RETURN_PERIODS_YR):
        of_models = np.array(hazard.uniform_hazard_g(years, of_records=False), float)
        of_records = np.array(hazard.uniform_hazard_g(years, of_records=True), float)
        label = f"{years:,} years"
        series.append(Series(label, hazard.periods_s, of_models, colour(number)))
        series.append(Series(f"{label}, records", hazard.periods_s, of_records, colour(number), "points", legend=False))
    return Chart(
        "uniform_hazard",
        "Uniform hazard spectra",
        "Period (s)",
        "Sa at 5% damping (g)",
        f"Lines are from {models}. Points are from the study's own records.",
        series,
        x_log=True,
        y_log=True,
        empty="The earthquakes are too rare to reach these return periods.",
    )


def uniform_hazard_table(hazard: SiteHazard, models: str) -> Table:
    """Sa in g by period and return period."""
    columns = ["Period (s)"]
    spectra = []
    for years in RETURN_PERIODS_YR:
        columns += [f"{years:,} years: models", "records"]
        spectra += [hazard.uniform_hazard_g(years, of_records) for of_records in (False, True)]
    rows = [
        [f"{period_s:g}", *map(numbers.figures, values)]
        for period_s, *values in zip(hazard.periods_s, *spectra, strict=True)
    ]
    note = f"Sa at 5% damping in g, by {models} and by the study's own records. A dash is beyond the curve's reach."
    return Table("uniform_hazard_table", "Uniform hazard", columns, rows, note)


def site_hazard_charts(run: Run, hazard: SiteHazard) -> list[Item]:
    """The curves and the spectra."""
    charts = [_curves_chart(hazard, run.shaking.target.title), _spectra_chart(hazard, run.shaking.target.title)]
    if run.structure.has_soil:
        charts = [replace(chart, title=f"{chart.title} on rock") for chart in charts]
    return [*charts]
