"""The grammar of damage states.

either     = both {"or" both}
both       = term {"and" term}
term       = "(" either ")" | comparison
comparison = demand ["[" place "]"] (">" | ">=" | "<" | "<=") number ["%" | "g"]
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from scipy.special import ndtr

from riskdash.support.arrays import GRAVITY, Array
from riskdash.support.errors import InputError

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_]\w*|[<>]=?|\S", re.ASCII)
_UNITS = {"%": 0.01, "g": GRAVITY}
_TINY = 1e-300  # stands in for 0 in a logarithm
_DEEPEST = 20  # brackets within brackets
# (demand, place counted from 0, or None for the largest) -> values
Lookup = Callable[[str, int | None], Array]


@dataclass(frozen=True)
class Comparison:
    """One demand against a threshold. The threshold is in SI, and `unit` is the one that it was typed in."""

    demand: str
    place: int | None
    above: bool
    threshold: float
    unit: str = ""

    def margin(self, values: Lookup) -> Array:
        """ln(demand / threshold), positive where the comparison holds."""
        demand = values(self.demand, self.place).astype(float)
        log_ratio = np.log(np.maximum(demand, _TINY)) - np.log(max(self.threshold, _TINY))
        return log_ratio if self.above else -log_ratio

    def comparisons(self) -> Iterator["Comparison"]:
        yield self


@dataclass(frozen=True)
class Joined:
    """Conditions joined by 'or' if `either` is true, and by 'and' if it is not."""

    either: bool
    parts: tuple["Comparison | Joined", ...]

    def margin(self, values: Lookup) -> Array:
        return reduce(np.maximum if self.either else np.minimum, (part.margin(values) for part in self.parts))

    def comparisons(self) -> Iterator[Comparison]:
        for part in self.parts:
            yield from part.comparisons()


Condition = Comparison | Joined


def probability(condition: Condition, dispersion: float, values: Lookup) -> Array:
    """The state's probability for each sample. With dispersion, one lognormal factor scales all its thresholds."""
    margin = condition.margin(values)
    return ndtr(margin / dispersion) if dispersion else (margin > 0).astype(float)


@dataclass(frozen=True)
class _Token:
    text: str  # empty at the end
    column: int


class _Parser:
    """It has one method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        self.tokens = [_Token(match.group(), match.start()) for match in _TOKEN.finditer(text.lower())]
        self.tokens.append(_Token("", len(text)))

    def accept(self, *options: str) -> str:
        """Take the next token if it is one of these. If it is not, give no text."""
        if self.tokens[0].text in options:
            return self.tokens.pop(0).text
        return ""

    def expect(self, pattern: str, description: str) -> str:
        """Take the next token, which has to match the pattern."""
        token = self.tokens.pop(0)
        if not re.fullmatch(pattern, token.text, re.ASCII):
            found = repr(token.text) if token.text else "the end"
            raise InputError("", f"expected {description} at character {token.column + 1}, but found {found}")
        return token.text

    def either(self, depth: int) -> Condition:
        parts = [self.both(depth)]
        while self.accept("or"):
            parts.append(self.both(depth))
        return parts[0] if len(parts) == 1 else Joined(either=True, parts=tuple(parts))

    def both(self, depth: int) -> Condition:
        parts = [self.term(depth)]
        while self.accept("and"):
            parts.append(self.term(depth))
        return parts[0] if len(parts) == 1 else Joined(either=False, parts=tuple(parts))

    def term(self, depth: int) -> Condition:
        if depth < _DEEPEST and self.accept("("):
            inner = self.either(depth + 1)
            self.expect(r"\)", "')'")
            return inner
        return self.comparison()

    def comparison(self) -> Comparison:
        demand = self.expect(r"(?!(and|or)$)[a-z]\w*", "a demand such as midr")
        place = None
        if self.accept("["):
            place = int(self.expect(r"[1-9]\d{0,5}", "a storey, counted from 1")) - 1
            self.expect(r"\]", "']'")
        above = self.expect(r"[<>]=?", "'>' or '<'").startswith(">")
        number = float(self.expect(r"\.?\d.*", "a number of 0 or more"))
        if not np.isfinite(number):
            raise InputError("", "has a number that is too large")
        unit = self.accept(*_UNITS)
        return Comparison(demand, place, above, number * _UNITS.get(unit, 1), unit)


@lru_cache(maxsize=256)
def parse(text: str) -> Condition:
    """The condition that a damage state's text describes. Bad text raises an InputError that says where."""
    parser = _Parser(text)
    condition = parser.either(depth=0)
    parser.expect("", "'and' or 'or'")
    return condition
