"""The dashboard in a notebook's cell, where there is no server to post work to."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import panel as pn

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.overview import overview
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.ui.runtime.mailbox import Action, Post
from riskdash.ui.window.shell import Shell


def notebook_page(study: Study, build: Callable[[Post], Shell]) -> pn.Column:
    """A page for one cell. `build` makes it, given the way to post work to it."""
    # Changes sent before the cell is drawn are lost, so the first page has to be ready to go out with it.
    with suppress(InputError):  # the page will show it
        list(overview(Run(study), ViewSettings()))
    mailbox = _CellMailbox()
    page = build(mailbox.post).panel
    mailbox.open(page)
    return page


class _CellMailbox:
    """Runs actions one at a time and in order: on the kernel's event loop, or with none on the thread that posts."""

    def __init__(self) -> None:
        self._page: pn.Column | None = None
        self._waiting: deque[Action] = deque()
        self._delivering = threading.Lock()
        self._loop: asyncio.AbstractEventLoop | None = None
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()

    def open(self, page: pn.Column) -> None:
        self._page = page
        self._wake()

    def post(self, action: Action) -> None:
        self._waiting.append(action)
        self._wake()

    def _wake(self) -> None:
        if self._page is None:
            return
        if self._loop is None or self._loop.is_closed():
            self._deliver()
        else:
            self._loop.call_soon_threadsafe(self._deliver)

    def _deliver(self) -> None:
        # If a delivery is under way, it takes the new action too.
        while self._waiting and self._delivering.acquire(blocking=False):
            try:
                if self._waiting:
                    self._waiting.popleft()()
                    pn.io.push_notebook(self._page)
            finally:
                self._delivering.release()
