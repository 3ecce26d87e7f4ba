"""One shared thread pool, and the means to watch and stop the work that runs on it."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import cache, cached_property
from typing import Any, TypeVar

from riskdash.support.errors import InputError

T = TypeVar("T")
R = TypeVar("R")


class Cancelled(Exception):
    """The job was stopped at a checkpoint."""


class Job:
    """Work that can be stopped, and that says how far it has come."""

    def __init__(self) -> None:
        self.stopped = threading.Event()
        self.stage = ""
        self.fraction = 0.0

    def checkpoint(self) -> None:
        if self.stopped.is_set():
            raise Cancelled

    @contextmanager
    def running(self) -> Iterator[None]:
        token = _job.set(self)
        try:
            yield
        finally:
            _job.reset(token)


_job: ContextVar[Job | None] = ContextVar("job", default=None)


def checkpoint() -> None:
    """Long loops call this often, so that stale work ends quickly."""
    if job := _job.get():
        job.checkpoint()


def report(stage: str, fraction: float) -> None:
    if job := _job.get():
        job.stage, job.fraction = stage, fraction


def thread_count() -> int:
    """RISKDASH_THREADS, or the cores that this process may use."""
    if setting := os.environ.get("RISKDASH_THREADS"):
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError("RISKDASH_THREADS", f"must be a whole number of 1 or more, not {setting!r}")
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(thread_count(), os.cpu_count() or 1), thread_name_prefix="riskdash")


class _SerialBlas:
    """Holds BLAS to one thread while any run is under way: its own threads would change the rounding.

    OpenBLAS has one limit for the process, and threadpoolctl heeds only the first thread that sets it. So one thread is
    kept for that. MKL and OpenMP builds have a limit for each thread, which each sets for itself.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None
        self._own = threading.local()

    @cached_property
    def _libraries(self) -> tuple[Any, Any, ThreadPoolExecutor]:
        import scipy.linalg  # noqa: F401  (loads the second BLAS, so that the controller finds it)
        from threadpoolctl import ThreadpoolController

        blas = ThreadpoolController().select(user_api="blas")
        shared = [lib["filepath"] for lib in blas.info() if lib.get("threading_layer") == "pthreads"]
        others = [lib["filepath"] for lib in blas.info() if lib["filepath"] not in shared]
        return blas.select(filepath=shared), blas.select(filepath=others), ThreadPoolExecutor(1, "riskdash-blas")

    def __enter__(self) -> None:
        with self._lock:
            shared, per_thread, keeper = self._libraries
            if self._users == 0:
                self._limit = keeper.submit(shared.limit, limits=1).result()
            self._users += 1
        vars(self._own).setdefault("limits", []).append(per_thread.limit(limits=1) if len(per_thread) else None)

    def __exit__(self, *_: object) -> None:
        if limit := self._own.limits.pop():
            limit.restore_original_limits()
        with self._lock:
            self._users -= 1
            if self._users == 0:
                with suppress(RuntimeError):  # the interpreter is closing
                    self._libraries[2].submit(self._limit.restore_original_limits).result()


serial_blas = _SerialBlas()


def parallel_map(function: Callable[[T], R], items: Sequence[T], stage: str = "") -> list[R]:
    """`function` of each item, in order.

    The caller works through the items too. So nested maps cannot deadlock, and a small job moves on while a
    large one fills the pool.
    """
    results: list[Any] = [None] * len(items)
    waiting = list(reversed(range(len(items))))
    finished = 0

    def drain() -> None:
        nonlocal finished
        try:
            while True:
                try:
                    index = waiting.pop()
                except IndexError:
                    return
                checkpoint()
                with serial_blas:
                    results[index] = function(items[index])
                finished += 1
                if stage:
                    report(stage, finished / len(items))
        finally:
            waiting.clear()

    if stage:
        report(stage, 0.0)
    with serial_blas:
        helpers = [_pool().submit(copy_context().run, drain) for _ in items[1 : thread_count()]]
        try:
            drain()
        finally:
            failures = [helper.exception() for helper in helpers if not helper.cancel()]
    for failure in failures:
        if failure:
            raise failure
    return results
