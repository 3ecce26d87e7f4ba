"""The tour of tests/browser/test_tour.py for the other presets, on the models that a browser would be sent."""

import html
import re

import pytest
from bokeh import models
from bokeh.document import Document

from riskdash import Study
from riskdash.charts.core.model import Chart
from riskdash.charts.tabs import DATA, OVERVIEW, TABS
from riskdash.presets import presets
from tests.helpers import code_words_in
from tests.test_live_study import opened

TOURED_IN_A_BROWSER = ("bay-area", "wang2025-soil-column")


def texts_of(model):
    if "text-form" in getattr(model, "css_classes", ()):  # a condition, as the study file writes it
        return
    for name in ("text", "title", "label", "axis_label", "placeholder"):
        if isinstance(text := getattr(model, name, None), str):
            yield html.unescape(re.sub(r"<[^>]*>", " ", html.unescape(text)))
    if isinstance(model, models.Select):
        yield from (option if isinstance(option, str) else option[1] for option in model.options)
    elif isinstance(model, models.TextInput):
        yield model.value
    elif isinstance(model, models.CustomJSTickFormatter):
        yield from model.args.get("names", ())
    elif isinstance(model, models.ColumnDataSource):
        yield from (*model.data.get("text", ()), *model.data.get("label", ()))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in presets() if name not in TOURED_IN_A_BROWSER])
def test_every_tab_opens_in_plain_words(name):
    _, page = opened(Study.load(name))
    session = page.session
    for card in page.shell.sidebar.cards:
        card.unfolded = True
    root = page.shell.panel.get_root(Document())
    for tab in (*list(TABS.values())[1:], OVERVIEW):
        session.select(tab)
        while page.deliver().state not in ("coarse", "ready", "failed"):
            page.posted.get(timeout=100)()
        assert not session.error and "banner error" not in page.banners(), tab
        texts = [text for model in root.references() for text in texts_of(model)]
        if tab is not DATA:
            charts = [item for item in session.shown.page.items if isinstance(item, Chart)]
            titles = [chart.title for chart in charts if not chart.is_map]  # its editor has a heading of its own
            assert session.shown.tab is tab and session.shown.page.items, tab
            assert all(title in " ".join(texts) for title in titles), tab
        assert len(texts) > 100 and code_words_in(texts) == [], tab
    session.close()
