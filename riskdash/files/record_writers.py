"""Records as NumPy, CSV and PEER AT2 files."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from riskdash.motions.population import Records
from riskdash.support.arrays import GRAVITY
from riskdash.support.errors import InputError
from riskdash.support.text_files import write_whole

_AT2_VALUES_ON_A_LINE = 5


def npz_bytes(records: Records) -> bytes:
    out = io.BytesIO()
    np.savez(out, acceleration_m_s2=records.acceleration_m_s2, dt_s=records.dt_s, probability=records.weights)
    return out.getvalue()


def csv_bytes(records: Records) -> bytes:
    out = io.BytesIO()
    header = ",".join(["time (s)", *(f"record {i + 1} (m/s2)" for i in range(len(records)))])
    formats = ["%.10g"] + ["%.7g"] * len(records)
    np.savetxt(
        out, np.column_stack([records.times_s, records.acceleration_m_s2.T]), formats, ",", header=header, comments=""
    )
    return out.getvalue()


def at2_texts(records: Records) -> Iterator[str]:
    for number, row in enumerate(records.acceleration_m_s2, 1):
        values = (row / GRAVITY).tolist()
        lines = [
            "RISKDASH GROUND MOTION",
            f"Record {number} of {len(records)}",
            "ACCELERATION TIME SERIES IN UNITS OF G",
        ]
        lines.append(f"NPTS= {len(values):6d}, DT= {records.dt_s:.8f} SEC")
        for start in range(0, len(values), _AT2_VALUES_ON_A_LINE):
            on_this_line = tuple(values[start : start + _AT2_VALUES_ON_A_LINE])
            lines.append("%15.7E" * len(on_this_line) % on_this_line)
        yield "\n".join(lines) + "\n"


def record_writer(path: Path) -> Callable[[Records], list[Path]]:
    """Chosen by the file's ending before any work is done. AT2 holds one record, so its files are numbered."""
    ending = path.suffix.lower()
    if ending not in (".npz", ".csv", ".at2"):
        raise InputError("--out", f"'{path.name}' must end in .npz, .csv or .AT2")

    def write(records: Records) -> list[Path]:
        if ending != ".at2":
            write_whole(path, npz_bytes(records) if ending == ".npz" else csv_bytes(records))
            return [path]
        paths = [path.with_stem(f"{path.stem}_{i + 1:04d}") for i in range(len(records))]
        for target, text in zip(paths, at2_texts(records), strict=True):
            write_whole(target, text)
        return paths

    return write
