"""Computes what a tab shows, off the page's thread: a coarse answer first, and then the full one."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import Page, Question, ViewSettings
from riskdash.charts.tabs import DATA, View
from riskdash.display.units import SI, Units
from riskdash.study import Study
from riskdash.support.cache import NotCached, only_cached
from riskdash.support.errors import InputError
from riskdash.support.parallel import Cancelled
from riskdash.support.remarks import Message

_LOG = logging.getLogger("riskdash")


@dataclass(frozen=True)
class Request:
    """What one drawing of a tab depends on. Later requests have higher numbers."""

    number: int
    study: Study
    tab: View
    answers: Mapping[str, Any]
    pinned: Study | None
    coarse_first: bool = True
    units: Units = SI

    def view_settings(self) -> ViewSettings:
        return ViewSettings(self.answers, Run(self.pinned) if self.pinned else None, self.units)


@dataclass(frozen=True)
class Shown:
    """A tab's charts, and the settings that its view asked for."""

    tab: View
    page: Page
    questions: tuple[Question, ...]
    coarse: bool = False

    @property
    def is_final(self) -> bool:
        return not self.coarse and not self.page.partial


@dataclass(frozen=True)
class Failure:
    """Why a request has no result. `study_refused` is true if the study failed its check, whatever the tab."""

    message: Message
    questions: tuple[Question, ...]
    study_refused: bool = False


def outcomes(request: Request, pause: Callable[[], Any]) -> Iterator[Shown | Failure | None]:
    """Each drawing for a request, or a Failure as the last item. A tab that computes nothing gives one None.

    `pause` is called between the coarse answer and the full one.
    """
    run = Run(request.study)
    settings = request.view_settings()
    is_checked = False
    try:
        run.check()
        is_checked = True
        if request.tab is DATA:
            yield None
            return
        if shown := from_cache(run, request.tab, settings):
            yield shown
            return
        if request.coarse_first and (page := _first_look(run, request.tab, settings)):
            yield Shown(request.tab, page, _questions(settings), coarse=True)
            pause()
        settings = request.view_settings()
        for page in request.tab.pages(run, settings):
            yield Shown(request.tab, page, _questions(settings))
    except InputError as error:
        yield Failure(error.remark, _questions(settings), study_refused=not is_checked)
    except Cancelled:
        raise
    except Exception as error:
        yield Failure(report_unforeseen(error), _questions(settings))


def _first_look(run: Run, view: View, settings: ViewSettings) -> Page | None:
    """A view's coarse page. Where the solver on trial fails there is none, since the full run can still fall back."""
    try:
        return next(view.pages(run.coarsened(), settings))
    except InputError:
        if run.expected_choice.fallback is None:
            raise
        return None


def from_cache(run: Run, tab: View, settings: ViewSettings) -> Shown | None:
    """A tab's last drawing, if nothing has to be computed for it."""
    try:
        with only_cached():
            pages = list(tab.pages(run, settings))
    except NotCached:
        return None
    return Shown(tab, pages[-1], _questions(settings)) if pages else None


def _questions(settings: ViewSettings) -> tuple[Question, ...]:
    return tuple(settings.asked.values())


def report_unforeseen(error: Exception) -> str:
    """Log an error that is not the user's, and give the sentence that the page shows for it."""
    _LOG.error("A task failed", exc_info=error)
    return f"riskdash failed ({type(error).__name__}: {error}). The server's log has the details."
