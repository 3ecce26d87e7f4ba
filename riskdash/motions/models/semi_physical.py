"""The semi-physical ground motions of Ding 2022, by site class and design group."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskdash.inputs import Stream, generator
from riskdash.motions.fixed_population import RecordSet
from riskdash.motions.model import MotionModel
from riskdash.motions.population import Bands, Records
from riskdash.motions.representative import representative_points, starting_points
from riskdash.motions.shaking import Draws, Shaking, gather
from riskdash.motions.wave_groups import DT_S, PARAMETERS, parameters_at, record_length, synthesise
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats, Integers, Lanes2D


class SemiPhysical(MotionModel):
    name = "semi_physical"
    title = "Semi-physical (Ding et al. 2022)"
    citation = "Ding, Xu and Miao (2022), doi:10.3390/buildings12040488"
    description = "the semi-physical wave groups of Ding et al. (2022), scaled to one PGA"
    inputs = ("count", "pga_m_s2", "window_s", "annual_rate")
    site_inputs = ("site_class", "design_group")
    by_scenario = False
    better_solver = "pdem"

    @property
    def population_name(self) -> str:
        return f"site {self.site.site_class}, group {self.site.design_group}"

    def shaking(self, scenarios: Scenarios, seed: int) -> Shaking:
        npts, _ = record_length(self.motion.window_s)
        no_records = Records(np.zeros((0, npts), np.float32), DT_S, np.zeros(0))
        source = _WaveGroups(no_records, seed, self)
        rng = generator(seed, Stream.REPRESENTATIVE_POINTS)
        points, weights = representative_points(starting_points(self.motion.count, len(PARAMETERS), rng), rng)
        draws = _ParameterDraws(np.zeros(len(points), int), weights, points)
        return replace(source, records=gather(source, draws, weights))


@dataclass(frozen=True)
class _ParameterDraws(Draws):
    probabilities: Floats  # draws x PARAMETERS: where each parameter lies in its own distribution


@dataclass(frozen=True)
class _WaveGroups(RecordSet):
    """`records` are those of the representative points. A draw is a new record, at random parameters."""

    model: SemiPhysical

    def draw(self, counts: Integers, stream: Stream, tail: Bands | None = None) -> Draws:
        count = int(counts.sum())
        probabilities = generator(self.seed, stream).random((count, len(PARAMETERS)))
        return _ParameterDraws(np.zeros(count, int), np.full(count, 1 / count), probabilities)

    def block(self, draws: Any, block: int, npts: int) -> Lanes2D:
        site = self.model.site
        motion = self.model.motion
        parameters = parameters_at(draws.probabilities[draws.lanes(block)], site.site_class, site.design_group)
        return np.ascontiguousarray(synthesise(parameters, motion.window_s).T) * np.float32(motion.pga_m_s2)
