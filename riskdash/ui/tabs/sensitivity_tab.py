"""The Sensitivity tab: under the tornado stands a table that edits its ranges."""

from collections.abc import Sequence
from typing import Any

from riskdash.analysis.sensitivity.input_ranges import NAMED_SOURCES, Range, input_ranges, source_name
from riskdash.charts.core.model import Item
from riskdash.charts.sensitivity.measures import idle_row_name, input_name
from riskdash.charts.tabs import SENSITIVITY
from riskdash.display.inputs import quantity_at
from riskdash.display.units import Units
from riskdash.inputs.toml_text import parse_value
from riskdash.study import Study
from riskdash.ui.editors.editors import Changes, Sheet, TableEditor
from riskdash.ui.plots.cards import FULL_WIDTH
from riskdash.ui.state.session import Session
from riskdash.ui.tabs.tab import Tab
from riskdash.ui.widgets.parts import CARD
from riskdash.ui.widgets.theme import Theme

EDITOR_CARD = CARD | FULL_WIDTH | {"padding": "6px 8px", "box-sizing": "border-box"}
_TITLE = "Ranges: type a low, a high or a basis. Removing a row brings back its default"
_COLUMNS = ["Input", "Low", "High", "Basis"]
_KEYS = ("key", "low", "high", "basis")


def ranges_sheet(study: Study, units: Units) -> Sheet:
    """Every numeric range. An edit of a default makes it a row of the study. Rows that are not used come first."""
    ranges = input_ranges(study)
    entries = []
    names = []
    for index, reason in ranges.idle_rows.items():
        row = study.sensitivity[index]
        entries.append(Range(row.key, (row.low, row.high), f"Not used: {reason}", row=index))
        names.append(idle_row_name(study, index))
    # The sources' many inputs come last.
    for one in sorted(ranges.used, key=lambda one: one.path.startswith((*NAMED_SOURCES, "scenarios"))):
        if one.is_numeric:
            entries.append(one)
            names.append(input_name(study, one.path))

    cells = []
    for name, one in zip(names, entries, strict=True):
        quantity = quantity_at(study, one.path)
        ends = [f"{float(f'{units.shown(value, quantity):.4g}'):.12g}" for value in one.values]
        cells.append([units.label(name, quantity), *ends, one.basis])

    def remove(row: int) -> Changes:
        index = entries[row].row
        return {} if index is None else {f"sensitivity[{index}]": None}

    def edit(row: int, column: int, text: str) -> Changes:
        one = entries[row]
        key = _KEYS[column]
        value: Any = text or None
        if key != "basis":
            if not text.strip():
                return remove(row)
            value = parse_value(text)
            if isinstance(value, int | float) and not isinstance(value, bool):
                value = float(f"{units.stored(value, quantity_at(study, one.path)):.12g}")
        if one.row is not None:
            return {f"sensitivity[{one.row}].{key}": value}
        low, high = one.values
        new_row = {"key": one.path, "low": low, "high": high, "source": source_name(study, one.path)}
        return {"sensitivity": [*study.sensitivity, new_row | {key: value}]}

    return Sheet(_TITLE, _COLUMNS, cells, edit, None, remove, fixed=(0,))


class SensitivityTab(Tab):
    """The table of ranges follows the study by itself, with no wait for results."""

    def __init__(self, session: Session, theme: Theme) -> None:
        self._ranges_editor: TableEditor | None = None
        super().__init__(session, theme)

    def _card_panels(self, items: Sequence[Item]) -> list[Any]:
        panels = super()._card_panels(items)
        if items and items[0].key == "tornado":
            if self._ranges_editor is None:
                self._ranges_editor = TableEditor(
                    self.session, SENSITIVITY, "ranges", ranges_sheet, EDITOR_CARD, fit=True
                )
            panels.insert(1, self._ranges_editor.panel)
        return panels
