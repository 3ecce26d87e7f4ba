"""An OpenQuake source model in memory."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskdash.sources.geometry import FlatMap
from riskdash.sources.installed_model import NOT_COVERED, Arrays, FaultTrace, InstalledModel, ModelFiles
from riskdash.sources.openquake.cells import Cells
from riskdash.sources.openquake.faults import add_fault, surfaces_in
from riskdash.sources.openquake.model_files import ModelReader, is_nrml
from riskdash.sources.openquake.packing import Packer, texts
from riskdash.sources.openquake.scaling import median_area_km2
from riskdash.sources.openquake.zones import add_zones
from riskdash.sources.regions import REGION_TITLES
from riskdash.sources.site_ruptures import SiteRuptures
from riskdash.support.arrays import Array, Floats
from riskdash.support.errors import InputError, some_of
from riskdash.support.remarks import Amount, Remark

_EARTH_RADIUS_KM = 6371
_SPHERE_ERROR = 0.01  # of a distance, against the ellipsoid
_OUTSIDE_BEYOND_KM = 200
# A non-parametric source has a surface for each of perhaps thousands of ruptures.
_MAX_TRACES_OF_A_NAME = 20
_MAX_NAMED = 3


class Shape(NamedTuple):
    """A source from above, as rows of lon and lat: a point, a polygon, or the rim of a surface."""

    name: str
    points: Floats
    top_edge: Floats | None = None


def _gaps_km(table: Array, lon: float, lat: float) -> Floats:
    """No more than the distance from a site to the outline of each zone or fault."""
    lats = np.radians(table["lat"])
    across = np.cos(lats) * np.cos(np.radians(lat)) * np.sin(np.radians(table["lon"] - lon) / 2) ** 2
    haversine = np.minimum(np.sin((lats - np.radians(lat)) / 2) ** 2 + across, 1)
    return (1 - _SPHERE_ERROR) * 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)) - table["radius_km"]


def _sentences(names_by_remark: Mapping[str, list[str]], verb: str = "") -> list[str]:
    return [f"{verb}{some_of(names, _MAX_NAMED)}: {remark}." for remark, names in names_by_remark.items()]


class OpenQuakeModel(InstalledModel):
    """Its logic tree is folded into its mean rates."""

    name = "openquake"
    title = "OpenQuake's NRML"
    citation = "Pagani et al. 2014"

    @classmethod
    def recognises(cls, files: ModelFiles) -> bool:
        return any(map(is_nrml, files.values()))

    @classmethod
    def compact(cls, files: ModelFiles) -> Arrays:
        reader = ModelReader(files)
        packer = Packer()
        left_out: dict[str, list[str]] = {}
        doubts: dict[str, list[str]] = {}
        regions: dict[str, str] = {}
        for entry in reader.entries():
            if entry.refusal:
                left_out.setdefault(entry.refusal, []).append(entry.name)
                continue
            try:
                packer.add(entry)
            except InputError as error:
                raise InputError(entry.place, str(error)) from None
            regions[entry.stated_region or "none stated"] = REGION_TITLES[entry.region].lower()
            for doubt in entry.doubts:
                doubts.setdefault(doubt, []).append(entry.name)
        omissions = _sentences(left_out, "The hazard may be too low, since the model leaves out ")
        if not regions:
            reasons = " ".join([*_sentences(left_out), *map(str, reader.notes)])
            raise InputError("the model", f"holds no source that can be used. {reasons}".strip())
        placed = "; ".join(f"{stated} as {region}" for stated, region in regions.items())
        notes = [*map(str, reader.notes), f"Its tectonic regions are taken thus: {placed}.", *_sentences(doubts)]
        return packer.arrays() | {"notes": texts(notes), "omissions": texts(omissions)}

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self._names = tuple(arrays["names"].tolist())
        self._zone_reach_km = self._farthest_from_an_epicentre_km()

    def _farthest_from_an_epicentre_km(self) -> Floats:
        """For each zone, a bound on how far its ruptures reach from their epicentres."""
        zones, planes = self._arrays["zones"], self._arrays["planes"]
        largest = np.zeros(len(planes))  # at the first of each run of planes
        has_bins = zones["bin_count"] > 0
        bins = np.column_stack([zones["first_bin"], zones["first_bin"] + zones["bin_count"]])[has_bins]
        of_zones = np.maximum.reduceat(np.append(self._arrays["magnitudes"], 0), bins.ravel())[::2]
        np.maximum.at(largest, zones["first_plane"][has_bins], of_zones)
        firsts = np.unique(zones["first_plane"])
        magnitude = np.repeat(largest[firsts], np.diff(firsts, append=len(planes)))
        area_km2 = np.zeros(len(planes))
        for index, relation in enumerate(self._arrays["relations"].tolist()):
            uses_it = planes["relation"] == index
            area_km2[uses_it] = median_area_km2(relation, magnitude[uses_it], planes["rake_deg"][uses_it])
        widest_km = (planes["lower_km"] - planes["upper_km"]) / np.sin(np.radians(planes["dip_deg"]))
        width_km = np.minimum(np.sqrt(area_km2 / planes["aspect_ratio"]), widest_km)
        reach_km = np.maximum.reduceat(np.hypot(area_km2 / width_km / 2, width_km), firsts)
        return reach_km[np.searchsorted(firsts, zones["first_plane"])]

    @property
    def fault_names(self) -> tuple[str, ...]:
        return self._names

    def ruptures_at(
        self, lon: float, lat: float, max_distance_km: float, activity: Mapping[str, float]
    ) -> SiteRuptures:
        # A national model always reaches past the largest distance, which is not worth a warning.
        return replace(self.ruptures_within(lon, lat, max_distance_km, activity), cut=False)

    def ruptures_within(
        self, lon: float, lat: float, max_distance_km: float, activity: Mapping[str, float]
    ) -> SiteRuptures:
        """As `ruptures_at`, but its `cut` says whether any rupture was too far away."""
        flat = FlatMap((lon, lat))
        factors = np.array([activity.get(name, 1.0) for name in self._names])
        zones, faults = self._arrays["zones"], self._arrays["faults"]
        is_zone_near = _gaps_km(zones, lon, lat) - self._zone_reach_km <= max_distance_km
        is_fault_near = _gaps_km(faults, lon, lat) <= max_distance_km
        cells = Cells(max_distance_km)
        add_zones(cells, self._arrays, zones[is_zone_near & (zones["bin_count"] > 0)], flat, factors)
        for fault in faults[is_fault_near & (faults["bin_count"] > 0)]:
            add_fault(cells, self._arrays, fault, flat, factors[fault["name"]])
        table = cells.table(self._names)
        cut = cells.cut or not is_zone_near.all() or not is_fault_near.all()
        return SiteRuptures(table, np.zeros(len(table)), cut=bool(cut))

    def _fault_shapes(self, faults: Array) -> Iterator[Shape]:
        drawn: Counter[str] = Counter()
        for fault in faults:
            name = self._names[fault["name"]]
            drawn[name] += 1
            if drawn[name] > _MAX_TRACES_OF_A_NAME:
                continue
            for mesh, _ in surfaces_in(self._arrays, fault):
                rim = np.concatenate([mesh[0], mesh[1:-1, -1], mesh[-1, ::-1], mesh[-2:0:-1, 0]])
                yield Shape(name, rim[:, :2], mesh[0, :, :2])

    def shapes(self) -> list[Shape]:
        """All its sources, to draw."""
        shapes = list(self._fault_shapes(self._arrays["faults"]))
        for zone in self._arrays["zones"]:
            points = self._arrays["nodes"][zone["first_node"] :][: zone["node_count"], :2]
            shapes.append(
                Shape(self._names[zone["name"]], points if len(points) else np.array([[zone["lon"], zone["lat"]]]))
            )
        return shapes

    def traces_near(self, lon: float, lat: float, reach_km: float) -> list[FaultTrace]:
        faults = self._arrays["faults"]
        shapes = self._fault_shapes(faults[_gaps_km(faults, lon, lat) <= reach_km])
        return [FaultTrace(shape.name, shape.top_edge) for shape in shapes if shape.top_edge is not None]

    def description(self) -> str:
        zones = self._arrays["zones"]
        area_count = np.count_nonzero(zones["node_count"])
        counts = (
            f"An OpenQuake source model. Points: {len(zones) - area_count:,}; areas: {area_count:,}; "
            f"faults and listed ruptures: {len(self._arrays['faults']):,}."
        )
        return " ".join([counts, *self._arrays["notes"].tolist(), *self._arrays["omissions"].tolist()])

    def warnings_at(self, lon: float, lat: float) -> list[Remark]:
        warnings = [Remark("omission", "{text}", text=text) for text in self._arrays["omissions"].tolist()]
        gaps_km = np.concatenate([_gaps_km(self._arrays[key], lon, lat) for key in ("zones", "faults")])
        if gaps_km.min() > _OUTSIDE_BEYOND_KM:
            wording = "The source model has no source within {reach}, so it may not cover this site."
            warnings.append(Remark(NOT_COVERED, wording, reach=Amount(_OUTSIDE_BEYOND_KM, "km")))
        return warnings
