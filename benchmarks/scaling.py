"""The cost of ten times the records, storeys, time steps and scenarios."""

import tracemalloc
from typing import Any

import numpy as np

from benchmarks.measure import eight_storey, heading, line, seconds, target, time_text
from riskdash.analysis.pipeline.run import Run
from riskdash.support.cache import CACHE


def _storeys(count: int) -> dict[str, Any]:
    return {"structure.masses_kg": [2e5] * count, "structure.stiffness_n_m": 1.6e7, "structure.heights_m": 3}


def _scenarios(count: int) -> dict[str, Any]:
    magnitudes, distances = np.random.default_rng(0).uniform([5, 10], [7.5, 80], (count, 2)).T
    return {
        "scenarios": [
            {"magnitude": m, "rrup_km": r, "annual_rate": 1e-4} for m, r in zip(magnitudes, distances, strict=True)
        ]
    }


def main() -> None:
    base = eight_storey().study.with_values(
        {"motion.count": 500, "chaos.process": "mixture", "solver.scenarios": "anchors"}
    )
    heading("Ten times the size", "What grows", "Times", "Ratio", "Target")
    for method in ("monte_carlo", "galerkin"):
        records = {"monte_carlo": "solver.samples", "galerkin": "motion.count"}[method]
        few = {"monte_carlo": 4000, "galerkin": 200}[method]
        for name, small, large in (
            (f"{few:,} to {10 * few:,} records", {records: few}, {records: 10 * few}),
            ("8 to 80 storeys", _storeys(8), _storeys(80)),
            ("record step from 0.02 to 0.002 s", {"motion.dt_s": 0.02}, {"motion.dt_s": 0.002}),
            ("500 to 5,000 scenarios", _scenarios(500), _scenarios(5000)),
        ):
            studies = [base.with_values(values | {"solver.method": method}) for values in (small, large)]
            less, more = (seconds(lambda study=study: Run(study).hazard.curve("midr"), 3) for study in studies)
            target(f"{method}, {name}", f"{time_text(less)}, {time_text(more)}", more / less, most=12)

    heading("Memory that direct integration allocates", "Records", "Peak", "If all were held")
    for count in (4000, 40_000):
        CACHE.clear()
        tracemalloc.start()
        _ = Run(base.with_values({"solver.samples": count})).focus_samples
        line(f"{count:,}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB", f"{count * 4096 * 4 / 1e6:.0f} MB")
        tracemalloc.stop()
