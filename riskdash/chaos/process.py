"""Karhunen-Loève expansions of a population of records: a(t) = mean + sum of mode(t) x standard normal."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import eigh
from scipy.ndimage import gaussian_filter1d

from riskdash.motions.population import Bands, Records, band_amplitudes, summed_power
from riskdash.support.arrays import Array

# Width in ln f over which the mixture's modes are given back the power that truncation took.
_SMOOTHING = 0.15


@dataclass(frozen=True)
class Expansion:
    spectra: Array  # complex, in m/s; row 0 is the mean and the others are the modes
    length_s: float
    captured: float  # the share of the variance, in the expansion's own norm, that the modes held

    @property
    def frequencies_hz(self) -> Array:
        return np.arange(self.spectra.shape[1]) / self.length_s

    def sampled(self, steps: int, gain: Array | float = 1.0) -> Array:
        """Rows as time series of any even number of steps."""
        return fft.irfft(self.spectra * np.float32(gain * steps / self.length_s), steps, axis=1)


def leading_combinations(features: Array, dimension: int) -> tuple[Array, float]:
    """Orthonormal combinations of the rows that hold most of their variance, and the share that they hold.

    Solved on the Gram matrix of the rows or of the columns, whichever is smaller.
    """
    by_rows = len(features) <= features.shape[1]
    scale = np.float32(max(np.abs(features).max(), 1e-30))
    features = features / scale
    gram = features @ features.T if by_rows else features.T @ features
    values, vectors = eigh(gram, driver="evd", check_finite=False)
    kept = max(min(dimension, int(np.sum(values > 1e-7 * values[-1]))), 1)
    values, vectors = np.maximum(values[::-1][:kept], 1e-30), vectors[:, ::-1][:, :kept]
    if not by_rows:
        vectors = features @ vectors / np.sqrt(values)
    # A sign that moves smoothly with the inputs, so that curves do not jump under a slider.
    cubes = vectors**2 * vectors  # a power of 3 is many times slower
    vectors = vectors * np.where(cubes.sum(axis=0) < 0, -1, 1)
    total = float(np.trace(gram))
    return np.ascontiguousarray(vectors.T, np.float32), min(float(values.sum()) / total, 1.0) if total else 1.0


def _centred(rows: Array, weights: Array) -> tuple[Array, Array]:
    mean = weights.astype(np.float32) @ rows
    deviations = rows - mean
    deviations *= np.sqrt(weights, dtype=np.float32)[:, None]
    return mean, deviations


def gaussian_rows(series: Array, weights: Array, dimension: int) -> tuple[Array, float]:
    """The papers' expansion in time, mean first, with eq. 24's rescaling to the exact variance at each instant."""
    mean, deviations = _centred(series, weights)
    combinations, captured = leading_combinations(deviations, dimension)
    modes = combinations @ deviations
    modes *= np.linalg.norm(deviations, axis=0) / np.maximum(np.linalg.norm(modes, axis=0), np.float32(1e-30))
    return np.vstack([mean, modes]), captured


def gaussian_expansion(records: Records, dimension: int) -> Expansion:
    rows, captured = gaussian_rows(records.acceleration_m_s2, records.weights, dimension)
    return Expansion(fft.rfft(rows, axis=1) * np.float32(records.dt_s), rows.shape[1] * records.dt_s, captured)


def power_held(expansion: Expansion, records: Records, bands: Bands) -> float:
    """The expansion's power over the records', in the band where that is least.

    Eq. 24 restores the variance at each instant, but at the frequencies of the leading modes, which may be others.
    """
    frequency, gains = records.frequencies_hz, bands(records.frequencies_hz)
    held = np.sum(band_amplitudes(expansion.spectra, frequency, gains) ** 2, axis=0)
    whole = records.weights @ band_amplitudes(records.spectra(), frequency, gains) ** 2
    return float(np.min((held + 1e-300) / (whole + 1e-300)))


def waveform_scales(spectra: Array, frequency: Array, gains: Array, weights: Array) -> tuple[Array, Array]:
    """What each record is divided by to leave its waveform, and the weight of each frequency in the waveforms' norm.

    Each band counts by its typical size. With mean sizes, a few records rich in one band would set the whole spectrum.
    """
    amplitudes = np.maximum(band_amplitudes(spectra, frequency, gains), 1e-30)
    typical = np.exp(weights @ np.log(amplitudes / amplitudes[:, :1]))
    return np.sqrt(np.mean((amplitudes / typical) ** 2, axis=1)), (gains / typical[:, None] ** 2).sum(axis=0)


def waveform_expansion(records: Records, dimension: int, bands: Bands) -> Expansion:
    """G of the mixture a(t) = S G(t): the records over their amplitudes, with unit amplitude in the first band.

    The modes are chosen in a norm that weighs all bands alike, and then given back the lost power in time and in
    frequency.
    """
    frequency, spectra = records.frequencies_hz, records.spectra()
    gains = bands(frequency)
    scales, norm = waveform_scales(spectra, frequency, gains, records.weights)
    parts = spectra.view(np.float32)  # real arithmetic on these is quicker than complex
    parts /= scales[:, None].astype(np.float32)
    mean, deviations = (rows.view(np.complex64) for rows in _centred(parts, records.weights))
    power = summed_power(deviations)
    top = max(int(np.searchsorted(np.cumsum(power * norm), 0.998 * (power @ norm))) + 1, 2)
    weighted = deviations[:, :top] * np.sqrt(norm[:top] / norm.max()).astype(np.float32)
    combinations, captured = leading_combinations(weighted.view(np.float32), dimension)
    modes = (combinations @ deviations.view(np.float32)).view(np.complex64)
    modes = _with_envelope_of(modes, weighted, np.sqrt(norm[:top] / norm.max()), records.acceleration_m_s2.shape[1])
    held = summed_power(modes)
    modes *= np.sqrt(_smoothed(power) / np.maximum(_smoothed(held), 1e-300)).astype(np.float32)
    rows = np.vstack([mean, modes])
    size = np.linalg.norm(band_amplitudes(rows, frequency, gains[:1]))
    return Expansion(rows / np.float32(size + 1e-30), records.acceleration_m_s2.shape[1] * records.dt_s, captured)


def _with_envelope_of(modes: Array, weighted: Array, weight: Array, npts: int) -> Array:
    """The leading modes crowd into the strongest seconds. Spread them over time as the weighted records are."""
    size = 2 * fft.next_fast_len(len(weight), real=True)
    whole, held = (
        np.sum(fft.irfft(spectra, size) ** 2, axis=0, dtype=float)
        for spectra in (weighted, modes[:, : len(weight)] * weight.astype(np.float32))
    )
    whole, held = (gaussian_filter1d(power, size / 80, mode="wrap") for power in (whole, held))
    gain = np.sqrt(whole / np.maximum(held, 1e-300))
    gain = np.interp(np.arange(npts) / npts, np.arange(size) / size, np.minimum(gain, 3 * gain.min()))
    return fft.rfft(fft.irfft(modes, npts) * gain.astype(np.float32))


def _smoothed(power: Array) -> Array:
    index = np.arange(len(power))
    # Summed from the top, where the power is least, so that it is not lost in rounding.
    above = np.concatenate([np.cumsum(power[::-1], dtype=float)[::-1], [0]])
    low, high = (
        (index * np.exp(-_SMOOTHING)).astype(int),
        np.minimum((index * np.exp(_SMOOTHING)).astype(int) + 1, len(power)),
    )
    return above[low] - above[high]


@dataclass(frozen=True)
class Moments:
    """Mean, deviation and correlation of a process at some instants (Wang 2020 eq. 25-27)."""

    mean: Array
    deviation: Array
    correlation: Array

    @classmethod
    def of_rows(cls, rows: Array) -> "Moments":
        deviation = np.linalg.norm(rows[1:].astype(float), axis=0)
        unit = rows[1:] / np.maximum(deviation, 1e-300)
        return cls(rows[0], deviation, unit.T @ unit)

    @classmethod
    def of_samples(cls, series: Array, weights: Array) -> "Moments":
        return cls.of_rows(np.vstack(_centred(series, weights)))

    def errors(self, other: "Moments") -> tuple[float, ...]:
        """Wang 2020 eq. 56-58."""
        pairs = ((self.mean, other.mean), (self.deviation, other.deviation), (self.correlation, other.correlation))
        return tuple(float(np.abs(a - b).mean()) for a, b in pairs)


@dataclass(frozen=True)
class LeadingModes:
    """The expansion of `gaussian_rows` at some instants. A smaller one is its first modes, so it is solved once."""

    exact: Moments  # of the series themselves
    modes: Array  # modes x instants
    shares: Array  # of the variance over the whole series, for each mode

    @classmethod
    def of(cls, series: Array, weights: Array, instants: Array, dimension: int) -> "LeadingModes":
        """`series` is records x time, and `instants` are the columns to keep."""
        _, deviations = _centred(series, weights)
        combinations, captured = leading_combinations(deviations, dimension)
        modes = combinations @ deviations
        variances = np.sum(modes.astype(float) ** 2, axis=1) + 1e-300
        exact = Moments.of_samples(series[:, instants], weights)
        return cls(exact, modes[:, instants], captured * variances / variances.sum())

    def moments(self, dimension: int) -> Moments:
        """Of the expansion in this many modes. Eq. 24 makes its mean and deviation exact."""
        truncated = Moments.of_rows(np.vstack([self.exact.mean, self.modes[:dimension]]))
        return Moments(self.exact.mean, self.exact.deviation, truncated.correlation)

    def captured(self, dimension: int) -> float:
        """The share of the variance that this many modes hold."""
        return float(self.shares[:dimension].sum())
