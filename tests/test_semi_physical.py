import numpy as np
import pytest
from scipy import stats

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.motions import representative, wave_groups
from riskdash.motions.measures import response_spectra
from riskdash.study import applies
from tests.helpers import ding_equation_1, semi_physical_durations_s


def gf_discrepancy(points, weights):
    """The largest gap, over all coordinates, between the points' distribution function and the true one."""
    order = np.argsort(points, axis=0)
    ordered, above = np.take_along_axis(points, order, axis=0), np.cumsum(weights[order], axis=0)
    return float(max(np.abs(above - ordered).max(), np.abs(above - weights[order] - ordered).max()))


def test_synthesis_is_the_sum_of_equations_6_and_7():
    parameters = np.array([[0.3, 0.1, 0.7, 1.2, 0.3, 0.4, 30.0, 9.0, 0.35]])
    ours = wave_groups.synthesise(parameters, 240)[0]
    a0, tau, a, b, c, d, r, omega_g, zeta = parameters[0]
    step = 2 * np.pi / 40.96
    w = step * np.arange(1, 1024)[:, None]
    site = np.abs((1 + 2j * zeta * w / omega_g) / (1 - (w / omega_g) ** 2 + 2j * zeta * w / omega_g))
    amplitude = w * a0 * np.exp(-1e-5 * w * r) / np.sqrt(w**2 + 1 / tau**2) * site
    inner = a * w + 1000 * b + 0.1323 * np.sin(3.78 * w) + c * np.cos(d * w)
    phase, velocity = (
        np.arctan(1 / (tau * w)) - 1e3 * r * np.log(inner),
        inner / (a + 0.5 * np.cos(3.78 * w) - c * d * np.sin(d * w)),
    )
    time = np.arange(3000) * 0.02 + (1e3 * r / velocity).min() - 10
    lag = time - 1e3 * r / velocity
    direct = -np.sum(np.sinc(lag * step / np.pi) * amplitude * np.cos(w * time + phase), axis=0)
    assert ours[:3000] == pytest.approx(direct / np.abs(direct).max(), abs=0.02)


@pytest.mark.parametrize(("site_class", "group"), [("I", 1), ("II", 2), ("IV", 3)])
def test_durations_and_spectra_are_the_models_and_not_the_frequency_steps(site_class, group):
    parameters = wave_groups.parameters_at(stats.qmc.Sobol(9, seed=1).random(128), site_class, group)
    ours = wave_groups.synthesise(parameters, 240)
    exact = ding_equation_1(parameters)
    assert np.median(semi_physical_durations_s(ours) / semi_physical_durations_s(exact)) == pytest.approx(1, abs=0.1)
    periods_s = np.array([0.1, 0.5, 2])
    spectra = [response_spectra(records, wave_groups.DT_S, periods_s) for records in (ours, exact)]
    assert np.median(spectra[0] / spectra[1], axis=0) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("r_km", "b"), [(40, 1.3), (205, 1.06)])
def test_the_ripple_of_equation_3_sets_the_duration_and_the_spacing_of_the_bursts(r_km, b):
    (record,) = ding_equation_1(np.array([[0.5, 0.24, 0.7, b, 0.15, 0.16, r_km, 20, 0.35]]))
    assert semi_physical_durations_s(record[None])[0] == pytest.approx(r_km / b, rel=0.1)
    energy = record**2
    lags_s = np.arange(2, 6, wave_groups.DT_S)
    likeness = [energy @ np.roll(energy, round(lag_s / wave_groups.DT_S)) for lag_s in lags_s]
    assert lags_s[np.argmax(likeness)] == pytest.approx(3.78, abs=0.1)


def test_parameters_follow_table_2():
    found = wave_groups.parameters_at(np.full((1, 9), 0.84134), "III", 2)[0]
    assert np.log(found[[0, 6, 7]]) == pytest.approx([-1.1090 + 0.7906, 3.6625 + 1.010, 2.2417 + 0.8233], abs=1e-3)
    assert found[8] == pytest.approx(stats.gamma.ppf(0.84134, 3.8113, scale=0.0985))


def test_extreme_parameters_give_finite_records():
    corners = np.random.default_rng(0).choice([0.0, 0.5, 1.0], (200, 9))
    records = wave_groups.synthesise(wave_groups.parameters_at(corners, "I", 2), 60)
    assert np.abs(records).max(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("site_class", ["I", "II", "III", "IV"])
@pytest.mark.parametrize("group", [1, 2, 3])
def test_every_class_and_group_is_scaled_to_its_pga(site_class, group):
    study = Study(
        site={"site_class": site_class, "design_group": group},
        motion={"model": "semi_physical", "count": 10, "pga_m_s2": 4},
    )
    records = Run(study).focus.records()
    assert np.abs(records.acceleration_m_s2).max(axis=1) == pytest.approx([4] * 10)
    assert not applies(study, "motion.stress_drop_mpa") and not applies(study, "focus.magnitude")


@pytest.mark.parametrize("count", [64, 100, 400])
def test_representative_points_beat_their_sobol_start(count):
    rng = np.random.default_rng(count)
    start = representative.starting_points(count, 9, rng)
    points, weights = representative.representative_points(start, rng)
    assert weights.sum() == pytest.approx(1, abs=1e-12) and weights.min() > 0
    before = gf_discrepancy(start, representative.voronoi_probabilities(start, rng))
    assert gf_discrepancy(points, weights) == pytest.approx(weights.max() / 2)
    assert gf_discrepancy(points, weights) < before / 2


def test_discrepancy_and_cells_by_hand():
    points = np.array([[0.1], [0.5], [0.7]])
    assert representative.voronoi_probabilities(points, np.random.default_rng(0)) == pytest.approx(
        [0.3, 0.3, 0.4], abs=0.01
    )
    assert gf_discrepancy(points, np.full(3, 1 / 3)) == pytest.approx(stats.kstest(points[:, 0], "uniform").statistic)
