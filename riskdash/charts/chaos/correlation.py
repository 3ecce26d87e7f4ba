"""The motion's correlation over a window that moves along the record: exact, expanded, and their difference."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.correlation import (
    Correlations,
    Window,
    acceleration_correlations,
    displacement_correlations,
    rms_difference,
)
from riskdash.analysis.response.diagnostics import energy_times_s, mean_square_acceleration
from riskdash.charts.core.common import focus_text
from riskdash.charts.core.model import Chart, Field, Series, ViewSettings, colour
from riskdash.display.numbers import figures
from riskdash.display.units import Units
from riskdash.support.arrays import Floats

# The window can start between these shares of the population's energy.
_SLIDER_SHARES = (0.005, 0.99)
_SLIDER_STEP_S = 0.1
# The envelope has about this many points, and is averaged over the time between a few of them.
_ENVELOPE_POINTS = 300
_SMOOTHED_POINTS = 5
_ROOM_AFTER_WINDOW = 1.1
_DIFFERENCE_LIMITS = (-0.5, 0.5)


def correlation_chart(
    key: str, title: str, axis: str, values: Floats, span: tuple[float, float], reading: str
) -> Chart:
    """A square field. Those with the same axis zoom together."""
    start, end = span
    field = Field("Correlation", values, (start, start, end, end), (-1, 1), diverging=True)
    return Chart(key, title, axis, axis, reading, field=field, size="third", is_square=True, link=axis)


def _envelope(run: Run, end_s: float) -> tuple[Floats, Floats]:
    """Times, and the records' root mean square acceleration at them."""
    times_s = run.focus.records().times_s
    count = max(int(np.searchsorted(times_s, end_s)), 1)
    stride = math.ceil(count / _ENVELOPE_POINTS)
    mean_square = mean_square_acceleration(run.focus.excitation).astype(float)
    smoothed = uniform_filter1d(mean_square, _SMOOTHED_POINTS * stride)
    return times_s[:count:stride], np.sqrt(np.maximum(smoothed[:count:stride], 0))


def _strip(run: Run, times_s: Floats, envelope: Floats, window: Window, units: Units) -> Chart:
    top = np.full(2, envelope.max())
    series = [
        Series("Envelope", times_s, envelope, colour(0), "band", 0, legend=False),
        Series("Envelope", times_s, envelope, colour(0), legend=False),
        Series("Window", np.repeat(window.span_s, 2), [0, *top, 0], colour(1), "region", legend=False),
    ]
    return Chart(
        "envelope",
        f"Envelope of the shaking: {focus_text(run)}",
        "Time (s)",
        "Root mean square acceleration (m/s²)",
        f"The records' root mean square acceleration, which peaks at {units.text(envelope.max(), 'm/s²')}. "
        "The box is the window that the fields cover.",
        series,
        has_y_axis=False,
        size="strip",
    )


def _fields(run: Run, found: Correlations, window: Window, process: str) -> list[Chart]:
    count = len(run.focus.records())
    records = f"{count:,} {'record' if count == 1 else 'records'}"
    modes = run.study.chaos.motion_dimension
    error = f"The difference is {figures(rms_difference(found.expanded, found.exact))} rms."
    if found.closed_form is None:
        title = "The records"
        source = f"The correlation of {process}, from the {records}. It has no closed form here."
    else:
        title = "Exact"
        source = f"The correlation of {process}, from the model's closed form."
        error += f" With all modes, {records} would leave {figures(rms_difference(found.of_records, found.exact))}."

    def chart(key: str, heading: str, values: Floats, reading: str) -> Chart:
        return correlation_chart(key, heading, "Time (s)", values, window.span_s, reading)

    difference = chart("difference", "Difference", found.expanded - found.exact, f"Expanded minus exact. {error}")
    assert difference.field is not None
    return [
        chart("exact", title, found.exact, source),
        chart(
            "synthesised",
            f"{modes} {'mode' if modes == 1 else 'modes'}",
            found.expanded,
            f"The Karhunen-Loève expansion of {records}. Too few modes add correlation that is not there.",
        ),
        replace(difference, field=replace(difference.field, label="Difference", limits=_DIFFERENCE_LIMITS)),
    ]


def motion_fields(run: Run, settings: ViewSettings) -> list[Chart]:
    """The three fields, and under them the envelope with their window on it."""
    records = run.focus.records()
    of_displacement = settings.choice("field", "Correlation of", {"Acceleration": False, "Displacement": True})
    earliest_s, latest_s = (
        round(Window.at(time_s, records, of_displacement).span_s[0], 1) + 0.0  # never minus zero
        for time_s in energy_times_s(run.focus.excitation, _SLIDER_SHARES)
    )
    length_s = Window.at(0, records, of_displacement).length_s
    times_s, envelope = _envelope(run, _ROOM_AFTER_WINDOW * (latest_s + length_s))
    round_the_peak_s = round(times_s[np.argmax(envelope)] - length_s / 2, 1)
    start_s = settings.slider("window", "Window from (s)", (earliest_s, latest_s), _SLIDER_STEP_S, round_the_peak_s)

    window = Window.at(start_s, records, of_displacement)
    if of_displacement:
        found = displacement_correlations(run, window)
        process = "the ground's displacement"
    else:
        found = acceleration_correlations(run, window)
        is_mixture = run.study.chaos.process == "mixture"
        process = "the waveform (acceleration over each record's amplitude)" if is_mixture else "the acceleration"
    return [*_fields(run, found, window, process), _strip(run, times_s, envelope, window, settings.units)]
