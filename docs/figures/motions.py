"""Figures of simulated records, their calibration and their expansion."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from docs.figures.style import BLACK, BLUE, COLOURS, ORANGE, WIDTH_INCHES, panels
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.correlation import Window, acceleration_correlations
from riskdash.analysis.response.diagnostics import against_target, energy_times_s
from riskdash.chaos.process import LeadingModes
from riskdash.motions.measures import integrated
from riskdash.support.arrays import GRAVITY

EARTHQUAKE = {"magnitude": 7, "rrup_km": 20, "annual_rate": 1}
ROCK_VS30_M_S = 760
SOFT_SOIL_VS30_M_S = 200
_RECORDS = 1000
_MAX_MODES = 300


def _run(model: str = "calibrated", vs30_m_s: float = ROCK_VS30_M_S, **keys: Any) -> Run:
    motion = {"model": model, "count": _RECORDS}
    return Run(Study(site={"vs30_m_s": vs30_m_s}, scenarios=[EARTHQUAKE], motion=motion, **keys))


def spectrum_and_records() -> Figure:
    """The median Fourier spectrum of one scenario, with a weak, a typical and a strong record of it."""
    run = _run()
    records = run.focus.records()
    by_pga = np.argsort(np.abs(records.acceleration_m_s2).max(axis=1))
    shown = {f"{rank}th percentile of PGA": by_pga[len(records) * rank // 100] for rank in (90, 50, 10)}

    figure = Figure(figsize=(WIDTH_INCHES, 3.6))
    plots = figure.subplot_mosaic([["spectrum", label] for label in shown], width_ratios=(2, 3))
    frequency_hz = records.frequencies_hz[1:]
    amplitudes_m_s = np.abs(records.spectra()[:, 1:])
    limit_g = 1.1 * np.abs(records.acceleration_m_s2[list(shown.values())]).max() / GRAVITY
    (end_s,) = energy_times_s(run.focus.excitation, (0.995,))
    for (label, row), colour in zip(shown.items(), COLOURS, strict=False):
        plots["spectrum"].loglog(frequency_hz, amplitudes_m_s[row], color=colour, linewidth=0.8)
        plots[label].plot(records.times_s, records.acceleration_m_s2[row] / GRAVITY, color=colour, linewidth=0.5)
        plots[label].set(xlim=(0, end_s), ylim=(-limit_g, limit_g), ylabel="Acc. (g)")
        plots[label].text(1, 1, label, transform=plots[label].transAxes, ha="right", va="top")
    plots[label].set_xlabel("Time (s)")

    (median_m_s,) = run.shaking.motion.median_spectrum(run.shaking.scenarios, frequency_hz)
    plots["spectrum"].loglog(frequency_hz, median_m_s, color=BLACK, linewidth=2, label="Median")
    plots["spectrum"].set(xlabel="Frequency (Hz)", ylabel="Fourier amplitude (m/s)", xlim=(0.1, 40), ylim=(2e-3, 5))
    plots["spectrum"].legend(loc="lower left")
    return figure


def calibration() -> Figure:
    """Response spectra on soft soil before and after calibration, beside their target."""
    figure, (medians, sigmas) = panels(2)
    for model, colour in (("bora2019", ORANGE), ("calibrated", BLUE)):
        check = against_target(_run(model, SOFT_SOIL_VS30_M_S))
        medians.semilogx(check.periods_s, np.exp(check.median) / GRAVITY, "o-", color=colour, markersize=3, label=model)
        sigmas.semilogx(check.periods_s, check.sigma, "o-", color=colour, markersize=3)
    medians.semilogx(
        check.periods_s, np.exp(check.target_median) / GRAVITY, "--", color=BLACK, label="NGA-West2 target"
    )
    sigmas.semilogx(check.periods_s, check.target_sigma, "--", color=BLACK)
    medians.set(xlabel="Period (s)", ylabel="Median Sa (g)", ylim=(0, None))
    sigmas.set(xlabel="Period (s)", ylabel="Standard deviation of ln Sa", ylim=(0, 1))
    medians.legend(loc="lower left")
    return figure


def correlation_field() -> Figure:
    """The correlation of the acceleration over one second of strong shaking: exact, sampled and expanded."""
    run = _run(chaos={"process": "gaussian"})
    (start_s,) = energy_times_s(run.focus.excitation, (0.4,))
    window = Window.at(start_s, run.focus.records())
    found = acceleration_correlations(run, window)
    fields = {
        "Exact": found.exact,
        f"From {_RECORDS:,} records": found.of_records,
        f"From their first {run.study.chaos.motion_dimension} modes": found.expanded,
    }
    figure, plots = panels(len(fields), height_inches=2.7, share_y=True)
    extent = (*window.span_s, *window.span_s)
    for axes, (title, field) in zip(plots, fields.items(), strict=True):
        image = axes.imshow(field, origin="lower", extent=extent, cmap="RdBu_r", vmin=-1, vmax=1)
        axes.set(title=title, xlabel="t (s)")
    plots[0].set_ylabel("t′ (s)")
    figure.colorbar(image, ax=plots, label="Correlation", shrink=0.85)
    return figure


def karhunen_loeve_modes() -> Figure:
    """Some modes of the ground acceleration, and how quickly the modes take up the variance."""
    run = _run()
    records = run.focus.records()
    every_instant = np.arange(records.npts)
    # Only the shares are wanted of the displacement, so one instant of its modes is enough.
    displacement = LeadingModes.of(integrated(records, 2), records.weights, every_instant[:1], _MAX_MODES)
    (end_s,) = energy_times_s(run.focus.excitation, (0.97,))
    shaking = every_instant[records.times_s <= end_s]
    acceleration = LeadingModes.of(records.acceleration_m_s2, records.weights, shaking, _MAX_MODES)

    figure, (shapes, shares) = panels(2)
    numbers = (1, 10, 50, 150)
    spacing = 1.6 * np.abs(acceleration.modes[0]).max()
    offsets = -spacing * np.arange(len(numbers))
    for number, offset in zip(numbers, offsets, strict=True):
        shapes.plot(records.times_s[shaking], acceleration.modes[number - 1] + offset, color=BLUE, linewidth=0.5)
    shapes.set_yticks(offsets, [f"Mode {number}" for number in numbers])
    shapes.set(xlabel="Time (s)", title="Modes of the acceleration, at one scale")

    for label, modes in (("Acceleration", acceleration), ("Displacement", displacement)):
        shares.plot(np.arange(len(modes.shares)) + 1, 100 * np.cumsum(modes.shares), label=label)
    shares.set(xlabel="Number of modes", ylabel="Share of the variance (%)", ylim=(0, 102), title="What the modes hold")
    shares.legend(loc="lower right")
    return figure
