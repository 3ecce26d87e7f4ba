"""Records as columns of text, CSV or xlsx: values alone, or times and values."""

import re

import numpy as np

from riskdash.files.grid import Grid, Row, is_number
from riskdash.files.records import titles as column_titles
from riskdash.files.records.channel import Accelerogram, Channel, looks_vertical, stated_unit
from riskdash.files.records.formats.opensees_rows import has_pairs_along_rows, runs_along_rows
from riskdash.files.records.lines import MAX_SAMPLES, NUMBER, to_float
from riskdash.files.records.refusals import SPECTRUM, not_acceleration
from riskdash.support.arrays import Array
from riskdash.support.errors import InputError, shown
from riskdash.support.text_files import at_line

_MISSING = re.compile(r"[+-]?(nan|inf(inity)?|n/?a|null|none|#.*[!?]|#n/a)|", re.IGNORECASE)
_S_PER_MS = 0.001
# As shares of the time step: how far one step may be off, the most that rounded times can excuse, and how far the
# times may drift from even ones.
_STEP_SLACK = 0.01
_MAX_ROUNDING_SLACK = 0.45
_DRIFT_SLACK = 0.05
# A column is meant as the time if at least this share of its steps do not fall.
_MIN_RISING_SHARE = 0.9
_ROWS_FOR_TEXT_COLUMNS = 200
_MIN_SPECTRAL_ORDINATES = 10
# A response spectrum falls below this share of its peak, and starts above the second.
_SPECTRUM_FALLS_TO = 0.5
_SPECTRUM_STARTS_ABOVE = 0.1


def _is_data(row: Row) -> bool:
    """A row of numbers, or one that is spoilt but was meant as one."""
    numbers = sum(map(is_number, row.cells))
    return all(is_number(cell) or _MISSING.fullmatch(cell) for cell in row.cells) or (
        numbers >= 1 and is_number(row.cells[0]) and len(row.cells) == 2
    )


def _count_and_step(grid: Grid, rows: list[Row]) -> tuple[int, float] | None:
    """A first line of 'npts dt' over values that have no times."""
    first = rows[0].cells if len(rows[0].cells) > 1 else rows[0].cells[0].split()
    if len(first) != 2 or len(rows) < 3 or not first[0].isdigit() or int(first[0]) < 3 or not is_number(first[1]):
        return None
    counted = sum(len(row.cells) for row in rows[1:]) == int(first[0])
    return (int(first[0]), grid.number(first[1], rows[0].line)) if counted or len(rows[1].cells) != 2 else None


def _step(grid: Grid, rows: list[Row], times: Array, column: int) -> float:
    steps = np.diff(times)
    typical = float(np.median(steps))
    step = (times[-1] - times[0]) / len(steps)
    # Times printed with few decimals wander by up to half of the last one; a missing line is off by a whole step.
    decimals = max(len(re.split("[ed]", re.sub(r"^[^.,]*[.,]?", "", row.cells[column].lower()))[0]) for row in rows)
    slack = _STEP_SLACK * typical
    if abs(step - typical) > 1e-9 * typical:
        last_decimal = 1.01 * 10.0**-decimals
        slack = max(slack, min(last_decimal, _MAX_ROUNDING_SLACK * typical))
    uneven = np.flatnonzero((np.abs(steps - typical) > slack) | (steps <= 0))
    if not uneven.size:
        uneven = np.flatnonzero(
            np.abs(times - times[0] - step * np.arange(len(times)))[1:] > max(slack, _DRIFT_SLACK * typical)
        )
    if uneven.size:
        at = uneven[0]
        raise InputError(
            at_line(grid.name, rows[at + 1].line),
            f"the time steps are uneven: {steps[at]:.6g} here, and {typical:.6g} elsewhere",
        )
    return float(f"{step:.9g}")


