import ast
import contextlib
import dataclasses
import tomllib
from pathlib import Path

import numpy as np
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st

from riskdash import InputError, Study, analyze, read_record
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import respond
from riskdash.files import studies
from riskdash.files.opensees import opensees_script
from riskdash.inputs import Choice, Flag, Number, Text, specs_of, walk
from riskdash.presets import presets
from riskdash.study import preset
from riskdash.support import text_files as text
from riskdash.support.cache import CACHE
from riskdash.ui.state import links
from riskdash.verification.outside import exported_peaks
from tests.helpers import simulated_record

DATA = Path(__file__).parent / "data"
HOSTILE = '<img src=x onerror=alert(1)> """ \n import os # $\\frac$ {x}'


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    return len(whole) == len(part) and all(map(holds, whole, part)) if isinstance(part, list) else whole == part


def test_format_1_opens_whole_and_runs():
    study = Study.load(DATA / "format-1.toml")
    assert holds(study.to_dict(), tomllib.loads((DATA / "format-1.toml").read_text("utf-8")))
    assert study.motion.records[0].acceleration_m_s2.tolist() == [0, 1.5, -2.25, 0.5, 0]
    assert analyze(study).expected_annual_loss > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", presets())
def test_save_open_and_run_gives_identical_numbers(name, tmp_path):
    study = Study.load(name)
    assert studies.loads(studies.dumps(study), name).to_dict() == study.to_dict()
    before = analyze(study).to_dict()
    study.save(tmp_path / "s.toml")
    CACHE.clear()
    assert analyze(Study.load(tmp_path / "s.toml")).to_dict() == before


def strategy(rule):
    if isinstance(rule, Number):
        return st.integers(int(rule.low), int(rule.high)) if rule.whole else st.floats(rule.low, rule.high)
    return (
        st.sampled_from(list(rule.options))
        if isinstance(rule, Choice)
        else st.booleans()
        if isinstance(rule, Flag)
        else st.text(max_size=40)
    )


SAMPLE = Study.load(DATA / "format-1.toml")
RULES = {
    path: rule
    for path, owner, key in walk(SAMPLE)
    if isinstance(rule := specs_of(owner)[key].value_rule, Number | Choice | Flag | Text)
}


@pytest.mark.slow
@given(st.data())
def test_any_study_survives_its_file_and_its_link(data):
    study = SAMPLE
    for path in data.draw(st.lists(st.sampled_from(list(RULES)), min_size=1, max_size=6)):
        with contextlib.suppress(InputError):
            study = study.with_values({path: data.draw(strategy(RULES[path]))})
    assert studies.loads(studies.dumps(study), "file").to_dict() == study.to_dict()
    assert links.decode(dict([links.encode(links.PageState(study)).split("=", 1)])).study.to_dict() == study.to_dict()


@pytest.mark.parametrize(
    "resave",
    [
        lambda t: t.encode("utf-16"),
        lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda t: t.encode("cp1252"),
        lambda t: t.replace("format = 1\n", "format =\u00a01\n").encode(),
    ],
)
def test_a_resaved_study_is_the_same(resave):
    assert (
        studies.parse_study(resave((DATA / "format-1.toml").read_text("utf-8")), "file")[0].to_dict()
        == SAMPLE.to_dict()
    )


def test_no_key_of_a_study_names_a_file():
    with pytest.raises(InputError, match="motion.records"):
        studies.loads('[motion]\nrecords = ["/etc/passwd"]', "file")
    with pytest.raises(InputError, match="neither a file nor a preset"):
        preset("../presets/bay-area")


def test_a_large_study_is_kept_for_its_link_and_a_bad_link_is_named(small):
    record = read_record(DATA / "record.csv")
    large = small.with_records(
        [dataclasses.replace(record, acceleration_m_s2=np.random.default_rng(0).normal(size=9000))]
    )
    key, value = links.encode(links.PageState(large)).split("=")
    assert key == "kept" and links.decode({key: value}).study.to_dict() == large.to_dict()
    for query in ({"kept": "0"}, {"study": "abc"}, {"study": links.encode(links.PageState(small))[6:-40]}):
        with pytest.raises(InputError, match="link"):
            links.decode(query)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "s.toml").write_text("old")
    with pytest.raises(KeyboardInterrupt), text.replacing(tmp_path / "s.toml") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("s.toml", "old")]


