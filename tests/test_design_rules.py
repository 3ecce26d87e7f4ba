"""The drift rules of ASCE 7 and Eurocode 8, the site coefficients of ASCE 7-16, and a study's own spectrum."""

import re

import numpy as np
import openpyxl
import pytest

from riskdash import InputError, Study, import_file
from riskdash.analysis.code_check import code_check
from riskdash.analysis.hazard.site_hazard import site_hazard
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.code_check import code_check_page
from riskdash.charts.core.model import ViewSettings
from riskdash.presets import presets
from riskdash.risk.modal import design_level
from riskdash.study import applies
from riskdash.support.arrays import GRAVITY
from tests.helpers import sentences

TABLE = [{"period_s": 1, "sa_g": 0.4}, {"period_s": 0, "sa_g": 0.3}, {"period_s": 0.2, "sa_g": 0.8}]
# One storey of 3 m with a period of 0.4 s. Under 1 g it drifts g / omega² / h.
OMEGA = 2 * np.pi / 0.4
DRIFT_PER_G = GRAVITY / OMEGA**2 / 3


def one_storey(**code):
    return Study(structure={"masses_kg": 1e5, "stiffness_n_m": 1e5 * OMEGA**2, "heights_m": 3}, code=code)


def checked(**code):
    return code_check(Run(one_storey(**code)))


def test_a_special_moment_frames_design_drift_has_cd_over_r(bay_area):
    study = Study(structure=bay_area.structure, code={"standard": "asce7"})
    assert code_check(Run(study)).levels["frequent"].drifts.max() == pytest.approx(0.0091, abs=5e-5)
    elastic = study.with_values({"code.response_modification": 1, "code.deflection_amplification": 1})
    assert code_check(Run(elastic)).levels["frequent"].drifts.max() == pytest.approx(0.0132, abs=5e-5)


@pytest.mark.parametrize(
    ("system", "factor"),
    [
        ("steel_special_frame", 5.5 / 8),
        ("steel_special_braces", 5 / 6),
        ("concrete_bearing_wall", 1),
        ("steel_intermediate_frame", 4 / 4.5),
        ("steel_ordinary_frame", 3 / 3.5),
        ("concrete_frame_wall", 5 / 6),
    ],
)
def test_asce_drift_by_hand(system, factor):
    """On class C, Fa is 1.2 at Ss = 1.5, so SDS is 1.2 g."""
    design, mce = checked(standard="asce7_16", asce_system=system).levels.values()
    assert [design.drifts[0], mce.drifts[0]] == pytest.approx([1.2 * factor * DRIFT_PER_G, 1.8 * DRIFT_PER_G])


@pytest.mark.parametrize(("category", "limit"), [("I", 0.02), ("II", 0.02), ("III", 0.015), ("IV", 0.01)])
def test_asce_limits(category, limit):
    for standard, is_a_rule in (("asce7", False), ("asce7_16", True)):
        design, mce = (level.to_dict() for level in checked(standard=standard, risk_category=category).levels.values())
        assert (design["limit"], mce["limit"], mce["limit_is_a_rule"]) == (limit, 2 * limit, is_a_rule)


def site_coefficients(**code):
    """Read back from the MCE spectrum: its PGA is 0.4 Fa Ss, and at 4 s it is Fv S1 / 4."""
    study = one_storey(standard="asce7_16", **code)
    pga_g, long_g = design_level(study.code, study.site, "rare").spectrum(np.array([0, 4.0]), 0.05) / GRAVITY
    return pga_g / 0.4 / study.code.ss_g, 4 * long_g / study.code.s1_g


def test_the_site_coefficients_of_7_16_are_the_published_ones(reference):
    text = (reference / "design-spectra.md").read_text("utf-8").partition("Site coefficients of **ASCE 7-16**")[2]
    rows = re.findall(r"^\| ([A-E])\b[^|]*\| ([\d. ]+) \| ([\d. ]+) \|", text, re.M)
    assert len(rows) == 5
    for ground, fa_row, fv_row in rows:
        for column, fa in enumerate(fa_row.split(), 1):
            found, _ = site_coefficients(ground=ground, ss_g=0.25 * column, s1_g=0.1, vs_measured=True)
            assert found == pytest.approx(float(fa))
        for column, fv in enumerate(fv_row.split(), 1):
            _, found = site_coefficients(ground=ground, ss_g=0.75, s1_g=0.1 * column, vs_measured=True)
            assert found == pytest.approx(float(fv))


def test_7_16_between_columns_and_on_soft_ground():
    assert site_coefficients(ground="D", ss_g=0.625, s1_g=0.15) == pytest.approx((1.3, 2.3))
    assert site_coefficients(ground="B") == pytest.approx((1, 1))
    for s1_g, is_warned in ((0.19, False), (0.2, True)):
        warnings = checked(standard="asce7_16", ground="D", s1_g=s1_g).warnings
        assert any("site study" in text for text in sentences(warnings)) == is_warned
    for mapped in ({"ss_g": 1, "s1_g": 0.1}, {"ss_g": 0.5, "s1_g": 0.2}):
        with pytest.raises(InputError, match="code.ground: .*site study"):
            checked(standard="asce7_16", ground="E", **mapped)


