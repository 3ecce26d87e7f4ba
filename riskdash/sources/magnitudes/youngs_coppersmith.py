"""Gutenberg-Richter earthquakes, with a box of characteristic ones above them."""

from functools import partial

from riskdash.sources.magnitudes.bins import RelativeBins, binned
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.sources.magnitudes.laws import BOX_WIDTH, youngs_coppersmith
from riskdash.sources.magnitudes.truncated_exponential import DEFAULT_SMALLEST_MAGNITUDE, MOMENT_FROM_MAGNITUDE


class YoungsCoppersmith(MagnitudeDistribution):
    """The box is centred on the characteristic magnitude."""

    name = "youngs_coppersmith"
    title = "Youngs and Coppersmith (1985)"
    citation = "Youngs and Coppersmith (1985), as in PEER 2018/03, Set 1, case 7"
    inputs = ("mean", "b", "min")

    def bins(self, step: float) -> RelativeBins:
        box_start = self.required("mean") - BOX_WIDTH / 2
        smallest = self.given.min or DEFAULT_SMALLEST_MAGNITUDE
        cumulative = partial(youngs_coppersmith, b=self.given.b, box_start=box_start)
        return binned(cumulative, smallest, box_start + BOX_WIDTH, step, moment_from=MOMENT_FROM_MAGNITUDE)
