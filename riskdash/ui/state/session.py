"""The state of one open page, which its views watch, and the actions that change it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import param

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.maps import missing_model
from riskdash.charts.core.model import Page
from riskdash.charts.tabs import VIEWS
from riskdash.display.units import SYSTEMS, Units
from riskdash.inputs.watching import differences, same_values
from riskdash.lessons import LESSONS
from riskdash.study import Study, edited
from riskdash.support.errors import InputError
from riskdash.support.parallel import Cancelled
from riskdash.ui.runtime.computing import Failure, Request, Shown, from_cache, outcomes
from riskdash.ui.runtime.mailbox import Post
from riskdash.ui.runtime.scheduler import SharedJob, Worker
from riskdash.ui.runtime.side_tasks import SideTasks
from riskdash.ui.state.history import History
from riskdash.ui.state.shared_study import SharedStudy

T = TypeVar("T")
TAB_NAMES = (*VIEWS, "Data")
BUSY_STATES = ("working", "coarse")
# The full run waits this long after the coarse one: for the paint, and for the next move of a slider.
_SETTLE_S = 0.15


class Session(param.Parameterized):
    """One page on a shared study. Call its methods on the page's own thread, which `post` reaches from any other."""

    study = param.ClassSelector(class_=Study, doc="The snapshot that the page shows. It is replaced, never changed.")
    pinned = param.ClassSelector(class_=Study, doc="The snapshot that results are compared with.")
    tab = param.Selector(objects=list(TAB_NAMES), doc="The open tab.")
    answers = param.Dict({}, doc="The views' own settings, by key. It is replaced, never changed.")
    units = param.Selector(objects=SYSTEMS, doc="What numbers are shown and typed in. The study knows nothing of it.")
    source = param.String("faults[0]", doc="The path of the source that is being edited.")
    preset = param.String(doc="The preset that the study began as.")
    lesson = param.String(doc="The open lesson.")
    shown = param.ClassSelector(class_=Shown, doc="The last result.")
    state = param.Selector(objects=["ready", *BUSY_STATES, "cancelled", "failed"], doc="How the computing stands.")
    error = param.String(doc="Why the last action failed.")
    inconsistency = param.String(doc="Why the values that a script has set do not go together yet.")
    notes = param.List(item_type=str, doc="Remarks on the last action.")
    tasks = param.ClassSelector(class_=SideTasks, doc="Reads and makes files.")

    def __init__(self, shared: SharedStudy, post: Post, **params: Any) -> None:
        super().__init__(study=shared.last_consistent(), tasks=SideTasks(post, self.refuse), **params)
        self.post = post
        self.history = History()
        self.worker = Worker()
        self.save_file: Callable[[str, bytes], None] | None = None  # the shell supplies the browser's way
        self.last_request = 0
        self.last_drawn = 0
        self._shared = shared
        self._opened = self.study  # what Reset goes back to
        self._oldest_wanted = 0  # results of earlier requests are not drawn
        self._fallback = self.study  # what an edit that fails its check goes back to
        self._fallback_request = 0
        self._catch_up_is_posted = False

    def start(self) -> None:
        """Follow the shared study, and draw it. A cached result goes out with the document itself."""
        self._shared.follow(self._shared_study_changed)
        self.catch_up()
        cached = None
        if self.tab in VIEWS:
            with suppress(InputError):  # the refresh below will show it
                cached = from_cache(Run(self.study), self.tab, self._request(self.study).view_settings())
        if cached:
            self.shown = cached
        else:
            self.refresh()

    def close(self) -> None:
        """Stop all work, and stop following the shared study."""
        self._shared.unfollow(self._shared_study_changed)
        self.worker.cancel()
        self.tasks.worker.cancel()

    # Changes to the study

    def change(self, values: Mapping[str, Any]) -> bool:
        """Apply an edit, and say whether it was taken. A bad one is refused by name, and all stays as it was."""
        if not values:
            return False
        self.catch_up()
        before = self.study
        try:
            after = edited(before, values, share_the_rest=True)
        except InputError as error:
            self.refuse(error)
            return False
        self.history.add_edit(before, values)
        self._show_study(after, lenient=True)
        self._report_watchers(self._shared.edit(before, after))
        return True

    def replace(self, study: Study, notes: Sequence[str] = ()) -> None:
        """Take a whole new study, as one step that can be undone."""
        self.catch_up()
        self.history.add_step(self.study)
        self._switch_to(study)
        self.notes = list(notes)

    def open(self, study: Study, notes: Sequence[str] = (), preset: str = "") -> None:
        """Start afresh from a preset or a file."""
        self._opened = study
        self.param.update(answers={}, preset=preset, lesson="")
        self.replace(study, notes)

    def open_lesson(self, name: str) -> None:
        lesson = LESSONS[name]
        self._opened = lesson.study()
        self.param.update(answers=dict(lesson.settings), preset="", pinned=None, tab=lesson.tab, lesson=name)
        self.replace(self._opened)

    def reset(self) -> None:
        self.replace(self._opened)

    @property
    def can_undo(self) -> bool:
        return bool(self.inconsistency or self.history)

    def undo(self) -> None:
        """Take back a script's unfinished change if there is one, and otherwise the last step."""
        self.catch_up()
        if self.inconsistency:
            self._switch_to(self.study)
        elif self.history:
            self._switch_to(self.history.pop())

    def catch_up(self) -> None:
        """Take in what a script or another page has changed, as a step that can be undone."""
        self._catch_up_is_posted = False
        try:
            study = self._shared.snapshot()
        except InputError as error:
            self.inconsistency = str(error)
            return
        self.inconsistency = ""
        if same_values(self.study, study):
            return
        self.history.add_edit(self.study, differences(self.study, study))
        self._show_study(study, lenient=True)
        # The page takes back only its own edits. A script may be halfway through several.
        self._fallback = study
        self._fallback_request = self.last_request

    def _shared_study_changed(self) -> None:
        """Called on any thread. One `catch_up` takes in all the changes that are made before it runs."""
        if not self._catch_up_is_posted:
            self._catch_up_is_posted = True
            self.post(self.catch_up)

    def _show_study(self, study: Study, lenient: bool = False) -> None:
        # The computing starts first, so that it runs while the widgets are updated.
        self._submit(study, lenient=lenient)
        self.param.update(study=study, error="", notes=[])

    def _switch_to(self, study: Study) -> None:
        self._show_study(study)
        self.inconsistency = ""
        self._report_watchers(self._shared.replace(study))

    def _report_watchers(self, failures: list[Exception]) -> None:
        if failures:
            self.error = f"A watcher of the study failed ({type(failures[0]).__name__}: {failures[0]})."

    # Changes to what is shown

    def select(self, tab: str) -> None:
        self.tab = tab
        self.refresh()

    def answer(self, key: str, value: Any) -> None:
        """Change one of a view's own settings."""
        self.param.update(answers=self.answers | {key: value}, error="")
        self._submit(self.study, coarse_first=False, lenient=True)

    def show_in(self, units: Units) -> None:
        self.units = units
        self.refresh(coarse_first=False)

    def pin(self, on: bool) -> None:
        self.pinned = self.study if on else None
        self.refresh(coarse_first=False)

    def close_lesson(self) -> None:
        self.lesson = ""
        self.refresh(coarse_first=False)

    def refuse(self, error: InputError) -> None:
        self.param.update(error=str(error), notes=[])

    def sources(self) -> dict[str, str]:
        """The path of each source, by a label that is unique."""
        faults = {f"{i + 1}. {fault.name}": f"faults[{i}]" for i, fault in enumerate(self.study.faults)}
        areas = {f"Area {i + 1}. {area.name}": f"areas[{i}]" for i, area in enumerate(self.study.areas)}
        return faults | areas

    def chosen_source(self) -> str | None:
        """The path of the source that is being edited, or of the first if that one is gone."""
        paths = list(self.sources().values())
        if self.source in paths:
            return self.source
        return paths[0] if paths else None

    # Work off the page's thread

    def in_background(self, work: Callable[[], T], done: Callable[[T], Any]) -> None:
        """Read or make a file. Bad input is refused by name, and changes nothing."""
        self.error = ""
        self.tasks.start(work, done)

    def download(self, name: str, make: Callable[[], bytes]) -> None:
        assert self.save_file is not None
        self.in_background(make, partial(self.save_file, name))

    def refresh(self, coarse_first: bool = True) -> None:
        """Compute the open tab again."""
        self._submit(self.study, coarse_first)

    def cancel(self) -> None:
        self.worker.cancel()
        self.last_request += 1
        self._oldest_wanted = self.last_request
        self.tasks.cancel()
        if self.state in BUSY_STATES:
            self.state = "cancelled"

    def _request(self, study: Study, coarse_first: bool = True) -> Request:
        return Request(self.last_request, study, self.tab, self.answers, self.pinned, coarse_first, self.units)

    def _submit(self, study: Study, coarse_first: bool = True, lenient: bool = False) -> None:
        """With `lenient`, an earlier request may still be drawn, so that a dragged slider keeps repainting."""
        self.last_request += 1
        if not lenient:
            self._oldest_wanted = self.last_request
        self.worker.submit(partial(self._compute, self._request(study, coarse_first)), lenient)
        self.state = "working"

    def _compute(self, request: Request, job: SharedJob) -> None:
        for outcome in outcomes(request, pause=partial(job.stopped.wait, _SETTLE_S)):
            job.lenient = False
            if isinstance(outcome, Failure):
                self.post(partial(self._fail, request, outcome))
            else:
                self.post(partial(self._draw, request, outcome))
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
        self.param.update(shown=shown or self.shown, state=state)

    def _fail(self, request: Request, failure: Failure) -> None:
        if request.number != self.last_request:
            return
        if missing_model(request.study):
            # The study is sound, and stays. The page's offer of the model says what is wrong.
            self._fallback = request.study
            failure = Failure(self.error, failure.questions)
        if failure.study_refused and self._fallback is not self.study:
            self._show_study(self._fallback)
            self._shared.edit(request.study, self._fallback)
            self.error = failure.message
            return
        if self.tab not in VIEWS:
            self.param.update(error=failure.message, state="failed")
            return
        # The plots stay. The view's own settings are still offered, since one of them may be the way out.
        old = self.shown
        if old is None or old.tab != self.tab:
            old = Shown(self.tab, Page([]), ())
        shown = Shown(self.tab, old.page, failure.questions or old.questions)
        self.param.update(shown=shown, error=failure.message, state="failed")
