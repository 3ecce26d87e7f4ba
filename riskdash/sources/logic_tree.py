"""The source logic tree. Its branches share one scenario table, and differ only in the rates that they give it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats

MAX_END_BRANCHES = 20_000  # a larger tree is sampled
SAMPLED_END_BRANCHES = 4_000


@dataclass(frozen=True)
class Part:
    """The end branches of one segment or area."""

    weights: Floats
    rates: Floats  # yearly, as end branches x the source's scenarios


@dataclass(frozen=True)
class Alternative:
    """One segmentation. Its parts all act, and their branches are independent of each other."""

    weight: float
    parts: tuple[Part, ...]

    @property
    def end_branch_count(self) -> int:
        return math.prod(len(part.weights) for part in self.parts)


@dataclass(frozen=True)
class SourceTree:
    """One source as a site sees it."""

    scenarios: Scenarios  # With their mean rates over the tree.
    alternatives: tuple[Alternative, ...]  # Their weights sum to 1.
    cut: bool = False  # True if some of the source's ruptures were too far away to keep.

    @classmethod
    def certain(cls, scenarios: Scenarios) -> "SourceTree":
        """The tree whose one branch has the scenarios' own rates."""
        only_part = Part(weights=np.ones(1), rates=scenarios.annual_rate[None])
        return cls(scenarios, (Alternative(weight=1.0, parts=(only_part,)),))

    def in_region(self, region: str | None) -> "SourceTree":
        return replace(self, scenarios=self.scenarios.in_region(region))

    @property
    def end_branch_count(self) -> int:
        return sum(alternative.end_branch_count for alternative in self.alternatives)


class WeightedCurves(NamedTuple):
    """The hazard curves of some end branches."""

    weights: Floats
    curves: Floats  # yearly rates, as end branches x levels


def count_end_branches(trees: Sequence[SourceTree]) -> int:
    """How many end branches the sources have together."""
    return math.prod(tree.end_branch_count for tree in trees)


def end_branch_curves(trees: Sequence[SourceTree], exceedance: Floats, rng: np.random.Generator) -> WeightedCurves:
    """The hazard curve of each end branch. A small tree is enumerated, and a large one is sampled by weight.

    Parameters
    ----------
    trees : sequence of SourceTree
    exceedance : array, scenarios x levels
        The probability that a scenario exceeds a level. The rows follow the trees' scenarios in order.
    rng : Generator
        For the sampling.

    Returns
    -------
    weights : array
    curves : array of yearly rates, end branches x levels
    """
    ends = np.cumsum([len(tree.scenarios) for tree in trees])
    by_source = list(zip(trees, np.split(exceedance, ends[:-1]), strict=True))
    if count_end_branches(trees) <= MAX_END_BRANCHES:
        return _all_sums([_enumerated(tree, rows) for tree, rows in by_source])
    curves = np.zeros((SAMPLED_END_BRANCHES, exceedance.shape[1]))
    for tree, rows in by_source:
        curves += _sampled(tree, rows, rng)
    return WeightedCurves(np.full(SAMPLED_END_BRANCHES, 1 / SAMPLED_END_BRANCHES), curves)


def _all_sums(terms: Sequence[WeightedCurves]) -> WeightedCurves:
    """Every sum of one curve from each term, with the product of their weights."""
    weights, curves = terms[0]
    level_count = curves.shape[1]
    for term in terms[1:]:
        weights = np.outer(weights, term.weights).ravel()
        curves = (curves[:, None] + term.curves[None]).reshape(len(weights), level_count)
    return WeightedCurves(weights, curves)


def _enumerated(tree: SourceTree, exceedance: Floats) -> WeightedCurves:
    weights = []
    curves = []
    for alternative in tree.alternatives:
        sums = _all_sums([WeightedCurves(part.weights, part.rates @ exceedance) for part in alternative.parts])
        weights.append(alternative.weight * sums.weights)
        curves.append(sums.curves)
    return WeightedCurves(np.concatenate(weights), np.concatenate(curves))


def _sampled(tree: SourceTree, exceedance: Floats, rng: np.random.Generator) -> Floats:
    curves = np.zeros((SAMPLED_END_BRANCHES, exceedance.shape[1]))
    weights = [alternative.weight for alternative in tree.alternatives]
    chosen_alternative = rng.choice(len(weights), SAMPLED_END_BRANCHES, p=weights)
    for index, alternative in enumerate(tree.alternatives):
        rows = np.flatnonzero(chosen_alternative == index)
        for part in alternative.parts:
            chosen_branch = rng.choice(len(part.weights), len(rows), p=part.weights)
            curves[rows] += (part.rates @ exceedance)[chosen_branch]
    return curves
