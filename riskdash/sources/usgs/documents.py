"""The XML of a model's files, and the numbers in it. Every error names its file."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, shown
from riskdash.support.parallel import checkpoint
from riskdash.support.xml_text import BadContent, parse_xml, to_number

Attributes = Mapping[str, str]
_LFS_POINTER = b"version https://git-lfs"
# The least and the greatest value of each attribute that makes sense.
_RANGES = {
    **dict.fromkeys(("m", "mMin", "mMax", "cMag", "mags", "cutoff"), (0, 10)),
    **dict.fromkeys(("depth", "lowerDepth", "maxDepth"), (0, 700)),
    **dict.fromkeys(("weight", "weights", "rate", "rates"), (0, 1000)),
    **dict.fromkeys(("rake", "strike", "dipDir"), (-360, 360)),
    "b": (-5, 5),
    "dMag": (0.001, 5),
    "deltas": (-2, 2),
    "sigma": (0, 1),
    "values": (0, 2),
    "count": (1, 101),
    "dip": (1, 90),
    "width": (0.01, 500),
    "aseis": (0, 0.999),
    "maxDistance": (1, 1000),
    "lon": (-360, 360),
    "lat": (-90, 90),
}


@contextmanager
def reading(files: Mapping[str, bytes], path: str) -> Iterator[bytes]:
    """A file's content. A ValueError inside this block becomes an InputError that names the file."""
    checkpoint()
    if path not in files:
        raise InputError(path, "is missing, so the model is not whole")
    if files[path].startswith(_LFS_POINTER):
        raise InputError(path, "is only a Git LFS pointer, and not the file itself. Fetch it with 'git lfs pull'")
    try:
        yield files[path]
    except (ValueError, OverflowError, LookupError) as error:
        if isinstance(error, InputError) and not isinstance(error, BadContent):  # it names its own file
            raise
        raise InputError(path, f"cannot be read: {error}") from None


def parsed(content: bytes, *root_tags: str) -> Element:
    """The root element, which must have one of these tags."""
    root = parse_xml(content, "its text")
    if root.tag not in root_tags:
        raise ValueError(f"it holds {shown(root.tag)}, and not {' or '.join(root_tags)}")
    return root


def children(parent: Element, path: str) -> list[Element]:
    """At least one."""
    found = parent.findall(path)
    if not found:
        raise ValueError(f"{parent.tag} {shown(parent.get('name', ''))} has no {path}")
    return found


def child(parent: Element, path: str) -> Element:
    return children(parent, path)[0]


def text(attributes: Attributes, key: str) -> str:
    if key not in attributes:
        raise ValueError(f"the attribute '{key}' is missing")
    return attributes[key]


def checked(values: Floats, key: str) -> Floats:
    """The same values, if they are finite and make sense for this attribute."""
    least, greatest = _RANGES.get(key, (-math.inf, math.inf))
    is_sound = np.isfinite(values) & (values >= least) & (values <= greatest)
    if not is_sound.all():
        to_number(values[~is_sound][0], key, least, greatest)  # it says what is wrong
    return values


def number(attributes: Attributes, key: str) -> float:
    return to_number(text(attributes, key), key, *_RANGES.get(key, ()))


def numbers(attributes: Attributes, key: str) -> Floats:
    """From a list such as '[0.2, 0.6, 0.2]'."""
    return checked(np.array(text(attributes, key).strip("[] ").split(","), dtype=float), key)


def points(words: list[str]) -> Floats:
    """Rows of lon, lat and depth, from words such as '-118.2,34.1,0.0'."""
    if not words or any(word.count(",") != 2 for word in words):
        raise ValueError("a point must be written as lon,lat,depth")
    found = np.array(",".join(words).split(","), dtype=float).reshape(-1, 3)
    for column, key in enumerate(("lon", "lat", "a point's depth")):
        checked(found[:, column], key)
    return found


def trace(geometry: Element, tag: str = "Trace") -> Floats:
    found = points((child(geometry, tag).text or "").split())
    if (found[0, :2] == found[-1, :2]).all():
        raise ValueError(f"the {tag} at {found[0, 0]:g}, {found[0, 1]:g} ends where it starts")
    return found


def default_distributions(root: Element) -> dict[str, Attributes]:
    """By their type."""
    return {text(one.attrib, "type"): one.attrib for one in root.findall("Settings/DefaultMfds/IncrementalMfd")}


def check_scaling(root: Element, expected: str) -> None:
    found = text(child(root, "Settings/SourceProperties").attrib, "ruptureScaling")
    if found != expected:
        raise ValueError(f"its ruptureScaling is {shown(found)}, and only {expected} is known here")
