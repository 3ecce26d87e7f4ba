"""The elements of an NRML document, and the numbers in them."""

import math
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError
from riskdash.support.xml_text import to_number

# No earthquake is deeper, so a larger depth is in metres. A surface may start on a mountain.
DEEPEST_KM = 800
HIGHEST_KM = -9
_DEEPEST_NESTING = 50
# Files round their probabilities, as in 0.33, 0.33 and 0.33.
_ROUNDED_SUM = 0.011


def tag_of(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]


def without_namespaces(root: Element, name: str) -> Element:
    """The same document, with every tag changed in place to its plain name."""
    level = [root]
    for _ in range(_DEEPEST_NESTING):
        for element in level:
            element.tag = tag_of(element)
        level = [inner for element in level for inner in element]
    if level:
        raise InputError(name, "is nested too deeply to be NRML")
    return root


def child(parent: Element, tag: str) -> Element:
    """The first element with this tag, at any depth."""
    found = next(parent.iter(tag), None)
    if found is None:
        raise InputError("", f"has no {tag}")
    return found


def to_numbers(text: str | None, what: str, low: float = -math.inf, high: float = math.inf) -> Floats:
    words = (text or "").split()
    if not words:
        raise InputError(what, "holds no numbers")
    return np.array([to_number(word, what, low, high) for word in words])


def numbers(parent: Element, tag: str, low: float = -math.inf, high: float = math.inf) -> Floats:
    return to_numbers(child(parent, tag).text, tag, low, high)


def number(parent: Element, tag: str, low: float = -math.inf, high: float = math.inf) -> float:
    return to_number(child(parent, tag).text, tag, low, high)


def attribute(element: Element, key: str, low: float = -math.inf, high: float = math.inf) -> float:
    return to_number(element.get(key), f"{element.tag} {key}", low, high)


def positions(parent: Element, with_depth: bool = False, tag: str = "posList") -> Floats:
    """Rows of lon and lat, and perhaps of depth in km."""
    values = numbers(parent, tag)
    size = 3 if with_depth else 2
    if len(values) % size:
        raise InputError(tag, f"needs {size} numbers for each point, and has {len(values):,} in all")
    points = values.reshape(-1, size)
    if (np.abs(points[:, :2]) > (360, 90)).any():
        raise InputError(tag, "is not lon and lat in degrees")
    if with_depth and not HIGHEST_KM <= points[:, 2].min() <= points[:, 2].max() <= DEEPEST_KM:
        raise InputError(tag, "its depths must be in km below the surface")
    return points


def seismogenic_depths_km(parent: Element) -> tuple[float, float]:
    upper_km = number(parent, "upperSeismoDepth", HIGHEST_KM, DEEPEST_KM)
    lower_km = number(parent, "lowerSeismoDepth", HIGHEST_KM, DEEPEST_KM)
    if lower_km <= upper_km:
        raise InputError("depths", f"the lower ({lower_km:g} km) must be below the upper ({upper_km:g} km)")
    return upper_km, lower_km


def as_shares(weights: list[float], what: str) -> list[float]:
    """Weights that sum to 1 but for rounding, made to do so exactly."""
    total = sum(weights)
    if abs(total - 1) > _ROUNDED_SUM:
        raise InputError(what, f"must sum to 1, but sum to {total:g}")
    return [weight / total for weight in weights]
