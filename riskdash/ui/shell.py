"""The window: a bar on top, the inputs on the left, and the tabs."""

from html import escape
from typing import Any

import panel as pn

from riskdash.charts.tabs import VIEWS
from riskdash.files.studies import DEFAULT_PRESET, preset, presets
from riskdash.study import Study
from riskdash.ui import warmup
from riskdash.ui.parts import button, column, html, poster, row, set_children, styled, when_edited
from riskdash.ui.session import Session
from riskdash.ui.sidebar import Sidebar
from riskdash.ui.sources_tab import SourcesTab
from riskdash.ui.tab import Tab
from riskdash.ui.theme import DARK, LIGHT

_STATES = {
    "ready": "Up to date",
    "working": "Computing",
    "coarse": "Coarse answer; refining",
    "cancelled": "Cancelled",
    "failed": "Failed",
}
_TABS: dict[str, Any] = {"Sources": SourcesTab}
_BUSY = ("working", "coarse")


class Shell(pn.viewable.Viewer):
    def __init__(self, study: Study, preset_name: str | None) -> None:
        super().__init__()
        self.theme = DARK if pn.config.theme == "dark" else LIGHT
        self.session = session = Session(study, poster())
        self.tabs: dict[str, Any] = {}
        self.status = html(css_classes=["state"], height=18, align="center")
        self.banners = html(css_classes=["banners"])
        self.stop = button("Cancel", self._stop_or_resume, width=70, css_classes=["stop"])
        self.presets = styled(
            pn.widgets.Select,
            options=["Presets…", *presets()],
            value=preset_name or "Presets…",
            width=200,
            css_classes=["presets"],
        )
        self._set_preset = when_edited(self.presets, self._open_preset)
        self.picker = styled(pn.widgets.RadioButtonGroup, options=list(VIEWS), value=session.tab, css_classes=["tabs"])
        self._set_tab = when_edited(self.picker, session.select)
        self.body = column(
            sizing_mode="stretch_both", styles={"overflow-y": "auto", "overflow-x": "hidden", "min-height": "0"}
        )
        top = row(html("<h1>riskdash</h1>", sizing_mode=None, width=92), self.presets, self.status, self.stop)
        main = column(
            self.picker, self.banners, self.body, sizing_mode="stretch_both", styles={"gap": "4px", "min-width": "0"}
        )
        below = row(Sidebar(session).panel, main, gap=8, sizing_mode="stretch_both", styles={"min-height": "0"})
        window = f":host {{ {self.theme.variables} background: var(--rd-page); box-sizing: border-box; }}"
        self.panel = column(
            top,
            below,
            stylesheets=[window],
            sizing_mode="stretch_both",
            styles={"height": "100vh", "gap": "6px", "padding": "6px 8px"},
            css_classes=["riskdash"],
        )

        session.param.watch(self._show_tab, "tab")
        session.param.watch(self._show_page, "shown")
        session.param.watch(self._show_banners, ["shown", "error", "notes", "tab"])
        session.param.watch(self._show_state, "state")
        self._show_tab()
        self._start()

    def _start(self) -> None:
        session = self.session
        warmup.start()
        if shown := session.from_cache():
            session.shown = shown
        self._show_state()
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.on_session_destroyed(lambda _: session.worker.cancel())
            pn.state.add_periodic_callback(self._tick, 300)
        if not shown:
            session.refresh()

    def __panel__(self) -> pn.Column:
        return self.panel

    def _open_preset(self, name: str) -> None:
        if name in presets():
            self.session.open(preset(name))

    def _tab(self, name: str) -> Any:
        if name not in self.tabs:
            self.tabs[name] = _TABS.get(name, Tab)(self.session, self.theme)
        return self.tabs[name]

    def _show_tab(self, *_: Any) -> None:
        self._set_tab(value=self.session.tab)
        set_children(self.body, [self._tab(self.session.tab).panel])

    def _show_page(self, *_: Any) -> None:
        self._tab(self.session.shown.tab).show(self.session.shown)

    def _show_banners(self, *_: Any) -> None:
        session = self.session
        warnings = list(session.shown.page.warnings) if session.shown and session.shown.tab == session.tab else []
        parts = [f'<div class="banner error" role="alert">{escape(session.error)}</div>'] if session.error else []
        for kind, texts in (("notice", session.notes), ("warning", warnings)):
            if len(texts) == 1:
                parts.append(f'<div class="banner {kind}">{escape(texts[0])}</div>')
            elif texts:
                rest = "".join(f"<p>{escape(text)}</p>" for text in texts[1:])
                parts.append(
                    f'<details class="banner {kind}" {"open" * (kind == "notice")} style="max-height: 30vh; '
                    'overflow-y: auto">'
                    f"<summary>{escape(texts[0])} <b>({len(texts) - 1} more)</b></summary>{rest}</details>"
                )
        self.banners.object = "".join(parts)

    def _tick(self) -> None:
        if self.session.state in _BUSY:
            self._show_state(slow=True)

    def _show_state(self, *_: Any, slow: bool = False) -> None:
        state, job = self.session.state, self.session.worker.job
        text = _STATES[state]
        if state in _BUSY and not warmup.READY.is_set():
            text = "Compiling kernels; later starts are quicker"
        elif state == "working" and (shown := self.session.shown) and shown.page.partial and shown.page.progress:
            text += f": {shown.page.progress}"
        elif slow and job and job.stage:
            text += f": {job.stage.lower()}, {job.fraction:.0%}"
        self.status.object = (
            f'<p class="status" role="status" data-state="{state}" '
            f'data-request="{self.session.request}">{escape(text)}</p>'
        )
        self.stop.param.update(
            label="Resume" if state == "cancelled" else "Cancel", disabled=state in ("ready", "failed")
        )
        stale = state in ("cancelled", "failed") or (
            slow and state == "working" and not (self.session.shown and self.session.shown.page.partial)
        )
        if isinstance(tab := self.tabs.get(self.session.tab), Tab) and (stale or state != "working"):
            tab.grid.styles = tab.grid.styles | {"opacity": "0.55" if stale else "1"}

    def _stop_or_resume(self) -> None:
        self.session.refresh() if self.session.state == "cancelled" else self.session.cancel()


def dashboard(study: Study | None = None) -> pn.viewable.Viewer:
    """The dashboard as a Panel object, to serve or to show in a notebook. With no study it opens the default preset."""
    pn.extension("tabulator")
    return Shell(study.copy() if study else preset(DEFAULT_PRESET), None if study else DEFAULT_PRESET)
