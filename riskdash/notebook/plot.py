"""`riskdash.plot`: a tab's charts as a HoloViews object that follows the edits of a study."""

import textwrap
import warnings
import weakref
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import holoviews as hv

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.model import Animation, Chart, Note, Page, Question, ViewSettings
from riskdash.charts.tabs import TABS, View
from riskdash.display.units import SYSTEMS, Units
from riskdash.inputs import Choice
from riskdash.notebook.elements import key_of, overlay_of, stacked
from riskdash.study import Study
from riskdash.support.errors import InputError, naming, shown, suggest

_COLUMNS = 2
_TITLE_CHARACTERS = 60  # that fit above a chart
_GONE = "This chart does not apply to the study as it is now. Call plot again for the tab's present charts."


def plot(
    study: Study,
    view: str = "Overview",
    chart: str | None = None,
    *,
    label: str = "",
    units: str = "SI",
    settings: Mapping[str, Any] | None = None,
) -> "LivePlot":
    """A tab's charts as a HoloViews object, which is drawn again after each edit of the study.

    Parameters
    ----------
    study : Study
        It is watched, and not changed. The tab's warnings are raised as Python warnings, each once.
    view : str
        A tab's title, such as "Risk".
    chart : str, optional
        The title or the key of one chart, such as "hazard". By default, all the tab's charts are laid out.
    label : str
        It goes before each entry of a legend, to tell overlaid studies apart.
    units : str
        "SI" or "US". As on the page, ratios are drawn in %.
    settings : mapping of str to value, optional
        The tab's own menus, such as `{"demand": "Peak floor acceleration"}`. A wrong one lists those that it has.

    Returns
    -------
    holoviews.DynamicMap
        `[()]` gives its present frame. `*` overlays it with an element, or with another plot chart by chart.

    Examples
    --------
    >>> import riskdash
    >>> study = riskdash.Study.load("bay-area")
    >>> hazard = riskdash.plot(study, "Overview", "hazard")
    >>> before = hazard[()].get(0)
    >>> study.motion.stress_drop_mpa = 12
    >>> hazard[()].get(0) is before
    False
    """
    if not isinstance(study, Study):
        raise InputError("study", f"must be a Study, not {shown(study)}")
    _load_bokeh()
    tab = TABS[Choice(tuple(TABS)).clean_at("view", view)]
    system = SYSTEMS[Choice(tuple(SYSTEMS)).clean_at("units", units)]
    charts = _LiveCharts(study, tab, chart, system, dict(settings or {}))

    def frame(**_: Any) -> Any:
        overlays = [overlay_of(one, str(label)) for one in charts.present()]
        return overlays[0] if chart else _laid_out(overlays)

    return LivePlot(frame, streams=[charts.edits])


@cache
def _load_bokeh() -> None:
    hv.extension("bokeh", logo=False)


def _laid_out(overlays: list[Any]) -> Any:
    return hv.Layout(overlays).opts(shared_axes=False, title="", backend="bokeh").cols(_COLUMNS)


class LivePlot(hv.DynamicMap):
    """A DynamicMap that can be overlaid when its frames are layouts too, which HoloViews cannot do by itself."""

    def __init__(self, frame: Any, *cached: Any, callback: Any = None, **params: Any) -> None:
        # `clone` gives a subclass its callback twice: by position, and by name.
        super().__init__(frame, *cached, **params)

    def __mul__(self, above: Any) -> Any:
        return _live_overlay(self, above)

    def __rmul__(self, below: Any) -> Any:
        return _live_overlay(below, self)


def _live_overlay(*layers: Any) -> Any:
    if not all(isinstance(layer, hv.core.ViewableElement | hv.DynamicMap) for layer in layers):
        return NotImplemented

    def frame(**_: Any) -> Any:
        return _overlaid(*(layer[()] if isinstance(layer, hv.DynamicMap) else layer for layer in layers))

    return LivePlot(hv.Callable(frame, inputs=[layer for layer in layers if isinstance(layer, hv.DynamicMap)]))


