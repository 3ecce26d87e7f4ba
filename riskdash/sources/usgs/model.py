"""A whole model in the USGS's format: its compact copy, and its ruptures at a site."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from riskdash.sources.installed_model import NOT_COVERED, Arrays, FaultTrace, InstalledModel, ModelFiles
from riskdash.sources.regions import ACTIVE_CRUST, INTERFACE, SLAB
from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import Cluster, SiteRuptures
from riskdash.sources.usgs.cells import Rows
from riskdash.sources.usgs.faults import Faults, read_faults
from riskdash.sources.usgs.grid_files import read_grids
from riskdash.sources.usgs.grids import Grid
from riskdash.sources.usgs.layout import FOLDERS, NAME_OF_2018_WEST, Layout, model_roots, western_model
from riskdash.sources.usgs.meshes import KM_PER_DEGREE
from riskdash.sources.usgs.system import System
from riskdash.sources.usgs.system_files import read_system
from riskdash.sources.usgs.traces import distances_to_line_km, distinct_traces
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint, report
from riskdash.support.remarks import Remark

# East of the first, the central and eastern model adds to the official hazard. East of the second, it may add much.
_WHOLE_HAZARD_WEST_OF_DEG = -115.0
_NEARLY_WHOLE_WEST_OF_DEG = -111.0
_ON_THE_BORDER_KM = 0.05

# The 48 states, clockwise, as lon and lat. The western land borders are good to a few hundred metres along their
# straight parts, and to some km along rivers. The coast is drawn out at sea, and the east only roughly.
_OUTLINE = np.array(
    [
        # The Strait of Juan de Fuca, Haro Strait and the 49th parallel
        *[(-125.0, 48.5), (-124.73, 48.49), (-124.01, 48.30), (-123.54, 48.22), (-123.25, 48.28), (-123.12, 48.42)],
        *[(-123.16, 48.45), (-123.22, 48.55), (-123.27, 48.69), (-123.01, 48.77), (-123.01, 48.83), (-123.32, 49.002)],
        *[(-95.15, 49.0), (-89.5, 48.0), (-88.4, 48.3), (-84.4, 46.5), (-82.5, 45.3), (-82.4, 43.0), (-83.1, 42.3)],
        *[(-83.1, 42.0), (-82.5, 41.7), (-78.95, 42.85), (-79.2, 43.45), (-76.8, 43.6), (-74.9, 45.0), (-71.5, 45.0)],
        # The Atlantic and the Gulf of Mexico
        *[(-69.2, 47.45), (-67.8, 47.1), (-67.8, 45.7), (-66.8, 44.7), (-69.5, 41.0), (-75.0, 35.0), (-79.8, 31.0)],
        *[(-79.7, 25.0), (-82.2, 24.2), (-89.0, 28.5), (-97.0, 25.96)],
        # The Rio Grande
        *[(-97.4, 25.84), (-97.52, 25.89), (-98.28, 26.10), (-99.1, 26.42), (-99.51, 27.49), (-100.51, 28.70)],
        *[(-100.93, 29.33), (-101.4, 29.77), (-102.4, 29.78), (-103.15, 28.97), (-104.40, 29.55), (-104.9, 30.6)],
        *[(-106.2, 31.47), (-106.38, 31.73), (-106.45, 31.764), (-106.49, 31.748), (-106.528, 31.784)],
        # New Mexico, Arizona, the Colorado River and California
        *[(-108.208, 31.784), (-108.208, 31.333), (-111.075, 31.332), (-114.813, 32.494), (-114.81, 32.62)],
        *[(-114.720, 32.719), (-115.5, 32.664), (-117.124, 32.534), (-117.4, 32.55)],
        # The Pacific, outside the Channel Islands
        *[(-118.7, 32.6), (-119.8, 33.1), (-120.7, 34.0), (-121.0, 35.0), (-122.2, 36.3), (-123.2, 37.7)],
        *[(-124.0, 38.9), (-124.7, 40.4), (-124.5, 41.7), (-124.85, 42.8), (-124.3, 45.5), (-124.4, 47.0)],
        (-125.0, 48.0),
        (-125.0, 48.5),
    ]
)


def is_in_the_country(lon: float, lat: float) -> bool:
    """In the 48 contiguous states: a ray to the east then crosses their outline an odd number of times."""
    start, end = _OUTLINE[:-1], _OUTLINE[1:]
    spans = (start[:, 1] > lat) != (end[:, 1] > lat)
    start, end = start[spans], end[spans]
    crossing_lons = start[:, 0] + (lat - start[:, 1]) * (end[:, 0] - start[:, 0]) / (end[:, 1] - start[:, 1])
    is_on_the_border = distances_to_line_km(np.array([[lon, lat]]), _OUTLINE)[0] < _ON_THE_BORDER_KM
    return bool(np.count_nonzero(crossing_lons > lon) % 2 or is_on_the_border)


def coverage_warnings(lon: float, lat: float) -> list[Remark]:
    if not is_in_the_country(lon, lat):
        wording = (
            "The site is outside the contiguous United States, or off their coast. The USGS's western model is not "
            "meant for it and lacks sources there, so the hazard may be far too low."
        )
        return [Remark(NOT_COVERED, wording)]
    if lon > _NEARLY_WHOLE_WEST_OF_DEG:
        wording = (
            "The site is east of 111°W, where the USGS's hazard also comes from its central and eastern model, which "
            "is not included. This is not the official hazard, and it may be far too low."
        )
        return [Remark(NOT_COVERED, wording)]
    if lon > _WHOLE_HAZARD_WEST_OF_DEG:
        wording = (
            "The site is east of 115°W, where the USGS adds its central and eastern model, which is not included. "
            "The hazard is somewhat low: by up to 1% in Salt Lake City, and perhaps by more at quiet sites."
        )
        return [Remark("nearly_covered", wording)]
    return []


_TRUNCATION_SIGMAS = 3.0
_REGIONS = {"Interface": INTERFACE, "Slab": SLAB}
_PART_KINDS: dict[str, type[Faults | System | Grid]] = {"faults": Faults, "system": System, "grid": Grid}
_ABOUT_2018_WEST = (
    "This is the 2018 edition of the USGS National Seismic Hazard Model, from a repository that the USGS marks as "
    "preliminary. The 2023 edition has since superseded it. It is the western half only, and has no basin depths. "
    "Its results are not USGS products, and they are not design values."
)
_ABOUT_OTHERS = (
    "This is a model in the USGS's format, read by the conventions of the 2018 model of the western United States. "
    "It has no basin depths. Its results are not USGS products, and they are not design values."
)


@dataclass(frozen=True)
class _Folder:
    """The sources of one of the model's folders, and the settings of its gmm.xml."""

    reach_km: float
    shifts: Floats
    parts: list[Faults | System | Grid]


