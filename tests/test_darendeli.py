"""The soil law that follows curves: in cycles, and in columns against OpenSees, pystrata, DEEPSOIL and records."""

import numpy as np
import pandas as pd
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import respond
from riskdash.analysis.sensitivity.sobol import peak_indices
from riskdash.solvers.cyclic_loading import measured_curves, one_cycle
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.support.arrays import GRAVITY, LANES
from tests.helpers import simulated_record
from tests.soil_cases import (
    CLAY,
    column,
    downhole_ratios,
    kobe_g,
    opensees_surface_g,
    pystrata_surface_g,
    rayleigh_for,
    spectrum_g,
    surface_g,
)

STRAINS = np.geomspace(1e-6, 1e-2, 17)
LAYERED = CLAY | {
    "layers": [
        {"thickness_m": 4, "vs_m_s": 160, "unit_weight_kn_m3": 17, "plasticity_index": 40},
        {"thickness_m": 8, "vs_m_s": 320, "unit_weight_kn_m3": 20, "plasticity_index": 0},
    ],
    "water_table_m": 6,
}


def one_element(mean_kpa=100, keys=None, **layer):
    """A dry layer with this mean effective stress at its middle."""
    layers = [{"thickness_m": mean_kpa / 10, "unit_weight_kn_m3": 20, "vs_m_s": 200} | layer]
    structure = {"kind": "soil", "material": "darendeli", "element_size_m": 100, "k0": 1, "layers": layers}
    return Run(Study(structure=structure | (keys or {}))).structure.soil_chain(760)


def own_curves(modulus_ratios, damping_ratios, strains=(1e-6, 1e-2)):
    return {"curve_strains": strains, "curve_modulus_ratios": modulus_ratios, "curve_damping_ratios": damping_ratios}


def test_in_cycles_it_gives_pystratas_curves_for_the_seven_soils(reference):
    table = pd.read_csv(reference / "soil/darendeli_curves.csv").query("strain < 0.0101")
    soils = table.groupby(["plasticity_index", "ocr", "mean_effective_kpa"])
    assert len(soils) == 7
    for (plasticity, ocr, mean_kpa), rows in soils:
        chain = one_element(mean_kpa, plasticity_index=plasticity, ocr=ocr)
        modulus, damping = measured_curves(chain, rows.strain.to_numpy())
        assert modulus[:, 0] == pytest.approx(rows.g_over_gmax, rel=0.03)
        assert damping[:, 0] == pytest.approx(rows.damping, abs=0.015)


@pytest.mark.parametrize("plasticity", [0, 30, 200])
@pytest.mark.parametrize(("mean_kpa", "ocr"), [(3, 1), (60, 20), (900, 2)])
def test_so_it_does_for_any_other_soil(plasticity, mean_kpa, ocr):
    from pystrata.site import DarendeliSoilType

    soil = DarendeliSoilType(20, plasticity, ocr, mean_kpa, strains=STRAINS)
    modulus, damping = measured_curves(one_element(mean_kpa, plasticity_index=plasticity, ocr=ocr), STRAINS)
    # Heavy small-strain damping relaxes some of the stress at the loop's tips, as docs/soil.md says.
    assert modulus[:, 0] == pytest.approx(soil.mod_reduc.values, rel=0.03 if soil.damping.values[0] < 0.05 else 0.05)
    assert damping[:, 0] == pytest.approx(soil.damping.values, abs=0.015)


def test_it_follows_a_table_and_by_masings_rule_has_a_hyperbolas_damping():
    x = STRAINS / 5e-4
    masing = 4 / np.pi * (1 + 1 / x) * (1 - np.log1p(x) / x) - 2 / np.pi
    curves = own_curves(1 / (1 + x), 0.02 + 0.4 * masing, STRAINS)
    modulus, damping = measured_curves(one_element(**curves), STRAINS)
    assert modulus[:, 0] == pytest.approx(1 / (1 + x), rel=0.03)
    assert damping[:, 0] == pytest.approx(0.02 + 0.4 * masing, abs=0.01)
    _, damping = measured_curves(one_element(keys={"masing": True, "damping_ratio": 0}, **curves), STRAINS)
    assert damping[:, 0] == pytest.approx(masing, abs=0.01)


