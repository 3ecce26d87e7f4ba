"""The value of one input at which a risk meets a target.

The rate is first found across the input's range, with the study's own random numbers, and the crossing nearest to the
study's value is closed in on. That value has one seed's luck in it, so it is then corrected by the mean of several.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from riskdash.analysis.collapse.rate import collapse_risk
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.sweeps import as_finished
from riskdash.inputs import Number, Numbers, central
from riskdash.inputs.paths import value_at
from riskdash.risk.states import Risk, risk_of
from riskdash.study import Study, applies, spec_at
from riskdash.support.errors import InputError, shown, suggest
from riskdash.support.remarks import Remark

COLLAPSE = "Collapse"
SEEDS = 4
_SCAN_POINTS = 5
_MAX_REFINEMENTS = 5
_LN_RATE_TOLERANCE = 0.03
# An input with no usual range is tried from its value over this factor to its value times it.
_SPAN_FACTOR = 4
# Stands for a rate that no sample reaches, as a share of the target.
_UNREACHED_SHARE = 1e-3
_FIGURES = 4
_MAX_SEEDS = 2**32


@dataclass(frozen=True)
class Trial:
    """The risk at one value of the input. The interval is that of a single run."""

    value: float
    annual_rate: float
    sampling_interval: tuple[float, float]
    is_supported: bool


@dataclass(frozen=True)
class Design:
    """How a search stands."""

    path: str
    state: str
    target_rate: float
    span: tuple[float, float]
    trials: tuple[Trial, ...] = ()  # With the study's own seed, in the order of their values.
    # At the answer, as the mean over SEEDS. None until the search ends, and if no value meets the target.
    found: Trial | None = None
    # Whether every value in the range meets it. `found` is then the one that comes nearest to missing.
    is_met_throughout: bool = False
    refused: tuple[Remark, ...] = ()  # Why some values could not be run.
    is_finished: bool = False

    def to_dict(self) -> dict[str, Any]:
        found = self.found
        return {
            "key": self.path,
            "state": self.state,
            "target_annual_rate": self.target_rate,
            "range": list(self.span),
            "value": found and found.value,
            "annual_rate": found and found.annual_rate,
            "sampling_interval": found and list(found.sampling_interval),
            "met_throughout": self.is_met_throughout,
            "trials": [{"value": trial.value, "annual_rate": trial.annual_rate} for trial in self.trials],
        }


def state_names(run: Run) -> list[str]:
    """What a design can aim at: the damage states, and for a frame its collapse."""
    names = [state.name for state in run.study.damage]
    return [*names, COLLAPSE] if run.structure.has_storeys and COLLAPSE not in names else names


def _known_state(run: Run, name: str) -> str:
    names = state_names(run)
    found = name if name in names else {known.lower(): known for known in names}.get(name.lower())
    if found is None:
        raise InputError("--state", f"{shown(name)} is not a damage state. {suggest(name, names)}")
    return found


def _rule_of(study: Study, path: str) -> Number:
    rule = spec_at(path).value_rule
    number = rule.item if isinstance(rule, Numbers) else rule
    if not isinstance(number, Number) or path in ("format", "seed"):
        raise InputError(path, "is not a number that a design can vary")
    own_value(study, path)  # it refuses an entry that is not there
    if not applies(study, path):
        raise InputError(path, "has no effect with this study's other choices")
    return number


def own_value(study: Study, path: str) -> float | None:
    """Of a list by storey, the ground storey's."""
    try:
        value = central(value_at(study, path))
    except (IndexError, TypeError):
        raise InputError(path, "there is no such entry; they count from 0") from None
    return value[0] if isinstance(value, tuple) else value


def changes_at(study: Study, path: str, value: float) -> dict[str, Any]:
    """A list by storey keeps its proportions."""
    now = value_at(study, path)
    if isinstance(now, tuple) and now[0]:
        return {path: [entry * value / now[0] for entry in now]}
    return {path: value}


def usual_span(study: Study, path: str) -> tuple[float, float]:
    """The input's usual range, widened to take in the study's value."""
    rule = _rule_of(study, path)
    value = own_value(study, path)
    if rule.usual:
        ends = [*rule.usual, *([] if value is None else [value])]
    elif value:
        ends = [value / _SPAN_FACTOR, value * _SPAN_FACTOR]
    else:
        raise InputError(path, "has no usual range; give the lowest and the highest value to try")
    return max(min(ends), rule.low), min(max(ends), rule.high)


