"""A frame's storeys, from one table or from an analysis program's several."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from riskdash.buildings.filling import STOREY_KEYS
from riskdash.files.choices import DIRECTIONS, Undecided
from riskdash.files.grid import Grid
from riskdash.files.table_kinds.kind import Reading, TableKind
from riskdash.files.table_kinds.storey_labels import is_base, order_from_ground
from riskdash.files.tables import Column, TableRow, keys_in_header, read_table, words
from riskdash.study import spec_at
from riskdash.support.errors import InputError, shown
from riskdash.support.text_files import at_line

_LABELS = (
    *("storey", "storeys", "floor", "level", "no", "n", "name", "storey name", "storey no", "floor no", "level name"),
    *("piso", "nivel", "planta", "piano", "étage", "etage", "niveau", "geschoss", "ebene", "pavimento", "andar", "kat"),
    *("этаж", "楼层", "层号", "層", "階"),
)
_MASSES = (
    *("mass", "masses", "m", "floor mass", "storey mass", "masa", "masse", "massa"),
    *("weight", "floor weight", "storey weight", "seismic weight", "w", "peso"),
)
_STIFFNESSES = (
    *("stiffness", "k", "ha", "storey stiffness", "lateral stiffness", "initial stiffness", "stiff"),
    *("rigidez", "rigidezza", "raideur", "steifigkeit"),
)
_HEIGHTS = ("height", "heights", "h", "storey height", "floor height", "altura", "altezza", "hauteur", "höhe")
# The quantities that every storey needs, by the key of the study.
_NEEDED = {"masses_kg": "mass", "stiffness_n_m": "stiffness", "heights_m": "height"}


def _measure(key: str, names: tuple[str, ...], kind: str, unit: str) -> Column:
    """Its cells may be blank, as those of a foundation's row are."""
    gives = _NEEDED[key.partition(" ")[0]]
    return Column(key, names, kind, unit, required=True, needs_unit=True, gives=gives, may_be_blank=True)


def _along(direction: str, names: tuple[str, ...]) -> tuple[str, ...]:
    forms = ("{name} {axis}", "{name}{axis}", "{axis} {name}", "{name} {axis} dir", "{name} u{axis}")
    return tuple(form.format(name=name, axis=direction) for name in names for form in forms)


_COLUMNS = (
    Column("label", _LABELS),
    _measure("masses_kg", _MASSES, "mass", "kg"),
    _measure("stiffness_n_m", _STIFFNESSES, "stiffness", "N/m"),
    _measure("heights_m", _HEIGHTS, "length", "m"),
    *(_measure(f"masses_kg {axis}", (*_along(axis, _MASSES), f"u{axis}"), "mass", "kg") for axis in DIRECTIONS),
    *(_measure(f"stiffness_n_m {axis}", _along(axis, _STIFFNESSES), "stiffness", "N/m") for axis in DIRECTIONS),
    Column("yield_drift", ("yield drift", "yield drift ratio"), "ratio"),
)
# With no labels, a last row this many times as stiff as the first suggests a table that runs from the top.
_SUSPECT_STIFFENING = 1.2


@dataclass(frozen=True)
class _Storeys:
    """What one table gives, from the ground up."""

    name: str
    labels: list[str]
    values: dict[str, list[float]]  # by the key of the study


def quantities_given(grid: Grid) -> set[str]:
    """Which of the masses, stiffnesses and heights a table has, by the study's keys."""
    return {key.partition(" ")[0] for key in keys_in_header(grid, _COLUMNS)} & _NEEDED.keys()


def _is_a_part(grid: Grid) -> bool:
    """Whether it gives one quantity by storey, as each of an analysis program's tables does."""
    return "label" in keys_in_header(grid, _COLUMNS) and len(quantities_given(grid)) == 1


