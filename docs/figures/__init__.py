"""The figures of the manual's theory and method pages, computed by riskdash itself.

`python -m scripts.remake_pictures figures` draws them again.
"""

from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from docs.figures import chain, motions, response, sources, structures
from docs.figures.style import STYLE, save

FIGURES: dict[str, Callable[[], Figure]] = {
    "chain": chain.calculation_chain,
    "magnitude-distributions": sources.magnitude_distributions,
    "scenarios": sources.scenario_table,
    "spectrum-and-records": motions.spectrum_and_records,
    "calibration": motions.calibration,
    "correlation-field": motions.correlation_field,
    "modes": motions.karhunen_loeve_modes,
    "storey-laws": structures.storey_laws,
    "degrading-envelope": structures.degrading_envelope,
    "soil-curves": structures.soil_curves,
    "repair-costs": structures.repair_costs,
    "mixture-and-gaussian": response.mixture_and_gaussian,
    "evolving-density": response.density_through_time,
    "hazard-by-magnitude": response.hazard_by_magnitude,
}


def draw(name: str, folder: Path) -> Path:
    """Write one of FIGURES into the folder as a PNG file, and return its path."""
    path = folder / f"{name}.png"
    with matplotlib.rc_context(STYLE):
        save(FIGURES[name](), path)
    return path
