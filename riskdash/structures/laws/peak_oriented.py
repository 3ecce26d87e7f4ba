"""The rules of the degrading spring. docs/degrading-law.md states them in words.

The spring's path is made of straight segments, and in most steps it stays on the one that it is on. So `step` moves
all the lanes along their segments in one vectorised loop, and applies the rules only to the few that reach a corner.
The work along a segment is added once, at its end, and so tiny moves lose nothing to rounding.

Forces are kept over the initial stiffness, and so are in m. Slopes are ratios to that stiffness, and work is in m².
The rules are written for the positive side. On the negative side, both drift and force have their signs changed.
"""

from math import inf
from typing import Any

from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros

from riskdash.structures.laws.base import DRIFT, FORCE, MOVE, STIFFNESS, f32
from riskdash.support.arrays import BARE_KERNEL, LANES, TINY_SINGLE, Floats

# Columns of the constants. With no pinching, both are zero.
PINCH_FORCE_RATIO, PINCH_DRIFT_RATIO = range(2)

# Rows of the memory.
SHARED_ROWS = 18
(
    ANCHOR_DRIFT,  # a point on the present segment, with its true signs, up to which the work has been added
    ANCHOR_FORCE,
    SLOPE,
    LOWEST_DRIFT,  # the ends of the segment
    HIGHEST_DRIFT,
    HEADING,  # 1 or -1 while loading, when a move the other way is a reversal; otherwise 0
    SIDE,  # the sign of the force; 0 until the first yield
    UNLOADING_SLOPE,
    WORK,
    WORK_AT_CROSSING,  # when the force last changed sign
    CAPACITY,  # for work
    FALLING_SLOPE,  # as a positive number
    RESIDUAL,
    MIN_STRENGTH,  # the residual strength, or the first yield strength if that is less
    START_DRIFT,  # where the present route to the furthest peak starts
    START_FORCE,
    PINCH_DRIFT,  # -inf when the route has no pinch
    PINCH_FORCE,
) = range(0, SHARED_ROWS * LANES, LANES)
# The positive side's own rows follow, and then the same again for the negative side.
SIDE_ROWS = 7
(
    YIELD_FORCE,
    HARDENING_SLOPE,
    FALLING_INTERCEPT,  # the falling line's force at no drift
    LAST_DRIFT,  # the last peak
    LAST_FORCE,
    FURTHEST_DRIFT,  # the furthest peak
    FURTHEST_FORCE,
) = range(SHARED_ROWS * LANES, (SHARED_ROWS + SIDE_ROWS) * LANES, LANES)
NEGATIVE_SIDE = SIDE_ROWS * LANES
ROWS = SHARED_ROWS + 2 * SIDE_ROWS

_rule = njit(**BARE_KERNEL)
_lowest_set_bit: Any = trailing_zeros


@_rule
def _side_rows(lane: int, side: float) -> int:
    """What to add to the offset of one of a side's own rows."""
    return lane if side > 0 else lane + NEGATIVE_SIDE


@_rule
def _envelope(memory: Floats, lane: int, own: int, drift: float) -> tuple[float, float, float]:
    """The envelope's force and slope at this drift, and the drift of its next corner."""
    yield_force = memory[YIELD_FORCE + own]
    hardening_slope = max(memory[HARDENING_SLOPE + own], f32(TINY_SINGLE))
    falling_slope = memory[FALLING_SLOPE + lane]
    residual = memory[RESIDUAL + lane]
    least = memory[MIN_STRENGTH + lane]
    hardening = yield_force + hardening_slope * (drift - yield_force)
    falling = memory[FALLING_INTERCEPT + own] - falling_slope * drift
    if hardening < least:
        return least, f32(0), drift + (least - hardening) / hardening_slope
    if hardening < max(falling, residual):
        to_falling = (falling - hardening) / (hardening_slope + falling_slope)
        to_residual = (residual - hardening) / hardening_slope
        return hardening, memory[HARDENING_SLOPE + own], drift + max(to_falling, to_residual)
    if falling > residual:
        return falling, -falling_slope, drift + (falling - residual) / falling_slope
    return residual, f32(0), f32(inf)


