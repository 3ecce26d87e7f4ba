"""A pushover curve, for the whole building or by storey. It gives the study's floors their springs."""

from typing import Any

import numpy as np

from riskdash.buildings.capacity import Floors
from riskdash.buildings.idealising import METHOD, Idealised, idealised, keys_of_storey_curves, keys_of_whole_curve
from riskdash.files.choices import Undecided
from riskdash.files.grid import Grid
from riskdash.files.table_kinds.kind import Reading, TableKind, only_sheet
from riskdash.files.table_kinds.storey_labels import order_from_ground
from riskdash.files.table_kinds.storeys import quantities_given
from riskdash.files.tables import Column, TableRow, read_table
from riskdash.structures.inputs import structure_model
from riskdash.study import names_galerkin
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.errors import InputError, shown
from riskdash.support.text_files import at_line

WHOLE_BUILDING = "Whole building"
_DISPLACEMENTS = (
    *("roof displacement", "top displacement", "displacement", "roof disp", "disp", "displ", "monitored displ"),
    *("monitored displacement", "deformation", "storey displacement", "interstorey displacement"),
)
_DRIFTS = ("roof drift", "roof drift ratio", "drift", "drift ratio", "storey drift", "interstorey drift", "idr")
_SHEARS = ("base shear", "baseshear", "base force", "baseforce", "shear", "storey shear", "shear force", "force", "vb")


def _axis(key: str, names: tuple[str, ...], kind: str, unit: str, gives: str) -> Column:
    return Column(key, names, kind, unit, required=True, needs_unit=bool(unit), gives=gives)


# Where a table has several columns for one axis, the first here is used.
_COLUMNS = (
    Column("label", ("storey", "floor", "level", "storey no", "storey name")),
    _axis("displacement_m", _DISPLACEMENTS, "length", "m", "displacement"),
    _axis("drift", _DRIFTS, "ratio", "", "displacement"),
    _axis("sd_m", ("sd", "s d", "spectral displacement"), "length", "m", "displacement"),
    _axis("shear_n", _SHEARS, "force", "N", "shear"),
    _axis("weight_share", ("v w", "base shear coefficient", "base shear weight"), "ratio", "", "shear"),
    _axis("sa_g", ("sa", "s a", "spectral acceleration"), "acceleration", "g", "shear"),
)
# No building is pushed to a larger drift ratio, so one that seems to be has the wrong unit.
_LARGEST_DRIFT = 0.5
# The periods of real buildings, over their height, lie well within these.
_USUAL_PERIOD_S_PER_M = (0.005, 0.15)


def _axis_values(rows: list[TableRow], sizes: dict[str, float], grid: Grid) -> Floats:
    """The first of the columns that the table has, times its size in metres or newtons."""
    for key, size in sizes.items():
        if key in rows[0].values:
            return size * np.array([row.values[key] for row in rows])
    raise InputError(grid.name, "by storey, a pushover needs each storey's own drift or deformation, and its shear")


def _curve(grid: Grid, rows: list[TableRow], displacements_m: Floats, forces_n: Floats, height_m: float) -> Idealised:
    lines = [row.line for row in rows]
    if forces_n[0] == 0:  # it may start from its sway under gravity
        displacements_m = displacements_m - displacements_m[0]
    else:
        displacements_m = np.append(0.0, displacements_m)
        forces_n = np.append(0.0, forces_n)
        lines.insert(0, lines[0])
    # A push to the left, and a base reaction, are negative.
    displacements_m = displacements_m * np.sign(displacements_m[np.abs(displacements_m).argmax()])
    forces_n = forces_n * np.sign(forces_n[np.abs(forces_n).argmax()])
    for point in np.flatnonzero(np.diff(displacements_m) < 0) + 1:
        problem = "the pushover curve doubles back: its displacement is less than that of the point before"
        raise InputError(at_line(grid.name, lines[point]), problem)
    where = at_line(grid.name, lines[-1])
    if not (forces_n.any() and displacements_m.any()):
        raise InputError(where, "the pushover curve never leaves zero")
    if displacements_m[-1] > _LARGEST_DRIFT * height_m:
        problem = f"the curve ends at a drift of {displacements_m[-1] / height_m:.0%}; check the unit in its header"
        raise InputError(where, problem)
    try:
        return idealised(displacements_m, forces_n)
    except InputError as error:
        raise InputError(where, error.problem) from None


def _whole_curve(grid: Grid, rows: list[TableRow], floors: Floors) -> Idealised:
    height_m = floors.heights_m.sum()
    weight_n = floors.masses_kg.sum() * GRAVITY
    roof_m = _axis_values(rows, {"displacement_m": 1, "drift": height_m, "sd_m": floors.participation}, grid)
    base_n = _axis_values(rows, {"shear_n": 1, "weight_share": weight_n, "sa_g": floors.shears_n_per_g[0]}, grid)
    return _curve(grid, rows, roof_m, base_n, height_m)


