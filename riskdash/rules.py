"""What each kind of input accepts. A rule turns a raw value into a clean one, or says what is wrong."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from riskdash.errors import InputError, shown, suggest


class Rule:
    def clean(self, raw: Any) -> Any:
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def clean_at(self, field: str, raw: Any) -> Any:
        try:
            return self.clean(raw)
        except InputError as error:
            raise error._under(field) from None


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

    def clean(self, raw: Any) -> float:
        if isinstance(raw, bool) or not isinstance(raw, Real):
            raise InputError("", f"must be a number, not {shown(raw)}")
        value = float(raw) if isinstance(raw, float) or abs(raw) < 1e300 else math.inf  # type: ignore[operator]
        inside = self.low <= value <= self.high and not (self.above and value == self.low)
        if not inside or (self.whole and not value.is_integer()):
            raise InputError("", f"must be {self.describe()}, not {value:g}")
        return int(value) if self.whole else value

    def describe(self) -> str:
        low, high = (f"{x:,.0f}" if self.whole else f"{x:g}" for x in (self.low, self.high))
        span = f"above {low} and at most {high}" if self.above else f"from {low} to {high}"
        return f"a {'whole ' if self.whole else ''}number {span} {self.unit}".strip()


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
    options: tuple[Any, ...]

    def clean(self, raw: Any) -> Any:
        for option in self.options:
            if str(raw).strip().lower() == str(option).lower():
                return option
        raise InputError("", f"{shown(raw)} is not an option. {suggest(str(raw), map(str, self.options))}")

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


@dataclass(frozen=True)
class Branches:
    """Weighted alternatives for one value: a node of the logic tree."""

    values: tuple[Any, ...]
    weights: tuple[float, ...]


def check_weights(field: str, weights: Sequence[float]) -> None:
    # Wide enough for thirds written as 0.333.
    if abs(sum(weights) - 1) > 1.5e-3:
        raise InputError(field, f"the weights must sum to 1, but sum to {sum(weights):g}")


@dataclass(frozen=True)
class Uncertain(Rule):
    """One value, or `{ values = [...], weights = [...] }`."""

    item: Rule

    def clean(self, raw: Any) -> Any:
        if isinstance(raw, Branches):
            raw = vars(raw)
        if not isinstance(raw, Mapping):
            return self.item.clean(raw)
        for key in raw.keys() - {"values", "weights"}:
            raise InputError(str(key), f"unknown key. {suggest(str(key), ['values', 'weights'])}")
        if len(raw) != 2:
            raise InputError("", "branches need both 'values' and 'weights'")
        listed = as_list(raw["values"], "branches whose 'values' is a list")
        values = tuple(self.item.clean_at(f"values[{i}]", value) for i, value in enumerate(listed))
        weights = Numbers(Number(0, 1), 1, 50).clean_at("weights", raw["weights"])
        if len(values) != len(weights):
            raise InputError("weights", f"there are {len(weights)} weights for {len(values)} values")
        check_weights("weights", weights)
        return Branches(values, weights)

    def describe(self) -> str:
        return f"{self.item.describe()}; or branches"


def branches_of(value: Any) -> list[tuple[Any, float]]:
    """(value, weight) for each branch that has weight; a plain value is one branch."""
    if not isinstance(value, Branches):
        return [(value, 1.0)]
    total = sum(value.weights)
    return [(v, w / total) for v, w in zip(value.values, value.weights, strict=True) if w > 0]


def central(value: Any) -> Any:
    """The value of the heaviest branch."""
    return max(branches_of(value), key=lambda branch: branch[1])[0]


def branches_text(value: Branches) -> str:
    """As logic trees are printed: '11 (0.3), 13 (0.7)'."""
    return ", ".join(
        f"{v if isinstance(v, str) else f'{v:.12g}'} ({w:.12g})"
        for v, w in zip(value.values, value.weights, strict=True)
    )
