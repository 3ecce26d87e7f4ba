"""Records from lognormal Fourier amplitudes and logistic phase derivatives (Wang 2020 section 2.2)."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr, ndtri

from riskdash.inputs import Stream, generator
from riskdash.motions import published
from riskdash.motions.population import Bands, Records
from riskdash.motions.shaking import ALL_ROWS, Draws, Rows, allocate, gather
from riskdash.motions.synthesis_kernel import band_power, fill_spectrum
from riskdash.support.arrays import LANES, Floats, Integers, Lanes2D, aligned_zeros
from riskdash.support.cache import cached_property
from riskdash.support.errors import InputError

# Amplitudes are drawn at this many log-spaced nodes, and are linear between them.
NODES = 208
LOWEST_HZ = 0.04
PHASE_CORRELATION_HZ = 0.05
# D5-95 of a logistic group delay, over its scale.
DURATION_PER_SCALE = 2 * np.log(19)
# Where the motion peaks, as a fraction of the record. The longer end lets the structure ring down.
CENTRE = 0.46
MAX_STEPS = 500_000
# A record is this many times D5-95 long, and some seconds more. Then under 0.03% of its energy wraps round.
_LENGTH_PER_DURATION = 3.1
_SPARE_S = 6
# Lengths are multiples of this, so that few different ones are transformed.
_LENGTH_STEP = 256
# Each end is tapered over this part of the record.
_TAPERED_PARTS = 40
# Strata of a record's strength are equally likely under this normal law, which favours strong records.
_TAIL_MEAN = 1.0
_TAIL_DEVIATION = 1.4
# The power of a typical accelerogram is flat up to about here.
_TYPICAL_CORNER_HZ = 5
# How many amplitude fields are kept. It is prime, so that they do not repeat in step with any other cycle.
_BANK_SIZE = 16_381
# The part of a block's stream that gives its phases.
PHASES = 1


def node_frequencies(highest_hz: float) -> Floats:
    """The frequencies at which amplitudes are drawn."""
    return np.geomspace(LOWEST_HZ, highest_hz, NODES)


@lru_cache(maxsize=16)
def correlation_root(correlation: str, highest_hz: float, smoothing: float = 0) -> Floats:
    """The symmetric root of the nodes' correlation, so that one noise gives alike fields for alike settings.

    With `smoothing`, it gives those fields under a Gaussian filter of that many nodes, at unit variance again.
    """
    if smoothing:
        root = gaussian_filter1d(correlation_root(correlation, highest_hz), smoothing, axis=0)
        return root / np.linalg.norm(root, axis=1, keepdims=True)
    if correlation == "none":
        return np.eye(NODES, dtype=np.float32)
    if correlation == "full":
        return np.full((NODES, NODES), NODES**-0.5, np.float32)
    values, vectors = np.linalg.eigh(published.correlation(node_frequencies(highest_hz)))
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return (root / np.linalg.norm(root, axis=1, keepdims=True)).astype(np.float32)


def common_direction(root: Floats) -> Floats:
    """The unit vector of white noise that most strengthens all the nodes together."""
    direction = root.T @ np.ones(NODES)
    return (direction / np.linalg.norm(direction)).astype(np.float32)


def stretched_sigma(common_gain: Floats, common_shape: Floats) -> Floats:
    """The standard deviation of a standard field whose common part is raised by each gain: gains x frequencies."""
    return np.sqrt(1 + np.outer((1 + common_gain) ** 2 - 1, common_shape**2))


@lru_cache(maxsize=2)
def _field_bank(seed: int, correlation: str, highest_hz: float, smoothing: float) -> tuple[Floats, Floats]:
    """White noise in mirrored pairs, and the correlated fields that it gives. Each is fields x nodes."""
    noise = generator(seed, Stream.SHARED).standard_normal((_BANK_SIZE, NODES), np.float32)
    noise[1::2] = -noise[:-1:2]
    return noise, noise @ correlation_root(correlation, highest_hz, smoothing).T


@lru_cache(maxsize=64)
def _frequency_grid(npts: int, dt_s: float, highest_hz: float) -> tuple[int, Floats]:
    length_s = npts * dt_s
    first = math.ceil(LOWEST_HZ * length_s)
    last = min(int(highest_hz * length_s), npts // 2 - 1)
    frequency_hz = np.arange(first, last + 1) / length_s
    # Just short of the last node, so that every frequency has a node above it.
    return first, np.interp(frequency_hz, node_frequencies(highest_hz), np.arange(NODES)).clip(max=NODES - 1.001)


def stratified_normals(counts: Integers, rng: np.random.Generator, favour_tail: bool) -> tuple[Floats, Floats]:
    """A standard normal value in each of `counts` strata for every scenario, and the strata's exact probabilities."""
    size = np.repeat(counts, counts)
    rank = np.arange(len(size)) - np.repeat(np.cumsum(counts) - counts, counts)
    low = rank / size
    high = (rank + 1) / size
    if favour_tail:
        low = ndtr(_TAIL_MEAN + _TAIL_DEVIATION * ndtri(low))
        high = ndtr(_TAIL_MEAN + _TAIL_DEVIATION * ndtri(high))
    inside = np.clip(low + rng.random(len(size)) * (high - low), 1e-15, 1 - 1e-15)
    return ndtri(inside), high - low


