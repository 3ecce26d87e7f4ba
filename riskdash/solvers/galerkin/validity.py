"""The limits within which Galerkin has been checked against direct integration.

Past one of them a Galerkin run warns, and the automatic method integrates directly instead.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from riskdash.motions.model import MotionModel
from riskdash.structures.chain import Chain

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos

MIN_DAMPING = 0.015
# The mixture gives its modes the lost power back, band by band. In the Gaussian, 0.8 of it is 10% off the response.
MIN_CAPTURED = {"mixture": 0.5, "gaussian": 0.8}
MAX_CLOSURE_GAP = 1.7
MAX_STIFFNESS_COV = 0.3
MIN_RECORDS = 60
_DIRECT = "solver.method = 'monte_carlo'"
# A solution tells of the limits that it passed by its warnings, which these words tell apart.
_FEW_MODES = "Too few modes"
_DEEP_YIELDING = "Deep yielding"
_FEW_RECORDS = "records are too few to describe a random process"


def _damping(chain: Chain) -> float:
    """Of the first mode. It is rounded, so that a ratio given as exactly the limit does not fall short of it."""
    return round(float(chain.modes.damping[0]), 9)


def _stiffness_cov(chain: Chain) -> float:
    return max((field.cov for field in chain.fields if field.target == "stiffness"), default=0)


def limit_passed_by_inputs(chain: Chain, motions: Sequence[MotionModel]) -> str | None:
    """The first limit that the structure or the motions pass, in words that can follow "because"."""
    if (damping := _damping(chain)) < MIN_DAMPING:
        return f"Galerkin needs at least {MIN_DAMPING:.1%} damping, and the first mode has {100 * damping:.3g}%"
    if (cov := _stiffness_cov(chain)) > MAX_STIFFNESS_COV:
        return (
            f"the stiffness has a coefficient of variation of {cov:g}, and Galerkin has been checked up to "
            f"{MAX_STIFFNESS_COV:g}"
        )
    for motion in motions:
        if motion.better_solver is not None:
            return "Galerkin has been checked on Fourier-spectrum motions only"
        if motion.population_size < MIN_RECORDS:
            return f"Galerkin needs at least {MIN_RECORDS} records, and the study has {motion.population_size}"
    return None


def limit_passed_by_solution(warnings: Sequence[str], chaos: "Chaos") -> str | None:
    """The same for the limits that show only in a solution, from its warnings.

    The Gaussian process is an approximation that the study asked for, so its lack of modes stays a warning.
    """
    said = " ".join(warnings)
    if _DEEP_YIELDING in said:
        return f"the structure yields so deeply that Galerkin needed a correction of over {MAX_CLOSURE_GAP:g} times"
    if _FEW_MODES in said and chaos.process == "mixture":
        return (
            f"at a motion dimension of {chaos.motion_dimension}, Galerkin's modes hold under "
            f"{MIN_CAPTURED['mixture']:.0%} of the motion that the structure feels"
        )
    if _FEW_RECORDS in said:
        return f"Galerkin needs at least {MIN_RECORDS} records"
    return None


def galerkin_warnings(
    chain: Chain, chaos: "Chaos", captured: float, correction: float, records: int, motions_checked: bool
) -> list[str]:
    """A sentence for each limit that is passed. `correction` is the control variate's, in ln."""
    found = []
    if chaos.process == "gaussian":
        found.append(
            "The Gaussian process overstates typical demands and understates rare ones. For the tail, set "
            "chaos.process = 'mixture'."
        )
    elif not chaos.control_variate:
        found.append(
            "Without its control variate Galerkin misses the tail of accelerations, and of drift under yielding. "
            "Set chaos.control_variate = true."
        )
    if (damping := _damping(chain)) < MIN_DAMPING:
        found.append(
            f"At {damping:.1%} damping the response depends on exact frequencies, which a low-order chaos cannot "
            f"follow. Use {_DIRECT}."
        )
    if captured < MIN_CAPTURED[chaos.process]:
        found.append(
            f"{_FEW_MODES}: they hold as little as {captured:.0%} of the motion that the structure feels. "
            "Raise chaos.motion_dimension."
        )
    if (gap := math.exp(correction)) > MAX_CLOSURE_GAP:
        found.append(
            f"{_DEEP_YIELDING}: at the strongest shaking Galerkin needed a correction of {gap:.1f} times. Check "
            f"the tail with {_DIRECT}."
        )
    if (cov := _stiffness_cov(chain)) > MAX_STIFFNESS_COV:
        found.append(
            f"A coefficient of variation of {cov:.0%} in the stiffness is more than the material chaos has been "
            f"checked for. Use {_DIRECT}."
        )
    if not motions_checked:
        found.append(f"Galerkin has been checked on Fourier-spectrum motions only. Use {_DIRECT}, or 'pdem'.")
    if records < MIN_RECORDS:
        found.append(f"{records} {_FEW_RECORDS}. Use more records, or {_DIRECT}.")
    return found
