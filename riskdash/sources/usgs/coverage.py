"""Where the western model speaks for a site."""

import numpy as np

from riskdash.sources.installed_model import NOT_COVERED
from riskdash.sources.usgs.traces import distances_to_line_km
from riskdash.support.remarks import Remark

# East of the first, the central and eastern model adds to the official hazard. East of the second, it may add much.
_WHOLE_HAZARD_WEST_OF_DEG = -115.0
_NEARLY_WHOLE_WEST_OF_DEG = -111.0
_ON_THE_BORDER_KM = 0.05

# The 48 states, clockwise, as lon and lat. The western land borders are good to a few hundred metres along their
# straight parts, and to some km along rivers. The coast is drawn out at sea, and the east only roughly.
_OUTLINE = np.array(
    [
        # The Strait of Juan de Fuca, Haro Strait and the 49th parallel
        *[(-125.0, 48.5), (-124.73, 48.49), (-124.01, 48.30), (-123.54, 48.22), (-123.25, 48.28), (-123.12, 48.42)],
        *[(-123.16, 48.45), (-123.22, 48.55), (-123.27, 48.69), (-123.01, 48.77), (-123.01, 48.83), (-123.32, 49.002)],
        *[(-95.15, 49.0), (-89.5, 48.0), (-88.4, 48.3), (-84.4, 46.5), (-82.5, 45.3), (-82.4, 43.0), (-83.1, 42.3)],
        *[(-83.1, 42.0), (-82.5, 41.7), (-78.95, 42.85), (-79.2, 43.45), (-76.8, 43.6), (-74.9, 45.0), (-71.5, 45.0)],
        # The Atlantic and the Gulf of Mexico
        *[(-69.2, 47.45), (-67.8, 47.1), (-67.8, 45.7), (-66.8, 44.7), (-69.5, 41.0), (-75.0, 35.0), (-79.8, 31.0)],
        *[(-79.7, 25.0), (-82.2, 24.2), (-89.0, 28.5), (-97.0, 25.96)],
        # The Rio Grande
        *[(-97.4, 25.84), (-97.52, 25.89), (-98.28, 26.10), (-99.1, 26.42), (-99.51, 27.49), (-100.51, 28.70)],
        *[(-100.93, 29.33), (-101.4, 29.77), (-102.4, 29.78), (-103.15, 28.97), (-104.40, 29.55), (-104.9, 30.6)],
        *[(-106.2, 31.47), (-106.38, 31.73), (-106.45, 31.764), (-106.49, 31.748), (-106.528, 31.784)],
        # New Mexico, Arizona, the Colorado River and California
        *[(-108.208, 31.784), (-108.208, 31.333), (-111.075, 31.332), (-114.813, 32.494), (-114.81, 32.62)],
        *[(-114.720, 32.719), (-115.5, 32.664), (-117.124, 32.534), (-117.4, 32.55)],
        # The Pacific, outside the Channel Islands
        *[(-118.7, 32.6), (-119.8, 33.1), (-120.7, 34.0), (-121.0, 35.0), (-122.2, 36.3), (-123.2, 37.7)],
        *[(-124.0, 38.9), (-124.7, 40.4), (-124.5, 41.7), (-124.85, 42.8), (-124.3, 45.5), (-124.4, 47.0)],
        (-125.0, 48.0),
        (-125.0, 48.5),
    ]
)


def is_in_the_country(lon: float, lat: float) -> bool:
    """In the 48 contiguous states: a ray to the east then crosses their outline an odd number of times."""
    start, end = _OUTLINE[:-1], _OUTLINE[1:]
    spans = (start[:, 1] > lat) != (end[:, 1] > lat)
    start, end = start[spans], end[spans]
    crossing_lons = start[:, 0] + (lat - start[:, 1]) * (end[:, 0] - start[:, 0]) / (end[:, 1] - start[:, 1])
    is_on_the_border = distances_to_line_km(np.array([[lon, lat]]), _OUTLINE)[0] < _ON_THE_BORDER_KM
    return bool(np.count_nonzero(crossing_lons > lon) % 2 or is_on_the_border)


def coverage_warnings(lon: float, lat: float) -> list[Remark]:
    if not is_in_the_country(lon, lat):
        wording = (
            "The site is outside the contiguous United States, or off their coast. The USGS's western model is not "
            "meant for it and lacks sources there, so the hazard may be far too low."
        )
        return [Remark(NOT_COVERED, wording)]
    if lon > _NEARLY_WHOLE_WEST_OF_DEG:
        wording = (
            "The site is east of 111°W, where the USGS's hazard also comes from its central and eastern model, which "
            "is not included. This is not the official hazard, and it may be far too low."
        )
        return [Remark(NOT_COVERED, wording)]
    if lon > _WHOLE_HAZARD_WEST_OF_DEG:
        wording = (
            "The site is east of 115°W, where the USGS adds its central and eastern model, which is not included. "
            "The hazard is somewhat low: by up to 1% in Salt Lake City, and perhaps by more at quiet sites."
        )
        return [Remark("nearly_covered", wording)]
    return []
