"""Faults, clusters and the subduction interface: surfaces whose ruptures are patches of their meshes."""

import math
from collections import defaultdict
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.sources.installed_model import Arrays
from riskdash.sources.usgs import documents
from riskdash.sources.usgs.cells import Rows, mechanisms_of
from riskdash.sources.usgs.distributions import (
    MagnitudeUncertainty,
    crustal_length_km,
    fault_distributions,
    subduction_length_km,
)
from riskdash.sources.usgs.documents import child, children, number, text
from riskdash.sources.usgs.layout import Layout
from riskdash.sources.usgs.mesh_distances import MESH, patch_distances
from riskdash.sources.usgs.meshes import Mesh, azimuth_deg, distances_km, packed, packed_traces
from riskdash.sources.usgs.names import INTERFACE_NAME, fault_name
from riskdash.support.arrays import Array, Booleans, Floats, Integers

_ROOT_TAGS = {"Fault": "FaultSourceSet", "Cluster": "ClusterSourceSet", "Interface": "SubductionSourceSet"}
# A floating rupture is placed at one more depth for each of these magnitudes that it does not exceed.
_DEEPER_UP_TO_MAGNITUDES = (7.0, 6.75, 6.5)
_DEPTH_STEP_KM = 2.0
_BURIED_BELOW_KM = 1.0
_MAGNITUDE_DECIMALS = 9


@dataclass
class _Surface:
    """One geometry of one fault, with the rates of all the files that share it."""

    name: str
    mesh: Mesh
    trace: Floats
    ends: Floats  # the four points by which it is in reach
    rake_deg: float
    rates: defaultdict[tuple[float, bool], float]  # by magnitude, and by whether it floats
    cluster: int = -1


def read_faults(layout: Layout, folder: str) -> Arrays:
    """The arrays of a `Faults`, from the folder Fault, Cluster or Interface."""
    surfaces: dict[object, _Surface] = {}
    cluster_rates: list[float] = []
    for path in layout.source_files(folder):
        with documents.reading(layout.files, path) as content:
            root = documents.parsed(content, _ROOT_TAGS[folder])
            if folder == "Cluster":
                _add_clusters(root, surfaces, cluster_rates)
            else:
                _add_sources(root, surfaces, is_interface=folder == "Interface")
    return _arrays(list(surfaces.values()), is_interface=folder == "Interface") | {
        "cluster_rates": np.array(cluster_rates)
    }


def _surface(name: str, geometry: Element, is_interface: bool) -> _Surface:
    trace = documents.trace(geometry)
    if is_interface:
        lower_trace = documents.trace(geometry, "LowerTrace")
        mesh = Mesh.between(trace, lower_trace)
    else:
        lower_trace = trace
        top_km, dip_deg, width_km = (number(geometry.attrib, key) for key in ("depth", "dip", "width"))
        mesh = Mesh.below(trace, top_km, dip_deg, width_km, towards_deg=float(azimuth_deg(trace[0], trace[-1])) + 90)
    ends = np.array([trace[0], trace[-1], lower_trace[0], lower_trace[-1]])
    return _Surface(name, mesh, trace, ends, number(geometry.attrib, "rake"), defaultdict(float))


def _add_sources(root: Element, surfaces: dict[object, _Surface], is_interface: bool) -> None:
    documents.check_scaling(root, "NSHM_SUB_GEOMAT_LENGTH" if is_interface else "NSHM_FAULT_WC94_LENGTH")
    weight = number(root.attrib, "weight")
    defaults = documents.default_distributions(root)
    uncertainty = MagnitudeUncertainty.of(root)
    for source in children(root, "Source"):
        name = INTERFACE_NAME if is_interface else fault_name(text(source.attrib, "name"))
        geometry = child(source, "Geometry")
        key = (name, *sorted(geometry.items()), *(edge.text for edge in geometry))
        if key not in surfaces:
            surfaces[key] = _surface(name, geometry, is_interface)
        rates = surfaces[key].rates
        for element in children(source, "IncrementalMfd"):
            for branch in fault_distributions(element.attrib, defaults, uncertainty):
                magnitudes = branch.magnitudes.round(_MAGNITUDE_DECIMALS).tolist()
                for magnitude, rate in zip(magnitudes, branch.annual_rates.tolist(), strict=True):
                    rates[magnitude, branch.floats] += weight * rate


def _add_clusters(root: Element, surfaces: dict[object, _Surface], cluster_rates: list[float]) -> None:
    """Within a cluster, a surface's rates are the probabilities of its magnitudes."""
    default = documents.default_distributions(root).get("SINGLE", {})
    for cluster in children(root, "Cluster"):
        name = fault_name(text(cluster.attrib, "name"))
        for source in children(cluster, "Source"):
            surface = _surface(name, child(source, "Geometry"), is_interface=False)
            surface.cluster = len(cluster_rates)
            for element in children(source, "IncrementalMfd"):
                attributes = {**default, **element.attrib}
                surface.rates[number(attributes, "m"), False] += number(attributes, "weight")
            surfaces[len(surfaces)] = surface
        cluster_rates.append(number(root.attrib, "weight") * number(cluster.attrib, "weight") * number(default, "rate"))


