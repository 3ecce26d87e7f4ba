"""Hazus building types: their frames against the published tables, and how they fill in a study."""

import csv
import pickle

import numpy as np
import pytest
from scipy.linalg import eigh

from riskdash import InputError, Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.structure_parts import pushover_of
from riskdash.buildings import hazus
from riskdash.buildings.inputs import Building
from riskdash.buildings.tables import pinching, structure_keys
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.structure.view import structure as structure_view
from riskdash.inputs import replaced
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG, one_cycle
from riskdash.structures.inputs import Structure, structure_model
from riskdash.study import edited
from riskdash.support.arrays import GRAVITY
from riskdash.ui.editors import sheets
from riskdash.ui.state.dependent_edits import dependent_changes
from riskdash.ui.state.shared_study import SharedStudy

LEVELS = {"PC": "pre", "LC": "low", "MC": "moderate", "HC": "high", "VC": "very_high", "SC": "severe"}
STATES = ("slight", "moderate", "extensive", "complete")


def table(reference, name):
    with open(reference / name) as file:
        return list(csv.DictReader(file))


def frame_of(study):
    return structure_model(study.structure).fixed_base_frame()


def static_pushover(structure):
    """The period, and (Sd, Sa) at the first yield and the first cap, from the study's keys and statics alone."""
    mass = np.array(structure.masses_kg)
    ones = np.ones(len(mass))
    height = ones * structure.heights_m
    p_delta = GRAVITY * np.cumsum(mass[::-1])[::-1] / height
    net = ones * structure.stiffness_n_m - p_delta
    drift_of_floors = np.eye(len(mass)) - np.eye(len(mass), k=-1)
    eigenvalues, shapes = eigh(drift_of_floors.T @ np.diag(net) @ drift_of_floors, np.diag(mass))
    shape = shapes[:, 0] * (mass @ shapes[:, 0])
    shear_per_g = GRAVITY * np.cumsum((mass * shape)[::-1])[::-1]
    yield_m = height * structure.yield_drift
    cap_m = height * structure.cap_drift
    yield_n = net * yield_m
    cap_n = ones * structure.cap_ratio * structure.stiffness_n_m * yield_m - p_delta * cap_m
    points = []
    for strengths in (yield_n, cap_n):
        sa_g = (strengths / shear_per_g).min()
        roof_m = sum(
            np.interp(sa_g * shear_per_g[i], [0, yield_n[i], cap_n[i]], [0, yield_m[i], cap_m[i]])
            for i in range(len(mass))
        )
        points += [roof_m / shape[-1], sa_g]
    return 2 * np.pi / np.sqrt(eigenvalues[0]), points


@pytest.fixture
def office():
    return Study(building={"type": "C1", "storeys": 5})


def test_every_type_has_the_tables_period_points_and_drifts(reference):
    types = {row["type"]: row for row in table(reference, "buildings/hazus_types.csv")}
    rows = {(row["type"], row["code"]): row for row in table(reference, "buildings/hazus_capacity.csv")}
    for (name, code), row in rows.items():
        building = {"type": name, "code_level": LEVELS[code]}
        if not row["drift_slight"]:
            with pytest.raises(InputError, match=rf"building.code_level: Hazus does not allow .*\({name}\)"):
                Study(building=building)
            continue
        study = Study(building=building)
        assert len(study.structure.masses_kg) == int(types[name]["typical_storeys"])
        period_s, points = static_pushover(study.structure)
        assert [period_s, frame_of(study).periods_s[0]] == pytest.approx([float(types[name]["period_s"])] * 2, rel=1e-3)
        published = [float(row[key]) for key in ("sd_yield_m", "sa_yield_g", "sd_ultimate_m", "sa_ultimate_g")]
        assert points == pytest.approx(published, rel=0.03), (name, code)
        low_rise = rows[study.building.hazus_type.classes[0].name, code]
        drifts = [float(low_rise[f"drift_{state}"]) for state in STATES]
        assert study.loss.structural_drifts == pytest.approx(drifts, abs=6e-5)
        assert [float(state.when.split(">")[1]) for state in study.damage] == list(study.loss.structural_drifts)


def test_every_occupancy_has_the_tables_repair_costs(reference):
    for row in table(reference, "loss/hazus_repair_ratios.csv"):
        loss = Study(building={"type": "C2", "occupancy": row["occupancy"]}).loss
        ratios = (loss.structural_ratios, loss.drift_sensitive_ratios, loss.acceleration_sensitive_ratios)
        for part, own in zip(("structural", "drift", "acceleration"), ratios, strict=True):
            assert own == pytest.approx([float(row[f"{part}_{state}"]) for state in STATES])


