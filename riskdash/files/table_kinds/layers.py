"""A soil profile: layers by thickness or by depth, and the rock under them."""

import math
from dataclasses import replace
from typing import Any

from riskdash.files.grid import Grid
from riskdash.files.soil_descriptions import typical_values
from riskdash.files.soil_law import DARENDELI, column_of, column_path, to_darendeli
from riskdash.files.table_kinds.borehole import (
    DESCRIPTIONS,
    LOG_COLUMNS,
    PLASTICITY,
    fill_from_descriptions,
    join_descriptions,
    remark_on_missing_water,
    water_table,
)
from riskdash.files.table_kinds.kind import Reading, TableKind, only_sheet
from riskdash.files.tables import UNIT_ASSUMED, Column, TableRow, keys_in_header, read_table, sections_of, words
from riskdash.inputs import specs_of
from riskdash.structures.inputs import Layer, Structure
from riskdash.structures.laws import Elastic
from riskdash.structures.mesh import density_kg_m3, wave_speed_m_s
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Amount, Assignment, Message, Remark, of_kind
from riskdash.support.text_files import at_line


def _needed(key: str, names: tuple[str, ...], kind: str, unit: str, gives: str) -> Column:
    """Its cells may be blank if another column can give the same, or if the half-space has no such value."""
    may_be_blank = gives != "unit weight"
    return Column(key, names, kind, unit, required=True, needs_unit=True, gives=gives, may_be_blank=may_be_blank)


_THICKNESS = _needed(
    "thickness_m", ("thickness", "layer thickness", "thick", "h", "t", "dz"), "length", "m", "thickness"
)
_TOPS = ("top", "from", "top depth", "depth top", "depth to top", "depth from", "z top", "top of layer")
_BOTTOMS = (
    *("bottom", "to", "base", "bottom depth", "base depth", "depth bottom", "depth to bottom", "depth to"),
    *("depth to base", "z bottom", "z bot", "bot", "bottom of layer"),
)
_DEPTHS = (
    _needed("top_m", _TOPS, "length", "m", "thickness"),
    _needed("bottom_m", _BOTTOMS, "length", "m", "thickness"),
    _needed("depth_m", ("depth", "z"), "length", "m", "thickness"),
)
_WEIGHTS = ("unit weight", "gamma", "γ", "density", "rho", "ρ", "total unit weight", "unit wt", "mass density")
_VELOCITIES = ("vs", "v s", "shear wave velocity", "shear velocity", "velocity", "s wave velocity")
_MODULI = ("shear modulus", "g", "gmax", "g max", "g0", "modulus", "ha")
_NAME = Column("name", ("name", "layer name"))
_WEIGHT = _needed("unit_weight_kn_m3", _WEIGHTS, "unit weight", "kN/m3", "unit weight")
_PROPERTIES = (
    _NAME,
    _WEIGHT,
    _needed("vs_m_s", _VELOCITIES, "velocity", "m/s", "Vs"),
    _needed("shear_modulus_mpa", _MODULI, "stress", "MPa", "Vs"),
    Column("strength_kpa", ("strength", "shear strength", "su", "s u", "tau max"), "stress", "kPa", needs_unit=True),
    Column("cr", ("cr",), "ratio"),
)
# Soil and rock weigh so nearly the same that the numbers tell these units from each other, and from pcf.
_METRIC_WEIGHTS = {"t/m3": (1.0, 3.5), "kN/m3": (10.0, 35.0), "kg/m3": (1000.0, 3500.0)}
_DEPTH_TOLERANCE_M = 0.02


def _is_a_log(header_keys: set[str]) -> bool:
    """Whether it tells what the soils are. The layers' names must do so where there are no unit weights."""
    telling_keys = {column.key for column in (*DESCRIPTIONS, PLASTICITY)}
    return bool(header_keys & telling_keys) or (_NAME.key in header_keys and _WEIGHT.key not in header_keys)


def _columns_of(reading: Reading, grid: Grid, header_keys: set[str]) -> tuple[Column, ...]:
    """Depths count only where there is no thickness. A log may leave out unit weights."""
    extent = (_THICKNESS,) if _THICKNESS.key in header_keys else _DEPTHS
    columns: tuple[Column, ...] = (*extent, *_PROPERTIES)
    if _is_a_log(header_keys):
        columns = (*(column for column in columns if column is not _WEIGHT), *LOG_COLUMNS)
        if _WEIGHT.key not in header_keys:
            return columns
        columns = (*columns, replace(_WEIGHT, may_be_blank=True))
    weight_unit = _weight_unit_of_a_bare_header(grid, columns)
    if weight_unit is None:
        return columns
    reading.warnings.append(
        f"{grid.name} states no units. Its weights can only be in {weight_unit}, so the rest was read in m and m/s."
    )
    return tuple(_assuming_metric(column, weight_unit) for column in columns)


