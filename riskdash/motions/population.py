"""A weighted population of records."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from riskdash.support.arrays import Array, Floats, Records2D
from riskdash.support.errors import InputError

MAX_VALUES = 100_000_000  # records x steps in one population
# frequencies in Hz -> squared gain of each band, as bands x frequencies
Bands = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Records:
    """Records of one length and time step."""

    acceleration_m_s2: Records2D
    dt_s: float
    weights: Floats  # probabilities; they sum to 1

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def npts(self) -> int:
        return self.acceleration_m_s2.shape[1]

    @property
    def times_s(self) -> Floats:
        return np.arange(self.npts) * self.dt_s

    @property
    def frequencies_hz(self) -> Floats:
        return fft.rfftfreq(self.npts, self.dt_s)

    def spectra(self) -> Array:
        """Complex Fourier spectra in m/s, as records x frequencies."""
        spectra = fft.rfft(self.acceleration_m_s2, axis=1)
        spectra *= np.float32(self.dt_s)
        return spectra

    def first(self, count: int) -> "Records":
        """The first few, with their weights scaled to sum to 1."""
        weights = self.weights[:count]
        return Records(self.acceleration_m_s2[:count], self.dt_s, weights / weights.sum())


def band_amplitudes(spectra: Array, frequency_hz: Floats, gains: Floats) -> Floats:
    """The root of the time integral of each band's squared output, by Parseval's theorem.

    Parameters
    ----------
    spectra : array, records x frequencies
        Complex, or their sizes.
    frequency_hz : array
        Evenly spaced, from zero.
    gains : array, bands x frequencies
        Squared.

    Returns
    -------
    array, records x bands
    """
    weights = (2 * frequency_hz[1] * gains).astype(np.float32)
    if np.iscomplexobj(spectra):
        spectra = _real_and_imaginary(spectra)
        weights = np.repeat(weights, 2, axis=1)
    return np.sqrt(np.square(spectra) @ weights.T).astype(float)


def summed_power(spectra: Array) -> Floats:
    """The squared size at each frequency, summed over the rows of complex spectra."""
    parts = _real_and_imaginary(spectra)
    squares = np.einsum("rf,rf->f", parts, parts)
    return squares[::2] + squares[1::2]


def _real_and_imaginary(spectra: Array) -> Floats:
    """The two parts in turn along each row. Working on them so is much quicker than on `real` and `imag`."""
    return np.ascontiguousarray(spectra).view(spectra.real.dtype)


def check_population(count: int, npts: int) -> None:
    """Refuse a population that would not fit in memory."""
    if count * npts > MAX_VALUES:
        raise InputError(
            "motion.count",
            f"{count:,} records of {npts:,} steps are {count * npts:,} values; the limit is {MAX_VALUES:,}",
        )
