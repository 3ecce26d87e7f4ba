"""The inner loops of synthesis. Polynomials stand in for exp, sin and the logistic map, so that they vectorise."""

from typing import Any

import numpy as np
from numba import njit
from scipy.special import log_ndtr

from riskdash.motions.delays import EARLIEST_Z, LATEST_Z
from riskdash.support.arrays import BARE_KERNEL, LANES, Array

f32: Any = np.float32
_LIMIT = 5.5
# Where each row of lanes starts, in the state of `fill_skewed_spectrum`. Delays are fractions of the record's length.
LANE_ROWS = 9
(
    ROUGH,  # white noise, filtered once
    SMOOTH,  # filtered twice: the standard normal value behind the delay
    PHASE,  # in turns
    MEMORY,  # of both filters, from one frequency to the next
    ROUGH_GAIN,
    SMOOTH_GAIN,
    SKEW,
    SCALE,
    OFFSET,
) = range(0, LANE_ROWS * LANES, LANES)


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
def fill_skewed_spectrum(
    amplitude: Array, node_phase: Array, position: Array, noise: Array, lanes: Array, out: Array
) -> None:
    """As `fill_spectrum`, with a lognormal group delay. `node_phase` is added to it: nodes x lanes, in turns."""
    for k in range(len(position)):
        node = int(position[k])
        fraction = f32(position[k] - node)
        low, high = amplitude[node], amplitude[node + 1]
        low_phase, high_phase = node_phase[node], node_phase[node + 1]
        innovation = noise[k]
        row = out[k]
        for i in range(LANES):
            rough = lanes[MEMORY + i] * lanes[ROUGH + i] + lanes[ROUGH_GAIN + i] * innovation[i]
            z = lanes[MEMORY + i] * lanes[SMOOTH + i] + lanes[SMOOTH_GAIN + i] * rough
            lanes[ROUGH + i] = rough
            lanes[SMOOTH + i] = z

            z = min(max(z, f32(EARLIEST_Z)), f32(LATEST_Z))
            delay = lanes[OFFSET + i] + lanes[SCALE + i] * exponential(lanes[SKEW + i] * z)
            turns = lanes[PHASE + i] - delay  # Wang 2020 eq. 15
            turns -= np.rint(turns)
            lanes[PHASE + i] = turns

            turns += low_phase[i] + fraction * (high_phase[i] - low_phase[i])
            cos, sin = phasor(turns - np.rint(turns))
            size = low[i] + fraction * (high[i] - low[i])
            row[2 * i] = size * cos
            row[2 * i + 1] = size * sin


@njit(**BARE_KERNEL)
def band_power(
    median: Array,
    sigma: Array,
    scenario: Array,
    fields: Array,
    moves: Array,
    shapes: Array,
    gains: Array,
    power: Array,
    out: Array,
) -> None:
    """Sum of gain x FAS² over the nodes, for each draw and band. `power` is scratch.

    Each draw takes the next of the `fields`, and adds to it the two `shapes` times its two `moves`.
    """
    first_shape, second_shape = shapes[0], shapes[1]
    for n in range(len(scenario)):
        centre, spread = median[scenario[n]], sigma[scenario[n]]
        field = fields[n % len(fields)]
        first_move, second_move = moves[n, 0], moves[n, 1]
        for j in range(len(power)):
            moved = field[j] + first_move * first_shape[j] + second_move * second_shape[j]
            size = centre[j] * exponential(spread[j] * moved)
            power[j] = size * size
        for band in range(len(gains)):
            total, gain = f32(0), gains[band]
            for j in range(len(power)):
                total += gain[j] * power[j]
            out[n, band] = total
