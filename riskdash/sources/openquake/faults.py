"""The ruptures of fault sources, as a site sees them."""

import math
from collections.abc import Mapping

import numpy as np

from riskdash.sources.geometry import FlatMap
from riskdash.sources.openquake.cells import Cells, runs
from riskdash.sources.openquake.packing import DOES_NOT_FLOAT
from riskdash.sources.openquake.patches import PATCH_COLUMNS, patch_geometry
from riskdash.sources.openquake.scaling import median_area_km2
from riskdash.sources.openquake.surfaces import Surface, in_km
from riskdash.sources.scenarios import mechanism_of
from riskdash.support.arrays import TINY, Array, Floats

# Ruptures float in steps of this share of the distance to the fault, and no less than the finest step.
_STEP_BY_DISTANCE = 0.05
_FINEST_STEP_KM = 0.1
# The step grows so that one magnitude has about this many positions at most, and fewer on a very detailed mesh.
_MAX_POSITIONS = 4000
_MAX_POSITIONS_TIMES_CELLS = 200_000
_MIN_POSITIONS_ALLOWED = 200
_Geometry = dict[str, Floats]


def surfaces_in(arrays: Mapping[str, Array], fault: Array) -> list[Surface]:
    """Those of one row of the table of faults."""
    surfaces = []
    for first, rows, columns, grid_count in arrays["surfaces"][fault["first_surface"] :][: fault["surface_count"]]:
        nodes = arrays["nodes"][first:]
        surfaces.append(
            Surface(nodes[: rows * columns].reshape(rows, columns, 3), nodes[rows * columns :][:grid_count])
        )
    return surfaces


def add_fault(cells: Cells, arrays: Mapping[str, Array], fault: Array, flat: FlatMap, activity: float) -> None:
    """Add the ruptures of one row of the table of faults, as seen from the map's origin."""
    bins = slice(fault["first_bin"], fault["first_bin"] + fault["bin_count"])
    magnitude = arrays["magnitudes"][bins]
    annual_rate = activity * arrays["annual_rates"][bins]
    surfaces = surfaces_in(arrays, fault)
    meshes_km = [in_km(surface.mesh, flat) for surface in surfaces]
    geometry = _filled(meshes_km, [in_km(surface.grid, flat) for surface in surfaces if len(surface.grid)])
    nearest_km = float(geometry["rrup_km"])

    if fault["relation"] != DOES_NOT_FLOAT and nearest_km <= cells.max_distance_km:
        area_km2 = median_area_km2(str(arrays["relations"][fault["relation"]]), magnitude, fault["rake_deg"])
        step_km = max(_STEP_BY_DISTANCE * nearest_km, _FINEST_STEP_KM)
        of_magnitude, share, spans = _floating(meshes_km[0], area_km2, float(fault["aspect_ratio"]), step_km)
        geometry = dict(zip(PATCH_COLUMNS, patch_geometry(meshes_km[0], spans).T, strict=True))
        magnitude = magnitude[of_magnitude]
        annual_rate = share * annual_rate[of_magnitude]
    if not math.isnan(fault["hypocentre_km"]):
        geometry["hypocentre_km"] = fault["hypocentre_km"]
    cells.add(
        source=fault["name"],
        region=fault["region"],
        mechanism=mechanism_of(float(fault["rake_deg"])),
        magnitude=magnitude,
        annual_rate=annual_rate,
        **geometry,
    )


def _filled(meshes_km: list[Floats], grids_km: list[Floats]) -> _Geometry:
    """The rupture that fills all the surfaces. Its Rx and Ry0 are the nearest one's."""
    rows = [patch_geometry(mesh, np.array([[0.0, mesh.shape[0] - 1, 0, mesh.shape[1] - 1]]))[0] for mesh in meshes_km]
    parts = dict(zip(PATCH_COLUMNS, np.array(rows).T, strict=True))
    nearest = parts["rrup_km"].argmin()
    shares = parts["area_km2"] / parts["area_km2"].sum()
    whole = {key: parts[key].min() for key in ("rrup_km", "rjb_km", "top_km")}
    whole |= {key: parts[key][nearest] for key in ("rx_km", "ry0_km")}
    whole |= {key: parts[key] @ shares for key in ("dip_deg", "width_km", "hypocentre_km")}
    if grids_km:
        points_km = np.concatenate(grids_km)
        whole["rrup_km"] = np.linalg.norm(points_km, axis=1).min()
        whole["top_km"] = points_km[:, 2].min()
        whole["rjb_km"] = min(whole["rjb_km"], np.hypot(points_km[:, 0], points_km[:, 1]).min())
    return whole


def _floating(mesh_km: Floats, area_km2: Floats, aspect_ratio: float, step_km: float) -> tuple[Array, Floats, Floats]:
    """For each rupture: its index into the areas, its share of that one's rate, and its span for `patch_geometry`.

    A rupture keeps its aspect ratio until it fills the fault's width or length, and then keeps its area.
    """
    steps_along_km = np.linalg.norm(np.diff(mesh_km, axis=1), axis=2)
    steps_down_km = np.linalg.norm(np.diff(mesh_km, axis=0), axis=2)
    along_km = np.concatenate([[0], np.cumsum(steps_along_km.mean(axis=0))])
    down_km = np.concatenate([[0], np.cumsum(steps_down_km.mean(axis=1))])
    widths_km = steps_down_km.sum(axis=0)
    fault_length_km = along_km[-1]
    mean_width_km = np.diff(along_km) @ (widths_km[1:] + widths_km[:-1]) / 2 / fault_length_km

    length_km = np.minimum(np.maximum(np.sqrt(area_km2 * aspect_ratio), area_km2 / mean_width_km), fault_length_km)
    width_km = area_km2 / length_km
    free_length_km = fault_length_km - length_km
    free_width_km = np.maximum(widths_km.max() - width_km, 0)
    cell_count = (len(along_km) - 1) * (len(down_km) - 1)
    most = np.clip(_MAX_POSITIONS_TIMES_CELLS / cell_count, _MIN_POSITIONS_ALLOWED, _MAX_POSITIONS)
    steps_km = np.maximum(np.sqrt(free_length_km * free_width_km / most), np.maximum(free_length_km / most, step_km))
    count_along = np.maximum(np.ceil(free_length_km / steps_km), 1).astype(int)
    count_down = np.maximum(np.ceil(free_width_km / steps_km), 1).astype(int)

    size, position = runs(np.zeros(len(area_km2), int), count_along * count_down)
    place_along, place_down = np.divmod(position, count_down[size])
    start_km = free_length_km[size] * (place_along + 0.5) / count_along[size]
    end_km = start_km + length_km[size]
    # Where the fault is wider, a rupture takes less of its width, and more ruptures occur.
    local_width_km = np.interp((start_km + end_km) / 2, along_km, widths_km) + TINY
    height = np.minimum(width_km[size], local_width_km) / local_width_km
    top = (1 - height) * (place_down + 0.5) / count_down[size]
    rows = np.interp([top, top + height], down_km / down_km[-1], np.arange(len(down_km)))
    columns = np.interp([start_km, end_km], along_km, np.arange(len(along_km)))
    share = local_width_km / np.bincount(size, local_width_km)[size]
    return size, share, np.ascontiguousarray(np.concatenate([rows, columns]).T)
