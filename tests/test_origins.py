"""A value knows whether it is the user's, a file's, a building type's, an example's, or assumed on import."""

import json
import pickle

import pytest

from riskdash import InputError, Study, analyze, import_file
from riskdash.analysis.checks.origin_checks import assumption_remarks, moved_example_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.display.units import SI
from riskdash.inputs import walk
from riskdash.inputs.origins import ASSUMPTION, BUILDING, EXAMPLE, FILE, USER
from riskdash.presets import presets
from riskdash.report.inputs import input_tables
from riskdash.study import origin_of
from riskdash.ui.state import links
from tests.helpers import code_words_in
from tests.test_borehole import LOG
from tests.test_field_tables import bring
from tests.test_live_study import opened

NEAR = "faults[2]"


@pytest.fixture
def with_bare_fault(bay_area, tmp_path):
    """The example, and a third fault from a file that gives only its trace and its slip rate."""
    lon, lat = bay_area.site.lon + 0.03, bay_area.site.lat
    line = {"type": "LineString", "coordinates": [[lon, lat - 0.2], [lon, lat + 0.2]]}
    fault = {"type": "Feature", "properties": {"name": "Near", "slip_rate": 3}, "geometry": line}
    path = tmp_path / "near.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [fault]}))
    return import_file(bay_area, path)[0]


def kinds(study):
    return {path: origin_of(study, path).kind for path, _, _ in walk(study)}


def assumed(study):
    return {path for path, kind in kinds(study).items() if kind == ASSUMPTION}


def test_each_value_has_the_origin_that_it_came_by(with_bare_fault):
    study = with_bare_fault.with_values({"site.vs30_m_s": 400})
    expected = {
        "site.lon": (EXAMPLE, "bay-area"),
        "faults[0].dip_deg": (EXAMPLE, "bay-area"),
        "site.vs30_m_s": (USER, ""),
        f"{NEAR}.slip_mm_yr": (FILE, "near.geojson"),
        f"{NEAR}.dip_deg": (ASSUMPTION, "near.geojson"),
        f"{NEAR}.magnitudes.b": (ASSUMPTION, "near.geojson"),
    }
    assert {path: (origin_of(study, path).kind, origin_of(study, path).source) for path in expected} == expected
    office = Study.load("concrete-office")
    assert origin_of(office, "structure.stiffness_n_m").kind == origin_of(office, "damage[0].when").kind == BUILDING
    assert origin_of(office.with_values({"structure.damping_ratio": 0.031}), "structure.damping_ratio").kind == USER


@pytest.mark.parametrize("name", [*presets(), "imported"])
def test_origins_survive_a_file_a_link_and_a_pickle(name, with_bare_fault, tmp_path):
    study = bring(LOG, study=with_bare_fault).study if name == "imported" else Study.load(name)
    study.save(tmp_path / "saved.toml")
    query = dict([links.encode(links.PageState(study)).removeprefix("?").split("=", 1)])
    assert EXAMPLE in kinds(study).values()
    for copy in (Study.load(tmp_path / "saved.toml"), links.decode(query).study, pickle.loads(pickle.dumps(study))):
        assert kinds(copy) == kinds(study)


def test_a_value_becomes_the_users_however_it_is_changed(with_bare_fault, tmp_path):
    path = tmp_path / "saved.toml"
    with_bare_fault.save(path)
    before, key, after = path.read_text().partition('name = "Near"')
    path.write_text(before + key + after.replace("dip_deg = 90.0", "dip_deg = 70.0", 1))
    by_attribute = Study(**with_bare_fault.to_dict())
    by_attribute.faults[2].dip_deg = 70
    confirmed = with_bare_fault.with_values({f"{NEAR}.dip_deg": 90})
    for study in (Study.load(path), by_attribute, confirmed):
        assert assumed(with_bare_fault) - assumed(study) == {f"{NEAR}.dip_deg"}
        assert "dip_deg" not in str(assumption_remarks(Run(study).shaking)[0])


def test_a_row_takes_its_origins_with_it_when_another_is_removed(with_bare_fault):
    fewer = with_bare_fault.with_values({"faults[0]": None})
    assert assumed(fewer) == {path.replace(NEAR, "faults[1]") for path in assumed(with_bare_fault)}
    assert not assumed(with_bare_fault.with_values({NEAR: None}))


