"""The study of one dashboard, which a script and each of the dashboard's open pages can change."""

import logging
import threading
from collections.abc import Callable
from weakref import WeakMethod

from riskdash.inputs.watching import LiveSection, Update
from riskdash.study import Study
from riskdash.support.errors import InputError

_LOG = logging.getLogger("riskdash")


class SharedStudy:
    """Pages read and write snapshots, and a script sets the live study. Any thread may call any method.

    `latest` is the last snapshot that was read or written.
    """

    def __init__(self, snapshot: Study) -> None:
        self.latest = snapshot
        self._live: LiveSection[Study] | None = None
        self._lock = threading.RLock()
        # Weak, because a notebook does not say when a page is gone.
        self._followers: list[WeakMethod[Callable[[], None]]] = []

    @property
    def live(self) -> Study:
        """The study that a script sets. It is made on first use, so that a page with no script pays nothing for it."""
        with self._lock:
            if self._live is None:
                self._live = LiveSection(self.latest, self._tell_followers)
            return self._live.section

    def follow(self, method: Callable[[], None]) -> None:
        """Have a bound method called whenever the study may have changed, on the thread that changed it."""
        with self._lock:
            self._followers = [follower for follower in self._followers if follower() is not None]
            self._followers.append(WeakMethod(method))

    def unfollow(self, method: Callable[[], None]) -> None:
        with self._lock:
            self._followers = [follower for follower in self._followers if follower() != method]

    def snapshot(self) -> Study:
        """The study as it is now. If a script has left values that do not go together, this raises an InputError."""
        with self._lock:
            if self._live is not None:
                self.latest = self._live.snapshot(self.latest)
            return self.latest

    def last_consistent(self) -> Study:
        """The study as it is now if its values go together, and otherwise the last snapshot."""
        try:
            return self.snapshot()
        except InputError:
            return self.latest

    def edit(self, before: Study, after: Study) -> list[Exception]:
        """Change only the values that differ between two snapshots, so that a script's other changes survive.

        Gives the errors that the script's own watchers raised.
        """
        with self._lock:
            updates = self._store(before, after)
        return self._announce(updates)

    def replace(self, study: Study) -> list[Exception]:
        """Make every value that of a snapshot. Gives the errors that the script's own watchers raised."""
        with self._lock:
            try:
                before = self.snapshot()
            except InputError:
                before = self.live
            updates = self._store(before, study)
        return self._announce(updates)

    def _store(self, before: Study, after: Study) -> list[Update]:
        self.latest = after
        return self._live.store(before, after) if self._live else []

    def _announce(self, updates: list[Update]) -> list[Exception]:
        failures = self._live.announce(updates) if self._live else []
        for failure in failures:
            _LOG.error("A watcher of the study failed", exc_info=failure)
        self._tell_followers()
        return failures

    def _tell_followers(self) -> None:
        for follower in list(self._followers):
            if method := follower():
                method()
