"""The tornado: each input from its low to its high, ranked by how far the risk moves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.input_ranges import input_ranges
from riskdash.analysis.sensitivity.measures import LevelAtRate, Measure, StateRate
from riskdash.analysis.sensitivity.tornado import Swing, Tornado, growing_tornado
from riskdash.charts.core.common import NO_EARTHQUAKES, ask_demand, solver_notes
from riskdash.charts.core.model import BAR_HEIGHT, INK, Chart, Item, Note, Page, Series, Table, ViewSettings, colour
from riskdash.charts.sensitivity.measures import (
    ask_measure,
    idle_row_name,
    input_name,
    measure_axis,
    measure_heading,
    measure_quantity,
    measure_text,
    value_text,
)
from riskdash.display.units import Units
from riskdash.study import Study

_MAX_BARS = 16
_LONGEST_NAME = 70  # characters
_COLOURS = {"Low value": colour(0), "High value": colour(1), "Another model": colour(2)}
# A result of zero has no place on a log axis. It is drawn this many times below the smallest of the others.
_ZERO_BELOW_SMALLEST = 3
# Each side has room for the bars' labels: this share of their span, and this much more for each character.
_MIN_MARGIN = 0.04
_MARGIN_PER_CHARACTER = 0.022
_SMALLEST_SPAN = np.log(1.1)


@dataclass(frozen=True)
class _Bar:
    kind: str  # a key of _COLOURS
    text: str
    result: float

    @property
    def label(self) -> str:
        return self.text if self.result else f"{self.text} (not reached)"


def _bars(study: Study, swing: Swing, units: Units) -> list[_Bar]:
    """Two for each input: its low and high, or of several models the two that give the least and the most."""
    one = swing.range
    if one.is_numeric:
        ends = [("Low value", 0), ("High value", 1)]
    else:
        order = np.argsort(swing.results).tolist()
        ends = [("Another model", order[0]), ("Another model", order[-1])]
    return [_Bar(kind, value_text(study, one.path, one.values[at], units), swing.results[at]) for kind, at in ends]


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def tornado_chart(run: Run, measure: Measure, found: Tornado, units: Units, as_years: bool = False) -> Chart:
    """The widest swings. With `as_years`, a damage state's rate is drawn as its return period."""
    swings = [swing for swing in found.swings if any(result != found.base for result in swing.results)]
    shown = swings[:_MAX_BARS][::-1]
    results = [found.base, *(result for swing in shown for result in swing.results)]
    floor = min((result for result in results if result > 0), default=1.0) / _ZERO_BELOW_SMALLEST

    def place(result: float) -> float:
        return 1 / (result or floor) if as_years else result or floor

    base = place(found.base)
    ends: dict[str, list[tuple[float, float]]] = {kind: [] for kind in _COLOURS}
    labels: dict[str, list[tuple[tuple[float, float], str]]] = {"center_right": [], "center_left": []}
    for row, swing in enumerate(shown):
        left, right = sorted(_bars(run.study, swing, units), key=lambda bar: place(bar.result))
        # Two bars on one side of the line stand one above the other, and each label is level with its own.
        are_on_one_side = place(left.result) > base or place(right.result) < base
        shift = BAR_HEIGHT / 2 if are_on_one_side else 0.0
        ends[left.kind].append((place(left.result), row + shift))
        ends[right.kind].append((place(right.result), row - shift))
        labels["center_right"].append(((min(place(left.result), base), row + shift), left.label))
        labels["center_left"].append(((max(place(right.result), base), row - shift), right.label))

    series = []
    if shown:
        for kind, points in ends.items():
            series.append(Series(kind, [x for x, _ in points], [y for _, y in points], _COLOURS[kind], "bars", base))
        series.append(Series("This study", [base, base], [-0.5, len(shown) - 0.5], INK, "faint"))
        for anchor, placed in labels.items():
            series.append(Series.labels([point for point, _ in placed], [text for _, text in placed], anchor))

    axis = measure_axis(run.shaking, measure)
    if as_years and isinstance(measure, StateRate):
        axis = f"Return period of “{measure.state.name}” (years)"
    reading = "Each bar moves one input to the value beside it, with the others as they are."
    if len(swings) > len(shown):
        reading += f" These are the widest {len(shown)} of {len(swings)}."
    return Chart(
        "tornado",
        "Which inputs move the risk most",
        axis,
        "",
        f"{reading} {skipped_text(found)}".strip(),
        series,
        x_log=True,
        x_quantity=measure_quantity(measure),
        x_limits=_limits([place(result) for result in results], labels),
        y_limits=(-0.6, max(len(shown), 1) - 0.4),
        y_names=[_shortened(input_name(run.study, swing.range.path)) for swing in shown],
        empty="No input tried so far moves this measure.",
        size="large",
    )


