"""The units that engineers read and type, in SI and in US customary use.

Distances to earthquakes stay in km in both, as do slip rates in mm/yr and stress drops in MPa: US hazard models use
them too.
"""

import re
from dataclasses import dataclass
from typing import Any

from riskdash.display.numbers import NO_VALUE, exact, figures
from riskdash.support.arrays import GRAVITY

_FOOT_M = 0.3048
_INCH_M = 0.0254
_POUND_KG = 0.45359237
_KIP_N = 1000 * _POUND_KG * GRAVITY
_LABEL_WITH_UNIT = re.compile(r"(.*) \(([^()]*)\)", re.DOTALL)


@dataclass(frozen=True)
class Unit:
    symbol: str
    size: float = 1.0  # in the unit that the quantity is stored in


@dataclass(frozen=True)
class Quantity:
    """A kind of value, and the unit that it is shown in under each system."""

    si: Unit
    us: Unit

    @classmethod
    def always(cls, symbol: str, size: float = 1.0) -> "Quantity":
        """One that is shown alike under both."""
        return cls(Unit(symbol, size), Unit(symbol, size))

    def inverse(self) -> "Quantity":
        """That of its probability density."""
        return Quantity(*(Unit(f"1/{unit.symbol}", 1 / unit.size) for unit in (self.si, self.us)))


# Each is named with the unit that it is stored in.
RATIO = Quantity.always("%", 0.01)
ACCELERATION_M_S2 = Quantity.always("g", GRAVITY)
LENGTH_M = Quantity(Unit("m"), Unit("ft", _FOOT_M))
DISPLACEMENT_M = Quantity(Unit("mm", 1e-3), Unit("in", _INCH_M))
WAVE_SPEED_M_S = Quantity(Unit("m/s"), Unit("ft/s", _FOOT_M))
GROUND_VELOCITY_M_S = Quantity(Unit("cm/s", 1e-2), Unit("in/s", _INCH_M))
# US practice gives a floor's weight.
MASS_KG = Quantity(Unit("t", 1e3), Unit("kip", 1000 * _POUND_KG))
STIFFNESS_N_M = Quantity(Unit("kN/mm", 1e6), Unit("kip/in", _KIP_N / _INCH_M))
FORCE_N = Quantity(Unit("kN", 1e3), Unit("kip", _KIP_N))
FORCE_KN = Quantity(Unit("kN"), Unit("kip", _KIP_N / 1e3))
STRESS_KPA = Quantity(Unit("kPa"), Unit("psf", _KIP_N / 1e6 / _FOOT_M**2))
MODULUS_MPA = Quantity(Unit("MPa"), Unit("ksi", _KIP_N / 1e6 / _INCH_M**2))
UNIT_WEIGHT_KN_M3 = Quantity(Unit("kN/m³"), Unit("pcf", _KIP_N / 1e6 / _FOOT_M**3))

# What a stored unit is taken for, unless another quantity is named.
_USUAL = {
    "ratio": RATIO,
    "m/s²": ACCELERATION_M_S2,
    "m": LENGTH_M,
    "m²": Quantity(Unit("m²"), Unit("ft²", _FOOT_M**2)),
    "m/s": WAVE_SPEED_M_S,
    "kg": MASS_KG,
    "N/m": STIFFNESS_N_M,
    "N": FORCE_N,
    "kN": FORCE_KN,
    "kPa": STRESS_KPA,
    "kN/m³": UNIT_WEIGHT_KN_M3,
}


def quantity_of(stored_unit: str) -> Quantity:
    """The usual quantity of a stored unit, such as "m/s²". Any other unit is shown as it is stored."""
    if stored_unit.startswith("1/") and stored_unit[2:] in _USUAL:
        return _USUAL[stored_unit[2:]].inverse()
    return _USUAL.get(stored_unit) or Quantity.always(stored_unit)


def split_label(label: str) -> tuple[str, str]:
    """The name and the unit of a label such as "Peak drift (ratio)". The unit is empty if it has none."""
    match = _LABEL_WITH_UNIT.fullmatch(label)
    return (match[1], match[2]) if match else (label, "")


@dataclass(frozen=True)
class Units:
    """One system of units. Where a method takes a quantity, a stored unit such as "m/s²" will do.

    Examples
    --------
    >>> SI.text(16.37, "m/s²", 3), SI.text(45359.237, "kg", 3), US.text(29421308, "N/m", 3), SI.text(0.0132, "ratio")
    ('1.67 g', '45.4 t', '168 kip/in', '1.3%')
    >>> US.label("Storey height", "m")
    'Storey height (ft)'
    """

    name: str
    title: str

    def unit(self, quantity: Quantity | str) -> Unit:
        if isinstance(quantity, str):
            quantity = quantity_of(quantity)
        return quantity.us if self.name == "US" else quantity.si

    def shown(self, stored: Any, quantity: Quantity | str) -> Any:
        """A stored number or array, in this system's unit."""
        return stored / self.unit(quantity).size

    def stored(self, shown: Any, quantity: Quantity | str) -> Any:
        """The inverse of `shown`."""
        return shown * self.unit(quantity).size

    def label(self, name: str, quantity: Quantity | str) -> str:
        """For an axis, a column or an input."""
        symbol = self.unit(quantity).symbol
        return f"{name} ({symbol})" if symbol else name

    def number(self, stored: float | None, quantity: Quantity | str, digits: int = 2) -> str:
        """Without its unit, for a column that names it."""
        return NO_VALUE if stored is None else figures(self.shown(stored, quantity), digits)

    def text(self, stored: float | None, quantity: Quantity | str, digits: int = 2) -> str:
        """With its unit."""
        return self._with_unit(self.number(stored, quantity, digits), quantity)

    def exact_text(self, stored: float, quantity: Quantity | str) -> str:
        """With its unit, for a value that someone chose, such as "1%"."""
        return self._with_unit(exact(self.shown(stored, quantity)), quantity)

    def _with_unit(self, number: str, quantity: Quantity | str) -> str:
        symbol = self.unit(quantity).symbol
        if number == NO_VALUE or symbol in ("", "–"):
            return number
        return f"{number}{symbol}" if symbol in ("%", "°") else f"{number} {symbol}"


SI = Units("SI", "SI")
US = Units("US", "US customary")
SYSTEMS = {units.name: units for units in (SI, US)}
