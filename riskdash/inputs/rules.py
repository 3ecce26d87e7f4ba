"""What each kind of input accepts. A rule turns a raw value into a clean one, or says what is wrong."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from riskdash.inputs.branches import Branches
from riskdash.inputs.registry import Registry, Selection
from riskdash.support.errors import InputError, shown, suggest, under
from riskdash.support.remarks import Amount, Name, Remark

if TYPE_CHECKING:
    from riskdash.inputs.section import Section

# Wide enough for thirds written as 0.333.
_WEIGHT_TOLERANCE = 1.5e-3
_MAX_BRANCHES = 50


class Rule:
    """What one kind of input accepts."""

    def clean(self, raw: Any) -> Any:
        """The value in its one stored form. A bad one raises an InputError."""
        raise NotImplementedError

    def describe(self) -> str:
        """What it accepts, in words."""
        raise NotImplementedError

    def clean_at(self, field: str, raw: Any) -> Any:
        """As `clean`, with an error that names the field."""
        try:
            return self.clean(raw)
        except InputError as error:
            raise under(field, error) from None


def as_list(raw: Any, expected: str) -> list[Any]:
    if isinstance(raw, np.ndarray):
        raw = raw.tolist()
    if isinstance(raw, str) or not isinstance(raw, Sequence):
        raise InputError("", f"must be {expected}, not {shown(raw)}")
    return list(raw)


@dataclass(frozen=True)
class Number(Rule):
    low: float
    high: float
    unit: str = ""
    above: bool = False  # `low` itself is refused
    whole: bool = False
    usual: tuple[float, float] | None = None  # the span of a slider and of a default sweep
    is_ratio: bool = False  # people read and type it in %

    def clean(self, raw: Any) -> float:
        if isinstance(raw, bool) or not isinstance(raw, Real):
            raise InputError("", f"must be a number, not {shown(raw)}")
        value = float(raw) if isinstance(raw, float) or abs(raw) < 1e300 else math.inf  # type: ignore[operator]
        inside = self.low <= value <= self.high and not (self.above and value == self.low)
        if not inside or (self.whole and not value.is_integer()):
            raise InputError("", Remark("out_of_bounds", "must be {rule}, not {given}", rule=self, given=Amount(value)))
        return int(value) if self.whole else value

    def describe(self) -> str:
        low, high = (f"{x:,.0f}" if self.whole else f"{x:g}" for x in (self.low, self.high))
        span = f"above {low} and at most {high}" if self.above else f"from {low} to {high}"
        return f"a {'whole ' if self.whole else ''}number {span} {self.unit}".strip()

    __str__ = describe


@dataclass(frozen=True)
class Numbers(Rule):
    item: Number
    fewest: int = 1
    most: int = 10_000

    def clean(self, raw: Any) -> tuple[float, ...]:
        values = [raw] if isinstance(raw, Real) else as_list(raw, "a list of numbers")
        if not self.fewest <= len(values) <= self.most:
            raise InputError("", f"must hold {self._size()} values, not {len(values):,}")
        return tuple(self.item.clean_at(f"[{i}]", value) for i, value in enumerate(values))

    def _size(self) -> str:
        return f"{self.most}" if self.fewest == self.most else f"{self.fewest} to {self.most:,}"

    def describe(self) -> str:
        return f"{self._size()} values, each {self.item.describe()}"


@dataclass(frozen=True)
class Points(Rule):
    fewest: int
    most: int = 2_000

    def clean(self, raw: Any) -> tuple[tuple[float, ...], ...]:
        points = as_list(raw, "a list of [x, y] points")
        if not self.fewest <= len(points) <= self.most:
            raise InputError("", f"must hold {self.describe()}, not {len(points):,}")
        pair = Numbers(Number(-1e5, 1e5), 2, 2)
        return tuple(pair.clean_at(f"[{i}]", point) for i, point in enumerate(points))

    def describe(self) -> str:
        return f"{self.fewest} to {self.most:,} points"


@dataclass(frozen=True)
class Choice(Rule):
    """One of some values, or the name of one of a registry's models. A mapping gives each value its title."""

    options: Iterable[Any]

    def title(self, option: Any) -> str:
        """How people name an option."""
        if isinstance(self.options, Registry | Selection):
            return self.options[option].title
        if isinstance(self.options, Mapping):
            return self.options[option]
        return str(option)

    def clean(self, raw: Any) -> Any:
        for option in self.options:
            if str(raw).strip().lower() == str(option).lower():
                return option
        titles = "; ".join(map(self.title, self.options))
        hint = Name(suggest(str(raw), map(str, self.options)), f"Choose from: {titles}.")
        raise InputError("", Remark("no_option", "{given} is not an option. {hint}", given=shown(raw), hint=hint))

    def describe(self) -> str:
        return ", ".join(map(str, self.options))


