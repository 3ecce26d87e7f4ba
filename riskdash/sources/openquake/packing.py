"""Sources as a few tables of numbers, which know no site.

A zone is a point or an area, whose ruptures are rectangles about their hypocentres. A fault is one or more surfaces,
which a rupture either fills or floats on. Each rupture of a non-parametric source is a fault of its own.
"""

import itertools
import math
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.sources.geometry import FlatMap
from riskdash.sources.openquake.documents import FLOATING_KINDS, NON_PARAMETRIC, POINT_KINDS, Entry
from riskdash.sources.openquake.elements import (
    DEEPEST_KM,
    HIGHEST_KM,
    as_shares,
    attribute,
    child,
    number,
    positions,
    seismogenic_depths_km,
    to_numbers,
)
from riskdash.sources.openquake.magnitudes import LARGEST_MAGNITUDE, Bins, bins_of, distributions_of
from riskdash.sources.openquake.scaling import check_relation
from riskdash.sources.openquake.surfaces import MIN_DIP_DEG, surfaces_of
from riskdash.sources.regions import REGION_TITLES, REGIONS
from riskdash.sources.scenarios import mechanism_of
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError


def _layout(integers: str, floats: str = "") -> np.dtype[Any]:
    return np.dtype([(key, "i8") for key in integers.split()] + [(key, "f8") for key in floats.split()])


# A `first_` and a `_count` are a run of rows in another table. A circle of `radius_km` holds the whole outline.
_LAYOUTS = {
    "zones": _layout(
        "name region first_bin bin_count first_plane plane_count first_node node_count", "lon lat radius_km"
    ),
    "planes": _layout(
        "relation mechanism", "share strike_deg dip_deg rake_deg hypocentre_km upper_km lower_km aspect_ratio"
    ),
    "faults": _layout(
        "name region first_bin bin_count first_surface surface_count relation",
        "aspect_ratio rake_deg hypocentre_km lon lat radius_km",
    ),
    "surfaces": _layout("first_node rows columns grid_count"),
}
DOES_NOT_FLOAT = -1  # in the place of a fault's scaling relation
_MAX_POINT_NAMES = 20  # more than this are known by their regions
_MAX_PLANES = 2000  # nodal planes times depths
_MAX_VERTICES = 10_000
_SMALLEST_AREA_KM2 = 1e-3
_ASPECT_RATIOS = (0.01, 1000)


