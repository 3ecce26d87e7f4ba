"""Loss by part and by storey, against pelicun, closed forms and its own bounds."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from riskdash import InputError, Study, analyze
from riskdash.analysis.loss import annual_loss, loss_avoided, loss_of
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import result_from_dict, summarize
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.model import Note, ViewSettings
from riskdash.charts.tabs import VIEWS
from riskdash.cli.tables import run_text
from riskdash.display.units import SI
from riskdash.files.pelicun import demands_csv, resampled_rows
from riskdash.report.document import pages
from riskdash.report.outputs import OUTPUTS, PELICUN_FILE
from riskdash.risk.curve import Curve
from riskdash.risk.hazard import Branch
from riskdash.risk.loss import StoreyDemands, mean_loss, repair_realisations
from riskdash.risk.loss_inputs import Loss
from riskdash.risk.loss_risk import loss_at, loss_risk
from riskdash.solvers.blocks import each_record_once
from riskdash.support.arrays import GRAVITY

# Hazus's moderate-code concrete frame, priced as offices.
OFFICE = {
    "structural_ratios": [0.004, 0.019, 0.096, 0.192],
    "drift_sensitive_ratios": [0.007, 0.033, 0.164, 0.329],
    "acceleration_sensitive_ratios": [0.009, 0.048, 0.144, 0.479],
    "structural_drifts": [0.005, 0.0087, 0.0233, 0.06],
}
YIELDING = {"material": "bilinear", "yield_drift": 0.003, "hardening": 0.01, "collapse_drift": 0.04}


def office(**changes):
    keys = {
        "scenarios": [
            {"source": "Near", "magnitude": 7, "rrup_km": 4, "annual_rate": 0.004},
            {"source": "Small", "magnitude": 5.5, "rrup_km": 15, "annual_rate": 0.05},
        ],
        "motion": {"model": "bora2019", "count": 64},
        "structure": YIELDING,
        "solver": {"samples": 512},
        "loss": OFFICE,
    }
    return Study(**keys | changes)


def random_loss(rng):
    complete = rng.dirichlet([1, 1, 1]) * rng.choice([0.7, 1, 1.001])
    keys = {}
    for part, cost in zip(("structural", "drift_sensitive", "acceleration_sensitive"), complete, strict=True):
        keys[f"{part}_ratios"] = np.minimum(cost * np.append(np.sort(rng.random(3)), 1), 1)
        keys[f"{part}_dispersion"] = rng.uniform(0.01, 2)
    for key, scale in (("structural_drifts", 0.1), ("drift_sensitive_drifts", 0.1), ("acceleration_sensitive_g", 3)):
        keys[key] = scale * np.sort(rng.uniform(0.01, 1, 4))
    return Loss(**keys, irreparable_drift=rng.uniform(0.002, 1), irreparable_dispersion=rng.uniform(0.01, 2))


def demands_of(drift, acceleration_m_s2, residual):
    return StoreyDemands(drift, acceleration_m_s2, residual, drift.max(axis=1) > 0.1)


@pytest.fixture
def pelicun_case(reference):
    peaks = np.loadtxt(reference / "loss" / "case_hazus_demands.csv", delimiter=",", skiprows=2)[:, 1:]
    with open(reference / "loss" / "case_hazus_answers.csv") as file:
        answers = {row["ID"]: row for row in csv.DictReader(file)}
    return demands_of(peaks[:, 6:], GRAVITY * peaks[:, :6], np.zeros_like(peaks[:, 6:])), answers


def test_the_hazus_case_has_pelicuns_mean_for_each_part(pelicun_case):
    demands, answers = pelicun_case
    loss = mean_loss(Loss(**OFFICE), demands)
    means = {"total": loss.total.mean()}
    for name, part in (("STR.C1.MC", "structural"), ("NSD", "drift_sensitive"), ("NSA.MC", "acceleration_sensitive")):
        means[name] = loss.repairs[part].sum(axis=1).mean()
    for name, mean in means.items():
        assert mean == pytest.approx(float(answers[name]["pelicun_mean"]), rel=0.01)
        assert mean == pytest.approx(float(answers[name]["closed_form_mean"]), rel=1e-4)


def test_the_hazus_case_has_pelicuns_scatter(pelicun_case):
    demands, answers = pelicun_case
    costs = repair_realisations(Loss(**OFFICE), demands, 2000, np.random.default_rng(1))
    assert costs.mean() == pytest.approx(float(answers["total"]["pelicun_mean"]), rel=0.01)
    assert costs.std() == pytest.approx(float(answers["total"]["pelicun_std"]), rel=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_loss_is_at_most_replacement_and_never_falls_as_demands_grow(seed):
    rng = np.random.default_rng(seed)
    loss = random_loss(rng)
    storeys = int(rng.integers(1, 13))
    # Each row has every demand at least as large as the row before, from none at all to far past any median.
    growth = np.vstack([np.zeros(3 * storeys + 1), np.exp(np.cumsum(rng.exponential(0.1, (200, 3 * storeys + 1)), 0))])
    drift, residual, acceleration = np.split(growth, [storeys, 2 * storeys], axis=1)
    demands = demands_of(1e-5 * drift, 1e-2 * acceleration, 1e-6 * residual)
    standing = replace(demands, collapsed=np.zeros(len(drift), bool))
    for one in (demands, standing):
        mean = mean_loss(loss, one)
        total = mean.replacement + sum(repairs.sum(axis=1) for repairs in mean.repairs.values())
        assert total[0] == 0
        assert total[-1] > 0.999  # so the rows span the whole range
        assert total.max() <= 1 + 1e-12
        assert np.diff(total).min() >= -1e-12
    assert repair_realisations(loss, standing, 8, rng).max() <= 1


def test_replacement_takes_the_place_of_repairs():
    drift = np.array([[0.02, 0.01], [0.02, 0.01], [np.inf, np.nan]])
    residual = np.array([[0, 0], [0.002, 0.01 * np.exp(0.3)], [np.nan, np.inf]])
    demands = StoreyDemands(drift, np.full((3, 3), 4.0), residual, np.array([False, False, True]))
    loss = mean_loss(Loss(**OFFICE), demands)
    upright, leaning, failed = loss.total
    assert loss.irreparable == pytest.approx([0, norm.cdf(1), 0])
    assert leaning == pytest.approx(norm.cdf(1) + norm.sf(1) * upright)
    assert failed == 1


def test_the_first_storey_feels_the_records_own_peak():
    run = Run(office())
    records = run.focus.records()
    samples = each_record_once(records, run.chain, seed=1).samples()
    floors = StoreyDemands.of(samples).acceleration_m_s2
    assert floors[:, 0] == pytest.approx(np.abs(records.acceleration_m_s2).max(axis=1))
    assert floors[:, 1:].max(axis=1) == pytest.approx(samples.values("pfa"))


def test_on_soil_the_first_storey_feels_the_surface():
    soil = {"layers": [{"thickness_m": 20, "vs_m_s": 200}]}
    samples = Run(office(structure={"soil": soil}, solver={"samples": 64})).hazard.branches[0].samples
    ground = StoreyDemands.of(samples).acceleration_m_s2[:, 0]
    assert ground == pytest.approx(samples.values("pga"))
    assert not np.allclose(ground, samples.record_pga_m_s2, rtol=0.1)


def test_the_make_up_and_the_area_under_the_curve_give_the_annual_loss():
    result = analyze(office())
    loss = result.loss
    assert result.expected_annual_loss == loss.annual
    assert min(loss.by_cause.values()) > 0
    assert loss.by_cause["collapse"] == pytest.approx(result.collapse_rate)
    assert sum(loss.by_cause.values()) == pytest.approx(loss.annual)
    assert sum(ratio for _, ratio in loss.by_source) == pytest.approx(loss.annual)
    assert all(sum(repairs) == pytest.approx(loss.by_cause[part]) for part, repairs in loss.by_storey.items())
    curve = loss.curve
    assert np.trapezoid(curve.annual_rate, curve.levels) == pytest.approx(loss.annual, rel=0.02)
    assert np.diff(curve.annual_rate).max() <= 0
    assert curve.levels[-1] == 1
    assert curve.rate_at(loss.at_475_years) == pytest.approx(1 / 475)
    assert loss.at_475_years_interval[0] < loss.at_475_years < loss.at_475_years_interval[1]


def test_the_curve_of_one_storey_under_lognormal_drift_has_its_closed_form():
    """With one part in one storey, a state's cost is reached at the rate of the state itself."""
    hazard = Run(office(structure={"masses_kg": [1e5], "stiffness_n_m": 1e8}, scenarios=office().scenarios[:1])).hazard
    samples = hazard.branches[0].samples
    count = len(samples)
    drift = 0.01 * np.exp(0.5 * norm.ppf((np.arange(count) + 0.5) / count))[:, None]
    lognormal = replace(samples, weight=np.full(count, 1 / count), peaks=(drift, *samples.peaks[1:]))
    loss = Loss(structural_ratios=[0.01, 0.1, 0.4, 1], structural_drifts=[0.005, 0.01, 0.02, 0.03])
    curve = loss_risk(replace(hazard, branches=(Branch("", 1, lognormal),)), loss, seed=1).curve
    for cost, median in zip(loss.structural_ratios, loss.structural_drifts, strict=True):
        expected = 0.004 * norm.cdf(np.log(0.01 / median) / np.hypot(0.5, 0.4))
        assert curve.rate_at(cost) == pytest.approx(expected, rel=0.02)


