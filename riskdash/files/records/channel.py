"""A channel as its file gives it, and what a header's words say of its unit and direction."""

import re
from dataclasses import dataclass

import numpy as np

from riskdash.files.records.lines import MAX_SAMPLES
from riskdash.files.units import plain_unit, unit_size
from riskdash.support.arrays import Array
from riskdash.support.errors import InputError

_UNIT = (
    r"(?:c?m|mm|in(?:ch)?|ft)\s*(?:/\s*s(?:ec)?\s*(?:/\s*s(?:ec)?|\^?2|\*\*2|²|s)|_s2|\s?s\^?-2)|gals?|%\s?g|g/10|m?g"
)
_STATED_UNIT = re.compile(
    rf"(?:\bunits?\b(?:\s+(?:of|are|is|in))?\W{{0,3}}|\bin\s+|[(\[]\s*|acc\w*?[_ /,:]+)({_UNIT})(?![\w/^])",
    re.IGNORECASE,
)
# The last is a SEED channel code, such as HNZ or BHZ00.
_VERTICAL_WORDS = r"u[-/]?d\d?|up|dwn|vert|verti[ck]\w*|vrt|[bcehs][nlghp]z\d*"
_VERTICAL_LABEL = re.compile(
    rf"(?<![a-z0-9])({_VERTICAL_WORDS}|down|dn|ver|[vz]|(a|acc|accel)(z|v|ud))(?![a-z0-9])|^\W*u\W*($|[(\[])",
    re.IGNORECASE,
)
_VERTICAL_NAME = re.compile(rf"(?<![a-z])({_VERTICAL_WORDS})(?![a-z])|[ .-][vz](?![a-z0-9])|dwn\.", re.IGNORECASE)
_HORIZONTAL_LABEL = re.compile(
    r"(?<![a-z0-9])(n-?s|e-?w|w-?e|north|south|east|west|hor\w*|long\w*|trans\w*|h[12]|a?[xy]|[nelt]|[bh][nh][ne12])"
    r"(?![a-z0-9])",
    re.IGNORECASE,
)
# Times that are this close to even ones, as a share of the step, are even but for their rounding.
_EVEN_SLACK = 0.01
# Film records were digitised at their peaks, so an even step has to be finer than their mean one.
_COARSEST_RESAMPLED_STEP_S = 0.0051


@dataclass(frozen=True)
class Channel:
    """The samples in the file's own unit. The step and the unit are None where the file does not state them."""

    values: Array
    dt_s: float | None
    unit: str | None
    label: str
    vertical: bool
    usual_unit: str | None = None  # that of the format's program, which the user may overrule
    processing: tuple[str, ...] = ()  # what the reader did to the samples


@dataclass(frozen=True)
class Accelerogram:
    """A file's channels."""

    name: str
    format: str
    channels: list[Channel]


def stated_unit(text: str) -> str | None:
    """The acceleration unit that a header states, if it states just one."""
    units = {plain_unit(unit) for unit in _STATED_UNIT.findall(text)} or {plain_unit(text)}
    return units.pop() if len(units) == 1 and unit_size("acceleration", next(iter(units))) else None


def looks_vertical(label: str) -> bool:
    return bool(_VERTICAL_LABEL.search(label.replace("_", " ")))


def looks_horizontal(label: str) -> bool:
    return bool(_HORIZONTAL_LABEL.search(label.replace("_", " ")))


def is_named_vertical(file_name: str) -> bool:
    """Whether a file's name marks it as vertical, as in H-E12-UP.dat or CHY039_V.txt."""
    return bool(_VERTICAL_NAME.search(file_name.rpartition("/")[2].replace("_", " ")))


def at_even_step(times_s: Array, values: Array, where: str) -> tuple[Array, float, tuple[str, ...]]:
    """The samples, their step and what was done to them. Uneven ones are interpolated along straight lines."""
    duration_s = float(times_s[-1] - times_s[0])
    if np.any(np.diff(times_s) < 0) or not 0 < duration_s <= MAX_SAMPLES * _COARSEST_RESAMPLED_STEP_S:
        raise InputError(where, "the times of the samples that start here do not rise steadily")
    even_s = np.linspace(times_s[0], times_s[-1], len(times_s))
    dt_s = duration_s / (len(times_s) - 1)
    if np.abs(times_s - even_s).max() <= _EVEN_SLACK * dt_s:
        return values, float(f"{dt_s:.9g}"), ()
    steps = max(len(times_s) - 1, int(np.ceil(duration_s / _COARSEST_RESAMPLED_STEP_S)))
    even_s = np.linspace(times_s[0], times_s[-1], steps + 1)
    return np.interp(even_s, times_s, values), duration_s / steps, ("uneven samples interpolated to an even step",)
