"""A planar fault, whose slip sets the rate of the ruptures that float on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from riskdash.inputs import central
from riskdash.sources.binning import HOW_TO_COARSEN, bin_ruptures
from riskdash.sources.distances import DistanceBins, Trace, floating_histogram, floating_step_km
from riskdash.sources.end_branches import BranchMagnitudes, end_branches
from riskdash.sources.geometry import FlatMap, MapPoints, Position, surface_projection, trace_length_km
from riskdash.sources.inputs import Fault, Ruptures, Segment, Segmentation
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.magnitudes import MagnitudeDistribution
from riskdash.sources.models.source_model import Outline, RuptureSet, SourceModel, TreePart
from riskdash.sources.ruptures import BranchedAlternative, EndBranch, RuptureTable
from riskdash.sources.scaling import area_deviations, characteristic_magnitude, rupture_sizes
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, naming
from riskdash.support.parallel import checkpoint
from riskdash.support.remarks import Remark

MAX_RUPTURES = 1_000_000_000  # counting each position of each size, on one fault
# The key of a segment that takes the place of each key of its fault.
SEGMENT_KEYS = {"mean": "mean_magnitude", "dip_deg": "dip_deg", "width_km": "width_km", "slip_mm_yr": "slip_mm_yr"}
_M2_PER_KM2 = 1e6
_M_PER_MM = 1e-3
# A steeper plane is drawn as its trace alone.
_STEEPEST_DRAWN_DIP_DEG = 89.9


class Plane(NamedTuple):
    """The part of a fault that a rupture floats on. Its ends are fractions of the trace's length."""

    start: float
    end: float
    dip_deg: float
    top_km: float
    width_km: float

    def length_km(self, trace_length_km: float) -> float:
        return self.end * trace_length_km - self.start * trace_length_km


@dataclass(frozen=True)
class FaultRuptures(RuptureSet):
    """Each rupture is equally likely anywhere on its plane."""

    name: str
    trace: MapPoints
    trace_length_km: float  # the true one, which the rates are for
    table: RuptureTable[Plane]
    region: str | None

    def scenarios_at(self, position: Position, settings: Ruptures) -> SourceTree:
        with naming("trace"):
            trace = Trace.seen_from_origin(position.relative_km(self.trace))
        spacing_km = floating_step_km(settings.distance_step_km)
        aspect_ratio = settings.aspect_ratio
        area_sigma = settings.area_sigma
        self._check_count(trace.length_km, spacing_km, area_sigma)
        reach_km = max(plane.top_km + plane.width_km for plane in self.table.geometries)
        bins = DistanceBins.reaching(trace.farthest_km + reach_km, settings)

        # Ruptures that differ in rake alone have the same distances.
        @cache
        def histogram_of(plane: Plane, magnitude: float) -> Floats:
            checkpoint()
            # Lengths are those on the site's map, so that a rupture that fills its segment reaches both its ends.
            sizes = rupture_sizes(magnitude, aspect_ratio, area_sigma, plane.length_km(trace.length_km), plane.width_km)
            return floating_histogram(
                trace.stations_km,
                trace.along_km,
                trace.across_km,
                plane.start * trace.length_km,
                plane.end * trace.length_km,
                math.radians(plane.dip_deg),
                plane.top_km,
                plane.width_km,
                sizes,
                spacing_km,
                bins.step_km,
                bins.count,
            )

        # The rates also go with the length on the site's map. The change is about 1e-5 for a nearby fault, but that can
        # move a sample between scenarios, and a saved study would then not give its numbers again.
        table = self.table.with_area_scaled(trace.length_km / self.trace_length_km)
        return bin_ruptures(self.name, table, histogram_of, bins, settings.magnitude_step).in_region(self.region)

    def _check_count(self, trace_length_km: float, spacing_km: float, area_sigma: float) -> None:
        """Refuse to place more ruptures than anyone would wait for."""
        planes = self.table.geometries
        plane_areas_km2 = [plane.length_km(trace_length_km) * plane.width_km for plane in planes]
        placed = set(zip(self.table.geometry_index.tolist(), self.table.magnitude.tolist(), strict=True))
        covered_km2 = sum(plane_areas_km2[plane_index] for plane_index, _ in placed)
        count = covered_km2 / spacing_km**2 * len(area_deviations(area_sigma))
        if count > MAX_RUPTURES:
            wording = "needs up to {count:.1e} ruptures; the limit is {limit:.0e}. " + HOW_TO_COARSEN
            raise InputError("", Remark("too_fine", wording, count=count, limit=MAX_RUPTURES))


