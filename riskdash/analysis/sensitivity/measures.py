"""The one number of a hazard that a sweep or a tornado follows."""

from dataclasses import dataclass
from functools import partial

from riskdash.risk.hazard import Hazard
from riskdash.risk.inputs import Damage
from riskdash.risk.states import state_probability
from riskdash.structures.demands import Demand
from riskdash.support.arrays import Floats


@dataclass(frozen=True)
class StateRate:
    """The yearly rate of a damage state."""

    state: Damage

    def by_scenario(self, hazard: Hazard) -> Floats:
        """Each scenario's part in it, as a yearly rate."""
        return hazard.estimate(partial(state_probability, self.state)).by_scenario

    def of(self, hazard: Hazard) -> float:
        return float(self.by_scenario(hazard).sum())


@dataclass(frozen=True)
class LevelAtRate:
    """The level of a demand that is exceeded at a yearly rate. It is 0 where the curve does not reach that rate."""

    demand: Demand
    annual_rate: float

    def by_scenario(self, hazard: Hazard) -> Floats:
        """Each scenario's yearly rate of exceeding that level."""
        level = self.of(hazard)
        return hazard.estimate(lambda samples: samples.exceeding(self.demand.name) > level).by_scenario

    def of(self, hazard: Hazard) -> float:
        return hazard.curve(self.demand.name).level_at(self.annual_rate) or 0.0


Measure = StateRate | LevelAtRate
