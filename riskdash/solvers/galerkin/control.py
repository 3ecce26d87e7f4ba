"""The control variate of the mixture process.

Galerkin's closure is linear in the motion, so it misses the one-sided ratcheting of a yielding spring, and one
waveform cannot follow how the spectrum's shape changes with amplitude. A small direct run, the control sample,
measures both. In it and in the surrogate, ln(peak / amplitude) is regressed on the same few features, and the
surrogate is moved by the difference between the two fits.
"""

from dataclasses import dataclass

import numpy as np

from riskdash.support.arrays import TINY_SINGLE, Floats, Integers

# Powers of the amplitudes are held beyond these quantiles of the control sample, where it stops saying anything.
_SPAN_QUANTILES = (0.005, 0.995)
# A slight ridge, since a record's strength and its amplitude say nearly the same within one scenario.
_RIDGE = 1e-4
# The scatter about the trend is itself fitted, on the first few features: a parabola in ln amplitude.
_SCATTER_FEATURES = 3
_MIN_SCATTER = 0.02
# The quantiles at which that scatter is given the control sample's shape.
_SHAPE_QUANTILES = (0.0005, 0.01, 0.05, 0.16, 0.5, 0.84, 0.95, 0.99, 0.9995)
# A mean correction up to this size (in ln) is within the noise of the two sets of samples.
_NOISE = 0.03


@dataclass(frozen=True)
class SampleSet:
    """The surrogate's samples, or the control sample."""

    ln_peaks: list[Floats]  # for each demand: samples x places
    amplitudes: Floats  # samples x demands
    covariates: Floats  # samples x whatever else the correction may depend on

    def take(self, rows: Integers) -> "SampleSet":
        return SampleSet([table[rows] for table in self.ln_peaks], self.amplitudes[rows], self.covariates[rows])

    def ln_amplitude(self, band: int) -> Floats:
        return ln_of(self.amplitudes[:, band])

    def ln_ratios(self, band: int) -> Floats:
        """ln(peak / amplitude) of one demand, as places x samples: sums over a long last axis are quickest."""
        return np.ascontiguousarray(self.ln_peaks[band].T) - self.ln_amplitude(band)

    def size_and_shape(self) -> Floats:
        """ln of the first band's amplitude, and of each other band's ratio to it."""
        ln = ln_of(self.amplitudes)
        return np.column_stack([ln[:, 0], ln[:, 1:] - ln[:, :1]])


def ln_of(values: Floats) -> Floats:
    """The log, which stays finite at zero."""
    return np.log(np.maximum(values, TINY_SINGLE))


class _Features:
    """What ln(peak / amplitude) is regressed on, for one set of samples. Values have the samples on their last axis."""

    def __init__(self, samples: SampleSet, span: Floats) -> None:
        """`span` has the low and high end of each column of `size_and_shape`."""
        ln = np.ascontiguousarray(samples.size_and_shape().T)
        low, high = span[:, :, None]
        half_width = np.maximum((high - low) / 2, 1e-9)
        held = (np.clip(ln, low, high) - (low + high) / 2) / half_width
        size = held[0]
        size_terms = [np.ones(len(size)), size, size**2, size**2 * size]
        # The trend bends with the shape, as another mode takes over. Taken as straight, it puts the far tail 5% high.
        shape_terms = [ln[1:], held[1:] ** 2]
        self.rows = np.vstack([*size_terms, *shape_terms, samples.covariates.T])  # features x samples

        ridge = _RIDGE * np.eye(len(self.rows))
        ridge[0, 0] = 0
        self._gram = self.rows @ self.rows.T / len(size) + ridge

    def fit(self, values: Floats, first: int | None = None) -> Floats:
        """The coefficients of least squares, with a ridge on all but the constant, on all features or the `first`."""
        moments = self.rows[:first] @ values.T / self.rows.shape[1]
        return np.linalg.solve(self._gram[:first, :first], moments).T

    def trend(self, coefficients: Floats) -> Floats:
        return coefficients @ self.rows

    def scatter(self, coefficients: Floats) -> Floats:
        return np.maximum(coefficients @ self.rows[:_SCATTER_FEATURES], _MIN_SCATTER)


