"""The response's probability density through time: as a ridge, as a fan of quantiles, and that of its running peak."""

from dataclasses import dataclass

import numpy as np

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import evolving_density, focus_evolution
from riskdash.charts.core.common import focus_text
from riskdash.charts.core.model import INK, Chart, Series, colour
from riskdash.charts.response.watched import Watched, damage_limits
from riskdash.display.numbers import percent
from riskdash.display.units import Units
from riskdash.motions.excitation import Excitation
from riskdash.solvers.base import Solver
from riskdash.structures.chain import Chain
from riskdash.support.arrays import TINY_SINGLE, Floats, centres, density, quantiles
from riskdash.support.cache import stage

_RIDGES = 11
# A typical curve of a ridge is this many times as high as the gap to the next, and none is higher than the second.
_TYPICAL_HEIGHT = 2.0
_GREATEST_HEIGHT = 4.5
# The first curve is at the instant when the response has this share of its widest spread. Before, it is a spike.
_FIRST_SPREAD = 0.3
# Early to late: a part of the viridis scale that shows on both themes.
_RIDGE_COLOURS = np.array([(59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)])
# The shares that the fan's bands hold, from the outside in.
_BANDS = (0.95, 0.8, 0.5)
# A damage limit further out than this many times the fan would flatten it. The lowest one is given more room.
_FARTHEST_LIMIT = 3
_FARTHEST_LOWEST_LIMIT = 6
_HEADROOM = 1.25
_PEAK_CELLS = 120
# The running peak's first curve is at the instant when its median has reached this share of its last.
_FIRST_PEAK_SHARE = 0.2
_HIGHEST_OVER_MEDIAN = 100
_LIMIT_COLOURS = (colour(1), colour(3), colour(4), colour(6))  # none is like the ridge's
_PEAK_MARGIN = 0.4  # in ln peak


@dataclass(frozen=True)
class Densities:
    """The watched quantity's density during the shaking, in the unit that is plotted."""

    times_s: Floats
    edges: Floats
    values: Floats  # time x cells

    @classmethod
    def of(cls, run: Run, watched: Watched) -> "Densities":
        times_s = focus_evolution(run).times_s
        edges, values = evolving_density(run, watched.quantity, watched.element)
        rows = during(times_s, watched.span_s)
        return cls(times_s[rows], edges * watched.scale, values[rows] / watched.scale)

    def quantile(self, probability: float) -> Floats:
        """At each instant. What lies beyond the cells is taken to lie half on each side."""
        below = np.pad(np.cumsum(self.values * np.diff(self.edges), axis=1), ((0, 0), (1, 0)))
        below += (1 - below[:, -1:]) / 2
        return np.array([np.interp(probability, row, self.edges) for row in below])

    @property
    def spread(self) -> Floats:
        """The width of the middle 80%, at each instant."""
        return self.quantile(0.9) - self.quantile(0.1)

    @property
    def reach(self) -> float:
        """How far from zero the middle 95% goes."""
        return float(np.abs([self.quantile(0.025), self.quantile(0.975)]).max())


def during(times_s: Floats, span_s: tuple[float, float]) -> slice:
    """The instants that cover a span: from the last one before it to the first one after."""
    first = np.searchsorted(times_s, span_s[0], side="right") - 1
    return slice(int(np.clip(first, 0, max(len(times_s) - 2, 0))), int(np.searchsorted(times_s, span_s[1])) + 1)


def _ridge_colour(share: float) -> str:
    stops = np.linspace(0, 1, len(_RIDGE_COLOURS))
    return "#" + "".join(f"{round(np.interp(share, stops, channel)):02X}" for channel in _RIDGE_COLOURS.T)


def _ridge(times_s: Floats, x: Floats, curves: Floats) -> tuple[list[Series], bool]:
    """Curves on one scale, each standing on its own time, and whether any had to be cut short."""
    gap_s = (times_s[-1] - times_s[0]) / (_RIDGES - 1) or 1.0
    heights = _TYPICAL_HEIGHT * curves / max(np.median(curves.max(axis=1)), TINY_SINGLE)
    series = []
    for row in reversed(range(len(times_s))):  # the early ones stand in front
        outline = times_s[row] + gap_s * np.pad(np.minimum(heights[row], _GREATEST_HEIGHT), 1)
        shade = _ridge_colour(row / (_RIDGES - 1))
        series.append(Series(f"At {times_s[row]:.1f} s", np.pad(x, 1, "edge"), outline, shade, "solid", legend=False))
    return series, bool(heights.max() > _GREATEST_HEIGHT)


def _at_ridges(times_s: Floats, table: Floats, first: int, last: int) -> tuple[Floats, Floats]:
    """Evenly spaced times from one instant to another, and the table's rows at them."""
    positions = np.linspace(first, last, _RIDGES)
    before = positions.astype(int)
    after = np.minimum(before + 1, last)
    rows = table[before] + (positions - before)[:, None] * (table[after] - table[before])
    return np.linspace(times_s[first], times_s[last], _RIDGES), rows


def _ridge_reading(what: str, is_cut: bool) -> str:
    reading = f"Each curve is {what} at the time that it stands on."
    return f"{reading} The tallest are cut short." if is_cut else reading