def _assuming_metric(column: Column, weight_unit: str) -> Column:
    """A stress still needs its unit, since kPa and MPa are both usual."""
    if column.kind == "unit weight":
        return replace(column, needs_unit=False, assumed_unit=weight_unit)
    return column if column.kind == "stress" else replace(column, needs_unit=False)


def _weight_unit_of_a_bare_header(grid: Grid, columns: tuple[Column, ...]) -> str | None:
    """Where no column has a unit, as in the profiles that some programs write, the metric one that the weights fit."""
    assumptions: list[Message] = []
    lenient = [replace(column, needs_unit=False) for column in columns]
    rows = read_table(grid, lenient, assumptions)
    with_units = [column for column in lenient if column.required and column.key in keys_in_header(grid, lenient)]
    if len(of_kind(assumptions, UNIT_ASSUMED)) < len(with_units):
        return None
    weights = [row.values[_WEIGHT.key] for row in rows if _WEIGHT.key in row.values]
    if not weights:
        return None
    fitting = (unit for unit, (low, high) in _METRIC_WEIGHTS.items() if low <= min(weights) and max(weights) <= high)
    return next(fitting, None)


def _thicknesses_from_depths(grid: Grid, rows: list[TableRow], notes: list[Message]) -> None:
    """Put the rows in order from the surface, each with a thickness in place of its depths. The last may have none."""
    given = {key for row in rows for key in row.values}
    if "depth_m" in given and not given & {"top_m", "bottom_m"}:
        side = "top" if any(row.values.get("depth_m") == 0 for row in rows) else "bottom"
        notes.append(f"{grid.name}: each depth was taken for that of a layer's {side}.")
        for row in rows:
            if "depth_m" in row.values:
                row.values[f"{side}_m"] = row.values["depth_m"]
    rows.sort(key=lambda row: row.values.get("top_m", row.values.get("bottom_m", math.inf)))

    reached_m = 0.0
    for row, next_row in zip(rows, [*rows[1:], None], strict=True):
        row.values.pop("depth_m", None)
        top_m = row.values.pop("top_m", reached_m)
        bottom_m = row.values.pop("bottom_m", next_row.values.get("top_m") if next_row else None)
        if abs(top_m - reached_m) > _DEPTH_TOLERANCE_M:
            above = f"the layer above ends at {reached_m:g} m" if reached_m else "the surface is at 0"
            raise InputError(at_line(grid.name, row.line), f"starts at a depth of {top_m:g} m, but {above}")
        if bottom_m is not None:
            row.values["thickness_m"] = round(bottom_m - reached_m, 9)
            reached_m = bottom_m


def _is_half_space(last_row: TableRow) -> bool:
    """Programs give it no thickness, or one that is thicker than any layer."""
    thickness_m = last_row.values.get("thickness_m", 0)
    names = (words(last_row.values.get(key, "")) for key in ("name", "description"))
    is_named = any("halfspace" in name.replace(" ", "") for name in names)
    rule = specs_of(Layer)["thickness_m"].number_rule
    return is_named or thickness_m == 0 or (rule is not None and thickness_m > rule.high)


def _base(grid: Grid, row: TableRow, notes: list[Message]) -> dict[str, Any]:
    """The column's keys for the half-space in this row."""
    kept = {key: row.values[key] for key in (_WEIGHT.key, "vs_m_s", "shear_modulus_mpa") if key in row.values}
    if _WEIGHT.key not in kept:
        usual_weight = specs_of(Structure)["base_unit_weight_kn_m3"].default
        kept[_WEIGHT.key] = typical_values(row.values.get("description")).get(_WEIGHT.key, usual_weight)
        notes.append(f"{at_line(grid.name, row.line)}: assumed unit weight {kept[_WEIGHT.key]:g} kN/m³.")
    rock: Any = sections_of(Layer, grid, [TableRow(row.line, kept | {"thickness_m": 1})])[0]
    vs_m_s = rock.vs_m_s or math.sqrt(rock.shear_modulus_mpa * 1e6 / density_kg_m3(rock.unit_weight_kn_m3))
    wording = (
        "{where}: taken for the rock under the layers, at {vs:.0f}, with a compliant base. The site's Vs30 should be "
        "that of this rock too."
    )
    notes.append(Remark("rock", wording, where=at_line(grid.name, row.line), vs=Amount(vs_m_s, "m/s")))
    return {"base": "compliant", "base_vs_m_s": vs_m_s, "base_unit_weight_kn_m3": rock.unit_weight_kn_m3}


