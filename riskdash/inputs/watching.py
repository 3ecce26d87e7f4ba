"""A live section, which any thread may set at any depth, and the snapshots of it that work is done on.

A snapshot is a section that nothing changes. Snapshots share the tables that did not change between them, so a
study with thousands of rows is not copied each time that one number moves.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from riskdash.inputs.observing import Watcher, table_keys
from riskdash.inputs.rules import Rows
from riskdash.inputs.section import Section, call_watchers, revised, specs_of, store_quietly
from riskdash.support.errors import naming

S = TypeVar("S", bound=Section)
_LOG = logging.getLogger("riskdash")


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """The paths at which two sections differ. A list that changed its length counts as one difference."""
    if old is new:
        return
    if isinstance(old, Section) and isinstance(new, Section):
        prefix = f"{path}." if path else ""
        for key in specs_of(old):
            yield from differences(getattr(old, key), getattr(new, key), prefix + key)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (old_row, new_row) in enumerate(zip(old, new, strict=True)):
            if old_row is not new_row:
                yield from differences(old_row, new_row, f"{path}[{index}]")
    elif old != new:
        yield path


def same_values(first: Any, second: Any) -> bool:
    """Whether two sections, or two lists of them, hold equal values throughout."""
    return first == second or next(differences(first, second), None) is None


@dataclass(frozen=True)
class Update:
    """Values that were stored in one section, of which its param watchers have yet to hear."""

    section: Section
    old_values: dict[str, Any]


class LiveSection(Watcher, Generic[S]):
    """Keeps a changeable copy of a snapshot, and reports whenever a value in it is set.

    `section` is the changeable copy. `on_change` is called after each change, on the thread that made it, but not by
    `store`.
    """

    def __init__(self, snapshot: S, on_change: Callable[[], None]) -> None:
        # For each live section that has not been set since, its last snapshot.
        self._snapshots: dict[Section, Section] = {}
        self.section: S = self._live_copy(snapshot)
        super().__init__(self.section, lambda path: on_change())

    def snapshot(self, previous: S) -> S:
        """The present values, sharing what they can with an earlier snapshot; that snapshot itself if all are equal.

        Values that do not go together raise an InputError that names their path. Values that the section derives from
        others are brought up to date, in the live section too.
        """
        updates: list[Update] = []
        with self._lock:
            snapshot: S = self._snapshot_of(self.section, previous, updates)
            if updates:
                self._observe_all()
        for failure in self.announce(updates):
            _LOG.error("A watcher of the study failed", exc_info=failure)
        return snapshot

    def store(self, before: S, after: S) -> list[Update]:
        """Make the changes that lead from `before` to `after`, in place. Pass the result to `announce`."""
        with self._lock:
            if self._has_repeats:
                self._separate_repeats(self.section, set())
            updates: list[Update] = []
            self._store_in(self.section, before, after, updates)
            if self._has_repeats or any(table_keys(update.section) for update in updates):
                self._observe_all()
            return updates

    def announce(self, updates: list[Update]) -> list[Exception]:
        """Call the watchers of stored values, now that all are in place. Gives the errors that the watchers raised."""
        failures = []
        for update in updates:
            failures += call_watchers(update.section, update.old_values)
            for observer in update.section._observers:
                if observer != self._hear_edit:  # the section is also part of another live study
                    for key in update.old_values:
                        observer(update.section, key)
        return failures

    def _hear_edit(self, section: Section, key: str) -> None:
        with self._lock:
            self._snapshots.pop(section, None)
        super()._hear_edit(section, key)

    def _observe(self, prefixes: dict[Section, str]) -> None:
        for section in self._prefixes.keys() - prefixes.keys():  # it may be set, unheard, before it comes back
            self._snapshots.pop(section, None)
        super()._observe(prefixes)

    def _separate_repeats(self, section: Section, seen: set[Section]) -> None:
        """One object may stand in two places, as after `faults = [fault, fault]`. An edit must reach only one."""

        def separate(table: Section) -> Section:
            if table in seen:
                return self._live_copy(table, is_snapshot=False)
            seen.add(table)
            self._separate_repeats(table, seen)
            return table

        for key in table_keys(section):
            value = getattr(section, key)
            if isinstance(value, list):
                list.__setitem__(value, slice(None), [separate(row) for row in value])
            elif value is not None:
                store_quietly(section, {key: separate(value)})

    def _live_copy(self, value: Any, is_snapshot: bool = True) -> Any:
        """A deep copy. Its values are clean already, so they are not checked again."""
        if isinstance(value, list):
            return [self._live_copy(row, is_snapshot) for row in value]
        if not isinstance(value, Section):
            return value
        section = _unchecked(value, {key: self._live_copy(getattr(value, key), is_snapshot) for key in specs_of(value)})
        if is_snapshot:
            self._snapshots[section] = value
        return section

    def _snapshot_of(self, section: Section, previous: Any, updates: list[Update]) -> Any:
        if previous is not None and self._snapshots.get(section) is previous and not table_keys(section):
            return previous
        values = {key: getattr(section, key) for key in specs_of(section)}
        for key in table_keys(section):
            with naming(key):
                values[key] = self._snapshot_of_table(values[key], getattr(previous, key, None), updates)
        if previous is not None and all(value == getattr(previous, key) for key, value in values.items()):
            snapshot = previous
        else:
            snapshot = revised(section, values)
            if snapshot._derived != section._derived:
                self._store_in(section, _unchecked(section, values), snapshot, updates)
        self._snapshots[section] = snapshot
        return snapshot

    def _snapshot_of_table(self, table: Any, previous: Any, updates: list[Update]) -> Any:
        if table is None:
            return None
        if isinstance(table, Section):
            return self._snapshot_of(table, previous, updates)
        previous_rows = iter(previous or ())
        rows = []
        for index, row in enumerate(list(table)):
            with naming(f"[{index}]"):
                rows.append(self._snapshot_of(row, next(previous_rows, None), updates))
        return rows

    def _store_in(self, section: Section, before: Section, after: Section, updates: list[Update]) -> None:
        values = {}
        for key, spec in specs_of(section).items():
            present = getattr(section, key)
            old = getattr(before, key)
            new = getattr(after, key)
            if same_values(old, new):
                continue
            if isinstance(spec.rule, Rows):
                rows = self._stored_rows(list(present), old, new, updates)
                if rows != present:
                    values[key] = rows
            elif all(isinstance(table, Section) for table in (present, old, new)):
                self._store_in(present, old, new, updates)
            elif present != new:
                values[key] = self._live_copy(new)
        section._derived = after._derived
        if values:
            self._snapshots.pop(section, None)
            updates.append(Update(section, store_quietly(section, values)))

    def _stored_rows(
        self, present: list[Section], old: list[Section], new: list[Section], updates: list[Update]
    ) -> list[Section]:
        """Rows keep their objects, even when a row above them is added or removed."""
        if len(old) != len(present):
            old = present
        shortest = min(len(old), len(new))
        kept_at_end = 0
        while kept_at_end < shortest and same_values(old[-1 - kept_at_end], new[-1 - kept_at_end]):
            kept_at_end += 1
        edited = shortest - kept_at_end
        for index in range(edited):
            if old[index] is not new[index]:
                self._store_in(present[index], old[index], new[index], updates)
        added = self._live_copy(new[edited : len(new) - kept_at_end])
        return present[:edited] + added + present[len(present) - kept_at_end :]


def _unchecked(like: Section, values: dict[str, Any]) -> Section:
    """A section of the same kind, with values that are clean already."""
    section = object.__new__(type(like))
    section._build(values)
    section._derived = like._derived
    return section
