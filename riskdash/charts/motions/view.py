"""Motions: the focus scenario's records, their spectra, and the site hazard beside the response-spectrum models'."""

from collections.abc import Iterator

import numpy as np

from riskdash.analysis.hazard.site_hazard import site_hazard
from riskdash.analysis.hazard.surface_hazard import first_look_pays, surface_hazard
from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S, against_target, record_measures, record_spectra
from riskdash.charts.core.common import SPREAD, focus_text, spread_series
from riskdash.charts.core.model import GREY, INK, Chart, Field, Item, Page, Series, Table, ViewSettings, colour, thinned
from riskdash.charts.motions.site_hazard import site_hazard_charts
from riskdash.charts.motions.soil_hazard import surface_hazard_items
from riskdash.display.units import GROUND_VELOCITY_M_S, SI
from riskdash.motions.excitation import Excitation
from riskdash.motions.measures import MEASURES, response_spectra
from riskdash.motions.saved_records import StoredRecord
from riskdash.motions.spectra.target import BY_REGION
from riskdash.study import Study
from riskdash.support.arrays import Array, quantiles
from riskdash.support.cache import stage

_BRUNE = "A(f) ∝ f² / (1 + (f/f<sub>0</sub>)²) · e<sup>−πκ<sub>0</sub>f</sup>"
_HIGHEST_SHOWN_HZ = 50
_SMOOTHING_SHARE = 0.1
_MIN_SMOOTHING_HZ = 0.05
_SHOWN_ENERGY = 0.998
_QUANTITIES = {"pgv": GROUND_VELOCITY_M_S}


@stage
def _amplitudes(excitation: Excitation, frequency: Array) -> Array:
    records = excitation.records()
    columns = np.clip(np.rint(frequency / records.frequencies_hz[1]).astype(int), 1, len(records.frequencies_hz) - 2)
    return np.abs(records.spectra()[:, columns])


@stage
def _smoothed_amplitudes(excitation: Excitation, frequency: Array) -> Array:
    """The root mean square near each frequency. Recorded spectra are ragged, and wave groups leave gaps."""
    records = excitation.records()
    reach = np.maximum(_SMOOTHING_SHARE * frequency, max(_MIN_SMOOTHING_HZ, records.frequencies_hz[1]))
    near = np.abs(records.frequencies_hz[:, None] - frequency) <= reach
    return np.sqrt(np.abs(records.spectra()) ** 2 @ (near / near.sum(axis=0)).astype(np.float32))


@stage
def _own_spectrum(record: StoredRecord) -> Array:
    return response_spectra(record.acceleration_m_s2[None], record.dt_s, PERIODS_S)[0]


def _fourier_charts(run: Run) -> list[Item]:
    records = run.focus.records()
    highest_hz = run.shaking.motion.highest_frequency_hz or min(0.5 / records.dt_s, _HIGHEST_SHOWN_HZ)
    frequency = np.geomspace(0.1, 0.98 * highest_hz, 90)
    median = run.shaking.motion.median_spectrum(run.focus.scenario, frequency)
    has_model = median is not None
    measure = _amplitudes if has_model else _smoothed_amplitudes
    amplitudes = measure(run.focus.excitation, frequency)
    series = [
        Series("Three records", frequency, row, GREY, "faint", legend=i == 0) for i, row in enumerate(amplitudes[:3])
    ]
    series += spread_series("Records", frequency, amplitudes, records.weights)
    if median is not None:
        series.append(Series("Model median", frequency, median[0], INK, "dashed"))
    ln = np.log(np.maximum(amplitudes, 1e-30))
    ln = (ln - records.weights @ ln) * np.sqrt(records.weights)[:, None]
    ln /= np.maximum(np.linalg.norm(ln, axis=0), 1e-30)
    low, high = frequency[[0, -1]]
    return [
        Chart(
            "fourier",
            f"Fourier spectra, {focus_text(run)}",
            "Frequency (Hz)",
            "Fourier amplitude (m/s)",
            "Stress drop raises the spectrum above the corner frequency. Kappa0 lowers its high frequencies."
            if has_model
            else "How the shaking is spread over frequency, smoothed over ±10% and at least ±0.05 Hz.",
            series,
            True,
            True,
            y_quantity=GROUND_VELOCITY_M_S,
            equation=_BRUNE if has_model else "",
        ),
        Chart(
            "correlation",
            "Inter-frequency correlation",
            "Frequency (Hz)",
            "Frequency (Hz)",
            f"Measured on the {'records' if has_model else 'smoothed spectra'}. A wide ridge means that a record "
            "is strong over a whole band at once.",
            x_log=True,
            y_log=True,
            field=Field("Correlation", ln.T @ ln, (low, low, high, high), (-1, 1), diverging=True),
        ),
    ]


