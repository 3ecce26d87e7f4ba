"""A rupture's size from its magnitude, and back: log10 A = M - 4, with A in km² (Wang 2020 eq. 55)."""

import math

import numpy as np

from riskdash.sources.inputs import MAGNITUDE
from riskdash.support.arrays import Floats

_MAGNITUDE_OF_ONE_KM2 = 4
# Scatter in area is taken at the middles of equal slices, between two standard deviations either side (PEER case 3).
_AREA_SLICES = 21
_CUT_DEVIATIONS = 2
_SLICE_STARTS = np.linspace(-_CUT_DEVIATIONS, _CUT_DEVIATIONS, _AREA_SLICES, endpoint=False)
_SLICE_MIDDLES = _SLICE_STARTS + _CUT_DEVIATIONS / _AREA_SLICES


def characteristic_magnitude(area_km2: float) -> float:
    """The magnitude, to two decimals, of a rupture that fills this area."""
    return round(min(math.log10(area_km2) + _MAGNITUDE_OF_ONE_KM2, MAGNITUDE.high), 2)


def area_deviations(area_sigma: float) -> Floats:
    """The standard normal values at which a rupture's area is taken."""
    return _SLICE_MIDDLES if area_sigma else np.zeros(1)


def rupture_sizes(
    magnitude: float, aspect_ratio: float, area_sigma: float, fault_length_km: float, fault_width_km: float
) -> Floats:
    """Rows of length in km, width in km and probability. A rupture keeps its area for as long as it fits the fault."""
    deviations = area_deviations(area_sigma)
    areas_km2 = 10 ** (magnitude - _MAGNITUDE_OF_ONE_KM2 + area_sigma * deviations)
    widths_km = np.minimum(np.sqrt(areas_km2 / aspect_ratio), fault_width_km)
    lengths_km = np.minimum(areas_km2 / widths_km, fault_length_km)
    # A rupture that was cut to the fault's length grows wider instead.
    widths_km = np.minimum(areas_km2 / lengths_km, fault_width_km)
    density = np.exp(-(deviations**2) / 2)
    return np.column_stack([lengths_km, widths_km, density / density.sum()])
