"""Ruptures as a site sees them, and their merging into cells that the ground-motion models cannot tell apart."""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.regions import ACTIVE_CRUST
from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import merged_in_cells
from riskdash.support.arrays import Array, Floats, Integers

STRIKE_SLIP, REVERSE, NORMAL = (MECHANISMS.index(name) for name in ("strike_slip", "reverse", "normal"))
# The edges of the classes in gmm.xml's table of shifts.
_SHIFT_RJB_KM = (10, 30)
_SHIFT_MAGNITUDES = (6, 7)

# The sizes of a cell. Each moves ln Sa by about 0.1 or less, so merging at the mean loses under 1% of its variance.
MAGNITUDE_STEP = 0.1
DIP_STEP_DEG = 15
TOP_STEP_KM = 3
_LN_DISTANCE_STEP = 0.07
_NEAR_FIELD_KM = 5  # added to a distance before its log is taken, since shaking levels off there
_RX_STEP_OVER_WIDTH = 0.2
# Beyond this Rjb the hanging wall has all but no effect, so a rupture's dip and Rx do not divide cells.
_HANGING_WALL_KM = 30
# Beyond this Rrup, cells in the crust are twice as wide in magnitude and distance.
_FAR_KM = 100
ON_THE_EDGE = 1e-6  # keeps a round magnitude in the cell that it starts


def mechanisms_of(rake_deg: ArrayLike) -> Integers:
    """The USGS counts a rake within 45° of the horizontal as strike-slip."""
    rake_deg = (np.asarray(rake_deg) + 180) % 360 - 180
    is_dip_slip = np.abs(np.abs(rake_deg) - 90) <= 45
    return np.where(is_dip_slip, np.where(rake_deg > 0, REVERSE, NORMAL), STRIKE_SLIP)


@dataclass(frozen=True)
class Rows:
    """Columns as in Scenarios, with one row for each rupture. `source` is an index into the model's names."""

    source: Integers
    mechanism: Integers
    annual_rate: Floats
    magnitude: Floats
    rrup_km: Floats
    rjb_km: Floats
    rx_km: Floats
    top_km: Floats
    dip_deg: Floats
    width_km: Floats

    @classmethod
    def broadcast(cls, **columns: ArrayLike) -> "Rows":
        """From columns of any shapes that fit together. Ruptures with no rate are left out."""
        shaped = dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
        has_rate = shaped["annual_rate"] > 0
        return cls(**{key: values[has_rate] for key, values in shaped.items()})

    @classmethod
    def joined(cls, parts: list["Rows"]) -> "Rows":
        none = np.zeros(0, int)
        return cls(**{key: np.concatenate([none, *(getattr(part, key) for part in parts)]) for key in _COLUMNS})

    def take(self, rows: Array) -> "Rows":
        return Rows(**{key: getattr(self, key)[rows] for key in _COLUMNS})

    def _shift_classes(self) -> Integers:
        by_distance = np.searchsorted(_SHIFT_RJB_KM, self.rjb_km, side="right")
        return 3 * by_distance + np.searchsorted(_SHIFT_MAGNITUDES, self.magnitude + ON_THE_EDGE)

    def mean_shift(self, shifts: Floats) -> Floats:
        """Each row's value in a table of Rjb x magnitude."""
        return shifts.ravel()[self._shift_classes()]

    def merged(self, region: int) -> "Rows":
        """One row for each cell, at the rate-weighted mean of its ruptures."""
        labels = {"source": self.source, "mechanism": self.mechanism}
        means = {key: getattr(self, key) for key in _AVERAGED}
        return Rows(**merged_in_cells(self._cell_keys(region), labels, means, self.annual_rate))

    def _cell_keys(self, region: int) -> list[Array]:
        is_crustal = region == ACTIVE_CRUST
        is_far = is_crustal & (self.rrup_km > _FAR_KM)
        widening = 1 + is_far
        is_near = is_crustal & (self.rjb_km < _HANGING_WALL_KM)
        on_hanging_wall = is_crustal & (self.rx_km >= 0)
        return [
            self.source,
            self.mechanism,
            self._shift_classes(),
            is_far,
            on_hanging_wall & ~is_far,
            (self.magnitude + ON_THE_EDGE) / (MAGNITUDE_STEP * widening),
            np.log(self.rrup_km + _NEAR_FIELD_KM) / (_LN_DISTANCE_STEP * widening),
            ~is_far * self.top_km / TOP_STEP_KM,
            is_near * np.log(self.rjb_km + _NEAR_FIELD_KM) / (2 * _LN_DISTANCE_STEP),
            is_near * self.dip_deg / DIP_STEP_DEG,
            (is_near & on_hanging_wall) * np.minimum(self.rx_km / (self.width_km + 1), 2) / _RX_STEP_OVER_WIDTH,
        ]

    def table(self, names: tuple[str, ...], region: int) -> Scenarios:
        # The USGS tapers ASK14's hanging wall by Rjb / 30. This Ry0 gives the same taper.
        ry0_km = np.maximum(self.rx_km, 0) * math.tan(math.radians(20)) + 5 * self.rjb_km / 30
        return Scenarios(
            sources=names,
            region=np.full(len(self.source), region),
            hypocentre_km=self.top_km + self.width_km * np.sin(np.radians(self.dip_deg)) / 2,
            ry0_km=ry0_km,
            **{key: getattr(self, key) for key in _COLUMNS},
        )


_COLUMNS = tuple(column.name for column in fields(Rows))
_AVERAGED = tuple(key for key in _COLUMNS if key not in ("source", "mechanism", "annual_rate"))
