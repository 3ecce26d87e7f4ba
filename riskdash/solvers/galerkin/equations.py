"""Intrusive Galerkin stochastic FEM for a chain (Wang 2020 eq. 28-54)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskdash.chaos.fields import MIN_FACTOR, share_variables
from riskdash.chaos.hermite import HermiteBasis, basis_size, total_order_basis
from riskdash.solvers.base import DIRECT
from riskdash.solvers.galerkin import kernel
from riskdash.solvers.integration import pivots
from riskdash.solvers.materials import Materials
from riskdash.structures.chain import Chain
from riskdash.support.arrays import Array, aligned_zeros
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos

MAX_MATERIAL_TERMS = 220
MAX_COEFFICIENTS = 8_000_000  # elements x material terms x motion modes
_STABLE_RADIANS = 1.8  # the highest omega times the step
# The kernel multiplies four terms at a time, and a vector holds sixteen columns.
_TERM_STEP = 4
_COLUMN_STEP = 16
_BLOCK_VALUES = 600_000  # coefficients handed over at a time
_WORK_BETWEEN_CHECKPOINTS = 1e9  # multiplications


def check_size(chain: Chain, chaos: "Chaos") -> None:
    """Refuse an expansion that would not fit in memory."""
    dimension = max(min(chaos.material_dimension, sum(len(f.elements) for f in chain.fields)), len(chain.fields))
    terms = basis_size(dimension, chaos.material_order)
    size = terms * (chaos.motion_dimension + 1)
    if terms > MAX_MATERIAL_TERMS or size * len(chain) > MAX_COEFFICIENTS:
        advice = (
            f"{terms:,} material terms times {chaos.motion_dimension} motion modes is {size:,} chaos terms on each of "
            f"{len(chain)} elements, and the limits are {MAX_MATERIAL_TERMS} material terms and "
            f"{MAX_COEFFICIENTS:,} coefficients. "
            "Lower {key[chaos.material_order]} or {key[chaos.material_dimension]}, or set {direct}"
        )
        wording = "Galerkin's expansion would have too many terms"
        raise InputError("chaos", Remark("too_many_terms", wording, advice=advice, direct=DIRECT))


@dataclass(frozen=True)
class MaterialChaos:
    """The chain's random properties on a Hermite basis."""

    basis: HermiteBasis
    loadings: list[Array]  # for each field: its elements x variables
    stiffness: Array  # elements x terms x terms: the operator of eq. 38
    stiffest: Array  # its largest eigenvalue for each element, over the nominal stiffness
    at_nodes: Array
    projection: Array
    properties: Array  # elements x (Ha, Cr) x nodes

    @classmethod
    def build(cls, chain: Chain, dimension: int, order: int) -> "MaterialChaos":
        loadings = share_variables(chain.fields, dimension)
        basis = total_order_basis(loadings[0].shape[1] if loadings else 0, order)
        unit = np.eye(1, len(basis)).repeat(len(chain), axis=0)
        factors = {"stiffness": unit, "cr": unit.copy()}
        for field, loading in zip(chain.fields, loadings, strict=True):
            factors[field.target][field.elements] = field.coefficients(loading, basis)
        operator = np.tensordot(factors["stiffness"], basis.triple_products(), 1)
        spectrum = np.linalg.eigvalsh(operator)
        if spectrum.min() <= 0:
            wording = "at order {order} the expanded stiffness goes negative"
            advice = "use a lognormal field at an even order, a lower order, or a smaller coefficient of variation"
            raise InputError("chaos.material_order", Remark("negative_stiffness", wording, advice=advice, order=order))
        at_nodes, projection = basis.quadrature()
        ha, cr = (
            nominal[:, None] * np.maximum(factors[name] @ at_nodes.T, MIN_FACTOR)
            for name, nominal in (("stiffness", chain.stiffness), ("cr", chain.cr))
        )
        stiffness = chain.stiffness[:, None, None] * operator
        return cls(basis, loadings, stiffness, spectrum[:, -1], at_nodes, projection, np.stack([ha, cr], axis=1))

    def materials(self, chain: Chain, points: Array) -> Materials:
        """The properties that the expansion stands for at these values of its variables."""
        return Materials.of_kernels(chain, [loading @ points.T for loading in self.loadings], len(points))

    def closure(self, terms: int) -> tuple[Array, ...]:
        """What `kernel.linearise` needs of the quadrature, for a basis padded with zeros to `terms`."""
        padding = ((0, 0), (0, terms - len(self.basis)))
        values, weights = np.pad(self.at_nodes, padding), np.pad(self.projection.T, padding)
        pairs, weighted = ((left[:, :, None] * values[:, None]).reshape(len(values), -1) for left in (values, weights))
        return *(a.astype(np.float32) for a in (values, pairs, weighted)), aligned_zeros(4, terms * terms)


