"""The risk of one structure at many sites, on a map."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.measures import LevelAtRate
from riskdash.analysis.sensitivity.sweeps import as_finished
from riskdash.charts.core.maps import extent_series, geography_series, map_chart, source_series
from riskdash.charts.core.model import GREY, Cells, Chart, Page, Series, ViewSettings
from riskdash.charts.sensitivity.measures import ask_measure, measure_axis, measure_name, measure_quantity
from riskdash.geography import CREDIT
from riskdash.sources.geometry import FlatMap, site_point
from riskdash.structures.demands import Demand
from riskdash.study import Study
from riskdash.support.arrays import Floats

# A site's square is this share of the distance between sites, so that the map shows between them.
_SQUARE_SHARE = 0.7
_SQUARES_ACROSS_A_LIST = 25
_MIN_REACH_KM = 20
_MARGIN = 1.2
_SPACINGS_KM = {"2 km": 2, "5 km": 5, "10 km": 10, "25 km": 25, "50 km": 50}
_SITES_EACH_WAY = 2  # of the study's own, in the page
_DEGREE_DECIMALS = 4
_CLICK_HINT = "Choosing a square moves the site there."


def _squares(
    chart: Chart,
    points_km: Floats,
    values: Floats,
    label: str,
    side_km: float,
    changes: Sequence[Mapping[str, Any]] = (),
) -> Chart:
    """The chart with a coloured square for each site. A log scale has no colour for zero, so those are dots."""
    is_above_zero = values > 0
    series = list(chart.series)
    if not is_above_zero.all():
        series.append(Series.through("Zero", points_km[~is_above_zero], GREY, "points"))
    x, y = points_km[is_above_zero].T
    kept_changes = [change for change, is_kept in zip(changes, is_above_zero, strict=False) if is_kept]
    cells = Cells(label, x, y, side_km, side_km, values[is_above_zero], kept_changes, _CLICK_HINT)
    return replace(chart, key="risk-map", series=series, cells=cells if len(x) else None, size="large")


def _centred_on(points: Floats) -> FlatMap:
    """By the mean direction, which knows no date line."""
    lon = np.degrees(np.angle(np.exp(1j * np.radians(points[:, 0])).sum()))
    return FlatMap((float(lon), float(points[:, 1].mean())))


def risk_map(
    study: Study, points: Sequence[tuple[float, float]], values: Sequence[float], label: str, step_deg: float | None
) -> Chart:
    """A value at each of some sites, given as lon and lat. `step_deg` is their spacing if they are a grid."""
    flat = _centred_on(np.array(points))
    assert flat.origin is not None
    points_km = flat.to_km(points)
    reach_km = max(_MARGIN * float(np.abs(points_km).max()), _MIN_REACH_KM)
    side_km = 2 * reach_km / _SQUARES_ACROSS_A_LIST
    if step_deg:
        lon, lat = flat.origin
        side_km = _SQUARE_SHARE * float(np.hypot(*flat.to_km([(lon + step_deg, lat)])[0]))
        reach_km += side_km
    series = [*geography_series(flat, reach_km), extent_series(reach_km), *source_series(study, flat)]
    chart = Chart("", "Risk map", "East (km)", "North (km)", CREDIT, series, is_map=True, origin=flat.origin)
    return _squares(chart, points_km, np.array(values, float), label, side_km)


def risk_around(run: Run, demand: Demand, settings: ViewSettings) -> Iterator[Page]:
    """The same structure on the same ground, on a small grid round the site. The nearest sites come first."""
    study = run.study
    measure = ask_measure(run, demand, settings)
    spacing_km = settings.choice("spacing", "Spacing", _SPACINGS_KM, default="10 km")
    steps = np.arange(-_SITES_EACH_WAY, _SITES_EACH_WAY + 1)
    offsets = sorted(((east, north) for east in steps for north in steps), key=lambda offset: np.hypot(*offset))
    flat = FlatMap.around(study.site)
    points_km = flat.to_km([site_point(study.site)]) + spacing_km * np.array(offsets, float)
    keys = ("site.x_km", "site.y_km") if study.site.is_local else ("site.lon", "site.lat")
    changes = [
        dict(zip(keys, point, strict=True)) for point in flat.from_km(points_km).round(_DEGREE_DECIMALS).tolist()
    ]

    label = measure_axis(run.shaking, measure)
    size = 1.0
    if isinstance(measure, LevelAtRate) and (quantity := measure_quantity(measure)):
        label = settings.units.label(measure_name(run.shaking, measure), quantity)
        size = settings.units.unit(quantity).size
    reading = "The same structure on the same ground, at other places."
    base = map_chart(study)
    base = replace(base, title="Risk map", reading=f"{reading} {CREDIT if base.origin else ''}".strip())
    if base.origin:
        reach_km = _MARGIN * spacing_km * (_SITES_EACH_WAY + 0.5)
        series = [one for one in base.series if one.kind != "extent"]
        base = replace(base, series=[*series, extent_series(reach_km)])

    done: dict[int, float] = {}
    for position, value in as_finished(lambda values: measure.of(run.varied(values).hazard), changes):
        done[position] = value / size
        rows = sorted(done)
        values = np.array([done[row] for row in rows])
        chart = _squares(
            base, points_km[rows], values, label, _SQUARE_SHARE * spacing_km, [changes[row] for row in rows]
        )
        yield Page(
            [chart], shaking_warnings(run.shaking), len(done) < len(changes), f"{len(done)} of {len(changes)} sites"
        )
