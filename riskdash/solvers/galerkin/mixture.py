"""A chain's response to one population's expansion, per unit of amplitude, at any amplitude.

In the mixture process a record is S times a Gaussian waveform. Each demand has its own S, the record's amplitude in
the band that the demand answers to. A linear chain scales with S, and a yielding one is solved at nodes in ln S.
The Gaussian process is the case where S is the same for all the records of a scenario.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskdash.chaos.process import Expansion, gaussian_expansion, power_held, waveform_expansion
from riskdash.motions.population import Records
from riskdash.solvers.base import DIRECT
from riskdash.solvers.galerkin.equations import MaterialChaos
from riskdash.solvers.galerkin.surrogate import Loading, Points, surrogate_peaks
from riskdash.structures.chain import Chain
from riskdash.support.arrays import Array
from riskdash.support.errors import InputError
from riskdash.support.parallel import parallel_map
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos

_NODE_SPACING = 1.2  # in ln S
_CONTROLLED_SPACING = 1.6  # where the control variate will correct the trend between nodes
_MAX_NODES = 5
_NEARLY_ELASTIC = 0.06  # Cr x drift
# The nodes span the amplitudes between these quantiles, and stop at this many times the collapse drift.
_WEAKEST, _STRONGEST = 0.02, 0.995
_PAST_COLLAPSE = 2
_PEAK_FACTOR = 3  # standard deviations, at the strongest instant
_SPACING_SLACK = 0.05  # a span that is only this much over a whole number of spacings gets no more nodes


@dataclass(frozen=True)
class UnitProcess:
    """An expansion of unit amplitude in the first demand's band, ready to be solved."""

    expansion: Expansion
    loading: Loading
    mixture: bool
    amplitudes: Array  # of the Gaussian process in each band; unused by the mixture

    @classmethod
    def build(
        cls, chain: Chain, material: MaterialChaos, records: Records, chaos: "Chaos", rms: Array
    ) -> "UnitProcess":
        """`rms` is the population's amplitude in each band."""
        mixture = chaos.process == "mixture"
        if mixture:
            expansion = waveform_expansion(records, chaos.motion_dimension, chain.bands)
        else:
            whole = gaussian_expansion(records, chaos.motion_dimension)
            captured = power_held(whole, records, chain.bands)  # of what the chain feels, as the mixture's is
            expansion = Expansion(whole.spectra / np.float32(rms[0]), whole.length_s, captured)
        return cls(expansion, Loading.build(chain, material, expansion, records.dt_s), mixture, rms / rms[0])

    def sample_amplitudes(self, chain: Chain, points: Points) -> Array:
        """Each sample's own amplitude in each band: samples x bands."""
        if not self.mixture:
            return np.tile(self.amplitudes, (len(points), 1))
        frequency = self.expansion.frequencies_hz
        spectra = self.expansion.spectra
        motion = points.flat_motion
        squares = []
        for gain in chain.bands(frequency):
            rows = (spectra * np.sqrt(2 * frequency[1] * gain).astype(np.float32)).view(np.float32)
            squares.append(np.sum((motion @ (rows @ rows.T)) * motion, axis=1))
        return np.sqrt(np.maximum(squares, 1e-30)).T

    def nodes(self, chain: Chain, amplitudes: Array, controlled: bool = False) -> Array:
        """Values of S at which to solve, spanning those of `amplitudes` that make the chain yield."""
        if not chain.yields:
            return np.ones(1)
        governing = chain.demands[0]
        energy = np.sum(self.loading.loads**2, axis=0)
        peak_per_amplitude = _PEAK_FACTOR * math.sqrt(energy.max() / (energy.sum() * self.loading.dt))
        softest = np.max(chain.cr[governing.elements] / governing.scale, initial=0) or np.inf
        elastic = _NEARLY_ELASTIC / (softest * peak_per_amplitude)
        high = max(
            min(np.quantile(amplitudes, _STRONGEST), _PAST_COLLAPSE * governing.ceiling / peak_per_amplitude), 1e-12
        )
        low = min(max(np.quantile(amplitudes, _WEAKEST), elastic, 1e-12), high)
        spacing = _CONTROLLED_SPACING if controlled else _NODE_SPACING
        count = min(math.ceil(math.log(high / low) / spacing - _SPACING_SLACK) + 1, _MAX_NODES)
        return np.geomspace(low, high, count)


@dataclass(frozen=True)
class UnitResponse:
    ln_nodes: Array
    ln_peaks: list[Array]  # for each demand, ln(peak / its S): nodes x samples x places
    captured: float

    @property
    def waveform_count(self) -> int:
        return self.ln_peaks[0].shape[1]

    def at(self, amplitudes: Array, samples: Array) -> list[Array]:
        """ln peaks of these waveform samples at these amplitudes (draws x bands)."""
        ln_amplitudes = np.log(np.maximum(amplitudes, 1e-30))
        shifts = ln_amplitudes.T.astype(np.float32)[:, :, None]
        if len(self.ln_nodes) == 1:
            return [table[0].take(samples, axis=0) + shift for table, shift in zip(self.ln_peaks, shifts, strict=True)]

        position = np.interp(ln_amplitudes[:, 0], self.ln_nodes, np.arange(len(self.ln_nodes)))
        low = position.astype(int)
        high = np.minimum(low + 1, len(self.ln_nodes) - 1)
        fraction = (position - low).astype(np.float32)[:, None]
        return [
            (1 - fraction) * table[low, samples] + fraction * table[high, samples] + shift
            for table, shift in zip(self.ln_peaks, shifts, strict=True)
        ]


def unit_response(
    chain: Chain, material: MaterialChaos, process: UnitProcess, amplitudes: Array, points: Points, controlled: bool
) -> UnitResponse:
    """Solve at nodes that span `amplitudes`, and take the peaks at `points`. With `controlled`, fewer nodes do."""
    nodes = process.nodes(chain, amplitudes, controlled)
    by_band = process.sample_amplitudes(chain, points).T

    def solve(node: float) -> list[Array]:
        peaks = surrogate_peaks(chain, material, process.loading, node, points)
        if not all(np.isfinite(peak).all() for peak in peaks):
            wording = "the Galerkin equations diverged for this structure"
            raise InputError("solver.method", Remark("diverged", wording, advice="set {direct}", direct=DIRECT))
        return [
            np.log(np.maximum(peak / (node * band[:, None]), 1e-30)) for peak, band in zip(peaks, by_band, strict=True)
        ]

    ln_peaks = [np.array(demand, np.float32) for demand in zip(*parallel_map(solve, list(nodes)), strict=True)]
    return UnitResponse(np.log(nodes), ln_peaks, process.expansion.captured)
