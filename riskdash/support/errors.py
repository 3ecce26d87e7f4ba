"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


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

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(field, problem)
        self.field = field
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}" if self.field else self.problem


def under(parent: str, error: InputError) -> InputError:
    """The same error, with its field named from the table that holds it."""
    joint = "." if error.field and not error.field.startswith("[") else ""
    return InputError(f"{parent}{joint}{error.field}", error.problem)


@contextmanager
def naming(parent: str) -> Iterator[None]:
    """An InputError inside this block has `parent` put before its field."""
    try:
        yield
    except InputError as error:
        raise under(parent, error) from None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    options = list(known)
    nearest = difflib.get_close_matches(word.lower(), options, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(options)}."


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
