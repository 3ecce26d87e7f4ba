"""What is shown and typed follows the units. The study never does."""

import random

import panel as pn
import pytest

from riskdash import Study
from riskdash.charts.tabs import TABS
from riskdash.display.inputs import all_specs
from riskdash.display.units import SI, US
from riskdash.files.notation import notation_at
from riskdash.inputs import Branches, Numbers, Uncertain
from riskdash.presets import presets
from riskdash.study import applies
from riskdash.ui.editors import sheets
from riskdash.ui.runtime.scheduler import Worker
from riskdash.ui.widgets.controls import control_for
from tests.test_live_study import opened

NUMERIC = {path: spec for path, spec in all_specs() if spec.number_rule}
# From the units' legal definitions, in the stored unit.
FOOT = 0.3048
POUND_FORCE = 4.4482216152605


@pytest.fixture
def no_computing(monkeypatch):
    monkeypatch.setattr(Worker, "submit", lambda *_: None)


def random_number(rule, rng):
    """Anywhere within the bounds, at any order of magnitude, with all seventeen figures."""
    value = rule.low + (rule.high - rule.low) * rng.uniform(0.01, 1) * 10 ** -rng.choice([0, 0, 1, 3, 6])
    return rule.clean(round(value) if rule.whole else value)


@pytest.mark.parametrize(
    ("path", "units", "typed", "stored"),
    [
        ("structure.masses_kg", SI, "45.4", [45_400]),
        ("structure.masses_kg", US, "100", [45_359.237]),
        ("structure.stiffness_n_m", SI, "29.4, 3", [29.4e6, 3e6]),
        ("structure.stiffness_n_m", US, "168", [168e3 * POUND_FORCE / 0.0254]),
        ("structure.heights_m", US, "12", [12 * FOOT]),
        ("structure.damping_ratio", US, "7", 0.07),
        ("structure.yield_drift", SI, "0.4%", [0.004]),
        ("structure.stiffness_field.cov", SI, "15 %", 0.15),
        ("structure.stiffness_field.correlation_length", US, "3", 3),
        ("structure.soil.stiffness_field.correlation_length", US, "3", 3 * FOOT),
        ("structure.cr", US, "0.5", 0.5 / 0.0254),
        ("structure.soil.cr", US, "300", 300),
        ("structure.layers[0].unit_weight_kn_m3", US, "120", 0.120 * POUND_FORCE / FOOT**3),
        ("structure.layers[0].strength_kpa", US, "2000", 2 * POUND_FORCE / FOOT**2),
        ("structure.layers[0].shear_modulus_mpa", US, "10", 0.01 * POUND_FORCE / 0.0254**2),
        ("site.vs30_m_s", US, "2500", 762),
        ("motion.pga_m_s2", SI, "0.2", 1.96133),
        ("motion.stress_drop_mpa", US, "5", 5),
        ("damage[0].loss_ratio", SI, "10", 0.1),
    ],
)
def test_a_typed_number_is_in_the_unit_shown(path, units, typed, stored):
    assert notation_at(Study(), path, units).value(typed, None) == pytest.approx(stored, rel=1e-11)


@pytest.mark.parametrize("units", [SI, US])
@pytest.mark.parametrize("preset", ["bay-area", "wang2025-soil-column"])
def test_text_that_was_not_touched_keeps_its_stored_value(preset, units):
    rng = random.Random(1)
    study = Study.load(preset)
    for path, spec in NUMERIC.items():
        notation = notation_at(study, path, units)
        rule = spec.number_rule
        for _ in range(20):
            numbers = [random_number(rule, rng) for _ in range(4)]
            numbers[3] = numbers[0] if rule.whole else numbers[0] - abs(numbers[0]) * 1e-11  # looks the same
            texts = [notation.text(number) for number in numbers]
            assert float(texts[0]) * notation.unit.size == pytest.approx(numbers[0], rel=5.1e-3), path
            edited = rng.randrange(4)
            new = pytest.approx(1.2345 * notation.unit.size, rel=1e-11)
            if isinstance(spec.rule, Numbers):
                for inserted, removed in ((["1.2345"], 1), (["1.2345"], 0), ([], 1)):
                    if not inserted and texts[edited] in texts[max(edited - 1, 0) : edited] + texts[edited + 1 :][:1]:
                        continue  # the text does not tell which of two like neighbours went
                    typed = ", ".join(texts[:edited] + inserted + texts[edited + removed :])
                    wanted = numbers[:edited] + [new for _ in inserted] + numbers[edited + removed :]
                    assert notation.value(typed, tuple(numbers)) == wanted, path
                continue
            assert notation.value(f" {texts[0]} ", numbers[0]) == numbers[0], path
            assert notation.text(notation.value("1.2345", numbers[0])) == "1.2345", path
            if isinstance(spec.rule, Uncertain):
                branches = Branches(tuple(numbers), (1 / 3, 1 / 3, 1 / 7, 4 / 21))
                parts = notation.text(branches).split(", ")
                parts[edited] = parts[edited].replace(texts[edited], "1.2345", 1)
                wanted = [*numbers[:edited], new, *numbers[edited + 1 :]]
                found = notation.value(", ".join(parts), branches)
                assert found == {"values": wanted, "weights": list(branches.weights)}, path


