"""A chart as a picture: in the report, where SVG needs no script and stays sharp on paper, and as a download."""

import io
import math
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from riskdash.charts.core.model import BAR_HEIGHT, BORDER, INK, Chart, Series

# Text stays text, and a dollar sign in a user's name is not mathematics.
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "riskdash",
    "text.parse_math": False,
    "font.size": 8.5,
    "axes.grid": True,
    "grid.alpha": 0.3,
}
_LINES: dict[str, Any] = {
    "line": {"linewidth": 1.6},
    "dashed": {"linewidth": 1.3, "linestyle": "--"},
    "faint": {"linewidth": 0.6},
    "guide": {"linewidth": 0.6, "linestyle": ":"},
}
_INK = "#1B2430"
_WIDTH_IN = 4.6
_PLOT_HEIGHT_IN = 3.0
# The width and the height of a chart that takes a whole row.
WIDE_SIZES_IN = {"whole": (9.2, 3.0), "large": (9.2, 5.4), "strip": (9.2, 1.3)}
_LEGEND_ROW_IN = 0.17
# About this many characters fit in a row of the legend, with each entry's sample taking a few.
_LEGEND_CHARACTERS = 78
_SAMPLE_CHARACTERS = 8
_POINTS_PER_PX = 0.6  # a printed map is smaller than the page's
_PLACE_SIZE_PT = 6
_PNG_DPI = 300
_FIELD_DPI = 110  # of the image of a field within an SVG
_SETTINGS_ARE_GLOBAL = threading.Lock()


def _draw_labels(axes: Any, series: Series, colour: str, **style: Any) -> None:
    vertical, horizontal = series.sides
    offset = ({"left": 3, "center": 0, "right": -3}[horizontal], {"bottom": 2, "center": 0, "top": -2}[vertical])
    for x, y, text in zip(series.x, series.y, series.texts, strict=True):
        axes.annotate(
            text, (x, y), offset, textcoords="offset points", color=colour, ha=horizontal, va=vertical, **style
        )


def _draw_series(axes: Any, series: Series) -> Any:
    x, y, colour = series.x, series.y, _INK if series.colour == INK else series.colour
    if series.kind == "labels":
        return _draw_labels(axes, series, colour)
    if series.kind == "solid":
        return axes.fill(x, y, facecolor=colour, edgecolor=_INK, linewidth=0.5, alpha=0.95)[0]
    if series.kind in _LINES:
        return axes.plot(x, y, color=colour, **_LINES[series.kind])[0]
    if series.kind == "band":
        return axes.fill_between(x, series.other, y, color=colour, alpha=0.2, linewidth=0)
    if series.kind == "bars":
        return axes.barh(y, x - series.other, BAR_HEIGHT, series.other, color=colour)
    if series.kind in ("area", "region"):
        return axes.fill(x, y, color=colour, alpha=0.25)[0]
    return axes.scatter(x, y, s=22 if series.kind == "points" else 3, color=colour, zorder=3)


def _draw_backdrop(axes: Any, series: Series) -> Any:
    """Behind the data, and with no say in the axes' limits."""
    points = np.column_stack([series.x, series.y])
    width = _POINTS_PER_PX * series.width
    if series.kind == "ground":
        parts = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        rings = [part[~np.isnan(part[:, 0])] for part in parts]
        shapes = PolyCollection(rings, facecolors=series.colour, edgecolors=BORDER, linewidths=width, zorder=0.1)
        return axes.add_collection(shapes, autolim=False)
    if series.kind in ("border", "trace", "key"):
        return axes.add_artist(Line2D(*points.T, color=series.colour, linewidth=width, zorder=0.2 + series.width / 10))
    if series.kind == "town":
        axes.add_artist(Line2D(*points.T, color=series.colour, marker="o", markersize=1.5))
    if series.kind in ("town", "degrees"):
        style = "italic" if series.kind == "degrees" else "normal"
        _draw_labels(axes, series, series.colour, size=_PLACE_SIZE_PT, style=style, clip_on=True, in_layout=False)
    return None


def _open_on_extent(axes: Any, backdrop: Sequence[Series]) -> None:
    for series in backdrop:
        if series.kind == "extent":
            axes.dataLim.set_points(np.column_stack([series.x, series.y]))
            axes.margins(0)


def _draw(chart: Chart) -> Figure:
    figure = Figure(WIDE_SIZES_IN.get(chart.size, (_WIDTH_IN, _PLOT_HEIGHT_IN)), layout="constrained")
    axes: Any = figure.add_subplot()
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
    if field := chart.field:
        colours = {"cmap": "RdBu_r" if field.diverging else "viridis", "vmin": field.limits[0], "vmax": field.limits[1]}
        image = axes.pcolormesh(*chart.field_edges(), field.values, rasterized=True, **colours)
        figure.colorbar(image, label=field.label)
        axes.grid(False)
    if cells := chart.cells:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (cells.width, cells.height) / 2
        boxes = PolyCollection(
            list(np.column_stack([cells.x, cells.y])[:, None] + corners),
            array=cells.values,
            norm=LogNorm(*cells.limits),
            cmap="viridis_r",
        )
        bar = figure.colorbar(axes.add_collection(boxes), label=cells.label, format="%g")
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        axes.autoscale_view()
    behind = [(_draw_backdrop(axes, series), series) for series in chart.backdrop()]
    named = [(handle, series.label) for handle, series in behind if series.legend]
    named += [
        (handle, series.label)
        for series in chart.drawn()
        if (handle := _draw_series(axes, series)) is not None and series.legend
    ]
    if behind:
        axes.grid(False)
        _open_on_extent(axes, chart.backdrop())
    for name, log, names in (("x", chart.x_log, chart.x_names), ("y", chart.y_log, chart.y_names)):
        axis = getattr(axes, f"{name}axis")
        if log:
            axes.set(**{f"{name}scale": "log"})
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
        if names:
            axis.set_ticks(range(len(names)), names)
    if chart.x_limits:
        axes.set_xlim(chart.x_limits)
    if chart.y_limits:
        axes.set_ylim(chart.y_limits)
    axes.xaxis.set_visible(chart.has_x_axis)
    axes.yaxis.set_visible(chart.has_y_axis)
    if chart.is_map or chart.to_scale:
        axes.set_aspect("equal", "datalim")
    if chart.is_square:
        axes.set_box_aspect(1)
    if named:
        _add_legend(figure, *zip(*named, strict=True))
    return figure


def _add_legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Below the plot, where it covers no data."""
    columns = max(_LEGEND_CHARACTERS // (max(map(len, labels)) + _SAMPLE_CHARACTERS), 1)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * math.ceil(len(labels) / columns))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize=7.5, frameon=False)


def _saved(chart: Chart, file_format: str, title: str) -> bytes:
    out = io.BytesIO()
    # With no date in it, the same chart gives the same file.
    metadata = dict.fromkeys(("Date", "Creator", "Format", "Type")) if file_format == "svg" else None
    with _SETTINGS_ARE_GLOBAL, rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in SVG the viewer draws the text, with its own fonts
        figure = _draw(chart)
        figure.axes[0].set_title(title)
        figure.savefig(out, format=file_format, dpi=_PNG_DPI if file_format == "png" else _FIELD_DPI, metadata=metadata)
    return out.getvalue()


def chart_picture(chart: Chart, file_format: str) -> bytes:
    """A "png" or "svg" file of the chart, with its title."""
    return _saved(chart, file_format, chart.title)


def chart_svg(chart: Chart) -> str:
    """An SVG element for a page, which gives the title itself."""
    text = _saved(chart, "svg", title="").decode()
    return text[text.index("<svg") :]
