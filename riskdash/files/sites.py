"""A list of sites, from a table or from a grid."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskdash.files.grid import read_grids
from riskdash.files.tables import UNIT_ASSUMED, Column, keys_in_header, read_table
from riskdash.geography import find_town
from riskdash.inputs import clean_value
from riskdash.sources.inputs import Site
from riskdash.support.archives import File
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Message, of_kind
from riskdash.support.text_files import at_line

MAX_SITES = 10_000
_DECIMALS = 9
_COLUMNS = (
    Column("name", ("name", "site", "site name", "town", "city", "place", "id"), required=True),
    Column("lon", ("lon", "long", "lng", "longitude"), "angle", "deg", required=True),
    Column("lat", ("lat", "latitude"), "angle", "deg", required=True),
    Column("vs30_m_s", ("vs30", "vs 30"), "velocity", "m/s"),
    Column("z1_km", ("z1", "z1 0", "z1p0"), "length", "km", needs_unit=True),
    Column("z2p5_km", ("z2 5", "z2p5"), "length", "km", needs_unit=True),
)


@dataclass(frozen=True)
class Place:
    """A site's name, and its values for keys of the study's site. These include lon and lat."""

    name: str
    site: dict[str, float]

    @property
    def point(self) -> tuple[float, float]:
        return self.site["lon"], self.site["lat"]

    @property
    def changes(self) -> dict[str, Any]:
        return {f"site.{key}": value for key, value in self.site.items()}


def read_sites(file: File, notes: list[Message]) -> list[Place]:
    """From a table with lon and lat, or with the names of towns."""
    grids = [grid for grid in read_grids(file.data, file.name, notes) if grid.rows]
    if len(grids) != 1:
        raise InputError(file.name, "must have one sheet, with the sites on it")
    (grid,) = grids
    keys = keys_in_header(grid, _COLUMNS)
    by_position = bool(keys & {"lon", "lat"})
    if not (keys >= {"lon", "lat"} if by_position else "name" in keys):
        raise InputError(at_line(file.name, 1), "needs a header with the columns lon and lat, or with the column town")
    remarks: list[Message] = []
    rows = read_table(grid, _COLUMNS, remarks, whole=False)
    goes_without_saying = [remark for remark in of_kind(remarks, UNIT_ASSUMED) if remark.values["unit"] == "deg"]
    notes += [remark for remark in remarks if remark not in goes_without_saying]
    if len(rows) > MAX_SITES:
        raise InputError(file.name, f"has {len(rows):,} sites; the limit is {MAX_SITES:,}")

    places = []
    for row in rows:
        name = row.values.pop("name", "")
        try:
            if not by_position:
                town = find_town(name)
                row.values.update(lon=town.lon, lat=town.lat)
                notes.append(f"'{name}' was taken for {town}.")
            places.append(Place(name, {key: clean_value(Site, key, value) for key, value in row.values.items()}))
        except InputError as error:
            raise InputError(at_line(file.name, row.line), str(error)) from None
    return places


def grid_sites(text: str) -> tuple[list[Place], float]:
    """The sites of "W,S,E,N,STEP" in degrees, row by row from the south-west, and the step."""
    try:
        west, south, east, north, step = map(float, text.split(","))
    except ValueError:
        raise InputError("--grid", f"must be five numbers in degrees, W,S,E,N,STEP, not {shown(text)}") from None
    if not (abs(west) <= 360 and abs(east) <= 360 and -90 <= south <= north <= 90 and west <= east):
        problem = "needs west ≤ east and -90 ≤ south ≤ north ≤ 90. To cross the date line, count on past 180"
        raise InputError("--grid", problem)
    if not 10**-_DECIMALS < step < math.inf:
        raise InputError("--grid", f"needs a step above zero, not {step:g}")
    columns, rows = (math.floor(round(span / step, _DECIMALS - 3)) + 1 for span in (east - west, north - south))
    if columns * rows > MAX_SITES:
        raise InputError("--grid", f"has {columns * rows:,} sites; the limit is {MAX_SITES:,}")
    lons = (west + step * np.arange(columns)).round(_DECIMALS).tolist()
    lats = (south + step * np.arange(rows)).round(_DECIMALS).tolist()
    return [Place("", {"lon": lon, "lat": min(lat, 90)}) for lat in lats for lon in lons], step
