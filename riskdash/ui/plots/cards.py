"""The cards that a tab's grid is made of. Each is made once, and redraws when its item is replaced."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import param

from riskdash.charts.core.export import item_csv
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.markup import caption_html, legend_html, text_html
from riskdash.charts.core.model import Chart, Headlines, Note, Table
from riskdash.display.units import Units
from riskdash.lessons import LESSONS
from riskdash.ui.plots.figures import SQUARE_BORDERS
from riskdash.ui.plots.plots import Links, Plot
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import (
    CARD,
    PagePart,
    SessionView,
    column,
    html,
    point_at,
    set_children,
    styled,
    when_edited,
)
from riskdash.ui.widgets.theme import Theme

# Cards take some of twelve columns. window.css gives the spans, which widen on a narrow screen.
GRID = {
    "display": "grid",
    "grid-template-columns": "repeat(12, minmax(0, 1fr))",
    "gap": "8px",
    "align-content": "start",
    "grid-auto-rows": "max-content",
    "opacity": "1",
    "height": "auto",
    "max-height": "none",
    "flex": "none",
    "grid-template-rows": "none",
}
# For a page that fills the window: two rows of text, and one of charts.
FILLING_GRID = GRID | {
    "grid-template-rows": "var(--rd-filling-rows)",
    "--rd-card-height": "var(--rd-filling-card-height)",
    "flex": "var(--rd-filling-flex)",
    "max-height": "100%",
}
FULL_WIDTH = {"grid-column": "1 / -1"}
CHART_CARD = CARD | {"padding": "5px 8px", "height": "var(--rd-card-height)", "box-sizing": "border-box"}
_SIZES = {
    "quarter": {"grid-column": "var(--rd-quarter)"},
    "third": {"grid-column": "var(--rd-third)"},
    "half": {},
    "whole": FULL_WIDTH,
    "strip": FULL_WIDTH | {"height": "160px"},
    "large": FULL_WIDTH | {"height": "max(420px, calc(100vh - 150px))"},
}
_TABLE_CARD = CARD | {"padding": "6px 10px", "box-sizing": "border-box", "overflow-x": "auto"}
_WIDER_THAN_HIGH_PX = (
    SQUARE_BORDERS["min_border_left"]
    + SQUARE_BORDERS["min_border_right"]
    - SQUARE_BORDERS["min_border_top"]
    - SQUARE_BORDERS["min_border_bottom"]
)
_SQUARE_CARD = {"height": "100%", "container-type": "inline-size"}
_SQUARE_PLOT = {"flex": "none", "height": f"calc(100cqw - {_WIDER_THAN_HIGH_PX}px)"}
_CORNER = {"position": "absolute", "top": "4px", "right": "6px"}
_FORMATS = ("CSV", "PNG", "SVG")


def grid(*cards: Any) -> pn.Column:
    # A Column keeps a hidden button, which would take the first cell.
    sheet = ".scroll-button { display: none; } :host > * { grid-column: var(--rd-half); }"
    return column(*cards, styles=GRID, css_classes=["results"], sizing_mode="stretch_both", stylesheets=[sheet])


def _axes_of(chart: Chart) -> tuple[Any, ...]:
    """What a figure cannot change once it is made."""
    scales = (chart.x_log, chart.y_log, chart.x_limits is None, chart.y_limits is None)
    layers = (chart.field and chart.field.label, chart.cells is None, not chart.backdrop())
    return chart.x_label, chart.y_label, chart.x_names, bool(chart.y_names), scales, layers


def _file_of(chart: Chart, units: Units, file_format: str) -> bytes:
    """The data are in stored units, and a picture is in the reader's."""
    if file_format == "CSV":
        return item_csv(chart)
    from riskdash.report.figures import chart_picture  # matplotlib is slow to import

    return chart_picture(in_units(chart, units), file_format.lower())


class ChartCard(SessionView):
    """A chart with its title, its legend, its caption and its downloads."""

    item = param.ClassSelector(class_=Chart)
    theme = param.ClassSelector(class_=Theme, constant=True)

    def __init__(self, session: Session, theme: Theme, item: Chart, links: Links) -> None:
        super().__init__(session=session, theme=theme, item=item)
        self._links = links
        self._plot: Plot | None = None
        self._title = html(css_classes=["beside-downloads"], styles={"flex": "none"})
        self._caption = html(styles={"flex": "none"})
        self._empty_text = html(margin=30)
        # One widget for all the buttons, since each widget slows the browser's layout.
        self._downloads = styled(
            pn.widgets.CheckButtonGroup, options=list(_FORMATS), css_classes=["small"], styles=_CORNER
        )
        self._set_downloads = when_edited(self._downloads, self._download)
        self.panel = column(
            styles=CHART_CARD | {"position": "relative"} | _SIZES[item.size] | (_SQUARE_CARD if item.is_square else {}),
            sizing_mode="stretch_both",
            css_classes=[f"card-{item.key}"],
        )
        self._redraw()

    def source_of(self, glyph: str) -> Any:
        """The Bokeh data behind its series of one kind of glyph, for an animation to move."""
        assert self._plot is not None
        return self._plot.layer.renderer(glyph).data_source

    def _download(self, pressed: list[str]) -> None:
        self._set_downloads(value=[])
        for file_format in pressed:
            make = partial(_file_of, self.item, self.session.units, file_format)
            self.session.tasks.download(f"{self.item.key}.{file_format.lower()}", make)

    @param.depends("item", watch=True)
    def _redraw(self) -> None:
        chart = in_units(self.item, self.session.units)
        lesson = LESSONS.get(self.session.lesson)
        point_at(self.panel, lesson is not None and lesson.plot == chart.key)
        legend = legend_html([*chart.backdrop(), *chart.drawn()], self.theme.colour)
        self._title.object = f"<h2>{escape(chart.title)}</h2>{legend}"
        self._caption.object = caption_html(chart, chart.cells.hint if chart.cells and chart.cells.changes else "")
        if chart.is_empty:
            self._plot = None
            self._empty_text.object = f'<p class="headline">{escape(chart.empty)}</p>'
            set_children(self.panel, [self._title, self._empty_text])
        elif self._plot is not None and _axes_of(self._plot.chart) == _axes_of(chart):
            self._plot.chart = chart
        else:
            # Other axes get a new figure, so that a zoom does not carry over to another quantity.
            self._plot = Plot(chart, self.theme, self.session.edits.change, self._links)
            holder = self._plot.panel
            if chart.is_square:
                holder = column(holder, styles=_SQUARE_PLOT)
            set_children(self.panel, [self._title, self._downloads, holder, self._caption])


class TextCard(PagePart):
    """A table of results, some headline figures, or a note."""

    item = param.ClassSelector(class_=(Table, Note, Headlines))

    def __init__(self, item: Table | Note | Headlines) -> None:
        super().__init__(item=item)
        frame = _TABLE_CARD if isinstance(item, Table) else {}
        size = FULL_WIDTH if item.wide else {"height": "100%"}
        self.panel = html(styles=frame | size, css_classes=[f"card-{item.key}"])
        self._redraw()

    @param.depends("item", watch=True)
    def _redraw(self) -> None:
        self.panel.object = text_html(self.item)
