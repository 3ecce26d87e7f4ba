"""One block of records through the chain in time, each with its own material sample."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from riskdash.solvers import direct_kernel as kernel
from riskdash.solvers.compiled_laws import step_address
from riskdash.solvers.materials import Materials
from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand
from riskdash.structures.laws.base import DRIFT, STIFFNESS
from riskdash.support.arrays import LANES, Array, Floats, aligned_zeros
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint
from riskdash.support.remarks import Remark

# The scheme is stable up to omega dt = sqrt(6).
_STABLE_RADIANS = 2.2
# A tangent r times the initial stiffness lowers that to sqrt(4 / (r - 1/3)). This is for r = 2.
_STABLE_RADIANS_YIELDING = 1.45
# A coarser record has corners between its samples that the steps must follow, however slow the structure.
_LONGEST_STEP_S = 0.01
MAX_SUBSTEPS = 2000
_WORK_BETWEEN_CHECKPOINTS = 500_000  # element steps; about 20 ms
_PEAKS = {
    "drift": kernel.PEAK_DRIFT,
    "acceleration": kernel.PEAK_ACCELERATION,
    "relative": kernel.PEAK_RELATIVE,
    "displacement": kernel.PEAK_DISPLACEMENT,
}


@dataclass(frozen=True)
class Response:
    """What `integrate` gives. The peaks of a sample that failed are infinite."""

    peaks: dict[str, Floats]  # by quantity: elements x lanes
    history: Floats  # time x kernel.HISTORY x elements x lanes
    running_peaks: Floats  # of drift: stages x elements x lanes

    def demand(self, demand: Demand) -> Floats:
        """One demand's peaks, as lanes x places."""
        return (self.peaks[demand.quantity][demand.elements] * demand.scale[:, None]).T.astype(np.float32)


def too_stiff(chain: Chain) -> InputError:
    """The error for a chain that would need too many time steps."""
    wording = "its shortest period is {period_s:.2g} s, too short to integrate"
    advice = "check the units of mass and stiffness, or soften the stiffest part"
    period_s = 2 * np.pi / chain.highest_omega
    return InputError("structure", Remark("too_stiff", wording, advice=advice, period_s=period_s))


def _substeps(chain: Chain, materials: Materials, dt_s: float) -> int:
    stiffest_ratio = max(1, *(law.stiffest_ratio for law in chain.laws))
    radians = min(_STABLE_RADIANS, _STABLE_RADIANS_YIELDING * math.sqrt((2 - 1 / 3) / (stiffest_ratio - 1 / 3)))
    stable_step_s = radians / (chain.highest_omega * math.sqrt(materials.stiffness.max()))
    substeps = math.ceil(dt_s / min(chain.step_s, _LONGEST_STEP_S, stable_step_s) - 1e-9)
    if substeps > MAX_SUBSTEPS:
        raise too_stiff(chain)
    return substeps


