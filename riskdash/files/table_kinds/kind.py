"""What every kind of table offers to the importer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from riskdash.buildings.idealising import Idealised
from riskdash.files.choices import Choices
from riskdash.files.grid import Grid
from riskdash.files.tables import Column, find_header, needs_of
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message


@dataclass
class Reading:
    """One import of tables: the study and the user's choices, and what there is to say."""

    study: Study
    choices: Choices
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)  # the paths of values that the present kind of table lacks
    has_pushover: bool = False  # it gives the storeys their stiffness, so their own table need not
    curves: dict[str, Idealised] = field(default_factory=dict)  # of a pushover, by the storey's or the building's name


@dataclass(frozen=True)
class TableKind:
    """`changes` gives the study's new values by path, from the sheets of this kind."""

    columns: Sequence[Column]
    changes: Callable[[Reading, list[Grid]], dict[str, Any]]
    # A sheet can be of this kind if it gives at least this share of what is needed, or if `is_a_part` says so.
    least_share: float = 0.5
    is_a_part: Callable[[Grid], bool] = lambda grid: False
    is_ruled_out: Callable[[Grid], bool] = lambda grid: False

    def fit(self, grid: Grid) -> float:
        """From 0, for a sheet that is not of this kind, to 1."""
        share = find_header(grid, self.columns)[1] / len(needs_of(self.columns))
        could_be = share >= self.least_share or self.is_a_part(grid)
        return share if could_be and not self.is_ruled_out(grid) else 0.0


def only_sheet(grids: list[Grid], holding: str) -> Grid:
    if len(grids) > 1:
        raise InputError(grids[1].name, f"holds {holding}, and so does {grids[0].name}; keep one")
    return grids[0]
