"""The bar on top: what to open, keep and compare, and how the work is going."""

import re
from collections.abc import Callable
from functools import partial
from html import escape

import panel as pn
import param

from riskdash.display.units import SYSTEMS
from riskdash.files.studies import dumps, parse_study
from riskdash.lessons import LESSONS
from riskdash.presets import preset_titles
from riskdash.study import preset
from riskdash.ui.runtime import warmup
from riskdash.ui.runtime.mailbox import is_served
from riskdash.ui.state.drawing import BUSY_STATES
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.browser import Upload, UploadButton
from riskdash.ui.widgets.parts import SessionView, button, html, row, styled, when_edited
from riskdash.ui.widgets.theme import Theme

_STATE_TEXTS = {
    "ready": "Up to date",
    "working": "Computing",
    "coarse": "Coarse answer; refining",
    "cancelled": "Cancelled",
    "failed": "Failed",
}
_NO_PRESET = "Presets…"
_NO_LESSON = "Lessons…"
_LONGEST_FILE_NAME = 60
_COPY_ADDRESS = "navigator.clipboard?.writeText(location.href).catch(() => {})"
_SWITCH_THEME = "const url = new URL(location); url.searchParams.set('theme', other); location.replace(url)"


class TopBar(SessionView):
    """`share_note` gives the sentence that Share shows."""

    def __init__(self, session: Session, theme: Theme, share_note: Callable[[], str]) -> None:
        super().__init__(session=session)
        centred = partial(styled, align="center")
        by_title = {_NO_PRESET: _NO_PRESET} | {title: name for name, title in preset_titles().items()}
        preset_menu = centred(pn.widgets.Select, options=by_title, width=200, css_classes=["presets"])
        lesson_menu = centred(pn.widgets.Select, options=[_NO_LESSON, *LESSONS], width=104, css_classes=["lessons"])
        pin = centred(pn.widgets.Toggle, label="Pin")
        self._set_preset = when_edited(preset_menu, self._open_preset)
        self._set_lesson = when_edited(lesson_menu, self._open_lesson)
        self._set_pin = when_edited(pin, session.pin)

        # Share and the theme both work through the page's address, which a notebook does not have.
        share = button("Share", lambda: session.param.update(notes=[share_note()]), align="center", visible=is_served())
        share.js_on_click(code=_COPY_ADDRESS)
        other_theme = "light" if theme.name == "dark" else "dark"
        theme_switch = centred(pn.widgets.Button, label=other_theme.title(), visible=is_served())
        theme_switch.js_on_click(args={"other": other_theme}, code=_SWITCH_THEME)

        unit_switch = centred(pn.widgets.RadioButtonGroup, options=SYSTEMS, value=session.units, css_classes=["units"])
        when_edited(unit_switch, session.show_in)

        self._open_button = UploadButton(session, "Open…", self._open_file)
        self._undo = button("Undo", session.edits.undo, align="center")
        self._status = html(styles={"min-width": "6em"}, align="center")
        self._stop = button("Cancel", self._stop_or_resume, css_classes=["stop"], align="center")
        self.panel = row(
            html("<h1>riskdash</h1>", sizing_mode=None, align="center"),
            preset_menu,
            lesson_menu,
            self._open_button.panel,
            button("Save", self._save, align="center"),
            share,
            pin,
            self._undo,
            button("Reset", session.edits.reset, align="center"),
            unit_switch,
            theme_switch,
            self._status,
            self._stop,
            gap=5,
            styles={"flex": "none", "flex-wrap": "wrap", "min-width": "0"},
            css_classes=["top"],
        )
        self._show_choices()

    def _open_preset(self, name: str) -> None:
        if name != _NO_PRESET:
            self.session.edits.open(preset(name), preset=name)

    def _open_lesson(self, name: str) -> None:
        if name != _NO_LESSON:
            self.session.edits.open_lesson(name)

    def _open_file(self, files: list[Upload]) -> None:
        name, data = files[0]
        self.session.tasks.start(partial(parse_study, data, name), lambda found: self.session.edits.open(*found))

    def _save(self) -> None:
        study = self.session.study
        stem = re.sub(r"\W+", "-", study.name.lower()).strip("-")[:_LONGEST_FILE_NAME] or "study"
        self.session.tasks.download(f"{stem}.toml", lambda: dumps(study).encode())

    def _stop_or_resume(self) -> None:
        if self.session.state == "cancelled" and not self.session.tasks.busy:
            self.session.drawing.refresh()
        else:
            self.session.tasks.cancel()
            self.session.drawing.cancel()

    @param.depends(
        "session.study", "session.pinned", "session.preset", "session.lesson", "session.inconsistency", watch=True
    )
    def _show_choices(self) -> None:
        self._set_preset(value=self.session.preset or _NO_PRESET)
        self._set_lesson(value=_NO_LESSON)
        self._set_pin(value=self.session.pinned is not None)
        self._undo.disabled = not self.session.edits.can_undo

    @param.depends("session.state", "session.inconsistency", "session.tasks.busy", watch=True)
    def show_status(self, is_slow: bool = False) -> None:
        """With `is_slow`, the work has gone on long enough for its stage to be worth reading."""
        session = self.session
        state = session.state
        if session.tasks.busy:
            state = "working"
        elif session.inconsistency and state == "ready":
            state = "failed"
        text = escape(self._status_text(state, is_slow))
        request = f"{session.drawing.last_request}.{session.tasks.finished}"
        self._status.object = (
            f'<p class="status" role="status" data-state="{state}" data-request="{request}">{text}</p>'
        )
        self._stop.param.update(
            label="Resume" if state == "cancelled" else "Cancel", disabled=state in ("ready", "failed")
        )

    def _status_text(self, state: str, is_slow: bool) -> str:
        session = self.session
        text = _STATE_TEXTS[state]
        if state in BUSY_STATES and not warmup.READY.is_set():
            return "Compiling kernels; later starts are quicker"
        if session.tasks.busy:
            job = session.tasks.worker.job
        else:
            job = session.drawing.worker.job
            page = session.shown.page if session.shown else None
            if state == "working" and page and page.partial and page.progress:
                return f"{text}: {page.progress}"
        if is_slow and job and job.stage:
            return f"{text}: {job.stage[0].lower()}{job.stage[1:]}, {job.fraction:.0%}"
        return text
