import json
import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from riskdash import InputError, analyze, sweep
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity import sweeps
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.response.view import response
from riskdash.charts.sensitivity.sweep_inputs import ask_input
from riskdash.charts.sensitivity.view import sensitivity
from riskdash.display.units import US
from riskdash.support import fingerprint
from tests.helpers import sentences

DROPS = {"motion.stress_drop_mpa": [2, 4, 8, 16]}


def numbers(points):
    return {point.index: point.result.to_dict() for point in points}


@pytest.mark.slow
def test_seven_stress_drops_of_bay_area_are_monotone(cli):
    runs = cli("sweep", "bay-area", "--vary", "motion.stress_drop_mpa=1,2,3,5,7,10,15", "--json")["runs"]
    assert [run["values"] for run in runs] == [{"motion.stress_drop_mpa": value} for value in (1, 2, 3, 5, 7, 10, 15)]
    assert (np.diff([[risk["annual_rate"] for risk in run["risk"]] for run in runs], axis=0) > 0).all()


def test_a_point_is_the_run_at_its_values(small):
    points = sorted(
        sweep(small, {"motion.model": ["ba18", "stochastic"], "seed": range(2)}), key=lambda point: point.index
    )
    assert points[2].values == {"motion.model": "stochastic", "seed": 0}
    assert points[2].result.to_dict() == analyze(small.with_values(points[2].values)).to_dict()


def test_a_bad_value_is_refused_before_any_work(small):
    with pytest.raises(InputError, match="motion.kappa0_s"):
        sweep(small, {"motion.kappa0_s": [0.02, -1]})


def test_an_interrupted_sweep_goes_on(small, tmp_path, monkeypatch):
    study = small.with_values({"solver.method": "monte_carlo"})
    whole, ran = numbers(sweep(study, DROPS)), []
    next(sweep(study, DROPS, out=tmp_path))
    monkeypatch.setattr(sweeps, "analyze", lambda study: ran.append(study.motion.stress_drop_mpa) or analyze(study))
    assert numbers(sweep(study, DROPS, out=tmp_path)) == whole
    assert sorted(ran) == [4, 8, 16]
    list(sweep(study.with_values({"seed": 2}), DROPS, out=tmp_path))  # another study takes none of the kept points
    assert len(ran) == 7


def test_any_edit_of_source_or_coefficients_changes_the_codes_identity(tmp_path):
    package = Path(fingerprint.__file__).parents[1]
    copy = shutil.copytree(package, tmp_path / "riskdash", ignore=shutil.ignore_patterns("__pycache__"))
    digests = [fingerprint.digest_of_folder(copy)]
    assert digests[0] in fingerprint.code_identity()
    for name in ("support/arrays.py", "motions/data/bora2019.csv", "motions/data/regions.toml"):
        (copy / name).write_bytes((copy / name).read_bytes().replace(b"\n", b"\r\n"))
        assert fingerprint.digest_of_folder(copy) == digests[-1]
        (copy / name).write_bytes((copy / name).read_bytes().replace(b"8", b"7", 1))
        digests.append(fingerprint.digest_of_folder(copy))
    assert len(set(digests)) == 4


def test_points_saved_by_other_code_are_run_again(small, tmp_path):
    vary = {"motion.stress_drop_mpa": [2]}
    right = numbers(sweep(small, vary, out=tmp_path))
    (path,) = tmp_path.iterdir()
    saved = json.loads(path.read_text()) | {"total_rate": 99.0}
    path.write_text(json.dumps(saved))
    assert numbers(sweep(small, vary, out=tmp_path))[0]["total_rate"] == 99  # this code's points are trusted
    path.write_text(json.dumps(saved | {"code": "riskdash 0123"}))
    with pytest.warns(UserWarning, match="Other code computed 1 of the points"):
        assert numbers(sweep(small, vary, out=tmp_path)) == right


def pretend_to_be_other_code():
    fingerprint._OWN_DIGEST = "0123"


