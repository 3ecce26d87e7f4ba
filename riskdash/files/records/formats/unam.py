"""Mexico's standard acceleration file (ASA 2.0), as UNAM writes it: a column for each channel."""

import math
import re

from riskdash.files.records.channel import Channel, looks_vertical, stated_unit
from riskdash.files.records.lines import NUMBER, Lines, to_float
from riskdash.files.records.refusals import not_acceleration, other_quantity

_FIELD_WIDTH = 10
# The network's own files can have a row or two more than their header counts.
_MAX_SURPLUS_ROWS = 2


def recognises(file: Lines) -> bool:
    return bool(file.find(r"ARCHIVO EST.NDAR DE ACELERACI.N", end=30))


def _by_channel(file: Lines, key: str, end: int) -> tuple[int, list[str]]:
    """A header's entries for channels 1 to 6 and 7 to 12, such as '/V/N90E/N00E', with the line of the first."""
    index, first = file.need(rf"^\s*{key}\W+C1-C6[^:]*:(.*)", key.replace("\\", ""), end=end)
    second = file.find(rf"^\s*{key}\W+C7-C12[^:]*:(.*)", end=end)
    entries = f"{first[1]}/{second[1][1] if second else ''}".split("/")
    return index, [entry.strip() for entry in entries if entry.strip()]


def _numbers(file: Lines, key: str, end: int, channel_count: int) -> list[float]:
    index, entries = _by_channel(file, key, end)
    numbers = [to_float(entry) for entry in entries if re.fullmatch(NUMBER, entry)]
    if not numbers or len(numbers) != channel_count or not all(0 < number < math.inf for number in numbers):
        raise file.error(index, f"needs a number above zero for each of the {channel_count} channels")
    return numbers


def read(file: Lines) -> list[Channel]:
    end, _ = file.need(r"^\s*DATOS DE ACELERACI.N", "DATOS DE ACELERACION, so the file seems cut short")
    _, labels = _by_channel(file, "ORIENTACION", end)
    steps_s = _numbers(file, "INTERVALO DE MUESTREO", end, len(labels))
    counts = _numbers(file, r"NUM\. TOTAL DE MUESTRAS", end, len(labels))
    unit_line, unit = file.need(r"UNIDADES DE LOS DATOS\s*:\s*([^\s(]+)", "the unit", end=end)
    if what := other_quantity(unit[1]):
        raise file.error(unit_line, not_acceleration(what))
    # The columns' titles stand between two rules.
    upper_rule, _ = file.need(r"^\s*-+\+", "the columns' titles", end)
    lower_rule, _ = file.need(r"^\s*-+\+", "the columns' titles", upper_rule + 1)
    count = int(max(counts))
    surplus = sum(not isinstance(file.numbers(i, _FIELD_WIDTH), str) for i in file.filled(lower_rule + 1)) - count
    if not 0 < surplus <= _MAX_SURPLUS_ROWS:
        surplus = 0
    table = file.table(lower_rule + 1, count + surplus, len(labels), _FIELD_WIDTH)
    processing = ("cut to the header's count",) if surplus else ()
    channels = []
    for column, label in enumerate(labels):
        values = table[: int(counts[column]), column]
        channels.append(
            Channel(values, steps_s[column], stated_unit(unit[1]), label, looks_vertical(label), processing=processing)
        )
    return channels
