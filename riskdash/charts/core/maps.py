"""The site and its sources on a flat map, over the geography if the study is on the globe."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter

import numpy as np

from riskdash.charts.core.backdrop import USUAL_LETTERS_ACROSS, backdrop, joined
from riskdash.charts.core.common import MAX_SOURCES_IN_A_LEGEND, share_text
from riskdash.charts.core.model import GREY, INK, SHARE_COLOURS, Chart, Series, colour
from riskdash.geography import CREDIT
from riskdash.geography.shapes import densified, projected, thinned
from riskdash.inputs import replaced
from riskdash.sources.geometry import FlatMap, site_point
from riskdash.sources.installed.store import Installation, installation
from riskdash.sources.models import Outline, sources_of
from riskdash.study import Study
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError

_RING_KM = 50
# From the site to the edge of the view. There are few, so that the view holds still through small changes.
_REACHES_KM = (80, 100, 150, 200, 250, 350, 500, 1000, 2000)
_REACH_WITH_A_MODEL_KM = 80
_MARGIN = 1.15
# A model's faults are drawn this many times as far as the view, with points about this share of its reach apart.
_FAULT_SURROUNDINGS = 2.5
_FAULT_DETAIL = 1 / 30
_OUTLINE_STEP_KM = 5
# The least share of the risk in each class of fault, its words in the key, and the width of its line.
_SHARE_CLASSES = ((0.2, "Over 20%", 4.5), (0.05, "5–20%", 3.2), (0.01, "1–5%", 2.2), (0.0, "Less", 1.0))


def geography_series(flat: FlatMap, reach_km: float, letters_across: int = USUAL_LETTERS_ACROSS) -> list[Series]:
    """Coasts, lakes, borders, a labelled graticule and towns, to go among the series of a chart that is a map.

    They lie behind its data, and do not set its zoom. Give `geography.CREDIT` in its caption.

    Parameters
    ----------
    flat : FlatMap
        The view is centred on its origin. A local map has no geography.
    reach_km : float
        From the middle of the view to its edge. The shapes go on well beyond it.
    letters_across : int
        About how many letters fit across the view, which sets how many towns are named.
    """
    if flat.origin is None:
        return []
    return list(backdrop(flat, max(float(reach_km), 1.0), letters_across))


def extent_series(reach_km: float) -> Series:
    """Makes a map open on the square round its origin, whatever else is on it."""
    return Series("", [-reach_km, reach_km], [-reach_km, reach_km], kind="extent", legend=False)


def missing_model(study: Study) -> InputError | None:
    """Why the study's source model cannot be used on this machine, if it cannot."""
    try:
        if study.source_model.name:
            installation(study.source_model.name)
    except InputError as error:
        return error
    return None


def _own_outlines(study: Study, flat: FlatMap) -> list[list[Outline]]:
    """Of each source but the installed model, which need not be there."""
    if study.source_model.name:
        study = replaced(study, source_model={})
    return [outlines for source in sources_of(study).values() if (outlines := source.outlines(flat))]


def _distance_km(points_km: Floats, is_filled: bool = False) -> float:
    """From the origin to a line or a polygon, to a few km."""
    if is_filled:
        points_km = np.vstack([points_km, points_km[:1]])
        bearings = np.unwrap(np.arctan2(*points_km.T))
        if abs(bearings[-1] - bearings[0]) > np.pi:  # it goes round the origin
            return 0.0
    return float(np.hypot(*densified(points_km, _OUTLINE_STEP_KM).T).min())


def distances_in_reach_km(study: Study) -> list[float]:
    """From the site to each of the study's own faults and areas that is near enough to count."""
    distances_km = [
        min(_distance_km(outline.points_km, outline.is_filled) for outline in outlines)
        for outlines in _own_outlines(study, FlatMap.around(study.site))
    ]
    return [distance for distance in distances_km if distance <= study.ruptures.max_distance_km]


def _reach_that_shows(distance_km: float) -> float:
    return next((reach for reach in _REACHES_KM if reach >= _MARGIN * distance_km), _REACHES_KM[-1])


def view_reach_km(study: Study) -> float:
    """From the site to the edge of a view that shows some of each of its nearest few sources."""
    if study.source_model.name:
        return _REACH_WITH_A_MODEL_KM
    nearest_km = sorted(distances_in_reach_km(study))[:MAX_SOURCES_IN_A_LEGEND]
    return _reach_that_shows(max(nearest_km, default=0))


def _empty_ring(study: Study, flat: FlatMap) -> Series:
    """With only the site on it, a local map would zoom in to a few hundred metres."""
    angles = np.linspace(0, 2 * np.pi, 73)
    points_km = flat.to_km([site_point(study.site)]) + _RING_KM * np.column_stack([np.cos(angles), np.sin(angles)])
    return Series.through(f"{_RING_KM} km from the site", points_km, GREY, "guide")


