"""A list of series on a Bokeh figure. A renderer is made when first needed, and then only its data changes."""

import math
from typing import Any

import numpy as np
from bokeh import models

from riskdash.charts.core.model import BAR_HEIGHT, DASHES, FILL_ALPHAS, LINE_WIDTHS, MARKER_SIZES, Chart, Series
from riskdash.ui.widgets.theme import Theme

_COLUMNS = {
    "patches": ("xs", "ys", "colour", "label", "alpha", "edge", "edge_alpha"),
    "bars": ("left", "right", "y", "colour", "label"),
    "lines": ("xs", "ys", "colour", "label", "width", "dash"),
    "points": ("x", "y", "colour", "label", "size"),
    "labels": ("x", "y", "colour", "text", "anchor"),
}
# It draws nothing.
_BLANK_ROW = {
    **dict.fromkeys(("x", "y", "left", "right"), math.nan),
    **dict.fromkeys(("xs", "ys"), np.empty(0, np.float32)),
    **dict.fromkeys(("alpha", "edge_alpha", "width", "size"), 0),
    **dict.fromkeys(("colour", "edge"), "black"),
    **dict.fromkeys(("label", "text"), ""),
    "dash": "solid",
    "anchor": "center",
    "style": "normal",
}
_THREE_FIGURES = "return Number(value.toPrecision(3)).toLocaleString('en', {maximumSignificantDigits: 3})"


def three_figures() -> Any:
    """The format of a number on hover."""
    return models.CustomJSHover(code=_THREE_FIGURES)


def glyph_of(series: Series) -> str:
    if series.kind in FILL_ALPHAS:
        return "patches"
    if series.kind in MARKER_SIZES:
        return "points"
    return "lines" if series.kind in LINE_WIDTHS else series.kind


def _rows(series: Series, theme: Theme) -> list[dict[str, Any]]:
    """The rows that a series adds to its glyph's data, under the names in `_COLUMNS`."""
    x, y = np.asarray(series.outline(), np.float32)
    colour = theme.colour(series.colour)
    common = {"colour": colour, "label": series.label}
    if series.kind == "labels":
        places = zip(x.tolist(), y.tolist(), series.texts, strict=True)
        return [common | {"x": at_x, "y": at_y, "text": text, "anchor": series.anchor} for at_x, at_y, text in places]
    if series.kind in MARKER_SIZES:
        points = zip(x.tolist(), y.tolist(), strict=True)
        size = MARKER_SIZES[series.kind]
        return [common | {"x": point_x, "y": point_y, "size": size} for point_x, point_y in points]
    if series.kind == "bars":
        bars = zip(series.other.tolist(), x.tolist(), y.tolist(), strict=True)
        return [common | {"left": left, "right": right, "y": level} for left, right, level in bars]
    if series.kind in FILL_ALPHAS:
        edge = (
            {"edge": theme.ink, "edge_alpha": 0.8} if series.kind == "solid" else {"edge": colour, "edge_alpha": 0.35}
        )
        return [common | edge | {"xs": x, "ys": y, "alpha": FILL_ALPHAS[series.kind]}]
    return [common | {"xs": x, "ys": y, "width": LINE_WIDTHS[series.kind], "dash": DASHES.get(series.kind, "solid")}]


def _same_value(old: Any, new: Any) -> bool:
    if isinstance(old, np.ndarray):
        return np.array_equal(old, new, equal_nan=True)
    return old is new or old == new  # a blank row's NaN is one object, and equals nothing


def send_rows(source: Any, rows: list[dict[str, Any]]) -> None:
    """Give a glyph's data these rows. If no point has moved, only the columns that changed are sent."""
    old = source.data
    # Bokeh takes in new data in several turns, and throws if still newer data have fewer rows by then.
    rows = rows + [_BLANK_ROW] * (len(next(iter(old.values()))) - len(rows))
    data = {column: [row[column] for row in rows] for column in old}
    changed = {
        column: values
        for column, values in data.items()
        if len(old[column]) != len(values) or not all(map(_same_value, old[column], values))
    }
    if changed.keys() & {"xs", "ys", "x", "y"}:
        source.data = data
    elif changed:
        source.data.update(changed)


