"""The formats of accelerograms, and the choice among them by a file's content."""

import re
from dataclasses import replace
from typing import Protocol

from riskdash.files.grid import MAX_ROWS, read_grids, text_grid
from riskdash.files.records import refusals
from riskdash.files.records.channel import Accelerogram, Channel, is_named_vertical, looks_horizontal
from riskdash.files.records.columns import read_columns
from riskdash.files.records.formats import (
    afad,
    agency_spectra,
    bhrc,
    cosmos,
    csmip,
    csmip_v1,
    cwb,
    deepsoil,
    esm,
    geonet,
    itaca,
    knet,
    obspy_text,
    peer_at2,
    renadic,
    seismic_binary,
    simcenter,
    unam,
    usc,
    usgs_smc,
)
from riskdash.files.records.lines import Lines
from riskdash.support.archives import File, is_zip
from riskdash.support.errors import InputError
from riskdash.support.text_files import decode

# The agencies' formats have headers and several channels, so they may be longer than a table.
_MAX_LINES = 4 * MAX_ROWS
# Enough for the longest header, in any encoding.
_BYTES_TO_RECOGNISE = 2**16


class Reader(Protocol):
    """A module of `formats`."""

    def recognises(self, file: Lines) -> bool:
        """Whether the file is of this format, by its first lines. It never raises."""

    def read(self, file: Lines) -> list[Channel]:
        """The file's channels, of which there is at least one."""


# The first that recognises a file reads it, so a format stands before those whose header it repeats.
READERS: dict[str, Reader] = {
    "SimCenter": simcenter,
    "Volume 3": agency_spectra,
    "COSMOS": cosmos,
    "USGS SMC": usgs_smc,
    "GeoNet": geonet,
    "BHRC": bhrc,
    "RENADIC": renadic,
    "USC": usc,
    "CSMIP V1": csmip_v1,
    "CSMIP": csmip,
    "K-NET": knet,
    "ESM": esm,
    "ITACA": itaca,
    "AFAD": afad,
    "CWB": cwb,
    "UNAM": unam,
    "ObsPy text": obspy_text,
    "PEER AT2": peer_at2,
    "DEEPSOIL": deepsoil,
}


def _lines(text: str, name: str) -> Lines:
    return Lines(name, text.replace("\u00a0", " ").replace("−", "-").rstrip().split("\n"))


def _text_format(lines: Lines) -> str | None:
    return next((format for format, reader in READERS.items() if reader.recognises(lines)), None)


def is_named_format(file: File) -> bool:
    """Whether a file is in an agency's or a program's format for records. It never raises.

    That includes such a format's spectra, velocities and counts, which are refused by name. It leaves out plain
    columns, tables, archives, GeoJSON and XML.
    """
    if is_zip(file.data):
        return False
    if seismic_binary.format_of(file.data):
        return True
    try:
        text = decode(file.data[:_BYTES_TO_RECOGNISE], file.name)
    except InputError:
        return False
    format = _text_format(_lines(text, file.name))
    # Markup may quote a record's header in its text.
    return format == "SimCenter" or (format is not None and not text.lstrip().startswith(("<", "{")))


def read_accelerogram(file: File) -> Accelerogram:
    """The channels of a file that is not an archive."""
    refusals.refuse_by_signature(file.data, file.name)
    if is_zip(file.data):
        sheets = read_grids(file.data, file.name, [])
        if not sheets:
            raise InputError(file.name, "has no visible sheet")
        found = replace(read_columns(max(sheets, key=lambda grid: len(grid.rows))), name=file.name)
    elif format := seismic_binary.format_of(file.data):
        found = Accelerogram(file.name, format, seismic_binary.read(file.data, file.name, format))
    else:
        found = _read_text(decode(file.data, file.name), file.name)
    return _with_what_the_name_says(found)


def _read_text(text: str, name: str) -> Accelerogram:
    if text.count("\n") > _MAX_LINES:
        raise InputError(name, f"has more than {_MAX_LINES:,} lines")
    lines = _lines(text, name)
    format = _text_format(lines)
    if format:
        found = Accelerogram(name, format, READERS[format].read(lines))
    else:
        refusals.refuse_markup(lines)
        # Fortran leaves no blank between an exponent and the next number's minus sign.
        found = read_columns(text_grid(re.sub(r"(?<=[Ee][+-]\d\d)(?=-[\d.])", " ", text), name))
    if not text[-1].isspace():
        lines.check_last_number(may_be_zero=format is None)
    return found


def _with_what_the_name_says(found: Accelerogram) -> Accelerogram:
    """A file's name counts where its content says nothing of the quantity or of the direction."""
    first = found.channels[0]
    what = refusals.quantity_by_name(found.name)
    if what and not first.unit and "acc" not in first.label.lower():
        problem = refusals.not_acceleration(f"{what}, by the file's name")
        raise InputError(found.name, f"{problem}. If it does hold accelerations, rename it")
    has_direction = looks_horizontal(first.label) or re.match(r"\d|Chan |[NS]\d", first.label)
    if len(found.channels) == 1 and not has_direction and is_named_vertical(found.name):
        return replace(found, channels=[replace(first, vertical=True)])
    return found
