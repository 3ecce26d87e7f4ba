"""Draws a view's page: a bar of its settings over a grid of cards, all of which are made once and reused."""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from riskdash.charts.export import item_csv
from riskdash.charts.markup import caption_html, note_html, table_html
from riskdash.charts.model import Chart, Item, Note, Question, Table
from riskdash.lessons import LESSONS
from riskdash.ui.fields import FieldPlot
from riskdash.ui.parts import CARD, button, column, html, point_at, row, set_children, styled, when_edited
from riskdash.ui.plots import SeriesPlot
from riskdash.ui.session import Session, Shown
from riskdash.ui.theme import Theme

GRID = {
    "display": "grid",
    "grid-template-columns": "repeat(auto-fit, minmax(min(max(400px, 34%), 100%), 1fr))",
    "gap": "8px",
    "align-content": "start",
    "grid-auto-rows": "max-content",
    "opacity": "1",
    "height": "auto",
    "flex": "none",
}
CHART_CARD = CARD | {
    "padding": "5px 8px",
    "height": "max(290px, calc((100vh - 150px) / 2))",
    "box-sizing": "border-box",
}


def grid(*cards: Any) -> pn.Column:
    # A Column keeps a hidden button, which would take the first cell.
    hidden = ".scroll-button { display: none; }"
    return column(*cards, styles=GRID, css_classes=["results"], sizing_mode="stretch_both", stylesheets=[hidden])


class ChartCard:
    def __init__(self, chart: Chart, session: Session, theme: Theme) -> None:
        self.session, self.theme, self.chart = session, theme, chart
        self.title, self.caption = html(), html()
        csv = button(
            "CSV",
            lambda: session.download(f"{chart.key}.csv", partial(item_csv, self.chart)),
            css_classes=["small"],
            align="center",
        )
        self.head = row(self.title, csv)
        large = {"grid-column": "1 / -1", "height": "max(420px, calc(100vh - 150px))"} if chart.large else {}
        self.panel = column(styles=CHART_CARD | large, sizing_mode="stretch_both", css_classes=[f"card-{chart.key}"])
        self.shape: Any = None
        self.plot: Any = None

    def show(self, chart: Chart) -> None:
        self.chart = chart
        lesson = LESSONS.get(self.session.lesson)
        point_at(self.panel, lesson is not None and lesson.plot == chart.key)
        self.title.object, self.caption.object = f"<h2>{escape(chart.title)}</h2>", caption_html(chart)
        # Other axes get a new figure, so that a zoom does not carry over to another quantity.
        shape = (
            chart.empty
            if chart.is_empty
            else (
                chart.x_label,
                chart.y_label,
                chart.x_log,
                chart.y_log,
                chart.x_names,
                chart.y_names if chart.field else bool(chart.y_names),
            )
        )
        if shape == self.shape:
            if not chart.is_empty:
                self.plot.show(chart)
            return
        self.shape = shape
        if chart.is_empty:
            self.panel.objects = [self.title, html(f'<p class="headline">{escape(chart.empty)}</p>', margin=30)]
            return
        if chart.field is not None:
            self.plot = FieldPlot(chart, self.theme)
        else:
            self.plot = SeriesPlot(chart, self.theme, self.session.change)
        self.panel.objects = [self.head, self.plot.pane, self.caption]


class TextCard:
    def __init__(self, item: Table | Note) -> None:
        styles = (
            (CARD | {"padding": "6px 10px", "box-sizing": "border-box", "overflow-x": "auto"})
            if isinstance(item, Table)
            else {}
        )
        self.panel = html(
            styles=styles | ({"grid-column": "1 / -1"} if item.wide else {"height": "100%"}),
            css_classes=[f"card-{item.key}"],
        )

    def show(self, item: Table | Note) -> None:
        self.panel.object = table_html(item) if isinstance(item, Table) else note_html(item)


class Setting:
    """The widget for one of a view's questions."""

    def __init__(self, question: Question, session: Session) -> None:
        common = {
            "label": question.label,
            "css_classes": [
                "ask-" + question.key.partition("-values")[0] + "-values" * ("-values" in question.key),
                "inline",
            ],
            "align": "center",
        }
        if question.kind == "choice":
            self.panel = self.widget = styled(pn.widgets.Select, **common)
        elif question.kind == "flag":
            self.panel = self.widget = styled(pn.widgets.Checkbox, **common)
        elif question.kind == "text":
            self.panel = self.widget = styled(
                pn.widgets.TextInput, width=7 * len(question.label) + 130, placeholder="automatic", **common
            )
        else:
            self.widget = styled(
                pn.widgets.Player,
                interval=200,
                loop_policy="loop",
                show_loop_controls=False,
                show_value=False,
                width=340,
                height=48,
                visible_buttons=["previous", "pause", "play", "next"],
                scale_buttons=0.75,
                **common | {"label": ""},  # its own would stand above it, and make the bar taller
            )
            name = html(escape(question.label), sizing_mode=None, align="center")
            self.panel = row(name, self.widget, sizing_mode=None, align="center")
        self.set = when_edited(self.widget, partial(session.answer, question.key))
        self.session = session

    def show(self, question: Question) -> None:
        if question.kind == "choice":
            width = 7 * (min(max(map(len, question.options)), 38) + len(question.label)) + 66
            self.set(options=list(question.options), value=question.value, label=question.label, width=width)
        elif question.kind != "player":
            self.set(value=question.value)
        elif question.key in self.session.answers:  # it may have played on since this page was asked for
            self.set(end=question.options[0] - 1)
        else:
            self.set(end=question.options[0] - 1, value=question.value)


class Tab:
    def __init__(self, session: Session, theme: Theme) -> None:
        self.session, self.theme = session, theme
        self.settings: dict[str, Setting] = {}
        self.cards: dict[tuple[type, str], Any] = {}
        self.bar, self.grid = row(gap=10, styles={"flex-wrap": "wrap", "flex": "none", "row-gap": "4px"}), grid()
        self.panel = column(self.bar, self.grid, sizing_mode="stretch_both", styles={"gap": "6px"})

    def dim(self, stale: bool) -> None:
        self.grid.styles = GRID | {"opacity": "0.5" if stale else "1"}

    def extra_cards(self) -> list[Any]:
        """Panels that follow the first card and need no computing."""
        return []

    def card(self, item: Item) -> Any:
        return ChartCard(item, self.session, self.theme) if isinstance(item, Chart) else TextCard(item)

    def show(self, shown: Shown) -> None:
        for question in shown.questions:
            if question.key not in self.settings:
                self.settings[question.key] = Setting(question, self.session)
            self.settings[question.key].show(question)
        set_children(self.bar, [self.settings[question.key].panel for question in shown.questions])
        self.cards = {
            (type(item), item.key): self.cards.get((type(item), item.key)) or self.card(item)
            for item in shown.page.items
        }
        for card, item in zip(self.cards.values(), shown.page.items, strict=True):
            card.show(item)
        panels = [card.panel for card in self.cards.values()]
        set_children(self.grid, panels[:1] + self.extra_cards() + panels[1:])
