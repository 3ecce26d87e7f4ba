"""One feature's properties as numbers, however a database writes a value, a range or a gap."""

import re
from typing import Any

from riskdash.files.sources.found import STAND_IN
from riskdash.files.sources.spellings import Spellings
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Amount, Message, Remark
from riskdash.support.xml_text import to_number

_BLANKS = ("", "none", "null", "<null>")
_MISSING_WORDS = ("nan", "n/a", "na", "#n/a", "nd", "n.d.", "-", "--", "?", "no data", "nodata", "unknown")
_MISSING_PHRASES = ("unspecified", "undefined", "insufficient data")
# -99, -999, 999, 9999, -999.25, -9999.9 and their like, alone or as the first of GEM's three numbers.
_SENTINEL = re.compile(r"\(?\s*(-99|-?9{3,})([.,](0*|9+|25))?\s*(,.*,.*)?\)?")
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_RANGE = re.compile(rf"(?:between )?{_NUMBER} ?(?:-|–|to|and) ?{_NUMBER}")
_UPPER_BOUND = re.compile(rf"(?:<|less than) ?{_NUMBER}")
_LOWER_BOUND = re.compile(rf"(?:>|greater than|more than) ?{_NUMBER}")
_PLUS_OR_MINUS = re.compile(rf"{_NUMBER} ?(?:±|\+/-) ?{_NUMBER}")
# With three digits after it, a comma could as well set off thousands.
_DECIMAL_COMMA = re.compile(r"-?(\d+,\d{1,2}|0,\d+)")
# A unit at the end of a value or of a property's name, and its size in degrees, km or mm/yr.
_PER_YEAR = r"[ _/]?(?:per[ _])?(?:yr|year|y|a)"
_UNITS = {
    "angle": {r"°|deg|degrees": 1.0},
    "depth": {"km": 1.0, "m": 1e-3},
    "rate": {f"mm{_PER_YEAR}": 1.0, f"cm{_PER_YEAR}": 10.0, f"m{_PER_YEAR}": 1e3},
}
_MAX_LOOKALIKES_NAMED = 3


def _without_unit(text: str, role: str) -> tuple[str, float | None]:
    """The text before a unit that suits the role, and the size of that unit."""
    quantity = "rate" if "rate" in role else "depth" if role.endswith(("depth", "km")) else "angle"
    for pattern, size in _UNITS[quantity].items():
        if unit := re.search(rf"(?<![a-z])(?:{pattern})[)\]]?$", text):
            return text[: unit.start()].strip(), size
    return text, None


