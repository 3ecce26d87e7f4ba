"""The hazard of Sa at the site, and the warning for motions that are far from the response-spectrum models."""

import re

import numpy as np
import pygmm
import pytest
from scipy.stats import norm

from riskdash import Study, analyze
from riskdash.analysis.hazard.site_hazard import site_hazard
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.motions.view import motions
from riskdash.motions.measures import response_spectra
from tests.helpers import format_1_study, oscillator

EARTHQUAKES = [
    {"magnitude": 6.2, "rrup_km": 12, "annual_rate": 0.02},
    {"magnitude": 7.4, "rrup_km": 45, "annual_rate": 0.004},
]


def test_the_command_gives_pygmms_hazard_and_the_records_match_it(cli, tmp_path):
    path = tmp_path / "study.toml"
    Study(site={"vs30_m_s": 400}, scenarios=EARTHQUAKES, motion={"targets": [{"model": "bssa14"}]}).save(path)
    data = cli("hazard", path, "--periods", "0.2,1,3", "--json")
    assert data["periods_s"] == [0.2, 1, 3]

    expected = np.zeros((3, len(data["levels_g"])))
    for row in EARTHQUAKES:
        scenario = pygmm.Scenario(mag=row["magnitude"], dist_jb=row["rrup_km"], v_s30=400, mechanism="SS")
        model = pygmm.BooreStewartSeyhanAtkinson2014(scenario)
        mean = np.log(model.interp_spec_accels(data["periods_s"]))[:, None]
        sigma = model.interp_ln_stds(data["periods_s"])[:, None]
        expected += row["annual_rate"] * norm.sf(np.log(data["levels_g"]), mean, sigma)
    matters = expected > 1e-4
    assert np.array(data["annual_rate"]["models"])[matters] == pytest.approx(expected[matters], rel=0.01)
    assert np.array(data["annual_rate"]["records"])[matters] == pytest.approx(expected[matters], rel=0.25)
    spectra = data["uniform_hazard_g"]
    assert np.array(spectra["records"]) == pytest.approx(np.array(spectra["models"]), rel=0.08)


def test_the_records_hazard_is_the_mean_over_the_motion_branches():
    def rates(stress_drop):
        study = Study(scenarios=EARTHQUAKES, motion={"stress_drop_mpa": stress_drop}, solver={"samples": 256})
        return site_hazard(Run(study), [0.5]).by_records

    branched = rates({"values": [2, 12], "weights": [0.3, 0.7]})
    assert branched == pytest.approx(0.3 * rates(2) + 0.7 * rates(12))


@pytest.mark.parametrize("periods", ["0.005", "-1", "20", "1,x", "", "nan"])
def test_a_bad_period_is_refused_by_name(cli, periods):
    status, _, message = cli("hazard", "bay-area", "--periods", periods)
    assert status == 2
    assert "--periods" in message


def test_with_no_earthquakes_there_is_no_site_hazard(cli):
    status, _, message = cli("hazard", "ding2022-five-storey")
    assert status == 2
    assert "no earthquake" in message


def test_motions_shows_the_rest_first_and_then_the_site_hazard(small):
    first, last = motions(Run(small), ViewSettings())
    assert first.partial
    assert not last.partial
    added = [item for item in last.items if item.key not in {one.key for one in first.items}]
    assert [item.key for item in added] == ["site_hazard", "uniform_hazard"]
    assert not any(item.is_empty for item in added)


def test_motions_that_are_far_from_the_models_say_by_how_much():
    near_fault = [{"magnitude": 7.2, "rrup_km": 3, "annual_rate": 0.005}]
    keys = {"site": {"vs30_m_s": 200}, "scenarios": near_fault, "structure": oscillator(0.3)}
    study = format_1_study(**keys, motion={"count": 2000})
    (warning,) = [text for text in analyze(study).warnings if "'calibrated'" in text]

    run = Run(study)
    median_sa = np.median(response_spectra(run.focus.records().acceleration_m_s2, 0.01, np.array([0.3])))
    ratio = median_sa / np.exp(run.shaking.target.ln_sa(run.shaking.scenarios, [0.3]).mean[0, 0])
    assert ratio > 1.25
    assert float(re.search(r"have ([\d.]+) times", warning)[1]) == pytest.approx(ratio, rel=0.07)
    assert not any("calibrated" in text for text in analyze(Study(**keys)).warnings)
