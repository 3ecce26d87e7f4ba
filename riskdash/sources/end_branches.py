"""The end branches of one segment or area: every choice of one value for each of its inputs."""

from collections.abc import Iterator, Mapping
from typing import Any

from riskdash.inputs import combinations, count_combinations, excerpt
from riskdash.sources.inputs import Magnitudes
from riskdash.sources.magnitudes import MagnitudeBins, MagnitudeDistribution
from riskdash.support.errors import InputError, naming

MAX_BRANCHES = 5_000


def end_branches(values: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], float]]:
    """(chosen values, weight) of each end branch. Too many of them are refused."""
    count = count_combinations(values)
    if count > MAX_BRANCHES:
        raise InputError("", f"has {count:,} end branches on one segment; the limit is {MAX_BRANCHES:,}")
    return combinations(values)


class BranchMagnitudes:
    """The magnitude bins on each end branch of one source. Branches that agree in their magnitudes share the work.

    `declared` is the source's table of magnitude inputs, and `distributions` what its method of that name gave.
    """

    def __init__(
        self, declared: Magnitudes, distributions: Mapping[str, type[MagnitudeDistribution]], step: float
    ) -> None:
        self._declared = declared
        self._distributions = distributions
        self._step = step
        self._keys = list(declared.branchable_values())
        self._known: dict[tuple[Any, ...], MagnitudeBins] = {}

    def bins(self, chosen: Mapping[str, Any]) -> MagnitudeBins:
        """The bins on the end branch that has these values."""
        choice = tuple(chosen[key] for key in self._keys)
        if choice not in self._known:
            distribution = self._distributions[chosen["model"]]
            given = excerpt(self._declared, distribution.inputs, **dict(zip(self._keys, choice, strict=True)))
            with naming("magnitudes"):
                self._known[choice] = distribution(given).bins(self._step)
        return self._known[choice]
