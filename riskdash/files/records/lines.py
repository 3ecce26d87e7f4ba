"""A record file's lines, and the reading of the blocks of numbers in them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from riskdash.support.arrays import Array
from riskdash.support.errors import InputError, shown
from riskdash.support.text_files import at_line

MAX_SAMPLES = 500_000
NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[EeDd][+-]?\d+)?"
_NUMBER = re.compile(NUMBER, re.ASCII)
_TOKEN = re.compile(rf"{NUMBER}(?=[+-][\d.]|$)|.+", re.ASCII)
_LONGEST_HEADER_LINE = 400
# No count, rate or duration comes near this, and a product of two such cannot overflow.
_LARGEST_HEADER_VALUE = 1e12
# The last number of a file is compared with this many before it.
_NUMBERS_TO_COMPARE = 20
# A last number that is this many times as large as those has lost its exponent.
_LOST_EXPONENT_RATIO = 100


def to_float(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def field_width(text: str, default: int = 0) -> int:
    """From a Fortran format such as (8F10.6) or (1P5E15.6)."""
    match = re.search(r"\(\s*(?:\d+P,?)?\d*[IFEG]S?(\d+)", text, re.IGNORECASE)
    return int(match[1]) if match else default


def _fields(line: str, width: int) -> list[str]:
    """The numbers' texts. Fields of a fixed `width` may run together."""
    words = line.replace(",", " ").replace(";", " ").split()
    are_apart = not width or all("." in word for word in words)
    if are_apart and all(map(_NUMBER.fullmatch, words)):
        return words
    if width and len(line) % width == 0:
        fields = [line[i : i + width].strip() for i in range(0, len(line), width)]
        if all(map(_NUMBER.fullmatch, fields)):
            return fields
    return [token for word in words for token in _TOKEN.findall(word)]


def _layout(number: str) -> str:
    """What follows the whole part, with every digit as 0: '.00e+00' for '-1.25E-03'."""
    return re.sub(r"\d", "0", number.lstrip("+-0123456789").lower().replace("-", "+"))


def _is_cut(number: str, before: list[str]) -> bool:
    """Whether a number lacks the last digits, or the exponent, that those before it have."""
    if len(before) < _NUMBERS_TO_COMPARE or not all(map(_NUMBER.fullmatch, before)):
        return False
    layouts = {_layout(other) for other in before}
    layout = _layout(number)
    if len(layouts) == 1 and layout not in layouts and min(layouts).startswith(layout):
        return True
    lacks_exponent = "e" not in layout and any("e" in other for other in layouts)
    largest = max(abs(to_float(other)) for other in before)
    return lacks_exponent and 0 < _LOST_EXPONENT_RATIO * largest < abs(to_float(number))


