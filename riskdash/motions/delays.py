"""When each frequency of a record arrives.

Its group delay has a random part, which is lognormal and so gives an onset and a coda. It has a dispersive part too:
high frequencies come first, and the others follow evenly, in order of their share of the energy.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import ndtr

from riskdash.support.arrays import Floats, Integers

# The random part is scale x exp(skew x z), with z a standard normal value that is held within this span.
EARLIEST_Z = -3.0
LATEST_Z = 2.7
# The dispersive part's span, over about D5-75. With more, that part alone would make D5-75 too long.
MAX_DISPERSION = 0.95
_Z_AT_95 = 1.645
# The table of shapes covers these. Spans and times are in units of the random part's D5-95.
_SPANS = np.linspace(1e-3, 0.7, 15)
_EARLY_SHARES = np.linspace(0.3, 0.7, 41)
_SKEWS = np.linspace(0.15, 1.4, 26)
_TIMES = np.geomspace(0.003, 5, 200)
_POINTS_IN_A_STEP = 50


@dataclass(frozen=True)
class Delays:
    """One value for each scenario, or for each record."""

    scale_s: Floats
    skew: Floats
    dispersion_s: Floats

    def stretched(self, rows: Integers, factors: Floats) -> "Delays":
        """These rows, each slowed by its factor."""
        return Delays(self.scale_s[rows] * factors, self.skew[rows], self.dispersion_s[rows] * factors)

    @property
    def earliest_s(self) -> Floats:
        return self.scale_s * np.exp(self.skew * EARLIEST_Z)

    @property
    def span_s(self) -> Floats:
        """From the earliest arrival to the latest, but for the few that are late in both parts."""
        return self.scale_s * np.exp(self.skew * LATEST_Z) + self.dispersion_s / 2 - self.earliest_s


def _unit_scale(skew: Floats) -> Floats:
    """The scale that gives the random part a D5-95 of 1."""
    return 1 / (2 * np.sinh(_Z_AT_95 * skew))


def _share_arrived(span: float) -> Floats:
    """The distribution function of a lognormal plus a uniform delay, as _SKEWS x _TIMES."""
    skew = _SKEWS[:, None]
    scale = _unit_scale(skew)

    def integral_of_lognormal_cdf(time: Floats) -> Floats:
        z = np.log(np.maximum(time, 1e-12) / scale) / skew
        return time * ndtr(z) - scale * np.exp(skew**2 / 2) * ndtr(z - skew)

    return (integral_of_lognormal_cdf(_TIMES) - integral_of_lognormal_cdf(_TIMES - span)) / span


@cache
def _shapes() -> tuple[Floats, Floats]:
    """The skew that gives each ratio of D5-75 to D5-95, and the D5-95 that it gives: _SPANS x _EARLY_SHARES."""
    skews = []
    lengths = []
    for span in _SPANS:
        times = [np.interp([0.05, 0.75, 0.95], arrived, _TIMES) for arrived in _share_arrived(span)]
        at_5, at_75, at_95 = np.transpose(times)
        shares = (at_75 - at_5) / (at_95 - at_5)
        skews.append(np.interp(_EARLY_SHARES, shares[::-1], _SKEWS[::-1]))
        lengths.append(np.interp(skews[-1], _SKEWS, at_95 - at_5))
    return np.array(skews), np.array(lengths)


def delays_for(d5_95_s: Floats, early_share: Floats, dispersion: Floats) -> Delays:
    """The delays with this D5-95, and this ratio of D5-75 to it. `dispersion` is from 0 to MAX_DISPERSION."""
    span = dispersion * early_share
    row = np.interp(span, _SPANS, np.arange(len(_SPANS)))
    column = np.interp(early_share, _EARLY_SHARES, np.arange(len(_EARLY_SHARES)))
    skew, length = (map_coordinates(table, [row, column], order=1) for table in _shapes())
    random_part_s = d5_95_s / length
    return Delays(random_part_s * _unit_scale(skew), skew, random_part_s * span)


def dispersive_phases(amplitudes: Floats, nodes_hz: Floats, dispersion_s: Floats) -> Floats:
    """The phase in turns of the delay's dispersive part. It and the amplitudes are nodes x records."""
    steps_hz = np.gradient(nodes_hz).astype(np.float32)[:, None]
    energy_below = np.cumsum((amplitudes / amplitudes.max(axis=0)) ** 2 * steps_hz, axis=0)
    share_above = 1 - energy_below / energy_below[-1]
    return -np.cumsum(share_above * steps_hz, axis=0) * dispersion_s.astype(np.float32)


@lru_cache(maxsize=16)
def minimum_phase(node_count: int, ln_spacing: float) -> Floats:
    """The matrix that takes ln amplitude at log-spaced nodes to its minimum phase there, in turns.

    With no such phase, each narrow peak of a spectrum would ring as long before the shaking as after it. The relation
    is Bode's (1945): the phase at one frequency is the slope of ln amplitude at all others, weighted by
    ln coth(|u| / 2) / pi, where u is the log of their ratio.
    """
    # The weight is infinite at u = 0, so it is averaged over each step between nodes.
    steps_away = np.arange(node_count - 1)[None] - np.arange(node_count)[:, None]
    inside_step = (np.arange(_POINTS_IN_A_STEP) + 0.5) / _POINTS_IN_A_STEP
    u = (steps_away[..., None] + inside_step) * ln_spacing
    weights = -np.log(np.tanh(np.abs(u) / 2)).mean(axis=-1) / np.pi
    rise_over_step = np.diff(np.eye(node_count), axis=0)
    return (weights @ rise_over_step / (2 * np.pi)).astype(np.float32)
