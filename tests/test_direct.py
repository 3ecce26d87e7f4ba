import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from riskdash import InputError, Study, analyze, read_record
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import respond
from riskdash.analysis.result import PROBABILITIES
from riskdash.solvers.galerkin import control
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.inputs import Structure
from riskdash.support.cache import CACHE
from tests.helpers import build_chain, format_1_preset, sentences, simulated_record, tapered
from tests.peers import opensees_peaks

YIELDING = {"structure.material": "armstrong_frederick"}
FRAMES = {
    "eight, yielding": ("wang2020-eight-storey", {}),
    "eight, elastic": ("wang2020-eight-storey", {"structure.material": "elastic"}),
    "four, elastic": ("bay-area", {}),
    "four, yielding": ("bay-area", YIELDING | {"structure.cr": 60}),
    "four, undamped": ("wang2022-four-storey", {}),
    "stiff": ("wang2022-stiff", {"structure.damping_ratio": 0.02}),
    "bilinear": ("ding2022-five-storey", {}),
    "bilinear, P-delta": ("ding2022-five-storey", {"structure.p_delta": True}),
    "Bouc-Wen": ("ding2022-five-storey", {"structure.material": "bouc_wen"}),
    "Bouc-Wen, sharp": (
        "ding2022-five-storey",
        {"structure.material": "bouc_wen", "structure.bouc_wen_exponent": 5, "structure.bouc_wen_beta": 0.8},
    ),
    "heavily damped": ("bay-area", {"structure.rayleigh": [1.0, 0.1]}),
}


@pytest.fixture(params=["simulated", "NIS090.AT2", "elCentro.at2"])
def shaking(request):
    """The first 16 s of a record, and its time step. The simulated one needs no reference folder."""
    if request.param == "simulated":
        return simulated_record(pga_m_s2=4.0)
    record = read_record(request.getfixturevalue("reference") / "records" / request.param)
    return record.acceleration_m_s2[: round(16 / record.dt_s)], record.dt_s


@pytest.mark.parametrize("frame", FRAMES)
def test_peaks_match_opensees(opensees, frame, shaking):
    name, values = FRAMES[frame]
    structure = Study.load(name).with_values(values).structure
    chain = build_chain(structure)
    ground, dt_s = shaking
    drift, total = opensees_peaks(structure, (chain.alpha[0], chain.beta[0]), ground, dt_s, round(dt_s / 0.0004))
    ours = respond(chain, ground, dt_s).peaks
    assert ours["midr"] == pytest.approx(drift, rel=0.01)
    assert ours["pfa"] == pytest.approx(total, rel=0.03)


def test_respond_command(cli, tmp_path):
    ground, dt_s = simulated_record(pga_m_s2=3.0)
    np.savetxt(tmp_path / "record.txt", ground)
    found = cli("respond", "wang2020-eight-storey", tmp_path / "record.txt", "--units", "m/s2", "--dt", dt_s, "--json")
    assert len(found["peak_drift_ratio"]) == len(found["peak_floor_acceleration_m_s2"]) == 8
    assert 0 < found["residual_drift_ratio"][0] < found["peak_drift_ratio"][0]


def test_residual_drift_of_a_slow_push():
    """Loaded to 80% of its strength, an Armstrong-Frederick spring has moved ln(5) / Cr; it gives back ln(1.8) / Cr."""
    chain = build_chain(
        Structure(masses_kg=1, stiffness_n_m=1e4, heights_m=1, material="armstrong_frederick", cr=100, damping_ratio=1)
    )
    push = np.concatenate([80 * np.sin(np.linspace(0, np.pi, 20_000)) ** 2, np.zeros(500)])
    peaks = respond(chain, push, 0.01).peaks
    assert (peaks["midr"][0], peaks["residual"][0]) == pytest.approx((np.log(5) / 100, np.log(5 / 1.8) / 100), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("bay-area", {}),
        ("wang2020-eight-storey", {}),
        ("bay-area", tapered(2, 1.5e9)),
        ("bay-area", tapered(12, 6e8)),
        ("bay-area", tapered(6, 4e8) | {"structure.stiffness_field.cov": 0.3, "seed": 2}),
        ("bay-area", tapered(6, 4e8) | YIELDING),
    ],
    ids=["four", "eight", "two stiff", "twelve", "wide scatter", "six yielding"],
)
def test_mixture_matches_direct_integration_into_the_tail(name, values):
    focus = (
        {"focus.magnitude": 7.5, "focus.rrup_km": 56}
        if "eight" in name
        else {"focus.magnitude": 7, "focus.rrup_km": 20}
    )
    study = format_1_preset(name).with_values(values | focus | {"chaos.process": "mixture"})
    mixture = Run(study).focus_samples
    direct = Run(study.with_values({"solver.method": "monte_carlo", "solver.samples": 8000})).focus_samples
    assert mixture.warnings == ()
    for demand in ("midr", "pfa"):
        ratios = mixture.quantiles(demand, PROBABILITIES) / direct.quantiles(demand, PROBABILITIES)
        assert ratios[:3] == pytest.approx(1, abs=0.1)
        assert ratios[3] == pytest.approx(1, abs=0.2)


def test_a_low_elastic_frames_drift_is_galerkins_alone(bay_area_format_1):
    study = bay_area_format_1.with_values({"focus.magnitude": 7, "focus.rrup_km": 20})
    controlled, pure = (Run(study.with_values({"chaos.control_variate": on})).focus_samples for on in (True, False))
    assert np.array_equal(controlled.values("midr"), pure.values("midr"))
    assert not np.array_equal(controlled.values("pfa"), pure.values("pfa"))


