"""Boore's stochastic method: the Fourier spectrum of a point source (Wang 2020 eq. 12-14)."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from riskdash.support.arrays import Array


@cache
def region(name: str) -> dict[str, Any]:
    return tomllib.loads((files("riskdash.motions") / "data" / "regions.toml").read_text("utf-8"))[name]


def _moment_dyne_cm(magnitude: Array) -> Array:
    return 10 ** (1.5 * magnitude + 16.05)


def brune_shape(frequency: Array, magnitude: Array, stress_drop_mpa: float, velocity_km_s: float = 3.5) -> Array:
    """Eq. 13 without its constant."""
    corner = 4.906e6 * velocity_km_s * (10 * stress_drop_mpa / _moment_dyne_cm(magnitude)) ** (1 / 3)
    return (2 * np.pi * frequency) ** 2 / (1 + (frequency / corner) ** 2)


def point_source_distance(magnitude: Array, rrup_km: Array) -> Array:
    """The finite-fault factor of Boore and Thompson 2015."""
    excess = magnitude - 5.744
    log_h = np.where(
        excess > 2, 1.4147 + 0.235 * (excess - 2), 0.7497 + 0.43 * excess - 0.04875 * np.maximum(excess, 0) ** 2
    )
    return np.hypot(rrup_km, 10**log_h)


def _spreading(crust: dict[str, Any], distance: Array) -> Array:
    hinges, powers = crust["spreading_hinges_km"], crust["spreading_powers"]
    spreading = distance ** float(powers[0])
    for hinge, change in zip(hinges, np.diff(powers), strict=True):
        spreading = spreading * np.maximum(distance / hinge, 1) ** change
    return spreading


def _quality(crust: dict[str, Any], frequency: Array) -> Array:
    def ln_q(side: str, f: Any) -> Array:
        return np.log(crust[side]["q0"]) + crust[side]["power"] * np.log(f / crust[side]["f_ref"])

    low, high = crust["q_corners_hz"]
    joint = np.interp(np.log(frequency), np.log([low, high]), [ln_q("q_low", low), ln_q("q_high", high)])
    return np.exp(
        np.select([frequency <= low, frequency >= high], [ln_q("q_low", frequency), ln_q("q_high", frequency)], joint)
    )


def amplification(crust: dict[str, Any], frequency: Array) -> Array:
    return np.exp(np.interp(frequency, crust["amplification_hz"], np.log(crust["amplification"])))


def ln_unamplified_fas(
    crust: dict[str, Any],
    frequency: Array,
    magnitude: Array,
    distance_km: Array,
    stress_drop_mpa: float,
    kappa0_s: float,
) -> Array:
    """Eq. 12 without S(f), in m/s."""
    velocity = crust["velocity_km_s"]
    constant = crust["radiation"] * crust["partition"] * crust["free_surface"]
    constant *= 1e-22 / (4 * np.pi * crust["density_g_cm3"] * velocity**3)
    source = constant * _moment_dyne_cm(magnitude) * brune_shape(frequency, magnitude, stress_drop_mpa, velocity)
    decay = np.pi * frequency * (distance_km / (_quality(crust, frequency) * velocity) + kappa0_s)
    return np.log(source * _spreading(crust, distance_km)) - decay