@pytest.mark.parametrize("name", hazus.TYPES)
def test_every_height_and_level_stands_and_hardens_up_to_its_cap(name):
    kind = hazus.TYPES[name]
    for storeys in (1, 2, 3, 4, 7, 8, 27, hazus.MAX_STOREYS):
        for level in kind.code_levels if storeys <= kind.classes[-1].most_storeys else ():
            building = Building(type=name, storeys=storeys, code_level=level)
            structure = Structure(**structure_keys(building))
            period_s, (yield_sd, yield_sa, ultimate_sd, ultimate_sa) = static_pushover(structure)
            height = building.height_class
            assert period_s == pytest.approx(height.period_s * storeys / height.typical_storeys, rel=2e-3)
            assert ultimate_sa / yield_sa == pytest.approx(kind.overstrength, rel=2e-3)
            assert ultimate_sd > 2 * yield_sd


@pytest.mark.parametrize("building", [{"type": "C1M"}, {"type": "S1H", "code_level": "pre"}, {"type": "W1"}])
def test_the_solvers_own_springs_give_the_static_pushover(building):
    study = Study(building=building)
    _, (yield_sd, yield_sa, ultimate_sd, ultimate_sa) = static_pushover(study.structure)
    curve = pushover_of(frame_of(study), 0.1)
    peak = curve.sa_g.argmax()
    assert (curve.sd_m[peak], curve.sa_g[peak]) == pytest.approx((ultimate_sd, ultimate_sa), rel=0.02)
    assert np.interp(yield_sd, curve.sd_m[:peak], curve.sa_g[:peak]) == pytest.approx(yield_sa, rel=0.02)
    assert curve.sa_g[-1] < 0.6 * ultimate_sa


@pytest.mark.parametrize("kappa", [0.2, 0.3, 0.4])
def test_the_pinch_leaves_a_wide_loop_the_share_kappa_of_its_area(kappa):
    spring = {"yield_drift": 1e-4, "cap_drift": 0.1, "cap_ratio": 1, "masses_kg": [1e5], "material": "degrading"}
    frame = frame_of(Study(structure=spring | {"pinch_force": pinching(kappa), "pinch_drift": pinching(kappa)}))
    cycle = one_cycle(frame, np.array([0.15]))
    reloading = slice(2 * STEPS_PER_LEG, None)
    force, drift = cycle.force_n[0, reloading], cycle.drift_m[0, reloading]
    mean_force = np.sum((force[1:] + force[:-1]) / 2 * np.diff(drift)) / np.ptp(drift)
    assert mean_force / force.max() == pytest.approx(kappa, abs=0.01)


@pytest.mark.parametrize(
    ("name", "year", "zone", "level"),
    [
        ("C1", 1940, "4", "pre"),
        ("C1", 1941, "4", "moderate"),
        ("C1", 1975, "4", "moderate"),
        ("C1", 1976, "4", "high"),
        ("C1", 1960, "2b", "low"),
        ("W1", 1900, "3", "moderate"),
        ("W1", 2000, "0", "low"),
    ],
)
def test_the_year_and_zone_give_the_code_level(name, year, zone, level):
    assert Building(type=name, year=year, zone=zone).level_name == level


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"building": {"type": "URM", "code_level": "high"}}, "building.code_level: .*unreinforced masonry"),
        ({"building": {"type": "URM", "year": 1990}}, "building.year: 1990 in zone 4 means high code"),
        ({"building": {"type": "W1", "storeys": 3}}, "building.storeys: .*1 to 2 storeys, not 3"),
        ({"building": {"type": "C1M", "storeys": 9}}, "building.storeys: .*4 to 7"),
        ({"building": {"type": "C9"}}, "building.type"),
        ({"building": "C1"}, "building: must be a table"),
        ({"building": {"type": "C1"}, "structure": 3}, "structure: must be a table"),
        ({"building": {"type": "C1"}, "structure": {"masses_kg": [1, 2, 3]}}, "masses_kg: .*building has 2 storeys"),
        ({"building": {"type": "C1"}, "structure": {"cap_drift": 1e-4}}, "structure.cap_drift: .*after yield"),
    ],
)
def test_refusals_name_the_key(keys, message):
    with pytest.raises(InputError, match=message):
        Study(**keys)


def test_given_keys_win_and_survive_a_change_of_building(tmp_path):
    study = Study(
        building={"type": "C1", "storeys": 5},
        structure={"rayleigh": [0.5, 0.002], "heights_m": 3.5, "masses_kg": 9e5},
        loss={"structural_drifts": [0.01, 0.02, 0.03, 0.04]},
        damage=[{"when": "midr > 0.02"}],
    )
    study.with_values({"building.code_level": "high"}).save(tmp_path / "a.toml")
    assert "stiffness_n_m" not in (tmp_path / "a.toml").read_text()
    changed = pickle.loads(pickle.dumps(Study.load(tmp_path / "a.toml")))
    assert (changed.structure.heights_m, changed.structure.masses_kg) == ((3.5,), (9e5,) * 5)
    assert (changed.structure.rayleigh, changed.structure.damping_ratio) == ((0.5, 0.002), None)
    assert (changed.loss.structural_drifts[0], len(changed.damage)) == (0.01, 1)
    assert changed.structure.yield_drift[0] == pytest.approx(2 * study.structure.yield_drift[0], rel=1e-3)
    assert changed.loss.acceleration_sensitive_g[0] == 0.3