def test_the_control_variate_does_not_hang_on_the_order_of_the_samples():
    rng = np.random.default_rng(1)
    amplitudes, direct_amplitudes = np.exp(rng.normal(size=(10_000, 1))), np.exp(rng.normal(size=(2000, 1)))
    # Neighbouring samples differ in material, as the surrogate's do.
    ln_peaks = np.log(amplitudes) + rng.normal(0, 0.1, (10_000, 1)) + np.resize([-0.1, 0.1], (10_000, 1))
    direct = direct_amplitudes * np.exp(rng.normal(0.3, 0.2, (2000, 1)))
    surrogate = control.SampleSet([ln_peaks], amplitudes, np.empty((10_000, 0)))
    control_sample = control.SampleSet([np.log(direct)], direct_amplitudes, np.empty((2000, 0)))
    (corrected,), _ = control.corrected(surrogate, control_sample)
    ratio = corrected - np.log(amplitudes)
    assert (ratio.mean(), ratio.std()) == pytest.approx((0.3, 0.2), abs=0.015)


@pytest.mark.slow
def test_the_fast_hazard_curve_matches_direct_integration_of_every_scenario(bay_area_format_1):
    hazard = Run(bay_area_format_1.with_values({"solver.method": "monte_carlo", "solver.samples": 60_000})).hazard
    assert len(set(hazard.branches[0].samples.scenario)) == len(hazard.scenarios)
    for demand in ("midr", "pfa"):
        fast, brute = Run(bay_area_format_1).hazard.curve(demand), hazard.curve(demand)
        for rate in np.geomspace(0.05, 1e-5, 12):
            assert fast.rate_at(brute.level_at(rate)) == pytest.approx(rate, rel=0.1), demand


def test_confidence_bands_cover_the_answer(small):
    def curve(seed, samples):
        return Run(
            small.with_values({"solver.method": "monte_carlo", "seed": seed, "solver.samples": samples})
        ).hazard.curve("midr")

    truth = curve(0, 20_000)
    at = int(np.argmax(truth.annual_rate < 3e-4))
    plan = [curve(seed, 400) for seed in range(1, 31)]
    assert sum(c.lower[at] <= truth.annual_rate[at] <= c.upper[at] for c in plan) >= 26
    assert np.mean([c.upper[at] / c.lower[at] for c in plan]) < 2.5


def test_collapses_are_counted_and_exceed_everything(small):
    study = small.with_values(
        {"solver.method": "monte_carlo", "damage": [{"when": "midr > 0.003"}, {"when": "pfa > 1e6"}]}
    )
    free, collapsing = analyze(study), analyze(study.with_values({"structure.collapse_drift": 0.003}))
    assert free.risk[1].annual_rate == 0
    assert collapsing.risk[1].annual_rate == collapsing.collapse_rate == pytest.approx(free.risk[0].annual_rate)
    assert any("passed the collapse drift" in text for text in collapsing.warnings)


def test_a_failed_sample_is_infinite_and_leaves_its_neighbours_alone():
    chain, ground = build_chain(Structure()), np.ones((200, 64), np.float32)
    ground[50, 3] = np.nan
    drift = integrate(chain, ground, 0.01, Materials.nominal(chain)).peaks["drift"]
    assert np.isinf(drift[:, 3]).all() and np.isfinite(np.delete(drift, 3, axis=1)).all()


@pytest.mark.parametrize("method", ["galerkin", "monte_carlo"])
def test_threads_do_not_change_the_numbers(small, monkeypatch, method):
    def numbers(threads):
        monkeypatch.setenv("RISKDASH_THREADS", threads)
        CACHE.clear()
        return analyze(small.with_values(YIELDING | {"solver.method": method})).to_dict()

    with ThreadPoolExecutor(1) as elsewhere:
        assert numbers("1") == numbers("3") == elsewhere.submit(numbers, "2").result()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"structure.damping_ratio": 0.001}, "damping.*monte_carlo"),
        ({"chaos.motion_dimension": 3}, "Too few modes.*chaos.motion_dimension"),
        (YIELDING | {"structure.cr": 1500}, "Deep yielding.*monte_carlo"),
        ({"chaos.process": "gaussian"}, "Gaussian.*mixture"),
    ],
)
def test_galerkin_says_when_it_is_out_of_its_depth(small, values, words):
    assert any(re.search(words, text) for text in analyze(small.with_values(values)).warnings)


def test_the_gaussian_says_when_its_modes_go_to_frequencies_that_the_frame_does_not_feel(small):
    def solved(dimension):
        values = {"chaos.process": "gaussian", "motion.kappa0_s": 0.002, "chaos.motion_dimension": dimension}
        samples = Run(small.with_values(values | {"structure.stiffness_factor": 0.1})).focus_samples
        return samples.quantiles("midr", (0.5,))[0], any(
            "Too few modes" in text for text in sentences(samples.warnings)
        )

    (few, warned), (all_modes, warned_of_all) = solved(10), solved(small.motion.count - 1)
    assert few < 0.9 * all_modes and warned and not warned_of_all


def test_an_absurdly_stiff_frame_is_refused_by_name(small):
    with pytest.raises(InputError, match="structure: its shortest period"):
        analyze(small.with_values({"structure.masses_kg": [1e-3], "structure.stiffness_n_m": [1e13]}))
