"""Samples of the peaks: solve each anchor, scale its peaks to every draw's amplitude and duration, and correct them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import fft

from riskdash.inputs import Stream
from riskdash.motions.population import band_amplitudes
from riskdash.motions.shaking import Draws, allocate
from riskdash.solvers.blocks import Block, IntegrationPlan
from riskdash.solvers.galerkin.anchors import Anchors, anchors_of
from riskdash.solvers.galerkin.control import SampleSet, corrected, faded_in, ln_of, trend_error
from riskdash.solvers.galerkin.mixture import UnitResponse, unit_response
from riskdash.solvers.galerkin.problem import MAX_GAUSSIAN_WAVEFORMS, Amplitudes, Problem
from riskdash.solvers.galerkin.reference_scenarios import linear_response, reference_scenarios_for, share_to_correct
from riskdash.solvers.galerkin.surrogate import Points
from riskdash.solvers.samples import Samples
from riskdash.support.arrays import LANES, TINY, Floats, Integers, largest_in_rows
from riskdash.support.parallel import parallel_map

# The mixture's scatter is mostly in its amplitudes, so it needs one waveform for this many of `solver.samples`:
_SAMPLES_PER_WAVEFORM_CONTROLLED = 16  # fewest waveforms, where the control variate sets the trend
_SAMPLES_PER_WAVEFORM_OF_ONE = 8  # for one earthquake
_SAMPLES_PER_WAVEFORM_OF_TABLE = 5  # most, where a long hazard curve depends on them
_MAX_WAVEFORMS = 4096
# An anchor gets from 1/4 to 8 times that number, by its share of the hazard.
_WAVEFORM_DOUBLINGS = (-2, 3)

# The control sample has one record for this many of `solver.samples`.
_SAMPLES_PER_CONTROL_OF_TABLE = 2
_SAMPLES_PER_CONTROL_OF_ONE = 4
_CONTROL_SIZES = (2 * LANES, 8192)
# As a covariate, a record's strength is held within the span that the control sample covers.
_STRENGTH_SPAN = (-3, 4.5)
# The size of the correction is reported at this quantile of the samples.
_REPORTED_QUANTILE = 0.95

# Peak over amplitude goes as duration^-1/2 times a peak factor that grows slowly. Random vibration theory gives this.
_DURATION_POWER = -0.35
_DURATION_POWER_SPAN = (-0.5, 0)
# Anchors closer than this in ln duration would give a slope that is mostly noise.
_MIN_GAP_FOR_SLOPE = 0.1
# For the sampling error, the waveforms are dealt into this many batches.
_BATCHES = 32
_LARGEST_LN_PEAK = 80  # its exponential still fits single precision


def sample_peaks(problem: Problem) -> Samples:
    """Weighted samples of every demand, under each of the excitation's earthquakes."""
    shares = problem.excitation.sample_shares()
    amplitudes = problem.amplitudes(shares)
    draws = amplitudes.draws
    anchors = anchors_of(problem, shares)
    references = reference_scenarios_for(problem, anchors)
    if references:
        anchors = replace(anchors, ln_durations=np.array([one.ln_duration for one in references]))
    rows_by_anchor = [np.flatnonzero(anchors.serving[draws.scenario] == k) for k in range(len(anchors))]
    waveform_counts = _waveform_counts(problem, np.bincount(anchors.serving, shares).astype(float))
    material = problem.material

    def solve_anchor(k: int) -> UnitResponse:
        seed = problem.excitation.seed + k
        if references:
            return linear_response(references[k].problem, seed, int(waveform_counts[k]))
        process = problem.process(anchors.scenarios[k], one_duration=problem.is_mixture)
        points = Points.draw(seed, waveform_counts[k], material.basis.dimension, len(process.loading.loads))
        span = amplitudes.governing[rows_by_anchor[k]]
        return unit_response(problem.chain, material, process, span, points, problem.uses_control_variate)

    # The longest first, so that the threads finish together. The control sample fills what time is left.
    tasks: list[Callable[[], Any]] = [partial(solve_anchor, k) for k in reversed(range(len(anchors)))]
    if problem.uses_control_variate:
        tasks.append(partial(_control_sample, problem, shares))
    outcomes = parallel_map(lambda task: task(), tasks, "Solving for chaos coefficients")
    responses = outcomes[: len(anchors)][::-1]

    ln_peaks = _scaled_to_draws(problem, amplitudes, anchors, rows_by_anchor, responses)
    ln_correction = 0.0
    shared_error = 0.0 if problem.is_mixture else _population_error(problem, anchors)
    if problem.uses_control_variate:
        surrogate = SampleSet(ln_peaks, amplitudes.by_band, _covariates(problem, draws))
        least_share = share_to_correct(problem) if references else 0.0
        ln_peaks, ln_correction = _with_control_variate(problem, surrogate, outcomes[-1], least_share)
        shared_error = trend_error(outcomes[-1])

    captured = min(response.captured for response in responses)
    warnings = problem.warnings(captured, ln_correction)
    peaks = tuple(np.exp(np.minimum(table, _LARGEST_LN_PEAK)) for table in ln_peaks)
    batch = np.empty(len(draws), np.int8)
    for rows, response in zip(rows_by_anchor, responses, strict=True):
        batch[rows] = np.arange(len(rows)) % response.waveform_count % _BATCHES
    return Samples(problem.chain.demands, draws.scenario, draws.weight, peaks, False, warnings, batch, shared_error)


