"""Incremental dynamic analysis, against a closed form and against OpenSees's collapse capacities."""

import csv

import numpy as np
import pytest

from riskdash import InputError, Study, read_record
from riskdash.analysis.collapse.ida import (
    HIGHEST_LEVEL_M_S2,
    TOLERANCE,
    Incremental,
    IncrementalCurve,
    fitted_fragility,
    incremental_analysis,
)
from riskdash.analysis.collapse.ida_records import Accelerogram, simulated_accelerograms
from riskdash.analysis.collapse.variants import BRITTLE, DUCTILE, OWN, variant_chain, variants_of
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.population import Records
from riskdash.support.arrays import GRAVITY

HEIGHT_M = 3.0


def read_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def five_storey_study(reference):
    """The chain that OpenSees was run on."""
    rows = read_rows(reference / "buildings/chain5_model.csv")
    model = {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}
    heights_m = model["height_m"]
    yield_m = model["yield_force_n"] / model["stiffness_n_m"]
    structure = {
        "masses_kg": model["mass_kg"],
        "stiffness_n_m": model["stiffness_n_m"],
        "heights_m": heights_m,
        "yield_drift": yield_m / heights_m,
        "cap_drift": (yield_m + model["plastic_to_cap_m"]) / heights_m,
        "cap_ratio": model["cap_over_yield"],
        "post_cap_drift": model["post_cap_m"] / heights_m,
        "residual_ratio": model["residual_over_yield"],
        "energy_drift": model["lambda_m"] / heights_m,
    }
    lists = {key: values.tolist() for key, values in structure.items()}
    return Study(structure=lists | {"material": "degrading", "p_delta": True, "rayleigh": [0.688198, 0.00213097]})


def far_field_records(reference):
    """FEMA P695's 44, in the order of the table of capacities."""
    names = [row["file"] for row in read_rows(reference / "buildings/chain5_collapse.csv")]
    records = [read_record(reference / "p695/p695" / name) for name in names]
    return tuple(Accelerogram(record.name, record.acceleration_m_s2, record.dt_s) for record in records)


def noise(seed, duration_s=12.0, dt_s=0.01, quiet_s=0.0):
    """Shaking that builds up and dies away, with nothing above about 20 Hz."""
    knots_s = np.arange(0, duration_s, 0.04)
    values = np.random.default_rng(seed).standard_normal(len(knots_s)) * np.sin(np.pi * knots_s / duration_s) ** 2
    times_s = np.arange(-quiet_s, duration_s + quiet_s, dt_s)
    return Accelerogram(f"Noise {seed}", np.interp(times_s, knots_s, values, left=0, right=0), dt_s)


def oscillator(period_s, collapse_drift):
    stiffness_n_m = 1e5 * (2 * np.pi / period_s) ** 2
    structure = {"masses_kg": [1e5], "stiffness_n_m": stiffness_n_m, "heights_m": HEIGHT_M, "damping_ratio": 0.05}
    return Run(Study(structure=structure | {"collapse_drift": collapse_drift})).whole_chain


@pytest.fixture(scope="module")
def far_field(reference):
    return far_field_records(reference)


@pytest.mark.parametrize(("name", "column"), [(OWN, "base"), (DUCTILE, "no_softening"), (BRITTLE, "brittle")])
def test_the_five_storey_chain_has_the_capacities_that_opensees_found(reference, far_field, name, column):
    study = five_storey_study(reference)
    found = incremental_analysis(variant_chain(Run(study).study, variants_of(study)[name]), far_field)
    rows = read_rows(reference / "buildings/chain5_collapse.csv")
    theirs_m_s2 = GRAVITY * np.array([float(row[f"collapse_psa_{column}_g"]) for row in rows])

    assert found.fragility.median_m_s2 == pytest.approx(np.exp(np.log(theirs_m_s2).mean()), rel=0.03)
    assert np.median(found.capacities_m_s2) == pytest.approx(np.median(theirs_m_s2), rel=0.03)
    assert found.fragility.dispersion == pytest.approx(np.log(theirs_m_s2).std(), abs=0.03)


