"""The scenario table as cells of magnitude and distance, and the logic tree as a table."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import Cells, Table
from riskdash.display import numbers
from riskdash.display.units import Units
from riskdash.inputs import Branches, Choice, Spec, branches_of, specs_of
from riskdash.sources.inputs import Area, Fault, Magnitudes
from riskdash.sources.logic_tree import count_end_branches
from riskdash.sources.magnitudes import bin_index
from riskdash.sources.models import sources_of
from riskdash.support.arrays import Floats

# Cells are made large enough to be seen and clicked.
_MIN_CELL_HEIGHT = 0.1  # in magnitude
_MAX_CELLS_ACROSS = 70
# A cell with less than this share of the largest rate is not drawn.
_FAINTEST_CELL = 1e-4
_LARGEST_COUNT_IN_FULL = 999_999_999
_NOTHING = "–"


def scenario_cells(run: Run, rates: Floats, label: str) -> Cells:
    """Rates summed in cells of magnitude and distance. A click on a cell makes it the focus.

    `rates` has a yearly rate for each of the run's scenarios, and `label` is that of the colour scale.
    """
    table = run.shaking.scenarios
    bins = run.study.ruptures
    height = max(bins.magnitude_step, _MIN_CELL_HEIGHT)
    span_km = np.ptp(table.rrup_km) if len(table) else 0.0
    steps_in_a_cell = max(math.ceil(span_km / bins.distance_step_km / _MAX_CELLS_ACROSS), 1)
    width_km = bins.distance_step_km * steps_in_a_cell

    # A step of distance is centred on a multiple of itself, and a cell holds whole steps, from the one at zero on.
    steps = np.floor(table.rrup_km / bins.distance_step_km + 0.5)
    column_and_row = np.column_stack([steps // steps_in_a_cell, bin_index(table.magnitude, height)])
    cells, cell_of_scenario = np.unique(column_and_row, axis=0, return_inverse=True)

    def cell_sums(values: Floats) -> Floats:
        return np.bincount(cell_of_scenario.ravel(), values, len(cells)).astype(float)

    total = cell_sums(rates)
    kept = total > _FAINTEST_CELL * total.max(initial=0)
    mean_magnitudes = cell_sums(rates * table.magnitude)[kept] / total[kept]
    mean_distances_km = cell_sums(rates * table.rrup_km)[kept] / total[kept]
    changes = [
        {"focus.magnitude": round(magnitude, 2), "focus.rrup_km": round(rrup_km, 1)}
        for magnitude, rrup_km in zip(mean_magnitudes.tolist(), mean_distances_km.tolist(), strict=True)
    ]
    columns, rows = cells[kept].T
    centres_km = columns * width_km + (width_km - bins.distance_step_km) / 2
    return Cells(label, centres_km, (rows + 0.5) * height, width_km, height, total[kept], changes)


def _spec_of(key: str) -> Spec:
    return next(specs_of(section)[key] for section in (Fault, Magnitudes, Area) if key in specs_of(section))


def _branched(values: Mapping[str, Any], spec_of: Callable[[str], Spec], units: Units) -> str:
    """Those of the values that hold branches, as text."""
    texts = []
    for key, value in values.items():
        if isinstance(value, Branches):
            spec = spec_of(key)
            options = [f"{_option_text(one, spec, units)} ({weight:g})" for one, weight in branches_of(value)]
            texts.append(f"{spec.label}: {', '.join(options)}")
    return "; ".join(texts) or _NOTHING


def _option_text(value: Any, spec: Spec, units: Units) -> str:
    rule = getattr(spec.rule, "item", spec.rule)
    return rule.title(value) if isinstance(rule, Choice) else units.exact_text(value, spec.unit)


def tree_table(run: Run, units: Units) -> Table:
    """The branches of each source and of the ground motion."""
    study = run.study
    rows = []
    for source in sources_of(study).values():
        for part in source.tree_parts():
            branches = _branched(part.values, _spec_of, units)
            rows.append([part.source, part.segmentation or _NOTHING, part.segment or _NOTHING, branches])
    motion_values = {key: getattr(study.motion, key) for key in specs_of(study.motion)}
    rows.append(
        ["Ground motion", _NOTHING, _NOTHING, _branched(motion_values, specs_of(study.motion).__getitem__, units)]
    )

    count = count_end_branches(run.shaking.trees)
    size = (
        f"{count:,}"
        if count <= _LARGEST_COUNT_IN_FULL
        else f"About {numbers.scientific(float(min(count, 10**300)), 1)}"
    )
    motions = len(run.shaking.motion_branches())
    note = f"{size} source end branches and {motions} of ground motion. Weights are in brackets."
    return Table("tree", "Logic tree", ["Source", "Segmentation", "Segment", "Branches"], rows, note, wide=True)
