"""CSV, text and xlsx files as rows of cells, however they were saved, and the numbers in those cells."""

import csv
import io
import math
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from riskdash.support.archives import is_archive, is_zip
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Message
from riskdash.support.text_files import at_line, decode

MAX_ROWS = 500_100
MAX_CELLS = 4_000_000
_MAX_UNPACKED_BYTES = 100 * 2**20
_MAX_SHEET_COLUMNS = 1000
_LONGEST_QUOTED_LINE = 100_000
_MAX_LINES_IN_A_CELL = 10
# Aligned columns have several blanks between one cell and the next.
_BLANKS_TO_A_CELL = 8
# A longer run of digits could overflow a float.
_MAX_DIGITS = 300
# How much of a file is looked at to tell its decimal mark, its delimiter, and whether a comma can be either.
_ROWS_FOR_DECIMAL_MARK = 5000
_LINES_FOR_DELIMITER = 200
_LINES_FOR_COMMAS = 20
_FULL_WIDTH_OFFSET = 0xFEE0
_EXPONENT = r"(?:[ed][+-]?\d+|[+-]\d{3})?"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII
    )
    for mark, group in ((".", ","), (",", "."))
}
_TIDY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "’": "'", "\u200b": None, "\ufeff": None})
_TIDY |= {
    code: chr(code - _FULL_WIDTH_OFFSET) for code in range(0xFF01, 0xFF5F)
}  # full-width digits, letters and brackets


def is_number(cell: str) -> bool:
    cell = cell.lower()
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def _value(cell: str, mark: str) -> float:
    digits = re.sub(r"[, ']" if mark == "." else r"[. ']", "", cell).replace(",", ".").replace("d", "e")
    return float(re.sub(r"(?<=[\d.])(?=[+-]\d{3}$)", "e", digits))  # Fortran drops the E before three digits


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[Row]  # without the blank ones
    delimiter: str

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, by the numbers that can be read in one way only."""
        votes: Counter[str] = Counter()
        for row in self.rows[:_ROWS_FOR_DECIMAL_MARK]:
            for cell in row.cells:
                marks = [mark for mark in _NUMBER if _NUMBER[mark].fullmatch(cell.lower())]
                if len(marks) == 1:
                    votes.update(marks)
        return votes.most_common(1)[0][0] if votes else None

    def number(self, cell: str, line: int, what: str = "") -> float:
        text = cell.lower()
        where = at_line(self.name, line)
        if what:
            where += f", {what}"
        if text.isascii() and text.isdigit() and len(text) < _MAX_DIGITS:
            return float(text)
        marks = [mark for mark in _NUMBER if _NUMBER[mark].fullmatch(text)]
        if not marks:
            raise InputError(where, f"{shown(cell)} is not a number" if cell else "a number is missing")
        if self._mark and self._mark not in marks:
            raise InputError(
                where, f"{shown(cell)} does not use the decimal mark '{self._mark}' that the rest of the file does"
            )
        mark = self._mark or marks[0]
        if not self._mark and len(marks) == 2 and ("," in text or "." in text):
            # Semicolons go with decimal commas, and all else with points.
            mark = "," if self.delimiter == ";" else "."
            if mark not in text:
                raise InputError(
                    where,
                    f"{shown(cell)} may have a decimal mark or a thousands separator; write it without the latter",
                )
        if not math.isfinite(value := _value(text, mark)):
            raise InputError(where, f"{shown(cell)} is too large")
        return value


def _delimiter(lines: list[str]) -> str:
    """The one that leaves the most lines that are mostly numbers. A space stands for any run of blanks."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[cell.strip() for cell in cells if cell.strip()] for cells in _split(sample, delimiter)]
        numbers = [sum(map(is_number, cells)) for cells in rows]
        mostly_numbers = [count > 0 and 2 * count >= len(cells) for count, cells in zip(numbers, rows, strict=True)]
        return sum(mostly_numbers), sum(numbers)

    filled = [line for line in lines if line.strip()]
    sample = filled[-_LINES_FOR_DELIMITER:]
    # A semicolon, tab or bar on most lines is no accident, where a comma or a space may be part of a cell.
    for delimiter in ";\t|":
        if sum(delimiter in line.strip() for line in sample) >= max(len(sample) / 2, 1) and score(delimiter)[1]:
            return delimiter
    commas = score(",")
    blanks = score(" ")
    if (
        blanks[0] >= commas[0]
        and not any(re.search(r"\d\.\d|, |,$", line) for line in sample[-_LINES_FOR_COMMAS:])
        and _decimal_commas(sample)
    ):
        return " "
    return "," if commas >= blanks and any("," in line for line in sample) else " "


