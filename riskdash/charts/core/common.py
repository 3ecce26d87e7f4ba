"""Pieces that several views share: curves, densities, and each source's share of the risk."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import GREY, INK, PALETTE, Chart, Note, Series, ViewSettings, colour
from riskdash.display import numbers
from riskdash.risk.hazard import Curve
from riskdash.solvers.samples import Samples
from riskdash.sources.condensing import OTHER_SOURCES
from riskdash.sources.scenarios import Scenarios
from riskdash.structures.demands import Demand
from riskdash.support.arrays import Array, Floats, centres, density, quantiles

RATE_AXIS = "Rate of exceedance (1/yr)"
LOWEST_RATE = 1e-7
SPREAD = (0.16, 0.5, 0.84)
NO_EARTHQUAKES = "No earthquake has a rate above zero. Add a fault with slip, an area or a scenario."
SUM_OVER_SCENARIOS = "λ(D &gt; z) = Σ<sub>i</sub> λ<sub>i</sub> P(D &gt; z | M<sub>i</sub>, R<sub>i</sub>)"


def rate_text(rate: float | None) -> str:
    return numbers.scientific(rate)


def focus_text(run: Run) -> str:
    return run.focus.scenario.label() if run.shaking.by_scenario else run.shaking.motion.population_name


def ask_demand(run: Run, settings: ViewSettings) -> tuple[Run, Demand]:
    """The demand that the viewer chooses, and a run that computes it."""
    chain = run.whole_chain
    possible = chain.demands  # an automatic method finds a solver for any
    if not run.expected_choice.is_automatic:
        possible = run.solver.with_demands(chain, [demand.name for demand in possible]).demands
    offered = {demand.label: demand for demand in possible}
    demand = settings.choice("demand", "Demand", offered, chain.demand(chain.words.lead).label)
    return run.including(demand.name), demand


def solver_notes(run: Run) -> list[Note]:
    """Which solver was used and why, where the study does not name it."""
    return [Note("solver", run.choice.sentence)] if run.expected_choice.is_automatic else []


def some_places(demand: Demand, most: int = 4) -> list[int]:
    count = len(demand.places)
    return [] if count == 1 else sorted(set(np.linspace(0, count - 1, min(most, count)).round().astype(int).tolist()))


def visible(curve: Curve) -> slice:
    """From a little before the curve leaves its plateau, down to the lowest rate of interest."""
    start = max(int(np.argmax(curve.annual_rate < 0.8 * curve.annual_rate[0])) - 10, 0)
    return slice(start, max(int(np.sum(curve.annual_rate >= min(LOWEST_RATE, 1e-3 * curve.annual_rate[0]))), start + 1))


def curve_series(
    curve: Curve, label: str, shade: str = PALETTE[0], kind: str = "line", band: bool = False
) -> list[Series]:
    part = visible(curve)
    series = [Series(label, curve.levels[part], curve.annual_rate[part], shade, kind)]
    if band and curve.lower is not None and curve.upper is not None:
        series.append(
            Series("95% sampling band", curve.levels[part], curve.upper[part], shade, "band", curve.lower[part])
        )
    return series


def pinned_series(settings: ViewSettings, demand: Demand) -> list[Series]:
    if settings.baseline is None:
        return []
    hazard = settings.baseline.including(demand.name).hazard
    known = any(d.name == demand.name for d in hazard.demands)
    return curve_series(hazard.curve(demand.name), "Pinned", GREY, "dashed") if known else []


def hazard_chart(
    key: str, title: str, demand: Demand, series: Sequence[Series], reading: str, equation: str = ""
) -> Chart:
    return Chart(
        key,
        title,
        demand.axis,
        RATE_AXIS,
        reading,
        series,
        x_log=True,
        y_log=True,
        equation=equation,
        empty=NO_EARTHQUAKES,
    )


def log_edges(values: Array, weights: Array, cells: int) -> Array:
    """Even cells in ln(value) that hold nearly all of the finite, positive samples."""
    good = np.isfinite(values) & (values > 0)
    low, high = np.log(quantiles(values[good], weights[good], [0.001, 0.999])) if good.any() else (0.0, 0.0)
    return np.linspace(low - 0.3, high + 0.3, cells + 1)


def peak_density(samples: Samples, name: str, place: int | None = None) -> tuple[Array, Array]:
    """Levels, and the density of ln(peak) at them."""
    values = samples.values(name, place)
    edges = log_edges(values, samples.weight, 120)
    if not values.any():
        return np.empty(0), np.empty(0)
    return np.exp(centres(edges)), density(np.log(np.clip(values, 1e-30, 1e30))[:, None], samples.weight, [edges])


def density_chart(key: str, title: str, demand: Demand, series: Sequence[Series], reading: str) -> Chart:
    return Chart(
        key,
        title,
        demand.axis,
        "Probability density of the log (–)",
        reading,
        series,
        x_log=True,
        empty="This demand is zero in every sample.",
    )


def focus_density(run: Run, demand: Demand, places: Sequence[int] = ()) -> Chart:
    samples = run.focus_samples
    series = [Series("Largest", *peak_density(samples, demand.name), INK, legend=bool(places))]
    series += [
        Series(demand.places[p], *peak_density(samples, demand.name, p), colour(i), "dashed")
        for i, p in enumerate(places)
    ]
    return density_chart(
        "peaks", f"Peak in {focus_text(run)}", demand, series, f"The density of the peak, given {focus_text(run)}."
    )


# With more sources than this, a legend would hide the chart.
MAX_SOURCES_IN_A_LEGEND = 8
_LEADERS_AMONG_MANY = 5
THE_REST = "All the rest"


def risk_shares(run: Run) -> dict[str, float]:
    """By the source's name, the largest first. It is empty if there is no risk to share out."""
    if not run.shaking.by_scenario or not run.hazard.total_rate or not (rates := run.contributions()).any():
        return {}
    table = run.shaking.scenarios
    shares: Counter[str] = Counter()
    for name, rate in zip(table.sources, np.bincount(table.source, rates, len(table.sources)), strict=True):
        shares[name] += rate / rates.sum()
    return dict(shares.most_common())


def share_text(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def leading_sources(table: Scenarios, rates: Floats) -> list[tuple[str, str, Array]]:
    """The name, the colour and the rows of each source. Of many, those with most of `rates`, and then the rest."""
    if len(table.sources) <= MAX_SOURCES_IN_A_LEGEND:
        return [(name, colour(index), table.source == index) for index, name in enumerate(table.sources)]
    ranked = np.argsort(-np.bincount(table.source, rates, len(table.sources)), kind="stable").tolist()
    leaders = [index for index in ranked if table.sources[index] != OTHER_SOURCES][:_LEADERS_AMONG_MANY]
    groups = [(table.sources[index], colour(place), table.source == index) for place, index in enumerate(leaders)]
    return [*groups, (THE_REST, GREY, ~np.isin(table.source, leaders))]


def spread_series(label: str, x: Array, values: Array, weights: Array, shade: str = colour(0)) -> list[Series]:
    low, median, high = quantiles(values, weights, SPREAD)
    return [
        Series(f"{label}: median", x, median, shade),
        Series(f"{label}: 16 to 84%", x, high, shade, "band", low, legend=False),
    ]
