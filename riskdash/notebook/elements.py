"""A chart as an overlay of HoloViews elements, styled for Bokeh."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np

from riskdash.charts.core.model import (
    BAR_HEIGHT,
    BORDER,
    DASHES,
    FILL_ALPHAS,
    LINE_WIDTHS,
    MARKER_SIZES,
    Cells,
    Chart,
    Series,
)
from riskdash.ui.plots.figures import without_tex
from riskdash.ui.widgets.theme import LIGHT

_SIZE_PX = {"width": 600, "height": 330}
_TEXT_SIZE = "9pt"
_GROUP_PREFIX = "Chart "


def _text(text: str) -> str:
    """HoloViews fills in what stands between the braces of a title."""
    return without_tex(text).replace("{", "{{").replace("}", "}}")


def _styled(element: Any, **options: Any) -> Any:
    return element.opts(**options, backend="bokeh")


def _element(series: Series, x: Any, y: Any) -> Any:
    label = without_tex(series.label) if series.legend else ""
    colour = LIGHT.colour(series.colour)
    if series.kind in ("labels", "town", "degrees"):
        vertical, horizontal = series.sides
        texts = list(series.texts) or [series.label]
        words = hv.Labels((series.x, series.y, texts), [x, y], "text")
        baseline = "middle" if vertical == "center" else vertical
        letters = {"text_color": colour, "text_font_size": _TEXT_SIZE}
        return _styled(words, text_align=horizontal, text_baseline=baseline, **letters)

    shown = {"show_legend": series.legend, "color": colour}
    if series.kind in LINE_WIDTHS:
        line = {"line_width": LINE_WIDTHS[series.kind], "line_dash": DASHES.get(series.kind, "solid")}
        return _styled(hv.Curve((series.x, series.y), x, y, label=label), tools=["hover"], **line, **shown)
    if series.kind in MARKER_SIZES:
        points = hv.Scatter((series.x, series.y), x, y, label=label)
        return _styled(points, size=MARKER_SIZES[series.kind], tools=["hover"], **shown)
    if series.kind == "bars":
        corners = (series.other, series.y - BAR_HEIGHT / 2, series.x, series.y + BAR_HEIGHT / 2)
        return _styled(hv.Rectangles(corners, [x, y, "x1", "y1"], label=label), line_alpha=0, **shown)
    shape = [np.column_stack(series.outline())]
    if series.kind in FILL_ALPHAS:
        fill = {"fill_alpha": FILL_ALPHAS[series.kind], "line_color": colour, "line_alpha": 0.35}
        return _styled(hv.Polygons(shape, [x, y], label=label), **fill, **shown)
    if series.kind == "ground":
        return _styled(hv.Polygons(shape, [x, y]), line_color=BORDER, line_width=series.width, **shown)
    return _styled(hv.Path(shape, [x, y], label=label), line_width=series.width, **shown)


def _backdrop(chart: Chart) -> Iterator[Series]:
    """Lines that look alike are joined, since a national model has hundreds and each element takes time to draw."""
    lines: dict[tuple[str, float], list[Series]] = {}
    for series in chart.backdrop():
        if series.kind in ("border", "trace", "key"):
            lines.setdefault((series.colour, series.width), []).append(series)
        elif series.kind != "extent":
            yield series
    for alike in lines.values():
        named = next((series for series in alike if series.legend), alike[0])
        x = np.concatenate([np.append(series.x, np.nan) for series in alike])
        y = np.concatenate([np.append(series.y, np.nan) for series in alike])
        yield replace(named, x=x, y=y)


def _named(drawn: list[Series], name: str) -> list[Series]:
    """Each entry of the legend after the name. A chart with no legend has one main series, which takes the name."""
    if not name or not drawn:
        return drawn
    if not any(series.legend for series in drawn):
        return [replace(drawn[0], label=name, legend=True), *drawn[1:]]
    return [replace(series, label=f"{name}: {series.label}") for series in drawn]


def _field(chart: Chart, x: Any, y: Any) -> Any:
    field = chart.field
    assert field is not None
    value = hv.Dimension("value", label=field.label)
    if chart.x_log or chart.y_log:
        image = hv.QuadMesh((*chart.field_edges(), field.values), [x, y], value)
    else:
        image = hv.Image(field.values[::-1], [x, y], value, bounds=field.extent)  # its first row is the top one
    palette = "RdBu_r" if field.diverging else "viridis"
    return _styled(image, cmap=palette, clim=field.limits, colorbar=True, clabel=field.label, tools=["hover"])


def _cells(cells: Cells, x: Any, y: Any) -> Any:
    left = cells.x - cells.width / 2
    bottom = cells.y - cells.height / 2
    columns = (left, bottom, left + cells.width, bottom + cells.height, cells.values)
    boxes = hv.Rectangles(columns, [x, y, "x1", "y1"], hv.Dimension("value", label=cells.label))
    colours = {"color": "value", "cmap": "viridis_r", "cnorm": "log", "clim": cells.limits}
    return _styled(boxes, line_alpha=0, colorbar=True, clabel=cells.label, tools=["hover"], **colours)


def _axes(chart: Chart) -> dict[str, Any]:
    options: dict[str, Any] = {"logx": chart.x_log, "logy": chart.y_log, "show_grid": not chart.backdrop()}
    opening = next((series for series in chart.backdrop() if series.kind == "extent"), None)
    for axis in "xy":
        options[f"{axis}label"] = without_tex(getattr(chart, f"{axis}_label"))
        limits = getattr(opening, axis) if opening else getattr(chart, f"{axis}_limits")
        if limits is not None:
            options[f"{axis}lim"] = tuple(map(float, limits))
        if names := getattr(chart, f"{axis}_names"):
            options[f"{axis}ticks"] = list(enumerate(map(without_tex, names)))
        if not getattr(chart, f"has_{axis}_axis"):
            options[f"{axis}axis"] = None
    if chart.is_map or chart.to_scale:
        options["data_aspect"] = 1
    return options


def overlay_of(chart: Chart, name: str = "") -> Any:
    """The chart as an `Overlay`. `name` goes before each entry of the legend."""
    x = hv.Dimension("x", label=chart.x_label or "x")
    y = hv.Dimension("y", label=chart.y_label if chart.y_label not in ("", chart.x_label) else "y")
    elements = []
    if chart.field is not None:
        elements.append(_field(chart, x, y))
    if chart.cells is not None and len(chart.cells.x):
        elements.append(_cells(chart.cells, x, y))
    elements += [_element(series, x, y) for series in (*_backdrop(chart), *_named(chart.drawn(), name))]
    title = f"{chart.title}\n{chart.empty}" if chart.is_empty else chart.title
    # On each element, since `*` keeps the options of the elements and drops those of their overlay.
    options = _axes(chart) | _SIZE_PX | {"title": _text(title), "padding": 0.03, "framewise": True, "axiswise": True}
    group = _GROUP_PREFIX + chart.key
    return stacked([_styled(one.relabel(group=group), **options) for one in elements or [hv.Curve([], x, y)]])


def key_of(drawing: Any) -> str:
    """The key of the chart that an element or an overlay was made from, or no text if it is a user's own."""
    groups = drawing.traverse(lambda element: element.group, [hv.Element])
    return next((group.removeprefix(_GROUP_PREFIX) for group in groups if group.startswith(_GROUP_PREFIX)), "")


def stacked(layers: list[Any]) -> Any:
    """An overlay whose legend stands beside it, where it covers no data."""
    legend = {"legend_position": "right", "legend_opts": {"label_text_font_size": _TEXT_SIZE, "spacing": 0}}
    return _styled(hv.Overlay(layers), **legend)