class UsgsModel(InstalledModel):
    """In the compact copy, each array of a folder's sources has a key such as 'Grid/grid/0/points'."""

    name = "usgs"
    title = "the USGS's format"
    citation = "Petersen et al. (2020), Earthquake Spectra 36(1), 5-41"

    @classmethod
    def recognises(cls, files: ModelFiles) -> bool:
        return bool(model_roots(files))

    @classmethod
    def compact(cls, files: ModelFiles) -> Arrays:
        layout = western_model(files)
        settings = [layout.reach_and_shifts(folder) for folder in FOLDERS]
        arrays = {
            "model_name": np.array(layout.model_name),
            "reach_km": np.array([reach_km for reach_km, _ in settings]),
            "shifts": np.array([shifts for _, shifts in settings]),
        }
        for done, folder in enumerate(FOLDERS):
            report("Reading the sources", done / len(FOLDERS))
            for index, (kind, part) in enumerate(_read_folder(layout, folder)):
                if not all(np.isfinite(part[key]).all() for key in part if key.startswith("annual_rate")):
                    raise InputError(layout.root + folder, "has a rate that is not a finite number")
                arrays |= {f"{folder}/{kind}/{index}/{key}": values for key, values in part.items()}
        return arrays

    def __init__(self, arrays: Arrays) -> None:
        self._is_2018_west = str(arrays["model_name"]) == NAME_OF_2018_WEST
        by_part: dict[str, Arrays] = {}
        for path, values in arrays.items():
            part, _, key = path.rpartition("/")
            if part:
                by_part.setdefault(part, {})[key] = values
        names = np.unique(np.concatenate([columns["names"] for columns in by_part.values()]))
        self._names: tuple[str, ...] = tuple(names.tolist())
        self._folders = {
            folder: _Folder(float(reach_km), shifts, [])
            for folder, reach_km, shifts in zip(FOLDERS, arrays["reach_km"], arrays["shifts"], strict=True)
        }
        for part, columns in by_part.items():
            folder, kind, _ = part.split("/")
            source = np.searchsorted(names, columns.pop("names"))
            self._folders[folder].parts.append(_PART_KINDS[kind](source=source, **columns))
        parts = [part for folder in self._folders.values() for part in folder.parts]
        self._traces = distinct_traces([part for part in parts if not isinstance(part, Grid)], self._names)

    @property
    def fault_names(self) -> tuple[str, ...]:
        return self._names

    def ruptures_at(
        self, lon: float, lat: float, max_distance_km: float, activity: Mapping[str, float]
    ) -> SiteRuptures:
        return self.ruptures_of(FOLDERS, lon, lat, activity)

    def ruptures_of(
        self, folders: tuple[str, ...], lon: float, lat: float, activity: Mapping[str, float]
    ) -> SiteRuptures:
        """As `ruptures_at`, for some of FOLDERS. A fault system's grids count as Grid, as the USGS reports them."""
        lon = _usual_lon(lon)
        factors = np.array([activity.get(name, 1.0) for name in self._names], dtype=float)
        tables = [Rows.joined([]).merged(ACTIVE_CRUST).table((), ACTIVE_CRUST)]
        mean_shifts: list[Floats] = [np.zeros(0)]
        for name, folder in self._folders.items():
            checkpoint()
            parts = [part for part in folder.parts if _reported_as(name, part) in folders]
            if name == "Cluster" or not parts:
                continue
            region = _REGIONS.get(name, ACTIVE_CRUST)
            found = [_rows_at(part, lon, lat, folder.reach_km, factors, region) for part in parts]
            cells = Rows.joined(found).merged(region)
            tables.append(cells.table((), region))
            mean_shifts.append(cells.mean_shift(folder.shifts))
        return SiteRuptures(
            table=replace(Scenarios.joined(tables), sources=self._names),
            mean_shift=np.concatenate(mean_shifts),
            clusters=self._clusters_at(lon, lat, factors) if "Cluster" in folders else (),
            truncation=_TRUNCATION_SIGMAS,
            vs30_is_measured=False,
        )

    def _clusters_at(self, lon: float, lat: float, factors: Floats) -> tuple[Cluster, ...]:
        """A cluster counts whole if any of its sources is in reach."""
        folder = self._folders["Cluster"]
        found = []
        for faults in (part for part in folder.parts if isinstance(part, Faults)):
            for cluster in np.unique(faults.cluster[faults.in_reach(lon, lat, folder.reach_km)]):
                surfaces = np.flatnonzero(faults.cluster == cluster)
                annual_rate = float(faults.cluster_rates[cluster] * factors[faults.source[surfaces[0]]])
                sources = []
                for surface in surfaces:
                    rows = faults.rows_at(lon, lat, np.arange(len(faults.source)) == surface, np.ones_like(factors))
                    if len(rows.source):
                        sources.append(rows.table(self._names, ACTIVE_CRUST))
                if annual_rate > 0 and sources:
                    found.append(Cluster(annual_rate, tuple(sources)))
        return tuple(found)

    def traces_near(self, lon: float, lat: float, reach_km: float) -> list[FaultTrace]:
        site = np.array([[_usual_lon(lon), lat]])
        reach_deg = reach_km / KM_PER_DEGREE
        found = []
        for trace in self._traces:
            lats = trace.points[:, 1]
            is_in_band = lats.min() - reach_deg <= lat <= lats.max() + reach_deg
            if is_in_band and distances_to_line_km(site, trace.points)[0] <= reach_km:
                found.append(trace)
        return found

    def description(self) -> str:
        return _ABOUT_2018_WEST if self._is_2018_west else _ABOUT_OTHERS

    def warnings_at(self, lon: float, lat: float) -> list[Remark]:
        return coverage_warnings(_usual_lon(lon), lat)


