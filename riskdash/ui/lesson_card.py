"""The open lesson: its task, its question, and its answer on request."""

from functools import partial
from html import escape
from typing import Any

from riskdash.analysis.run import Run
from riskdash.lessons import LESSONS
from riskdash.ui.parts import CARD, button, html, row
from riskdash.ui.session import Session


class LessonCard:
    def __init__(self, session: Session) -> None:
        self.session, self.text = session, html(css_classes=["lesson"])
        small = {"align": "center"}
        styles = CARD | {"padding": "5px 10px", "border-left": "4px solid var(--rd-accent)", "flex": "none"}
        self.panel = row(
            self.text,
            button("Show the answer", self._answer, **small),
            button("Close", partial(session.teach, None), **small),
            styles=styles,
        )
        # An answer is about the study as it stood, so a change takes it away.
        session.param.watch(self._show, ["lesson", "study"])
        self._show()

    def _show(self, *_: Any, answer: str = "") -> None:
        if lesson := LESSONS.get(self.session.lesson):
            ending = f'<p class="answer">{escape(answer)}</p>' if answer else ""
            self.text.object = f"<p>{escape(lesson.task)} <b>{escape(lesson.question)}</b></p>{ending}"

    def _answer(self) -> None:
        study, lesson = self.session.study, LESSONS[self.session.lesson]
        self.session.in_background(
            partial(lesson.answer, Run(study)), lambda text: self._show(answer=text * (study is self.session.study))
        )
