"""The risks in numbers: a few large figures, and the whole table."""

from riskdash.analysis.collapse.rate import TARGET_CHANCE_IN_50_YEARS, can_collapse, collapse_risk
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import risks_of
from riskdash.charts.core.loss_figures import annual_headline, annual_sentence
from riskdash.charts.core.model import Headline, Headlines, Table
from riskdash.display import numbers
from riskdash.display.damage import condition_text
from riskdash.display.units import SI, Units
from riskdash.risk.hazard import Hazard
from riskdash.risk.sampling import level_interval
from riskdash.risk.states import YEARS_OF_SERVICE, Risk, chance_in_service
from riskdash.structures.demands import Demand

NOT_REACHED = "Not reached"
_MAX_HEADLINES = 4
_DESIGN_RETURN_PERIOD = 475


def _span(low: str, high: str) -> str:
    return f"95% interval {low} to {high}"


def _against_pinned(risk: Risk, pinned: Run | None) -> float | None:
    before = {other.name: other.annual_rate for other in risks_of(pinned)} if pinned else {}
    return risk.annual_rate / before[risk.name] if before.get(risk.name) else None


def chance_of(annual_rate: float, is_conditional: bool) -> float:
    """In 50 years, or given the shaking if that has no rate."""
    return min(annual_rate, 1.0) if is_conditional else chance_in_service(annual_rate)


def chance_text(risk: Risk, is_conditional: bool) -> str:
    """It is marked as rough if few samples reach it."""
    if not risk.annual_rate:
        return NOT_REACHED
    return ("" if risk.supported else "≈ ") + numbers.percent(chance_of(risk.annual_rate, is_conditional))


def interval_text(risk: Risk, is_conditional: bool) -> str:
    if not risk.annual_rate:
        return numbers.NO_VALUE
    return " to ".join(numbers.percent(chance_of(rate, is_conditional)) for rate in risk.sampling_interval)


def risk_headline(risk: Risk, over_pinned: float | None, is_conditional: bool) -> Headline:
    """`is_conditional` if the shaking has no rate, so that a rate is a probability given the shaking."""
    if not risk.annual_rate:
        return Headline(risk.name, NOT_REACHED, ["No sample reaches it"])
    lines = [f"95% interval {interval_text(risk, is_conditional)}"]
    lines.append("Given the shaking" if is_conditional else f"Return period {numbers.years(risk.return_period_years)}")
    if over_pinned is not None:
        lines.append(f"{over_pinned:.2f} times the pinned study's rate")
    unit = "" if is_conditional else f"in {YEARS_OF_SERVICE} years"
    return Headline(risk.name, chance_text(risk, is_conditional), lines, unit)


def _level_headline(hazard: Hazard, demand: Demand, units: Units) -> list[Headline]:
    level = hazard.curve(demand.name).level_at(1 / _DESIGN_RETURN_PERIOD)
    if level is None:
        return []
    bounds = level_interval(hazard, demand.name, 1 / _DESIGN_RETURN_PERIOD)
    lines = [_span(*(units.text(bound, demand.unit) for bound in bounds)), "10% chance of more in 50 years"]
    return [Headline(demand.label, units.text(level, demand.unit), lines, f"at {_DESIGN_RETURN_PERIOD} years")]


def collapse_headline(run: Run, pinned: Run | None) -> list[Headline]:
    if not can_collapse(run.study):
        return []
    risk = collapse_risk(run.hazard)
    before = collapse_risk(pinned.hazard).annual_rate if pinned and can_collapse(pinned.study) else 0.0
    return [risk_headline(risk, risk.annual_rate / before if before else None, run.shaking.is_conditional)]


def headlines(run: Run, risks: tuple[Risk, ...], demand: Demand, pinned: Run | None, units: Units) -> Headlines:
    """The first damage states, collapse and loss where they apply, and if there is room the demand's design level."""
    last = collapse_headline(run, pinned) + annual_headline(run, pinned)
    first = risks[: _MAX_HEADLINES - len(last)]
    figures = [risk_headline(risk, _against_pinned(risk, pinned), run.shaking.is_conditional) for risk in first] + last
    if len(figures) < _MAX_HEADLINES and not run.shaking.is_conditional:
        figures += _level_headline(run.hazard, demand, units)
    return Headlines("headlines", figures)


def _collapse_sentence(run: Run) -> list[str]:
    if not can_collapse(run.study):
        return []
    risk = collapse_risk(run.hazard)
    if not risk.annual_rate:
        return ["No sample collapses."]
    about = "" if risk.supported else "about "
    if run.shaking.is_conditional:
        return [f"Chance of collapse, given the shaking: {about}{numbers.percent(risk.annual_rate)}."]
    return [
        f"Collapse: {about}{numbers.scientific(risk.annual_rate)} a year, or "
        f"{numbers.percent(risk.chance_in_50_years)} in 50 years; ASCE 7's target is {TARGET_CHANCE_IN_50_YEARS:.0%}."
    ]


def _note(run: Run, risks: tuple[Risk, ...], pinned: Run | None, units: Units) -> str:
    sentences = [f"First period {units.text(run.chain.periods_s[0], 's')}."]
    if run.shaking.by_scenario:
        scenarios = "1 scenario" if len(run.shaking.scenarios) == 1 else f"{len(run.shaking.scenarios):,} scenarios"
        sentences.append(f"{scenarios}, {numbers.figures(run.hazard.total_rate)} a year in all.")
    sentences += _collapse_sentence(run) + annual_sentence(run)
    if not risks:
        sentences.append("The study defines no damage state.")
    sentences.append(run.choice.sentence)
    if pinned and pinned.choice.solver is not run.choice.solver:
        sentences.append(f"The pinned study's is {pinned.solver.title}.")
    return " ".join(sentences)


def risk_table(run: Run, risks: tuple[Risk, ...], pinned: Run | None = None, units: Units = SI) -> Table:
    """Every damage state. Its CSV has the unrounded numbers."""
    columns = ["Damage state", "When", "Rate (1/yr)", "Return period (yr)", "Chance in 50 yr", "95% interval (1/yr)"]
    rows = []
    stored_rows = []
    for risk in risks:
        when = condition_text(risk.when, run.whole_chain.demands, units)
        rate = ("" if risk.supported else "≈ ") + numbers.scientific(risk.annual_rate)
        bounds = " to ".join(map(numbers.scientific, risk.sampling_interval))
        years = numbers.figures(risk.return_period_years)
        rows.append([risk.name, when, rate, years, numbers.percent(risk.chance_in_50_years), bounds])
        values = (risk.annual_rate, risk.return_period_years or "", risk.chance_in_50_years, *risk.sampling_interval)
        stored_rows.append([risk.name, risk.when, *values])
    stored = Table("risks", "", [*columns[:-1], "95% lower bound (1/yr)", "95% upper bound (1/yr)"], stored_rows)
    if pinned:
        columns.append("Against pinned")
        for row, risk in zip(rows, risks, strict=True):
            ratio = _against_pinned(risk, pinned)
            row.append(numbers.NO_VALUE if ratio is None else f"× {ratio:.2f}")
    return Table("risks", "Risk", columns, rows, _note(run, risks, pinned, units), wide=True, stored=stored)