def test_a_worker_with_other_code_is_refused_and_nothing_is_saved(small, tmp_path):
    spawn = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, spawn, initializer=pretend_to_be_other_code) as executor,
        pytest.raises(InputError, match="executor: a worker runs other code .riskdash 0123"),
    ):
        list(sweep(small, DROPS, executor=executor, out=tmp_path))
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_dask_cluster_gives_the_local_numbers_when_a_worker_stops(small):
    distributed = pytest.importorskip("distributed")
    vary = {"motion.stress_drop_mpa": list(range(1, 13))}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_port=0
    ) as cluster:
        with sweeps.dask_executor(cluster.scheduler_address) as executor:
            running = sweep(small, vary, executor=executor)
            first = next(running)
            cluster.sync(cluster.workers[0].close)
            found = numbers([first, *running])
        assert len(cluster.scheduler.workers) == 1
    assert found == numbers(sweep(small, vary))


def test_sweepable_inputs_follow_the_study(bay_area):
    paths = sweeps.sweepable(bay_area)
    assert {"motion.kappa0_s", "faults[1].dip_deg", "structure.stiffness_field.cov", "site.lon"} <= set(paths)
    assert not {"structure.cr", "structure.sa_period_s", "site.x_km", "motion.model"} & set(paths)


def test_heat_map(small):
    *_, page = sensitivity(
        Run(small), ViewSettings({"sensitivity": "Two inputs", "first-values-motion.stress_drop_mpa": "2, 6 9"})
    )
    assert page.items[0].field.values.shape == (4, 3)
    assert (np.diff(page.items[0].field.values[0]) > 0).all()


def test_the_response_tab_warns_of_what_galerkin_cannot_do(small):
    for method, warned in (("galerkin", True), ("monte_carlo", False)):
        *_, page = response(
            Run(small.with_values({"structure.damping_ratio": 0.002, "solver.method": method})), ViewSettings()
        )
        assert any("At 0.2% damping" in text for text in sentences(page.warnings)) == warned


def test_a_sweep_in_the_page_warns_of_a_point_that_galerkin_cannot_do(small):
    settings = {
        "sensitivity": "One input",
        "first": "Damping ratio",
        "first-values-structure.damping_ratio": "0.05 0.002",
    }
    *_, page = sensitivity(Run(small), ViewSettings(settings))
    assert any("At 0.2% damping" in text for text in sentences(page.warnings))


@pytest.mark.parametrize(
    ("answer", "path"),
    [
        ("Calaveras: Dip (°)", "faults[1].dip_deg"),
        ("Stiffness: Scatter", "structure.stiffness_field.cov"),
        ("San Gregorio: Magnitude deviation", "faults[0].magnitudes.sigma"),
        ("Vs30 (m/s)", "site.vs30_m_s"),
        ("Calaveras: Two segments: North: Dip (°)", "faults[1].segmentation[1].segments[0].dip_deg"),
        ("Rate (1/yr) [motion.kappa0_s]", "motion.kappa0_s"),
    ],
)
def test_a_released_links_menu_answer_opens_its_input(bay_area, answer, path):
    settings = ViewSettings({"first": answer, f"first-values-{path}": "0.1 0.2"}, units=US)
    assert ask_input(Run(bay_area).study, settings, "first", "Input", ["seed"], 5) == (path, [0.1, 0.2])
    assert not [name for name in settings.asked["first"].options if "_" in name or "[" in name]


def test_a_sweep_is_shown_in_the_readers_units(small):
    answers = {"sensitivity": "One input", "first": "Vs30", "first-values-site.vs30_m_s": "304.8 609.6"}
    settings = ViewSettings(answers, units=US)
    *_, page = sensitivity(Run(small), settings)
    family, trend = page.items
    assert [series.label for series in family.series] == ["1,000 ft/s", "2,000 ft/s"]
    assert in_units(trend, US).series[0].x == pytest.approx([1000, 2000])
    assert settings.asked["first-values-site.vs30_m_s"].label == "Values (ft/s)"
