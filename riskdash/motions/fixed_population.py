"""A fixed population of records as a source of shaking."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from riskdash.inputs import Stream, generator
from riskdash.motions.population import Bands, Records, band_amplitudes
from riskdash.motions.shaking import ALL_ROWS, Draws, Rows
from riskdash.support.arrays import Floats, Integers, Lanes2D


@dataclass(frozen=True)
class ChosenRecords(Draws):
    record: Integers  # the number of each draw's record


@dataclass(frozen=True)
class RecordSet:
    """A `Shaking` of one scenario. A record is drawn again for each further material sample."""

    records: Records
    seed: int

    @property
    def dt_s(self) -> float:
        return self.records.dt_s

    @property
    def durations_s(self) -> Floats:
        return self.records.times_s[-1:]

    def npts(self, draws: Draws, rows: Rows = ALL_ROWS) -> int:
        return self.records.npts

    def each_once(self) -> ChosenRecords:
        """A plan of every record, in order."""
        count = len(self.records)
        return ChosenRecords(np.zeros(count, int), self.records.weights, np.arange(count))

    def draw(self, counts: Integers, stream: Stream, tail: Bands | None = None) -> Draws:
        size = len(self.records)
        repeats = max(round(counts.sum() / size), 1)
        chosen = generator(self.seed, stream).permutation(size * repeats) % size
        return ChosenRecords(np.zeros(len(chosen), int), self.records.weights[chosen] / repeats, chosen)

    def shortest_first(self, draws: Draws) -> Draws:
        return draws

    def block(self, draws: Any, block: int, npts: int) -> Lanes2D:
        return np.ascontiguousarray(self.records.acceleration_m_s2[draws.record[draws.lanes(block)]].T)

    def population(self, shares: Floats) -> Records:
        return self.records

    def representative(self) -> "RecordSet":
        return RecordSet(self.records, self.seed)

    def at_median_durations(self) -> "RecordSet":
        return self

    def _amplitudes(self, bands: Bands) -> Floats:
        frequency_hz = self.records.frequencies_hz
        return band_amplitudes(self.records.spectra(), frequency_hz, bands(frequency_hz))

    def amplitudes(self, draws: ChosenRecords, bands: Bands) -> Floats:
        return self._amplitudes(bands)[draws.record]

    def rms_amplitudes(self, bands: Bands) -> Floats:
        return np.sqrt(self.records.weights @ self._amplitudes(bands) ** 2)[None]
