"""The limits within which Galerkin has been checked against direct integration.

Past one of them a Galerkin run warns, and the automatic method integrates directly instead.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from riskdash.motions.model import MotionModel
from riskdash.solvers.base import DIRECT
from riskdash.structures.chain import Chain
from riskdash.support.remarks import Assignment, Remark

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos

MIN_DAMPING = 0.015
# The mixture gives its modes the lost power back, band by band. In the Gaussian, 0.8 of it is 10% off the response.
MIN_CAPTURED = {"mixture": 0.5, "gaussian": 0.8}
MAX_CLOSURE_GAP = 1.7
MAX_STIFFNESS_COV = 0.3
MIN_RECORDS = 60
# The kinds of remark by which a solution tells of the limits that it passed.
FEW_MODES = "few_modes"
DEEP_YIELDING = "deep_yielding"
FEW_RECORDS = "few_records"
_WORDINGS = {
    "gaussian": (
        "The Gaussian process overstates typical demands and understates rare ones. For the tail, set {setting}."
    ),
    "uncorrected": (
        "Without its control variate Galerkin misses the tail of accelerations, and of drift under yielding. "
        "Set {setting}."
    ),
    "low_damping": (
        "At {ratio:.1%} damping the response depends on exact frequencies, which a low-order chaos cannot follow. "
        "Set {setting}."
    ),
    FEW_MODES: (
        "Too few modes: they hold as little as {captured:.0%} of the motion that the structure feels. "
        "Raise {key[chaos.motion_dimension]}."
    ),
    DEEP_YIELDING: (
        "Deep yielding: at the strongest shaking Galerkin needed a correction of {gap:.1f} times. "
        "To check the tail, set {setting}."
    ),
    "wide_material": (
        "A coefficient of variation of {cov:.0%} in the stiffness is more than the material chaos has been checked "
        "for. Set {setting}."
    ),
    "unchecked_motions": "Galerkin has been checked on Fourier-spectrum motions only. Set {setting}.",
    FEW_RECORDS: "{count} records are too few to describe a random process. Use more records, or set {setting}.",
}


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


def limit_passed_by_solution(warnings: Sequence[Remark], chaos: "Chaos") -> str | None:
    """The same for the limits that show only in a solution, from its warnings.

    The Gaussian process is an approximation that the study asked for, so its lack of modes stays a warning.
    """
    kinds = {warning.kind for warning in warnings}
    if DEEP_YIELDING in kinds:
        return f"the structure yields so deeply that Galerkin needed a correction of over {MAX_CLOSURE_GAP:g} times"
    if FEW_MODES in kinds and chaos.process == "mixture":
        return (
            f"at a motion dimension of {chaos.motion_dimension}, Galerkin's modes hold under "
            f"{MIN_CAPTURED['mixture']:.0%} of the motion that the structure feels"
        )
    if FEW_RECORDS in kinds:
        return f"Galerkin needs at least {MIN_RECORDS} records"
    return None


def galerkin_warnings(
    chain: Chain, chaos: "Chaos", captured: float, correction: float, records: int, motions_checked: bool
) -> list[Remark]:
    """A remark for each limit that is passed. `correction` is the control variate's, in ln."""
    passed: dict[str, dict[str, Any]] = {}
    if chaos.process == "gaussian":
        passed["gaussian"] = {"setting": Assignment("chaos.process", "mixture")}
    elif not chaos.control_variate:
        passed["uncorrected"] = {"setting": Assignment("chaos.control_variate", True)}
    if (damping := _damping(chain)) < MIN_DAMPING:
        passed["low_damping"] = {"ratio": damping}
    if captured < MIN_CAPTURED[chaos.process]:
        passed[FEW_MODES] = {"captured": captured}
    if (gap := math.exp(correction)) > MAX_CLOSURE_GAP:
        passed[DEEP_YIELDING] = {"gap": gap}
    if (cov := _stiffness_cov(chain)) > MAX_STIFFNESS_COV:
        passed["wide_material"] = {"cov": cov}
    if not motions_checked:
        passed["unchecked_motions"] = {}
    if records < MIN_RECORDS:
        passed[FEW_RECORDS] = {"count": records}
    return [Remark(kind, _WORDINGS[kind], **{"setting": DIRECT, **values}) for kind, values in passed.items()]
