"""From a capacity curve to the storeys of a shear frame.

The frame's first mode is a straight line. Each storey's stiffness and strength are in proportion to its shear under
that mode's load, so all storeys yield at one drift and reach their peak at another. As an oscillator in that mode, the
frame then has exactly the curve's period, yield point and ultimate point.

A curve describes a building that carries its own weight. Each spring is therefore made stiffer and stronger by what
P-delta takes away, and the frame follows the curve with P-delta on.
"""

import math
from dataclasses import dataclass

import numpy as np

from riskdash.buildings.inputs import Building
from riskdash.support.arrays import GRAVITY, Floats

# Enough to move no result, and few enough to read in a table.
_FIGURES = 5
# Hazus's closed ranges of storeys all end within this multiple of the typical building's.
FURTHEST_SCALING = 2


@dataclass(frozen=True)
class Capacity:
    """The yield and ultimate points of a capacity curve, as spectral displacement and acceleration."""

    yield_sd_m: float
    yield_sa_g: float
    ultimate_sd_m: float
    ultimate_sa_g: float

    @property
    def period_s(self) -> float:
        return 2 * math.pi * math.sqrt(self.yield_sd_m / (self.yield_sa_g * GRAVITY))


def hazus_capacity(building: Building) -> Capacity:
    """The curve of a building's type and code level, at its own number of storeys.

    The period is in proportion to the storeys, at the class's strength and ductility (Lu et al. 2014). That makes the
    drifts grow with the height, so beyond `FURTHEST_SCALING` the strength falls as 1 / period, which holds them.
    """
    height = building.height_class
    level = building.level
    relative_height = building.storey_count / height.typical_storeys
    period_s = height.period_s * relative_height
    yield_sa_g = height.yield_sa_g[level.column] * level.strength_factor * min(1, FURTHEST_SCALING / relative_height)
    yield_sd_m = yield_sa_g * GRAVITY * (period_s / (2 * math.pi)) ** 2
    overstrength = building.hazus_type.overstrength
    ultimate_sd_m = overstrength * height.ductility[level.column] * yield_sd_m
    return Capacity(yield_sd_m, yield_sa_g, ultimate_sd_m, overstrength * yield_sa_g)


def sum_from_the_top(values: Floats) -> Floats:
    """For each storey, the sum over the floors that it carries."""
    return np.cumsum(values[::-1])[::-1]


def rounded(values: Floats) -> tuple[float, ...]:
    """Values by storey as a study holds them: one value, if all are the same."""
    figures = tuple(float(f"{value:.{_FIGURES}g}") for value in values)
    return figures[:1] if len(set(figures)) == 1 else figures


@dataclass(frozen=True)
class Floors:
    """A building's masses and storey heights, from the ground up, and its straight first mode."""

    masses_kg: Floats
    heights_m: Floats

    @property
    def shape(self) -> Floats:
        """It is 1 at the roof."""
        return np.cumsum(self.heights_m) / self.heights_m.sum()

    @property
    def participation(self) -> float:
        """Roof displacement over spectral displacement."""
        return float(self.masses_kg @ self.shape / (self.masses_kg @ self.shape**2))

    @property
    def shears_n_per_g(self) -> Floats:
        """Each storey's shear at a spectral acceleration of 1 g."""
        return self.participation * GRAVITY * sum_from_the_top(self.masses_kg * self.shape)

    @property
    def p_delta_n_m(self) -> Floats:
        """The stiffness that the weight above takes from each storey."""
        return GRAVITY * sum_from_the_top(self.masses_kg) / self.heights_m


@dataclass(frozen=True)
class Backbones:
    """Each storey's yield point and peak, net of P-delta."""

    yield_m: Floats
    yield_n: Floats
    cap_m: Floats
    cap_n: Floats

    @classmethod
    def of(cls, capacity: Capacity, floors: Floors) -> "Backbones":
        """Those that give a building this capacity curve."""
        deformation_per_sd = floors.participation * floors.heights_m / floors.heights_m.sum()
        return cls(
            yield_m=capacity.yield_sd_m * deformation_per_sd,
            yield_n=capacity.yield_sa_g * floors.shears_n_per_g,
            cap_m=capacity.ultimate_sd_m * deformation_per_sd,
            cap_n=capacity.ultimate_sa_g * floors.shears_n_per_g,
        )

    def spring_yield_n(self, floors: Floors) -> Floats:
        """The springs' own yield strength, before P-delta."""
        return self.yield_n + floors.p_delta_n_m * self.yield_m

    def spring_cap_n(self, floors: Floors) -> Floats:
        """The springs' own peak strength, before P-delta."""
        return self.cap_n + floors.p_delta_n_m * self.cap_m

    def structure_keys(self, floors: Floors) -> dict[str, tuple[float, ...]]:
        """The degrading springs that have these backbones once P-delta acts, by the structure's keys."""
        spring_yield_n = self.spring_yield_n(floors)
        return {
            "stiffness_n_m": rounded(spring_yield_n / self.yield_m),
            "yield_drift": rounded(self.yield_m / floors.heights_m),
            "cap_drift": rounded(self.cap_m / floors.heights_m),
            "cap_ratio": rounded(self.spring_cap_n(floors) / spring_yield_n),
        }
