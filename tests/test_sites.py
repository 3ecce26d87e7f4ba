"""One structure at many sites."""

import numpy as np
import pytest

from riskdash import Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.tabs import VIEWS
from riskdash.files.sites import grid_sites

FAULT = {"name": "Meridian", "trace": [[-118.0, 33.8], [-118.0, 34.3]], "slip_mm_yr": 5}


@pytest.fixture
def study(small):
    keys = {"scenarios": [], "site.lon": -118.1, "site.lat": 34.0, "faults": [FAULT], "ruptures.distance_step_km": 5}
    return small.with_values(keys | {"solver.method": "monte_carlo", "solver.samples": 128})


@pytest.fixture
def saved(study, tmp_path):
    study.save(tmp_path / "study.toml")
    return tmp_path / "study.toml"


@pytest.mark.slow
def test_each_site_gives_what_a_run_there_gives_and_a_second_run_resumes(study, saved, cli, tmp_path, monkeypatch):
    table = tmp_path / "sites.csv"
    table.write_text("Site;Latitude;Longitude;Vs30 (ft/s)\n=Near;34,0;-118,05;1000\nFar;34,1;-118,9;\nSea;30;-140;\n")
    first = cli("sites", saved, table, "--out", tmp_path / "out", "--json")
    near, far, sea = first["sites"]
    there = analyze(study.with_values({"site.lon": -118.05, "site.vs30_m_s": 304.8})).to_dict()
    assert (near["lon"], near["lat"], near["site"]) == (-118.05, 34.0, "=Near") and near["hazard"] == there["hazard"]
    assert near["risk"][0]["annual_rate"] > far["risk"][0]["annual_rate"] and sea["total_rate"] == 0
    assert any(text.startswith("At Sea: No earthquake") for text in first["warnings"])
    assert "\n'=Near,-118.05,34," in (tmp_path / "out/sites.csv").read_text("utf-8-sig")
    assert (tmp_path / "out/risk-map.png").read_bytes().startswith(b"\x89PNG")

    monkeypatch.setattr("riskdash.analysis.sensitivity.sweeps.analyze", None)
    assert cli("sites", saved, table, "--out", tmp_path / "out", "--json") == first


def test_a_grid_in_the_west_and_a_list_of_towns(saved, cli, tmp_path):
    found = cli("sites", saved, "--grid", "-118.4,34,-118.1,34.05,0.3", "--map", tmp_path / "map.svg", "--json")
    assert [(site["lon"], site["lat"]) for site in found["sites"]] == [(-118.4, 34), (-118.1, 34)]
    assert "Los Angeles" in (tmp_path / "map.svg").read_text("utf-8")
    (tmp_path / "towns.csv").write_text('Town,Remark\n"Pasadena, CA",1\n')
    (pasadena,) = cli("sites", saved, tmp_path / "towns.csv", "--json")["sites"]
    assert (pasadena["lon"], pasadena["lat"]) == pytest.approx((-118.14, 34.15), abs=0.02)


def test_a_grid_keeps_its_far_edges():
    places, _ = grid_sites("179.7,-0.3,180.3,0,0.1")
    assert len(places) == 7 * 4 and places[-1].point == (180.3, 0)


@pytest.mark.parametrize(
    ("words", "content", "message"),
    [
        (["--grid", "1,2,3"], None, "--grid: must be five numbers"),
        (["--grid", "1,50,3,40,1"], None, "south ≤ north"),
        (["--grid", "1,2,3,4,0"], None, "step above zero"),
        (["--grid", "1,2,3,4,nan"], None, "step above zero"),
        (["--grid", "0,0,10,10,0.01"], None, "the limit is 10,000"),
        (["--grid", "0,0,1,1,1", "--map", "map.gif"], None, "must end in .png or .svg"),
        ([], None, "give either a table of sites or --grid"),
        ([], "lon,lat\n34,-118\n", "line 2: lat: must be a number from -90 to 90"),
        ([], "lon,lat\n-118,\n", "line 2, lat: a number is missing"),
        ([], "x,lat\n1,2\n", "needs a header with the columns lon and lat"),
        ([], "town\nQqqzzz\n", "line 2"),
    ],
)
def test_bad_sites_are_refused_by_name(saved, cli, tmp_path, words, content, message):
    if content:
        (tmp_path / "sites.csv").write_text(content)
        words = [tmp_path / "sites.csv"]
    status, _, err = cli("sites", saved, *words)
    assert status == 2 and message in err


def test_the_pages_map_is_highest_on_the_fault_and_a_square_moves_the_site(study):
    *_, page = VIEWS["Sensitivity"].pages(Run(study), ViewSettings({"sensitivity": "Risk map", "spacing": "25 km"}))
    cells = page.items[0].cells
    highest = np.argmax(cells.values)
    assert cells.x[highest] == 0 and not page.partial  # the fault is 9 km east of the site
    moved = analyze(study.with_values(cells.changes[highest]))
    assert moved.risk[0].annual_rate == pytest.approx(cells.values[highest])
    assert "Risk map" not in _views_of(Study(scenarios=[{"magnitude": 6, "rrup_km": 9, "annual_rate": 1}]))


def _views_of(study):
    settings = ViewSettings({"sensitivity": "Logic tree"})
    list(VIEWS["Sensitivity"].pages(Run(study), settings))
    return settings.asked["sensitivity"].options
