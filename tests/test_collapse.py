"""The collapse risk, its range and the storey that goes; their tab and their command."""

import csv
import json
from argparse import Namespace

import numpy as np
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.collapse.rate import UNKNOWN_STOREY, collapse_risk, collapse_summary, first_storeys
from riskdash.analysis.collapse.variants import BRITTLE, DUCTILE, OWN, growing_range, variant_risk, variants_of
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.collapse.view import CANNOT_COLLAPSE, collapse
from riskdash.charts.core.export import item_csv
from riskdash.charts.core.model import Chart, Series, ViewSettings
from riskdash.cli.collapse import collapse as collapse_command
from riskdash.display.units import SI, US
from riskdash.report.document import pages
from riskdash.solvers.direct_kernel import DRIFT_ROW
from riskdash.solvers.first_passage import integrate_until_collapse
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.support.arrays import LANES
from tests.test_incremental import noise

FRAME = {
    "material": "degrading",
    "masses_kg": [3e5] * 4,
    "stiffness_n_m": 1.5e8,
    "yield_drift": [0.004, 0.0036, 0.0028, 0.0016],
    "cap_drift": 0.02,
    "cap_ratio": 1.2,
    "post_cap_drift": 0.08,
    "residual_ratio": 0.2,
    "energy_drift": 0.6,
    "p_delta": True,
}


@pytest.fixture
def weak():
    """A frame that a near earthquake often collapses."""
    return Study(
        scenarios=[{"magnitude": 7.2, "rrup_km": 4, "annual_rate": 0.002}],
        site={"vs30_m_s": 350},
        motion={"model": "bora2019", "count": 64},
        solver={"samples": 512},
        structure=FRAME,
        collapse={"simulated_records": 4},
    )


def options(*records):
    return Namespace(records=list(records), channel=None, units="m/s2", dt=0.01, correct_baseline=False)


def test_the_rate_is_that_of_a_damage_state_at_the_collapse_drift(weak):
    study = weak.with_values({"damage": [{"name": "Past it", "when": "midr > 0.1"}]})
    (state,) = analyze(study).risk
    summary = collapse_summary(Run(study))
    assert 0 < summary["annual_rate"] == pytest.approx(state.annual_rate)
    assert summary["sampling_interval"] == pytest.approx(state.sampling_interval)
    assert summary["chance_in_50_years"] == pytest.approx(1 - np.exp(-50 * state.annual_rate))


def test_the_storey_that_goes_is_the_first_past_the_limit_in_the_whole_history(weak):
    study = weak.with_values({"structure.strength_field.cov": 0.3})
    chain = Run(study).whole_chain
    ground = np.column_stack([noise(seed, 15, quiet_s=10).acceleration_m_s2 for seed in range(LANES)])
    ground *= np.geomspace(3, 30, LANES)
    materials = Materials.sample(chain, np.random.default_rng(1))
    whole = integrate(chain, ground, 0.01, materials, stride=1)
    is_past = np.abs(whole.history[:, DRIFT_ROW]) > 0.1 * 3.0  # time x storeys x lanes
    collapses = is_past.any(axis=(0, 1))
    first_instants = np.where(is_past.any(axis=0), is_past.argmax(axis=0), len(ground))
    expected = np.where(collapses, first_instants.argmin(axis=0), UNKNOWN_STOREY)
    assert len(set(expected)) >= 4

    drifts = integrate_until_collapse(chain, ground, 0.01, materials).demand(chain.demands[0])
    assert np.mean(first_storeys(drifts, 0.1) == expected) >= 0.95
    assert np.array_equal(drifts[~collapses], whole.demand(chain.demands[0])[~collapses])


def test_a_runaway_names_no_storey():
    drifts = np.array([[0.02, 0.05], [0.02, 1e9], [0.12, 0.11], [1e9, 1e12], [np.inf, np.inf]])
    assert first_storeys(drifts, 0.1).tolist() == [UNKNOWN_STOREY, 1, 0, UNKNOWN_STOREY, UNKNOWN_STOREY]


def test_each_alternative_is_the_study_with_those_values_on_the_same_records(weak):
    run = Run(weak.with_values({"collapse.ductile_post_cap_drift": 0.3}))
    variants = variants_of(run.study)
    for name, post_cap, energy in ((BRITTLE, 0.03, 0.3), (DUCTILE, 0.3, None)):
        typed = run.varied({"structure.post_cap_drift": post_cap, "structure.energy_drift": energy})
        assert variant_risk(run, variants[name]) == collapse_risk(typed.hazard)


