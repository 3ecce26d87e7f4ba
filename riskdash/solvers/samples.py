"""Weighted samples of the demands: what every solver hands to the risk calculation."""

from dataclasses import dataclass

import numpy as np

from riskdash.structures.demands import Demand
from riskdash.support.arrays import Array, largest_in_rows, quantiles
from riskdash.support.cache import cached_property
from riskdash.support.errors import InputError, suggest
from riskdash.support.remarks import Remark


@dataclass(frozen=True)
class Samples:
    demands: tuple[Demand, ...]
    scenario: Array
    weight: Array  # probability within the scenario
    peaks: tuple[Array, ...]  # for each demand: samples x places
    direct: bool  # integrated one by one, so that their scatter gives the sampling error
    warnings: tuple[Remark, ...] = ()
    # For samples that share waveforms: those of different batches share none.
    batch: Array | None = None
    shared_error: float = 0.0  # the standard error in ln peak that all the samples have in common
    record_pga_m_s2: Array | None = None  # of each sample's own record, if it has one

    def __len__(self) -> int:
        return len(self.weight)

    def demand(self, name: str) -> Demand:
        for demand in self.demands:
            if demand.name == name:
                return demand
        raise InputError("demand", f"'{name}' is not computed here. {suggest(name, [d.name for d in self.demands])}")

    @cached_property
    def _largest(self) -> list[Array]:
        return [largest_in_rows(peak) for peak in self.peaks]

    def values(self, name: str, place: int | None = None) -> Array:
        """The computed peaks at one place, or the largest of all places. Infinite where the integration failed."""
        index = [demand.name for demand in self.demands].index(self.demand(name).name)
        return self._largest[index] if place is None else self.peaks[index][:, place]

    @cached_property
    def failed(self) -> Array:
        return ~np.isfinite(self._largest[0])

    @cached_property
    def collapsed(self) -> Array:
        """Failed, or past the collapse drift."""
        return self.failed | (self._largest[0] > self.demands[0].ceiling)

    def exceeding(self, name: str, place: int | None = None) -> Array:
        """The values that are compared with a level: a collapsed sample exceeds them all."""
        return np.where(self.collapsed, np.inf, self.values(name, place))

    def quantiles(self, name: str, probabilities: tuple[float, ...], place: int | None = None) -> Array:
        return quantiles(self.values(name, place), self.weight, probabilities)
