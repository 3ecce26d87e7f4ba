"""The Gutenberg-Richter law, up to a largest magnitude."""

from riskdash.sources.magnitudes.bins import RelativeBins, binned
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.sources.magnitudes.laws import gutenberg_richter
from riskdash.support.arrays import Floats

DEFAULT_SMALLEST_MAGNITUDE = 5.0
# Earthquakes too small to enter the hazard still use up slip. As in the PEER tests, they are counted from here.
MOMENT_FROM_MAGNITUDE = 0.0


class TruncatedExponential(MagnitudeDistribution):
    """With no largest magnitude given, it ends at the characteristic one."""

    name = "truncated_exponential"
    title = "Truncated Gutenberg-Richter"
    citation = "Gutenberg and Richter (1944), truncated as in PEER 2018/03, Set 1, case 5"
    inputs = ("mean", "b", "min", "max")

    def bins(self, step: float) -> RelativeBins:
        smallest = self.given.min or DEFAULT_SMALLEST_MAGNITUDE
        largest = self.given.max or self.given.mean or self.required("max")

        def cumulative(magnitude: Floats) -> Floats:
            return -gutenberg_richter(magnitude, self.given.b)

        return binned(cumulative, smallest, largest, step, moment_from=MOMENT_FROM_MAGNITUDE)
