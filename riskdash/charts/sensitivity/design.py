"""Design: the value of one input that meets a target risk."""

from collections.abc import Iterator

from riskdash.analysis.collapse.rate import can_collapse
from riskdash.analysis.loss import annual_loss
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.design import COLLAPSE, SEEDS, Design, changes_at, designing, own_value, state_names
from riskdash.charts.core.common import NO_EARTHQUAKES
from riskdash.charts.core.model import GREY, INK, Chart, Item, Note, Page, Series, ViewSettings, colour
from riskdash.charts.sensitivity.measures import input_name
from riskdash.charts.sensitivity.sweep_inputs import ask_path, ask_values
from riskdash.display import numbers
from riskdash.display.inputs import quantity_at
from riskdash.display.units import Units
from riskdash.inputs import Number
from riskdash.inputs.toml_text import parse_value
from riskdash.risk.states import chance_in_service, rate_of_chance
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

_USUAL_INPUTS = ["structure.strength_factor", "structure.stiffness_factor"]
_CHANCE_LABEL = "Target (% in 50 years)"
_USUAL_CHANCE_PERCENT = 1  # ASCE 7's, for collapse
_VALUE_FIGURES = 3


def _value_text(study: Study, path: str, value: float, units: Units) -> str:
    return units.text(value, quantity_at(study, path), digits=_VALUE_FIGURES)


def verdict(study: Study, design: Design, units: Units) -> str:
    """The answer of a finished search, in a sentence or two."""
    name = input_name(study, design.path)
    low, high = (_value_text(study, design.path, end, units) for end in design.span)
    target = f"the target of {numbers.percent(chance_in_service(design.target_rate))} in 50 years for “{design.state}”"
    found = design.found or min(design.trials, key=lambda trial: trial.annual_rate)
    value = _value_text(study, design.path, found.value, units)
    chance = numbers.percent(chance_in_service(found.annual_rate))
    if design.found is None:
        return f"{name}: no value from {low} to {high} meets {target}. The nearest is {chance}, at {value}."
    if design.is_met_throughout:
        return f"{name}: every value from {low} to {high} meets {target}. The chance is highest at {value}: {chance}."
    bounds = " to ".join(numbers.percent(chance_in_service(rate)) for rate in found.sampling_interval)
    return (
        f"{name}: {value} meets {target}. It gives {chance} as the mean of {SEEDS} runs with different random "
        f"numbers; one run's 95% interval is {bounds}."
    )


def design_warnings(design: Design) -> list[Remark]:
    found = [Remark("refused", "Some values could not be run: {why}", why=why) for why in design.refused]
    if design.found and not design.found.is_supported and not design.is_met_throughout:
        found.append(
            Remark("few_samples", "Too few samples reach the target to place it well. Raise {key[solver.samples]}.")
        )
    above = [trial.annual_rate > design.target_rate for trial in design.trials]
    if sum(first != second for first, second in zip(above, above[1:], strict=False)) > 1:
        wording = "The risk crosses the target more than once. This is the crossing nearest to the study's value."
        found.append(Remark("several_crossings", wording))
    return found


def loss_sentence(run: Run, design: Design, pinned: Run | None = None) -> str:
    """What the design does to the annual loss, against the pinned study or else the study as it is."""
    if design.found is None or (before := annual_loss(pinned or run)) is None:
        return ""
    after = annual_loss(run.varied(changes_at(run.study, design.path, design.found.value)))
    if after is None:
        return ""
    baseline = "the pinned study" if pinned else "the study as it is"
    change = "avoids" if after <= before else "adds"
    amount = f"{numbers.percent(abs(before - after))} of the replacement cost"
    loss = run.study.loss
    if loss.replacement_cost:
        amount += f" ({loss.currency} {numbers.figures(abs(before - after) * loss.replacement_cost)})"
    return f"Against {baseline}, it {change} a loss of {amount} a year."


def _chart(study: Study, design: Design) -> Chart:
    points = [(trial.value, 100 * chance_in_service(trial.annual_rate)) for trial in design.trials]
    target = 100 * chance_in_service(design.target_rate)
    series = [Series("Target", design.span, [target, target], GREY, "dashed")]
    if points:
        series += [
            Series.through("Tried", points, colour(0), kind, legend=kind == "line") for kind in ("line", "points")
        ]
    own = [point for point in points if point[0] == own_value(study, design.path)]
    if own:
        series.append(Series.through("This study", own, INK, "points"))
    if design.found:
        series.append(
            Series(
                "Design", [design.found.value], [100 * chance_in_service(design.found.annual_rate)], colour(1), "points"
            )
        )
    return Chart(
        "design",
        f"“{design.state}” against the input",
        f"{input_name(study, design.path)} ({spec_at(design.path).unit or '–'})",
        "Chance in 50 years (%)",
        "The values that were tried share their random numbers. Type two values to set the range.",
        series,
        x_log=design.span[0] > 0,
        y_log=True,
        x_quantity=quantity_at(study, design.path),
        size="whole",
    )


def design_pages(run: Run, settings: ViewSettings) -> Iterator[Page]:
    names = state_names(run)
    if not names or not run.shaking.scenarios.annual_rate.any():
        yield Page([Note("none", NO_EARTHQUAKES if names else "A design needs a damage state. Add one under Risk.")])
        return
    state = settings.choice(
        "design-state", "State", {name: name for name in names}, COLLAPSE if can_collapse(run.study) else None
    )
    typed = settings.text("design-chance", _CHANCE_LABEL, default=f"{_USUAL_CHANCE_PERCENT}").removesuffix("%")
    path = ask_path(run.study, settings, "design-input", "Input", _USUAL_INPUTS)
    ends = ask_values(run.study, settings, "design-input", path, label="Range")
    chance_percent = Number(0, 99.9, above=True).clean_at("Target", parse_value(typed))
    if len(ends) not in (0, 2):
        raise InputError("Range", "must be two numbers, the lowest and the highest to try")

    for design in designing(
        run, path, state, rate_of_chance(chance_percent / 100), (ends[0], ends[1]) if ends else None
    ):
        text = "Searching…"
        if design.is_finished:
            text = (
                f"{verdict(run.study, design, settings.units)} {loss_sentence(run, design, settings.baseline)}".strip()
            )
        items: list[Item] = [Note("design-verdict", text), _chart(run.study, design)]
        progress = f"{len(design.trials)} values tried"
        yield Page(items, design_warnings(design) if design.is_finished else [], not design.is_finished, progress)
