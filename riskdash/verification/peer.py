"""Set 1 of the PEER tests of hazard programs (PEER 2018/03), computed from riskdash's scenario table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from riskdash.analysis.pipeline.run import Run
from riskdash.sources.geometry import FlatMap, MapPoints
from riskdash.study import Study
from riskdash.support.arrays import Floats

_FAULT = {"trace": [[-122.0, 38.2248], [-122.0, 38.0]], "width_km": 12, "slip_mm_yr": 2}
_AREA = {"annual_rate": 0.0395, "depth_km": 5}
_AREA_CENTRE = (-122.0, 38.0)
_AREA_RADIUS_KM = 100
_AREA_VERTICES = 90


@dataclass(frozen=True)
class Case:
    """One test. Its bins are narrow, since without scatter in the ground motion the curves fall in steps."""

    magnitudes: dict[str, Any]
    distance_step_km: float
    magnitude_step: float = 0.01
    area_sigma: float = 0.0
    is_area: bool = False
    has_motion_scatter: bool = False


_SIX = {"model": "fixed", "mean": 6.0}
_EXPONENTIAL = {"model": "truncated_exponential", "b": 0.9, "min": 5.0, "max": 6.5}
CASES = {
    "1": Case({"model": "fixed", "mean": 6.5}, distance_step_km=0.02),
    "2": Case(_SIX, distance_step_km=0.02),
    "3": Case(_SIX, distance_step_km=0.1, area_sigma=0.25),
    "5": Case(_EXPONENTIAL, distance_step_km=0.1),
    "7": Case({"model": "youngs_coppersmith", "b": 0.9, "mean": 6.2, "min": 5.0}, distance_step_km=0.1),
    "8a": Case(_SIX, distance_step_km=0.02, has_motion_scatter=True),
    "10": Case(_EXPONENTIAL, distance_step_km=0.5, magnitude_step=0.05, is_area=True, has_motion_scatter=True),
}


def _circle() -> MapPoints:
    azimuths = np.linspace(0, 2 * np.pi, _AREA_VERTICES, endpoint=False)
    points_km = _AREA_RADIUS_KM * np.column_stack([np.sin(azimuths), np.cos(azimuths)])
    return FlatMap(_AREA_CENTRE).from_km(points_km).tolist()


def peer_study(case: str, lon: float, lat: float, polygon: MapPoints | None = None) -> Study:
    """The study of one of the CASES at a site. The area's outline is a circle of 100 km, unless one is given."""
    test = CASES[case]
    site = {"lon": lon, "lat": lat}
    ruptures = {
        "magnitude_step": test.magnitude_step,
        "distance_step_km": test.distance_step_km,
        "area_sigma": test.area_sigma,
    }
    if test.is_area:
        area = _AREA | {"polygon": _circle() if polygon is None else polygon, "magnitudes": test.magnitudes}
        return Study(site=site, areas=[area], ruptures=ruptures)
    return Study(site=site, faults=[_FAULT | {"magnitudes": test.magnitudes}], ruptures=ruptures)


def pga_probabilities(case: str, study: Study, levels_g: Floats) -> Floats:
    """The yearly probability that PGA exceeds each level, under Sadigh et al. 1997 (rock, strike-slip, M up to 6.5)."""
    table = Run(study).shaking.scenarios
    magnitude = table.magnitude[:, None]
    rrup_km = table.rrup_km[:, None]
    ln_median_g = -0.624 + magnitude - 2.1 * np.log(rrup_km + np.exp(1.29649 + 0.25 * magnitude))
    margin = ln_median_g - np.log(levels_g)
    if CASES[case].has_motion_scatter:
        sigma = 1.39 - 0.14 * magnitude
        exceeds = ndtr(margin / sigma)
    else:
        exceeds = margin > 0
    return -np.expm1(-table.annual_rate @ exceeds)
