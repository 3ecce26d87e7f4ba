"""Has a page's open tab computed in the background, and shows those results that are still wanted."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.maps import missing_model
from riskdash.charts.core.model import Page
from riskdash.charts.tabs import DATA
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.support.parallel import Cancelled
from riskdash.ui.runtime.computing import Failure, Request, Shown, from_cache, outcomes
from riskdash.ui.runtime.scheduler import SharedJob, Worker

if TYPE_CHECKING:
    from riskdash.ui.state.session import Session

BUSY_STATES = ("working", "coarse")
# The full run waits this long after the coarse one: for the paint, and for the next move of a slider.
_SETTLE_S = 0.15


class Drawing:
    """Sets a session's `shown` and `state`. Requests are numbered in the order that they are made."""

    def __init__(self, session: "Session") -> None:
        self.worker = Worker()
        self.last_request = 0
        self.last_drawn = 0
        self._session = session
        self._oldest_wanted = 0  # results of earlier requests are not drawn
        self.fall_back_on(session.study)

    def fall_back_on(self, study: Study) -> None:
        """From now on, an edit that fails its check goes back to this study or to a later one."""
        self._fallback = study
        self._fallback_request = self.last_request

    def start(self) -> None:
        """A cached result goes out with the document itself."""
        session = self._session
        cached = None
        with suppress(InputError):  # the refresh below will show it
            cached = from_cache(Run(session.study), session.tab, self._request(session.study).view_settings())
        if cached:
            session.shown = cached
        else:
            self.refresh()

    def refresh(self, coarse_first: bool = True) -> None:
        """Compute the open tab again."""
        self.submit(self._session.study, coarse_first)

    def submit(self, study: Study, coarse_first: bool = True, lenient: bool = False) -> None:
        """With `lenient`, an earlier request may still be drawn, so that a dragged slider keeps repainting."""
        self.last_request += 1
        if not lenient:
            self._oldest_wanted = self.last_request
        self.worker.submit(partial(self._compute, self._request(study, coarse_first)), lenient)
        self._session.state = "working"

    def cancel(self) -> None:
        self.worker.cancel()
        self.last_request += 1
        self._oldest_wanted = self.last_request
        if self._session.state in BUSY_STATES:
            self._session.state = "cancelled"

    def _request(self, study: Study, coarse_first: bool = True) -> Request:
        page = self._session
        return Request(self.last_request, study, page.tab, page.answers, page.pinned, coarse_first, page.units)

    def _compute(self, request: Request, job: SharedJob) -> None:
        for outcome in outcomes(request, pause=partial(job.stopped.wait, _SETTLE_S)):
            job.lenient = False
            if isinstance(outcome, Failure):
                self._session.post(partial(self._fail, request, outcome))
            else:
                self._session.post(partial(self._draw, request, outcome))
            if self.worker.overtaken:
                raise Cancelled

    def _draw(self, request: Request, shown: Shown | None) -> None:
        if request.number < self._oldest_wanted:
            return
        self.last_drawn = request.number
        if request.number >= self._fallback_request:
            self._fallback = request.study
        if request.number != self.last_request:
            state = "working"
        elif shown is None or shown.is_final:
            state = "ready"
        elif shown.coarse:
            state = "coarse"
        else:
            state = "working"
        self._session.param.update(shown=shown or self._session.shown, state=state)

    def _fail(self, request: Request, failure: Failure) -> None:
        session = self._session
        if request.number != self.last_request:
            return
        if missing_model(request.study):
            # The study is sound, and stays. The page's offer of the model says what is wrong.
            self._fallback = request.study
            failure = Failure(session.error, failure.questions)
        if failure.study_refused and self._fallback is not session.study:
            session.edits.take_back(request.study, self._fallback)
            session.error = failure.message
            return
        if session.tab is DATA:
            session.param.update(error=failure.message, state="failed")
            return
        # The plots stay. The view's own settings are still offered, since one of them may be the way out.
        old = session.shown
        if old is None or old.tab is not session.tab:
            old = Shown(session.tab, Page([]), ())
        shown = Shown(session.tab, old.page, failure.questions or old.questions)
        session.param.update(shown=shown, error=failure.message, state="failed")
