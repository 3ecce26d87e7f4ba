"""From a file's channels and the user's choices to one record, with its warnings."""

import math
from dataclasses import replace

import numpy as np

from riskdash.files.choices import Choices, Undecided
from riskdash.files.records.channel import Accelerogram, Channel
from riskdash.files.units import unit_size
from riskdash.motions.accelerogram import Record
from riskdash.motions.saved_records import RECORD_STEP
from riskdash.support.arrays import GRAVITY, Array
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Remark

# Very few horizontal records pass this, and any of over 0.2 g does if its m/s² are read as g.
SUSPECT_PEAK_G = 2
_LIKELY_UNITS = ("m/s2", "cm/s2", "mm/s2")
# A baseline counts as offset if it passes this share of the record's peak...
_OFFSET_SHARE_OF_PEAK = 0.02
# ...and alone builds up this many times the peak velocity of the rest. A one-sided pulse reaches about 2.
_DRIFT_OVER_PEAK_VELOCITY = 3
# An offset below this loads no structure, and can be as small as one step of an old recorder's digitiser.
_MIN_OFFSET_G = 0.001
# Fewer samples than this do not tell a baseline from the motion.
_MIN_SAMPLES = 100


def unit_advice(peak_m_s2: float, unit: str) -> str:
    """'check the unit', with the first usual one in which the peak would be credible."""
    peak_as_written = peak_m_s2 / (unit_size("acceleration", unit) or 1.0)
    for other in _LIKELY_UNITS:
        peak_g = peak_as_written * (unit_size("acceleration", other) or 1.0) / GRAVITY
        if peak_g <= SUSPECT_PEAK_G:
            return f"check the unit: in {other} the peak would be {peak_g:.3g} g"
    return "check the unit, and that these are not raw counts"


def baseline(acceleration_m_s2: Array) -> Array:
    """The straight line that fits the samples best, by least squares."""
    from_middle = np.linspace(-1, 1, len(acceleration_m_s2))
    slope = np.sum(from_middle * acceleration_m_s2) / np.sum(from_middle**2)
    return acceleration_m_s2.mean() + slope * from_middle


def _baseline_offset_m_s2(acceleration_m_s2: Array) -> float | None:
    """The baseline's largest distance from zero, if that is too large to be part of the ground's motion."""
    if len(acceleration_m_s2) < _MIN_SAMPLES:
        return None
    line = baseline(acceleration_m_s2)
    motion = acceleration_m_s2 - line
    offset = float(np.abs(line).max())
    is_large = offset > max(_OFFSET_SHARE_OF_PEAK * np.abs(motion).max(), _MIN_OFFSET_G * GRAVITY)
    # Both sums are velocities but for the time step, which cancels.
    drifts = np.abs(np.cumsum(line)).max() > _DRIFT_OVER_PEAK_VELOCITY * np.abs(np.cumsum(motion)).max()
    return offset if is_large and drifts else None


COMMON_UNITS = ("g", "m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2")
# A peak above this can only be a mistake in the unit.
_LARGEST_G = 100
# A time step that is given may differ by this share from the file's own.
_STEP_TOLERANCE = 1e-3


def checked(choices: Choices) -> Choices:
    """The same choices, once the unit and the time step are known to be usable."""
    if choices.units is not None and unit_size("acceleration", choices.units) is None:
        raise InputError(
            "units", f"{shown(choices.units)} is not a unit of acceleration. Choose from: {', '.join(COMMON_UNITS)}"
        )
    if choices.dt_s is None:
        return choices
    return replace(choices, dt_s=RECORD_STEP.clean_at("dt", choices.dt_s))


def channel_number(found: Accelerogram, chosen: int | None) -> int:
    """The one that is chosen, or else the first horizontal one, or else the first. They count from 1."""
    if chosen is None:
        return next((number for number, channel in enumerate(found.channels, 1) if not channel.vertical), 1)
    if not 1 <= chosen <= len(found.channels):
        wording = "{file} has {count}, counted from 1; there is no channel {chosen}"
        problem = Remark("no_channel", wording, file=found.name, count=len(found.channels), chosen=chosen)
        raise InputError("channel", problem)
    return chosen


