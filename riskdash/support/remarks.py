"""Warnings, notes and the reasons for errors, as data. Each becomes a sentence only when it is shown.

`str(remark)` is for scripts: it has the study file's keys and units. `display/words.py` writes the same remark for the
page, with labels and the reader's units. Code that acts on a remark goes by its kind and its values.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

# Earthquakes with less than this share of every risk hardly matter.
SMALL_SHARE = 0.01


@dataclass(frozen=True)
class Key:
    """An input, by its path. A bare key belongs to the same table as the remark's field."""

    path: str

    def __str__(self) -> str:
        return self.path


@dataclass(frozen=True)
class Name:
    """Something that a study file and the page name differently, such as a model."""

    code: str
    title: str

    def __str__(self) -> str:
        return self.code


@dataclass(frozen=True)
class Assignment:
    """An option for an input. It reads well after the word "set"."""

    path: str
    option: str | bool

    def __str__(self) -> str:
        return f"{self.path} = {str(self.option).lower() if isinstance(self.option, bool) else repr(self.option)}"


@dataclass(frozen=True)
class Amount:
    """A value in a stored unit, or the span from it to `high`. With no unit, it is a value of the remark's field."""

    value: float
    unit: str = ""
    high: float | None = None

    def __format__(self, spec: str) -> str:
        numbers = [format(end, spec or "g") for end in (self.value, self.high) if end is not None]
        gap = "" if self.unit in ("", "°") else " "
        return f"{' to '.join(numbers)}{gap}{self.unit}"


@dataclass(frozen=True)
class Listing:
    """Several values, with the same words between each two."""

    items: tuple[Any, ...]
    joint: str = ", "


@dataclass(frozen=True)
class Fix:
    """New values, by path, that the page offers on a button with this label."""

    label: str
    changes: dict[str, Any]


@dataclass(eq=False)
class Remark:
    """Something to say about a study or a file. Two are equal if they are of one kind and read the same.

    Parameters
    ----------
    kind : str
        What it is about, for code to go by.
    wording : str
        As for `str.format`, and never with a user's text in it. `{field}` names the field, and `{key[path]}` another
        input.
    field : str
        The path of the input that it concerns, if there is one.
    advice : str
        More wording, on what to do. It follows a semicolon.
    fix : Fix, optional
    rows : array of bool, optional
        The scenarios that it concerns, if it does not concern them all.
    share : float, optional
        The most that those make of any risk, once that is known.
    **values
        Numbers, text, other remarks, or the classes above.

    Examples
    --------
    >>> print(Remark("soft", "{field} is only {vs:.0f}.", field="site.vs30_m_s", vs=Amount(149.6, "m/s")))
    site.vs30_m_s is only 150 m/s.
    """

    kind: str
    wording: str
    field: str
    advice: str
    fix: Fix | None
    rows: Any
    share: float | None
    values: dict[str, Any]

    def __init__(
        self,
        kind: str,
        wording: str,
        *,
        field: str = "",
        advice: str = "",
        fix: Fix | None = None,
        rows: Any = None,
        share: float | None = None,
        **values: Any,
    ) -> None:
        self.kind = kind
        self.wording = wording
        self.field = field
        self.advice = advice
        self.fix = fix
        self.rows = None if rows is None or rows.all() else rows
        self.share = share
        self.values = values

    def changed(self, **changes: Any) -> "Remark":
        """A copy with some attributes replaced."""
        attributes = vars(self) | changes
        values = attributes.pop("values")
        return Remark(**attributes, **values)

    def sentence(self, write: Callable[[Any, str, str], str], field: str = "") -> str:
        """`write` gives the text of a value, from it, its format and the field. An inner remark inherits the field."""
        field = self.field or field
        values = {name: _Written(value, write, field) for name, value in self.values.items()}
        wording = f"{self.wording}; {self.advice}" if self.advice else self.wording
        text = wording.format(field=_Written(Key(field), write, field), key=_Written(None, write, field), **values)
        if self.share is None:
            return text
        if self.share > SMALL_SHARE:
            return f"{text} Those earthquakes make up to {self.share:.0%} of a risk."
        return f"{text} Those earthquakes make under {SMALL_SHARE:.0%} of any risk."

    def __str__(self) -> str:
        return self.sentence(lambda value, spec, field: format(value, spec))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Remark) and (self.kind, str(self)) == (other.kind, str(other))

    def __hash__(self) -> int:
        return hash(str(self))


@dataclass(frozen=True)
class _Written:
    """A value as `str.format` sees it."""

    value: Any
    write: Callable[[Any, str, str], str]
    field: str

    def __getitem__(self, path: str) -> str:
        return self.write(Key(path), "", self.field)

    def __format__(self, spec: str) -> str:
        if isinstance(self.value, Remark):
            return self.value.sentence(self.write, self.field)
        if isinstance(self.value, Listing):
            parts = (_Written(item, self.write, self.field) for item in self.value.items)
            return self.value.joint.join(format(part, spec) for part in parts)
        return self.write(self.value, spec, self.field)


# Plain text will do for an error or an import's note that names no input, has no unit and decides nothing.
Message = Remark | str


def of_kind(messages: Iterable[Message], kind: str) -> list[Remark]:
    """The remarks of one kind among some messages."""
    return [message for message in messages if isinstance(message, Remark) and message.kind == kind]
