"""How uncertain a physical input is taken to be, where the study gives it neither a range nor branches."""

from dataclasses import dataclass

_SIGNIFICANT_FIGURES = 3


def _rounded(value: float) -> float:
    return float(f"{value:.{_SIGNIFICANT_FIGURES}g}")


@dataclass(frozen=True)
class Span:
    """A published low and high, with its citation. They are widened to take in a value that lies outside them."""

    low: float
    high: float
    basis: str

    def ends(self, value: float) -> tuple[float, float]:
        return min(self.low, value), max(self.high, value)


@dataclass(frozen=True)
class Factor:
    """The value over this factor, and times it."""

    factor: float

    @property
    def basis(self) -> str:
        return f"Judgement: a factor of {self.factor:g}"

    def ends(self, value: float) -> tuple[float, float]:
        return _rounded(value / self.factor), _rounded(value * self.factor)


@dataclass(frozen=True)
class Step:
    """The value less this step, and plus it."""

    step: float
    unit: str = ""
    citation: str = "Judgement"

    @property
    def basis(self) -> str:
        return f"{self.citation}: ±{self.step:g}{self.unit}"

    def ends(self, value: float) -> tuple[float, float]:
        return _rounded(value - self.step), _rounded(value + self.step)


Spread = Span | Factor | Step
