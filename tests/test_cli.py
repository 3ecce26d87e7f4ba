import numpy as np
import pytest


@pytest.fixture
def study_file(small, tmp_path):
    small.save(tmp_path / "small.toml")
    return tmp_path / "small.toml"


def test_run_gives_the_promised_keys(cli, study_file):
    found = cli("run", study_file, "--json", "--set", "motion.model=ba18", "--set", "name=2024")
    curve, quantiles = found["hazard"]["midr"], found["focus"]["pfa"]["quantiles"]
    assert (found["name"], found["total_rate"], len(found["periods_s"]), found["warnings"]) == ("2024", 0.01, 3, [])
    assert found["risk"][0]["annual_rate"] == pytest.approx(curve["annual_rate"][curve["levels"].index(0.002)])
    assert list(quantiles) == ["0.16", "0.5", "0.84", "0.99"] and list(quantiles.values()) == sorted(quantiles.values())


def test_run_prints_a_table_for_people(cli, study_file):
    status, out, _ = cli("run", study_file)
    assert status == 0 and "Slight" in out and "Return period" in out


def test_scenarios(cli):
    rows = cli("scenarios", "wang2020-eight-storey", "--json")["scenarios"]
    assert len(rows) == 4 and {"source", "magnitude", "rrup_km", "rjb_km", "annual_rate"} <= rows[0].keys()


def test_motions(cli, study_file, tmp_path):
    cli("motions", study_file, "--out", tmp_path / "m.npz", "--set", "motion.count=7")
    saved = np.load(tmp_path / "m.npz")
    assert saved["acceleration_m_s2"].shape[0] == 7 and saved["dt_s"] == 0.01


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "bay-aera"], "Did you mean 'bay-area'"),
        (["run", "missing.toml"], "missing.toml: cannot be read"),
        (["run", "bay-area", "--set", "motion.kappa0_s=nan"], "motion.kappa0_s"),
        (["run", "bay-area", "--set", "oops"], "KEY=VALUE"),
        (["motions", "bay-area", "--out", "m.wav"], ".npz"),
        (["serve", "--port", "70000"], "--port"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, words, message):
    status, out, err = cli(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_broken_toml_names_the_line(cli, tmp_path):
    (tmp_path / "s.toml").write_text('name = "a"\nseed = = 2\n')
    assert "line 2" in cli("run", tmp_path / "s.toml")[2]
