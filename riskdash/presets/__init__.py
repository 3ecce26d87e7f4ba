"""The studies that come with riskdash. Each is a TOML file in this folder."""

from functools import cache
from importlib.resources import files
from typing import Any

from riskdash.inputs.toml_text import parse_toml
from riskdash.support.errors import InputError, suggest

DEFAULT_PRESET = "bay-area"


def presets() -> list[str]:
    """Their names: the default, then Wang's papers, then the rest."""
    entries = files(__name__).iterdir()
    names = [entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml")]
    return sorted(names, key=lambda name: (name != DEFAULT_PRESET, not name.startswith("wang"), name))


def preset_keys(name: str) -> dict[str, Any]:
    """A preset's plain data. An unknown name raises an InputError."""
    if name not in presets():
        raise InputError(name, f"is neither a file nor a preset. {suggest(name, presets())}")
    return parse_toml(files(__name__).joinpath(f"{name}.toml").read_text("utf-8"), name)


@cache
def preset_titles() -> dict[str, str]:
    """How people name each preset."""
    return {name: preset_keys(name)["name"] for name in presets()}
