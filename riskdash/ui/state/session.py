"""The state of one open page, which its views watch."""

from typing import Any

import param

from riskdash.charts.tabs import TABS, View
from riskdash.display.units import SYSTEMS, Units
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark
from riskdash.ui.runtime.computing import Shown
from riskdash.ui.runtime.mailbox import Post
from riskdash.ui.runtime.side_tasks import SideTasks
from riskdash.ui.state.drawing import BUSY_STATES, Drawing
from riskdash.ui.state.editing import Editing
from riskdash.ui.state.shared_study import SharedStudy


class Session(param.Parameterized):
    """One page on a shared study. Use it on the page's own thread, which `post` reaches from any other.

    Its `edits` change the study and undo that, and its `drawing` computes the open tab.
    """

    study = param.ClassSelector(class_=Study, doc="The snapshot that the page shows. It is replaced, never changed.")
    pinned = param.ClassSelector(class_=Study, doc="The snapshot that results are compared with.")
    tab = param.Selector(objects=TABS, doc="The open tab's view.")
    answers = param.Dict({}, doc="The views' own settings, by key. It is replaced, never changed.")
    units = param.Selector(objects=SYSTEMS, doc="What numbers are shown and typed in. The study knows nothing of it.")
    source = param.String("faults[0]", doc="The path of the source that is being edited.")
    preset = param.String(doc="The preset that the study began as.")
    lesson = param.String(doc="The open lesson.")
    shown = param.ClassSelector(class_=Shown, doc="The last result.")
    state = param.Selector(objects=["ready", *BUSY_STATES, "cancelled", "failed"], doc="How the computing stands.")
    error = param.ClassSelector(class_=(Remark, str), default="", doc="Why the last action failed.")
    inconsistency = param.ClassSelector(class_=(Remark, str), default="", doc="Why a script's values do not fit yet.")
    notes = param.List(item_type=(Remark, str), doc="Remarks on the last action.")
    tasks = param.ClassSelector(class_=SideTasks, doc="Reads and makes files.")

    def __init__(self, shared: SharedStudy, post: Post, **params: Any) -> None:
        super().__init__(study=shared.last_consistent(), tasks=SideTasks(post, self.refuse), **params)
        self.post = post
        self.drawing = Drawing(self)
        self.edits = Editing(self, shared)

    def start(self) -> None:
        """Follow the shared study, and draw it."""
        self.edits.start()
        self.drawing.start()

    def close(self) -> None:
        """Stop all work, and stop following the shared study."""
        self.edits.stop()
        self.drawing.worker.cancel()
        self.tasks.worker.cancel()

    def select(self, tab: View) -> None:
        self.tab = tab
        self.drawing.refresh()

    def answer(self, key: str, value: Any) -> None:
        """Change one of a view's own settings."""
        self.param.update(answers=self.answers | {key: value}, error="")
        self.drawing.submit(self.study, coarse_first=False, lenient=True)

    def show_in(self, units: Units) -> None:
        self.units = units
        self.drawing.refresh(coarse_first=False)

    def pin(self, on: bool) -> None:
        self.pinned = self.study if on else None
        self.drawing.refresh(coarse_first=False)

    def close_lesson(self) -> None:
        self.lesson = ""
        self.drawing.refresh(coarse_first=False)

    def refuse(self, error: InputError) -> None:
        self.param.update(error=error.remark, notes=[])

    @param.depends("tasks.started", watch=True)
    def _forget_error(self) -> None:
        self.error = ""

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
