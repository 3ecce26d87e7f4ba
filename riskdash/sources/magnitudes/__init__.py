"""Magnitude distributions: how a source's earthquakes are spread over magnitude."""

from riskdash.inputs import Registry
from riskdash.sources.magnitudes.bins import MagnitudeBins, RelativeBins, TabulatedBins, bin_index, binned
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.sources.magnitudes.fixed import Fixed
from riskdash.sources.magnitudes.laws import moment_n_m
from riskdash.sources.magnitudes.table import Table
from riskdash.sources.magnitudes.truncated_exponential import TruncatedExponential
from riskdash.sources.magnitudes.truncated_normal import TruncatedNormal
from riskdash.sources.magnitudes.youngs_coppersmith import YoungsCoppersmith

MAGNITUDE_DISTRIBUTIONS: Registry[MagnitudeDistribution] = Registry("magnitude distribution")
MAGNITUDE_DISTRIBUTIONS.register(TruncatedNormal)
MAGNITUDE_DISTRIBUTIONS.register(Fixed)
MAGNITUDE_DISTRIBUTIONS.register(TruncatedExponential)
MAGNITUDE_DISTRIBUTIONS.register(YoungsCoppersmith)
MAGNITUDE_DISTRIBUTIONS.register(Table)
