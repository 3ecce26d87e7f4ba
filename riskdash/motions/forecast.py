"""The mean and the standard deviation of ln Sa that a Fourier spectrum's records will have, without making them.

By Parseval's theorem an oscillator's energy is a weighted sum of squared Fourier amplitudes. Its peak is the root of
that energy over the duration, times a peak factor. The energy is summed for a fixed set of amplitude fields. The peak
factor is a polynomial that was fitted to synthesised records.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from riskdash.inputs import Stream, generator
from riskdash.motions.fitted import fitted
from riskdash.motions.shaped import ShapedSimulator
from riskdash.motions.synthesis import NODES, common_direction, correlation_root, node_frequencies, stretched_sigma
from riskdash.motions.timing import Durations
from riskdash.support.arrays import TINY_SINGLE, Floats

# The forecast is for records at this time step, with Bayless and Abrahamson's correlation between frequencies.
DT_S = 0.01
CORRELATION = "bayless_abrahamson"
DAMPING = 0.05
NODES_HZ = node_frequencies(0.5 / DT_S)

# Nodes are taken a few at a time, in bands about as wide as an oscillator's resonance.
_NODES_IN_BAND = 4
_BANDS = NODES // _NODES_IN_BAND
_POINTS_IN_BAND = 32
# Each field comes with its mirror image. There must be more pairs than bands, for their covariance to be made exact.
_FIELD_PAIRS = 64


def in_bands(values: Floats) -> Floats:
    """The mean over each band of values at NODES_HZ, along the last axis."""
    return values.reshape(*values.shape[:-1], _BANDS, _NODES_IN_BAND).mean(axis=-1)


BANDS_HZ = np.exp(in_bands(np.log(NODES_HZ)))
# An oscillator is tuned to every second band from about 0.1 to 40 Hz. One more, of 0.01 s, follows the ground.
TUNED_BANDS = np.arange(7, _BANDS - 2, 2)
PERIODS_S = np.append(1 / BANDS_HZ[TUNED_BANDS], 0.01)


@cache
def _gains() -> Floats:
    """What each band's squared amplitude adds to each oscillator's energy, as periods x bands."""
    band_width = np.log(BANDS_HZ[1] / BANDS_HZ[0])
    inside_band = (np.arange(_POINTS_IN_BAND) + 0.5) / _POINTS_IN_BAND - 0.5
    frequency_hz = BANDS_HZ[:, None] * np.exp(inside_band * band_width)
    ratio = frequency_hz * PERIODS_S[:, None, None]
    amplification = 1 / (1 - ratio**2 + 2j * DAMPING * ratio)
    # A record is taken as linear between its samples. That drives an oscillator less hard at high frequency, except
    # in so far as it only follows the ground.
    following = 1 / (1 + ratio**4)
    gain = np.abs(following + (amplification - following) * np.sinc(frequency_hz * DT_S) ** 2) ** 2
    return (2 * band_width * (gain * frequency_hz).mean(axis=-1)).astype(np.float32)


@dataclass(frozen=True)
class _Fields:
    """Standard fields of ln amplitude, averaged over each band. They have the exact mean and covariance."""

    values: Floats  # fields x bands
    common_part: Floats  # of the same: what all frequencies share
    common_shape: Floats  # its standard deviation in each band
    lost_variance: Floats  # what the averaging takes from each band


@cache
def _fields() -> _Fields:
    node_root = correlation_root(CORRELATION, float(NODES_HZ[-1]), ShapedSimulator.smoothing).astype(float)
    root = in_bands(node_root.T).T
    common = common_direction(node_root)
    common_shape = root @ common
    rest = root - np.outer(common_shape, common)
    variances, vectors = np.linalg.eigh(rest @ rest.T)
    rest_root = vectors * np.sqrt(np.maximum(variances, 0)) @ vectors.T

    noise = generator(0, Stream.CALIBRATION).standard_normal((_FIELD_PAIRS, 1 + _BANDS))
    white = np.linalg.qr(noise)[0] * np.sqrt(_FIELD_PAIRS)
    white = np.vstack([white, -white])
    common_part = np.outer(white[:, 0], common_shape)
    values = common_part + white[:, 1:] @ rest_root
    return _Fields(values.astype(np.float32), common_part.astype(np.float32), common_shape, 1 - np.sum(root**2, axis=1))


@dataclass(frozen=True)
class Spectra:
    """Populations of Fourier spectra and their durations, with one row for each scenario."""

    ln_median: Floats  # of the amplitude in m/s, in each band
    sigma: Floats  # of its log
    common_gain: Floats  # as the synthesis takes it
    durations: Durations


@dataclass(frozen=True)
class Slopes:
    """Of the mean of ln Sa and the log of its sigma, at a fixed peak factor. Each is scenarios x periods x bands."""

    mean_by_ln_median: Floats
    mean_by_ln_sigma: Floats
    sigma_by_ln_median: Floats
    sigma_by_ln_sigma: Floats


class Forecast:
    """The response spectra of the records of some Fourier spectra. Results are scenarios x PERIODS_S."""

    def __init__(self, spectra: Spectra) -> None:
        self.spectra = spectra
        fields = _fields()
        field_sigma = spectra.sigma / stretched_sigma(spectra.common_gain, fields.common_shape)
        # Each of these is scenarios x fields x bands.
        self._departure = spectra.common_gain.astype(np.float32)[:, None, None] * fields.common_part
        self._departure += fields.values
        self._departure *= field_sigma.astype(np.float32)[:, None]
        # Relative to the largest, so that single precision holds a weak spectrum too.
        largest = spectra.ln_median.max(axis=1, keepdims=True)
        ln_typical = spectra.ln_median - largest + fields.lost_variance * field_sigma**2
        self._power = np.exp(2 * (self._departure + ln_typical.astype(np.float32)[:, None]))

        # These are scenarios x periods x fields.
        self._energy = np.maximum(_gains() @ self._power.transpose(0, 2, 1), TINY_SINGLE)
        ln_root = np.log(self._energy) / 2
        mean = ln_root.mean(axis=2)
        self._residual = ln_root - mean[..., None]

        self.ln_rms = largest + mean - np.log(spectra.durations.strong_s)[:, None] / 2
        self.amplitude_sigma = np.sqrt(np.mean(self._residual**2, axis=2))
        self._shares = self._by_band(1 / self._energy, self._power)

    @staticmethod
    def _by_band(of_period: Floats, of_band: Floats) -> Floats:
        """The mean over the fields of gain times these two, as scenarios x periods x bands."""
        return _gains() / np.float32(2 * _FIELD_PAIRS) * (of_period @ of_band)

    def features(self, dispersion: Floats) -> list[Floats]:
        """What the peak factor depends on. `dispersion` is that of each scenario's delays."""
        durations = self.spectra.durations
        ln_hz = np.log(BANDS_HZ).astype(np.float32)
        # These three describe the oscillator's response. The last oscillator's is the ground's own motion.
        mean_ln_hz = self._shares @ ln_hz
        bandwidth = np.sqrt(np.maximum(self._shares @ ln_hz**2 - mean_ln_hz**2, 0))
        resonant_share = np.zeros(mean_ln_hz.shape)
        resonant_share[:, :-1] = self._shares[:, np.arange(len(TUNED_BANDS)), TUNED_BANDS]

        ln_cycles = mean_ln_hz + np.log(durations.strong_s)[:, None]
        of_oscillator = [ln_cycles, mean_ln_hz, bandwidth, resonant_share, self.amplitude_sigma]
        ln_common = np.log1p(self.spectra.common_gain)
        of_scenario = [mean_ln_hz[:, -1], durations.early_share, durations.sigma, ln_common, dispersion**2]
        return of_oscillator + [values[:, None] for values in of_scenario]

    def ln_sa(self, dispersion: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of ln Sa, in m/s²."""
        ln_factor, ln_sigma_factor = fitted("peak_factor").at(self.features(dispersion))
        return self.ln_rms + ln_factor, self.amplitude_sigma * np.exp(ln_sigma_factor)

    def slopes(self) -> Slopes:
        """In any one field, raising a band's ln amplitude raises ln Sa by that band's share of the energy."""
        moved_power = self._power * self._departure
        spreading = self._residual / self._energy / self.amplitude_sigma[..., None] ** 2
        return Slopes(
            mean_by_ln_median=self._shares,
            mean_by_ln_sigma=self._by_band(1 / self._energy, moved_power),
            sigma_by_ln_median=self._by_band(spreading, self._power),
            sigma_by_ln_sigma=self._by_band(spreading, moved_power),
        )