def _overlaid(below: Any, above: Any) -> Any:
    """Charts go over those of the same key. Anything else goes over, or under, every chart."""
    layouts = [side for side in (below, above) if isinstance(side, hv.Layout)]
    if not layouts:
        return stacked([below, above])
    stacks: dict[str, list[Any]] = {key_of(drawing): [] for layout in layouts for drawing in layout}
    for side in (below, above):
        for drawing in side if isinstance(side, hv.Layout) else [side]:
            for key in [key_of(drawing)] if key_of(drawing) in stacks else stacks:
                stacks[key].append(drawing)
    return _laid_out([stacked(stack) for stack in stacks.values()])


class _LiveCharts:
    """The charts that a tab had when it was first drawn. HoloViews cannot add one to a layout, or take one away."""

    def __init__(self, study: Study, view: View, wanted: str | None, units: Units, answers: dict[str, Any]) -> None:
        self.edits = hv.streams.Counter()
        self._study = study
        self._view = view
        self._units = units
        self._answers = answers
        self._warned: set[tuple[str, str]] = set()
        self._keys = self._drawn_keys = study.to_dict()
        self._charts = self._computed()
        if wanted:
            names = {name: one for one in self._charts for name in (one.key, one.title)}
            self._charts = [names[Choice(tuple(names)).clean_at("chart", wanted)]]
        # Weak, so that the study does not keep alive every plot that was ever made of it.
        edited = weakref.WeakMethod(self._edited)
        watcher = study.watch(lambda path: (method := edited()) and method())
        weakref.finalize(self, watcher.stop)

    def _edited(self) -> None:
        """A page that opens a study reports many edits, and all are in place by the first."""
        keys = self._study.to_dict()
        if keys != self._keys:
            self._keys = keys
            self.edits.event()

    def present(self) -> list[Chart]:
        """While the study cannot be run, the last charts stay, under a title that says why."""
        keys = self._keys
        try:
            if keys is not self._drawn_keys:
                by_key = {one.key: one for one in self._computed()}
                self._charts = [by_key.get(one.key) or _emptied(one) for one in self._charts]
                self._drawn_keys = keys
        except InputError as error:
            return [replace(one, title=_wrapped(f"Out of date. {error}")) for one in self._charts]
        return self._charts

    def _computed(self) -> list[Chart]:
        run = Run(Study(**self._keys))
        run.check()
        settings = ViewSettings(self._answers, units=self._units)
        *_, page = Page([]), *self._view.pages(run, settings)
        with naming("settings"):
            _check_answers(self._answers, settings.asked)
        for remark in page.remarks()[0]:
            if (remark.kind, remark.field) not in self._warned:
                warnings.warn(str(remark), stacklevel=4)
        self._warned |= {(remark.kind, remark.field) for remark in page.warnings}

        items = [one for item in page.items for one in (item.charts if isinstance(item, Animation) else [item])]
        if charts := [in_units(item, self._units) for item in items if isinstance(item, Chart)]:
            return charts
        why = " ".join(item.text for item in items if isinstance(item, Note)) or "This tab has no charts."
        return [Chart("note", self._view.title, "", "", "", has_x_axis=False, has_y_axis=False, empty=_wrapped(why))]


def _check_answers(answers: Mapping[str, Any], asked: Mapping[str, Question]) -> None:
    """The page passes over a setting that does not apply, but in a script it is a mistake."""
    for key, answer in answers.items():
        if key not in asked:
            raise InputError(key, f"is not a setting of this tab. {suggest(key, asked)}")
        if asked[key].kind == "choice" and answer not in asked[key].options:
            raise InputError(key, f"{shown(answer)} is not an option. {suggest(str(answer), asked[key].options)}")


def _emptied(chart: Chart) -> Chart:
    return replace(chart, series=(), field=None, cells=None, empty=_wrapped(_GONE))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _TITLE_CHARACTERS)
