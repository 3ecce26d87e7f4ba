"""The hazard of Sa as a sum over single ruptures, by pygmm and by geometry of its own.

`python -m tests.rupture_sum` prints how far riskdash's binned scenarios are from it.
"""

import logging
import warnings

import numpy as np
import pygmm
from scipy.special import ndtr

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.support.arrays import GRAVITY

MODELS = {
    "ask14": pygmm.AbrahamsonSilvaKamai2014,
    "bssa14": pygmm.BooreStewartSeyhanAtkinson2014,
    "cb14": pygmm.CampbellBozorgnia2014,
    "cy14": pygmm.ChiouYoungs2014,
}
PERIODS_S = np.array([0.01, 0.2, 1.0, 3.0])
LEVELS_M_S2 = np.geomspace(0.01, 100, 161)
RETURN_PERIODS = np.array([475, 2475, 10_000])
VS30_M_S = 400
RATE_OF_MAGNITUDE = {5.3: 0.02, 5.9: 0.006, 6.3: 0.003, 6.7: 0.0015, 6.9: 0.001}
TOP_KM = 1
WIDTH_KM = 20
# Each runs north, and so dips to the east.
STRAIGHT = [[0, -25], [0, 25]]
BENT = [[10, -22], [0, 0], [10, 22]]
ZIGZAG = [[0, -24], [4, -12], [-4, 0], [4, 12], [0, 24]]
DOGLEG = [[-10, -20], [-10, 0], [10, 0], [10, 20]]
ONE_DIP = {35: 1.0}
THREE_DIPS = {30: 0.3, 50: 0.4, 80: 0.3}
THRUSTS = {
    "Hanging wall, over the plane": (STRAIGHT, ONE_DIP, (8, 0)),
    "Hanging wall, 2 km from the trace": (STRAIGHT, ONE_DIP, (2, 0)),
    "Hanging wall, past the plane": (STRAIGHT, ONE_DIP, (25, 0)),
    "Footwall": (STRAIGHT, ONE_DIP, (-8, 0)),
    "Hanging wall, at the fault's end": (STRAIGHT, ONE_DIP, (8, 24)),
    "Hanging wall, 5 km past the end": (STRAIGHT, ONE_DIP, (8, 30)),
    "Outside a bend": (BENT, ONE_DIP, (-1, 10)),
    "Inside a bend": (BENT, ONE_DIP, (9, 3)),
    "On a zigzag trace": (ZIGZAG, ONE_DIP, (1, 1)),
    "Beside two right-angled bends": (DOGLEG, ONE_DIP, (14, 9)),
    "Dips of 30°, 50° and 80°, 8 km out": (STRAIGHT, THREE_DIPS, (8, 0)),
    "Dips of 30°, 50° and 80°, 18 km out": (STRAIGHT, THREE_DIPS, (18, 0)),
}
AREA_HALF_SIDE_KM = 30
AREAS = {"Area, 8 km deep": {8: 1.0}, "Area, 5 km or 12 km deep": {5: 0.5, 12: 0.5}}


def by_pygmm(name, **scenario):
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return MODELS[name](pygmm.Scenario(on_hanging_wall=scenario["dist_x"] >= 0, **scenario))
    finally:
        logging.disable(logging.NOTSET)


def exceedance(**scenario):
    """Periods x levels, as the mean of the four models."""
    total = 0
    for name in MODELS:
        model = by_pygmm(name, v_s30=VS30_M_S, mechanism="RS", **scenario)
        rows = np.searchsorted(model.periods, PERIODS_S)
        total += ndtr(np.log(GRAVITY * model.spec_accels[rows, None] / LEVELS_M_S2) / model.ln_stds[rows, None])
    return total / len(MODELS)


def distances(trace, site, start_km, length_km, upper_km, width_km, dip_deg):
    """From a row of points along the rupture, each of which carries a line down the dip."""
    trace = np.array(trace, float)
    steps = np.diff(trace, axis=0)
    vertices = np.concatenate([[0], np.cumsum(np.hypot(*steps.T))])
    stations = start_km + length_km * (np.arange(400) + 0.5) / 400
    piece = np.searchsorted(vertices, stations) - 1
    strike = (steps / np.diff(vertices)[:, None])[piece]
    to_site = site - (trace[piece] + strike * (stations - vertices[piece])[:, None])
    along = np.sum(to_site * strike, axis=1)
    across = to_site[:, 0] * strike[:, 1] - to_site[:, 1] * strike[:, 0]

    cos, sin = np.cos(np.radians(dip_deg)), np.sin(np.radians(dip_deg))
    down = np.clip(across * cos - TOP_KM * sin, upper_km, upper_km + width_km)
    over = np.clip(across, upper_km * cos, (upper_km + width_km) * cos)
    weights = 1 / (along**2 + across**2)
    station = np.average(stations + along, weights=weights)
    return {
        "dist_rup": np.sqrt(along**2 + (across - down * cos) ** 2 + (TOP_KM + down * sin) ** 2).min(),
        "dist_jb": np.hypot(along, across - over).min(),
        "dist_x": np.average(across, weights=weights) - upper_km * cos,
        "dist_y0": max(start_km - station, station - start_km - length_km, 0),
        "depth_tor": TOP_KM + upper_km * sin,
    }


