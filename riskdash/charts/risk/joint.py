"""The joint density of two demands, with a damage state's region on it (Wang 2020 Fig. 16)."""

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.common import focus_text, log_edges, rate_text
from riskdash.charts.core.model import Chart, Field, Item, Series, Table, ViewSettings, colour
from riskdash.display import numbers
from riskdash.display.damage import condition_text
from riskdash.display.units import SI
from riskdash.risk.damage import parse
from riskdash.risk.inputs import Damage
from riskdash.risk.states import risk_of, state_probability
from riskdash.structures.demands import Demand
from riskdash.study import Study
from riskdash.support.arrays import Array, centres, density


def _round(level: float, demand: Demand) -> float:
    """To two figures, in the unit that it is read in."""
    return SI.stored(float(f"{SI.shown(level, demand.unit):.2g}"), demand.unit)


def _states(study: Study, first: Demand, second: Demand, middle: Array) -> list[Damage]:
    """The study's states that lie in this plane, and 'or' and 'and' at their thresholds if it has neither."""
    names = (first.name, second.name)
    states = [
        s for s in study.damage if all(c.demand in names and c.place is None for c in parse(s.when).comparisons())
    ]
    found = {c.demand: c.threshold for state in reversed(states) for c in parse(state.when).comparisons()}
    joined = [state for state in states if len({c.demand for c in parse(state.when).comparisons()}) == 2]
    limits = {demand.name: _round(level, demand) for demand, level in zip((first, second), middle, strict=True)} | found
    a, b = (f"{name} > {limits[name]}" for name in names)
    made = [Damage(name="Either", when=f"{a} or {b}"), Damage(name="Both", when=f"{a} and {b}")]
    return (joined or made) + [state for state in states if state not in joined]


def _region(state: Damage, label: str, names: tuple[str, str], edges: list[Array]) -> list[Series]:
    """The thresholds cut the plane into rectangles; the state holds in some of them. `edges` are in log10."""
    condition, cuts = parse(state.when), []
    for name, edge in zip(names, edges, strict=True):
        inner = [np.log10(max(c.threshold, 1e-300)) for c in condition.comparisons() if c.demand == name]
        cuts.append(np.unique(np.clip([edge[0], *inner, edge[-1]], edge[0], edge[-1])))
    grid = dict(zip(names, np.meshgrid(*(10 ** centres(cut) for cut in cuts), indexing="ij"), strict=True))
    series: list[Series] = []
    for i, j in np.argwhere(condition.margin(lambda name, _: grid[name]) > 0):
        x, y = cuts[0][[i, i + 1, i + 1, i]], cuts[1][[j, j, j + 1, j + 1]]
        series.append(Series(label, 10**x, 10**y, colour(1), "region", legend=not series))
    return series


def joint_density(run: Run, demand: Demand, settings: ViewSettings) -> list[Item]:
    samples = run.focus_samples
    others = {d.label: d for d in samples.demands if d.name != demand.name and samples.values(d.name).any()}
    other = settings.choice(
        "against",
        "Against",
        others,
        next((d.label for d in others.values() if d.unit == demand.unit and d.standard), None),
    )
    names = demand.name, other.name
    values = np.column_stack([samples.values(name) for name in names])
    edges = [log_edges(column, samples.weight, 70) / np.log(10) for column in values.T]
    points = np.log10(np.clip(values, 1e-30, 1e30))
    surface = density(points, samples.weight, edges).T
    states = _states(
        run.study, demand, other, np.array([min(samples.quantiles(name, (0.84,))[0], 1e6) for name in names])
    )
    state = settings.choice("state", "Region", {f"{i + 1}. {state.name}": state for i, state in enumerate(states)})
    covariance = np.cov(points.T, aweights=samples.weight)
    correlation = covariance[0, 1] / max(np.sqrt(covariance[0, 0] * covariance[1, 1]), 1e-30)
    rows = [
        [
            s.name,
            condition_text(s.when, samples.demands, settings.units),
            numbers.percent(float(samples.weight @ state_probability(s, samples))),
            rate_text(risk_of(run.hazard, s).annual_rate),
        ]
        for s in states
    ]
    corners = np.array([edges[0][0], edges[1][0], edges[0][-1], edges[1][-1]])
    chart = Chart(
        "joint",
        f"Joint density, {focus_text(run)}",
        demand.axis,
        other.axis,
        f"The shaded region is the damage state. The logs of the two demands correlate at {correlation:.2f}.",
        _region(state, condition_text(state.when, samples.demands, settings.units), names, edges),
        x_log=True,
        y_log=True,
        field=Field("Probability density", surface, tuple(10**corners), (0, float(surface.max()))),
    )
    return [
        chart,
        Table(
            "joint-table",
            "Joined damage states",
            ["State", "When", "Chance in the focus", "Rate, all scenarios (1/yr)"],
            rows,
        ),
    ]
