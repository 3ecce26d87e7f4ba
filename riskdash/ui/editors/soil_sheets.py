"""The soil's tables, as the page edits them: the layers, and the curves that they have of their own."""

import math
from dataclasses import replace

from riskdash.charts.import_preview import own_curves_table
from riskdash.display.units import SI, Units
from riskdash.files.notation import notation_at
from riskdash.files.soil_descriptions import BASIS, typical_soil, typical_values
from riskdash.files.soil_law import CURVE_KEYS, DARENDELI, column_of, column_path, to_darendeli
from riskdash.structures.inputs import Column, Layer, structure_model
from riskdash.structures.laws import LAWS
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.ui.editors.editors import Changes, Sheet, rows_sheet
from riskdash.ui.state.dependent_edits import STARTER_CLAY, STARTER_LAYER, starter_plasticity

_MIN_CURVE_POINTS = 2


def _keys_that_matter(column: Column) -> list[str]:
    stiffness = ["vs_m_s", "shear_modulus_mpa"]
    if column.material == DARENDELI:
        # There is room only for the measure of stiffness that the layers use.
        used = [key for key in stiffness if any(getattr(layer, key) for layer in column.layers)]
        return ["description", "thickness_m", "unit_weight_kn_m3", *used, "plasticity_index", "ocr", "strength_kpa"]
    strength = ["strength_kpa", "cr"] if "cr" in LAWS[column.material].inputs else []
    return ["thickness_m", "unit_weight_kn_m3", *stiffness, *strength]


def _following_description(layer: Layer, description: str) -> dict[str, float]:
    """A new description's values, for those of the layer that are blank or are still its old description's."""
    old = typical_values(layer.description)
    new = typical_values(description)
    return {key: value for key, value in new.items() if getattr(layer, key) in (None, old.get(key))}


def _description_notes(layer: Layer, description: str) -> list[str]:
    try:
        soil = typical_soil(description)
    except InputError as error:
        return [f"No value was changed, since {error.problem}."]
    filled = list(_following_description(layer, description))
    kept = [key for key, value in soil.values.items() if key not in filled and getattr(layer, key) != value]
    note = f"'{description}' is taken for {soil.soil_class.name}."
    if filled:
        note += f" Assumed: {soil.stated(filled)}."
    if kept:
        note += f" The layer keeps its own values in place of {soil.stated(kept)}."
    if not soil.soil_class.fits_darendeli:
        note += " Darendeli's curves are not meant for it, and only stand in."
    return [f"{note} {BASIS}"]


def layers_sheet(study: Study, title: str, units: Units) -> Sheet:
    """The layers, with the columns that the soil's law reads."""
    column = column_of(study)
    path = f"{column_path(study)}.layers"
    keys = _keys_that_matter(column)
    sheet = rows_sheet(study, path, title, STARTER_LAYER, units, shown=keys)
    if not column.layers and structure_model(study.structure).has_storeys:
        law_changes, law_notes = to_darendeli(study)
        note = " ".join(["The layer is a clay to start from; type your own description and values.", *law_notes])
        first_soil = {path: [STARTER_LAYER | STARTER_CLAY]} | law_changes
        return replace(sheet, add=lambda row: first_soil, notes=lambda changes: [note])

    def edit(row: int, index: int, text: str) -> Changes:
        layer = column.layers[row]
        key = keys[index]
        typical = typical_values(layer.description)
        values = {}
        if key == "description" and text != (layer.description or ""):
            values = _following_description(layer, text)
        elif key == "plasticity_index" and not text.strip() and key in typical and not layer.curve_strains:
            values = {key: typical[key]}
        elif not text.strip() and not sheet.rows[row][index]:
            return {}
        return sheet.edit(row, index, text) | {f"{path}[{row}].{key}": value for key, value in values.items()}

    def notes(changes: Changes) -> list[str]:
        for row, layer in enumerate(column.layers):
            if description := changes.get(f"{path}[{row}].description"):
                return _description_notes(layer, description)
        return []

    return replace(sheet, edit=edit, notes=notes)


def own_curves(study: Study, units: Units = SI) -> Sheet | None:
    """A row for each point. A layer's first curves come by an import."""
    column = column_of(study)
    path = f"{column_path(study)}.layers"
    # For each row, the index of its layer and that of its point there.
    places = [
        (which, point) for which, layer in enumerate(column.layers) for point in range(len(layer.curve_strains or ()))
    ]
    if column.material != DARENDELI or not places:
        return None

    def curves_of(which: int) -> dict[str, list[float]]:
        return {f"{path}[{which}].{key}": list(getattr(column.layers[which], key)) for key in CURVE_KEYS}

    def edit(row: int, index: int, text: str) -> Changes:
        which, point = places[row]
        cell, values = list(curves_of(which).items())[index - 1]
        typed = notation_at(study, cell, units).value(text, (values[point],))
        is_one_number = typed is not None and len(typed) == 1
        return {cell: [*values[:point], typed[0] if is_one_number else text, *values[point + 1 :]]}

    def add(row: int) -> Changes:
        """Halfway to the next point, or from the last but one, on a logarithmic axis of strain."""
        which, point = places[row]
        curves = curves_of(which)
        for cell, values in curves.items():
            after = min(point + 1, len(values) - 1)
            low, high = values[after - 1 : after + 1]
            values.insert(after, math.sqrt(low * high) if cell.endswith("strains") else (low + high) / 2)
        return dict(curves)

    def remove(row: int) -> Changes:
        """Too few points are no curve, and the layer then goes by its plasticity."""
        which, point = places[row]
        curves = curves_of(which)
        layer = column.layers[which]
        if len(layer.curve_strains or ()) > _MIN_CURVE_POINTS:
            return {cell: values[:point] + values[point + 1 :] for cell, values in curves.items()}
        starter = starter_plasticity(layer) if layer.plasticity_index is None else {}
        return dict.fromkeys(curves) | {f"{path}[{which}].{key}": value for key, value in starter.items()}

    table = own_curves_table(study, units)
    return Sheet(table.title, list(table.columns), [list(row) for row in table.rows], edit, add, remove, fixed=(0,))
