"""Sobol' indices: read from chaos coefficients (Wang 2025 eq. 54-55), or estimated by pick and freeze."""

from dataclasses import dataclass

import numpy as np

from riskdash.chaos.hermite import HermiteBasis
from riskdash.support.arrays import TINY, Floats, Integers

# The axes of a coefficient array. Index 0 along each is the term that is constant in that group.
GROUPS = ("amplitude", "material", "waveform")
_GROUP_AXES = (-3, -2, -1)
_BOOTSTRAPS = 400
_INTERVAL = (0.025, 0.975)


@dataclass(frozen=True)
class Index:
    """A share of the variance. An estimate from samples has a 95% interval."""

    value: float
    interval: tuple[float, float] | None = None

    def complement(self) -> "Index":
        """1 minus this index."""
        return Index(1 - self.value, self.interval and (1 - self.interval[1], 1 - self.interval[0]))


@dataclass(frozen=True)
class GroupIndices:
    first: Index  # the group's effect alone
    total: Index  # with all that it gives together with other groups

    def of_all_else(self) -> "GroupIndices":
        """The indices of all other inputs, taken as one group."""
        return GroupIndices(first=self.total.complement(), total=self.first.complement())


def variance_by_groups(coefficients: Floats) -> Floats:
    """From amplitude x material x waveform terms, the variance as ... x 2 x 2 x 2: without and with each group."""
    squares = np.square(coefficients, dtype=float)
    for axis in _GROUP_AXES:
        constant, varying = np.split(squares, [1], axis=axis)
        squares = np.concatenate([constant, varying.sum(axis=axis, keepdims=True)], axis=axis)
    squares[..., 0, 0, 0] = 0  # the mean
    return squares


def group_indices(variance: Floats, members: tuple[str, ...]) -> tuple[Floats, Floats]:
    """The first-order and total index of a union of groups. They are NaN where there is no variance."""
    has_group = np.indices((2, 2, 2)).astype(bool)
    is_member = np.array([name in members for name in GROUPS])
    has_only_members = ~has_group[~is_member].any(axis=0)
    has_a_member = has_group[is_member].any(axis=0)
    whole = variance.sum(axis=_GROUP_AXES)
    whole = np.where(whole > 0, whole, np.nan)
    first = np.where(has_only_members, variance, 0).sum(axis=_GROUP_AXES) / whole
    total = np.where(has_a_member, variance, 0).sum(axis=_GROUP_AXES) / whole
    return first, total


def indices_by_variables(coefficients: Floats, basis: HermiteBasis) -> dict[str, float]:
    """Every index, largest first. As in the paper, the material's variables come first and the motion's follow."""
    squares = np.square(coefficients, dtype=float)
    shares: dict[str, float] = {}
    for amplitude_variables, by_term in (([], squares[0]), (["S"], squares[1:].sum(axis=0))):
        for degrees, by_mode in zip(basis.degrees, by_term, strict=False):  # the terms may be padded with zeros
            material_variables = [f"ξ{variable + 1}" for variable in np.flatnonzero(degrees)]
            for mode in np.flatnonzero(by_mode):
                motion_variables = [f"ξ{basis.dimension + mode}"] if mode else []
                name = " ".join(material_variables + motion_variables + amplitude_variables)
                shares[name] = shares.get(name, 0.0) + float(by_mode[mode])
    shares.pop("", None)  # the mean
    whole = sum(shares.values())
    return {name: share / whole for name, share in sorted(shares.items(), key=lambda item: -item[1])}


def pick_and_freeze(first: Floats, second: Floats, swapped: Floats, rng: np.random.Generator) -> GroupIndices:
    """Estimate one group's indices, with bootstrap intervals.

    The total index is Jansen's estimate. The first-order one is Saltelli's (2010) for a weak group and Jansen's for a
    strong one, whichever scatters less.

    Parameters
    ----------
    first, second : array
        The outputs of two independent samples.
    swapped : array
        The outputs with the group's inputs from the second sample, and all others from the first.
    """

    def estimates(rows: Integers) -> Floats:
        a, b, mixed = first[rows], second[rows], swapped[rows]
        variance = max(float(np.var([a, b])), TINY)
        saltelli_first = np.mean((b - np.mean([a, b])) * (mixed - a)) / variance
        jansen_first = 1 - np.mean((b - mixed) ** 2) / 2 / variance
        jansen_total = np.mean((a - mixed) ** 2) / 2 / variance
        return np.array([saltelli_first, jansen_first, jansen_total])

    count = len(first)
    best = estimates(np.arange(count))
    resampled = np.array([estimates(rng.integers(count, size=count)) for _ in range(_BOOTSTRAPS)])

    def index(estimator: int) -> Index:
        low, high = np.quantile(resampled[:, estimator], _INTERVAL).clip(0, 1)
        return Index(float(np.clip(best[estimator], 0, 1)), (float(low), float(high)))

    steadier_first = int(np.argmin(resampled[:, :2].std(axis=0)))
    return GroupIndices(first=index(steadier_first), total=index(-1))
