"""One published figure beside ours."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A `tolerance` makes it a check: a share of the published value, or absolute where that is 0."""

    name: str
    published: float
    ours: float | None
    tolerance: float | None = None
    note: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "ours", None if self.ours is None else float(self.ours))

    @property
    def status(self) -> str:
        if self.ours is None:
            return "not run"
        gap = abs(self.ours - self.published) / (abs(self.published) or 1)
        if self.tolerance is None:
            return "close" if gap <= 0.2 and (self.published or not self.ours) else "differs"
        return "passes" if gap <= self.tolerance else "FAILS"
