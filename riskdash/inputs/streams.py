"""Random numbers. Each use has a stream of its own, so no result depends on the order in which work is done."""

from enum import IntEnum, unique

import numpy as np
from scipy.special import ndtri

from riskdash.support.arrays import Floats


@unique
class Stream(IntEnum):
    """What random numbers are for. A saved study's results depend on these values, so none may change."""

    SHARED = 0  # the bank of amplitude fields, and the material samples that the solvers have in common
    POPULATION = 1
    DIRECT = 2
    AMPLITUDES = 3
    MATERIAL = 4
    SURROGATE_MOTION = 5
    SURROGATE_MATERIAL = 6
    CONTROL = 7
    LOGIC_TREE = 8
    REPRESENTATIVE_POINTS = 9
    SOBOL_FIRST = 11
    SOBOL_SECOND = 12
    BOOTSTRAP = 13
    VERIFICATION = 14
    CALIBRATION = 15
    SITE_HAZARD = 16
    COVARIANCE = 17
    CAPACITY = 30  # of a building's parts
    RESAMPLING = 31


def generator(seed: int, stream: Stream, *parts: int) -> np.random.Generator:
    """An independent source of random numbers.

    Parameters
    ----------
    seed : int
        The study's seed.
    stream : Stream
        What the numbers are for.
    *parts : int
        Subdivisions of the stream, such as the number of a block of records.

    Returns
    -------
    numpy.random.Generator
    """
    sequence = np.random.SeedSequence(seed, spawn_key=(int(stream), *map(int, parts)))
    return np.random.Generator(np.random.SFC64(sequence))


def normal_points(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Scrambled Sobol' points in Gaussian space, as points x dimensions."""
    from scipy.stats import qmc  # slow to import, and a script that only edits a study never needs it

    if dimension == 0:
        return np.zeros((count, 0))
    uniform = qmc.Sobol(dimension, rng=rng).random_base2(max(count - 1, 1).bit_length())[:count]
    return ndtri(uniform.clip(1e-9, 1 - 1e-9))
