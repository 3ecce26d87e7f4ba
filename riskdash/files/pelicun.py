"""A frame's demands in the layout that pelicun reads, for a full FEMA P-58 study."""

import numpy as np

from riskdash.inputs import Stream, generator
from riskdash.risk.loss import StoreyDemands
from riskdash.solvers.samples import Samples
from riskdash.support.arrays import GRAVITY, Floats, Integers
from riskdash.support.errors import InputError


def resampled_rows(weights: Floats, count: int, rng: np.random.Generator) -> Integers:
    """Equally likely rows in a random order. Each appears within one of `count` times its share of the weight."""
    cumulative = np.cumsum(weights) / np.sum(weights)
    evenly_spaced = (np.arange(count) + rng.random()) / count
    rows = np.searchsorted(cumulative, evenly_spaced, side="right")
    return rng.permutation(np.minimum(rows, len(weights) - 1))


def demands_csv(samples: Samples, seed: int) -> bytes:
    """The demands of one earthquake, given that the building stands, as FEMA P-58 takes them.

    The layout has no column of weights, so the samples are drawn again by weight. A column's name is
    event-type-location-direction, and the frame has one direction.

    Parameters
    ----------
    samples : Samples
        Of a frame under one earthquake, integrated record by record.
    seed : int

    Returns
    -------
    bytes
        Peak floor accelerations from the ground up, peak drifts and, if there are any, residual drifts.
    """
    demands = StoreyDemands.of(samples)
    standing = np.flatnonzero(~demands.collapsed & (samples.weight > 0))
    if not len(standing):
        raise InputError("focus", "the building collapses in every sample of this scenario, so it has no demands")
    rows = standing[resampled_rows(samples.weight[standing], len(samples), generator(seed, Stream.RESAMPLING))]

    # Each has pelicun's name for it, its unit, the number of its first location, and its values.
    kinds = [("PFA", "g", 0, demands.acceleration_m_s2[rows] / GRAVITY), ("PID", "unitless", 1, demands.drift[rows])]
    if demands.residual_drift[rows].any():
        kinds.append(("RID", "unitless", 1, demands.residual_drift[rows]))
    names = [""]
    units = ["Units"]
    for kind, unit, first_location, values in kinds:
        names += [f"1-{kind}-{first_location + place}-1" for place in range(values.shape[1])]
        units += [unit] * values.shape[1]
    lines = [",".join(names), ",".join(units)]
    for number, row in enumerate(np.hstack([values for *_, values in kinds]).tolist()):
        lines.append(",".join([str(number), *(f"{value:.6g}" for value in row)]))
    return "".join(f"{line}\n" for line in lines).encode()
