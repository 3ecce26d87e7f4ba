"""A damage state's condition as menus hold it: one comparison or two. The text form can say more."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from riskdash.risk.damage import Comparison, parse
from riskdash.structures.demands import Demand
from riskdash.support.arrays import GRAVITY

MAX_CLAUSES = 2
_SIZES = {"": 1.0, "%": 0.01, "g": GRAVITY}
_DIGITS_OF_A_FLOAT = 17
# By the demand's stored unit: how the text form writes its limit, and the limit that a new comparison starts with.
_WRITTEN_IN = {"ratio": "%", "m/s²": "g"}
_FIRST_LIMITS = {"ratio": 0.01, "m/s²": 0.5 * GRAVITY, "m": 0.1}


@dataclass(frozen=True)
class Clauses:
    """Comparisons, which are joined by "or" if `either` is true and by "and" if it is not."""

    parts: tuple[Comparison, ...]
    either: bool = True

    def with_part(self, index: int, part: Comparison) -> "Clauses":
        return replace(self, parts=(*self.parts[:index], part, *self.parts[index + 1 :]))

    def text(self) -> str:
        """The text form, which reads back with exactly these limits."""
        return (" or " if self.either else " and ").join(map(_comparison_text, self.parts))


def fits(when: str, demands: Sequence[Demand]) -> bool:
    """Whether the structure has every demand and place that a condition names."""
    places = {demand.name: len(demand.places) for demand in demands}
    return all((part.place or 0) < places.get(part.demand, 0) for part in parse(when).comparisons())


def clauses_of(when: str, demands: Sequence[Demand]) -> Clauses | None:
    """None if the menus cannot show the condition."""
    condition = parse(when)
    parts = tuple(condition.comparisons())
    if len(parts) > MAX_CLAUSES or not fits(when, demands):
        return None
    return Clauses(parts) if isinstance(condition, Comparison) else Clauses(parts, condition.either)


def first_comparison(demand: Demand) -> Comparison:
    """One to start from."""
    return Comparison(demand.name, None, True, _FIRST_LIMITS[demand.unit], _WRITTEN_IN.get(demand.unit, ""))


def with_limit(part: Comparison, demand: Demand, shown: float, size: float) -> Comparison:
    """The comparison with a limit that was typed in a unit of this size."""
    written_in = _WRITTEN_IN.get(demand.unit, "")
    threshold = shown * size if written_in else float(f"{shown * size:.12g}")
    return replace(part, threshold=threshold, unit=written_in)


def _comparison_text(part: Comparison) -> str:
    place = "" if part.place is None else f"[{part.place + 1}]"
    return f"{part.demand}{place} {'>' if part.above else '<'} {_limit_text(part)}"


def _limit_text(part: Comparison) -> str:
    """With the fewest figures that give the same number again."""
    size = _SIZES[part.unit]
    for digits in range(1, _DIGITS_OF_A_FLOAT + 1):
        number = float(f"{part.threshold / size:.{digits}g}")
        if number * size == part.threshold:
            return repr(number).removesuffix(".0") + (" g" if part.unit == "g" else part.unit)
    return repr(part.threshold)