def test_the_loss_at_a_rate_beyond_either_end_of_the_curve():
    curve = Curve(np.array([0.01, 0.1, 1]), np.array([1e-2, 1e-3, 1e-3]), "ratio")
    assert [loss_at(curve, rate) for rate in (0.1, 10**-2.5, 1e-4)] == pytest.approx([0, 10**-1.5, 1])


def test_mean_loss_grows_as_the_earthquake_nears():
    def loss_from(rrup_km):
        scenario = {"magnitude": 6.5, "rrup_km": rrup_km, "annual_rate": 1}
        return annual_loss(Run(office(scenarios=[scenario], solver={"samples": 128})))

    losses = [loss_from(rrup_km) for rrup_km in (100, 40, 15, 3)]
    assert losses == sorted(set(losses))
    assert losses[-1] < 1


def test_the_loss_round_trips_and_is_given_in_money():
    run = Run(office(loss=OFFICE | {"replacement_cost": 2e7, "currency": "NZD"}))
    result = summarize(run)
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data["loss"]["annual_cost"] == pytest.approx(2e7 * result.expected_annual_loss)
    assert result_from_dict(data).to_dict() == result.to_dict()
    assert "Acceleration-sensitive" in run_text(run, result, SI)
    assert "475-year loss" in run_text(run, result, SI)
    assert "NZD " in run_text(run, result, SI)


