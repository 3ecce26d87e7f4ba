"""Plain data to and from TOML."""

import re
import tomllib
from typing import Any

import tomli_w

from riskdash.support.errors import InputError

# tomli-w gives each number of a list a line of its own.
_LIST_OF_NUMBERS = re.compile(r"\[\n((?: +-?[\d.e+-]+,\n)+) *\]")


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """The keys of a TOML document. `name` is the file's, for the error."""
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text copied from a web page has no-break spaces
            return tomllib.loads(text.replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(name, f"is not valid TOML: {error}") from None


def to_toml(keys: dict[str, Any]) -> str:
    """A TOML document, with each list of numbers on one line."""

    def on_one_line(match: re.Match[str]) -> str:
        numbers = " ".join(match[1].split())
        return f"[{numbers.removesuffix(',')}]"

    return _LIST_OF_NUMBERS.sub(on_one_line, tomli_w.dumps(keys))


def parse_value(text: str) -> Any:
    """A TOML value, or else a bare word. No text, or 'unset', gives None, which unsets a key."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        pass
    word = text.strip()
    if word.lower() in ("true", "false"):
        return word.lower() == "true"
    try:
        return float(text)  # '.5' and '5.' are not TOML
    except ValueError:
        return None if word.lower() in ("", "unset") else word
