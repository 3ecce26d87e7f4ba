"""Damage states, built from menus."""

import random

import pytest

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.tabs import RISK, TABS
from riskdash.display.units import US
from riskdash.risk.damage import parse
from riskdash.ui.runtime.scheduler import Worker
from riskdash.ui.tabs.damage_editor import clauses_of
from tests.test_live_study import opened


class Editor:
    def __init__(self, study):
        self.live, self.page = opened(study)
        self.page.session.select(TABS["Risk"])
        self.view = self.page.shell.tabs[RISK].damage_editor

    def widget(self, name, clause=None):
        holder = self.view.panel if clause is None else self.view.menus[clause].panel
        return holder.select(lambda part: name in part.css_classes)[0]

    def set(self, name, value, clause=None):
        self.widget(name, clause).value = value
        self.page.deliver()
        return self.live.damage[self.view.chosen].when


@pytest.fixture(autouse=True)
def no_computing(monkeypatch):
    monkeypatch.setattr(Worker, "submit", lambda *_: None)


def test_the_menus_write_the_text_form(bay_area):
    editor = Editor(bay_area)
    editor.set("state", 1)
    assert editor.set("place", "Storey 2", 0) == "midr[2] > 0.02"
    assert editor.set("limit", "1.5", 0) == "midr[2] > 1.5%"
    assert editor.set("joint", "and") == "midr[2] > 1.5% and pfa > 0.5 g"
    assert editor.set("sense", "below", 1) == "midr[2] > 1.5% and pfa < 0.5 g"
    assert editor.set("demand", "Residual drift", 0) == "residual > 1.5% and pfa < 0.5 g"
    assert editor.widget("text-form").value == "residual > 1.5% and pfa < 0.5 g"
    assert editor.view.table.sheet.rows[1][1] == "Residual drift > 1.5% and Floor acceleration < 0.5 g"
    assert editor.set("joint", "only") == "residual > 1.5%"
    assert editor.live.damage[0].when == bay_area.damage[0].when


@pytest.mark.parametrize("typed", ["", "-1", "nan", "1 or pfa > 2"])
def test_a_bad_limit_is_refused(bay_area, typed):
    editor = Editor(bay_area)
    assert editor.set("limit", typed, 0) == bay_area.damage[0].when
    assert "Limit: must be a number" in editor.page.banners()


def test_the_text_takes_what_the_menus_cannot_show(bay_area):
    editor = Editor(bay_area)
    text = "(midr > 1% or pfa[4] >= 0.5 g) and midr[1] < 0.03"
    assert editor.set("text-form", text) == text and clauses_of(text, Run(bay_area).whole_chain.demands) is None
    editor.set("text-form", "pfa[3] > 4.903325")
    shown = [editor.widget(name, 0).value for name in ("demand", "place", "sense", "limit")]
    assert shown == ["Floor acceleration", "Floor 3", "above", "0.5"]


def test_a_displacement_is_typed_in_inches_at_a_depth_in_feet():
    editor = Editor(Study.load("wang2025-soil-column"))
    editor.page.session.show_in(US)
    editor.set("demand", "Displacement", 0)
    editor.set("place", "3.281 ft down", 0)
    assert editor.set("limit", "2", 0) == "displacement[9] > 0.0508"


def test_a_condition_that_is_written_again_keeps_its_exact_limits(bay_area):
    rng = random.Random(1)
    demands = Run(bay_area).whole_chain.demands
    for _ in range(500):
        limits = [f"{10 ** rng.uniform(-9, 3):.{rng.randint(1, 17)}g}" for _ in range(2)]
        when = f"midr[2] > {limits[0]}{rng.choice(['', '%'])} {rng.choice(['and', 'or'])} pfa < {limits[1]} g"
        assert parse(clauses_of(when, demands).text()) == parse(when)
