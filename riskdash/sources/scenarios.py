"""The scenario table: mutually exclusive earthquakes and their yearly rates (Wang 2020 eq. 2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskdash.arrays import Array
from riskdash.sources.inputs import MECHANISMS, Scenario

_COLUMNS = ("magnitude", "rrup_km", "rjb_km", "top_km", "mechanism", "annual_rate")


@dataclass(frozen=True)
class Scenarios:
    """One row for each earthquake. `source` indexes `sources`, and `mechanism` indexes MECHANISMS."""

    sources: tuple[str, ...]
    source: Array
    magnitude: Array
    rrup_km: Array
    rjb_km: Array
    top_km: Array
    mechanism: Array
    annual_rate: Array

    def __len__(self) -> int:
        return len(self.magnitude)

    @classmethod
    def listed(cls, rows: Sequence[Scenario]) -> "Scenarios":
        names = {name: i for i, name in enumerate(dict.fromkeys(row.source for row in rows))}
        magnitude, rrup, top, rate = (
            np.array([getattr(row, key) for row in rows], dtype=float)
            for key in ("magnitude", "rrup_km", "top_km", "annual_rate")
        )
        above = np.sqrt(np.maximum(rrup**2 - top**2, 0))
        rjb = np.array([above[i] if row.rjb_km is None else row.rjb_km for i, row in enumerate(rows)], dtype=float)
        source = np.array([names[row.source] for row in rows], dtype=int)
        mechanism = np.array([MECHANISMS.index(row.mechanism) for row in rows], dtype=int)
        return cls(tuple(names), source, magnitude, rrup, rjb, top, mechanism, rate)

    @classmethod
    def joined(cls, tables: Sequence["Scenarios"]) -> "Scenarios":
        offsets = np.cumsum([0] + [len(table.sources) for table in tables])
        source = np.concatenate([table.source + offset for table, offset in zip(tables, offsets, strict=False)])
        columns = (np.concatenate([getattr(table, key) for table in tables]) for key in _COLUMNS)
        return cls(tuple(name for table in tables for name in table.sources), source, *columns)

    def take(self, rows: Array | list[int]) -> "Scenarios":
        return Scenarios(self.sources, self.source[rows], *(getattr(self, key)[rows] for key in _COLUMNS))

    def rows(self) -> list[dict[str, Any]]:
        columns = {key: getattr(self, key).tolist() for key in ("source", *_COLUMNS)}
        columns["source"] = [self.sources[i] for i in columns["source"]]
        columns["mechanism"] = [MECHANISMS[i] for i in columns["mechanism"]]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def mechanism_of(rake_deg: float) -> int:
    if 30 < abs(rake_deg) < 150:
        return MECHANISMS.index("reverse" if rake_deg > 0 else "normal")
    return MECHANISMS.index("strike_slip")
