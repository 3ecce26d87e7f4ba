"""Background work for the pages: one job a viewer, the newest request wins, and viewers take turns."""

import threading
import time
from collections import deque
from collections.abc import Callable

from riskdash.support.parallel import Cancelled, Job, thread_count

# A job keeps its slot for at least this long before it gives way to one that waits.
_TURN_S = 0.15
# How often a waiting job looks whether it has been cancelled.
_POLL_S = 0.05
# A first look that is overtaken may still finish within this, so that a dragged slider keeps repainting.
_GRACE_S = 0.8


class Turns:
    """A few slots, handed out in order of arrival."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._free = slots
        self._queue: deque[Job] = deque()
        self._changed = threading.Condition()

    @property
    def contended(self) -> bool:
        return bool(self._queue)

    def wait_until_idle(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._free == self._slots)

    def acquire(self, job: Job) -> None:
        with self._changed:
            self._queue.append(job)
            try:
                while not (self._free and self._queue[0] is job):
                    if job.stopped.is_set():
                        raise Cancelled
                    self._changed.wait(_POLL_S)
                self._free -= 1
            finally:
                self._queue.remove(job)
                self._changed.notify_all()

    def release(self) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify_all()


TURNS = Turns(thread_count() + 1)


class SharedJob(Job):
    """A job that gives up its slot at a checkpoint when it has had its turn and another is waiting."""

    def __init__(self) -> None:
        super().__init__()
        self.lenient = True  # until its first page is drawn
        self.deadline = float("inf")
        self._has_slot_since: float | None = None
        self._turning = threading.Lock()

    def checkpoint(self) -> None:
        if time.monotonic() > self.deadline:
            self.stopped.set()
        super().checkpoint()
        # Its helper threads wait here too, while it has no slot.
        with self._turning:
            if (
                self._has_slot_since is not None
                and TURNS.contended
                and time.monotonic() - self._has_slot_since > _TURN_S
            ):
                self.leave()
            if self._has_slot_since is None:
                TURNS.acquire(self)
                self._has_slot_since = time.monotonic()

    def leave(self) -> None:
        if self._has_slot_since is not None:
            self._has_slot_since = None
            TURNS.release()


class Worker:
    """Runs one viewer's tasks on a thread that lives only while there is work."""

    def __init__(self) -> None:
        self.job: SharedJob | None = None
        self._pending: Callable[[SharedJob], None] | None = None
        self._lock = threading.Lock()

    @property
    def overtaken(self) -> bool:
        return self._pending is not None

    def submit(self, task: Callable[[SharedJob], None], lenient: bool = False) -> None:
        """With `lenient`, a first look that is under way gets a moment to finish."""
        with self._lock:
            self._pending = task
            if self.job is None:
                self.job = SharedJob()
                threading.Thread(target=self._work, name="riskdash-viewer", daemon=True).start()
            elif lenient and self.job.lenient:
                self.job.deadline = min(self.job.deadline, time.monotonic() + _GRACE_S)
            else:
                self.job.stopped.set()

    def cancel(self) -> None:
        with self._lock:
            self._pending = None
            if self.job:
                self.job.stopped.set()

    def _work(self) -> None:
        while True:
            with self._lock:
                task = self._pending
                self._pending = None
                if task is None:
                    self.job = None
                    return
                job = SharedJob()
                self.job = job
            try:
                with job.running():
                    job.checkpoint()
                    task(job)
            except Cancelled:
                pass
            finally:
                job.leave()
