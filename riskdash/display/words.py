"""Writes a remark in the page's own words: labels for keys, titles for options, and the reader's units."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import partial
from typing import Any

from riskdash.display.inputs import InputName, name_at, option_title, quantity_at
from riskdash.display.numbers import exact
from riskdash.display.units import Unit, Units
from riskdash.inputs import Number
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError
from riskdash.support.remarks import Amount, Assignment, Key, Message, Name

_BOUND_FIGURES = 4
# A refused value is shown to this many figures, which survive the way to its stored unit and back.
_REFUSED_FIGURES = 5


def in_words(message: Message, study: Study, units: Units) -> str:
    """The sentence that the page and the report show. Users' own names, and file names, are left as they are.

    Examples
    --------
    >>> from riskdash.display.units import US
    >>> try:
    ...     Study(site={"vs30_m_s": 30.48})
    ... except InputError as error:
    ...     in_words(error.remark, Study(), US)
    'Vs30: must be a number from 164.1 to 13,120 ft/s, not 100'
    """
    return message if isinstance(message, str) else message.sentence(partial(_value_text, study, units))


def _value_text(study: Study, units: Units, value: Any, spec: str, field: str) -> str:
    match value:
        case Name():
            return value.title
        case Key():
            return _key_text(study, value.path, field)
        case Assignment():
            return f"{name_at(study, value.path)} to {option_title(spec_at(value.path), value.option)}"
        case Amount() if value.unit:
            return _amount_text(value, spec, units)
        case Amount() if (unit := _unit_of(study, field, units)) and unit.size != 1:
            return f"{float(f'{value.value / unit.size:.{_REFUSED_FIGURES}g}'):.12g}"
        case Number() if not value.whole and (unit := _unit_of(study, field, units)):
            return _bounds_text(value, unit)
    return format(value, spec)


def _name_or_none(study: Study, path: str) -> InputName | None:
    """A field may also be a file, a flag, or a key that does not exist."""
    try:
        return name_at(study, path)
    except InputError:
        return None


def _key_text(study: Study, path: str, field: str) -> str:
    table, _, _ = field.rpartition(".")
    if path != field and (sibling := _name_or_none(study, f"{table}.{path}")):
        return spec_at(sibling.path).label
    return str(_name_or_none(study, path) or path)


def _unit_of(study: Study, field: str, units: Units) -> Unit | None:
    """The unit that an input is shown in. The weights of its branches, and its points, have none."""
    name = _name_or_none(study, field)
    is_a_weight = field.partition(".weights")[1]
    if name is None or is_a_weight or spec_at(name.path).number_rule is None:
        return None
    return units.unit(quantity_at(study, name.path))


def _amount_text(amount: Amount, spec: str, units: Units) -> str:
    if units.unit(amount.unit).symbol == amount.unit:
        return format(amount, spec)
    *low, high = (float(format(end, spec or "g")) for end in (amount.value, amount.high) if end is not None)
    return " to ".join([*(exact(units.shown(end, amount.unit)) for end in low), units.exact_text(high, amount.unit)])


def _bounds_text(rule: Number, unit: Unit) -> str:
    """The bounds are rounded inwards, so that either can be typed as it is shown."""
    low = _rounded(rule.low / unit.size, ROUND_CEILING)
    high = _rounded(rule.high / unit.size, ROUND_FLOOR)
    span = f"above {low} and at most {high}" if rule.above else f"from {low} to {high}"
    symbol = unit.symbol if unit.symbol in ("", "%", "°") else f" {unit.symbol}"
    return f"a number {span}{symbol}"


def _rounded(value: float, direction: str) -> str:
    without_noise = Decimal(f"{value:.12g}")
    return f"{float(Context(prec=_BOUND_FIGURES, rounding=direction).create_decimal(without_noise)):,.12g}"
