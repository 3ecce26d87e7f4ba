"""Time stepping of 64 chains at once, each in its own SIMD lane.

The scheme is Newmark's with gamma = 1/2 and beta = 1/12 on the initial stiffness, in leapfrog form:

    (M + dt/2 C + dt²/12 K) a = -M a_ground - C v(t - dt/2) - F(t)

Periods are right to fourth order, the springs need no iteration, and damping does not limit the step.

All the state is one flat array, a block for each element and in it a row of lanes for each field. Offsets
within a block and to its neighbour are then constants, which lets LLVM prove that rows do not overlap.
"""

from numba import njit

from riskdash.solvers.compiled_laws import call_law
from riskdash.structures.laws.base import DRIFT, FORCE, MOVE, SPRING_ROWS, f32
from riskdash.support.arrays import BARE_KERNEL, LANES, Array

# A block starts with the rows that the element's law sees. The kernel's own follow.
_USED_ROWS = SPRING_ROWS + 12
(
    DASHPOT,
    PIVOT,  # 1 over the diagonal of the tridiagonal system, once the rows above are eliminated
    COUPLING,  # the system's off-diagonal term
    VELOCITY,
    DISPLACEMENT,
    SOLUTION,  # the right-hand side on the way down, and the relative acceleration on the way up
    GROUND,
    DRAG,  # the velocity relative to the base of the node's own structure, which mass damping acts on
    PEAK_DRIFT,
    PEAK_ACCELERATION,
    PEAK_DISPLACEMENT,
    PEAK_RELATIVE,
) = range(SPRING_ROWS * LANES, _USED_ROWS * LANES, LANES)
# One spare row: blocks of exactly 4 KiB would all compete for the same lines of the processor's cache.
FIELDS = _USED_ROWS + 1
BLOCK = FIELDS * LANES
# Columns of the table of element constants. The law's own constants start at LAW_CONSTANTS.
MASS, ALPHA, REACTS, GEOMETRIC, LAW_CONSTANTS = range(5)
# Columns of the table of laws: where each element's compiled step is, and where its rows start in the memory.
STEP_ADDRESS, MEMORY_START = range(2)
# Rows of a history.
HISTORY = ("drift", "acceleration", "displacement", "force")
DRIFT_ROW, ACCELERATION_ROW, DISPLACEMENT_ROW, FORCE_ROW = range(len(HISTORY))


@njit(inline="always", **BARE_KERNEL)
def _keep_peak(s: Array, at: int, value: float) -> None:
    size = abs(value)
    peak = s[at]
    s[at] = size if size > peak else peak


@njit(inline="always", **BARE_KERNEL)
def _eliminate(s: Array, mass: float, alpha: float, reacts_above: float) -> None:
    """One row of the tridiagonal solve, from the top down. `s` starts at this element's block."""
    for i in range(LANES):
        above = s[BLOCK + FORCE + i] + s[BLOCK + COUPLING + i] * s[BLOCK + SOLUTION + i]
        ground = s[BLOCK + GROUND + i]
        load = reacts_above * above - s[FORCE + i] - mass * (ground + alpha * s[DRAG + i])
        s[SOLUTION + i] = load * s[PIVOT + i]
        s[GROUND + i] = ground


@njit(inline="always", **BARE_KERNEL)
def _substitute(s: Array, dt: float, reacts: float, geometric: float) -> None:
    """The node's acceleration and move, and all forces but the spring's. `s` starts at the block below."""
    for i in range(LANES):
        relative = s[BLOCK + SOLUTION + i] + s[BLOCK + COUPLING + i] * s[BLOCK + PIVOT + i] * s[SOLUTION + i]
        s[BLOCK + SOLUTION + i] = relative
        velocity = s[BLOCK + VELOCITY + i] + dt * relative
        s[BLOCK + VELOCITY + i] = velocity
        displacement = s[BLOCK + DISPLACEMENT + i] + dt * velocity
        s[BLOCK + DISPLACEMENT + i] = displacement

        drift_rate = velocity - s[VELOCITY + i]
        s[BLOCK + DRAG + i] = drift_rate + reacts * s[DRAG + i]
        move = dt * drift_rate
        drift = s[BLOCK + DRIFT + i] + move
        s[BLOCK + MOVE + i] = move
        s[BLOCK + DRIFT + i] = drift
        s[BLOCK + FORCE + i] = s[BLOCK + DASHPOT + i] * drift_rate - geometric * drift

        _keep_peak(s, BLOCK + PEAK_DRIFT + i, drift)
        _keep_peak(s, BLOCK + PEAK_DISPLACEMENT + i, displacement)
        _keep_peak(s, BLOCK + PEAK_RELATIVE + i, relative)
        _keep_peak(s, BLOCK + PEAK_ACCELERATION + i, relative + s[BLOCK + GROUND + i])


@njit(**BARE_KERNEL)
def _record_deformations(state: Array, constants: Array, dt: float, out: Array, lowest: int) -> None:
    for e in range(out.shape[1]):
        s = state[(lowest + e + 1) * BLOCK :]
        geometric = constants[lowest + e, GEOMETRIC]
        for i in range(out.shape[2]):
            out[DRIFT_ROW, e, i] = s[DRIFT + i]
            out[DISPLACEMENT_ROW, e, i] = s[DISPLACEMENT + i]
            out[FORCE_ROW, e, i] = s[FORCE + i] - s[DASHPOT + i] * s[MOVE + i] / dt + geometric * s[DRIFT + i]


@njit(**BARE_KERNEL)
def _record_accelerations(state: Array, out: Array, lowest: int) -> None:
    for e in range(out.shape[1]):
        s = state[(lowest + e + 1) * BLOCK :]
        for i in range(out.shape[2]):
            out[ACCELERATION_ROW, e, i] = s[SOLUTION + i] + s[GROUND + i]


@njit(**BARE_KERNEL)
def advance(
    state: Array,
    constants: Array,
    laws: Array,
    memory: Array,
    ground: Array,
    first: int,
    last: int,
    substeps: int,
    dt: float,
    history: Array,
    stride: int,
    lowest: int,
) -> None:
    """Step from sample `first` to `last` of `ground` (time x lanes), which is taken as piecewise linear.

    `state` has a block of zeros below the first element and another above the last. Every `stride`th sample goes
    into `history`, which starts at element `lowest`.
    """
    count = len(laws)
    dt = f32(dt)
    top = state[(count + 1) * BLOCK :]
    for sample in range(first, last):
        now = ground[sample]
        later = ground[min(sample + 1, len(ground) - 1)]
        for substep in range(substeps):
            fraction = f32(substep / substeps)
            for i in range(len(now)):
                top[GROUND + i] = now[i] + fraction * (later[i] - now[i])
            for e in range(count - 1, -1, -1):
                _eliminate(state[(e + 1) * BLOCK :], constants[e, MASS], constants[e, ALPHA], constants[e + 1, REACTS])
            recording = stride > 0 and substep == 0 and sample % stride == 0
            if recording:
                _record_deformations(state, constants, dt, history[sample // stride], lowest)
            for e in range(count):
                _substitute(state[e * BLOCK :], dt, constants[e, REACTS], constants[e, GEOMETRIC])
                spring = state[(e + 1) * BLOCK :]
                call_law(laws[e, STEP_ADDRESS], spring, memory[laws[e, MEMORY_START] :], constants[e, LAW_CONSTANTS:])
            if recording:
                _record_accelerations(state, history[sample // stride], lowest)
