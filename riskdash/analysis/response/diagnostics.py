"""Measures of the focus scenario's records, and checks on them and on their expansion."""

from dataclasses import dataclass

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.chaos.process import LeadingModes, Moments, waveform_expansion, waveform_scales
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import integrated, intensity_measures, response_spectra
from riskdash.motions.population import band_amplitudes
from riskdash.structures.chain import Chain
from riskdash.support.arrays import TINY_SINGLE, Floats, Integers, quantiles
from riskdash.support.cache import stage
from riskdash.support.parallel import parallel_map

PERIODS_S = np.array([0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5])
_INSTANTS = 140
# The strong part of the motion lies between these shares of the population's energy.
_STRONG_PART = np.array([0.01, 0.99])
# Wang 2020 Table 5 has all but the first.
_DIMENSIONS = (5, 20, 70, 150, 300)


@stage
def record_spectra(excitation: Excitation) -> Floats:
    """Pseudo-acceleration at 5% damping in m/s², as records x PERIODS_S."""
    records = excitation.records()
    return response_spectra(records.acceleration_m_s2, records.dt_s, PERIODS_S)


@stage
def record_measures(excitation: Excitation) -> dict[str, Floats]:
    """The intensity measures of each record."""
    return intensity_measures(excitation.records())


@dataclass(frozen=True)
class SpectrumCheck:
    """ln Sa in m/s², at those of PERIODS_S that the study's response-spectrum models give."""

    periods_s: Floats
    median: Floats
    sigma: Floats
    target_median: Floats
    target_sigma: Floats

    @property
    def bias(self) -> Floats:
        return self.median - self.target_median


def against_target(run: Run) -> SpectrumCheck:
    """The focus scenario's records beside the response-spectrum models."""
    shortest_s, longest_s = run.shaking.target.period_range_s
    covered = (shortest_s <= PERIODS_S) & (longest_s >= PERIODS_S)
    target = run.shaking.target.ln_sa(run.focus.scenario, PERIODS_S[covered])
    weights = run.focus.records().weights
    ln_sa = np.log(np.maximum(record_spectra(run.focus.excitation)[:, covered], TINY_SINGLE))
    sigma = np.sqrt(weights @ (ln_sa - weights @ ln_sa) ** 2)
    return SpectrumCheck(PERIODS_S[covered], quantiles(ln_sa, weights, 0.5), sigma, target.mean[0], target.sigma[0])


@stage
def mean_square_acceleration(excitation: Excitation) -> Floats:
    """Over the population, at each sample of its records, in m²/s⁴."""
    records = excitation.records()
    return records.weights.astype(np.float32) @ records.acceleration_m_s2**2


def energy_times_s(excitation: Excitation, shares: tuple[float, ...]) -> Floats:
    """When the population has given these shares of its energy."""
    energy = np.cumsum(mean_square_acceleration(excitation), dtype=float)
    return np.searchsorted(energy, np.array(shares) * energy[-1]) * excitation.records().dt_s


