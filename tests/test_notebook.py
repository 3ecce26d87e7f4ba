"""What a notebook works with: one watcher of a study, tables and short descriptions of results, and live plots."""

import copy
import json
import pickle

import numpy as np
import pytest

from riskdash import InputError, Study, analyze, read_record, sweep
from riskdash.analysis.result import result_from_dict
from riskdash.inputs import Number, specs_of, walk
from riskdash.presets import presets
from tests.helpers import simulated_record
from tests.test_live_study import opened


@pytest.mark.parametrize("name", presets())
def test_one_watcher_hears_every_number_of_a_study(name):
    study = Study.load(name)
    heard = []
    study.watch(heard.append)
    numbers = [one for one in walk(study) if isinstance(specs_of(one[1])[one[2]].value_rule, Number)]
    for _, owner, key in numbers:
        setattr(owner, key, getattr(owner, key))
    assert heard == [path for path, _, _ in numbers] and len(heard) > 100


def test_a_watcher_follows_tables_and_rows_as_they_come_and_go(bay_area):
    heard = []
    watcher = bay_area.watch(heard.append)
    old_motion, first_fault = bay_area.motion, bay_area.faults[0]
    bay_area.motion = {"kappa0_s": 0.03}
    del bay_area.faults[0]
    old_motion.kappa0_s = 0.04
    first_fault.dip_deg = 50
    bay_area.faults[0].dip_deg = 70
    bay_area.damage.append({"name": "New", "when": "midr > 0.1"})
    bay_area.damage[-1].name = "Newer"
    with pytest.raises(InputError):
        bay_area.motion.kappa0_s = -1
    for other in (bay_area.copy(), pickle.loads(pickle.dumps(bay_area))):
        other.motion.kappa0_s = 0.05
    watcher.stop()
    bay_area.motion.kappa0_s = 0.02
    assert heard == ["motion", "faults", "faults[0].dip_deg", "damage", f"damage[{len(bay_area.damage) - 1}].name"]


def test_a_watcher_of_a_pages_study_hears_the_pages_edits(small):
    live, page = opened(small)
    heard = []
    live.watch(heard.append)
    page.session.edits.change({"motion.kappa0_s": 0.04})
    page.session.edits.undo()
    page.settle()
    assert heard == ["motion.kappa0_s"] * 2


@pytest.fixture(scope="module")
def office():
    return analyze(Study.load("concrete-office"))


def test_a_results_tables_hold_its_own_numbers(office):
    risks = office.to_frame().set_index("name")
    assert risks["annual_rate"].to_dict() == {risk.name: risk.annual_rate for risk in office.risk}
    assert (risks["lower"] < risks["annual_rate"]).all() and (risks["annual_rate"] < risks["upper"]).all()
    by_state = office.to_frame("sources").groupby("name")["annual_rate"].sum()
    assert by_state.to_dict() == pytest.approx(risks["annual_rate"].to_dict())
    for demand, rows in office.to_frame("hazard").groupby("demand"):
        assert list(rows["level"]) == list(office.hazard[demand].levels)
        assert list(rows["annual_rate"]) == list(office.hazard[demand].annual_rate)
        assert list(rows["fractile_0.84"]) == list(office.fractiles[demand]["0.84"].annual_rate)
    storeys = office.to_frame("storeys")
    assert list(storeys["storey"]) == [1, 2, 3, 4, 5]
    assert storeys["structural"].sum() == pytest.approx(office.loss.by_cause["structural"])
    assert list(storeys["share_of_collapses"]) == office.collapse.share_by_storey
    with pytest.raises(InputError, match="table: .*hazard"):
        office.to_frame("hazards")


@pytest.mark.parametrize("name", ["bay-area", "concrete-office", "wang2025-soil-column", "no earthquakes"])
def test_every_result_has_its_tables_and_reads_in_a_few_lines(name):
    study = Study.load(name).with_values({"solver.samples": 256}) if name in presets() else Study()
    result = analyze(study)
    assert len(repr(result).splitlines()) <= len(result.risk) + 3
    assert max(len(repr(part)) for part in (*result.hazard.values(), *result.risk, result.loss)) < 800
    assert len(result.to_frame()) == len(result.risk)
    assert len(result.to_frame("hazard")) == sum(len(curve.levels) for curve in result.hazard.values())
    assert result.to_frame("storeys").empty == (result.loss is None and result.collapse is None)


def test_a_results_description_gives_its_figures_and_keeps_a_name_as_text(small):
    states = [{"name": f"<i>{index}</i>", "when": "midr > 0"} for index in range(30)]
    result = analyze(small.with_values({"name": "<script>", "damage": states}))
    assert "<i>0</i>: 1.0 × 10⁻² a year, 39% in 50 years" in repr(result) and "20 more damage states" in repr(result)
    assert len(repr(result).splitlines()) == 12
    html = result._repr_html_()
    assert "&lt;script&gt;" in html and "<i>" not in html and "39% in 50 years" in html


def test_records_without_a_rate_are_not_described_as_yearly(small, tmp_path):
    ground, dt_s = simulated_record(3.0)
    np.savetxt(tmp_path / "one.txt", ground)
    record = read_record(tmp_path / "one.txt", units="m/s2", dt_s=dt_s)
    study = small.with_records([record]).with_values({"scenarios": [], "motion.model": "records"})
    text = repr(analyze(study.with_values({"solver.method": "monte_carlo"})))
    assert "given the shaking" in text and "year" not in text


def test_collapse_is_reached_as_loss_is_and_is_still_a_dict(office):
    for result in (office, result_from_dict(json.loads(json.dumps(office.to_dict()))), copy.deepcopy(office)):
        assert result.collapse.annual_rate == result.collapse["annual_rate"] == office.collapse_rate
        assert result.collapse.supported and result.loss.supported
        assert isinstance(result.collapse, dict) and json.loads(json.dumps(result.collapse)) == result.collapse
        assert not hasattr(result.collapse, "rate")


def test_a_sweep_is_an_iterator_and_a_table_of_all_its_points(small):
    points = sweep(small, {"motion.kappa0_s": [0.02, 0.04], "seed": [1, 2]})
    assert repr(points) == "Sweep of motion.kappa0_s, seed: 0 of 4 points finished"
    assert "<table" not in points._repr_html_()
    assert next(points).index == 0
    assert "1 of 4" in points._repr_html_() and "<table" in points._repr_html_()
    table = points.to_frame()
    assert table[["motion.kappa0_s", "seed"]].values.tolist() == [[0.02, 1], [0.02, 2], [0.04, 1], [0.04, 2]]
    last = analyze(small.with_values({"motion.kappa0_s": 0.04, "seed": 2}))
    assert table.loc[3, "annual_rate: Slight"] == last.risk[0].annual_rate
    assert points.to_frame().equals(table)

    closed = sweep(small, {"seed": [1, 2, 3]})
    next(closed)
    closed.close()
    assert list(closed) == []
