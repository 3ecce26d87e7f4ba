"""A table of the study file, as a class of typed params."""

import inspect
import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar, Protocol, TypeVar, cast

import param

from riskdash.inputs.branches import Branches
from riskdash.inputs.params import REQUIRED, Input, ParamAccess, Spec
from riskdash.inputs.rules import Nested, Rows, Text
from riskdash.support.errors import InputError, shown, suggest
from riskdash.support.fingerprint import parts_of
from riskdash.support.remarks import Key, Remark

S = TypeVar("S", bound="Section")
_LOG = logging.getLogger("riskdash")


class Derived(Protocol):
    """A record of the values that a section worked out from its other keys."""

    def without_stale(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """New values for the section, less those that have to be worked out again."""


class Section(param.Parameterized):
    """A table of the study file. Each value is checked as it is set, and the whole on construction.

    A section's attributes are its keys, so the tools that work on one are functions of this module.
    """

    _specs: ClassVar[dict[str, Spec]] = {}
    # Each is called with the section and the key after a value is set. See `riskdash.inputs.observing`.
    _observers: tuple[Callable[["Section", str], None], ...] = ()
    _derived: Derived | None = None
    _branches: Mapping[str, Branches] = {}  # replaced, and never changed
    _is_built = False
    param = ParamAccess()

    def __init_subclass__(cls) -> None:
        cls._specs = dict(cls._specs)
        for key, value in vars(cls).items():
            if isinstance(value, Input):
                cls._specs[key] = value.spec
            elif isinstance(value, param.String):
                cls._specs[key] = Spec(Text(), value.default, "Name", value.doc)

    def __init__(self, /, **raw: Any) -> None:
        values = {key: clean_value(self, key, value) for key, value in raw.items()}
        for key, spec in self._specs.items():
            if key not in values and spec.default is REQUIRED:
                raise InputError(key, f"is missing. {spec.help}")
            if key not in values and spec.default is not None and isinstance(spec.rule, Nested | Rows):
                values[key] = spec.rule.clean(spec.default)
            if spec.rival and values.get(key) is not None and values.get(spec.rival) is not None:
                raise InputError(
                    key, Remark("rivals", "give either this or '{rival}', not both", rival=Key(spec.rival))
                )
        if "name" in self._specs:
            values.setdefault("name", self._specs["name"].default)
        self._build(values)
        self.check_consistency()

    def _build(self, values: Mapping[str, Any]) -> None:
        """Take in values that are clean."""
        branches = {key: value for key, value in values.items() if isinstance(value, Branches)}
        is_left_out = {key for key, value in values.items() if value is None} | branches.keys()
        super().__init__(**{key: value for key, value in values.items() if key not in is_left_out})
        self._branches = branches
        self._is_built = True

    def __setattr__(self, key: str, value: Any) -> None:
        is_bookkeeping = key.startswith("_") or (key == "name" and key not in self._specs)
        if is_bookkeeping or not self._is_built:
            super().__setattr__(key, value)
            return
        value = clean_value(self, key, value)
        try:
            self._set_clean(key, value)
        finally:  # the value is stored even if one of its watchers then fails
            for observer in self._observers:
                observer(self, key)

    def _set_clean(self, key: str, value: Any) -> None:
        rival = self._specs[key].rival
        changes = {key: value}
        if rival and value is not None and getattr(self, rival) is not None:
            changes[rival] = None
        if isinstance(value, Branches) or key in self._branches or len(changes) > 1:
            # Watchers hear of both changes together, and so never see the two rivals set at once.
            failures = call_watchers(self, store_quietly(self, changes))
            if failures:
                raise failures[0]
        else:
            super().__setattr__(key, value)

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={shown(value)}" for key, value in self.to_dict().items())
        return f"{type(self).__name__}({keys})"

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return Nested(type(self)).clean, (self.to_dict(),)

    def check_consistency(self) -> None:
        """Refuse values that are each valid but do not go together. A section with such values overrides this."""

    def to_dict(self) -> dict[str, Any]:
        """The values as plain data, in the study file's units.

        Returns
        -------
        dict
            Of numbers, text, lists and dicts, by key. Unset keys are left out.

        Examples
        --------
        >>> import riskdash
        >>> riskdash.Study(site={"vs30_m_s": 400}).to_dict()["site"]["vs30_m_s"]
        400.0
        """
        values = ((key, getattr(self, key)) for key in self._specs)
        return {key: plain(value) for key, value in values if value is not None}


def store_quietly(section: Section, values: Mapping[str, Any]) -> dict[str, Any]:
    """Store clean values without calling any watcher. Gives the values that they replace, for `call_watchers`."""
    old_values = {key: getattr(section, key) for key in values}
    watchers = section.param.watchers
    for key, value in values.items():
        if isinstance(value, Branches):
            section._branches = {**section._branches, key: value}
            continue
        # Only this key's watchers are set aside, since another thread may be setting the section's other keys.
        own_watchers = watchers.pop(key, None)
        object.__setattr__(section, key, value)
        section._branches = {other: branches for other, branches in section._branches.items() if other != key}
        if own_watchers:
            watchers[key] = own_watchers
    return old_values


def call_watchers(section: Section, old_values: Mapping[str, Any]) -> list[Exception]:
    """Call each param watcher of these keys once. One that fails does not stop the rest; its error is returned."""
    watchers = {
        id(watcher): watcher for key in old_values for watcher in section.param.watchers.get(key, {}).get("value", [])
    }
    failures = []
    for watcher in sorted(watchers.values(), key=lambda watcher: watcher.precedence):
        events = [
            param.parameterized.Event(
                "value", key, section, type(section), old_values[key], getattr(section, key), "changed"
            )
            for key in watcher.parameter_names
            if key in old_values
        ]
        try:
            _call(watcher, events)
        except param.Skip:
            continue
        except Exception as error:
            is_widget_link = getattr(watcher.fn, "__module__", "") == "panel.param"
            if is_widget_link and isinstance(events[0].new, Branches):
                _LOG.warning("%s now holds branches, which its slider cannot show", events[0].name)
            else:
                failures.append(error)
    return failures


def _call(watcher: Any, events: list[Any]) -> None:
    """As param calls a watcher: with the events, or with their values by name. A coroutine goes to its executor."""
    if watcher.mode == "args":
        call = partial(watcher.fn, *events)
    else:
        call = partial(watcher.fn, **{event.name: event.new for event in events})
    if inspect.iscoroutinefunction(watcher.fn):
        param.parameterized.async_executor(call)
    else:
        call()


def specs_of(section: Section | type[Section]) -> dict[str, Spec]:
    """The declaration of each of a section's keys, in order."""
    return section._specs


def clean_value(section: Section | type[Section], key: str, value: Any) -> Any:
    """A value as the section would hold it under this key. A bad one raises an InputError that names the key."""
    specs = specs_of(section)
    if key not in specs:
        raise InputError(key, f"unknown key. {suggest(key, specs)}")
    if value is None and specs[key].default is None:
        return None
    return specs[key].rule.clean_at(key, value)


def replaced(section: S, **changes: Any) -> S:
    """A copy of a section with some values changed. Its nested tables are shared with the original."""
    values = {key: getattr(section, key) for key in specs_of(section)}
    return revised(section, values | changes)


def revised(section: S, values: Mapping[str, Any]) -> S:
    """A new section, from all the values of a changed one. What it derived from keys that changed is derived again."""
    if section._derived is not None:
        values = section._derived.without_stale(values)
    return type(section)(**values)


def derived_in(section: Section) -> Any:
    """What `record_derived` was given for this section."""
    return section._derived


def record_derived(section: Section, derived: Derived) -> None:
    """Note which of a section's values it worked out itself."""
    section._derived = derived


def add_input(section: type[Section], key: str, declared: Any) -> None:
    """Give a section one more key, for a model that is defined in a file of its own.

    Parameters
    ----------
    section : type
        Such as `Motion`.
    key : str
        The new key.
    declared
        What `declare` gives. With a default of None, studies that do not set the key do not mention it.
    """
    if key in specs_of(section):
        raise ValueError(f"{section.__name__} already has the key '{key}'")
    section.param.add_parameter(key, declared)
    for holder in param.parameterized.descendents(section):
        holder._specs.setdefault(key, declared.spec)


def plain(value: Any) -> Any:
    """A clean value as the lists and dicts that TOML and JSON hold."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def walk(section: Section, prefix: str = "") -> Iterator[tuple[str, Section, str]]:
    """(path, owner, key) of every input that holds a value, however deeply it is nested."""
    for key, spec in specs_of(section).items():
        value = getattr(section, key)
        if isinstance(spec.rule, Rows):
            for index, row in enumerate(value):
                yield from walk(row, f"{prefix}{key}[{index}].")
        elif isinstance(spec.rule, Nested):
            yield from walk(value, f"{prefix}{key}.") if value is not None else ()
        elif spec.is_input:
            yield prefix + key, section, key


class Excerpt:
    """Some of a section's values. Reading any other key is an error, so a cache key made from it misses nothing."""

    def __init__(self, values: dict[str, Any]) -> None:
        vars(self).update(values)

    def __getattr__(self, key: str) -> Any:
        raise AttributeError(f"'{key}' is read by a model that does not list it among its inputs")

    def __setattr__(self, key: str, value: Any) -> None:
        raise AttributeError("a model cannot change its inputs")


def excerpt(section: S, keys: Iterable[str], **chosen: Any) -> S:
    """An `Excerpt` of a section, typed as the section itself.

    Parameters
    ----------
    section : Section
    keys : iterable of str
        The keys to keep.
    **chosen
        Values that take the place of the section's, such as one branch of several.
    """
    return cast(S, Excerpt({key: chosen.get(key, getattr(section, key)) for key in keys}))


@parts_of.register
def _parts_of_section(section: Section) -> list[Any]:
    return [getattr(section, key) for key in specs_of(section)]


@parts_of.register
def _parts_of_excerpt(values: Excerpt) -> list[Any]:
    return list(vars(values).items())
