"""The hazard of Sa at the surface of a soil column, beside that on the rock under it."""

from dataclasses import replace

import numpy as np

from riskdash.analysis.hazard.site_hazard import RETURN_PERIODS_YR
from riskdash.analysis.hazard.surface_hazard import SurfaceHazard
from riskdash.charts.core.common import RATE_AXIS, visible
from riskdash.charts.core.model import Chart, Item, Series, Table, colour
from riskdash.charts.motions.site_hazard import CURVE_PERIODS_S
from riskdash.display import numbers
from riskdash.support.arrays import Floats

_SA_AXIS = "Sa at 5% damping (g)"
_LINES = "Solid lines are at the surface, and dashed ones on rock."


def _surface_or_rock(label: str, x: Floats, y: Floats, shade: str, at_surface: bool) -> Series:
    if at_surface:
        return Series(label, x, y, shade)
    return Series(f"{label}, rock", x, y, shade, "dashed", legend=False)


def _unbroken_parts(line: Series) -> list[Series]:
    """A line drawn across the periods that have no value would cut the spectrum's peak off."""
    known = np.flatnonzero(np.isfinite(line.y))
    stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    drawn = [stretch for stretch in stretches if len(stretch) > 1]
    return [
        replace(line, x=line.x[stretch], y=line.y[stretch], legend=line.legend and number == 0)
        for number, stretch in enumerate(drawn)
    ]


def _curves_chart(hazard: SurfaceHazard) -> Chart:
    series = []
    shown = [index for index, period_s in enumerate(hazard.periods_s) if period_s in CURVE_PERIODS_S]
    for at_surface in (True, False):
        curves = hazard.curves(at_surface)
        for number, index in enumerate(shown):
            curve = curves[index]
            part = visible(curve)
            label = f"{hazard.periods_s[index]:g} s"
            rates = curve.annual_rate[part]
            series.append(_surface_or_rock(label, curve.levels[part], rates, colour(number), at_surface))
    return Chart(
        "surface_hazard",
        "Hazard at the surface",
        _SA_AXIS,
        RATE_AXIS,
        f"{_LINES} Each ends where too few records exceed the level.",
        series,
        x_log=True,
        y_log=True,
    )


def _spectra_chart(hazard: SurfaceHazard) -> Chart:
    series = []
    for at_surface in (True, False):
        for number, years in enumerate(RETURN_PERIODS_YR):
            sa_g = np.array(hazard.uniform_hazard_g(years, at_surface), float)
            line = _surface_or_rock(f"{years:,} years", np.array(hazard.periods_s), sa_g, colour(number), at_surface)
            series += _unbroken_parts(line)
    return Chart(
        "surface_uniform_hazard",
        "Uniform hazard spectra at the surface",
        "Period (s)",
        _SA_AXIS,
        f"{_LINES} Both are from the same {hazard.record_count:,} records of all the earthquakes. "
        "Each passes through its own sample of the soil.",
        series,
        x_log=True,
        y_log=True,
        empty="The earthquakes are too rare, or the records too few, to reach these return periods.",
    )


def surface_hazard_table(hazard: SurfaceHazard) -> Table:
    """Sa in g by period and return period, on rock and at the surface."""
    columns = ["Period (s)"]
    stored_columns = ["Period (s)"]
    spectra = []
    for years in RETURN_PERIODS_YR:
        columns += [f"{years:,} years: rock", "surface"]
        stored_columns += [f"Rock Sa at {years} years (g)", f"Surface Sa at {years} years (g)"]
        spectra += [hazard.uniform_hazard_g(years, at_surface) for at_surface in (False, True)]
    stored_rows = list(zip(hazard.periods_s, *spectra, strict=True))
    rows = [[f"{period_s:g}", *map(numbers.figures, values)] for period_s, *values in stored_rows]
    note = (
        f"Sa at 5% damping in g, from the same {hazard.record_count:,} records on rock and through the soil. "
        "A dash is beyond the curve's reach."
    )
    key = "surface_uniform_hazard_table"
    stored = Table(key, "", stored_columns, stored_rows)
    return Table(key, "Uniform hazard at the surface", columns, rows, note, wide=True, stored=stored)


def surface_hazard_items(hazard: SurfaceHazard) -> list[Item]:
    """The curves, the spectra and their table."""
    return [_curves_chart(hazard), _spectra_chart(hazard), surface_hazard_table(hazard)]