def _usual_lon(lon: float) -> float:
    """From -180° to 180°. One that is already so keeps every digit."""
    return lon if abs(lon) <= 180 else (lon + 180) % 360 - 180


def _read_folder(layout: Layout, folder: str) -> list[tuple[str, Arrays]]:
    """Each part's key in _PART_KINDS, and its arrays."""
    paths = layout.source_files(folder)
    if not paths:
        return []
    if folder in ("Grid", "Slab"):
        return [("grid", grid) for grid in read_grids(layout, paths, is_slab=folder == "Slab")]
    if folder == "System":
        branches = layout.system_folders()
        grids = read_grids(layout, [f"{branch}/grid_sources.xml" for branch in branches], is_slab=False)
        systems = [read_system(layout, branch) for branch in branches]
        return [*(("system", system) for system in systems), *(("grid", grid) for grid in grids)]
    return [("faults", read_faults(layout, folder))]


def _reported_as(folder: str, part: Faults | System | Grid) -> str:
    return "Grid" if folder == "System" and isinstance(part, Grid) else folder


def _rows_at(
    part: Faults | System | Grid, lon: float, lat: float, reach_km: float, factors: Floats, region: int
) -> Rows:
    if isinstance(part, Faults):
        return part.rows_at(lon, lat, part.in_reach(lon, lat, reach_km), factors)
    if isinstance(part, System):
        return part.rows_at(lon, lat, reach_km, factors)
    return part.rows_at(lon, lat, reach_km, factors, in_rings=region != SLAB)