@pytest.mark.parametrize(("period_s", "collapse_drift"), [(0.2, 0.01), (1.0, 0.1), (1.0, 1e-5), (4.0, 0.1)])
def test_an_elastic_oscillator_passes_a_drift_at_the_sa_that_theory_gives(period_s, collapse_drift):
    """Its drift is Sa / (ω² h) under any record. The smallest limit is passed at the first level tried."""
    steps_s = (0.02, 0.01, 0.005, 0.0039, 0.001)
    records = tuple(noise(seed, 6 + 5 * seed, dt_s, quiet_s=3 * seed) for seed, dt_s in enumerate(steps_s))
    found = incremental_analysis(oscillator(period_s, collapse_drift), records)
    sa_per_drift = (2 * np.pi / period_s) ** 2 * HEIGHT_M

    over_theory = found.capacities_m_s2 / (sa_per_drift * collapse_drift)
    assert np.all((over_theory > 0.985) & (over_theory < 1.015 + TOLERANCE))
    for curve in found.curves:
        assert curve.capacity_m_s2 <= curve.levels_m_s2[-1] * (1 + TOLERANCE)
        assert curve.peak_drifts == pytest.approx(curve.levels_m_s2 / sa_per_drift, rel=0.015)
    drifts = collapse_drift * np.array([0.1, 0.5])
    assert found.fractiles(drifts) == pytest.approx(np.tile(sa_per_drift * drifts, (3, 1)), rel=0.015)


def test_a_frame_that_never_collapses_has_no_fragility():
    found = incremental_analysis(oscillator(0.1, 0.1), (noise(1), noise(2)))
    assert (found.standing, found.fragility) == (2, None)
    assert found.curves[0].levels_m_s2[-1] == pytest.approx(HIGHEST_LEVEL_M_S2)
    assert np.isinf(found.fractiles(np.array([0.1]))).all()


@pytest.mark.parametrize("highest_m_s2", [7.0, 10.0, 20.0])
def test_the_fit_allows_for_records_that_never_collapse(highest_m_s2):
    capacities_m_s2 = 10 * np.exp(0.5 * np.random.default_rng(1).standard_normal(4000))
    fit = fitted_fragility(np.where(capacities_m_s2 > highest_m_s2, np.inf, capacities_m_s2), highest_m_s2)
    assert (fit.median_m_s2, fit.dispersion) == pytest.approx((10, 0.5), rel=0.05)


def test_one_record_gives_a_step():
    fit = fitted_fragility(np.array([10.0]), HIGHEST_LEVEL_M_S2)
    assert fit.probability(np.array([9.9, 10.1])).tolist() == [0, 1]


def test_a_curve_that_weaves_counts_the_first_level_that_reaches_a_drift():
    curve = IncrementalCurve("Weaving", 1.0, np.array([1.0, 2.0, 3.0]), np.array([0.04, 0.02, 0.06]), 4.0, 0)
    levels_m_s2 = Incremental(1.0, 0.1, (curve,), None).fractiles(np.array([0.03, 0.05, 0.1]))[1]
    assert levels_m_s2 == pytest.approx([0.75, 2.75, 4.0])


def test_simulated_records_are_taken_in_proportion_to_their_weights():
    records = Records(np.ones((4, 8), np.float32), 0.01, np.array([0.5, 0.0, 0.25, 0.25]))
    names = [record.name for record in simulated_accelerograms(records, 44)]
    assert names == ["Record 1", "Record 1", "Record 3", "Record 4"]


def test_a_record_with_no_shaking_is_refused_by_name():
    with pytest.raises(InputError, match=r"still\.txt.*cannot be scaled"):
        incremental_analysis(oscillator(1.0, 0.1), (noise(1), Accelerogram("still.txt", np.zeros(100), 0.01)))
