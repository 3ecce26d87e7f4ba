"""A chart in the units that its reader has chosen. Views make their charts in stored units, which the CSV keeps."""

from dataclasses import replace
from typing import Any

import numpy as np

from riskdash.charts.core.model import Chart, Series
from riskdash.display.units import Quantity, Units, quantity_of, split_label

_NO_UNIT = "–"


def _relabelled(label: str, quantity: Quantity | None, units: Units) -> tuple[str, float]:
    """The label in these units, and what the values are divided by."""
    name, stored_unit = split_label(label)
    if quantity is None and stored_unit in ("", _NO_UNIT):
        return name, 1.0
    quantity = quantity or quantity_of(stored_unit)
    return units.label(name, quantity), units.unit(quantity).size


def _over(values: Any, size: float) -> Any:
    return None if values is None else np.asarray(values, float) / size


def _scaled(series: Series, x_size: float, y_size: float) -> Series:
    other = _over(series.other, x_size if series.kind == "bars" else y_size)
    return replace(series, x=_over(series.x, x_size), y=_over(series.y, y_size), other=other)


def _span(limits: tuple[float, float] | None, size: float) -> Any:
    return limits and (limits[0] / size, limits[1] / size)


def in_units(chart: Chart, units: Units) -> Chart:
    """The same chart, with its labels and its data converted."""
    x_label, x_size = _relabelled(chart.x_label, chart.x_quantity, units)
    y_label, y_size = _relabelled(chart.y_label, chart.y_quantity, units)
    field = chart.field
    if field is not None:
        label, size = _relabelled(field.label, None, units)
        left, bottom, right, top = field.extent
        extent = (left / x_size, bottom / y_size, right / x_size, top / y_size)
        field = replace(field, label=label, values=field.values / size, extent=extent, limits=_span(field.limits, size))
    cells = chart.cells
    if cells is not None:
        cells = replace(cells, x=cells.x / x_size, y=cells.y / y_size)
        cells = replace(cells, width=cells.width / x_size, height=cells.height / y_size)
    return replace(
        chart,
        x_label=x_label,
        y_label=y_label,
        series=[_scaled(series, x_size, y_size) for series in chart.series],
        field=field,
        cells=cells,
        x_limits=_span(chart.x_limits, x_size),
        y_limits=_span(chart.y_limits, y_size),
    )
