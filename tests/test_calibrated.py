"""The calibrated model: its records against the published models, by programs other than its own forecast."""

import numpy as np
import pygmm
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.stats import lognorm

from riskdash import Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.inputs import Stream
from riskdash.motions.delays import MAX_DISPERSION, delays_for, minimum_phase
from riskdash.motions.measures import oscillator_bands, response_spectra, significant_durations
from riskdash.motions.population import Records, band_amplitudes
from riskdash.motions.published import pygmm_model
from riskdash.support.arrays import GRAVITY
from tests.helpers import OSCILLATOR_HEIGHT_M, calibrated_run, fresh_blocks, oscillator, shaking_sentences

PERIODS_S = np.array([0.01, 0.1, 0.2, 0.5, 1, 2, 3, 5])
DT_S = 0.01


def ln_sa_of(run, count=1024, periods_s=PERIODS_S):
    dt_s = run.study.motion.dt_s
    return np.log(np.vstack([response_spectra(block, dt_s, periods_s) for block in fresh_blocks(run, count)]))


def random_cases(count, largest_magnitude):
    rng = np.random.default_rng(12)
    for seed in range(count):
        rrup_km = float(np.exp(rng.uniform(0, np.log(200))))
        earthquake = {"magnitude": rng.uniform(5, largest_magnitude), "rrup_km": rrup_km}
        earthquake["mechanism"] = ("strike_slip", "reverse", "normal")[seed % 3]
        if seed % 6 == 1:
            earthquake["rx_km"] = rrup_km
        yield calibrated_run(float(np.exp(rng.uniform(np.log(180), np.log(1200)))), seed=seed, **earthquake)


@pytest.mark.slow
def test_fresh_records_have_the_targets_mean_and_sigma():
    errors, ratios = [], []
    for run in random_cases(24, largest_magnitude=8.3):
        ln_sa = ln_sa_of(run)
        wanted = run.shaking.target.ln_sa(run.shaking.scenarios, PERIODS_S)
        errors.append(ln_sa.mean(axis=0) - wanted.mean[0])
        ratios.append(ln_sa.std(axis=0) / wanted.sigma[0])
    assert np.mean(np.abs(errors) <= 0.07) >= 0.95
    assert np.mean(np.abs(np.array(ratios) - 1) <= 0.07) >= 0.95


def test_one_model_from_pygmm_can_be_the_target():
    run = calibrated_run(700, {"targets": [{"model": "i14"}]}, magnitude=6.8, rrup_km=25)
    model = pygmm.Idriss2014(pygmm.Scenario(mag=6.8, dist_rup=25, v_s30=700, mechanism="SS"))
    ln_sa = ln_sa_of(run)
    assert ln_sa.mean(axis=0) == pytest.approx(np.log(GRAVITY * model.interp_spec_accels(PERIODS_S)), abs=0.07)
    assert ln_sa.std(axis=0) == pytest.approx(model.interp_ln_stds(PERIODS_S), rel=0.08)


@pytest.mark.slow
def test_durations_are_those_of_afshari_and_stewart():
    for run in random_cases(16, largest_magnitude=7.5):
        (row,) = run.study.scenarios
        place = {"mag": row.magnitude, "dist_rup": row.rrup_km, "v_s30": run.study.site.vs30_m_s}
        model = pygmm_model("AfshariStewart2016", run.shaking.scenarios.mechanism[0], **place)
        durations_s = np.vstack([significant_durations(block, DT_S) for block in fresh_blocks(run, 768)])
        published_s = [float(model.duration["D_5t75"]), float(model.duration["D_5t95"])]
        assert np.median(durations_s, axis=0) == pytest.approx(published_s, rel=0.12), place
        assert np.log(durations_s[:, 1]).std() == pytest.approx(float(model.std_err["D_5t95"]), abs=0.08), place


def test_above_its_data_the_source_duration_grows_as_the_cube_root_of_the_moment():
    def duration_s(magnitude, rrup_km):
        run = calibrated_run(500, magnitude=magnitude, rrup_km=rrup_km)
        return run.shaking.motion.durations_s(run.shaking.scenarios)[0]

    assert duration_s(8.5, 0) / duration_s(7.5, 0) == pytest.approx((10**1.5) ** (1 / 3))
    assert duration_s(8.5, 80) - duration_s(8.5, 0) == pytest.approx(duration_s(7.5, 80) - duration_s(7.5, 0))


