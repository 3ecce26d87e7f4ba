import pytest

from riskdash import Study, analyze
from riskdash.analysis.pipeline.run import Run
from tests.helpers import drift_rates, gaussian_drift_rates


def test_wang2020_hazard_curve():
    curve = analyze(Study.load("wang2020-eight-storey")).hazard["midr"]
    assert curve.level_at(3.83e-3) == pytest.approx(0.01, rel=0.2)
    assert curve.level_at(9.97e-5) == pytest.approx(0.02, rel=0.25)


def test_a_gaussian_process_overstates_common_drifts_and_understates_rare_ones():
    """The README's figures. Both sides are integrated directly, so only the process differs."""
    run = Run(Study.load("wang2020-eight-storey").with_values({"solver.method": "monte_carlo"}))
    drifts = (0.01, 0.03)
    common, rare = gaussian_drift_rates(run, drifts, count=6000) / drift_rates(run, drifts)
    assert common == pytest.approx(1.8, rel=0.1)
    assert 5 < 1 / rare < 13


def test_wang2022_frequencies():
    assert 1 / Run(Study.load("wang2022-four-storey")).chain.periods_s[0] == pytest.approx(1.58, abs=0.005)
    assert 1 / Run(Study.load("wang2022-stiff")).chain.periods_s[0] == pytest.approx(8, rel=0.02)


def test_kappa_matters_far_more_for_the_stiff_frame():
    def ratio(name):
        runs = (
            Run(Study.load(name).with_values({"motion.kappa0_s": kappa, "solver.samples": 500}))
            for kappa in (0.002, 0.08)
        )
        low, high = (run.focus_samples.quantiles("midr", (0.5,))[0] for run in runs)
        return low / high

    assert ratio("wang2022-four-storey") < 2 and ratio("wang2022-stiff") > 4
