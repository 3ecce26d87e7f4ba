"""GeoJSON, in WGS 84 or in the system that its older `crs` member names."""

import json
import re
from typing import Any

from pyproj import Transformer

from riskdash.files.sources.features import Feature, feature_of, to_degrees
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Message
from riskdash.support.text_files import at_line

# The end of EPSG:2193, urn:ogc:def:crs:EPSG::2193 or http://www.opengis.net/def/crs/EPSG/0/2193.
_SYSTEM_CODE = re.compile(r"(EPSG|ESRI|OGC|IGNF)(?:\.XML)?[:/#](?:[\d.]*[:/])?(\w+)$")


def _stated_system(member: Any, name: str, notes: list[Message]) -> Transformer | None:
    if member is None:
        return None
    stated = member
    if isinstance(member, dict) and member.get("type") != "link" and isinstance(member.get("properties"), dict):
        stated = member["properties"].get("name") or f"EPSG:{member['properties'].get('code')}"
    code = _SYSTEM_CODE.search(stated.strip().upper()) if isinstance(stated, str) else None
    if code is None:
        raise InputError(name, f"its crs is {shown(stated)}, where a name such as EPSG:2193 is needed")
    return to_degrees(f"{code[1]}:{code[2]}", name, notes)


def read_geojson(text: str, name: str, notes: list[Message]) -> list[Feature]:
    """The features of a FeatureCollection, a Feature or a bare geometry."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            at_line(name, getattr(error, "lineno", 1)), f"is not valid JSON: {getattr(error, 'msg', error)}"
        ) from None
    entries = None
    if isinstance(document, dict):
        if "spatialReference" in document or document.get("type") == "Topology":
            raise InputError(name, "is Esri JSON or TopoJSON; save it as GeoJSON")
        if "features" in document:
            entries = document["features"]
        elif "geometry" in document:
            entries = [document]
        elif "coordinates" in document:
            entries = [{"geometry": document}]
    if not isinstance(entries, list):
        raise InputError(name, "is JSON, but not a GeoJSON Feature or FeatureCollection")
    of_the_file = _stated_system(document.get("crs"), name, notes)
    features = []
    for entry in entries:
        entry = entry if isinstance(entry, dict) else {}
        transformer = of_the_file
        for holder in (entry, entry.get("geometry")):
            if isinstance(holder, dict) and holder.get("crs") not in (None, document.get("crs")):
                transformer = _stated_system(holder["crs"], name, notes)
        features.append(feature_of(entry.get("geometry"), entry.get("properties"), transformer))
    return features
