"""What every source model offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from riskdash.inputs import Model
from riskdash.sources.condensing import condensed
from riskdash.sources.geometry import FlatMap, Position
from riskdash.sources.inputs import Ruptures
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.site_ruptures import SiteRuptures
from riskdash.support.arrays import Floats
from riskdash.support.cache import stage
from riskdash.support.remarks import Remark


@dataclass(frozen=True)
class Outline:
    """A line or a filled shape that shows a source on the map."""

    label: str
    points_km: Floats
    is_filled: bool = False
    in_legend: bool = True


@dataclass(frozen=True)
class TreePart:
    """One row of the logic tree as people read it: a segment or a whole source, and the inputs that hold on it."""

    source: str
    values: Mapping[str, Any]  # by key; those that hold branches are shown
    segmentation: str | None = None
    segment: str | None = None
    weight: float = 1.0  # of its segmentation
    paths: Mapping[str, str] = field(default_factory=dict)  # where each value is given, under the source


class RuptureSet(ABC):
    """A source's ruptures and their rates, for any site.

    A subclass is a frozen dataclass of arrays and plain values, so that the cache can tell its size. It holds no
    section of the study, since that may be changed later.
    """

    @abstractmethod
    def scenarios_at(self, position: Position, settings: Ruptures) -> SourceTree:
        """Find the distances from a site, and bin the ruptures into scenarios."""


class SourceModel(Model, ABC):
    """One earthquake source. Its `inputs` are keys at the top of the study.

    A subclass is a frozen dataclass that holds all that its ruptures depend on, since its fields are the cache's key.
    """

    @classmethod
    @abstractmethod
    def in_study(cls, study: Any) -> Mapping[str, "SourceModel"]:
        """The study's sources of this kind, by the path that their errors name. Only `inputs` can be read."""

    @abstractmethod
    def build_ruptures(self, settings: Ruptures, is_local: bool) -> RuptureSet:
        """Do the work of `ruptures`, which caches it."""

    def site_ruptures(self, position: Position, settings: Ruptures) -> SiteRuptures | None:
        """Its ruptures one by one, if its scenarios are too coarse to give the hazard of Sa exactly."""
        return None

    def warnings_at(self, position: Position) -> list[Remark]:
        """Remarks on a site that it cannot speak for."""
        return []

    def outlines(self, flat: FlatMap) -> list[Outline]:
        """What to draw on a map."""
        return []

    def tree_parts(self) -> list[TreePart]:
        """The rows to show in the table of the logic tree."""
        return []

    @stage
    def ruptures(self, settings: Ruptures, is_local: bool) -> RuptureSet:
        """The ruptures and their yearly rates, which are the same for every site.

        Parameters
        ----------
        settings : Ruptures
            The study's table of that name.
        is_local : bool
            True if the study's points are in km, and False if they are in degrees.
        """
        return self.build_ruptures(settings, is_local)

    @stage
    def scenarios_at(self, position: Position, settings: Ruptures) -> SourceTree:
        """The scenarios at a site, with their yearly rates on each branch of the logic tree.

        This is keyed by the source and not by its ruptures, so a known result is found without reading them.
        """
        return self.ruptures(settings, position.is_local).scenarios_at(position, settings)


@dataclass(frozen=True)
class ManyRuptures(RuptureSet):
    """Those of a whole model, which are condensed into a few hundred scenarios with one branch."""

    def at(self, position: Position, settings: Ruptures) -> SiteRuptures:
        raise NotImplementedError

    def scenarios_at(self, position: Position, settings: Ruptures) -> SourceTree:
        ruptures = self.at(position, settings)
        return replace(SourceTree.certain(condensed(ruptures)), cut=ruptures.cut)
