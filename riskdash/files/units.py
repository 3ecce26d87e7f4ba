"""Units as people write them, and their size in SI."""

import re

from riskdash.support.arrays import GRAVITY

_POUND, _INCH, _FOOT = 0.45359237, 0.0254, 0.3048
_LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": _INCH, "ft": _FOOT, "mi": 5280 * _FOOT}
_FORCE = {
    "n": 1.0,
    "kn": 1e3,
    "mn": 1e6,
    "gn": 1e9,
    "lb": _POUND * GRAVITY,
    "lbf": _POUND * GRAVITY,
    "kip": 1e3 * _POUND * GRAVITY,
    "kgf": GRAVITY,
    "tf": 1e3 * GRAVITY,
}


def _over(top: dict[str, float], suffix: str = "", power: int = 1) -> dict[str, float]:
    return {f"{a}/{b}{suffix}": x / y**power for a, x in top.items() for b, y in _LENGTH.items()}


UNITS: dict[str, dict[str, float]] = {
    "length": _LENGTH,
    "force": _FORCE,
    "stiffness": _over(_FORCE),
    # A force in a mass column is a weight.
    "mass": {"kg": 1.0, "t": 1e3, "mg": 1e3, "slug": _POUND * GRAVITY / _FOOT}
    | {f"{name}{per}": size / GRAVITY for name, size in _FORCE.items() for per in ("", "/g")}
    | {f"{f}s2/{b}": x / y for f, x in _FORCE.items() for b, y in _LENGTH.items()},
    "stress": {"pa": 1.0, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "bar": 1e5}
    | {
        name: _over(_FORCE, "2", 2)[same]
        for name, same in (("psi", "lb/in2"), ("ksi", "kip/in2"), ("psf", "lb/ft2"), ("ksf", "kip/ft2"))
    }
    | _over(_FORCE, "2", 2),
    # A density in a unit-weight column is weighed.
    "unit weight": _over(_FORCE, "3", 3)
    | {
        "pcf": _FORCE["lb"] / _FOOT**3,
        "kg/m3": GRAVITY,
        "t/m3": 1e3 * GRAVITY,
        "mg/m3": 1e3 * GRAVITY,
        "g/cm3": 1e3 * GRAVITY,
    },
    "velocity": {f"{name}/s": size for name, size in _LENGTH.items()} | {"fps": _FOOT},
    "acceleration": {"g": GRAVITY, "gal": 0.01, "mg": GRAVITY / 1000, "%g": GRAVITY / 100, "g/10": GRAVITY / 10}
    | {f"{name}/s2": _LENGTH[name] for name in ("m", "cm", "mm", "in", "ft")},
    "time": {"s": 1.0, "ms": 0.001},
    "rate": {"1/yr": 1.0, "/yr": 1.0, "yr-1": 1.0, "1/a": 1.0},
    "per length": {f"1/{name}": 1 / size for name, size in _LENGTH.items()},
    "angle": {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0},
    "frequency": {"hz": 1.0},
    "ratio": {"-": 1.0, "%": 0.01, "ratio": 1.0, "mw": 1.0},
}
_SPELLINGS = (
    (r"\s+per\s+|_per_", "/"),
    (r"^per ?", "1/"),
    (r"[\s^*·⋅•×.]|(?<=[a-z])-(?=[a-z])", ""),
    ("²", "2"),
    ("³", "3"),
    (r"sec(ond)?s?", "s"),
    (r"/s/s|/ss$", "/s2"),
    (r"^(c?m)s-2$", r"\1/s2"),
    (r"y(ea)?rs?", "yr"),
    (r"kips(?!2)|^k(?=/|s2)", "kip"),  # in kips2/in the s is the second
    ("lbs(?!2)", "lb"),
    ("ton(ne)?s?f(orce)?", "tf"),
    ("inch(es)?", "in"),
    ("feet|foot", "ft"),
    ("met(er|re)s?", "m"),
    ("tonnes?", "t"),
    ("^gals$", "gal"),
    ("^g'?s$", "g"),
)


def plain_unit(text: str) -> str:
    text = text.strip().lower()
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text.replace("_", "/")


def unit_size(kind: str, text: str) -> float | None:
    """None if `text` is no unit of this kind."""
    return UNITS[kind].get(plain_unit(text))