def test_an_assumed_value_is_listed_with_its_share_wherever_the_result_is(with_bare_fault, cli, tmp_path):
    result = analyze(with_bare_fault)
    (sentence,) = (warning for warning in result.warnings if warning.startswith("Assumed"))
    assert "'Near'" in sentence and "near.geojson" in sentence and "dip_deg 90°" in sentence
    assert "slip_mm_yr" not in sentence
    without = analyze(with_bare_fault.with_values({NEAR: None}))
    shares = [1 - rest.annual_rate / whole.annual_rate for rest, whole in zip(without.risk, result.risk, strict=True)]
    assert float(sentence.split("up to ")[1].split("%")[0]) == pytest.approx(100 * max(shares), abs=3)

    with_bare_fault.save(tmp_path / "saved.toml")
    assert sentence in cli("run", tmp_path / "saved.toml", "--json")["warnings"]
    cli("run", tmp_path / "saved.toml", "--out", tmp_path)
    assert "since near.geojson does not give them" in (tmp_path / "report.html").read_text("utf-8")


def test_the_page_lists_assumed_values_until_they_are_kept_and_undo_brings_them_back(with_bare_fault):
    live, page = opened(with_bare_fault)

    def listed():
        return [remark for remark in page.settle().shown.page.warnings if remark.kind == "assumed"]

    (remark,) = listed()
    assert "does not give them" in page.banners() and not code_words_in([page.banners().split("does not give")[1][:99]])
    page.session.edits.change(remark.fix.changes)
    assert not listed() and not assumed(live) and live.faults[2].dip_deg == 90
    page.session.edits.undo()
    assert listed() == [remark] and assumed(live) == assumed(with_bare_fault)


def test_a_borehole_logs_typical_values_are_assumed_and_its_own_are_not(bay_area):
    study = bring(LOG, study=bay_area).study
    layer = "structure.soil.layers[1]"
    assert {f"{layer}.plasticity_index", f"{layer}.unit_weight_kn_m3"} <= assumed(study)
    assert origin_of(study, f"{layer}.vs_m_s").kind == FILE
    rows = {row[0]: row[2] for table in input_tables(Run(study), SI, False) for row in table.rows if len(row) == 3}
    assert {"The example", "Assumed"} <= set(rows.values())


def test_an_examples_faults_are_flagged_only_once_the_site_has_moved(bay_area):
    moved = bay_area.with_values({"site.lon": -118.25, "site.lat": 34.05})
    assert not moved_example_warnings(bay_area.with_values({"site.vs30_m_s": 300, "faults[0].slip_mm_yr": 9}))
    assert [remark.kind for remark in moved_example_warnings(moved)] == ["moved_example"]
    assert not moved_example_warnings(moved.with_values({"faults": []}))


def test_one_edited_cell_or_name_does_not_stop_the_rest_from_following_the_building():
    office = Study.load("concrete-office")
    stiffness_n_m = [5e8, *office.structure.stiffness_n_m[1:]]
    edited = office.with_values({"structure.stiffness_n_m": stiffness_n_m, "damage[0].name": "Cracks"})
    steel, untouched = (study.with_values({"building.type": "S1"}) for study in (edited, office))
    assert steel.structure.stiffness_n_m == (5e8, *untouched.structure.stiffness_n_m[1:]) != tuple(stiffness_n_m)
    assert steel.damage[0].name == "Cracks"
    assert steel.damage[0].when == untouched.damage[0].when != office.damage[0].when


@pytest.mark.parametrize(
    ("origins", "field"),
    [
        ("a file", "origins"),
        ([3], "origins[0].values"),
        ([{"kind": "file", "values": {"seed": [1]}}], "origins[0].values"),
        ([{"kind": "rumour", "values": {}}], "origins[0].kind"),
    ],
)
def test_origins_that_riskdash_did_not_write_are_refused_by_name(origins, field):
    with pytest.raises(InputError) as caught:
        Study(origins=origins)
    assert caught.value.field == field


@pytest.mark.parametrize("path", ["no_such_key", "faults[7].name", "site.vs30_m_s.deeper", "__class__", "a b", "save"])
def test_an_origin_of_a_key_that_is_not_there_is_dropped(path):
    study = Study(origins=[{"kind": "assumption", "values": {path: 1}}])
    assert "origins" not in study.to_dict() and not assumption_remarks(Run(study).shaking)
