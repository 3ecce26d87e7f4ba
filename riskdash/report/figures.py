"""A chart as SVG, which needs no script to show and stays sharp on paper."""

import io
import threading
import warnings
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from riskdash.charts.model import INK, Chart, Series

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
}
_SETTINGS_ARE_GLOBAL = threading.Lock()


def _draw_series(axes: Any, series: Series) -> Any:
    x, y, colour = series.x, series.y, "#1B2430" if series.colour == INK else series.colour
    if series.kind in _LINES:
        return axes.plot(x, y, color=colour, **_LINES[series.kind])[0]
    if series.kind == "band":
        return axes.fill_between(x, series.other, y, color=colour, alpha=0.2, linewidth=0)
    if series.kind == "bars":
        return axes.barh(y, x - series.other, 0.34, series.other, color=colour)
    if series.kind in ("area", "region"):
        return axes.fill(x, y, color=colour, alpha=0.25)[0]
    return axes.scatter(x, y, s=22 if series.kind == "points" else 3, color=colour, zorder=3)


def _draw(chart: Chart) -> Figure:
    figure = Figure((4.6, 3.1), layout="constrained")
    axes: Any = figure.add_subplot()
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
    if field := chart.field:
        left, bottom, right, top = field.extent
        colours = {"cmap": "RdBu_r" if field.diverging else "viridis", "vmin": field.limits[0], "vmax": field.limits[1]}
        image = axes.imshow(
            field.values,
            origin="lower",
            extent=(left, right, bottom, top),
            aspect="auto",
            interpolation="none",
            **colours,
        )
        figure.colorbar(image, label=field.label)
        axes.grid(False)
    if cells := chart.cells:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (cells.width, cells.height) / 2
        norm = LogNorm(min(cells.values.min(), cells.values.max() / 10), cells.values.max())
        boxes = PolyCollection(
            list(np.column_stack([cells.x, cells.y])[:, None] + corners),
            array=cells.values,
            norm=norm,
            cmap="viridis_r",
        )
        bar = figure.colorbar(axes.add_collection(boxes), label=cells.label, format="%g")
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        axes.autoscale_view()
    named = [
        (handle, series.label)
        for series in chart.drawn()
        if (handle := _draw_series(axes, series)) is not None and series.legend
    ]
    for name, log, names in (("x", chart.x_log, chart.x_names), ("y", chart.y_log, chart.y_names)):
        axis = getattr(axes, f"{name}axis")
        if log:
            axes.set(**{f"{name}scale": "log"})
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
        if names:
            axis.set_ticks(range(len(names)), names)
    if chart.is_map:
        axes.set_aspect("equal", "datalim")
    if named:
        axes.legend(
            *zip(*named, strict=True),
            fontsize=7.5,
            loc=chart.legend.replace("top", "upper").replace("bottom", "lower").replace("_", " "),
        )
    return figure


def chart_svg(chart: Chart) -> str:
    out = io.StringIO()
    with _SETTINGS_ARE_GLOBAL, rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, with its own fonts
        _draw(chart).savefig(out, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    return out.getvalue()[out.getvalue().index("<svg") :]
