"""The USGS's model: the main job against its levels, the time of a move of the site, and many sites."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.measure import heading, line, opensees_seconds, target, time_text
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.tabs import OVERVIEW
from riskdash.sources.installed.fetching import add_model
from riskdash.support.arrays import GRAVITY
from riskdash.ui.runtime.computing import Request, outcomes
from tests.helpers import OSCILLATOR_HEIGHT_M, oscillator

_MODEL = "usgs-2018-west"
_REFERENCE = Path(os.environ.get("RISKDASH_REFERENCE_DATA") or "../shared/reference", _MODEL)
_RATES = -np.log([0.9, 0.98]) / 50
_PERIODS_S = (0.2, 1.0)
_MOVES = 5
_FEW_SITES = 4
# The process reads its own peak, since the one that its parent is told starts at the parent's size.
_WITH_PEAK_MEMORY = "from riskdash.cli import main; assert main() == 0; print(open('/proc/self/status').read())"


def national_study(lon: float, lat: float, vs30_m_s: float = 760) -> Study:
    keys = {"faults": [], "source_model.name": _MODEL, "site.lon": lon, "site.lat": lat, "site.vs30_m_s": vs30_m_s}
    return Study.load("bay-area").with_values(keys)


def _usgs_levels() -> Iterator[tuple[str, Study, float, np.ndarray]]:
    curves: dict[tuple[str, ...], list[tuple[float, float]]] = {}
    with open(_REFERENCE / "reference_curves.csv", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["source_type"] == "TOTAL" and float(row["period_s"]) in _PERIODS_S and float(row["annual_rate"]):
                key = tuple(row[name] for name in ("site", "lon", "lat", "vs30", "period_s"))
                curves.setdefault(key, []).append((float(row["level_g"]), float(row["annual_rate"])))
    for (site, lon, lat, vs30, period), curve in curves.items():
        ln_levels, ln_rates = np.log(curve).T
        name = f"{site.rpartition('_')[0].replace('_', ' ').title()}, {vs30} m/s"
        levels_g = np.exp(np.interp(-np.log(_RATES), -ln_rates, ln_levels))
        yield name, national_study(float(lon), float(lat), float(vs30)), float(period), levels_g


def _main_job() -> None:
    heading("An elastic one-storey frame's levels over the USGS's", "Site", "Period", "10% in 50 yr", "2% in 50 yr")
    ratios = []
    for name, study, period_s, usgs_g in _usgs_levels():
        curve = Run(study.with_values({"structure": oscillator(period_s), "damage": []})).hazard.curve("midr")
        g_per_drift = OSCILLATOR_HEIGHT_M * (2 * np.pi / period_s) ** 2 / GRAVITY
        ratios.append(np.array([curve.level_at(rate) for rate in _RATES]) * g_per_drift / usgs_g)
        line(name, f"{period_s:g} s", *(f"{ratio:.2f}" for ratio in ratios[-1]))
    target("Largest difference, in %", "", 100 * np.abs(np.array(ratios) - 1).max(), most=10)


def _moves() -> None:
    times = []
    for step in count():
        start = time.perf_counter()
        request = Request(step, national_study(-118.25 + 0.02 * step, 34.05), OVERVIEW, {}, None)
        times.append([time.perf_counter() - start for _ in outcomes(request, pause=lambda: None)])
        if step == _MOVES:
            break
    coarse, refined = np.median(times[1:], axis=0)
    unit = opensees_seconds()
    heading(f"A move of the site in Los Angeles (OpenSeesPy: {time_text(unit)})", "What", "Measured", "Ratio", "Target")
    target("Coarse Overview", time_text(coarse), coarse / unit, most=5)
    target("Refined", time_text(refined), refined / unit, most=15)


def _sites(number: int, folder: str) -> tuple[float, float]:
    """The time in s and the peak memory in GB of `riskdash sites`."""
    national_study(-118.25, 34.05).save(Path(folder, "study.toml"))
    grid = f"-118.5,34,{-118.5 + 0.02 * (number - 1)},34,0.02"
    command = [sys.executable, "-c", _WITH_PEAK_MEMORY, "sites", f"{folder}/study.toml", "--grid", grid]
    start = time.perf_counter()
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - start, int(printed.rpartition("VmHWM:")[2].split()[0]) / 2**20


def install_model(folder: str) -> None:
    """For this process and those that it starts, so that the user's own data folder is left alone."""
    os.environ["RISKDASH_DATA_DIR"] = folder
    add_model(_MODEL, _REFERENCE / "nshm-cous-2018.tar.xz")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        install_model(folder)
        print(f"\nThe model installs in {time_text(time.perf_counter() - start)}.")
        _main_job()
        _moves()
        few_s, few_gb = _sites(_FEW_SITES, folder)
        many_s, many_gb = _sites(10 * _FEW_SITES, folder)
    target(f"Peak memory of {_FEW_SITES} sites, in GB", f"{few_gb:.2f} GB", few_gb, most=1.5)
    target("Ten times the sites: time", time_text(many_s), many_s / few_s, most=10)
    target("Ten times the sites: memory", f"{many_gb:.2f} GB", many_gb / few_gb, most=1.1)
