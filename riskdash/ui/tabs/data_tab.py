"""The Data tab: files in, files out, and the tables of records, earthquakes and models."""

from collections.abc import Callable
from functools import partial

import panel as pn
import param

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.tabs import DATA
from riskdash.report.outputs import OUTPUTS, REPORT_FILE, report_bytes
from riskdash.ui.editors import sheets
from riskdash.ui.editors.editors import MakeSheet, TableEditor
from riskdash.ui.editors.import_panel import ImportPanel
from riskdash.ui.plots.cards import FULL_WIDTH, grid
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.controls import control_for
from riskdash.ui.widgets.parts import CARD, SessionView, button, column, html, row
from riskdash.ui.widgets.theme import Theme

_BOX = CARD | {"padding": "6px 8px", "box-sizing": "border-box", "gap": "6px", "height": "100%"}
_WRAP = {"flex-wrap": "wrap"}
_FORMATS = (
    "Faults as GeoJSON, a zipped shapefile, KML or NRML. "
    "Storeys, a pushover curve, soil layers, scenarios or a spectrum as CSV or xlsx, "
    "with units in the header. Accelerograms in most networks' formats or as columns, singly or in a zip. "
    "You see what was understood before the study changes."
)


class DataTab(SessionView):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session=session)
        self.importer = ImportPanel(session, theme, "Import files…", _BOX | FULL_WIDTH)
        self._name_control = control_for(session, "name")
        self._show_name()
        self.editors = [
            self._editor("records", sheets.records),
            self._editor("segments", lambda study, units: sheets.segments(study, session.chosen_source(), units)),
            self._editor("scenarios", sheets.scenarios),
            self._editor("openquake", sheets.openquake_sources),
            self._editor("targets", sheets.targets, _BOX),
            self._editor("coefficients", sheets.coefficients),
        ]
        tables = [editor.panel for editor in self.editors]
        self.panel = grid(self._uploads_card(), self._downloads_card(), self.importer.panel, *tables)

    def _editor(self, key: str, make_sheet: MakeSheet, styles: dict[str, str] = _BOX | FULL_WIDTH) -> TableEditor:
        return TableEditor(self.session, DATA, key, make_sheet, styles, fit=True)

    def _uploads_card(self) -> pn.Column:
        formats = html(f'<p class="muted">{_FORMATS}</p>')
        return column(html("<h2>Bring your own</h2>"), row(self.importer.button), formats, styles=_BOX)

    def _downloads_card(self) -> pn.Column:
        buttons = [button(label, partial(self._download, file, make)) for file, (label, make) in OUTPUTS.items()]
        return column(html("<h2>Take away</h2>"), self._name_control.panel, row(*buttons, styles=_WRAP), styles=_BOX)

    @param.depends("session.study", watch=True)
    def _show_name(self) -> None:
        self._name_control.follow_study()

    def _download(self, file: str, make: Callable[[Run], bytes]) -> None:
        if file == REPORT_FILE:  # the other files are always in SI
            make = partial(report_bytes, units=self.session.units)
        self.session.tasks.download(file, partial(make, Run(self.session.study)))
