"""Checks on the focus scenario's records and on their expansion."""

from dataclasses import dataclass

import numpy as np

from riskdash.analysis.run import Run
from riskdash.arrays import Array, quantiles
from riskdash.chaos.process import Moments, gaussian_expansion, waveform_expansion, waveform_scales
from riskdash.motions import published
from riskdash.motions.measures import integrated, response_spectra
from riskdash.motions.population import Records, band_amplitudes
from riskdash.parallel import parallel_map

PERIODS_S = np.array([0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5])
_INSTANTS = 140


def record_spectra(run: Run) -> Array:
    """5% pseudo-acceleration of each record at PERIODS_S."""
    records = run.records()
    return run.records_stage("spectra", lambda: response_spectra(records.acceleration_m_s2, records.dt_s, PERIODS_S))


@dataclass(frozen=True)
class SpectrumCheck:
    """ln Sa in m/s² at PERIODS_S."""

    median: Array
    sigma: Array
    nga_median: Array
    nga_sigma: Array

    @property
    def bias(self) -> Array:
        return self.median - self.nga_median


def against_nga_west2(run: Run) -> SpectrumCheck:
    focus, weights, ln = run.required_focus(), run.records().weights, np.log(np.maximum(record_spectra(run), 1e-30))
    where = focus.magnitude[0], focus.rrup_km[0], focus.rjb_km[0], focus.mechanism[0], run.study.site.vs30_m_s
    sigma = np.sqrt(weights @ (ln - weights @ ln) ** 2)
    return SpectrumCheck(quantiles(ln, weights, 0.5), sigma, *published.nga_west2(PERIODS_S, *where))


def strong_instants(records: Records, count: int) -> Array:
    """Evenly spaced samples between 1% and 99% of the population's energy."""
    energy = np.cumsum(records.weights.astype(np.float32) @ records.acceleration_m_s2**2, dtype=float)
    start, end = np.searchsorted(energy, np.array([0.01, 0.99]) * energy[-1])
    return np.arange(start, min(max(end, start + 2), len(energy)), max((end - start) // count, 1))


@dataclass(frozen=True)
class ExpansionCheck:
    """Moments of acceleration and of displacement. The mixture's are those of its waveform, at the rms amplitude."""

    times_s: Array
    exact: tuple[Moments, ...]
    expanded: tuple[Moments, ...]
    captured: float

    def errors(self) -> list[tuple[float, ...]]:
        return [exact.errors(expanded) for exact, expanded in zip(self.exact, self.expanded, strict=True)]


def _series(records: Records, instants: Array) -> tuple[Array, Array]:
    return records.acceleration_m_s2[:, instants], integrated(records, 2)[:, instants]


def expansion_check(run: Run, dimension: int) -> ExpansionCheck:
    mixture = run.study.chaos.process == "mixture"

    def check() -> ExpansionCheck:
        records, scale = run.records(), 1.0
        if mixture:
            expansion = waveform_expansion(records, dimension, run.chain.bands)
            frequency, spectra = records.frequencies_hz, records.spectra()
            gains = run.chain.bands(frequency)
            sizes, first = (
                waveform_scales(spectra, frequency, gains, records.weights)[0],
                band_amplitudes(spectra, frequency, gains)[:, 0],
            )
            scale = float(np.sqrt(records.weights @ first**2))
            factors = scale / sizes / np.sqrt(records.weights @ (first / sizes) ** 2 + 1e-60)
            waveforms = records.acceleration_m_s2 * factors[:, None].astype(np.float32)
            records = Records(waveforms, records.dt_s, records.weights)
        else:
            expansion = gaussian_expansion(records, dimension)
        instants = strong_instants(records, _INSTANTS)
        rows = Records(expansion.sampled(len(records.times_s), scale), records.dt_s, records.weights)
        exact = tuple(Moments.of_samples(series, records.weights) for series in _series(records, instants))
        return ExpansionCheck(
            instants * records.dt_s, exact, tuple(map(Moments.of_rows, _series(rows, instants))), expansion.captured
        )

    return run.records_stage("expansion", check, dimension, run.study.structure if mixture else None)


def errors_by_dimension(run: Run) -> dict[int, ExpansionCheck]:
    most = len(run.records()) - 1
    dimensions = sorted({min(d, most) for d in (5, 20, 70, 150, 300, run.study.chaos.motion_dimension)} - {0}) or [1]
    return dict(zip(dimensions, parallel_map(lambda d: expansion_check(run, d), dimensions, "Expanding"), strict=True))
