"""Peaks of the solved expansion: the Galerkin coefficients, evaluated at samples of the chaos variables."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy import fft

from riskdash.chaos.process import Expansion
from riskdash.inputs import Stream, generator
from riskdash.inputs.streams import normal_points
from riskdash.solvers.galerkin import equations as galerkin
from riskdash.solvers.galerkin.equations import MaterialChaos
from riskdash.solvers.integration import too_stiff
from riskdash.structures.chain import Chain
from riskdash.support.arrays import BARE_KERNEL, Array

MAX_STEPS = 1_000_000
_MAX_LOAD_VALUES = 1e8
# How many materials there are among this many samples or more. Each is shared by a group of them.
_MATERIALS_BY_SAMPLES = {0: 8, 256: 16, 1024: 64}
# The time step follows the frequency below which a band has this share of its power, with this many cycles a step.
_RESOLVED_POWER = 0.99
_CYCLES_PER_STEP = 0.3
# A peak between two instants is missed by (omega dt)² / 24 on average, which is 1% at this omega dt.
_RADIANS_BETWEEN_PEAK_LOOKS = 0.5
# The coefficients are smoother than one record's response, and may take this many of its time steps at once.
_DIRECT_STEPS_PER_STEP = 3
# Peaks are looked for between these shares of the load's energy, and while the chain rings down after.
_STRONG_PART = np.array([0.003, 0.997])
# The law is linearised anew this often in the first period, at least every so many seconds, and at every step if the
# mean, which oscillates, has more than this share of the energy.
_REFRESHES_PER_PERIOD = 8
_LONGEST_REFRESH_S = 0.25
_LARGE_MEAN_SHARE = 0.1
# The collapsed coefficients are made about this many at a time, so that they stay in the processor's cache.
_CACHED_VALUES = 150_000
_MIN_ROWS = 64


def _standardised(points: Array) -> Array:
    """So few points are brought to the exact mean and variance, and, if there are enough, to no correlation."""
    points = points - points.mean(axis=0)
    if len(points) < 2 * points.shape[1]:
        return points / points.std(axis=0)
    values, vectors = np.linalg.eigh(points.T @ points / len(points))
    return points @ (vectors / np.sqrt(values)) @ vectors.T


@dataclass(frozen=True)
class Points:
    """Samples of the chaos variables, in groups that share one material, so that it is collapsed once for each."""

    material: Array  # groups x variables
    motion: Array  # groups x columns x members; column 0 is the constant 1

    @classmethod
    def draw(cls, seed: int, count: int, material_dimension: int, columns: int) -> "Points":
        """At least `count` samples."""
        groups = max(materials for least, materials in _MATERIALS_BY_SAMPLES.items() if count >= least)
        if material_dimension == 0:
            groups = 1
        members = math.ceil(count / groups)
        # Column by column, so that the leading modes keep their values when the dimension changes.
        motion = generator(seed, Stream.SURROGATE_MOTION).standard_normal((columns, groups, members), np.float32)
        motion[0] = 1
        material = _standardised(normal_points(groups, material_dimension, generator(seed, Stream.SURROGATE_MATERIAL)))
        return cls(material, np.ascontiguousarray(motion.swapaxes(0, 1)))

    def __len__(self) -> int:
        return self.motion.shape[0] * self.motion.shape[2]

    @property
    def flat_motion(self) -> Array:
        """Samples x columns. Neighbours differ in material, so that any first few are a fair sample."""
        return self.motion.transpose(2, 0, 1).reshape(len(self), -1)


@dataclass(frozen=True)
class Loading:
    """An expansion on the time grid that a chain needs."""

    loads: Array  # columns x steps
    dt: float
    stride: int  # between the steps at which peaks are looked for
    window: tuple[int, int]  # outside it the response is too weak to peak
    refresh: int  # between the steps at which the law is linearised anew

    @classmethod
    def build(cls, chain: Chain, material: MaterialChaos, expansion: Expansion, record_dt_s: float) -> "Loading":
        frequency = expansion.frequencies_hz
        # Records are straight between their samples, which takes a little from their high frequencies.
        gain = np.sinc(frequency * record_dt_s) ** 2
        power = chain.bands(frequency) * (np.abs(expansion.spectra) ** 2).sum(axis=0) * gain**2 + 1e-300
        power /= power.sum(axis=1, keepdims=True)
        highest_hz = max(frequency[np.argmax(np.cumsum(band) >= _RESOLVED_POWER)] for band in power)
        rms_omega = 2 * np.pi * math.sqrt(np.max(power @ frequency**2))
        between_looks_s = _RADIANS_BETWEEN_PEAK_LOOKS / rms_omega
        dt = min(
            between_looks_s,
            _CYCLES_PER_STEP / max(highest_hz, frequency[1]),
            _DIRECT_STEPS_PER_STEP * chain.step_s,
            galerkin.stable_step(chain, material),
        )
        fewest_steps = expansion.length_s / dt
        if fewest_steps > MAX_STEPS or fewest_steps * len(expansion.spectra) > _MAX_LOAD_VALUES:
            raise too_stiff(chain)
        steps = 2 * fft.next_fast_len(math.ceil(fewest_steps / 2), real=True)
        dt = expansion.length_s / steps
        loads = expansion.sampled(steps, gain)

        energy = np.cumsum(np.einsum("ms,ms->s", loads, loads), dtype=float)
        start, end = np.searchsorted(energy, _STRONG_PART * energy[-1])
        decay_per_s = max(chain.modes.damping[0] * chain.modes.omega[0], 1e-9)
        ring_down_s = max(2 * chain.periods_s[0], 0.5 / decay_per_s)
        window = (int(start), min(int(end + ring_down_s / dt) + 1, steps))

        refresh = max(int(min(chain.periods_s[0] / _REFRESHES_PER_PERIOD, _LONGEST_REFRESH_S) / dt), 1)
        if np.sum(loads[0] ** 2) > _LARGE_MEAN_SHARE * energy[-1]:
            refresh = 1
        return cls(loads, dt, max(int(between_looks_s / dt), 1), window, refresh)


def channels_of(chain: Chain) -> list[tuple[str, int]]:
    return [(demand.quantity, int(element)) for demand in chain.demands for element in demand.elements]


def by_demand(chain: Chain, channels: Array) -> list[Array]:
    """Split samples x channels, and scale each part to its demand."""
    parts = np.split(channels, np.cumsum([len(demand.elements) for demand in chain.demands])[:-1], axis=1)
    return [part * demand.scale.astype(np.float32) for part, demand in zip(parts, chain.demands, strict=True)]


@njit(**BARE_KERNEL)
def _keep_peaks(values: Array, first: int, peaks: Array) -> None:
    """`values` is groups x rows x members, where the rows run through the channels again and again from `first`."""
    for group in range(len(values)):
        for row in range(values.shape[1]):
            new, peak = values[group, row], peaks[group, (first + row) % peaks.shape[1]]
            for i in range(len(new)):
                peak[i] = peak[i] if peak[i] >= abs(new[i]) else abs(new[i])


def surrogate_peaks(
    chain: Chain, material: MaterialChaos, loading: Loading, scale: float, points: Points
) -> list[Array]:
    """Solve for the loads times `scale`. Each demand's peaks, as samples x places."""
    channels = channels_of(chain)
    groups, columns, members = points.motion.shape
    terms = material.basis(points.material).astype(np.float32)
    peaks = np.zeros((groups, len(channels), members), np.float32)
    chunk = max(_CACHED_VALUES // (groups * columns), _MIN_ROWS)
    loads = loading.loads * np.float32(scale)
    for _, block in galerkin.coefficient_blocks(
        chain, material, loads, loading.dt, channels, loading.stride, loading.window, loading.refresh
    ):
        rows = block.reshape(-1, *block.shape[2:])[:, : terms.shape[1], :columns]
        for first in range(0, len(rows), chunk):
            collapsed = np.matmul(terms, rows[first : first + chunk]).swapaxes(0, 1)
            _keep_peaks(np.matmul(collapsed, points.motion), first, peaks)
    return by_demand(chain, peaks.transpose(2, 0, 1).reshape(len(points), -1))
