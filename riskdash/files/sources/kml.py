"""The placemarks of a KML file, read by fastkml. KML is always in lon and lat on WGS 84."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

from riskdash.files.sources.features import Feature, feature_of
from riskdash.files.sources.found import LEFT_OUT
from riskdash.sources.openquake.elements import tag_of
from riskdash.support.remarks import Message, Remark

_NAMESPACE = "{http://www.opengis.net/kml/2.2}"
# What is handed to fastkml. A style or a view that it would refuse has no bearing on a fault.
_GEOMETRY = ("LineString", "Polygon", "Point", "MultiGeometry", "outerBoundaryIs", "innerBoundaryIs", "LinearRing")
_READ = (*_GEOMETRY, "coordinates", "name", "description", "ExtendedData", "Data", "value", "SchemaData", "SimpleData")
# ArcGIS writes a feature's properties in its description, as an HTML table of two columns.
_TABLE_ROW = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_MAX_NESTING = 10


def read_kml(root: Element, name: str, notes: list[Message]) -> list[Feature]:
    """One feature for each placemark, in any folder."""
    if links := sum(tag_of(element) == "NetworkLink" for element in root.iter()):
        wording = "{file} links to other files ({count:,}), which are not followed."
        notes.append(Remark(LEFT_OUT, wording, file=name, count=links))
    return [_feature(element) for element in root.iter() if tag_of(element) == "Placemark"]


def _essentials(element: Element, depth: int = 0) -> Element:
    """A copy with only what is read, in today's namespace, which older files lack."""
    if depth > _MAX_NESTING:
        raise ValueError("nested too deeply")
    copy = Element(_NAMESPACE + tag_of(element), element.attrib)
    copy.text = element.text
    if tag_of(element) == "SchemaData":
        copy.set("schemaUrl", "#unused")  # fastkml drops the values if there is none
    if tag_of(element) == "coordinates":
        spaced_once = " ".join((element.text or "").split())
        points = [point.split(",") for point in re.sub(" ?, ?", ",", spaced_once).split()]
        # More numbers than three are decimal commas or lost spaces. Heights go, since fastkml wants all or none.
        if any(len(point) not in (2, 3) for point in points):
            raise ValueError("not lon,lat or lon,lat,height")
        copy.text = " ".join(",".join(point[:2]) for point in points)
    copy.extend(_essentials(child, depth + 1) for child in element if tag_of(child) in _READ)
    return copy


def _feature(element: Element) -> Feature:
    from fastkml import Placemark, SchemaData

    try:
        essentials: Any = _essentials(element)
        placemark: Any = Placemark.class_from_element(ns=_NAMESPACE, element=essentials, strict=True)
        geometry = placemark.geometry.__geo_interface__ if placemark.geometry else None
    except Exception:  # fastkml lets the errors of its geometry and XML libraries through
        return Feature({"name": element.findtext("{*}name")}, problem="its coordinates are not lon,lat points")
    properties: dict[str, Any] = {"name": placemark.name} if placemark.name else {}
    rows = _TABLE_ROW.findall(placemark.description or "")
    properties |= {html.unescape(key): html.unescape(value) for key, value in rows}
    if placemark.description and not rows:
        properties["description"] = placemark.description
    for entry in placemark.extended_data.elements if placemark.extended_data else ():
        for datum in entry.data if isinstance(entry, SchemaData) else [entry]:
            if datum.name:
                properties[datum.name] = datum.value
    return feature_of(geometry, properties)
