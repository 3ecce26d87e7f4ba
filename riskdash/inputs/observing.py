"""Hears every edit of a section, however deep the value lies and whichever thread sets it."""

import threading
from collections.abc import Callable, Iterator
from typing import Any

from riskdash.inputs.rules import Nested, Rows
from riskdash.inputs.section import Section, clean_value, specs_of, store_quietly


class Watcher:
    """What `Study.watch` gives. It calls its function after each edit, until it is stopped."""

    def __init__(self, section: Section, on_edit: Callable[[str], Any]) -> None:
        self._root = section
        self._on_edit = on_edit
        self._lock = threading.RLock()
        self._prefixes: dict[Section, str] = {}  # the path of each section that is observed
        self._has_repeats = False
        self._observe_all()

    def stop(self) -> None:
        """Hear no more edits."""
        with self._lock:
            self._observe({})

    def _hear_edit(self, section: Section, key: str) -> None:
        with self._lock:
            prefix = self._prefixes.get(section)
            if prefix is None:  # it was stopped, or the section has left, since this call was due
                return
            if key in table_keys(section):
                self._observe_all()
        if specs_of(section)[key].is_input:
            self._on_edit(prefix + key)

    def _observe_all(self) -> None:
        found = list(_sections_in(self._root, ""))
        self._observe(dict(found))
        self._has_repeats = len(self._prefixes) < len(found)
        for section in self._prefixes:
            for key in table_keys(section):
                if type(getattr(section, key)) is list:
                    store_quietly(section, {key: _ObservedRows(section, key)})

    def _observe(self, prefixes: dict[Section, str]) -> None:
        """Observe the sections that have joined, and let go of those that have left."""
        for section in prefixes.keys() - self._prefixes.keys():
            section._observers += (self._hear_edit,)
        for section in self._prefixes.keys() - prefixes.keys():
            section._observers = tuple(other for other in section._observers if other != self._hear_edit)
        self._prefixes = prefixes


_TABLE_KEYS: dict[tuple[type, int], tuple[str, ...]] = {}


def table_keys(section: Section) -> tuple[str, ...]:
    """The keys that hold a table or a list of tables."""
    specs = specs_of(section)
    kind = (type(section), len(specs))  # a model that is registered later may add a key
    if kind not in _TABLE_KEYS:
        _TABLE_KEYS[kind] = tuple(key for key, spec in specs.items() if isinstance(spec.rule, Nested | Rows))
    return _TABLE_KEYS[kind]


def _sections_in(section: Section, prefix: str) -> Iterator[tuple[Section, str]]:
    yield section, prefix
    for key in table_keys(section):
        value = getattr(section, key)
        if isinstance(value, list):
            for index, row in enumerate(list(value)):
                yield from _sections_in(row, f"{prefix}{key}[{index}].")
        elif value is not None:
            yield from _sections_in(value, f"{prefix}{key}.")


def _observed(list_method: Callable[..., Any]) -> Callable[..., Any]:
    """A method of `list` that checks the rows which it leaves, and then reports the change."""

    def method(rows: "_ObservedRows", *arguments: Any, **options: Any) -> Any:
        changed = list(rows)
        result = list_method(changed, *arguments, **options)
        list.__setitem__(rows, slice(None), clean_value(rows.owner, rows.key, changed))
        for observer in rows.owner._observers:
            observer(rows.owner, rows.key)
        return rows if result is changed else result

    return method


class _ObservedRows(list[Section]):
    """A live section's list of tables. param hears only of a list that is set, and not of `append` or `del`."""

    def __init__(self, owner: Section, key: str) -> None:
        super().__init__(getattr(owner, key))
        self.owner = owner
        self.key = key

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    append = _observed(list.append)
    clear = _observed(list.clear)
    extend = _observed(list.extend)
    insert = _observed(list.insert)
    pop = _observed(list.pop)
    remove = _observed(list.remove)
    reverse = _observed(list.reverse)
    sort = _observed(list.sort)
    __delitem__ = _observed(list.__delitem__)
    __iadd__ = _observed(list.__iadd__)
    __imul__ = _observed(list.__imul__)
    __setitem__ = _observed(list.__setitem__)
