"""Faults and areas from a map file's features."""

import math
import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from riskdash.files.sources.attributes import Attributes, attributes_of
from riskdash.files.sources.features import Feature
from riskdash.files.sources.found import LONGEST_NAME, STAND_IN, Candidate, FoundSources, SourceRemark, plane
from riskdash.files.sources.joining import chains_of, slip_shares, trace_of
from riskdash.files.sources.properties import Properties
from riskdash.files.sources.spellings import Spellings
from riskdash.inputs import Points, replaced, specs_of
from riskdash.sources.geometry import trace_length_km
from riskdash.sources.inputs import Area, Fault
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message, Name, Remark

# OpenSHA's name for a part of a fault is "Alpine, Subsection 3".
_SUBSECTION = re.compile(r"(.*\w.*?),? subsection (\d{1,6})", re.IGNORECASE)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


@dataclass(frozen=True)
class _Piece:
    """One stretch of a fault, and what was assumed for it."""

    trace: Floats
    attributes: Attributes
    assumed: list[Message]
    doubts: list[Message]

    @property
    def length_km(self) -> float:
        return trace_length_km(self.trace.tolist(), is_local=False)


def candidates_of(features: list[Feature], spellings: Spellings) -> list[Candidate]:
    """One for each feature, or for all the subsections of one fault."""
    groups: dict[Any, list[tuple[str, Feature]]] = {}
    names: dict[Any, str] = {}
    for i, feature in enumerate(features):
        given = Properties(feature.properties, spellings)
        name = _label(given.get("name") or f"Feature {i + 1}")
        subsection = _SUBSECTION.fullmatch(name)
        parent_name = given.get("parent_name") or (subsection[1] if subsection else None)
        parent_id = given.get("parent_id")
        # OpenSHA gives a section with no parent the id -1.
        if str(parent_id).startswith("-"):
            parent_id = None
        has_parent = bool(feature.lines) and (parent_id is not None or parent_name is not None)
        key = (str(parent_id), str(parent_name)) if has_parent else i
        groups.setdefault(key, []).append((name, feature))
        names.setdefault(key, _label(parent_name) if has_parent and parent_name else name)
    candidates = []
    for key, members in groups.items():
        lines = [line for _, feature in members for line in feature.lines]
        first = members[0][1]
        if first.polygons and not lines:
            candidates.append(Candidate(names[key], first.polygons, True, partial(_area, names[key], first, spellings)))
        else:
            members.sort(key=lambda member: _subsection_number(member[0]))
            candidates.append(Candidate(names[key], lines, False, partial(_faults, names[key], members, spellings)))
    return candidates


def _label(name: Any) -> str:
    """On one line, with nothing that a terminal would act on."""
    return _UNPRINTABLE.sub(" ", str(name)).strip()[:LONGEST_NAME]


def _subsection_number(name: str) -> int:
    subsection = _SUBSECTION.fullmatch(name)
    return int(subsection[2]) if subsection else 0


def _area(name: str, feature: Feature, spellings: Spellings, found: FoundSources) -> None:
    given = Properties(feature.properties, spellings)
    if given.get("annual_rate") is None:
        raise InputError("", "is a polygon with no annual_rate")
    if len(feature.polygons) > 1:
        raise InputError("", "is several polygons with one annual_rate; give each its own")
    roles = {"annual_rate": "annual_rate", "depth_km": "depth_km", "rake_deg": "rake", "magnitudes": "magnitudes"}
    own = {}
    for key, role in roles.items():
        value = given.get(role)
        value = value if isinstance(value, dict) or key == "magnitudes" else given.number(role)
        if value is None:
            given.assumed.append(
                Remark(STAND_IN, "the default {name}", field=key, name=Name(key, specs_of(Area)[key].label.lower()))
            )
        else:
            own[key] = value
    if feature.has_holes:
        given.assumed.append("its holes are filled")
    found.add(Area(name=name, polygon=feature.polygons[0].tolist(), **own), given.assumed, given.doubts)


def _faults(name: str, members: list[tuple[str, Feature]], spellings: Spellings, found: FoundSources) -> None:
    pieces: list[_Piece] = []
    for member_name, feature in members:
        try:
            own_pieces = _pieces(feature, spellings)
        except InputError as error:
            found.skipped.append(SourceRemark(member_name, error.remark))
            continue
        if any(_is_repeat(own_pieces[0], piece) for piece in pieces):
            found.doubts.append(SourceRemark(member_name, "it is in the file twice, and was added once"))
        else:
            pieces += own_pieces
    if not pieces:
        return
    if len(members) > 1:
        lines = [piece.trace for piece in pieces]
        pieces = [_merged([pieces[link.piece] for link in chain], trace_of(chain, lines)) for chain in chains_of(lines)]
        if len(pieces) > 1:
            apart = "kept apart from the subsections that do not continue it, each with its own slip rate"
            pieces = [replace(piece, assumed=[*piece.assumed, apart]) for piece in pieces]
    for i, piece in enumerate(pieces):
        fault = _fault(name if len(pieces) == 1 else f"{name}, part {i + 1}", piece)
        if len(pieces) > 1 and fault.magnitudes.rates is not None and len(members) == 1:
            fault = replaced(fault, activity=piece.length_km / sum(other.length_km for other in pieces))
            piece.assumed.append("its table of rates is shared among the parts by their lengths")
        found.add(fault, piece.assumed, piece.doubts)


