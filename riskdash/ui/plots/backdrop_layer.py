"""A map's backdrop on a Bokeh figure: the geography and a source model's faults. It does not set the zoom."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models

from riskdash.charts.core.model import BORDER, Series
from riskdash.ui.plots.figures import MAP_PADDING
from riskdash.ui.plots.series_layer import send_rows
from riskdash.ui.widgets.theme import Theme

# In the order that they are painted.
_COLUMNS = {
    "ground": ("xs", "ys", "colour", "width"),
    "borders": ("xs", "ys", "colour", "width"),
    "traces": ("xs", "ys", "colour", "width", "label"),
    "places": ("x", "y", "colour", "text", "anchor", "style"),
    "extent": ("x", "y"),
}
_GLYPHS = {"ground": "ground", "border": "borders", "trace": "traces", "town": "places", "degrees": "places"}


class BackdropLayer:
    """Its renderers are made when there is first a backdrop, and only the columns that change are sent again."""

    def __init__(self, plot: Any, theme: Theme, name: str) -> None:
        self._plot = plot
        self._theme = theme
        self._name = name
        self._renderers: dict[str, Any] = {}
        self._has_axes = (plot.xaxis[0].visible, plot.yaxis[0].visible)

    def _make_renderers(self) -> None:
        plot = self._plot
        others = list(plot.renderers)
        data = {
            glyph: models.ColumnDataSource({column: [] for column in columns}, name=f"{self._name}:{glyph}")
            for glyph, columns in _COLUMNS.items()
        }
        coast = {"line_color": self._theme.colour(BORDER), "line_width": "width", "line_join": "round"}
        line = {"color": "colour", "line_width": "width", "line_cap": "round", "line_join": "round"}
        letters = {"text_color": "colour", "text_font_size": {"value": "0.88em"}, "text_font_style": {"field": "style"}}
        self._renderers = {
            "ground": plot.patches("xs", "ys", fill_color="colour", **coast, source=data["ground"]),
            "borders": plot.multi_line("xs", "ys", **line, source=data["borders"]),
            "traces": plot.multi_line("xs", "ys", **line, source=data["traces"]),
            "places": plot.text(
                "x", "y", "text", **letters, anchor={"field": "anchor"}, padding=3, source=data["places"]
            ),
            "extent": plot.scatter("x", "y", size=0, alpha=0, source=data["extent"]),
        }
        for renderer in self._renderers.values():
            renderer.update(nonselection_glyph=None, selection_glyph=None, muted_glyph=None)
        plot.renderers = [*self._renderers.values(), *others]
        faults = [self._renderers["traces"]]
        plot.add_tools(
            models.HoverTool(renderers=faults, tooltips=[("", "@label")], line_policy="interp", limit=1, visible=False)
        )

    def _rows(self, series: Series) -> list[dict[str, Any]]:
        x = np.asarray(series.x, np.float32)
        y = np.asarray(series.y, np.float32)
        common = {"colour": self._theme.colour(series.colour), "width": series.width, "label": series.label}
        if series.kind == "extent":
            return [{"x": at_x, "y": at_y} for at_x, at_y in zip(x.tolist(), y.tolist(), strict=True)]
        if _GLYPHS[series.kind] != "places":
            return [common | {"xs": x, "ys": y}]
        words = common | {"x": float(x[0]), "y": float(y[0]), "text": series.label, "anchor": series.anchor}
        if series.kind == "degrees":
            return [words | {"style": "italic"}]
        return [words | {"style": "normal"}, words | {"text": "•", "anchor": "center", "style": "bold"}]

    def show(self, backdrop: Sequence[Series], data_renderers: list[Any]) -> None:
        """The view fits the backdrop's extent if it has one, and otherwise `data_renderers`."""
        if backdrop and not self._renderers:
            self._make_renderers()
        rows: dict[str, list[dict[str, Any]]] = {glyph: [] for glyph in _COLUMNS}
        for series in backdrop:
            if series.kind != "key":
                rows[_GLYPHS.get(series.kind, series.kind)] += self._rows(series)
        for glyph, renderer in self._renderers.items():
            send_rows(renderer.data_source, rows[glyph])

        plot = self._plot
        for axis_range in (plot.x_range, plot.y_range):
            if isinstance(axis_range, models.DataRange1d):
                axis_range.renderers = [self._renderers["extent"]] if rows["extent"] else data_renderers
                axis_range.range_padding = 0 if rows["extent"] else MAP_PADDING
        # The graticule and the scale bar take the place of axes in km.
        plot.xaxis.visible = plot.xgrid.visible = self._has_axes[0] and not backdrop
        plot.yaxis.visible = plot.ygrid.visible = self._has_axes[1] and not backdrop
