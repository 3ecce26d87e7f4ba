"""What every response-spectrum model offers."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from riskdash.inputs import Model, Registry
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import GRAVITY, Floats, Integers
from riskdash.support.remarks import Remark

# The published models give Sa in g and PGV in cm/s. Adding these to the logs gives m/s² and m/s.
LN_G = math.log(GRAVITY)
LN_CM = math.log(0.01)


@dataclass(frozen=True)
class Ground:
    """The ground at a site."""

    vs30_m_s: float
    # z1_km, z2p5_km: Depths to shear-wave velocities of 1 and 2.5 km/s. With None, a model takes its own default for
    # the Vs30.
    z1_km: float | None = None
    z2p5_km: float | None = None
    # A Vs30 that is only inferred adds a little to the standard deviation of some models.
    vs30_is_measured: bool = True


@dataclass(frozen=True)
class LogMoments:
    """The mean and the standard deviation of a quantity's natural log. The two arrays have the same shape."""

    mean: Floats
    sigma: Floats


@dataclass(frozen=True)
class SpectrumModel(Model):
    """A response-spectrum model on one site's ground. A subclass implements `ln_sa`."""

    period_range_s: ClassVar[tuple[float, float]]  # The shortest and the longest period that it gives.

    ground: Ground

    def ln_sa(self, scenarios: Scenarios, periods_s: Floats) -> LogMoments:
        """Of Sa in m/s², as scenarios x periods. The periods lie within `period_range_s`."""
        raise NotImplementedError

    def ln_pga(self, scenarios: Scenarios) -> LogMoments:
        """Of PGA in m/s², with one value for each scenario. By default, Sa at its shortest period."""
        found = self.ln_sa(scenarios, np.array(self.period_range_s[:1]))
        return LogMoments(found.mean[:, 0], found.sigma[:, 0])

    def ln_sa_or_pga(self, scenarios: Scenarios, periods_s: Floats) -> LogMoments:
        """As `ln_sa`, with a period of 0 for PGA."""
        found = self.ln_sa(scenarios, np.where(periods_s == 0, self.period_range_s[0], periods_s))
        if periods_s.all():
            return found
        pga = self.ln_pga(scenarios)
        is_pga = periods_s == 0
        return LogMoments(
            np.where(is_pga, pga.mean[:, None], found.mean), np.where(is_pga, pga.sigma[:, None], found.sigma)
        )

    def ln_pgv(self, scenarios: Scenarios) -> LogMoments | None:
        """Of PGV in m/s, with one value for each scenario. None if the model does not give it."""
        return None

    def cautions(self) -> list[Remark]:
        """Remarks for every result that uses the model, whatever the earthquakes."""
        return []


@dataclass(frozen=True)
class PeriodInterpolation:
    """From a model's tabulated periods to others, linearly in ln T or in T."""

    needed: Integers  # The indices of the tabulated periods that are used, so that a model need not compute the rest.
    # below, above: For each period that is wanted, its two neighbours' places in `needed`.
    below: Integers
    above: Integers
    fraction: Floats  # How far it lies from the one to the other.

    @classmethod
    def between(cls, tabulated_s: Floats, periods_s: Floats, in_logs: bool = True) -> "PeriodInterpolation":
        scaled = np.log if in_logs else np.asarray
        position = np.interp(scaled(periods_s), scaled(tabulated_s), np.arange(len(tabulated_s)))
        below = np.floor(position).astype(int)
        above = np.ceil(position).astype(int)
        needed = np.union1d(below, above)
        return cls(needed, np.searchsorted(needed, below), np.searchsorted(needed, above), position - below)

    def __call__(self, values: Floats) -> Floats:
        """From scenarios x needed periods to scenarios x wanted periods."""
        below = values[:, self.below]
        return below + self.fraction * (values[:, self.above] - below)


SPECTRUM_MODELS: Registry[SpectrumModel] = Registry("response-spectrum model")