def test_a_given_duration_is_kept_and_so_is_the_target():
    for duration_s in (6, 40):
        run = calibrated_run(400, {"duration_s": duration_s}, magnitude=6.8, rrup_km=20)
        found_s = np.vstack([significant_durations(block, DT_S) for block in fresh_blocks(run, 512)])
        assert np.median(found_s[:, 1]) == pytest.approx(duration_s, rel=0.12)
        wanted = run.shaking.target.ln_sa(run.shaking.scenarios, PERIODS_S[2:]).mean[0]
        assert ln_sa_of(run, periods_s=PERIODS_S[2:]).mean(axis=0) == pytest.approx(wanted, abs=0.08)


@pytest.mark.parametrize("dt_s", [0.002, 0.01, 0.05])
@pytest.mark.parametrize(("magnitude", "rrup_km", "vs30"), [(4, 3, 1400), (6.5, 15, 400), (8.6, 2, 160)])
def test_the_records_that_solvers_get_start_and_end_at_rest(magnitude, rrup_km, vs30, dt_s):
    records = calibrated_run(vs30, {"count": 16, "dt_s": dt_s}, magnitude=magnitude, rrup_km=rrup_km).focus.records()
    acceleration = records.acceleration_m_s2.astype(float)
    velocity = cumulative_trapezoid(acceleration, dx=dt_s, initial=0)
    displacement = cumulative_trapezoid(velocity, dx=dt_s, initial=0)
    for series in (acceleration, velocity, displacement):
        assert np.all(np.abs(series[:, [0, -1]]).max(axis=1) < 0.01 * np.abs(series).max(axis=1))


def test_the_shaking_builds_up_quickly_and_dies_slowly():
    records = calibrated_run(600, {"count": 256}, magnitude=7, rrup_km=15).focus.records()
    energy = np.cumsum(records.acceleration_m_s2**2, axis=1, dtype=float)
    start, middle, end = (np.argmax(energy >= share * energy[:, -1:], axis=1) for share in (0.05, 0.5, 0.95))
    assert np.median((end - middle) / (middle - start)) > 2


def test_risk_grows_with_magnitude():
    def rate(magnitude):
        study = Study.load("bay-area").with_values(
            {"faults": [], "scenarios": [{"magnitude": magnitude, "rrup_km": 37, "annual_rate": 0.01}]}
        )
        return analyze(study).risk[0].annual_rate

    assert np.all(np.diff([rate(magnitude) for magnitude in (6.5, 7, 7.5, 7.85, 8.2)]) > 0)


def test_stress_drop_and_kappa0_act_on_top_of_the_calibration():
    frequency_hz = np.array([0.3, 3, 20])

    def spectrum(model, **keys):
        run = calibrated_run(500, {"model": model} | keys, magnitude=6.5, rrup_km=20)
        return run.shaking.motion.median_spectrum(run.shaking.scenarios, frequency_hz)[0]

    for keys in ({"stress_drop_mpa": 10}, {"kappa0_s": 0.05}, {"stress_drop_mpa": 2, "stress_drop_scaling": 0.5}):
        of_bora = spectrum("bora2019", **keys) / spectrum("bora2019")
        assert spectrum("calibrated", **keys) / spectrum("calibrated") == pytest.approx(of_bora, rel=1e-5)
        assert np.abs(np.log(of_bora)).max() > 0.2