@dataclass(frozen=True)
class _Search:
    run: Run
    design: Design
    rule: Number

    @property
    def _in_logs(self) -> bool:
        return self.design.span[0] > 0

    def position(self, value: float) -> float:
        return math.log(value) if self._in_logs else value

    def value_at(self, position: float) -> float:
        value = math.exp(position) if self._in_logs else position
        rounded = round(value) if self.rule.whole else float(f"{value:.{_FIGURES}g}")
        return min(max(rounded, self.design.span[0]), self.design.span[1])

    def excess(self, trial: Trial) -> float:
        """ln of its rate over the target."""
        return math.log(max(trial.annual_rate / self.design.target_rate, _UNREACHED_SHARE))

    def _risk(self, value: float, seed_step: int = 0) -> Risk:
        study = self.run.study
        changes = changes_at(study, self.design.path, value) | {"seed": (study.seed + seed_step) % _MAX_SEEDS}
        state = next((state for state in study.damage if state.name == self.design.state), None)
        if state is None and self.run.expected_choice.is_automatic:
            changes["solver.method"] = "monte_carlo"  # only a record that is integrated can collapse
        other = self.run.varied(changes)
        if state is None:
            return collapse_risk(other.hazard)
        # The input may change the state's own limit.
        return risk_of(other.hazard, next(one for one in other.study.damage if one.name == state.name))

    def trial(self, value: float) -> Trial | InputError:
        try:
            risk = self._risk(value)
        except InputError as error:
            return error
        return Trial(value, risk.annual_rate, risk.sampling_interval, risk.supported)

    def mean_trial(self, value: float) -> Trial:
        by_seed = dict(as_finished(lambda step: self._risk(value, step), range(SEEDS)))
        risks = [by_seed[step] for step in range(SEEDS)]
        low, high = np.mean([risk.sampling_interval for risk in risks], axis=0).tolist()
        annual_rate = float(np.mean([risk.annual_rate for risk in risks]))
        return Trial(value, annual_rate, (low, high), all(risk.supported for risk in risks))

    def crossing(self, trials: tuple[Trial, ...], near: float) -> tuple[Trial, Trial] | None:
        """The neighbours, one on each side of the target, that lie nearest to a value."""
        pairs = [pair for pair in pairwise(trials) if (self.excess(pair[0]) > 0) != (self.excess(pair[1]) > 0)]
        return min(pairs, key=lambda pair: min(abs(one.value - near) for one in pair), default=None)

    def slope(self, first: Trial, second: Trial) -> float:
        return (self.excess(second) - self.excess(first)) / (self.position(second.value) - self.position(first.value))

    def step_from(self, trial: Trial, slope: float) -> float:
        return self.value_at(self.position(trial.value) - self.excess(trial) / slope)


def _with(design: Design, outcome: Trial | InputError) -> Design:
    if isinstance(outcome, InputError):
        return replace(design, refused=tuple(dict.fromkeys([*design.refused, outcome.remark])))
    return replace(design, trials=tuple(sorted([*design.trials, outcome], key=lambda trial: trial.value)))


def designing(
    run: Run, path: str, state: str, target_rate: float, span: tuple[float, float] | None = None
) -> Iterator[Design]:
    """The search after each of its runs. The last is finished.

    Parameters
    ----------
    run : Run
    path : str
        Of the input. A list by storey is scaled as a whole, and its value is the ground storey's.
    state : str
        One of `state_names`.
    target_rate : float
        Yearly.
    span : (float, float), optional
        The lowest and the highest value to try. By default `usual_span`.
    """
    rule = _rule_of(run.study, path)
    low, high = (rule.clean_at(path, end) for end in span) if span else usual_span(run.study, path)
    if low >= high:
        raise InputError(path, f"needs a range that rises, not {low:g} to {high:g}")
    design = Design(path, _known_state(run, state), target_rate, (low, high))
    search = _Search(run, design, rule)
    start = own_value(run.study, path)
    near = (low + high) / 2 if start is None else start

    values = {search.value_at(at) for at in np.linspace(search.position(low), search.position(high), _SCAN_POINTS)}
    values |= {near} if start is not None and low <= near <= high else set()
    for _, outcome in as_finished(search.trial, sorted(values, key=lambda value: abs(value - near))):
        design = _with(design, outcome)
        yield design
    if not design.trials:
        raise InputError("", design.refused[0])

    pair = search.crossing(design.trials, near)
    if pair is None:
        worst = max(design.trials, key=lambda trial: trial.annual_rate)
        is_met = search.excess(worst) <= 0
        yield replace(design, found=worst if is_met else None, is_met_throughout=is_met, is_finished=True)
        return

    # The wide pair gives the slope, since the noise between close values would swamp it.
    slope = search.slope(*pair)
    for _ in range(_MAX_REFINEMENTS):
        value = search.step_from(pair[0], search.slope(*pair))
        is_close = min(abs(search.excess(trial)) for trial in pair) < _LN_RATE_TOLERANCE
        if is_close or any(trial.value == value for trial in design.trials):
            break
        design = _with(design, search.trial(value))
        between = tuple(trial for trial in design.trials if pair[0].value <= trial.value <= pair[1].value)
        pair = search.crossing(between, value) or pair
        yield design

    if rule.whole:
        found = search.mean_trial(min(pair, key=search.excess).value)
    else:
        found = search.mean_trial(min(pair, key=lambda trial: abs(search.excess(trial))).value)
        if abs(search.excess(found)) > _LN_RATE_TOLERANCE:
            yield design
            corrected = search.mean_trial(search.step_from(found, slope))
            found = min(found, corrected, key=lambda trial: abs(search.excess(trial)))
    yield replace(design, found=found, is_finished=True)
