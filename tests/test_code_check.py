import numpy as np
import pytest
from scipy import stats

from riskdash import InputError, Study, analyze
from riskdash.analysis.code_check import code_check
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import focus_evolution
from riskdash.charts.code_check import code_check_page
from riskdash.charts.core.model import ViewSettings
from riskdash.motions.measures import response_spectra
from riskdash.risk import design_spectra as spectra
from riskdash.solvers.density_kernel import evolve_density
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.inputs import Structure
from riskdash.support.arrays import GRAVITY, LANES, centres
from tests.helpers import build_chain

TABLE_5 = {("I", 1): (1949, 174), ("II", 2): (1238, 110), ("III", 3): (1056, 94), ("IV", 3): (1056, 94)}


def ding(site_class="IV", group=3, **values):
    return Study.load("ding2022-five-storey").with_values(
        {"site.site_class": site_class, "site.design_group": group} | values
    )


def test_table_5_and_the_trend_of_failure(cli):
    failures = []
    for (site_class, group), printed in TABLE_5.items():
        found = cli(
            "check",
            "ding2022-five-storey",
            "--set",
            f"site.site_class={site_class}",
            "--set",
            f"site.design_group={group}",
            "--json",
        )
        assert [1 / found[level]["spectrum_drift_ratio"] for level in ("frequent", "rare")] == pytest.approx(
            printed, rel=0.06
        )
        assert (found["frequent"]["limit"], found["rare"]["limit"]) == (1 / 550, 1 / 50)
        failures.append(found["frequent"]["failure_probability"])
    assert failures[-1] > 2 * failures[0]
    assert found["periods_s"][0] == pytest.approx(0.4959, abs=1e-4)


def test_two_storeys_by_hand():
    """Equal storeys: the frequencies are 0.618 and 1.618 sqrt(k/m). Both periods are on the plateau of 0.16 g."""
    study = Study(
        site={"site_class": "IV"},
        structure={"masses_kg": [1e5, 1e5], "stiffness_n_m": 6e7, "heights_m": 3},
        code={"combination": "srss"},
    )
    first, second = (0.16 * GRAVITY / (600 * root**2) for root in (0.618034, 1.618034))
    lower, upper = (0.723607 * first, 0.276393 * second), (0.447214 * first, -0.447214 * second)
    assert code_check(Run(study)).levels["frequent"].drifts == pytest.approx(
        [np.hypot(*lower) / 3, np.hypot(*upper) / 3], rel=1e-5
    )
    rho = 0.008856  # at a frequency ratio of 0.382 and 5% damping
    drifts = code_check(Run(study.with_values({"code.combination": "cqc"}))).levels["frequent"].drifts
    assert drifts == pytest.approx([np.sqrt(a * a + b * b + 2 * rho * a * b) / 3 for a, b in (lower, upper)], rel=1e-5)


def test_design_spectra_by_hand():
    periods = np.array([0, 0.05, 0.3, 0.8, 3.0])
    assert spectra.gb50011(periods, 0.05, 1, 0.4) == pytest.approx([0.45, 0.725, 1, 0.5**0.9, 0.2**0.9 - 0.02])
    assert spectra.gb50011(periods[2:3], 0.02, 1, 0.4) == pytest.approx(1.268, abs=1e-3)
    assert spectra.eurocode8(periods, 0.05, 1, "B", 1) == pytest.approx([1.2, 1.8, 3, 1.875, 1 / 3])
    # SDS = 1 and SD1 = 0.6
    assert spectra.asce7(periods, 1.5, 0.6, "D", 2) == pytest.approx([0.4, 0.65, 1, 0.75, 0.6 * 2 / 9])


def test_density_evolution_of_an_oscillator_with_a_closed_form():
    """Under a step of Gaussian height A, u = -A (1 - cos w t) / w² is Gaussian at every instant."""
    heights, chain = (
        1 + 0.25 * stats.norm.ppf((np.arange(256) + 0.5) / 256),
        build_chain(Structure(masses_kg=1, stiffness_n_m=40, damping_ratio=0)),
    )
    ground = np.ones((700, 1)) * heights
    ground[0] /= 2
    paths = np.hstack(
        [
            integrate(chain, ground[:, i : i + LANES], 0.005, Materials.nominal(chain), 1).history[:, 0, 0]
            for i in range(0, 256, LANES)
        ]
    )
    edges = np.linspace(-0.1, 0.02, 302)
    density, width = evolve_density(paths.T, np.full(256, 1 / 256), edges), edges[1] - edges[0]
    assert density.sum(axis=1) * width == pytest.approx(1, abs=1e-6)
    assert density.min() >= 0
    for step in (60, 100, 290, 690):
        reach = (1 - np.cos(np.sqrt(40) * step * 0.005)) / 40
        exact = stats.norm.pdf(centres(edges), -reach, 0.25 * reach)
        assert np.abs(density[step] - exact).sum() * width < 0.05


def test_the_evolved_density_of_a_frame_has_its_points_moments():
    solution = focus_evolution(Run(ding()))
    edges, density = solution.density(0, 2)
    mass = density * (edges[1] - edges[0])
    assert mass.sum(axis=1) == pytest.approx(1, abs=1e-6) and mass.min() >= 0
    assert mass @ centres(edges) == pytest.approx(solution.mean[:, 0, 2], abs=0.01 * edges[-1])


@pytest.mark.slow
def test_400_points_give_the_reliability_of_20000_samples():
    points = code_check(Run(ding(**{"motion.count": 400}))).levels
    direct = code_check(Run(ding(**{"solver.method": "monte_carlo", "solver.samples": 20_000}))).levels
    assert direct["frequent"].failure_probability > 0.03  # so that "never fails" would not pass
    for name, level in points.items():
        assert level.reliability.in_time == pytest.approx(direct[name].reliability.in_time, abs=0.03)


@pytest.mark.parametrize("values", [{"structure.material": "bouc_wen"}, {"structure.p_delta": True}])
def test_galerkin_offers_the_other_solvers(small, values):
    with pytest.raises(InputError, match="Galerkin cannot solve .*monte_carlo.*pdem"):
        analyze(small.with_values(values))
    for method in ("monte_carlo", "pdem"):
        assert analyze(small.with_values(values | {"solver.method": method})).risk[0].annual_rate > 0


def test_a_soil_columns_surface_is_set_beside_the_design_spectra(small):
    rock = {"structure.kind": "soil", "structure.layers": [{"thickness_m": 2, "vs_m_s": 900}], "damage": []}
    run = Run(small.with_values(rock | {"structure.base": "rigid", "code.standard": "gb50011", "code.intensity": "7"}))
    (page,) = code_check_page(run, ViewSettings())
    frequent, rare = page.items[-1].series
    # So thin and stiff a layer moves with the rock. At 0.3 s GB 50011's plateau is 0.08 g and 0.5 g.
    at, records = list(frequent.x).index(0.3), run.focus.records()
    sa = response_spectra(records.acceleration_m_s2, records.dt_s, np.array([0.3]))[:, 0]
    expected = [records.weights @ (sa > alpha * GRAVITY) for alpha in (0.08, 0.5)]
    assert [frequent.y[at], rare.y[at]] == pytest.approx(expected, abs=0.02)
    assert expected[0] > expected[1] + 0.2


def test_p_delta_collapse_is_counted():
    result = analyze(ding(**{"structure.p_delta": True, "structure.hardening": 0, "motion.pga_m_s2": 2.5}))
    assert 0 < result.collapse_rate < result.total_rate
    assert result.hazard["pfa"].annual_rate.min() >= result.collapse_rate * (1 - 1e-9)
