"""Modulus-reduction and damping curves, for some of the study's soil layers or for all."""

import re
from dataclasses import replace
from typing import Any

from riskdash.files.grid import Grid
from riskdash.files.soil_law import CURVE_KEYS, DARENDELI, column_of, column_path, has_curves, to_darendeli
from riskdash.files.table_kinds.kind import Reading, TableKind
from riskdash.files.tables import Column, TableRow, read_table, words
from riskdash.inputs import replaced
from riskdash.structures.inputs import Layer
from riskdash.support.errors import InputError, shown
from riskdash.support.text_files import at_line

_STRAINS = ("strain", "shear strain", "cyclic shear strain", "strain amplitude", "gamma", "γ")
_MODULI = ("g gmax", "g g max", "g g0", "g go", "modulus ratio", "modulus reduction", "normalized modulus", "mod reduc")
_DAMPINGS = ("damping", "damping ratio", "material damping", "d", "xi", "ξ")
_NUMBERS = tuple(
    Column(key, names, "ratio", required=True)
    for key, names in zip(CURVE_KEYS, (_STRAINS, _MODULI, _DAMPINGS), strict=True)
)
_LAYER = Column("layer", ("layer", "layer number", "layer no", "layer name", "name", "soil", "material", "description"))
# A column with no unit that goes above this can only be in per cent.
_LARGEST_RATIOS = dict(zip(CURVE_KEYS, (0.2, 2.0, 1.0), strict=True))


def _rows_as_ratios(reading: Reading, grid: Grid) -> list[TableRow]:
    """Strain is as often in per cent as not, and its size seldom tells which. So it is not guessed."""
    rows = read_table(grid, (*_NUMBERS, _LAYER), reading.notes)
    in_per_cent = read_table(grid, (*(replace(column, assumed_unit="%") for column in _NUMBERS), _LAYER), [])
    for column in _NUMBERS:
        key = column.key
        states_unit = all(row.values[key] == other.values[key] for row, other in zip(rows, in_per_cent, strict=True))
        if states_unit:
            continue
        if max(row.values[key] for row in rows) > _LARGEST_RATIOS[key]:
            reading.notes.append(f"{grid.name}: '{column.names[0]}' has no unit, and can only be in per cent.")
            for row, other in zip(rows, in_per_cent, strict=True):
                row.values[key] = other.values[key]
        elif key == "curve_strains":
            problem = "the strains may be ratios or per cent; head them 'Strain (-)' or 'Strain (%)'"
            raise InputError(at_line(grid.name, rows[0].line), problem)
        elif key == "curve_damping_ratios":
            reading.notes.append(f"{grid.name}: the damping has no unit, and was read as a ratio.")
    return rows


def _by_label(rows: list[TableRow]) -> dict[str, list[TableRow]]:
    """A row that names no layer goes with the one above it."""
    curves: dict[str, list[TableRow]] = {}
    label = ""
    for row in rows:
        label = row.values.get("layer", label)
        curves.setdefault(label, []).append(row)
    return curves


def _layers_called(label: str, layers: list[Layer], where: str) -> list[int]:
    """The indices of the layers that a label means: by number from 1, by description, or by words in it."""
    wanted = words(label)
    if wanted in ("", "all"):
        return list(range(len(layers)))
    if number := re.fullmatch(r"(?:layer )?(\d{1,9})", wanted):
        if not 1 <= int(number[1]) <= len(layers):
            raise InputError(where, f"there is no layer {number[1]}; they count from 1 to {len(layers)}")
        return [int(number[1]) - 1]
    descriptions = [words(layer.description or "") for layer in layers]
    same = [index for index, text in enumerate(descriptions) if text == wanted]
    alike = [index for index, text in enumerate(descriptions) if f" {wanted} " in f" {text} "]
    if not alike:
        raise InputError(where, f"no layer is described as {shown(label)}; give its number, from 1 at the surface")
    return same or alike


def _numbered(indices: list[int]) -> str:
    return f"layer{'s' if len(indices) > 1 else ''} {', '.join(str(index + 1) for index in indices)}"


def _curves(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    study = reading.study
    layers = list(column_of(study).layers)
    if not layers:
        raise InputError(
            grids[0].name, "holds soil curves, but the study has no layers; import those first, or with it"
        )
    given_at: dict[int, str] = {}
    for grid in grids:
        for label, rows in _by_label(_rows_as_ratios(reading, grid)).items():
            where = at_line(grid.name, rows[0].line)
            rows.sort(key=lambda row: row.values["curve_strains"])
            curves = {key: [row.values[key] for row in rows] for key in CURVE_KEYS}
            indices = _layers_called(label, layers, where)
            for index in indices:
                if index in given_at:
                    problem = f"gives curves for layer {index + 1}, and so does {given_at[index]}"
                    raise InputError(where, f"{problem}; say which layer each is for in a column 'Layer'")
                given_at[index] = where
                try:
                    layers[index] = replaced(layers[index], **curves)
                except InputError as error:
                    raise InputError(where, str(error)) from None
            reading.notes.append(f"Read curves of {len(rows)} points for {_numbered(indices)} from {grid.name}.")

    changes: dict[str, Any] = {f"{column_path(study)}.layers": layers}
    if bare := [index for index, layer in enumerate(layers) if not has_curves(layer)]:
        reading.warnings.append(
            f"The curves are not used yet: give {_numbered(bare)} curves or a plasticity index too, and choose "
            "Darendeli's law."
        )
    elif column_of(study).material != DARENDELI:
        law_changes, notes = to_darendeli(study)
        changes |= law_changes
        reading.notes += notes
    return changes


# Two of its three columns, so that the one that is missing can be named.
CURVES = TableKind((*_NUMBERS, _LAYER), _curves, least_share=0.6)
