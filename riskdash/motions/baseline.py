"""The baseline correction that brings an exported record to rest.

A simulated record is one period of a Fourier series, so its velocity is not quite zero where it starts. A program
that integrates it from rest finds a displacement that drifts away. The correction is the usual straight line in
acceleration, tapered at both ends, whose two coefficients make the final velocity and displacement zero.
"""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid

from riskdash.motions.records import Records
from riskdash.support.arrays import Floats

# Each end is tapered over this share of the record. A longer taper needs a larger line, and changes Sa more.
_TAPERED_SHARE = 0.025


def ending_at_rest(records: Records) -> Records:
    """The records, each less the baseline that leaves it with no final velocity or displacement.

    Both are as the trapezoid rule gives them, from rest. The first and last samples do not change.

    Parameters
    ----------
    records : Records

    Returns
    -------
    Records, of the same length, precision and weights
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
