"""Magnitudes and yearly rates that the study lists."""

from typing import TYPE_CHECKING

import numpy as np

from riskdash.sources.magnitudes.bins import TabulatedBins
from riskdash.sources.magnitudes.distribution import MagnitudeDistribution
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.sources.inputs import Magnitudes


class Table(MagnitudeDistribution):
    """The rates are used as they are given."""

    name = "table"
    title = "Table of rates"
    citation = "The study's own rates"
    inputs = ("values", "rates")
    has_own_rates = True

    @classmethod
    def check(cls, declared: "Magnitudes") -> None:
        if not declared.values or not declared.rates or len(declared.values) != len(declared.rates):
            raise InputError("rates", "the table model needs one rate for each of its magnitudes")

    def bins(self, step: float) -> TabulatedBins:
        return TabulatedBins(magnitudes=np.array(self.given.values), annual_rates=np.array(self.given.rates))
