"""What lies under the handles of the map's editor: the flat map, the geography, and the model's faults."""

from dataclasses import replace

import numpy as np

from riskdash.charts.core.maps import extent_series, geography_series, view_reach_km
from riskdash.charts.core.model import Chart, Series
from riskdash.sources.geometry import FlatMap, site_point
from riskdash.study import Study

# The view follows the site once that is this share of the way to its edge.
_FOLLOW_SHARE = 0.9


class EditorView:
    """The map keeps its origin while the site moves within the view, or a dragged site would spring to the middle."""

    def __init__(self, study: Study) -> None:
        self.flat = FlatMap.around(study.site)
        self._faults: list[Series] = []
        self._map_of_faults = FlatMap(None)

    def follow(self, study: Study) -> bool:
        """Take a new origin if the site has left the view, and say whether it had."""
        if study.site.is_local or self.flat.origin is None:
            has_left = study.site.is_local != (self.flat.origin is None)
        else:
            has_left = np.abs(self.flat.to_km([site_point(study.site)])).max() > _FOLLOW_SHARE * view_reach_km(study)
        if has_left:
            self.flat = FlatMap.around(study.site)
            self._faults = []
        return bool(has_left)

    def take_faults(self, chart: Chart) -> None:
        """The model's faults come with each result, since the model may be slow to load."""
        self._faults = [series for series in chart.backdrop() if series.kind in ("trace", "key")]
        self._map_of_faults = FlatMap(chart.origin)

    def backdrop(self, study: Study) -> list[Series]:
        if self.flat.origin is None:
            return []
        reach_km = view_reach_km(study)
        faults = map(self._moved_here, self._faults) if study.source_model.name else ()
        return [*geography_series(self.flat, reach_km), *faults, extent_series(reach_km)]

    def _moved_here(self, series: Series) -> Series:
        if self._map_of_faults == self.flat or not len(series.x):
            return series
        points_km = np.column_stack([series.x, series.y])
        is_point = ~np.isnan(points_km[:, 0])
        points_km[is_point] = self.flat.to_km(self._map_of_faults.from_km(points_km[is_point]).tolist())
        return replace(series, x=points_km[:, 0], y=points_km[:, 1])
