"""A soil's modulus-reduction and damping curves, and the effective stress that they depend on.

Strain and damping are ratios, and not per cent.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from riskdash.support.arrays import GRAVITY, Floats

if TYPE_CHECKING:
    from riskdash.structures.inputs import Layer

WATER_UNIT_WEIGHT_KN_M3 = GRAVITY
_ATMOSPHERE_KPA = 101.325
# Darendeli's curves have no limit as the stress vanishes, as it does at the surface.
_MIN_STRESS_KPA = 1.0
_CURVATURE = 0.919
_CYCLES = 10
_STRAINS_FOR_LARGEST_DAMPING = np.geomspace(1e-4, 1, 400)
# The curve is left for the strength at this strain, or sooner if it carries this share of it (Yee et al. 2013).
_TRANSITION_STRAIN = 1e-3
_TRANSITION_SHARE = 0.3


class Curves(Protocol):
    def __hash__(self) -> int: ...

    def modulus_ratio(self, strains: ArrayLike) -> Floats:
        """The secant modulus over that at small strain."""

    def damping_ratio(self, strains: ArrayLike) -> Floats: ...

    @property
    def small_strain_damping(self) -> float: ...

    @property
    def largest_strain(self) -> float:
        """Beyond it the curves are extrapolated."""


@dataclass(frozen=True)
class DarendeliCurves:
    """Darendeli (2001), for ten cycles at 1 Hz."""

    plasticity_index: float
    ocr: float
    mean_stress_kpa: float
    largest_strain: float = 0.01

    @property
    def _stress_atm(self) -> float:
        return max(self.mean_stress_kpa, _MIN_STRESS_KPA) / _ATMOSPHERE_KPA

    @property
    def reference_strain(self) -> float:
        """At which half the modulus is left."""
        return (0.0352 + 0.0010 * self.plasticity_index * self.ocr**0.3246) * self._stress_atm**0.3483 / 100

    @property
    def small_strain_damping(self) -> float:
        return (0.8005 + 0.0129 * self.plasticity_index * self.ocr**-0.1069) * self._stress_atm**-0.2889 / 100

    def modulus_ratio(self, strains: ArrayLike) -> Floats:
        return 1 / (1 + (np.asarray(strains) / self.reference_strain) ** _CURVATURE)

    def _hysteretic_damping(self, strains: Floats) -> Floats:
        x = strains / self.reference_strain
        of_hyperbola = 100 / math.pi * (4 * (1 + x) * (x - np.log1p(x)) / x**2 - 2)  # by Masing's rule, in per cent
        a = _CURVATURE
        c1 = -1.1143 * a**2 + 1.8618 * a + 0.2523
        c2 = 0.0805 * a**2 - 0.0710 * a - 0.0095
        c3 = -0.0005 * a**2 + 0.0002 * a + 0.0003
        masing = c1 * of_hyperbola + c2 * of_hyperbola**2 + c3 * of_hyperbola**3
        return (0.6329 - 0.00566 * math.log(_CYCLES)) * self.modulus_ratio(strains) ** 0.1 * masing / 100

    def damping_ratio(self, strains: ArrayLike) -> Floats:
        """It is held at its largest, where the equation would have it fall."""
        peak_strain = _STRAINS_FOR_LARGEST_DAMPING[np.argmax(self._hysteretic_damping(_STRAINS_FOR_LARGEST_DAMPING))]
        return self.small_strain_damping + self._hysteretic_damping(np.minimum(strains, peak_strain))


@dataclass(frozen=True)
class TabulatedCurves:
    """The user's own, smooth in ln strain. Past the table the damping is held, and the stress keeps its last slope."""

    strains: tuple[float, ...]
    modulus_ratios: tuple[float, ...]
    damping_ratios: tuple[float, ...]

    @property
    def small_strain_damping(self) -> float:
        return self.damping_ratios[0]

    @property
    def largest_strain(self) -> float:
        return self.strains[-1]

    def _within(self, values: Sequence[float], strains: ArrayLike) -> Floats:
        held = np.clip(strains, self.strains[0], self.strains[-1])
        return PchipInterpolator(np.log(self.strains), values)(np.log(held))

    def modulus_ratio(self, strains: ArrayLike) -> Floats:
        fall = np.diff(np.log(self.modulus_ratios[-2:])) / np.diff(np.log(self.strains[-2:]))
        beyond = np.maximum(np.asarray(strains) / self.strains[-1], 1)
        return self._within(self.modulus_ratios, strains) * beyond ** max(fall[0], -1)

    def damping_ratio(self, strains: ArrayLike) -> Floats:
        return self._within(self.damping_ratios, strains)


@dataclass(frozen=True)
class CurvesToStrength:
    """Other curves at small strain, and then a hyperbola that ends at a strength. The damping is left as it is."""

    curves: Curves
    strength_over_modulus: float

    @property
    def small_strain_damping(self) -> float:
        return self.curves.small_strain_damping

    @property
    def largest_strain(self) -> float:
        return self.curves.largest_strain

    def damping_ratio(self, strains: ArrayLike) -> Floats:
        return self.curves.damping_ratio(strains)

    def _stress(self, strains: ArrayLike) -> Floats:
        """Of the other curves, over the modulus."""
        return np.asarray(strains) * self.curves.modulus_ratio(strains)

    def modulus_ratio(self, strains: ArrayLike) -> Floats:
        smaller = np.geomspace(1e-12, _TRANSITION_STRAIN, 400)
        is_below = self._stress(smaller) <= _TRANSITION_SHARE * self.strength_over_modulus
        start = smaller[max(int(is_below.sum()) - 1, 0)]
        start_stress, next_stress = self._stress([start, 1.01 * start])
        tangent = max(next_stress - start_stress, 0) / (0.01 * start)
        elastic_gain = tangent * np.maximum(np.asarray(strains) - start, 0)
        gain = elastic_gain / (1 + elastic_gain / (self.strength_over_modulus - start_stress))
        return (self._stress(np.minimum(strains, start)) + gain) / np.asarray(strains)


def vertical_effective_kpa(layers: Sequence["Layer"], water_table_m: float | None, depths_m: ArrayLike) -> Floats:
    """Under the layers' own weight, with the water at rest. With no water table the soil is dry."""
    bottoms_m = np.cumsum([0, *(layer.thickness_m for layer in layers)])
    totals_kpa = np.cumsum([0, *(layer.thickness_m * layer.unit_weight_kn_m3 for layer in layers)])
    head_m = 0 if water_table_m is None else np.maximum(np.asarray(depths_m) - water_table_m, 0)
    return np.interp(np.asarray(depths_m), bottoms_m, totals_kpa) - WATER_UNIT_WEIGHT_KN_M3 * head_m


def curves_of(layer: "Layer", mean_stress_kpa: float, modulus_pa: float) -> Curves:
    """The layer's own table if it has one, and otherwise Darendeli's."""
    curves: Curves
    if layer.curve_strains and layer.curve_modulus_ratios and layer.curve_damping_ratios:
        curves = TabulatedCurves(layer.curve_strains, layer.curve_modulus_ratios, layer.curve_damping_ratios)
    else:
        curves = DarendeliCurves(layer.plasticity_index or 0, layer.ocr or 1, mean_stress_kpa)
    return CurvesToStrength(curves, layer.strength_kpa * 1e3 / modulus_pa) if layer.strength_kpa else curves
