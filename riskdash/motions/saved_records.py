"""The user's own records, as a study holds them."""

import base64
import math
import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from riskdash.inputs import REQUIRED, Number, Section, Text, declare, declare_name
from riskdash.motions.population import Records, check_population
from riskdash.support.arrays import Array
from riskdash.support.errors import InputError

RECORD_STEP = Number(1e-4, 0.2, "s")
MAX_STORED_SAMPLES = 2_000_000
_QUIET_S = 5  # added after the longest record, for the structure to ring down


def pack(acceleration_m_s2: Array) -> str:
    return base64.b64encode(zlib.compress(acceleration_m_s2.astype("<f4").tobytes())).decode()


@lru_cache(maxsize=64)
def _unpack(data: str) -> Array:
    try:
        unpacker = zlib.decompressobj()
        values = np.frombuffer(unpacker.decompress(base64.b64decode(data), 4 * MAX_STORED_SAMPLES + 4), "<f4")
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
    def acceleration_m_s2(self) -> Array:
        return _unpack(self.data)

    def check_consistency(self) -> None:
        _unpack(self.data)


def stored_records(rows: Sequence[StoredRecord]) -> Records:
    """Equally likely, at the finest of their steps and one length."""
    dt = min(row.dt_s for row in rows)
    npts = 256 * math.ceil((max(len(row.acceleration_m_s2) * row.dt_s for row in rows) + _QUIET_S) / dt / 256)
    check_population(len(rows), npts)
    times = np.arange(npts) * dt
    acceleration = []
    for row in rows:
        own_times = np.arange(len(row.acceleration_m_s2)) * row.dt_s
        acceleration.append(np.interp(times, own_times, row.acceleration_m_s2, right=0).astype(np.float32))
    return Records(np.array(acceleration), dt, np.full(len(rows), 1 / len(rows)))
