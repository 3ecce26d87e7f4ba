"""Sweeps of one or two inputs. Points appear as they finish."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.solver_choice import SolverChoice
from riskdash.analysis.remarks import hazard_warnings
from riskdash.analysis.sensitivity.measures import Measure
from riskdash.analysis.sensitivity.sweeps import as_finished, grid
from riskdash.charts.core.common import curve_series, hazard_chart, pinned_series
from riskdash.charts.core.model import Chart, Field, Item, Page, Series, Table, ViewSettings, colour
from riskdash.charts.sensitivity.measures import (
    ask_measure,
    input_name,
    measure_axis,
    measure_heading,
    measure_quantity,
    measure_text,
    value_text,
)
from riskdash.charts.sensitivity.sweep_inputs import ask_input
from riskdash.display.inputs import quantity_at
from riskdash.display.units import split_label
from riskdash.risk.hazard import Curve
from riskdash.structures.demands import Demand
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

# Wang 2022 Fig. 18.
_PAPER_SWEEPS = {"motion.stress_drop_mpa": (1, 5, 15), "motion.kappa0_s": (0.002, 0.02, 0.08)}
_USUAL_INPUTS = ["motion.stress_drop_mpa", "structure.stiffness_factor", "structure.damping_ratio"]
_MAX_IN_PAGE = 64
_ALL_ZERO = "The measure is zero at every point so far."


@dataclass(frozen=True)
class _Point:
    values: dict[str, Any]
    curve: Curve
    result: float
    warnings: list[Remark]
    choice: SolverChoice


def _finishing(
    run: Run, demand: Demand, measure: Measure, points: Sequence[dict[str, Any]]
) -> Iterator[dict[int, _Point]]:
    """After each point, all that are done, by their position."""

    def solve(values: dict[str, Any]) -> _Point:
        other = run.varied(values)
        hazard = other.hazard
        return _Point(values, hazard.curve(demand.name), measure.of(hazard), hazard_warnings(other), other.choice)

    done = {}
    for position, point in as_finished(solve, points):
        done[position] = point
        yield dict(sorted(done.items()))


def _solver_table(study: Study, settings: ViewSettings, points: Sequence[_Point]) -> Table:
    """The solver of each point, with the points that have the same one for the same reason in one row."""
    names_by_sentence: dict[str, list[str]] = {}
    for point in points:
        name = ", ".join(
            f"{input_name(study, path)} = {value_text(study, path, value, settings.units)}"
            for path, value in point.values.items()
        )
        names_by_sentence.setdefault(point.choice.sentence, []).append(name)
    rows = [["; ".join(names), sentence] for sentence, names in names_by_sentence.items()]
    if len(rows) == 1:
        rows[0][0] = "All"
    note = ""
    if len({point.choice.solver for point in points}) > 1:
        note = "Points of different solvers also differ by each solver's own error. To avoid that, choose one method."
    return Table("solvers", "Solver at each point", ["Points", "Solver"], rows, note, wide=True)


def _page(run: Run, settings: ViewSettings, items: list[Item], done: dict[int, _Point], total: int) -> Page:
    points = list(done.values())
    if run.expected_choice.is_automatic:
        items = [*items, _solver_table(run.study, settings, points)]
    warnings = dict.fromkeys(text for point in points for text in point.warnings)
    return Page(items, list(warnings), len(done) < total, f"{len(done)} of {total} points")


def _checked_grid(study: Study, vary: dict[str, list[Any]]) -> list[dict[str, Any]]:
    count = math.prod(len(values) for values in vary.values())
    if count > _MAX_IN_PAGE:
        raise InputError("Values", f"give {count} points; the page takes {_MAX_IN_PAGE}. Use 'riskdash sweep' for more")
    for path, values in vary.items():
        for value in values:
            spec_at(path).value_rule.clean_at(path, value)
    return grid(study, vary)


def _family(
    study: Study, demand: Demand, settings: ViewSettings, key: str, path: str, points: Sequence[_Point]
) -> Chart:
    series = []
    for index, point in enumerate(points):
        series += curve_series(point.curve, value_text(study, path, point.values[path], settings.units), colour(index))
    return hazard_chart(
        key,
        f"{input_name(study, path)}: hazard at each value",
        demand,
        series + pinned_series(settings, demand),
        "The further apart the curves are, the more this input matters.",
    )


def paper_sweeps(run: Run, demand: Demand, settings: ViewSettings) -> Iterator[Page]:
    """Stress drop and kappa0, at the values of Wang 2022."""
    points = [{path: value} for path, values in _PAPER_SWEEPS.items() for value in values]
    measure = ask_measure(run, demand, settings)
    for done in _finishing(run, demand, measure, points):
        items: list[Item] = []
        rows = []
        for path in _PAPER_SWEEPS:
            its_points = [point for point in done.values() if path in point.values]
            if its_points:
                items.append(_family(run.study, demand, settings, path.partition(".")[2], path, its_points))
            for point in its_points:
                value = value_text(run.study, path, point.values[path], settings.units)
                rows.append([input_name(run.study, path), value, measure_text(measure, point.result, settings.units)])
        columns = ["Input", "Value", measure_heading(run.shaking, measure)]
        items.append(Table("swept", "At each value", columns, rows, wide=True))
        yield _page(run, settings, items, done, len(points))


def one_input(run: Run, demand: Demand, settings: ViewSettings) -> Iterator[Page]:
    """The hazard curves and the measure against any one input."""
    measure = ask_measure(run, demand, settings)
    path, values = ask_input(run.study, settings, "first", "Input", _USUAL_INPUTS, 5)
    points = _checked_grid(run.study, {path: values})
    for done in _finishing(run, demand, measure, points):
        found = sorted((point.values[path], point.result) for point in done.values())
        trend = Chart(
            "trend",
            "Risk against the input",
            f"{input_name(run.study, path)} ({spec_at(path).unit or '–'})",
            measure_axis(run.shaking, measure),
            "All points share their random numbers, so sampling moves them together.",
            [Series.through("Sweep", found, colour(0), kind, legend=False) for kind in ("line", "points")],
            y_log=True,
            x_quantity=quantity_at(run.study, path),
            y_quantity=measure_quantity(measure),
            empty=_ALL_ZERO,
        )
        family = _family(run.study, demand, settings, "family", path, list(done.values()))
        yield _page(run, settings, [family, trend], done, len(points))


def two_inputs(run: Run, demand: Demand, settings: ViewSettings) -> Iterator[Page]:
    """The measure on a grid of two inputs."""
    study = run.study
    measure = ask_measure(run, demand, settings)
    across, columns = ask_input(run.study, settings, "first", "Across", _USUAL_INPUTS, 4)
    up, rows = ask_input(run.study, settings, "second", "Up", [path for path in _USUAL_INPUTS[1:] if path != across], 4)
    if across == up:
        raise InputError("Up", "must be another input than the one across")
    points = _checked_grid(run.study, {up: rows, across: columns})
    quantity = measure_quantity(measure)
    size = settings.units.unit(quantity).size if quantity else 1.0
    label = measure_axis(run.shaking, measure)
    if quantity:
        label = settings.units.label(split_label(label)[0], quantity)
    chart = Chart(
        "heat",
        label.removesuffix(" (–)"),
        f"{input_name(study, across)} (–)",
        f"{input_name(study, up)} (–)",
        "The colour is the common logarithm of the measure. A blank cell has none above zero.",
        x_names=[value_text(study, across, value, settings.units) for value in columns],
        y_names=[value_text(study, up, value, settings.units) for value in rows],
        empty=_ALL_ZERO,
    )
    extent = (-0.5, -0.5, len(columns) - 0.5, len(rows) - 0.5)
    for done in _finishing(run, demand, measure, points):
        logarithms = np.full(len(points), np.nan)
        for position, point in done.items():
            if point.result > 0:
                logarithms[position] = math.log10(point.result / size)
        known = logarithms[np.isfinite(logarithms)]
        if known.size:
            limits = (known.min() - 0.01, known.max() + 0.01)
            chart = replace(chart, field=Field("log₁₀", logarithms.reshape(len(rows), -1), extent, limits))
        yield _page(run, settings, [chart], done, len(points))