def awkward(study, rng):
    """The study with every number that it sets moved off its round value, and with soil under a frame."""
    layers_path = "structure.soil.layers" if study.structure.kind == "frame" else "structure.layers"
    layers = [{"thickness_m": rng.uniform(2, 4), "vs_m_s": rng.uniform(200, 300)} for _ in range(3)]
    study = study.with_values({layers_path: layers})
    changes = {"site.vs30_m_s": rng.uniform(300, 700), "structure.damping_ratio": rng.uniform(0.02, 0.06)}
    changes["structure.masses_kg"] = [mass * rng.uniform(0.999, 1.001) for mass in study.structure.masses_kg]
    return study.with_values(changes)


@pytest.mark.slow
@pytest.mark.parametrize("preset", presets())
def test_switching_units_writes_nothing_back(preset, no_computing):
    study = awkward(Study.load(preset), random.Random(2))
    live, page = opened(study)
    session = page.session
    for card in page.shell.sidebar.cards:
        card.unfolded = True
    for tab in ("Sources", "Structure", "Risk", "Code check", "Data"):
        session.select(TABS[tab])
        for units in (US, SI):
            session.show_in(units)
            page.deliver()
            for box in page.shell.panel.select(pn.widgets.TextInput):
                box.value = box.value_input  # as Enter does
            page.deliver()
            for path, control in page.controls().items():
                assert control.notation == notation_at(study, path, units) and applies(study, path)
    assert live.to_dict() == study.to_dict() and not session.edits.history and not session.error


@pytest.mark.parametrize("units", [SI, US])
def test_editing_one_cell_changes_one_number(bay_area, units):
    study = awkward(bay_area.with_values({"structure.material": "bilinear"}), random.Random(3))
    masses = study.structure.masses_kg
    edited = study.with_values(sheets.storeys(study, units).edit(1, 1, "50")).structure
    assert edited.masses_kg == (masses[0], 50_000 if units is SI else 22_679.6185, *masses[2:])
    assert edited.stiffness_n_m == study.structure.stiffness_n_m
    for make_sheet in (sheets.storeys, sheets.layers):
        sheet = make_sheet(study, units)
        for row, cells in enumerate(sheet.rows):
            for column in set(range(len(cells))) - set(sheet.fixed):
                again = study.with_values(sheet.edit(row, column, cells[column]))
                assert again.structure.soil.to_dict() == study.structure.soil.to_dict()
                assert again.structure.masses_kg == masses
                assert set(again.structure.stiffness_n_m) == set(study.structure.stiffness_n_m)


@pytest.mark.parametrize("typed", ["", "1, 2", "heavy"])
def test_a_cell_that_is_not_one_number_is_refused(bay_area, no_computing, typed):
    _, page = opened(bay_area)
    assert not page.session.edits.change(sheets.storeys(bay_area).edit(1, 1, typed))
    assert "Floor masses, storey 2: must be a number" in page.banners()


def test_a_slider_stops_at_round_numbers_of_the_unit_shown(small, no_computing):
    live, page = opened(small.with_values({"site.vs30_m_s": 620}))
    page.session.show_in(US)
    slider = page.widget("site.vs30_m_s", pn.widgets.FloatSlider)
    assert (slider.start, slider.value, slider.end, live.site.vs30_m_s) == (600, 2000, 4900, 620)
    slider.value = 2500
    page.deliver()
    assert live.site.vs30_m_s == 762 and page.widget("site.vs30_m_s").value == "2500"


def test_a_models_branches_are_weighted_by_their_titles(small, no_computing):
    live, page = opened(small)
    page.widget("motion.model", pn.widgets.Select).value = "Weighted branches"
    page.deliver()
    boxes = {box.label: box for box in page.controls()["motion.model"].panel.select(pn.widgets.TextInput)}
    boxes["Stochastic method"].value = "0.3"
    page.deliver()
    assert live.motion.model == Branches(("bora2019", "stochastic"), (0.7, 0.3))
    assert boxes["Bora et al. (2019)"].value == "0.7"
    boxes["Bora et al. (2019)"].value = ""
    page.deliver()
    assert live.motion.model == Branches(("stochastic",), (1,))


def test_every_input_outside_a_table_has_a_control(bay_area, no_computing):
    _, page = opened(bay_area)
    for path, spec in all_specs():
        if "[" not in path and not hasattr(spec.rule, "section"):
            control = control_for(page.session, path)
            control.follow_study()
            assert all("_" not in title for menu in control.panel.select(pn.widgets.Select) for title in menu.options)


def test_one_button_takes_the_calibrated_model(small):
    live, page = opened(small.with_values({"motion.stress_drop_mpa": 40}))
    page.settle()
    assert "set Motion model to Calibrated" in page.banners() and page.shell.suggested_fix.panel.visible
    page.shell.suggested_fix.panel.clicks += 1
    page.settle()
    assert live.motion.model == "calibrated" and not page.shell.suggested_fix.panel.visible