def _circle(points: Floats) -> tuple[float, float, float]:
    """The lon, lat and radius in km of a circle that holds some points."""
    lon, lat = points[len(points) // 2, :2].tolist()
    return lon, lat, float(np.hypot(*FlatMap((lon, lat)).to_km(points[:, :2].tolist()).T).max())


def _annual_rate(rupture: Element, years: float) -> float:
    """That of the Poisson process with the same chance of no earthquake. If one is certain, the mean number a year."""
    stated = to_numbers(rupture.get("probs_occur"), "probs_occur", 0, 1).tolist()
    chances = as_shares(stated, "probs_occur")
    if chances[0] == 0:
        return sum(count * chance for count, chance in enumerate(chances)) / years
    return -math.log(chances[0]) / years


class Packer:
    """Takes sources one by one, and checks each."""

    def __init__(self) -> None:
        self._rows: dict[str, list[tuple[float, ...]]] = {key: [] for key in _LAYOUTS}
        self._names: dict[tuple[str, bool], int] = {}  # by name, and whether it is that of points
        self._relations: dict[str, int] = {}
        self._plane_runs: dict[tuple[Any, ...], int] = {}
        self._bins: list[Bins] = [Bins(np.zeros(0), np.zeros(0))]
        self._bin_count = 0
        self._nodes: list[Floats] = [np.zeros((0, 3))]
        self._node_count = 0

    def add(self, entry: Entry) -> None:
        source = entry.element
        if entry.refusal:
            raise InputError("", entry.refusal)
        name = self._names.setdefault((entry.name, source.tag in POINT_KINDS), len(self._names))
        label = (name, REGIONS.index(entry.region))
        if source.tag == NON_PARAMETRIC:
            self._add_ruptures(source, label, entry.weight)
            return
        runs = [self._add_bins(bins_of(distribution), entry.weight) for distribution in distributions_of(source)]
        if source.tag == "areaSource":
            self._add_area(source, (*label, *runs[0], *self._add_planes(source)))
        elif source.tag in POINT_KINDS:
            points = positions(source, tag="pos" if source.tag == "pointSource" else "posList")
            if len(points) != len(runs):
                raise InputError("pos", "must be one lon and one lat")
            planes = self._add_planes(source)
            for point, run in zip(points.tolist(), runs, strict=True):
                self._rows["zones"].append((*label, *run, *planes, 0, 0, *point, 0))
        else:
            self._add_fault(source, (*label, *runs[0]))

    def _add_bins(self, bins: Bins, weight: float) -> tuple[int, int]:
        occurs = bins.annual_rates > 0
        self._bins.append(Bins(bins.magnitudes[occurs], weight * bins.annual_rates[occurs]))
        count = len(self._bins[-1].magnitudes)
        self._bin_count += count
        return self._bin_count - count, count

    def _add_nodes(self, nodes: Floats) -> int:
        self._nodes.append(nodes)
        self._node_count += len(nodes)
        return self._node_count - len(nodes)

    def _scaling(self, source: Element) -> tuple[int, float]:
        """The index of its scaling relation, and its aspect ratio."""
        relation = (child(source, "magScaleRel").text or "").strip()
        check_relation(relation)
        index = self._relations.setdefault(relation, len(self._relations))
        return index, number(source, "ruptAspectRatio", *_ASPECT_RATIOS)

    def _add_planes(self, source: Element) -> tuple[int, int]:
        """Each nodal plane at each depth. Sources with the same ones share their rows."""
        relation, aspect_ratio = self._scaling(source)
        layer_km = seismogenic_depths_km(source)
        planes = [
            (
                attribute(one, "strike", 0, 360),
                attribute(one, "dip", MIN_DIP_DEG, 90),
                attribute(one, "rake", -180, 180),
            )
            for one in source.iter("nodalPlane")
        ]
        depths_km = [attribute(one, "depth", *layer_km) for one in source.iter("hypoDepth")]
        if len(planes) * len(depths_km) > _MAX_PLANES:
            raise InputError("", f"has more than the limit of {_MAX_PLANES:,} nodal planes times depths")

        def shares(tag: str) -> list[float]:
            child(source, tag)
            return as_shares([attribute(one, "probability", 0, 1) for one in source.iter(tag)], f"{tag} probabilities")

        pairs = itertools.product(
            zip(planes, shares("nodalPlane"), strict=True), zip(depths_km, shares("hypoDepth"), strict=True)
        )
        rows = tuple(
            (relation, mechanism_of(rake), plane_share * depth_share, strike, dip, rake, depth, *layer_km, aspect_ratio)
            for ((strike, dip, rake), plane_share), (depth, depth_share) in pairs
        )
        if rows not in self._plane_runs:
            self._plane_runs[rows] = len(self._rows["planes"])
            self._rows["planes"] += rows
        return self._plane_runs[rows], len(rows)

    def _add_area(self, source: Element, start_of_row: tuple[int, ...]) -> None:
        polygon = positions(source)
        lon, lat, radius_km = _circle(polygon)
        east, north = FlatMap((lon, lat)).to_km(polygon.tolist()).T
        if abs(east @ np.roll(north, 1) - north @ np.roll(east, 1)) / 2 < _SMALLEST_AREA_KM2:
            raise InputError("posList", "encloses no area")
        if len(polygon) > _MAX_VERTICES:
            raise InputError("posList", f"has more than the limit of {_MAX_VERTICES:,} points")
        if source.find(".//interior") is not None:
            raise InputError("", "has a hole in its polygon, which riskdash cannot read")
        first_node = self._add_nodes(np.column_stack([polygon, np.zeros(len(polygon))]))
        self._rows["zones"].append((*start_of_row, first_node, len(polygon), lon, lat, radius_km))

    def _add_fault(self, holder: Element, start_of_row: tuple[int, ...]) -> None:
        surfaces = surfaces_of(holder)
        scaling = (DOES_NOT_FLOAT, 0.0)
        if holder.tag in FLOATING_KINDS:
            scaling = self._scaling(holder)
            if len(surfaces) > 1:
                raise InputError("", "has several surfaces, where its ruptures need one to float on")
        hypocentre = holder.find("hypocenter")
        hypocentre_km = math.nan if hypocentre is None else attribute(hypocentre, "depth", HIGHEST_KM, DEEPEST_KM)
        rake_deg = number(holder, "rake", -180, 180)
        circle = _circle(np.concatenate([surface.mesh.reshape(-1, 3) for surface in surfaces]))
        run = (len(self._rows["surfaces"]), len(surfaces))
        self._rows["faults"].append((*start_of_row, *run, *scaling, rake_deg, hypocentre_km, *circle))
        for mesh, grid in surfaces:
            first_node = self._add_nodes(np.concatenate([mesh.reshape(-1, 3), grid]))
            self._rows["surfaces"].append((first_node, *mesh.shape[:2], len(grid)))

    def _add_ruptures(self, source: Element, label: tuple[int, int], weight: float) -> None:
        ruptures = [element for element in source if element.tag.endswith("Rupture")]
        if not ruptures:
            raise InputError("", "has no rupture")
        years = attribute(source, "investigation_time", 1e-3, 1e9)
        shares = [1.0] * len(ruptures)
        if source.get("rup_interdep") == "mutex" and "rup_weights" in source.attrib:
            shares = to_numbers(source.get("rup_weights"), "rup_weights", 0, 1).tolist()
            if len(shares) != len(ruptures):
                raise InputError("rup_weights", f"has {len(shares):,} weights for {len(ruptures):,} ruptures")
        for rupture, share in zip(ruptures, shares, strict=True):
            magnitude = number(rupture, "magnitude", 0, LARGEST_MAGNITUDE)
            bins = Bins(np.array([magnitude]), np.array([_annual_rate(rupture, years)]))
            self._add_fault(rupture, (*label, *self._add_bins(bins, weight * share)))

    def arrays(self) -> dict[str, np.ndarray]:
        """The tables, with the `names`, `relations`, `nodes`, `magnitudes` and `annual_rates` that they point into."""
        arrays = {key: np.array(rows, dtype=_LAYOUTS[key]) for key, rows in self._rows.items()}
        own_names = [name for name, _ in self._names]
        has_many_points = sum(is_of_points for _, is_of_points in self._names) > _MAX_POINT_NAMES
        names: dict[str, int] = {}
        for key in ("faults", "zones"):
            table = arrays[key]
            labels = [own_names[index] for index in table["name"].tolist()]
            if key == "zones" and has_many_points:
                for row in np.flatnonzero(table["node_count"] == 0):
                    labels[row] = f"Point sources: {REGION_TITLES[REGIONS[table['region'][row]]]}"
            table["name"] = [names.setdefault(label, len(names)) for label in labels]
        return arrays | {
            "names": texts(names),
            "relations": texts(self._relations),
            "nodes": np.concatenate(self._nodes),
            "magnitudes": np.concatenate([bins.magnitudes for bins in self._bins]),
            "annual_rates": np.concatenate([bins.annual_rates for bins in self._bins]),
        }


def texts(items: Iterable[str]) -> np.ndarray:
    return np.array(list(items), dtype=str)
