"""The automatic method gives the very numbers of the solver that it names, and names the right one."""

import json
from html import escape

import numpy as np
import pytest
import xarray

from riskdash import InputError, analyze, sweep
from riskdash.analysis.code_check import code_check
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import focus_evolution
from riskdash.analysis.sensitivity.sobol import instant_indices
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.tabs import OVERVIEW, VIEWS
from riskdash.lessons import LESSONS
from riskdash.motions.saved_records import pack
from riskdash.solvers.galerkin import mixture
from riskdash.solvers.galerkin.solver import Galerkin
from riskdash.solvers.monte_carlo import MonteCarlo
from riskdash.study import applies
from riskdash.support.cache import CACHE
from riskdash.ui.runtime.computing import Request, Shown, outcomes
from riskdash.ui.state.dependent_edits import dependent_changes
from tests.helpers import tapered

YIELDING = {"structure.material": "armstrong_frederick", "structure.cr": 400}
STRONG = {"scenarios[0].magnitude": 7.2, "scenarios[0].rrup_km": 3}
WEAK = {"scenarios[0].magnitude": 5, "scenarios[0].rrup_km": 90}
DEEP = YIELDING | STRONG
FEW_MODES = {"chaos.motion_dimension": 2}
TWO_SCENARIOS = {
    "scenarios": [
        {"magnitude": 6.5, "rrup_km": 15, "annual_rate": 0.01},
        {"magnitude": 5.5, "rrup_km": 10, "annual_rate": 0.05},
    ]
}
RECORDS = [{"dt_s": 0.02, "data": pack(row)} for row in np.random.default_rng(0).normal(size=(70, 200))]
# The changes to a study that Galerkin suits, and words of the reason that they must give.
RULED_OUT = {
    "law": ({"structure.material": "bilinear"}, "cannot solve this storey law"),
    "P-delta": ({"structure.p_delta": True}, "cannot solve P-delta"),
    "size": ({"chaos.material_order": 10}, "too many terms"),
    "residual": (YIELDING | WEAK | {"damage[0].when": "midr > 1% or residual > 0.1%"}, "residual drift needs"),
    "collapse": ({"damage[0].when": "midr[2] >= 10%"}, "at or past the collapse drift"),
    "damping": ({"structure.damping_ratio": 0.0149}, "the first mode has 1.49%"),
    "scatter": ({"structure.stiffness_field.cov": 0.31}, "coefficient of variation of 0.31"),
    "own records": ({"motion.records": RECORDS, "motion.model": "records"}, "Fourier-spectrum motions only"),
    "semi-physical": ({"motion.model": "semi_physical", "motion.window_s": 20}, "Fourier-spectrum motions only"),
    "few records": ({"motion.count": 59}, "the study has 59"),
    "Gaussian, law": ({"chaos.process": "gaussian", "structure.material": "bouc_wen"}, "this storey law"),
    "Gaussian, damping": ({"chaos.process": "gaussian", "structure.damping_ratio": 0}, "the first mode has 0%"),
}
NEGATIVE_STIFFNESS = {"structure.stiffness_field": {"distribution": "gaussian", "cov": 0.25}, "chaos.material_order": 8}
FAILS_ON_TRIAL = {
    "few modes": (FEW_MODES, "at a motion dimension of 2"),
    "deep yielding": (DEEP, "yields so deeply"),
    "deep yielding in the focus": (YIELDING | WEAK | {"focus.magnitude": 7.2, "focus.rrup_km": 3}, "yields so deeply"),
    "deep yielding in a light branch": (
        DEEP | {"motion.stress_drop_mpa": {"values": [0.001, 5], "weights": [0.9, 0.1]}},
        "yields so deeply",
    ),
    "no hazard": (FEW_MODES | {"scenarios": [], "focus.magnitude": 7, "focus.rrup_km": 9}, "motion dimension of 2"),
    "negative stiffness": (NEGATIVE_STIFFNESS, "the expanded stiffness goes negative)"),
}
# The changes under which Galerkin stands, and words of the warning that it must then give.
STANDS = {
    "plain": ({}, None),
    "at the limits": (
        {"structure.damping_ratio": 0.015, "structure.stiffness_field.cov": 0.3, "motion.count": 60},
        None,
    ),
    "slight yielding": (YIELDING | WEAK, None),
    "short of collapse": ({"damage[0].when": "midr > 9.9% or pfa > 0.5"}, None),
    "Gaussian": ({"chaos.process": "gaussian"}, "The Gaussian process overstates"),
    "Gaussian, few modes": (
        FEW_MODES | {"chaos.process": "gaussian", "structure.stiffness_factor": 0.05},
        "Too few modes",
    ),
    "no control variate": (DEEP | {"chaos.control_variate": False}, "Without its control variate"),
}


