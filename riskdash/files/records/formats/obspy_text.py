"""ObsPy's text forms: SLIST, a list of samples, and TSPAIR, a time and a sample on each line."""

import re
from datetime import UTC, datetime

from riskdash.files.records.channel import Channel, looks_vertical, stated_unit
from riskdash.files.records.lines import NUMBER, Lines
from riskdash.files.records.refusals import COUNTS, is_seismometer, not_acceleration, other_quantity
from riskdash.support.arrays import Array
from riskdash.support.errors import shown

_OPENING = r"^\s*TIMESERIES\s+\S*_\S*,"
_HEADER = (
    rf"TIMESERIES\s+(?P<source>\S+),\s*(?P<count>\d{{1,12}})\s+samples,\s*(?P<rate>{NUMBER})\s+sps,[^,]*,"
    r"\s*(?P<form>SLIST|TSPAIR),\s*(?P<type>\w+),?(?P<unit>.*)"
)
# The source is network_station_location_channel_quality.
_CHANNEL_IN_SOURCE = 3


def recognises(file: Lines) -> bool:
    return bool(file.find(_OPENING, end=10))


def read(file: Lines) -> list[Channel]:
    starts = [index for index, line in enumerate(file.lines) if re.match(_OPENING, line, re.IGNORECASE)]
    channels = []
    sources = set()
    for start, end in zip(starts, [*starts[1:], len(file.lines)], strict=True):
        _, header = file.need(_HEADER, "the count, the rate and the form", start, start + 1)
        if header["source"] in sources:
            raise file.error(start, f"{header['source']} comes in pieces, with gaps between them; merge them first")
        sources.add(header["source"])
        channels.append(_channel(file, header, start, end))
    return channels


def _channel(file: Lines, header: re.Match[str], start: int, end: int) -> Channel:
    code = "".join(header["source"].split("_")[_CHANNEL_IN_SOURCE : _CHANNEL_IN_SOURCE + 1])
    unit_text = header["unit"].strip(" \t,")
    unit = stated_unit(unit_text)
    what = other_quantity(unit_text)
    if not unit and not what and header["type"].upper() == "INTEGER":
        what = COUNTS
    if not unit and not what and is_seismometer(code):
        what = f"a velocity history, by its channel code {code}"
    if what:
        raise file.error(start, not_acceleration(what))
    dt_s = 1 / file.value(r"samples,", "the sampling rate", start, start + 1)
    count = int(header["count"])
    if header["form"].upper() == "SLIST":
        values, _ = file.block(start + 1, count)
    else:
        values = _paired_values(file, start + 1, end, count, dt_s)
    return Channel(values, dt_s, unit, code, looks_vertical(code) or code.upper().endswith("Z"))


def _paired_values(file: Lines, start: int, end: int, count: int, dt_s: float) -> Array:
    # The lines keep their places, with each date and time turned into seconds.
    in_seconds = [""] * end
    for index in file.filled(start, end):
        time, *rest = file.lines[index].split()
        try:
            seconds = datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp()
        except ValueError:
            raise file.error(index, f"{shown(time)} is not a date and time") from None
        in_seconds[index] = " ".join([f"{seconds:.6f}", *rest])
    pairs = Lines(file.name, in_seconds)
    table = pairs.table(start, count, columns=2)
    pairs.check_times(start, table[:, 0], dt_s)
    return table[:, 1]
