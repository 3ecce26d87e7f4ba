"""Latitude and longitude as people write them."""

import re

from riskdash.support.errors import InputError, shown

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_ANGLE = rf"([+-]?)({_NUMBER})\s*(?:[°º]\s*(?:({_NUMBER})\s*['′’]\s*(?:({_NUMBER})\s*[\"″”])?)?)?\s*([NSEW]?)"
_PAIR = re.compile(rf"{_ANGLE}(?:\s*[,;]\s*|\s+|(?<=[NSEW])){_ANGLE}")
_HOW = "Write the latitude and then the longitude, as in 47.6, -122.3"


def wrapped_lon(lon: float) -> float:
    """The same meridian, from -180 to 180."""
    return lon if abs(lon) <= 180 else (lon + 180) % 360 - 180


def _degrees(sign: str, degrees: str, minutes: str | None, seconds: str | None, side: str) -> float:
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or side in ("S", "W") else size


def parse_coordinates(text: str) -> tuple[float, float] | None:
    """(lon, lat) from text that gives the latitude first, or None if it has words in it.

    The longitude may come first where N, S, E and W say so, or where it is too large for a latitude.

    Examples
    --------
    >>> parse_coordinates("47.6, -122.3"), parse_coordinates("122°30'W 47°15'N"), parse_coordinates("Seattle")
    ((-122.3, 47.6), (-122.5, 47.25), None)
    """
    plain = " ".join(text.upper().replace("−", "-").replace("–", "-").strip(" ()[]").split())
    match = _PAIR.fullmatch(plain)
    if match is None:
        if any(letter.isalpha() for letter in plain):
            return None
        raise InputError("", f"{shown(text)} is not a place. {_HOW}")
    first, second = match.groups()[:5], match.groups()[5:]
    sides = first[-1] + second[-1]
    is_too_large = not sides and abs(_degrees(*first)) > 90
    if first[-1] in ("E", "W") or second[-1] in ("N", "S") or is_too_large:
        first, second = second, first
    lat, lon = _degrees(*first), _degrees(*second)
    if abs(lat) > 90 or abs(lon) > 360 or first[-1] in ("E", "W") or second[-1] in ("N", "S"):
        raise InputError("", f"{shown(text)} is not on the globe. {_HOW}")
    return round(wrapped_lon(lon), 6), round(lat, 6)


def lon_text(lon: float) -> str:
    lon = round(wrapped_lon(lon), 3)
    side = "" if abs(lon) in (0, 180) else "E" if lon > 0 else "W"
    return f"{abs(lon):g}°{side}"


def lat_text(lat: float) -> str:
    lat = round(lat, 3)
    side = "" if lat == 0 else "N" if lat > 0 else "S"
    return f"{abs(lat):g}°{side}"


def coordinates_text(lon: float, lat: float) -> str:
    """Such as "47.606°N, 122.332°W"."""
    return f"{lat_text(lat)}, {lon_text(lon)}"
