"""The inner loops of synthesis. Polynomials stand in for exp, sin and the logistic map, so that they vectorise."""

from typing import Any

import numpy as np
from numba import njit
from scipy.special import log_ndtr

from riskdash.arrays import BARE_KERNEL, LANES, Array

f32: Any = np.float32
_LIMIT = 5.5


def _fit_logistic() -> tuple[np.float32, ...]:
    """logit(Phi(z)) / z as a polynomial in z², good to 0.1% up to 5.5 deviations."""
    z = _LIMIT * np.sqrt((1 - np.cos(np.linspace(0.01, np.pi, 200))) / 2)
    return tuple(np.polyfit(z**2, (log_ndtr(z) - log_ndtr(-z)) / z, 5).astype(f32))


_LOGISTIC: Any = _fit_logistic()


@njit(inline="always", **BARE_KERNEL)
def to_logistic(z: float) -> float:
    z = f32(_LIMIT) if z > f32(_LIMIT) else f32(-_LIMIT) if z < f32(-_LIMIT) else z
    square, (a, b, c, d, e, f) = z * z, _LOGISTIC
    return z * (((((a * square + b) * square + c) * square + d) * square + e) * square + f)


@njit(inline="always", **BARE_KERNEL)
def phasor(turns: float) -> tuple[float, float]:
    """cos and sin of an angle within half a turn of zero: Taylor at a quarter of it, doubled twice."""
    x = f32(np.pi / 2) * turns
    q = x * x
    s = x * (f32(1) + q * (f32(-1 / 6) + q * (f32(1 / 120) + q * f32(-1 / 5040))))
    c = f32(1) + q * (f32(-1 / 2) + q * (f32(1 / 24) + q * (f32(-1 / 720) + q * f32(1 / 40320))))
    c, s = c * c - s * s, f32(2) * s * c
    return c * c - s * s, f32(2) * s * c


@njit(inline="always", **BARE_KERNEL)
def exponential(x: float) -> float:
    """Good to 0.1% for |x| < 16: Taylor at x / 32, squared five times."""
    x *= f32(1 / 32)
    y = f32(1) + x * (f32(1) + x * (f32(1 / 2) + x * (f32(1 / 6) + x * (f32(1 / 24) + x * f32(1 / 120)))))
    for _ in range(5):
        y *= y
    return y


@njit(**BARE_KERNEL)
def fill_spectrum(
    amplitude: Array, position: Array, noise: Array, memory: float, centre: float, lanes: Array, out: Array
) -> None:
    """Complex spectra, as frequencies x (real, imaginary) pairs of lanes.

    `amplitude` is nodes x lanes, and `position` places each frequency among the nodes. The rows of `lanes` are the
    Gaussian behind the group delay, the phase, and the delay's scale; delays are fractions of the record's length.
    """
    memory, fresh, centre = f32(memory), f32(np.sqrt(1 - memory**2)), f32(centre)
    for k in range(len(position)):
        node = int(position[k])
        fraction = f32(position[k] - node)
        low, high, innovation, row = amplitude[node], amplitude[node + 1], noise[k], out[k]
        for i in range(LANES):
            z = memory * lanes[i] + fresh * innovation[i]  # Wang 2020 eq. 18
            turns = lanes[LANES + i] - centre - lanes[2 * LANES + i] * to_logistic(z)  # eq. 15-16
            turns -= np.rint(turns)
            lanes[i], lanes[LANES + i] = z, turns
            cos, sin = phasor(turns)
            size = low[i] + fraction * (high[i] - low[i])
            row[2 * i], row[2 * i + 1] = size * cos, size * sin


@njit(**BARE_KERNEL)
def band_power(
    median: Array,
    sigma: Array,
    scenario: Array,
    fields: Array,
    level: Array,
    shape: Array,
    gains: Array,
    power: Array,
    out: Array,
) -> None:
    """Sum of gain x FAS² over the nodes, for each draw and band. `power` is scratch."""
    for n in range(len(scenario)):
        centre, spread, field, shift = median[scenario[n]], sigma[scenario[n]], fields[n % len(fields)], f32(level[n])
        for j in range(len(power)):
            size = centre[j] * exponential(spread[j] * (field[j] + shift * shape[j]))
            power[j] = size * size
        for band in range(len(gains)):
            total, gain = f32(0), gains[band]
            for j in range(len(power)):
                total += gain[j] * power[j]
            out[n, band] = total