@dataclass(frozen=True)
class _Regression:
    """A value as: trend + scatter x a standardised residual."""

    trend: Floats  # coefficients
    scatter: Floats  # coefficients
    residuals: Floats  # of the samples that were fitted

    @classmethod
    def of(cls, features: _Features, values: Floats) -> "_Regression":
        trend = features.fit(values)
        residuals = values - features.trend(trend)
        scatter = features.fit(np.abs(residuals), first=_SCATTER_FEATURES)
        return cls(trend, scatter, residuals / features.scatter(scatter))

    def values_like(self, other: "_Regression", other_features: _Features) -> Floats:
        """The other's samples, moved to this trend and scatter, and to the shape of these residuals."""
        from_quantiles = np.quantile(other.residuals, _SHAPE_QUANTILES)
        to_quantiles = np.quantile(self.residuals, _SHAPE_QUANTILES)
        residuals = np.interp(other.residuals, from_quantiles, to_quantiles)
        return other_features.trend(self.trend) + residuals * other_features.scatter(self.scatter)


def _span_and_finite_samples(control_sample: SampleSet) -> tuple[Floats, SampleSet]:
    """The span of the features, and the control sample without the records whose integration failed."""
    span = np.quantile(control_sample.size_and_shape(), _SPAN_QUANTILES, axis=0)
    return span, control_sample.take(np.flatnonzero(np.isfinite(control_sample.ln_peaks[0]).all(axis=1)))


def corrected(surrogate: SampleSet, control_sample: SampleSet) -> tuple[list[Floats], Floats]:
    """The surrogate's peaks, corrected by the control sample.

    Returns
    -------
    ln_peaks : list of array
        For each demand, samples x places.
    mean_shift : array
        For each sample, how far the trend of the first demand's largest peak was moved, in ln.
    """
    span, control_sample = _span_and_finite_samples(control_sample)
    features = _Features(surrogate, span)
    control_features = _Features(control_sample, span)

    ln_peaks = []
    shifts = []
    for band in range(len(surrogate.ln_peaks)):
        ratios = surrogate.ln_ratios(band)
        control_ratios = control_sample.ln_ratios(band)
        uncorrected_trend = features.fit(ratios.max(axis=0))
        ratios += features.trend(control_features.fit(control_ratios) - features.fit(ratios))

        # The largest of all places also depends on how the places vary together, so it is matched last.
        largest = ratios.max(axis=0)
        wanted = _Regression.of(control_features, control_ratios.max(axis=0))
        change = wanted.values_like(_Regression.of(features, largest), features) - largest
        ratios += surrogate.ln_amplitude(band) + change
        ln_peaks.append(ratios.astype(np.float32).T)
        shifts.append(features.trend(wanted.trend - uncorrected_trend))
    return list(ln_peaks), shifts[0]


def trend_error(control_sample: SampleSet) -> float:
    """The standard error of the fitted trend in ln peak, at a typical sample. It is that of the worst demand."""
    span, control_sample = _span_and_finite_samples(control_sample)
    features = _Features(control_sample, span)
    scatters = []
    for band in range(len(control_sample.ln_peaks)):
        ratios = control_sample.ln_ratios(band).max(axis=0)
        scatters.append(np.std(ratios - features.trend(features.fit(ratios))))
    terms, count = features.rows.shape
    return float(max(scatters) * np.sqrt(terms / count))


def faded_in(uncorrected: Floats, ln_peaks: Floats, mean_shift: Floats, least_share: float) -> Floats:
    """The correction of a linear chain's first demand, as far as it is more than noise, or `least_share`.

    The waveform is normalised in that demand's band, so Galerkin alone gets it right unless many modes count or the
    stiffness scatters widely. The correction fades in, so that a sweep has no step.
    """
    share = np.float32(np.clip(abs(mean_shift.mean()) / _NOISE - 1, least_share, 1))
    return uncorrected + share * (ln_peaks - uncorrected)
