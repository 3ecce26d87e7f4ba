"""The cache of stage results: keyed by the content of their inputs, and bounded in bytes."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass
from typing import Any, TypeVar

import numpy as np

from riskdash.declare import fingerprint
from riskdash.parallel import checkpoint, serial_blas

T = TypeVar("T")


def freeze(value: Any) -> int:
    """Make the arrays of a result read-only, since every viewer shares it, and return about its size in bytes."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return 100 + (value.base.nbytes if isinstance(value.base, np.ndarray) else value.nbytes)
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        value = list(value.values())
    return 60 + (sum(map(freeze, value)) if isinstance(value, list | tuple) else 0)


class NotCached(Exception):
    """A stage would have had to be computed inside `only_cached`."""


_only_cached = ContextVar("only_cached", default=False)


@contextmanager
def only_cached() -> Iterator[None]:
    token = _only_cached.set(True)
    try:
        yield
    finally:
        _only_cached.reset(token)


class Cache:
    """Least recently used results go first."""

    def __init__(self, limit_bytes: int) -> None:
        self.limit_bytes = limit_bytes
        self.size_bytes = 0
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        if _only_cached.get():
            raise NotCached
        checkpoint()
        with serial_blas:
            value = compute()
        size = freeze(value) + 500
        with self._lock:
            if key not in self._entries and size <= self.limit_bytes:
                self._entries[key] = value, size
                self.size_bytes += size
            while self.size_bytes > self.limit_bytes:
                self.size_bytes -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size_bytes = 0


_setting = os.environ.get("RISKDASH_CACHE_MB", "")
CACHE = Cache((int(_setting) if _setting.isdecimal() else 256) * 2**20)


def cached(inputs: tuple[Any, ...], compute: Callable[[], T]) -> T:
    return CACHE.get(fingerprint(*inputs), compute)
