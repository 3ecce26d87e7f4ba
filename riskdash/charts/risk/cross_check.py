"""The three ways of solving, laid over each other, with the gap in words."""

from collections.abc import Iterator

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import PROBABILITIES
from riskdash.charts.core.common import curve_series, density_chart, focus_text, hazard_chart, peak_density, rate_text
from riskdash.charts.core.model import INK, Item, Note, Series, Table, colour
from riskdash.display.units import SI, Units
from riskdash.risk.hazard import Curve
from riskdash.structures.demands import Demand
from riskdash.support.errors import InputError

DIRECT = "Direct integration"
# The gap is read where this share of the earthquakes reach, or at this many times the rate where the curve ends.
_TAIL_SHARE = 1 / 500
_SUPPORT_MARGIN = 3
_METHODS = {
    DIRECT: ({"solver.method": "monte_carlo"}, INK),
    "Galerkin, mixture": ({"solver.method": "galerkin", "chaos.process": "mixture"}, colour(0)),
    "Galerkin, Gaussian": ({"solver.method": "galerkin", "chaos.process": "gaussian"}, colour(1)),
}


def gap_in_words(name: str, curve: Curve, direct: Curve, level: float, units: Units = SI) -> str:
    ratio = curve.rate_at(level) / direct.rate_at(level)
    if ratio == 0:
        return f"{name} never gets that high: its curve ends at {units.text(curve.levels[-1], curve.unit)}."
    if abs(ratio - 1) < 0.01:
        return f"{name} agrees within 1%."
    if 0.67 < ratio < 1.5:
        return f"{name} is {abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}."
    return f"{name} is {max(ratio, 1 / ratio):.1f} times too {'high' if ratio > 1 else 'low'}."


def _level_in_tail(curve: Curve) -> float:
    """A rare level that is well within what the samples support."""
    rate = max(curve.annual_rate[0] * _TAIL_SHARE, curve.annual_rate[-1] * _SUPPORT_MARGIN)
    return float(curve.levels[np.sum(curve.annual_rate >= rate) - 1])


def cross_check(run: Run, demand: Demand, units: Units = SI) -> Iterator[list[Item]]:
    """One more method each time."""
    focus = run.focus.scenario
    curves = []
    densities = []
    rows = []
    sentences = []
    direct = None
    level = None
    for name, (values, shade) in _METHODS.items():
        try:
            other = run.varied(values | {"damage": []}).including(demand.name)
            curve, samples = other.hazard.curve(demand.name), other.samples(focus)
        except InputError:
            sentences.append(f"{name} cannot solve this study.")
        else:
            curves += curve_series(curve, name, shade, "line" if name == DIRECT else "dashed", band=True)
            densities.append(Series(name, *peak_density(samples, demand.name), shade))
            rows.append(
                [name, *(units.number(value, demand.unit) for value in samples.quantiles(demand.name, PROBABILITIES))]
            )
            if name == DIRECT and curve.annual_rate.any():
                direct = curve
                level = _level_in_tail(curve)
                sentences.append(
                    f"{demand.label} passes {units.exact_text(level, demand.unit)} at "
                    f"{rate_text(curve.rate_at(level))} a year by direct integration."
                )
            elif direct and level:
                sentences.append(gap_in_words(name, curve, direct, level, units))
        yield [
            Note("gap", " ".join(sentences)),
            hazard_chart(
                "cross-check",
                "Hazard by method",
                demand,
                list(curves),
                "Direct integration is the reference. A curve ends where its samples do.",
            ),
            density_chart(
                "cross-peaks",
                f"Peak by method, {focus_text(run)}",
                demand,
                list(densities),
                "The Gaussian process gives every record about the same strength.",
            ),
            Table(
                "cross-quantiles",
                f"{units.label(demand.label, demand.unit)} in {focus_text(run)}",
                ["Method", *(f"{p:.0%}" for p in PROBABILITIES)],
                list(rows),
                wide=True,
            ),
        ]
