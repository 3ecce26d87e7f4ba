"""The structure, drawn to scale in height. A chain has no width, so that is only a sketch."""

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import GREY, INK, PALETTE, Chart, Series
from riskdash.display.units import Units
from riskdash.structures.inputs import Layer
from riskdash.structures.mesh import wave_speed_m_s
from riskdash.support.arrays import Floats

_BAYS = 2
_BAY_PER_STOREY_HEIGHT = 1.4
# A tall frame is drawn at least this wide for its height, and the ground this much wider than the frame.
_MIN_WIDTH_SHARE = 0.3
_GROUND_WIDTH = 1.3
_COLUMN_WIDTH_SHARE = 0.45  # of a soil column's depth
_ROCK_SHARE = 0.06  # of the whole height
_SOIL_COLOURS = ("#D9B77E", "#B98F55")
# A thinner layer than this share of the whole height has no room for its label.
_MIN_LABELLED_SHARE = 0.09


def _box(label: str, half_width: float, bottom: float, top: float, shade: str) -> Series:
    x = np.array([-1, 1, 1, -1]) * half_width
    return Series(label, x, [bottom, bottom, top, top], shade, "region", legend=False)


def _frame(levels_m: Floats, half_width: float) -> list[Series]:
    series = [
        Series("Column", [x, x], levels_m[[0, -1]], PALETTE[0], "line", legend=False)
        for x in np.linspace(-half_width, half_width, _BAYS + 1)
    ]
    for floor, level_m in enumerate(levels_m[1:], 1):
        series.append(Series(f"Floor {floor}", [-half_width, half_width], [level_m] * 2, INK, "line", legend=False))
    return series


def _soil(layers: list[Layer], half_width: float, whole_height_m: float, units: Units) -> list[Series]:
    series = []
    top_m = 0.0
    for number, layer in enumerate(layers):
        bottom_m = top_m - layer.thickness_m
        speed = f"Vs {units.text(wave_speed_m_s(layer), 'm/s', 3)}"
        shade = _SOIL_COLOURS[number % len(_SOIL_COLOURS)]
        series.append(_box(f"Layer {number + 1}: {speed}", half_width, bottom_m, top_m, shade))
        if layer.thickness_m >= _MIN_LABELLED_SHARE * whole_height_m:
            series.append(Series.labels([(0, (top_m + bottom_m) / 2)], [speed], anchor="center"))
        top_m = bottom_m
    return series


def structure_drawing(run: Run, units: Units, size: str = "half") -> Chart:
    """The frame, the soil column, or the one on the other."""
    structure = run.structure
    layers = structure.soil_layers()
    levels_m = structure.fixed_base_frame().levels_m if structure.has_storeys else np.zeros(1)
    depth_m = sum(layer.thickness_m for layer in layers)
    whole_height_m = levels_m[-1] + depth_m

    width_m = _COLUMN_WIDTH_SHARE * whole_height_m
    parts = []
    if structure.has_storeys:
        storeys = len(levels_m) - 1
        width_m = max(_BAYS * _BAY_PER_STOREY_HEIGHT * levels_m[-1] / storeys, _MIN_WIDTH_SHARE * whole_height_m)
        parts.append(f"{storeys} {'storey' if storeys == 1 else 'storeys'}, {units.text(levels_m[-1], 'm')} high")
    if layers:
        parts.append(f"{units.text(depth_m, 'm')} of soil")

    half_ground_m = _GROUND_WIDTH * width_m / 2
    series = _soil(layers, half_ground_m, whole_height_m, units)
    series.append(_box("Base", half_ground_m, -depth_m - _ROCK_SHARE * whole_height_m, -depth_m, GREY))
    if structure.has_storeys:
        series += _frame(levels_m, width_m / 2)
    return Chart(
        "structure",
        "Structure",
        "Width (m)",
        "Height (m)",
        f"{', on '.join(parts)}. Period {units.text(run.whole_chain.periods_s[0], 's')}.",
        series,
        to_scale=True,
        has_x_axis=False,
        has_y_axis=size != "quarter",  # the caption gives the height
        size=size,
    )
