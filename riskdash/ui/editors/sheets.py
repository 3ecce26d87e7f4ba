"""The study's tables, as the page edits them."""

from dataclasses import replace
from typing import Any

import numpy as np

from riskdash.display.inputs import quantity_at
from riskdash.display.units import SI, Units
from riskdash.files.notation import notation_at, number_text
from riskdash.inputs import replaced, specs_of
from riskdash.inputs.paths import value_at
from riskdash.inputs.toml_text import parse_value
from riskdash.motions.inputs import Coefficients
from riskdash.motions.spectra import SPECTRUM_MODELS
from riskdash.sources.regions import REGION_TITLES, REGIONS
from riskdash.sources.scenarios import region_index
from riskdash.structures.inputs import Structure, structure_model
from riskdash.structures.laws import LAWS
from riskdash.structures.laws.degrading import Degrading
from riskdash.study import Study, applies, spec_at
from riskdash.ui.editors.editors import Changes, Sheet, heading, rows_sheet
from riskdash.ui.editors.soil_sheets import layers_sheet
from riskdash.ui.state.dependent_edits import own_storey_lists, reweighed, with_building_change

_STOREY_COLUMNS = {f"structure.{key}": spec.column for key, spec in specs_of(Structure).items() if spec.column}
# What only the degrading law reads has a table of its own, since one with all the columns is too wide to read.
_DEGRADING_COLUMNS = [path for path in _STOREY_COLUMNS if list(LAWS.using(path.partition(".")[2])) == [Degrading.name]]
_COMMON_COLUMNS = [path for path in _STOREY_COLUMNS if path not in _DEGRADING_COLUMNS]
_SEGMENT_KEYS = ("name", "span", "dip_deg", "width_km", "slip_mm_yr", "mean_magnitude")
_SPAN_DECIMALS = 6


def storeys(study: Study, units: Units = SI) -> Sheet | None:
    return _storey_sheet(study, units, "Storeys, from the ground up", _COMMON_COLUMNS)


def degradation(study: Study, units: Units = SI) -> Sheet | None:
    return _storey_sheet(study, units, "How each storey loses strength", _DEGRADING_COLUMNS)


def _storey_sheet(study: Study, units: Units, title: str, shown: list[str]) -> Sheet | None:
    if not structure_model(study.structure).has_storeys:
        return None
    count = len(study.structure.masses_kg)
    given = {path: value_at(study, path) for path in _STOREY_COLUMNS if value_at(study, path) is not None}
    values = {path: np.resize(column, count).tolist() for path, column in given.items()}
    notations = {path: notation_at(study, path, units) for path in values if path in shown and applies(study, path)}
    if not notations:
        return None

    def edit(row: int, column: int, text: str) -> Changes:
        path = list(notations)[column - 1]
        typed = notations[path].value(text, (values[path][row],))
        is_one_number = typed is not None and len(typed) == 1
        # Anything else goes in as text, to be refused. Spliced in, it would add or remove a storey.
        return {path: [*values[path][:row], typed[0] if is_one_number else text, *values[path][row + 1 :]]}

    def with_storeys(kept_rows: list[int]) -> Changes:
        """A building fills in its own values for the new number of storeys."""
        if study.building.type is None:
            paths = [path for path in values if path in _COMMON_COLUMNS or len(given[path]) > 1]
            changes = {}
        else:
            paths = own_storey_lists(study)
            linked, _ = with_building_change(study, "building.storeys", len(kept_rows))
            changes = {"building.storeys": len(kept_rows)} | linked
        return changes | {path: [values[path][row] for row in kept_rows] for path in paths}

    def add(row: int) -> Changes:
        return with_storeys([*range(row + 1), *range(row, count)])

    def remove(row: int) -> Changes:
        return with_storeys([*range(row), *range(row + 1, count)])

    columns = ["Storey", *(units.label(_STOREY_COLUMNS[path], quantity_at(study, path)) for path in notations)]
    rows = [
        [str(row + 1), *(notation.text(values[path][row]) for path, notation in notations.items())]
        for row in range(count)
    ]
    return Sheet(title, columns, rows, edit, add, remove, fixed=(0,))


def layers(study: Study, units: Units = SI) -> Sheet:
    model = structure_model(study.structure)
    title = "Soil layers, from the surface down"
    if model.has_storeys:
        title = "Soil under the frame, from the surface down" if model.has_soil else "Soil under the frame: none"
    return layers_sheet(study, title, units)


def scenarios(study: Study, units: Units = SI) -> Sheet:
    first = {"magnitude": 7, "rrup_km": 20, "annual_rate": 0.001}
    return rows_sheet(study, "scenarios", "Scenarios given one by one", first, units)


def openquake_sources(study: Study, units: Units = SI) -> Sheet | None:
    """Their geometry and magnitudes are the file's. They come only by an import."""
    if not study.openquake_sources:
        return None
    sheet = rows_sheet(study, "openquake_sources", "OpenQuake sources", {}, units, hidden=("data",))
    return replace(sheet, add=None)


def coefficients(study: Study, units: Units = SI) -> Sheet | None:
    if not study.motion.coefficients:
        return None
    first = dict.fromkeys(specs_of(Coefficients), 0) | {"freq_hz": 1}
    return rows_sheet(study, "motion.coefficients", "Coefficients for Bora et al. (2015)", first, units)


def _reweighed_rows(path: str, weights: list[float], changed: int, weight: Any) -> Changes:
    return {f"{path}[{row}].weight": new for row, new in enumerate(reweighed(weights, changed, weight))}