def test_the_charts_hold_ratios_and_are_drawn_in_money():
    run = Run(office(loss=OFFICE | {"replacement_cost": 2e7, "currency": "NZ$"}))
    curve = next(VIEWS["Loss"].pages(run, ViewSettings())).items[1]
    drawn = in_units(curve, SI)
    assert (curve.series[0].x[-1], drawn.series[0].x[-1]) == pytest.approx((1, 2e7))
    assert drawn.x_label == "Loss in one earthquake (NZ dollars)"


def test_prices_change_nothing_else():
    damage = [{"name": "Cracked", "when": "midr > 0.005", "loss_ratio": 0.1}]
    solver = {"method": "monte_carlo", "samples": 512}
    plain = analyze(office(loss={}, damage=damage, solver=solver))
    priced = analyze(office(damage=damage, solver=solver))
    assert plain.loss is None
    assert plain.collapse is None
    assert plain.expected_annual_loss == pytest.approx(0.1 * plain.risk[0].annual_rate)
    assert priced.risk == plain.risk


def test_loss_by_parts_takes_direct_integration_and_refuses_galerkin():
    assert Run(office(structure={}, loss={})).expected_choice.solver.name == "galerkin"
    assert "loss by parts" in Run(office(structure={})).choice.sentence
    with pytest.raises(InputError, match=r"solver\.method: loss by parts"):
        analyze(office(structure={}, solver={"method": "galerkin"}))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"structural_ratios": [0.1, 0.05, 0.1, 0.15]}, "structural_ratios"),
        ({"structural_drifts": None}, "structural_drifts"),
        ({"drift_sensitive_drifts": [0.01, 0.02]}, "drift_sensitive_drifts"),
        ({"acceleration_sensitive_g": [1, 0.5, 2, 3]}, "acceleration_sensitive_g"),
        ({"acceleration_sensitive_ratios": [0.1, 0.2, 0.3, 0.6]}, "acceleration_sensitive_ratios"),
        ({"replacement_cost": 0}, "replacement_cost"),
    ],
)
def test_bad_prices_are_refused_by_name(changes, field):
    with pytest.raises(InputError, match=rf"loss\.{field}"):
        office(loss=OFFICE | changes)


