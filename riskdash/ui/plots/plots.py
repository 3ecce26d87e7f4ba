"""A chart in Bokeh: its series, over its field or its cells. The figure is made once, and only its data changes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh import models
from bokeh.palettes import RdBu11, Viridis256, interp_palette

from riskdash.charts.core.model import Cells, Chart, Field
from riskdash.ui.plots.backdrop_layer import BackdropLayer
from riskdash.ui.plots.figures import SHORT_NUMBER, SQUARE_BORDERS, name_ticks, new_figure, style_figure, without_tex
from riskdash.ui.plots.series_layer import SeriesLayer, three_figures
from riskdash.ui.widgets.parts import PagePart
from riskdash.ui.widgets.theme import Theme

# The ranges that linked plots share, by the name of the link.
Links = dict[str, tuple[Any, Any]]

_DIVERGING = list(interp_palette(RdBu11, 255))  # an odd number of colours, so that zero has one of its own
# A field that is the same everywhere still needs a colour scale with two ends.
_SMALLEST_SPAN = 1e-30
# A click picks a cell from this far off its centre, in cell sizes: a little beyond its edge.
_CLICK_REACH = 0.6


def _same_field(old: Field | None, new: Field) -> bool:
    if old is None:
        return False
    return old.extent == new.extent and old.limits == new.limits and np.array_equal(old.values, new.values)


def _open_at(axis_range: Any, limits: tuple[float, float] | None) -> None:
    """Only when the limits change, so that a zoom survives new data."""
    if limits is not None and (axis_range.reset_start, axis_range.reset_end) != limits:
        start, end = map(float, limits)
        axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


class Plot(PagePart):
    """`chart` is in the reader's units. `change` applies the edit that a click on a cell stands for."""

    chart = param.ClassSelector(class_=Chart)

    def __init__(self, chart: Chart, theme: Theme, change: Callable[[Mapping[str, Any]], Any], links: Links) -> None:
        super().__init__(chart=chart)
        self._change = change
        self._row_names: tuple[str, ...] = ()
        self._drawn_field: Field | None = None
        self.plot = plot = new_figure(chart, theme)
        if chart.link:
            plot.x_range, plot.y_range = links.setdefault(chart.link, (plot.x_range, plot.y_range))
        if chart.field is not None:
            self._add_field(chart.field)
        if chart.cells is not None:
            self._add_cells(chart.cells, theme)
        self.layer = SeriesLayer(plot, chart, theme, chart.key)
        self._backdrop = BackdropLayer(plot, theme, chart.key)
        style_figure(plot, theme)
        name_ticks(plot.xaxis[0], chart.x_names)
        if chart.is_square:
            plot.update(**SQUARE_BORDERS)
        self._redraw()
        self.panel = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)

    def _add_colour_bar(self, renderer: Any, label: str, tips: list[tuple[str, str]]) -> None:
        formatter = models.CustomJSTickFormatter(code=SHORT_NUMBER)
        bar = models.ColorBar(color_mapper=self.mapper, title=without_tex(label), formatter=formatter)
        self.plot.add_layout(bar, "right")
        number = three_figures()
        hover = models.HoverTool(
            renderers=[renderer],
            tooltips=[(name, f"{value}{{custom}}") for name, value in tips],
            formatters={value: number for _, value in tips},
            visible=False,
        )
        self.plot.add_tools(hover)

    def _add_field(self, field: Field) -> None:
        chart = self.chart
        columns = ("image", "x", "y", "dw", "dh")
        self.field = models.ColumnDataSource({key: [] for key in columns}, name=f"{chart.key}:field")
        palette = _DIVERGING if field.diverging else Viridis256
        self.mapper = models.LinearColorMapper(palette=palette, nan_color="rgba(0, 0, 0, 0)")
        image = self.plot.image(*columns, color_mapper=self.mapper, source=self.field)
        self.plot.grid.visible = False
        self._add_colour_bar(
            image, field.label, [(chart.x_label, "$x"), (chart.y_label, "$y"), (field.label, "@image")]
        )

    def _add_cells(self, cells: Cells, theme: Theme) -> None:
        chart = self.chart
        columns = ("x", "y", "width", "height")
        self.cells = models.ColumnDataSource({key: [] for key in (*columns, "value")}, name=f"{chart.key}:cells")
        self.mapper = models.LogColorMapper(palette=Viridis256[::-1] if theme.name == "light" else Viridis256)
        colours = {"field": "value", "transform": self.mapper}
        boxes = self.plot.rect(*columns, fill_color=colours, line_color=None, source=self.cells)
        self._add_colour_bar(
            boxes, cells.label, [(chart.x_label, "@x"), (chart.y_label, "@y"), (cells.label, "@value")]
        )
        self.plot.x_range.update(range_padding=8, range_padding_units="absolute")
        self.plot.y_range.update(range_padding=0.4, range_padding_units="absolute")
        self.plot.on_event("tap", self._tapped)

    def _tapped(self, event: Any) -> None:
        cells = self.chart.cells
        if cells is None or not cells.changes:
            return
        distances = np.maximum(np.abs(cells.x - event.x) / cells.width, np.abs(cells.y - event.y) / cells.height)
        if distances.min() <= _CLICK_REACH:
            self._change(cells.changes[int(np.argmin(distances))])

    @param.depends("chart", watch=True)
    def _redraw(self) -> None:
        chart = self.chart
        if tuple(chart.y_names) != self._row_names:
            self._row_names = tuple(chart.y_names)
            name_ticks(self.plot.yaxis[0], chart.y_names)
        x_limits = chart.x_limits
        y_limits = chart.y_limits
        if chart.field is not None:
            left, bottom, right, top = chart.field.extent
            x_limits = x_limits or (left, right)
            y_limits = y_limits or (bottom, top)
            self._show_field(chart.field)
        if chart.cells is not None:
            self._show_cells(chart.cells)
        _open_at(self.plot.x_range, x_limits)
        _open_at(self.plot.y_range, y_limits)
        self.layer.show(chart.drawn())
        if chart.backdrop():
            self._backdrop.show(chart.backdrop(), list(self.layer.renderers.values()))

    def _show_field(self, field: Field) -> None:
        if _same_field(self._drawn_field, field):
            return
        self._drawn_field = field
        left, bottom, right, top = map(float, field.extent)
        image = np.ascontiguousarray(field.values, np.float32)
        self.field.data = {"image": [image], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        low, high = map(float, field.limits)
        self.mapper.update(low=low, high=max(high, low + _SMALLEST_SPAN))

    def _show_cells(self, cells: Cells) -> None:
        self.cells.data = {
            "x": cells.x,
            "y": cells.y,
            "width": np.full(len(cells.x), float(cells.width)),
            "height": np.full(len(cells.x), float(cells.height)),
            "value": cells.values,
        }
        low, high = cells.limits
        self.mapper.update(low=low, high=high)
