"""`riskdash.plot`: the page's charts as HoloViews objects that follow a study."""

import gc
import warnings

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh import models

from riskdash import InputError, Study, analyze, plot
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.model import LINE_WIDTHS, Animation, Chart, ViewSettings
from riskdash.charts.tabs import TABS
from riskdash.display.units import SI
from riskdash.notebook.elements import key_of, overlay_of
from tests.test_docs import ROOT, code_cells
from tests.test_live_study import opened

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the studies' own warnings


def drawn_curves(root):
    """The x and y of each line that a browser would be sent, by its label in the legend."""
    curves = {}
    for item in root.select({"type": models.LegendItem}):
        for renderer in item.renderers:
            if isinstance(renderer.glyph, models.Line) and renderer.visible:
                data = renderer.data_source.data
                curves[item.label.value] = np.array([data[renderer.glyph.x], data[renderer.glyph.y]])
    return curves


def assert_is_the_drift_hazard(curve, study):
    """Against `analyze`, which does not go through the charts."""
    hazard = analyze(study).hazard["midr"]
    percent, rates = curve
    assert len(rates) > 20
    assert rates == pytest.approx([hazard.rate_at(level / 100 * (1 - 1e-12)) for level in percent], rel=1e-6)


def titles(root):
    return [figure.title.text for figure in root.select({"type": models.Plot})]


def storeys_figure(root):
    (figure,) = (one for one in root.select({"type": models.Plot}) if one.title.text == "Hazard by storey")
    return figure


def test_the_shipped_notebooks_curve_moves_with_the_stress_drop(monkeypatch):
    monkeypatch.setattr(pn.config, "throttled", False)
    names = {}
    for cell in code_cells(ROOT / "docs/notebooks/small-dashboard.ipynb"):
        exec("".join(cell["source"]), names)
    root = names["dashboard"].get_root()
    assert len(titles(root)) == 2
    (slider,) = names["slider"].layout.select(pn.widgets.FloatSlider)
    assert slider.value == 10

    rates = []
    for stress_drop_mpa in (2, 14):
        slider.param.update(value=stress_drop_mpa)
        with pn.util.edit_readonly(slider):
            slider.value_throttled = stress_drop_mpa  # it is let go
        curves = drawn_curves(root)
        expected = Study.load("bay-area").with_values({"motion.stress_drop_mpa": stress_drop_mpa})
        assert_is_the_drift_hazard(curves["Edited"], expected)
        assert_is_the_drift_hazard(curves["Pinned"], Study.load("bay-area"))
        rates.append(np.interp(0.5, *curves["Edited"]))
    assert rates[1] > 3 * rates[0]


def test_a_whole_tab_beside_a_param_pane_is_a_dashboard(small):
    root = pn.Row(pn.Param(small.motion), plot(small, "Risk")).get_root()
    small.motion.kappa0_s = 0.06
    small.structure.stiffness_factor = 0.5
    assert_is_the_drift_hazard(drawn_curves(storeys_figure(root))["Largest"], small)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tabs"),
    [
        ("concrete-office", [tab for tab in TABS if tab not in ("Sensitivity", "Chaos", "Code check")]),
        ("small", ["Overview", "Chaos", "Response", "Collapse", "Loss", "Sensitivity", "Code check"]),
        ("empty", ["Overview", "Sources", "Risk"]),
    ],
)
def test_every_tab_renders_with_the_pages_own_lines(name, tabs, small):
    study = {"small": small, "empty": Study()}.get(name) or Study.load(name)
    for tab in tabs:
        live = plot(study, tab)
        assert hv.render(live).select({"type": models.Plot})
        items = [item for page in list(TABS[tab].pages(Run(study), ViewSettings()))[-1:] for item in page.items]
        charts = [one for item in items for one in (item.charts if isinstance(item, Animation) else [item])]
        charts = [in_units(chart, SI) for chart in charts if isinstance(chart, Chart)]
        overlays = {key_of(overlay): overlay for overlay in live[()]}
        assert list(overlays) == ([chart.key for chart in charts] or ["note"])
        for chart in charts:
            lines = [series for series in chart.drawn() if series.kind in LINE_WIDTHS]
            curves = [one for one in overlays[chart.key] if type(one) is hv.Curve and len(one)]
            assert [one.array().T.tolist() for one in curves] == [[list(one.x), list(one.y)] for one in lines]