@pytest.fixture
def auto(small):
    return small.with_values({"solver.method": "auto"})


@pytest.fixture
def solves(monkeypatch):
    """The name of the solver in each solution, from an empty cache."""
    names = []
    for solver in (Galerkin, MonteCarlo):

        def counted(self, *arguments, solve=solver.samples):
            names.append(self.name)
            return solve(self, *arguments)

        monkeypatch.setattr(solver, "samples", counted)
    CACHE.clear()
    return names


def named(study, method):
    return study.with_values({"solver.method": method})


def numbers(study):
    return analyze(study).to_dict() | {"solver_reason": ""}


def last_page(tab, study, **answers):
    *_, page = VIEWS[tab].pages(Run(study), ViewSettings(answers))
    return page


def item(page, key):
    return next(item for item in page.items if item.key == key)


@pytest.mark.slow
@pytest.mark.parametrize("case", RULED_OUT | FAILS_ON_TRIAL)
def test_it_integrates_directly_and_says_why(auto, case, solves):
    values, words = (RULED_OUT | FAILS_ON_TRIAL)[case]
    study = auto.with_values(values)
    result = analyze(study)
    assert result.solver_reason.startswith("The solver is Monte Carlo, because ") and words in result.solver_reason
    assert ("galerkin" in solves) == (case in FAILS_ON_TRIAL)
    assert numbers(study) == numbers(named(study, "monte_carlo"))


@pytest.mark.parametrize("case", STANDS)
def test_galerkin_stands_with_the_warnings_that_were_asked_for(auto, case):
    values, warning = STANDS[case]
    study = auto.with_values(values)
    result = analyze(study)
    assert result.solver == "galerkin" and result.solver_reason.startswith("The solver is Galerkin, because")
    assert warning is None or any(warning in text for text in result.warnings)
    assert numbers(study) == numbers(named(study, "galerkin"))


@pytest.mark.parametrize("storeys", range(1, 6))
def test_damping_of_exactly_the_limit_is_within_it(auto, storeys):
    study = auto.with_values(tapered(storeys, 4e8) | {"structure.damping_ratio": 0.015})
    assert Run(study).expected_choice.solver is Galerkin


def test_a_named_method_is_never_replaced(small):
    result = analyze(small.with_values(DEEP))
    assert (result.solver, result.solver_reason) == ("galerkin", "The solver is Galerkin, as the study asks.")
    assert any("Deep yielding" in text for text in result.warnings)


def test_a_limit_that_only_the_leading_scenario_passes_is_a_warning(auto):
    """The hazard decides, so that the Overview need not solve a focus that the study leaves to it."""
    rare = {"magnitude": 7.2, "rrup_km": 3, "annual_rate": 1e-7}
    common = {"magnitude": 5, "rrup_km": 90, "annual_rate": 1}
    values = YIELDING | {"structure.cr": 60, "scenarios": [rare, common], "damage[0].when": "midr > 2%"}
    result = analyze(auto.with_values(values))
    assert result.solver == "galerkin"
    assert any(text.startswith("In the focus scenario: Deep yielding") for text in result.warnings)


def test_bad_input_is_refused_and_not_taken_for_a_failure_of_galerkin(auto):
    with pytest.raises(InputError, match=r"damage\[0\].when: 'drift' is not a demand"):
        _ = Run(auto.with_values({"damage[0].when": "drift > 1"})).choice


