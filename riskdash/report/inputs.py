"""A study's inputs as the report's tables, in the page's own words and units."""

from collections.abc import Iterator
from typing import Any

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import Table
from riskdash.charts.import_preview import own_curves_table
from riskdash.display.damage import condition_text
from riskdash.display.inputs import label_at, name_at, quantity_at
from riskdash.display.units import Units
from riskdash.files.notation import notation_at
from riskdash.files.soil_law import CURVE_KEYS, column_path
from riskdash.inputs import Nested, Rows, Section, specs_of
from riskdash.inputs.origins import ASSUMPTION, BUILDING, EXAMPLE, FILE, USER
from riskdash.inputs.paths import value_at
from riskdash.study import Study, applies, origin_of, spec_at

_RECORD_SAMPLES = "data"  # a key whose value is not for people
_ORIGINS = {USER: "", BUILDING: "The building type", EXAMPLE: "The example", FILE: "{}", ASSUMPTION: "Assumed"}


def input_tables(run: Run, units: Units, with_code: bool) -> list[Table]:
    """A table for each part of the study. Inputs that are unset, or have no effect, are left out."""
    tables: list[Table] = []
    for key, spec in specs_of(Study).items():
        is_elsewhere = key == "sensitivity"  # beside the logic tree, each row in its own input's unit
        if isinstance(spec.rule, Nested | Rows) and (with_code or key != "code") and not is_elsewhere:
            tables += _tables_at(run, key, units)
    return [table for table in tables if table.rows]


def _tables_at(run: Run, path: str, units: Units) -> Iterator[Table]:
    study = run.study
    if not applies(study, path):
        return
    value = value_at(study, path)
    title = str(name_at(study, path))
    if isinstance(value, Section):
        yield from _section_tables(run, path, title, units)
    elif value and not _holds_tables(value[0]):
        yield _grid(run, path, title, units)
        if path == f"{column_path(study)}.layers":
            yield own_curves_table(study, units)
    else:
        for index in range(len(value or ())):
            yield from _section_tables(run, f"{path}[{index}]", str(name_at(study, f"{path}[{index}]")), units)


def _holds_tables(section: Section) -> bool:
    return any(isinstance(spec.rule, Nested | Rows) for spec in specs_of(section).values())


def _paths_under(study: Study, path: str) -> Iterator[str]:
    """The inputs and the lists of tables in a section and in its nested sections."""
    for key, spec in specs_of(value_at(study, path)).items():
        inner = f"{path}.{key}"
        if value_at(study, inner) is None or key == "name" or not spec.is_input or not applies(study, inner):
            continue
        if isinstance(spec.rule, Nested):
            yield from _paths_under(study, inner)
        else:
            yield inner


def _section_tables(run: Run, path: str, title: str, units: Units) -> Iterator[Table]:
    """A row for each input, and then a table for each list of tables."""
    study = run.study
    rows = []
    lists = []
    for inner in _paths_under(study, path):
        if isinstance(spec_at(inner).rule, Rows):
            lists.append(inner)
        else:
            value = notation_at(study, inner, units).text(value_at(study, inner))
            origin = origin_of(study, inner)
            rows.append([label_at(study, inner, units), value, _ORIGINS[origin.kind].format(origin.source)])
    yield Table(path, title, ["Input", "Value", "From"], rows)
    for inner in lists:
        yield from _tables_at(run, inner, units)


def _grid(run: Run, path: str, title: str, units: Units) -> Table:
    """A row for each entry of a list, and a column for each key that any of them sets."""
    study = run.study
    entries = value_at(study, path)
    columns: dict[str, list[Any]] = {}
    for key, spec in specs_of(entries[0]).items():
        values = [getattr(entry, key) for entry in entries]
        if key in (_RECORD_SAMPLES, *CURVE_KEYS) or not spec.is_input or all(value in (None, "") for value in values):
            continue
        first = f"{path}[0].{key}"
        heading = units.label(spec.label, quantity_at(study, first))
        if first == "damage[0].when":
            columns[heading] = [condition_text(when, run.whole_chain.demands, units) for when in values]
        else:
            columns[heading] = list(map(notation_at(study, first, units).text, values))
    return Table(path, title, list(columns), list(zip(*columns.values(), strict=True)))
