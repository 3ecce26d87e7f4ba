"""The Sources tab: the editable map in place of the plain one, beside a table of the same points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from riskdash.charts.core.common import THE_REST
from riskdash.charts.core.model import Chart, Item, Table
from riskdash.charts.tabs import SOURCES
from riskdash.display.units import Units
from riskdash.files.notation import number_text
from riskdash.inputs.paths import value_at
from riskdash.inputs.toml_text import parse_value
from riskdash.sources.geometry import site_point
from riskdash.study import Study
from riskdash.ui.editors.editors import Changes, Sheet, TableEditor, rows_sheet
from riskdash.ui.editors.map_editor import DEGREE_DECIMALS, MapEditor, outline_path, site_keys
from riskdash.ui.plots.cards import CHART_CARD
from riskdash.ui.state.session import Session
from riskdash.ui.tabs.tab import Tab
from riskdash.ui.widgets.theme import Theme

_SITE_ROW = 0
_SCALED = "source_model.faults"


def _points_sheet(study: Study, source: str | None) -> Sheet:
    """The first row is the site, and the others are the chosen source's vertices."""
    path = outline_path(source) if source else ""
    points = list(value_at(study, path)) if source else []
    rows = [["Site", *map(number_text, site_point(study.site))]]
    rows += [[f"Vertex {number}", *map(number_text, point)] for number, point in enumerate(points, 1)]

    def edit(row: int, column: int, text: str) -> Changes:
        axis = column - 1
        key = site_keys(study)[axis] if row == _SITE_ROW else f"{path}[{row - 1}][{axis}]"
        # An empty cell is refused as text. No value would remove the coordinate.
        return {key: parse_value(text or "''")}

    def add(row: int) -> Changes:
        """A new vertex goes halfway between two others."""
        if not points:
            return {}
        place = min(max(row, 1), len(points) - 1)
        halfway = np.mean(points[place - 1 : place + 1], axis=0).round(DEGREE_DECIMALS).tolist()
        return {path: [*points[:place], halfway, *points[place:]]}

    def remove(row: int) -> Changes:
        return {} if row == _SITE_ROW else {f"{path}[{row - 1}]": None}

    axes = ["East (km)", "North (km)"] if study.site.is_local else ["Longitude (°)", "Latitude (°)"]
    title = f"Site and {value_at(study, source).name}" if source else "Site"
    return Sheet(title, ["Point", *axes], rows, edit, add, remove, fixed=(0,))


def _scaled_sheet(study: Study, units: Units, names: Sequence[str]) -> Sheet | None:
    """The model's faults that are scaled. A new row takes the first of `names` that has none."""
    if not study.source_model.name:
        return None
    rows = study.source_model.faults
    unused = [name for name in names if name not in {row.name for row in rows}]

    def add(row: int) -> Changes:
        return {_SCALED: [*rows, {"name": unused[0]}]} if unused else {}

    sheet = rows_sheet(study, _SCALED, "Scale a fault (0 switches it off)", {}, units)
    return replace(sheet, columns=["Fault", *sheet.columns[1:]], add=add, menus={0: sorted(names)})


def _model_names(study: Study, items: Sequence[Item]) -> list[str]:
    """The model's sources near the site: those that lead the risk, and then the faults on the map."""
    names = []
    for item in items:
        if isinstance(item, Table) and item.key == "leaders":
            names += [row[0] for row in item.rows]
    for item in items:
        if isinstance(item, Chart):
            names += [series.texts[0] for series in item.backdrop() if series.kind == "trace"]
    others = {THE_REST, *(source.name for source in (*study.faults, *study.areas))}
    others.update(scenario.source for scenario in study.scenarios)
    return [name for name in dict.fromkeys(names) if name not in others]


class SourcesTab(Tab):
    """The map and its table follow the study by themselves, with no wait for results."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session, theme)
        self.map_editor = MapEditor(session, theme)
        self.points_editor = TableEditor(
            session, SOURCES, "points", lambda study, _: _points_sheet(study, session.chosen_source()), CHART_CARD
        )
        self._model_names: list[str] = []
        self._scaled_editor: TableEditor | None = None  # made when a study first has a model

    def _scaled_panels(self, items: Sequence[Item]) -> list[Any]:
        session = self.session
        if not session.study.source_model.name:
            return []
        self._model_names = _model_names(session.study, items)
        if self._scaled_editor is None:
            styles = CHART_CARD | {"height": "100%", "min-height": "180px"}
            self._scaled_editor = TableEditor(session, SOURCES, "scaled", self._scaled_sheet, styles)
        self._scaled_editor.sheet = self._scaled_sheet(session.study, session.units)
        return [self._scaled_editor.panel]

    def _scaled_sheet(self, study: Study, units: Units) -> Sheet | None:
        return _scaled_sheet(study, units, self._model_names)

    def _card_panels(self, items: Sequence[Item]) -> list[Any]:
        """With a model, its leading sources and its scaled faults stand beside the map, and its description below."""
        for item in items:
            if isinstance(item, Chart) and item.key == "map":
                self.map_editor.show_faults_of(item)
        others = [item for item in items if item.key != "map"]
        panels = dict(zip((item.key for item in others), super()._card_panels(others), strict=True))
        leaders, description = ([panels.pop(key)] if key in panels else [] for key in ("leaders", "source-model"))
        about_model = [*leaders, *self._scaled_panels(items), *description]
        return [self.map_editor.panel, *about_model, self.points_editor.panel, *panels.values()]
