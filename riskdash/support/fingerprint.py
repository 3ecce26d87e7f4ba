"""A digest of the content of a stage's arguments."""

import hashlib
import itertools
from dataclasses import fields, is_dataclass
from functools import singledispatch
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

_DIGEST_BYTES = 16
_PLAIN = (str, int, float, np.generic)
# A class or function that is defined again under the same name, as in a notebook, gets a new number.
_SERIAL_NUMBERS: WeakKeyDictionary[Any, int] = WeakKeyDictionary()
_NEXT_NUMBER = itertools.count()


def serial_number(definition: Any) -> int:
    """A number that stands for one class or function for as long as this process lasts."""
    return _SERIAL_NUMBERS.setdefault(definition, next(_NEXT_NUMBER))


def fingerprint(*values: Any) -> str:
    """A digest that is equal for equal content, within this process.

    Parameters
    ----------
    *values
        Numbers, text, None, arrays, classes, sections, excerpts, dataclasses, and containers of these.

    Raises
    ------
    TypeError
        For anything else, such as a function, whose content cannot be seen.
    """
    digest = hashlib.blake2b(digest_size=_DIGEST_BYTES)
    _feed(digest, values)
    return digest.hexdigest()


def _feed(digest: Any, value: Any) -> None:
    if value is None or isinstance(value, _PLAIN):
        digest.update(repr(value).encode(errors="surrogatepass") + b",")
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        digest.update(f"{value.dtype.str}{value.shape}".encode())
        digest.update(value.tobytes())
    elif isinstance(value, type):
        digest.update(f"<{serial_number(value)}>".encode())
    else:
        digest.update(f"<{serial_number(type(value))}>(".encode())
        for part in parts_of(value):
            _feed(digest, part)
        digest.update(b")")


@singledispatch
def parts_of(value: Any) -> list[Any]:
    """What a container or an object consists of. A class that is no dataclass registers its own answer."""
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if isinstance(value, dict):
        return list(value.items())
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    raise TypeError(f"a {type(value).__name__} cannot be an argument of a stage: its content cannot be seen")
