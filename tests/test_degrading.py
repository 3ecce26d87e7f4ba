"""The degrading law, against OpenSees's own forces and peaks, and against closed forms."""

import numpy as np
import pandas as pd
import pytest

from riskdash import InputError, Study, read_record
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import respond
from riskdash.analysis.response.structure_parts import loops_of, parts_of
from riskdash.files.opensees import opensees_script
from riskdash.solvers.compiled_laws import step_address
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG, _forces
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.inputs import Structure
from riskdash.support.arrays import LANES
from riskdash.verification.outside import exported_peaks
from tests.helpers import build_chain, simulated_record
from tests.peers import opensees_forces, opensees_peaks

PINCHED = {"pinch_force": 0.4, "pinch_drift": 0.5}
THREE_STOREYS = {"material": "degrading", "masses_kg": [2e5, 2e5, 1e5], "stiffness_n_m": 1e8, "yield_drift": 0.003}
FRAMES = {
    "no cyclic loss": {},
    "cyclic loss, P-delta": {"energy_drift": 0.4, "p_delta": True},
    "pinched": {"energy_drift": 0.6} | PINCHED,
    "past its cap": {"cap_drift": 0.005, "cap_ratio": 1.1, "post_cap_drift": 0.05, "energy_drift": 1, "p_delta": True},
    "by storey": {
        "heights_m": [4.5, 3, 3],
        "yield_drift": [0.003, 0.002, 0.001],
        "cap_drift": [0.02, 0.015, 0.01],
        "cap_ratio": [1.2, 1.5, 2],
        "post_cap_drift": [0.05, 0.1, 0.2],
        "residual_ratio": [0, 0.2, 0.4],
        "energy_drift": [0.3, 0.6, 0.9],
        "pinch_force": [0.3, 0.6, 1],
        "pinch_drift": [0.2, 0.5, 0.8],
        "strength_factor": 1.3,
    },
}


def frame(**values):
    return Structure(**THREE_STOREYS | values)


def unit_spring(**values):
    """Stiffness, yield force and height are all 1. By default it is the spring of the reference loops."""
    unit = {"material": "degrading", "masses_kg": 1, "stiffness_n_m": 1, "heights_m": 1, "yield_drift": 1}
    return Structure(**unit | {"cap_drift": 5, "cap_ratio": 1.2, "post_cap_drift": 10, "residual_ratio": 0.2} | values)


def forces(structure, drifts_m, strength=1.0):
    (law,) = build_chain(structure).laws
    memory = law.initial_memory({"strength": np.full((1, LANES), strength)}).astype(np.float32).ravel()
    constants = law.constants()[0].astype(np.float32)
    in_every_lane = np.outer(np.append(0.0, drifts_m), np.ones(LANES))
    return _forces(step_address(law), in_every_lane, 1.0, memory, constants)[1:, 0]


def through(peaks, steps=20):
    """Drifts from rest through each peak in turn."""
    return np.interp(np.arange(1, steps * len(peaks) + 1) / steps, np.arange(len(peaks) + 1), [0, *peaks])


@pytest.mark.parametrize("protocol", ["cyclic", "irregular", "monotonic"])
@pytest.mark.parametrize(
    ("column", "values"),
    [("peak_nocyclic", {}), ("peak", {"energy_drift": 120}), ("pinched", {"energy_drift": 120} | PINCHED)],
)
def test_the_reference_loops(reference, protocol, column, values):
    table = pd.read_csv(reference / "buildings/imk_loops.csv")
    loop = table[table.protocol == protocol]
    ours = forces(unit_spring(**values), loop.u)
    # OpenSees's spring breaks at a drift of 20. Ours has no such limit, and keeps its residual strength.
    is_broken = np.maximum.accumulate(loop.u.abs().to_numpy()) >= 20
    assert ours[~is_broken] == pytest.approx(loop[column].to_numpy()[~is_broken], abs=1e-6)
    assert ours[is_broken] == pytest.approx(0.2)


