"""What people call each input of a study, and the unit that they read and type it in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from riskdash.display.units import DISPLACEMENT_M, LENGTH_M, MODULUS_MPA, RATIO, Quantity, Unit, Units, quantity_of
from riskdash.inputs import Choice, Nested, Points, Rows, Section, Spec, specs_of
from riskdash.inputs.paths import split_path
from riskdash.structures.inputs import structure_model
from riskdash.structures.mesh import MAX_ELEMENTS
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError

# Inputs that are not shown as others of their stored unit are.
_QUANTITY_BY_KEY = {"shear_modulus_mpa": MODULUS_MPA, "rigidity_pa": Quantity.always("GPa", 1e9)}
_PER_DRIFT = Quantity(Unit("1/m"), DISPLACEMENT_M.inverse().us)
_ROW_NAMES = {"damage": "damage state", "segmentation": "alternative", "targets": "model", "coefficients": "row"}
_TABLE_NAMES = {
    "soil": "Soil",
    "stiffness_field": "Stiffness",
    "cr_field": "Cr",
    "curve_field": "Reference strain",
    "strength_field": "Strength",
    "source_model": "Source model",
}
_PROPER_NOUNS = ("Cr", "Vs", "Rayleigh", "Masing", "K0", "OCR")


def quantity_at(study: Study, path: str) -> Quantity:
    """What the input at a path is a measure of. Pass it to the methods of `Units`."""
    spec = spec_at(path)
    key = path.rpartition(".")[2].partition("[")[0]
    is_of_storeys = structure_model(study.structure).has_storeys and not path.startswith("structure.soil.")
    if key == "correlation_length":
        return Quantity.always("storeys") if is_of_storeys else LENGTH_M
    if path == "structure.cr" and is_of_storeys:
        return _PER_DRIFT
    if spec.number_rule and spec.number_rule.is_ratio:
        return RATIO
    return _QUANTITY_BY_KEY.get(key) or quantity_of(spec.unit)


def option_title(spec: Spec, option: Any) -> str:
    """How people name one value of a choice or of a flag."""
    if isinstance(spec.value_rule, Choice):
        return spec.value_rule.title(option)
    return "On" if option else "Off"


def all_specs(section: type[Section] = Study, prefix: str = "") -> Iterator[tuple[str, Spec]]:
    """The path and the declaration of every key that a study can have. A list of tables stands for its first row."""
    for key, spec in specs_of(section).items():
        if spec.is_input:
            yield prefix + key, spec
        if isinstance(spec.rule, Nested):
            yield from all_specs(spec.rule.section, f"{prefix}{key}.")
        elif isinstance(spec.rule, Rows):
            yield from all_specs(spec.rule.section, f"{prefix}{key}[0].")


@dataclass(frozen=True)
class InputName:
    """An input's label, and the rows, items or branches that tell it from its namesakes."""

    path: str  # without the part that names a branch
    label: str
    places: tuple[str, ...]

    def __str__(self) -> str:
        return ", ".join([self.label, *self.places])


def name_at(study: Study, path: str) -> InputName:
    """The name of the input at a path. An unknown key raises an InputError.

    Examples
    --------
    >>> study = Study.load("bay-area")
    >>> print(name_at(study, "structure.masses_kg[1]"), name_at(study, "faults[0].dip_deg.weights"), sep="; ")
    Floor masses, storey 2; Dip, San Gregorio, weights
    >>> name_at(study, "structure.soil.stiffness_field.cov").label
    'Soil stiffness coefficient of variation'
    """
    path, branch = _without_branch(path)
    label = spec_at(path).label
    parts = split_path(path)
    tables = [_TABLE_NAMES[part] for part in parts[:-1] if part in _TABLE_NAMES and "layers" not in parts]
    first, *others = [*tables, label]
    label = " ".join([first, *map(_in_a_sentence, others)])
    return InputName(path, label, (*_places(study, parts), *branch))


def label_at(study: Study, path: str, units: Units) -> str:
    """An input's label with its unit, such as "Floor masses (t)"."""
    return units.label(name_at(study, path).label, quantity_at(study, path))


def _in_a_sentence(label: str) -> str:
    return label if label.startswith(_PROPER_NOUNS) else label[0].lower() + label[1:]


def _without_branch(path: str) -> tuple[str, list[str]]:
    """An error about branches has ".weights" or ".values[1]" after the input's own path."""
    try:
        spec_at(path)
    except InputError:
        own_path, _, last = path.rpartition(".")
        key, *index = split_path(last)
        if key not in ("values", "weights") or not own_path:
            raise
        if not index:
            return own_path, [key]
        return own_path, [f"{'weight' if key == 'weights' else 'branch'} {index[0] + 1}"]
    return path, []


def _places(study: Study, parts: list[Any]) -> Iterator[str]:
    """A row goes by its own name if it has one. A refused edit may speak of a row that the study does not have."""
    owner: Any = study
    section: Any = Study
    key = ""
    for part in parts:
        if isinstance(part, str):
            key = part
            spec = specs_of(section)[key]
            section = getattr(spec.rule, "section", None)
            owner = getattr(owner, key, None)
        elif isinstance(spec.rule, Rows):
            owner = owner[part] if owner and part < len(owner) else None
            own_name = owner.name if owner is not None and "name" in specs_of(owner) else ""
            yield own_name or f"{_ROW_NAMES.get(key, key.removesuffix('s'))} {part + 1}"
        elif isinstance(spec.rule, Points):
            yield f"point {part + 1}"
            return
        elif getattr(spec.rule, "most", None) == MAX_ELEMENTS:
            yield f"storey {part + 1}"
        else:
            yield f"value {part + 1}"
