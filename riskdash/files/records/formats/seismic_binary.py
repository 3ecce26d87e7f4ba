"""SAC and miniSEED, through ObsPy, which is an optional extra."""

import io
import re
import warnings
from typing import Any

import numpy as np

from riskdash.files.records import refusals
from riskdash.files.records.channel import Channel, looks_horizontal, looks_vertical
from riskdash.files.records.lines import MAX_SAMPLES
from riskdash.support.errors import InputError

_OBSPY_NAMES = {"SAC": "SAC", "miniSEED": "MSEED"}
_SAC_VERSION_BYTES = slice(304, 308)
_SAC_VERSIONS = (6, 7)
_SEED_YEAR_BYTES = slice(20, 22)
_SEED_YEARS = range(1900, 2101)
# Values of SAC's header fields iftype and idep.
_SAC_TIME_SERIES = 1
_SAC_ACCELERATION = 8
_SAC_OTHER_QUANTITIES = {6: refusals.DISPLACEMENT, 7: refusals.VELOCITY, 50: "a voltage"}


def _in_either_byte_order(field: bytes) -> set[int]:
    return {int.from_bytes(field, "little"), int.from_bytes(field, "big")}


def format_of(data: bytes) -> str | None:
    """'SAC', 'miniSEED' or None, which needs no ObsPy."""
    years = _in_either_byte_order(data[_SEED_YEAR_BYTES])
    if re.match(rb"[\d \0]{6}[DRQM][ \0]", data) and years.intersection(_SEED_YEARS):
        return "miniSEED"
    version = data[_SAC_VERSION_BYTES]
    if len(version) == 4 and _in_either_byte_order(version).intersection(_SAC_VERSIONS):
        return "SAC"
    return None


def read(data: bytes, name: str, format: str) -> list[Channel]:
    traces = _traces(data, name, format)
    if len({trace.id for trace in traces}) < len(traces):
        raise InputError(name, f"is a {format} file whose channels come in pieces, with gaps; merge them first")
    if format == "miniSEED" and len(data) % min(trace.stats.mseed.record_length for trace in traces):
        raise InputError(name, "is a miniSEED file that is cut short inside a data record")
    # A station's file may hold its seismometer's channels beside its accelerometer's.
    usable = [trace for trace in traces if not _other_quantity(trace)]
    if not usable:
        stats = traces[0].stats
        content = f"{format} file of {stats.npts:,} samples at {stats.delta:g} s"
        raise InputError(name, f"is a {content} that holds {_other_quantity(traces[0])}; riskdash needs accelerations")
    return [_channel(trace, name) for trace in usable]


def _traces(data: bytes, name: str, format: str) -> list[Any]:
    try:
        import obspy
    except ImportError:
        raise InputError(
            name, f'is a {format} file, which needs ObsPy. Install it with: pip install "riskdash[seismology]"'
        ) from None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            traces = list(obspy.read(io.BytesIO(data), format=_OBSPY_NAMES[format], check_compression=False))
    except Exception as error:  # ObsPy raises errors of many kinds, the bare Exception among them
        reason = str(error).strip().partition("\n")[0]
        raise InputError(name, f"is a {format} file that is damaged or cut short ({reason})") from None
    # ObsPy only warns of a miniSEED record that it skips or that fails its check.
    for warning in caught:
        if warning.category.__name__ == "InternalMSEEDWarning":
            raise InputError(name, f"is a {format} file that is damaged or cut short ({warning.message})")
    return traces


def _other_quantity(trace: Any) -> str | None:
    sac = trace.stats.get("sac", {})
    if sac.get("iftype", _SAC_TIME_SERIES) != _SAC_TIME_SERIES:
        return "a spectrum or other data that are not in time"
    if sac.get("idep") in _SAC_OTHER_QUANTITIES:
        return _SAC_OTHER_QUANTITIES[sac["idep"]]
    if trace.data.dtype.kind != "f":
        return refusals.COUNTS
    if sac.get("idep") == _SAC_ACCELERATION:
        return None
    with np.errstate(invalid="ignore"):
        if trace.data.any() and np.array_equal(trace.data, np.round(trace.data)):
            return refusals.COUNTS
    if refusals.is_seismometer(trace.stats.channel):
        return f"{refusals.VELOCITY}, by its channel code {trace.stats.channel}"
    return None


def _channel(trace: Any, name: str) -> Channel:
    if not 0 < len(trace.data) <= MAX_SAMPLES:
        raise InputError(name, f"has {len(trace.data):,} samples; the limits are 1 and {MAX_SAMPLES:,}")
    if not np.isfinite(trace.data).all():
        raise InputError(name, "has a sample that is not a finite number")
    values = trace.data.astype(float)
    code = trace.stats.channel
    # SAC's cmpinc is the angle from the upward vertical, but some programs put the dip there, so the code comes first.
    points_up_or_down = trace.stats.get("sac", {}).get("cmpinc") in (0, 180) and not looks_horizontal(code)
    vertical = looks_vertical(code) or code.upper().endswith("Z") or points_up_or_down
    # SAC's manual has accelerations in nm/s², but networks write g, cm/s² and m/s² under the same mark.
    return Channel(values - values.mean(), float(trace.stats.delta), None, code, vertical, processing=("mean removed",))
