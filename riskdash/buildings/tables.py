"""The structure, the damage states and the losses of a Hazus building, as the keys of a study."""

import math
from typing import Any

import numpy as np

from riskdash.buildings import hazus
from riskdash.buildings.capacity import Backbones, Floors, hazus_capacity, rounded
from riskdash.buildings.inputs import Building

# As in SimCenter's MDOF-LU.
FLOOR_MASS_KG_M2 = 1000.0
# Hazus's own damping is for the capacity spectrum method, and is high beside springs that dissipate energy themselves.
DAMPING_RATIO = 0.05
_MIN_COLLAPSE_DRIFT = 0.1
# At a large ductility, a peak-oriented loop has this share of a full loop's area.
_UNPINCHED_AREA = 0.5
_DECIMALS = 6
_PARTS = ("structural", "drift_sensitive", "acceleration_sensitive")

# The keys that a building fills, by table. It fills the list of damage states as a whole.
FILLED_KEYS = {
    "structure": (
        *("kind", "material", "masses_kg", "heights_m", "stiffness_n_m", "stiffness_factor", "strength_factor"),
        *("yield_drift", "cap_drift", "cap_ratio", "post_cap_drift", "residual_ratio", "energy_drift"),
        *("pinch_force", "pinch_drift", "p_delta", "damping_ratio", "rayleigh", "collapse_drift"),
    ),
    "loss": (*(f"{part}_ratios" for part in _PARTS), "structural_drifts", "acceleration_sensitive_g"),
}


def damage_drifts(building: Building) -> list[float]:
    """The median peak storey drift of each state of structural damage.

    They are the low-rise values at any height. Hazus lowers those of taller classes because it applies them to the
    drift averaged over the height, and a frame gives each storey's own.
    """
    level = building.level
    return [round(drift * level.drift_factor, _DECIMALS) for drift in building.hazus_type.drifts[level.column]]


def pinching(kappa: float) -> float | None:
    """The pinch, in both force and drift, that leaves a wide loop the share `kappa` of a full loop's area.

    With both at p that share is (3 p - p²) / 4. A loop with no pinch has a half, so a larger kappa gives None.
    """
    if kappa >= _UNPINCHED_AREA:
        return None
    return round((3 - math.sqrt(9 - 16 * kappa)) / 2, 2)


def structure_keys(building: Building) -> dict[str, Any]:
    height = building.height_class
    ones = np.ones(building.storey_count)
    storey_height_m = round(height.roof_height_m / height.typical_storeys, 3)
    floors = Floors(ones * FLOOR_MASS_KG_M2 * building.floor_area_m2, ones * storey_height_m)
    pinch = pinching(building.hazus_type.kappa[building.level.column])
    return {
        "kind": "frame",
        "material": "degrading",
        "masses_kg": floors.masses_kg.tolist(),
        "heights_m": rounded(floors.heights_m),
        **Backbones.of(hazus_capacity(building), floors).structure_keys(floors),
        "stiffness_factor": 1.0,
        "strength_factor": 1.0,
        "post_cap_drift": [building.post_cap_drift],
        "residual_ratio": [building.residual_ratio],
        "energy_drift": [building.energy_drift],
        "pinch_force": None if pinch is None else [pinch],
        "pinch_drift": None if pinch is None else [pinch],
        "p_delta": True,
        "damping_ratio": DAMPING_RATIO,
        "rayleigh": None,
        "collapse_drift": max(_MIN_COLLAPSE_DRIFT, damage_drifts(building)[-1]),
    }


def damage_states(building: Building) -> list[dict[str, Any]]:
    return [
        {"name": f"{state} damage", "when": f"midr > {drift:g}", "dispersion": hazus.STRUCTURAL_DISPERSION}
        for state, drift in zip(hazus.DAMAGE_STATES, damage_drifts(building), strict=True)
    ]


def loss_keys(building: Building) -> dict[str, Any]:
    costs_percent = hazus.OCCUPANCIES[building.occupancy_name]
    ratios = {f"{part}_ratios": [round(cost / 100, _DECIMALS) for cost in costs_percent[part]] for part in _PARTS}
    slight_g = building.level.slight_acceleration_g
    return ratios | {
        "structural_drifts": damage_drifts(building),
        "acceleration_sensitive_g": [slight_g * 2**state for state in range(len(hazus.DAMAGE_STATES))],
    }