def test_a_more_brittle_frame_collapses_more_often_and_sooner(weak):
    *_, variants = growing_range(Run(weak), None)
    brittle, own, ductile = (variants[name] for name in (BRITTLE, OWN, DUCTILE))
    assert brittle.risk.annual_rate > own.risk.annual_rate > ductile.risk.annual_rate
    medians = [variant.incremental.fragility.median_m_s2 for variant in (brittle, own, ductile)]
    assert medians == sorted(set(medians))


def test_an_alternative_never_lies_on_the_wrong_side_of_a_storey(weak):
    values = {"structure.post_cap_drift": [0.02, 0.08, 0.08, 0.5], "collapse.ductile_post_cap_drift": 0.2}
    variants = variants_of(weak.with_values(values))
    assert variants[BRITTLE].post_cap_drift == (0.02, 0.03, 0.03, 0.03)
    assert variants[DUCTILE].post_cap_drift == (0.2, 0.2, 0.2, 0.5)


def test_the_tab_fills_in_and_says_what_it_rests_on(weak):
    shown = list(collapse(Run(weak), ViewSettings(units=US)))
    assert [page.partial for page in shown] == [True, True, True, False]
    items = {item.key: item for item in shown[-1].items}
    assert not any(items[f"collapse-{key}"].is_empty for key in ("chances", "curves", "fragility"))
    assert "verified against OpenSees, not validated" in items["collapse-range"].note
    assert items["collapse-headlines"].figures[1].label == "ASCE 7's target of 1%"


@pytest.mark.parametrize(
    "values",
    [
        {"scenarios": []},
        {"scenarios[0].magnitude": 5, "scenarios[0].rrup_km": 150},
        {"structure.soil.layers": [{"thickness_m": 10, "vs_m_s": 250}], "solver.samples": 64},
    ],
    ids=["no earthquake", "no collapse", "on soil"],
)
def test_the_tab_and_the_command_agree_on_other_studies(weak, values):
    study = weak.with_values(values)
    *_, page = collapse(Run(study), ViewSettings())
    (ranged,) = (item for item in page.items if item.key == "collapse-range")
    data = json.loads(collapse_command(study, options(), SI).as_json())
    assert [row[3] or 0.0 for row in ranged.stored.rows] == [variant["annual_rate"] for variant in data["range"]]


def test_the_command_scales_the_files_that_it_is_given(weak, tmp_path):
    paths = [tmp_path / f"noise{seed}.txt" for seed in (1, 2)]
    for seed, path in enumerate(paths):
        np.savetxt(path, noise(seed).acceleration_m_s2)
    output = collapse_command(weak, options(*paths), SI)
    records = output.data["range"][1]["incremental"]["records"]
    assert [record["name"] for record in records] == ["noise1.txt", "noise2.txt"]
    assert output.data["annual_rate"] == collapse_risk(Run(weak).hazard).annual_rate
    assert "noise2.txt" in output.text


def test_a_frame_that_keeps_its_strength_has_no_collapse_part(small):
    run = Run(small)
    assert collapse_summary(run) is None
    (page,) = collapse(run, ViewSettings())
    assert [item.text for item in page.items] == [CANNOT_COLLAPSE]
    assert "Collapse" not in [tab for tab, _ in pages(run)]
    with pytest.raises(InputError, match=r"structure\.material"):
        collapse_command(small, options(), SI)


@pytest.mark.parametrize("storey", range(4))
def test_a_weak_storey_has_nearly_all_of_the_collapses(weak, storey):
    yield_drift = [0.002 if each == storey else 0.015 for each in range(4)]
    run = Run(weak.with_values({"structure.yield_drift": yield_drift}))
    shares = collapse_summary(run)["share_by_storey"]
    assert shares[storey] > 0.9
    assert sum(shares) == pytest.approx(1, abs=0.02)
    *_, page = collapse(run, ViewSettings())
    assert page.items[0].figures[-1].value == f"Storey {storey + 1}"


def test_a_reference_line_past_the_named_rows_of_a_chart_is_exported():
    bars = Series("Share", [0.2, 0.8], [0, 1], "blue", "points")
    reference = Series("Target", [0.5, 0.5], [-0.6, 1.6], "grey", "faint")
    chart = Chart("key", "Title", "Share (–)", "Storey", "", [bars, reference], y_names=["First", "Second"])
    rows = list(csv.reader(item_csv(chart).decode("utf-8-sig").splitlines()))
    assert [row[2] for row in rows[1:]] == ["First", "Second", "", ""]
