import numpy as np
import pytest
from scipy.special import ndtri

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import focus_evolution
from riskdash.analysis.sensitivity.sobol import instant_indices, peak_indices
from riskdash.chaos import sobol
from riskdash.chaos.hermite import total_order_basis
from riskdash.inputs.streams import normal_points
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.support.arrays import LANES


def test_indices_of_a_polynomial():
    """y = 7 + 2 x1 + x1² + 3 x1 x2 + 4 m1 + 5 x2 m2, where x1² = 1 + sqrt(2) h2(x1). Its variance is 56."""
    basis, coefficients = total_order_basis(2, 2), np.zeros((1, 6, 3))
    term = {tuple(degrees): i for i, degrees in enumerate(basis.degrees.tolist())}
    for degrees, mode, value in [
        ((0, 0), 0, 8),
        ((1, 0), 0, 2),
        ((2, 0), 0, 2**0.5),
        ((1, 1), 0, 3),
        ((0, 0), 1, 4),
        ((0, 1), 2, 5),
    ]:
        coefficients[0, term[degrees], mode] = value
    found = sobol.indices_by_variables(coefficients, basis)
    assert found == pytest.approx({"ξ2 ξ4": 25 / 56, "ξ3": 16 / 56, "ξ1 ξ2": 9 / 56, "ξ1": 6 / 56}, abs=1e-14)
    variance = sobol.variance_by_groups(coefficients)
    assert sobol.group_indices(variance, ("material",)) == pytest.approx((15 / 56, 40 / 56), abs=1e-14)
    assert sobol.group_indices(variance, ("amplitude", "waveform")) == pytest.approx((16 / 56, 41 / 56), abs=1e-14)


def test_instant_indices_share_out_the_whole_variance(small):
    run = Run(small.with_values({"structure.material": "armstrong_frederick"}))
    indices, moments = instant_indices(run, "midr"), focus_evolution(run)
    assert np.trapezoid(indices.variance.sum(axis=(1, 2, 3)), indices.times_s) == pytest.approx(
        np.trapezoid(moments.deviation[:, 0, 0] ** 2, moments.times_s), rel=0.05
    )
    assert len(indices.largest) == 10


def test_instant_indices_agree_with_direct_integration(small):
    """Every record through every material, which gives the conditional means and variances by their definitions."""
    run = Run(
        small.with_values(
            {
                "motion.count": 512,
                "motion.sigma_ln": 0,
                "chaos.process": "gaussian",
                "chaos.motion_dimension": 511,
                "chaos.material_order": 4,
                "structure.stiffness_field.cov": 0.15,
            }
        )
    )
    indices, records, chain = instant_indices(run, "midr"), run.focus.records(), run.chain
    storey, instant = chain.likeliest_place(chain.demands[0]), round(indices.time_s / records.dt_s)
    points = normal_points(LANES, 3, np.random.default_rng(1))
    materials = Materials.of_kernels(chain, [chain.fields[0].modes @ points.T])
    drifts = np.array(
        [
            integrate(chain, np.repeat(record[: instant + 1, None], LANES, 1), records.dt_s, materials, instant).history
            for record in records.acceleration_m_s2
        ]
    )[:, 1, 0, storey]  # records x materials
    material, motion = indices.groups["material"], indices.groups["motion"]
    assert 0.1 < material.total.value == pytest.approx(drifts.var(axis=1).mean() / drifts.var(), abs=0.02)
    assert motion.first.value == pytest.approx(drifts.mean(axis=1).var() / drifts.var(), abs=0.02)
    assert material.first.value == pytest.approx(drifts.mean(axis=0).var() / drifts.var(), abs=0.005)


def test_pick_and_freeze_finds_the_indices_of_a_closed_form():
    """y = x + 2 z + 2 x z of standard normals has the variance 1 + 4 + 4."""
    x, z, other_x, other_z = np.random.default_rng(0).normal(size=(4, 20_000))

    def y(x, z):
        return x + 2 * z + 2 * x * z

    of_x = sobol.pick_and_freeze(y(x, z), y(other_x, other_z), y(other_x, z), np.random.default_rng(1))
    of_z = of_x.of_all_else()
    for index, exact in ((of_x.first, 1 / 9), (of_x.total, 5 / 9), (of_z.first, 4 / 9), (of_z.total, 8 / 9)):
        low, high = index.interval
        assert low - 0.005 < exact < high + 0.005 and high - low < 0.07


def test_peak_indices_agree_with_salib(small):
    sampler, analyzer = pytest.importorskip("SALib.sample.sobol"), pytest.importorskip("SALib.analyze.sobol")
    run = Run(
        small.with_values(
            {
                "motion.count": 2048,
                "motion.sigma_ln": 0.35,
                "structure.stiffness_field.cov": 0.3,
                "solver.samples": 4000,
            }
        )
    )
    records, chain = run.focus.records(), run.chain
    spectra = np.fft.rfft(records.acceleration_m_s2)
    problem = {
        "num_vars": 5,
        "names": list("abcde"),
        "bounds": [[0, 1]] * 5,
        "groups": ["material"] * 3 + ["amplitude", "waveform"],
    }

    def model(x):
        """One record's amplitudes with another's phases."""
        amplitude, phase = (spectra[(x[:, k] * len(records)).astype(int)] for k in (3, 4))
        ground = np.fft.irfft(np.abs(amplitude) * np.exp(1j * np.angle(phase))).T
        materials = Materials.of_kernels(chain, [chain.fields[0].modes @ ndtri(x[:, :3].T)])
        return integrate(chain, ground, records.dt_s, materials).demand(chain.demands[0]).max(axis=1)

    points = sampler.sample(problem, 2048, calc_second_order=False, seed=1)
    peaks = np.concatenate([model(points[i : i + LANES]) for i in range(0, len(points), LANES)]).astype(float)
    theirs, ours = analyzer.analyze(problem, peaks, calc_second_order=False, seed=1), peak_indices(run, "midr").groups
    for k, group in enumerate(["material", "amplitude", "waveform"]):
        for key, index in {"S1": ours[group].first, "ST": ours[group].total}.items():
            low, high = index.interval
            assert low - theirs[f"{key}_conf"][k] <= theirs[key][k] <= high + theirs[f"{key}_conf"][k]
            assert high - low < 0.2


def test_command_and_no_variance(cli, small, tmp_path):
    small.save(tmp_path / "s.toml")
    found = cli("sobol", tmp_path / "s.toml", "--demand", "pfa", "--json")
    assert found["peak"]["motion"]["first"] > 0.8 > 0.1 > found["peak"]["material"]["total"] > 0
    # A softer frame also shifts the phase, which an instant feels and a peak does not.
    assert found["instant"]["material"]["total"] > 2 * found["peak"]["material"]["total"]
    none = cli("sobol", tmp_path / "s.toml", "--demand", "residual", "--json")  # the frame is elastic
    assert none["peak"]["material"] == none["instant"]["motion"] == {"first": "undefined", "total": "undefined"}
