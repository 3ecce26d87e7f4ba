"""OpenQuake source models, NRML 0.4 and 0.5.

A simple fault or an area with a plain table of rates becomes a `Fault` or an `Area`, which can be edited. The study
keeps any other source as its own NRML.
"""

import copy
from collections.abc import Mapping
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np

from riskdash.files.sources.features import are_degrees
from riskdash.files.sources.found import Candidate, FoundSources, plane
from riskdash.sources.inputs import Area, Fault
from riskdash.sources.openquake.documents import Entry, entries_of
from riskdash.sources.openquake.elements import positions, tag_of, without_namespaces
from riskdash.sources.openquake.inputs import MAX_CHARACTERS, OpenQuakeSource
from riskdash.sources.openquake.logic_tree import LogicTree, is_source_tree
from riskdash.sources.openquake.model_files import ModelReader
from riskdash.sources.openquake.packing import Packer
from riskdash.sources.regions import REGION_TITLES
from riskdash.support.arrays import Floats, centres
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message
from riskdash.support.xml_text import to_number

# A Gutenberg-Richter law is read as a table with bins of about this width.
_MAGNITUDE_STEP = 0.1
_EDITABLE_KINDS = ("simpleFaultSource", "areaSource")
_TABLE_KINDS = ("truncGutenbergRichterMFD", "incrementalMFD", "arbitraryMFD")
_HAVE_DEPTHS = ("Edge", "profile", "griddedSurface")
HOW_TO_INSTALL = "riskdash models add NAME --from FILE"


def _numbers(source: Element, tag: str) -> list[float]:
    element = source.find(f".//{{*}}{tag}")
    if element is None or not (element.text or "").split():
        raise InputError("", f"has no {tag}")
    return [to_number(word, tag) for word in (element.text or "").split()]


def _attribute(element: Element, key: str) -> float:
    return to_number(element.get(key), f"{tag_of(element)} {key}")


def _points(source: Element) -> list[Any]:
    if len(numbers := _numbers(source, "posList")) % 2:
        raise InputError("posList", "has an odd number of values")
    points = np.reshape(numbers, (-1, 2))
    if not are_degrees(points):
        raise InputError("posList", "is not lon and lat in degrees")
    return points.tolist()


def _magnitudes(source: Element) -> dict[str, Any]:
    model = next(child for child in source if child.tag in _TABLE_KINDS)
    kind = model.tag
    if kind == "truncGutenbergRichterMFD":
        a, b, low, high = (_attribute(model, key) for key in ("aValue", "bValue", "minMag", "maxMag"))
        if not (0 <= low < high <= 10 and abs(a) < 20 and 0 < b < 5):
            raise InputError(kind, "needs minMag below maxMag, and a and b of the usual size")
        edges = np.linspace(low, high, max(round((high - low) / _MAGNITUDE_STEP), 1) + 1)
        values = centres(edges).tolist()
        rates = (-np.diff(10 ** (a - b * edges))).tolist()
    elif kind == "incrementalMFD":
        rates = _numbers(model, "occurRates")
        values = [_attribute(model, "minMag") + i * _attribute(model, "binWidth") for i in range(len(rates))]
    else:
        values = _numbers(model, "magnitudes")
        rates = _numbers(model, "occurRates")
    return {"model": "table", "values": [round(value, 6) for value in values], "rates": rates}


def _distribution(source: Element, tag: str, key: str) -> Any:
    weights: dict[float, float] = {}
    for element in source.iterfind(f".//{{*}}{tag}"):
        value = _attribute(element, key)
        weights[value] = weights.get(value, 0) + _attribute(element, "probability")
    if not weights:
        raise InputError("", f"has no {tag}")
    return next(iter(weights)) if len(weights) == 1 else {"values": list(weights), "weights": list(weights.values())}


