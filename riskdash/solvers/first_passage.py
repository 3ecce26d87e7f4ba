"""The drifts at the moment of collapse.

A storey that has lost its strength runs away under gravity and drags the others with it, until the numbers overflow.
The peaks at the end of the record then say nothing of which storey went first.
"""

import math
from dataclasses import replace

import numpy as np

from riskdash.solvers.integration import Response, integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.chain import Chain
from riskdash.support.arrays import LANES, Floats

# The drifts are looked at this often. A falling storey needs longer than this to take another down with it.
_LOOK_EVERY_S = 0.25


def loses_strength(chain: Chain) -> bool:
    """Whether any of its springs has a falling branch."""
    return any("post_cap_drift" in law.inputs for law in chain.laws)


def integrate_until_collapse(chain: Chain, ground_m_s2: Floats, dt_s: float, materials: Materials) -> Response:
    """As `integrate`, but a sample that collapses keeps the peak drifts that it had just after it did.

    A chain that cannot lose strength is integrated as it is.

    Parameters
    ----------
    chain : Chain
    ground_m_s2 : array, time x LANES
    dt_s : float
    materials : Materials

    Returns
    -------
    Response
    """
    if not loses_strength(chain):
        return integrate(chain, ground_m_s2, dt_s, materials)
    looks = min(math.ceil(len(ground_m_s2) * dt_s / _LOOK_EVERY_S), len(ground_m_s2))
    response = integrate(chain, ground_m_s2, dt_s, materials, stages=looks)

    governing = chain.demands[0]
    limits_m = governing.ceiling / governing.scale
    is_past = (response.running_peaks[:, governing.elements] > limits_m[:, None]).any(axis=1)  # looks x lanes
    at_first_look_past = response.running_peaks[is_past.argmax(axis=0), :, np.arange(LANES)].T
    drifts_m = np.where(is_past.any(axis=0), at_first_look_past, response.peaks["drift"])
    return replace(response, peaks=response.peaks | {"drift": drifts_m})
