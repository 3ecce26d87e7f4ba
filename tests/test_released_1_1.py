"""What release 1.1.0 computed, saved, installed and linked to still holds. Nothing in its folder is ever edited."""

import json
import tomllib
from urllib.parse import parse_qsl

import pytest

from riskdash import Study
from riskdash.sources.installed.store import installation
from riskdash.ui.state import links
from tests import released_1_1 as release
from tests.released import output_of, shortened
from tests.test_released import differences

RECORDED = json.loads((release.RELEASE / "results.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def its_models(monkeypatch):
    monkeypatch.setenv("RISKDASH_DATA_DIR", str(release.DATA_FOLDER))


@pytest.mark.parametrize("case", RECORDED)
def test_the_recorded_results_are_unchanged(case):
    words = release.cases()[case]
    assert list(differences(RECORDED[case], shortened(output_of(words)))) == []
    if case in release.PRESETS:  # the preset as it is shipped today
        assert list(differences(RECORDED[case], shortened(output_of(["run", case])))) == []


@pytest.mark.parametrize("name", [*release.PRESETS, *release.OWN_STUDIES])
def test_a_saved_study_opens_whole_and_is_saved_whole(name, tmp_path):
    saved = tomllib.loads(release.saved(name).read_text("utf-8"))
    Study.load(release.saved(name)).save(tmp_path / "again.toml")
    again = tomllib.loads((tmp_path / "again.toml").read_text("utf-8"))
    assert {key: again[key] for key in saved} == saved


def test_a_saved_building_still_follows_its_type():
    study = Study.load(release.saved("usgs-site")).with_values({"building.storeys": 6})
    assert (len(study.structure.masses_kg), study.structure.damping_ratio) == (6, 0.03)


def test_an_installed_model_loads():
    assert set(installation("small-usgs").load().fault_names) == {"Background seismicity", "Ridge", "South", "North"}
    assert set(installation("small-openquake").load().fault_names) == {"Point", "Thrust", "Zone"}


def test_a_share_link_opens_the_same_page():
    state = links.decode(dict(parse_qsl((release.RELEASE / "share-link.txt").read_text().strip())))
    pinned = Study.load(release.saved("concrete-office"))
    changes = {"name": "Shared", "building.code_level": "high", "structure.strength_factor": 1.2}
    assert state.pinned.to_dict() == pinned.to_dict()
    assert state.study.to_dict() == pinned.with_values(changes).to_dict()
    assert (state.tab, state.answers) == ("Risk", {"risk": "Joint density", "demand": "Peak floor acceleration"})


def test_every_public_name_keeps_its_parameters_and_every_command_its_flags():
    recorded = json.loads((release.RELEASE / "surface.json").read_text("utf-8"))
    found = release.public_surface()
    for name, words in recorded.items():
        assert set(words) <= set(found[name]), name
        by_position = [word for word in words if "positional" in word]
        assert found[name][: len(by_position)] == by_position, name


def test_the_python_examples_run_as_they_were_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((release.RELEASE / "python-examples.txt").read_text("utf-8"), names)
    assert names["low"] < names["high"] and len(names["rates"]) == 3
    assert names["page"].study.damage[-1].name == "Severe"
