"""A zone of point ruptures, spread evenly over a polygon."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from riskdash.sources.binning import bin_ruptures
from riskdash.sources.distances import DistanceBins, epicentral_distances, point_histogram
from riskdash.sources.end_branches import BranchMagnitudes, end_branches
from riskdash.sources.geometry import FlatMap, MapPoints, Position
from riskdash.sources.inputs import Area, Ruptures
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.magnitudes import MagnitudeDistribution
from riskdash.sources.models.source_model import Outline, RuptureSet, SourceModel, TreePart
from riskdash.sources.ruptures import EndBranch, RuptureTable
from riskdash.support.arrays import Floats
from riskdash.support.errors import naming


@dataclass(frozen=True)
class AreaRuptures(RuptureSet):
    """Each rupture is equally likely anywhere in the polygon. Its geometry is its depth in km."""

    name: str
    polygon: MapPoints
    table: RuptureTable[float]
    region: str | None

    def scenarios_at(self, position: Position, settings: Ruptures) -> SourceTree:
        with naming("polygon"):
            epicentral_km = epicentral_distances(position.relative_km(self.polygon), settings.distance_step_km)
        depths_km = self.table.geometries
        bins = DistanceBins.reaching(epicentral_km.max() + max(depths_km), settings)
        histograms = {depth_km: point_histogram(epicentral_km, depth_km, bins) for depth_km in depths_km}

        def histogram_of(depth_km: float, magnitude: float) -> Floats:
            return histograms[depth_km]

        return bin_ruptures(self.name, self.table, histogram_of, bins, settings.magnitude_step).in_region(self.region)


@dataclass(frozen=True)
class AreaSource(SourceModel):
    """One of the study's areas. Its total rate is given."""

    name = "areas"
    title = "Area"
    citation = "PEER 2018/03, Set 1, case 10"
    inputs = ("areas",)

    area: Area
    distributions: Mapping[str, type[MagnitudeDistribution]]

    @classmethod
    def in_study(cls, study: Any) -> dict[str, "AreaSource"]:
        return {f"areas[{index}]": cls(area, area.magnitudes.distributions) for index, area in enumerate(study.areas)}

    def build_ruptures(self, settings: Ruptures, is_local: bool) -> AreaRuptures:
        magnitudes = BranchMagnitudes(self.area.magnitudes, self.distributions, settings.magnitude_step)
        branches = []
        for chosen, weight in end_branches(self._values()):
            bins = magnitudes.bins(chosen)
            annual_rates = bins.rates_for_total(chosen["annual_rate"])
            branches.append(EndBranch(weight, chosen["depth_km"], chosen["rake_deg"], bins.magnitudes, annual_rates))
        return AreaRuptures(self.area.name, self.area.polygon, RuptureTable.of_branches(branches), self.area.region)

    def outlines(self, flat: FlatMap) -> list[Outline]:
        return [Outline(self.area.name, flat.to_km(self.area.polygon), is_filled=True)]

    def tree_parts(self) -> list[TreePart]:
        values = self._values()
        of_magnitudes = self.area.magnitudes.branchable_values()
        paths = {key: f"magnitudes.{key}" if key in of_magnitudes else key for key in values}
        return [TreePart(self.area.name, values, paths=paths)]

    def _values(self) -> dict[str, Any]:
        """The inputs that may hold branches."""
        values = self.area.magnitudes.branchable_values()
        values["annual_rate"] = self.area.annual_rate
        values["depth_km"] = self.area.depth_km
        values["rake_deg"] = self.area.rake_deg
        return values
