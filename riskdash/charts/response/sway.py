"""The structure swaying in a few realisations, in step with their ground motion and with the response's density."""

import math
from dataclasses import replace

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import Realisations, realisations_of
from riskdash.charts.core.drawing import structure_drawing
from riskdash.charts.core.model import GREY, INK, Animation, Chart, Series, Track, colour, thinned
from riskdash.charts.response.densities import Densities
from riskdash.charts.response.watched import Watched
from riskdash.display.numbers import exact
from riskdash.display.units import Units
from riskdash.solvers.evolution import DISPLACEMENT
from riskdash.structures.mesh import mesh_of
from riskdash.support.arrays import TINY_SINGLE, Floats, centres

# As shares of the structure's height: the width that it is drawn with, the room that it has, and its largest sway.
_WIDTH = 0.5
_ROOM = 0.68
_SWAY = 0.16
_LABEL_ROOM = 0.2
# The sway is sent at no more levels than this.
_MAX_LEVELS = 21
# The density's axis ends at this many times its height when it is widest.
_DENSITY_ROOM = 3
_TRACE_GAP = 3  # times the largest PGA, which leaves room for a label
_LABEL_LEVEL = 0.65  # of that gap, above the trace
_MARK_HEIGHT = 0.25  # of the density's axis


def _levels_and_sway(run: Run, realisations: Realisations) -> tuple[Floats, Floats]:
    """The levels of the nodes, and their displacements from the base as time x levels x realisations."""
    chain = run.whole_chain
    levels_m = chain.levels_m
    if run.structure.has_storeys and run.structure.has_soil:
        depths_m = mesh_of(run.study.structure.soil, "structure.soil").depths_m
        levels_m = np.concatenate([-depths_m[:-1], levels_m])
    # Node 0 is the ground. The base is that, or the node that a compliant base adds.
    displacements = np.pad(realisations.histories[:, DISPLACEMENT], ((0, 0), (1, 0), (0, 0)))
    top = chain.demands[0].elements[-1] + 1
    nodes = displacements[:, top + 1 - len(levels_m) : top + 1]
    kept = np.unique(np.linspace(0, len(levels_m) - 1, _MAX_LEVELS).round().astype(int))
    return levels_m[kept], nodes[:, kept] - nodes[:, :1]


