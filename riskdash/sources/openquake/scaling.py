"""Median rupture area from magnitude, under the names that OpenQuake gives the relations."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike

from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, shown

# Each pair is a and b of log10 A = a + b M, with A in km².
_Line = tuple[float, float]


def _of_fixed_width(a: float, b: float, thickness_km: float, dip_deg: float) -> _Line:
    """From log10 L = a + b M, on a plane that ruptures through its whole thickness."""
    return a + math.log10(thickness_km / math.sin(math.radians(dip_deg))), b


_FOR_ANY_RAKE: dict[str, _Line] = {
    "PeerMSR": (-4, 1),  # PEER 2018/03
    "PointMSR": (-4, 0),  # 10 m by 10 m
    "CEUS2011": (-4.366, 1),
    "GermanyMSR": (-2.44, 0.59),  # the German national model of 2018
    "StrasserInterface": (-3.476, 0.952),  # Strasser, Arango and Bommer 2010
    "StrasserIntraslab": (-3.225, 0.89),
    "Leonard2010_SCR": (-4.19, 1),
    "Leonard2010_SCR_M0": (-4.22, 1),
    "Leonard2010_SCR_MX": (-4, 1),
    "ThingbaijamInterface": (-3.292, 0.949),  # Thingbaijam, Mai and Goda 2017
    "ThingbaijamStrikeSlip": (-3.486, 0.942),
    "ThingbaijamNormalFault": (-2.551, 0.808),
    "ThingbaijamReverseFault": (-4.362, 1.049),
    "AllenHayesInterfaceLinear": (-3.63, 0.96),  # Allen and Hayes 2017
    "AllenHayesIntraslab": (-3.89, 0.96),
    "GSCCascadia": (3.01 + math.log10(125), 0.001),  # Adams et al. 2015, for Canada
    "GSCEISO": _of_fixed_width(1.9, 0.001, thickness_km=11, dip_deg=18),
    "GSCEISB": _of_fixed_width(1.9, 0.001, thickness_km=17, dip_deg=18),
    "GSCEISI": _of_fixed_width(1.9, 0.001, thickness_km=23, dip_deg=18),
    "GSCOffshoreThrustsWIN": _of_fixed_width(-2.943, 0.677, thickness_km=3, dip_deg=15),
    "GSCOffshoreThrustsHGT": _of_fixed_width(-2.943, 0.677, thickness_km=19, dip_deg=25),
}
# For strike-slip, reverse and normal faults.
_BY_RAKE: dict[str, tuple[_Line, _Line, _Line]] = {
    "WC1994": ((-3.42, 0.90), (-3.99, 0.98), (-2.87, 0.82)),  # Wells and Coppersmith 1994
    "Leonard2014_SCR": ((-4.18, 1), (-4.19, 1), (-4.19, 1)),
    "Leonard2014_Interplate": ((-3.99, 1), (-4, 1), (-4, 1)),
}
_STRIKE_SLIP_WITHIN_DEG = 45
_BILINEAR = "AllenHayesInterfaceBilinear"
_BILINEAR_BREAK = 8.63
_BILINEAR_LINES = ((-5.62, 1.22), (2.23, 0.31))
# log10 A = M - C, written as CScalingMSR.C = 4.2 or as [CScalingMSR] C = 4.2.
_WITH_A_CONSTANT = re.compile(r"\[?CScalingMSR\]?[.\s]*C\s*=\s*(\d(?:\.\d*)?)", re.ASCII)
RELATIONS = (*_BY_RAKE, *_FOR_ANY_RAKE, _BILINEAR)


def check_relation(relation: str) -> None:
    if relation not in RELATIONS and not _WITH_A_CONSTANT.fullmatch(relation):
        raise InputError("magScaleRel", f"{shown(relation)} is not a scaling relation that riskdash knows")


def median_area_km2(relation: str, magnitude: Floats, rake_deg: ArrayLike) -> Floats:
    def area_km2(line: _Line) -> Floats:
        intercept, slope = line
        return 10.0 ** (intercept + slope * magnitude)

    if relation in _BY_RAKE:
        strike_slip, reverse, normal = map(area_km2, _BY_RAKE[relation])
        is_dip_slip = np.abs(np.abs(rake_deg) - 90) < 90 - _STRIKE_SLIP_WITHIN_DEG
        return np.where(is_dip_slip, np.where(np.greater(rake_deg, 0), reverse, normal), strike_slip)
    if relation == _BILINEAR:
        below, above = map(area_km2, _BILINEAR_LINES)
        return np.where(magnitude <= _BILINEAR_BREAK, below, above)
    if constant := _WITH_A_CONSTANT.fullmatch(relation):
        return area_km2((-float(constant[1]), 1))
    return area_km2(_FOR_ANY_RAKE[relation])
