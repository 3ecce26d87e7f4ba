import panel as pn
import param
import pytest

from riskdash import InputError, Study
from riskdash.inputs import Branches, Choice, Flag, Number, specs_of, walk
from riskdash.presets import presets

BRANCHES = {"values": [0.02, 0.04], "weights": [0.5, 0.5]}


def sections_of(study):
    return list(dict.fromkeys([study, *(owner for _, owner, _ in walk(study))]))


def rendered_widgets(section):
    pane = pn.Param(section)
    pane.get_root()
    return {widget.label: widget for widget in pane.layout.select(pn.widgets.Widget)}


@pytest.mark.slow
@pytest.mark.parametrize("name", presets())
def test_panel_renders_every_section_and_changes_nothing(name):
    study = Study.load(name)
    before = study.to_dict()
    for section in sections_of(study):
        labels = rendered_widgets(section)
        for key, spec in specs_of(section).items():
            if isinstance(spec.value_rule, Number | Choice | Flag):
                assert spec.heading in labels, key
    assert study.to_dict() == before


@pytest.mark.parametrize("name", presets())
def test_each_input_is_a_typed_param_that_describes_itself(name):
    for path, owner, key in walk(Study.load(name)):
        declared = type(owner).param[key]
        rule = specs_of(owner)[key].value_rule
        assert declared.label and declared.doc, path
        if isinstance(rule, Number):
            assert isinstance(declared, param.Number) and isinstance(declared, param.Integer) == rule.whole, path
            low, high = declared.bounds
            soft_low, soft_high = declared.softbounds or declared.bounds
            assert low <= soft_low < soft_high <= high, path
            assert declared.unit in declared.label, path
            for outside in (low - 1, 2 * high + 1):
                with pytest.raises(InputError, match=key):
                    setattr(owner, key, outside)
        elif isinstance(rule, Choice):
            assert isinstance(declared, param.Selector) and declared.default in declared.objects, path
        elif isinstance(rule, Flag):
            assert isinstance(declared, param.Boolean), path


def test_kappa_states_its_span_and_unit():
    kappa = Study().motion.param.kappa0_s
    assert (kappa.bounds, kappa.softbounds, kappa.step) == ((0, 0.3), (0.002, 0.08), 0.001)
    assert (kappa.label, kappa.unit) == ("kappa0 (s)", "s")


def test_sliders_and_menus_are_linked_both_ways():
    motion = Study().motion
    widgets = rendered_widgets(motion)
    slider, menu = widgets["kappa0 (s)"], widgets["Motion model"]
    assert isinstance(slider, pn.widgets.FloatSlider) and (slider.start, slider.end) == (0.002, 0.08)
    assert isinstance(menu, pn.widgets.Select) and "ba18" in menu.values
    slider.value = 0.05
    menu.value = "ba18"
    assert (motion.kappa0_s, motion.model) == (0.05, "ba18")
    motion.kappa0_s = 0.01
    motion.model = "stochastic"
    assert (slider.value, menu.value) == (0.01, "stochastic")


def test_widgets_outlast_a_value_that_becomes_branches(caplog):
    motion = Study().motion
    widgets = rendered_widgets(motion)
    heard = []
    motion.param.watch(lambda event: heard.append(event.new), "kappa0_s")
    motion.kappa0_s = BRANCHES
    motion.model = {"values": ["ba18", "stochastic"], "weights": [0.5, 0.5]}
    assert heard == [Branches((0.02, 0.04), (0.5, 0.5))] and isinstance(motion.model, Branches)
    assert "kappa0_s now holds branches" in caplog.text
    motion.kappa0_s = 0.06
    assert widgets["kappa0 (s)"].value == 0.06


def test_every_way_of_reading_and_watching_gives_the_branches():
    motion = Study().motion
    heard = []
    motion.param.watch_values(lambda kappa0_s: heard.append(kappa0_s), "kappa0_s")
    motion.kappa0_s = BRANCHES
    assert motion.param.values()["kappa0_s"] == motion.kappa0_s == heard[0] == Branches((0.02, 0.04), (0.5, 0.5))
    motion.kappa0_s = 0.025  # which the param still held
    assert heard[1:] == [0.025] and isinstance(motion.param["kappa0_s"], param.Number)


def test_a_failing_watcher_still_reaches_the_script():
    motion = Study().motion
    motion.param.watch(lambda event: 1 / 0, "kappa0_s")
    for value in (0.05, BRANCHES):
        with pytest.raises(ZeroDivisionError):
            motion.kappa0_s = value


def test_a_watcher_never_sees_two_rivals_set():
    structure = Study(structure={"damping_ratio": 0.05}).structure
    seen = []
    structure.param.watch(lambda *_: seen.append(structure.to_dict()), ["damping_ratio", "rayleigh"])
    structure.rayleigh = [0.1, 0.01]
    assert [("damping_ratio" in keys, "rayleigh" in keys) for keys in seen] == [(False, True)]