def targets(study: Study, units: Units = SI) -> Sheet | None:
    """The response-spectrum models, by their titles. The weights sum to 1 within each region."""
    path = "motion.targets"
    if not applies(study, path):
        return None
    rows = study.motion.targets
    regions = [region_index(row.region) for row in rows]
    name_of_title = {model.title: model.name for model in SPECTRUM_MODELS.models()}
    region_of_title = {title: name for name, title in REGION_TITLES.items()}

    def with_weight(row: int, weight: Any) -> Changes:
        mates = [index for index, region in enumerate(regions) if region == regions[row]]
        weights = reweighed([rows[index].weight for index in mates], mates.index(row), weight)
        return {f"{path}[{index}].weight": new for index, new in zip(mates, weights, strict=True)}

    def moved(row: int, region: str) -> Changes:
        """It takes no weight from the models that its new region has already."""
        if region not in REGIONS:
            return {f"{path}[{row}].region": region}  # to be refused
        if region_index(region) == regions[row]:
            return {}
        weight = 0 if region_index(region) in regions else 1
        return with_weight(row, 0) | {f"{path}[{row}].region": region, f"{path}[{row}].weight": weight}

    def edit(row: int, column: int, text: str) -> Changes:
        if column == 0:
            return {f"{path}[{row}].model": name_of_title.get(text, text)}
        return with_weight(row, parse_value(text)) if column == 1 else moved(row, region_of_title.get(text, text))

    def add(row: int) -> Changes:
        """With no weight, so that nothing changes until it is given some."""
        unused = [name for name in SPECTRUM_MODELS if all(entry.model != name for entry in rows)]
        new_entry = {"model": unused[0] if unused else rows[row].model, "weight": 0, "region": rows[row].region}
        return {path: [*rows[: row + 1], new_entry, *rows[row + 1 :]]}

    def remove(row: int) -> Changes:
        return with_weight(row, 0) | {f"{path}[{row}]": None}

    cells = [
        [SPECTRUM_MODELS[row.model].title, number_text(row.weight), REGION_TITLES[REGIONS[region]]]
        for row, region in zip(rows, regions, strict=True)
    ]
    menus = {0: list(name_of_title), 2: list(region_of_title)}
    return Sheet(spec_at(path).label, ["Model", "Weight", "Tectonic region"], cells, edit, add, remove, menus=menus)


def segments(study: Study, source: str | None, units: Units = SI) -> Sheet | None:
    """One row for each segment of each of a fault's alternatives."""
    if source is None or not source.startswith("faults"):
        return None
    fault = value_at(study, source)
    path = f"{source}.segmentation"
    alternatives = fault.segmentation
    weights = [alternative.weight for alternative in alternatives]
    # For each row, the index of its alternative and that of its segment there.
    places = [(which, part) for which, one in enumerate(alternatives) for part in range(len(one.segments))]

    def paths_in(which: int, part: int) -> list[str]:
        own = [f"{path}[{which}].segments[{part}].{key}" for key in _SEGMENT_KEYS]
        return [f"{path}[{which}].name", f"{path}[{which}].weight", *own]

    notations = [notation_at(study, cell, units) for cell in paths_in(0, 0)]

    def edit(row: int, column: int, text: str) -> Changes:
        which, part = places[row]
        cell = paths_in(which, part)[column]
        value = notations[column].value(text, value_at(study, cell))
        return _reweighed_rows(path, weights, which, value) if cell.endswith(".weight") else {cell: value}

    def add(row: int) -> Changes:
        """A whole fault is split in two as a new alternative; a segment is split in place."""
        if not places or len(alternatives[places[row][0]].segments) == 1:
            halves = [{"name": "First half", "span": [0, 0.5]}, {"name": "Second half", "span": [0.5, 1]}]
            return {path: [*(alternatives or [{}]), {"name": "Two segments", "weight": 0, "segments": halves}]}
        which, part = places[row]
        old = alternatives[which].segments
        start, end = old[part].span
        middle = round((start + end) / 2, _SPAN_DECIMALS)
        parts = [replaced(old[part], span=(start, middle)), replaced(old[part], span=(middle, end))]
        return {f"{path}[{which}].segments": [*old[:part], *parts, *old[part + 1 :]]}

    def remove(row: int) -> Changes:
        which, part = places[row]
        if len(alternatives[which].segments) > 1:
            return {f"{path}[{which}].segments[{part}]": None}
        return _reweighed_rows(path, weights, which, 0) | {f"{path}[{which}]": None}

    columns = ["Alternative", "Weight", "Segment"]
    columns += [heading(notation) for notation in notations[len(columns) :]]
    rows = [
        [notation.text(value_at(study, cell)) for notation, cell in zip(notations, paths_in(*place), strict=True)]
        for place in places
    ]
    return Sheet(f"Segmentation of {fault.name}", columns, rows, edit, add, remove)


def records(study: Study, units: Units = SI) -> Sheet | None:
    if not study.motion.records:
        return None
    rows = []
    for record in study.motion.records:
        values = record.acceleration_m_s2
        peak = units.number(float(np.abs(values).max()), "m/s²", digits=3)
        rows.append([record.name, number_text(record.dt_s), f"{len(values):,}", peak])
    return Sheet(
        "Your records",
        ["Name", "Time step (s)", "Samples", units.label("Peak", "m/s²")],
        rows,
        edit=lambda row, _, text: {f"motion.records[{row}].name": text},
        add=None,
        remove=lambda row: {f"motion.records[{row}]": None},
        fixed=(1, 2, 3),
    )