def _limits(places: list[float], labels: dict[str, list[tuple[tuple[float, float], str]]]) -> tuple[float, float]:
    """The ends of the axis, with room for each label beside its bar."""
    span = max(np.ptp(np.log(places)), _SMALLEST_SPAN)

    def room(text: str) -> float:
        return float(np.exp(span * (_MIN_MARGIN + _MARGIN_PER_CHARACTER * len(text))))

    lefts = [x / room(text) for (x, _), text in labels["center_right"]]
    rights = [x * room(text) for (x, _), text in labels["center_left"]]
    return min([min(places) / room(""), *lefts]), max([max(places) * room(""), *rights])


def skipped_text(found: Tornado) -> str:
    """How many inputs cannot matter, and why."""
    total = found.skipped.total()
    if not total:
        return ""
    reasons = "; ".join(f"{count:,} {reason}" for reason, count in found.skipped.most_common())
    return f"{total:,} {'input was' if total == 1 else 'inputs were'} skipped: {reasons}."


def swing_table(run: Run, measure: Measure, found: Tornado, units: Units) -> Table:
    """Every input that was tried, from the widest swing."""
    study = run.study
    rows = []
    for swing in found.swings:
        one = swing.range
        joint = " to " if one.is_numeric else "; "
        values = joint.join(value_text(study, one.path, value, units) for value in one.values)
        results = joint.join(measure_text(measure, result, units) for result in swing.results)
        rows.append([input_name(study, one.path), values, results, one.basis])
    columns = ["Input", "Values", measure_heading(run.shaking, measure), "Basis"]
    note = f"The study as it is gives {measure_text(measure, found.base, units)}."
    if found.other_solvers:
        names = "; ".join(input_name(study, path) for path in found.other_solvers)
        note += f" Another solver solved an end of these, so their swings include the solvers' difference: {names}."
    return Table("swings", "Every input that was tried", columns, rows, note, wide=True)


def own_ranges_table(study: Study, units: Units) -> Table:
    """The ranges that the study gives itself."""
    ranges = input_ranges(study)
    path_of_row = {one.row: one.path for one in ranges.used}
    rows = []
    for index, row in enumerate(study.sensitivity):
        name = input_name(study, path_of_row[index]) if index in path_of_row else idle_row_name(study, index)
        ends = [value_text(study, row.key, value, units) for value in (row.low, row.high)]
        basis = f"Not used: {ranges.idle_rows[index]}" if index in ranges.idle_rows else row.basis or ""
        rows.append([name, *ends, basis])
    return Table("ranges", "The study's own ranges of its inputs", ["Input", "Low", "High", "Basis"], rows, wide=True)


def tornado_pages(run: Run, settings: ViewSettings) -> Iterator[Page]:
    """The tornado, as its bars come."""
    if not run.shaking.scenarios.annual_rate.any():
        yield Page([Note("none", NO_EARTHQUAKES)])
        return
    chain = run.whole_chain
    measure = ask_measure(run, chain.demand(chain.words.lead), settings)
    if isinstance(measure, LevelAtRate):  # a damage state names its own demands
        run, demand = ask_demand(run, settings)
        measure = replace(measure, demand=demand)
    as_years = False
    if isinstance(measure, StateRate) and not run.shaking.is_conditional:
        as_years = settings.choice("tornado-axis", "Axis", {"Yearly rate": False, "Return period": True})
    for found in growing_tornado(run, measure):
        items: list[Item] = [tornado_chart(run, measure, found, settings.units, as_years)]
        items += [swing_table(run, measure, found, settings.units), *solver_notes(run)]
        yield Page(items, found.warnings, found.runs_done < found.runs, f"{found.runs_done} of {found.runs} runs")