def test_a_field_is_the_right_way_up(small):
    (page, *_) = TABS["Chaos"].pages(Run(small), ViewSettings())
    chart = next(item for item in page.items if item.key == "difference")
    image = plot(small, "Chaos", "difference")[()].get(0)
    x_edges, y_edges = chart.field_edges()
    for row, column in ((0, 5), (7, 2), (20, 3)):
        x, y = x_edges[column : column + 2].mean(), y_edges[row : row + 2].mean()
        assert image[x, y] == pytest.approx(chart.field.values[row, column])


@pytest.mark.parametrize("chart", [None, "by-place"])
def test_plots_overlay_and_each_still_follows_its_own_study(small, chart):
    other = small.copy()
    limit = hv.Curve([(1, 1e-5), (1, 1e-2)], label="Limit")
    root = pn.panel(limit * plot(small, "Risk", chart) * plot(other, "Risk", chart, label="Soft")).get_root()
    other.structure.stiffness_factor = 0.5
    small.motion.kappa0_s = 0.05
    assert len(titles(root)) == (1 if chart else 4)
    figure = storeys_figure(root)
    curves = drawn_curves(figure)
    assert_is_the_drift_hazard(curves["Largest"], small)
    assert_is_the_drift_hazard(curves["Soft: Largest"], other)
    assert "Limit" in curves and isinstance(figure.y_scale, models.LogScale)


def test_a_study_that_cannot_run_keeps_its_last_charts_and_says_why(small):
    root = pn.panel(plot(small, "Risk", "Hazard by storey")).get_root()
    before = drawn_curves(root)["Largest"]
    small.site.x_km = 3
    assert titles(root)[0].startswith("Out of date. site") and (drawn_curves(root)["Largest"] == before).all()
    small.site.x_km = None
    assert titles(root) == ["Hazard by storey"]


def test_a_chart_that_stops_applying_says_so_and_comes_back(small):
    root = pn.panel(plot(small, "Chaos")).get_root()
    before = sorted(titles(root))
    small.structure.stiffness_field.cov = 0
    assert sum("does not apply" in title for title in titles(root)) == 3
    small.structure.stiffness_field.cov = 0.1
    assert sorted(titles(root)) == before


def test_a_plot_follows_a_pages_study_and_is_drawn_once_for_a_preset(small):
    live, page = opened(small)
    hazard = plot(live, "Risk", "by-place")
    root = pn.panel(hazard).get_root()
    page.session.edits.open(Study.load("bay-area"))
    page.settle()
    assert_is_the_drift_hazard(drawn_curves(root)["Largest"], Study.load("bay-area"))
    assert hazard.streams[0].counter == 1


def test_settings_and_units_are_the_pages(small):
    frame = plot(small, "Overview", "hazard", settings={"demand": "Peak floor acceleration"})[()]
    assert frame.get(0).kdims[0].label == "Peak floor acceleration (g)"
    metres, feet = (plot(small, "Structure", "mode-shapes", units=units)[()] for units in ("SI", "US"))
    assert feet.values()[-1].range("y")[1] * 0.3048 == pytest.approx(metres.values()[-1].range("y")[1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"study": "bay-area"}, "study: must be a Study"),
        ({"view": "Risks"}, "view: .*Did you mean 'Risk'"),
        ({"chart": "hazzard"}, "chart: .*Did you mean 'hazard'"),
        ({"units": "cgs"}, "units: .*SI, US"),
        ({"settings": {"colour": 1}}, "settings.colour: .*demand"),
        ({"settings": {"demand": "midr"}}, "settings.demand: .*Peak drift"),
    ],
)
def test_a_wrong_argument_is_named(small, arguments, message):
    with pytest.raises(InputError, match=message):
        plot(**{"study": small} | arguments)


def test_a_users_text_stays_text(small):
    name = "_{x} $$a$$ <b>"
    small.scenarios[0].source = name
    root = pn.panel(plot(small, "Risk", label="{y}")).get_root()
    shown = name.replace("$", "＄")
    assert f"{{y}}: {shown}" in drawn_curves(root)
    assert hv.render(overlay_of(Chart("key", name, "", "", "", empty=""))).title.text.strip() == shown


def test_a_tabs_warnings_are_raised_once(small):
    small.scenarios[0].magnitude = 8.9
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        live = plot(small, "Risk")
        small.seed = 2
        live[()]
    raised = [str(one.message) for one in caught if one.filename == __file__]
    assert any("8.9" in sentence for sentence in raised) and len(set(raised)) == len(raised) == len(caught)


def test_a_plot_that_is_dropped_stops_watching(small):
    plot(small, "Structure")
    gc.collect()
    assert not small.motion._observers
