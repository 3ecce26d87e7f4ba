"""The typed params that inputs are declared as, so that `panel.Param` and other tools can make widgets for them.

Each carries its bounds, soft bounds, label, unit and help. Its rule has judged a value before the param sees it.
A param cannot hold branches, so its section does, and the param gives those in place of its own value.
"""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import param

from riskdash.inputs.registry import Registry
from riskdash.inputs.rules import Choice, Flag, Nested, Number, Numbers, Points, Rows, Rule, Text, Uncertain
from riskdash.inputs.spreads import Spread

# A slider has at least this many steps.
_SLIDER_STEPS = 30
# Panel shows no widget for a param of negative precedence. Tables have editors of their own.
_HIDDEN = -1


class _Required:
    def __deepcopy__(self, memo: dict[int, Any]) -> "_Required":
        return self


REQUIRED: Any = _Required()


@dataclass(frozen=True)
class Spec:
    """The declaration of one input.

    Attributes
    ----------
    rule : Rule
        What it accepts.
    default
        None makes it optional, and REQUIRED compulsory.
    label, help : str
        Its name in the page, and a sentence or two on its meaning.
    when : mapping
        It matters only while each of these keys (a sibling's name, or a full path) has one of the values given.
        A registry stands for those of its models that list this input.
    rival : str, optional
        A sibling that says the same thing another way. Only one of the two may be given.
    spread : Spread, optional
        Its usual low and high, for the tornado. Settings of the calculation, and positions, have none.
    prominence : int, optional
        Its place, from 1, among the few inputs that the page shows above the fold. A table lends its own to its inputs.
    column : str
        For a list by storey, its heading in the page's table of storeys.
    """

    rule: Rule
    default: Any
    label: str
    help: str
    when: Mapping[str, Iterable[Any]] = field(default_factory=dict)
    rival: str | None = None
    spread: Spread | None = None
    prominence: int | None = None
    column: str = ""

    @property
    def value_rule(self) -> Rule:
        """The rule for one value, or for each branch."""
        return self.rule.item if isinstance(self.rule, Uncertain) else self.rule

    @property
    def number_rule(self) -> Number | None:
        """The rule for its number, or for each of its numbers, if that is what it holds."""
        rule = self.value_rule
        if isinstance(rule, Numbers):
            return rule.item
        return rule if isinstance(rule, Number) else None

    @property
    def is_input(self) -> bool:
        """False for a key that riskdash writes for itself."""
        return type(self.value_rule) in _PARAM_BY_RULE

    @property
    def fits_in_a_box(self) -> bool:
        """Whether it is typed or chosen as one value. Tables and points have editors of their own."""
        return isinstance(self.value_rule, Number | Numbers | Choice | Flag | Text)

    @property
    def unit(self) -> str:
        return self.number_rule.unit if self.number_rule else ""

    @property
    def heading(self) -> str:
        """The label with its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def conditions(self, key: str) -> dict[str, tuple[Any, ...]]:
        """`when` with its values spelt out, for the input of this name."""
        return {
            other: tuple(values.using(key) if isinstance(values, Registry) else values)
            for other, values in self.when.items()
        }


def slider_step(rule: Number) -> float:
    """A round step for a slider over the input's usual span."""
    if rule.whole:
        return 1
    low, high = rule.usual or (rule.low, rule.high)
    return 10 ** math.floor(math.log10((high - low) / _SLIDER_STEPS))


class Input:
    """What the typed params below have in common. `spec` is the declaration."""

    __slots__ = ()
    spec: Spec
    name: str

    def __init__(self, spec: Spec, **options: Any) -> None:
        is_table = isinstance(spec.rule, Nested | Rows)
        super().__init__(default=None, label=spec.heading, doc=spec.help, **options)  # type: ignore[call-arg]
        # Past param's own check, since a default may be a model that is not yet registered.
        object.__setattr__(self, "default", None if is_table or spec.default is REQUIRED else spec.default)
        object.__setattr__(self, "allow_None", is_table or spec.default is None)
        object.__setattr__(self, "spec", spec)

    @property
    def unit(self) -> str:
        return self.spec.unit


class _MayBranch(Input):
    __slots__ = ()

    def __get__(self, section: Any, kind: type | None = None) -> Any:
        branches = section._branches.get(self.name) if section is not None else None
        return branches or super().__get__(section, kind)  # type: ignore[misc]


class _BoundedInput(_MayBranch):
    __slots__ = ()

    def __init__(self, spec: Spec) -> None:
        rule = spec.value_rule
        assert isinstance(rule, Number)
        super().__init__(spec, bounds=(rule.low, rule.high), softbounds=rule.usual, step=slider_step(rule))

    def get_soft_bounds(self) -> tuple[float | None, float | None]:
        """The ends of a slider. With none Panel gives a box, which suits a wide range and can also be left empty."""
        rule = self.spec.value_rule
        assert isinstance(rule, Number)
        if rule.usual is None or self.spec.default is None:
            return None, None
        return rule.usual


