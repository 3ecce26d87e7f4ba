"""Takes any file, shows what was understood of it, and changes the study only when the user agrees."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import param

from riskdash.charts.core.model import Chart
from riskdash.charts.import_preview import import_preview
from riskdash.display.words import in_words
from riskdash.files.choices import Choices, Undecided
from riskdash.files.importing import Imported, import_files
from riskdash.files.records import COMMON_UNITS
from riskdash.files.sources.importing import NoUsableSource
from riskdash.inputs.toml_text import parse_value
from riskdash.study import Study
from riskdash.support.archives import File
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message
from riskdash.ui.plots.cards import ChartCard, TextCard, grid
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.browser import Upload, UploadButton
from riskdash.ui.widgets.parts import SessionView, button, column, html, row, set_children, styled, when_edited
from riskdash.ui.widgets.theme import Theme

_BY_THE_FILE = "As the file says"
_ORDERS = {"Ground storey first": "ground-first", "Top storey first": "top-first"}
_DIRECTIONS = {"X": "x", "Y": "y"}
_ROLE_LABELS = {
    "name": "Name",
    "dip": "Dip (°)",
    "rake": "Rake (°)",
    "upper_depth": "Upper depth (km)",
    "lower_depth": "Lower depth (km)",
    "slip_rate": "Slip rate (mm/yr)",
}
_WIDGET_PX = 150
_WRAP = {"flex-wrap": "wrap", "align-items": "end"}
_USE_OF_RECORDS = (
    "Motions lays a record over the spectra, Response runs it through the structure, and the motion model "
    "“Your records” makes it the population."
)


def _attempt(study: Study, files: list[File], choices: Choices) -> Imported | InputError:
    try:
        return import_files(study, files, choices)
    except InputError as error:
        return error


class ImportPanel(SessionView):
    """`button` picks the files, and `panel` shows them until they are taken or discarded."""

    theme = param.ClassSelector(class_=Theme, constant=True)

    def __init__(self, session: Session, theme: Theme, label: str, styles: dict[str, str]) -> None:
        super().__init__(session=session, theme=theme)
        self._upload = UploadButton(session, label, self.receive, multiple=True)
        self.button = self._upload.panel
        self._files: list[File] = []
        self._answers: dict[str, Any] = {}  # by an attribute of Choices, or by a fault's role
        self._questions: dict[str, Any] = {}  # the widgets, by the same keys
        self._cards: list[ChartCard | TextCard] = []
        self._summary = html(css_classes=["import-summary"])
        self._form = row(styles=_WRAP)
        self._preview = grid()
        self._preview.sizing_mode = "stretch_width"  # as tall as its cards, whatever holds the panel
        self._accept = button("Add to the study", self._take, css_classes=["import-accept"])
        self.panel = column(
            row(html("<h2>What was understood</h2>"), self._accept, button("Discard", self._clear)),
            self._summary,
            self._form,
            self._preview,
            styles=styles,
            css_classes=["import"],
            visible=False,
        )

    def receive(self, uploads: list[Upload]) -> None:
        self._clear()  # an answer for one file is never taken for the next
        self._files = [File(name, data) for name, data in uploads]
        self._read(self._show)

    def _clear(self) -> None:
        self._files = []
        self._answers = {}
        self._questions = {}
        self._show_items([])
        self.panel.visible = False

    def _read(self, then: Any) -> None:
        """Always into the study as it is now, which may have been edited since the preview."""
        answers = {key: value for key, value in self._answers.items() if value not in (None, "")}
        properties = {role: answers.pop(role) for role in _ROLE_LABELS if role in answers}
        if "dt_s" in answers:
            answers["dt_s"] = parse_value(answers["dt_s"])
        files = self._files

        def finish(outcome: Imported | InputError) -> None:
            if files is self._files:  # and not discarded meanwhile
                then(outcome)

        work = partial(_attempt, self.session.study, files, Choices(**answers, properties=properties))
        self.session.tasks.start(work, finish)

    def _take(self) -> None:
        self._read(self._taken)

    def _taken(self, outcome: Imported | InputError) -> None:
        if isinstance(outcome, InputError):
            self._show(outcome)
            return
        notes = outcome.warnings + outcome.notes + ([_USE_OF_RECORDS] if outcome.records else [])
        self._clear()
        self.session.edits.replace(outcome.study, notes)

    def _show(self, outcome: Imported | InputError) -> None:
        if isinstance(outcome, NoUsableSource):
            self._ask_for_roles(outcome.properties, {})
        if isinstance(outcome, Undecided):
            self._ask_for(outcome.needs)
            self._show_text(f"{outcome.field}: {outcome.doubt}. Choose below.")
        elif isinstance(outcome, InputError) and not self._questions:
            self._clear()
            self.session.refuse(outcome)
            return
        elif isinstance(outcome, InputError):
            self._show_text(str(outcome))
        else:
            self._offer_choices(outcome)
            self._show_text("", outcome.warnings, outcome.notes)
        is_read = isinstance(outcome, Imported)
        self._show_items(import_preview(outcome, self.session.units) if isinstance(outcome, Imported) else [])
        self._accept.disabled = not is_read
        set_children(self._form, list(self._questions.values()))
        self.panel.visible = True

    def _show_text(self, problem: str, warnings: Any = (), notes: Any = ()) -> None:
        def plain(text: Message) -> str:
            return escape(in_words(text, self.session.study, self.session.units))

        parts = [f'<div class="banner error" role="alert">{escape(problem)}</div>'] if problem else []
        parts += [f'<div class="banner warning" role="alert">{plain(text)}</div>' for text in warnings]
        parts += [f"<p>{plain(text)}</p>" for text in notes]
        self._summary.object = "".join(parts)

    def _show_items(self, items: list[Any]) -> None:
        self._cards = [
            ChartCard(self.session, self.theme, item, {}) if isinstance(item, Chart) else TextCard(item)
            for item in items
        ]
        set_children(self._preview, [card.panel for card in self._cards])

    # The questions

    def _ask_for(self, needs: Any) -> None:
        if "units" in needs:
            self._menu("units", "Unit", {unit: unit for unit in COMMON_UNITS})
        if "dt_s" in needs:
            self._question("dt_s", pn.widgets.TextInput, "Time step (s)")
        if "storey_order" in needs:
            self._menu("storey_order", "Order of the rows", _ORDERS)
        if "direction" in needs:
            self._menu("direction", "Direction", _DIRECTIONS)

    def _offer_choices(self, found: Imported) -> None:
        if "storeys" in found.tables:
            self._ask_for(["storey_order"])
        if found.records and len(channels := found.records[0].channels) > 1:
            numbered = {f"{number}: {label}": number for number, label in enumerate(channels, 1)}
            self._menu("channel", "Channel", numbered, unset="First horizontal")
        if any(record.has_offset for record in found.records):
            self._question("correct_baseline", pn.widgets.Checkbox, "Correct the baseline")
        for source in found.sources:
            self._ask_for_roles(source.properties, source.mapped)

    def _ask_for_roles(self, properties: tuple[str, ...], mapped: dict[str, str]) -> None:
        if not properties:
            return
        for role, label in _ROLE_LABELS.items():
            unset = f"Found: {mapped[role]}" if role in mapped else "Not found"
            self._menu(role, label, {name: name for name in properties}, unset)

    def _menu(self, key: str, label: str, options: dict[str, Any], unset: str = _BY_THE_FILE) -> None:
        self._question(key, pn.widgets.Select, label, options={unset: ""} | options)

    def _question(self, key: str, kind: Any, label: str, **options: Any) -> None:
        """A question stays once it is asked, so that its answer can be changed."""
        if key not in self._questions:
            widget = styled(kind, label=label, width=_WIDGET_PX, css_classes=[f"import-{key}"], **options)
            when_edited(widget, partial(self._answer, key))
            self._questions[key] = widget

    def _answer(self, key: str, value: Any) -> None:
        self._answers[key] = value
        self._read(self._show)
