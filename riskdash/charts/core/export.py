"""A chart's or a table's data as CSV, with units in the header."""

from collections.abc import Sequence

import numpy as np

from riskdash.charts.core.model import Chart, Table
from riskdash.display.numbers import as_plain_number
from riskdash.files.spreadsheet import to_csv
from riskdash.support.arrays import Array, centres


def _cell_centres(edges: Array, on_log_axis: bool) -> list[float]:
    return (np.exp(centres(np.log(edges))) if on_log_axis else centres(edges)).tolist()


def _name_at(names: Sequence[str], position: float) -> str:
    """No text for the end of a reference line, which reaches past the first and the last name."""
    index = round(position)
    return names[index] if 0 <= index < len(names) else ""


def item_csv(item: Chart | Table) -> bytes:
    if isinstance(item, Table):
        table = item.stored or item
        return to_csv(table.columns, ([as_plain_number(cell) for cell in row] for row in table.rows))
    if item.cells is not None:
        return to_csv(
            [item.x_label, item.y_label, item.cells.label],
            np.column_stack([item.cells.x, item.cells.y, item.cells.values]).tolist(),
        )
    if item.field is not None:
        x_edges, y_edges = item.field_edges()
        x = item.x_names or _cell_centres(x_edges, item.x_log)
        y = item.y_names or _cell_centres(y_edges, item.y_log)
        values = item.field.values.tolist()
        return to_csv(
            [item.x_label, item.y_label, item.field.label],
            ((x[j], y[i], values[i][j]) for i, j in np.ndindex(item.field.values.shape)),
        )
    lines = []
    for series in item.drawn():
        if series.kind == "labels":
            continue
        y = [_name_at(item.y_names, at) for at in series.y] if item.y_names else series.y.tolist()
        other = [""] * len(y) if series.other is None else series.other.tolist()
        lines += [(series.label, *row) for row in zip(series.x.tolist(), y, other, strict=True)]
    return to_csv(["Series", item.x_label, item.y_label, "Other edge of a band or bar (same unit)"], lines)
