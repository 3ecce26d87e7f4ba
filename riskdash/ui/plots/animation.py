"""Charts that move together. Their frames are sent once, and animation.js plays them in the browser."""

import json
from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh import models

from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.model import Animation, Chart, Series, Track
from riskdash.display.units import Units
from riskdash.ui.plots.cards import FULL_WIDTH, GRID, ChartCard, grid
from riskdash.ui.plots.plots import Links
from riskdash.ui.plots.series_layer import glyph_of
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, row
from riskdash.ui.widgets.theme import SHEET, Theme

_SCRIPT = files(__package__).joinpath("animation.js").read_text("utf-8")
_SPEEDS = {1.0: "Real time", 0.5: "50%", 0.2: "20%", 0.1: "10%"}
# It opens at the highest speed at which one period of the structure takes at least this long to watch.
_SHORTEST_WATCHED_PERIOD_S = 0.45
_SLIDER_STEP_S = 0.05


def _unit_size(chart: Chart, axis: str, units: Units) -> float:
    """What stored values along an axis are multiplied by when they are drawn."""
    (one,) = in_units(replace(chart, series=[Series("", 1.0, 1.0)]), units).series
    return float(getattr(one, axis))


def _film_row(track: Track, card: ChartCard, still_s: float, units: Units) -> tuple[str, Any]:
    """What the browser needs of a track: which points it moves, as JSON, and its values in the reader's units."""
    chart = card.item
    size = _unit_size(chart, track.axis, units)
    at_still = [np.interp(still_s, track.times_s, channel) for channel in track.values.T]
    glyphs = [glyph_of(series) for series in chart.series]
    moved = []
    for index, channels in track.channels.items():
        rest = getattr(chart.series[index], track.axis) - np.interp(channels, np.arange(len(at_still)), at_still)
        moved.append(
            {
                "source": card.source_of(glyphs[index]).id,
                "row": glyphs[:index].count(glyphs[index]),
                "rest": (size * rest).tolist(),
                "channels": channels.tolist(),
            }
        )
    description = {
        "column": f"{track.axis}s",
        "start_s": float(track.times_s[0]),
        "step_s": float(track.times_s[1] - track.times_s[0]),
        "width": track.values.shape[1],
        "series": moved,
    }
    return json.dumps(description), (size * track.values).astype(np.float32).ravel()


def _control(kind: Any, name: str, **options: Any) -> Any:
    """A widget whose changes stay in the browser."""
    sheets = [models.InlineStyleSheet(css=SHEET)]
    return kind(syncable=False, stylesheets=sheets, css_classes=[name, "inline"], margin=0, align="center", **options)


class AnimationCard(SessionView):
    """Play, a slider of time and a menu of speeds, over the cards of an animation's charts."""

    item = param.ClassSelector(class_=Animation)

    def __init__(self, session: Session, theme: Theme, item: Animation, links: Links) -> None:
        super().__init__(session=session, item=item)
        self._cards = [ChartCard(session, theme, chart, links) for chart in item.charts]
        self._film = models.ColumnDataSource({"track": [], "values": [], "still_s": []})
        play = _control(models.Button, "play", label="Play", width=70)
        self._time = _control(
            models.Slider,
            "play-time",
            title="Time (s)",
            start=0,
            end=1,
            value=0,
            step=_SLIDER_STEP_S,
            format="0.00",
            sizing_mode="stretch_width",
        )
        speeds = [(str(speed), name) for speed, name in _SPEEDS.items()]
        self._speed = _control(models.Select, "play-speed", title="Speed", options=speeds, width=190)
        self._send_film()

        arguments = {"play": play, "time": self._time, "speed": self._speed, "film": self._film}
        callback = models.CustomJS(args=arguments, code=_SCRIPT, module=False)
        play.js_on_event("button_click", callback)
        self._time.js_on_change("value", callback)
        self._film.js_on_change("data", callback)

        controls = models.Row(children=[play, self._time, self._speed], spacing=16, sizing_mode="stretch_width")
        bar = row(pn.pane.Bokeh(controls, sizing_mode="stretch_width", margin=0), styles=FULL_WIDTH)
        self.panel = grid(bar, *(card.panel for card in self._cards))
        self.panel.param.update(styles=GRID | FULL_WIDTH | {"row-gap": "4px"}, css_classes=[f"card-{item.key}"])

    @param.depends("item", watch=True)
    def _redraw(self) -> None:
        for card, chart in zip(self._cards, self.item.charts, strict=True):
            card.item = chart
        self._send_film()

    def _send_film(self) -> None:
        """Only if it has changed, so that it plays on while the rest of the page comes in."""
        item = self.item
        cards = {card.item.key: card for card in self._cards}
        rows = [_film_row(track, cards[track.chart], item.still_s, self.session.units) for track in item.tracks]
        tracks = [track for track, _ in rows]
        values = [table for _, table in rows]
        old = self._film.data
        if tracks == old["track"] and all(map(np.array_equal, values, old["values"])):
            return
        start_s, end_s = item.span_s
        self._time.update(start=start_s, end=end_s, value=item.still_s)
        slow_enough = [speed for speed in _SPEEDS if item.period_s / speed >= _SHORTEST_WATCHED_PERIOD_S]
        self._speed.value = str(max(slow_enough, default=min(_SPEEDS)))
        self._film.data = {"track": tracks, "values": values, "still_s": [item.still_s] * len(rows)}