def _direction(reading: Reading, tables: list[tuple[Grid, list[TableRow]]]) -> str:
    """The one that is asked for, or the only one that has values, or either if they are the same."""
    if reading.choices.direction:
        return reading.choices.direction
    filled = set(DIRECTIONS)
    differing = []
    for grid, rows in tables:
        for key in _NEEDED:
            by_axis = {axis: [row.values.get(f"{key} {axis}", 0) for row in rows] for axis in DIRECTIONS}
            if axes := {axis for axis, values in by_axis.items() if any(values)}:
                filled &= axes
                if by_axis["x"] != by_axis["y"]:
                    differing.append(grid.name)
    if len(filled) != 1 and differing:
        doubt = "has other values along X than along Y, and the frame is shaken along one"
        raise Undecided(differing[-1], doubt, "give --direction x or --direction y", ["direction"])
    return min(filled)


def _along_direction(reading: Reading, grid: Grid, rows: list[TableRow], direction: str) -> list[TableRow]:
    """The rows with that direction's values under the plain keys. A load case across it has none, and is dropped."""
    for key, quantity in _NEEDED.items():
        if not any(name.startswith(f"{key} ") for row in rows for name in row.values):
            continue
        if not any(row.values.get(f"{key} {direction}") for row in rows):
            raise InputError(grid.name, f"gives no {quantity} along {direction.upper()}")
        reading.notes.append(f"{grid.name}: the {quantity} is that along {direction.upper()}.")
        for row in rows:
            row.values[key] = row.values.get(f"{key} {direction}", 0)
        filled_labels = {row.values.get("label") for row in rows if row.values[key]}
        rows = [row for row in rows if row.values[key] or row.values.get("label") not in filled_labels - {None}]
    return rows


def _is_foundation(row: TableRow, is_lowest: bool) -> bool:
    """Whether it has no storey under it, so that its mass moves with the ground."""
    has_storey = row.values.get("stiffness_n_m") or row.values.get("heights_m")
    if is_base(row.values.get("label", "")):
        return not has_storey
    return is_lowest and not has_storey and 0 in (row.values.get("stiffness_n_m"), row.values.get("heights_m"))


def _check_labels_differ(grid: Grid, rows: list[TableRow]) -> None:
    line_of_label: dict[str, int] = {}
    for row in rows:
        label = row.values.get("label", "")
        earlier_line = line_of_label.setdefault(label.casefold(), row.line)
        if label and earlier_line != row.line:
            raise InputError(
                at_line(grid.name, row.line), f"storey {label} is there twice; line {earlier_line} has it too"
            )


def _from_the_ground(reading: Reading, grid: Grid, rows: list[TableRow]) -> list[TableRow]:
    labels = [row.values.get("label", "") for row in rows]
    order = order_from_ground(labels)
    if reading.choices.storey_order:
        ordered = rows if reading.choices.storey_order == "ground-first" else rows[::-1]
        if order is not None and ordered != [rows[index] for index in order]:
            reading.warnings.append(f"The labels in {grid.name} suggest another order than the one that was chosen.")
        return ordered
    if order is not None:
        return [rows[index] for index in order]
    if any(labels):
        doubt = (
            f"its labels, from {shown(labels[0])} to {shown(labels[-1])}, do not tell which row is the ground storey"
        )
        raise Undecided(grid.name, doubt, "give --storey-order ground-first or top-first", ["storey_order"])
    stiffnesses = [row.values.get("stiffness_n_m", 0) for row in rows]
    if stiffnesses[-1] > _SUSPECT_STIFFENING * stiffnesses[0]:
        reading.warnings.append(
            f"{grid.name} has no storey labels, and was read from the ground up. Its last row is stiffer than its "
            "first, so it may run from the top; if it does, choose the order top-first."
        )
    return rows


