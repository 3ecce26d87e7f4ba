"""A hazard curve, and the levels that it is computed at."""

from dataclasses import dataclass

import numpy as np

from riskdash.structures.chain import Demand
from riskdash.support.arrays import Floats

# Stands in for 0 in a logarithm or a divisor.
TINY = 1e-300
# Twenty round levels a decade (the R20 series), so that 1%, 2% and 4% are read off and not interpolated.
_DECADE = (1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9)
# The powers of ten that the levels span, for drifts and strains and for the demands that have a unit.
_RATIO_POWERS = range(-5, 1)
_OTHER_POWERS = range(-3, 3)


def levels_of(demand: Demand) -> Floats:
    """The rising levels, in the demand's unit, at which its rates of exceedance are computed."""
    return round_levels(_RATIO_POWERS if demand.unit == "ratio" else _OTHER_POWERS)


def round_levels(powers: range) -> Floats:
    """Twenty rising levels for each of these powers of ten."""
    # By way of text, so that each level is exactly the number that a user would type.
    return np.array([float(f"{step}e{power}") for power in powers for step in _DECADE])


@dataclass(frozen=True)
class Curve:
    """A hazard curve: the yearly rate at which a demand exceeds each level.

    A `Result` has one for each demand. It ends where too few samples support it.

    Attributes
    ----------
    levels : array
        Rising levels of the demand, in `unit`.
    annual_rate : array
        The rate at which each is exceeded, in 1/yr.
    unit : str
        Such as "ratio" for drift, or "m/s²".
    lower, upper : array or None
        Bounds in 1/yr on the sampling error, at 95%. Only direct integration gives them.

    Examples
    --------
    >>> import riskdash
    >>> study = riskdash.Study(scenarios=[{"magnitude": 6.5, "rrup_km": 15, "annual_rate": 0.01}])
    >>> drift = riskdash.analyze(study).hazard["midr"]
    >>> drift.unit
    'ratio'

    Every earthquake exceeds the lowest level, and fewer exceed the highest.

    >>> print(f"{drift.levels[0]:g} is exceeded {drift.annual_rate[0]:.2g} times a year")
    1e-05 is exceeded 0.01 times a year
    >>> bool(drift.annual_rate[-1] < drift.annual_rate[0])
    True
    """

    levels: Floats
    annual_rate: Floats
    unit: str
    lower: Floats | None = None
    upper: Floats | None = None

    def __repr__(self) -> str:
        span = f" from {self.levels[0]:g} to {self.levels[-1]:g}" if len(self.levels) else ""
        return f"Curve({len(self.levels)} levels{span}, unit={self.unit!r})"

    def rate_at(self, level: float) -> float:
        """The yearly rate at which a level is exceeded, interpolated in logarithms.

        Parameters
        ----------
        level : float
            In the curve's unit. A drift of 1% is 0.01.

        Returns
        -------
        float
            In 1/yr. Below the curve's start it is the first rate. Past its end there is no estimate, and it is 0.

        Examples
        --------
        >>> import numpy as np
        >>> from riskdash.risk.curve import Curve
        >>> drift = Curve(levels=np.array([0.01, 0.04]), annual_rate=np.array([1e-2, 1e-4]), unit="ratio")
        >>> round(drift.rate_at(0.02), 6)
        0.001
        >>> drift.rate_at(0.05)
        0.0
        """
        if not self.annual_rate.any() or level > self.levels[-1]:
            return 0.0
        log_rate = np.interp(np.log(max(level, TINY)), np.log(self.levels), np.log(self.annual_rate))
        return float(np.exp(log_rate))

    def level_at(self, annual_rate: float) -> float | None:
        """The level that is exceeded at a yearly rate, interpolated in logarithms.

        Parameters
        ----------
        annual_rate : float
            In 1/yr. A return period of 475 years is 1 / 475.

        Returns
        -------
        float or None
            In the curve's unit, or None if the curve does not reach that rate.

        Examples
        --------
        >>> import numpy as np
        >>> from riskdash.risk.curve import Curve
        >>> drift = Curve(levels=np.array([0.01, 0.04]), annual_rate=np.array([1e-2, 1e-4]), unit="ratio")
        >>> round(drift.level_at(1 / 1000), 6)
        0.02
        >>> print(drift.level_at(1e-6))
        None
        """
        if not 0 < self.annual_rate[-1] <= annual_rate <= self.annual_rate[0]:
            return None
        # The signs are changed because np.interp needs rising values, and the rates fall.
        log_level = np.interp(-np.log(annual_rate), -np.log(self.annual_rate), np.log(self.levels))
        return float(np.exp(log_level))