@_rule
def _loading(memory: Floats, lane: int, own: int, drift: float) -> tuple[float, float, float]:
    """As `_envelope`, on the route through those of the pinch, the last peak and the furthest peak that lie ahead."""
    from_drift = memory[START_DRIFT + lane]
    from_force = memory[START_FORCE + lane]
    pinch = (memory[PINCH_DRIFT + lane], memory[PINCH_FORCE + lane])
    last = (memory[LAST_DRIFT + own], memory[LAST_FORCE + own])
    furthest = (memory[FURTHEST_DRIFT + own], memory[FURTHEST_FORCE + own])
    for to_drift, to_force in (pinch, last, furthest):
        if to_drift > from_drift:
            if drift <= to_drift:
                slope = (to_force - from_force) / (to_drift - from_drift)
                return from_force + slope * (drift - from_drift), slope, to_drift
            from_drift = to_drift
            from_force = to_force
    return _envelope(memory, lane, own, drift)


@_rule
def _height_over_chord(memory: Floats, own: int, start: tuple[float, float], point: tuple[float, float]) -> float:
    """Positive if the point (drift, force) is above the line from `start` to the furthest peak."""
    run = memory[FURTHEST_DRIFT + own] - start[0]
    rise = memory[FURTHEST_FORCE + own] - start[1]
    return (point[1] - start[1]) * run - (point[0] - start[0]) * rise


@_rule
def _deterioration(spent: float, left: float) -> float:
    """Rahnama and Krawinkler's beta, with an exponent of 1. At 1 or more the spring fails."""
    return max(spent, f32(0)) / left if left > 0 else f32(1)


@_rule
def _reverse(memory: Floats, lane: int, own: int, drift: float, force: float) -> bool:
    """Start to unload from this peak. Returns whether the spring survives."""
    memory[LAST_DRIFT + own] = memory[START_DRIFT + lane] = drift
    memory[LAST_FORCE + own] = memory[START_FORCE + lane] = force
    if drift > memory[FURTHEST_DRIFT + own]:
        memory[FURTHEST_DRIFT + own] = drift
        memory[FURTHEST_FORCE + own] = force

    pinch = (memory[PINCH_DRIFT + lane], memory[PINCH_FORCE + lane])
    is_between = pinch[0] > drift and force < pinch[1] < memory[FURTHEST_FORCE + own]
    if not (is_between and _height_over_chord(memory, own, (drift, force), pinch) < 0):
        memory[PINCH_DRIFT + lane] = -inf

    dissipated = memory[WORK + lane] - f32(0.5) * force * force / memory[UNLOADING_SLOPE + lane]
    beta = _deterioration(dissipated - memory[WORK_AT_CROSSING + lane], memory[CAPACITY + lane] - dissipated)
    memory[UNLOADING_SLOPE + lane] *= f32(1) - beta
    return beta < 1


@_rule
def _cross_zero(memory: Floats, constants: Floats, lane: int, own: int, drift: float) -> bool:
    """Weaken the side that the spring enters at this drift, and lay out its route. Returns whether it survives."""
    work = memory[WORK + lane]
    beta = _deterioration(work - memory[WORK_AT_CROSSING + lane], memory[CAPACITY + lane] - work)
    memory[WORK_AT_CROSSING + lane] = work
    memory[YIELD_FORCE + own] *= f32(1) - beta
    memory[HARDENING_SLOPE + own] *= f32(1) - beta
    memory[FALLING_INTERCEPT + own] *= f32(1) - beta
    furthest_drift = memory[FURTHEST_DRIFT + own] * (f32(1) + beta)
    furthest_force = _envelope(memory, lane, own, furthest_drift)[0]
    memory[FURTHEST_DRIFT + own] = furthest_drift
    memory[FURTHEST_FORCE + own] = furthest_force

    start = (drift, f32(0))
    memory[START_DRIFT + lane], memory[START_FORCE + lane] = start
    memory[PINCH_DRIFT + lane] = -inf
    if constants[PINCH_FORCE_RATIO] > 0:
        plastic_drift = furthest_drift - furthest_force / memory[UNLOADING_SLOPE + lane]
        pinch_drift = (f32(1) - constants[PINCH_DRIFT_RATIO]) * plastic_drift
        if pinch_drift > drift:
            unpinched_force = furthest_force * (pinch_drift - drift) / (furthest_drift - drift)
            start = (pinch_drift, constants[PINCH_FORCE_RATIO] * unpinched_force)
            memory[PINCH_DRIFT + lane], memory[PINCH_FORCE + lane] = start

    last = (memory[LAST_DRIFT + own], memory[LAST_FORCE + own])
    if not (last[1] < furthest_force and _height_over_chord(memory, own, start, last) > 0):
        memory[LAST_DRIFT + own] = -inf
    return beta < 1 and furthest_force > 0