@stage
def _strong_instants(excitation: Excitation) -> Integers:
    """Evenly spaced samples in the strong part of the motion."""
    energy = np.cumsum(mean_square_acceleration(excitation), dtype=float)
    start, end = np.searchsorted(energy, _STRONG_PART * energy[-1])
    return np.arange(start, min(max(end, start + 2), len(energy)), max((end - start) // _INSTANTS, 1))


@dataclass(frozen=True)
class ExpansionCheck:
    """Moments of acceleration and of displacement.

    The acceleration's expansion is the one that Galerkin solves on, and `captured` is its share of the variance.
    In the mixture it is that of the waveform, at the rms amplitude. The displacement has a Gaussian expansion of
    its own, as in Wang 2020 Table 5. No solver uses that one.
    """

    times_s: Floats
    exact: tuple[Moments, ...]
    expanded: tuple[Moments, ...]
    captured: float

    def errors(self) -> list[tuple[float, ...]]:
        """For acceleration and for displacement: the errors of the mean, the deviation and the correlation."""
        return [exact.errors(expanded) for exact, expanded in zip(self.exact, self.expanded, strict=True)]


@stage
def _acceleration_modes(excitation: Excitation, count: int) -> LeadingModes:
    records = excitation.records()
    return LeadingModes.of(records.acceleration_m_s2, records.weights, _strong_instants(excitation), count)


@stage
def _displacement_modes(excitation: Excitation, count: int) -> LeadingModes:
    records = excitation.records()
    return LeadingModes.of(integrated(records, 2), records.weights, _strong_instants(excitation), count)


def _modes_to_find(dimension: int) -> int:
    """Enough for every row of the table of errors, so that they share one solution."""
    return max(dimension, *_DIMENSIONS)


@stage
def gaussian_check(excitation: Excitation, dimension: int) -> ExpansionCheck:
    """An excitation's records beside the papers' expansion of them in this many modes."""
    acceleration = _acceleration_modes(excitation, _modes_to_find(dimension))
    displacement = _displacement_modes(excitation, _modes_to_find(dimension))
    return ExpansionCheck(
        times_s=_strong_instants(excitation) * excitation.records().dt_s,
        exact=(acceleration.exact, displacement.exact),
        expanded=(acceleration.moments(dimension), displacement.moments(dimension)),
        captured=acceleration.captured(dimension),
    )


@stage
def waveform_factors(excitation: Excitation, chain: Chain) -> tuple[Floats, float]:
    """What turns each record into its waveform at the population's rms amplitude, and that amplitude."""
    records = excitation.records()
    frequency_hz = records.frequencies_hz
    spectra = records.spectra()
    gains = chain.bands(frequency_hz)
    sizes, _ = waveform_scales(spectra, frequency_hz, gains, records.weights)
    amplitudes = band_amplitudes(spectra, frequency_hz, gains)[:, 0]
    rms_amplitude = float(np.sqrt(records.weights @ amplitudes**2))
    rms_of_waveforms = np.sqrt(records.weights @ (amplitudes / sizes) ** 2 + TINY_SINGLE**2)
    return (rms_amplitude / sizes / rms_of_waveforms).astype(np.float32), rms_amplitude


@stage
def _waveform_check(excitation: Excitation, dimension: int, chain: Chain) -> ExpansionCheck:
    records = excitation.records()
    factors, rms_amplitude = waveform_factors(excitation, chain)
    instants = _strong_instants(excitation)
    waveforms = Moments.of_samples(records.acceleration_m_s2[:, instants] * factors[:, None], records.weights)
    expansion = waveform_expansion(records, dimension, chain.bands)
    expanded = Moments.of_rows(expansion.sampled(records.npts, rms_amplitude)[:, instants])
    displacement = _displacement_modes(excitation, _modes_to_find(dimension))
    return ExpansionCheck(
        times_s=instants * records.dt_s,
        exact=(waveforms, displacement.exact),
        expanded=(expanded, displacement.moments(dimension)),
        captured=expansion.captured,
    )


def expansion_check(run: Run, dimension: int) -> ExpansionCheck:
    """The focus scenario's records beside their expansion in this many modes."""
    if run.study.chaos.process == "mixture":
        return _waveform_check(run.focus.excitation, dimension, run.expected_chain)
    return gaussian_check(run.focus.excitation, dimension)


def errors_by_dimension(run: Run) -> dict[int, ExpansionCheck]:
    """That check at the study's own dimension, and at some others that its records allow."""
    most = max(len(run.focus.records()) - 1, 1)
    dimensions = sorted({min(dimension, most) for dimension in (*_DIMENSIONS, run.study.chaos.motion_dimension)})
    expansion_check(run, dimensions[0])  # alone, so that the others find the modes that they share in the cache
    checks = parallel_map(lambda dimension: expansion_check(run, dimension), dimensions, "Expanding")
    return dict(zip(dimensions, checks, strict=True))
