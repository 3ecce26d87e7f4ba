"""A source's ruptures, and their yearly rates on each branch of its logic tree. Nothing here depends on a site."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from riskdash.support.arrays import Booleans, Floats, Integers

# All that a rupture's distances depend on, other than its magnitude: a fault's plane, or an area's depth.
Geometry = TypeVar("Geometry", bound=Hashable)


@dataclass(frozen=True)
class EndBranch(Generic[Geometry]):
    """The earthquakes of one segment or area, with one value chosen for each input."""

    weight: float
    geometry: Geometry
    rake_deg: float
    magnitudes: Floats
    annual_rates: Floats
    follows_slip: bool = False  # the rates come from moment balance, and so are in proportion to the fault's area


@dataclass(frozen=True)
class BranchedAlternative(Generic[Geometry]):
    """One segmentation, with the end branches of each of its parts. All the parts act."""

    weight: float
    parts: Sequence[Sequence[EndBranch[Geometry]]]


@dataclass(frozen=True)
class AlternativeWeights:
    """The weight of one segmentation, and those of the end branches of each of its parts."""

    weight: float
    parts: tuple[Floats, ...]


@dataclass(frozen=True)
class RuptureTable(Generic[Geometry]):
    """The distinct ruptures of one source. Branches that differ in slip alone have the same ones, at other rates."""

    geometries: tuple[Geometry, ...]  # The distinct geometries.
    # geometry_index, magnitude, rake_deg: One value for each rupture.
    geometry_index: Integers
    magnitude: Floats
    rake_deg: Floats
    # The shape of the logic tree. End branches are numbered through it in order.
    alternatives: tuple[AlternativeWeights, ...]
    follows_slip: Booleans  # That of each end branch.
    # entry_branch, entry_rupture, entry_rate: Each entry is the yearly rate of one rupture on one end branch. Most
    # ruptures are on few branches.
    entry_branch: Integers
    entry_rupture: Integers
    entry_rate: Floats

    @classmethod
    def of_branches(cls, branches: Sequence[EndBranch[Geometry]]) -> "RuptureTable[Geometry]":
        """The table of a source that has no segments."""
        return cls.of_alternatives([BranchedAlternative(weight=1.0, parts=[branches])])

    @classmethod
    def of_alternatives(cls, alternatives: Sequence[BranchedAlternative[Geometry]]) -> "RuptureTable[Geometry]":
        """The table of a source that has weighted segmentations."""
        branches: list[EndBranch[Geometry]] = []
        weights = []
        for alternative in alternatives:
            part_weights = []
            for part in alternative.parts:
                branches += part
                part_weights.append(np.array([branch.weight for branch in part]))
            weights.append(AlternativeWeights(alternative.weight, tuple(part_weights)))

        # Geometries and ruptures are numbered in the order that they are first met.
        geometry_numbers: dict[Geometry, int] = {}
        rupture_numbers: dict[tuple[int, float, float], int] = {}
        entry_rupture = []
        for branch in branches:
            geometry_number = geometry_numbers.setdefault(branch.geometry, len(geometry_numbers))
            for magnitude in branch.magnitudes.tolist():
                rupture = (geometry_number, magnitude, branch.rake_deg)
                entry_rupture.append(rupture_numbers.setdefault(rupture, len(rupture_numbers)))
        geometry_index, magnitudes, rakes_deg = zip(*rupture_numbers, strict=True)

        return cls(
            geometries=tuple(geometry_numbers),
            geometry_index=np.array(geometry_index),
            magnitude=np.array(magnitudes, dtype=float),
            rake_deg=np.array(rakes_deg, dtype=float),
            alternatives=tuple(weights),
            follows_slip=np.array([branch.follows_slip for branch in branches]),
            entry_branch=np.repeat(np.arange(len(branches)), [len(branch.magnitudes) for branch in branches]),
            entry_rupture=np.array(entry_rupture),
            entry_rate=np.concatenate([branch.annual_rates for branch in branches]),
        )

    def __len__(self) -> int:
        return len(self.magnitude)

    @property
    def branch_weights(self) -> Floats:
        """The weight of each end branch in the mean rates."""
        weights = []
        for alternative in self.alternatives:
            weights += [alternative.weight * part for part in alternative.parts]
        return np.concatenate(weights)

    def with_area_scaled(self, factor: float) -> "RuptureTable[Geometry]":
        """The same ruptures, at the rates that the same slip gives on `factor` times the area."""
        follows_slip = self.follows_slip[self.entry_branch]
        return replace(self, entry_rate=np.where(follows_slip, self.entry_rate * factor, self.entry_rate))

    def annual_rates(self) -> Floats:
        """Yearly rates, as end branches x ruptures."""
        rates = np.zeros((len(self.branch_weights), len(self)))
        np.add.at(rates, (self.entry_branch, self.entry_rupture), self.entry_rate)
        return rates
