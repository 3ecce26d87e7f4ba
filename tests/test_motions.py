import numpy as np
import pygmm
import pytest
from scipy import stats

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S, against_target
from riskdash.inputs import Stream
from riskdash.motions import point_source
from riskdash.motions import synthesis_kernel as kernel
from riskdash.motions.measures import intensity_measures, response_spectra
from riskdash.motions.population import Records, band_amplitudes
from riskdash.motions.shaking import gather
from riskdash.study import applies
from riskdash.support.arrays import GRAVITY
from tests.helpers import format_1_study, shaking_sentences


def scenario_run(magnitude=7, rrup=15, scenario=None, **motion):
    row = {"magnitude": magnitude, "rrup_km": rrup, "annual_rate": 0.01} | (scenario or {})
    return Run(format_1_study(site={"vs30_m_s": 620}, scenarios=[row], motion=motion))


def spectrum(frequency, **motion):
    run = scenario_run(**motion)
    return [part[0] for part in run.shaking.motion.spectrum(run.shaking.scenarios, np.array(frequency, float))]


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "region", "stress", "kappa"),
    [("smsim_sample", "wang2020", 8, 0.03), ("bt15_wna", "western_north_america", 10, 0.035)],
)
def test_stochastic_spectrum_matches_smsim(reference, name, region, stress, kappa):
    rows = read(reference / "ground-motion/check_smsim_fas.csv")
    rows = rows[(rows["parameter_set"] == name) & (rows["freq_hz"] <= 25)]
    f = rows["freq_hz"]
    if name == "bt15_wna":
        ours = spectrum(
            f, magnitude=6, rrup=20, model="stochastic", region=region, stress_drop_mpa=stress, kappa0_s=kappa
        )[0]
    else:  # that run of SMSIM has its own site term, an fmax filter and no finite-fault factor
        site = np.exp(np.interp(np.log(f), np.log([0.1, 1, 2, 5, 10]), np.log([1, 1.5, 2, 2.5, 3]))) / np.sqrt(
            1 + (f / 25) ** 8
        )
        ours = site * np.exp(
            point_source.ln_unamplified_fas(
                point_source.region(region), f, np.array(6.0), np.array(20.0), stress, kappa
            )
        )
    assert 100 * ours == pytest.approx(rows["fas_cm_s"], rel=0.005)


def test_three_models_match_the_check_values(reference):
    rows = read(reference / "ground-motion/check_fas_m7_r15.csv")
    for model in ("bora2019", "ba18"):
        median, sigma = spectrum(rows["freq_hz"], model=model)
        assert median == pytest.approx(rows[f"{model}_m_s"], rel=0.01)
        assert sigma == pytest.approx(rows[f"sigma_{model}"], rel=0.01)
    ours = spectrum(rows["freq_hz"], model="stochastic", stress_drop_mpa=8, kappa0_s=0.03)[0]
    assert ours == pytest.approx(rows["stochastic_wang2020_m_s"], rel=0.005)


def test_bora2019_matches_openquake():
    run = scenario_run(6.7, 110).varied({"site.vs30_m_s": 556})
    assert run.shaking.motion.spectrum(run.shaking.scenarios, np.array([0.1, 0.980855]))[0][0] == pytest.approx(
        [0.028564, 0.06206], rel=1e-3
    )


@pytest.mark.parametrize("model", ["bora2019", "ba18", "stochastic"])
def test_models_answer_to_stress_drop_and_kappa(model):
    base = spectrum([10], model=model)[0]
    assert spectrum([10], model=model, stress_drop_mpa=40)[0] / base == pytest.approx(8 ** (2 / 3), rel=1e-3)
    assert spectrum([10], model=model, kappa0_s=0.045)[0] / base == pytest.approx(np.exp(-np.pi * 0.2))


def test_depth_and_mechanism_reach_the_model():
    ours = spectrum([1.0], model="ba18", scenario={"top_km": 6, "mechanism": "normal"})[0]
    model = pygmm.BaylessAbrahamson2019(pygmm.Scenario(mag=7, dist_rup=15, v_s30=620, depth_tor=6, mechanism="NS"))
    assert ours == pytest.approx(GRAVITY * np.interp(1.0, model.freqs, model.eas), rel=1e-4)


def test_bora2015_takes_the_users_table_and_asks_for_one():
    row = {
        "c0": -3,
        "c1": 0.5,
        "c2": 0.01,
        "c3": 0.3,
        "c4": -1,
        "c5": 0.05,
        "c6": 8,
        "c7": 0.002,
        "c8": -0.2,
        "c9": 6,
        "sigma": 0.7,
    }
    by_hand = -3 + 3.5 + 0.49 + 0.3 * np.log(5) - 0.65 * np.log(17) - 0.034 - 0.2 * np.log(620) - 0.15
    median, sigma = spectrum([2], model="bora2015", coefficients=[row | {"freq_hz": f} for f in (1, 5)])
    assert (np.log(median[0]), sigma[0]) == pytest.approx((by_hand, 0.7))
    with pytest.raises(InputError, match="motion.coefficients: bora2015 has no public table"):
        Study(motion={"model": "bora2015"})


