"""Sources: where the earthquakes are, how large, how often, and on which branches."""

from collections.abc import Iterator, Mapping

import numpy as np

from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.charts.core.common import NO_EARTHQUAKES, THE_REST, leading_sources, risk_shares, share_text
from riskdash.charts.core.maps import map_chart
from riskdash.charts.core.model import INK, Chart, Item, Note, Page, Series, Table, ViewSettings
from riskdash.charts.core.scenario_table import scenario_cells, tree_table
from riskdash.sources.condensing import OTHER_SOURCES
from riskdash.sources.installed.catalogue import title_of
from riskdash.sources.installed.store import installation
from riskdash.support.arrays import Floats

_MAX_LEADERS_LISTED = 7


def _magnitude_series(name: str, shade: str, magnitudes: Floats, annual_rates: Floats) -> Series:
    """The rate of each magnitude or larger, to a tenth of a unit."""
    rounded, index = np.unique(magnitudes.round(1), return_inverse=True)
    at_least = np.cumsum(np.bincount(index, annual_rates)[::-1])[::-1]
    return Series(name, rounded, at_least, shade, "line" if len(rounded) > 1 else "points")


def _magnitude_chart(shaking: SiteShaking, rates: Floats) -> Chart:
    """Of many sources, those with most of `rates` are shown apart."""
    table = shaking.scenarios
    series = [
        _magnitude_series(name, shade, table.magnitude[rows], table.annual_rate[rows])
        for name, shade, rows in leading_sources(table, rates)
    ]
    if len(table.sources) != 1:
        series.append(_magnitude_series("All sources", INK, table.magnitude, table.annual_rate))
    return Chart(
        "magnitudes",
        "Magnitude distributions",
        "Magnitude (Mw)",
        "Rate of exceedance (1/yr)",
        "The mean over the logic tree. A fault's slip rate sets its rate of moment.",
        series,
        y_log=True,
        equation="λ = μ A S / E[M<sub>0</sub>]",
        empty=NO_EARTHQUAKES,
    )


def _leaders_table(shares: Mapping[str, float]) -> Table:
    leaders = [name for name in shares if name != OTHER_SOURCES][:_MAX_LEADERS_LISTED]
    rows = [[name, share_text(shares[name])] for name in leaders]
    if len(shares) > len(leaders):
        rows.append([THE_REST, share_text(1 - sum(shares[name] for name in leaders))])
    note = "The risk is that of the first damage state that happens." if rows else NO_EARTHQUAKES
    return Table("leaders", "Leading sources", ["Source", "Share of the risk"], rows, note)


def _model_note(name: str) -> Note:
    return Note("source-model", f"{title_of(name)}. {installation(name).load().description()}".strip())


def sources(run: Run, settings: ViewSettings) -> Iterator[Page]:
    """The Sources tab."""
    if not run.shaking.by_scenario:
        note = Note(
            "unused",
            f"The shaking is that of {run.shaking.motion.population_name}. "
            "The faults affect it only under a model that takes a magnitude and a distance.",
        )
        yield Page([map_chart(run.study), note], shaking_warnings(run.shaking))
        return
    rates = Chart(
        "rates",
        "Scenario rates",
        "Rrup (km)",
        "Magnitude (Mw)",
        "The yearly rate of each bin of magnitude and distance.",
        cells=scenario_cells(run, run.shaking.scenarios.annual_rate, "Rate (1/yr)"),
        empty=NO_EARTHQUAKES,
    )
    model = run.study.source_model.name
    # A model has too many sources to show alike, so the risk is solved to rank them.
    shares = risk_shares(run) if model else {}
    about_model: list[Item] = [_leaders_table(shares), _model_note(model)] if model else []
    magnitudes = _magnitude_chart(run.shaking, run.contributions() if shares else run.shaking.scenarios.annual_rate)
    items: list[Item] = [map_chart(run.study, shares), *about_model, rates, magnitudes, tree_table(run, settings.units)]
    yield Page(items, shaking_warnings(run.shaking))
