"""Twenty viewers on one server, a large run beside a small one, and memory over many changes. All on loopback."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.measure import MISSED, heading, line, target, time_text
from benchmarks.national import install_model, national_study
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.ui.state import links
from tests.browser.driver import Viewer, chromium, serving

VIEWERS, SECONDS, CHANGES = 20, 120, 500
_INPUTS = {"motion.stress_drop_mpa": (1, 15), "motion.kappa0_s": (0.005, 0.08), "structure.stiffness_factor": (0.5, 2)}
# Latitude and longitude.
_TOWNS = {
    "San Diego": (32.72, -117.16),
    "San Bernardino": (34.11, -117.29),
    "Santa Barbara": (34.42, -119.7),
    "Fresno": (36.74, -119.79),
    "San Jose": (37.34, -121.89),
    "Oakland": (37.8, -122.27),
    "Sacramento": (38.58, -121.49),
    "Eureka": (40.8, -124.16),
    "Eugene": (44.05, -123.09),
    "Portland": (45.52, -122.68),
    "Seattle": (47.61, -122.33),
    "Spokane": (47.66, -117.43),
    "Boise": (43.62, -116.2),
    "Reno": (39.53, -119.81),
    "Las Vegas": (36.17, -115.14),
    "Salt Lake City": (40.76, -111.89),
    "Jackson": (43.48, -110.76),
    "Helena": (46.59, -112.04),
    "Albuquerque": (35.08, -106.65),
    "Yuma": (32.69, -114.63),
}


def _peak_gb(server: Any) -> float:
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def room(browser: Any, url: str, server: Any, log: Path) -> None:
    rng, viewers = np.random.default_rng(1), [Viewer(browser, url).open() for _ in range(VIEWERS)]
    chosen: list[dict[str, float]] = [{} for _ in viewers]
    end, changes = time.monotonic() + SECONDS, 0
    while time.monotonic() < end:
        path, i = str(rng.choice(list(_INPUTS))), changes % VIEWERS
        chosen[i][path] = round(float(rng.uniform(*_INPUTS[path])), 4)
        viewers[i].type(path, str(chosen[i][path]))
        changes += 1
        time.sleep(0.2)
    time.sleep(2)
    for viewer in viewers:
        viewer.page.locator("[data-state=ready]").wait_for()
    settled = time.monotonic() - end
    studies = [Study.load("bay-area").with_values(values) for values in chosen]
    _judge(viewers, studies, server, log, f"after {changes} changes in {SECONDS} s")
    line("From the last change until all were refined", time_text(settled), "", "")


def national_room(browser: Any, url: str, server: Any, log: Path) -> None:
    """All start on the national model, and then move at once, each to a town and a Vs30 of their own."""
    shared = national_study(lon=-118.25, lat=34.05)
    viewers = [Viewer(browser, url).open("?" + links.encode(links.PageState(shared))) for _ in _TOWNS]
    studies = []
    start = time.monotonic()
    for viewer, (lat, lon), vs30_m_s in zip(viewers, _TOWNS.values(), range(260, 760, 25), strict=True):
        viewer.page.locator(".site-box input").fill(f"{lat}, {lon}")
        viewer.page.keyboard.press("Enter")
        viewer.type("site.vs30_m_s", str(vs30_m_s))
        studies.append(national_study(lon, lat, vs30_m_s))
    time.sleep(2)
    for viewer in viewers:
        viewer.page.locator("[data-state=ready]").wait_for()
    settled = time.monotonic() - start
    _judge(viewers, studies, server, log, "each at a site of their own on the national model")
    line("From the first move until all were refined", time_text(settled), "", "")


def _judge(viewers: list[Viewer], studies: list[Study], server: Any, log: Path, when: str) -> None:
    """Compare each page's curve with a run of its study in this process, and close the page."""
    right = 0
    for viewer, study in zip(viewers, studies, strict=True):
        levels, rates = (viewer.data("hazard:lines", column)[0] for column in ("xs", "ys"))
        expected = Run(study).hazard.curve("midr")
        # The page has drift in percent, in single precision.
        expected_rates = [expected.rate_at(level / 100 * (1 - 1e-6)) for level in levels]
        right += np.allclose(rates, expected_rates, rtol=1e-4, atol=0)
        viewer.page.close()
    errors = sum(len(viewer.problems) for viewer in viewers) + log.read_text().count("Traceback")
    if right < len(viewers) or errors:
        MISSED.append(f"the class's answers, {when}")
    line(f"Viewers with their own right answer, {when}", f"{right} of {len(viewers)}", "", "all")
    line("Errors in their consoles and the server's log", errors, "", "0")
    target("Peak memory of the server, in GB", f"{_peak_gb(server):.2f} GB", _peak_gb(server), most=4)


def beside_a_large_run(browser: Any, url: str, server: Any) -> None:
    large, other, process = Viewer(browser, url).open(), Viewer(browser, url).open(), psutil.Process(server.pid)
    large.page.locator(".more-chaos button").click()
    for label, settings in (
        ("two million samples", {"solver.method": "Monte Carlo", "solver.samples": "2000000"}),
        ("210 material terms by 499 modes", {"chaos.material_order": "6", "chaos.motion_dimension": "1000"}),
    ):
        large.click("Reset")
        for path, text in settings.items():
            large.set(path, text) if path == "solver.method" else large.type(path, text)
        time.sleep(5)
        waits = []
        for _ in range(3):
            start = time.perf_counter()
            with other.settling(final=False):
                other.type("motion.stress_drop_mpa", f"{5 + start % 1:.4f}")
            waits.append(time.perf_counter() - start)
            other.page.locator("[data-state=ready]").wait_for()
        line(f"Another page's first answer during {label}", time_text(statistics.median(waits)), "", "")
        start = time.perf_counter()
        large.page.get_by_role("button", name="Cancel").click()
        while process.cpu_percent(0.1) > 30 and time.perf_counter() - start < 30:
            pass
        took = time.perf_counter() - start
        target("From Cancel until the server is idle, in s", time_text(took), took, most=1)
    large.page.close()
    other.page.close()


def memory(browser: Any, url: str, server: Any) -> None:
    viewer, process, sizes = Viewer(browser, url).open(), psutil.Process(server.pid), []
    for change in range(CHANGES):
        with viewer.settling(final=change % 5 == 0):
            viewer.type("motion.stress_drop_mpa", f"{2 + change / 50:.2f}")
        sizes.append(process.memory_info().rss / 1e6)
    early, late = np.median(sizes[100:200]), np.median(sizes[-100:])
    target(
        f"Memory over {CHANGES} changes: the last hundred over the second",
        f"{early:.0f} MB, {late:.0f} MB",
        late / early,
        most=1.1,
    )
    viewer.page.close()


def main() -> None:
    heading("A class", "What", "Measured", "Ratio", "Target")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        log = Path(folder, "log")
        with serving(log) as (url, server):
            room(browser, url, server, log)
        install_model(folder)
        with serving(log) as (url, server):
            national_room(browser, url, server, log)
        with serving(log) as (url, server):
            memory(browser, url, server)
            beside_a_large_run(browser, url, server)
