"""The papers' synthesis, with records shaped like real ones: each has its own duration, an onset and a coda."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.special import ndtr, ndtri

from riskdash.inputs import Stream, generator
from riskdash.motions import synthesis_kernel as kernel
from riskdash.motions.baseline import LEAD_IN_S, RING_DOWN_S, at_rest_at_both_ends
from riskdash.motions.delays import Delays, dispersive_phases, minimum_phase
from riskdash.motions.population import Bands
from riskdash.motions.shaking import ALL_ROWS, Rows
from riskdash.motions.synthesis import NODES, PHASES, Simulator, SpectralDraws
from riskdash.motions.timing import DURATION_CUT, Timing
from riskdash.support.arrays import LANES, TINY_SINGLE, Floats, Integers, Lanes2D, aligned_zeros

# The delay changes over about this many times 1 / D5-95 in frequency. With less, the arrivals blur and come before
# the onset. With more, a record is a few separate packets, and its duration is mostly chance.
DELAY_CORRELATION = 0.5
# Long enough for a 5 s oscillator to reach its peak, and to resolve it in frequency.
_SHORTEST_RECORD_S = 20
# The part of a plan's stream that gives its durations. Blocks take the parts with two numbers or fewer.
_DURATIONS = (0, 0, 0)


@dataclass(frozen=True, kw_only=True)
class TimedDraws(SpectralDraws):
    """Each record also has a duration of its own. It belongs with the phases, as part of the waveform."""

    ln_stretch: Floats  # ln of each record's duration over its scenario's median

    def ln_duration_ratios(self) -> Floats:
        return self.ln_stretch

    def with_phases_of(self, other: "TimedDraws") -> "TimedDraws":  # type: ignore[override]
        return replace(self, phase_stream=other.phase_stream, ln_stretch=other.ln_stretch)


@dataclass(frozen=True)
class ShapedSimulator(Simulator):
    """The `Shaking` of the calibrated model."""

    # A peak one node wide would ring for longer than a small earthquake's record lasts.
    smoothing = 1.5

    timing: Timing

    def at_median_durations(self) -> "ShapedSimulator":
        return replace(self, timing=replace(self.timing, stretch_sigma=np.zeros(len(self.durations_s))))

    def draw(self, counts: Integers, stream: Stream, tail: Bands | None = None) -> TimedDraws:
        draws = super().draw(counts, stream, tail)
        rng = generator(self.seed, stream, *_DURATIONS)
        stratified = (rng.permutation(len(draws)) + rng.random(len(draws))) / max(len(draws), 1)
        cut_off = ndtr(-DURATION_CUT)
        z = ndtri(cut_off + stratified * (1 - 2 * cut_off))
        return TimedDraws(**vars(draws), ln_stretch=self.timing.stretch_sigma[draws.scenario] * z)

    def shortest_first(self, draws: TimedDraws) -> TimedDraws:  # type: ignore[override]
        order = np.argsort(self._delays_of(draws, ALL_ROWS).span_s, kind="stable")
        return replace(
            draws,
            scenario=draws.scenario[order],
            weight=draws.weight[order],
            strength=draws.strength[order],
            ln_stretch=draws.ln_stretch[order],
        )

    def _delays_of(self, draws: TimedDraws, rows: Rows) -> Delays:
        return self.timing.delays.stretched(draws.scenario[rows], np.exp(draws.ln_stretch[rows]))

    def npts(self, draws: TimedDraws, rows: Rows = ALL_ROWS) -> int:  # type: ignore[override]
        longest_s = self._delays_of(draws, rows).span_s.max()
        return self.steps_in(max(LEAD_IN_S + longest_s + RING_DOWN_S, _SHORTEST_RECORD_S))

    def block(self, draws: TimedDraws, block: int, npts: int) -> Lanes2D:  # type: ignore[override]
        rows = draws.lanes(block)
        delays = self._delays_of(draws, rows)
        durations_s = self.durations_s[draws.scenario[rows]] * np.exp(draws.ln_stretch[rows])
        first, position = self.frequency_grid(npts)
        rng = generator(self.seed, draws.phase_stream, block, PHASES)
        lanes = _lanes(delays, durations_s, npts * self.dt_s, rng)
        innovations = rng.standard_normal((len(position), LANES), np.float32)

        amplitudes = np.maximum(self.node_amplitudes(draws, block), np.float32(TINY_SINGLE))
        ln_spacing = math.log(self.nodes_hz[1] / self.nodes_hz[0])
        node_phases = minimum_phase(NODES, ln_spacing) @ np.log(amplitudes)
        node_phases += dispersive_phases(amplitudes, self.nodes_hz, delays.dispersion_s)

        spectrum = aligned_zeros(npts // 2 + 1, 2 * LANES)
        kernel.fill_skewed_spectrum(amplitudes, node_phases, position, innovations, lanes.ravel(), spectrum[first:])
        return at_rest_at_both_ends(fft.irfft(spectrum.view(np.complex64), npts, axis=0), self.dt_s)


def _lanes(delays: Delays, durations_s: Floats, length_s: float, rng: np.random.Generator) -> Floats:
    """The state and the constants of the random part of each record's delay, as the kernel takes them."""
    # White noise goes through the same first-order filter twice, so that the delay is smooth in frequency.
    # Both outputs have unit variance, and they start with their steady correlation.
    memory = np.exp(-durations_s / (DELAY_CORRELATION * length_s))
    correlation = 1 / np.sqrt(1 + memory**2)
    rough, independent = rng.standard_normal((2, LANES))

    lanes = aligned_zeros(kernel.LANE_ROWS, LANES)
    lanes[kernel.ROUGH // LANES] = rough
    lanes[kernel.SMOOTH // LANES] = correlation * rough + np.sqrt(1 - correlation**2) * independent
    lanes[kernel.PHASE // LANES] = rng.random(LANES)
    lanes[kernel.MEMORY // LANES] = memory
    lanes[kernel.ROUGH_GAIN // LANES] = np.sqrt(1 - memory**2)
    lanes[kernel.SMOOTH_GAIN // LANES] = (1 - memory**2) * correlation
    lanes[kernel.SKEW // LANES] = delays.skew
    lanes[kernel.SCALE // LANES] = delays.scale_s / length_s
    lanes[kernel.OFFSET // LANES] = (LEAD_IN_S - delays.earliest_s) / length_s
    return lanes
