"""Figures of magnitude distributions and scenarios."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from docs.figures.style import panels
from riskdash import Study
from riskdash.analysis.pipeline.run import Run

DISTRIBUTIONS = {
    "Truncated Gutenberg-Richter": {"model": "truncated_exponential", "b": 0.9, "min": 5, "max": 7.3},
    "Youngs and Coppersmith": {"model": "youngs_coppersmith", "b": 0.9, "min": 5, "mean": 7.05},
    "Truncated normal": {"model": "truncated_normal", "mean": 7.0, "sigma": 0.15},
}
FAULT = {"name": "Fault", "trace": [[20, -40], [20, 40]], "width_km": 12, "slip_mm_yr": 5}
_MAGNITUDE_STEP = 0.1


def magnitude_distributions() -> Figure:
    """The rates that three distributions give to one fault, whose moment rate they all balance."""
    figure, (in_bins, cumulative) = panels(2)
    edges = np.arange(5, 7.45, _MAGNITUDE_STEP)
    for label, magnitudes in DISTRIBUTIONS.items():
        study = Study(
            site={"x_km": 0, "y_km": 0},
            faults=[FAULT | {"magnitudes": magnitudes}],
            ruptures={"magnitude_step": _MAGNITUDE_STEP},
        )
        scenarios = Run(study).shaking.scenarios
        rates, _ = np.histogram(scenarios.magnitude, edges, weights=scenarios.annual_rate)
        in_bins.stairs(rates, edges, linewidth=1.5, label=label)
        cumulative.plot(edges[:-1], np.cumsum(rates[::-1])[::-1])
    in_bins.set(xlabel="Magnitude", ylabel="Rate in a bin of 0.1 (1/yr)", yscale="log", ylim=(5e-5, 3e-2))
    cumulative.set(xlabel="Magnitude", ylabel="Rate of this magnitude or more (1/yr)", yscale="log", ylim=(1e-4, 0.2))
    in_bins.legend()
    return figure


def scenario_table() -> Figure:
    """Every scenario of the bay-area preset, by magnitude and distance."""
    scenarios = Run(Study.load("bay-area")).shaking.scenarios
    figure, plots = panels(len(scenarios.sources), share_y=True)
    scale = LogNorm(1e-7, scenarios.annual_rate.max())
    for source, axes in enumerate(plots):
        rows = scenarios.take(np.flatnonzero(scenarios.source == source))
        dots = axes.scatter(rows.rrup_km, rows.magnitude, c=rows.annual_rate, s=16, norm=scale, cmap="viridis_r")
        axes.set(title=f"{scenarios.sources[source]}: {len(rows)} scenarios", xlabel="Rrup (km)")
    plots[0].set_ylabel("Magnitude")
    figure.colorbar(dots, ax=plots, label="Rate (1/yr)", extend="min")
    return figure
