"""The ASCII files of the Engineering Strong Motion database (DYNA 1.2), which ITACA and AFAD now use too."""

from riskdash.files.records.channel import Channel, looks_vertical, stated_unit
from riskdash.files.records.lines import Lines
from riskdash.files.records.refusals import not_acceleration, other_quantity
from riskdash.support.errors import shown


def recognises(file: Lines) -> bool:
    return bool(file.find(r"^\s*SAMPLING_INTERVAL_S\s*:", end=100))


def read(file: Lines) -> list[Channel]:
    first = file.need(r"^\s*SAMPLING_INTERVAL_S", "SAMPLING_INTERVAL_S")[0]
    start = next((i for i in file.filled(first) if ":" not in file.lines[i]), len(file.lines))
    header = {}
    for line in file.lines[:start]:
        key, _, value = line.partition(":")
        header[key.strip().upper()] = value.strip()
    data_type = header.get("DATA_TYPE", "")
    what = other_quantity(data_type) or other_quantity(header.get("UNITS", ""))
    if what or data_type.upper() not in ("ACCELERATION", ""):
        index, _ = file.need(r"^\s*(DATA_TYPE|UNITS)", "the data type")
        raise file.error(index, not_acceleration(what or shown(data_type)))
    dt_s = file.value(r"SAMPLING_INTERVAL_S\s*:", "SAMPLING_INTERVAL_S", end=start)
    count = int(file.value(r"NDATA\s*:", "NDATA", end=start))
    stream = header.get("STREAM", "")
    vertical = looks_vertical(stream) or stream.upper().endswith("Z")
    return [Channel(file.block(start, count)[0], dt_s, stated_unit(header.get("UNITS", "")), stream, vertical)]
