"""The Volume 1 layout of uncorrected records, which CSMIP, USC, RENADIC and BHRC share.

Each channel has lines of text, 7 lines of integers, 7 lines of reals, and then its samples.
"""

import math
import re
from dataclasses import dataclass

from riskdash.files.records.channel import Channel, at_even_step, looks_vertical, stated_unit
from riskdash.files.records.lines import Lines
from riskdash.support.text_files import at_line

_COUNT = r"NO\. OF POINTS\s*="
_INTEGER_LINES = 7
_REAL_LINES = 7
_PAIR_FIELD_WIDTH = 7
_MAX_TEXT_LINES = 30
# The samples may span this share more or less than the header's duration.
_DURATION_TOLERANCE = 0.02


@dataclass(frozen=True)
class Header:
    label: str
    count: int
    duration_s: float
    unit: str | None
    first_real_line: int
    first_sample_line: int


def channel_label(file: Lines, start: int, end: int) -> str:
    """Such as 'Chan 1: 90 Deg' or 'N50E', from the header between two lines."""
    if title := file.find(r"chan\w*\s*(\d+)\s*:\s*([^(]{1,24})", start, end):
        direction = re.split(r"from|\s{4}", title[1][2].lower())[0]
        return f"Chan {title[1][1]}: {' '.join(direction.split()).title()}"
    component = file.find(r"\bCOMP\s+(\S+)", start, end)
    return component[1][1] if component else ""


def next_header(file: Lines, start: int) -> Header | None:
    if not (found := file.find(_COUNT, start)):
        if start == 0:
            raise file.error(len(file.lines), "the file is cut short, or its header does not give NO. OF POINTS")
        return None
    index = found[0]
    integers, _ = file.need(r"^\s*-?\d[\s\d-]*$", "its integer values", index, index + _MAX_TEXT_LINES)
    units = file.need(r"UNITS\b.*\bAND\s+([\w/]+)", "the unit", index, integers)[1][1]
    first_real_line = file.after(integers, _INTEGER_LINES)
    return Header(
        label=channel_label(file, start, index),
        count=int(file.value(_COUNT, "the number of points", index, index + 1)),
        duration_s=file.value(r"(?:LENGTH|DURATION)\s*=", "the duration", index, integers),
        unit=stated_unit(units),
        first_real_line=first_real_line,
        first_sample_line=file.after(first_real_line, _REAL_LINES),
    )


def check_duration(file: Lines, header: Header, count: int, dt_s: float) -> None:
    duration_s = count * dt_s
    if not math.isclose(duration_s, header.duration_s, rel_tol=_DURATION_TOLERANCE, abs_tol=2 * dt_s):
        raise file.error(
            header.first_sample_line,
            f"the samples span {duration_s:g} s, but the header gives {header.duration_s:g} s",
        )


def read_pairs(file: Lines) -> list[Channel]:
    """Channels whose samples are pairs of a time and an acceleration."""
    channels = []
    start = 0
    while header := next_header(file, start):
        pairs, start = file.block(header.first_sample_line, 2 * header.count, _PAIR_FIELD_WIDTH)
        where = at_line(file.name, header.first_sample_line + 1)
        values, dt_s, processing = at_even_step(pairs[::2], pairs[1::2], where)
        check_duration(file, header, len(values), dt_s)
        vertical = looks_vertical(header.label)
        channels.append(Channel(values, dt_s, header.unit, header.label, vertical, processing=processing))
    return channels
