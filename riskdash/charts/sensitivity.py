"""Sensitivity: hazard curves under other stress drops and kappa0 (Wang 2022 Fig. 18-20)."""

from collections.abc import Iterator

from riskdash.analysis.run import Run
from riskdash.charts.common import ask_demand, curve_series, hazard_chart
from riskdash.charts.model import Ask, Page, Series, colour

_SWEEPS = {"motion.stress_drop_mpa": (1, 5, 15), "motion.kappa0_s": (0.002, 0.02, 0.08)}


def sensitivity(run: Run, ask: Ask) -> Iterator[Page]:
    run, demand = ask_demand(run, ask)
    found: dict[str, list[Series]] = {key: [] for key in _SWEEPS}
    for key, values in _SWEEPS.items():
        for i, value in enumerate(values):
            found[key] += curve_series(run.varied({key: value}).hazard.curve(demand.name), f"{value:g}", colour(i))
            yield Page(
                [
                    hazard_chart(key, key, demand, series, "The further apart, the more it matters.")
                    for key, series in found.items()
                    if series
                ],
                partial=value != 0.08,
            )