def test_every_way_of_changing_the_building_fills_it_again(office):
    by_script = office.copy()
    by_script.building.storeys = 8
    expected = Study(building={"type": "C1", "storeys": 8}).structure.to_dict()
    for changed in (
        by_script.copy(),
        office.with_values({"building.storeys": 8}),
        edited(office, {"building.storeys": 8}, share_the_rest=True),
        replaced(office, building={"type": "C1", "storeys": 8}),
        replaced(office, seed=2).with_values({"building.storeys": 8}),
    ):
        assert changed.structure.to_dict() == expected


def test_one_filled_value_can_be_edited_and_unset_again(office):
    changed = office.with_values({"structure.stiffness_n_m[0]": 9e8, "damage[1].dispersion": 0.1})
    assert (changed.structure.stiffness_n_m[0], changed.damage[1].dispersion) == (9e8, 0.1)
    with pytest.raises(InputError, match="structure.stiffness_n_m: has 5 values, but the building has 6"):
        changed.with_values({"building.storeys": 6})
    assert changed.with_values({"structure.stiffness_n_m": None, "damage": None}).to_dict() == office.to_dict()


def test_a_first_type_replaces_the_frame_and_unsetting_it_keeps_the_values(bay_area, office):
    chosen = bay_area.with_values({"building.type": "C1M", "structure.heights_m": 3})
    assert (chosen.structure.stiffness_n_m, chosen.structure.heights_m) == (office.structure.stiffness_n_m, (3,))
    bay_area.building.type = "C1M"
    bay_area.structure.damping_ratio = 0.02
    assert (bay_area.copy().structure.material, bay_area.copy().structure.damping_ratio) == ("degrading", 0.02)
    frozen = office.with_values({"building.type": None}).copy()
    assert frozen.structure.to_dict() == office.structure.to_dict()
    assert (len(frozen.damage), frozen.loss.to_dict()) == (4, office.loss.to_dict())


def test_a_live_study_follows_its_building_and_undo(office):
    shared = SharedStudy(office)
    shared.live.structure.damping_ratio = 0.03
    shared.live.building.storeys = 8
    taller = shared.snapshot()
    assert (len(taller.structure.masses_kg), taller.structure.damping_ratio) == (8, 0.03)
    assert shared.live.structure.to_dict() == taller.structure.to_dict()
    assert shared.snapshot() is taller
    shared.edit(taller, edited(taller, {"building.code_level": "pre"}, share_the_rest=True))
    shared.live.building.storeys = 3
    expected = Study(building={"type": "C1", "storeys": 3, "code_level": "pre"}, structure={"damping_ratio": 0.03})
    assert shared.snapshot().to_dict() == shared.live.to_dict() == expected.to_dict()
    shared.replace(office)
    assert shared.live.to_dict() == office.to_dict()


def on_the_page(study, path, value):
    return edited(study, {path: value} | dependent_changes(study, path, value)[0], share_the_rest=True)


def test_one_choice_on_the_default_page_gives_a_building_of_any_type(bay_area):
    study = bay_area
    for name in hazus.TYPES:
        for study in (on_the_page(bay_area, "building.type", name), on_the_page(study, "building.type", name)):  # noqa: B020
            assert study.name.startswith(hazus.TYPES[name].title)
            assert frame_of(study).geometric.all() and study.loss.has_parts and len(study.damage) == 4
    assert on_the_page(study, "structure.kind", "soil").building.type is None


def test_the_storey_table_edits_a_building_and_follows_its_storeys(office):
    sheet = sheets.degradation(office)
    softer = office.with_values(sheet.edit(0, sheet.columns.index("Post-cap drift (%)"), "4"))
    taller = softer.with_values(sheets.storeys(softer).add(0))
    assert (taller.building.storeys, taller.structure.post_cap_drift) == (6, (0.04, 0.04, 0.08, 0.08, 0.08, 0.08))
    assert frame_of(taller).periods_s[0] == pytest.approx(0.9, rel=1e-3)
    assert on_the_page(taller, "building.storeys", 9).structure.post_cap_drift == (0.08,)
    frozen = office.with_values({"building.type": None})
    assert len(frozen.with_values(sheets.storeys(frozen).remove(4)).structure.cap_ratio) == 4


def test_the_structure_tab_states_the_assumptions_and_the_users_own_values(office):
    (page,) = structure_view(Run(office.with_values({"structure.damping_ratio": 0.02})), ViewSettings())
    items = {item.key: item for item in page.items}
    assert [series.label for series in items["pushover"].series][:2] == ["This frame", "Hazus"]
    assert ["Post-cap drift", "Assumed"] in [[row[0], row[2]] for row in items["building"].rows]
    assert items["building"].note.endswith("for: Damping ratio.")
