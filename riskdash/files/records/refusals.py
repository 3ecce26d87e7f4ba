"""What is taken for an accelerogram and is none, named for what it is."""

import re

from riskdash.files.records.lines import Lines
from riskdash.support.errors import InputError

SPECTRUM = "a response spectrum"
FOURIER_SPECTRUM = "a Fourier spectrum"
VELOCITY = "a velocity history"
DISPLACEMENT = "a displacement history"
COUNTS = "raw counts, which have no unit until the instrument's response is removed"

_LENGTH = r"(?:[cmn]?m|in(?:ch(?:es)?)?|ft)"
# A unit stands alone, in brackets, after "units" or "in", or after an underscore.
_BEFORE_UNIT = r"(?:^|[(\[_]|\bunits?\b(?:\s+(?:of|are|is|in))?\W{0,3}|\bin\s)\s*"
_AFTER_UNIT = r"\s*(?:$|[)\],;]|\.\s|\.$)"
_QUANTITIES = {
    FOURIER_SPECTRUM: r"fourier|(?<![a-z])fas(?![a-z])",
    SPECTRUM: r"spectr|(?<![a-z])(p?s[avd]|rotd\d+)(?![a-z])",
    VELOCITY: rf"(?<![a-z])vel(o[cz]\w*|[xyz])?(?![a-z])|vitesse|geschwindigkeit|速度(?<!加速度)"
    rf"|{_BEFORE_UNIT}({_LENGTH}\s*[/_]\s*s(ec)?|kine){_AFTER_UNIT}",
    DISPLACEMENT: rf"(?<![a-z])(dis|dsp|disp(l\w*|[xyz])?)(?![a-z])|desplaz|d[ée]placement|spostament"
    rf"|{_BEFORE_UNIT}{_LENGTH}{_AFTER_UNIT}",
    COUNTS: r"(?<![a-z])counts(?![a-z])",
}
_NAMES = {
    VELOCITY: r"(?<![a-z])(vel|velocity)(?![a-z])|\.vt2$",
    DISPLACEMENT: r"(?<![a-z])(dis|disp|displacement)(?![a-z])|\.dt2$",
}
_SIGNATURES = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"\xd0\xcf\x11\xe0": "an old binary Office file; save it as xlsx or CSV",
    b"MATLAB 5.0 MAT": "a MATLAB file; save the record as columns of text",
    b"\x89HDF": "an HDF5 file, such as ASDF; save the record as columns of text",
    b"\x93NUMPY": "a NumPy array; save the record as columns of text",
    b"MS\x03": "a miniSEED 3 file; save the record as SAC or miniSEED 2",
    b"\xff\xd8\xff": "a JPEG picture",
}


def not_acceleration(what: str) -> str:
    return f"this is not an acceleration history but {what}; riskdash needs an accelerogram"


def other_quantity(words: str) -> str | None:
    """What a title or a unit says that the numbers are, if not accelerations in time."""
    return next((what for what, pattern in _QUANTITIES.items() if re.search(pattern, words.strip().lower())), None)


def quantity_by_name(file_name: str) -> str | None:
    """The same from a file's name, such as CHY039-E-Vel.txt."""
    name = file_name.rpartition("/")[2].lower()
    if "acc" in name:
        return None
    return next((what for what, pattern in _NAMES.items() if re.search(pattern, name)), None)


def is_seismometer(seed_code: str) -> bool:
    """Whether a SEED channel code is that of a seismometer (H) or a geophone (P), which record velocity."""
    return bool(re.fullmatch(r"[A-Z][HP][ZNE123RT]", seed_code))


def refuse_by_signature(data: bytes, name: str) -> None:
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(name, f"is not an accelerogram but {what}")


def refuse_markup(file: Lines) -> None:
    opening = file.lines[file.after(0, 1) - 1].lstrip()
    if re.match(r"<(\?xml|!doctype|html)", opening, re.IGNORECASE):
        raise InputError(file.name, "is not an accelerogram but an XML file or a web page")
    if opening.startswith("{"):
        raise InputError(file.name, "is JSON, and in no known record format; save the record as columns of text")
