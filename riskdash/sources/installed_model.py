"""What every format of installed source model offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskdash.inputs import Model
from riskdash.sources.site_ruptures import SiteRuptures
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Remark

# A model's files by their paths, with / between folders. They may lie under any one folder, or none.
ModelFiles = Mapping[str, bytes]
# The compact copy. Its arrays hold numbers or text, and never objects, so that loading them runs no code.
Arrays = dict[str, np.ndarray]
# The kind of remark by which a model says that a site is beyond it.
NOT_COVERED = "not_covered"


@dataclass(frozen=True)
class FaultTrace:
    """A line to draw on a map. A fault may have several."""

    name: str
    points: Floats  # rows of lon and lat


class InstalledModel(Model, ABC):
    """A model in memory. One object serves every viewer and thread, so nothing may change it."""

    @classmethod
    @abstractmethod
    def recognises(cls, files: ModelFiles) -> bool:
        """Whether these files are a model in this format, sound or not."""

    @classmethod
    @abstractmethod
    def compact(cls, files: ModelFiles) -> Arrays:
        """Read the whole model. A file that is damaged or missing raises an InputError that names it.

        It calls `parallel.report` and `parallel.checkpoint` as it goes.
        """

    @abstractmethod
    def __init__(self, arrays: Arrays) -> None:
        """From what `compact` gave."""

    @property
    @abstractmethod
    def fault_names(self) -> tuple[str, ...]:
        """The names that a rupture can be known by and scaled by, those of grids and zones included."""

    @abstractmethod
    def ruptures_at(
        self, lon: float, lat: float, max_distance_km: float, activity: Mapping[str, float]
    ) -> SiteRuptures:
        """The ruptures that count at a site.

        Parameters
        ----------
        lon, lat : float
        max_distance_km : float
            The study's. A format that states its own reach goes by that.
        activity : mapping of str to float
            For some of `fault_names`, a factor on the rate of every rupture that the fault takes part in.
        """

    @abstractmethod
    def traces_near(self, lon: float, lat: float, reach_km: float) -> list[FaultTrace]:
        """The faults to draw around a site."""

    def description(self) -> str:
        """A few plain sentences on what the model is and is not, for the page and the report."""
        return ""

    def warnings_at(self, lon: float, lat: float) -> list[Remark]:
        """Remarks on a site that the model cannot speak for."""
        return []