def test_a_scenario_is_calibrated_alike_alone_and_in_a_table(bay_area):
    run = Run(bay_area)
    frequency_hz = np.geomspace(0.2, 10, 12)
    together = run.shaking.motion.median_spectrum(run.shaking.scenarios, frequency_hz)
    for row in range(0, len(run.shaking.scenarios), 47):
        alone = run.shaking.motion.median_spectrum(run.shaking.scenarios.take([row]), frequency_hz)[0]
        assert together[row] == pytest.approx(alone, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("vs30", [190, 1100])
def test_band_amplitudes_without_records_are_those_of_the_records(vs30):
    shaking = calibrated_run(vs30, magnitude=7, rrup_km=90).focus.excitation.shaking()

    def bands(frequency_hz):
        return oscillator_bands(np.array([0.01, 0.3, 2]), frequency_hz)

    draws = shaking.shortest_first(shaking.draw(np.array([4096]), Stream.VERIFICATION))
    measured = []
    for block in draws.blocks:
        records = Records(shaking.block(draws, block, shaking.npts(draws, draws.lanes(block))).T, DT_S, draws.weight)
        measured.append(band_amplitudes(records.spectra(), records.frequencies_hz, bands(records.frequencies_hz)))
    made = np.log(np.vstack(measured))
    unmade = np.log(shaking.amplitudes(draws, bands))
    assert unmade.mean(axis=0) == pytest.approx(made.mean(axis=0), abs=0.04)
    assert unmade.std(axis=0) == pytest.approx(made.std(axis=0), rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["galerkin", "monte_carlo", "pdem"])
@pytest.mark.parametrize(("vs30", "x_km", "period_s"), [(200, 3, 0.2), (200, 3, 3), (1100, 80, 1)])
def test_an_elastic_frame_has_the_models_hazard(method, vs30, x_km, period_s):
    fault = {"trace": [[x_km, -30], [x_km, 30]], "slip_mm_yr": 8}
    site = {"x_km": 0, "y_km": 0, "vs30_m_s": vs30}
    run = Run(Study(site=site, faults=[fault], structure=oscillator(period_s), solver={"method": method}))
    levels_m_s2 = np.geomspace(1e-2, 100, 200)
    (rates,) = run.shaking.target.exceedance_rates(
        run.shaking.scenarios, run.shaking.scenarios.annual_rate, [period_s], levels_m_s2
    )
    for years, allowed in ((475, 0.08), (2475, 0.08), (10_000, 0.12)):
        wanted = np.exp(np.interp(np.log(years), -np.log(rates), np.log(levels_m_s2)))
        displacement_m = run.hazard.curve("midr").level_at(1 / years) * OSCILLATOR_HEIGHT_M
        assert displacement_m * (2 * np.pi / period_s) ** 2 == pytest.approx(wanted, rel=allowed)


@pytest.mark.parametrize("dispersion", [0, 0.5, MAX_DISPERSION])
@pytest.mark.parametrize("early_share", [0.42, 0.5, 0.6])
def test_delays_have_the_wanted_durations(dispersion, early_share):
    delays = delays_for(np.array([20.0]), np.array([early_share]), np.array([dispersion]))
    rng = np.random.default_rng(1)
    times_s = lognorm.rvs(delays.skew[0], scale=delays.scale_s[0], size=200_000, random_state=rng)
    times_s += rng.uniform(0, delays.dispersion_s[0], len(times_s))
    start, strong_end, end = np.quantile(times_s, [0.05, 0.75, 0.95])
    assert (end - start, strong_end - start) == pytest.approx((20, 20 * early_share), rel=0.015)


def test_the_minimum_phase_of_a_resonance_is_the_oscillators_own():
    frequency_hz = np.geomspace(0.01, 100, 400)
    transfer = 1 / (1 - frequency_hz**2 + 2j * 0.2 * frequency_hz)
    turns = minimum_phase(400, float(np.log(frequency_hz[1] / frequency_hz[0]))) @ np.log(np.abs(transfer))
    inside = (frequency_hz > 0.2) & (frequency_hz < 3)
    assert 2 * np.pi * turns[inside] == pytest.approx(np.angle(transfer)[inside], abs=0.05)


def test_what_cannot_be_calibrated_is_said():
    short = calibrated_run(500, {"targets": [{"model": "asb14"}]}, magnitude=7, rrup_km=60)
    assert any("from 0.01 to 4 s only" in text for text in shaking_sentences(short))
    far_on_mud = calibrated_run(100, magnitude=8.4, rrup_km=400)
    assert any("No record can have the shape" in text for text in shaking_sentences(far_on_mud))
    assert shaking_sentences(calibrated_run(500, magnitude=7, rrup_km=20)) == []


def test_the_first_looks_quick_fit_is_near_the_full_one(bay_area):
    run = Run(bay_area)
    frequency_hz = np.geomspace(0.3, 10, 8)
    full = run.shaking.motion.median_spectrum(run.shaking.scenarios, frequency_hz)
    quick = run.coarsened().shaking.motion.median_spectrum(run.shaking.scenarios, frequency_hz)
    assert 0 < np.quantile(np.abs(np.log(quick / full)), 0.95) < 0.1