@pytest.mark.parametrize("cache_bytes", [CACHE.limit_bytes, 0])
@pytest.mark.parametrize("work", [analyze, lambda study: last_page("Overview", study)], ids=["analyze", "Overview"])
def test_it_costs_no_more_solutions_where_galerkin_stands(auto, solves, work, cache_bytes, monkeypatch):
    monkeypatch.setattr(CACHE, "limit_bytes", cache_bytes)
    study = auto.with_values(TWO_SCENARIOS)
    work(named(study, "galerkin"))
    by_galerkin = list(solves)
    solves.clear()
    CACHE.clear()
    work(study)
    assert solves == by_galerkin == ["galerkin"] * 2


FIRST_CALLS = {
    "evolution": lambda run: focus_evolution(run).deviation,
    "focus": lambda run: run.focus_samples.values("midr"),
    "hazard": lambda run: run.hazard.curve("midr").annual_rate,
    "another demand": lambda run: run.including("pfa_relative").focus_samples.values("pfa_relative"),
    "reliability": lambda run: code_check(run).levels["rare"].reliability.density,
}


@pytest.mark.slow
@pytest.mark.parametrize("call", FIRST_CALLS)
@pytest.mark.parametrize(("focus_km", "method"), [(3, "monte_carlo"), (None, "galerkin")])
def test_whatever_is_asked_first_gets_the_choice_of_the_whole(auto, call, focus_km, method):
    focus = {"focus.magnitude": 7.2, "focus.rrup_km": focus_km} if focus_km else {}
    study = auto.with_values(YIELDING | WEAK | focus)
    CACHE.clear()
    from_cold = FIRST_CALLS[call](Run(study))
    assert np.array_equal(from_cold, FIRST_CALLS[call](Run(named(study, method))))
    assert np.array_equal(from_cold, FIRST_CALLS[call](Run(study)))


def test_a_mild_focus_follows_the_hazard(auto):
    run = Run(auto.with_values(DEEP | {"focus.magnitude": 5, "focus.rrup_km": 90}))
    assert run.focus_samples.direct


def test_indices_at_an_instant_follow_the_choice(auto):
    assert instant_indices(Run(auto), "midr").groups == instant_indices(Run(named(auto, "galerkin")), "midr").groups
    indices = instant_indices(Run(auto.with_values(FEW_MODES)), "midr")
    assert not indices.groups and "The solver is Monte Carlo, because at a motion dimension" in str(indices.notes[0])


def test_the_check_and_the_first_look_never_solve_twice(auto, solves):
    run = Run(auto.with_values(DEEP | FEW_MODES))
    run.check()
    assert solves == []
    first_look = run.coarsened()
    _ = first_look.hazard, first_look.varied({"motion.kappa0_s": 0.04}).hazard
    assert solves == ["galerkin"] * 2 and first_look.choice.sentence == "The solver is Galerkin, for a first look."
    assert Run(auto.with_values({"structure.p_delta": True})).coarsened().hazard.direct


def test_the_page_falls_back_where_galerkin_diverges_even_in_the_first_look(auto, monkeypatch):
    monkeypatch.setattr(mixture, "surrogate_peaks", lambda *_: [np.array([np.nan])])
    CACHE.clear()
    (shown,) = outcomes(Request(1, auto, OVERVIEW, {}, None), pause=lambda: None)
    assert isinstance(shown, Shown) and "the Galerkin equations diverged" in shown.page.notes[-1]
    (failure,) = outcomes(Request(1, named(auto, "galerkin"), OVERVIEW, {}, None), pause=lambda: None)
    assert "diverged" in str(failure.message)


def test_the_page_offers_residual_drift_and_integrates_for_it(auto):
    study = auto.with_values(YIELDING | WEAK)
    assert "Galerkin" in item(last_page("Risk", study), "risks").note
    page = last_page("Risk", study, demand="Residual drift")
    assert "Monte Carlo, because residual drift" in item(page, "risks").note
    assert item(page, "by-place").x_label.startswith("Residual drift")