def test_a_study_with_no_earthquakes_loses_nothing():
    run = Run(office(scenarios=[]))
    loss = summarize(run).loss
    assert (loss.annual, loss.at_475_years) == (0, 0)
    assert isinstance(next(VIEWS["Loss"].pages(run, ViewSettings())).items[0], Note)


def test_a_soil_column_says_that_its_prices_are_unused():
    structure = {"kind": "soil", "layers": [{"thickness_m": 10, "vs_m_s": 300}]}
    result = analyze(office(structure=structure, solver={"method": "monte_carlo", "samples": 64}))
    assert result.loss is None
    assert any("repair costs by part are not used" in text for text in result.warnings)


def test_the_loss_avoided_is_the_difference_from_the_pinned_study():
    pinned = Run(office())
    stronger = pinned.varied({"structure.yield_drift": 0.008, "loss.replacement_cost": 1e6})
    avoided = loss_avoided(stronger, pinned)
    assert avoided.cost == pytest.approx(1e6 * (loss_of(pinned).annual - loss_of(stronger).annual))
    assert loss_avoided(pinned, stronger).ratio == -avoided.ratio
    assert loss_avoided(stronger, Run(office(loss={}))) is None

    word = "Loss avoided" if avoided.cost > 0 else "Loss added"
    figures = next(VIEWS["Loss"].pages(stronger, ViewSettings(baseline=pinned))).items[0].figures
    assert figures[-1].label == word
    overview = next(VIEWS["Overview"].pages(stronger, ViewSettings(baseline=pinned))).items[1].figures
    assert f"{word}: {figures[-1].value} a year" in overview[0].details


def test_a_degrading_frame_leads_with_collapse_and_loss():
    structure = {"material": "degrading", "yield_drift": 0.003, "cap_drift": 0.01, "post_cap_drift": 0.02}
    damage = [{"name": f"State {limit}", "when": f"midr > {limit}"} for limit in (0.002, 0.004, 0.008)]
    run = Run(office(structure=structure, damage=damage))
    result = summarize(run)
    assert result.collapse["annual_rate"] == result.collapse_rate > 0
    assert not any("collapse drift" in text for text in result.warnings)
    assert "in 50 years; ASCE 7's target is 1%" in run_text(run, result, SI)
    labels = [figure.label for figure in next(VIEWS["Overview"].pages(run, ViewSettings())).items[1].figures]
    assert labels == ["State 0.002", "State 0.004", "Collapse", "Expected loss"]


def test_the_tab_is_reported_only_with_repair_costs(monkeypatch):
    monkeypatch.setattr("riskdash.report.document.VIEWS", {"Loss": VIEWS["Loss"]})
    assert [tab for tab, _ in pages(Run(office()))] == ["Loss"]
    unpriced = Run(office(loss={}, solver={"method": "monte_carlo", "samples": 512}))
    assert not list(pages(unpriced))
    (note,) = next(VIEWS["Loss"].pages(unpriced, ViewSettings())).items
    assert "no repair costs" in note.text


def test_resampling_follows_the_weights():
    rng = np.random.default_rng(3)
    weights = rng.exponential(size=50) * (rng.random(50) > 0.2)
    counts = np.bincount(resampled_rows(weights, 1000, rng), minlength=50)
    assert np.abs(counts - 1000 * weights / weights.sum()).max() < 1


def test_the_demand_file_has_pelicuns_layout_and_the_standing_samples_means():
    run = Run(office(focus={"magnitude": 7, "rrup_km": 4}))
    text = OUTPUTS[PELICUN_FILE][1](run).decode()
    names, units = (line.split(",") for line in text.splitlines()[:2])
    places = [f"PFA-{floor}" for floor in range(4)] + [f"{kind}-{n}" for kind in ("PID", "RID") for n in (1, 2, 3)]
    assert names == ["", *(f"1-{place}-1" for place in places)]
    assert units == ["Units"] + ["g"] * 4 + ["unitless"] * 6

    table = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=2)
    samples = run.focus_samples
    weights = samples.weight * ~samples.collapsed
    assert samples.collapsed.any()
    assert table[:, 5:8].max() <= YIELDING["collapse_drift"]
    assert table[:, 1].mean() == pytest.approx(np.average(samples.record_pga_m_s2, weights=weights) / GRAVITY, rel=0.03)
    with pytest.raises(InputError, match="collapses in every sample"):
        demands_csv(replace(samples, peaks=tuple(peaks + 1 for peaks in samples.peaks)), seed=1)
