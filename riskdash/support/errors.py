"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from riskdash.support.remarks import Key, Message, Remark

PLAIN_ERROR = "error"  # the kind of a problem that is given as text


class InputError(ValueError):
    """Input that cannot be used.

    Parameters
    ----------
    field : str
        The key, or the file and line. It is kept as an attribute.
    problem : str
        What is wrong. It is kept as an attribute too.

    Examples
    --------
    >>> import riskdash
    >>> try:
    ...     riskdash.Study(site={"vs30_m_s": -1})
    ... except riskdash.InputError as error:
    ...     print(error.field, "|", error.problem)
    site.vs30_m_s | must be a number from 50 to 4000 m/s, not -1
    """

    def __init__(self, field: str, problem: Message) -> None:
        super().__init__(field, str(problem))
        self.field = field
        self.problem = str(problem)
        self.reason = problem if isinstance(problem, Remark) else Remark(PLAIN_ERROR, "{text}", text=problem)

    @property
    def remark(self) -> Remark:
        """The whole error as data, for the page to put in its own words. It is not part of the public interface."""
        wording = "{field}: {reason}" if self.field else "{reason}"
        return Remark(self.reason.kind, wording, field=self.field, reason=self.reason)

    def __str__(self) -> str:
        return str(self.remark)


def under(parent: str, error: InputError) -> InputError:
    """The same error, with its field named from the table that holds it."""
    joint = "." if error.field and not error.field.startswith("[") else ""
    return InputError(f"{parent}{joint}{error.field}", error.reason)


@contextmanager
def naming(parent: str) -> Iterator[None]:
    """An InputError inside this block has `parent` put before its field."""
    try:
        yield
    except InputError as error:
        raise under(parent, error) from None


def nearest_word(word: str, known: Iterable[str]) -> str | None:
    """The known word that a misspelt one may have meant."""
    return next(iter(difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)), None)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    options = list(known)
    nearest = nearest_word(word, options)
    return f"Did you mean '{nearest}'?" if nearest else f"Choose from: {', '.join(options)}."


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unequal_lengths(count: int, key: str, wanted: int) -> Remark:
    """Of a list that should be as long as the one under `key`."""
    return Remark("length", "has {count} values, but {other} has {wanted}", count=count, other=Key(key), wanted=wanted)


def counted(count: int, noun: str) -> str:
    """'1 fault', '2 faults'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(names: Iterable[str], most: int) -> str:
    """The first few, and a count of the rest."""
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
