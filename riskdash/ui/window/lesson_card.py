"""The open lesson: its task, its question, and its answer on request."""

from functools import partial
from html import escape

import param

from riskdash.analysis.pipeline.run import Run
from riskdash.lessons import LESSONS
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import CARD, SessionView, button, html, row


class LessonCard(SessionView):
    answer = param.String(doc="Empty until it is asked for.")

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self._text = html(css_classes=["lesson"])
        self.panel = row(
            self._text,
            button("Show the answer", self._compute_answer, align="center"),
            button("Close", session.close_lesson, align="center"),
            styles=CARD | {"padding": "5px 10px", "border-left": "4px solid var(--rd-accent)", "flex": "none"},
        )
        self._redraw()

    @param.depends("session.lesson", "session.study", watch=True)
    def _forget_answer(self) -> None:
        """An answer is about the study as it stood, so a change takes it away."""
        self.answer = ""

    @param.depends("session.lesson", "answer", watch=True)
    def _redraw(self) -> None:
        lesson = LESSONS.get(self.session.lesson)
        if lesson is None:
            return
        markup = f"<p>{escape(lesson.task)} <b>{escape(lesson.question)}</b></p>"
        if self.answer:
            markup += f'<p class="answer">{escape(self.answer)}</p>'
        self._text.object = markup

    def _compute_answer(self) -> None:
        study = self.session.study
        lesson = LESSONS[self.session.lesson]

        def show(answer: str) -> None:
            if study is self.session.study:
                self.answer = answer

        self.session.tasks.start(partial(lesson.answer, Run(study)), show)
