"""Tables that edit the study. Every cell is text, and is judged by the input's own rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import param

from riskdash.charts.tabs import View
from riskdash.display.units import SI, Units
from riskdash.files.notation import Notation, notation_at
from riskdash.inputs import Choice, Rows, specs_of
from riskdash.inputs.paths import value_at
from riskdash.study import Study, spec_at
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, column, html, row, small_button, styled

_PAGE_ROWS = 50
# A column's width, in characters: its text within these limits, and the padding.
_SHORTEST_LINE = 6
_LONGEST_LINE = 22
_CELL_PADDING = 3
_EDITOR = {"type": "input", "selectContents": True}
Changes = dict[str, Any]


@dataclass(frozen=True)
class Sheet:
    """A table's view of a study, and the changes that its edits stand for."""

    title: str
    columns: list[str]
    rows: list[list[str]]
    edit: Callable[[int, int, str], Changes]  # row, column and the typed text
    add: Callable[[int], Changes] | None  # after this row
    remove: Callable[[int], Changes]
    fixed: tuple[int, ...] = ()  # the columns that are not edited
    menus: dict[int, list[str]] = field(default_factory=dict)  # the options of each column that is chosen from a list
    notes: Callable[[Changes], list[str]] = lambda changes: []  # what the viewer is told of changes that were taken


MakeSheet = Callable[[Study, Units], Sheet | None]


def heading(notation: Notation) -> str:
    """An input's label, with the unit that it is shown in."""
    label = notation.spec.label
    return f"{label} ({notation.unit.symbol})" if notation.unit.symbol else label


def rows_sheet(
    study: Study,
    path: str,
    title: str,
    first: dict[str, Any],
    units: Units = SI,
    hidden: tuple[str, ...] = (),
    shown: Sequence[str] = (),
) -> Sheet:
    """A list of tables. A new row copies its neighbour, or is `first`. `shown` picks the columns and their order."""
    rule = spec_at(path).rule
    assert isinstance(rule, Rows)
    entries = value_at(study, path)
    keys = [key for key, spec in specs_of(rule.section).items() if spec.fits_in_a_box]
    keys = [key for key in shown or keys if key not in hidden]
    notations = {key: notation_at(study, f"{path}[0].{key}", units) for key in keys}

    def edit(row: int, column: int, text: str) -> Changes:
        key = keys[column]
        return {f"{path}[{row}].{key}": notations[key].value(text, getattr(entries[row], key))}

    def add(row: int) -> Changes:
        new_entry = entries[row] if entries else first
        return {path: [*entries[: row + 1], new_entry, *entries[row + 1 :]]}

    def remove(row: int) -> Changes:
        return {f"{path}[{row}]": None}

    columns = [heading(notation) for notation in notations.values()]
    rows = [[notations[key].text(getattr(entry, key)) for key in keys] for entry in entries]
    menus = {
        column: [notation.text(option) for option in notation.spec.rule.options]
        for column, notation in enumerate(notations.values())
        if isinstance(notation.spec.rule, Choice)
    }
    return Sheet(title, columns, rows, edit, add, remove, menus=menus)


def _field_names(sheet: Sheet) -> list[str]:
    return [f"c{index}" for index in range(len(sheet.columns))]


def _as_text(options: list[str]) -> list[str] | dict[str, str]:
    """Tabulator writes a menu's options as markup."""
    if any(escape(option, quote=False) != option for option in options):
        return {option: escape(option) for option in options}
    return options


def _widths(sheet: Sheet) -> dict[str, str]:
    """Shares of the table's width: room for a heading's longest word, and for a cell on one line or a few."""
    characters = {}
    for index, (name, title) in enumerate(zip(_field_names(sheet), sheet.columns, strict=True)):
        longest_word = max(map(len, title.split()), default=0)
        longest_cell = max((len(cells[index]) for cells in sheet.rows), default=0)
        characters[name] = _CELL_PADDING + max(_SHORTEST_LINE, longest_word, min(longest_cell, _LONGEST_LINE))
    total = sum(characters.values())
    # The widest column is given no width, and so takes what is left.
    widest = max(characters, key=lambda name: characters[name])
    return {name: f"{count / total:.1%}" for name, count in characters.items() if name != widest}


