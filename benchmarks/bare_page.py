"""The least that a Panel page can do: one slider that repaints one curve, by the quickest route."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

x = np.linspace(0, 10, 100)
source = ColumnDataSource({"xs": [x], "ys": [np.sin(x)]}, name="hazard:lines")
plot = figure(height=300, width=460, name="hazard")
plot.multi_line("xs", "ys", source=source)
slider = pn.widgets.FloatSlider(start=1, end=15, step=0.1, value=5, css_classes=["input-bare"])


def redraw(value: float) -> None:
    source.data = {"xs": [x], "ys": [np.sin(x * value / 5)]}


pn.bind(redraw, slider, watch=True)
pn.Row(slider, pn.pane.Bokeh(plot)).servable()
