"""The ruptures of point and area sources, as a site sees them.

Each rupture is a rectangle centred on its hypocentre, and then slid along its dip to fit the seismogenic layer.
Epicentres are first gathered in rings and sectors about the site, which grow with the distance.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from riskdash.sources.geometry import FlatMap
from riskdash.sources.openquake.cells import Cells, runs
from riskdash.sources.openquake.scaling import median_area_km2
from riskdash.sources.site_ruptures import groups_of
from riskdash.support.arrays import Array, Floats, Integers

# Rings are even in ln(distance + 8 km). Gathering in them changes a rate of exceedance only in the second order.
_RING_OFFSET_KM = 8
_RING_STEP = 0.05
_SECTOR = math.radians(30)
_POINTS_APART_WITHIN_KM = 30  # nearer points are not gathered
_RAYS_IN_A_SECTOR = 60
_MIN_SECTORS = 3
_NEGLIGIBLE_SHARE = 1e-12
_RUPTURES_AT_A_TIME = 200_000
_MAGNITUDE_RESOLUTION = 0.01


class _Epicentres(NamedTuple):
    """A row for each place and magnitude. The azimuth is from the site, in radians clockwise from north."""

    zone: Integers
    distance_km: Floats
    azimuth: Floats
    magnitude: Floats
    annual_rate: Floats


def add_zones(cells: Cells, arrays: Mapping[str, Array], zones: Array, flat: FlatMap, activity: Floats) -> None:
    """Add the ruptures of some rows of the table of zones, as seen from the map's origin."""
    points = zones[zones["node_count"] == 0]
    if len(points):
        _add_ruptures(cells, arrays, points, _of_points(arrays, points, flat), activity)
    areas = zones[zones["node_count"] > 0]
    for index in range(len(areas)):
        area = areas[index : index + 1]
        _add_ruptures(cells, arrays, area, _of_area(arrays, area[0], flat), activity)


def _of_points(arrays: Mapping[str, Array], points: Array, flat: FlatMap) -> _Epicentres:
    """Far points with the same planes are gathered, for each magnitude, at their rate-weighted mean."""
    east, north = flat.to_km(np.column_stack([points["lon"], points["lat"]]).tolist()).T
    distance_km = np.hypot(east, north)
    azimuth = np.arctan2(east, north)
    ring = np.floor(np.log1p(distance_km / _RING_OFFSET_KM) / _RING_STEP)
    own_place = np.arange(1, len(points) + 1) * (distance_km < _POINTS_APART_WITHIN_KM)
    alike = [points[key] for key in ("name", "region", "first_plane")]
    _, place = groups_of([*alike, own_place, ring, np.floor(azimuth / _SECTOR)])

    point, row = runs(points["first_bin"], points["bin_count"])
    magnitude = arrays["magnitudes"][row]
    rate = arrays["annual_rates"][row]
    example, group = groups_of([place[point], np.rint(magnitude / _MAGNITUDE_RESOLUTION)])
    total = np.bincount(group, rate).astype(float)
    share = np.divide(rate, total[group], out=np.zeros(len(rate)), where=rate > 0)

    def mean(values: Floats) -> Floats:
        return np.bincount(group, share * values).astype(float)

    return _Epicentres(point[example], mean(distance_km[point]), mean(azimuth[point]), mean(magnitude), total)


def _of_area(arrays: Mapping[str, Array], area: Array, flat: FlatMap) -> _Epicentres:
    polygon = arrays["nodes"][area["first_node"] :][: area["node_count"], :2]
    distance_km, azimuth, share = _pieces_of(flat.to_km(polygon.tolist()))
    bins = np.arange(int(area["bin_count"])) + area["first_bin"]
    piece, row = (index.ravel() for index in np.meshgrid(np.arange(len(share)), bins))
    annual_rate = share[piece] * arrays["annual_rates"][row]
    return _Epicentres(np.zeros_like(piece), distance_km[piece], azimuth[piece], arrays["magnitudes"][row], annual_rate)


