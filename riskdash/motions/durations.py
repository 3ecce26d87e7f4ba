"""Models of the significant duration D5-95, which sets the spread of a record's group delay."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from riskdash.inputs import Model, Registry, ValidRange
from riskdash.motions.published import pygmm_model
from riskdash.motions.synthesis import DURATION_PER_SCALE
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.motions.inputs import Motion

# Both published models are linear in distance between these knots, so four calls serve every distance.
_KNOTS_KM = (0.0, 10.0, 50.0, 5000.0)
_LONGEST_DURATION_S = 1000


class DurationModel(Model):
    @classmethod
    def check(cls, motion: "Motion") -> None:
        """Refuse inputs that it cannot work with."""

    @classmethod
    def medians_s(cls, motion: "Motion", scenarios: Scenarios, vs30_m_s: float) -> Floats:
        """The median D5-95 of each scenario."""
        raise NotImplementedError


DURATION_MODELS: Registry[DurationModel] = Registry("duration model")


def _between_knots(at_knots: Callable[[float, int, float], Floats], scenarios: Scenarios, vs30_m_s: float) -> Floats:
    """Quantities x scenarios, from a function that gives quantities x knots for a magnitude, mechanism and Vs30."""
    # One complex number holds each pair, since np.unique is many times slower over rows.
    distinct, kind = np.unique(scenarios.magnitude.round(2) + 1j * scenarios.mechanism, return_inverse=True)
    tables = np.array([at_knots(pair.real, int(pair.imag), vs30_m_s) for pair in distinct.tolist()])
    knot_weights = np.array([np.interp(scenarios.rrup_km, _KNOTS_KM, one) for one in np.eye(len(_KNOTS_KM))])
    return np.einsum("sqk,ks->qs", tables[kind.ravel()], knot_weights)


@dataclass(frozen=True)
class DurationStatistics:
    """One value for each scenario."""

    d5_95_s: Floats  # the median
    d5_75_s: Floats
    sigma: Floats  # of ln D5-95


@DURATION_MODELS.register
class AfshariStewart(DurationModel):
    name = "afshari_stewart"
    title = "Afshari and Stewart (2016)"
    citation = "Afshari and Stewart (2016), Earthquake Spectra 32(4)"
    valid_ranges = {"magnitude": ValidRange(3, 7.9), "rrup_km": ValidRange(0, 200), "vs30_m_s": ValidRange(200, 1000)}

    @staticmethod
    @lru_cache(maxsize=8192)
    def _at_knots(magnitude: float, mechanism: int, vs30_m_s: float) -> Floats:
        columns = []
        for rrup_km in _KNOTS_KM:
            model = pygmm_model("AfshariStewart2016", mechanism, mag=magnitude, dist_rup=rrup_km, v_s30=vs30_m_s)
            durations = model.duration
            columns.append([durations["D_5t95"], durations["D_5t75"], model.std_err["D_5t95"]])
        return np.array(columns, float).T

    @classmethod
    def statistics(cls, scenarios: Scenarios, vs30_m_s: float) -> DurationStatistics:
        """All that it says of each scenario."""
        return DurationStatistics(*_between_knots(cls._at_knots, scenarios, vs30_m_s))

    @classmethod
    def medians_s(cls, motion: "Motion", scenarios: Scenarios, vs30_m_s: float) -> Floats:
        return cls.statistics(scenarios, vs30_m_s).d5_95_s


@DURATION_MODELS.register
class KemptonStewart(DurationModel):
    name = "kempton_stewart"
    title = "Kempton and Stewart (2006)"
    citation = "Kempton and Stewart (2006), Earthquake Spectra 22(4)"
    valid_ranges = {"magnitude": ValidRange(5, 7.6), "rrup_km": ValidRange(0, 200), "vs30_m_s": ValidRange(200, 1000)}

    @staticmethod
    @lru_cache(maxsize=8192)
    def _at_knots(magnitude: float, mechanism: int, vs30_m_s: float) -> Floats:
        def at(rrup_km: float) -> float:
            model = pygmm_model("KemptonStewart2006", mechanism, mag=magnitude, dist_rup=rrup_km, v_s30=vs30_m_s)
            return float(model.duration["D_5t95a"])

        # One straight line, read far away: close by it can be negative, and pygmm takes its log.
        far_km = 1000
        at_far = at(far_km)
        slope = (at(2 * far_km) - at_far) / far_km
        return np.array([[at_far + slope * (rrup_km - far_km) for rrup_km in _KNOTS_KM]])

    @classmethod
    def medians_s(cls, motion: "Motion", scenarios: Scenarios, vs30_m_s: float) -> Floats:
        return _between_knots(cls._at_knots, scenarios, vs30_m_s)[0]


@DURATION_MODELS.register
class Baglio(DurationModel):
    name = "baglio"
    title = "Baglio (2017), your coefficients"
    citation = "Baglio (2017), as in Wang et al. (2020) eq. 17"

    @classmethod
    def check(cls, motion: "Motion") -> None:
        if motion.phase_coefficients is None:
            raise InputError("phase_coefficients", "Baglio's coefficients are not public, so this model needs yours")

    @classmethod
    def medians_s(cls, motion: "Motion", scenarios: Scenarios, vs30_m_s: float) -> Floats:
        a1, a2, b1, b2, b3, b4, g1 = motion.phase_coefficients or ()
        with np.errstate(all="ignore"):
            inner = b1 + 10 ** (b2 * scenarios.magnitude) + b3 * scenarios.rrup_km + b4 * np.log(vs30_m_s) + g1
            # The phase derivative is -2 pi times the group delay.
            medians = DURATION_PER_SCALE * np.exp(a1 + a2 * np.log(inner)) / 2
        if not np.all(medians < _LONGEST_DURATION_S):
            raise InputError(
                "motion.phase_coefficients", f"give a duration that is undefined or above {_LONGEST_DURATION_S} s"
            )
        return medians
