"""What the chaos coefficients say of one earthquake's response at each instant: its moments, density and variance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.inputs import Stream, generator
from riskdash.inputs.streams import normal_points
from riskdash.motions.population import band_amplitudes
from riskdash.solvers.evolution import DRIFT, QUANTITIES, Evolution, RunningPeaks, largest_so_far, stride_for
from riskdash.solvers.galerkin.equations import coefficient_blocks
from riskdash.solvers.galerkin.mixture import UnitProcess
from riskdash.solvers.galerkin.problem import Amplitudes, Problem
from riskdash.solvers.galerkin.surrogate import Points
from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand
from riskdash.support.arrays import TINY_SINGLE, Floats, quantiles
from riskdash.support.parallel import parallel_map

# The density is a mixture over this many samples of the material, times this many of the amplitude.
_MATERIALS = 8
_AMPLITUDES = 16
_MAX_COEFFICIENT_INSTANTS = 240
# Running peaks are of this many waveforms, which the amplitudes take in turn.
_WAVEFORMS = 512
_MAX_RUNNING_PEAKS = 4096
_STAGE = "Solving for chaos coefficients"


@dataclass(frozen=True)
class _Solutions:
    """One earthquake's expansion, and the amplitudes (nodes) at which it is solved."""

    problem: Problem
    process: UnitProcess
    amplitudes: Amplitudes
    nodes: Floats

    @classmethod
    def of(cls, problem: Problem) -> "_Solutions":
        process = problem.process(0)
        amplitudes = problem.amplitudes(np.ones(1))
        return cls(problem, process, amplitudes, process.nodes(problem.chain, amplitudes.governing))

    @property
    def steps(self) -> int:
        return self.process.loading.loads.shape[1]

    def unit_coefficients(self, node: float, channels: list[tuple[str, int]], stride: int) -> Iterator[Floats]:
        """Per unit of amplitude, a stretch of time at once: times x channels x material terms x motion columns."""
        loading = self.process.loading
        loads = loading.loads * np.float32(node)
        problem = self.problem
        for _, block in coefficient_blocks(
            problem.chain, problem.material, loads, loading.dt, channels, stride, refresh=loading.refresh
        ):
            yield block / np.float32(node)

    def node_shares(self, amplitudes: Floats) -> Floats:
        """Weights that interpolate between the nodes in ln S, as amplitudes x nodes."""
        ln_amplitudes = np.log(np.maximum(amplitudes, TINY_SINGLE))
        return np.column_stack([np.interp(ln_amplitudes, np.log(self.nodes), one) for one in np.eye(len(self.nodes))])


@dataclass(frozen=True)
class _UnitMoments:
    """Per unit of amplitude. Each is nodes x time x QUANTITIES x elements, and the last two also x materials."""

    mean: Floats
    mean_square: Floats
    mean_given_material: Floats
    deviation_given_material: Floats


@dataclass(frozen=True)
class ChaosEvolution(Evolution):
    """At a given amplitude and material the response is Gaussian, so its density is a mixture of Gaussians."""

    unit: _UnitMoments
    scales: Floats  # equally likely amplitudes x QUANTITIES
    node_shares: Floats  # those amplitudes x nodes

    def density(self, quantity: int, element: int) -> tuple[Floats, Floats]:
        edges = self.edges(quantity, element)
        below = np.zeros((len(self.times_s), len(edges)))
        for scale, shares in zip(self.scales[:, quantity], self.node_shares, strict=True):
            mean = scale * np.tensordot(shares, self.unit.mean_given_material[:, :, quantity, element], 1)
            deviation = scale * np.tensordot(shares, self.unit.deviation_given_material[:, :, quantity, element], 1)
            below += ndtr((edges - mean[..., None]) / np.maximum(deviation[..., None], TINY_SINGLE)).mean(axis=1)
        return edges, np.diff(below) / len(self.scales) / (edges[1] - edges[0])


def _unit_moments(solutions: _Solutions, stride: int) -> _UnitMoments:
    problem = solutions.problem
    elements = len(problem.chain)
    channels = [(quantity, element) for quantity in QUANTITIES for element in range(elements)]
    basis = problem.material.basis
    rng = generator(problem.excitation.seed, Stream.MATERIAL)
    terms = basis(normal_points(_MATERIALS, basis.dimension, rng)).astype(np.float32)

    def moments_at(node: float) -> list[Floats]:
        stretches = []
        for coefficients in solutions.unit_coefficients(node, channels, stride):
            mean = coefficients[:, :, 0, 0].copy()  # Wang 2020 eq. 25
            mean_square = np.sum(coefficients**2, axis=(2, 3))  # eq. 26
            given = terms @ coefficients[:, :, : len(basis)]
            stretches.append((mean, mean_square, given[..., 0].copy(), np.linalg.norm(given[..., 1:], axis=-1)))
        joined = (np.concatenate(parts) for parts in zip(*stretches, strict=True))
        return [moment.reshape(len(moment), len(QUANTITIES), elements, *moment.shape[2:]) for moment in joined]

    by_node = parallel_map(moments_at, list(solutions.nodes), _STAGE)
    return _UnitMoments(*(np.array(moment) for moment in zip(*by_node, strict=True)))


def _band_of(chain: Chain, quantity: str) -> int:
    """Accelerations take the amplitude of their own band, and the rest that of the first demand."""
    if quantity == "acceleration":
        return [demand.quantity for demand in chain.demands].index(quantity)
    return 0


