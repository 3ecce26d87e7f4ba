"""A real building in the Structure tab: its pushover beside Hazus's capacity curve, and what was assumed."""

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.structure_parts import pushover_of
from riskdash.buildings import hazus
from riskdash.buildings.capacity import FURTHEST_SCALING, hazus_capacity
from riskdash.buildings.inputs import Building
from riskdash.buildings.tables import DAMPING_RATIO, FLOOR_MASS_KG_M2, damage_drifts, pinching
from riskdash.charts.core.model import INK, Chart, Item, Series, Table, colour
from riskdash.display import numbers
from riskdash.display.damage import building_title, occupancy_title
from riskdash.display.inputs import name_at
from riskdash.display.units import DISPLACEMENT_M, Units
from riskdash.study import Study, filled_in
from riskdash.support.arrays import GRAVITY
from riskdash.support.remarks import Remark

# The push goes to the collapse drift, but no further than the first of these, and always a little past the cap.
_FURTHEST_DRIFT = 0.2
_PAST_THE_CAP = 1.2
_FROM_HAZUS = "Hazus"
_ASSUMED = "Assumed"


def _pushover_chart(run: Run) -> Chart:
    structure = run.study.structure
    last_drift = min(structure.collapse_drift, _FURTHEST_DRIFT)
    last_drift = max(last_drift, _PAST_THE_CAP * max(structure.cap_drift) * structure.strength_factor)
    curve = pushover_of(run.structure.fixed_base_frame(), last_drift)
    series = [Series("This frame", curve.sd_m, curve.sa_g * GRAVITY, colour(0))]
    reading = "Under the first mode's load" + (", with P-delta." if structure.p_delta else ".")
    if run.study.building.type is not None:
        capacity = hazus_capacity(run.study.building)
        sd_m = [0, capacity.yield_sd_m, capacity.ultimate_sd_m, max(capacity.ultimate_sd_m, curve.sd_m.max())]
        sa_m_s2 = [GRAVITY * sa_g for sa_g in (0, capacity.yield_sa_g, capacity.ultimate_sa_g, capacity.ultimate_sa_g)]
        series.append(Series("Hazus", sd_m, sa_m_s2, INK, "dashed"))
        series.append(Series("Yield and ultimate", sd_m[1:3], sa_m_s2[1:3], INK, "points", legend=False))
        reading += " Hazus has no falling branch."
    return Chart(
        "pushover",
        "Pushover",
        "Spectral displacement (m)",
        "Spectral acceleration (m/s²)",
        reading,
        series,
        x_quantity=DISPLACEMENT_M,
    )


def _level_basis(building: Building) -> str:
    if building.year is not None:
        return f"Built in {building.year}, in zone {building.zone}"
    return "Chosen" if building.code_level else _ASSUMED


def _period_basis(building: Building) -> str:
    typical = building.height_class.typical_storeys
    if building.storey_count == typical:
        return _FROM_HAZUS
    return f"Hazus's {building.height_class.period_s:g} s, scaled by the storeys from {typical}"


def _assumptions(building: Building, units: Units) -> list[list[str]]:
    capacity = hazus_capacity(building)
    height = building.height_class
    is_scaled = building.storey_count != height.typical_storeys
    kappa = building.hazus_type.kappa[building.level.column]
    pinch = pinching(kappa)
    storey_height = units.text(height.roof_height_m / height.typical_storeys, "m", 3)
    floor_mass = units.text(FLOOR_MASS_KG_M2 * building.floor_area_m2, "kg", 3)
    drifts = ", ".join(units.exact_text(drift, "ratio") for drift in damage_drifts(building))

    def point(sa_g: float, sd_m: float) -> list[str]:
        basis = "Hazus's, scaled with the period" if is_scaled else _FROM_HAZUS
        return [f"{numbers.figures(sa_g, 3)} g at {units.text(sd_m, DISPLACEMENT_M, 3)}", basis]

    return [
        ["Hazus class", f"{hazus.type_title(height.name)} ({height.name})", "From the type and the storeys"],
        ["Code level", building.level.title, _level_basis(building)],
        ["Period", f"{numbers.figures(capacity.period_s, 3)} s", _period_basis(building)],
        ["Yield point", *point(capacity.yield_sa_g, capacity.yield_sd_m)],
        ["Ultimate point", *point(capacity.ultimate_sa_g, capacity.ultimate_sd_m)],
        ["Storey height", storey_height, _FROM_HAZUS],
        ["Each floor", floor_mass, "Assumed, in proportion to its area"],
        ["Stiffness and strength", "In proportion to each storey's shear, so no storey is weak", _ASSUMED],
        ["P-delta", "On, with springs that make up for it as far as the peak", _ASSUMED],
        ["Post-cap drift", units.exact_text(building.post_cap_drift, "ratio"), _ASSUMED],
        ["Residual strength", f"{units.exact_text(building.residual_ratio, 'ratio')} of the yield strength", _ASSUMED],
        ["Energy capacity", f"{building.energy_drift:g} × yield force × storey height", _ASSUMED],
        ["Pinching", "None" if pinch is None else f"{pinch:g}", f"From Hazus's share of the loop's area, {kappa:g}"],
        ["Damping", numbers.percent(DAMPING_RATIO), _ASSUMED],
        ["Damage drifts, slight to complete", drifts, "Hazus's low-rise values, for the peak storey drift"],
        ["Repair costs", occupancy_title(building), _FROM_HAZUS],
    ]


def _own_values(study: Study) -> list[str]:
    """The names of the inputs that the user has set in place of the building's."""
    own = study.to_dict()
    names = [
        name_at(study, f"{table}.{key}").label
        for table, filled in filled_in(study).tables.items()
        for key in filled
        if key in own[table]
    ]
    return [*names, "Damage states"] if "damage" in own else names


def _assumptions_table(study: Study, units: Units) -> Table:
    note = "A typical building of its class, and not a model of yours. Every value can be changed."
    if own := _own_values(study):
        note += f" Your own values take the place of the type's for: {'; '.join(own)}."
    rows = _assumptions(study.building, units)
    return Table("building", building_title(study.building), ["What", "Value", "Basis"], rows, note)


def building_items(run: Run, units: Units) -> list[Item]:
    """The pushover of a degrading frame or a Hazus building, and the assumptions of the latter."""
    study = run.study
    if not run.structure.has_storeys:
        return []
    if study.building.type is not None:
        return [_pushover_chart(run), _assumptions_table(study, units)]
    return [_pushover_chart(run)] if study.structure.material == "degrading" else []


def building_caveats(building: Building) -> list[Remark]:
    if building.type is None:
        return []
    typical = building.height_class.typical_storeys
    if building.storey_count <= FURTHEST_SCALING * typical:
        return []
    wording = (
        "At {storeys} storeys this building is far taller than Hazus's typical one, which has {typical}. Its period "
        "and strength are extrapolated; import a pushover curve if you have one."
    )
    return [Remark("tall_building", wording, storeys=building.storey_count, typical=typical)]
