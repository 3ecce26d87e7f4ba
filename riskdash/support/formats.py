"""The formats of the study file. All have the same keys, and they differ only in some defaults."""

from collections.abc import Mapping
from typing import Any

FIRST_FORMAT = 1
# The defaults that each later format changed, by path. A key's own declaration holds the default of format 1.
CHANGED_DEFAULTS: dict[int, dict[str, Any]] = {
    2: {
        "motion.model": "calibrated",
        "solver.method": "auto",
        "structure.soil.base": "compliant",
    },
}
NEWEST_FORMAT = max(CHANGED_DEFAULTS)
# From this format on, soil under a frame follows Darendeli's law by default, if every layer has what the law needs.
_FIRST_FORMAT_WITH_SOIL_LAW = 2


def changed_defaults(format: int) -> dict[str, Any]:
    """By path, the defaults of a format that are not those of format 1."""
    defaults: dict[str, Any] = {}
    for later_format in range(FIRST_FORMAT + 1, format + 1):
        defaults |= CHANGED_DEFAULTS[later_format]
    return defaults


def with_defaults(keys: Mapping[str, Any], format: int) -> dict[str, Any]:
    """A study's keys, with the format's default for each that is left out.

    A table that is given as an object has all its values already, and keeps them.
    """
    defaults = changed_defaults(format)
    if format >= _FIRST_FORMAT_WITH_SOIL_LAW and _soil_has_curves(keys):
        defaults["structure.soil.material"] = "darendeli"
    filled = dict(keys)
    for path, default in defaults.items():
        filled = _with_default(filled, path, default)
    return filled


def _with_default(table: Mapping[str, Any], path: str, default: Any) -> dict[str, Any]:
    key, _, inner_path = path.partition(".")
    if not inner_path:
        return {key: default, **table}
    inner_table = table.get(key, {})
    if not isinstance(inner_table, Mapping):
        return dict(table)
    return {**table, key: _with_default(inner_table, inner_path, default)}


def _given(table: Any, key: str) -> Any:
    """A key's value, in a table that is a mapping or an object and has not been checked yet."""
    return table.get(key) if isinstance(table, Mapping) else getattr(table, key, None)


def _soil_has_curves(keys: Mapping[str, Any]) -> bool:
    """Whether there are layers under the frame, and each has a plasticity index or curves of its own."""
    layers = _given(_given(keys.get("structure"), "soil"), "layers")
    if not isinstance(layers, list | tuple) or not layers:
        return False
    return all(
        _given(layer, "plasticity_index") is not None or _given(layer, "curve_strains") is not None for layer in layers
    )


def as_saved(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a file or a share link, with their format. One that states none is of format 1."""
    return {"format": FIRST_FORMAT, **keys}