def _scales(solutions: _Solutions) -> Floats:
    """Each draw's factor on the unit response, as draws x QUANTITIES."""
    chain = solutions.problem.chain
    process = solutions.process
    of_process = process.amplitudes
    if process.mixture:
        frequency_hz = process.expansion.frequencies_hz
        of_modes = band_amplitudes(process.expansion.spectra, frequency_hz, chain.bands(frequency_hz))
        of_process = np.linalg.norm(of_modes, axis=0)
    bands = [_band_of(chain, quantity) for quantity in QUANTITIES]
    return (solutions.amplitudes.by_band / np.maximum(of_process, TINY_SINGLE))[:, bands]


def chaos_evolution(problem: Problem) -> Evolution:
    """The response in time under an excitation of one earthquake."""
    solutions = _Solutions.of(problem)
    stride = stride_for(solutions.steps)
    unit = _unit_moments(solutions, stride)
    scales = _scales(solutions)
    weights = solutions.amplitudes.draws.weight
    weighted_shares = solutions.node_shares(solutions.amplitudes.governing) * weights[:, None]
    mean = np.einsum("nq,ntqe->tqe", weighted_shares.T @ scales, unit.mean)
    mean_square = np.einsum("nq,ntqe->tqe", weighted_shares.T @ scales**2, unit.mean_square)
    equally_likely = quantiles(scales, weights, (np.arange(_AMPLITUDES) + 0.5) / _AMPLITUDES)
    return ChaosEvolution(
        times_s=np.arange(len(mean)) * stride * solutions.process.loading.dt,
        mean=mean,
        deviation=np.sqrt(np.maximum(mean_square - mean**2, 0)),
        unit=unit,
        scales=equally_likely,
        node_shares=solutions.node_shares(equally_likely[:, DRIFT]),
        warnings=problem.warnings(solutions.process.expansion.captured),
    )


def chaos_running_peaks(problem: Problem, quantity: int, element: int) -> RunningPeaks:
    """From samples of the expansion that `chaos_evolution` solves, with no control variate."""
    solutions = _Solutions.of(problem)
    loading = solutions.process.loading
    basis = problem.material.basis
    points = Points.draw(problem.excitation.seed, _WAVEFORMS, basis.dimension, len(loading.loads))
    terms = basis(points.material).astype(np.float32)
    stride = stride_for(solutions.steps)

    def peaks_at(node: float) -> Floats:
        stretches = []
        for block in solutions.unit_coefficients(node, [(QUANTITIES[quantity], element)], stride=1):
            by_material = terms @ block[:, 0, : len(basis), : len(loading.loads)]
            values = by_material.swapaxes(0, 1) @ points.motion  # materials x time x members
            stretches.append(values.transpose(1, 2, 0).reshape(len(block), -1))
        return largest_so_far(np.concatenate(stretches), stride)

    # A waveform's own amplitude is taken out, since that of a draw takes its place.
    band = _band_of(problem.chain, QUANTITIES[quantity])
    own_amplitudes = solutions.process.sample_amplitudes(problem.chain, points)[:, band]
    by_node = np.array(parallel_map(peaks_at, list(solutions.nodes), _STAGE)) / own_amplitudes

    # The draws are shuffled, so the first of them are a fair sample.
    amplitudes = solutions.amplitudes
    most = _MAX_RUNNING_PEAKS if problem.is_mixture else len(points)  # with one amplitude, more would be repeats
    kept = np.arange(min(len(amplitudes.draws), most))
    shares = solutions.node_shares(amplitudes.governing[kept])
    unit = sum(peaks[:, kept % len(points)] * share for peaks, share in zip(by_node, shares.T, strict=True))
    peaks = (unit * amplitudes.by_band[kept, band]).astype(np.float32)
    weights = amplitudes.draws.weight[kept]
    return RunningPeaks(np.arange(len(peaks)) * stride * loading.dt, peaks, weights / weights.sum())


def orthonormal_coefficients(problem: Problem, demand: Demand, place: int) -> tuple[Floats, Floats]:
    """The response at one place, on a basis that is orthonormal in all its variables.

    Returns
    -------
    times_s : array
    coefficients : array, time x amplitude terms x material terms x waveform terms
        Term 0 of each is the constant.
    """
    solutions = _Solutions.of(problem)
    stride = math.ceil(solutions.steps / _MAX_COEFFICIENT_INSTANTS)
    channel = [(demand.quantity, int(demand.elements[place]))]

    def at(node: float) -> Floats:
        return np.concatenate([block[:, 0] for block in solutions.unit_coefficients(node, channel, stride)])

    unit = np.array(parallel_map(at, list(solutions.nodes), _STAGE))

    # The response is a sum over nodes of functions of S. Their mean and root covariance make them orthonormal.
    amplitudes = solutions.amplitudes
    own_amplitude = amplitudes.by_band[:, problem.chain.band_of(demand.name), None]
    functions = solutions.node_shares(amplitudes.governing) * own_amplitude
    mean = amplitudes.draws.weight @ functions
    amplitude_terms = mean[None]
    if problem.is_mixture:
        covariance = (functions - mean).T * amplitudes.draws.weight @ (functions - mean)
        values, vectors = np.linalg.eigh(covariance)
        amplitude_terms = np.vstack([mean, (vectors * np.sqrt(np.maximum(values, 0))).T])
    times_s = np.arange(unit.shape[1]) * stride * solutions.process.loading.dt
    return times_s, np.einsum("an,ntpm->tapm", amplitude_terms.astype(np.float32), unit)
