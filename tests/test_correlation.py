"""The Chaos tab's fields."""

import numpy as np
import pytest

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.chaos.view import chaos
from riskdash.charts.core.model import ViewSettings
from riskdash.support.cache import only_cached
from riskdash.ui.state import links
from tests.sampled_correlation import closed_form_errors, scenario_run


def charts(study, **answers):
    *_, page = chaos(Run(study), ViewSettings(answers))
    return {item.key: item for item in page.items}


@pytest.mark.slow
@pytest.mark.parametrize(("model", "of_waveforms"), [("bora2019", False), ("calibrated", True)])
def test_the_closed_form_is_that_of_40_000_records(model, of_waveforms):
    assert max(closed_form_errors(scenario_run(model, 250, magnitude=6), of_waveforms)) < 0.02


@pytest.mark.parametrize("model", ["bora2019", "calibrated"])
def test_kappa0_widens_the_band(small, model):
    def half_width(kappa0_s):
        """The lag in samples at which the correlation has fallen to a half."""
        study = small.with_values({"motion.model": model, "motion.kappa0_s": kappa0_s})
        row = charts(study)["exact"].field.values[0]
        below = np.argmax(row < 0.5)
        return np.interp(0.5, row[[below, below - 1]], [below, below - 1])

    assert half_width(0.06) > 1.5 * half_width(0.01)


@pytest.mark.parametrize("process", ["gaussian", "mixture"])
def test_few_modes_spoil_the_field(small, process):
    study = small.with_values({"chaos.process": process})
    few, many = (charts(study.with_values({"chaos.motion_dimension": modes})) for modes in (5, 120))
    assert np.array_equal(few["exact"].field.values, many["exact"].field.values)
    assert few["difference"].field.values.std() > 2.5 * many["difference"].field.values.std()


def test_the_window_moves_with_nothing_solved_again(small):
    first = charts(small)
    start_s = round(first["exact"].field.extent[0] + 2, 1)
    with only_cached():
        moved = charts(small, window=start_s)
    for key in ("exact", "synthesised", "difference"):
        left, _, right, _ = moved[key].field.extent
        assert left == pytest.approx(start_s, abs=0.01)
        assert (right - left) / len(moved[key].field.values) == pytest.approx(small.motion.dt_s)
    assert moved["envelope"].series[-1].x[[0, -1]] == pytest.approx([left, right])
    assert links.decode(dict([links.encode(links.PageState(small, "Chaos", {"window": 2.5})).split("=")])).answers == {
        "window": 2.5
    }


@pytest.mark.parametrize("field", ["Acceleration", "Displacement"])
@pytest.mark.parametrize("window", [-5, 1e9, float("nan"), "soon"])
def test_any_window_in_a_link_gives_a_field(small, field, window):
    values = charts(small, field=field, window=window)["exact"].field.values
    assert np.diag(values) == pytest.approx(np.ones(100), abs=1e-4)


def test_a_model_with_no_closed_form_shows_its_records(small):
    values = {"motion.model": "semi_physical", "motion.count": 40, "motion.window_s": 40, "chaos.process": "gaussian"}
    study = small.with_values(values)
    chart = charts(study)["exact"]
    records = Run(study).focus.records()
    first = round(chart.field.extent[0] / records.dt_s + 0.5)
    covariance = np.cov(records.acceleration_m_s2[:, first : first + 100].T, aweights=records.weights)
    deviation = np.sqrt(np.diag(covariance))
    assert chart.field.values == pytest.approx(covariance / np.outer(deviation, deviation), abs=1e-4)
    assert "from the 40 records" in chart.reading and "no closed form" in chart.reading
