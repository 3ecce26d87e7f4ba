"""The Code check tab: under the results stands the study's own spectrum, to edit or to import."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from riskdash.charts.core.model import Item
from riskdash.charts.tabs import CODE_CHECK
from riskdash.display.units import Units
from riskdash.inputs.toml_text import parse_value
from riskdash.study import Study
from riskdash.ui.editors.editors import Changes, Sheet, TableEditor
from riskdash.ui.editors.import_panel import ImportPanel
from riskdash.ui.state.session import Session
from riskdash.ui.tabs.sensitivity_tab import EDITOR_CARD
from riskdash.ui.tabs.tab import Tab
from riskdash.ui.widgets.parts import column, html, row, small_button
from riskdash.ui.widgets.theme import Theme

_PATH = "code.spectrum"
_KEYS = ("period_s", "sa_g")
# A new table starts flat, for the user to type over.
_FIRST_ROWS = [{"period_s": 0, "sa_g": 1}, {"period_s": 1, "sa_g": 1}]
_HELP = (
    "A table here takes the place of the standard's design spectrum, at 5% damping. A CSV or xlsx file needs the "
    "columns Period (s) and Sa (g)."
)


def spectrum_sheet(study: Study, units: Units) -> Sheet:
    """The study's own design spectrum. Its units are the same under both systems."""
    points = study.code.spectrum

    def edit(row: int, column: int, text: str) -> Changes:
        return {f"{_PATH}[{row}].{_KEYS[column]}": parse_value(text)}

    def add(row: int) -> Changes:
        """Halfway to the next longer period, or a second past the longest."""
        if not points:
            return {_PATH: _FIRST_ROWS}
        point = points[row]
        longer = [other for other in points if other.period_s > point.period_s]
        new_row = {"period_s": point.period_s + 1, "sa_g": point.sa_g}
        if longer:
            following = min(longer, key=lambda other: other.period_s)
            new_row = {key: (getattr(point, key) + getattr(following, key)) / 2 for key in _KEYS}
        return {_PATH: [*points[: row + 1], new_row, *points[row + 1 :]]}

    def remove(row: int) -> Changes:
        return {f"{_PATH}[{row}]": None}

    cells = [[f"{getattr(point, key):.12g}" for key in _KEYS] for point in points]
    return Sheet("Your own spectrum", ["Period (s)", "Sa (g)"], cells, edit, add, remove)


class CodeTab(Tab):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session, theme)
        self.spectrum_editor = TableEditor(session, CODE_CHECK, "spectrum", spectrum_sheet, {}, fit=True)
        self.importer = ImportPanel(session, theme, "Import a spectrum…", {"gap": "6px"})
        clear = small_button("Clear the table", partial(session.edits.change, {_PATH: []}))
        below = row(self.importer.button, clear, html(f'<p class="muted">{_HELP}</p>'), styles={"flex-wrap": "wrap"})
        self._spectrum_card = column(
            self.spectrum_editor.panel, below, self.importer.panel, styles=EDITOR_CARD | {"gap": "4px"}
        )

    def _card_panels(self, items: Sequence[Item]) -> list[Any]:
        return [*super()._card_panels(items), self._spectrum_card]