def _constants(chain: Chain, material: MaterialChaos, dt: float) -> Array:
    # The solve is scalar. With the stiffest damping in it, what the step treats explicitly cannot destabilise it.
    coupling = (
        dt / 2 * (chain.beta * chain.stiffness * material.stiffest + chain.dashpot) + dt**2 / 12 * chain.stiffness
    )
    coupling += chain.inertia
    pivot = pivots(chain, coupling, dt)
    columns = (chain.mass, chain.alpha, chain.beta, chain.dashpot, chain.reacts, coupling, pivot, chain.cr > 0)
    return np.vstack([np.column_stack(columns), np.zeros(len(columns))]).astype(np.float32)


def stable_step(chain: Chain, material: MaterialChaos) -> float:
    """The longest time step that is stable for the stiffest material that the expansion holds."""
    return _STABLE_RADIANS / (chain.highest_omega * math.sqrt(material.stiffest.max()))


def _rounded_up(count: int, step: int) -> int:
    return math.ceil(count / step) * step


def coefficient_blocks(
    chain: Chain,
    material: MaterialChaos,
    loads: Array,
    dt: float,
    channels: list[tuple[str, int]],
    stride: int = 1,
    window: tuple[int, int] | None = None,
    refresh: int = 1,
) -> Iterator[tuple[int, Array]]:
    """Solve for `loads` (mean and modes x steps), and hand over the coefficients a stretch of time at once.

    Yields the first step of the stretch, and times x channels x terms x columns. Terms and columns are padded with
    zeros, and the array is used again for the next stretch. Nothing is handed over outside `window`.
    """
    real = len(material.basis)
    terms = real if real < 3 else _rounded_up(real, _TERM_STEP)
    columns = _rounded_up(len(loads), _COLUMN_STEP)
    padded = aligned_zeros(loads.shape[1], columns)
    padded[:, : len(loads)] = loads.T
    state = aligned_zeros(kernel.PLANES, len(chain) + 2, terms, columns)
    matrices = aligned_zeros(len(chain), kernel.MATRICES, terms, terms)
    offsets = aligned_zeros(len(chain), terms)
    matrices[:, kernel.STIFFNESS, :real, :real] = material.stiffness
    closure = material.closure(terms) if chain.yields else (*np.zeros((4, 1, 1), np.float32),)
    arguments = (
        state,
        state.reshape(kernel.PLANES, len(chain) + 2, -1),
        _constants(chain, material, dt),
        matrices,
        offsets,
        material.properties,
        *closure,
        padded,
    )
    wanted = np.array([(kernel.QUANTITIES.index(quantity), element) for quantity, element in channels])
    affordable = int(_WORK_BETWEEN_CHECKPOINTS / (len(chain) * terms**2 * (columns + len(material.at_nodes)) * stride))
    times = max(min(_BLOCK_VALUES // (len(channels) * terms * columns), affordable), 1)
    out = aligned_zeros(times, len(channels), terms * columns)
    start, end = window or (0, len(padded))
    for low, high, keep in ((0, start, False), (start, end, True)):
        for first in range(low, high, times * stride):
            checkpoint()
            last = min(first + times * stride, high)
            count = math.ceil((last - first) / stride) if keep else 0
            kernel.advance(*arguments, first, last, dt, refresh, wanted, stride, out[:count])
            if keep:
                yield first, out[:count].reshape(count, len(channels), terms, columns)


def cyclic_test(
    chain: Chain, material: MaterialChaos, element: int, moves: Array, move_cov: float = 0.0
) -> tuple[Array, Array]:
    """Mean and deviation of one spring's force under imposed increments (Wang 2020 Fig. 10, Wang 2025 Fig. 4).

    `move_cov` scales the whole path by one Gaussian factor.
    """
    terms = len(material.basis)
    force, rate, change = (aligned_zeros(terms, 2) for _ in range(3))
    matrices = aligned_zeros(kernel.MATRICES, terms, terms)
    offset = aligned_zeros(terms)
    *quadrature, scratch = material.closure(terms)
    mean, deviation = np.zeros((2, len(moves)))
    for step, move in enumerate(moves):
        rate[0] = move, move * move_cov
        kernel.linearise(
            force, rate, np.float32(1), material.properties[element], *quadrature, matrices, offset, scratch
        )
        kernel.yield_step(matrices, offset, rate, force, change)
        mean[step], deviation[step] = force[0, 0], np.linalg.norm(force.ravel()[1:])
    return mean, deviation
