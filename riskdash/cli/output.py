"""What a command gives back: data for --json, and text for people."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from riskdash.support.remarks import Remark


@dataclass(frozen=True)
class Output:
    data: dict[str, Any]
    text: str
    status: int = 0

    def as_json(self) -> str:
        """A remark goes out as its sentence."""
        return json.dumps(self.data, allow_nan=False, default=Remark.__str__)


def _cell(value: Any) -> str:
    text = "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
    return "".join(character if character.isprintable() else " " for character in text)


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [list(map(_cell, line)) for line in (columns, *rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip() for line in lines
    )
