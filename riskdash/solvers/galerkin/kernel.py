"""Time stepping of the chaos coefficients of a chain.

Each quantity of an element is a matrix of coefficients: material terms x motion columns. Column 0 is the mean, and
column m multiplies the standard normal of the motion's mode m. A random property acts on it as a matrix of triple
products. The scheme is that of the direct kernel, with a scalar tridiagonal solve.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from riskdash.support.arrays import BARE_KERNEL, Array

f32: Any = np.float32
# Planes of the state, each elements x terms x columns.
VELOCITY, DISPLACEMENT, FORCE, SHEAR, SOLUTION, DRAG, RATE = range(7)
PLANES = 7
# Columns of the table of element constants.
MASS, ALPHA, BETA, DASHPOT, REACTS, COUPLING, PIVOT, YIELDS = range(8)
# The matrices of an element: stiffness, and the two of the linearised Armstrong-Frederick law.
MATRICES = 3
STIFFNESS, TANGENT, DECAY = range(MATRICES)
QUANTITIES = ("drift", "acceleration", "relative", "displacement")
OF_DRIFT, OF_ACCELERATION, OF_RELATIVE, OF_DISPLACEMENT = range(len(QUANTITIES))


@njit(**BARE_KERNEL)
def multiply_add(matrix: Array, source: Array, target: Array) -> None:
    """target += matrix @ source, two rows by four at a time. At these sizes a BLAS call costs more."""
    terms, columns = source.shape
    rows, inner = terms - terms % 2, terms - terms % 4
    for p in range(0, rows, 2):
        upper, lower, a, b = target[p], target[p + 1], matrix[p], matrix[p + 1]
        for q in range(0, inner, 4):
            a0, a1, a2, a3, b0, b1, b2, b3 = a[q], a[q + 1], a[q + 2], a[q + 3], b[q], b[q + 1], b[q + 2], b[q + 3]
            x0, x1, x2, x3 = source[q], source[q + 1], source[q + 2], source[q + 3]
            for m in range(columns):
                upper[m] += a0 * x0[m] + a1 * x1[m] + a2 * x2[m] + a3 * x3[m]
                lower[m] += b0 * x0[m] + b1 * x1[m] + b2 * x2[m] + b3 * x3[m]
    for p in range(terms):
        for q in range(inner if p < rows else 0, terms):
            row, x, weight = target[p], source[q], matrix[p, q]
            for m in range(columns):
                row[m] += weight * x[m]


@njit(**BARE_KERNEL)
def linearise(
    force: Array,
    rate: Array,
    dt: float,
    properties: Array,
    at_nodes: Array,
    pairs: Array,
    weighted_pairs: Array,
    matrices: Array,
    offset: Array,
    scratch: Array,
) -> None:
    """Project dF = Ha dx - Cr F |dx| on the basis, as dF = (TANGENT v + DECAY F) + offset in the mean column.

    At a node of the material quadrature F and v are jointly Gaussian, so E[F sgn v] and E|v| have closed forms.
    `properties` is (Ha, Cr) at the nodes; `pairs` holds psi_p psi_q there, and `weighted_pairs` their projection.
    """
    terms = len(force)
    variance, covariance, tangent, decay = scratch[0], scratch[1], scratch[2], scratch[3]
    for p in range(terms):
        for q in range(terms):
            vv, fv, v, other, f = f32(0), f32(0), rate[p], rate[q], force[q]
            for m in range(len(v)):
                vv += v[m] * other[m]
                fv += v[m] * f[m]
            variance[p * terms + q], covariance[p * terms + q] = vv - v[0] * other[0], fv - v[0] * f[0]
    tangent[:], decay[:], offset[:] = 0, 0, 0
    for node in range(len(at_nodes)):
        vv, fv, pair, weighted = f32(0), f32(0), pairs[node], weighted_pairs[node]
        for k in range(terms * terms):
            vv += pair[k] * variance[k]
            fv += pair[k] * covariance[k]
        mean_v = mean_f = 0.0
        for p in range(terms):
            mean_v += at_nodes[node, p] * rate[p, 0]
            mean_f += at_nodes[node, p] * force[p, 0]
        ha, cr = properties[0, node], properties[1, node]
        deviation = math.sqrt(vv if vv > 0 else 0.0) + 1e-30
        ratio = min(max(mean_v / deviation, -30.0), 30.0)
        sign, bell = math.erf(ratio / math.sqrt(2)), math.sqrt(2 / math.pi) * math.exp(-ratio * ratio / 2)
        speed = mean_v * sign + deviation * bell
        signed_force = mean_f * sign + fv * bell / deviation
        midpoint = dt / (1 + cr * speed * dt / 2)
        # F is wanted half a step on. Its decay is in `midpoint`; this is its growth with v.
        a = f32(midpoint * (ha - cr * signed_force) / (1 + cr * deviation * bell * dt / 2))
        b = f32(-midpoint * cr * speed)
        c = f32(-midpoint * cr * (fv * sign - mean_v * signed_force))
        for k in range(terms * terms):
            tangent[k] += a * weighted[k]
            decay[k] += b * weighted[k]
        for p in range(terms):
            offset[p] += c * weighted[p * terms]
    for p in range(terms):
        for q in range(terms):
            matrices[TANGENT, p, q], matrices[DECAY, p, q] = tangent[p * terms + q], decay[p * terms + q]


@njit(**BARE_KERNEL)
def yield_step(matrices: Array, offset: Array, rate: Array, force: Array, change: Array) -> None:
    change[:] = 0
    multiply_add(matrices[TANGENT], rate, change)
    multiply_add(matrices[DECAY], force, change)
    for p in range(len(force)):
        row, more = force[p], change[p]
        for m in range(len(row)):
            row[m] += more[m]
        row[0] += offset[p]


@njit(**BARE_KERNEL)
def _solve(flat: Array, constants: Array, load: Array, dt: float) -> None:
    """Accelerations, velocities and displacements. Rows of `flat` run from a zero row below to one above."""
    count = len(constants) - 1
    for e in range(count - 1, -1, -1):
        mass, pivot, drag = constants[e, MASS], constants[e, PIVOT], constants[e, MASS] * constants[e, ALPHA]
        reacts, coupling = constants[e + 1, REACTS], constants[e + 1, COUPLING]
        y, y_above, shear, shear_above = (
            flat[SOLUTION, e + 1],
            flat[SOLUTION, e + 2],
            flat[SHEAR, e + 1],
            flat[SHEAR, e + 2],
        )
        moving = flat[DRAG, e + 1]
        for k in range(len(y)):
            y[k] = pivot * (reacts * (shear_above[k] + coupling * y_above[k]) - shear[k] - drag * moving[k])
        for m in range(len(load)):  # the ground's motion does not depend on the material: term 0 alone
            y[m] -= pivot * mass * load[m]
    for e in range(count):
        follow, reacts = constants[e, COUPLING] * constants[e, PIVOT], constants[e, REACTS]
        a, a_below, v, v_below = flat[SOLUTION, e + 1], flat[SOLUTION, e], flat[VELOCITY, e + 1], flat[VELOCITY, e]
        u, rate, moving, moving_below = flat[DISPLACEMENT, e + 1], flat[RATE, e + 1], flat[DRAG, e + 1], flat[DRAG, e]
        for k in range(len(a)):
            a[k] += follow * a_below[k]
            v[k] += dt * a[k]
            u[k] += dt * v[k]
        for k in range(len(a)):
            rate[k] = v[k] - v_below[k]
            moving[k] = rate[k] + reacts * moving_below[k]


@njit(**BARE_KERNEL)
def _emit(flat: Array, channels: Array, load: Array, dt: float, out: Array) -> None:
    """`out` is channels x (terms x columns). Displacements are taken back to the instant of the accelerations."""
    for c in range(len(channels)):
        quantity, row, target = channels[c, 0], channels[c, 1] + 1, out[c]
        u, v, u_below, rate, a = (
            flat[DISPLACEMENT, row],
            flat[VELOCITY, row],
            flat[DISPLACEMENT, row - 1],
            flat[RATE, row],
            flat[SOLUTION, row],
        )
        if quantity == OF_DRIFT:
            for k in range(len(target)):
                target[k] = u[k] - u_below[k] - dt * rate[k]
        elif quantity == OF_DISPLACEMENT:
            for k in range(len(target)):
                target[k] = u[k] - dt * v[k]
        else:
            for k in range(len(target)):
                target[k] = a[k]
            if quantity == OF_ACCELERATION:
                for m in range(len(load)):
                    target[m] += load[m]


@njit(**BARE_KERNEL)
def advance(
    state: Array,
    flat: Array,
    constants: Array,
    matrices: Array,
    offsets: Array,
    properties: Array,
    at_nodes: Array,
    pairs: Array,
    weighted_pairs: Array,
    scratch: Array,
    loads: Array,
    first: int,
    last: int,
    dt: float,
    refresh: int,
    channels: Array,
    stride: int,
    out: Array,
) -> None:
    """Steps `first` to `last`, writing `channels` (quantity, element) to `out` at each `stride` from the first.

    `flat` is `state` with terms and columns as one axis. The law is linearised anew every `refresh` steps.
    """
    dt = f32(dt)
    work, work_flat = state[RATE, 0], flat[RATE, 0]
    for step in range(first, last):
        _solve(flat, constants, loads[step], dt)
        if (step - first) % stride == 0 and (step - first) // stride < len(out):
            _emit(flat, channels, loads[step], dt, out[(step - first) // stride])
        for e in range(len(constants) - 1):
            rate, force, yields = state[RATE, e + 1], state[FORCE, e + 1], constants[e, YIELDS] > 0
            beta, dashpot = constants[e, BETA], constants[e, DASHPOT]
            if yields:
                if step % refresh == 0:
                    linearise(
                        force,
                        rate,
                        dt,
                        properties[e],
                        at_nodes,
                        pairs,
                        weighted_pairs,
                        matrices[e],
                        offsets[e],
                        scratch,
                    )
                yield_step(matrices[e], offsets[e], rate, force, work)
            work_flat[:] = 0
            if beta > 0 or not yields:
                multiply_add(matrices[e, STIFFNESS], rate, work)
            elastic = f32(0) if yields else dt
            spring, shear, speed = flat[FORCE, e + 1], flat[SHEAR, e + 1], flat[RATE, e + 1]
            for k in range(len(shear)):
                spring[k] += elastic * work_flat[k]
                shear[k] = spring[k] + beta * work_flat[k] + dashpot * speed[k]