@pytest.mark.parametrize("pinches", [False, True])
@pytest.mark.parametrize("loses_by_cycles", [False, True])
def test_random_springs_and_histories_match_opensees(opensees, pinches, loses_by_cycles):
    rng = np.random.default_rng([pinches, loses_by_cycles])
    for _ in range(50):
        cap_ratio = rng.uniform(1, 3)
        values = {
            "cap_ratio": cap_ratio,
            "cap_drift": cap_ratio * rng.uniform(1.1, 3.3),
            "post_cap_drift": rng.uniform(2, 30),
            # With much more, the hardening line can sink below it, where the two laws are meant to differ.
            "residual_ratio": rng.choice([0, rng.uniform(0, 0.6)]),
        }
        if loses_by_cycles:
            values["energy_drift"] = 10 ** rng.uniform(1.5, 3)
        if pinches:
            values |= {"pinch_force": rng.uniform(0.05, 1), "pinch_drift": rng.uniform(0, 1)}
        smooth = through(rng.normal(size=30) * np.linspace(0.5, 5, 30))
        drifts_m = smooth + rng.choice([0, 0.05, 0.3]) * rng.normal(size=len(smooth))
        spring = unit_spring(**values)
        assert forces(spring, drifts_m) == pytest.approx(opensees_forces(spring, drifts_m), abs=1e-4), values


def test_tiny_moves_lose_no_energy_to_rounding(opensees):
    spring = unit_spring(energy_drift=40)
    drifts_m = through([4, -4, 4.5, -4.5], steps=50_000)
    assert forces(spring, drifts_m) == pytest.approx(opensees_forces(spring, drifts_m), abs=1e-5)


def test_an_excursion_that_overshoots_the_energy_capacity_breaks_the_spring():
    found = forces(unit_spring(energy_drift=1), through([4, -4, 4]))
    assert found[19] == pytest.approx(1.15) and not found[20:].any()


def test_a_spring_with_no_residual_strength_breaks_for_good():
    drifts_m = through([16, -3, 3], steps=32)
    found = forces(unit_spring(residual_ratio=0), drifts_m)
    assert found[:32] == pytest.approx(np.interp(drifts_m[:32], [0, 1, 5, 15], [0, 1, 1.2, 0]), abs=1e-6)
    assert not found[32:].any()


def test_a_residual_strength_at_the_peak_is_flat_after_the_cap(opensees):
    drifts_m = through([0.5, -2, 3, -8, 12, -12])
    flat = opensees_forces(unit_spring(post_cap_drift=1e9), drifts_m)
    assert forces(unit_spring(residual_ratio=1.2), drifts_m) == pytest.approx(flat, abs=1e-5)


def test_the_five_storey_chain_under_the_p695_records(reference):
    model = pd.read_csv(reference / "buildings/chain5_model.csv")
    yield_m = model.yield_force_n / model.stiffness_n_m
    by_storey = {
        "masses_kg": model.mass_kg,
        "heights_m": model.height_m,
        "stiffness_n_m": model.stiffness_n_m,
        "yield_drift": yield_m / model.height_m,
        "cap_drift": (yield_m + model.plastic_to_cap_m) / model.height_m,
        "cap_ratio": model.cap_over_yield,
        "post_cap_drift": model.post_cap_m / model.height_m,
        "residual_ratio": model.residual_over_yield,
        "energy_drift": model.lambda_m / model.height_m,
    }
    lists = {key: values.tolist() for key, values in by_storey.items()}
    chain = build_chain(Structure(material="degrading", p_delta=True, rayleigh=[0.688198, 0.00213097], **lists))
    errors = []
    for _, row in pd.read_csv(reference / "buildings/chain5_peaks.csv").iterrows():
        record = read_record(reference / "p695/p695" / row.file)
        ours = respond(chain, record.acceleration_m_s2, record.dt_s).peaks["midr"]
        if row.status == "collapse":
            errors.append(0 if ours.max() >= 0.1 else np.inf)
        else:
            errors.append(np.abs(ours / row.filter(like="drift_").to_numpy(float) - 1).max())
    within = np.count_nonzero(np.array(errors) < 0.03)
    print(f"{within} of {len(errors)} within 3%; median {np.median(errors):.2%}, largest {max(errors):.2%}")
    assert len(errors) == 44 and within >= 40


