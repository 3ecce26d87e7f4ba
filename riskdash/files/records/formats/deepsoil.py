"""DEEPSOIL's motions: the count and the step on one line, and then times and accelerations in g."""

import re

import numpy as np

from riskdash.files.records.channel import Channel, stated_unit
from riskdash.files.records.lines import NUMBER, Lines
from riskdash.files.records.refusals import not_acceleration, other_quantity

_MAX_TITLE_LINES = 5
_ROWS_TO_RECOGNISE = 3
_STEP_TOLERANCE = 0.05


def _first_line(file: Lines) -> int | None:
    """That of the count and the step, if times at that step follow it."""
    found = file.find(r"^\s*[-+.]?\d", end=_MAX_TITLE_LINES)
    if not found or not re.fullmatch(rf"\s*\d{{1,12}}[\s,;]+{NUMBER}[\s,;]*", file.lines[found[0]]):
        return None
    first = found[0]
    rows = [file.numbers(i) for i in file.filled(first, first + 20)[: 1 + _ROWS_TO_RECOGNISE]]
    pairs = [row for row in rows if isinstance(row, list) and len(row) == 2]
    if len(pairs) <= _ROWS_TO_RECOGNISE:
        return None
    count, dt_s = pairs[0]
    times_s = [time_s for time_s, _ in pairs[1:]]
    is_at_step = dt_s > 0 and np.allclose(np.diff(times_s), dt_s, rtol=_STEP_TOLERANCE)
    return first if is_at_step and times_s[0] < count else None


def recognises(file: Lines) -> bool:
    return _first_line(file) is not None


def read(file: Lines) -> list[Channel]:
    first = _first_line(file)
    assert first is not None
    title = " ".join(file.lines[:first])
    unit = stated_unit(title)
    if not unit and (what := other_quantity(title)):
        raise file.error(0, not_acceleration(what))
    (count, dt_s), start = file.block(first, 2, last=False)
    table = file.table(start, int(count), columns=2)
    file.check_times(start, table[:, 0], dt_s)
    return [Channel(table[:, 1], float(dt_s), unit, "", vertical=False, usual_unit="g")]
