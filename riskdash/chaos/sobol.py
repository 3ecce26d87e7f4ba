"""Sobol' indices: read from chaos coefficients (Wang 2025 eq. 54-55), or estimated by pick and freeze."""

import numpy as np

from riskdash.arrays import Array
from riskdash.chaos.hermite import HermiteBasis

# The axes of a coefficient array. Index 0 along each is the term that is constant in that group.
GROUPS = ("amplitude", "material", "waveform")
_BOOTSTRAPS = 400


def variance_by_groups(coefficients: Array) -> Array:
    """From amplitude x material x waveform terms, the variance as ... x 2 x 2 x 2: without and with each group."""
    squares = np.square(coefficients, dtype=float)
    for axis in (-3, -2, -1):
        constant, varying = np.split(squares, [1], axis=axis)
        squares = np.concatenate([constant, varying.sum(axis=axis, keepdims=True)], axis=axis)
    squares[..., 0, 0, 0] = 0
    return squares


def group_indices(variance: Array, members: tuple[str, ...]) -> tuple[Array, Array]:
    """First-order and total index of a union of groups. NaN where there is no variance."""
    present = np.indices((2, 2, 2)).astype(bool)
    inside = [name in members for name in GROUPS]
    alone, involved = ~present[np.logical_not(inside)].any(axis=0), present[inside].any(axis=0)
    whole = variance.sum(axis=(-3, -2, -1))
    first, total = (
        np.sum(variance * mask, axis=(-3, -2, -1)) / np.where(whole > 0, whole, np.nan) for mask in (alone, involved)
    )
    return first, total


def indices_by_variables(coefficients: Array, basis: HermiteBasis) -> dict[str, float]:
    """Every index, largest first. As in the paper, the material's variables come first and the motion's follow."""
    squares = np.square(coefficients, dtype=float)
    shares: dict[str, float] = {}
    for amplitude, part in ((False, squares[0]), (True, squares[1:].sum(axis=0))):
        for degrees, row in zip(basis.degrees, part, strict=False):
            material = [f"ξ{i + 1}" for i in np.flatnonzero(degrees)]
            for mode in np.flatnonzero(row):
                names = " ".join(material + [f"ξ{basis.dimension + mode}"] * bool(mode) + ["S"] * amplitude)
                shares[names] = shares.get(names, 0.0) + float(row[mode])
    shares.pop("", None)
    whole = sum(shares.values())
    return {name: share / whole for name, share in sorted(shares.items(), key=lambda item: -item[1])}


def pick_and_freeze(a: Array, b: Array, mixed: Array, rng: np.random.Generator) -> Array:
    """First-order and total index of one group, each as (estimate, low, high) at 95%.

    `mixed` has that group's inputs from `b`, and the others from `a`. The total is Jansen's estimate. The first-order
    one is Saltelli's (2010) for a weak group and Jansen's for a strong one, whichever scatters less.
    """

    def estimates(rows: Array) -> tuple[float, ...]:
        x, y, z = a[rows], b[rows], mixed[rows]
        variance = max(float(np.var([x, y])), 1e-300)
        total = np.mean((x - z) ** 2) / 2 / variance
        return np.mean((y - np.mean([x, y])) * (z - x)) / variance, 1 - np.mean((y - z) ** 2) / 2 / variance, total

    best = np.array(estimates(np.arange(len(a))))
    again = np.array([estimates(rng.integers(len(a), size=len(a))) for _ in range(_BOOTSTRAPS)])
    chosen = [int(np.argmin(again[:, :2].std(axis=0))), 2]
    return np.clip(np.column_stack([best[chosen], *np.quantile(again[:, chosen], [0.025, 0.975], axis=0)]), 0, 1)
