"""Work beside the charts, such as reading a file or making a report, done off the page's thread."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import param

from riskdash.support.errors import InputError
from riskdash.support.parallel import Cancelled
from riskdash.ui.runtime.computing import report_unforeseen
from riskdash.ui.runtime.mailbox import Action, Post
from riskdash.ui.runtime.scheduler import SharedJob, Worker

T = TypeVar("T")


class SideTasks(param.Parameterized):
    """Runs one viewer's tasks. `refuse` shows an error in the page."""

    busy = param.Boolean(doc="Whether a task is under way.")
    started = param.Integer(doc="How many tasks have begun.")
    finished = param.Integer(doc="How many tasks have ended.")

    def __init__(self, post: Post, refuse: Callable[[InputError], None]) -> None:
        super().__init__()
        self.worker = Worker()
        self.save_file: Callable[[str, bytes], None] | None = None  # the shell supplies the browser's way
        self._post = post
        self._refuse = refuse

    def start(self, work: Callable[[], T], done: Callable[[T], Any]) -> None:
        """Run `work` on a thread of its own, and then `done` with its result on the page's thread."""

        def task(job: SharedJob) -> None:
            ending: Action
            try:
                ending = partial(done, work())
            except Cancelled:
                raise
            except InputError as error:
                ending = partial(self._refuse, error)
            except Exception as error:
                ending = partial(self._refuse, InputError("", report_unforeseen(error)))
            self._post(partial(self._finish, ending))

        self.param.update(started=self.started + 1, busy=True)
        self.worker.submit(task)

    def download(self, name: str, make: Callable[[], bytes]) -> None:
        """Make a file, and have the browser save it."""
        assert self.save_file is not None
        self.start(make, partial(self.save_file, name))

    def cancel(self) -> None:
        self.worker.cancel()
        self.busy = False

    def _finish(self, ending: Action) -> None:
        try:
            ending()
        except InputError as error:
            self._refuse(error)
        self.param.update(finished=self.finished + 1, busy=self.worker.overtaken)
