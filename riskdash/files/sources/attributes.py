"""A fault's dip, rake, depths and slip rate, worked out from its properties."""

import math
import re
from dataclasses import dataclass
from typing import Any

from riskdash.files.sources.found import STAND_IN, check_plane
from riskdash.files.sources.properties import Properties
from riskdash.inputs import specs_of
from riskdash.sources.inputs import MECHANISMS, SLIP, Fault
from riskdash.sources.scenarios import mechanism_of
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_COMPASS = {point: 22.5 * i for i, point in enumerate(_POINTS)}
_RAKES = {
    "reverse": 90,
    "thrust": 90,
    "normal": -90,
    "sinistral": 0,
    "left": 0,
    "dextral": 180,
    "right": 180,
    "strike": 180,
    "transform": 180,
}
_RAKES_BY_CODE = {"r": 90, "t": 90, "n": -90, "ll": 0, "rl": 180, "ss": 180}
_FOLDS = ("anticline", "syncline", "monocline", "homocline", "fold")
# On a steeper plane, shortening says next to nothing of the slip.
_STEEPEST_FOR_SHORTENING_DEG = 89
_COMPONENTS = ("strike_slip_rate", "dip_slip_rate", "vertical_rate", "shortening_rate")


@dataclass(frozen=True)
class Attributes:
    """All of a fault but its trace. With no `dip_azimuth_deg`, it dips to the right of the trace."""

    dip_deg: float
    dip_azimuth_deg: float | None
    rake_deg: float
    slip_mm_yr: float
    top_km: float
    width_km: float
    trace_is_top_edge: bool
    magnitudes: Any


def attributes_of(given: Properties) -> Attributes:
    """Raises InputError if the feature lacks what cannot be assumed."""
    slip_type = str(given.get("slip_type") or "")
    if any(word in slip_type.lower() for word in _FOLDS):
        raise InputError("", f"is a fold ({slip_type}), not a fault")
    if "subduction" in slip_type.lower():
        given.doubts.append("it is a subduction fault, but is in the active crust until you set its region")
    rake = _rake(given, slip_type.lower())
    dip = given.number("dip")
    if dip is None and MECHANISMS[mechanism_of(rake)] == "strike_slip":
        dip = 90.0
        given.assume("vertical", "dip", "dip_deg")
    if dip is not None:
        check_plane(dip, 0, 1)
    slip = _slip(given, dip or 90)
    lacking = [given.absence("dip")] if dip is None else []
    has_components = any(given.get(role) is not None for role in _COMPONENTS)
    if slip is None and not has_components:
        lacking.append(given.absence("slip_rate"))
    if lacking or dip is None:
        raise InputError("", "has " + " and ".join(lacking))
    if slip is None:
        raise InputError(
            "", Remark("no_slip", "its components of slip give no net slip on a plane that dips {dip:g}°", dip=dip)
        )
    SLIP.item.clean_at("slip rate", slip)

    azimuth = _dip_azimuth(given, dip)
    upper = given.number("upper_depth")
    # With a study's own key the trace is the top edge already.
    top = given.number("top_km")
    if upper is None and top is None:
        given.assume("top at the surface", "upper_depth", "top_km")
    if upper and dip < 90:
        given.assumed.append("the trace is at the surface, up the dip from the top edge")
    top_km = upper or top or 0.0
    width_km = _width_km(given, dip, top_km)
    magnitudes = given.get("magnitudes")
    if magnitudes is None:
        magnitudes = {"model": "youngs_coppersmith"}
        given.assumed.append(Remark(STAND_IN, "Youngs-Coppersmith magnitudes from its area", field="magnitudes"))
    if given.get("aseismic_factor") not in (None, 0, "0", "0.0"):
        given.assumed.append("all slip is seismic (its aseismic factor is not applied)")
    if given.get("coupling") not in (None, 1, "1", "1.0"):
        given.assumed.append("all slip is seismic (its coupling coefficient is not applied)")
    return Attributes(dip, azimuth, rake, slip, top_km, width_km, not upper, magnitudes)


def _rake(given: Properties, slip_type: str) -> float:
    if (rake := given.number("rake")) is not None:
        if abs(rake) > 360:
            raise InputError("rake", Remark("no_angle", "must be an angle in degrees, not {rake:g}", rake=rake))
        return rake if -180 <= rake <= 180 else (rake + 180) % 360 - 180
    # In 'Dextral-Normal' the first sense leads.
    word = min((word for word in _RAKES if word in slip_type), key=slip_type.index, default=None)
    rake = _RAKES[word] if word else _RAKES_BY_CODE.get(slip_type.strip())
    if rake is not None:
        given.assumed.append(Remark("rake_from_type", "rake {rake} from the slip type", rake=rake))
        return rake
    if slip_type:
        wording = "strike-slip is assumed, as its slip type '{type}' is not known"
        given.doubts.append(Remark(STAND_IN, wording, field="rake_deg", type=slip_type))
    else:
        given.assume("strike-slip", "rake", "rake_deg")
    return 180


def _slip(given: Properties, dip_deg: float) -> float | None:
    if (slip := given.number("slip_rate")) is not None and given.get("slip_rate") is not None:
        if slip < 0:
            wording = "its slip rate is {given:g}, which is taken for {taken:g}"
            given.doubts.append(Remark("negative_slip", wording, given=slip, taken=-slip))
        return abs(slip)
    along, down, up, across = (given.number(role) for role in _COMPONENTS)
    if not down and up:
        down = up / math.sin(math.radians(dip_deg))
    if not down and across and dip_deg < _STEEPEST_FOR_SHORTENING_DEG:
        down = across / math.cos(math.radians(dip_deg))
    if along or down:
        given.forget("slip_rate")
        given.assumed.append("net slip from its components")
        return math.hypot(along or 0, down or 0)
    if slip is None and given.spellings.has_only_names:
        slip = specs_of(Fault)["slip_mm_yr"].default
        wording = "the file gives only its trace, so its slip rate of {slip:g} mm/yr is a stand-in; set it"
        given.doubts.append(Remark(STAND_IN, wording, field="slip_mm_yr", slip=slip))
    return slip


def _dip_azimuth(given: Properties, dip_deg: float) -> float | None:
    """In degrees, from a number or a point of the compass."""
    direction = str(given.get("dip_direction")).upper()
    point = re.sub(r"ORTH|OUTH|AST|EST|[\s-]", "", direction)
    if point in _COMPASS:
        return _COMPASS[point]
    has_no_side = point in ("NONE", "V") or "VERTICAL" in point
    if has_no_side or (dip_deg == 90 and not re.search(r"\d", point)):
        if dip_deg < 90:
            given.assumed.append("dips to the right of its trace")
        return None
    return given.number("dip_direction")


def _width_km(given: Properties, dip_deg: float, top_km: float) -> float:
    sine = math.sin(math.radians(dip_deg))
    bottom_km = given.number("lower_depth")
    if bottom_km is None and (width_km := given.number("width_km")):
        bottom_km = top_km + width_km * sine
    if bottom_km is None:
        thickness_km = specs_of(Fault)["width_km"].default
        given.assume(f"{thickness_km:g} km deep", "lower_depth", "width_km")
        bottom_km = top_km + thickness_km
    check_plane(dip_deg, top_km, bottom_km)
    return (bottom_km - top_km) / sine