def _population_error(problem: Problem, anchors: Anchors) -> float:
    """The standard error in ln of the Gaussian process's amplitude, which is the root mean square of its records'."""
    scenario = anchors.scenarios[0]
    records = (problem.excitation if scenario is None else problem.excitation.one(scenario)).records()
    gains = problem.chain.bands(records.frequencies_hz)[:1]
    power = band_amplitudes(records.spectra(), records.frequencies_hz, gains)[:, 0] ** 2
    mean_power = float(records.weights @ power) + TINY
    return float(np.linalg.norm(records.weights * (power / mean_power - 1)) / 2)


def _waveform_counts(problem: Problem, anchor_shares: Floats) -> Integers:
    """How many samples of its expansion each anchor gets. The few that make a curve's tail also make its noise."""
    samples = problem.settings.samples
    if not problem.is_mixture:  # all the scatter is in the waveforms
        return np.full(len(anchor_shares), min(samples, MAX_GAUSSIAN_WAVEFORMS))
    if problem.uses_control_variate and problem.chain.yields:
        samples_per_waveform = _SAMPLES_PER_WAVEFORM_CONTROLLED
    elif len(problem.excitation) > 1:
        samples_per_waveform = _SAMPLES_PER_WAVEFORM_OF_TABLE
    else:
        samples_per_waveform = _SAMPLES_PER_WAVEFORM_OF_ONE
    usual = np.clip(samples // samples_per_waveform, LANES, _MAX_WAVEFORMS)
    # In powers of two, so that a small change of the sources keeps its random numbers.
    doublings = np.clip(np.round(np.log2(anchor_shares / anchor_shares.mean())), *_WAVEFORM_DOUBLINGS)
    return np.maximum(usual * 2**doublings, LANES).astype(int)


def _scaled_to_draws(
    problem: Problem,
    amplitudes: Amplitudes,
    anchors: Anchors,
    rows_by_anchor: Sequence[Integers],
    responses: list[UnitResponse],
) -> list[Floats]:
    """ln of each demand's peaks, as draws x places. The draws take their anchor's waveforms in turn."""
    draws = amplitudes.draws
    ln_durations = problem.ln_durations(draws)
    slopes = [_duration_slopes(problem, anchors, responses, band) for band in range(len(problem.chain.demands))]
    ln_peaks = [np.empty((len(draws), len(demand.elements)), np.float32) for demand in problem.chain.demands]
    for k, (rows, response) in enumerate(zip(rows_by_anchor, responses, strict=True)):
        longer_by = (ln_durations[rows] - anchors.ln_durations[k]).astype(np.float32)
        waveforms = np.arange(len(rows)) % response.waveform_count
        at_anchor = response.at(amplitudes.by_band[rows], waveforms)
        for table, ln_peak, slope in zip(ln_peaks, at_anchor, slopes, strict=True):
            table[rows] = ln_peak + slope[k] * longer_by[:, None]
    return list(ln_peaks)


def _duration_slopes(problem: Problem, anchors: Anchors, responses: list[UnitResponse], band: int) -> Floats:
    """d ln(peak / S) / d ln(duration) of one demand, as anchors x places. Each anchor's is from its neighbours."""
    at_weakest_node = np.array([response.ln_peaks[band][0].mean(axis=0) for response in responses])
    slopes = np.full(at_weakest_node.shape, _DURATION_POWER, np.float32)
    if problem.is_pooled and not problem.is_mixture:
        slopes[:] = 0  # Wang 2020 eq. 6 knows no scenarios
    elif len(anchors) > 1 and np.diff(anchors.ln_durations).min() > _MIN_GAP_FOR_SLOPE:
        slopes[:] = np.clip(np.gradient(at_weakest_node, anchors.ln_durations, axis=0), *_DURATION_POWER_SPAN)
    return slopes


def _covariates(problem: Problem, draws: Draws) -> Floats:
    """Each draw's strength for its scenario, and the ln of its duration."""
    centred = problem.ln_durations(draws) - np.log(problem.shaking.durations_s).mean()
    columns = [np.clip(draws.strengths(), *_STRENGTH_SPAN), centred]
    if problem.excitation.model.varies_duration and len(problem.excitation) > 1:
        # Over so wide a span of durations the anchors' trend bends. Taken as straight, it puts a level up to 5% high.
        columns.append(centred**2)
    return np.column_stack(columns)


def _control_sample(problem: Problem, shares: Floats) -> SampleSet:
    """A small direct run, with the amplitudes measured on its records."""
    shaking = problem.shaking
    chain = problem.chain
    samples_per_record = _SAMPLES_PER_CONTROL_OF_TABLE if len(shares) > 1 else _SAMPLES_PER_CONTROL_OF_ONE
    size = int(np.clip(problem.settings.samples // samples_per_record, *_CONTROL_SIZES))
    draws = shaking.draw(allocate(shares, size, least=0), Stream.CONTROL, chain.with_standard_demands().bands)
    draws = shaking.shortest_first(draws)
    amplitudes = np.empty((len(draws), len(chain.demands)))

    @cache
    def gains(npts: int) -> Floats:
        return chain.bands(fft.rfftfreq(npts, shaking.dt_s))

    def measure(block: Block) -> None:
        records = block.records()
        amplitudes[block.rows] = band_amplitudes(records.spectra(), records.frequencies_hz, gains(records.npts))

    samples = IntegrationPlan(shaking, draws, chain, problem.excitation.seed, Stream.CONTROL).samples(measure)
    return SampleSet([ln_of(peaks.astype(float)) for peaks in samples.peaks], amplitudes, _covariates(problem, draws))


def _with_control_variate(
    problem: Problem, surrogate: SampleSet, control_sample: SampleSet, least_share: float
) -> tuple[list[Floats], float]:
    """The corrected ln peaks, and how large yielding makes the correction short of collapse."""
    ln_peaks, mean_shift = corrected(surrogate, control_sample)
    if not problem.chain.yields:
        return [faded_in(surrogate.ln_peaks[0], ln_peaks[0], mean_shift, least_share), *ln_peaks[1:]], 0.0
    collapsed = largest_in_rows(ln_peaks[0]) >= np.log(problem.chain.demands[0].ceiling)
    return ln_peaks, float(np.quantile(np.where(collapsed, 0, np.abs(mean_shift)), _REPORTED_QUANTILE))
