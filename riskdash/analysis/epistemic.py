"""Fractiles of the hazard over the logic tree. Source branches reweigh one set of solutions; none is solved again."""

import numpy as np

from riskdash.analysis.run import Run
from riskdash.inputs import Stream, generator
from riskdash.risk.hazard import Curve
from riskdash.sources.logic_tree import end_branch_curves
from riskdash.support.arrays import quantiles

FRACTILES = (0.16, 0.5, 0.84)


def fractile_curves(run: Run, demand: str) -> dict[str, Curve]:
    hazard = run.hazard
    mean, weights, curves = hazard.curve(demand), [], []
    for i, branch in enumerate(hazard.branches):
        exceedance = hazard.exceedance(branch.samples, demand)[:, : len(mean.levels)]
        weight, curve = end_branch_curves(run.trees, exceedance, generator(run.study.seed, Stream.LOGIC_TREE, i))
        weights.append(branch.weight * weight)
        curves.append(curve)
    rates = (
        quantiles(np.concatenate(curves), np.concatenate(weights), FRACTILES)
        if curves
        else np.zeros((3, len(mean.levels)))
    )
    return {str(share): Curve(mean.levels, rate, mean.unit) for share, rate in zip(FRACTILES, rates, strict=True)}