def source_series(study: Study, flat: FlatMap) -> list[Series]:
    """The outlines of a study's own sources on a map, in one colour for each source."""
    drawn = _own_outlines(study, flat)
    has_legend = len(drawn) <= MAX_SOURCES_IN_A_LEGEND
    # A source that is far out of view stays out of the legend.
    farthest_km = np.inf if flat.origin is None else _FAULT_SURROUNDINGS * view_reach_km(study)
    series = []
    for index, outlines in enumerate(drawn):
        is_near = flat.origin is None or _distance_km(outlines[0].points_km, outlines[0].is_filled) <= farthest_km
        for outline in outlines:
            kind = "area" if outline.is_filled else "line"
            in_legend = has_legend and is_near and outline.in_legend
            series.append(Series.through(outline.label, outline.points_km, colour(index), kind, legend=in_legend))
    if not series and flat.origin is None:
        return [_empty_ring(study, flat)]
    return series


@lru_cache(maxsize=32)
def _model_faults_km(installed: Installation, flat: FlatMap, reach_km: float) -> dict[str, list[Floats]]:
    assert flat.origin is not None
    traces = installed.load().traces_near(*flat.origin, _FAULT_SURROUNDINGS * reach_km)
    lines = defaultdict(list)
    for trace, line_km in zip(traces, projected(flat, [trace.points for trace in traces]), strict=True):
        lines[trace.name].append(thinned(line_km, reach_km, _FAULT_DETAIL))
    return dict(lines)


def model_faults_km(study: Study, reach_km: float = _REACH_WITH_A_MODEL_KM) -> dict[str, list[Floats]]:
    """The lines of the installed model's faults in and around a view, by name, as km from the site."""
    if not study.source_model.name or missing_model(study):
        return {}
    return _model_faults_km(installation(study.source_model.name), FlatMap.around(study.site), reach_km)


def _faults_in_reach_km(study: Study) -> dict[str, list[Floats]]:
    """As `model_faults_km`, out to the study's largest distance."""
    return model_faults_km(study, _reach_that_shows(study.ruptures.max_distance_km / _FAULT_SURROUNDINGS))


def _fault_series(faults_km: Mapping[str, list[Floats]], shares: Mapping[str, float]) -> list[Series]:
    """A line for each fault, shaded by its share of the risk, and then the key."""
    series = []
    ranks = set()
    for name, lines_km in faults_km.items():
        share = shares.get(name, 0.0)
        rank = next(rank for rank, (least, _, _) in enumerate(_SHARE_CLASSES) if share >= least)
        ranks.add(rank)
        label = f"{name}: {share_text(share)} of the risk" if shares else name
        x, y = joined(lines_km)
        width = _SHARE_CLASSES[rank][2]
        series.append(Series(label, x, y, SHARE_COLOURS[rank], "trace", legend=False, texts=[name], width=width))
    series.sort(key=attrgetter("width"))  # where traces overlap, the one with more of the risk lies on top
    for rank in sorted(ranks):
        _, words, width = _SHARE_CLASSES[rank]
        if len(ranks) == 1 and rank == len(_SHARE_CLASSES) - 1:
            words = "The model's faults"
        series.append(Series(words, [], [], SHARE_COLOURS[rank], "key", width=width))
    return series


def leading_fault(study: Study, shares: Mapping[str, float]) -> str | None:
    """Of the sources that have a trace, the one with the largest share."""
    names = {fault.name for fault in study.faults}
    names.update(_faults_in_reach_km(study))
    return next((name for name, share in shares.items() if name in names and share), None)


def _reach_with_leader_km(study: Study, shares: Mapping[str, float]) -> float:
    reach_km = view_reach_km(study)
    leader = next(iter(shares), "")
    lines_km = _faults_in_reach_km(study) if shares else {}
    if leader not in lines_km:
        return reach_km
    return max(reach_km, _reach_that_shows(min(map(_distance_km, lines_km[leader]))))


def map_chart(
    study: Study, shares: Mapping[str, float] | None = None, letters_across: int = USUAL_LETTERS_ACROSS
) -> Chart:
    """The map of the site and its sources.

    `shares` has each source's share of the risk, the largest first. They shade an installed model's faults.
    `letters_across` is as for `geography_series`.
    """
    flat = FlatMap.around(study.site)
    site = Series.through("Site", flat.to_km([site_point(study.site)]), INK, "points")
    series = source_series(study, flat)
    is_shaded = any(one.kind == "area" for one in series)
    reading = (
        "Shading is an area source, or a dipping fault seen from above." if is_shaded else "The sources, to scale."
    )
    chart = Chart("map", "Site and sources", "East (km)", "North (km)", reading, [*series, site], is_map=True)
    if flat.origin is None:
        return chart

    reach_km = _reach_with_leader_km(study, shares or {})
    faults = _fault_series(model_faults_km(study, reach_km), shares or {})
    if faults and shares:
        reading = "Faults by their share of the risk."
    behind = [*geography_series(flat, reach_km, letters_across), *faults, extent_series(reach_km)]
    return replace(chart, series=[*behind, *chart.series], reading=f"{reading} {CREDIT}", origin=flat.origin)
