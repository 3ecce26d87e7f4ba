"""What a borehole log adds to a table of layers: descriptions, plasticity, overconsolidation and the water table."""

from typing import Any

from riskdash.files.grid import Grid
from riskdash.files.soil_descriptions import BASIS, typical_soil
from riskdash.files.soil_law import column_of, column_path
from riskdash.files.table_kinds.kind import Reading
from riskdash.files.tables import Column, TableRow, words
from riskdash.support.errors import InputError
from riskdash.support.remarks import Amount, Remark
from riskdash.support.text_files import at_line

DESCRIPTIONS = (
    Column("description", ("description", "soil description", "material description", "layer description", "desc")),
    Column("soil_type", ("soil", "soil type", "soil name", "material", "material type", "lithology", "stratum")),
    Column("uscs", ("uscs", "uscs symbol", "uscs class", "uscs group", "group symbol", "soil class", "classification")),
)
# Read as text, since it is in per cent whatever its header says, and may be "NP".
PLASTICITY = Column("plasticity_index", ("plasticity index", "pi", "ip", "i p", "plasticity"))
_OCR_NAMES = ("ocr", "overconsolidation ratio", "over consolidation ratio", "overconsolidation")
_WATER_NAMES = (
    *("water table", "water table depth", "depth to water", "depth to water table", "water level", "water depth"),
    *("groundwater", "ground water", "groundwater depth", "groundwater level", "groundwater table", "gwt", "gwl"),
)
LOG_COLUMNS = (
    *DESCRIPTIONS,
    PLASTICITY,
    Column("ocr", _OCR_NAMES, "ratio", may_be_blank=True),
    Column("water_table_m", _WATER_NAMES, "length", "m", needs_unit=True, may_be_blank=True),
)
_NON_PLASTIC = ("np", "n p", "non plastic", "nonplastic")
_NOT_GIVEN = ("", "n a", "na")


def join_descriptions(rows: list[TableRow], names_describe: bool) -> None:
    """Leave each row one description, from all the columns that describe it."""
    for row in rows:
        parts = [row.values.pop(column.key) for column in DESCRIPTIONS if column.key in row.values]
        if not parts and names_describe and "name" in row.values:
            parts = [row.values["name"]]
        if parts:
            row.values["description"] = "; ".join(dict.fromkeys(parts))


def water_table(reading: Reading, grid: Grid, rows: list[TableRow]) -> dict[str, Any]:
    """The column's key for the water table, which is taken out of the rows. One row, or all, may give it."""
    depths_m = {row.line: row.values.pop("water_table_m") for row in rows if "water_table_m" in row.values}
    if not depths_m:
        return {}
    first_line, depth_m = next(iter(depths_m.items()))
    for line, other_m in depths_m.items():
        if other_m < 0:
            raise InputError(at_line(grid.name, line), "the water table is a depth, and cannot be negative")
        if other_m != depth_m:
            problem = f"has the water table at {other_m:g} m, but line {first_line} has it at {depth_m:g} m"
            raise InputError(at_line(grid.name, line), problem)
    reading.notes.append(Remark("water_table", "The water table is {depth} down.", depth=Amount(depth_m, "m")))
    return {"water_table_m": depth_m}


def remark_on_missing_water(reading: Reading, grid: Grid) -> None:
    present_m = column_of(reading.study).water_table_m
    if present_m is None:
        reading.warnings.append(
            f"{grid.name} gives no water table, so the soil is taken to be dry. If it is not, set the water table, or "
            "add a column 'Water table (m)'."
        )
    else:
        wording = "{file} gives no water table, so it stays {depth} down."
        reading.notes.append(Remark("water_table", wording, file=grid.name, depth=Amount(present_m, "m")))


def fill_from_descriptions(reading: Reading, grid: Grid, rows: list[TableRow]) -> None:
    """Give each row the values that it lacks, and list them. A row that cannot be completed is refused."""
    assumed = []
    for index, row in enumerate(rows):
        _read_plasticity(grid, row)
        given = set(row.values)
        if note := _fill(reading, at_line(grid.name, row.line), row.values):
            assumed.append(note)
        reading.assumed += [
            f"{column_path(reading.study)}.layers[{index}].{key}" for key in row.values if key not in given
        ]
    if assumed:
        reading.notes += [*assumed, BASIS]


def _read_plasticity(grid: Grid, row: TableRow) -> None:
    cell = row.values.pop(PLASTICITY.key, "")
    if words(cell) in _NON_PLASTIC:
        row.values[PLASTICITY.key] = 0
    elif words(cell) not in _NOT_GIVEN:
        row.values[PLASTICITY.key] = grid.number(cell.removesuffix("%").strip(), row.line, "plasticity index")


def _fill(reading: Reading, where: str, values: dict[str, Any]) -> str | None:
    """Complete one layer, and say what was assumed."""
    needed = {"unit_weight_kn_m3": "unit weight", "plasticity_index": "plasticity index"}
    lacking = " and ".join(name for key, name in needed.items() if key not in values)
    try:
        soil = typical_soil(values.get("description", ""))
    except InputError as error:
        if not lacking:
            return None if "ocr" in values else f"{where}: assumed OCR 1."
        problem = error.problem if "description" in values else "describe the soil"
        raise InputError(where, f"{problem}; or give the layer's {lacking}") from None

    if not soil.soil_class.fits_darendeli:
        reading.warnings.append(
            f"{where}: Darendeli's curves are not meant for {soil.soil_class.name}, and only stand in for it. Import "
            "the layer's own curves if it matters."
        )
    blanks = [key for key in soil.values if key not in values]
    values.update({key: soil.values[key] for key in blanks})
    if not blanks:
        return None
    return f"{where}: '{values['description']}' was taken for {soil.soil_class.name}; assumed {soil.stated(blanks)}."
