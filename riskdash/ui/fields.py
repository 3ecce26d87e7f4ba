"""Charts of a field on a grid, drawn with HoloViews and fed through a pipe."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # noqa: F401  (registers the backend)
import numpy as np
import panel as pn
from bokeh.palettes import RdBu11, Viridis256, interp_palette

from riskdash.charts.model import Chart
from riskdash.ui.plots import SeriesLayer, name_ticks, style_figure
from riskdash.ui.theme import Theme

_DIVERGING = list(interp_palette(RdBu11, 255))


class FieldPlot:
    def __init__(self, chart: Chart, theme: Theme) -> None:
        self.chart, self.theme = chart, theme
        self.layer: SeriesLayer | None = None
        self.pipe = hv.streams.Pipe(data=chart)
        image = hv.DynamicMap(self._image, streams=[self.pipe])
        self.pane = pn.pane.HoloViews(image, backend="bokeh", sizing_mode="stretch_both", margin=0, linked_axes=False)

    def _image(self, data: Chart) -> hv.Image:
        assert data.field is not None
        field = data.field
        low, high = field.limits
        dimensions = [hv.Dimension("x", label=data.x_label), hv.Dimension("y", label=data.y_label + " ")]
        image = hv.Image(
            field.values[::-1].astype(np.float32),
            dimensions,
            [hv.Dimension("z", label=field.label)],
            bounds=tuple(map(float, field.extent)),
        )
        return image.opts(
            cmap=_DIVERGING if field.diverging else list(Viridis256),
            clim=(low, max(high, low + 1e-30)),
            colorbar=True,
            clabel=field.label,
            responsive=True,
            framewise=True,
            tools=["hover"],
            active_tools=[],
            toolbar="above",
            hooks=[self._decorate],
            clipping_colors={"NaN": "transparent"},
            backend="bokeh",
        )

    def _decorate(self, plot: Any, _: Any) -> None:
        figure = plot.state
        if self.layer is None or self.layer.plot is not figure:
            figure.update(name=self.chart.key, toolbar_inner=True, title=None, output_backend="canvas")
            plot.handles["source"].name = f"{self.chart.key}:field"
            self.layer = SeriesLayer(figure, self.theme, self.chart.key)
            name_ticks(figure.xaxis[0], self.chart.x_names)
            name_ticks(figure.yaxis[0], self.chart.y_names)
        style_figure(figure, self.theme)
        self.layer.show(self.chart.drawn(), self.chart.legend)

    def show(self, chart: Chart) -> None:
        old, new, self.chart = self.chart.field, chart.field, chart
        assert old is not None and new is not None
        if (old.extent, old.limits) != (new.extent, new.limits) or not np.array_equal(old.values, new.values):
            self.pipe.send(chart)
        elif self.layer:
            self.layer.show(chart.drawn(), chart.legend)
