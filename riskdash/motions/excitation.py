"""The shaking that a solver is given: one ground-motion model, under some earthquakes."""

from dataclasses import dataclass

import numpy as np

from riskdash.motions.model import MotionModel
from riskdash.motions.models.bora2019 import typical_amplitude
from riskdash.motions.population import Records
from riskdash.motions.shaking import Shaking
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import TINY, Floats
from riskdash.support.cache import stage

# Samples are shared out by each scenario's rate times a power of its strength. Power 0 serves the low levels of a
# hazard curve, and the others its tail. Each power is given with its part of the samples.
_PARTS_BY_POWER = {0: 0.15, 1.5: 0.35, 3: 0.5}


@dataclass(frozen=True)
class Excitation:
    """It holds what the response depends on and no more, so that a renamed source, say, solves nothing again."""

    model: MotionModel
    earthquakes: Scenarios  # with no sources or rates
    rates: Floats  # they decide which scenarios get most samples; 1 if there is only one
    seed: int

    @classmethod
    def of(cls, model: MotionModel, scenarios: Scenarios, seed: int) -> "Excitation":
        return cls(model, scenarios.unrated(), scenarios.annual_rate if len(scenarios) > 1 else np.ones(1), seed)

    def __len__(self) -> int:
        return len(self.rates)

    def one(self, row: int) -> "Excitation":
        """That of one of its earthquakes."""
        return Excitation(self.model, self.earthquakes.take([row]), np.ones(1), self.seed)

    def shaking(self) -> Shaking:
        """Its source of records."""
        return _shaking(self.model, self.earthquakes, self.seed)

    def records(self) -> Records:
        """Its population, with the earthquakes in proportion to their rates (Wang 2020 eq. 3)."""
        if self.model.by_scenario:
            return _population(self)
        return self.shaking().population(self.rates)  # these are in the cache already, as part of their source

    def records_at_median_duration(self) -> Records:
        """That population, with each record as long as its earthquake's median."""
        return _at_median_duration(self) if self.model.varies_duration else self.records()

    def sample_shares(self) -> Floats:
        """The share of the samples that each earthquake should get."""
        strength = typical_amplitude(self.earthquakes)
        relative = strength / strength.max()
        shares = np.zeros(len(self))
        for power, part in _PARTS_BY_POWER.items():
            weight = self.rates * relative**power + TINY
            shares += part * weight / weight.sum()
        return shares


@stage
def _shaking(model: MotionModel, earthquakes: Scenarios, seed: int) -> Shaking:
    return model.shaking(earthquakes, seed)


@stage
def _population(excitation: Excitation) -> Records:
    return excitation.shaking().population(excitation.rates + TINY)


@stage
def _at_median_duration(excitation: Excitation) -> Records:
    return excitation.shaking().at_median_durations().population(excitation.rates + TINY)
