"""The user's own records, as a study holds them."""

import base64
import math
import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from riskdash.arrays import Array
from riskdash.declare import REQUIRED, Section, declare, declare_name
from riskdash.errors import InputError
from riskdash.motions.population import Records, check_population
from riskdash.rules import Number, Text

RECORD_STEP = Number(1e-4, 0.2, "s")
MOST_STORED_SAMPLES = 2_000_000
_QUIET_S = 5  # added after the longest record, for the structure to ring down


def pack(acceleration_m_s2: Array) -> str:
    return base64.b64encode(zlib.compress(acceleration_m_s2.astype("<f4").tobytes())).decode()


@lru_cache(maxsize=64)
def _unpack(data: str) -> Array:
    try:
        unpacker = zlib.decompressobj()
        values = np.frombuffer(unpacker.decompress(base64.b64decode(data), 4 * MOST_STORED_SAMPLES + 4), "<f4")
    except (ValueError, zlib.error):
        values = np.zeros(0)
    if not unpacker.eof or len(values) < 2 or not np.all(np.abs(values) < 1e4):
        raise InputError("data", "is damaged or too long; import the record again")
    return values


class StoredRecord(Section):
    name: str = declare_name("Record", "Shown in legends.")
    dt_s: float = declare(RECORD_STEP, REQUIRED, "Time step", "Between samples.")
    data: str = declare(
        Text(12_000_000), REQUIRED, "Samples", "In m/s², as little-endian float32, compressed with zlib, in base64."
    )

    @property
    def _values(self) -> Array:
        return _unpack(self.data)

    def _check(self) -> None:
        _unpack(self.data)


def stored_records(rows: Sequence[StoredRecord]) -> Records:
    """Equally likely, at the finest of their steps and one length."""
    dt = min(row.dt_s for row in rows)
    npts = 256 * math.ceil((max(len(row._values) * row.dt_s for row in rows) + _QUIET_S) / dt / 256)
    check_population(len(rows), npts)
    times = np.arange(npts) * dt
    acceleration = [
        np.interp(times, np.arange(len(row._values)) * row.dt_s, row._values, right=0).astype(np.float32)
        for row in rows
    ]
    return Records(np.array(acceleration), dt, np.full(len(rows), 1 / len(rows)))
