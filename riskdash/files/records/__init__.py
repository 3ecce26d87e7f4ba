"""Accelerograms, recognised by their content."""

import os
from pathlib import Path

from riskdash.files.choices import Choices
from riskdash.files.records.choosing import COMMON_UNITS, checked, make_record
from riskdash.files.records.registry import is_named_format, read_accelerogram
from riskdash.files.records.suites import read_suite, record_from_archive
from riskdash.motions.accelerogram import Record
from riskdash.support.archives import File, is_archive
from riskdash.support.text_files import read_bytes


def parse_record(
    data: bytes,
    name: str,
    channel: int | None = None,
    units: str | None = None,
    dt_s: float | None = None,
    correct_baseline: bool = False,
) -> Record:
    """As `read_record`, from the bytes of a file of this name."""
    choices = checked(Choices(channel=channel, units=units, dt_s=dt_s, correct_baseline=correct_baseline))
    file = File(name, data)
    if is_archive(data):
        return record_from_archive(file, choices)
    return make_record(read_accelerogram(file), choices)


def read_record(
    path: str | os.PathLike[str],
    *,
    channel: int | None = None,
    units: str | None = None,
    dt_s: float | None = None,
    correct_baseline: bool = False,
) -> Record:
    """Read one channel of an accelerogram. The file's content says what format it is in.

    Parameters
    ----------
    path : str or path
        A file in an agency's or a program's format, such as PEER AT2, ESM, K-NET or CSMIP; columns of text, CSV
        or xlsx; or a zip of such files, whose channels are counted in order.
    channel : int, optional
        Which of the file's channels to read, counted from 1. By default the first horizontal one.
    units : str, optional
        The unit of a file that does not state its own, such as "g", "m/s2" or "cm/s2". It is never guessed.
    dt_s : float, optional
        The time step in seconds of a file that does not state its own. It is never guessed.
    correct_baseline : bool
        Whether to subtract the straight line that fits the accelerations best.

    Returns
    -------
    Record
        With its accelerations in m/s².

    Raises
    ------
    InputError
        If the file cannot be read, lacks a unit or a time step that is not given, or contradicts one that is.

    Examples
    --------
    >>> from pathlib import Path
    >>> import riskdash
    >>> lines = ["time (s),north (g),east (g)", "0.00,0.0,0.0", "0.01,0.1,-0.25", "0.02,-0.05,0.1"]
    >>> _ = Path("station.csv").write_text("\\n".join(lines))
    >>> record = riskdash.read_record("station.csv", channel=2)
    >>> record.dt_s, record.units, round(record.pga_g, 6)
    (0.01, 'g', 0.25)
    """
    return parse_record(read_bytes(path), Path(path).name, channel, units, dt_s, correct_baseline)
