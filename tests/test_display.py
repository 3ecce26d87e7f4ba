"""Units, rounding, sampling intervals, and which extrapolations are warnings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from riskdash import Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.export import item_csv
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.model import Chart, Field, Series, ViewSettings
from riskdash.charts.core.risk_figures import risk_table
from riskdash.charts.overview import overview
from riskdash.display import numbers, units
from riskdash.display.damage import condition_text
from riskdash.display.units import SI, US
from tests.helpers import format_1_study, sentences

KIP_N = 1000 * constants.pound_force


@pytest.mark.parametrize(
    ("quantity", "one_us_unit"),
    [
        (units.LENGTH_M, constants.foot),
        (units.DISPLACEMENT_M, constants.inch),
        (units.ACCELERATION_M_S2, constants.g),
        (units.MASS_KG, 1000 * constants.pound),
        (units.STIFFNESS_N_M, KIP_N / constants.inch),
        (units.FORCE_KN, KIP_N / 1e3),
        (units.STRESS_KPA, constants.psi / 144 / 1e3),
        (units.MODULUS_MPA, constants.psi / 1e3),
        (units.UNIT_WEIGHT_KN_M3, constants.pound_force / constants.foot**3 / 1e3),
    ],
)
def test_us_units_are_those_of_scipy(quantity, one_us_unit):
    assert US.stored(1, quantity) == pytest.approx(one_us_unit, rel=1e-12)


@given(st.floats(1e-12, 1e12), st.sampled_from([1, -1]))
def test_a_shown_number_reads_back_to_two_figures(size, sign):
    value = sign * size
    assert float(numbers.as_plain_number(numbers.figures(value))) == pytest.approx(float(f"{value:.1e}"))


def test_a_density_still_integrates_to_one_in_other_units():
    field = Field("Density (1/m/s²)", np.full((4, 3), 0.1), (0, -5, 30, 5), (0, 0.1))
    band = Series("Band", [0, 30], [2, 4], kind="band", other=[-2, -4])
    chart = in_units(Chart("key", "Title", "Time (s)", "Acceleration (m/s²)", "", [band], field=field), SI)
    _, bottom, _, top = chart.field.extent
    assert chart.field.values[:, 0].mean() * (top - bottom) == pytest.approx(1)
    assert (chart.y_label, chart.field.label) == ("Acceleration (g)", "Density (1/g)")
    assert chart.series[0].other[1] == pytest.approx(-4 / constants.g)


def test_a_condition_is_put_in_words(bay_area):
    demands = Run(bay_area).whole_chain.demands
    text = condition_text("midr[2] > 0.015 and (pfa > 0.5 g or residual > 0.2%)", demands, SI)
    assert text == "Drift at storey 2 > 1.5% and (Floor acceleration > 0.5 g or Residual drift > 0.2%)"


def test_the_risk_tables_csv_is_unrounded(small):
    (risk,) = analyze(small).risk
    row = item_csv(risk_table(Run(small), (risk,))).decode().splitlines()[1].split(",")
    assert float(row[2]) == pytest.approx(risk.annual_rate, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        {"solver.method": "galerkin"},
        {"solver.method": "galerkin", "chaos.process": "gaussian"},
        {"solver.method": "pdem"},
    ],
    ids=str,
)
def test_the_sampling_interval_covers_other_seeds_without_being_idle(small, values):
    study = small.with_values(values | {"damage[0].when": "midr > 0.004"})
    risks = [analyze(study.with_values({"seed": seed})).risk[0] for seed in range(16)]
    ln_rates = np.log([risk.annual_rate for risk in risks])
    lower, upper = np.log([risk.sampling_interval for risk in risks]).T
    assert np.sum((lower <= ln_rates.mean()) & (ln_rates.mean() <= upper)) >= 14
    assert np.median(upper - lower) < 4 * (2 * 1.96 * ln_rates.std(ddof=1))


@pytest.mark.parametrize(("annual_rate", "is_warning"), [(1e-7, False), (1e-3, True)])
def test_an_extrapolation_is_a_warning_only_if_it_makes_some_of_the_risk(annual_rate, is_warning):
    earthquakes = [
        {"magnitude": 6.8, "rrup_km": 15, "annual_rate": 0.01},
        {"magnitude": 8.2, "rrup_km": 20, "annual_rate": annual_rate},
    ]
    damage = [{"name": "Slight", "when": "midr > 0.003"}]
    study = format_1_study(scenarios=earthquakes, damage=damage, solver={"method": "monte_carlo", "samples": 512})
    result = analyze(study)
    (page,) = overview(Run(study), ViewSettings())
    for warnings, notes in ((result.warnings, result.notes), page.remarks()):
        assert any("Magnitude 8.2" in text for text in sentences(warnings)) == is_warning
        assert any("Magnitude 8.2" in text for text in sentences(notes)) != is_warning


def test_a_focus_that_the_study_asks_for_is_always_warned_of(small):
    study = Study(**small.to_dict() | {"focus": {"magnitude": 8.8, "rrup_km": 30}})
    assert any("Magnitude 8.8" in text for text in analyze(study).warnings)
