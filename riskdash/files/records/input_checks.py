"""Records that are valid but surely mistaken: a peak of several g, and a baseline offset."""

import numpy as np

from riskdash.files.units import unit_size
from riskdash.support.arrays import GRAVITY, Array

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


def offset_m_s2(acceleration_m_s2: Array) -> float | None:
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