def _is_repeat(first: _Piece, second: _Piece) -> bool:
    has_same_points = np.array_equal(first.trace, second.trace) or np.array_equal(first.trace, second.trace[::-1])
    return has_same_points and first.attributes.top_km == second.attributes.top_km


def _pieces(feature: Feature, spellings: Spellings) -> list[_Piece]:
    """A feature's lines, joined where they continue one another. Those that run side by side share its slip."""
    if feature.problem:
        raise InputError("", feature.problem)
    given = Properties(feature.properties, spellings)
    attributes = attributes_of(given)
    distinct = {min(line.tobytes(), line[::-1].tobytes()): line for line in feature.lines}
    lines = [line for line in distinct.values() if np.ptp(line, axis=0).any()]
    if not lines:
        raise InputError("", "has no length: all its points are the same")
    traces = [trace_of(chain, lines) for chain in chains_of(lines)]
    pieces = []
    for trace, share in zip(traces, slip_shares(traces), strict=True):
        assumed = list(given.assumed)
        slip_mm_yr = share * attributes.slip_mm_yr
        if share < 1:
            wording = (
                "parallel strands are kept apart and share the slip equally where they run side by side, "
                "so this one has {own:.3g} of the {whole:.3g} mm/yr"
            )
            assumed.append(Remark("strand", wording, own=slip_mm_yr, whole=attributes.slip_mm_yr))
        elif len(traces) > 1:
            assumed.append("a part that continues no other, and has the whole slip rate")
        pieces.append(_Piece(trace, replace(attributes, slip_mm_yr=slip_mm_yr), assumed, given.doubts))
    return pieces


def _mean_angle_deg(angles_deg: list[float], weights: Any = None) -> float:
    if len(set(angles_deg)) == 1:
        return angles_deg[0]
    return round(float(np.angle(np.average(np.exp(1j * np.radians(angles_deg)), weights=weights), deg=True)), 4)


def _merged(pieces: list[_Piece], trace: Floats) -> _Piece:
    """One plane with the area of all the pieces, and their sum of area times slip rate, which is the moment rate."""
    if len(pieces) == 1:
        return pieces[0]
    parts = [piece.attributes for piece in pieces]
    areas_km2 = np.array([piece.length_km * piece.attributes.width_km for piece in pieces])

    def mean(values: list[float]) -> float:
        return round(float(np.average(values, weights=areas_km2)), 9)

    azimuths = [part.dip_azimuth_deg for part in parts if part.dip_azimuth_deg is not None]
    attributes = Attributes(
        dip_deg=mean([part.dip_deg for part in parts]),
        dip_azimuth_deg=_mean_angle_deg(azimuths) if azimuths else None,
        rake_deg=_mean_angle_deg([part.rake_deg for part in parts], areas_km2),
        slip_mm_yr=mean([part.slip_mm_yr for part in parts]),
        top_km=mean([part.top_km for part in parts]),
        width_km=float(areas_km2.sum()) / trace_length_km(trace.tolist(), is_local=False),
        trace_is_top_edge=all(part.trace_is_top_edge for part in parts),
        magnitudes=parts[0].magnitudes,
    )
    wording = "{count} subsections joined into one fault, with their area and their moment rate"
    assumed: list[Message] = [Remark("joined", wording, count=len(pieces))]
    assumed += dict.fromkeys(text for piece in pieces for text in piece.assumed)
    doubts = list(dict.fromkeys(text for piece in pieces for text in piece.doubts))
    if any(isinstance(part.magnitudes, dict) and "rates" in part.magnitudes for part in parts):
        raise InputError("", "its subsections have tables of rates, which cannot be joined; remove their parent")
    if any(part.magnitudes != attributes.magnitudes for part in parts):
        doubts.append("its subsections have different magnitudes, and it takes those of the first")
    return _Piece(trace, attributes, assumed, doubts)


def _fault(name: str, piece: _Piece) -> Fault:
    given = piece.attributes
    trace = piece.trace
    if len(trace) > Points.most:
        wording = "its trace is thinned from {count:,} to {limit:,} points"
        piece.assumed.append(Remark("thinned", wording, count=len(trace), limit=Points.most))
        trace = trace[np.linspace(0, len(trace) - 1, Points.most).round().astype(int)]
    upper_km = 0.0 if given.trace_is_top_edge else given.top_km
    lower_km = upper_km + given.width_km * math.sin(math.radians(given.dip_deg))
    shape = plane(trace.tolist(), given.dip_deg, upper_km, lower_km, given.dip_azimuth_deg) | {"top_km": given.top_km}
    return Fault(name=name, rake_deg=given.rake_deg, slip_mm_yr=given.slip_mm_yr, magnitudes=given.magnitudes, **shape)
