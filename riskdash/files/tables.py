"""Tables with a header, in any of the units that a header may name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from riskdash.files.grid import Grid, Row, is_number
from riskdash.files.units import UNITS, unit_size
from riskdash.inputs import Section
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Message, Remark
from riskdash.support.text_files import at_line

# How far a header is looked for.
_MAX_ROWS_TO_HEADER = 50
_MAX_COLUMNS = 200
_LONGEST_TITLE = 100
# What people write for the thickness of the half-space, as `words` leaves it. A dash or ∞ leaves nothing.
_ENDLESS = ("", "inf", "infinite", "infinity", "half space", "halfspace", "n a")


UNIT_ASSUMED = "unit_assumed"  # a kind of remark


@dataclass(frozen=True)
class Column:
    key: str
    names: tuple[str, ...]  # as `words` leaves them
    kind: str | None = None  # of unit; None is text
    unit: str = ""  # that the study wants
    required: bool = False
    # Whether a header with no unit is refused. Where one unit is all but universal, it is assumed and noted.
    needs_unit: bool = False
    assumed_unit: str = ""  # that of a header with none, if it is not `unit`
    # Columns that give the same thing in other ways, of which a table needs only one, share this word for it.
    gives: str = ""
    may_be_blank: bool = False  # its cells, though the column is required

    @property
    def need(self) -> str:
        return self.gives or self.names[0]


@dataclass(frozen=True)
class TableRow:
    line: int
    values: dict[str, Any]


def words(title: str) -> str:
    return re.sub(r"[\W_]+", " ", title.lower().replace("story", "storey")).strip()


def _match(title: str, column: Column) -> str | None:
    """None if the title is not this column's; else the unit that it gives, which may be empty."""
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", title):
        return bracketed[2].strip() if words(bracketed[1]) in column.names else None
    if words(title) in column.names:
        return ""
    for gap in re.finditer(r"\s+in\s+|[\s_,/:]+", title):
        unit = title[gap.end() :]
        if (
            column.kind
            and words(title[: gap.start()]) in column.names
            and unit_size(column.kind, re.sub(r"\s+", "/", unit))
        ):
            return re.sub(r"\s+", "/", unit)
    return None


def _matches(row: Row, columns: Sequence[Column]) -> dict[int, tuple[Column, str]]:
    found = {}
    for position, title in enumerate(row.cells[:_MAX_COLUMNS]):
        for column in columns:
            if (unit := _match(title.lstrip("#").strip()[:_LONGEST_TITLE], column)) is not None:
                found[position] = column, unit
                break
    # Beside "Unit weight (kN/m3)", a title such as "rho (Vs, strength)" is something else.
    sure = {column.key for column, unit in found.values() if _is_unit_of(column, unit)}
    return {
        position: (column, unit)
        for position, (column, unit) in found.items()
        if column.key not in sure or not unit or _is_unit_of(column, unit)
    }


def _is_unit_of(column: Column, unit: str) -> bool:
    return column.kind is not None and unit_size(column.kind, unit) is not None


def needs_of(columns: Sequence[Column]) -> list[str]:
    """The things that a table must give."""
    return list(dict.fromkeys(column.need for column in columns if column.required))


def keys_in_header(grid: Grid, columns: Sequence[Column]) -> set[str]:
    if not grid.rows:
        return set()
    header = grid.rows[find_header(grid, columns)[0]]
    return {column.key for column, _ in _matches(header, columns).values()}


def find_header(grid: Grid, columns: Sequence[Column]) -> tuple[int, int]:
    """The row that gives most of what is needed, and how many things it gives. Titles above it are passed over."""
    scores = [
        len({c.need for c, _ in _matches(row, columns).values() if c.required})
        for row in grid.rows[:_MAX_ROWS_TO_HEADER]
    ]
    return (scores.index(max(scores)), max(scores)) if scores else (0, 0)