@dataclass(frozen=True)
class SpectralDraws(Draws):
    """Each record's amplitude field is white noise, but for its component along one direction, which is stratified."""

    strength: Floats  # that component, a standard normal value
    direction: Floats  # a unit vector over the nodes
    amplitude_stream: Stream
    phase_stream: Stream
    paired: bool = False  # half of each block mirrors the other's amplitude field, which steadies a population's mean

    def strengths(self) -> Floats:
        return self.strength

    def with_phases_of(self, other: "SpectralDraws") -> "SpectralDraws":
        return replace(self, phase_stream=other.phase_stream)


@dataclass(frozen=True)
class Simulator:
    """The `Shaking` of a Fourier model."""

    smoothing: ClassVar[float] = 0  # of the amplitude fields, as `correlation_root` takes it

    seed: int
    dt_s: float
    correlation: str
    population_size: int
    nodes_hz: Floats
    median_m_s: Floats  # scenarios x nodes
    sigma: Floats  # of its log
    durations_s: Floats
    # For each scenario: the part of the scatter that all frequencies share is 1 + this times what `correlation` gives.
    common_gain: Floats

    @property
    def _root(self) -> Floats:
        return correlation_root(self.correlation, float(self.nodes_hz[-1]), self.smoothing)

    @cached_property
    def _common(self) -> Floats:
        return common_direction(self._root)

    @cached_property
    def _field_sigma(self) -> Floats:
        """What each scenario's fields are multiplied by, once their common part is raised."""
        return (self.sigma / stretched_sigma(self.common_gain, self._root @ self._common)).astype(np.float32)

    def npts(self, draws: SpectralDraws, rows: Rows = ALL_ROWS) -> int:
        longest_s = self.durations_s[draws.scenario[rows]].max()
        # The least length lets the phases decorrelate within one step of frequency.
        return self.steps_in(max(_LENGTH_PER_DURATION * longest_s + _SPARE_S, 1 / PHASE_CORRELATION_HZ))

    def steps_in(self, seconds: float) -> int:
        """A number of steps that is quick to transform, and lasts at least this long."""
        npts = _LENGTH_STEP * fft.next_fast_len(math.ceil(seconds / self.dt_s / _LENGTH_STEP), real=True)
        if npts > MAX_STEPS:
            raise InputError("motion.dt_s", f"gives records of {npts:,} steps; the limit is {MAX_STEPS:,}")
        return npts

    def _node_gains(self, bands: Bands) -> Floats:
        return bands(self.nodes_hz) * 2 * np.gradient(self.nodes_hz)

    def _power_gains(self, bands: Bands) -> Floats:
        """Between two nodes that are not quite alike, a straight line holds a little less power than they do."""
        with_neighbour = np.sum(self._root * np.roll(self._root, 1, axis=0), axis=1)
        with_neighbour[0] = with_neighbour[1]
        return self._node_gains(bands) * (2 + np.exp(-(self._field_sigma[0] ** 2) * (1 - with_neighbour))) / 3

    def _direction(self, tail: Bands | None) -> Floats:
        """The direction of the noise that most strengthens these bands, or with none the whole spectrum."""
        if not tail:
            return self._common
        # Weighted by a fixed spectral shape, not the study's, so that a sweep keeps its random numbers.
        gains = self._node_gains(tail) / (1 + (self.nodes_hz / _TYPICAL_CORNER_HZ) ** 2)
        emphasis = (gains / gains.sum(axis=1, keepdims=True)).sum(axis=0)
        direction = self._root.T @ emphasis
        return (direction / np.linalg.norm(direction)).astype(np.float32)

    def draw(self, counts: Integers, stream: Stream, tail: Bands | None = None) -> SpectralDraws:
        # Scenarios go by duration, so that the records of a block are about as long as each other.
        order = np.argsort(self.durations_s, kind="stable")
        rng = generator(self.seed, stream)
        strength, weight = stratified_normals(counts[order], rng, favour_tail=tail is not None)
        scenario = np.repeat(order, counts[order])
        # Shuffled within each scenario, so that the first few records are a fair sample.
        place_in_order = np.repeat(np.arange(len(order)), counts[order])
        shuffled = np.argsort(place_in_order + rng.random(len(scenario)), kind="stable")
        return SpectralDraws(scenario, weight[shuffled], strength[shuffled], self._direction(tail), stream, stream)

    def shortest_first(self, draws: SpectralDraws) -> SpectralDraws:
        return draws

    def population(self, shares: Floats) -> Records:
        counts = allocate(shares, self.population_size, least=0)
        draws = replace(self.draw(counts, Stream.POPULATION), paired=True)
        return gather(self, draws, draws.weight * counts[draws.scenario])

    def representative(self) -> "Simulator":
        return self

    def at_median_durations(self) -> "Simulator":
        return self

    def node_amplitudes(self, draws: SpectralDraws, block: int) -> Floats:
        """Nodes x lanes, as the discrete transform wants them."""
        rows = draws.lanes(block)
        scenario = draws.scenario[rows]
        noise = generator(self.seed, draws.amplitude_stream, block).standard_normal((NODES, LANES), np.float32)
        if draws.paired:
            noise[:, 1::2] = -noise[:, ::2]
        noise += np.outer(draws.direction, draws.strength[rows].astype(np.float32) - draws.direction @ noise)
        common_gain = self.common_gain[scenario].astype(np.float32)
        if common_gain.any():
            noise += np.outer(self._common, common_gain * (self._common @ noise))
        amplitudes = self.median_m_s[scenario].T * np.exp(self._field_sigma[scenario].T * (self._root @ noise))
        return np.ascontiguousarray(amplitudes / np.float32(self.dt_s))

    def frequency_grid(self, npts: int) -> tuple[int, Floats]:
        """The first frequency of a record's transform that is filled, and where each lies among the nodes."""
        return _frequency_grid(npts, self.dt_s, float(self.nodes_hz[-1]))

    def block(self, draws: SpectralDraws, block: int, npts: int) -> Lanes2D:
        length_s = npts * self.dt_s
        first, position = self.frequency_grid(npts)
        rng = generator(self.seed, draws.phase_stream, block, PHASES)
        first_delays = rng.standard_normal(LANES)
        first_phases = rng.random(LANES)
        delay_scales = self.durations_s[draws.scenario[draws.lanes(block)]] / DURATION_PER_SCALE / length_s
        lanes = aligned_zeros(3, LANES)
        lanes[:] = first_delays, first_phases, delay_scales
        innovations = rng.standard_normal((len(position), LANES), np.float32)
        memory = math.exp(-1 / (length_s * PHASE_CORRELATION_HZ))

        spectrum = aligned_zeros(npts // 2 + 1, 2 * LANES)
        amplitudes = self.node_amplitudes(draws, block)
        fill_spectrum(amplitudes, position, innovations, memory, CENTRE, lanes.ravel(), spectrum[first:])
        return _tapered(fft.irfft(spectrum.view(np.complex64), npts, axis=0))

    def amplitudes(self, draws: SpectralDraws, bands: Bands) -> Floats:
        noise, fields = _field_bank(self.seed, self.correlation, float(self.nodes_hz[-1]), self.smoothing)
        gains = self._power_gains(bands).astype(np.float32)
        # Each field is moved along the direction, from where its own noise put it to the strength drawn.
        shift = draws.strength - np.resize(noise @ draws.direction, len(draws))
        common = np.resize(noise @ self._common, len(draws)) + shift * (draws.direction @ self._common)
        moves = np.column_stack([shift, self.common_gain[draws.scenario] * common]).astype(np.float32)
        shapes = np.array([self._root @ draws.direction, self._root @ self._common])
        power = np.empty((len(draws), len(gains)))
        scratch = aligned_zeros(NODES)
        band_power(self.median_m_s, self._field_sigma, draws.scenario, fields, moves, shapes, gains, scratch, power)
        return np.sqrt(power)

    def rms_amplitudes(self, bands: Bands) -> Floats:
        rms_m_s = self.median_m_s * np.exp(self.sigma.astype(float) ** 2)
        return np.sqrt(rms_m_s**2 @ self._power_gains(bands).T)


@lru_cache(maxsize=64)
def _ramp(steps: int) -> Lanes2D:
    rising = np.sin(np.linspace(0, np.pi / 2, steps, dtype=np.float32)) ** 2
    return np.repeat(rising[:, None], LANES, axis=1)


def _tapered(records: Lanes2D) -> Lanes2D:
    """The delay's tails leave a few percent of the peak at the ends. A record should start and stop at zero."""
    ramp = _ramp(len(records) // _TAPERED_PARTS)
    records[: len(ramp)] *= ramp
    records[-len(ramp) :] *= ramp[::-1]
    return records