@pytest.mark.parametrize("name", FRAMES)
def test_other_frames_match_opensees(opensees, name):
    structure = frame(**FRAMES[name])
    chain = build_chain(structure)
    ground, dt_s = simulated_record(pga_m_s2=6.0)
    drift, total = opensees_peaks(structure, (chain.alpha[0], chain.beta[0]), ground, dt_s, round(dt_s / 0.001))
    ours = respond(chain, ground, dt_s).peaks
    assert drift[0] > 2 * structure.yield_drift[0]
    assert ours["midr"] == pytest.approx(drift, rel=0.02)
    assert ours["pfa"] == pytest.approx(total, rel=0.03)


@pytest.mark.parametrize("values", [FRAMES["by storey"], {"cap_drift": 0.005, "residual_ratio": 1.3, "p_delta": True}])
def test_the_exported_script_gives_our_drifts(opensees, values):
    chain = build_chain(frame(**values))
    ground, dt_s = simulated_record(pga_m_s2=6.0)
    theirs = exported_peaks(chain, ground, dt_s, "Degrading")
    assert respond(chain, ground, dt_s).peaks["midr"] == pytest.approx(theirs["peak_drift_ratio"], rel=0.02)


def test_the_exported_script_says_where_opensees_will_differ():
    assert "above the yield strength" in opensees_script(build_chain(frame(residual_ratio=1.1)), "")
    assert "above the yield strength" not in opensees_script(build_chain(frame()), "")


@pytest.mark.parametrize("p_delta", [False, True])
@pytest.mark.parametrize("values", [{}, {"residual_ratio": 0, "energy_drift": 0.1} | PINCHED])
def test_lanes_that_collapse_count_as_collapsed_and_leave_the_others_alone(p_delta, values):
    chain = build_chain(frame(p_delta=p_delta, **values))
    ground, dt_s = simulated_record(pga_m_s2=1.0)
    scales = np.geomspace(0.5, 2000, LANES)
    materials = Materials.nominal(chain)
    drifts = integrate(chain, np.outer(ground, scales), dt_s, materials).demand(chain.demand("midr"))
    assert not np.isnan(drifts).any() and drifts[-5:].max(axis=1).min() > 0.1
    for lane in (0, 16, LANES - 1):
        alone = integrate(chain, np.outer(ground, np.full(LANES, scales[lane])), dt_s, materials)
        assert (alone.demand(chain.demand("midr")) == drifts[lane]).all()


def test_residual_drift_of_a_slow_push():
    """Pushed to 1.1 times its yield force, the spring is half way to its cap, and then gives back force / Ku."""
    values = {"stiffness_n_m": 1e4, "yield_drift": 0.01, "cap_drift": 0.05, "damping_ratio": 1, "energy_drift": 0.2}
    push = np.concatenate([110 * np.sin(np.linspace(0, np.pi, 20_000)) ** 2, np.zeros(500)])
    peaks = respond(build_chain(unit_spring(**values)), push, 0.01).peaks
    dissipated = 0.5 + 2 * 1.05 - 1.1**2 / 2  # in yield forces times yield drifts, of which the capacity is 20
    unloading_slope = 1 - dissipated / (20 - dissipated)
    assert peaks["midr"][0] == pytest.approx(0.03, rel=0.005)
    assert peaks["residual"][0] == pytest.approx(0.03 - 0.011 / unloading_slope, rel=0.005)


