"""From a soil's curves to the springs and the relaxation that follow them in time. docs/soil.md has the equations."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import nnls

from riskdash.structures.soil_curves import Curves
from riskdash.support.arrays import Floats

SPRINGS = 16
REDUCTION_TERMS = 5
# Corner frequencies of the relaxation, which hold the damping level between the next two frequencies.
RELAXATION_HZ = np.geomspace(0.15, 80, 4)
_LEVEL_DAMPING_HZ = np.geomspace(0.15, 60, 40)
# The first spring yields where the modulus has lost this share, and the last at this strain.
_FIRST_LOSS = 0.02
_LAST_YIELD_STRAIN = 0.04
_FITTED_STRAINS = np.geomspace(1e-8, 0.1, 141)
# Strains past the curves count for this much in the fit of the damping.
_WEIGHT_BEYOND = 0.2
_SMALL_PENALTY = 1e-4


@dataclass(frozen=True)
class Springs:
    """Elastic-perfectly plastic springs side by side (Iwan 1967), and one that never yields."""

    # yield_strains, shares: Of each spring, with its stiffness as a share of the small-strain modulus.
    yield_strains: Floats
    shares: Floats
    elastic_share: float
    # The factor on Masing's damping, as the coefficients of a polynomial in the root of the modulus ratio, from the
    # constant up.
    reduction: Floats


@lru_cache(maxsize=4096)
def springs_for(curves: Curves) -> Springs:
    strains = _FITTED_STRAINS
    wanted = curves.modulus_ratio(strains)
    has_softened = wanted < (1 - _FIRST_LOSS) * wanted[0]
    first_yield = min(strains[has_softened].min(initial=np.inf), _LAST_YIELD_STRAIN / SPRINGS)
    yield_strains = np.geomspace(first_yield, _LAST_YIELD_STRAIN, SPRINGS)

    # Each spring's part in the secant modulus. The errors are relative ones.
    secants = np.column_stack([np.minimum(yield_strains / strains[:, None], 1), np.ones(len(strains))])
    all_shares, _ = nnls(secants / wanted[:, None], np.ones(len(strains)), maxiter=100 * SPRINGS)
    shares = all_shares[:-1]
    modulus_ratio = secants @ all_shares

    # A spring's loop has the area 4 k y (strain - y).
    slips = np.maximum(strains[:, None] - yield_strains, 0)
    masing_damping = 4 * slips @ (shares * yield_strains) / (2 * math.pi * modulus_ratio * strains**2)
    weights = np.where(strains <= curves.largest_strain, 1, _WEIGHT_BEYOND)
    terms = (weights * masing_damping)[:, None] * np.sqrt(modulus_ratio)[:, None] ** np.arange(REDUCTION_TERMS)
    hysteretic_damping = weights * (curves.damping_ratio(strains) - curves.small_strain_damping)
    normal = terms.T @ terms + _SMALL_PENALTY**2 * np.eye(REDUCTION_TERMS)
    return Springs(yield_strains, shares, float(all_shares[-1]), np.linalg.solve(normal, terms.T @ hysteretic_damping))


def relaxation_for(damping_ratio: float, reference_hz: float) -> tuple[Floats, float]:
    """The weight of each of RELAXATION_HZ, and the modulus at infinite frequency over that at the reference one.

    The complex modulus is that factor times 1 - Σ w / (1 + i f / corner). Its imaginary part is to be twice the
    damping ratio times its real part, which is linear in the weights.
    """
    ratios = _LEVEL_DAMPING_HZ[:, None] / RELAXATION_HZ
    weights, _ = nnls((ratios + 2 * damping_ratio) / (1 + ratios**2), np.full(len(ratios), 2 * damping_ratio))
    return weights, float(1 / (1 - np.sum(weights / (1 + (reference_hz / RELAXATION_HZ) ** 2))))