def _records_chart(run: Run, arias: Array) -> Chart:
    """A weak, a typical and a strong record, one above the other, up to where they have died down."""
    records = run.focus.records()
    rows = [int(np.argmin(np.abs(arias - value))) for value in quantiles(arias, records.weights, SPREAD)]
    chosen = records.acceleration_m_s2[rows]
    energy = np.cumsum(chosen**2, axis=1, dtype=float)
    end = int(np.argmax(energy >= _SHOWN_ENERGY * energy[:, -1:], axis=1).max()) + 2
    peaks = np.abs(chosen).max(axis=1)
    offsets = np.cumsum(np.concatenate([[0], peaks[:-1] + peaks[1:]]))
    series = []
    for number, (name, record, offset) in enumerate(zip(("Weak", "Typical", "Strong"), chosen, offsets, strict=True)):
        label = f"{name}: PGA {SI.text(peaks[number], 'm/s²')}"
        times_s, values = thinned(records.times_s[:end], record[:end])
        series.append(Series(label, times_s, values + offset, colour(number), "faint"))
    return Chart(
        "records",
        f"Three of {len(records):,} records",
        "Time (s)",
        "Acceleration, offset (m/s²)",
        "At 16, 50 and 84% of the records' Arias intensity, to one scale.",
        series[::-1],
    )


def own_spectra(study: Study) -> list[Series]:
    """The first few of the user's records."""
    series = []
    for i, record in enumerate(study.motion.records[:6]):
        series.append(Series(record.name[:30], PERIODS_S, _own_spectrum(record), colour(i + 2), "faint"))
    return series


def _spectra_chart(series: list[Series], reading: str) -> Chart:
    axes = "Period (s)", "Sa at 5% damping (m/s²)"
    return Chart("spectra", "Response spectra", *axes, reading, series, x_log=True, y_log=True)


def _spectrum_charts(run: Run) -> list[Item]:
    series = spread_series("Records", PERIODS_S, record_spectra(run.focus.excitation), run.focus.records().weights)
    series += own_spectra(run.study)
    if not run.shaking.by_scenario:
        return [_spectra_chart(series, "The peak response of an oscillator of each period.")]
    check = against_target(run)
    periods_s = check.periods_s
    models = run.shaking.target.title
    band = f"{models}: ± one standard deviation"
    series += [
        Series(f"{models}: median", periods_s, np.exp(check.target_median), colour(1)),
        Series(band, periods_s, np.exp(check.target_median + check.target_sigma), colour(1), "dashed"),
        Series(band, periods_s, np.exp(check.target_median - check.target_sigma), colour(1), "dashed", legend=False),
    ]
    bias = [
        Series("Bias of the median", periods_s, check.bias),
        Series("Standard deviation: records", periods_s, check.sigma, colour(2)),
        Series(f"Standard deviation: {models}", periods_s, check.target_sigma, colour(1), "dashed"),
        Series("No bias", periods_s, np.zeros(len(periods_s)), GREY, "faint", legend=False),
    ]
    return [
        _spectra_chart(series, "The records beside the study's response-spectrum models, for the same earthquake."),
        Chart(
            "bias",
            f"Against {models.lower() if models == BY_REGION else models}",
            "Period (s)",
            "ln Sa (–)",
            "A bias of +0.2 means records 22% above the models' median.",
            bias,
            x_log=True,
        ),
    ]


def motions(run: Run, settings: ViewSettings) -> Iterator[Page]:
    records = run.focus.records()
    measures = record_measures(run.focus.excitation)
    rows = []
    for key, (label, unit) in MEASURES.items():
        quantity = _QUANTITIES.get(key) or unit
        values = quantiles(measures[key], records.weights, SPREAD)
        rows.append(
            [settings.units.label(label, quantity), *(settings.units.number(value, quantity) for value in values)]
        )
    table = Table(
        "measures",
        "Intensity measures",
        ["Measure", "16%", "Median", "84%"],
        rows,
        "The risk is computed from the records themselves, and uses none of these.",
    )
    spectrum, correlation = _fourier_charts(run)
    warnings = shaking_warnings(run.shaking)
    if run.shaking.by_scenario:
        warnings += [text for text in run.shaking.target.warnings(run.focus.scenario) if text not in warnings]
    of_focus = [spectrum, _records_chart(run, measures["arias"]), *_spectrum_charts(run), correlation, table]
    if not run.shaking.source_scenarios.annual_rate.any():
        yield Page(of_focus, warnings)
        return
    # The site hazard takes many more records, so the rest is shown first.
    yield Page(of_focus, warnings, partial=True, progress="Finding the site hazard")
    items = [*of_focus, *site_hazard_charts(run, site_hazard(run))]
    if run.structure.has_soil:
        progress = "Finding the hazard at the surface"
        yield Page(items, warnings, partial=True, progress=progress)
        if first_look_pays(run):
            first_look = surface_hazard_items(surface_hazard(run, first_look=True))
            yield Page([*items, *first_look], warnings, partial=True, progress=progress)
        items = [*items, *surface_hazard_items(surface_hazard(run))]
    yield Page(items, warnings)
