"""What an import understood: a table, a map or a trace, to be seen before it changes the study."""

from dataclasses import replace

import numpy as np

from riskdash.buildings.idealising import Idealised
from riskdash.charts.core.maps import map_chart
from riskdash.charts.core.model import INK, Chart, Item, Series, Table, colour, thinned
from riskdash.display.inputs import quantity_at
from riskdash.display.units import DISPLACEMENT_M, Units
from riskdash.files.importing import Imported
from riskdash.files.notation import notation_at
from riskdash.files.soil_law import CURVE_KEYS, column_of, column_path
from riskdash.inputs import specs_of
from riskdash.inputs.paths import value_at
from riskdash.motions.accelerogram import Record
from riskdash.structures.inputs import structure_model
from riskdash.study import Study, spec_at

_MAX_ROWS = 40
_MAX_TRACES = 2
_STOREY_TITLES = {"masses_kg": "Floor mass", "stiffness_n_m": "Stiffness", "heights_m": "Height"}
_SPRING_TITLES = {
    "yield_drift": "Yield drift",
    "cap_drift": "Cap drift",
    "cap_ratio": "Peak over yield",
    "post_cap_drift": "Post-cap drift",
}
_FAULT_KEYS = ("name", "dip_deg", "rake_deg", "top_km", "width_km", "slip_mm_yr")
_TABLE_PATHS = {"scenarios": "scenarios", "coefficients": "motion.coefficients", "spectral ordinates": "code.spectrum"}


def _cut_note(count: int) -> str:
    return f"The first {_MAX_ROWS} of {count:,}." if count > _MAX_ROWS else ""


def _storeys(study: Study, units: Units, titles: dict[str, str]) -> Table:
    count = len(study.structure.masses_kg)
    columns = {"Storey": ["1 (ground)", *map(str, range(2, count + 1))]}
    for key, title in titles.items():
        path = f"structure.{key}"
        values = np.broadcast_to(value_at(study, path), count).tolist()
        columns[units.label(title, quantity_at(study, path))] = list(map(notation_at(study, path, units).text, values))
    rows = list(zip(*columns.values(), strict=True))
    return Table("import-storeys", "Storeys, as they stand", list(columns), rows[::-1], wide=True)


def _pushover(curves: dict[str, Idealised]) -> Chart:
    series = []
    for index, (name, curve) in enumerate(curves.items()):
        series.append(Series(name, curve.displacements_m, curve.forces_n, colour(index)))
        series.append(Series.through("Idealised", curve.corners, INK, "dashed", legend=index == 0))
    is_whole = len(curves) == 1
    return Chart(
        "import-pushover",
        "Pushover",
        "Roof displacement (m)" if is_whole else "Storey deformation (m)",
        "Base shear (N)" if is_whole else "Storey shear (N)",
        "The frame will follow the dashed lines.",
        series,
        x_quantity=DISPLACEMENT_M,
    )


def _entries(study: Study, path: str, units: Units, keys: tuple[str, ...] = (), first: int = 0) -> Table:
    """One of the study's lists from its entry `first` on, with a column for each key that is set."""
    entries = value_at(study, path)[first:]
    columns = {}
    for key in keys or specs_of(entries[0]):
        values = [getattr(entry, key) for entry in entries[:_MAX_ROWS]]
        if key not in CURVE_KEYS and any(value not in (None, "") for value in values):
            cell = f"{path}[0].{key}"
            heading = units.label(spec_at(cell).label, quantity_at(study, cell))
            columns[heading] = list(map(notation_at(study, cell, units).text, values))
    rows = list(zip(*columns.values(), strict=True))
    key = f"import-{path.rpartition('.')[2]}"
    return Table(key, spec_at(path).label, list(columns), rows, _cut_note(len(entries)), wide=True)


def own_curves_table(study: Study, units: Units) -> Table:
    """The points of the curves that the soil layers have of their own. It has no rows if none has any."""
    paths = [f"{column_path(study)}.layers[0].{key}" for key in CURVE_KEYS]
    notations = [notation_at(study, path, units) for path in paths]
    titles = ("Strain", "G/Gmax", "Damping")
    columns = [units.label(title, quantity_at(study, path)) for title, path in zip(titles, paths, strict=True)]
    rows = []
    for number, layer in enumerate(column_of(study).layers, 1):
        for point in zip(*(getattr(layer, key) or () for key in CURVE_KEYS), strict=True):
            rows.append([str(number), *(notation.text(x) for notation, x in zip(notations, point, strict=True))])
    return Table("own-curves", "The layers' own curves", ["Layer", *columns], rows)


def _trace(index: int, record: Record, units: Units) -> Chart:
    ground = record.acceleration_m_s2
    times_s = np.arange(len(ground)) * record.dt_s
    return Chart(
        f"import-trace-{index}",
        record.name,
        "Time (s)",
        "Ground acceleration (m/s²)",
        f"Its peak is {units.text(np.abs(ground).max(), 'm/s²', digits=3)}.",
        [Series("Record", *thinned(times_s, ground), INK, "faint", legend=False)],
    )


def _records(records: list[Record], units: Units) -> list[Item]:
    columns = [
        "Record",
        "Format",
        "Channel",
        "Samples",
        "Time step (s)",
        "Unit in the file",
        units.label("Peak", "m/s²"),
    ]
    rows = []
    for record in records[:_MAX_ROWS]:
        channel = record.channels[record.channel - 1] or str(record.channel)
        peak = units.number(float(np.abs(record.acceleration_m_s2).max()), "m/s²", digits=3)
        samples = f"{len(record.acceleration_m_s2):,}"
        rows.append([record.name, record.format, channel, samples, f"{record.dt_s:g}", record.units, peak])
    traces = [_trace(index, record, units) for index, record in enumerate(records[:_MAX_TRACES])]
    return [*traces, Table("import-records", "Records", columns, rows, _cut_note(len(records)), wide=True)]


def import_preview(found: Imported, units: Units) -> list[Item]:
    study = found.study
    items: list[Item] = []
    for kind in found.tables:
        if kind == "pushover":
            items += [_pushover(found.curves), _storeys(study, units, _STOREY_TITLES | _SPRING_TITLES)]
        elif kind == "soil curves":
            curves = own_curves_table(study, units)
            items.append(replace(curves, rows=curves.rows[:_MAX_ROWS], note=_cut_note(len(curves.rows))))
        elif kind == "storeys":
            if "pushover" not in found.tables:
                items.append(_storeys(study, units, _STOREY_TITLES))
        else:
            items.append(_entries(study, _TABLE_PATHS.get(kind, structure_model(study.structure).layers_path), units))
    if found.sources:
        items.append(replace(map_chart(study), key="import-map", title="The site and all its sources"))
    if added := sum(len(one.faults) for one in found.sources):
        new_faults = _entries(study, "faults", units, _FAULT_KEYS, first=len(study.faults) - added)
        items.append(replace(new_faults, title="New faults", wide=False))
    if found.records:
        items += _records(found.records, units)
    return items
