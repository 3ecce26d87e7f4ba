"""Results as the tables that the commands print, in the page's own words and units."""

from collections.abc import Sequence

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import PROBABILITIES, Result
from riskdash.analysis.sensitivity.sweeps import SweepPoint
from riskdash.charts.core.common import focus_text
from riskdash.charts.core.loss_figures import make_up_table
from riskdash.charts.core.risk_figures import risk_table
from riskdash.charts.overview import what_drives_it
from riskdash.cli.output import table
from riskdash.display import numbers
from riskdash.display.damage import demand_quantity, place_names
from riskdash.display.inputs import name_at, quantity_at
from riskdash.display.units import Units
from riskdash.files.notation import notation_at
from riskdash.inputs import Nested, Rows, specs_of
from riskdash.inputs.paths import value_at
from riskdash.solvers.base import SOLVERS
from riskdash.sources.inputs import Scenario
from riskdash.sources.scenarios import Scenarios
from riskdash.structures.demands import Demand
from riskdash.study import Study, spec_at

_RETURN_PERIODS = (100, 475, 2475, 10_000)
_SWEEP_RETURN_PERIOD = 475
# A scenario's geometry is not sampled, and magnitude bins may be narrow.
_GEOMETRY_FIGURES = 3


def _demand_row(demand: Demand, values: Sequence[float | None], units: Units) -> list[str]:
    quantity = demand_quantity(demand)
    return [units.label(demand.label, quantity), *(units.number(value, quantity) for value in values)]


def run_text(run: Run, result: Result, units: Units) -> str:
    """The risks and the loss, the level of each demand by return period, and its quantiles in the focus scenario."""
    chain = run.whole_chain
    risks = risk_table(run, result.risk, units=units)
    parts = [f"{result.name}\n{risks.note}\n{what_drives_it(run, result.risk)}"]
    if risks.rows:
        parts.append(table(risks.columns, risks.rows))
    if result.loss:
        make_up = make_up_table(run, result.loss)
        parts.append(f"{table(make_up.columns, make_up.rows)}\n{make_up.note}")
    levels = (
        _demand_row(chain.demand(name), [curve.level_at(1 / years) for years in _RETURN_PERIODS], units)
        for name, curve in result.hazard.items()
    )
    parts.append(table(["Level by return period", *(f"{years:,} years" for years in _RETURN_PERIODS)], levels))
    if result.focus:
        quantiles = (
            _demand_row(chain.demand(name), list(distribution.quantiles.values()), units)
            for name, distribution in result.focus.items()
        )
        parts.append(table([f"In {focus_text(run)}", *(f"{chance:.0%}" for chance in PROBABILITIES)], quantiles))
    return "\n\n".join(parts)


def scenarios_text(scenarios: Scenarios, units: Units) -> str:
    rows = scenarios.rows()
    total = f"{len(rows):,} scenarios, {numbers.figures(float(scenarios.annual_rate.sum()))} a year in all."
    if not rows:
        return total
    specs = specs_of(Scenario)
    notations = {key: notation_at(Study(), f"scenarios[0].{key}", units) for key in ("mechanism", "region")}

    def cell(key: str, value: str | float | None) -> str:
        if isinstance(value, str):
            return notations[key].text(value) if key in notations else value
        return numbers.scientific(value) if key == "annual_rate" else numbers.figures(value, _GEOMETRY_FIGURES)

    columns = [specs[key].heading for key in rows[0]]
    return f"{table(columns, ([cell(key, value) for key, value in row.items()] for row in rows))}\n{total}"


def peaks_text(demands: Sequence[Demand], peaks: Sequence[Sequence[float | None]], units: Units) -> str:
    """Each demand's peak at each of its places."""
    rows = [
        [place, *_demand_row(demand, [peak], units)]
        for demand, own_peaks in zip(demands, peaks, strict=True)
        for place, peak in zip(place_names(demand, units), own_peaks, strict=True)
    ]
    return table(["Place", "Demand", "Value"], rows)


def _varied_text(study: Study, path: str, given: object, units: Units) -> str:
    is_table = isinstance(spec_at(path).rule, Nested | Rows)
    if is_table or given is None:
        return "Unset" if given is None else str(given)
    return notation_at(study, path, units).text(value_at(study, path))


def sweep_text(study: Study, points: Sequence[SweepPoint], units: Units) -> str:
    """A row for each point. A sweep may change the structure, so each level is given with its own demand."""
    varied = [units.label(str(name_at(study, path)), quantity_at(study, path)) for path in points[0].values]
    rates = [f"{risk.name} (1/yr)" for risk in points[0].result.risk]
    rows = []
    for point in points:
        own_study = study.with_values(point.values)
        name, curve = next(iter(point.result.hazard.items()))
        demand = Run(own_study).whole_chain.demand(name)
        level = units.text(curve.level_at(1 / _SWEEP_RETURN_PERIOD), demand_quantity(demand))
        row = [_varied_text(own_study, path, given, units) for path, given in point.values.items()]
        row += [numbers.scientific(risk.annual_rate) for risk in point.result.risk]
        rows.append([*row, f"{demand.label} {level}", SOLVERS[point.result.solver].title])
    reasons = dict.fromkeys(point.result.solver_reason for point in points)
    columns = [*varied, *rates, f"At {_SWEEP_RETURN_PERIOD} years", "Solver"]
    return "\n".join([table(columns, rows), "", *reasons])
