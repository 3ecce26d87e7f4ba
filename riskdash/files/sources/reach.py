"""Which of a file's sources are near enough to the site to count."""

from typing import Any

import numpy as np

from riskdash.files.sources.found import LEFT_OUT, Candidate, FoundSources
from riskdash.inputs import specs_of
from riskdash.sources.geometry import SAME_POINT_KM, FlatMap, surface_projection
from riskdash.sources.inputs import Fault
from riskdash.sources.models.openquake import packed
from riskdash.sources.openquake.model import OpenQuakeModel
from riskdash.sources.sameness import distances_to_line_km
from riskdash.study import Study
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, counted
from riskdash.support.remarks import Message, Remark

# A file of no more sources than this was put together for a purpose, and is taken whole.
_SMALL_FILE = 20
# No plane is wider, so none reaches farther from its trace.
_WIDEST_PLANE_KM = 500
# The site's map is torn at the antipode, so in the far hemisphere only an outline's points are measured.
_FAR_HEMISPHERE_KM = 10_000


def has_position(study: Study) -> bool:
    return (study.site.lon, study.site.lat) != (0, 0)


def most_sources(key: str) -> int:
    """How many `faults`, `areas` or `openquake_sources` a study can hold."""
    rule: Any = specs_of(Study)[key].rule
    return rule.most


def _distance_km(outline_km: Floats, is_closed: bool) -> float:
    """From the map's origin to a line, or to the inside of a polygon."""
    nearest_point_km = float(np.hypot(*outline_km.T).min())
    if nearest_point_km > _FAR_HEMISPHERE_KM or not (np.abs(np.diff(outline_km, axis=0)) > SAME_POINT_KM).any():
        return nearest_point_km
    if is_closed:
        outline_km = np.concatenate([outline_km, outline_km[:1]])
        bearings = np.unwrap(np.arctan2(*outline_km.T))
        if abs(bearings[-1] - bearings[0]) > np.pi:  # it winds round the origin
            return 0.0
    return float(distances_to_line_km(np.zeros((1, 2)), outline_km)[0])


def _outline_distance_km(candidate: Candidate, flat: FlatMap) -> float | None:
    distances_km = [_distance_km(flat.to_km(line.tolist()), candidate.is_area) for line in candidate.outlines]
    return min(distances_km, default=None)


def distance_km(found: FoundSources, flat: FlatMap) -> float:
    """From the site to the nearest fault or area, seen from above."""
    outlines = [
        surface_projection(flat.to_km(source.trace), source.dip_deg, source.width_km)
        if isinstance(source, Fault)
        else flat.to_km(source.polygon)
        for source in [*found.faults, *found.areas]
    ]
    return min(_distance_km(outline, is_closed=True) for outline in outlines)


def _nearest_rupture_km(found: FoundSources, study: Study, outline_km: float) -> float:
    """An OpenQuake source's ruptures may come within reach although its outline does not. A point goes by its place."""
    reach_km = study.ruptures.max_distance_km
    if outline_km <= reach_km:
        return outline_km
    model = OpenQuakeModel(packed(found.openquake_sources))
    table = model.ruptures_at(study.site.lon, study.site.lat, reach_km, {}).table
    return float(table.rjb_km.min(initial=outline_km))


def within_reach(candidates: list[Candidate], study: Study, name: str, notes: list[Message]) -> list[FoundSources]:
    """The candidates that the study should take, built. A large file's are only those within reach of the site."""
    is_too_many = sum(bool(candidate.outlines) for candidate in candidates) > most_sources("faults")
    if not has_position(study):
        if is_too_many:
            raise InputError(
                "site",
                f"has no position yet, and {name} holds {len(candidates):,} sources. "
                "Give the site its longitude and latitude first, so that those within reach of it can be chosen",
            )
        return [candidate.built() for candidate in candidates]

    flat = FlatMap.around(study.site)
    reach_km = study.ruptures.max_distance_km
    near = []
    beyond_km = []
    is_any_in_reach = False
    for candidate in candidates:
        away_km = _outline_distance_km(candidate, flat)
        if away_km is not None and away_km > reach_km + _WIDEST_PLANE_KM:
            beyond_km.append(away_km)
            continue
        found = candidate.built()
        if found.faults or found.areas:
            away_km = distance_km(found, flat)
        elif found.openquake_sources and away_km is not None and len(candidate.outlines[0]) > 1:
            away_km = _nearest_rupture_km(found, study, away_km)
        if away_km is not None and away_km > reach_km:
            beyond_km.append(away_km)
        else:
            near.append(found)
            is_any_in_reach |= away_km is not None
    if not beyond_km:
        return near

    beyond = Remark("beyond", "more than {km:,g} km from the site ({key[ruptures.max_distance_km]})", km=reach_km)
    sources = counted(len(beyond_km), "source")
    if is_any_in_reach and len(candidates) > _SMALL_FILE:
        notes.append(Remark(LEFT_OUT, "Left out {sources} {beyond}.", sources=sources, beyond=beyond))
        return near
    if is_too_many:
        raise InputError(
            name,
            f"its {len(beyond_km):,} sources are all {beyond}, and the nearest is at {min(beyond_km):,.0f} km. "
            "Check the site's lon and lat",
        )
    if is_any_in_reach:
        wording = "The file has {sources} {beyond}, which will not count there."
        notes.append(Remark("out_of_reach", wording, sources=sources, beyond=beyond))
    else:
        notes.append(f"The nearest of them is {min(beyond_km):,.0f} km from the site; move the site for them to count.")
    return [candidate.built() for candidate in candidates]
