"""The choice of what a sweep or a tornado follows, and how it and the inputs are named and written."""

from typing import Any

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.analysis.sensitivity.measures import LevelAtRate, Measure, StateRate
from riskdash.charts.core.model import ViewSettings
from riskdash.display.inputs import name_at, quantity_at
from riskdash.display.numbers import scientific
from riskdash.display.units import DISPLACEMENT_M, Quantity, Units, quantity_of
from riskdash.inputs import Choice
from riskdash.structures.demands import Demand
from riskdash.study import Study, spec_at

# The level that is offered is passed by about one earthquake in this many.
_EARTHQUAKES_PER_EXCEEDANCE = 20


def ask_measure(run: Run, demand: Demand, settings: ViewSettings) -> Measure:
    """The rate of one of the damage states, or a level of the demand."""
    options: dict[str, Measure] = {
        f"{number}. {state.name}": StateRate(state) for number, state in enumerate(run.study.damage, 1)
    }
    rate = float(f"{run.shaking.scenarios.annual_rate.sum() / _EARTHQUAKES_PER_EXCEEDANCE:.1g}")
    options[f"Level at {rate:g}/yr"] = LevelAtRate(demand, rate)
    return settings.choice("measure", "Measure", options)


def measure_name(shaking: SiteShaking, measure: Measure) -> str:
    if isinstance(measure, LevelAtRate):
        return f"{measure.demand.label} at {measure.annual_rate:g}/yr"
    return f"{'Probability' if shaking.is_conditional else 'Rate'} of “{measure.state.name}”"


def _stored_unit(shaking: SiteShaking, measure: Measure) -> str:
    if isinstance(measure, LevelAtRate):
        return measure.demand.unit
    return "–" if shaking.is_conditional else "1/yr"


def measure_axis(shaking: SiteShaking, measure: Measure) -> str:
    """Its name with its stored unit."""
    return f"{measure_name(shaking, measure)} ({_stored_unit(shaking, measure)})"


def measure_quantity(measure: Measure) -> Quantity | None:
    """None for a rate, which no system of units changes."""
    if isinstance(measure, StateRate):
        return None
    return DISPLACEMENT_M if measure.demand.unit == "m" else quantity_of(measure.demand.unit)


def measure_text(measure: Measure, value: float, units: Units) -> str:
    quantity = measure_quantity(measure)
    return scientific(value) if quantity is None else units.text(value, quantity)


def measure_heading(shaking: SiteShaking, measure: Measure) -> str:
    """For a column of `measure_text`, which writes a level's unit itself."""
    if isinstance(measure, StateRate) and not shaking.is_conditional:
        return measure_axis(shaking, measure)
    return measure_name(shaking, measure)


_SHOWN_FIGURES = 3


def input_name(study: Study, path: str) -> str:
    """Such as "Slip rate, Calaveras, Two segments, North". It has no unit, and so is the same under both systems."""
    return str(name_at(study, path))


def value_text(study: Study, path: str, value: Any, units: Units) -> str:
    """A number with its unit, or the title of a model."""
    if isinstance(value, str):
        rule = spec_at(path).value_rule
        return rule.title(value) if isinstance(rule, Choice) else value
    quantity = quantity_at(study, path)
    if isinstance(value, float) and units.unit(quantity).size != 1:
        # A converted value has more figures than anyone chose.
        value = units.stored(float(f"{units.shown(value, quantity):.{_SHOWN_FIGURES}g}"), quantity)
    return units.exact_text(value, quantity).replace(" 1/", "/")


def idle_row_name(study: Study, index: int) -> str:
    """The input of a range that is not used. Its path may by now lead to another source than the row's own."""
    row = study.sensitivity[index]
    if row.source is None:
        return input_name(study, row.key)
    return f"{name_at(study, row.key).label}, {row.source}"