def _without_text_columns(grid: Grid) -> Grid:
    """Drop the columns of remarks beside two or more of numbers."""
    sample = grid.rows[len(grid.rows) // 2 :][:_ROWS_FOR_TEXT_COLUMNS]
    width = max((len(row.cells) for row in sample), default=0)
    numeric = [c for c in range(width) if any(c < len(row.cells) and is_number(row.cells[c]) for row in sample)]
    if len(numeric) < 2 or len(numeric) == width:
        return grid
    rows = (
        Row(row.line, [row.cells[c] for c in numeric if c < len(row.cells)]) if len(row.cells) > numeric[-1] else row
        for row in grid.rows
    )
    return Grid(grid.name, list(rows), grid.delimiter)


def _stated_step_s(header_text: str) -> float | None:
    stated = re.search(
        rf"(?<![a-z])(?:dt|delta[ _]?t|time[ _]step|sampling[ _]interval)"
        rf"\W*?(?:\(?s(?:ec)?\)?)?[\s=:]+(?P<step>{NUMBER})\s*(?P<in_ms>ms)?",
        re.sub(r"(?<=\d),(?=\d)", ".", header_text),
        re.IGNORECASE,
    )
    if not stated:
        return None
    step = to_float(stated["step"])
    return step * _S_PER_MS if stated["in_ms"] else step


def _header_and_rows(grid: Grid) -> tuple[list[Row], list[Row]]:
    start = next((i for i, row in enumerate(grid.rows) if _is_data(row)), len(grid.rows))
    # A first row with one spoilt number must not pass for the header's last line.
    if 0 < start < len(grid.rows) and len(cells := grid.rows[start - 1].cells) == len(grid.rows[start].cells):
        is_spoilt_data = any(map(is_number, cells)) and all(re.search(r"\d", cell) for cell in cells)
        if is_spoilt_data:
            start -= 1
    header = grid.rows[:start]
    rows = [row for row in grid.rows[start:] if not re.match(r"#(?![A-Z/0]+[!?A])|%|//", row.cells[0])]
    # A closing line of words is no sample.
    while (
        rows
        and not any(map(is_number, rows[-1].cells))
        and not _is_data(rows[-1])
        and not re.match(r"[-+.\d]", rows[-1].cells[0])
    ):
        rows.pop()
    if len(rows) < 2:
        raise InputError(
            at_line(grid.name, grid.rows[-1].line if grid.rows else 1),
            "no known record format, and no columns of numbers",
        )
    return header, rows


def read_columns(grid: Grid) -> Accelerogram:
    """One channel for each column of accelerations, or a single one whose samples run along the rows."""
    grid = _without_text_columns(grid)
    header, rows = _header_and_rows(grid)
    text = "\n".join(" ".join(row.cells) for row in header)
    dt_s = _stated_step_s(text)
    count = int(match[1]) if (match := re.search(r"npts[\s=:]+(\d{1,9})", text, re.IGNORECASE)) else None
    format = "columns"
    if leading := _count_and_step(grid, rows):
        count, dt_s = leading
        rows = rows[1:]
        table = _in_reading_order(grid, rows)
    elif _is_one_record_in_rows(grid, header, rows):
        format = "OpenSees rows"
        table = _in_reading_order(grid, rows)
    else:
        table = _table(grid, rows)
    if count is not None and count != len(table):
        raise InputError(
            at_line(grid.name, rows[-1].line),
            f"the file ends after {len(table):,} samples, but its header gives {count:,}",
        )

    titles = column_titles.read_titles(header, table.shape[1])
    where = at_line(grid.name, header[-1].line if header else rows[0].line)
    if what := column_titles.other_content(titles, text):
        raise InputError(where, not_acceleration(what))
    columns = list(range(table.shape[1]))
    # The titles x and y may as well stand over a time and a value.
    first_is_time = np.mean(np.diff(table[:, 0]) > 0) >= _MIN_RISING_SHARE
    if len(columns) > 1 and (first_is_time or not column_titles.are_components(titles)):
        time = next((c for c in columns if column_titles.is_time(titles[c])), 0)
        _check_layout(grid, rows, table, titles, time)
        step = _step(grid, rows, table[:, time], time)
        if re.search(r"(?<![a-z])(ms|msec|millisec\w*)(?![a-z])", titles[time].lower()):
            step *= _S_PER_MS
        # A column that counts the samples is no time.
        if step != 1:
            dt_s = step
        columns.remove(time)
    if len(columns) > 1:
        columns = [c for c in columns if not np.all(np.diff(table[:, c]) == 1)] or columns
    others = column_titles.other_quantities([titles[c] for c in columns], text)
    if all(others):
        raise InputError(where, not_acceleration(f"{others[0]}, by the title {shown(titles[columns[0]])}"))
    is_all_vertical = len(columns) == 1 and column_titles.states_vertical(text)
    channels = []
    for column, other in zip(columns, others, strict=True):
        if not other:
            title = titles[column].strip()
            unit = stated_unit(title) or stated_unit(text)
            channels.append(Channel(table[:, column], dt_s, unit, title, is_all_vertical or looks_vertical(title)))
    return Accelerogram(grid.name, format, channels)


def _rises(column: Array) -> bool:
    return bool(np.mean(np.diff(column) >= 0) >= _MIN_RISING_SHARE)


def _is_one_record_in_rows(grid: Grid, header: list[Row], rows: list[Row]) -> bool:
    width = len(rows[0].cells)
    if width < 2 or len(rows[-1].cells) > width or len(rows) < 3:
        return False
    titles = column_titles.read_titles(header, width)
    if column_titles.are_components(titles) or any(map(column_titles.is_time, titles)):
        return False
    if _rises(np.array([grid.number(row.cells[0], row.line) for row in rows])):
        return False
    return runs_along_rows(_table(grid, rows[:-1]))


def _has_shape_of_spectrum(values: Array) -> bool:
    """Ground motion swings about zero, and a pulse starts from it. A spectrum starts at the PGA and stays positive."""
    if len(values) < _MIN_SPECTRAL_ORDINATES or values.min() <= 0:
        return False
    return bool(values[0] > _SPECTRUM_STARTS_ABOVE * values.max() and values[-1] < _SPECTRUM_FALLS_TO * values.max())


def _check_layout(grid: Grid, rows: list[Row], table: Array, titles: list[str], time: int) -> None:
    """Refuse a table that is not a column of times beside columns of channels."""
    where = at_line(grid.name, rows[0].line)
    if not _rises(table[:, time]):
        raise InputError(
            where,
            f"there are {table.shape[1]} columns, but the first is not a rising time, and it is not clear whether "
            "they are channels or one record that runs along the rows. Give each column a title, such as NS, EW "
            "and UD, or put one value on each line",
        )
    values = np.delete(table, time, axis=1)
    if all(map(_has_shape_of_spectrum, values.T)):
        raise InputError(where, not_acceleration(f"{SPECTRUM}, it seems, since every value is above zero"))
    if not any(titles) and (has_pairs_along_rows(table) or (values.shape[1] > 3 and runs_along_rows(values))):
        raise InputError(where, "each line seems to hold several samples with their times; put one on each line")


def _in_reading_order(grid: Grid, rows: list[Row]) -> Array:
    """All the numbers as one column."""
    _check_length(grid, sum(len(row.cells) for row in rows))
    return np.array([[grid.number(cell, row.line)] for row in rows for cell in row.cells])


def _check_length(grid: Grid, count: int) -> None:
    if count > MAX_SAMPLES:
        raise InputError(grid.name, f"has {count:,} samples; the limit is {MAX_SAMPLES:,}")


def _table(grid: Grid, rows: list[Row]) -> Array:
    _check_length(grid, len(rows))
    width = len(rows[min(len(rows) // 2, 5)].cells)
    for row in rows:
        if len(row.cells) != width:
            cut = "; the file seems cut short" if row is rows[-1] else ""
            raise InputError(
                at_line(grid.name, row.line), f"has {len(row.cells)} values where the other lines have {width}{cut}"
            )
    return np.array([[grid.number(cell, row.line) for cell in row.cells] for row in rows])
