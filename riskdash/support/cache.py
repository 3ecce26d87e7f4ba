"""Stages, and the cache of their results. It is keyed by the content of their arguments, and bounded in bytes."""

import functools
import inspect
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from riskdash.support.fingerprint import fingerprint, serial_number
from riskdash.support.parallel import checkpoint, serial_blas

P = ParamSpec("P")
T = TypeVar("T")
_DEFAULT_CACHE_MB = 256
# About what Python spends on an array's header, on any other object, and on an entry of the cache.
_ARRAY_BYTES, _OBJECT_BYTES, _ENTRY_BYTES = 100, 60, 500


def freeze(value: Any) -> int:
    """Make the arrays of a result read-only, since every viewer shares it, and return about its size in bytes."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return _ARRAY_BYTES + (value.base.nbytes if isinstance(value.base, np.ndarray) else value.nbytes)
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        value = list(value.values())
    return _OBJECT_BYTES + (sum(map(freeze, value)) if isinstance(value, list | tuple) else 0)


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
        size = freeze(value) + _ENTRY_BYTES
        with self._lock:
            if key not in self._entries and size <= self.limit_bytes:
                self._entries[key] = value, size
                self.size_bytes += size
            while self.size_bytes > self.limit_bytes:
                self.size_bytes -= self._entries.popitem(last=False)[1][1]
        return value

    @contextmanager
    def limited_to(self, limit_bytes: int) -> Iterator[None]:
        """A smaller cache for a while."""
        before = self.limit_bytes
        self.limit_bytes = min(before, limit_bytes)
        try:
            yield
        finally:
            self.limit_bytes = before

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size_bytes = 0


_setting = os.environ.get("RISKDASH_CACHE_MB", "")
CACHE = Cache((int(_setting) if _setting.isdecimal() else _DEFAULT_CACHE_MB) * 2**20)


def stage(function: Callable[P, T]) -> Callable[P, T]:
    """Cache a function's results by the content of its arguments.

    A stage reads nothing but its arguments, so its key cannot leave anything out. For that reason it may not be a
    closure. Pass it what it needs and no more, since a change to any part of an argument computes it again.
    """
    if function.__closure__:
        raise TypeError(f"{function.__qualname__} reads variables that are not its arguments, so it cannot be a stage")
    signature = inspect.signature(function)

    @functools.wraps(function)
    def cached_function(*args: P.args, **kwargs: P.kwargs) -> T:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        key = fingerprint(serial_number(function), call.arguments)
        return CACHE.get(key, lambda: function(*args, **kwargs))

    return cached_function


class cached_property(Generic[T]):
    """As functools', which in Python 3.11 holds one lock for all instances of a class.

    With that lock, a viewer's run that waits for its turn would block every other viewer's for good.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
