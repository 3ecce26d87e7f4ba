"""Inputs are declared once, as param classes. Files, flags, widgets and the reference page derive from that."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import param

from riskdash.errors import InputError, shown, suggest
from riskdash.rules import Branches, Number, Numbers, Rule, Text, Uncertain, as_list

REQUIRED: Any = type("Required", (), {"__deepcopy__": lambda self, memo: self})()


@dataclass(frozen=True)
class Spec:
    rule: Rule
    default: Any
    label: str
    help: str
    # The input matters only while each of these keys (a sibling's name, or a full path) has one of its values.
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    # A sibling that says the same thing another way; only one of the two may be given.
    rival: str | None = None

    @property
    def value_rule(self) -> Rule:
        return self.rule.item if isinstance(self.rule, Uncertain) else self.rule

    @property
    def unit(self) -> str:
        rule = self.value_rule
        rule = rule.item if isinstance(rule, Numbers) else rule
        return rule.unit if isinstance(rule, Number) else ""


class _Input(param.Parameter):
    __slots__ = ["spec"]

    def __init__(self, spec: Spec) -> None:
        super().__init__(default=spec.default, label=spec.label, doc=spec.help, per_instance=False)
        self.spec = spec


def declare(rule: Rule, default: Any, label: str, help: str, **extra: Any) -> Any:
    """An input. A default of None makes it optional, and REQUIRED makes it compulsory."""
    return _Input(Spec(rule, default, label, help, **extra))


def declare_name(default: str, help: str) -> Any:
    """param lets only a plain String replace its own `name`."""
    return param.String(default=default, doc=help, constant=False, per_instance=False)


@dataclass(frozen=True)
class Nested(Rule):
    section: type["Section"]

    def clean(self, raw: Any) -> "Section":
        if isinstance(raw, self.section):
            return raw
        if not isinstance(raw, Mapping):
            raise InputError("", f"must be a table of keys, not {shown(raw)}")
        return self.section(**{str(key): value for key, value in raw.items()})

    def describe(self) -> str:
        return "table"


@dataclass(frozen=True)
class Rows(Rule):
    section: type["Section"]
    most: int

    def clean(self, raw: Any) -> list["Section"]:
        rows = as_list(raw, "a list of tables, written [[like_this]]")
        if len(rows) > self.most:
            raise InputError("", f"has {len(rows):,} entries; the limit is {self.most:,}")
        return [Nested(self.section).clean_at(f"[{i}]", row) for i, row in enumerate(rows)]

    def describe(self) -> str:
        return f"up to {self.most:,} tables"


def plain(value: Any) -> Any:
    """A clean value as the lists and dicts that TOML and JSON hold."""
    if isinstance(value, Section):
        return value.to_dict()
    if isinstance(value, Branches):
        return {"values": list(value.values), "weights": list(value.weights)}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def fingerprint(*values: Any) -> str:
    """A digest of the content of sections, arrays and plain values."""

    def digest(content: bytes) -> str:
        return hashlib.blake2b(content, digest_size=16).hexdigest()

    return digest(json.dumps(plain(values), default=lambda array: digest(array.tobytes())).encode())


class Section(param.Parameterized):
    """A table of the study file. Each value is checked as it is set, and the whole on construction."""

    _specs: ClassVar[dict[str, Spec]] = {}

    def __init_subclass__(cls) -> None:
        cls._specs = dict(cls._specs)
        for key, value in vars(cls).items():
            if isinstance(value, _Input):
                cls._specs[key] = value.spec
            elif isinstance(value, param.String):
                cls._specs[key] = Spec(Text(), value.default, "Name", value.doc)

    def __init__(self, /, **raw: Any) -> None:
        values = {key: self._clean(key, value) for key, value in raw.items()}
        for key, spec in self._specs.items():
            if key not in values and spec.default is REQUIRED:
                raise InputError(key, f"is missing. {spec.help}")
            if key not in values and spec.default is not None and isinstance(spec.rule, Nested | Rows):
                values[key] = spec.rule.clean(spec.default)
            if spec.rival and values.get(key) is not None and values.get(spec.rival) is not None:
                raise InputError(key, f"give either this or '{spec.rival}', not both")
        if "name" in self._specs:
            values.setdefault("name", self._specs["name"].default)
        super().__init__()
        for key, value in values.items():
            super().__setattr__(key, value)
        self._check()

    def __setattr__(self, key: str, value: Any) -> None:
        if key.startswith("_") or (key == "name" and key not in self._specs):
            super().__setattr__(key, value)
            return
        value = self._clean(key, value)
        super().__setattr__(key, value)
        if value is not None and (rival := self._specs[key].rival):
            super().__setattr__(rival, None)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={shown(v)}' for k, v in self.to_dict().items())})"

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return Nested(type(self)).clean, (self.to_dict(),)

    @classmethod
    def _clean(cls, key: str, value: Any) -> Any:
        if key not in cls._specs:
            raise InputError(key, f"unknown key. {suggest(key, cls._specs)}")
        spec = cls._specs[key]
        return None if value is None and spec.default is None else spec.rule.clean_at(key, value)

    def _check(self) -> None:
        """Refuse values that are each valid but do not go together."""

    def to_dict(self) -> dict[str, Any]:
        """The values as plain data. Unset ones are left out."""
        values = ((key, getattr(self, key)) for key in self._specs)
        return {key: plain(value) for key, value in values if value is not None}

    def _with(self, **changes: Any) -> Self:
        """A shallow copy with some values changed."""
        return type(self)(**{key: getattr(self, key) for key in self._specs} | changes)


def walk(section: Section, prefix: str = "") -> Iterator[tuple[str, Section, str]]:
    """(path, owner, key) of every input that holds a value, however deeply nested."""
    for key, spec in section._specs.items():
        value, path = getattr(section, key), prefix + key
        if isinstance(spec.rule, Rows):
            for i, row in enumerate(value):
                yield from walk(row, f"{path}[{i}].")
        elif isinstance(spec.rule, Nested):
            if value is not None:
                yield from walk(value, path + ".")
        else:
            yield path, section, key
