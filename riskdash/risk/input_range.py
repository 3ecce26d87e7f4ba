"""The low and high that a study gives one of its inputs, for the tornado."""

from collections.abc import Sequence

from riskdash.inputs import REQUIRED, Number, Rows, Section, Text, declare, specs_of
from riskdash.inputs.paths import spec_under, split_path
from riskdash.support.errors import InputError, naming, shown

# It spans what every input accepts. The input's own rule then judges each end.
_ANY_NUMBER = Number(-1e5, 1e14)
# These tables and keys do not bear on the risk, or are no quantity.
_WITHOUT_RANGES = ("format", "seed", "focus", "code", "damage", "sensitivity")


class InputRange(Section):
    """One row of `[[sensitivity]]`."""

    key: str = declare(Text(), REQUIRED, "Input", "The path of a numeric key, with a dot after each table.")
    low: float = declare(
        _ANY_NUMBER,
        REQUIRED,
        "Low",
        "In the key's own unit. Of a list, the first entry; the others keep in proportion.",
    )
    high: float = declare(_ANY_NUMBER, REQUIRED, "High", "As for the low.")
    basis: str | None = declare(Text(), None, "Basis", "Where the two come from.")
    source: str | None = declare(
        Text(), None, "Source", "The name of the key's fault or area. With it, the row follows that one in its list."
    )


def check_ranges(rows: Sequence[InputRange], root: type[Section]) -> None:
    """Refuse a row that no study could use. One whose fault, layer or scenario is missing is let through."""
    for index, row in enumerate(rows):
        with naming(f"sensitivity[{index}]"):
            _check_row(row, root)


def _check_row(row: InputRange, root: type[Section]) -> None:
    try:
        rule = spec_under(root, row.key).number_rule
    except InputError as error:
        raise InputError("key", str(error)) from None
    parts = split_path(row.key)
    if rule is None or parts[0] in _WITHOUT_RANGES or not _indexes_only_rows(parts, root):
        raise InputError("key", f"{shown(row.key)} is not a numeric input of the risk, so it can have no range")
    rule.clean_at("low", row.low)
    rule.clean_at("high", row.high)
    if row.high < row.low:
        raise InputError("high", "cannot be less than the low")


def _indexes_only_rows(parts: list[str | int], root: type[Section]) -> bool:
    """Whether each index in a path picks a row of a list of tables."""
    spec = None
    section = root
    for part in parts:
        if isinstance(part, str):
            spec = specs_of(section)[part]
            section = getattr(spec.rule, "section", section)
        elif spec is not None and isinstance(spec.rule, Rows):
            spec = None
        else:
            return False
    return True
