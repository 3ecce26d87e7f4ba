"""A button that does what a warning advises."""

import param

from riskdash.support.remarks import Fix
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, button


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