class SeriesLayer:
    """The renderers that draw series on the figure of a chart, with their values on hover.

    Each renderer slows the page's loading, so a figure has none for a glyph that it has never drawn.
    """

    def __init__(self, plot: Any, chart: Chart, theme: Theme, name: str) -> None:
        self.plot = plot
        self.theme = theme
        self.renderers: dict[str, Any] = {}
        self._name = name
        self._hover_format = three_figures()
        self._snapping_hover: Any = None  # lines and points share one, so that only one tip shows
        self._axes = []
        if chart.has_x_axis and not chart.x_names:
            self._axes.append((chart.x_label, "x"))
        if chart.has_y_axis and not chart.y_names:
            self._axes.append((chart.y_label, "y"))

    def renderer(self, glyph: str) -> Any:
        """The renderer of one kind of glyph."""
        if glyph not in self.renderers:
            renderer = self._new_renderer(glyph)
            renderer.update(nonselection_glyph=None, selection_glyph=None, muted_glyph=None)
            self.renderers[glyph] = renderer
            self._restack()
            self._add_hover(glyph)
        return self.renderers[glyph]

    def every_renderer(self) -> list[Any]:
        return [self.renderer(glyph) for glyph in _COLUMNS]

    def _new_renderer(self, glyph: str) -> Any:
        plot = self.plot
        source = models.ColumnDataSource({column: [] for column in _COLUMNS[glyph]}, name=f"{self._name}:{glyph}")
        if glyph == "patches":
            fills = {"fill_color": "colour", "fill_alpha": "alpha", "line_color": "edge", "line_alpha": "edge_alpha"}
            return plot.patches("xs", "ys", **fills, source=source)
        if glyph == "bars":
            return plot.hbar("y", BAR_HEIGHT, "right", "left", color="colour", source=source)
        if glyph == "lines":
            return plot.multi_line("xs", "ys", color="colour", line_width="width", line_dash="dash", source=source)
        if glyph == "points":
            return plot.scatter("x", "y", color="colour", size="size", source=source)
        letters = {"text_color": "colour", "text_font_size": {"value": "1em"}, "anchor": {"field": "anchor"}}
        return plot.text("x", "y", "text", **letters, padding=4, source=source)

    def _restack(self) -> None:
        """Glyphs are painted in the order of `_COLUMNS`, whichever came first, and over the figure's field."""
        stacked = [self.renderers[glyph] for glyph in _COLUMNS if glyph in self.renderers]
        others = [renderer for renderer in self.plot.renderers if renderer not in stacked]
        self.plot.renderers = others + stacked

    def _add_hover(self, glyph: str) -> None:
        """Lines and points give the values on them. A bar gives its ends, and a shaded area the place pointed at."""
        if glyph == "patches":
            self._new_hover(glyph, [(label, f"${axis}") for label, axis in self._axes], "follow_mouse")
        elif glyph == "bars":
            self._new_hover(glyph, [("From", "@left"), ("To", "@right")], "snap_to_data")
        elif glyph in ("lines", "points") and self._snapping_hover is None:
            tips = [(label, f"$snap_{axis}") for label, axis in self._axes]
            self._snapping_hover = self._new_hover(glyph, tips, "snap_to_data")
        elif glyph in ("lines", "points"):
            self._snapping_hover.renderers = [*self._snapping_hover.renderers, self.renderers[glyph]]

    def _new_hover(self, glyph: str, tips: list[tuple[str, str]], point_policy: str) -> Any:
        hover = models.HoverTool(
            renderers=[self.renderers[glyph]],
            tooltips=[("", "@label"), *((label, f"{value}{{custom}}") for label, value in tips)],
            formatters={value: self._hover_format for _, value in tips},
            line_policy="interp",
            point_policy=point_policy,
            limit=1,
            visible=False,
        )
        self.plot.add_tools(hover)
        return hover

    def show(self, drawn: list[Series]) -> None:
        rows: dict[str, list[dict[str, Any]]] = {glyph: [] for glyph in self.renderers}
        for series in drawn:
            rows.setdefault(glyph_of(series), []).extend(_rows(series, self.theme))
        for glyph, glyph_rows in rows.items():
            send_rows(self.renderer(glyph).data_source, glyph_rows)
