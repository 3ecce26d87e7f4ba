"""What only soil has: profiles over depth, and the surface's spectra over the rock's, by period and by strength."""

import numpy as np

from riskdash.analysis.hazard.site_response import (
    Amplification,
    amplification_by_strength,
    column_of,
    column_peaks,
    surface_spectra,
)
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S, record_measures, record_spectra
from riskdash.charts.core.common import SPREAD, spread_series
from riskdash.charts.core.model import GREY, INK, Chart, Item, Series, ViewSettings, colour
from riskdash.display.units import DISPLACEMENT_M, Units
from riskdash.support.arrays import quantiles

# Every other strength is enough to show how the spectra change.
_DRAWN = slice(1, None, 2)


def surface_charts(run: Run) -> list[Item]:
    surface = surface_spectra(run.focus.excitation, column_of(run))
    rock, weights = record_spectra(run.focus.excitation)[: len(surface)], run.focus.records().weights[: len(surface)]
    spectra = spread_series("Surface", PERIODS_S, surface, weights) + spread_series(
        "Rock", PERIODS_S, rock, weights, colour(1)
    )
    ratio = spread_series("Surface over rock", PERIODS_S, surface / np.maximum(rock, 1e-30), weights)
    ratio.append(Series("No change", PERIODS_S, np.ones(len(PERIODS_S)), GREY, "dashed", legend=False))
    return [
        Chart(
            "surface-spectra",
            "Surface spectra",
            "Period (s)",
            "Sa at 5% damping (m/s²)",
            f"Medians of {len(surface)} records, integrated directly. The bands run from 16% to 84%.",
            spectra,
            x_log=True,
            y_log=True,
            size="third",
        ),
        Chart(
            "amplification",
            "Amplification",
            "Period (s)",
            "Surface Sa over rock Sa",
            "The hump is at the column's period, which yielding lengthens. The band runs from 16% to 84%.",
            ratio,
            x_log=True,
            size="third",
        ),
    ]


def ask_period(run: Run, settings: ViewSettings) -> int:
    """The place in PERIODS_S of the period that the viewer chooses. It opens nearest to the column's own."""
    names = [f"{period_s:g} s" for period_s in PERIODS_S]
    nearest = int(np.argmin(np.abs(np.log(PERIODS_S / column_of(run).periods_s[0]))))
    places = {name: index for index, name in enumerate(names)}
    return settings.choice("soil_period", "Amplification at", places, names[nearest])


def strength_charts(run: Run, period: int, units: Units) -> list[Item]:
    """How amplification changes with the strength of the shaking: at one of PERIODS_S, and over them all."""
    found = amplification_by_strength(run.focus.excitation, column_of(run))
    return [_against_strength(run, found, period), _spectra_by_strength(found, units)]


def _spectra_by_strength(found: Amplification, units: Units) -> Chart:
    medians = quantiles(found.ratios, found.weights, 0.5)
    series = []
    for number, (pga_m_s2, median) in enumerate(zip(found.rock_pga_m_s2[_DRAWN], medians[_DRAWN], strict=True)):
        series.append(Series(f"Rock PGA {units.text(pga_m_s2, 'm/s²')}", PERIODS_S, median, colour(number)))
    series.append(Series("No change", PERIODS_S[[0, -1]], [1, 1], GREY, "dashed", legend=False))
    return Chart(
        "amplification-spectra",
        "Amplification from weak to strong shaking",
        "Period (s)",
        "Surface Sa over rock Sa",
        "Medians of the same scaled records. Soil that yields amplifies less, and at longer periods.",
        series,
        x_log=True,
    )


def _against_strength(run: Run, found: Amplification, period: int) -> Chart:
    """The shortest period, which stands for PGA, is drawn for comparison."""
    pgas_m_s2 = found.rock_pga_m_s2
    series = spread_series(f"{PERIODS_S[period]:g} s", pgas_m_s2, found.ratios[:, :, period], found.weights)
    if period > 0:
        median = quantiles(found.ratios[:, :, 0], found.weights, 0.5)
        series.append(Series(f"{PERIODS_S[0]:g} s: median", pgas_m_s2, median, colour(1)))
    series.append(Series("No change", pgas_m_s2[[0, -1]], [1, 1], GREY, "dashed", legend=False))
    own_pga_m_s2 = quantiles(record_measures(run.focus.excitation)["pga"], run.focus.records().weights, 0.5)
    highest = max(np.max(line.y) for line in series)
    series.append(Series("Unscaled median PGA", [own_pga_m_s2] * 2, [0, highest], INK, "guide"))
    return Chart(
        "amplification-by-strength",
        "Amplification against strength",
        "Rock PGA (m/s²)",
        "Surface Sa over rock Sa",
        f"The same records, {found.different_records} in all, are scaled to each rock PGA. "
        "The band runs from 16% to 84%.",
        series,
        x_log=True,
    )


def depth_profiles(run: Run) -> list[Item]:
    """A column alone has its peaks from the study's solver. Under a frame that gives only the frame's."""
    names = ("acceleration", "displacement", "strain")
    column = column_of(run)
    levels = column.levels_m
    if run.structure.has_storeys:
        samples = column_peaks(run.focus.excitation, column)
        basis = f"in {len(samples.weight)} records, integrated directly"
    else:
        samples = run.including(*names).samples(run.focus.scenario)
        basis = "whenever it comes"
    charts: list[Item] = []
    for name in names:
        demand = samples.demand(name)
        at = (levels[1:] + levels[:-1]) / 2 if name == "strain" else levels[1:]
        low, median, high = quantiles(
            np.column_stack([samples.values(name, i) for i in range(len(at))]), samples.weight, SPREAD
        )
        series = [
            Series("16% to 84%", np.r_[low, high[::-1]], np.r_[at, at[::-1]], colour(0), "area"),
            Series("Median", median, at, INK),
        ]
        reading = f"The soil's peak at each depth, {basis}."
        if name == "displacement":
            reading += " It is measured from the rock."
        charts.append(
            Chart(
                f"profile-{name}",
                f"Peak {name} in the soil" if run.structure.has_storeys else f"Peak {name}",
                f"Peak {name} ({demand.unit})",
                "Elevation (m)",
                reading,
                series,
                x_quantity=DISPLACEMENT_M if name == "displacement" else None,
                size="third",
            )
        )
    return charts
