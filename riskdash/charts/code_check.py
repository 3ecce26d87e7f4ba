"""Code check: the design spectrum, the drifts against their limits, and the reliability."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from riskdash.analysis.code_check import CodeCheck, LevelCheck, code_check
from riskdash.analysis.hazard.site_response import surface_spectra
from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S, record_spectra
from riskdash.charts.core.common import focus_text, solver_notes, spread_series
from riskdash.charts.core.model import INK, Chart, Item, Note, Page, Series, Table, ViewSettings, colour
from riskdash.display.numbers import exact, figures, percent
from riskdash.display.units import SI
from riskdash.display.words import in_words
from riskdash.risk.design_spectra import DESIGN_STANDARDS
from riskdash.risk.design_spectra.gb_50011 import Gb50011
from riskdash.risk.modal import LEVELS, DesignLevel, design_level
from riskdash.support.arrays import centres
from riskdash.support.errors import InputError

_MIN_RELIABILITY_SPAN = 0.01
_DESIGN_PERIODS_S = np.linspace(0, 4, 201)
_SHOWN = _DESIGN_PERIODS_S[-1] >= PERIODS_S
# Drifts between these read well as fractions.
_SMALLEST_FRACTION = 1e-7
_LARGEST_FRACTION = 0.1


def _drift_text(drift: float, standard: str) -> str:
    """GB 50011 writes drifts as fractions, so under it they are given both ways."""
    if standard == Gb50011.name and _SMALLEST_FRACTION < drift < _LARGEST_FRACTION:
        return f"{percent(drift)} (1/{1 / drift:.0f})"
    return percent(drift)


def _outcome(level: LevelCheck) -> str:
    if not level.design.is_limit_a_rule:
        return "No limit in the standard"
    return "Within the limit" if level.passes else "Over the limit"


def _rules(checked: CodeCheck) -> str:
    rare = checked.levels["rare"].design
    sentences = rare.standard.rules()
    if rare.table is not None:
        sentences.insert(0, "The spectrum is your own table.")
    if rare.amplification != 1:
        sentences.append(f"The drift at the upper level is the elastic drift times {exact(rare.amplification)}.")
    if not rare.is_limit_a_rule:
        sentences.append("The limit at the upper level is for comparison only.")
    if checked.stability_ratio is not None:
        sentences.append(f"The largest stability ratio θ is {figures(checked.stability_ratio)}.")
    return " ".join([*sentences, "This is a study aid, not a certified design check."])


def verdict_table(checked: CodeCheck) -> Table:
    """Each level's largest drift beside its limit, and the share of the records that pass that limit."""
    rows = []
    stored_rows = []
    for level in checked.levels.values():
        design = level.design
        drift = float(level.drifts.max())
        drifts = [_drift_text(value, checked.standard) for value in (drift, design.limit)]
        pga = SI.number(design.pga_m_s2, "m/s²")
        rows.append([design.title, pga, *drifts, _outcome(level), percent(level.failure_probability)])
        stored = [design.pga_m_s2, drift, design.limit, _outcome(level), level.failure_probability]
        stored_rows.append([design.title, *stored])
    title = f"{DESIGN_STANDARDS[checked.standard].title}: drift against its limit"
    columns = ["Level", "PGA (g)", "Drift by the spectrum", "Limit", "Result", "Records past the limit"]
    stored_columns = ["Level", "PGA (m/s²)", "Drift by the spectrum (ratio)", "Limit (ratio)", *columns[-2:]]
    in_stored_units = Table("verdict", title, stored_columns, stored_rows)
    return Table("verdict", title, columns, rows, _rules(checked), wide=True, stored=in_stored_units)


def _reliability_limits(series: list[Series]) -> tuple[float, float]:
    """A flat line at 100% would otherwise get an axis that runs well past it."""
    span = max(1 - min(float(np.min(one.y)) for one in series), _MIN_RELIABILITY_SPAN)
    return 1 - 1.05 * span, 1 + 0.05 * span


def _spectrum_chart(run: Run, checked: CodeCheck, name: str) -> Chart:
    design = checked.levels[name].design
    series = [Series("Design spectrum", _DESIGN_PERIODS_S, design.spectrum(_DESIGN_PERIODS_S, 0.05), INK)]
    if run.focus.exists:
        records = run.focus.records()
        scale = design.pga_m_s2 / np.maximum(np.abs(records.acceleration_m_s2).max(axis=1, keepdims=True), 1e-30)
        series += spread_series(
            f"Records, {focus_text(run)}",
            PERIODS_S[_SHOWN],
            (record_spectra(run.focus.excitation) * scale)[:, _SHOWN],
            records.weights,
        )
    series.append(
        Series("First period", checked.periods_s[:1], design.spectrum(checked.periods_s[:1], 0.05), colour(1), "points")
    )
    return Chart(
        "design-spectrum",
        f"Spectra: {design.title.lower()}",
        "Period (s)",
        "Sa at 5% damping (m/s²)",
        "The records are scaled to the code's PGA. Where they lie above the line, they exceed the design spectrum.",
        series,
    )


