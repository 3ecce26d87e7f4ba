"""A design spectrum that a study gives as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.risk.inputs import SpectrumPoint


@dataclass(frozen=True)
class OwnSpectrum:
    """Sa in g at rising periods. It is linear between them, and held beyond the ends."""

    periods_s: Floats
    sa_g: Floats

    @classmethod
    def of(cls, points: Sequence["SpectrumPoint"], factor: float) -> "OwnSpectrum":
        """From the study's rows, which may be in any order, times a factor."""
        if len(points) < 2:
            raise InputError("code.spectrum", "needs at least two periods")
        periods_s, sa_g = np.transpose(sorted((point.period_s, point.sa_g) for point in points))
        return cls(periods_s, factor * sa_g)

    def at(self, periods_s: Floats) -> Floats:
        return np.interp(periods_s, self.periods_s, self.sa_g)
