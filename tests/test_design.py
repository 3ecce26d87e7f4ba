"""The value of an input that meets a target risk."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from riskdash import Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.design import designing
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.tabs import VIEWS
from riskdash.risk.states import rate_of_chance
from tests.helpers import OSCILLATOR_HEIGHT_M, code_words_in, oscillator

NEAR = [{"magnitude": 6.5, "rrup_km": 10, "annual_rate": 0.01}]


@pytest.fixture
def study():
    return Study(
        scenarios=NEAR,
        structure={"material": "bilinear", "yield_drift": 0.003},
        solver={"method": "monte_carlo", "samples": 1024},
        damage=[{"name": "Repairs", "when": "midr > 0.005", "loss_ratio": 0.2}],
    )


def designed(study, path, chance, state="Repairs", span=None):
    *_, design = designing(Run(study), path, state, rate_of_chance(chance), span)
    return design


def test_an_oscillators_stiffness_is_that_of_the_conventional_route():
    """For an elastic oscillator the response-spectrum models give the rate with no record."""
    limit_m = 0.1
    state = {"name": "Far", "when": f"midr > {limit_m / OSCILLATOR_HEIGHT_M}"}
    study = Study(
        scenarios=NEAR, structure=oscillator(1.0), damage=[state], solver={"method": "monte_carlo", "samples": 2048}
    )
    run = Run(study)

    def excess(factor):
        period_s = 1 / math.sqrt(factor)
        sa_m_s2 = limit_m * (2 * np.pi / period_s) ** 2
        return run.shaking.target.exceedance_rates(run.shaking.scenarios, np.array([0.01]), [period_s], [sa_m_s2])[
            0, 0
        ] - rate_of_chance(0.02)

    found = designed(study, "structure.stiffness_factor", 0.02, "far").found
    assert found.value == pytest.approx(brentq(excess, 0.25, 4), rel=0.1)
    assert found.annual_rate == pytest.approx(rate_of_chance(0.02), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "chance"),
    [("structure.stiffness_n_m", 0.01), ("structure.damping_ratio", 0.04), ("scenarios[0].rrup_km", 0.002)],
)
def test_run_again_with_another_seed_it_meets_its_target(study, path, chance):
    found = designed(study, path, chance).found
    (risk,) = analyze(study.with_values({path: found.value, "seed": 77})).risk
    low, high = risk.sampling_interval
    assert low <= rate_of_chance(chance) <= high


def test_a_rate_that_is_proportional_to_the_input_is_met_exactly(study):
    rate = np.mean([analyze(study.with_values({"seed": seed})).risk[0].annual_rate for seed in (1, 2, 3, 4)])
    found = designed(study, "scenarios[0].annual_rate", -math.expm1(-50 * rate * 2.5)).found
    assert found.value == pytest.approx(0.025, rel=0.03)


def test_the_command_says_when_none_or_all_meet_it_and_names_bad_input(study, cli, tmp_path):
    study.with_values({"solver.samples": 256}).save(path := tmp_path / "study.toml")

    def design(chance, *more, key="structure.damping_ratio", state="Repairs"):
        return cli("design", path, "--vary", key, "--state", state, "--chance-in-50-years", chance, *more)

    none = design("1e-6", "--json")
    assert none["value"] is none["annual_rate"] is None and "no value from 0% to 20.0% meets" in none["verdict"]
    assert "every value from 4.00% to 6.00% meets" in design("90%", "--range", "0.04,0.06")[1]
    for (status, _, err), message in (
        (design("2"), "--chance-in-50-years: must be a number above 0 and at most 0.999"),
        (design("0.01", state="Repair"), "--state: 'Repair' is not a damage state"),
        (design("0.01", key="structure.material"), "is not a number that a design can vary"),
        (design("0.01", key="structure.cr"), "has no effect"),
        (design("0.01", key="scenarios[3].rrup_km"), "scenarios[3].rrup_km"),
        (design("0.01", "--range", "0.1,0.05"), "needs a range that rises"),
        (design("0.01", "--range", "0.1,5"), "structure.damping_ratio: must be a number from 0 to 1"),
    ):
        assert status == 2 and message in err


def test_the_view_gives_the_value_and_the_loss_avoided_against_the_pinned_study(study):
    settings = ViewSettings(
        {"sensitivity": "Design", "design-input": "Stiffness factor", "design-chance": "1 %"}, baseline=Run(study)
    )
    *partial, page = VIEWS["Sensitivity"].pages(Run(study), settings)
    text = page.items[0].text
    assert all(one.partial for one in partial) and not page.partial and code_words_in([text]) == []
    avoided = 0.2 * (analyze(study).risk[0].annual_rate - rate_of_chance(0.01))
    assert "meets the target of 1.0% in 50 years for “Repairs”" in text
    assert float(text.partition("avoids a loss of ")[2].partition("%")[0]) / 100 == pytest.approx(avoided, rel=0.1)