def _decimal_commas(lines: list[str]) -> bool:
    """Whether lines such as '0,125' are each one number, and not a rising count and a value."""
    numeric = [line.split() for line in lines if all(map(is_number, line.split()))]
    if not numeric or 2 * len(numeric) < len(lines) or not any("," in cell for cells in numeric for cell in cells):
        return False
    if any(len(cells) > 1 for cells in numeric):
        return True
    firsts = [cells[0].partition(",")[0] for cells in numeric]
    return len(numeric) > _LINES_FOR_COMMAS and len(set(firsts)) < len(firsts)


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return [[cell.strip('"') for cell in line.split()] for line in lines]
    return [
        next(csv.reader([line[:_LONGEST_QUOTED_LINE]], delimiter=delimiter, skipinitialspace=True), [])
        if '"' in line
        else line.split(delimiter)
        for line in lines
    ]


def text_grid(text: str, name: str) -> Grid:
    if text.count("\n") > MAX_ROWS:
        raise InputError(name, f"has more than {MAX_ROWS:,} lines")
    lines = text.translate(_TIDY).split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(lines)
    most_delimiters = MAX_CELLS * _BLANKS_TO_A_CELL if delimiter == " " else MAX_CELLS
    if text.count(delimiter) > most_delimiters:
        raise InputError(name, f"has more than {MAX_CELLS:,} cells")
    lines = _whole_records(["" if declared else lines[0], *lines[1:]], delimiter)
    return _grid(name, enumerate(_split(lines, delimiter), 1), delimiter)


def _whole_records(lines: list[str], delimiter: str) -> list[str]:
    """Join a quoted cell that runs over a few lines. The lines that it took stay, empty, so that numbers hold."""
    opened = re.compile(rf'(^|{re.escape(delimiter)})"[^"]*$')
    for i, line in enumerate(lines):
        if line.count('"') % 2 and opened.search(line):
            end = next(
                (j for j in range(i + 1, min(i + _MAX_LINES_IN_A_CELL, len(lines))) if lines[j].count('"') % 2), i
            )
            lines[i : end + 1] = [" ".join(lines[i : end + 1])] + [""] * (end - i)
    return lines


def _grid(name: str, numbered: "enumerate[list[str]]", delimiter: str) -> Grid:
    rows = []
    for line, cells in numbered:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return Grid(name, [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows, delimiter)


def _sheets(data: bytes, name: str) -> list[Grid]:
    import openpyxl

    def text(value: object) -> str:
        if value is None:
            return ""
        if isinstance(value, float) and not value.is_integer():
            # With an exponent, so that 1.234 is never taken for a thousand.
            return f"{value:.16e}"
        return str(value).translate(_TIDY)

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(name, f"unpacks to more than {_MAX_UNPACKED_BYTES // 2**20} MB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        grids = []
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            sheet.reset_dimensions()
            rows = ([text(value) for value in row[:_MAX_SHEET_COLUMNS]] for row in sheet.iter_rows(values_only=True))
            grids.append(_grid(f"{name}, sheet {sheet.title}", enumerate(rows, 1), "xlsx"))
        return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own model through
        raise InputError(at_line(name, 1), f"is binary, and not a readable xlsx workbook ({error})") from None


def is_workbook(data: bytes) -> bool:
    return is_zip(data) and not is_archive(data)


def is_old_workbook(data: bytes) -> bool:
    """Whether it is an Excel file of the binary format before xlsx."""
    return data.startswith(b"\xd0\xcf\x11\xe0")


def read_grids(data: bytes, name: str, notes: list[Message]) -> list[Grid]:
    """One grid for a text file, and one for each sheet of a workbook."""
    if is_old_workbook(data):
        raise InputError(name, "is an old binary Excel file; save it as xlsx or CSV")
    return _sheets(data, name) if is_workbook(data) else [text_grid(decode(data, name, notes), name)]