class TableEditor(SessionView):
    """An editable table, on one tab. `make_sheet` gives its content, or None to hide it.

    With `fit`, the table is as tall as its rows; otherwise it fills its card.
    """

    tab = param.ClassSelector(class_=View, constant=True)
    sheet = param.ClassSelector(class_=Sheet, doc="What the table shows.")

    def __init__(
        self,
        session: Session,
        tab: View,
        key: str,
        make_sheet: MakeSheet,
        styles: dict[str, str],
        fit: bool = False,
    ) -> None:
        super().__init__(session=session, tab=tab, sheet=make_sheet(session.study, session.units))
        self._make_sheet = make_sheet
        self._made_from = (session.study, session.source, session.units)
        self._title = html()
        self.table = styled(
            pn.widgets.Tabulator,
            pd.DataFrame(),
            show_index=False,
            sortable=False,
            selectable=1,
            layout="fit_columns",
            theme="simple",
            sizing_mode="stretch_width" if fit else "stretch_both",
            page_size=_PAGE_ROWS,
            configuration={"columnDefaults": {"headerWordWrap": True}},
        )
        # Not on_edit, whose event can arrive before the new value does.
        self.table.param.watch(self._edited, "value", onlychanged=False)
        self._add_button = small_button("Add row", self._add)
        self._remove_button = small_button("Remove row", self._remove)
        self.panel = column(
            row(self._title, self._add_button, self._remove_button),
            self.table,
            sizing_mode=self.table.sizing_mode,
            styles=styles | {"gap": "4px"},
            css_classes=[f"editor-{key}"],
        )
        self._redraw()

    @param.depends("session.study", "session.source", "session.units", "session.tab", watch=True)
    def _follow_study(self) -> None:
        """A table may have thousands of rows, so it waits while its tab is closed."""
        session = self.session
        if session.tab is self.tab and self._made_from != (session.study, session.source, session.units):
            self._made_from = (session.study, session.source, session.units)
            self.sheet = self._make_sheet(session.study, session.units)

    @param.depends("sheet", watch=True)
    def _redraw(self) -> None:
        sheet = self.sheet
        self.panel.visible = sheet is not None
        if sheet is None:
            return
        self._title.object = f"<h2>{escape(sheet.title)}</h2>"
        self._add_button.visible = sheet.add is not None
        self._remove_button.visible = bool(sheet.rows)
        self.table.visible = bool(sheet.rows)
        names = _field_names(sheet)
        frame = pd.DataFrame(sheet.rows, columns=names, dtype=object)
        titles = dict(zip(names, sheet.columns, strict=True))
        editors: dict[str, Any] = dict.fromkeys(names, _EDITOR)
        for index, options in sheet.menus.items():
            editors[names[index]] = {"type": "list", "values": _as_text(options)}
        for index in sheet.fixed:
            editors[names[index]] = None
        if titles == self.table.titles and editors == self.table.editors and frame.equals(self.table.value):
            return
        self.table.param.update(
            value=frame,
            titles=titles,
            widths=_widths(sheet),
            formatters={name: {"type": "textarea"} for name in names},  # escapes markup, and wraps
            editors=editors,
            pagination="remote" if len(frame) > _PAGE_ROWS else None,
        )

    def _apply(self, changes: Changes) -> None:
        notes = self.sheet.notes(changes) if self.sheet else []
        if not self.session.edits.change(changes):
            self._redraw()
        elif notes:
            self.session.notes = notes

    def _edited(self, event: Any) -> None:
        sheet = self.sheet
        typed = self.table.value.fillna("").astype(str).to_numpy()
        if sheet is None or not sheet.rows or typed.shape != np.shape(sheet.rows):
            return
        changed_cells = np.argwhere(typed != sheet.rows).tolist()
        if changed_cells:
            row, column = changed_cells[0]
            self.session.post(partial(self._apply, sheet.edit(row, column, typed[row, column])))

    def _chosen_row(self) -> int:
        """The selected row, or the last."""
        last_row = len(self.sheet.rows) - 1
        if self.table.selection:
            return min(self.table.selection[0], last_row)
        return last_row

    def _add(self) -> None:
        if self.sheet is not None and self.sheet.add:
            self._apply(self.sheet.add(self._chosen_row()))

    def _remove(self) -> None:
        if self.sheet is not None and self.sheet.rows:
            self._apply(self.sheet.remove(self._chosen_row()))