@pytest.mark.parametrize(("parts", "limit"), [("brittle", 0.005), ("ductile", 0.0075), ("none", 0.01)])
def test_eurocode_by_hand(parts, limit):
    found = checked(standard="eurocode8", non_structural=parts, behaviour_factor=4)
    damage, collapse = found.levels.values()
    assert damage.drifts[0] == pytest.approx(0.5 * 0.2 * 1.15 * 2.5 * DRIFT_PER_G)
    assert damage.design.limit == limit and not collapse.design.is_limit_a_rule
    design_shear_n = 1e5 * GRAVITY * 0.2 * 1.15 * 2.5 / 4
    assert found.stability_ratio == pytest.approx(1e5 * GRAVITY * collapse.drifts[0] / design_shear_n)


@pytest.mark.parametrize(("factor", "words"), [(1, None), (0.1, "asks for P-delta"), (0.04, "at most 0.3")])
def test_the_stability_ratio_is_warned_of(factor, words):
    study = one_storey(standard="eurocode8").with_values({"structure.stiffness_factor": factor})
    warnings = [text for text in sentences(code_check(Run(study)).warnings) if "θ" in text]
    assert [words in text for text in sentences(warnings)] == ([True] if words else [])


@pytest.mark.parametrize(
    ("standard", "factors"), [("asce7_22", (5.5 / 8, 1.5)), ("eurocode8", (0.5, 1)), ("gb50011", (1, 0.9 / 0.16))]
)
def test_a_table_takes_the_place_of_the_spectrum(standard, factors):
    levels = checked(standard=standard, spectrum=TABLE).levels
    assert [level.drifts[0] for level in levels.values()] == pytest.approx(np.multiply(factors, 0.7 * DRIFT_PER_G))
    assert levels["rare"].design.pga_m_s2 == pytest.approx(0.3 * factors[1] * GRAVITY)
    assert not applies(one_storey(standard=standard, spectrum=TABLE), "code.ground")


def test_a_table_that_is_missing_short_or_doubled_is_named():
    with pytest.raises(InputError, match="code.spectrum: ASCE 7-22"):
        checked(standard="asce7_22")
    (page,) = code_check_page(Run(one_storey(standard="asce7_22")), ViewSettings())
    assert "as a table" in page.items[0].text
    with pytest.raises(InputError, match="code.spectrum: needs at least two"):
        checked(spectrum=TABLE[:1])
    with pytest.raises(InputError, match=r"code.spectrum\[3\].period_s"):
        one_storey(spectrum=[*TABLE, TABLE[0]])
    warnings = " ".join(
        sentences(checked(spectrum=[{"period_s": 0.1, "sa_g": 1}, {"period_s": 0.3, "sa_g": 1}]).warnings)
    )
    assert "past 0.3 s" in warnings and "starts at 0.1 s" in warnings


def test_a_spectrum_is_imported(tmp_path, cli):
    (tmp_path / "s.csv").write_text(f"T (s),Sa (m/s2)\n1,{0.4 * GRAVITY}\n0,{0.3 * GRAVITY}\n")
    book = openpyxl.Workbook()
    for row in (["Period", "Sa (g)"], [0, 0.3], [1, 0.4]):
        book.active.append(row)
    modes = book.create_sheet("Modes")  # it has periods, and is no spectrum
    for row in (["Mode", "Period (s)"], [1, 0.5]):
        modes.append(row)
    book.save(tmp_path / "s.xlsx")
    for name in ("s.csv", "s.xlsx"):
        spectrum = cli("import", "bay-area", tmp_path / name, "--json")["study"]["code"]["spectrum"]
        assert spectrum == [{"period_s": 0, "sa_g": 0.3}, {"period_s": 1, "sa_g": 0.4}]
    for text, problem in (("Period,Sa\n0,1\n", "no unit"), ("Period,Sa (g)\n0,1\n0,2\n", "line 3: has the same")):
        (tmp_path / "bad.csv").write_text(text)
        with pytest.raises(InputError, match=problem):
            import_file(Study(), tmp_path / "bad.csv")


@pytest.mark.parametrize("name", [name for name in presets() if not name.startswith("ding")])
def test_a_presets_mapped_accelerations_are_its_own_hazard(name):
    study = Study.load(name)
    on_rock = Run(study.with_values({"site.vs30_m_s": 760, "solver.samples": 64}))
    hazard_g = site_hazard(on_rock, (0.2, 1)).uniform_hazard_g(2475, of_records=False)
    assert study.code.standard.startswith("asce7")
    assert [study.code.ss_g, study.code.s1_g] == pytest.approx(hazard_g, abs=0.005)
