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

from riskdash.arrays import GRAVITY, Array
from riskdash.errors import InputError

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_]\w*|[<>]=?|\S", re.ASCII)
_UNITS = {"%": 0.01, "g": GRAVITY}
_DEEPEST = 20
# (demand, place counted from 0, or None for the largest) -> values
Lookup = Callable[[str, int | None], Array]


@dataclass(frozen=True)
class Comparison:
    demand: str
    place: int | None
    above: bool
    threshold: float
    unit: str = ""

    def margin(self, values: Lookup) -> Array:
        """ln(demand / threshold), positive where the comparison holds."""
        demand, threshold = values(self.demand, self.place).astype(float), max(self.threshold, 1e-300)
        ratio = np.log(np.maximum(demand, 1e-300)) - np.log(threshold)
        return ratio if self.above else -ratio

    def comparisons(self) -> Iterator["Comparison"]:
        yield self


@dataclass(frozen=True)
class Joined:
    either: bool
    parts: tuple["Comparison | Joined", ...]

    def margin(self, values: Lookup) -> Array:
        return reduce(np.maximum if self.either else np.minimum, (part.margin(values) for part in self.parts))

    def comparisons(self) -> Iterator[Comparison]:
        for part in self.parts:
            yield from part.comparisons()


Condition = Comparison | Joined


def probability(condition: Condition, dispersion: float, values: Lookup) -> Array:
    """Of the state, for each sample. With dispersion, one lognormal capacity factor scales all its thresholds."""
    margin = condition.margin(values)
    return ndtr(margin / dispersion) if dispersion else (margin > 0).astype(float)


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = [(match.group(), match.start()) for match in _TOKEN.finditer(text.lower())] + [("", len(text))]

    def fail(self, expected: str) -> InputError:
        token, column = self.tokens[0]
        return InputError(
            "", f"expected {expected} at character {column + 1}, but found {repr(token) if token else 'the end'}"
        )

    def accept(self, *options: str) -> str:
        return self.tokens.pop(0)[0] if self.tokens[0][0] in options else ""

    def expect(self, pattern: str, description: str) -> str:
        if not re.fullmatch(pattern, self.tokens[0][0], re.ASCII):
            raise self.fail(description)
        return self.tokens.pop(0)[0]

    def joined(self, word: str, depth: int) -> Condition:
        parts = [self.joined("and", depth) if word == "or" else self.term(depth)]
        while self.accept(word):
            parts.append(self.joined("and", depth) if word == "or" else self.term(depth))
        return parts[0] if len(parts) == 1 else Joined(word == "or", tuple(parts))

    def term(self, depth: int) -> Condition:
        if depth < _DEEPEST and self.accept("("):
            inner = self.joined("or", depth + 1)
            self.expect(r"\)", "')'")
            return inner
        demand, place = self.expect(r"(?!(and|or)$)[a-z]\w*", "a demand such as midr"), None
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
    parser = _Parser(text)
    condition = parser.joined("or", 0)
    parser.expect("", "'and' or 'or'")
    return condition
