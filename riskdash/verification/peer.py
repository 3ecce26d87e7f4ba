"""Set 1 of the PEER tests of hazard programs (PEER 2018/03), computed from riskdash's scenario table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from riskdash.analysis.run import Run
from riskdash.arrays import Array
from riskdash.study import Study

_SIX = {"model": "fixed", "mean": 6.0}
_EXPONENTIAL = {"model": "truncated_exponential", "b": 0.9, "min": 5.0, "max": 6.5}
MAGNITUDES: dict[str, dict[str, Any]] = {
    "1": {"model": "fixed", "mean": 6.5},
    "2": _SIX,
    "3": _SIX,
    "5": _EXPONENTIAL,
    "7": {"model": "youngs_coppersmith", "b": 0.9, "mean": 6.2, "min": 5.0},
    "8a": _SIX,
    "10": _EXPONENTIAL,
}


def peer_study(case: str, lon: float, lat: float, polygon: Sequence[Sequence[float]] = ()) -> Study:
    site, magnitudes = {"lon": lon, "lat": lat}, MAGNITUDES[case]
    if case == "10":
        area = {"polygon": polygon, "annual_rate": 0.0395, "depth_km": 5, "magnitudes": magnitudes}
        return Study(site=site, areas=[area], ruptures={"magnitude_step": 0.05, "distance_step_km": 0.5})
    fault = {"trace": [[-122.0, 38.2248], [-122.0, 38.0]], "width_km": 12, "slip_mm_yr": 2, "magnitudes": magnitudes}
    step = 0.1 if magnitudes["model"] != "fixed" or case == "3" else 0.02
    ruptures = {"magnitude_step": 0.01, "distance_step_km": step, "area_sigma": 0.25 * (case == "3")}
    return Study(site=site, faults=[fault], ruptures=ruptures)


def pga_probabilities(case: str, study: Study, levels_g: Array) -> Array:
    """Yearly probabilities under Sadigh et al. 1997 (rock, strike-slip, M up to 6.5). Only 8a and 10 have scatter."""
    table = Run(study).scenarios
    magnitude, distance = table.magnitude[:, None], table.rrup_km[:, None]
    margin = -0.624 + magnitude - 2.1 * np.log(distance + np.exp(1.29649 + 0.25 * magnitude)) - np.log(levels_g)
    exceeds = ndtr(margin / (1.39 - 0.14 * magnitude)) if case in ("8a", "10") else margin > 0
    return -np.expm1(-table.annual_rate @ exceeds)
