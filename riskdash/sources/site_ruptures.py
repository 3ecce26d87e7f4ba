"""The ruptures of a large source model as one site sees them, before they are gathered into scenarios."""

from dataclasses import dataclass

from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats

# The weights of the three branches that `mean_shift` makes of each model's mean: lower, as published, and higher.
SHIFT_WEIGHTS = (0.185, 0.63, 0.185)


@dataclass(frozen=True)
class Cluster:
    """Sources that rupture together. A level is exceeded if any of them exceeds it.

    Attributes
    ----------
    annual_rate : float
        Of the whole event.
    sources : tuple of Scenarios
        Each has one source's alternative ruptures, with their probabilities as its `annual_rate`.
    """

    annual_rate: float
    sources: tuple[Scenarios, ...]


@dataclass(frozen=True)
class SiteRuptures:
    """Ruptures that no ground-motion model can tell apart may share a row, at their rate-weighted mean.

    Attributes
    ----------
    table : Scenarios
        Each row is a rupture, with its fault's name as its source, its region, and its mean yearly rate.
    mean_shift : array
        For each row, how far the source model's own logic tree moves the mean of ln Sa down and up. Often zero.
    clusters : tuple of Cluster
    truncation : float, optional
        The number of standard deviations at which the source model cuts off the upper tail of ln Sa.
    vs30_is_measured : bool
        What the source model's own hazard assumes.
    cut : bool
        True if some ruptures were beyond the study's largest distance.
    """

    table: Scenarios
    mean_shift: Floats
    clusters: tuple[Cluster, ...] = ()
    truncation: float | None = None
    vs30_is_measured: bool = True
    cut: bool = False