def _editable(entry: Entry, region: str | None) -> tuple[Fault | Area, list[str]]:
    """A simple fault or an area, and what was assumed for it."""
    source = entry.element
    given = {"name": entry.name, "region": region, "magnitudes": _magnitudes(source)}
    if source.tag == "simpleFaultSource":
        dip, upper, lower, rake = (
            _numbers(source, tag)[0] for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth", "rake")
        )
        size = "rupture area from log10 A = M - 4 and the study's aspect ratio, not its magScaleRel and ruptAspectRatio"
        return Fault(rake_deg=rake, **given, **plane(_points(source), dip, upper, lower)), [size]
    depth = _distribution(source, "hypoDepth", "depth")
    rake = _distribution(source, "nodalPlane", "rake")
    assumed = [f"point ruptures (for finite ones, install the file: {HOW_TO_INSTALL})"]
    if isinstance(depth, dict) or isinstance(rake, dict):
        assumed.append("its depths and rakes as branches")
    return Area(polygon=_points(source), depth_km=depth, rake_deg=rake, **given), assumed


def _as_text(source: Element) -> str:
    """On one line, and without the space that lays a file out."""
    source = copy.deepcopy(source)
    for element in source.iter():
        element.text = " ".join((element.text or "").split())
        element.tail = None
    text = tostring(source, encoding="unicode")
    if len(text) > MAX_CHARACTERS:
        raise InputError("", f"is too large for a study to hold; install the file instead: {HOW_TO_INSTALL}")
    return text


def _read_source(entry: Entry, is_in_a_tree: bool, found: FoundSources) -> None:
    if entry.refusal:
        raise InputError("", entry.refusal)
    region = None if entry.region == "active_crust" else entry.region
    on_region = [f"the region '{REGION_TITLES[region]}', which chooses its response-spectrum models"] if region else []
    is_plain = entry.element.tag in _EDITABLE_KINDS and any(child.tag in _TABLE_KINDS for child in entry.element)
    if is_plain and entry.weight == 1 and not is_in_a_tree:
        source, assumed = _editable(entry, region)
        found.add(source, assumed + on_region, entry.doubts)
        return
    text = _as_text(entry.element)
    Packer().add(entry)  # which checks it
    kept = OpenQuakeSource(name=entry.name, activity=entry.weight, region=region, data=text)
    found.add(kept, on_region, entry.doubts)


def _outlines(source: Element) -> list[Floats]:
    """One line through all its points, in their order."""
    with_depth = {line for holder in source.iter() if holder.tag.endswith(_HAVE_DEPTHS) for line in holder.iter()}
    points = []
    try:
        for element in source.iter():
            if element.tag in ("pos", "posList"):
                points += positions(element, element in with_depth, element.tag)[:, :2].tolist()
            elif "lon" in element.attrib:
                points.append([_attribute(element, "lon"), _attribute(element, "lat")])
    except InputError:  # building the source reports it
        return []
    return [np.array(points)] if points and are_degrees(np.array(points)) else []


def _candidate(entry: Entry, is_in_a_tree: bool) -> Candidate:
    is_area = entry.element.tag == "areaSource"
    return Candidate(entry.name, _outlines(entry.element), is_area, partial(_read_source, entry, is_in_a_tree))


def read_nrml(root: Element, name: str) -> list[Candidate]:
    """Every source of a source model, of whatever kind."""
    root = without_namespaces(root, name)
    if is_source_tree(root):
        LogicTree(root, name, available=())  # which names the files that it needs
    if root.find("logicTree") is not None:
        raise InputError(name, "is a logic tree with no source model in it, such as one of ground-motion models")
    if root.tag != "nrml" or root.find("sourceModel") is None:
        raise InputError(name, "is XML, but not KML and not an NRML source model")
    return [_candidate(entry, is_in_a_tree=False) for entry in entries_of(root, name)]


def read_model(files: Mapping[str, bytes], notes: list[Message]) -> list[Candidate]:
    """Every source of an archive's NRML files, with its weight in their logic tree if they have one."""
    reader = ModelReader(files)
    candidates = [_candidate(entry, is_in_a_tree=reader.tree is not None) for entry in reader.entries()]
    notes += reader.notes
    if reader.tree:
        notes.append("Each source's activity factor is its weight in the tree.")
    return candidates