def _takes_darendeli(reading: Reading, grid: Grid, rows: list[TableRow], header_keys: set[str]) -> bool:
    """A table that is whole without its descriptions is not refused for one that cannot be placed."""
    if not _is_a_log(header_keys):
        return False
    if PLASTICITY.key in header_keys or any(_WEIGHT.key not in row.values for row in rows):
        return True
    if any("cr" in row.values for row in rows):
        reading.notes.append(f"{grid.name} gives Cr, so its descriptions do not choose the soil's law.")
        return False
    for row in rows:
        description = row.values.get("description", "")
        if not typical_values(description):
            reading.warnings.append(
                f"{at_line(grid.name, row.line)}: {shown(description)} cannot be placed, so no layer is given a "
                "plasticity. For Darendeli's law, name one soil or USCS symbol there, or add a column 'PI'."
            )
            return False
    return True


def _remark_on_missing_rock(reading: Reading, grid: Grid, deepest: Any) -> None:
    """What a compliant base stands on, when the log ends in a layer."""
    rock_vs_m_s = column_of(reading.study).base_vs_m_s
    whose = "the study's" if rock_vs_m_s else "the site's Vs30,"
    rock_vs_m_s = rock_vs_m_s or reading.study.site.vs30_m_s
    wording = "{file} has no row for the rock below, so its Vs is " + whose + " {vs:.0f}."
    remark = Remark("no_rock", wording, file=grid.name, vs=Amount(rock_vs_m_s, "m/s"))
    if rock_vs_m_s < wave_speed_m_s(deepest):
        reading.warnings.append(remark.changed(wording=wording + " That is slower than the deepest layer."))
    else:
        reading.notes.append(remark)


def _layers(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    grid = only_sheet(grids, "layers")
    study = reading.study
    notes = reading.notes
    header_keys = keys_in_header(grid, LAYERS.columns)
    columns = _columns_of(reading, grid, header_keys)
    rows = read_table(grid, columns, notes)
    if columns[0].key != _THICKNESS.key:
        _thicknesses_from_depths(grid, rows, notes)
    if both := [row for row in rows if {"vs_m_s", "shear_modulus_mpa"} <= row.values.keys()]:
        notes.append(f"{grid.name} gives both Vs and the shear modulus; Vs is used.")
    for row in both:
        del row.values["shear_modulus_mpa"]
    join_descriptions(rows, names_describe=_is_a_log(header_keys))
    values = water_table(reading, grid, rows)

    has_rock = len(rows) > 1 and _is_half_space(rows[-1])
    if has_rock:
        if _WEIGHT.key not in rows[-1].values:
            reading.assumed.append(f"{column_path(study)}.base_unit_weight_kn_m3")
        values |= _base(grid, rows.pop(), notes)
    notes.insert(0, f"Read {len(rows):,} layers{' and the rock below' if has_rock else ''} from {grid.name}.")
    takes_darendeli = _takes_darendeli(reading, grid, rows, header_keys)
    if takes_darendeli:
        fill_from_descriptions(reading, grid, rows)
    for row in rows:
        row.values.pop("name", None)
    values["layers"] = sections_of(Layer, grid, rows)
    is_under_frame = study.structure.kind == "frame"
    if is_under_frame:
        wording = "The layers are the soil under the frame. For the column alone, set {soil}."
        notes.append(Remark("under_frame", wording, soil=Assignment("structure.kind", "soil")))

    changes: dict[str, Any] = {}
    if takes_darendeli:
        changes, law_notes = to_darendeli(study)
        notes += law_notes
        if "water_table_m" not in values:
            remark_on_missing_water(reading, grid)
        if not has_rock and (is_under_frame or study.structure.base == "compliant"):
            _remark_on_missing_rock(reading, grid, values["layers"][-1])
    elif column_of(study).material == DARENDELI:
        values["material"] = Elastic.name
        text = f"{grid.name} gives its layers no plasticity, so the soil is elastic until each has that or curves."
        reading.warnings.append(text)
    return changes | {f"{column_path(study)}.{key}": value for key, value in values.items()}


LAYERS = TableKind((_THICKNESS, *_DEPTHS, *_PROPERTIES, *LOG_COLUMNS), _layers)