def _soil_page(run: Run, designs: dict[str, DesignLevel]) -> Page:
    """A soil column has no storeys to check, but its surface can be set beside the code's site class."""
    study = run.study
    series = [
        Series(design.title, _DESIGN_PERIODS_S, design.spectrum(_DESIGN_PERIODS_S, 0.05), INK, kind)
        for design, kind in zip(designs.values(), ("dashed", "line"), strict=True)
    ]
    items: list[Item] = []
    if run.focus.exists:
        surface = surface_spectra(run.focus.excitation, run.whole_chain)[:, _SHOWN]
        weights = run.focus.records().weights[: len(surface)]
        series += spread_series(f"Surface, {focus_text(run)}", PERIODS_S[_SHOWN], surface, weights)
        shares = [
            np.average(surface > design.spectrum(PERIODS_S[_SHOWN], 0.05), axis=0, weights=weights)
            for design in designs.values()
        ]
        items.append(
            Chart(
                "above-design",
                "Surface motions above the design spectrum",
                "Period (s)",
                "Share of the records (ratio)",
                f"Of {len(surface)} records, integrated directly. A study aid, not a design check.",
                [
                    Series(designs[name].title, PERIODS_S[_SHOWN], share, colour(i))
                    for i, (name, share) in enumerate(zip(designs, shares, strict=True))
                ],
            )
        )
    spectra = Chart(
        "design-spectrum",
        f"{DESIGN_STANDARDS[study.code.standard].title} and the column's surface",
        "Period (s)",
        "Sa at 5% damping (m/s²)",
        "The design spectra do not depend on the column's layers. The surface motions are not scaled.",
        series,
    )
    note = Note("soil", "A soil column has no storeys to check, so its surface is set beside the code's spectra.")
    warnings = designs["rare"].standard.spectrum_warnings() if study.code.has_standard_spectrum else []
    return Page([note, spectra, *items], shaking_warnings(run.shaking) + warnings)


def _drift_chart(checked: CodeCheck) -> Chart:
    series = []
    for index, level in enumerate(checked.levels.values()):
        storeys = np.arange(len(level.drifts))
        over_limit = level.drifts / level.design.limit
        series.append(Series(level.design.title, over_limit, storeys, colour(index)))
        series.append(Series(level.design.title, over_limit, storeys, colour(index), "points", legend=False))
    series.append(Series("Limit", [1, 1], [-0.5, len(storeys) - 0.5], INK, "dashed"))
    return Chart(
        "code-drifts",
        "Storey drifts by the spectrum",
        "Drift over its limit (–)",
        "Storey",
        "A storey left of the dashed line is within its limit.",
        series,
        y_names=[str(storey + 1) for storey in storeys],
        equation="d = √(Σ ρ<sub>ij</sub> d<sub>i</sub> d<sub>j</sub>)",
    )


def _record_charts(run: Run, checked: CodeCheck) -> list[Item]:
    in_time = []
    peaks = []
    for index, level in enumerate(checked.levels.values()):
        found = level.reliability
        if found is None:
            return []
        title = level.design.title
        limit = level.design.limit
        in_time.append(Series(title, found.times_s, found.in_time, colour(index)))
        smooth = gaussian_filter1d(found.density[:-1], len(found.density) / 100, mode="constant")
        peaks.append(Series(title, centres(found.edges)[:-1] / limit, smooth * limit, colour(index)))
    peaks.append(Series("Limit", [1, 1], [0, max(series.y.max() for series in peaks)], INK, "dashed"))
    return [
        Chart(
            "extremes",
            "The largest drift, by the records",
            "Drift over its limit (–)",
            "Probability density (–)",
            "The area right of the dashed line is the probability of passing the limit.",
            peaks,
        ),
        Chart(
            "reliability",
            "Reliability in time",
            "Time (s)",
            "Reliability (ratio)",
            "The probability that no storey has passed the limit up to that time.",
            in_time,
            y_limits=_reliability_limits(in_time),
            equation=run.solver.reliability_equation,
        ),
        *solver_notes(run),
    ]


def code_check_page(run: Run, settings: ViewSettings) -> Iterator[Page]:
    """The Code check tab."""
    try:
        designs = {name: design_level(run.study.code, run.study.site, name) for name in LEVELS}
    except InputError as error:
        # Not a failure, which would leave another standard's results on the page.
        yield Page([Note("no-spectrum", in_words(error.remark, run.study, settings.units) + ".")])
        return
    if not run.structure.has_storeys:
        yield _soil_page(run, designs)
        return
    checked = code_check(run)
    titles = {f"{name} earthquake": design.title for name, design in designs.items()}  # as share links name them
    levels = {design.title: name for name, design in designs.items()}
    name = settings.choice("earthquake", "Spectrum of", levels, titles.get(settings.answers.get("earthquake", "")))
    items: list[Item] = [verdict_table(checked), _spectrum_chart(run, checked, name), _drift_chart(checked)]
    yield Page([*items, *_record_charts(run, checked)], checked.warnings)
