"""The peaks that are taken from a structure's response, and the words that describe its parts."""

from dataclasses import dataclass

import numpy as np

from riskdash.support.arrays import Floats, Integers


@dataclass(frozen=True)
class Demand:
    """The peak of one quantity over some elements.

    Attributes
    ----------
    name, label, unit : str
        As a damage state names it, as people do, and its unit.
    quantity : str
        What the solver computes: drift, acceleration, relative (acceleration), displacement or residual (drift).
    elements : array
        The elements of the chain at which it is taken.
    scale : array
        From the quantity to the demand, for each of those.
    places : tuple of str
        Their names.
    ceiling : float
        Past it, the sample has collapsed.
    standard : bool
        Galerkin computes the other demands only when they are asked for.
    """

    name: str
    label: str
    unit: str
    quantity: str
    elements: Integers
    scale: Floats
    places: tuple[str, ...]
    ceiling: float = np.inf
    standard: bool = True

    @property
    def axis(self) -> str:
        return f"{self.label} ({self.unit})"

    @property
    def has_history(self) -> bool:
        """Whether it is the peak of something that varies in time. Residual drift exists only at the end."""
        return self.quantity != "residual"


@dataclass(frozen=True)
class Words:
    """What the parts of a chain are called."""

    place: str
    deformation: str
    force_axis: str
    level_axis: str
    lead: str  # the demand that is shown first