def _unstated(name: str, lacks_unit: bool, lacks_step: bool) -> Undecided:
    lacking = []
    flags = []
    needs = []
    if lacks_unit:
        lacking.append("unit (such as g or m/s2)")
        flags.append(f"--units ({', '.join(COMMON_UNITS)})")
        needs.append("units")
    if lacks_step:
        lacking.append("time step")
        flags.append("--dt")
        needs.append("dt_s")
    return Undecided(name, f"does not state its {' or its '.join(lacking)}", f"give {' and '.join(flags)}", needs)


def _unit_and_step(channel: Channel, name: str, choices: Choices) -> tuple[str, float]:
    """Those that the file states, or else those that are given. Where there are both, they have to agree."""
    unit = channel.unit or choices.units or channel.usual_unit
    step_s = choices.dt_s if channel.dt_s is None else channel.dt_s
    if unit is None or step_s is None:
        raise _unstated(name, lacks_unit=unit is None, lacks_step=step_s is None)
    if choices.units and unit_size("acceleration", choices.units) != unit_size("acceleration", unit):
        wording = "{file} states its unit as {stated}, not {given}"
        raise InputError("units", Remark("other_unit", wording, file=name, stated=unit, given=choices.units))
    if choices.dt_s and not math.isclose(choices.dt_s, step_s, rel_tol=_STEP_TOLERANCE):
        wording = "{file} has a time step of {stated:g} s, not {given:g}"
        raise InputError("dt", Remark("other_step", wording, file=name, stated=step_s, given=choices.dt_s))
    return unit, RECORD_STEP.clean_at(f"{name}, time step", step_s)


def make_record(found: Accelerogram, choices: Choices) -> Record:
    name = found.name
    number = channel_number(found, choices.channel)
    channel = found.channels[number - 1]
    unit, step_s = _unit_and_step(channel, name, choices)
    unit_m_s2 = unit_size("acceleration", unit) or 1.0
    if len(channel.values) < 2:
        raise InputError(name, "has one sample only")
    peak_m_s2 = float(np.abs(channel.values).max()) * unit_m_s2
    if not peak_m_s2 <= _LARGEST_G * GRAVITY:
        raise InputError(name, f"peaks above {_LARGEST_G} g when read in {unit}; {unit_advice(peak_m_s2, unit)}")

    acceleration_m_s2 = channel.values * unit_m_s2
    processing = channel.processing
    if choices.correct_baseline:
        acceleration_m_s2 = acceleration_m_s2 - baseline(acceleration_m_s2)
        peak_m_s2 = float(np.abs(acceleration_m_s2).max())
        processing += ("baseline corrected",)
    acceleration_m_s2.flags.writeable = False
    offset_m_s2 = None if choices.correct_baseline else _baseline_offset_m_s2(acceleration_m_s2)

    warnings = []
    if channel.vertical:
        warnings.append(f"Channel {number} of {name} is vertical; the structure is shaken horizontally.")
    if peak_m_s2 > SUSPECT_PEAK_G * GRAVITY:
        warnings.append(
            f"{name} peaks at {peak_m_s2 / GRAVITY:.3g} g when read in {unit}, which hardly any recorded motion "
            f"reaches; {unit_advice(peak_m_s2, unit)}."
        )
    if offset_m_s2:
        warnings.append(
            f"{name} has a baseline offset of up to {offset_m_s2 / GRAVITY:.2g} g, which inflates the response at long "
            "periods. It seems to be uncorrected; correct the baseline (--correct-baseline) to take the offset out."
        )
    return Record(
        name=name,
        acceleration_m_s2=acceleration_m_s2,
        dt_s=step_s,
        units=unit,
        format=found.format,
        channel=number,
        channels=tuple(each.label for each in found.channels),
        vertical=bool(channel.vertical),
        warnings=tuple(warnings),
        has_offset=offset_m_s2 is not None,
        processing=processing,
    )
