"""Some choices need other inputs to change with them. The page makes those changes, and says so."""

from typing import Any

from riskdash.study import Study

STARTER_LAYER = {"thickness_m": 20, "unit_weight_kn_m3": 18, "vs_m_s": 250}
STARTER_DAMAGE = {
    "soil": {"name": "Surface over 0.5 g", "when": "pga > 0.5 g"},
    "frame": {"name": "Drift over 1%", "when": "midr > 0.01"},
}


def companions(study: Study, path: str, value: Any) -> tuple[dict[str, Any], list[str]]:
    structure = study.structure
    beyond_galerkin = (path, value) in (
        ("structure.material", "bilinear"),
        ("structure.material", "bouc_wen"),
        ("structure.p_delta", True),
    )
    if study.solver.method == "galerkin" and (
        beyond_galerkin or (path == "motion.model" and value in ("semi_physical", "records"))
    ):
        method = "pdem" if value == "semi_physical" else "monte_carlo"
        why = "cannot solve this" if beyond_galerkin else "does not suit these records"
        return {"solver.method": method}, [
            f"Galerkin {why}, so the method is now {method}. Both monte_carlo and pdem will do."
        ]
    if path != "structure.kind" or value == structure.kind:
        return {}, []
    more: dict[str, Any] = {"damage": [STARTER_DAMAGE[value]]}
    notes = [f"The damage states were replaced by one for a {value}; Undo brings them back."]
    if value == "soil" and not structure.layers:
        more["structure.layers"] = structure.soil.layers or [STARTER_LAYER]
        notes.append("Edit the layers under Data.")
    if value == "soil" and structure.material not in ("elastic", "armstrong_frederick"):
        more["structure.material"] = "elastic"
        notes.append("The soil is elastic.")
    return more, [" ".join(notes)]