def test_limits_refuse_before_reading_or_allocating(tmp_path, small):
    with open(tmp_path / "big", "wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_record(tmp_path / "big")
    for values, message in [
        ({"structure.masses_kg": [1e5] * 301}, "structure.masses_kg: must hold 1 to 300"),
        ({"motion.count": 10**6}, "motion.count"),
        (
            {"motion.count": 5000, "motion.dt_s": 0.002, "scenarios[0].magnitude": 8},
            "motion.count: 5,000 records of .* the limit",
        ),
    ]:
        with pytest.raises(InputError, match=message):
            analyze(small.with_values(values))


def test_own_records_can_be_the_population(cli, small, tmp_path):
    small.save(tmp_path / "s.toml")
    cli("motions", tmp_path / "s.toml", "--out", tmp_path / "r.AT2", "--set", "motion.count=3")
    files = sorted(tmp_path.glob("r_*.AT2"))
    settings = (
        "--set",
        "motion.model=records",
        "--set",
        "solver.method=monte_carlo",
        "--set",
        "structure.stiffness_field.cov=0",
    )
    assert cli("import", tmp_path / "s.toml", "--records", *files, *settings, "--out", tmp_path / "own.toml")[0] == 0
    peaks = sorted(max(cli("respond", tmp_path / "s.toml", file, "--json")["peak_drift_ratio"]) for file in files)
    found = cli("run", tmp_path / "own.toml", "--json")
    assert list(found["focus"]["midr"]["quantiles"].values())[:3] == pytest.approx(peaks, rel=1e-4)
    assert found["total_rate"] == 0.01 and any("rest on your 3 records" in text for text in found["warnings"])


@pytest.mark.slow
def test_a_whole_run_on_disk(cli, small, tmp_path):
    study = small.with_values({"name": HOSTILE, "scenarios[0].source": "=1+1", "damage[0].name": HOSTILE})
    study.save(tmp_path / "s.toml")
    found = cli("run", tmp_path / "s.toml", "--out", tmp_path / "out", "--json")
    with xarray.open_dataset(tmp_path / "out/run.nc") as run:
        assert run.midr_rate.values.tolist() == found["hazard"]["midr"]["annual_rate"]
        assert run.pfa_level.units == "m/s2" and studies.loads(run.study, "").to_dict() == study.to_dict()
    header, *lines = (tmp_path / "out/plots/hazard.csv").read_text("utf-8-sig").splitlines()
    assert header.startswith("Series,Peak drift (ratio),Rate of exceedance (1/yr)") and len(lines) > 20
    assert "\n'=1+1," in (tmp_path / "out/plots/by-source.csv").read_text("utf-8-sig")
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<img" not in report and "<script" not in report and report.count("<svg") > 15
    assert all(words in report for words in ("&lt;img src=x", "seed 1", "Warnings", "Methods", "Stress drop (MPa)"))


def test_a_name_stays_a_string_in_the_exported_script(small):
    plain, hostile = (ast.parse(opensees_script(Run(small).chain, name)) for name in ("plain", HOSTILE))
    assert ast.dump(hostile) == ast.dump(plain).replace("'plain'", repr(HOSTILE))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("bay-area", {}),
        ("wang2020-eight-storey", {}),
        ("ding2022-five-storey", {"structure.p_delta": True}),
        ("ding2022-five-storey", {"structure.material": "bouc_wen", "structure.bouc_wen_beta": 0.7}),
    ],
)
def test_the_exported_script_gives_our_drifts_in_opensees(opensees, name, values):
    chain = Run(Study.load(name).with_values(values)).chain
    ground, dt_s = simulated_record(pga_m_s2=4.0)
    theirs = exported_peaks(chain, ground, dt_s, HOSTILE)
    ours = respond(chain, ground, dt_s).peaks
    assert ours["midr"] == pytest.approx(theirs["peak_drift_ratio"], rel=0.01)
    assert ours["pfa"] == pytest.approx(theirs["peak_floor_acceleration_m_s2"], rel=0.03)
