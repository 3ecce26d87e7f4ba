"""The Response tab's densities and its animation."""

import re

import numpy as np
import pytest

from riskdash import read_record
from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import focus_evolution, realisations_of, respond
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.response.densities import Densities
from riskdash.charts.response.view import response
from riskdash.charts.response.watched import ask_watched, damage_limits
from riskdash.charts.tabs import TABS
from riskdash.display.units import SI, US
from riskdash.report.document import report_html
from riskdash.solvers.direct_kernel import DISPLACEMENT_ROW
from riskdash.solvers.evolution import DRIFT
from riskdash.support.arrays import quantiles
from tests.test_live_study import opened

SOLVERS = ("galerkin", "monte_carlo", "pdem")
LAYERS = [{"thickness_m": 10, "unit_weight_kn_m3": 18, "shear_modulus_mpa": 60}]
SOIL = {"structure": {"kind": "soil", "layers": LAYERS}, "damage": [{"name": "Strong", "when": "pga > 0.3 g"}]}
STRUCTURES = {"frame": {}, "soil": SOIL, "frame on soil": {"structure.soil.layers": LAYERS}}


def items(study, units=SI, **answers):
    *_, page = response(Run(study), ViewSettings(answers, units=units))
    return {item.key: item for item in page.items}


@pytest.mark.slow
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("method", SOLVERS)
def test_the_running_peak_grows_to_the_solvers_own_peak(small, method, structure):
    enough = {"motion.count": 1000, "solver.samples": 2000}  # for medians that are good to a few percent
    study = small.with_values(STRUCTURES[structure] | enough | {"solver.method": method})
    run = Run(study)
    (medians,) = [series for series in items(study)["running-peak"].series if series.label == "Median"]
    name, place = ("pga", 0) if structure == "soil" else ("midr", 0)
    assert (np.diff(medians.x) >= 0).all() and medians.x[0] < 0.5 * medians.x[-1]
    assert medians.x[-1] == pytest.approx(run.focus_samples.quantiles(name, (0.5,), place)[0], rel=0.12)


def test_no_peak_is_lost_between_the_instants(small):
    run = Run(small.with_values({"solver.method": "pdem"}))
    running = stages.running_peaks_of(run.solver, run.focus.excitation, run.chain, DRIFT, 2)
    drifts = running.peaks[-1] * run.chain.demands[0].scale[2]
    assert drifts == pytest.approx(run.focus_samples.values("midr", 2), rel=0.01)


@pytest.mark.parametrize("method", SOLVERS)
def test_the_fan_has_the_quantiles_of_direct_histories(small, method):
    study = small.with_values({"motion.count": 600})
    run = Run(study.with_values({"solver.method": method}))
    watched = ask_watched(run, ViewSettings())
    densities = Densities.of(run, watched)
    direct = focus_evolution(Run(study.with_values({"solver.method": "monte_carlo"})))
    sampled = quantiles(direct.histories[:, DRIFT, 0].T * watched.scale, direct.weights, 0.9)
    expected = np.interp(densities.times_s, direct.times_s, sampled)
    assert densities.quantile(0.9).mean() == pytest.approx(expected.mean(), rel=0.12)


def test_only_the_limits_on_that_quantity_and_place_are_drawn(small):
    damage = [
        {"name": "Any", "when": "midr > 0.4% or pfa > 0.5 g"},
        {"name": "Second", "when": "midr[2] > 0.2%"},
        {"name": "Same limit", "when": "midr > 0.4%"},
        {"name": "Left over", "when": "residual > 0.1%"},
    ]
    run = Run(small.with_values({"damage": damage, "solver.method": "monte_carlo"}))

    def limits(**answers):
        return dict(damage_limits(run, ask_watched(run, ViewSettings(answers))))

    assert limits() == pytest.approx({"Any": 0.004})
    assert limits(place="Storey 2") == pytest.approx({"Second": 0.002, "Any": 0.004})
    assert limits(quantity="Total acceleration") == pytest.approx({"Any": 4.903325})
    assert limits(quantity="Displacement") == {}


def test_the_quiet_tail_of_a_calibrated_record_is_left_out(small):
    study = small.with_values({"motion.model": "calibrated"})
    run = Run(study)
    end_s = items(study)["fan"].series[0].x[-1]
    evolution = focus_evolution(run)
    variance = evolution.deviation[:, DRIFT, 0] ** 2
    assert end_s < 0.5 * run.focus.records().times_s[-1]
    assert variance[evolution.times_s <= end_s].sum() > 0.95 * variance.sum()


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_sway_is_the_records_response_times_the_stated_factor(small, structure):
    study = small.with_values({"structure.stiffness_field.cov": 0}).with_values(STRUCTURES[structure])
    run = Run(study)
    animation = items(study)["animation"]
    factor = float(re.search(r"magnified ([\d,.]+) times", animation.charts[0].title)[1].replace(",", ""))
    picked = realisations_of(run.focus.excitation, run.whole_chain, ask_watched(run, ViewSettings()).span_s).records
    records = run.focus.records()
    top = run.whole_chain.demands[0].elements[-1]
    for record, track in zip(picked, animation.tracks, strict=False):
        history = respond(run.whole_chain, records.acceleration_m_s2[record], records.dt_s, stride=1).history
        expected = np.interp(track.times_s, records.times_s, history[:, DISPLACEMENT_ROW, top])
        assert track.values[:, -1] / factor == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())


def test_a_collapse_is_named_and_held(small):
    study = small.with_values({"structure.collapse_drift": 0.001, "solver.method": "monte_carlo"})
    animation = items(study)["animation"]
    strong = animation.tracks[2].values
    assert "“Strong” collapses at" in animation.charts[0].reading
    assert np.array_equal(strong[-1], strong[-50]) and strong[-1].any()


def test_a_depth_is_named_in_feet_and_survives_a_change_of_units(small):
    study = small.with_values(SOIL | {"structure": SOIL["structure"] | {"element_size_m": 1}})
    assert items(study, US, place="3 m down")["fan"].title.startswith("9.843 ft down")
    assert items(study, SI, place="9.843 ft down")["fan"].title.startswith("3 m down")


@pytest.mark.slow
def test_the_report_has_a_still(small):
    report = report_html(Run(small))
    assert "Sway, magnified" in report and "running peak" in report and "Play" not in report


def test_of_very_few_records_all_are_shown(small):
    values = {"motion.model": "semi_physical", "motion.count": 2, "motion.window_s": 40, "solver.method": "pdem"}
    labels = [
        text for series in items(small.with_values(values))["animation"].charts[0].series for text in series.texts
    ]
    assert labels == ["Record 1", "Record 2"]


@pytest.mark.slow
@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize(("count", "samples"), [(1, 2), (1, 40), (5, 900)])
def test_both_tabs_draw_a_few_short_records_of_ones_own(small, tmp_path, method, count, samples):
    rng = np.random.default_rng(1)
    records = []
    for number in range(count):
        path = tmp_path / f"noise{number}.txt"
        np.savetxt(path, rng.standard_normal(samples))
        records.append(read_record(path, units="m/s2", dt_s=0.01))
    study = small.with_records(records).with_values({"motion.model": "records", "solver.method": method})
    _, page = opened(study)
    for tab in ("Chaos", "Response"):
        page.session.select(TABS[tab])
        assert page.settle().error == ""
    assert "animation" in [item.key for item in page.session.shown.page.items]
    assert items(study, US, under="1. noise0.txt")["own-peaks"].columns[1:3] == [
        "Peak drift (%)",
        "Peak floor acceleration (g)",
    ]
