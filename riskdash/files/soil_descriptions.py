"""Typical properties of a soil, from its description in a borehole log.

The unit weights are the middles of the saturated ranges in the JCSS Probabilistic Model Code, section 3.7, where it
has the soil. The other unit weights, and every plasticity index and overconsolidation ratio, are judgements.
"""

import re
from dataclasses import dataclass

from riskdash.support.errors import InputError, shown

BASIS = (
    "Unit weights are saturated, from the JCSS Probabilistic Model Code, or are judgements where it lacks the soil. "
    "Every assumed plasticity index and OCR is a judgement."
)


@dataclass(frozen=True)
class SoilClass:
    name: str
    unit_weights_kn_m3: tuple[float, float, float]  # soft or loose; stiff or medium dense; very stiff or dense
    plasticity_index: float
    is_fine: bool = False  # a silt or a clay, whose consistency tells its overconsolidation
    fits_darendeli: bool = True  # whether his curves are meant for such a material


_GRAVEL = SoilClass("gravel", (19.5, 20.5, 22), 0)
_SAND = SoilClass("sand", (19.5, 20.5, 21.5), 0)
_WELL_GRADED = SoilClass("well-graded sand or gravel", (21, 22, 23), 0)
_SILTY_SAND = SoilClass("silty sand or gravel", (20, 20, 20), 0)
_CLAYEY_SAND = SoilClass("clayey sand or gravel", (20, 20, 20), 10)
_SILT = SoilClass("silt", (19, 19, 19), 5, is_fine=True)
_CLAYEY_SILT = SoilClass("clayey silt", (19, 19, 19), 7, is_fine=True)
_ELASTIC_SILT = SoilClass("silt of high plasticity", (17, 18, 21), 20, is_fine=True)
_LEAN_CLAY = SoilClass("clay of low plasticity", (18, 19, 20), 15, is_fine=True)
_CLAY = SoilClass("clay", (18, 19, 20), 20, is_fine=True)
_FAT_CLAY = SoilClass("clay of high plasticity", (17, 18, 21), 40, is_fine=True)
_TILL = SoilClass("till", (22, 22, 22), 15, is_fine=True)
_ORGANIC = SoilClass("organic silt or clay", (15.5, 16.5, 16.5), 30, is_fine=True)
_PEAT = SoilClass("peat", (11, 11, 11), 100, fits_darendeli=False)
_FILL = SoilClass("granular fill or topsoil", (18, 18, 18), 0)
_WEATHERED_ROCK = SoilClass("weathered rock", (21, 21, 21), 0, fits_darendeli=False)
_ROCK = SoilClass("rock", (22, 22, 22), 0, fits_darendeli=False)

# The groups of the Unified Soil Classification System. Any other dual symbol goes by its first half.
_BY_SYMBOL = {
    "CL-ML": _CLAYEY_SILT,
    **dict.fromkeys(("GW", "SW"), _WELL_GRADED),
    **dict.fromkeys(("GM", "SM"), _SILTY_SAND),
    **dict.fromkeys(("GC", "SC"), _CLAYEY_SAND),
    **dict.fromkeys(("OL", "OH"), _ORGANIC),
    "GP": _GRAVEL,
    "SP": _SAND,
    "ML": _SILT,
    "MH": _ELASTIC_SILT,
    "CL": _LEAN_CLAY,
    "CI": _CLAY,
    "CH": _FAT_CLAY,
    "PT": _PEAT,
}
_ROCK_NOUNS = (
    *("rock", "bedrock", "sandstone", "siltstone", "mudstone", "claystone", "limestone", "dolomite", "shale", "chalk"),
    *("granite", "basalt", "andesite", "gneiss", "schist", "slate", "tuff", "conglomerate", "greywacke"),
)
_BY_NOUN = {
    **dict.fromkeys(("gravel", "cobble", "boulder", "rockfill"), _GRAVEL),
    **dict.fromkeys(("silt", "loess"), _SILT),
    **dict.fromkeys(_ROCK_NOUNS, _ROCK),
    "sand": _SAND,
    "clay": _CLAY,
    "mud": _FAT_CLAY,
    "till": _TILL,
    "peat": _PEAT,
    "saprolite": _WEATHERED_ROCK,
}
_SYMBOL = re.compile(rf"\b({'|'.join(_BY_SYMBOL)})\b")
_NOUN = re.compile(rf"\b({'|'.join(_BY_NOUN)})s?\b", re.IGNORECASE)
# What follows one of these words, up to the next punctuation, is a lesser part of the soil.
_LESSER_PART = re.compile(
    r"(\b(with|traces?|some|little|few|occasional|rare|containing|no|over|overlying)\b|\bw/)[^,;:.()]*", re.IGNORECASE
)
_JOINED = re.compile(r"\b(and|or|to)\b|[&/+]", re.IGNORECASE)
_SOFT, _MEDIUM, _HARD = range(3)
# Words for consistency or density, with the unit weight that each picks and the OCR of a silt or clay.
_STATES = {
    "very stiff": (_HARD, 4.0),
    "medium stiff": (_MEDIUM, 1.5),
    "medium dense": (_MEDIUM, 1.0),
    "hard": (_HARD, 4.0),
    "stiff": (_MEDIUM, 2.0),
    "firm": (_MEDIUM, 1.5),
    "soft": (_SOFT, 1.0),
    "loose": (_SOFT, 1.0),
    "dense": (_HARD, 1.0),
}
_HISTORIES = {
    "normally consolidated": 1.0,
    "(lightly|slightly) over ?consolidated": 2.0,
    "over ?consolidated": 4.0,
}


