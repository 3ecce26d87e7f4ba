"""A lognormal collapse fragility, fitted to the capacities of an incremental dynamic analysis."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.support.arrays import Floats

# With records that stand, fewer collapses than this would leave the fit all extrapolation.
_FEWEST_COLLAPSES = 2


@dataclass(frozen=True)
class Fragility:
    """P(collapse | Sa) = Φ(ln(Sa / median) / dispersion). The dispersion is that from record to record alone."""

    median_m_s2: float
    dispersion: float

    def probability(self, sa_m_s2: Floats) -> Floats:
        """Of collapse at each level. With no dispersion it is a step."""
        if not self.dispersion:
            return (sa_m_s2 >= self.median_m_s2).astype(float)
        return ndtr(np.log(sa_m_s2 / self.median_m_s2) / self.dispersion)


def fitted_fragility(capacities_m_s2: Floats, highest_level_m_s2: float) -> Fragility | None:
    """The fit by maximum likelihood.

    Parameters
    ----------
    capacities_m_s2 : array
        Of each record. It is infinite for one that never collapses the frame.
    highest_level_m_s2 : float
        The highest level that was tried. Such a record counts as having some capacity above it.

    Returns
    -------
    Fragility, or None if too few records collapse the frame

    Examples
    --------
    >>> fit = fitted_fragility(np.array([5.0, 20.0]), 200.0)
    >>> round(fit.median_m_s2, 6), round(fit.dispersion, 3)
    (10.0, 0.693)
    """
    ln_capacities = np.log(capacities_m_s2[np.isfinite(capacities_m_s2)])
    standing = len(capacities_m_s2) - len(ln_capacities)
    if not standing:
        return Fragility(float(np.exp(ln_capacities.mean())), float(ln_capacities.std()))
    if len(ln_capacities) < _FEWEST_COLLAPSES:
        return None
    from scipy.stats import CensoredData, norm  # slow to import, and seldom needed

    data = CensoredData(ln_capacities, right=np.full(standing, np.log(highest_level_m_s2)))
    ln_median, dispersion = norm.fit(data)
    return Fragility(float(np.exp(ln_median)), float(dispersion))
