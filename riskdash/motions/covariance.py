"""The covariance of synthesised records, from their model and not from a sample of them.

A record is a carrier, of unit Fourier amplitude and random group delay, passed through a filter h that holds its
amplitudes. The delay is stationary in frequency, so the carrier is white noise under an envelope q. Then

    C(t, t') = E ∫ q(s) h(t - s) h(t' - s) ds

over the amplitudes and the duration. Where h is short beside q, that is q((t + t') / 2) R(t - t'), with R the inverse
transform of the mean squared amplitude. The calibrated model's h is not short: it disperses, and it rings.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import map_coordinates
from scipy.signal import lfilter
from scipy.special import log_ndtr

from riskdash.inputs import Stream, generator
from riskdash.motions.baseline import LEAD_IN_S
from riskdash.motions.delays import EARLIEST_Z, LATEST_Z, dispersive_phases, minimum_phase
from riskdash.motions.shaped import DELAY_CORRELATION, ShapedSimulator
from riskdash.motions.synthesis import CENTRE, DURATION_PER_SCALE, NODES, PHASE_CORRELATION_HZ, Simulator
from riskdash.motions.timing import DURATION_CUT
from riskdash.support.arrays import TINY, TINY_SINGLE, Floats
from riskdash.support.parallel import parallel_map

# Fourier amplitudes at the nodes, as fields x nodes -> the size that each field's record is divided by
Sizes = Callable[[Floats], Floats]

# The mean spectrum is taken over this many amplitude fields, and the filter at each duration over some of them.
_FIELDS = 8192
_FILTERS = 128
_MAX_FILTER_VALUES = 8_000_000  # very long records get fewer filters, so that these fit in memory
# Points of the Gauss-Legendre rule over a record's duration.
_DURATIONS = 8
# The envelope is the mean over this many paths of the delay, each of this many steps of frequency.
_PATHS = 32
_PATH_STEPS = 16_384
_SETTLING_STEPS = 2048  # before those, for the delay to forget its start
_TIME_CELLS = 1024
# Products of a filter with itself are made for this many instants at once. A record's length is a multiple of it.
_STRETCH_OF_TIME = 256


@dataclass(frozen=True)
class Covariance:
    """C(t, t + lag) of a process, for short lags. It is smooth in t, so that is kept on a coarser grid."""

    cell_s: float
    dt_s: float
    by_time_and_lag: Floats  # a row every `cell_s` from time 0, and a column every `dt_s` from lag 0

    def correlation(self, first: int, count: int) -> Floats:
        """The correlation between `count` successive samples of a record, from sample `first` on."""
        rows, columns = first + np.indices((count, count))
        places = [np.minimum(rows, columns) * self.dt_s / self.cell_s, np.abs(rows - columns)]
        covariance = map_coordinates(self.by_time_and_lag, places, order=1, mode="nearest")
        deviation = np.sqrt(np.maximum(np.diag(covariance), TINY))
        return np.clip(covariance / np.outer(deviation, deviation), -1, 1)


def covariance_of(simulator: Simulator, npts: int, lags: int, sizes: Sizes | None = None) -> Covariance:
    """The covariance of a simulator's first scenario, but for the tapers, which leave its correlation as it is.

    Parameters
    ----------
    simulator : Simulator
    npts : int
        The length of the records.
    lags : int
        The most samples that a correlation will be asked for.
    sizes : callable, optional
        With it, the covariance is that of the records after each is divided by its size.

    Returns
    -------
    Covariance
    """
    fields, mean_square = _amplitude_fields(simulator, sizes)
    stretches, probabilities = _stretches(simulator)
    envelope = _carrier_envelope(simulator, npts)
    cell = _cell_samples(npts)
    count = min(_FILTERS, _MAX_FILTER_VALUES // npts)

    def at_duration(index: int) -> Floats:
        amplitudes = fields[index * count : (index + 1) * count]
        gains = np.sqrt(mean_square / np.mean(amplitudes**2, axis=0))
        filters = _filters(simulator, npts, amplitudes, gains, stretches[index])
        products = _lagged_products(filters, lags, cell)
        arrivals = envelope.in_cells(stretches[index], npts * simulator.dt_s, len(products))
        return fft.irfft(fft.rfft(products, axis=0) * fft.rfft(arrivals)[:, None], len(products), axis=0)

    by_duration = parallel_map(at_duration, range(len(stretches)), "Finding the covariance")
    return Covariance(cell * simulator.dt_s, simulator.dt_s, np.tensordot(probabilities, by_duration, 1) / cell)


def _cell_samples(npts: int) -> int:
    """The samples in a cell of time: a power of two that divides a stretch."""
    return min(_STRETCH_OF_TIME, 2 ** max(int(math.log2(npts / _TIME_CELLS)), 0))


def _stretches(simulator: Simulator) -> tuple[Floats, Floats]:
    """Factors on the median record's delays, and their probabilities. In the papers' synthesis all are 1."""
    points, weights = np.polynomial.legendre.leggauss(_DURATIONS)
    z = DURATION_CUT * points
    weights = weights * np.exp(-(z**2) / 2)
    sigma = simulator.timing.stretch_sigma[0] if isinstance(simulator, ShapedSimulator) else 0
    return np.exp(sigma * z), weights / weights.sum()


def _amplitude_fields(simulator: Simulator, sizes: Sizes | None) -> tuple[Floats, Floats]:
    """Fourier amplitudes in m/s, as fields x nodes, and their mean square at each node.

    The fields are all given the same energy. A filter's shape does not depend on its strength, and a few strong ones
    would otherwise make up the whole of their mean.
    """
    draws = simulator.draw(np.array([_FIELDS]), Stream.COVARIANCE)
    fields = np.hstack([simulator.node_amplitudes(draws, block) for block in draws.blocks]).T
    fields = np.maximum(fields, TINY_SINGLE).astype(float) * simulator.dt_s
    if sizes is None:
        mean_square = simulator.median_m_s[0].astype(float) ** 2 * np.exp(2 * simulator.sigma[0].astype(float) ** 2)
    else:
        mean_square = np.mean((fields / sizes(fields)[:, None]) ** 2, axis=0)
    energies = fields**2 @ np.gradient(simulator.nodes_hz)
    return fields / np.sqrt(energies)[:, None], mean_square


def _filters(simulator: Simulator, npts: int, amplitudes: Floats, gains: Floats, stretch: float) -> Floats:
    """Impulse responses, as filters x time. Their phases come from `amplitudes`, and their sizes also from `gains`."""
    nodes_hz = simulator.nodes_hz
    turns = np.zeros_like(amplitudes)
    if isinstance(simulator, ShapedSimulator):
        turns += np.log(amplitudes) @ minimum_phase(NODES, math.log(nodes_hz[1] / nodes_hz[0])).T
        turns += dispersive_phases(amplitudes.T, nodes_hz, stretch * simulator.timing.delays.dispersion_s[:1]).T

    first, position = simulator.frequency_grid(npts)
    below = position.astype(int)
    fraction = (position - below).astype(np.float32)

    def between_nodes(values: Floats) -> Floats:
        values = values.astype(np.float32)
        return values[:, below] + fraction * np.diff(values)[:, below]

    size = between_nodes(amplitudes * gains / simulator.dt_s)
    angle = between_nodes(2 * np.pi * turns)
    spectra = np.zeros((len(amplitudes), npts // 2 + 1), np.complex64)
    spectra.real[:, first : first + len(position)] = size * np.cos(angle)
    spectra.imag[:, first : first + len(position)] = size * np.sin(angle)
    return fft.irfft(spectra, npts)


def _lagged_products(filters: Floats, lags: int, cell: int) -> Floats:
    """The mean of h(t) h(t + lag) over the filters, summed over each cell of t: cells x lags."""
    # Cell 0 is centred on time 0.
    wrapped = np.pad(filters, ((0, 0), (cell // 2, lags)), mode="wrap")
    instants = np.arange(_STRETCH_OF_TIME)[:, None]
    sums = []
    for start in range(0, filters.shape[1], _STRETCH_OF_TIME):
        end = start + _STRETCH_OF_TIME
        products = wrapped[:, start:end].T @ wrapped[:, start : end + lags]
        by_lag = products[instants, instants + np.arange(lags)]
        sums.append(by_lag.reshape(-1, cell, lags).sum(axis=1, dtype=float))
    return np.vstack(sums) / len(filters)


@dataclass(frozen=True)
class _Envelope:
    """How the carrier's energy builds up. A longer record has the same curve, stretched about `origin_s`."""

    origin_s: float
    since_origin_s: Floats
    arrived: Floats  # from 0 to 1

    def in_cells(self, stretch: float, length_s: float, cells: int) -> Floats:
        """The share of the energy in each cell. A record is periodic, so what falls outside it wraps round."""
        edges_s = (np.arange(cells + 1) - 0.5) * length_s / cells - self.origin_s
        turns_s = length_s * np.arange(-2, 3)[:, None]
        return np.diff(np.interp((edges_s + turns_s) / stretch, self.since_origin_s, self.arrived)).sum(axis=0)


