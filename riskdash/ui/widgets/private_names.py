"""The private names of Panel and Bokeh that the page relies on. `tests/test_private_names.py` fails when one goes."""

import panel as pn

# Panel waits 50 ms for a further move of a slider before it reports one. The session drops overtaken moves itself.
SLIDER_WAIT_MS = 5

# A plot is drawn anew each time that its tab is opened. Bokeh's axes go on covering the data of the earlier drawings.
FORGET_OLD_EXTENTS = """
for (const model of cb_obj.document.all_models) if (model.type == "DataRange1d") model._plot_bounds?.clear()
"""


class PromptFloatSlider(pn.widgets.FloatSlider):
    _debounce = SLIDER_WAIT_MS


class PromptIntSlider(pn.widgets.IntSlider):
    _debounce = SLIDER_WAIT_MS
