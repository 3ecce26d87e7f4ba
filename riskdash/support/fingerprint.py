"""Digests of content: of the arguments that a result is cached by, and of the code that computed it."""

import hashlib
import itertools
from dataclasses import fields, is_dataclass
from functools import singledispatch
from importlib.metadata import version
from pathlib import Path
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


_LIBRARIES = ("numpy", "scipy", "numba", "pygmm")
# Source, and the tables of coefficients.
_ENDINGS = (".py", ".csv", ".toml")
_CODE_DIGEST_BYTES = 8


def digest_of_folder(folder: Path) -> str:
    """A digest of the names and contents of a folder's source and data files, whatever their line ends."""
    digest = hashlib.blake2b(digest_size=_CODE_DIGEST_BYTES)
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in _ENDINGS)
    for name in names:
        content = (folder / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()


# Taken on import, so that it describes the code that is running even if the files are edited afterwards.
_OWN_DIGEST = digest_of_folder(Path(__file__).parents[1])


def code_identity() -> str:
    """Text such as 'riskdash 3fa9c01277b0e4d2, numpy 2.3.1, ...', which is equal only for equal code."""
    libraries = (f"{name} {version(name)}" for name in _LIBRARIES)
    return ", ".join([f"riskdash {_OWN_DIGEST}", *libraries])
