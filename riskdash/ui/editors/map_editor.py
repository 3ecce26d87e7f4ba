"""The map on which the site and the sources are dragged. Bokeh directly, for its edit tool."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh import models

from riskdash.charts.core.maps import extent_series, geography_series, source_series, view_reach_km
from riskdash.charts.core.markup import legend_html
from riskdash.charts.core.model import INK, Chart, Series
from riskdash.geography import CREDIT
from riskdash.inputs.paths import value_at
from riskdash.sources.geometry import FlatMap, site_point
from riskdash.study import Study
from riskdash.support.arrays import Array
from riskdash.ui.plots.backdrop_layer import BackdropLayer
from riskdash.ui.plots.cards import CHART_CARD
from riskdash.ui.plots.figures import new_figure
from riskdash.ui.plots.series_layer import SeriesLayer
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, column, html, row, small_button
from riskdash.ui.widgets.theme import Theme

# Dragged points are rounded to about a metre in degrees, and to ten metres on a local map.
DEGREE_DECIMALS = 5
_KM_DECIMALS = 2
# A smaller shift is rounding in the browser, and not a drag.
_SMALLEST_DRAG_KM = 1e-6
# A double click finds a vertex within this share of the view's height. A click that near a handle is for the handle.
_HANDLE_REACH = 0.03
# A straight fault's own handle stands this share of its extent off the middle, which has the handle for a new vertex.
_WHOLE_HANDLE_OFFSET = 0.25
# A new source stands east of the site, and further out for each one that is there already.
_NEW_SOURCE_EAST_KM = 15
_NEW_SOURCE_SPACING_KM = 5
_NEW_TRACE_KM = [(0, -25), (0, 25)]
_NEW_POLYGON_KM = [(-15, -15), (15, -15), (15, 15), (-15, 15)]
_HINT = (
    "Click to put the site ▲ there. Drag it, a vertex ●, or a whole source ■. "
    "Drag ○ to add a vertex; double-click one to remove it."
)


@dataclass(frozen=True)
class _Look:
    marker: str
    size: int
    fill_alpha: float


_LOOKS = {
    "site": _Look("triangle", size=17, fill_alpha=1.0),
    "vertex": _Look("circle", size=7, fill_alpha=1.0),
    "middle": _Look("circle", size=5, fill_alpha=0.0),
    "whole": _Look("square", size=12, fill_alpha=0.3),
}


@dataclass(frozen=True)
class _Handle:
    """Something to drag: the site, a vertex, the middle of the side after a vertex, or a whole source."""

    kind: str
    place_km: Array
    source: str = ""
    vertex: int = 0


def outline_path(source: str) -> str:
    return source + (".trace" if source.startswith("faults") else ".polygon")


def site_keys(study: Study) -> tuple[str, str]:
    return ("site.x_km", "site.y_km") if study.site.is_local else ("site.lon", "site.lat")


class MapEditor(SessionView):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session=session)
        self._view = EditorView(session.study)
        chart = Chart("map", "", "East (km)", "North (km)", "", is_map=True)
        self._theme = theme
        self._legend = html()
        self._figure = new_figure(chart, theme)
        self._figure.js_event_callbacks.clear()  # here a double click adds a vertex
        self._figure.name = "editor"
        self._layer = SeriesLayer(self._figure, chart, theme, "editor")
        self._backdrop = BackdropLayer(self._figure, theme, "editor")
        # A zoom that the viewer has made would hide a site that has jumped.
        self._figure.js_on_change("tags", models.CustomJS(code="cb_obj.reset.emit()"))
        self._caption = html()
        self._handles: list[_Handle] = []
        self._handle_data = models.ColumnDataSource(name="editor:handles")
        self._is_drawing = False
        self._redraw()
        self._add_drag_tool(theme)
        heading = row(
            html("<h2>Edit the map</h2>"),
            small_button("Add fault", lambda: self._add_source("faults", "Fault", "trace", _NEW_TRACE_KM)),
            small_button("Add area", lambda: self._add_source("areas", "Area", "polygon", _NEW_POLYGON_KM)),
            small_button("Delete source", self._delete_source),
        )
        self.panel = column(
            heading,
            self._legend,
            pn.pane.Bokeh(self._figure, sizing_mode="stretch_both", margin=0),
            self._caption,
            sizing_mode="stretch_both",
            styles=CHART_CARD | {"grid-row": "span 2", "height": "100%", "min-height": "var(--rd-map-height)"},
            css_classes=["card-editor"],
        )

    @property
    def _flat(self) -> FlatMap:
        return self._view.flat

    def show_faults_of(self, chart: Chart) -> None:
        """Draw the source model's faults as the map of a result has them."""
        self._view.take_faults(chart)
        self._draw_map()

    def _add_drag_tool(self, theme: Theme) -> None:
        figure = self._figure
        markers = figure.scatter(
            "x",
            "y",
            marker="marker",
            size="size",
            fill_alpha="alpha",
            color=theme.ink,
            hit_dilation=1.5,
            source=self._handle_data,
            nonselection_fill_alpha="alpha",
            nonselection_line_alpha=1,
            selection_color="#D55E00",
        )
        tool = models.PointDrawTool(renderers=[markers], add=False, description="Drag the site and the vertices")
        figure.add_tools(tool)
        figure.toolbar.active_drag = tool
        self._handle_data.on_change("data", self._moved)
        figure.on_event("doubletap", self._double_clicked)
        figure.on_event("tap", self._clicked)

    def _draw_map(self) -> None:
        study = self.session.study
        site = Series.through("Site", [self._site_km()], INK, "dots", legend=False)
        series = [*source_series(study, self._flat), site]
        backdrop = self._view.backdrop(study)
        self._layer.show(series)
        # The handles are left out of the view's fit, so that it holds still while one is dragged.
        self._backdrop.show(backdrop, self._layer.every_renderer())
        self._legend.object = legend_html([*backdrop, *series], self._theme.colour)
        self._caption.object = f'<p class="muted">{_HINT} {CREDIT if backdrop else ""}</p>'

    @param.depends("session.study", "session.source", watch=True)
    def _redraw(self) -> None:
        if self._view.follow(self.session.study):
            self._figure.tags = [str(self._flat.origin)]
        self._draw_map()

        self._handles = [handle for source in self.session.sources().values() for handle in self._handles_of(source)]
        self._handles.append(_Handle("site", self._site_km()))
        looks = [_LOOKS[handle.kind] for handle in self._handles]
        x_km, y_km = self._places_km().T.tolist()
        self._is_drawing = True
        self._handle_data.data = {
            "x": x_km,
            "y": y_km,
            "marker": [look.marker for look in looks],
            "size": [look.size for look in looks],
            "alpha": [look.fill_alpha for look in looks],
            "handle": list(range(len(looks))),
        }
        self._handle_data.selected.indices = []
        self._is_drawing = False

    def _handles_of(self, source: str) -> list[_Handle]:
        """Every source can be moved whole. The chosen one also has its vertices and the middles of its sides."""
        points = self._flat.to_km(value_at(self.session.study, outline_path(source)))
        centre = points.mean(axis=0)
        if len(points) == 2:
            centre[1] += _WHOLE_HANDLE_OFFSET * np.ptp(points[:, 1])
        handles = [_Handle("whole", centre, source)]
        if source == self.session.chosen_source():
            middles = (points + np.roll(points, -1, axis=0)) / 2
            if source.startswith("faults"):
                middles = middles[:-1]  # a trace does not close on itself
            handles += [_Handle("middle", point, source, index) for index, point in enumerate(middles)]
            handles += [_Handle("vertex", point, source, index) for index, point in enumerate(points)]
        return handles

    def _places_km(self) -> Array:
        return np.array([handle.place_km for handle in self._handles])

    def _site_km(self) -> Array:
        return self._flat.to_km([site_point(self.session.study.site)])[0]

    def _from_km(self, points: Array) -> list[list[float]]:
        decimals = _KM_DECIMALS if self._flat.origin is None else DEGREE_DECIMALS
        return self._flat.from_km(np.atleast_2d(points)).round(decimals).tolist()

    def _moved(self, attr: str, old: Any, new: Any) -> None:
        if self._is_drawing:
            return
        remaining = np.array(new["handle"], dtype=int)
        deleted = set(range(len(self._handles))) - set(remaining.tolist())  # with the Backspace key
        if deleted:
            self._remove(self._handles[min(deleted)])
            return
        shifts_km = np.column_stack([new["x"], new["y"]]) - self._places_km()[remaining]
        moved = np.flatnonzero(np.hypot(*shifts_km.T) > _SMALLEST_DRAG_KM)
        if moved.size:
            on_top = moved[-1]  # handles that overlap are dragged together
            self._drag(self._handles[remaining[on_top]], shifts_km[on_top])

    def _drag(self, handle: _Handle, shift_km: Array) -> None:
        place = self._from_km(handle.place_km + shift_km)[0]
        if handle.kind == "site":
            self._move_site(place)
            return
        path = outline_path(handle.source)
        points = list(value_at(self.session.study, path))
        if handle.kind == "whole":
            points = self._from_km(self._flat.to_km(points) + shift_km)
        elif handle.kind == "middle":
            points.insert(handle.vertex + 1, place)
        else:
            points[handle.vertex] = place
        self._change({path: points})
        self.session.source = handle.source

    def _move_site(self, place: list[float]) -> None:
        self._change(dict(zip(site_keys(self.session.study), place, strict=True)))

    def _handle_near(self, event: Any, handles: list[_Handle]) -> _Handle | None:
        distances_km = [np.hypot(*(handle.place_km - (event.x, event.y))) for handle in handles]
        view_height_km = self._figure.y_range.end - self._figure.y_range.start
        if np.isnan(view_height_km):  # the browser has not reported its view yet
            view_height_km = np.ptp(self._places_km())
        if min(distances_km, default=np.inf) < _HANDLE_REACH * view_height_km:
            return handles[np.argmin(distances_km)]
        return None

    def _clicked(self, event: Any) -> None:
        x_range, y_range = self._figure.x_range, self._figure.y_range
        if event.x < x_range.start or event.x > x_range.end or event.y < y_range.start or event.y > y_range.end:
            return  # on an axis
        if self._handle_near(event, self._handles) is None:
            self._move_site(self._from_km(np.array([event.x, event.y]))[0])

    def _double_clicked(self, event: Any) -> None:
        vertices = [handle for handle in self._handles if handle.kind == "vertex"]
        if vertex := self._handle_near(event, vertices):
            self._remove(vertex)

    def _remove(self, handle: _Handle) -> None:
        if handle.kind == "vertex":
            self._change({f"{outline_path(handle.source)}[{handle.vertex}]": None})
        elif handle.kind == "whole":
            self._change({handle.source: None})
        else:
            self._redraw()

    def _change(self, values: dict[str, Any]) -> None:
        if not self.session.edits.change(values):
            self._redraw()

    def _add_source(self, key: str, word: str, outline_key: str, outline_km: list[tuple[int, int]]) -> None:
        existing = getattr(self.session.study, key)
        east_km = _NEW_SOURCE_EAST_KM + _NEW_SOURCE_SPACING_KM * len(self.session.sources())
        centre_km = self._site_km() + (east_km, 0)
        source = {"name": f"{word} {len(existing) + 1}", outline_key: self._from_km(centre_km + outline_km)}
        if self.session.edits.change({key: [*existing, source]}):
            self.session.source = f"{key}[{len(existing)}]"

    def _delete_source(self) -> None:
        if source := self.session.chosen_source():
            self.session.edits.change({source: None})


