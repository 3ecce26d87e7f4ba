"""Gutenberg-Richter earthquakes, with a box of characteristic ones above them."""

import math

import numpy as np

from riskdash.sources.magnitudes.bins import RelativeBins, binned
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.sources.magnitudes.truncated_exponential import DEFAULT_SMALLEST_MAGNITUDE, MOMENT_FROM_MAGNITUDE
from riskdash.support.arrays import Floats

_BOX_HALF_WIDTH = 0.25
# The box is as high as the exponential part is at this many magnitude units below the box's start.
_BOX_HEIGHT_OFFSET = 1.0


class YoungsCoppersmith(MagnitudeDistribution):
    """The box is centred on the characteristic magnitude."""

    name = "youngs_coppersmith"
    title = "Youngs and Coppersmith (1985)"
    citation = "Youngs and Coppersmith (1985), as in PEER 2018/03, Set 1, case 7"
    inputs = ("mean", "b", "min")

    def bins(self, step: float) -> RelativeBins:
        mean = self.required("mean")
        b = self.given.b
        smallest = self.given.min or DEFAULT_SMALLEST_MAGNITUDE
        box_start = mean - _BOX_HALF_WIDTH
        box_end = mean + _BOX_HALF_WIDTH
        box_height = b * math.log(10) * 10 ** (-b * (box_start - _BOX_HEIGHT_OFFSET))

        def cumulative(magnitude: Floats) -> Floats:
            exponential = -(10 ** (-b * np.minimum(magnitude, box_start)))
            box = box_height * np.maximum(magnitude - box_start, 0)
            return exponential + box

        return binned(cumulative, smallest, box_end, step, moment_from=MOMENT_FROM_MAGNITUDE)
