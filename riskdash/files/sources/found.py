"""What an import found, its remarks in few sentences, and the geometry that its formats share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from riskdash.sources.geometry import SAME_POINT_KM, FlatMap
from riskdash.sources.inputs import Area, Fault
from riskdash.sources.openquake.inputs import OpenQuakeSource
from riskdash.support.arrays import Floats
from riskdash.support.errors import PLAIN_ERROR, InputError, some_of
from riskdash.support.remarks import Amount, Message, Remark, of_kind

LEFT_OUT = "left_out"  # the kind of remark on a part of a file that is not read
STAND_IN = "stand_in"  # that on a value which the file lacks, and which is made up. Its field is the key.
# A longer name is cut, which leaves room in a study's 500 characters for the number of a part.
LONGEST_NAME = 400
# Any less is zero that has been rounded.
_MIN_DIP_DEG = 1e-3
# No earthquake is deeper, so a larger depth is in metres.
_DEEPEST_KM = 800


class SourceRemark(NamedTuple):
    """A clause about one source."""

    source: str
    clause: Message

    @property
    def kind(self) -> tuple[str, str]:
        """What it has in common with the same remark on another source."""
        if isinstance(self.clause, str):
            return "", self.clause
        if self.clause.kind == PLAIN_ERROR:
            return "", str(self.clause)
        return self.clause.field, self.clause.kind


@dataclass
class FoundSources:
    """Sources, with what was left out, what was assumed, and the doubts that deserve a warning."""

    faults: list[Fault] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    openquake_sources: list[OpenQuakeSource] = field(default_factory=list)
    skipped: list[SourceRemark] = field(default_factory=list)
    assumed: list[SourceRemark] = field(default_factory=list)
    doubts: list[SourceRemark] = field(default_factory=list)
    stand_ins: dict[Fault | Area | OpenQuakeSource, set[str]] = field(default_factory=dict)  # their made-up keys

    @property
    def sources(self) -> list[Fault | Area | OpenQuakeSource]:
        return [*self.faults, *self.areas, *self.openquake_sources]

    def add(
        self, source: Fault | Area | OpenQuakeSource, assumptions: Sequence[Message], doubts: Sequence[Message] = ()
    ) -> None:
        if isinstance(source, Fault):
            self.faults.append(source)
        elif isinstance(source, Area):
            self.areas.append(source)
        else:
            self.openquake_sources.append(source)
        self.stand_ins[source] = {remark.field for remark in of_kind([*assumptions, *doubts], STAND_IN)}
        self.assumed += [SourceRemark(source.name, text) for text in assumptions]
        self.doubts += [SourceRemark(source.name, text) for text in doubts]


@dataclass(frozen=True)
class Candidate:
    """An entry of a file that is not yet built into sources, since most of a global file's never need to be."""

    name: str
    outlines: list[Floats]  # Its traces or polygons, as rows of lon and lat. Empty if they cannot be read.
    is_area: bool
    build: Callable[[FoundSources], None]  # Adds its sources to a `FoundSources`, or raises InputError.

    def built(self) -> FoundSources:
        found = FoundSources()
        try:
            self.build(found)
        except InputError as error:
            return FoundSources(skipped=[SourceRemark(self.name, error.remark)])
        return found


def check_plane(dip: float, upper: float, lower: float) -> None:
    if not _MIN_DIP_DEG <= dip <= 90:
        raise InputError("dip", Remark("bad_dip", "must be above 0 and at most 90, not {dip:g}", dip=dip))
    if lower <= upper:
        raise InputError(
            "depths",
            Remark(
                "no_width", "the lower ({lower:g} km) must be below the upper ({upper:g} km)", lower=lower, upper=upper
            ),
        )
    if upper < 0 or lower > _DEEPEST_KM:
        raise InputError(
            "depths", Remark("not_km", "must be in km below the surface, not {span}", span=Amount(upper, high=lower))
        )


def plane(trace: list[Any], dip: float, upper: float, lower: float, towards: float | None = None) -> dict[str, Any]:
    """A fault's geometry from its trace at the surface. `towards` is the azimuth of the dip; by default, the right."""
    check_plane(dip, upper, lower)
    points = Fault(trace=trace).trace
    flat = FlatMap((points[0][0], points[0][1]))
    km = flat.to_km(points)
    strike = (km[-1] - km[0]) / max(float(np.hypot(*(km[-1] - km[0]))), SAME_POINT_KM)
    right = np.array([strike[1], -strike[0]])
    if towards is not None and right @ [math.sin(math.radians(towards)), math.cos(math.radians(towards))] < 0:
        points = points[::-1]
        km = km[::-1]
        right = -right
    if upper > 0 and dip < 90:  # a study's trace is the top edge
        points = flat.from_km(km + right * upper / math.tan(math.radians(dip))).round(6).tolist()
    return {
        "trace": points,
        "dip_deg": dip,
        "top_km": upper,
        "width_km": round((lower - upper) / math.sin(math.radians(dip)), 4),
    }


# Remarks on up to this many sources are given source by source.
_MAX_LISTED = 8
_MAX_KINDS = 15
_NAMES_FOR_A_KIND = 3


def summarised(remarks: list[SourceRemark]) -> list[str]:
    """A sentence for each source if they are few. Otherwise one for each kind of remark, the commonest first."""
    by_source: dict[str, list[str]] = {}
    for remark in remarks:
        by_source.setdefault(remark.source, []).append(str(remark.clause))
    if len(by_source) <= _MAX_LISTED and len(remarks) <= _MAX_LISTED**2:
        return [f"{source}: {'; '.join(dict.fromkeys(texts))}." for source, texts in by_source.items()]
    by_kind: dict[tuple[str, str], list[SourceRemark]] = {}
    for remark in remarks:
        by_kind.setdefault(remark.kind, []).append(remark)
    kinds = sorted(by_kind.values(), key=len, reverse=True)
    sentences = []
    for kind in kinds[:_MAX_KINDS]:
        names = some_of((remark.source for remark in kind), _NAMES_FOR_A_KIND)
        example = "" if len({str(remark.clause) for remark in kind}) == 1 else " (these values are the first one's)"
        sources = names if len(kind) == 1 else f"{len(kind):,} sources ({names})"
        sentences.append(f"{sources}: {kind[0].clause}{example}.")
    if rest := [remark.source for kind in kinds[_MAX_KINDS:] for remark in kind]:
        sentences.append(f"{some_of(rest, _NAMES_FOR_A_KIND)}: remarks of {len(kinds) - _MAX_KINDS} rarer kinds.")
    return sentences
