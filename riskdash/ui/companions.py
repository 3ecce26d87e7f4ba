"""Some choices need other inputs to change with them. The page makes those changes, and says so."""

from typing import Any

from riskdash.study import Study

_STARTER_LAYER = {"thickness_m": 20, "unit_weight_kn_m3": 18, "vs_m_s": 250}
_STARTER_DAMAGE = {
    "soil": {"name": "Surface over 0.5 g", "when": "pga > 0.5 g"},
    "frame": {"name": "Drift over 1%", "when": "midr > 0.01"},
}


def companions(study: Study, path: str, value: Any) -> tuple[dict[str, Any], list[str]]:
    structure = study.structure
    if path != "structure.kind" or value == structure.kind:
        return {}, []
    more: dict[str, Any] = {"damage": [_STARTER_DAMAGE[value]]}
    notes = [f"The damage states were replaced by one for a {value}; Undo brings them back."]
    if value == "soil" and not structure.layers:
        more["structure.layers"] = structure.soil.layers or [_STARTER_LAYER]
        notes.append("Edit the layers under Data.")
    if value == "soil" and structure.material not in ("elastic", "armstrong_frederick"):
        more["structure.material"] = "elastic"
        notes.append("The soil is elastic.")
    return more, [" ".join(notes)]
