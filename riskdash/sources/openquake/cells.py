"""Ruptures as one site sees them, merged where no ground-motion model could tell them apart."""

import numpy as np
from numpy.typing import ArrayLike

from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import merged_in_cells
from riskdash.support.arrays import Floats, Integers
from riskdash.support.parallel import checkpoint

_LABELS = ("source", "region", "mechanism")
_MEANS = ("magnitude", "rrup_km", "rjb_km", "rx_km", "ry0_km", "top_km", "dip_deg", "width_km", "hypocentre_km")
_COLUMNS = (*_LABELS, *_MEANS, "annual_rate")
_MAGNITUDE_STEP = 0.05
_DIP_STEP_DEG = 20
# Cells are even in ln(length + 5 km), with these steps.
_NEAR_FIELD_KM = 5
_LN_STEPS = {"rrup_km": 0.01, "rjb_km": 0.1, "top_km": 0.3, "hypocentre_km": 0.3}
# Farther than this the hanging wall has no effect, and nearer it fades within a few km past the rupture's end.
_HANGING_WALL_KM = 50
_PAST_THE_END_KM = (1, 5, 15)
_MAX_WAITING_ROWS = 300_000


def runs(firsts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """Runs of rows, put end to end: the run that each belongs to, and the row."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (firsts - np.cumsum(counts) + counts)[owner]


class Cells:
    """Collects ruptures. `cut` says whether any was too far away to keep."""

    def __init__(self, max_distance_km: float) -> None:
        self.max_distance_km = max_distance_km
        self.cut = False
        self._blocks: list[Floats] = [np.zeros((len(_COLUMNS), 0))]
        self._waiting = 0

    def add(self, **columns: ArrayLike) -> None:
        """Take the columns of `Scenarios`. One that is the same for all the ruptures may be a number."""
        checkpoint()
        block = np.empty((len(_COLUMNS), np.size(columns["annual_rate"])))
        for row, key in zip(block, _COLUMNS, strict=True):
            row[:] = columns[key]
        self._blocks.append(block)
        self._waiting += block.shape[1]
        if self._waiting > _MAX_WAITING_ROWS:
            self._merge()

    def _merge(self) -> None:
        block = np.concatenate(self._blocks, axis=1)
        occurs = block[_COLUMNS.index("annual_rate")] > 0
        is_near = block[_COLUMNS.index("rrup_km")] <= self.max_distance_km
        self.cut |= bool((occurs & ~is_near).any())
        column = dict(zip(_COLUMNS, block[:, occurs & is_near], strict=True))
        for key in ("top_km", "hypocentre_km"):
            column[key] = np.maximum(column[key], 0)
        keys = [column[key] for key in _LABELS]
        keys += [np.rint(column["magnitude"] / _MAGNITUDE_STEP), np.rint(column["dip_deg"] / _DIP_STEP_DEG)]
        keys += [np.floor(np.log1p(column[key] / _NEAR_FIELD_KM) / step) for key, step in _LN_STEPS.items()]
        place_on_wall = 1 + np.digitize(column["ry0_km"], _PAST_THE_END_KM) * (column["rjb_km"] < _HANGING_WALL_KM)
        keys.append(np.where(column["rx_km"] >= 0, place_on_wall, 0))
        labels, means = ({key: column[key] for key in names} for names in (_LABELS, _MEANS))
        merged = merged_in_cells(keys, labels, means, column["annual_rate"])
        self._blocks = [np.array([merged[key] for key in _COLUMNS], dtype=float)]
        self._waiting = 0

    def table(self, names: tuple[str, ...]) -> Scenarios:
        """One row for each cell, at its rate-weighted mean."""
        self._merge()
        columns = dict(zip(_COLUMNS, self._blocks[0], strict=True))
        return Scenarios(names, **columns | {key: columns[key].astype(int) for key in _LABELS})
