"""The Structure tab: its view's charts, with the editable storeys and layers beside the drawing."""

from collections.abc import Sequence
from typing import Any

from riskdash.charts.core.model import Item
from riskdash.charts.tabs import STRUCTURE
from riskdash.ui.editors import sheets
from riskdash.ui.editors.editors import TableEditor
from riskdash.ui.editors.soil_sheets import own_curves
from riskdash.ui.plots.cards import CHART_CARD
from riskdash.ui.state.session import Session
from riskdash.ui.tabs.tab import Tab
from riskdash.ui.widgets.parts import column
from riskdash.ui.widgets.theme import Theme

_SHEETS = {"storeys": sheets.storeys, "degradation": sheets.degradation, "layers": sheets.layers, "curves": own_curves}
_TABLES_CARD = CHART_CARD | {"grid-column": "var(--rd-two-thirds)", "overflow-y": "auto", "gap": "10px"}


class StructureTab(Tab):
    """The tables follow the study by themselves, so a structure that cannot be built can still be mended."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session, theme)
        self.editors = [
            TableEditor(session, STRUCTURE, key, make_sheet, {"flex": "none"}, fit=True)
            for key, make_sheet in _SHEETS.items()
        ]
        self._tables = column(*(editor.panel for editor in self.editors), styles=_TABLES_CARD)

    def _card_panels(self, items: Sequence[Item]) -> list[Any]:
        cards = super()._card_panels(items)
        return [*cards[:1], self._tables, *cards[1:]]