def _carrier_envelope(simulator: Simulator, npts: int) -> _Envelope:
    """q is near the density of the delay. It is blurred, because the delay changes from one frequency to the next."""
    length_s = npts * simulator.dt_s
    duration_s = simulator.durations_s[0]
    noise = generator(simulator.seed, Stream.COVARIANCE, 0, 0).standard_normal((_PATHS, _SETTLING_STEPS + _PATH_STEPS))
    if isinstance(simulator, ShapedSimulator):
        delays = simulator.timing.delays
        memory = math.exp(-duration_s / (DELAY_CORRELATION * length_s))
        rough = lfilter([math.sqrt(1 - memory**2)], [1, -memory], noise)
        z = lfilter([(1 - memory**2) / math.sqrt(1 + memory**2)], [1, -memory], rough).clip(EARLIEST_Z, LATEST_Z)
        delays_s = delays.scale_s[0] * np.exp(delays.skew[0] * z) - delays.earliest_s[0]
        origin_s = LEAD_IN_S
        start_s = -length_s / 4
    else:
        memory = math.exp(-1 / (length_s * PHASE_CORRELATION_HZ))
        z = lfilter([math.sqrt(1 - memory**2)], [1, -memory], noise)
        delays_s = duration_s / DURATION_PER_SCALE * (log_ndtr(z) - log_ndtr(-z))
        origin_s = CENTRE * length_s
        start_s = -origin_s

    turns = np.cumsum(delays_s[:, _SETTLING_STEPS:] - start_s, axis=1) / length_s
    carriers = fft.ifft(np.exp(-2j * np.pi * turns) * np.hanning(_PATH_STEPS))
    arrived = np.cumsum(np.mean(np.abs(carriers) ** 2, axis=0))
    since_origin_s = start_s + (np.arange(_PATH_STEPS) + 0.5) * length_s / _PATH_STEPS
    return _Envelope(origin_s, since_origin_s, arrived / arrived[-1])
