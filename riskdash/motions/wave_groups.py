"""Ding 2022's synthesis: narrow-band wave groups from nine random parameters."""

import math
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numba import njit
from scipy import fft
from scipy.special import gammaincinv, ndtri

from riskdash.support.arrays import KERNEL, Array

PARAMETERS = ("a0", "tau", "a", "b", "c", "d", "r_km", "omega", "zeta")
DT_S = 0.02
# The groups' spacing resolves the ripple of eq. 3, which repeats every 1.66 rad/s. Their envelope's main lobe is 41 s.
GROUP_PERIOD_S = 40.96
LEAD_S = 10.0  # before the first group
ATTENUATION_S_KM = 1e-5


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads((files("riskdash.motions") / "data" / "ding2022.toml").read_text("utf-8"))


def parameters_at(probabilities: Array, site_class: str, group: int) -> Array:
    """Rows of PARAMETERS at these marginal probabilities."""
    laws = _table()["group"][str(group)] | _table()["site"][site_class.removesuffix("0")]
    u = probabilities.clip(1e-9, 1 - 1e-9)
    mean, deviation = np.transpose([laws[name] for name in PARAMETERS[:-1]])
    shape, scale = laws["zeta"]
    return np.column_stack([np.exp(mean + deviation * ndtri(u[:, :-1])), scale * gammaincinv(shape, u[:, -1])])


def wave_groups(parameters: Array, omega: Array) -> tuple[Array, Array, Array]:
    """Amplitude (eq. 2), phase (eq. 3) and arrival time R / c (eq. 8), each records x groups."""
    a0, tau, a, b, c, d, r_km, omega_g, zeta = parameters.T[:, :, None]
    ratio = (omega / omega_g) ** 2
    site = np.sqrt((1 + 4 * zeta**2 * ratio) / ((1 - ratio) ** 2 + 4 * zeta**2 * ratio))
    amplitude = omega * a0 * np.exp(-ATTENUATION_S_KM * omega * r_km) / np.sqrt(omega**2 + tau**-2) * site
    # Held above zero for the log; about one parameter set in ten million would need it.
    inner = np.maximum(a * omega + 1000 * b + 0.1323 * np.sin(3.78 * omega) + c * np.cos(d * omega), 1e-3)
    # The arrival time, and not the velocity, which has a pole wherever this slope is zero. R is in metres here.
    slope = a + 0.5 * np.cos(3.78 * omega) - c * d * np.sin(d * omega)
    return amplitude, np.arctan(1 / (tau * omega)) - 1e3 * r_km * np.log(inner), 1e3 * r_km * slope / inner


@njit(**KERNEL)
def _add_groups(centre: Array, turn: Array, width: int, spectra: Array) -> None:
    """A group of eq. 6-7 is a box in frequency, 2 x `width` bins wide, whose phase turns at a steady rate."""
    for record in range(len(centre)):
        for group in range(centre.shape[1]):
            middle = (group + 1) * width
            step = turn[record, group]
            above = below = centre[record, group]
            spectra[record, middle] += above
            for k in range(1, width + 1):
                above *= step
                below *= step.conjugate()
                edge = 0.5 if k == width else 1.0
                spectra[record, middle + k] += edge * above
                spectra[record, middle - k] += edge * below


def record_length(window_s: float) -> tuple[int, int]:
    """Samples, and frequency bins to a group."""
    width = math.ceil((window_s + 2 * LEAD_S) / GROUP_PERIOD_S)
    return round(width * GROUP_PERIOD_S / DT_S), width


def synthesise(parameters: Array, window_s: float) -> Array:
    """Records x time, each scaled to a peak of 1. Time starts LEAD_S before the record's own first group."""
    npts, width = record_length(window_s)
    spacing = 2 * np.pi / GROUP_PERIOD_S
    omega = spacing * np.arange(1, npts // 2 // width)
    amplitude, phase, arrival = wave_groups(parameters, omega)
    start = arrival.min(axis=1, keepdims=True) - LEAD_S
    amplitude = np.where(arrival - start <= window_s + LEAD_S, amplitude, 0)
    amplitude /= np.maximum(amplitude.max(axis=1, keepdims=True), 1e-300)
    spectra = np.zeros((len(parameters), npts // 2 + 1), np.complex64)
    _add_groups(
        -amplitude * np.exp(1j * (phase + omega * start)),
        np.exp(-1j * spacing / width * (arrival - start)),
        width,
        spectra,
    )
    records = fft.irfft(spectra, npts)
    return records / np.maximum(np.abs(records).max(axis=1, keepdims=True), np.float32(1e-30))