def _floating_patches(mesh: Mesh, magnitude: float, is_interface: bool) -> list[tuple[int, int, int]]:
    """The first row, the rows and the columns of a floating rupture at each of its depths."""
    all_rows, all_columns = mesh.nodes.shape[:2]
    length_km = float(subduction_length_km(magnitude) if is_interface else crustal_length_km(magnitude))
    columns = min(max(round(length_km / mesh.strike_step_km + 1), 2), all_columns)
    if is_interface:
        return [(0, all_rows, columns)]
    depths = 1
    if mesh.nodes[0, 0, 2] <= _BURIED_BELOW_KM:
        depths += sum(magnitude <= limit for limit in _DEEPER_UP_TO_MAGNITUDES)
    patches = []
    for depth in range(depths):
        down_dip_km = depth * _DEPTH_STEP_KM / math.sin(math.radians(mesh.dip_deg))
        width_km = min(length_km, (all_rows - 1) * mesh.dip_step_km - down_dip_km)
        if width_km > 0:
            first_row = round(down_dip_km / mesh.dip_step_km)
            patches.append((first_row, min(round(width_km / mesh.dip_step_km + 1), all_rows - first_row), columns))
    return patches


def _arrays(surfaces: list[_Surface], is_interface: bool) -> Arrays:
    patches = []
    values = []
    for index, surface in enumerate(surfaces):
        mesh = surface.mesh
        row_depths_km = mesh.nodes[..., 2].mean(axis=1)
        for (magnitude, floats), rate in surface.rates.items():
            found = _floating_patches(mesh, magnitude, is_interface) if floats else [(0, *mesh.nodes.shape[:2])]
            # All places at all depths share the rate equally, and each depth has as many places as the next.
            for first_row, rows, columns in found:
                patches.append((index, first_row, rows, columns))
                values.append((magnitude, rate / len(found), row_depths_km[first_row], (rows - 1) * mesh.dip_step_km))
    patch_table = np.array(patches, dtype=np.int64)
    # Ruptures of several magnitudes often cover the same patch, whose distances are then found once.
    distinct, patch = np.unique(patch_table, axis=0, return_inverse=True)
    order = np.argsort(patch.ravel(), kind="stable")
    magnitudes, annual_rates, tops_km, widths_km = np.array(values)[order].T
    return {
        **packed([surface.mesh for surface in surfaces]),
        **packed_traces([surface.trace for surface in surfaces]),
        "names": np.array([surface.name for surface in surfaces]),
        "ends": np.array([surface.ends for surface in surfaces]),
        "dip_deg": np.array([surface.mesh.dip_deg for surface in surfaces]),
        "mechanism": mechanisms_of([surface.rake_deg for surface in surfaces]),
        "cluster": np.array([surface.cluster for surface in surfaces]),
        "patches": distinct,
        "rupture_starts": np.searchsorted(patch.ravel()[order], np.arange(len(distinct) + 1)),
        "magnitude": magnitudes,
        "annual_rate": annual_rates,
        "top_km": tops_km,
        "width_km": widths_km,
    }


@dataclass(frozen=True)
class Faults:
    """The surfaces of one folder. `source` is each one's index into the model's names."""

    # By surface
    source: Integers
    nodes: Floats
    shapes: Integers
    spacing_km: Floats
    trace_points: Floats
    trace_starts: Integers
    ends: Floats
    dip_deg: Floats
    mechanism: Integers
    cluster: Integers
    # By cluster
    cluster_rates: Floats
    # By patch
    patches: Integers
    rupture_starts: Integers
    # By rupture, in the order of their patches
    magnitude: Floats
    annual_rate: Floats
    top_km: Floats
    width_km: Floats

    def in_reach(self, lon: float, lat: float, reach_km: float) -> Booleans:
        """A surface counts if either end of a trace is within reach."""
        return distances_km(lon, lat, self.ends).min(axis=1) <= reach_km

    def rows_at(self, lon: float, lat: float, counts: Booleans, factors: Floats) -> Rows:
        """The ruptures of the surfaces that count, with a factor on the rate for each of the model's names."""
        chosen = np.flatnonzero(counts[self.patches[:, MESH]])
        patches = np.ascontiguousarray(self.patches[chosen])
        patch, share, rrup_km, rjb_km, rx_km = patch_distances(
            lon, lat, self.nodes, self.shapes, self.spacing_km, patches
        )
        place, rupture = _expanded(self.rupture_starts, chosen[patch])
        surface = patches[patch, MESH][place]
        return Rows.broadcast(
            source=self.source[surface],
            mechanism=self.mechanism[surface],
            annual_rate=self.annual_rate[rupture] * share[place] * factors[self.source[surface]],
            magnitude=self.magnitude[rupture],
            rrup_km=rrup_km[place],
            rjb_km=rjb_km[place],
            rx_km=rx_km[place],
            top_km=self.top_km[rupture],
            dip_deg=self.dip_deg[surface],
            width_km=self.width_km[rupture],
        )


def _expanded(starts: Integers, groups: Integers) -> tuple[Array, Array]:
    """Every item of each of these groups: its group's place in `groups`, and its own index."""
    counts = starts[groups + 1] - starts[groups]
    place = np.repeat(np.arange(len(groups)), counts)
    return place, np.arange(len(place)) + (starts[groups] - np.cumsum(counts) + counts)[place]