# The view follows the site once that is this share of the way to its edge.
_FOLLOW_SHARE = 0.9


class EditorView:
    """The map keeps its origin while the site moves within the view, or a dragged site would spring to the middle."""

    def __init__(self, study: Study) -> None:
        self.flat = FlatMap.around(study.site)
        self._faults: list[Series] = []
        self._map_of_faults = FlatMap(None)

    def follow(self, study: Study) -> bool:
        """Take a new origin if the site has left the view, and say whether it had."""
        if study.site.is_local or self.flat.origin is None:
            has_left = study.site.is_local != (self.flat.origin is None)
        else:
            has_left = np.abs(self.flat.to_km([site_point(study.site)])).max() > _FOLLOW_SHARE * view_reach_km(study)
        if has_left:
            self.flat = FlatMap.around(study.site)
            self._faults = []
        return bool(has_left)

    def take_faults(self, chart: Chart) -> None:
        """The model's faults come with each result, since the model may be slow to load."""
        self._faults = [series for series in chart.backdrop() if series.kind in ("trace", "key")]
        self._map_of_faults = FlatMap(chart.origin)

    def backdrop(self, study: Study) -> list[Series]:
        if self.flat.origin is None:
            return []
        reach_km = view_reach_km(study)
        faults = map(self._moved_here, self._faults) if study.source_model.name else ()
        return [*geography_series(self.flat, reach_km), *faults, extent_series(reach_km)]

    def _moved_here(self, series: Series) -> Series:
        if self._map_of_faults == self.flat or not len(series.x):
            return series
        points_km = np.column_stack([series.x, series.y])
        is_point = ~np.isnan(points_km[:, 0])
        points_km[is_point] = self.flat.to_km(self._map_of_faults.from_km(points_km[is_point]).tolist())
        return replace(series, x=points_km[:, 0], y=points_km[:, 1])
