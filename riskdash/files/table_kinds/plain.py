"""Tables whose rows are the study's own: scenarios, a model's coefficients and a design spectrum."""

from typing import Any

from riskdash.files.grid import Grid
from riskdash.files.table_kinds.kind import Reading, TableKind, only_sheet
from riskdash.files.tables import Column, TableRow, read_table, sections_of, words
from riskdash.motions.inputs import Coefficients
from riskdash.motions.models.bora2015 import Bora2015
from riskdash.risk.inputs import SpectrumPoint
from riskdash.sources.inputs import Scenario
from riskdash.support.errors import InputError
from riskdash.support.remarks import Name, Remark
from riskdash.support.text_files import at_line

_MECHANISMS = {
    "ss": "strike_slip",
    "rs": "reverse",
    "rv": "reverse",
    "thrust": "reverse",
    "ns": "normal",
    "nm": "normal",
}
_SCENARIOS = (
    Column("magnitude", ("magnitude", "mag", "m", "mw", "moment magnitude"), "ratio", required=True),
    Column("rrup_km", ("rrup", "r rup", "distance", "r", "rupture distance", "dist"), "length", "km", required=True),
    Column(
        "annual_rate",
        ("annual rate", "rate", "lambda", "yearly rate", "occurrence rate"),
        "rate",
        "1/yr",
        required=True,
    ),
    Column("rjb_km", ("rjb", "r jb"), "length", "km"),
    Column("top_km", ("top", "ztor", "top depth"), "length", "km"),
    Column("source", ("source", "fault", "name", "source name")),
    Column("mechanism", ("mechanism", "style", "style of faulting")),
    Column("region", ("region", "tectonic region")),
    Column("dip_deg", ("dip", "dip angle"), "angle", "deg"),
    Column("width_km", ("width", "rupture width", "down dip width"), "length", "km"),
    Column("hypocentre_km", ("hypocentre", "hypocentre depth", "hypocenter depth", "zhyp"), "length", "km"),
    Column("rx_km", ("rx", "r x"), "length", "km"),
    Column("ry0_km", ("ry0", "r y0"), "length", "km"),
)
_COEFFICIENTS = (
    Column("freq_hz", ("frequency", "freq", "f"), "frequency", "Hz", required=True),
    *(Column(f"c{i}", (f"c{i}",), "ratio", required=True) for i in range(10)),
    Column("sigma", ("sigma", "sigma total", "σ"), "ratio", required=True),
)
_SPECTRUM = (
    Column("period_s", ("period", "periods", "t"), "time", "s", required=True),
    Column(
        "sa_g",
        ("sa", "s a", "se", "psa", "spectral acceleration", "design sa", "ordinate", "ordinates"),
        "acceleration",
        "g",
        required=True,
        needs_unit=True,
    ),
)


def _rows(reading: Reading, grid: Grid, columns: tuple[Column, ...], holding: str) -> list[TableRow]:
    rows = read_table(grid, columns, reading.notes)
    reading.notes.insert(0, f"Read {len(rows):,} {holding} from {grid.name}.")
    return rows


def _scenarios(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    grid = only_sheet(grids, "scenarios")
    rows = _rows(reading, grid, _SCENARIOS, "scenarios")
    for row in rows:
        if "mechanism" in row.values:
            name = words(row.values["mechanism"])
            row.values["mechanism"] = _MECHANISMS.get(name, name.replace(" ", "_"))
        if "region" in row.values:
            row.values["region"] = words(row.values["region"]).replace(" ", "_")
    if reading.study.faults or reading.study.areas:
        reading.notes.append(
            "The scenarios stand beside the study's faults and areas; delete those if the table replaces them."
        )
    return {"scenarios": sections_of(Scenario, grid, rows)}


def _coefficients(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    grid = only_sheet(grids, "coefficients")
    rows = sorted(_rows(reading, grid, _COEFFICIENTS, "coefficients"), key=lambda row: row.values["freq_hz"])
    model = Name(Bora2015.name, Bora2015.title)
    reading.notes.append(Remark("model_changed", "{field} is now {model}.", field="motion.model", model=model))
    return {"motion.coefficients": sections_of(Coefficients, grid, rows), "motion.model": "bora2015"}


def _spectrum(reading: Reading, grids: list[Grid]) -> dict[str, Any]:
    grid = only_sheet(grids, "a spectrum")
    rows = _rows(reading, grid, _SPECTRUM, "spectral ordinates")
    reading.notes.append(
        "The code check takes it for the design spectrum. Under ASCE 7 that is two thirds of the MCE's."
    )
    line_of_period: dict[float, int] = {}
    for row in rows:
        earlier_line = line_of_period.setdefault(row.values["period_s"], row.line)
        if earlier_line != row.line:
            raise InputError(at_line(grid.name, row.line), f"has the same period as line {earlier_line}")
    return {"code.spectrum": sections_of(SpectrumPoint, grid, sorted(rows, key=lambda row: row.values["period_s"]))}


SCENARIOS = TableKind(_SCENARIOS, _scenarios)
COEFFICIENTS = TableKind(_COEFFICIENTS, _coefficients)
# Both its columns, since many a sheet has periods and is no spectrum.
SPECTRUM = TableKind(_SPECTRUM, _spectrum, least_share=1)
