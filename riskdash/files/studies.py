"""Study files and presets."""

import os
import re
import tomllib
import warnings
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

from riskdash.errors import InputError, suggest
from riskdash.files.text import decode, read_bytes, write_whole
from riskdash.study import Study

DEFAULT_PRESET = "bay-area"


def presets() -> list[str]:
    names = sorted(
        entry.name.removesuffix(".toml")
        for entry in files("riskdash").joinpath("presets").iterdir()
        if entry.name.endswith(".toml")
    )
    return sorted(names, key=lambda name: (name != DEFAULT_PRESET, not name.startswith("wang")))


def preset(name: str) -> Study:
    if name not in presets():
        raise InputError(name, f"is neither a file nor a preset. {suggest(name, presets())}")
    return loads(files("riskdash").joinpath("presets", f"{name}.toml").read_text("utf-8"), name)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text copied from a web page has no-break spaces
            return tomllib.loads(text.replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(name, f"is not valid TOML: {error}") from None


def loads(text: str, name: str) -> Study:
    return Study(**parse_toml(text, name))


def parse_study(data: bytes, name: str) -> tuple[Study, list[str]]:
    """A study holds all its own data, so opening one never reads another file."""
    notes: list[str] = []
    return loads(decode(data, name, notes), name), notes


def load(source: str | os.PathLike[str]) -> Study:
    path = Path(source)
    if (
        isinstance(source, str)
        and not path.is_file()
        and (source in presets() or (not path.suffix and path.name == source))
    ):
        return preset(source)
    study, notes = parse_study(read_bytes(path), path.name)
    for note in notes:
        warnings.warn(note, UnicodeWarning, stacklevel=3)
    return study


def dumps(study: Study) -> str:
    text = tomli_w.dumps(study.copy().to_dict())
    # tomli-w gives each number of a list a line of its own.
    return re.sub(r"\[\n((?: +-?[\d.e+-]+,\n)+) *\]", lambda match: f"[{' '.join(match[1].split())[:-1]}]", text)


def save(study: Study, path: str | os.PathLike[str]) -> None:
    write_whole(path, dumps(study))


def parse_value(text: str) -> Any:
    """A TOML value, or else a bare word; nothing, or 'unset', unsets the key."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        pass
    if text.strip().lower() in ("true", "false"):
        return text.strip().lower() == "true"
    try:
        return float(text)  # '.5' and '5.' are not TOML
    except ValueError:
        return None if text.strip().lower() in ("", "unset") else text.strip()
