"""A button that does what a warning advises."""

import param

from riskdash.analysis.checks.spectrum_bias import USE_CALIBRATED
from riskdash.motions.models.calibrated import Calibrated
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, button


class SuggestedFix(SessionView):
    """Offers the calibrated model while the open tab warns that the records are far from their target."""

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self.panel = button(
            "Use the calibrated model",
            self._apply,
            align="start",
            css_classes=["suggested-fix"],
            styles={"flex": "none"},
        )
        self._redraw()

    @param.depends("session.shown", "session.tab", watch=True)
    def _redraw(self) -> None:
        shown = self.session.shown
        warnings = shown.page.warnings if shown and shown.tab == self.session.tab else ()
        self.panel.visible = any(USE_CALIBRATED in text for text in warnings)

    def _apply(self) -> None:
        self.session.edits.change({"motion.model": Calibrated.name})
