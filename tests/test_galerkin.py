import numpy as np
import pytest
from scipy import signal

from riskdash import InputError
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import focus_evolution
from riskdash.solvers.galerkin.equations import MaterialChaos, coefficient_blocks
from riskdash.structures.inputs import Structure
from riskdash.verification.papers import cyclic_errors
from tests.helpers import build_chain


def coefficients(chain, material, loads, dt, channels):
    return np.concatenate([block.copy() for _, block in coefficient_blocks(chain, material, loads, dt, channels)])


@pytest.mark.parametrize(("cr_cov", "move_cov"), [(0, 0), (0.15, 0)], ids=["Fig. 10a", "Fig. 10b"])
def test_cyclic_spring_matches_10000_samples(cr_cov, move_cov):
    mean, deviation = cyclic_errors(cr_cov, move_cov)
    assert mean < 0.02
    assert deviation < 0.05


def test_random_oscillator_matches_its_closed_form():
    """u = -(A / w²)(1 - cos w t) under a step A = 1 + xi / 2, with w² Gaussian; moments by Gauss-Hermite."""
    chain = build_chain(
        Structure(
            masses_kg=1, stiffness_n_m=40, damping_ratio=0, stiffness_field={"distribution": "gaussian", "cov": 0.1}
        )
    )
    time, loads = np.arange(2000) * 0.001, np.outer([1, 0.5], np.ones(2000))
    loads[:, 0] /= 2  # a step is at half its height at the jump
    solved = coefficients(chain, MaterialChaos.build(chain, 1, 6), loads, 0.001, [("drift", 0)])[:, 0]
    x, w = np.polynomial.hermite_e.hermegauss(12)
    square, w = 40 * (1 + 0.1 * x), w / w.sum()
    unit = -(1 - np.cos(np.outer(time, np.sqrt(square)))) / square
    assert solved[:, 0, 0] == pytest.approx(unit @ w, abs=2e-5)
    assert solved[:, 1, 1] == pytest.approx(0.5 * unit @ (w * x), abs=2e-5)
    assert np.sqrt(np.sum(solved**2, axis=(1, 2))) == pytest.approx(np.sqrt(1.25 * unit**2 @ w), abs=2e-5)


def test_surrogate_of_a_damped_frame_converges_to_state_space():
    chain, dt = build_chain(Structure(rayleigh=[0.5, 0.002], stiffness_field={"cov": 0.1})), 0.002
    point, time = np.array([[0.8, -0.5, 0.6]]), np.arange(1500) * dt
    loads = np.array([0 * time, np.sin(9 * time) * time, np.sin(31 * time)])
    stiffness = chain.stiffness * MaterialChaos.build(chain, 3, 1).materials(chain, point).stiffness[:, 0]
    difference = np.eye(3) - np.eye(3, k=-1)
    k = difference.T * stiffness @ difference / chain.mass[:, None]
    a = np.block([[np.zeros((3, 3)), np.eye(3)], [-k, -0.5 * np.eye(3) - 0.002 * k]])
    system = (a, np.r_[0, 0, 0, -1, -1, -1][:, None], np.array([np.r_[difference[1], 0, 0, 0], a[5]]), np.zeros((2, 1)))
    exact = signal.lsim(system, 1.3 * loads[1] - 0.7 * loads[2], time)[1].T

    def error(order):
        material = MaterialChaos.build(chain, 3, order)
        solved = coefficients(chain, material, loads, dt, [("drift", 1), ("acceleration", 2)])
        ours = np.einsum(
            "tcpm,p,m->ct", solved[:, :, : len(material.basis), :3], material.basis(point)[0], [1, 1.3, -0.7]
        )
        return np.max(np.abs(ours - exact).max(axis=1) / np.abs(exact).max(axis=1))

    assert error(2) > error(4) > error(8)
    assert error(8) < 0.01


def test_zero_mean_shaking_does_not_switch_the_hysteresis_off(small):
    def median(values):
        common = {"chaos.process": "gaussian", "structure.damping_ratio": 0.01}
        return Run(small.with_values(common | values)).focus_samples.quantiles("pfa", (0.5,))[0]

    assert median({"structure.material": "armstrong_frederick", "structure.cr": 200}) < 0.6 * median({})


def test_moments_and_density_in_time_agree_with_direct_integration(small):
    study = small.with_values({"motion.count": 1000, "chaos.motion_dimension": 150})
    chaos, direct = (focus_evolution(Run(study.with_values({"solver.method": m}))) for m in ("galerkin", "monte_carlo"))
    energy = [np.trapezoid(e.deviation[:, :, 0] ** 2, e.times_s, axis=0) for e in (chaos, direct)]
    assert np.sqrt(energy[0] / energy[1]) == pytest.approx(1, abs=0.1)
    for solution in (chaos, direct):
        edges, density = solution.density(0, 0)
        assert density.sum(axis=1) * (edges[1] - edges[0]) == pytest.approx(1, abs=0.05)


def test_too_many_terms_are_refused_before_any_work(small):
    values = {
        "structure.masses_kg": [1e5] * 8,
        "chaos.motion_dimension": 225,
        "chaos.material_dimension": 8,
        "chaos.material_order": 8,
    }
    with pytest.raises(InputError, match="12,870 material terms.*chaos.material_order"):
        Run(small.with_values(values)).check()