def _pieces_of(polygon_km: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean distance, the azimuth and the share of the area of a polygon's part in each ring and sector.

    A polygon is the signed sum of the triangles that its edges make with the site. Along a ray from the site, the part
    of each triangle that lies in each ring is known exactly.
    """
    starts = polygon_km
    ends = np.roll(polygon_km, -1, axis=0)
    bearings = np.unwrap(np.arctan2(*np.concatenate([starts, starts[:1]]).T))
    # The rays cover only the directions in which a far polygon lies, and all directions for a near one.
    span = 2 * math.pi if np.ptp(bearings) > math.pi / 2 else float(np.ptp(bearings))
    sector_count = max(round(span / _SECTOR), _MIN_SECTORS)
    ray_count = sector_count * _RAYS_IN_A_SECTOR
    azimuths = bearings.min() + span * (np.arange(ray_count) + 0.5) / ray_count

    def side_of_rays(points: Floats) -> Floats:
        return np.outer(np.cos(azimuths), points[:, 0]) - np.outer(np.sin(azimuths), points[:, 1])

    start_side = side_of_rays(starts)
    end_side = side_of_rays(ends)
    ray, edge = np.nonzero((start_side > 0) != (end_side > 0))
    sweep = end_side[ray, edge] - start_side[ray, edge]
    crossing_km = (starts[edge, 1] * ends[edge, 0] - starts[edge, 0] * ends[edge, 1]) / sweep

    ring_count = math.ceil(math.log1p(np.hypot(*starts.T).max() / _RING_OFFSET_KM) / _RING_STEP)
    radii_km = _RING_OFFSET_KM * np.expm1(_RING_STEP * np.arange(ring_count + 1))
    reached_km = np.clip(crossing_km[:, None], 0, radii_km)
    sign_in_sector = np.sign(sweep) * (ray // _RAYS_IN_A_SECTOR == np.arange(sector_count)[:, None])
    area = sign_in_sector @ np.diff(reached_km**2 / 2)
    moment = sign_in_sector @ np.diff(reached_km**3 / 3)
    turning = (sign_in_sector * azimuths[ray]) @ np.diff(reached_km**2 / 2)
    is_inside = np.abs(area) > _NEGLIGIBLE_SHARE * radii_km[-1] ** 2
    area = area[is_inside]
    return np.abs(moment[is_inside] / area), turning[is_inside] / area, np.abs(area) / np.abs(area).sum()


def _add_ruptures(
    cells: Cells, arrays: Mapping[str, Array], zones: Array, epicentres: _Epicentres, activity: Floats
) -> None:
    step = max(_RUPTURES_AT_A_TIME // int(zones["plane_count"].max()), 1)
    for start in range(0, len(epicentres.zone), step):
        of_zone = epicentres.zone[start : start + step]
        owner, row = runs(zones["first_plane"][of_zone], zones["plane_count"][of_zone])
        some = _Epicentres(*(column[start + owner] for column in epicentres))  # type: ignore[arg-type]
        planes = arrays["planes"][row]
        area_km2 = np.zeros(len(planes))
        for relation in np.unique(planes["relation"]):
            uses_it = planes["relation"] == relation
            name = str(arrays["relations"][relation])
            area_km2[uses_it] = median_area_km2(name, some.magnitude[uses_it], planes["rake_deg"][uses_it])
        source = zones["name"][some.zone]
        cells.add(
            source=source,
            region=zones["region"][some.zone],
            mechanism=planes["mechanism"],
            magnitude=some.magnitude,
            annual_rate=some.annual_rate * planes["share"] * activity[source],
            **_rectangles(some, planes, area_km2),
        )


def _rectangles(epicentres: _Epicentres, planes: Array, area_km2: Floats) -> dict[str, Floats]:
    """Each rupture's shape, and its distances from the site."""
    sin_dip = np.sin(np.radians(planes["dip_deg"]))
    cos_dip = np.cos(np.radians(planes["dip_deg"]))
    thickness_km = planes["lower_km"] - planes["upper_km"]
    width_km = np.minimum(np.sqrt(area_km2 / planes["aspect_ratio"]), thickness_km / sin_dip)
    height_km = width_km * sin_dip
    top_km = np.clip(planes["hypocentre_km"] - height_km / 2, planes["upper_km"], planes["lower_km"] - height_km)

    turn = epicentres.azimuth - np.radians(planes["strike_deg"])
    epicentre_past_top_km = (planes["hypocentre_km"] - top_km) * cos_dip / sin_dip
    rx_km = epicentre_past_top_km - epicentres.distance_km * np.sin(turn)
    ry0_km = np.maximum(np.abs(epicentres.distance_km * np.cos(turn)) - area_km2 / width_km / 2, 0)
    nearest_down_dip_km = np.clip(rx_km * cos_dip - top_km * sin_dip, 0, width_km)
    abreast_km = np.hypot(rx_km - nearest_down_dip_km * cos_dip, top_km + nearest_down_dip_km * sin_dip)
    return {
        "rrup_km": np.hypot(abreast_km, ry0_km),
        "rjb_km": np.hypot(rx_km - np.clip(rx_km, 0, width_km * cos_dip), ry0_km),
        "rx_km": rx_km,
        "ry0_km": ry0_km,
        "top_km": top_km,
        "dip_deg": planes["dip_deg"],
        "width_km": width_km,
        "hypocentre_km": planes["hypocentre_km"],
    }
