"""Timing, and the tables that report it."""

import os
import platform
import re
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.support.arrays import Array
from riskdash.support.cache import CACHE
from tests.peers import opensees_peaks

MISSED: list[str] = []


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor()


def seconds(work: Callable[[], Any], repeats: int = 5, before: Callable[[], Any] = CACHE.clear) -> float:
    """The median, after one untimed call. `before` runs untimed ahead of each."""
    times = []
    for _ in range(repeats + 1):
        before()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def in_turns(*timers: Callable[[], float], repeats: int = 7) -> list[float]:
    """The median of each, taken in turns, so that a change in the machine's speed falls on all alike."""
    rounds = [[timer() for timer in timers] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


@contextmanager
def threads(count: int) -> Iterator[None]:
    os.environ["RISKDASH_THREADS"] = str(count)
    try:
        yield
    finally:
        del os.environ["RISKDASH_THREADS"]


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def line(*cells: Any) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def target(name: str, measured: str, ratio: float, least: float = 0, most: float = 0) -> None:
    met = ratio >= least if least else ratio <= most
    MISSED.extend([] if met else [name])
    wanted = f"≥ {least:,}" if least else f"≤ {most:,}"
    line(name, measured, f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.2f}", wanted + ("" if met else " (missed)"))


def time_text(duration: float) -> str:
    return (
        f"{duration * 1e6:.0f} µs"
        if duration < 1e-3
        else f"{duration * 1e3:.3g} ms"
        if duration < 1
        else f"{duration:.2f} s"
    )


def eight_storey_study() -> Study:
    """Wang 2020's preset with 500 records and each scenario's own duration, as its timings and errors are defined."""
    return Study.load("wang2020-eight-storey").with_values({"motion.count": 500, "motion.duration_s": None})


@cache
def eight_storey() -> Run:
    """Wang 2020's frame, under a scenario whose records have 4,096 steps."""
    scenario = {"magnitude": 6.6, "rrup_km": 20, "annual_rate": 0.01}
    values = {"faults": [], "scenarios": [scenario], "motion": {"count": 64}, "solver.method": "monte_carlo"}
    run = Run(eight_storey_study().with_values(values))
    assert run.focus.records().acceleration_m_s2.shape[1] == 4096
    return run


def opensees(record: Array, substeps: int = 1) -> tuple[Array, Array]:
    structure = eight_storey().study.structure
    return opensees_peaks(structure, structure.rayleigh, record, 0.01, substeps)


def opensees_seconds() -> float:
    """The unit of time: one record through the eight-storey frame, at the record's own step."""
    records = eight_storey().focus.records().acceleration_m_s2[:4]
    return seconds(lambda: [opensees(record) for record in records], 1) / len(records)
