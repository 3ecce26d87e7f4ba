"""The window: a bar on top, the inputs on the left, and the tabs."""

from collections.abc import Sequence
from html import escape

import panel as pn
import param

from riskdash.charts.tabs import CODE_CHECK, DATA, RISK, SENSITIVITY, SOURCES, STRUCTURE, TABS, View
from riskdash.display.units import SI
from riskdash.display.words import in_words
from riskdash.support.remarks import Fix, Message
from riskdash.ui.runtime import warmup
from riskdash.ui.runtime.mailbox import is_served
from riskdash.ui.state import links
from riskdash.ui.state.drawing import BUSY_STATES
from riskdash.ui.state.session import Session
from riskdash.ui.tabs.code_tab import CodeTab
from riskdash.ui.tabs.damage_editor import RiskTab
from riskdash.ui.tabs.data_tab import DataTab
from riskdash.ui.tabs.sensitivity_tab import SensitivityTab
from riskdash.ui.tabs.sources_tab import SourcesTab
from riskdash.ui.tabs.structure_tab import StructureTab
from riskdash.ui.tabs.tab import Tab
from riskdash.ui.widgets.browser import Outbox, lay_out_again_when_ready
from riskdash.ui.widgets.parts import SessionView, button, column, html, row, set_children, styled, when_edited
from riskdash.ui.widgets.private_names import FORGET_OLD_EXTENTS
from riskdash.ui.widgets.theme import DARK, ICON, LIGHT, WINDOW_SHEET, Theme
from riskdash.ui.window.lesson_card import LessonCard
from riskdash.ui.window.model_offer import ModelOffer
from riskdash.ui.window.sidebar import Sidebar
from riskdash.ui.window.top_bar import TopBar


class SuggestedFix(SessionView):
    """Offers the fix of the first of the open tab's warnings that has one."""

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self._fix: Fix | None = None
        self.panel = button("", self._apply, align="start", css_classes=["suggested-fix"], styles={"flex": "none"})
        self._redraw()

    @param.depends("session.shown", "session.tab", watch=True)
    def _redraw(self) -> None:
        shown = self.session.shown
        warnings = shown.page.warnings if shown and shown.tab is self.session.tab else ()
        self._fix = next((warning.fix for warning in warnings if warning.fix), None)
        self.panel.param.update(visible=self._fix is not None, label=self._fix.label if self._fix else "")

    def _apply(self) -> None:
        if self._fix:
            self.session.edits.change(self._fix.changes)


_TABS_WITH_EDITORS: dict[View, type[Tab] | type[DataTab]] = {
    SOURCES: SourcesTab,
    STRUCTURE: StructureTab,
    RISK: RiskTab,
    SENSITIVITY: SensitivityTab,
    CODE_CHECK: CodeTab,
    DATA: DataTab,
}
# How often the address is brought up to date. Work that lasts from one tick to the next counts as slow.
_TICK_MS = 300


class Banners(SessionView):
    """Errors, remarks on the last action, and the open tab's warnings. Its notes go in the `footer`."""

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self.panel = html(css_classes=["banners"], styles={"min-width": "0"})
        self.footer = html(styles={"flex": "none"})
        self._redraw()

    @param.depends(
        "session.shown",
        "session.error",
        "session.inconsistency",
        "session.notes",
        "session.tab",
        "session.units",
        watch=True,
    )
    def _redraw(self) -> None:
        session = self.session
        banners = [_banner("error", self._plain([text])) for text in (session.inconsistency, session.error) if text]
        notes: list[Message] = []
        banners.append(_banner("notice", self._plain(session.notes), unfolded=True))
        if session.shown and session.shown.tab == session.tab:
            warnings, notes = session.shown.page.remarks()
            banners.append(_banner("warning", self._plain(warnings)))
        self.panel.object = "".join(banners)
        self.footer.object = _notes(self._plain(notes))

    def _plain(self, texts: Sequence[Message]) -> list[str]:
        return [in_words(text, self.session.study, self.session.units) for text in texts]


def _banner(kind: str, texts: Sequence[str], unfolded: bool = False) -> str:
    if not texts:
        return ""
    first, *rest = map(escape, texts)
    if not rest:
        return f'<div class="banner {kind}" role="alert">{first}</div>'
    summary = f"<summary>{first} <b>({len(rest)} more)</b></summary>"
    paragraphs = "".join(f"<p>{text}</p>" for text in rest)
    state = "open" if unfolded else ""
    return f'<details class="banner {kind}" {state}>{summary}{paragraphs}</details>'


def _notes(texts: Sequence[str]) -> str:
    if not texts:
        return ""
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in texts)
    return f'<details class="notes"><summary>Notes ({len(texts)})</summary>{paragraphs}</details>'