@dataclass(frozen=True)
class FaultSource(SourceModel):
    """One of the study's faults. Its earthquakes release the moment that its slip builds up."""

    name = "faults"
    title = "Fault"
    citation = "Wang 2020 eq. 7-10"
    inputs = ("faults",)

    fault: Fault
    distributions: Mapping[str, type[MagnitudeDistribution]]

    @classmethod
    def in_study(cls, study: Any) -> dict[str, "FaultSource"]:
        return {
            f"faults[{index}]": cls(fault, fault.magnitudes.distributions) for index, fault in enumerate(study.faults)
        }

    def build_ruptures(self, settings: Ruptures, is_local: bool) -> FaultRuptures:
        with naming("trace"):
            length_km = trace_length_km(self.fault.trace, is_local)
        magnitudes = BranchMagnitudes(self.fault.magnitudes, self.distributions, settings.magnitude_step)
        segmentations = [segmentation for segmentation in self._segmentations() if segmentation.weight > 0]
        total_weight = sum(segmentation.weight for segmentation in segmentations)
        alternatives = []
        for segmentation in segmentations:
            parts = [
                self._segment_branches(segment, length_km, magnitudes, settings.rigidity_pa)
                for segment in segmentation.segments
            ]
            alternatives.append(BranchedAlternative(segmentation.weight / total_weight, parts))
        table = RuptureTable.of_alternatives(alternatives)
        return FaultRuptures(self.fault.name, self.fault.trace, length_km, table, self.fault.region)

    def outlines(self, flat: FlatMap) -> list[Outline]:
        trace_km = flat.to_km(self.fault.trace)
        outlines = [Outline(self.fault.name, trace_km)]
        dip_deg = central(self.fault.dip_deg)
        if dip_deg < _STEEPEST_DRAWN_DIP_DEG:
            plane_km = surface_projection(trace_km, dip_deg, central(self.fault.width_km))
            label = f"{self.fault.name}: surface projection"
            outlines.append(Outline(label, plane_km, is_filled=True, in_legend=False))
        return outlines

    def tree_parts(self) -> list[TreePart]:
        parts = []
        for index, segmentation in enumerate(self._segmentations()):
            label = f"{segmentation.name} ({segmentation.weight:g})"
            for place, segment in enumerate(segmentation.segments):
                values = self._segment_values(segment)
                paths = self._segment_paths(segment, f"segmentation[{index}].segments[{place}]")
                parts.append(TreePart(self.fault.name, values, label, segment.name, segmentation.weight, paths))
        return parts

    def _segment_paths(self, segment: Segment, segment_path: str) -> dict[str, str]:
        """Where under the fault each of `_segment_values` is given."""
        paths = {key: f"magnitudes.{key}" for key in self.fault.magnitudes.branchable_values()}
        paths |= {key: key for key in ("rake_deg", "top_km", *SEGMENT_KEYS) if key != "mean"}
        for key, segment_key in SEGMENT_KEYS.items():
            if getattr(segment, segment_key) is not None:
                paths[key] = f"{segment_path}.{segment_key}"
        return paths

    def _segmentations(self) -> list[Segmentation]:
        return self.fault.segmentation or [Segmentation()]

    def _segment_values(self, segment: Segment) -> dict[str, Any]:
        """The inputs that may hold branches. A segment's own value takes the place of the fault's."""
        values = self.fault.magnitudes.branchable_values()
        if segment.mean_magnitude is not None:
            values["mean"] = segment.mean_magnitude
        values["rake_deg"] = self.fault.rake_deg
        values["top_km"] = self.fault.top_km
        for key in ("dip_deg", "width_km", "slip_mm_yr"):
            values[key] = getattr(segment, key)
            if values[key] is None:
                values[key] = getattr(self.fault, key)
        return values

    def _segment_branches(
        self, segment: Segment, trace_length_km: float, magnitudes: BranchMagnitudes, rigidity_pa: float
    ) -> list[EndBranch[Plane]]:
        start, end = segment.span
        activity = self.fault.activity
        branches = []
        for chosen, weight in end_branches(self._segment_values(segment)):
            plane = Plane(start, end, chosen["dip_deg"], chosen["top_km"], chosen["width_km"])
            area_km2 = plane.length_km(trace_length_km) * plane.width_km
            if chosen["mean"] is None:
                chosen["mean"] = characteristic_magnitude(area_km2)
            bins = magnitudes.bins(chosen)
            moment_rate_n_m_yr = rigidity_pa * area_km2 * _M2_PER_KM2 * chosen["slip_mm_yr"] * _M_PER_MM
            annual_rates = bins.rates_for_moment(moment_rate_n_m_yr) * activity
            follows_slip = not self.distributions[chosen["model"]].has_own_rates
            branches.append(EndBranch(weight, plane, chosen["rake_deg"], bins.magnitudes, annual_rates, follows_slip))
        return branches
