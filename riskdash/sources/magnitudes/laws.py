"""The laws of magnitude that the study's own sources, the USGS's and OpenQuake's all use."""

import math

import numpy as np

from riskdash.support.arrays import Floats

# log10 M0 = 1.5 M + 9.05, in N m.
MOMENT_SLOPE = 1.5
_MOMENT_INTERCEPT = 9.05
# As in the USGS's code, a taper is taken relative to one with its corner at M 9.05, and both start at M 4.
_UNTAPERED_CORNER = 9.05
TAPER_START = 4.0
BOX_WIDTH = 0.5  # of the characteristic magnitudes of Youngs and Coppersmith


def moment_n_m(magnitude: Floats | float) -> Floats:
    """Seismic moment in N m of each moment magnitude."""
    return 10 ** (MOMENT_SLOPE * np.asarray(magnitude) + _MOMENT_INTERCEPT)


def gutenberg_richter(magnitude: Floats, b: float, a: float = 0.0) -> Floats:
    """10^(a - b M): the yearly number of earthquakes above each magnitude."""
    return 10 ** (a - b * magnitude)


def kagan_taper(lower: Floats, upper: Floats, b: float, corner: float) -> Floats:
    """For bins between these magnitudes, the factor that turns Gutenberg-Richter rates into Kagan's tapered ones."""
    start = moment_n_m(TAPER_START)
    moments = moment_n_m(np.array([lower, upper]))

    def share_within(corner: float) -> Floats:
        above_lower, above_upper = (start / moments) ** (b / MOMENT_SLOPE) * np.exp(
            (start - moments) / moment_n_m(corner)
        )
        return above_lower - above_upper

    return share_within(corner) / share_within(_UNTAPERED_CORNER)


def youngs_coppersmith(magnitude: Floats, b: float, box_start: float) -> Floats:
    """The number of earthquakes below each magnitude, but for a constant (Youngs and Coppersmith 1985).

    They are exponential up to the box, whose density is that of the exponential part one magnitude below its start.
    The scale is that of an exponential law with one earthquake above the box's start.
    """
    exponential = -gutenberg_richter(np.minimum(magnitude - box_start, 0), b)
    return exponential + b * math.log(10) * 10**b * np.maximum(magnitude - box_start, 0)
