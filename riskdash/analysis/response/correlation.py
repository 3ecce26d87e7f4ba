"""The correlation of the focus scenario's motion over a short window: the exact one, and that of its expansion.

All that does not depend on where the window lies is cached, so that it is quick to move.
"""

from dataclasses import dataclass

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import waveform_factors
from riskdash.chaos.process import Moments, gaussian_rows, waveform_expansion, waveform_scales
from riskdash.motions.covariance import Covariance, covariance_of
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import integrated
from riskdash.motions.population import Records
from riskdash.motions.synthesis import Simulator
from riskdash.structures.chain import Chain
from riskdash.support.arrays import Floats
from riskdash.support.cache import stage

# The acceleration is correlated over a tenth of a second or so. A window lasts this long, within these many samples.
_WINDOW_S = 1.0
_WINDOW_SAMPLES = (100, 250)
# Displacement is far smoother. Its window takes one sample in this many, and is that much longer.
_DISPLACEMENT_STRIDE = 10


@dataclass(frozen=True)
class Window:
    """Evenly spaced samples of a record."""

    first: int
    count: int
    stride: int
    dt_s: float

    @classmethod
    def at(cls, start_s: float, records: Records, of_displacement: bool = False) -> "Window":
        """The window that starts then, or the last one that the records have room for."""
        stride = _DISPLACEMENT_STRIDE if of_displacement else 1
        available = len(range(0, records.npts, stride))
        count = min(int(np.clip(round(_WINDOW_S / records.dt_s), *_WINDOW_SAMPLES)), available)
        first = int(np.clip(round(start_s / records.dt_s / stride), 0, available - count))
        return cls(first, count, stride, records.dt_s)

    @property
    def samples(self) -> slice:
        """Of a series that has only every `stride`th sample of the record."""
        return slice(self.first, self.first + self.count)

    @property
    def length_s(self) -> float:
        return self.count * self.stride * self.dt_s

    @property
    def span_s(self) -> tuple[float, float]:
        """Each sample is the middle of its cell."""
        start_s = (self.first - 0.5) * self.stride * self.dt_s
        return start_s, start_s + self.length_s


@dataclass(frozen=True)
class Correlations:
    """Three fields of one process, each samples x samples."""

    closed_form: Floats | None  # if the model has one
    of_records: Floats  # the population's, which the modes are made from
    expanded: Floats

    @property
    def exact(self) -> Floats:
        return self.of_records if self.closed_form is None else self.closed_form


def rms_difference(first: Floats, second: Floats) -> float:
    """Between two fields."""
    return float(np.sqrt(np.mean((first - second) ** 2)))


@stage
def closed_form(excitation: Excitation, npts: int, lags: int, chain: Chain | None = None) -> Covariance | None:
    """The records' covariance, or with a chain that of their waveforms in the mixture. Only a synthesis has one."""
    simulator = excitation.shaking()
    if not isinstance(simulator, Simulator):
        return None
    if chain is None:
        return covariance_of(simulator, npts, lags)
    nodes_hz = simulator.nodes_hz
    gains = chain.bands(nodes_hz) * np.gradient(nodes_hz)

    def sizes(amplitudes: Floats) -> Floats:
        return waveform_scales(amplitudes, nodes_hz, gains, np.full(len(amplitudes), 1 / len(amplitudes)))[0]

    return covariance_of(simulator, npts, lags, sizes)


@stage
def _acceleration_rows(excitation: Excitation, dimension: int, chain: Chain | None) -> Floats:
    """The mean and the modes that Galerkin solves on: of the records, or with a chain of their waveforms."""
    records = excitation.records()
    if chain is None:
        return gaussian_rows(records.acceleration_m_s2, records.weights, dimension)[0]
    return waveform_expansion(records, dimension, chain.bands).sampled(records.npts)


@stage
def _displacement_rows(excitation: Excitation, dimension: int) -> tuple[Floats, Floats]:
    """The records' displacements, and the mean and modes of those, at the samples that windows take."""
    records = excitation.records()
    displacements = integrated(records, 2)
    rows, _ = gaussian_rows(displacements, records.weights, dimension)
    return displacements[:, ::_DISPLACEMENT_STRIDE].copy(), rows[:, ::_DISPLACEMENT_STRIDE].copy()


def acceleration_correlations(run: Run, window: Window) -> Correlations:
    """Of the process that Galerkin expands: the records, or in the mixture each record over its amplitude."""
    excitation = run.focus.excitation
    records = excitation.records()
    chain = run.expected_chain if run.study.chaos.process == "mixture" else None
    series = records.acceleration_m_s2[:, window.samples]
    if chain is not None:
        factors, _ = waveform_factors(excitation, chain)
        series = series * factors[:, None]
    covariance = closed_form(excitation, records.npts, window.count, chain)
    rows = _acceleration_rows(excitation, run.study.chaos.motion_dimension, chain)
    return Correlations(
        closed_form=None if covariance is None else covariance.correlation(window.first, window.count),
        of_records=Moments.of_samples(series, records.weights).correlation,
        expanded=Moments.of_rows(rows[:, window.samples]).correlation,
    )


def displacement_correlations(run: Run, window: Window) -> Correlations:
    """Of the records. The closed form leaves out how a record is brought to rest, which displacement feels."""
    displacements, rows = _displacement_rows(run.focus.excitation, run.study.chaos.motion_dimension)
    return Correlations(
        closed_form=None,
        of_records=Moments.of_samples(displacements[:, window.samples], run.focus.records().weights).correlation,
        expanded=Moments.of_rows(rows[:, window.samples]).correlation,
    )
