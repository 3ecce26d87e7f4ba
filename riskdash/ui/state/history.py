"""The studies that Undo goes back to."""

from collections import deque
from collections.abc import Iterable
from time import monotonic

from riskdash.study import Study

_MAX_STEPS = 50
# Edits of the same inputs that follow each other within this time are one step, as the moves of a dragged slider are.
_ONE_GESTURE_S = 1.0


class History:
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
