"""Sobol' indices of both kinds, named apart."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.sobol import UNDEFINED, Indices, instant_indices, peak_indices
from riskdash.chaos.sobol import Index, group_indices
from riskdash.charts.core.common import focus_text
from riskdash.charts.core.model import BAR_HEIGHT, INK, Chart, Item, Page, Series, Table, ViewSettings, colour
from riskdash.display.damage import place_names
from riskdash.display.numbers import percent
from riskdash.display.units import Units
from riskdash.display.words import in_words
from riskdash.inputs import Number
from riskdash.inputs.toml_text import parse_value
from riskdash.structures.demands import Demand
from riskdash.study import Study

_SHARE = "Share of the variance (%)"


def _percent(share: float) -> str:
    """Finer than 0.1% is sampling noise."""
    return percent(round(share, 3)) if abs(share) >= 0.01 else percent(round(share, 3), digits=1)


def _index_text(index: Index) -> str:
    if index.interval is None:
        return _percent(index.value)
    low, high = index.interval
    return f"{_percent(index.value)} ({_percent(low)} to {_percent(high)})"


def _notes_text(indices: Indices, study: Study, units: Units) -> str:
    return " ".join(in_words(note, study, units) for note in indices.notes)


def _title(indices: Indices, units: Units) -> str:
    if indices.place is not None:
        return f"{place_names(indices.demand, units)[indices.place]}: indices at {indices.time_s:.1f} s"
    return f"{indices.demand.label}: indices {'of the peak' if indices.is_of_peak else 'at an instant'}"


def index_table(indices: Indices, study: Study, units: Units) -> Table:
    """The first-order and total index of each group."""
    rows = [
        [name.capitalize(), _index_text(group.first), _index_text(group.total)]
        for name, group in indices.groups.items()
    ]
    if rows:
        rows.append(["Material with motion", _percent(indices.interaction), ""])
    else:
        rows = [[name, UNDEFINED, UNDEFINED] for name in ("Material", "Motion")]
    kind = "peak" if indices.is_of_peak else "instant"
    note = _notes_text(indices, study, units)
    if indices.is_of_peak and indices.groups:
        note = "The 95% sampling intervals are in brackets."
    return Table(f"{kind}-indices", _title(indices, units), ["Group", "First order", "Total"], rows, note)


def _peak_chart(run: Run, indices: Indices, units: Units) -> Chart:
    names = list(indices.groups)[::-1]
    bars = {
        "First order": [indices.groups[name].first for name in names],
        "Total": [indices.groups[name].total for name in names],
    }
    series = []
    for k, (label, found) in enumerate(bars.items()):
        heights = np.arange(len(names)) + BAR_HEIGHT * (0.5 - k)
        series.append(Series(label, [100 * index.value for index in found], heights, colour(k), "bars", 0))
        for index, height in zip(found, heights, strict=True):
            ends = 100 * np.array(index.interval)
            series.append(Series("95% interval", ends, [height, height], INK, "faint", legend=False))
    return Chart(
        "peak-sobol",
        f"Indices of the peak, {focus_text(run)}",
        _SHARE,
        "Group",
        "First order is a group's share alone, and total adds its interactions. Motion is amplitude and waveform.",
        series,
        y_names=[name.capitalize() for name in names],
        equation="S<sub>i</sub> = Var E[D | x<sub>i</sub>] / Var D",
        empty=_notes_text(indices, run.study, units),
    )


def _instant_charts(run: Run, indices: Indices) -> list[Item]:
    if indices.times_s is None or indices.variance is None:
        return []
    first, total = group_indices(gaussian_filter1d(indices.variance, 3, axis=0), ("material",))
    whole = indices.variance.sum(axis=(1, 2, 3))
    strong = whole > 0.01 * whole.max()
    shares = {"Motion alone": 1 - total, "Material with motion": total - first, "Material alone": first}
    in_time = [
        Series(name, indices.times_s[strong], 100 * share[strong], colour(i))
        for i, (name, share) in enumerate(shares.items())
    ]
    names, values = zip(*indices.largest[::-1], strict=True)
    material = min(run.study.chaos.material_dimension, sum(len(field.elements) for field in run.whole_chain.fields))
    whose = "All the variables describe the motion."
    if material:
        whose = f"The variables ξ1 to ξ{material} describe the material, and the rest the motion."
    if "amplitude" in indices.groups:
        whose += " S is the amplitude."
    return [
        Chart(
            "sobol-in-time",
            "Indices in time",
            "Time (s)",
            _SHARE,
            "From the chaos coefficients, smoothed over a few cycles. The three add up to 100%.",
            in_time,
        ),
        Chart(
            "largest",
            f"The largest indices at {indices.time_s:.1f} s",
            _SHARE,
            "Variables",
            whose,
            [Series("Index", 100 * np.array(values), np.arange(len(names)), colour(0), "bars", 0, legend=False)],
            y_names=names,
        ),
    ]


def sobol_indices(run: Run, demand: Demand, settings: ViewSettings) -> Iterator[Page]:
    text = settings.text("instant", "Instant (s)")
    time_s = Number(0, 1e4).clean_at("Instant", parse_value(text)) if text else None
    peak = peak_indices(run, demand.name)
    items: list[Item] = [_peak_chart(run, peak, settings.units), index_table(peak, run.study, settings.units)]
    yield Page(items, partial=True)
    instant = instant_indices(run, demand.name, time_s)
    items = [*items, *_instant_charts(run, instant), index_table(instant, run.study, settings.units)]
    yield Page(items, shaking_warnings(run.shaking))