@dataclass(frozen=True)
class TypicalSoil:
    """What a description was taken for. `values` are by the keys of a layer."""

    soil_class: SoilClass
    values: dict[str, float]

    def stated(self, keys: list[str]) -> str:
        """Some of its values in words, such as "plasticity index 20, OCR 2"."""
        forms = {
            "unit_weight_kn_m3": "unit weight {:g} kN/m³",
            "plasticity_index": "plasticity index {:g}",
            "ocr": "OCR {:g}",
        }
        return ", ".join(forms[key].format(self.values[key]) for key in keys)


def typical_soil(description: str) -> TypicalSoil:
    """The unit weight, plasticity index and overconsolidation ratio that go with a description.

    Parameters
    ----------
    description : str
        A USCS symbol, or English words. A symbol rules; without one, the main noun does.

    Returns
    -------
    TypicalSoil

    Raises
    ------
    InputError
        If it names no soil, or a fine and a coarse one as equals.

    Examples
    --------
    >>> soil = typical_soil("Stiff silty CLAY with some sand")
    >>> soil.soil_class.name, soil.stated(list(soil.values))
    ('clay of low plasticity', 'unit weight 19 kN/m³, plasticity index 15, OCR 2')
    """
    main_part = _LESSER_PART.sub("", description)
    plain = " ".join(re.findall(r"[a-z]+", main_part.lower()))
    soil_class = _class_by_symbol(main_part) or _qualified(_class_by_noun(main_part, description), plain)
    state = re.search(rf"\b({'|'.join(_STATES)})\b", plain)
    weight_index, ocr = _STATES[state[1]] if state else (_MEDIUM, 1.0)
    ocr = next((ratio for history, ratio in _HISTORIES.items() if re.search(history, plain)), ocr)
    is_non_plastic = re.search(r"\bnon ?plastic\b", plain)
    values = {
        "unit_weight_kn_m3": soil_class.unit_weights_kn_m3[weight_index],
        "plasticity_index": 0 if is_non_plastic else soil_class.plasticity_index,
        "ocr": ocr if soil_class.is_fine else 1,
    }
    return TypicalSoil(soil_class, values)


def typical_values(description: str | None) -> dict[str, float]:
    """The values of `typical_soil`, or none if there is no description or it cannot be placed."""
    try:
        return typical_soil(description or "").values
    except InputError:
        return {}


def _class_by_symbol(description: str) -> SoilClass | None:
    """Among words a symbol must be in capitals, so that "oh" or "pt" is not taken for one."""
    is_only_symbols = re.fullmatch(r"\s*\w\w(\s*[-/]\s*\w\w)?\s*", description)
    symbol = _SYMBOL.search(description.upper() if is_only_symbols else description)
    return _BY_SYMBOL[symbol[1]] if symbol else None


def _class_by_noun(main_part: str, description: str) -> SoilClass:
    """Logs write the main noun in capitals. Failing that, it is the last noun of the first clause that has one."""
    clauses = [clause for clause in re.split(r"[,;:.()]", main_part) if _NOUN.search(clause)]
    if not clauses:
        if re.search(r"\b(fill|made ground|top ?soil)\b", main_part, re.IGNORECASE):
            return _FILL
        problem = "names no soil that riskdash knows; use a USCS symbol, or a noun such as clay, silt, sand or gravel"
        raise InputError("description", f"{shown(description)} {problem}")

    with_capitals = [clause for clause in clauses if any(noun.isupper() for noun in _NOUN.findall(clause))]
    clause = (with_capitals or clauses)[0]
    named = []
    for phrase in _JOINED.split(clause):
        nouns = [noun for noun in _NOUN.findall(phrase or "") if noun.isupper() or not with_capitals]
        if nouns:
            named.append(_BY_NOUN[nouns[-1].lower()])
    if len({(one.is_fine, one.fits_darendeli) for one in named}) > 1:
        problem = "names unlike soils as equals; split the layer, or write the main one alone in capitals"
        raise InputError("description", f"{shown(description)} {problem}")
    return named[0]


def _qualified(soil_class: SoilClass, plain: str) -> SoilClass:
    """The narrower class that the adjectives give."""

    def says(pattern: str) -> bool:
        return bool(re.search(rf"\b({pattern})\b", plain))

    is_very_plastic = says("fat|elastic|high plasticity|highly plastic|very plastic")
    if soil_class in (_CLAY, _SILT) and says("organic|peaty"):
        return _ORGANIC
    if soil_class is _CLAY:
        if says("boulder clay"):
            return _TILL
        if is_very_plastic:
            return _FAT_CLAY
        return _LEAN_CLAY if says("lean|silty|sandy|gravelly|low plasticity") else _CLAY
    if soil_class is _SILT:
        if is_very_plastic:
            return _ELASTIC_SILT
        return _CLAYEY_SILT if says("clayey") else _SILT
    if soil_class in (_SAND, _GRAVEL):
        if says("clayey"):
            return _CLAYEY_SAND
        if says("silty"):
            return _SILTY_SAND
        return _WELL_GRADED if says("well graded") else soil_class
    if soil_class is _ROCK and says("weathered|decomposed"):
        return _WEATHERED_ROCK
    return soil_class