@pytest.mark.parametrize("ratio", [0.005, 0.02, 0.08])
def test_small_strain_damping_is_level_over_frequency(ratio):
    chain = one_element(**own_curves([1, 1], [ratio, ratio]))
    for frequency_hz in (0.3, 1, 3, 10, 30):
        _, damping = measured_curves(chain, np.array([1e-5]), frequency_hz)
        assert damping[0, 0] == pytest.approx(ratio, rel=0.1)


@pytest.mark.parametrize("strength_kpa", [5, 60, 150])
def test_the_stress_rises_to_the_strength_and_never_passes_it(strength_kpa):
    cycle = one_cycle(one_element(plasticity_index=20, strength_kpa=strength_kpa), np.array([0.1 * 10]))
    assert 0.85 * strength_kpa < np.abs(cycle.force_n).max() / 1e3 < 1.02 * strength_kpa


def test_a_factor_on_the_curves_scales_the_whole_response():
    """Strains and stresses both scale, so a record that is as much stronger gives as much more of everything."""
    chain = column(**LAYERED)
    ground, dt_s = simulated_record(2.0)
    factors = np.resize([1, 2], LANES)
    materials = Materials.nominal(chain)
    materials.factors["reference strain"][:] = factors
    response = integrate(chain, ground[:, None] * factors, dt_s, materials)
    plain, scaled = response.demand(chain.demand("strain"))[:2]
    assert scaled == pytest.approx(2 * plain, rel=1e-4) and plain.max() > 5e-4


@pytest.mark.parametrize("pga_g", [0.05, 0.3])
def test_the_clay_column_against_its_three_peers(reference, pga_g):
    table = pd.read_csv(reference / "soil/clay30_spectra.csv").query(f"pga_in_g == {pga_g} and period_s >= 0.1")
    ground_g, dt_s = kobe_g(reference, pga_g)
    ours = spectrum_g(surface_g(column(**CLAY), ground_g, dt_s), dt_s, table.period_s)
    peers = table[["pystrata_eql", "opensees_iwan", "pyseismosoil"]]
    assert np.all(ours > 0.85 * peers.min(axis=1)) and np.all(ours < 1.15 * peers.max(axis=1))
    if pga_g == 0.05:
        assert ours == pytest.approx(table.pystrata_eql, rel=0.1)

    # Below 0.2 s the spectrum depends on how many springs make the backbone, in OpenSees too. See docs/soil.md.
    table = table.query("period_s >= 0.2")
    masing = column(**CLAY, masing=True, rayleigh=rayleigh_for(0.011, 2.08, 10.4))
    assert spectrum_g(surface_g(masing, ground_g, dt_s), dt_s, table.period_s) == pytest.approx(
        table.opensees_iwan, rel=0.05
    )


def test_a_layered_column_against_opensees_and_pystrata(opensees):
    periods_s = [0.2, 0.3, 0.5, 1, 2]
    ground, dt_s = simulated_record(1.0)
    keys = LAYERED | {"masing": True, "rayleigh": rayleigh_for(0.015, 4, 15)}
    strong_g = 0.3 * ground
    ours, theirs = surface_g(column(**keys), strong_g, dt_s), opensees_surface_g(keys, strong_g, dt_s, springs=41)
    assert spectrum_g(ours, dt_s, periods_s) == pytest.approx(spectrum_g(theirs, dt_s, periods_s), rel=0.05)
    weak_g = 0.02 * ground
    ours = spectrum_g(surface_g(column(**LAYERED), weak_g, dt_s), dt_s, periods_s)
    assert ours == pytest.approx(pystrata_surface_g(LAYERED, weak_g, dt_s, periods_s), rel=0.1)


