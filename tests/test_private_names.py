"""riskdash uses no private name of param, and those of Panel and Bokeh stand in one file."""

import inspect
import re
from pathlib import Path

import bokeh
import panel as pn
import param
import pytest

from riskdash.ui.widgets import private_names
from tests.test_architecture import PACKAGE, TREES, is_private, private_names_defined


def private_names_of(*classes):
    return {name for kind in classes for name in dir(kind) if is_private(name)}


def test_no_other_file_uses_or_overrides_one():
    of_param = private_names_of(param.Parameterized, param.parameterized.Parameters, param.Number, param.Selector)
    of_panel = private_names_of(pn.widgets.FloatSlider, pn.viewable.Viewer)
    assert {"_validate_value", "_execute_watcher", "_param__private"} <= of_param and "_debounce" in of_panel
    subclasses_theirs = re.compile(r"^class \w+\(.*\b(param|pn)\.", re.M)
    found = set()
    for path in PACKAGE.rglob("*.py"):
        text = path.read_text("utf-8")
        names = set(re.findall(r"(?<!self)\.(_\w+)", text))
        if subclasses_theirs.search(text):
            module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            names.update(private_names_defined(TREES[module]))
        found.update(path.name for name in names if name in of_param | of_panel or name.startswith("_param__"))
    assert found == {"private_names.py"}


@pytest.mark.parametrize("slider", [private_names.PromptFloatSlider, private_names.PromptIntSlider])
def test_panel_still_waits_for_as_long_as_a_slider_says(slider):
    assert slider.__base__._debounce > private_names.SLIDER_WAIT_MS
    assert "self._debounce" in inspect.getsource(pn.reactive.Syncable)


def test_bokeh_still_keeps_the_extents_that_the_page_clears():
    script = (Path(bokeh.__file__).parent / "server/static/js/bokeh.min.js").read_text("utf-8")
    assert re.search(r"_plot_bounds\s*=\s*new Map", script) and "_plot_bounds" in private_names.FORGET_OLD_EXTENTS
