"""Baseline corrections, which make a simulated record start and end at rest.

A simulated record is one period of a Fourier series, so its velocity is not quite zero where it starts, and a program
that integrates it from rest finds a displacement that drifts away. Shaped records are corrected as they are made, by
tapers and small pulses. The papers' records are corrected on export, by the usual straight line in acceleration.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid

from riskdash.motions.population import Records
from riskdash.support.arrays import Floats, Lanes2D

# The quiet time before the first arrival, and the least after the last.
LEAD_IN_S = 3.0
RING_DOWN_S = 6.0
# What comes a little before the onset wraps round to the end. It is tapered away over this share of a long record.
_LAST_SHARE = 0.15
# The first pulses last this long. Within the lead-in alone, they would be large enough to see.
_FIRST_PULSES_S = 10.0


@dataclass(frozen=True)
class _Ends:
    """For records of one length. Each end has a taper, and two pulses that can set the velocity and displacement."""

    first_taper: Floats  # time x 1
    last_taper: Floats
    first_pulses: Floats  # time x 2
    last_pulses: Floats
    pulse_sizes: Floats  # 4 x time: times a record, the sizes of the four pulses that it needs


def _pulses(count: int) -> Floats:
    """A smooth hump of acceleration, and one that swings both ways: time x 2."""
    angle = np.linspace(0, np.pi, count)
    hump = (1 - np.cos(2 * angle)) / 2
    return np.column_stack([hump, hump * np.cos(angle)])


def _weights_before_integration(weights: Floats, dt_s: float) -> Floats:
    """Weights on a series that give the same sum as `weights` on its trapezoid integral. Time is the first axis."""
    from_here_on = np.cumsum(weights[::-1], axis=0)[::-1]
    earlier = dt_s * (from_here_on - weights / 2)
    earlier[0] = dt_s * (from_here_on[0] - weights[0]) / 2
    return earlier


@lru_cache(maxsize=64)
def _ends(npts: int, dt_s: float) -> _Ends:
    first_pulses = _pulses(round(_FIRST_PULSES_S / dt_s))
    last_pulses = _pulses(round(max(RING_DOWN_S / dt_s, _LAST_SHARE * npts)))
    pulses = np.zeros((npts, 4))
    pulses[: len(first_pulses), :2] = first_pulses
    pulses[-len(last_pulses) :, 2:] = last_pulses

    # Four sums of a record must be zero. Two are its final velocity and displacement. The others are the mean and the
    # trend of its displacement, so that the ground does not wander away and back in between.
    at_end = np.zeros(npts)
    at_end[-1] = 1
    time = np.linspace(-1, 1, npts)
    on_displacement = np.column_stack([at_end, np.ones(npts) / npts, time / npts])
    on_velocity = np.column_stack([at_end, _weights_before_integration(on_displacement, dt_s)])
    on_acceleration = _weights_before_integration(on_velocity, dt_s).T
    pulse_sizes = -np.linalg.solve(on_acceleration @ pulses, on_acceleration)

    def taper(count: int) -> Floats:
        return np.sin(np.linspace(0, np.pi / 2, count, dtype=np.float32))[:, None] ** 2

    return _Ends(
        first_taper=taper(round(LEAD_IN_S / dt_s)),
        last_taper=taper(len(last_pulses))[::-1],
        first_pulses=first_pulses.astype(np.float32),
        last_pulses=last_pulses.astype(np.float32),
        pulse_sizes=pulse_sizes.astype(np.float32),
    )


def at_rest_at_both_ends(records: Lanes2D, dt_s: float) -> Lanes2D:
    """The same records, changed in place so that the trapezoid rule finds them at rest at both ends."""
    ends = _ends(len(records), dt_s)
    records[: len(ends.first_taper)] *= ends.first_taper
    records[-len(ends.last_taper) :] *= ends.last_taper
    sizes = ends.pulse_sizes @ records
    records[: len(ends.first_pulses)] += ends.first_pulses @ sizes[:2]
    records[-len(ends.last_pulses) :] += ends.last_pulses @ sizes[2:]
    return records


# Each end is tapered over this share of the record. A longer taper needs a larger line, and changes Sa more.
_TAPERED_SHARE = 0.025


def ending_at_rest(records: Records) -> Records:
    """The records, each less the baseline that leaves it with no final velocity or displacement.

    Both are as the trapezoid rule gives them, from rest. The first and last samples do not change.

    The length, the precision and the weights are kept.
    """
    position = np.linspace(0, 1, records.npts)
    from_nearer_end = np.minimum(position, 1 - position)
    taper = np.sin(np.pi / 2 * np.minimum(from_nearer_end / _TAPERED_SHARE, 1)) ** 2
    shapes = np.array([taper, taper * position])
    final_state_of_shapes = np.column_stack([_final_state(shape, records.dt_s) for shape in shapes])

    corrected = np.empty_like(records.acceleration_m_s2)
    for row, acceleration in enumerate(records.acceleration_m_s2):
        coefficients = np.linalg.solve(final_state_of_shapes, _final_state(acceleration, records.dt_s))
        corrected[row] = acceleration - coefficients @ shapes
    return replace(records, acceleration_m_s2=corrected)


def _final_state(acceleration: Floats, dt_s: float) -> Floats:
    """The last velocity and displacement. They are small differences of large sums, so double precision is used."""
    velocity = cumulative_trapezoid(acceleration.astype(float), dx=dt_s, initial=0)
    return np.array([velocity[-1], trapezoid(velocity, dx=dt_s)])
