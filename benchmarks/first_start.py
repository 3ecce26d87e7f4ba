"""What a new user waits for: the very first start, with no compiled kernels, and the first visit to each tab."""

import os
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.measure import heading, line, opensees_seconds, time_text
from riskdash.charts.tabs import TABS
from tests.browser.driver import Viewer, chromium, serving

# How long the user is taken to look at the first page before opening another tab.
_READING_S = 10


def _waits(browser: Any, log: Path) -> dict[str, float]:
    waits = {}
    start = time.perf_counter()
    with serving(log) as (url, _):
        viewer = Viewer(browser, url)
        viewer.page.goto(url)
        viewer.page.locator("[data-state]").wait_for()
        waits["From the command to the page"] = time.perf_counter() - start
        viewer.page.locator(".card-hazard").wait_for()
        waits["To the first curve"] = time.perf_counter() - start
        viewer.page.locator("[data-state=ready]").wait_for()
        waits["To the refined curve"] = time.perf_counter() - start
        time.sleep(_READING_S)
        for tab in list(TABS)[1:]:
            start = time.perf_counter()
            viewer.tab(tab)
            waits[f"{tab}, complete"] = time.perf_counter() - start
        viewer.page.close()
    return waits


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "kernels"))
        try:
            first = _waits(browser, Path(folder, "log"))
            later = _waits(browser, Path(folder, "log"))
        finally:
            del os.environ["NUMBA_CACHE_DIR"]
    unit = opensees_seconds()
    heading(f"Starting (OpenSeesPy: {time_text(unit)})", "Wait", "Very first start", "A later start", "Ratio")
    for name, first_s in first.items():
        line(name, time_text(first_s), time_text(later[name]), f"{first_s / later[name]:.2f}")
