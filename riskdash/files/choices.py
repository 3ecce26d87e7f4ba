"""What the user says about a file, where the file does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from riskdash.support.errors import InputError, shown

STOREY_ORDERS = ("ground-first", "top-first")
DIRECTIONS = ("x", "y")
# What a fault file's properties can be taken for, with the unit of each.
FAULT_ROLES = {"dip": "°", "rake": "°", "upper_depth": "km", "lower_depth": "km", "slip_rate": "mm/yr", "name": ""}


@dataclass(frozen=True)
class Choices:
    """Each is None, or empty, to go by the file."""

    channel: int | None = None  # Of a record, counted from 1. By default the first horizontal one.
    units: str | None = None  # Of a record that states none.
    dt_s: float | None = None  # The time step of a record that states none.
    correct_baseline: bool = False  # Whether to take a record's baseline offset out.
    storey_order: str | None = None  # One of `STOREY_ORDERS`: how the rows of a storey table run.
    direction: str | None = None  # One of `DIRECTIONS`, for a storey table with columns for both.
    # For any of `FAULT_ROLES`, the name of the property in a fault file that gives it.
    properties: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, options in (("storey_order", STOREY_ORDERS), ("direction", DIRECTIONS)):
            if getattr(self, name) not in (None, *options):
                raise InputError(name, f"must be {' or '.join(options)}, not {shown(getattr(self, name))}")


class Undecided(InputError):
    """The file does not say something that cannot be guessed.

    Parameters
    ----------
    field : str
        The file.
    doubt : str
        What it leaves open, as a clause that suits the page too.
    flags : str
        How the command line settles it.
    needs : sequence of str
        The attributes of `Choices` that would settle it.
    """

    def __init__(self, field: str, doubt: str, flags: str, needs: Sequence[str]) -> None:
        super().__init__(field, f"{doubt}; {flags}")
        self.args = (field, doubt, flags, needs)  # so that it can be pickled
        self.doubt = doubt
        self.needs = tuple(needs)
