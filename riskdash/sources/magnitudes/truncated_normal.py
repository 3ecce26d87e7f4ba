"""Characteristic earthquakes, with a normal scatter of magnitude."""

from scipy.special import ndtr

from riskdash.sources.magnitudes.bins import RelativeBins, binned
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.support.arrays import Floats

# Unless the study gives its ends, the distribution is cut this many standard deviations from the mean.
_CUT_DEVIATIONS = 2


class TruncatedNormal(MagnitudeDistribution):
    """All the fault's moment is released between the smallest and the largest magnitude."""

    name = "truncated_normal"
    title = "Truncated normal"
    citation = "PEER 2018/03, Set 1, case 6"
    inputs = ("mean", "sigma", "min", "max")

    def bins(self, step: float) -> RelativeBins:
        mean = self.required("mean")
        sigma = self.given.sigma
        smallest = self.given.min or mean - _CUT_DEVIATIONS * sigma
        largest = self.given.max or mean + _CUT_DEVIATIONS * sigma

        def cumulative(magnitude: Floats) -> Floats:
            return ndtr((magnitude - mean) / sigma)

        return binned(cumulative, smallest, largest, step)