def _storeys_of(reading: Reading, grid: Grid, all_rows: list[TableRow]) -> _Storeys:
    rows = [row for row in all_rows if not _is_foundation(row, is_lowest=False)]
    if not rows:
        raise InputError(grid.name, "has no storey above its base")
    _check_labels_differ(grid, rows)
    rows = _from_the_ground(reading, grid, rows)
    if len(rows) > 1 and _is_foundation(rows[0], is_lowest=True):
        rows = rows[1:]
    for line in sorted({row.line for row in all_rows} - {row.line for row in rows}):
        reading.notes.append(f"{at_line(grid.name, line)}: left out, as the base, which moves with the ground.")

    values = {}
    has_yield_drift = any("yield_drift" in row.values for row in rows)
    for key in sorted(quantities_given(grid) | ({"yield_drift"} if has_yield_drift else set())):
        rule: Any = spec_at(f"structure.{key}").rule
        for row in rows:
            if key not in row.values:
                raise InputError(f"{at_line(grid.name, row.line)}, {_NEEDED.get(key, key)}", "a number is missing")
        values[key] = [rule.item.clean_at(f"{at_line(grid.name, row.line)}, {key}", row.values[key]) for row in rows]
    labels = [row.values.get("label", "") for row in rows]
    ground = f"line {rows[0].line}" + (f" ({labels[0]})" if labels[0] else "")
    reading.notes.append(f"The ground storey is {ground} of {grid.name}.")
    return _Storeys(grid.name, labels, values)


def _joined(tables: list[_Storeys]) -> dict[str, list[float]]:
    first = tables[0]
    values = dict(first.values)
    for table in tables[1:]:
        if twice := sorted(values.keys() & table.values.keys()):
            raise InputError(table.name, f"gives the storeys' {_NEEDED.get(twice[0], twice[0])} again; keep one table")
        if list(map(words, table.labels)) != list(map(words, first.labels)):
            own, others = (shown(", ".join(one.labels)) for one in (table, first))
            raise InputError(table.name, f"has the storeys {own}, and {first.name} has {others}")
        values |= table.values
    return values


def _kept_from_the_study(reading: Reading, given: dict[str, list[float]], count: int) -> dict[str, list[float]]:
    """Values for what the tables leave out, which fit the new number of storeys."""
    kept = {}
    for key in STOREY_KEYS:
        old = getattr(reading.study.structure, key)
        if key in given or old is None:
            continue
        fits = len(old) in (1, count)
        if key == "masses_kg" or not fits:  # the masses count the storeys
            kept[key] = np.broadcast_to(old if fits else old[0], count).tolist()
        if reading.has_pushover and key not in ("masses_kg", "heights_m"):
            continue
        if key in _NEEDED:
            whose = "the study's own" if fits else "that of the study's old ground storey"
            reading.warnings.append(f"No table gives the storeys' {_NEEDED[key]}, so it is {whose}. Import or type it.")
        elif not fits:
            kept[key] = [old[0]]
            label = spec_at(f"structure.{key}").label.lower()
            reading.notes.append(f"Every storey takes the {label} of the old first storey.")
    return kept


def _storeys(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    elsewhere = {"stiffness_n_m"} if reading.has_pushover else set()
    are_complete = elsewhere.union(*map(quantities_given, grids)) == _NEEDED.keys()
    read = [
        (grid, read_table(grid, _COLUMNS, reading.notes, whole=not (are_complete or _is_a_part(grid))))
        for grid in grids
    ]
    direction = _direction(reading, read)
    tables = [_storeys_of(reading, grid, _along_direction(reading, grid, rows, direction)) for grid, rows in read]
    values = _joined(tables)
    count = len(tables[0].labels)
    reading.notes.insert(0, f"Read {count:,} storeys from {' and '.join(grid.name for grid in grids)}.")
    values |= _kept_from_the_study(reading, values, count)
    changes: dict[str, Any] = {"structure.kind": "frame"}
    building = reading.study.building
    if building.type is not None and building.storey_count != count:
        changes["building.type"] = None
        reading.warnings.append(
            f"The building type was for {building.storey_count} storeys, and is now unset. The damage states, the "
            "repair costs and the storeys' law stay as it left them."
        )
    return changes | {f"structure.{key}": column for key, column in values.items()}


STOREYS = TableKind(_COLUMNS, _storeys, is_a_part=_is_a_part)