def read_table(grid: Grid, columns: Sequence[Column], notes: list[Message], whole: bool = True) -> list[TableRow]:
    """The rows under the header, in the study's units. Unless it must be `whole`, it may lack required columns."""
    if not grid.rows:
        raise InputError(grid.name, "is empty")
    index = find_header(grid, columns)[0]
    header = grid.rows[index]
    rows = grid.rows[index + 1 :]
    where = at_line(grid.name, header.line)
    found = _matches(header, columns)
    keys = [column.key for column, _ in found.values()]
    given = {column.need for column, _ in found.values()}
    for need in needs_of(columns):
        if whole and need not in given:
            raise InputError(where, f"there is no column for {need}; the header has {shown(', '.join(header.cells))}")
    for column in columns:
        if keys.count(column.key) > 1:
            raise InputError(where, f"two columns give {column.names[0]}")
    if (
        rows
        and not any(map(is_number, rows[0].cells))
        and any(unit_size(kind, cell.strip("()[]")) for cell in rows[0].cells for kind in UNITS)
    ):
        units = rows.pop(0).cells
        found = {
            at: (column, unit or (units[at].strip("()[]") if at < len(units) else ""))
            for at, (column, unit) in found.items()
        }
    factors = {at: _factor(column, unit, header.cells[at], where, notes) for at, (column, unit) in found.items()}
    if unused := [title for at, title in enumerate(header.cells) if title and at not in found]:
        notes.append(f"{grid.name}: columns not used: {', '.join(unused)}.")

    needs_numbers = any(column.required and column.kind for column, _ in found.values())  # a list of towns does not
    table: list[TableRow] = []
    for row in rows:
        if row.cells == header.cells:
            continue
        if _is_remark(row, table) and (needs_numbers or row.cells[0].startswith("#")):
            notes.append(f"{at_line(grid.name, row.line)}: passed over as a remark.")
        elif words(row.cells[0]) in ("total", "totals", "sum"):
            notes.append(f"{at_line(grid.name, row.line)}: passed over as a total.")
        elif len(row.cells) > len(header.cells):
            raise InputError(
                at_line(grid.name, row.line),
                f"has {len(row.cells)} cells under a header of {len(header.cells)}; is a comma inside a number?",
            )
        else:
            table.append(TableRow(row.line, _values(grid, row, found, factors)))
    if not table:
        raise InputError(where, "there are no rows under the header")
    return table


def _is_remark(row: Row, rows_so_far: list[TableRow]) -> bool:
    """One cell of words is a remark if it stands above the data, is marked as one, or follows a gap."""
    text = row.cells[0]
    if len(row.cells) > 1 or is_number(text) or re.search(r"\d[,;\t ]+\d", text):
        return False
    if not rows_so_far or text.startswith(("#", "```")):
        return True
    return row.line > rows_so_far[-1].line + 1


def _factor(column: Column, unit: str, title: str, where: str, notes: list[Message]) -> float:
    if column.kind is None:
        return 1.0
    if not unit and column.needs_unit:
        raise InputError(
            where, f"{shown(title)} has no unit, and none is guessed; write it as '{title} ({column.unit})'"
        )
    if not unit and column.kind not in ("ratio", "rate", "frequency"):
        wording = "{where}: '{title}' has no unit, and was read in {unit}."
        notes.append(Remark(UNIT_ASSUMED, wording, where=where, title=title, unit=column.assumed_unit or column.unit))
    size = unit_size(column.kind, unit or column.assumed_unit or column.unit or "-")
    if size is None:
        raise InputError(
            where, f"{shown(unit)} is not a unit of {column.names[0]} that riskdash knows, such as {column.unit or '-'}"
        )
    return size / (unit_size(column.kind, column.unit or "-") or 1)


def _values(grid: Grid, row: Row, found: dict[int, tuple[Column, str]], factors: dict[int, float]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for at, (column, _) in found.items():
        cell = row.cells[at] if at < len(row.cells) else ""
        if column.kind is None:
            if cell:
                # Without the apostrophe that keeps a spreadsheet from reading text as a formula.
                values[column.key] = re.sub(r"^'(?=[=+@-])", "", cell)
        elif column.may_be_blank and words(cell) in _ENDLESS:
            continue
        elif cell not in ("", "-") or (column.required and not column.may_be_blank):
            factor = factors[at]
            # A cell may carry its own unit, which then holds.
            if (
                (own := re.fullmatch(r"(.*\d) ?([^\d\s.,].*)", cell))
                and is_number(own[1])
                and (size := unit_size(column.kind, own[2]))
            ):
                cell = own[1]
                factor = size / (unit_size(column.kind, column.unit or "-") or 1)
            values[column.key] = float(f"{grid.number(cell, row.line, column.names[0]) * factor:.13g}")
    return values


def sections_of(section: type[Section], grid: Grid, rows: list[TableRow]) -> list[Section]:
    """A table of the study for each row. A bad value is refused by its line."""
    made = []
    for row in rows:
        try:
            made.append(section(**row.values))
        except InputError as error:
            raise InputError(at_line(grid.name, row.line), str(error)) from None
    return made
