"""Earthquakes of one magnitude."""

import numpy as np

from riskdash.sources.magnitudes.bins import RelativeBins
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.sources.magnitudes.laws import moment_n_m


class Fixed(MagnitudeDistribution):
    """Every earthquake has the characteristic magnitude."""

    name = "fixed"
    title = "One magnitude"
    citation = "PEER 2018/03, Set 1, cases 1 to 4"
    inputs = ("mean",)

    def bins(self, step: float) -> RelativeBins:
        magnitude = self.required("mean")
        return RelativeBins(
            magnitudes=np.array([magnitude]),
            shares=np.ones(1),
            moment_per_event_n_m=float(moment_n_m(magnitude)),
        )
