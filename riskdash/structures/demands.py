"""The peaks that are taken from a structure's response, and the words that describe its parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskdash.support.arrays import Floats, Integers


@dataclass(frozen=True)
class Demand:
    """The peak of one quantity over some elements."""

    # name, label, unit: As a damage state names it, as people do, and its unit.
    name: str
    label: str
    unit: str
    # What the solver computes: drift, acceleration, relative (acceleration), displacement or residual (drift).
    quantity: str
    elements: Integers  # The elements of the chain at which it is taken.
    scale: Floats  # From the quantity to the demand, for each of those.
    places: tuple[str, ...]  # Their names.
    ceiling: float = np.inf  # Past it, the sample has collapsed.
    standard: bool = True  # Galerkin computes the other demands only when they are asked for.
    # For places in soil: the top and the bottom of each element, or the one depth of each node.
    depths_m: tuple[tuple[float, ...], ...] = ()

    @property
    def axis(self) -> str:
        return f"{self.label} ({self.unit})"

    @property
    def has_history(self) -> bool:
        """Whether it is the peak of something that varies in time. Residual drift exists only at the end."""
        return self.quantity != "residual"


def depth_name(depths: Sequence[float], unit: str = "m") -> str:
    """Such as "2 to 3 m" for an element of soil, and "3 m down" or "Surface" for a node."""
    if len(depths) > 1:
        return f"{depths[0]:.4g} to {depths[1]:.4g} {unit}"
    return f"{depths[0]:.4g} {unit} down" if depths[0] else "Surface"


@dataclass(frozen=True)
class Words:
    """What the parts of a chain are called."""

    place: str
    deformation: str
    force_axis: str
    level_axis: str
    lead: str  # the demand that is shown first
