"""Figures of a structure's response and its hazard."""

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from docs.figures.style import BLACK, BLUE, COLOURS, GREY, ORANGE, panels
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import energy_times_s
from riskdash.analysis.response.histories import evolving_density, focus_evolution
from riskdash.solvers.evolution import DRIFT
from riskdash.support.arrays import centres

EARTHQUAKE = {"magnitude": 7, "rrup_km": 20, "annual_rate": 1}
MAGNITUDE_RANGES = ((5, 6), (6, 7), (7, 8.5))
_REFERENCE_SAMPLES = 20_000
_DRIFT_TICKS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5)


def _one_earthquake() -> Run:
    """The frame of bay-area under one earthquake. Its rate is 1, so a hazard curve is a probability of exceedance."""
    return Run(Study.load("bay-area").with_values({"faults": [], "scenarios": [EARTHQUAKE]}))


def mixture_and_gaussian() -> Figure:
    """The distribution of peak drift by direct integration, and by Galerkin with each of its two processes."""
    run = _one_earthquake()
    direct = run.varied({"solver.method": "monte_carlo", "solver.samples": _REFERENCE_SAMPLES})
    mixture = run.varied({"solver.method": "galerkin", "chaos.process": "mixture"})
    gaussian = run.varied({"solver.method": "galerkin", "chaos.process": "gaussian"})
    lines = (
        (direct, {"label": "Direct integration of the records", "color": GREY, "linewidth": 4}),
        (mixture, {"label": "Galerkin, amplitude mixture", "color": BLUE}),
        (gaussian, {"label": "Galerkin, Gaussian process", "color": ORANGE}),
    )
    figure, (body, tail) = panels(2)
    for solved, style in lines:
        curve = solved.hazard.curve("midr")
        body.plot(100 * curve.levels, curve.annual_rate, **style)
        tail.semilogy(100 * curve.levels, curve.annual_rate, **style)
    body.set(xlabel="Peak drift (%)", ylabel="Probability of exceedance", xlim=(0, 1.5), title="Typical demands")
    tail.set(xlabel="Peak drift (%)", xlim=(0, 3), ylim=(1e-3, 1.3), title="Rare demands")
    body.legend()
    return figure


def density_through_time() -> Figure:
    """The density of the first storey's drift through one earthquake, by density evolution."""
    run = _one_earthquake().varied({"solver.method": "pdem"})
    times_s = focus_evolution(run).times_s
    edges_m, density_per_m = evolving_density(run, DRIFT, 0)
    per_cent_per_m = 100 / run.study.structure.heights_m[0]
    drift = centres(edges_m) * per_cent_per_m
    density = density_per_m / per_cent_per_m

    figure, (surface, slices) = panels(2)
    instants_s = energy_times_s(run.focus.excitation, (0.05, 0.5, 0.9))
    sliced = density[np.searchsorted(times_s, instants_s)]
    scale = PowerNorm(0.5, 0, sliced.max())
    image = surface.pcolormesh(times_s, drift, density.T, norm=scale, cmap="Greys")
    for instant_s, at_instant, colour in zip(instants_s, sliced, COLOURS, strict=False):
        surface.axvline(instant_s, color=colour, linewidth=1.2)
        slices.plot(drift, at_instant, color=colour, label=f"{instant_s:.1f} s")
    (end_s,) = energy_times_s(run.focus.excitation, (0.98,))
    surface.set(xlabel="Time (s)", ylabel="Drift of storey 1 (%)", xlim=(0, end_s), ylim=(-0.6, 0.6))
    slices.set(xlabel="Drift of storey 1 (%)", xlim=(-0.6, 0.6))
    figure.colorbar(image, ax=surface, extend="max", label="Probability density (per % of drift)")
    slices.legend()
    return figure


def hazard_by_magnitude() -> Figure:
    """The drift hazard of bay-area, as the sum of its scenarios in three ranges of magnitude."""
    run = Run(
        Study.load("bay-area").with_values({"solver.method": "monte_carlo", "solver.samples": _REFERENCE_SAMPLES})
    )
    figure, (axes,) = panels(1, height_inches=3.6)
    total = run.hazard.curve("midr")
    axes.fill_between(
        100 * total.levels, total.lower, total.upper, color=GREY, alpha=0.5, label="95% sampling interval"
    )
    axes.loglog(100 * total.levels, total.annual_rate, color=BLACK, label="All scenarios")
    magnitude = run.shaking.scenarios.magnitude
    for low, high in MAGNITUDE_RANGES:
        rows = (low <= magnitude) & (magnitude < high)
        curve = run.hazard.curve("midr", rows=rows)
        axes.loglog(100 * curve.levels, curve.annual_rate, label=f"M {low} to {high}: {rows.sum()} scenarios")
    axes.set(xlabel="Peak drift (%)", ylabel="Rate of exceedance (1/yr)", xlim=(0.02, 5), ylim=(1e-6, 0.1))
    axes.set_xticks(_DRIFT_TICKS, [f"{tick:g}" for tick in _DRIFT_TICKS])
    axes.legend(loc="lower left")
    return figure