def test_durations():
    def duration(**motion):
        run = scenario_run(scenario={"mechanism": "reverse"}, **motion)
        return run.shaking.motion.durations_s(run.shaking.scenarios)[0]

    assert duration() == pytest.approx(10.03, abs=0.01)
    assert duration(duration_model="kempton_stewart") == pytest.approx(16.26, abs=0.01)
    # sigma / pi = 4, so the delay's scale is 2 s
    assert duration(duration_model="baglio", phase_coefficients=[0, 1, 3, 0, 0, 0, 0]) == pytest.approx(
        2 * 5.889, rel=1e-3
    )


@pytest.mark.parametrize(("magnitude", "rrup", "duration_s"), [(5, 5, 40), (8, 100, 5), (7, 15, 14), (6, 30, 300)])
def test_a_given_duration_is_that_of_the_records(magnitude, rrup, duration_s):
    records = scenario_run(magnitude, rrup, count=256, duration_s=duration_s).focus.records()
    assert np.median(intensity_measures(records)["duration"]) == pytest.approx(duration_s, rel=0.1)


def test_a_given_duration_sets_the_duration_model_aside():
    modelled = scenario_run(magnitude=7.8, duration_model="kempton_stewart")
    given = modelled.varied({"motion.duration_s": 14})
    assert "kempton_stewart" in " ".join(shaking_sentences(modelled))
    assert "kempton_stewart" not in " ".join(shaking_sentences(given))
    for path in ("motion.duration_model", "motion.phase_coefficients"):
        assert applies(modelled.study, path) and not applies(given.study, path)
    # Baglio's model is otherwise refused without its coefficients.
    without_coefficients = given.varied({"motion.duration_model": "baglio"})
    assert without_coefficients.shaking.motion.durations_s(given.shaking.scenarios).tolist() == [14]
    with pytest.raises(InputError, match="motion.duration_s"):
        given.varied({"motion.duration_s": 0})


def test_kernel_polynomials():
    for z in np.linspace(-5, 5, 41):
        assert kernel.to_logistic(np.float32(z)) == pytest.approx(
            stats.logistic.isf(stats.norm.sf(z)), rel=2e-3, abs=1e-6
        )
        assert kernel.exponential(np.float32(2 * z)) == pytest.approx(np.exp(2 * z), rel=1e-3)
        assert complex(*kernel.phasor(np.float32(z / 10))) == pytest.approx(np.exp(0.2j * np.pi * z), abs=1e-5)


def test_records_have_the_models_statistics():
    records = scenario_run(count=2000).focus.records()
    columns = np.searchsorted(records.frequencies_hz, [0.5, 1, 2, 8])
    frequency, ln = records.frequencies_hz[columns], np.log(np.abs(records.spectra()[:, columns]))
    median, sigma = spectrum(frequency)
    assert ln.mean(axis=0) == pytest.approx(np.log(median), abs=0.05)
    assert ln.std(axis=0) == pytest.approx(sigma, rel=0.06)
    assert np.corrcoef(ln.T) == pytest.approx(pygmm.BaylessAbrahamson2018.corr(frequency), abs=0.05)
    target = pygmm.AfshariStewart2016(pygmm.Scenario(mag=7, dist_rup=15, v_s30=620, mechanism="SS")).duration["D_5t95"]
    assert np.median(intensity_measures(records)["duration"]) == pytest.approx(target, rel=0.1)


def test_amplitudes_without_records_agree_with_the_records():
    run = scenario_run()
    shaking = run.focus.excitation.shaking()
    draws = shaking.draw(np.array([1500]), Stream.VERIFICATION, run.chain.bands)
    records = gather(shaking, draws, draws.weight)
    made = np.log(band_amplitudes(records.spectra(), records.frequencies_hz, run.chain.bands(records.frequencies_hz)))
    quick = np.log(shaking.amplitudes(draws, run.chain.bands))
    assert draws.weight.sum() == pytest.approx(1)
    assert quick.mean(axis=0) == pytest.approx(made.mean(axis=0), abs=0.02)
    assert quick.std(axis=0) == pytest.approx(made.std(axis=0), rel=0.02)


@pytest.mark.parametrize(
    ("magnitude", "rrup", "more"), [(7, 15, {"mechanism": "reverse", "rjb_km": 12}), (6.5, 20, {})]
)
def test_median_spectrum_is_near_nga_west2(magnitude, rrup, more):
    check = against_target(scenario_run(magnitude, rrup, more))
    assert np.abs(check.bias[PERIODS_S <= 3]).max() < 0.3


def test_measures_of_a_sine():
    time = np.arange(8000) * 0.005
    records = Records(2 * np.sin(2 * np.pi * time)[None], 0.005, np.ones(1))
    found = {key: value[0] for key, value in intensity_measures(records).items()}
    assert found == pytest.approx(
        {"pga": 2, "pgv": 1 / np.pi, "arias": np.pi / (2 * GRAVITY) * 80, "cav": 160 / np.pi, "duration": 36}, rel=5e-3
    )
    assert response_spectra(records.acceleration_m_s2, 0.005, np.array([1.0, 0.0]))[0] == pytest.approx(
        [2 / (2 * 0.05), 2], rel=2e-3
    )


def test_input_outside_a_models_range_runs_with_a_warning(small):
    result = analyze(small.with_values({"site.vs30_m_s": 2000, "scenarios[0].rrup_km": 400}))
    assert any("vs30_m_s 2000" in text for text in result.warnings)
    assert any("Rrup 400" in text and "bora2019" in text for text in result.warnings)
    assert result.focus["midr"].mean > 0
    assert not analyze(small).warnings
