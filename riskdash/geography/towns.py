"""The world's towns, from GeoNames: by name, and by place."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from riskdash.geography.coordinates import coordinates_text
from riskdash.support.arrays import Floats, Integers
from riskdash.support.errors import InputError, shown

TOWN_STEP_DEG = 0.001
EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM)
# A town is taken as a disc with this many people to the km², which is usual for a city.
_PEOPLE_PER_KM2 = 5000
# Beyond this a town says little about where a site is.
_FARTHEST_NAMED_KM = 300
# Another name counts for this share of a town's people, so that Salem is not Jerusalem, and yet Roma is Rome.
_WEIGHT_OF_OTHER_NAME = 0.01
_MAX_SUGGESTIONS = 4
_MAX_WORDS_IN_A_NAME = 8
# Letters that Unicode does not take apart into a plain letter and an accent.
_PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h"}
_SHORT_WORDS = {"saint": "st", "sainte": "ste", "mount": "mt", "fort": "ft"}
_OTHER_COUNTRY_NAMES = {
    "US": ("United States of America", "America"),
    "GB": ("UK", "Great Britain", "Britain"),
    "TR": ("Turkey", "Türkiye"),
    "NL": ("Netherlands", "Holland"),
    "CZ": ("Czech Republic",),
    "KR": ("Korea",),
    "AE": ("UAE",),
}


@dataclass(frozen=True)
class Town:
    """A town, with the state or province that it is in. As text it is such as "Portland, Oregon, United States"."""

    name: str
    region: str
    country: str
    lon: float
    lat: float
    population: int

    def __str__(self) -> str:
        region = "" if self.region == self.name else self.region
        return ", ".join(filter(None, (self.name, region, self.country)))

    def distance_km(self, lon: float, lat: float) -> float:
        return float(_distances_km(np.array(self.lon), np.array(self.lat), lon, lat))


def _distances_km(lons: Floats, lats: Floats, lon: float, lat: float) -> Floats:
    """On a sphere, by the haversine formula."""
    across = np.cos(np.radians(lats)) * np.cos(np.radians(lat)) * np.sin(np.radians(lons - lon) / 2) ** 2
    haversine = np.sin(np.radians(lats - lat) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def _folded_lines(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", text).casefold()
    text = re.sub("[\u0300-\u036f.'`‘’ʻʼ]", "", text)
    for letter, plain in _PLAIN_LETTERS.items():
        text = text.replace(letter, plain)
    text = re.sub(r"[^\w\n]+", " ", text)
    text = re.sub(rf"\b(?:{'|'.join(_SHORT_WORDS)})\b", lambda word: _SHORT_WORDS[word[0]], text)
    return [line.strip() for line in text.split("\n")]


def folded(text: str) -> str:
    """A name without its case, accents and punctuation."""
    return _folded_lines(text.replace("\n", " "))[0]


def _stored(*keys: str) -> list[np.ndarray]:
    with files("riskdash.geography").joinpath("data/towns.npz").open("rb") as file, np.load(file) as arrays:
        return [arrays[key] for key in keys]


class _Gazetteer:
    """Every town, in columns."""

    def __init__(self) -> None:
        names, regions, lon, lat = _stored("names", "regions", "lon", "lat")
        self.names = names.tobytes().decode().split("\n")
        # Each has its name, its country's name, and then their codes.
        self.regions = [line.split("\t") for line in regions.tobytes().decode().split("\n")]
        self.lon = lon * TOWN_STEP_DEG
        self.lat = lat * TOWN_STEP_DEG
        self.population, self.region = _stored("population", "region")

    def town(self, row: int) -> Town:
        region, country, *_ = self.regions[self.region[row]]
        lon, lat = round(float(self.lon[row]), 3), round(float(self.lat[row]), 3)
        return Town(self.names[row], region, country, lon, lat, int(self.population[row]))

    def within(self, lon: float, lat: float, reach_km: float) -> tuple[Integers, Floats]:
        """The rows of the towns within reach, and their distances."""
        rows = np.flatnonzero(np.abs(self.lat - lat) * KM_PER_DEGREE <= reach_km)
        distances_km = _distances_km(self.lon[rows], self.lat[rows], lon, lat)
        return rows[distances_km <= reach_km], distances_km[distances_km <= reach_km]

    def is_in(self, row: int, where: str) -> bool:
        """Whether some folded words are the town's region, its country, or the one and then the other."""
        region, country, region_code, country_code, long_code = self.regions[self.region[row]]
        other_names = _OTHER_COUNTRY_NAMES.get(country_code, ())
        countries = ["", *map(folded, (country, country_code, long_code, *other_names))]
        words = folded(region).split()
        initials = "".join(word[0] for word in words) if len(words) > 1 else ""  # as in BC and NSW
        regions = ["", folded(region), folded(region_code), initials, *words[:1]]
        return any(where == f"{first} {second}".strip() for first in regions for second in countries)