def places(room_km, spacing_km):
    count = max(int(np.ceil(room_km / spacing_km)), 1)
    return room_km * (np.arange(count) + 0.5) / count


def thrust_curves(trace, dips, site, spacing_km):
    fault_length_km = np.hypot(*np.diff(trace, axis=0).T).sum()
    curves = 0
    for dip_deg, weight in dips.items():
        for magnitude, rate in RATE_OF_MAGNITUDE.items():
            area_km2 = 10 ** (magnitude - 4)
            width_km = min(np.sqrt(area_km2 / 2), WIDTH_KM)
            length_km = area_km2 / width_km
            each = [
                exceedance(
                    mag=magnitude,
                    dip=dip_deg,
                    width=width_km,
                    **distances(trace, site, start_km, length_km, upper_km, width_km, dip_deg),
                )
                for start_km in places(fault_length_km - length_km, spacing_km)
                for upper_km in places(WIDTH_KM - width_km, spacing_km)
            ]
            curves += weight * rate * np.mean(each, axis=0)
    return curves


def area_curves(depths, spacing_km):
    """The site is at the square's centre, so a quarter of it serves."""
    grid = places(AREA_HALF_SIDE_KM, spacing_km)
    epicentral_km, counts = np.unique(np.hypot(*np.meshgrid(grid, grid)), return_counts=True)
    curves = 0
    for depth_km, weight in depths.items():
        point = {"dip": 45, "width": 0, "depth_tor": depth_km, "depth_hyp": depth_km}
        for magnitude, rate in RATE_OF_MAGNITUDE.items():
            each = [
                exceedance(mag=magnitude, dist_rup=np.hypot(r, depth_km), dist_jb=r, dist_x=-r, **point)
                for r in epicentral_km
            ]
            curves += weight * rate * np.average(each, axis=0, weights=counts)
    return curves


def _branches(weight_of_value):
    return {"values": list(weight_of_value), "weights": list(weight_of_value.values())}


_REVERSE = {
    "rake_deg": 90,
    "magnitudes": {"model": "table", "values": list(RATE_OF_MAGNITUDE), "rates": list(RATE_OF_MAGNITUDE.values())},
}


def thrust_study(trace, dips, site):
    fault = {"trace": trace, "dip_deg": _branches(dips), "top_km": TOP_KM, "width_km": WIDTH_KM} | _REVERSE
    return Study(site={"x_km": site[0], "y_km": site[1], "vs30_m_s": VS30_M_S}, faults=[fault])


def area_study(depths):
    square = AREA_HALF_SIDE_KM * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    area = {"polygon": square, "depth_km": _branches(depths)} | _REVERSE
    return Study(site={"x_km": 0, "y_km": 0, "vs30_m_s": VS30_M_S}, areas=[area])


def binned_curves(study):
    run = Run(study)
    return run.shaking.target.exceedance_rates(
        run.shaking.scenarios, run.shaking.scenarios.annual_rate, PERIODS_S, LEVELS_M_S2
    )


def levels_at_return_periods(curves):
    ln_levels = np.log(LEVELS_M_S2)
    return np.exp([np.interp(np.log(RETURN_PERIODS), -np.log(curve), ln_levels) for curve in curves])


def worst_error(curves, exact_curves):
    """The error in Sa that is largest in size, over the periods and the return periods."""
    errors = (levels_at_return_periods(curves) / levels_at_return_periods(exact_curves) - 1).ravel()
    return errors[np.argmax(np.abs(errors))]


if __name__ == "__main__":
    for label, case in THRUSTS.items():
        print(f"{label}: {worst_error(binned_curves(thrust_study(*case)), thrust_curves(*case, spacing_km=1)):+.1%}")
    for label, depths in AREAS.items():
        print(f"{label}: {worst_error(binned_curves(area_study(depths)), area_curves(depths, spacing_km=1)):+.1%}")
