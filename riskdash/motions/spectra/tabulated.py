"""Models that are equations with a table of coefficients by period, and what their equations share."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import ClassVar

import numpy as np

from riskdash.motions.spectra.model import LN_CM, LN_G, LogMoments, PeriodInterpolation, SpectrumModel
from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Array, Booleans, Floats

# How the tables mark their two rows that are not Sa.
PGA_PERIOD = 0
PGV_PERIOD = -1


@dataclass(frozen=True)
class Earthquakes:
    """The columns of `Scenarios` as scenarios x 1, so that they broadcast against coefficients by period."""

    magnitude: Floats
    is_reverse: Booleans
    is_normal: Booleans
    dip_deg: Floats
    cos_dip: Floats
    top_km: Floats
    width_km: Floats
    hypocentre_km: Floats
    rrup_km: Floats
    rjb_km: Floats
    rx_km: Floats
    ry0_km: Floats
    on_hanging_wall: Booleans

    @classmethod
    def of(cls, scenarios: Scenarios) -> "Earthquakes":
        mechanism = scenarios.mechanism[:, None]
        return cls(
            magnitude=scenarios.magnitude[:, None],
            is_reverse=mechanism == MECHANISMS.index("reverse"),
            is_normal=mechanism == MECHANISMS.index("normal"),
            dip_deg=scenarios.dip_deg[:, None],
            cos_dip=np.cos(np.radians(scenarios.dip_deg))[:, None],
            top_km=scenarios.top_km[:, None],
            width_km=scenarios.width_km[:, None],
            hypocentre_km=scenarios.hypocentre_km[:, None],
            rrup_km=scenarios.rrup_km[:, None],
            rjb_km=scenarios.rjb_km[:, None],
            rx_km=scenarios.rx_km[:, None],
            ry0_km=scenarios.ry0_km[:, None],
            on_hanging_wall=scenarios.rx_km[:, None] >= 0,
        )


@cache
def _table(name: str) -> Array:
    lines = (files("riskdash.motions") / "data" / f"{name}.csv").read_text("utf-8").splitlines()
    return np.genfromtxt([line for line in lines if not line.startswith("#")], delimiter=",", names=True)


class TabulatedModel(SpectrumModel):
    """Its coefficients are in `motions/data`, under its name. A subclass implements `evaluate`."""

    interpolates_in_logs: ClassVar[bool] = True  # of the period
    period_range_s = (0.01, 10.0)

    @property
    def table(self) -> Array:
        return _table(self.name.partition("_")[0])  # a model's forms for the interface and the slab share one

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        """The model's equations in its own units, as scenarios x the rows `c` of its table."""
        raise NotImplementedError

    def row(self, period_s: float) -> Array:
        """The table of one row, such as that of PGA_PERIOD."""
        table = self.table
        return table[table["period_s"] == period_s]

    def ln_sa(self, scenarios: Scenarios, periods_s: Floats) -> LogMoments:
        table = self.table
        spectral = table[table["period_s"] > 0]
        interpolated = PeriodInterpolation.between(spectral["period_s"], periods_s, self.interpolates_in_logs)
        found = self.evaluate(spectral[interpolated.needed], Earthquakes.of(scenarios))
        return LogMoments(interpolated(found.mean) + LN_G, interpolated(found.sigma))

    def ln_pga(self, scenarios: Scenarios) -> LogMoments:
        found = self.evaluate(self.row(PGA_PERIOD), Earthquakes.of(scenarios))
        return LogMoments(found.mean[:, 0] + LN_G, found.sigma[:, 0])

    def ln_pgv(self, scenarios: Scenarios) -> LogMoments | None:
        if not len(self.row(PGV_PERIOD)):
            return None
        found = self.evaluate(self.row(PGV_PERIOD), Earthquakes.of(scenarios))
        return LogMoments(found.mean[:, 0] + LN_CM, found.sigma[:, 0])


def ramp(value: Floats | float, start: Floats | float, end: Floats | float) -> Floats:
    """0 up to `start`, 1 from `end`, and a straight line between."""
    return np.clip((value - start) / (end - start), 0, 1)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Their quotient, and 0 where the denominator is 0, as it is across a rupture that has no width."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator != 0)
