"""The ruptures of a large source model as one site sees them, before they are gathered into scenarios."""

from dataclasses import dataclass

import numpy as np

from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Array, Floats, Integers

# The weights of the three branches that `mean_shift` makes of each model's mean: lower, as published, and higher.
SHIFT_WEIGHTS = (0.185, 0.63, 0.185)


@dataclass(frozen=True)
class Cluster:
    """Sources that rupture together. A level is exceeded if any of them exceeds it."""

    annual_rate: float  # Of the whole event.
    # Each has one source's alternative ruptures, with their probabilities as its `annual_rate`.
    sources: tuple[Scenarios, ...]


@dataclass(frozen=True)
class SiteRuptures:
    """Ruptures that no ground-motion model can tell apart may share a row, at their rate-weighted mean."""

    # Each row is a rupture, with its fault's name as its source, its region, and its mean yearly rate.
    table: Scenarios
    # For each row, how far the source model's own logic tree moves the mean of ln Sa down and up. Often zero.
    mean_shift: Floats
    clusters: tuple[Cluster, ...] = ()
    # The number of standard deviations at which the source model cuts off the upper tail of ln Sa.
    truncation: float | None = None
    vs30_is_measured: bool = True  # What the source model's own hazard assumes.
    cut: bool = False  # True if some ruptures were beyond the study's largest distance.


def groups_of(keys: list[Array]) -> tuple[Integers, Integers]:
    """Rows with the same whole numbers are a group. Gives one row of each group, and the group of each row."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        digits = key.astype(np.int64)
        digits -= digits.min(initial=0)
        base = int(digits.max(initial=0)) + 1
        if int(combined.max(initial=0)) * base > 2**62:
            combined = np.unique(combined, return_inverse=True)[1]
        combined = combined * base + digits
    distinct, group = np.unique(combined, return_inverse=True)
    example = np.zeros(len(distinct), int)
    example[group] = np.arange(len(group))
    return example, group


def merged_in_cells(
    keys: list[Array], labels: dict[str, Array], means: dict[str, Array], annual_rate: Floats
) -> dict[str, Array]:
    """The columns of one row for each group of `keys`: its labels, its rate, and its means weighted by rate."""
    example, cell = groups_of(keys)
    total_rate = np.bincount(cell, annual_rate)
    share = annual_rate / total_rate[cell]
    merged: dict[str, Array] = {name: values[example] for name, values in labels.items()}
    merged |= {name: np.bincount(cell, share * values) for name, values in means.items()}
    return merged | {"annual_rate": total_rate}
