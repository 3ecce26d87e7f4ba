"""A tab of results: a bar of its view's settings over a grid of cards, all of which are made once and reused."""

from collections.abc import Sequence
from typing import Any

import param

from riskdash.charts.core.model import Animation, Chart, Item
from riskdash.ui.plots.animation import AnimationCard
from riskdash.ui.plots.cards import FILLING_GRID, GRID, ChartCard, TextCard, grid
from riskdash.ui.plots.plots import Links
from riskdash.ui.runtime.computing import Shown
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, column, row, set_children
from riskdash.ui.widgets.settings import Setting, setting_for
from riskdash.ui.widgets.theme import Theme


class Tab(SessionView):
    """`settings` holds the view's own choices, by the keys that share links use."""

    theme = param.ClassSelector(class_=Theme, constant=True)
    shown = param.ClassSelector(class_=Shown, doc="The result to draw.")
    dimmed = param.Boolean(doc="Whether that result is out of date.")

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session=session, theme=theme)
        self.settings: dict[str, Setting] = {}
        self._cards: dict[tuple[type, str], ChartCard | TextCard | AnimationCard] = {}
        self._links: Links = {}
        self._bar = row(gap=10, styles={"flex-wrap": "wrap", "flex": "none", "min-width": "0", "row-gap": "4px"})
        self._grid = grid()
        self.panel = column(self._bar, self._grid, sizing_mode="stretch_both", styles={"gap": "6px", "min-width": "0"})

    @param.depends("dimmed", watch=True)
    def _show_dimming(self) -> None:
        layout = FILLING_GRID if self.shown and self.shown.page.fills_window else GRID
        self._grid.styles = layout | {"opacity": "0.5" if self.dimmed else "1"}

    @param.depends("shown", watch=True)
    def _redraw(self) -> None:
        for question in self.shown.questions:
            if question.key in self.settings:
                self.settings[question.key].question = question
            else:
                self.settings[question.key] = setting_for(self.session, question)
        self._show_dimming()
        set_children(self._bar, [self.settings[question.key].panel for question in self.shown.questions])
        set_children(self._grid, self._card_panels(self.shown.page.items))

    def _card_panels(self, items: Sequence[Item]) -> list[Any]:
        """Give each item to its card, and drop the cards that have none."""
        old_cards = self._cards
        self._cards = {}
        for item in items:
            key = (type(item), item.key)
            card = old_cards.get(key)
            if card is not None:
                card.item = item
            elif isinstance(item, Chart):
                card = ChartCard(self.session, self.theme, item, self._links)
            elif isinstance(item, Animation):
                card = AnimationCard(self.session, self.theme, item, self._links)
            else:
                card = TextCard(item)
            self._cards[key] = card
        return [card.panel for card in self._cards.values()]
