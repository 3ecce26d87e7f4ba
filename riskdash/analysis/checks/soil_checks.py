"""Warnings that a soil column's inputs alone give: soil that is counted twice, and sand that may liquefy."""

import math

from riskdash.files.soil_descriptions import typical_values
from riskdash.files.soil_law import column_of, column_path
from riskdash.inputs import branches_of
from riskdash.motions.model import MOTION_MODELS
from riskdash.structures.inputs import Column, Layer, structure_model
from riskdash.structures.mesh import wave_speed_m_s
from riskdash.study import Study, applies
from riskdash.support.arrays import GRAVITY
from riskdash.support.remarks import Amount, Remark

_VS30_DEPTH_M = 30
# Two velocities within this factor are taken for the same ground. It is a judgement.
_SAME_VS_FACTOR = 1.2
_USUAL_ROCK_VS_M_S = 760
# Andrus and Stokoe (2000): clean sand can liquefy while Vs1 = Vs (100 kPa / effective stress)^0.25 is under 215 m/s.
_LIQUEFIABLE_VS1_M_S = 215
_REFERENCE_STRESS_KPA = 100
_STRESS_EXPONENT = 0.25
# Judgements: soil behaves as sand below this plasticity index, and seldom liquefies below this depth.
_SAND_LIKE_PLASTICITY = 7
_LIQUEFIABLE_DEPTH_M = 20
_WATER_KN_M3 = GRAVITY


def soil_input_warnings(study: Study) -> list[Remark]:
    """There are none if the structure has no soil."""
    if not structure_model(study.structure).has_soil:
        return []
    return _counted_twice_warnings(study) + _liquefaction_warnings(study)


def _vs_m_s(column: Column, layer: Layer) -> float:
    return wave_speed_m_s(layer) * math.sqrt(column.stiffness_factor)


def _vs30_m_s(column: Column, vs_below_m_s: float) -> float:
    """The depth over the travel time, in the top 30 m."""
    left_m = float(_VS30_DEPTH_M)
    travel_s = 0.0
    for layer in column.layers:
        counted_m = min(layer.thickness_m, left_m)
        travel_s += counted_m / _vs_m_s(column, layer)
        left_m -= counted_m
    return _VS30_DEPTH_M / (travel_s + left_m / vs_below_m_s)


def _counted_twice_warnings(study: Study) -> list[Remark]:
    models = [MOTION_MODELS[name] for name, _ in branches_of(study.motion.model)]
    if not any("vs30_m_s" in model.site_inputs for model in models):
        return []
    column = column_of(study)
    site_m_s = study.site.vs30_m_s
    given_rock_m_s = column.base_vs_m_s if column.base == "compliant" else None
    deepest_m_s = _vs_m_s(column, column.layers[-1])
    own_m_s = _vs30_m_s(column, given_rock_m_s or deepest_m_s)
    rock_m_s = given_rock_m_s or max(deepest_m_s, _USUAL_ROCK_VS_M_S)
    if site_m_s > own_m_s * _SAME_VS_FACTOR or site_m_s * _SAME_VS_FACTOR > rock_m_s:
        return []
    wording = (
        "The site's Vs30 of {site:.0f} looks like that of the soil, whose own is {own:.0f}. The records are made for "
        "that Vs30 and then pass through the column, so the soil is counted twice. Give the site the Vs30 of the rock "
        "under the column, "
    )
    wording += "which is {rock:.0f}." if given_rock_m_s else "such as {rock:.0f}."
    site, own, rock = (Amount(speed_m_s, "m/s") for speed_m_s in (site_m_s, own_m_s, rock_m_s))
    return [Remark("soil_twice", wording, field="site.vs30_m_s", site=site, own=own, rock=rock)]


def _is_sand_like(layer: Layer) -> bool:
    """A layer with curves of its own may have only a description to tell by."""
    plasticity = layer.plasticity_index
    if plasticity is None:
        plasticity = typical_values(layer.description).get("plasticity_index")
    return plasticity is not None and plasticity < _SAND_LIKE_PLASTICITY


def _normalised_vs_by_layer(column: Column, water_table_m: float) -> dict[int, float]:
    """Vs1 at the middle of the shallow, saturated part of each sand-like layer, by the layer's number."""
    found = {}
    top_m = 0.0
    stress_at_top_kpa = 0.0
    for number, layer in enumerate(column.layers, 1):
        wet_top_m = max(top_m, water_table_m)
        wet_bottom_m = min(top_m + layer.thickness_m, _LIQUEFIABLE_DEPTH_M)
        middle_m = (wet_top_m + wet_bottom_m) / 2
        total_kpa = stress_at_top_kpa + layer.unit_weight_kn_m3 * (middle_m - top_m)
        effective_kpa = total_kpa - _WATER_KN_M3 * (middle_m - water_table_m)
        if wet_top_m < wet_bottom_m and effective_kpa > 0 and _is_sand_like(layer):
            found[number] = _vs_m_s(column, layer) * (_REFERENCE_STRESS_KPA / effective_kpa) ** _STRESS_EXPONENT
        top_m += layer.thickness_m
        stress_at_top_kpa += layer.unit_weight_kn_m3 * layer.thickness_m
    return found


def _liquefaction_warnings(study: Study) -> list[Remark]:
    column = column_of(study)
    if column.water_table_m is None or not applies(study, f"{column_path(study)}.water_table_m"):
        return []
    by_layer = _normalised_vs_by_layer(column, column.water_table_m)
    loose = {number: vs1_m_s for number, vs1_m_s in by_layer.items() if vs1_m_s < _LIQUEFIABLE_VS1_M_S}
    if not loose:
        return []
    numbers = ", ".join(map(str, loose))
    subject = f"Layers {numbers} are" if len(loose) > 1 else f"Layer {numbers} is"
    wording = (
        "{subject} loose saturated sand or silt that may liquefy: the stress-normalised Vs is as low as {lowest:.0f}, "
        "and the limit is {limit} (Andrus and Stokoe 2000). The column has no pore pressure, so it misses that loss "
        "of stiffness and strength. Check liquefaction separately."
    )
    lowest = Amount(min(loose.values()), "m/s")
    return [Remark("liquefaction", wording, subject=subject, lowest=lowest, limit=Amount(_LIQUEFIABLE_VS1_M_S, "m/s"))]