def _round_down(value: float) -> float:
    """To 1, 2, 3 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (0.5, 1, 2, 3, 5) if step * power <= value)


def _bendable(series: Series, levels_m: Floats) -> Series:
    """The same line or polygon, with a point wherever it crosses a level."""
    corners = np.column_stack([series.x, series.y]).astype(float)
    if series.kind in ("area", "region", "solid"):
        corners = np.vstack([corners, corners[0]])
    points = [corners[0]]
    for start, end in zip(corners[:-1], corners[1:], strict=True):
        crossed = levels_m[(levels_m > min(start[1], end[1])) & (levels_m < max(start[1], end[1]))]
        shares = np.sort((crossed - start[1]) / (end[1] - start[1]))
        points += [*(start + share * (end - start) for share in shares), end]
    x, y = np.transpose(points)
    return replace(series, x=x, y=y)


def _structures(run: Run, realisations: Realisations, still: int, units: Units) -> tuple[Chart, list[Track]]:
    levels_m, sway_m = _levels_and_sway(run, realisations)
    height_m = levels_m[-1] - levels_m[0]
    magnification = _round_down(_SWAY * height_m / max(np.abs(sway_m).max(), TINY_SINGLE))
    drawing = structure_drawing(run, units)
    parts = [_bendable(part, levels_m) for part in drawing.series if part.kind != "labels"]
    narrowing = _WIDTH * height_m / np.ptp(np.concatenate([part.x for part in parts]))
    if run.structure.has_soil:
        parts.append(_bendable(Series("Soil", [0, 0], [levels_m[0], 0], legend=False), levels_m))
    bottom_m = min(part.y.min() for part in parts)

    series: list[Series] = []
    tracks = []
    for number, name in enumerate(realisations.names):
        middle_m = number * _ROOM * height_m
        moves_m = magnification * sway_m[:, :, number]
        channels = {}
        for part in parts:
            channels[len(series)] = np.interp(part.y, levels_m, np.arange(len(levels_m)))
            x = middle_m + narrowing * part.x + np.interp(part.y, levels_m, moves_m[still])
            shade = colour(number) if part.kind == "line" else part.colour
            series.append(replace(part, label=f"{name}: {part.label}", x=x, colour=shade, legend=False))
        series.append(Series.labels([(middle_m, bottom_m)], [name], "top_center"))
        tracks.append(Track("sway", "x", realisations.times_s, moves_m, channels))

    # This line is wider than any sway, so the axes stand still.
    margin_m = (_WIDTH / 2 + _SWAY) * height_m
    ends_m = [-margin_m, (len(realisations.names) - 1) * _ROOM * height_m + margin_m]
    series.append(Series("", ends_m, np.full(2, bottom_m - _LABEL_ROOM * height_m), GREY, "guide", legend=False))

    height = units.text(height_m, "m")
    reading = f"Each is one record, integrated directly, and is named by its response. The height is {height}."
    for name, collapse_s in zip(realisations.names, realisations.collapse_s, strict=True):
        if collapse_s is not None:
            reading += f" “{name}” collapses at {collapse_s:.1f} s, and is held there."
    title = f"Sway, magnified {exact(magnification)} times"
    chart = Chart(
        "sway",
        title,
        "Width (m)",
        "Height (m)",
        reading,
        series,
        to_scale=True,
        has_x_axis=False,
        has_y_axis=False,
        size="third",
    )
    return chart, tracks


def _ground(run: Run, realisations: Realisations, still: int, units: Units) -> tuple[Chart, Track]:
    """The records, one above the other on one scale, and a cursor."""
    records = run.focus.records()
    times_s = realisations.times_s
    shown = (records.times_s >= times_s[0]) & (records.times_s <= times_s[-1])
    accelerations = records.acceleration_m_s2[realisations.records]
    peaks = np.abs(accelerations).max(axis=1)
    gap = _TRACE_GAP * max(float(peaks.max()), TINY_SINGLE)
    series = []
    for number, name in enumerate(realisations.names):
        x, y = thinned(records.times_s[shown], accelerations[number, shown] - number * gap)
        series.append(Series(name, x, y, colour(number), "faint", legend=False))
        label = f"PGA {units.text(peaks[number], 'm/s²')}"
        series.append(Series.labels([(times_s[-1], (_LABEL_LEVEL - number) * gap)], [label], "top_right"))
    span = ((_LABEL_LEVEL - len(peaks)) * gap, _LABEL_LEVEL * gap)
    cursor = Track("ground", "x", times_s[[0, -1]], times_s[[0, -1], None], {len(series): np.zeros(2)})
    series.append(Series("Now", times_s[[still, still]], span, INK, legend=False))
    chart = Chart(
        "ground",
        "Rock motion" if run.structure.has_soil else "Ground motion",
        "Time (s)",
        "Acceleration, stacked (m/s²)",
        "The records are on one scale. The upright line marks the instant that is shown.",
        series,
        x_limits=(times_s[0], times_s[-1]),
        y_limits=span,
        has_y_axis=False,
        size="third",
    )
    return chart, cursor


def _density(
    run: Run, watched: Watched, densities: Densities, realisations: Realisations, still: int
) -> tuple[Chart, list[Track]]:
    """The density at one instant, with a mark at each realisation's value."""
    x = centres(densities.edges)
    widest = densities.values[np.argmax(densities.spread)]
    top = _DENSITY_ROOM * float(widest.max())
    still_s = realisations.times_s[still]
    now = np.array([np.interp(still_s, densities.times_s, cell) for cell in densities.values.T])
    series = [
        Series("At this instant", x, now, INK),
        Series("At its widest", x, widest, GREY, "dashed"),
    ]
    values = realisations.histories[:, watched.quantity, watched.element] * watched.scale
    marks = {}
    for number, name in enumerate(realisations.names):
        marks[len(series)] = np.full(2, number)
        series.append(Series(name, [values[still, number]] * 2, [0, _MARK_HEIGHT * top], colour(number), legend=False))
    tracks = [
        Track("slice", "y", densities.times_s, densities.values, {0: np.arange(len(x))}),
        Track("slice", "x", realisations.times_s, values, marks),
    ]
    chart = Chart(
        "slice",
        f"{watched.place_name}: density",
        watched.axis,
        f"Probability density (per {watched.stored_unit})",
        f"{run.solver.title} gives the density. The coloured marks are the records that are drawn.",
        series,
        x_quantity=watched.shown_as,
        y_quantity=watched.shown_as.inverse(),
        x_limits=(x[0], x[-1]),
        y_limits=(0, top),
        size="third",
    )
    return chart, tracks


def sway(run: Run, watched: Watched, densities: Densities, units: Units) -> Animation:
    """Its still is the instant of the largest sway."""
    realisations = realisations_of(run.focus.excitation, run.whole_chain, watched.span_s)
    times_s = realisations.times_s
    _, sway_m = _levels_and_sway(run, realisations)
    still = int(np.argmax(np.abs(sway_m).max(axis=(1, 2))))
    structures, sways = _structures(run, realisations, still, units)
    ground, cursor = _ground(run, realisations, still, units)
    density, marks = _density(run, watched, densities, realisations, still)
    return Animation(
        "animation",
        charts=[structures, ground, density],
        tracks=[*sways, cursor, *marks],
        span_s=(float(times_s[0]), float(times_s[-1])),
        still_s=float(times_s[still]),
        period_s=float(run.whole_chain.periods_s[0]),
    )