@pytest.mark.parametrize("material", ["degrading", "bilinear", "bouc_wen"])
def test_the_strength_factor_scales_the_drifts_at_yield_and_at_the_cap(material):
    ground, dt_s = simulated_record(pga_m_s2=6.0)
    factored = build_chain(frame(material=material, strength_factor=0.5))
    by_hand = build_chain(frame(material=material, yield_drift=0.0015, cap_drift=0.0125))
    assert respond(factored, ground, dt_s).peaks["midr"] == pytest.approx(respond(by_hand, ground, dt_s).peaks["midr"])


def test_a_sample_of_the_strength_field_is_a_strength_factor():
    drifts_m = through([3, -9, 12, -14])
    values = {"energy_drift": 120} | PINCHED
    sampled = forces(unit_spring(**values), drifts_m, strength=1.4)
    assert sampled == pytest.approx(forces(unit_spring(strength_factor=1.4, **values), drifts_m), abs=1e-6)


def test_the_strength_field_scatters_only_what_yields():
    chain = build_chain(frame(strength_field={"cov": 0.2}))
    materials = Materials.sample(chain, np.random.default_rng(1))
    assert materials.factors["strength"].std() == pytest.approx(0.2, rel=0.25)
    ground, dt_s = simulated_record(pga_m_s2=1.0)
    weak, strong = (
        integrate(chain, np.outer(ground, np.full(LANES, scale)), dt_s, materials).demand(chain.demand("midr"))[:, 0]
        for scale in (0.1, 6)
    )
    assert np.ptp(weak) == 0 and strong.std() > 0.03 * strong.mean()


@pytest.mark.parametrize(
    ("values", "key", "words"),
    [
        ({"cap_drift": 0.002}, "cap_drift", "must come after yield"),
        ({"cap_drift": [0.02, 0.003, 0.02]}, "cap_drift", "storey 2"),
        ({"cap_drift": 0.004, "cap_ratio": 2}, "cap_ratio", "stiffer after yield"),
        ({"residual_ratio": 1.31}, "residual_ratio", "above the peak"),
        ({"post_cap_drift": [0.1, 0.1]}, "post_cap_drift", "has 2 values"),
        ({"energy_drift": [1] * 4}, "energy_drift", "has 4 values"),
        ({"pinch_force": 0.4}, "pinch_drift", "needs both"),
        ({"pinch_drift": 0.4}, "pinch_force", "needs both"),
    ],
)
def test_a_spring_that_cannot_be_is_refused_by_name_under_this_law_only(values, key, words):
    with pytest.raises(InputError, match=rf"structure\.{key}.*{words}"):
        Study(structure=THREE_STOREYS | values)
    Study(structure=THREE_STOREYS | values | {"material": "bilinear"})


def test_the_structure_tab_follows_the_backbone_and_reloads_to_the_peaks():
    (part,) = parts_of(Run(Study(structure=THREE_STOREYS | {"post_cap_drift": 0.05})))
    loops = loops_of(part, 0.1)
    drift, force = loops.deformation[0], loops.force[0] / (1e5 * 0.003 * 3)
    corners = np.array([(0, 0), (0.003, 1), (0.025, 1.3), (0.025 + 0.05 * 1.1 / 1.3, 0.2), (0.1, 0.2)])
    at_zero = 0.1 - 0.2 * 0.003
    down = np.vstack([-corners[:0:-1], [(at_zero, 0), (0.1, 0.2)]])
    up = np.array([(-0.1, -0.2), (-at_zero, 0), (0.1, 0.2)])
    for leg, points in enumerate((corners, down, up)):
        steps = slice(leg * STEPS_PER_LEG, (leg + 1) * STEPS_PER_LEG + 1)
        assert force[steps] == pytest.approx(np.interp(drift[steps], *points.T), abs=1e-4)


def test_the_automatic_solver_integrates_directly(small):
    run = Run(small.with_values({"solver.method": "auto", "structure.material": "degrading"}))
    assert run.solver.name == "monte_carlo"