def _rows_by_storey(reading: Reading, grid: Grid, rows: list[TableRow]) -> list[list[TableRow]]:
    """From the ground up. A row with no label belongs to the storey of the row above it."""
    by_label: dict[str, list[TableRow]] = {}
    label = rows[0].values["label"]
    for row in rows:
        label = row.values.get("label", label)
        by_label.setdefault(label, []).append(row)
    labels = list(by_label)
    if reading.choices.storey_order:
        labels = labels if reading.choices.storey_order == "ground-first" else labels[::-1]
    elif (order := order_from_ground(labels)) is not None:
        labels = [labels[index] for index in order]
    elif len(labels) > 1:
        doubt = f"its labels, from {shown(labels[0])} to {shown(labels[-1])}, do not tell which is the ground storey"
        raise Undecided(grid.name, doubt, "give --storey-order ground-first or top-first", ["storey_order"])
    return [by_label[label] for label in labels]


def _storey_curves(reading: Reading, grid: Grid, rows: list[TableRow], floors: Floors) -> list[Idealised]:
    storeys = _rows_by_storey(reading, grid, rows)
    if len(storeys) != len(floors.masses_kg):
        raise InputError(
            grid.name,
            f"has curves for {len(storeys)} storeys, but the study has {len(floors.masses_kg)}. Set the building's "
            "storeys first, or import a table of the storeys' masses and heights with it",
        )
    curves = []
    for own_rows, height_m in zip(storeys, floors.heights_m, strict=True):
        deformations_m = _axis_values(own_rows, {"displacement_m": 1, "drift": height_m}, grid)
        curves.append(_curve(grid, own_rows, deformations_m, _axis_values(own_rows, {"shear_n": 1}, grid), height_m))
    return curves


def _remark_on(reading: Reading, grid: Grid, floors: Floors) -> None:
    reading.notes += [
        f"The springs were fitted to the study's own {len(floors.masses_kg)} floors, with their masses and heights.",
        METHOD,
        "The curve is taken to include P-delta. The frame has P-delta on, and springs that make up for it.",
    ]
    if any(curve.falling is None for curve in reading.curves.values()):
        reading.assumed.append("structure.post_cap_drift")
        reading.warnings.append(
            f"A curve in {grid.name} does not fall after its peak, so the loss of strength is the study's own "
            "assumption. Collapse depends on it."
        )


def _check_period(reading: Reading, changes: dict[str, Any], grid: Grid, floors: Floors) -> None:
    try:
        frame = structure_model(reading.study.with_values(changes).structure).fixed_base_frame()
    except InputError as error:
        raise InputError(grid.name, f"does not give a frame that can be built: {error}") from None
    period_s = frame.periods_s[0]
    reading.notes.append(f"The first period is {period_s:.3g} s.")
    shortest, longest = _USUAL_PERIOD_S_PER_M
    if not shortest <= period_s / floors.heights_m.sum() <= longest:
        reading.warnings.append(
            f"A period of {period_s:.3g} s is unusual for this height. Are the study's masses and storeys those of "
            f"the building in {grid.name}? If not, set them and import it again."
        )


def _pushover(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    grid = only_sheet(grids, "a pushover curve")
    structure = reading.study.structure
    if not structure_model(structure).has_storeys:
        raise InputError(grid.name, "is a pushover curve, and the study's structure has no storeys")
    rows = read_table(grid, _COLUMNS, reading.notes)
    ones = np.ones(len(structure.masses_kg))
    floors = Floors(ones * structure.masses_kg, ones * structure.heights_m)
    assumed = {key: np.resize(getattr(structure, key), len(ones)) for key in ("post_cap_drift", "residual_ratio")}
    if "label" in rows[0].values:
        curves = _storey_curves(reading, grid, rows, floors)
        reading.curves = {f"Storey {number}": curve for number, curve in enumerate(curves, start=1)}
        keys = keys_of_storey_curves(curves, floors, assumed)
    else:
        reading.curves = {WHOLE_BUILDING: _whole_curve(grid, rows, floors)}
        keys = keys_of_whole_curve(reading.curves[WHOLE_BUILDING], floors, assumed)
    reading.notes.insert(0, f"Read {len(rows):,} points of a pushover from {grid.name}.")
    _remark_on(reading, grid, floors)

    settings = {"material": "degrading", "p_delta": True, "stiffness_factor": 1, "strength_factor": 1}
    changes: dict[str, Any] = {f"structure.{key}": value for key, value in (settings | keys).items()}
    if names_galerkin(reading.study):
        changes["solver.method"] = "monte_carlo"
        reading.notes.append("Galerkin cannot solve a degrading frame, so the method is now Monte Carlo.")
    _check_period(reading, changes, grid, floors)
    return changes


# An analysis program's table of storey stiffnesses has a shear and a drift too.
PUSHOVER = TableKind(
    _COLUMNS, _pushover, least_share=1, is_ruled_out=lambda grid: "stiffness_n_m" in quantities_given(grid)
)
