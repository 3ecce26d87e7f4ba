"""The changes that put a study's soil under Darendeli's law, for an import and for the page."""

from typing import Any

from riskdash.solvers.base import SOLVERS
from riskdash.structures.inputs import Column, Layer, structure_model
from riskdash.study import Study, names_galerkin

DARENDELI = "darendeli"
CURVE_KEYS = ("curve_strains", "curve_modulus_ratios", "curve_damping_ratios")


def column_path(study: Study) -> str:
    """The key of the table that holds the study's soil layers, or would hold them."""
    return structure_model(study.structure).layers_path.removesuffix(".layers")


def column_of(study: Study) -> Column:
    """The table at `column_path`."""
    return study.structure.soil if structure_model(study.structure).has_storeys else study.structure


def has_curves(layer: Layer) -> bool:
    """Whether Darendeli's law has curves for it: its own, or those of its plasticity."""
    return layer.plasticity_index is not None or bool(layer.curve_strains)


def to_darendeli(study: Study) -> tuple[dict[str, Any], list[str]]:
    """The law, a compliant base under a frame, and a solver that suits: new values by path, and notes on them."""
    path = column_path(study)
    changes: dict[str, Any] = {f"{path}.material": DARENDELI}
    notes = ["The soil follows modulus-reduction and damping curves (Darendeli 2001)."]
    if structure_model(study.structure).has_storeys and study.structure.soil.base != "compliant":
        changes[f"{path}.base"] = "compliant"
        notes.append("The column's base is now compliant.")
    if names_galerkin(study):
        changes["solver.method"] = "monte_carlo"
        notes.append(f"Galerkin cannot solve this law, so the method is now {SOLVERS['monte_carlo'].title}.")
    return changes, notes