class _State:
    """The arrays that the kernel works on."""

    def __init__(self, chain: Chain, materials: Materials, dt_s: float) -> None:
        self.chain = chain
        self.blocks = aligned_zeros(len(chain) + 2, kernel.FIELDS, LANES)
        self._factorise(materials, dt_s)
        self._set_laws(materials, dt_s)

    def row(self, offset: int) -> Floats:
        """One field of every element, as elements x lanes."""
        return self.blocks[1:-1, offset // LANES]

    def _factorise(self, materials: Materials, dt_s: float) -> None:
        """The tridiagonal matrix is the same at every step, so it is eliminated once."""
        chain = self.chain
        stiffness = chain.stiffness[:, None] * materials.stiffness
        dashpot = chain.beta[:, None] * stiffness + chain.dashpot[:, None]
        coupling = dt_s / 2 * dashpot + dt_s**2 / 12 * stiffness + chain.inertia[:, None]
        self.row(STIFFNESS)[:] = stiffness
        self.row(kernel.DASHPOT)[:] = dashpot
        self.row(kernel.COUPLING)[:] = coupling
        self.row(kernel.PIVOT)[:] = pivots(chain, coupling, dt_s)

    def _set_laws(self, materials: Materials, dt_s: float) -> None:
        chain = self.chain
        memories = []
        for law, elements in chain.laws_in_place():
            memories.append(law.initial_memory({key: materials.factors[key][elements] for key in law.random_fields}))
        own_constants = [law.at_step(dt_s).constants() for law in chain.laws]
        widest = max(constants.shape[1] for constants in own_constants)

        # There is a row of zeros above the top element.
        self.constants = np.zeros((len(chain) + 1, kernel.LAW_CONSTANTS + widest), np.float32)
        shared = np.column_stack([chain.mass, chain.alpha, chain.reacts, chain.geometric])
        self.constants[:-1, : kernel.LAW_CONSTANTS] = shared
        self.laws = np.zeros((len(chain), 2), np.int64)
        self.memory = aligned_zeros(sum(memory.size for memory in memories))
        self.memory_by_law: list[Floats] = []
        start = 0
        for (law, elements), memory, constants in zip(chain.laws_in_place(), memories, own_constants, strict=True):
            self.constants[elements, kernel.LAW_CONSTANTS :][:, : constants.shape[1]] = constants
            self.laws[elements, kernel.STEP_ADDRESS] = step_address(law)
            self.laws[elements, kernel.MEMORY_START] = start + np.arange(law.count) * memory[0].size
            self.memory_by_law.append(self.memory[start : start + memory.size].reshape(memory.shape))
            self.memory_by_law[-1][:] = memory
            start += memory.size

    def peaks(self) -> dict[str, Floats]:
        peaks = {quantity: self.row(offset).copy() for quantity, offset in _PEAKS.items()}
        peaks["residual"] = self._residual_drift()
        failed = ~np.isfinite(self.row(kernel.VELOCITY)).all(axis=0)
        for values in peaks.values():
            values[:, failed] = np.inf
        return peaks

    def _residual_drift(self) -> Floats:
        """What is left when the springs unload elastically, against gravity."""
        with np.errstate(all="ignore"):
            plastic = [
                law.plastic_drift(self.row(DRIFT)[elements], memory)
                for (law, elements), memory in zip(self.chain.laws_in_place(), self.memory_by_law, strict=True)
            ]
            softening = self.chain.geometric[:, None] / np.maximum(self.row(STIFFNESS), 1e-30)
            return np.abs(np.concatenate(plastic) / (1 - softening))


def pivots(chain: Chain, coupling: Floats, dt_s: float) -> Floats:
    """1 over each diagonal term of the step's matrix, as it is eliminated from the top down."""
    pivot = np.empty_like(coupling)
    above: Array | float = 0.0
    for e in reversed(range(len(chain))):
        pivot[e] = 1 / (chain.mass[e] * (1 + dt_s / 2 * chain.alpha[e]) + coupling[e] + above)
        above = chain.reacts[e] * coupling[e] * (1 - coupling[e] * pivot[e])
    return pivot


def integrate(
    chain: Chain,
    ground_m_s2: Floats,
    dt_s: float,
    materials: Materials,
    stride: int = 0,
    kept: int = LANES,
    element: int | None = None,
    stages: int = 0,
) -> Response:
    """Integrate LANES records at once.

    Parameters
    ----------
    chain : Chain
    ground_m_s2 : array, time x LANES
    dt_s : float
        The records' time step.
    materials : Materials
        One sample for each lane.
    stride : int
        Every `stride`th instant goes into the history. With 0 there is no history.
    kept : int
        How many lanes the history holds.
    element : int, optional
        The one element that the history holds. By default it holds all.
    stages : int
        At how many evenly spaced times the peak drifts so far are noted.

    Returns
    -------
    Response
    """
    ground = np.ascontiguousarray(ground_m_s2, np.float32)
    substeps = _substeps(chain, materials, dt_s)
    step_s = dt_s / substeps
    state = _State(chain, materials, step_s)
    instants = math.ceil(len(ground) / stride) if stride else 0
    history = np.zeros((instants, len(kernel.HISTORY), len(chain) if element is None else 1, kept), np.float32)
    running_peaks = np.zeros((stages, len(chain), LANES), np.float32)

    stage_ends = np.linspace(0, len(ground), stages + 1).astype(int)[1:]
    checkpoints = range(0, len(ground), max(_WORK_BETWEEN_CHECKPOINTS // (substeps * len(chain)), 1))
    arrays = (state.blocks.ravel(), state.constants, state.laws, state.memory, ground)
    for first, last in pairwise(sorted({*checkpoints, *stage_ends.tolist(), len(ground)})):
        checkpoint()
        kernel.advance(*arrays, first, last, substeps, step_s, history, stride, element or 0)
        if stages:
            running_peaks[stage_ends == last] = state.row(kernel.PEAK_DRIFT)
    return Response(state.peaks(), history, running_peaks)
