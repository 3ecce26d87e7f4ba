"""Response spectra and the usual intensity measures of records."""

import math

import numpy as np
from numba import njit
from scipy import fft
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import expm

from riskdash.motions.population import Records
from riskdash.motions.shaking import Draws, Shaking
from riskdash.support.arrays import GRAVITY, KERNEL, LANES, Array
from riskdash.support.parallel import parallel_map

MEASURES = {
    "pga": ("PGA", "m/s²"),
    "pgv": ("PGV", "m/s"),
    "arias": ("Arias intensity", "m/s"),
    "cav": ("CAV", "m/s"),
    "duration": ("Significant duration D5-95", "s"),
}


@njit(**KERNEL)
def _oscillator_peaks(ground: Array, step: Array, substeps: int) -> Array:
    """`ground` is time x records; `step` maps (u, v, load, change of load) to the next (u, v)."""
    count = ground.shape[1]
    u, v, peak = np.zeros(count), np.zeros(count), np.zeros(count)
    a, b, c, d = step[0]
    e, f, g, h = step[1]
    for k in range(len(ground) - 1):
        now, later = ground[k], ground[k + 1]
        for substep in range(substeps):
            for i in range(count):
                change = (np.float64(later[i]) - now[i]) / substeps
                load = now[i] + substep * change
                u[i], v[i] = a * u[i] + b * v[i] + c * load + d * change, e * u[i] + f * v[i] + g * load + h * change
                peak[i] = abs(u[i]) if abs(u[i]) > peak[i] else peak[i]
    return peak


def response_spectra(acceleration: Array, dt_s: float, periods_s: Array, damping: float = 0.05) -> Array:
    """Pseudo-acceleration as records x periods, exact for records that are linear between samples."""
    ground = [np.ascontiguousarray(acceleration[i : i + LANES].T) for i in range(0, len(acceleration), LANES)]

    def at(period: float) -> Array:
        if period < dt_s / 20:  # rigid
            return np.abs(acceleration).max(axis=1)
        # Enough points in a cycle that the peak between them is missed by little.
        substeps = min(math.ceil(20 * dt_s / period), 20)
        omega, dt = 2 * np.pi / period, dt_s / substeps
        system = np.array(
            [[0, dt, 0, 0], [-(omega**2) * dt, -2 * damping * omega * dt, -dt, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
        )
        step = np.ascontiguousarray(expm(system)[:2])
        return omega**2 * np.concatenate([_oscillator_peaks(block, step, substeps) for block in ground])

    return np.column_stack(parallel_map(at, list(periods_s)))


def spectra_of_plan(shaking: Shaking, draws: Draws, periods_s: Array) -> Array:
    """Sa in m/s² as records x periods. The records are made a block at a time, and dropped."""

    def of_block(block: int) -> Array:
        records = shaking.block(draws, block, shaking.npts(draws, draws.lanes(block)))
        return response_spectra(records.T, shaking.dt_s, periods_s)

    return np.vstack(parallel_map(of_block, draws.blocks, "Finding the records' response spectra"))[: len(draws)]


def oscillator_bands(periods_s: Array, frequency_hz: Array, damping: float = 0.05) -> Array:
    """The squared gain from the ground's acceleration to each oscillator's Sa, as periods x frequencies."""
    ratio = np.outer(periods_s, frequency_hz)
    return 1 / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)


def integrated(records: Records, times: int) -> Array:
    """Velocity (1) or displacement (2), by spectral division, which leaves no drift."""
    omega = 2j * np.pi * records.frequencies_hz
    factor = np.concatenate([[0], omega[1:] ** -float(times)]).astype(np.complex64)
    return fft.irfft(fft.rfft(records.acceleration_m_s2) * factor, records.acceleration_m_s2.shape[1])


def significant_durations(acceleration: Array, dt_s: float) -> Array:
    """D5-75 and D5-95 in s, as records x 2: the times from 5% of the Arias intensity to 75% and to 95% of it."""
    energy = cumulative_trapezoid(acceleration**2, axis=1, initial=0)
    start, strong_end, end = (np.argmax(energy >= share * energy[:, -1:], axis=1) for share in (0.05, 0.75, 0.95))
    return np.column_stack([strong_end - start, end - start]) * dt_s


def intensity_measures(records: Records) -> dict[str, Array]:
    acceleration, dt = records.acceleration_m_s2, records.dt_s
    energy = cumulative_trapezoid(acceleration**2, dx=dt, axis=1, initial=0)
    return {
        "pga": np.abs(acceleration).max(axis=1),
        "pgv": np.abs(integrated(records, 1)).max(axis=1),
        "arias": np.pi / (2 * GRAVITY) * energy[:, -1],
        "cav": np.abs(acceleration).sum(axis=1) * dt,
        "duration": significant_durations(acceleration, dt)[:, 1],
    }
