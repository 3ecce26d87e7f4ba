"""The files of a fault system such as UCERF3: its sections, and the ruptures that join runs of them."""

from collections import defaultdict
from itertools import count
from math import radians, sin
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from riskdash.sources.installed_model import Arrays
from riskdash.sources.usgs import documents
from riskdash.sources.usgs.cells import DIP_STEP_DEG, MAGNITUDE_STEP, ON_THE_EDGE, TOP_STEP_KM, mechanisms_of
from riskdash.sources.usgs.documents import child, children, number, text
from riskdash.sources.usgs.layout import Layout
from riskdash.sources.usgs.meshes import Mesh, azimuth_deg, packed, packed_traces
from riskdash.sources.usgs.names import parent_name
from riskdash.support.arrays import Integers
from riskdash.support.errors import shown
from riskdash.support.parallel import checkpoint, report
from riskdash.support.xml_text import UNSAFE_XML

_CHUNK_BYTES = 2**19
_NO_BRACKETS = str.maketrans("", "", "[] ")
_OF_DISTRIBUTION = ("m", "rate")
_OF_GEOMETRY = ("depth", "dip", "width", "rake")


def read_system(layout: Layout, folder: str) -> Arrays:
    """The arrays of a `System`, from one branch's folder."""
    with documents.reading(layout.files, f"{folder}/fault_sections.xml") as content:
        sections = _sections(content)
    with documents.reading(layout.files, f"{folder}/fault_ruptures.xml") as content:
        return sections | _RuptureReader().read(content, len(sections["names"]))


def _sections(content: bytes) -> Arrays:
    names, traces, meshes, dips_right = [], [], [], []
    for index, section in enumerate(children(documents.parsed(content, "SystemFaultSections"), "Section")):
        if number(section.attrib, "index") != index:
            raise ValueError(f"section {index} is missing or out of order")
        geometry = child(section, "Geometry")
        keys = ("depth", "lowerDepth", "dip", "dipDir", "aseis")
        top_km, bottom_km, dip_deg, towards_deg, creeping_share = (number(geometry.attrib, key) for key in keys)
        if bottom_km <= top_km:
            raise ValueError(f"the lowerDepth of section {index} is not below its depth")
        width_km = (bottom_km - top_km) / sin(radians(dip_deg))
        trace = documents.trace(geometry)
        names.append(parent_name(text(section.attrib, "name")))
        traces.append(trace)
        meshes.append(Mesh.below(trace, top_km, dip_deg, width_km, towards_deg, creeping_share * width_km))
        dips_right.append(sin(radians(towards_deg - azimuth_deg(trace[0], trace[-1]))) >= 0 or dip_deg == 90)
    return {
        **packed(meshes),
        **packed_traces(traces),
        "names": np.array(names),
        "centroids": np.array([mesh.nodes.mean(axis=(0, 1)) for mesh in meshes]),
        "rx_sign": np.where(dips_right, 1.0, -1.0),
    }


def _refuse_dtd(*_: object) -> NoReturn:
    raise ValueError(f"it {UNSAFE_XML}")


class _RuptureReader:
    """Reads fault_ruptures.xml a piece at a time, since a tree of its million elements would fill the memory."""

    def __init__(self) -> None:
        self.waiting: defaultdict[str, list[dict[str, str]]] = defaultdict(list)  # attributes, by their element's tag
        self.default: dict[str, str] = {}
        self.columns: defaultdict[str, list[np.ndarray]] = defaultdict(list)
        # The ruptures share a few thousand runs of sections such as '12:17', so each is kept once, by its number.
        self.run_numbers: defaultdict[str, int] = defaultdict(count().__next__)

    def read(self, content: bytes, section_count: int) -> Arrays:
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = _refuse_dtd
        parser.StartElementHandler = self._on_element_of_settings
        self.parser = parser
        try:
            for start in range(0, len(content), _CHUNK_BYTES):
                checkpoint()
                report("Reading a fault system's ruptures", start / len(content))
                parser.Parse(content[start : start + _CHUNK_BYTES], False)
                self._convert_waiting()
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise ValueError(f"it is damaged or cut short ({error})") from None
        self._convert_waiting()
        if not self.columns or not self.waiting["SystemSourceSet"]:
            raise ValueError("it holds no SystemSourceSet with ruptures")
        if any(self.waiting[tag] for tag in ("Source", "IncrementalMfd", "Geometry")):
            raise ValueError("each Source must have one IncrementalMfd and one Geometry")
        return self._arrays(number(self.waiting["SystemSourceSet"][0], "weight"), section_count)

    def _on_element_of_settings(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "IncrementalMfd":
            self.default = attributes
            return
        waiting = self.waiting
        waiting[tag].append(attributes)
        if tag == "Source":
            self.parser.StartElementHandler = lambda tag, attributes: waiting[tag].append(attributes)

    def _convert_waiting(self) -> None:
        """Turn the ruptures that have been read whole into numbers."""
        sources, distributions, geometries = (self.waiting[tag] for tag in ("Source", "IncrementalMfd", "Geometry"))
        whole = min(len(sources), len(distributions), len(geometries))
        if not whole:
            return
        for key in _OF_DISTRIBUTION:
            self._add(key, [one.get(key) or text(self.default, key) for one in distributions[:whole]])
        for key in _OF_GEOMETRY:
            self._add(key, [one.get(key) or text(one, key) for one in geometries[:whole]])
        indices = [one.get("indices") or text(one, "indices") for one in geometries[:whole]]
        self.columns["run_counts"].append(np.array([runs.count(",") + 1 for runs in indices], np.int32))
        runs = ",".join(indices).translate(_NO_BRACKETS).split(",")
        self.columns["runs"].append(np.fromiter(map(self.run_numbers.__getitem__, runs), np.int32, len(runs)))
        del sources[:whole], distributions[:whole], geometries[:whole]

    def _add(self, key: str, words: list[str]) -> None:
        self.columns[key].append(documents.checked(np.fromiter(map(float, words), float, len(words)), key))

    def _arrays(self, weight: float, section_count: int) -> Arrays:
        columns = {key: np.concatenate(parts) for key, parts in self.columns.items()}
        mechanism = mechanisms_of(columns["rake"])
        # Ruptures of one kind whose nearest section is the same share a cell, wherever the site is.
        coordinates = (
            mechanism,
            ((columns["m"] + ON_THE_EDGE) / MAGNITUDE_STEP).astype(int),
            (columns["dip"] / DIP_STEP_DEG).astype(int),
            (columns["depth"] / TOP_STEP_KM).astype(int),
        )
        keys = np.ravel_multi_index(coordinates, [one.max() + 1 for one in coordinates])
        _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
        return {
            "run_ends": np.array([_run_ends(run, section_count) for run in self.run_numbers], np.int32),
            "runs": columns["runs"],
            "run_counts": columns["run_counts"],
            "kind": kind.astype(np.int32),
            "mechanism_of_kind": mechanism[first],
            "annual_rate": (weight * columns["rate"]).astype(np.float32),
            "properties": np.column_stack([columns[key] for key in ("m", "depth", "dip", "width")]).astype(np.float32),
        }


def _run_ends(run: str, section_count: int) -> Integers:
    """The lowest and the highest section of a run such as '7', '3:9' or '9:3'."""
    ends = run.split(":")
    if len(ends) > 2 or not all(end.isdecimal() and int(end) < section_count for end in ends):
        raise ValueError(
            f"a rupture has the sections {shown(run)}, and fault_sections.xml has 0 to {section_count - 1}"
        )
    return np.array(sorted([int(ends[0]), int(ends[-1])]))
