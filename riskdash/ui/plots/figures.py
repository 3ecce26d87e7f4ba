"""An empty Bokeh figure with a chart's axes, in the page's style."""

from typing import Any

from bokeh import models
from bokeh.plotting import figure

from riskdash.charts.core.model import Chart
from riskdash.ui.widgets.theme import Theme

# Round a square plot there is always this much room, in px, so that its card can make the rest square.
SQUARE_BORDERS = {"min_border_left": 58, "min_border_right": 76, "min_border_top": 6, "min_border_bottom": 46}
MAP_PADDING = 0.15
_TEXT_SIZE = "1em"  # of the page's own text, which grows with the window
SHORT_NUMBER = """
const size = Math.abs(tick)
const round = size < 1e-9 * Math.abs(ticks[ticks.length - 1] - ticks[0]) ? 0 : +tick.toPrecision(7)
const isExtreme = round && (size < 1e-4 || size >= 1e6)
return (isExtreme ? round.toExponential() : round.toLocaleString('en', {maximumFractionDigits: 10})).replace('-', '−')
"""
_POWER_OF_TEN = """
const powers = ticks.map(Math.log10)
const decades = powers.every((power) => Math.abs(power - Math.round(power)) < 1e-9)
if (decades && powers.some((power) => Math.abs(power) > 3.5))
    return "10" + [...String(Math.round(Math.log10(tick)))].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
"""
# Bokeh spaces its ticks evenly on a log axis that spans under two decades, where they run into each other.
_LOG_TICKS = """
const low = Math.log10(cb_data.start), high = Math.log10(cb_data.end), ticks = []
if (!isFinite(high - low)) return ticks
const steps = high - low > 2.2 ? [1] : high - low > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7]
const every = Math.ceil((high - low) / 8) || 1
for (let power = Math.floor(low / every) * every; power <= high; power += every)
    ticks.push(...steps.map((step) => +`${step}e${power}`))
return ticks.filter((tick) => cb_data.start <= tick && tick <= cb_data.end)
"""


def style_figure(plot: Any, theme: Theme) -> None:
    plot.update(
        background_fill_color=theme.card,
        border_fill_color=theme.card,
        outline_line_color=theme.line if any(axis.visible for axis in plot.axis) else None,
        min_border=4,
        min_border_right=12,
    )
    plot.styles = {"min-height": "0"}  # or it would not give way to a caption that wraps
    plot.toolbar.update(logo=None, autohide=True)
    for axis in plot.axis:
        axis.update(
            axis_label_text_color=theme.ink,
            axis_label_text_font_style="normal",
            axis_label_text_font_size=_TEXT_SIZE,
            axis_label_standoff=3,
            major_label_text_color=theme.muted,
            major_label_text_font_size=_TEXT_SIZE,
            axis_line_color=theme.muted,
            major_tick_line_color=theme.muted,
            minor_tick_line_color=None,
        )
        if isinstance(axis.ticker, models.LogTicker):
            axis.ticker = models.CustomJSTicker(major_code=_LOG_TICKS, minor_code="return []")
            axis.formatter = models.CustomJSTickFormatter(code=_POWER_OF_TEN + SHORT_NUMBER)
        elif isinstance(axis.formatter, models.BasicTickFormatter):
            axis.formatter = models.CustomJSTickFormatter(code=SHORT_NUMBER)
    for grid in plot.grid:
        grid.update(grid_line_color=theme.line, grid_line_alpha=0.6)
    for bar in plot.select(models.ColorBar):
        bar.update(
            background_fill_color=None,
            major_label_text_color=theme.muted,
            title_text_color=theme.ink,
            title_text_font_style="normal",
            width=10,
            padding=4,
            title_standoff=7,
            title_text_font_size=_TEXT_SIZE,
            major_label_text_font_size=_TEXT_SIZE,
        )


def name_ticks(axis: Any, names: Any) -> None:
    if names:
        axis.update(ticker=models.FixedTicker(ticks=list(range(len(names)))), formatter=_names_formatter(names))


def without_tex(text: str) -> str:
    """Bokeh reads text between dollar signs as TeX, so a pair is swapped for the sign's wide twin."""
    return text.replace("$", "＄") if text.count("$") > 1 else text


def _names_formatter(names: Any) -> Any:
    # Not major_label_overrides, which would read a user's name as TeX.
    return models.CustomJSTickFormatter(
        args={"names": [without_tex(name) for name in names]}, code="return names[tick] ?? ''"
    )


def new_figure(chart: Chart, theme: Theme) -> Any:
    """An axis with limits gets a range that the plot sets. Any other follows the data."""
    is_to_scale = chart.is_map or chart.to_scale
    has_field = chart.field is not None
    plot = figure(
        sizing_mode="stretch_both",
        tools="box_zoom,pan,wheel_zoom,reset",
        active_drag="box_zoom",
        toolbar_location="above",
        toolbar_inner=True,
        x_axis_type="log" if chart.x_log else "linear",
        y_axis_type="log" if chart.y_log else "linear",
        x_range=_range(chart.x_limits is not None or has_field, MAP_PADDING if chart.is_map else 0.03),
        y_range=_range(chart.y_limits is not None or has_field, MAP_PADDING if chart.is_map else 0.08),
        match_aspect=is_to_scale,
        name=chart.key,
        x_axis_label=without_tex(chart.x_label),
        y_axis_label=without_tex(chart.y_label),
    )
    plot.xaxis.visible = plot.xgrid.visible = chart.has_x_axis
    plot.yaxis.visible = plot.ygrid.visible = chart.has_y_axis
    plot.js_on_event("doubletap", models.CustomJS(args={"plot": plot}, code="plot.reset.emit()"))
    if is_to_scale:
        plot.select_one(models.BoxZoomTool).match_aspect = True
        plot.select_one(models.WheelZoomTool).zoom_on_axis = False
    if chart.is_map:
        plot.add_layout(_scale_bar(plot, theme))
    style_figure(plot, theme)
    return plot


def _range(is_fixed: bool, padding: float) -> Any:
    return models.Range1d(1, 2) if is_fixed else models.DataRange1d(range_padding=padding)


def _scale_bar(plot: Any, theme: Theme) -> Any:
    return models.ScaleBar(
        range=plot.x_range,
        unit="km",
        dimensional=models.MetricLength(),
        location="bottom_left",
        bar_length=0.2,
        background_fill_alpha=0,
        border_line_color=None,
        bar_line_color=theme.ink,
        label_text_color=theme.ink,
        margin=4,
        padding=4,
    )
