"""One excitation and one chain, as the expansions that Galerkin solves on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskdash.inputs import Stream
from riskdash.motions.excitation import Excitation
from riskdash.motions.shaking import Draws, Shaking, allocate
from riskdash.solvers.blocks import MAX_PEAKS
from riskdash.solvers.galerkin.equations import MaterialChaos
from riskdash.solvers.galerkin.mixture import UnitProcess
from riskdash.solvers.galerkin.validity import galerkin_warnings
from riskdash.structures.chain import Chain
from riskdash.support.arrays import TINY, TINY_SINGLE, Floats
from riskdash.support.cache import cached_property
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos, SolverSettings

# Amplitudes are cheap, so there are this many for each of `solver.samples`: for a table, and for one earthquake.
_AMPLITUDES_FOR_TABLE = 24
_AMPLITUDES_FOR_ONE = 4
_MAX_AMPLITUDES = 200_000
_MIN_AMPLITUDES_OF_A_SCENARIO = 4
# A long chain gets fewer, so that its peaks fit in memory, but never fewer than this.
_PEAKS_FOR_EACH_ELEMENT = 20
_MIN_AMPLITUDES = 4000
MAX_GAUSSIAN_WAVEFORMS = 32_768


@dataclass(frozen=True)
class Amplitudes:
    """Draws of the excitation, with the amplitude S of each in every demand's band."""

    draws: Draws
    by_band: Floats  # draws x demands

    @property
    def governing(self) -> Floats:
        """In the band of the first demand, which decides how far the chain yields."""
        return self.by_band[:, 0]


@dataclass(frozen=True)
class Problem:
    """Where a method takes a `scenario`, that is a row of the excitation, or None for all its rows pooled."""

    excitation: Excitation
    chain: Chain
    chaos: "Chaos"
    settings: "SolverSettings"
    first_look: bool

    @cached_property
    def shaking(self) -> Shaking:
        return self.excitation.shaking().representative()

    @cached_property
    def material(self) -> MaterialChaos:
        return MaterialChaos.build(self.chain, self.chaos.material_dimension, self.chaos.material_order)

    @property
    def is_mixture(self) -> bool:
        """Whether each record has an amplitude of its own. In the papers' Gaussian process, none has."""
        return self.chaos.process == "mixture"

    @property
    def is_pooled(self) -> bool:
        """Whether one population stands for all the scenarios (Wang 2020 eq. 6)."""
        return self.settings.scenarios == "ensemble"

    @property
    def uses_control_variate(self) -> bool:
        """A first look at a linear chain does without: the correction is small, and would take half of its time."""
        if self.first_look and not self.chain.yields:
            return False
        return self.is_mixture and self.chaos.control_variate

    def process(self, scenario: int | None, one_duration: bool = False) -> UnitProcess:
        """The expansion of a scenario's population, at unit amplitude.

        With `one_duration`, that of the same records at the scenario's median duration.
        """
        excitation = self.excitation if scenario is None else self.excitation.one(scenario)
        records = excitation.records_at_median_duration() if one_duration else excitation.records()
        return UnitProcess.build(self.chain, self.material, records, self.chaos, self._rms_amplitudes(scenario))

    def ln_durations(self, draws: Draws) -> Floats:
        """Of each draw. In the mixture a record has its own, as it has its own amplitude."""
        of_scenario = np.log(self.shaking.durations_s)[draws.scenario]
        return of_scenario + draws.ln_duration_ratios() if self.is_mixture else of_scenario

    def amplitudes(self, shares: Floats) -> Amplitudes:
        """Many draws, with the scenarios in these proportions."""
        per_sample = _AMPLITUDES_FOR_TABLE if len(shares) > 1 else _AMPLITUDES_FOR_ONE
        affordable = max(MAX_PEAKS // _PEAKS_FOR_EACH_ELEMENT // len(self.chain), _MIN_AMPLITUDES)
        count = min(self.settings.samples * per_sample, affordable, _MAX_AMPLITUDES)
        counts = allocate(shares, count, least=_MIN_AMPLITUDES_OF_A_SCENARIO)
        if self.is_mixture:
            draws = self.shaking.draw(counts, Stream.AMPLITUDES, self.chain.with_standard_demands().bands)
            return Amplitudes(draws, self.shaking.amplitudes(draws, self.chain.bands))

        # All draws of a scenario have its rms amplitude, so more of them than there are waveforms would tell nothing.
        waveforms = min(self.settings.samples, MAX_GAUSSIAN_WAVEFORMS)
        draws = self.shaking.draw(np.minimum(counts, waveforms), Stream.AMPLITUDES)
        if self.is_pooled:
            return Amplitudes(draws, np.tile(self._rms_amplitudes(None), (len(draws), 1)))
        return Amplitudes(draws, self.shaking.rms_amplitudes(self.chain.bands)[draws.scenario])

    def _rms_amplitudes(self, scenario: int | None) -> Floats:
        rms = np.maximum(self.shaking.rms_amplitudes(self.chain.bands), TINY_SINGLE)
        if scenario is None:
            return np.sqrt(np.average(rms**2, axis=0, weights=self.excitation.rates + TINY))
        return rms[scenario]

    def warnings(self, captured: float, ln_correction: float = 0.0) -> tuple[Remark, ...]:
        """`captured` is the share of the motion that the modes hold, and `ln_correction` the control variate's."""
        model = self.excitation.model
        records = model.population_size if model.by_scenario else len(self.excitation.records())
        motions_checked = model.better_solver is None
        return tuple(galerkin_warnings(self.chain, self.chaos, captured, ln_correction, records, motions_checked))