def ridge_chart(watched: Watched, densities: Densities) -> Chart:
    """As Wang 2020 Fig. 12-13 and Ding 2022 Fig. 16 draw the density."""
    spread = densities.spread
    wide = np.flatnonzero(spread >= _FIRST_SPREAD * spread.max())
    times_s, curves = _at_ridges(densities.times_s, densities.values, wide[0], wide[-1])
    x = centres(densities.edges)
    near = np.abs(x) <= _HEADROOM * densities.reach + (x[1] - x[0])
    series, is_cut = _ridge(times_s, x[near], curves[:, near])
    return Chart(
        "ridge",
        f"{watched.place_name}: density through time",
        watched.axis,
        "Time (s)",
        _ridge_reading("the probability density", is_cut),
        series,
        x_quantity=watched.shown_as,
    )


def fan_chart(run: Run, watched: Watched, densities: Densities, units: Units) -> Chart:
    """Bands between quantiles, and the damage limits on both sides."""
    times_s = densities.times_s
    series = []
    for share in _BANDS:
        low = densities.quantile((1 - share) / 2)
        high = densities.quantile((1 + share) / 2)
        series.append(Series(f"Middle {percent(share)}", times_s, high, colour(0), "band", low, legend=False))
    series.append(Series("Median", times_s, densities.quantile(0.5), INK, "faint", legend=False))

    reading = f"The bands hold the middle 50%, 80% and 95% at each instant, for {focus_text(run)}."
    top = densities.reach
    off_scale = []
    for number, (name, limit) in enumerate(damage_limits(run, watched)):
        farthest = _FARTHEST_LIMIT if number else _FARTHEST_LOWEST_LIMIT
        if limit > farthest * densities.reach:
            off_scale.append(units.exact_text(limit, watched.shown_as))
            continue
        top = max(top, limit)
        for level in (limit, -limit):
            series.append(Series(name, times_s[[0, -1]], [level, level], colour(1), "dashed", legend=False))
        series.append(Series.labels([(times_s[-1], limit)], [name], "bottom_right"))
    if off_scale:
        reading += f" Damage limits off the scale: {', '.join(off_scale)}."
    return Chart(
        "fan",
        f"{watched.place_name}: quantiles",
        "Time (s)",
        watched.axis,
        reading,
        series,
        y_quantity=watched.shown_as,
        y_limits=(-_HEADROOM * top, _HEADROOM * top),
    )


@dataclass(frozen=True)
class _PeakDensities:
    times_s: Floats
    levels: Floats
    values: Floats  # of ln peak, as time x levels
    medians: Floats


@stage
def _peak_densities(
    solver: Solver, excitation: Excitation, chain: Chain, quantity: int, element: int, span_s: tuple[float, float]
) -> _PeakDensities:
    running = stages.running_peaks_of(solver, excitation, chain, quantity, element)
    instants = during(running.times_s, span_s)
    times_s = running.times_s[instants]
    ln_peaks = np.log(np.clip(running.peaks[instants], TINY_SINGLE, 1 / TINY_SINGLE))
    medians = quantiles(ln_peaks.T, running.weights, 0.5)
    first = int(np.argmax(medians >= medians[-1] + np.log(_FIRST_PEAK_SHARE)))
    times_s, ln_peaks = _at_ridges(times_s, ln_peaks, first, len(times_s) - 1)
    medians = quantiles(ln_peaks.T, running.weights, 0.5)

    low = quantiles(ln_peaks[0], running.weights, 0.02)
    # A collapsed sample can be of any size.
    high = min(quantiles(ln_peaks[-1], running.weights, 0.995), medians[-1] + np.log(_HIGHEST_OVER_MEDIAN))
    edges = np.linspace(low - _PEAK_MARGIN, high + _PEAK_MARGIN, _PEAK_CELLS + 1)
    values = np.array([density(row[:, None], running.weights, [edges]) for row in ln_peaks])
    return _PeakDensities(times_s, np.exp(centres(edges)), values, np.exp(medians))


def running_peak_chart(run: Run, watched: Watched) -> Chart:
    """The density of the largest size so far, which can only move to the right, towards the damage limits."""
    found = _peak_densities(
        run.solver, run.focus.excitation, run.chain, watched.quantity, watched.element, watched.span_s
    )
    series, is_cut = _ridge(found.times_s, found.levels * watched.scale, found.values)
    span_s = [found.times_s[0], max(curve.y.max() for curve in series)]
    series.append(Series("Median", found.medians * watched.scale, found.times_s, INK, "points"))
    for number, (name, limit) in enumerate(damage_limits(run, watched)):
        shade = _LIMIT_COLOURS[number % len(_LIMIT_COLOURS)]
        series.append(Series(name, [limit, limit], span_s, shade, "dashed"))
    return Chart(
        "running-peak",
        f"{watched.place_name}: running peak",
        f"Largest {watched.name.lower()} so far ({watched.stored_unit})",
        "Time (s)",
        _ridge_reading("the density of ln peak", is_cut),
        series,
        x_log=True,
        x_quantity=watched.shown_as,
    )