class Shell(SessionView):
    """The whole page. Making it starts its session."""

    theme = param.ClassSelector(class_=Theme, constant=True)

    def __init__(self, session: Session) -> None:
        super().__init__(session=session, theme=DARK if pn.config.theme == "dark" else LIGHT)
        self.tabs: dict[View, Tab | DataTab] = {}
        self.top_bar = TopBar(session, self.theme, self._share_note)
        self.sidebar = Sidebar(session)
        self.banners = Banners(session)
        self.suggested_fix = SuggestedFix(session)
        self.model_offer = ModelOffer(session)
        self._remarks = row(
            self.banners.panel, self.suggested_fix.panel, styles={"flex": "none", "align-items": "start"}
        )
        self._lesson_card: LessonCard | None = None
        self._address_is_stale = False
        self._request_at_last_tick = -1
        self._outbox = Outbox()
        session.tasks.save_file = self._outbox.save
        self._picker = styled(
            pn.widgets.RadioButtonGroup, options=list(TABS), value=session.tab.title, css_classes=["tabs"]
        )
        self._picker.jscallback(value=FORGET_OLD_EXTENTS)
        self._set_picker = when_edited(self._picker, lambda title: session.select(TABS[title]))
        self._body = column(
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "overflow-x": "hidden", "min-height": "0"},
            css_classes=["body"],
        )
        self._main = column(sizing_mode="stretch_both", styles={"gap": "4px", "min-width": "0", "min-height": "0"})
        self.panel = self._window()

        warmup.start()
        self._show_tab()
        session.start()
        self.top_bar.show_status()
        if is_served():
            warmup.start_on_the_rest()
            lay_out_again_when_ready()
            pn.state.curdoc.template_variables.setdefault("app_favicon", ICON)
            pn.state.add_periodic_callback(self._post_tick, _TICK_MS)

    def _window(self) -> pn.Column:
        below_bar = row(
            self.sidebar.panel,
            self._main,
            gap=8,
            sizing_mode="stretch_both",
            styles={
                "min-height": "0",
                "min-width": "0",
                "align-items": "stretch",
                "flex-direction": "var(--rd-direction)",
            },
        )
        colours = f":host {{ {self.theme.variables} background: var(--rd-page); box-sizing: border-box; }}"
        return column(
            self.top_bar.panel,
            below_bar,
            *self._outbox.panes,
            stylesheets=[colours, WINDOW_SHEET],
            sizing_mode="stretch_both",
            css_classes=["riskdash"],
            styles={"height": "100dvh", "min-width": "0", "gap": "6px", "padding": "6px 8px"},
        )

    def _tab(self, view: View) -> Tab | DataTab:
        """A tab is made when it is first opened."""
        if view not in self.tabs:
            self.tabs[view] = _TABS_WITH_EDITORS.get(view, Tab)(self.session, self.theme)
        return self.tabs[view]

    @param.depends("session.tab", "session.lesson", watch=True)
    def _show_tab(self) -> None:
        self._set_picker(value=self.session.tab.title)
        set_children(self._body, [self._tab(self.session.tab).panel])
        children = [self._picker]
        if self.session.lesson:
            self._lesson_card = self._lesson_card or LessonCard(self.session)
            children.append(self._lesson_card.panel)
        set_children(self._main, [*children, self.model_offer.panel, self._remarks, self._body, self.banners.footer])

    @param.depends("session.shown", watch=True)
    def _show_result(self) -> None:
        shown = self.session.shown
        if shown is None:
            return
        tab = self._tab(shown.tab)
        if isinstance(tab, Tab):
            tab.shown = shown

    @param.depends("session.state", "session.inconsistency", watch=True)
    def _show_freshness(self) -> None:
        """Old plots stay up, dimmed. A quick change does not dim them, or a dragged slider would flicker."""
        session = self.session
        if session.state in ("cancelled", "failed") or session.inconsistency:
            self._dim(True)
        elif session.drawing.last_drawn == session.drawing.last_request:
            self._dim(False)

    def _dim(self, dimmed: bool) -> None:
        tab = self.tabs.get(self.session.tab)
        if isinstance(tab, Tab):
            tab.dimmed = dimmed

    @param.depends("session.study", "session.tab", "session.pinned", "session.answers", "session.units", watch=True)
    def _outdate_address(self) -> None:
        self._address_is_stale = True

    def _query(self) -> str:
        session = self.session
        return links.encode(links.PageState(session.study, session.tab.title, session.answers, session.pinned))

    def _share_note(self) -> str:
        note = "The page's address opens this study as it is now; it was copied if the browser allows."
        if self._query().startswith("kept"):
            note += " It is too large to travel in the link, which works only while this server runs;"
            note += " Save keeps it for good."
        return note

    def _post_tick(self) -> None:
        self.session.post(self._tick)

    def _tick(self) -> None:
        session = self.session
        if self._address_is_stale:
            self._address_is_stale = False
            theme_query = "&theme=dark" if self.theme is DARK else ""
            units_query = "" if session.units is SI else f"&units={session.units.name}"
            self._outbox.set_address(self._query() + units_query + theme_query)
        self.model_offer.show_progress()
        is_busy = session.state in BUSY_STATES or session.tasks.busy
        if is_busy and self._request_at_last_tick == session.drawing.last_request:
            self.top_bar.show_status(is_slow=True)
            if session.drawing.last_drawn != session.drawing.last_request:
                self._dim(True)
        self._request_at_last_tick = session.drawing.last_request
