"""XML, parsed with no entities and nothing fetched, and the checks on the numbers in a file."""

import math
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Remark
from riskdash.support.text_files import at_line

UNSAFE_XML = "has a DTD or entities, which are not safe to read"


class BadContent(InputError):
    """A fault in a file's text. Its field says where in the file, and need not name the file."""


def parse_xml(text: str | bytes, name: str) -> Element:
    """The root element. `name` is the file's, for an error."""
    try:
        return ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise BadContent(name, UNSAFE_XML) from None
    except ParseError as error:
        raise BadContent(at_line(name, error.position[0]), f"is not valid XML: {error}") from None


def to_number(word: Any, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number within these limits. `what` names it in an error."""
    if word is None:
        raise BadContent(what, "is missing")
    try:
        value = float(word)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise BadContent(what, Remark("no_number", "{word} is not a number", word=shown(str(word).strip())))
    if not low <= value <= high:
        raise BadContent(what, f"must be from {low:g} to {high:g}, not {value:g}")
    return value