@dataclass(frozen=True)
class Text(Rule):
    longest: int = 500

    def clean(self, raw: Any) -> str:
        if not isinstance(raw, str):
            raise InputError("", f"must be text in quotes, not {shown(raw)}")
        if len(raw) > self.longest:
            raise InputError("", f"is longer than {self.longest:,} characters")
        return raw

    def describe(self) -> str:
        return "text"


class Flag(Rule):
    def clean(self, raw: Any) -> bool:
        if not isinstance(raw, bool | np.bool_):
            raise InputError("", f"must be true or false, not {shown(raw)}")
        return bool(raw)

    def describe(self) -> str:
        return "true or false"


def check_weights(field: str, weights: Sequence[float]) -> None:
    """Refuse weights that do not sum to 1."""
    if abs(sum(weights) - 1) > _WEIGHT_TOLERANCE:
        raise InputError(field, f"the weights must sum to 1, but sum to {sum(weights):g}")


@dataclass(frozen=True)
class Uncertain(Rule):
    """One value, or `{ values = [...], weights = [...] }`."""

    item: Rule

    def clean(self, raw: Any) -> Any:
        if isinstance(raw, Branches):
            raw = raw.to_dict()
        if not isinstance(raw, Mapping):
            return self.item.clean(raw)
        for key in raw.keys() - {"values", "weights"}:
            raise InputError(str(key), f"unknown key. {suggest(str(key), ['values', 'weights'])}")
        if len(raw) != 2:
            raise InputError("", "branches need both 'values' and 'weights'")
        listed = as_list(raw["values"], "branches whose 'values' is a list")
        values = tuple(self.item.clean_at(f"values[{i}]", value) for i, value in enumerate(listed))
        weights = Numbers(Number(0, 1), 1, _MAX_BRANCHES).clean_at("weights", raw["weights"])
        if len(values) != len(weights):
            raise InputError("weights", f"there are {len(weights)} weights for {len(values)} values")
        check_weights("weights", weights)
        return Branches(values, weights)

    def describe(self) -> str:
        return f"{self.item.describe()}; or branches"


@dataclass(frozen=True)
class Nested(Rule):
    """One table of keys, which `section` declares."""

    section: type["Section"]

    def clean(self, raw: Any) -> "Section":
        if isinstance(raw, self.section):
            return raw
        if not isinstance(raw, Mapping):
            raise InputError("", f"must be a table of keys, not {shown(raw)}")
        return self.section(**{str(key): value for key, value in raw.items()})

    def describe(self) -> str:
        return "table"


@dataclass(frozen=True)
class Rows(Rule):
    """A list of up to `most` such tables."""

    section: type["Section"]
    most: int

    def clean(self, raw: Any) -> list["Section"]:
        rows = as_list(raw, "a list of tables, written [[like_this]]")
        if len(rows) > self.most:
            raise InputError("", f"has {len(rows):,} entries; the limit is {self.most:,}")
        return [Nested(self.section).clean_at(f"[{i}]", row) for i, row in enumerate(rows)]

    def describe(self) -> str:
        return f"up to {self.most:,} tables"