_gazetteer = cache(_Gazetteer)


@cache
def _search_names() -> tuple[list[str], Integers, Floats]:
    """Every folded name, the row of its town, and its weight in a search."""
    table = _gazetteer()
    other_names, other_rows = _stored("other_names", "town_of_other_name")
    names = _folded_lines("\n".join(table.names)) + other_names.tobytes().decode().split("\n")
    rows = np.concatenate([np.arange(len(table.names)), other_rows])
    return names, rows, np.concatenate([table.population, _WEIGHT_OF_OTHER_NAME * table.population[other_rows]])


def _rows_named(name: str) -> list[int]:
    names, rows, weights = _search_names()
    found = [index for index, known in enumerate(names) if known == name]
    return rows[sorted(found, key=lambda index: -weights[index])].tolist()


def towns_named(text: str) -> list[Town]:
    """The towns that a text can mean, the most populous first. A region or a country may follow the name."""
    table = _gazetteer()
    words = folded(text).split()
    for count in range(min(len(words), _MAX_WORDS_IN_A_NAME), 0, -1):
        where = " ".join(words[count:])
        if rows := [row for row in _rows_named(" ".join(words[:count])) if table.is_in(row, where)]:
            return [table.town(row) for row in rows]
    return []


def _suggestions(text: str) -> list[Town]:
    """Towns of that name elsewhere, or else with a name like it."""
    name = folded(text.partition(",")[0])
    rows = _rows_named(name)
    if name and not rows:
        names, _, _ = _search_names()
        alike = {known for known in names if known[:1] == name[0] and abs(len(known) - len(name)) <= 2}
        close = difflib.get_close_matches(name, alike, _MAX_SUGGESTIONS, cutoff=0.75)
        rows = [_rows_named(known)[0] for known in close]
    return [_gazetteer().town(row) for row in dict.fromkeys(rows)][:_MAX_SUGGESTIONS]


def find_town(text: str) -> Town:
    """The most populous town of a name. `towns_named` gives the others too.

    Parameters
    ----------
    text : str
        Such as "Seattle", "Portland, OR" or "Wellington, New Zealand". Case and accents do not count.
        An unknown name raises an InputError that suggests others.

    Examples
    --------
    >>> print(find_town("portland, maine"))
    Portland, Maine, United States
    """
    if towns := towns_named(text):
        return towns[0]
    suggestions = "; ".join(map(str, _suggestions(text)))
    advice = f"Did you mean: {suggestions}?" if suggestions else "Try a larger town nearby, or give coordinates."
    raise InputError("", f"No town is known as {shown(text)}. {advice}")


def largest_towns(lon: float, lat: float, reach_km: float, most: int) -> list[Town]:
    """The most populous towns within reach of a point, in that order."""
    table = _gazetteer()
    rows, _ = table.within(lon, lat, reach_km)
    return [table.town(row) for row in rows[np.argsort(-table.population[rows], kind="stable")[:most]]]


@lru_cache(maxsize=64)
def nearest_town(lon: float, lat: float) -> Town:
    """The town that a point is in, going by its population, or else the one whose centre is nearest."""
    table = _gazetteer()
    rows, distances_km = table.within(lon, lat, _FARTHEST_NAMED_KM)
    if not len(rows):
        rows, distances_km = table.within(lon, lat, np.inf)
    radii_km = np.sqrt(np.maximum(table.population[rows], 1) / _PEOPLE_PER_KM2 / np.pi)
    is_in_a_town = (distances_km < radii_km).any()
    return table.town(rows[np.argmin(distances_km / radii_km if is_in_a_town else distances_km)])


def place_text(lon: float, lat: float) -> str:
    """Where a point is, for a sentence: "in Seattle", "12 km from Ely", or far from any town "at 80°S, 10°E"."""
    town = nearest_town(lon, lat)
    distance_km = town.distance_km(lon, lat)
    if distance_km > _FARTHEST_NAMED_KM:
        return f"at {coordinates_text(lon, lat)}"
    radius_km = max(np.sqrt(town.population / _PEOPLE_PER_KM2 / np.pi), 1)
    return f"in {town.name}" if distance_km <= radius_km else f"{distance_km:.0f} km from {town.name}"