@dataclass(frozen=True)
class Lines:
    """A file's lines. Indices count from 0, and messages from 1."""

    name: str
    lines: list[str]

    def error(self, index: int, problem: str) -> InputError:
        return InputError(at_line(self.name, min(index, len(self.lines) - 1) + 1), problem)

    def find(self, pattern: str, start: int = 0, end: int | None = None) -> tuple[int, re.Match[str]] | None:
        compiled = re.compile(pattern, re.IGNORECASE)
        for index, line in enumerate(self.lines[start:end], start):
            if match := compiled.search(line[:_LONGEST_HEADER_LINE]):
                return index, match
        return None

    def need(self, pattern: str, what: str, start: int = 0, end: int | None = None) -> tuple[int, re.Match[str]]:
        if found := self.find(pattern, start, end):
            return found
        raise self.error(start, f"the header that starts here does not give {what}")

    def value(self, pattern: str, what: str, start: int = 0, end: int | None = None) -> float:
        """The number above zero that follows `pattern` in a header."""
        index, match = self.need(rf"{pattern}\s*(?P<value>{NUMBER})(?P<rest>,\d|\w)?", what, start, end)
        value = to_float(match["value"])
        if not 1 / _LARGEST_HEADER_VALUE < value < _LARGEST_HEADER_VALUE or (match["rest"] or "").startswith(","):
            raise self.error(index, f"{what} must be a credible number above zero, with no decimal comma")
        return value

    def filled(self, start: int, end: int | None = None) -> list[int]:
        """The indices of the lines that are not blank."""
        return [index for index, line in enumerate(self.lines[start:end], start) if line.strip()]

    def after(self, start: int, line_count: int) -> int:
        """The index that follows so many lines of a header, not counting blank ones."""
        index = start
        while line_count:
            if index >= len(self.lines):
                raise self.error(index, "the file is cut short: it ends in a header")
            if self.lines[index].strip():
                line_count -= 1
            index += 1
        return index

    def numbers(self, index: int, width: int = 0) -> list[float] | str:
        """The line's numbers, or the first thing in it that is not one."""
        values = []
        for field in _fields(self.lines[index].rstrip(), width):
            if not _NUMBER.fullmatch(field) or not math.isfinite(value := to_float(field)):
                return field
            values.append(value)
        return values

    def block(self, start: int, count: int, width: int = 0, last: bool = True) -> tuple[Array, int]:
        """`count` numbers from line `start` on, and the line after them.

        `width` is that of fields that may run together. With `last`, more numbers after them are an error too.
        """
        if not 0 < count <= MAX_SAMPLES:
            raise self.error(start - 1, f"the header gives {count:,} samples; the limits are 1 and {MAX_SAMPLES:,}")
        values: list[float] = []
        index = start
        while len(values) < count:
            if index >= len(self.lines):
                raise self.error(
                    index,
                    f"the file is cut short: it ends after {len(values):,} of the {count:,} samples in its header",
                )
            if isinstance(found := self.numbers(index, width), str):
                raise self.error(
                    index,
                    f"{shown(found)} is not a finite number; it comes after {len(values):,} of the {count:,} "
                    "samples in the header",
                )
            values += found
            index += 1
        following = next((i for i in range(index, len(self.lines)) if self.lines[i].strip(" \t,;")), None)
        more = last and following is not None and not isinstance(self.numbers(following, width), str)
        # Some writers fill the last line with zeros.
        if any(values[count:]) or more:
            raise self.error(index if more else index - 1, f"there are more samples than the {count:,} in the header")
        return np.array(values[:count]), index

    def table(self, start: int, count: int, columns: int, width: int = 0) -> Array:
        """`count` rows of `columns` numbers each, from line `start` to the end of the numbers."""
        if not 0 < count <= MAX_SAMPLES:
            raise self.error(start - 1, f"the header gives {count:,} samples; the limits are 1 and {MAX_SAMPLES:,}")
        rows: list[list[float]] = []
        for index in self.filled(start):
            found = self.numbers(index, width)
            if isinstance(found, str):
                if len(rows) == count:
                    break
                raise self.error(index, f"{shown(found)} is not a finite number")
            if not found:
                continue
            if len(rows) == count:
                raise self.error(index, f"there are more samples than the {count:,} in the header")
            if len(found) != columns:
                cut = "; the file seems cut short" if index == len(self.lines) - 1 else ""
                raise self.error(index, f"has {len(found)} values where {columns} are expected{cut}")
            rows.append(found)
        if len(rows) < count:
            raise self.error(
                len(self.lines),
                f"the file is cut short: it ends after {len(rows):,} of the {count:,} samples in its header",
            )
        return np.array(rows)

    def check_times(self, start: int, times_s: Array, dt_s: float) -> None:
        """Refuse a table, from line `start` on, whose times are over half a step from where its header puts them."""
        astray = np.flatnonzero(np.abs(times_s - times_s[0] - dt_s * np.arange(len(times_s))) > dt_s / 2)
        if astray.size:
            raise self.error(self.filled(start)[astray[0]], f"the time does not follow the header's step of {dt_s:g} s")

    def check_last_number(self, may_be_zero: bool) -> None:
        """Refuse a file that ends inside a number, which no count of its samples would show."""
        last_lines = [_fields(line, 0) for line in self.lines[-_NUMBERS_TO_COMPARE - 1 :]]
        if not last_lines[-1] or not _NUMBER.fullmatch(last := last_lines[-1][-1]):
            return
        if may_be_zero and to_float(last) == 0:
            return
        in_reading_order = [field for fields in last_lines for field in fields][-_NUMBERS_TO_COMPARE - 1 : -1]
        in_last_column = [fields[-1] for fields in last_lines[:-1] if fields]
        if _is_cut(last, in_reading_order) or _is_cut(last, in_last_column):
            raise self.error(
                len(self.lines),
                f"the file seems cut short inside its last number, {shown(last)}. If that is whole, end the line",
            )