class Properties:
    """A feature's values by role. What has to be assumed in reading them is kept in `assumed` and `doubts`."""

    def __init__(self, values: dict[str, Any], spellings: Spellings) -> None:
        self.values = values
        self.spellings = spellings
        self.assumed: list[Message] = []
        self.doubts: list[Message] = []

    def _is_blank(self, name: str) -> bool:
        return str(self.values.get(name)).strip("(,) \t\n\xa0").lower() in _BLANKS

    def _marks_a_gap(self, name: str, role: str) -> bool:
        text = str(self.values[name]).strip().lower()
        if text in _MISSING_WORDS + _MISSING_PHRASES:
            return True
        sentinel = _SENTINEL.fullmatch(text)
        if sentinel is None or role in ("name", "parent_id"):
            return False
        # -99° is also a rake that a normal fault can have. It is a gap only where the feature marks others so.
        if role.startswith("rake") and sentinel[1] == "-99":
            return sum(bool(re.match(r"\(?-99\b", str(value))) for value in self.values.values()) > 1
        return True

    def _name_for(self, role: str) -> str | None:
        for name in self.spellings.names[role]:
            if not self._is_blank(name):
                self.spellings.used.add(name)
                if not self._marks_a_gap(name, role):
                    self.spellings.first_used.setdefault(role, name)
                    return name
        return None

    def get(self, role: str) -> Any:
        """The value as the file gives it, or None."""
        name = self._name_for(role)
        return None if name is None else self.values[name]

    def number(self, role: str) -> float | None:
        """In degrees, km or mm/yr. Where only a least and a greatest value are given, it is their middle."""
        if (name := self._name_for(role)) is not None:
            text, size = _without_unit(" ".join(str(self.values[name]).lower().split()), role)
            size = size or _without_unit(name.lower(), role)[1] or 1.0
            if size != 1:
                self.assumed.append(
                    Remark(f"unit of {role}", "{name} times {size:g}, for its unit", name=name, size=size)
                )
            return size * self._parsed(text.replace("−", "-"), name, role)
        if f"{role}_min" in self.spellings.names and role not in self.spellings.chosen_roles:
            low, high = self.number(f"{role}_min"), self.number(f"{role}_max")
            if low is not None and high is not None:
                return self._middle([low, high], role)
        if role in self.spellings.fallbacks:
            value = self.spellings.fallbacks[role]
            self.assumed.append(Remark(f"chosen {role}", "{role} {value:g}, as chosen", role=_words(role), value=value))
        return self.spellings.fallbacks.get(role)

    def _parsed(self, text: str, name: str, role: str) -> float:
        if text.startswith("(") or text.endswith(")"):
            return self._preferred(text, name, role)
        if _DECIMAL_COMMA.fullmatch(text):
            return to_number(text.replace(",", "."), name)
        if ends := _RANGE.fullmatch(text):
            return self._middle([to_number(end, name) for end in ends.groups()], role)
        if bound := _UPPER_BOUND.fullmatch(text):
            return self._middle([0, to_number(bound[1], name)], role)
        if bound := _LOWER_BOUND.fullmatch(text):
            wording = "its {role} is only said to be above {bound}, and is taken at that bound"
            self.doubts.append(Remark(f"bound on {role}", wording, role=_words(role), bound=bound[1]))
            return to_number(bound[1], name)
        if middle := _PLUS_OR_MINUS.fullmatch(text):
            return to_number(middle[1], name)
        if "_" in text:  # Python would read 1_5 as 15
            raise InputError(name, f"{shown(text)} is not a number")
        return to_number(text, name)

    def _preferred(self, text: str, name: str, role: str) -> float:
        """GEM writes '(preferred,min,max)', with any of them blank."""
        preferred, *ends = (part.strip() for part in text.strip("()").split(","))
        bounds = [to_number(end, name) for end in ends if end and not _SENTINEL.fullmatch(end)]
        if len(ends) > 2 or not (preferred or bounds):
            raise InputError(name, f"{shown(text)} is not (preferred,min,max)")
        if not preferred:
            return self._middle(bounds, role)
        if bounds:
            wording = "{role} at its preferred value, without its range {span}"
            span = Amount(min(bounds), high=max(bounds))
            self.assumed.append(Remark(f"preferred {role}", wording, role=_words(role), span=span))
        return to_number(preferred, name)

    def _middle(self, bounds: list[float], role: str) -> float:
        low, high = min(bounds), max(bounds)
        wording = "{role} at the middle of its range {span}"
        self.assumed.append(Remark(f"middle of {role}", wording, role=_words(role), span=Amount(low, high=high)))
        # Rakes of 170 and -170 lie on either side of 180, and not of 0.
        is_across_the_seam = role == "rake" and high - low > 180
        return low / 2 + high / 2 + (180 if is_across_the_seam else 0)

    def absence(self, role: str) -> str:
        """'no dip', with whatever the file has in its place."""
        for name in self.spellings.names[role]:
            if not self._is_blank(name):
                return f"no {_words(role)} ({name} is {self.values[name]}, which marks a missing value)"
        for end in (f"{role}_min", f"{role}_max"):
            if end in self.spellings.names and (bound := self._name_for(end)):
                return f"no {_words(role)} but a bound ({bound})"
        if others := self._lookalikes(role):
            return f"no {_words(role)} under a known name (perhaps {' or '.join(others[:_MAX_LOOKALIKES_NAMED])})"
        # Any number under a name that is not known could be it.
        if any(re.match(r"\(?-?\d", str(self.values.get(name))) for name in self.spellings.unknown):
            return f"no {_words(role)} under a known name"
        return f"no {_words(role)}"

    def _lookalikes(self, role: str) -> list[str]:
        return [name for name in self.spellings.lookalikes(role) if not self._is_blank(name)]

    def assume(self, assumption: str, role: str, key: str) -> None:
        """Record what stands in for a fault's missing key. It is a doubt if the file may hold the value after all."""
        is_marked_missing = any(not self._is_blank(name) for name in self.spellings.names[role])
        remarks = self.doubts if self._lookalikes(role) and not is_marked_missing else self.assumed
        wording = "{assumption}, as it has {absence}"
        remarks.append(Remark(STAND_IN, wording, field=key, assumption=assumption, absence=self.absence(role)))

    def forget(self, role: str) -> None:
        """Drop what was assumed in reading a value that is not used after all."""
        self.assumed[:] = [
            one for one in self.assumed if isinstance(one, str) or one.values.get("role") != _words(role)
        ]


def _words(role: str) -> str:
    return role.replace("_", " ")
