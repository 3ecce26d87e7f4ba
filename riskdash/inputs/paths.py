"""Paths such as `faults[0].dip_deg`, which name one key among nested sections."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from riskdash.inputs.params import Spec
from riskdash.inputs.rules import Rows
from riskdash.inputs.section import Section, plain, specs_of
from riskdash.support.errors import InputError, shown, suggest


def split_path(path: str) -> list[Any]:
    """'faults[0].dip_deg' and 'faults.0.dip_deg' both give ['faults', 0, 'dip_deg']."""
    if not re.fullmatch(r"[A-Za-z_]\w*(\.\w+|\[\d+\])*", path, re.ASCII):
        raise InputError(shown(path), "is not a key; write it as section.key or faults[0].key")
    return [int(part) if part.isdecimal() else part for part in re.findall(r"\w+", path)]


def joined_path(parts: Sequence[str | int]) -> str:
    """The inverse of `split_path`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts).removeprefix(".")


def spec_under(root: type[Section], path: str) -> Spec:
    """The declaration of the key at a path under `root`. An unknown key raises an InputError."""
    section: type[Section] | None = root
    needs_index = False
    for part in split_path(path):
        if isinstance(part, int):
            needs_index = False
            continue
        if needs_index:
            raise InputError(path, f"say which entry, as in [0].{part}")
        if section is None:
            raise InputError(path, f"unknown key '{part}'.")
        if part not in specs_of(section):
            raise InputError(path, f"unknown key '{part}'. {suggest(part, specs_of(section))}")
        spec = specs_of(section)[part]
        section = getattr(spec.rule, "section", None)
        needs_index = isinstance(spec.rule, Rows)
    return spec


def value_at(section: Section, path: str) -> Any:
    """The value at a path under a section."""
    value: Any = section
    for part in split_path(path):
        value = value[part] if isinstance(part, int) else getattr(value, part)
    return value


def changed_keys(section: Section, changes: Mapping[str, Any], share_the_rest: bool = False) -> dict[str, Any]:
    """A section's plain data, with new values at some paths. None unsets a key, or removes an entry of a list.

    With `share_the_rest`, the keys that no path begins with hold the section's own objects, and not plain copies.
    """
    touched = {split_path(path)[0] for path in changes}
    data = {}
    for key in specs_of(section):
        own = getattr(section, key)
        if own is not None:
            data[key] = own if share_the_rest and key not in touched else plain(own)
    for path, value in changes.items():
        spec = spec_under(type(section), path)
        *parents, key = split_path(path)
        holder: Any = data
        for part in parents:
            _check_entry(path, holder, part)
            holder = holder[part] if isinstance(part, int) else holder.setdefault(part, {})
        _check_entry(path, holder, key)
        if value is not None:
            holder[key] = plain(value)
            if spec.rival and isinstance(key, str):
                holder.pop(spec.rival, None)
        elif isinstance(key, int) or key in holder:
            del holder[key]
    return data


def _check_entry(path: str, holder: Any, part: str | int) -> None:
    size = len(holder) if isinstance(holder, list) else 0
    if isinstance(part, int) and part >= size:
        raise InputError(path, f"there is no entry {part} among {size}; they count from 0")
