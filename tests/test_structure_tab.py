"""The Structure tab's modes and curves, against closed forms."""

import numpy as np
import pytest

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.structure_parts import loops_of, parts_of
from riskdash.charts.core.model import Chart, ViewSettings
from riskdash.charts.structure.view import structure
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG
from riskdash.structures.laws import LAWS

BACKBONE = slice(0, STEPS_PER_LEG + 1)
UNLOADING = slice(STEPS_PER_LEG, 2 * STEPS_PER_LEG + 1)
STIFFNESS_KN_M = np.array([[2e5], [1e5]])
HEIGHTS_M = np.array([[4.0], [3.0]])


def frame_loops(**law):
    frame = {"masses_kg": [1e5, 1e5], "stiffness_n_m": [2e8, 1e8], "heights_m": [4, 3]}
    (part,) = parts_of(Run(Study(structure=frame | law)))
    loops = loops_of(part, 0.04)
    return loops.deformation * HEIGHTS_M, loops.force


def assert_close(force, exact):
    assert np.all(np.abs(force - exact).max(axis=1) < 0.005 * np.abs(exact).max(axis=1))


@pytest.mark.parametrize("cr", [0.01, 17.6, 1e3, 1e5])
def test_armstrong_frederick_follows_its_exponentials(cr):
    drift, force = frame_loops(material="armstrong_frederick", cr=cr)
    strength = STIFFNESS_KN_M / cr
    assert_close(force[:, BACKBONE], -strength * np.expm1(-cr * drift[:, BACKBONE]))
    peak = -strength * np.expm1(-cr * 0.04 * HEIGHTS_M)
    travelled = 0.04 * HEIGHTS_M - drift[:, UNLOADING]
    assert_close(force[:, UNLOADING], -strength + (peak + strength) * np.exp(-cr * travelled))


@pytest.mark.parametrize("yield_drift", [1e-5, 0.005, 1])
def test_bilinear_and_bouc_wen_follow_their_backbones(yield_drift):
    yield_m = yield_drift * HEIGHTS_M
    for material, curve in (("bilinear", lambda x: np.minimum(x, 1)), ("bouc_wen", np.tanh)):
        drift, force = frame_loops(material=material, yield_drift=yield_drift, hardening=0.02, bouc_wen_exponent=2)
        x = drift[:, BACKBONE]
        assert_close(force[:, BACKBONE], STIFFNESS_KN_M * (0.02 * x + 0.98 * yield_m * curve(x / yield_m)))


@pytest.mark.parametrize("base", ["rigid", "compliant"])
@pytest.mark.parametrize("kind", ["soil", "frame"])
def test_each_layer_has_its_own_stress_strain_curve(kind, base):
    layers = [
        {"thickness_m": 0.3, "shear_modulus_mpa": 20, "strength_kpa": 30},
        {"thickness_m": 12, "shear_modulus_mpa": 90, "strength_kpa": 200},
    ]
    column = {"layers": layers, "material": "armstrong_frederick", "base": base}
    soil = parts_of(Run(Study(structure={"kind": "soil"} | column if kind == "soil" else {"soil": column})))[-1]
    loops = loops_of(soil, 0.01)
    strength = np.array([[30], [200]])
    exact = -strength * np.expm1(-np.array([[20e3], [90e3]]) / strength * loops.deformation[:, BACKBONE])
    assert_close(loops.force[:, BACKBONE], exact)


@pytest.mark.parametrize("storeys", [1, 2, 7, 100])
def test_the_modes_of_a_uniform_frame_are_sines(storeys):
    (part,) = parts_of(Run(Study(structure={"masses_kg": [1e5] * storeys})))
    for mode in range(min(storeys, 3)):
        sine = np.sin((2 * mode + 1) * np.pi * np.arange(storeys + 1) / (2 * storeys + 1))
        assert part.shape(mode) == pytest.approx(sine / np.abs(sine).max() * np.sign(sine[-1]), abs=1e-8)
        assert part.mass_shares[mode] == pytest.approx(sine.sum() ** 2 / (sine @ sine) / storeys)


def test_a_uniform_soil_has_the_participating_mass_of_a_shear_beam():
    (part,) = parts_of(Run(Study(structure={"kind": "soil", "layers": [{"thickness_m": 80, "vs_m_s": 150}]})))
    assert part.mass_shares[:2] == pytest.approx(8 / (np.pi * np.array([1, 3])) ** 2, rel=0.01)


@pytest.mark.parametrize("storeys", [1, 100])
@pytest.mark.parametrize("law", [name for name in LAWS if LAWS[name].suits_storeys])
def test_every_law_is_drawn_for_any_height_with_a_short_legend(law, storeys):
    frame = {"masses_kg": [1e5] * storeys, "stiffness_n_m": np.linspace(9e9, 1e9, storeys), "material": law}
    soil = {"layers": [{"thickness_m": 10, "vs_m_s": 200}]}
    (page,) = structure(Run(Study(structure=frame | {"soil": soil})), ViewSettings({"storey": f"Storey {storeys}"}))
    charts = {item.key: item for item in page.items if isinstance(item, Chart)}
    assert len({item.key for item in page.items}) == len(page.items) and not any(c.is_empty for c in charts.values())
    assert len(charts["backbones"].series) == storeys and charts["cycle"].title == f"Storey {storeys}"
    assert sum(series.legend for series in charts["backbones"].series) <= 2