class NumberInput(_BoundedInput, param.Number):
    """A real number."""

    __slots__ = ["spec"]


class IntegerInput(_BoundedInput, param.Integer):
    """A whole number."""

    __slots__ = ["spec"]


class ChoiceInput(_MayBranch, param.Selector):
    """One of some values or models."""

    __slots__ = ["spec"]

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, check_on_set=True, empty_default=True)

    def get_range(self) -> dict[str, Any]:
        """The options by their titles. They are looked up each time, since a model may be registered at any time."""
        rule = self.spec.value_rule
        assert isinstance(rule, Choice)
        options = {rule.title(option): option for option in rule.options}
        if self.spec.default is None:
            options["Automatic"] = None
        return options

    @property
    def objects(self) -> list[Any]:
        return list(self.get_range().values())

    @objects.setter
    def objects(self, objects: Any) -> None:
        param.Selector.objects.fset(self, objects)


class FlagInput(Input, param.Boolean):
    """True or false."""

    __slots__ = ["spec"]


class TextInput(Input, param.String):
    """A line of text."""

    __slots__ = ["spec"]


class NumbersInput(Input, param.ClassSelector):
    """A list of numbers or of points, of any length. It is held as a tuple, so that it changes only by being set."""

    __slots__ = ["spec"]

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, class_=tuple, instantiate=False)


class TableInput(Input, param.ClassSelector):
    """A nested section."""

    __slots__ = ["spec"]

    def __init__(self, spec: Spec) -> None:
        assert isinstance(spec.rule, Nested)
        super().__init__(spec, class_=spec.rule.section, instantiate=False)


class RowsInput(Input, param.List):
    """A list of sections."""

    __slots__ = ["spec"]

    def __init__(self, spec: Spec) -> None:
        assert isinstance(spec.rule, Rows)
        super().__init__(spec, item_type=spec.rule.section, instantiate=False, precedence=_HIDDEN)


class HiddenInput(Input, param.Parameter):
    """A key that riskdash writes for itself."""

    __slots__ = ["spec"]

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, precedence=_HIDDEN)


class BranchesInput(Input, param.Parameter):
    """Stands in for one section's number or choice while it holds branches, which no slider or menu could show."""

    __slots__ = ["spec"]


@cache
def _branches_param(section: Any, key: str) -> Any:
    """param completes a parameter only as part of a class, so one is made for it."""
    return param.parameterized_class("Branched", {key: BranchesInput(section.param[key].spec)}).param[key]


class _BranchAware(param.parameterized.Parameters):
    """The `param` of a section that holds branches. No slider or menu could show them, so theirs is a plain param."""

    def __getitem__(self, key: str) -> Any:
        section = self.self
        if key not in section._branches:
            return super().__getitem__(key)
        plain_params = section.__dict__.setdefault("_plain_params", {})
        if key not in plain_params:
            plain_params[key] = copy.copy(_branches_param(type(section), key))  # type: ignore[arg-type]
            plain_params[key].watchers = {}
            plain_params[key].owner = section
        return plain_params[key]

    def get_value_generator(self, name: str, *more: Any, **options: Any) -> Any:
        return self.self._branches.get(name) or super().get_value_generator(name, *more, **options)


class ParamAccess:
    """Gives `section.param`."""

    def __get__(self, section: Any, kind: type) -> Any:
        if section is not None and section._branches:
            return _BranchAware(kind, self=section)
        return vars(param.Parameterized)["param"].__get__(section, kind)


_PARAM_BY_RULE: dict[type[Rule], type[Input]] = {
    Number: NumberInput,
    Choice: ChoiceInput,
    Flag: FlagInput,
    Text: TextInput,
    Numbers: NumbersInput,
    Points: NumbersInput,
    Nested: TableInput,
    Rows: RowsInput,
}


def declare(rule: Rule, default: Any, label: str, help: str, **options: Any) -> Any:
    """An input of a `Section`, as the typed param that suits its rule. The arguments are those of `Spec`.

    Examples
    --------
    >>> depth = declare(Number(0, 300, "km", usual=(0, 10)), 5.0, "Depth", "Of the rupture's top.")
    >>> isinstance(depth, param.Number), depth.bounds, depth.softbounds, depth.unit
    (True, (0, 300), (0, 10), 'km')
    """
    spec = Spec(rule, default, label, help, **options)
    if isinstance(spec.value_rule, Number) and spec.value_rule.whole:
        return IntegerInput(spec)
    return _PARAM_BY_RULE[type(spec.value_rule)](spec) if spec.is_input else HiddenInput(spec)


def declare_name(default: str, help: str) -> Any:
    """The input called `name`. param lets only a plain String replace its own."""
    return param.String(default=default, doc=help, constant=False, per_instance=False)
