import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.scenario_table import scenario_cells
from riskdash.risk.damage import parse, probability
from riskdash.risk.hazard import Branch, Hazard
from riskdash.risk.inputs import Damage
from riskdash.risk.states import expected_annual_loss, risk_of
from riskdash.solvers.samples import Samples

VALUES = {"midr": 0.013, "pfa": 2.7}
comparisons = st.builds(
    "{} {} {}".format,
    st.sampled_from(list(VALUES)),
    st.sampled_from([">", "<", ">=", "<="]),
    st.floats(0, 5).map(abs).filter(lambda x: x not in VALUES.values()),
)
conditions = st.recursive(
    comparisons,
    lambda inner: st.builds("{} {} {}".format, inner, st.sampled_from(["and", "or"]), inner) | inner.map("({})".format),
    max_leaves=6,
)


def holds(text):
    return bool(probability(parse(text), 0, lambda name, place: np.array([VALUES[name]]))[0])


@given(conditions)
def test_the_grammar_agrees_with_pythons_own(text):
    assert holds(text) == eval(text, dict(VALUES))


@given(st.text("midr pfa<>=()[]%g.e-+019andor_é", max_size=30))
def test_any_text_is_read_or_refused_plainly(text):
    try:
        assert next(parse(text).comparisons()).threshold >= 0
    except InputError as error:
        assert "expected" in str(error) or "too large" in str(error)


@pytest.mark.parametrize(
    "text", ["__import__('os').getcwd()", "midr >", "midr > 1 pfa > 2", "midr[0] > 1", "", "(" * 400]
)
def test_code_and_broken_conditions_are_refused(text):
    with pytest.raises(InputError, match="when: expected .* at character"):
        Damage(when=text)


def test_units_and_case():
    assert holds("MIDR > 1.2% AND pfa < 0.3 g")
    assert not holds("midr > 1.4 % or pfa > .3g")


@pytest.fixture
def lognormal(small):
    """Two scenarios with lognormal drift (sigma 0.5), whose rates have closed forms."""
    run = Run(
        small.with_values(
            {"scenarios": [{"magnitude": m, "rrup_km": 10, "annual_rate": r} for m, r in ((6, 0.1), (7, 0.01))]}
        )
    )
    z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    drift = np.concatenate([0.001 * np.exp(0.5 * z), 0.005 * np.exp(0.5 * z)])[:, None]
    samples = Samples(
        run.chain.demands[:1], np.repeat([0, 1], 20_000), np.full(40_000, 1 / 20_000), (drift,), direct=True
    )
    return Hazard(run.shaking.scenarios, samples.demands, (Branch("", 1, samples),))


def exact_rate(level, dispersion=0.0):
    return sum(
        rate * stats.lognorm.sf(level, np.hypot(0.5, dispersion), scale=median)
        for rate, median in ((0.1, 0.001), (0.01, 0.005))
    )


def test_curve_matches_the_closed_form_and_stops_where_samples_do(lognormal):
    curve = lognormal.curve("midr")
    assert curve.annual_rate == pytest.approx(exact_rate(curve.levels), rel=0.04)
    assert 10 <= curve.annual_rate[-1] / (0.01 / 20_000) < 30
    assert np.all(curve.lower <= curve.annual_rate) and np.all(curve.annual_rate <= curve.upper)


def test_fragility_and_loss_match_closed_forms(lognormal):
    assert risk_of(lognormal, Damage(when="midr > 0.01", dispersion=0.4)).annual_rate == pytest.approx(
        exact_rate(0.01, 0.4), rel=1e-3
    )
    states = [Damage(when="midr > 0.01", loss_ratio=0.6), Damage(when="midr > 0.004", loss_ratio=0.1)]
    assert expected_annual_loss(lognormal, states) == pytest.approx(
        0.1 * exact_rate(0.004) + 0.5 * exact_rate(0.01), rel=1e-2
    )


def test_or_and_and_add_up(small):
    small.damage = [
        {"when": when} for when in ("midr > 0.003", "pfa > 4", "midr > 0.003 or pfa > 4", "midr > 0.003 and pfa > 4")
    ]
    drift, floors, either, both = (risk.annual_rate for risk in analyze(small).risk)
    assert 0 < both < min(drift, floors)
    assert either + both == pytest.approx(drift + floors)


def test_ensemble_and_each_scenario_agree_for_the_mixture(small):
    rows = [{"magnitude": m, "rrup_km": 15, "annual_rate": 0.01} for m in (6.3, 6.6, 6.9)]
    study = small.with_values({"scenarios": rows, "solver.samples": 2000, "motion.count": 300})
    each, pooled = (
        analyze(study.with_values({"solver.scenarios": how})).risk[0].annual_rate for how in ("each", "ensemble")
    )
    assert pooled == pytest.approx(each, rel=0.1)


def test_wide_cells_of_distance_start_at_zero_and_hold_their_scenarios():
    distances_km = [0, 3, 14, 47, 130, 290, 900]
    run = Run(Study(scenarios=[{"magnitude": 7, "rrup_km": one, "annual_rate": 0.01} for one in distances_km]))
    cells = scenario_cells(run, np.ones(len(distances_km)), "Count")
    step_km = run.study.ruptures.distance_step_km
    assert cells.width > 2 * step_km and cells.x.min() - cells.width / 2 == pytest.approx(-step_km / 2)
    edges = [(x - cells.width / 2, x + cells.width / 2) for x in cells.x]
    assert [sum(low <= one < high for one in distances_km) for low, high in edges] == cells.values.tolist()
