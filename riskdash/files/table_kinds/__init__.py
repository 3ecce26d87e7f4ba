"""The kinds of table that a study can take. A sheet is of the kind whose needs it meets best."""

from riskdash.files.grid import Grid
from riskdash.files.table_kinds.curves import CURVES
from riskdash.files.table_kinds.kind import Reading, TableKind
from riskdash.files.table_kinds.layers import LAYERS
from riskdash.files.table_kinds.plain import COEFFICIENTS, SCENARIOS, SPECTRUM
from riskdash.files.table_kinds.pushover import PUSHOVER
from riskdash.files.table_kinds.storeys import STOREYS
from riskdash.files.tables import needs_of
from riskdash.inputs.origins import ASSUMPTION, FILE
from riskdash.study import with_origin

# In the order in which they are applied: storeys make the structure a frame, under which the layers then go.
TABLE_KINDS: dict[str, TableKind] = {
    "storeys": STOREYS,
    "layers": LAYERS,
    "soil curves": CURVES,
    "scenarios": SCENARIOS,
    "coefficients": COEFFICIENTS,
    "spectral ordinates": SPECTRUM,
    "pushover": PUSHOVER,
}


def kind_of(grid: Grid) -> str | None:
    """A key of TABLE_KINDS, or None if the sheet has no header that riskdash knows."""
    fits = {name: kind.fit(grid) for name, kind in TABLE_KINDS.items()}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] else None


def needed_columns() -> str:
    return "; ".join(f"{name}: {', '.join(needs_of(kind.columns))}" for name, kind in TABLE_KINDS.items())


def apply_tables(reading: Reading, grids_by_kind: dict[str, list[Grid]]) -> None:
    """Replace `reading.study` with a copy that has the tables' values."""
    reading.has_pushover = "pushover" in grids_by_kind
    for name, kind in TABLE_KINDS.items():
        if name in grids_by_kind:
            reading.assumed = []
            changes = kind.changes(reading, grids_by_kind[name])
            study = reading.study.with_values(changes)
            given = [path for path, value in changes.items() if value is not None and path != "solver.method"]
            files = ", ".join(grid.name for grid in grids_by_kind[name])
            reading.study = with_origin(with_origin(study, given, FILE, files), reading.assumed, ASSUMPTION, files)
