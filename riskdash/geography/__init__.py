"""Coasts, borders and towns of the whole world, offline. data/README.md gives their sources and licences."""

from riskdash.geography.coordinates import coordinates_text, parse_coordinates
from riskdash.geography.towns import Town, find_town, nearest_town, place_text, towns_named

CREDIT = "Map: Natural Earth, GeoNames."