@_rule
def _set_segment(memory: Floats, lane: int, side: float, slope: float, near: float, far: float) -> None:
    """`near` and `far` are the drifts at its ends, as that side counts them."""
    memory[SIDE + lane] = side
    memory[SLOPE + lane] = slope
    memory[LOWEST_DRIFT + lane] = min(side * near, side * far)
    memory[HIGHEST_DRIFT + lane] = max(side * near, side * far)


@_rule
def _fail(memory: Floats, lane: int) -> float:
    """Put the spring on an endless segment of no force."""
    _set_segment(memory, lane, f32(1), f32(0), f32(-inf), f32(inf))
    memory[HEADING + lane] = 0
    memory[UNLOADING_SLOPE + lane] = 1
    return f32(0)


@_rule
def _next_segment(memory: Floats, constants: Floats, lane: int, drift: float, move: float, old_force: float) -> float:
    """Choose the segment on which a move ends, and return the force there. The arguments have their true signs."""
    old_drift = drift - move
    side = memory[SIDE + lane]
    is_loading = memory[HEADING + lane] != 0
    if side == 0:  # the first yield
        side = f32(1) if drift > 0 else f32(-1)
        is_loading = True
    elif is_loading and side * move < 0:
        if not _reverse(memory, lane, _side_rows(lane, side), side * old_drift, side * old_force):
            return _fail(memory, lane)
        is_loading = False

    if not is_loading:
        slope = memory[UNLOADING_SLOPE + lane]
        force = old_force + slope * move
        drift_at_zero = old_drift - old_force / slope
        peak_drift = memory[START_DRIFT + lane]
        if side * force <= 0:
            side = -side
            if not _cross_zero(memory, constants, lane, _side_rows(lane, side), side * drift_at_zero):
                return _fail(memory, lane)
        elif side * drift <= peak_drift:
            _set_segment(memory, lane, side, slope, side * drift_at_zero, peak_drift)
            memory[HEADING + lane] = 0
            return force

    own = _side_rows(lane, side)
    force, slope, corner = _loading(memory, lane, own, side * drift)
    if force <= 0 and side * drift > memory[FURTHEST_DRIFT + own]:
        return _fail(memory, lane)
    _set_segment(memory, lane, side, slope, f32(-inf), corner)
    memory[HEADING + lane] = side
    return side * force


@_rule
def _turn_corner(memory: Floats, constants: Floats, lane: int, drift: float, move: float) -> float:
    """The force after a move that leaves the segment. The rules see the work up to the start of the move."""
    travel = drift - move - memory[ANCHOR_DRIFT + lane]
    old_force = memory[ANCHOR_FORCE + lane] + memory[SLOPE + lane] * travel
    memory[WORK + lane] += f32(0.5) * (memory[ANCHOR_FORCE + lane] + old_force) * travel
    force = _next_segment(memory, constants, lane, drift, move, old_force)
    memory[WORK + lane] += f32(0.5) * (old_force + force) * move
    memory[ANCHOR_DRIFT + lane] = drift
    memory[ANCHOR_FORCE + lane] = force
    return force


def step(spring: Floats, memory: Floats, constants: Floats) -> None:
    """The law's step, as laws/base.py describes it."""
    at_corners = 0  # one bit for each lane
    for i in range(LANES):
        drift = spring[DRIFT + i]
        reverses = spring[MOVE + i] * memory[HEADING + i] < 0
        leaves = reverses | (drift < memory[LOWEST_DRIFT + i]) | (drift > memory[HIGHEST_DRIFT + i])
        force = memory[ANCHOR_FORCE + i] + memory[SLOPE + i] * (drift - memory[ANCHOR_DRIFT + i])
        spring[FORCE + i] += spring[STIFFNESS + i] * (f32(0) if leaves else force)
        at_corners |= int(leaves) << i

    while at_corners:
        i = _lowest_set_bit(at_corners)
        at_corners &= at_corners - 1  # clears that bit
        force = _turn_corner(memory, constants, i, spring[DRIFT + i], spring[MOVE + i])
        spring[FORCE + i] += spring[STIFFNESS + i] * force
