"""Where a study's values came from: a file, an example, or an assumption made on import.

An origin keeps each value as it came. It holds only while the key still has that value, so a value becomes the user's
own however it is changed: on the page, in a script or in the file's text.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from riskdash.inputs.params import declare
from riskdash.inputs.paths import joined_path, split_path, value_at
from riskdash.inputs.rules import Choice, Rule, Text, as_list
from riskdash.inputs.section import Section, plain, specs_of
from riskdash.support.errors import InputError, naming

FILE = "file"
EXAMPLE = "example"
ASSUMPTION = "assumption"
# These two are not saved: a building's values are left out of the file, and all the rest is the user's.
BUILDING = "building"
USER = "user"
_DIGEST_BYTES = 5


@dataclass(frozen=True)
class Origin:
    """`source` names the file or the preset. `marks` has the path and the `mark` of each value that came from it."""

    kind: str
    source: str = ""
    marks: tuple[tuple[str, Any], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "source": self.source, "values": dict(self.marks)}


class Origins(Rule):
    """What `origins` accepts. It is bookkeeping, and no input: it has no control, and no result depends on it."""

    def clean(self, raw: Any) -> tuple[Origin, ...]:
        found = []
        for index, entry in enumerate(as_list(plain(raw), "a list of tables")):
            with naming(f"[{index}]"):
                values = entry.get("values") if isinstance(entry, Mapping) else None
                if not isinstance(values, Mapping) or not all(
                    isinstance(one, str | int | float) for one in values.values()
                ):
                    raise InputError("values", "must be a table of numbers and text; riskdash writes it")
                kind = Choice((FILE, EXAMPLE, ASSUMPTION)).clean_at("kind", entry.get("kind"))
                found.append(
                    Origin(kind, Text(10_000).clean_at("source", entry.get("source", "")), tuple(values.items()))
                )
        return tuple(found)

    def describe(self) -> str:
        return "written by riskdash"


class Traced(Section):
    """A table that keeps the origins of its values, and of those in its nested tables. Each row keeps its own."""

    origins: tuple[Origin, ...] | None = declare(Origins(), None, "Origins", "Where the values here came from.")

    def to_dict(self) -> dict[str, Any]:
        keys = super().to_dict()
        keys.pop("origins", None)
        holding = _holding(self)
        return keys | {"origins": plain(holding)} if holding else keys


def _stated(value: Any) -> Any:
    """Plain data without defaults, so that a key which a later release adds changes no digest."""
    if isinstance(value, list):
        return [_stated(row) for row in value]
    if not isinstance(value, Section):
        return plain(value)
    keys = {key: _stated(getattr(value, key)) for key, spec in specs_of(value).items() if spec.is_input}
    return {key: one for key, one in keys.items() if one not in ([], {}, plain(specs_of(value)[key].default))}


def mark(value: Any) -> Any:
    """A number or a text itself, or a digest of anything longer."""
    if isinstance(value, str | int | float):
        return value
    text = json.dumps(_stated(value), sort_keys=True)
    return "#" + hashlib.blake2b(text.encode(), digest_size=_DIGEST_BYTES).hexdigest()


def _holds(holder: Traced, path: str, kept_mark: Any) -> bool:
    try:
        return bool(mark(value_at(holder, path)) == kept_mark)
    except (InputError, AttributeError, LookupError, TypeError):  # the path leads nowhere
        return False


def _holding(holder: Traced, without: Iterable[str] = ()) -> list[Origin]:
    """Its origins, with only the values that have not changed."""
    dropped = set(without)
    origins = (
        replace(origin, marks=tuple(one for one in origin.marks if one[0] not in dropped and _holds(holder, *one)))
        for origin in holder.origins or ()
    )
    return [origin for origin in origins if origin.marks]


def _holders(root: Traced, path: str) -> Iterator[tuple[str, Traced, str]]:
    """Each table above a path that keeps origins, the nearest first: its path with a dot, itself, and the rest."""
    parts = split_path(path)
    for count in reversed(range(len(parts))):
        above = joined_path(parts[:count])
        try:
            holder = value_at(root, above) if above else root
        except (AttributeError, LookupError, TypeError):
            continue
        if isinstance(holder, Traced):
            yield above and f"{above}.", holder, joined_path(parts[count:])


def saved_origin(root: Traced, path: str) -> Origin | None:
    """The origin of the value at a path, or of the list or the table that it is part of."""
    for _, holder, rest in _holders(root, path):
        for origin in holder.origins or ():
            for key, kept_mark in origin.marks:
                if f"{rest}.".startswith((f"{key}.", f"{key}[")) and _holds(holder, key, kept_mark):
                    return origin
    return None


def keys_from(holder: Traced, kind: str) -> dict[str, str]:
    """The paths in one table whose values have an origin of this kind, each with its source."""
    origins = [origin for origin in holder.origins or () if origin.kind == kind]
    return {
        key: origin.source for origin in origins for key, kept_mark in origin.marks if _holds(holder, key, kept_mark)
    }


def origin_changes(root: Traced, paths: Iterable[str], kind: str = USER, source: str = "") -> dict[str, Any]:
    """The new values of `origins`, by path, that give the present values at some paths this origin."""
    keys_by_holder: dict[tuple[str, Traced], list[str]] = {}
    for path in paths:
        prefix, holder, rest = next(_holders(root, path))
        if kind != USER or any(key == rest for origin in holder.origins or () for key, _ in origin.marks):
            keys_by_holder.setdefault((prefix, holder), []).append(rest)
    changes = {}
    for (prefix, holder), keys in keys_by_holder.items():
        origins = _holding(holder, without=keys)
        if kind != USER:
            origins.append(Origin(kind, source, tuple((key, mark(value_at(holder, key))) for key in keys)))
        changes[f"{prefix}origins"] = origins or None
    return changes
