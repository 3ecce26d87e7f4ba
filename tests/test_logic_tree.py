import itertools

import numpy as np
import pytest
from scipy import stats

from riskdash import Study, analyze
from riskdash.analysis.hazard.conventional import conventional
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import fractile_curves
from riskdash.charts.core.model import Chart, ViewSettings
from riskdash.charts.risk.scenarios import deaggregate
from riskdash.charts.tabs import VIEWS
from riskdash.solvers.galerkin.solver import Galerkin
from riskdash.sources import logic_tree
from riskdash.support.cache import CACHE


def branches(*pairs):
    return {"values": [value for value, _ in pairs], "weights": [weight for _, weight in pairs]}


SLIPS, OTHER_SLIPS, DROPS = [(1, 0.2), (3, 0.5), (9, 0.3)], [(2, 0.6), (7, 0.4)], [(3, 0.45), (8, 0.55)]


@pytest.fixture
def tree(small):
    def fault(x, slips):
        return {
            "trace": [[x, -10], [x, 10]],
            "slip_mm_yr": branches(*slips),
            "magnitudes": {"model": "fixed", "mean": 6.6},
        }

    values = {"scenarios": [], "site": {"x_km": 0, "y_km": 0}, "faults": [fault(12, SLIPS), fault(-25, OTHER_SLIPS)]}
    return small.with_values(
        values | {"motion.stress_drop_mpa": branches(*DROPS), "solver.samples": 4000, "solver.scenarios": "each"}
    )


@pytest.mark.slow
def test_fractiles_match_a_separate_run_of_every_end_branch(tree):
    rates, weights = [], []
    for (a, wa), (b, wb), (drop, wd) in itertools.product(SLIPS, OTHER_SLIPS, DROPS):
        values = {"faults[0].slip_mm_yr": a, "faults[1].slip_mm_yr": b, "motion.stress_drop_mpa": drop}
        rates.append(Run(tree.with_values(values)).hazard.curve("midr").rate_at(0.002))
        weights.append(wa * wb * wd)
    order, result = np.argsort(rates), analyze(tree)
    for share, curve in result.fractiles["midr"].items():
        expected = np.array(rates)[order][np.searchsorted(np.cumsum(np.array(weights)[order]), float(share))]
        assert curve.rate_at(0.002) == pytest.approx(expected, rel=0.02)
    assert result.risk[0].annual_rate == pytest.approx(np.dot(rates, weights), rel=0.02)


def test_a_sampled_tree_agrees_with_the_enumerated_one(tree, monkeypatch):
    run, levels = Run(tree), np.array([[1.0], [0.3]])
    weights, curves = logic_tree.end_branch_curves(run.shaking.trees, levels, np.random.default_rng(0))
    monkeypatch.setattr(logic_tree, "MAX_END_BRANCHES", 1)
    sampled = logic_tree.end_branch_curves(run.shaking.trees, levels, np.random.default_rng(0))[1]
    assert len(weights) == 6
    assert [np.isclose(sampled, value).mean() for value in curves] == pytest.approx(weights, abs=0.025)


def test_source_branches_do_not_solve_the_structure_again(tree, monkeypatch):
    solves, solve = [], Galerkin.samples
    monkeypatch.setattr(Galerkin, "samples", lambda *args: solves.append(1) or solve(*args))
    CACHE.clear()
    fractile_curves(Run(tree), "midr")
    assert len(solves) == len(DROPS)


def test_bay_area_is_led_by_calaveras_near_20_km_and_contributions_add_up(bay_area_format_1):
    run, risk = Run(bay_area_format_1), analyze(bay_area_format_1).risk[0]
    rates = deaggregate(run.hazard, "midr", 0.01)
    (leader,) = run.shaking.scenarios.take([int(np.argmax(rates))]).rows()
    assert leader["source"] == "Calaveras" and 18 < leader["rrup_km"] < 22 and 6.5 <= leader["magnitude"] <= 7
    assert rates.sum() == pytest.approx(run.hazard.curve("midr").rate_at(0.01))
    assert sum(rate for _, rate in risk.by_source) == pytest.approx(risk.annual_rate)
    assert deaggregate(run.hazard, "midr", 0) == pytest.approx(run.shaking.scenarios.annual_rate)


def test_the_conventional_route_is_the_integral_of_equation_1(small):
    route = conventional(Run(small), "midr")
    sa, rates = route.sa_hazard.levels, route.sa_hazard.annual_rate
    numeric = -np.diff(rates) @ stats.lognorm.cdf(
        np.exp(route.intercept) * np.sqrt(sa[1:] * sa[:-1]) ** route.slope, route.dispersion, scale=0.004
    )
    assert route.hazard.rate_at(0.004) == pytest.approx(numeric, rel=0.02)
    assert route.slope == pytest.approx(1, abs=0.1)  # the frame is linear


FAULT = {"trace": [[0, -20], [0, 20]], "slip_mm_yr": 3}
ON_TRACE = {"scenarios": [], "site": {"x_km": 0, "y_km": 0}, "faults": [FAULT]}


@pytest.mark.parametrize(
    ("values", "quiet"),
    [
        ({"scenarios": []}, True),
        (ON_TRACE | {"faults": [FAULT | {"slip_mm_yr": 0}]}, True),
        (ON_TRACE | {"site": {"x_km": 3000, "y_km": 0}}, True),
        ({"scenarios[0].annual_rate": 0}, True),
        (ON_TRACE, False),
        ({"damage[0].when": "midr > 0"}, False),
        ({"scenarios[0].annual_rate": 50}, False),
        ({"solver.method": "monte_carlo", "damage[0].when": "residual > 0.001"}, False),
        ({"solver.method": "monte_carlo", "structure.collapse_drift": 1e-9}, False),
        ({"motion.count": 2, "motion.sigma_ln": 0, "structure": {"masses_kg": 1e5}}, False),
    ],
    ids=[
        "no faults",
        "no slip",
        "far away",
        "rate 0",
        "on the trace",
        "level 0",
        "rate 50",
        "all zeros",
        "all collapse",
        "tiny",
    ],
)
def test_edge_cases_are_finite_or_explained(cli, small, tmp_path, values, quiet):
    study = small.with_values(values)
    study.save(tmp_path / "s.toml")
    found = cli("run", tmp_path / "s.toml", "--json")  # its JSON refuses NaN
    assert (found["total_rate"] == 0) == quiet == any("No earthquake" in text for text in found["warnings"])
    assert 0 <= found["risk"][0]["annual_rate"] <= found["total_rate"] * (1 + 1e-9)
    for tab in ("Overview", "Sources", "Risk"):
        *_, page = VIEWS[tab].pages(
            Run(Study.load(tmp_path / "s.toml")), ViewSettings({"demand": "Residual drift", "level": "0"})
        )
        assert page.items
        assert all(item.empty != Chart.empty for item in page.items if isinstance(item, Chart) and item.is_empty)
