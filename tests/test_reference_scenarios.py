import numpy as np
import pytest

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.solvers.galerkin import reference_scenarios as references
from riskdash.support.cache import CACHE
from tests.helpers import tapered

SMALL = {"solver": {"method": "galerkin", "samples": 512}, "motion.count": 128, "chaos.motion_dimension": 40}


@pytest.fixture
def solved(monkeypatch):
    """Grows by one for each reference scenario that is solved."""
    calls = []
    solve = references.unit_response
    monkeypatch.setattr(references, "unit_response", lambda *a, **k: (calls.append(1), solve(*a, **k))[1])
    CACHE.clear()
    return calls


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        ({"motion.stress_drop_mpa": 12}, True),
        ({"motion.kappa0_s": 0.07}, True),
        ({"faults[1].magnitudes.b": 0.92}, True),
        ({"structure.damping_ratio": 0.03}, False),
        ({"site.vs30_m_s": 300}, False),
    ],
)
def test_the_solutions_are_kept_only_where_the_waveforms_are(bay_area, solved, change, is_kept):
    study = bay_area.with_values(SMALL)
    before = Run(study).hazard.curve("midr")
    first_count = len(solved)
    after = Run(study.with_values(change)).hazard.curve("midr")
    assert first_count > 0 and (len(solved) == first_count) == is_kept
    assert after.level_at(1e-3) != before.level_at(1e-3)

    CACHE.clear()
    np.testing.assert_array_equal(Run(study.with_values(change)).hazard.curve("midr").annual_rate, after.annual_rate)


@pytest.mark.parametrize(
    "change",
    [{"structure.material": "armstrong_frederick"}, {"chaos.control_variate": False}, {"motion.model": "bora2019"}],
)
def test_without_a_correction_or_a_linear_frame_each_anchor_is_solved_as_it_is(bay_area, solved, change):
    assert Run(bay_area.with_values(SMALL).with_values(change)).hazard.curve("midr").level_at(1e-3)
    assert not solved


@pytest.mark.parametrize(("magnitude", "rrup_km"), [(3, 0), (9.5, 2000)])
def test_any_earthquake_has_a_reference_scenario(solved, magnitude, rrup_km):
    scenarios = [{"magnitude": magnitude, "rrup_km": rrup_km, "annual_rate": rate} for rate in (0.01, 0.02)]
    hazard = Run(Study(scenarios=scenarios).with_values(SMALL)).hazard
    assert solved and np.isfinite(hazard.branches[0].samples.values("midr")).all()


@pytest.mark.slow
@pytest.mark.parametrize("frame", [tapered(2, 1.5e9), tapered(12, 6e8)], ids=["stiff", "tall"])
@pytest.mark.parametrize(("stress_drop_mpa", "kappa0_s"), [(1, 0.025), (30, 0.002), (5, 0.1)])
def test_far_from_the_reference_the_hazard_is_that_of_direct_integration(bay_area, frame, stress_drop_mpa, kappa0_s):
    study = bay_area.with_values(frame | {"motion.stress_drop_mpa": stress_drop_mpa, "motion.kappa0_s": kappa0_s})
    ours = Run(study.with_values({"solver.method": "galerkin"})).hazard
    direct = Run(study.with_values({"solver.method": "monte_carlo", "solver.samples": 30_000})).hazard
    for demand in ("midr", "pfa"):
        for rate in (1e-2, 1e-3, 1e-4):
            assert ours.curve(demand).level_at(rate) == pytest.approx(direct.curve(demand).level_at(rate), rel=0.05)
