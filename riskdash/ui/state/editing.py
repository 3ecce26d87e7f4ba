"""Changes a page's study, takes changes back, and keeps the study in step with a script's."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from time import monotonic
from typing import TYPE_CHECKING, Any

from riskdash.inputs.watching import differences, same_values
from riskdash.lessons import LESSONS
from riskdash.study import Study, edited
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message
from riskdash.ui.state.shared_study import SharedStudy

if TYPE_CHECKING:
    from riskdash.ui.state.session import Session


_MAX_STEPS = 50
# Edits of the same inputs that follow each other within this time are one step, as the moves of a dragged slider are.
_ONE_GESTURE_S = 1.0


class History:
    """The studies that Undo goes back to."""

    def __init__(self) -> None:
        self._studies: deque[Study] = deque(maxlen=_MAX_STEPS)
        self._last_paths: frozenset[str] = frozenset()
        self._last_edit_s = 0.0

    def __len__(self) -> int:
        return len(self._studies)

    def add_step(self, before: Study) -> None:
        """Remember a study that is about to be replaced."""
        self._studies.append(before)
        self._last_paths = frozenset()

    def add_edit(self, before: Study, paths: Iterable[str]) -> None:
        """Remember a study whose inputs at these paths are about to change, unless that continues the last edit."""
        edited = frozenset(paths)
        if edited != self._last_paths or monotonic() - self._last_edit_s > _ONE_GESTURE_S:
            self._studies.append(before)
        self._last_paths = edited
        self._last_edit_s = monotonic()

    def pop(self) -> Study:
        self._last_paths = frozenset()
        return self._studies.pop()


class Editing:
    """The only way in which a session's study changes."""

    def __init__(self, session: "Session", shared: SharedStudy) -> None:
        self.history = History()
        self._session = session
        self._shared = shared
        self._opened = session.study  # what Reset goes back to
        self._catch_up_is_posted = False

    def start(self) -> None:
        self._shared.follow(self._shared_study_changed)
        self.catch_up()

    def stop(self) -> None:
        self._shared.unfollow(self._shared_study_changed)

    def change(self, values: Mapping[str, Any]) -> bool:
        """Apply an edit, and say whether it was taken. A bad one is refused by name, and all stays as it was."""
        if not values:
            return False
        self.catch_up()
        before = self._session.study
        try:
            after = edited(before, values, share_the_rest=True)
        except InputError as error:
            self._session.refuse(error)
            return False
        self.history.add_edit(before, values)
        self._show(after, lenient=True)
        self._report_watchers(self._shared.edit(before, after))
        return True

    def take_back(self, refused: Study, sound: Study) -> None:
        """Leave a study that failed its check for the last one that passed. Undo knows nothing of it."""
        self._show(sound)
        self._shared.edit(refused, sound)

    def replace(self, study: Study, notes: Sequence[Message] = ()) -> None:
        """Take a whole new study, as one step that can be undone."""
        self.catch_up()
        self.history.add_step(self._session.study)
        self._switch_to(study)
        self._session.notes = list(notes)

    def open(self, study: Study, notes: Sequence[Message] = (), preset: str = "") -> None:
        """Start afresh from a preset or a file."""
        self._opened = study
        self._session.param.update(answers={}, preset=preset, lesson="")
        self.replace(study, notes)

    def open_lesson(self, name: str) -> None:
        lesson = LESSONS[name]
        self._opened = lesson.study()
        self._session.param.update(answers=dict(lesson.settings), preset="", pinned=None, tab=lesson.tab, lesson=name)
        self.replace(self._opened)

    def reset(self) -> None:
        self.replace(self._opened)

    @property
    def can_undo(self) -> bool:
        return bool(self._session.inconsistency or self.history)

    def undo(self) -> None:
        """Take back a script's unfinished change if there is one, and otherwise the last step."""
        self.catch_up()
        if self._session.inconsistency:
            self._switch_to(self._session.study)
        elif self.history:
            self._switch_to(self.history.pop())

    def catch_up(self) -> None:
        """Take in what a script or another page has changed, as a step that can be undone."""
        session = self._session
        self._catch_up_is_posted = False
        try:
            study = self._shared.snapshot()
        except InputError as error:
            session.inconsistency = error.remark
            return
        session.inconsistency = ""
        if same_values(session.study, study):
            return
        self.history.add_edit(session.study, differences(session.study, study))
        self._show(study, lenient=True)
        # The page takes back only its own edits. A script may be halfway through several.
        session.drawing.fall_back_on(study)

    def _shared_study_changed(self) -> None:
        """Called on any thread. One `catch_up` takes in all the changes that are made before it runs."""
        if not self._catch_up_is_posted:
            self._catch_up_is_posted = True
            self._session.post(self.catch_up)

    def _show(self, study: Study, lenient: bool = False) -> None:
        # The computing starts first, so that it runs while the widgets are updated.
        self._session.drawing.submit(study, lenient=lenient)
        self._session.param.update(study=study, error="", notes=[])

    def _switch_to(self, study: Study) -> None:
        self._show(study)
        self._session.inconsistency = ""
        self._report_watchers(self._shared.replace(study))

    def _report_watchers(self, failures: list[Exception]) -> None:
        if failures:
            self._session.error = f"A watcher of the study failed ({type(failures[0]).__name__}: {failures[0]})."