@pytest.mark.slow
@pytest.mark.parametrize("case", ["size", "law", "deep yielding", "negative stiffness"])
def test_every_tab_opens_and_says_why(auto, case):
    values, words = (RULED_OUT | FAILS_ON_TRIAL)[case]
    pages = {tab: last_page(tab, auto.with_values(values)) for tab in VIEWS if tab != "Sensitivity"}
    assert words in pages["Overview"].notes[-1] and words in str(pages["Chaos"].warnings[0])
    assert words in item(pages["Risk"], "risks").note
    for tab in ("Response", "Code check"):
        assert words in item(pages[tab], "solver").text


def test_the_cross_check_still_runs_galerkin(auto):
    page = last_page("Risk", auto.with_values(DEEP), cross=True)
    rows = item(page, "cross-quantiles").rows
    assert [row[0] for row in rows] == ["Direct integration", "Galerkin, mixture", "Galerkin, Gaussian"]
    assert len({tuple(row[1:]) for row in rows}) == 3


def test_the_page_keeps_the_method_and_shows_its_inputs(auto, small):
    assert all(applies(auto, path) for path in ("chaos.process", "chaos.control_variate", "solver.anchors"))
    for path, value in (("structure.material", "bilinear"), ("motion.model", "semi_physical")):
        assert dependent_changes(auto, path, value) == ({}, [])
        assert "solver.method" in dependent_changes(small, path, value)[0]


def test_no_lesson_leaves_its_solver_to_change():
    assert not any(Run(lesson.study()).expected_choice.is_automatic for lesson in LESSONS.values())


def test_each_point_of_a_sweep_says_which_it_used(auto, cli, tmp_path):
    auto.save(tmp_path / "s.toml")
    words = ("sweep", tmp_path / "s.toml", "--vary", "structure.damping_ratio=0.01,0.05", "--out", tmp_path / "kept")
    assert [run["solver"] for run in cli(*words, "--json")["runs"]] == ["monte_carlo", "galerkin"]
    lines = cli(*words)[1].splitlines()
    assert lines[2].endswith("Monte Carlo") and lines[3].endswith("Galerkin") and "first mode has 1%" in lines[5]

    answers = {
        "sensitivity": "One input",
        "first": "Damping ratio",
        "first-values-structure.damping_ratio": "0.01 0.05",
    }
    table = item(last_page("Sensitivity", auto, **answers), "solvers")
    assert [row[0] for row in table.rows] == ["Damping ratio = 1%", "Damping ratio = 5%"]
    assert "Monte Carlo" in table.rows[0][1] and "is Galerkin" in table.rows[1][1] and table.note


def test_a_point_that_was_saved_with_no_solver_is_run_again(auto, tmp_path):
    list(sweep(auto, {"seed": [1]}, out=tmp_path))
    (path,) = tmp_path.iterdir()
    saved = json.loads(path.read_text())
    del saved["solver"]
    path.write_text(json.dumps(saved | {"code": "riskdash 0123"}))
    with pytest.warns(UserWarning, match="Other code computed 1"):
        assert next(sweep(auto, {"seed": [1]}, out=tmp_path)).result.solver == "galerkin"


@pytest.mark.slow
def test_the_commands_and_the_exports_say_the_same(auto, cli, tmp_path):
    auto.with_values(FEW_MODES).save(tmp_path / "s.toml")
    _, printed, _ = cli("run", tmp_path / "s.toml", "--out", tmp_path / "out")
    result = json.loads((tmp_path / "out/result.json").read_text("utf-8"))
    sentence = result["solver_reason"]
    assert sentence in printed and sentence in cli("check", tmp_path / "s.toml")[1]
    with xarray.open_dataset(tmp_path / "out/run.nc") as dataset:
        for found in (result, dataset.attrs, cli("check", tmp_path / "s.toml", "--json")):
            assert (found["solver"], found["solver_reason"]) == ("monte_carlo", sentence)
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert f"Response: direct integration of each record with its own material sample. {escape(sentence)}" in report
    assert 'method = "auto"' in (tmp_path / "out/study.toml").read_text("utf-8")