@pytest.mark.parametrize(("case", "damping"), [("linear", 0), ("eql", 0.05)])
def test_the_linear_case_is_deepsoils(reference, case, damping):
    outcrop_g = pd.read_csv(reference / "soil/deepsoil_motions.csv").outcrop_g.to_numpy()
    table = pd.read_csv(reference / "soil/deepsoil_spectra.csv")
    layer = {"thickness_m": 20, "vs_m_s": 500, "unit_weight_kn_m3": 20} | own_curves([1, 1], [damping, damping])
    chain = column(**CLAY | {"layers": [layer], "base_unit_weight_kn_m3": 25})
    ours = spectrum_g(surface_g(chain, outcrop_g, 0.005), 0.005, table.period_s)
    assert ours == pytest.approx(table[f"{case}_psa_g"], rel=0.02)


@pytest.mark.slow
def test_the_downhole_peaks_are_within_a_factor_of_two_on_the_whole(reference):
    ours, _, is_strong = downhole_ratios(reference)
    for rows in (is_strong, ~is_strong):
        assert rows.sum() == 12 and np.all(np.abs(np.log(ours[rows, :2]).mean(axis=0)) < np.log(2))


@pytest.mark.parametrize("method", ["monte_carlo", "pdem", "auto"])
@pytest.mark.parametrize("under_a_frame", [False, True])
def test_it_runs_alone_and_under_a_frame_with_uncertain_curves(small, method, under_a_frame):
    soil = LAYERED | {"stiffness_field": {"cov": 0.2}, "curve_field": {"cov": 0.4}}
    structure = {"soil": soil} if under_a_frame else soil | {"kind": "soil"}
    damage = [{"name": "Felt", "when": "pga > 0.15 g"}]
    keys = {
        "structure": structure,
        "damage": damage,
        "solver.method": method,
        "solver.samples": 128,
        "motion.count": 64,
    }
    study = small.with_values(keys)
    result = analyze(study)
    assert 0.05 < result.risk[0].annual_rate / result.total_rate < 0.95 and result.solver != "galerkin"
    if method == "monte_carlo":
        groups = peak_indices(Run(study), "pga").groups
        assert 0 < groups["material"].total.value < groups["motion"].total.value


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        ({}, r"structure.layers\[0\].plasticity_index: is missing"),
        (
            {"plasticity_index": 0, "unit_weight_kn_m3": 8},
            r"layers\[0\].unit_weight_kn_m3: leaves an effective stress of -",
        ),
        (own_curves([0.5, 0.9], [0.01, 0.1]), r"layers\[0\].curve_modulus_ratios: rises with strain"),
        (own_curves([1, 0.5], [0.01, 0.1], [1e-3, 1e-4]), "curve_strains: must rise"),
        (own_curves([1, 0.5, 0.2], [0.01, 0.1]), "curve_modulus_ratios: has 3 values"),
        ({"curve_strains": [1e-6, 1e-2]}, "curve_modulus_ratios: is missing"),
    ],
)
def test_impossible_soil_is_refused_by_name(layer, message):
    with pytest.raises(InputError, match=message):
        column(material="darendeli", water_table_m=0, layers=[{"thickness_m": 10, "vs_m_s": 200} | layer])


def test_it_is_not_for_storeys_or_galerkin_and_strains_past_its_curves_are_warned_of(small):
    with pytest.raises(InputError, match="structure.material: .* is for soil"):
        Study(structure={"material": "darendeli"})
    with pytest.raises(InputError, match="structure"):
        Run(small.with_values({"structure": {"soil": LAYERED}})).check()
    short = {"thickness_m": 20, "vs_m_s": 150} | own_curves([1, 0.8], [0.01, 0.04], [1e-6, 1e-4])
    ground, dt_s = simulated_record(0.2 * GRAVITY)
    (warning,) = respond(column(material="darendeli", layers=[short]), ground, dt_s).warnings
    assert "holds to about 0.010%" in str(warning) and "past its curves" in str(warning)
    structure = {"soil": {"material": "darendeli", "layers": [short]}}
    result = analyze(small.with_values({"structure": structure, "solver.method": "monte_carlo", "solver.samples": 64}))
    assert any("past its curves" in text for text in result.warnings)
