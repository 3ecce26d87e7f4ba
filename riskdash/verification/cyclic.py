"""The cyclic tests of one random Armstrong-Frederick spring: Galerkin beside exact samples."""

import numpy as np

from riskdash.inputs import Stream, generator
from riskdash.inputs.streams import normal_points
from riskdash.solvers.galerkin.equations import MaterialChaos, cyclic_test
from riskdash.structures.inputs import Structure, structure_model
from riskdash.support.arrays import Array


def cyclic_errors(cr_cov: float, move_cov: float = 0.0, samples: int = 10_000) -> tuple[float, float]:
    """The largest errors of the mean and of the deviation, each over its own peak, for Wang 2020 Fig. 10."""
    structure = Structure(
        masses_kg=1,
        stiffness_n_m=1.76e7,
        material="armstrong_frederick",
        cr=17.6,
        stiffness_field={"distribution": "gaussian", "cov": 0.15},
        cr_field={"distribution": "gaussian", "cov": cr_cov},
    )
    # Cycles to 0.15 m, which take the force to 93% of the strength.
    moves = np.repeat([1, -1, -1, 1, 1, -1, -1, 1], 150) * 1e-3
    chain = structure_model(structure).fixed_base_frame()
    mean, deviation = cyclic_test(chain, MaterialChaos.build(chain, 2, 2), 0, moves, move_cov)

    ha, cr, scale = (1 + normal_points(samples, 3, generator(1, Stream.VERIFICATION)) * [0.15, cr_cov, move_cov]).T
    force, exact = np.zeros(samples), np.zeros((2, len(moves)))
    for step, move in enumerate(moves):
        strength = 1.76e7 * ha / (17.6 * cr) * np.sign(move * scale)
        force = strength + (force - strength) * np.exp(-17.6 * cr * np.abs(move * scale))  # eq. 40, integrated
        exact[:, step] = force.mean(), force.std()
    return _error(mean, exact[0]), _error(deviation, exact[1])


def _error(ours: Array, exact: Array) -> float:
    return float(np.abs(ours - exact).max() / np.abs(exact).max())
