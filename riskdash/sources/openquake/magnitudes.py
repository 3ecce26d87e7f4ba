"""NRML's magnitude-frequency distributions, as yearly rates in bins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.sources.magnitudes.laws import (
    BOX_WIDTH,
    MOMENT_SLOPE,
    TAPER_START,
    gutenberg_richter,
    kagan_taper,
    moment_n_m,
    youngs_coppersmith,
)
from riskdash.sources.openquake.elements import attribute, numbers
from riskdash.support.arrays import Floats, centres
from riskdash.support.errors import InputError, shown

LARGEST_MAGNITUDE = 10
_LARGEST_RATE = 1e6
_MAX_BINS = 2000
# A law is cut into bins of about this width, which end exactly at its limits.
_STEP = 0.1
# For each attribute of a distribution: its tag in a multiMFD, and its limits.
_PARAMETERS = {
    "aValue": ("a_val", -30, 20),
    "bValue": ("b_val", 0.01, 5),
    "minMag": ("min_mag", 0, LARGEST_MAGNITUDE),
    "maxMag": ("max_mag", 0, LARGEST_MAGNITUDE),
    "cornerMag": ("corner_mag", TAPER_START, 12),
    "binWidth": ("bin_width", 0.001, 5),
    "characteristicMag": ("char_mag", 0, LARGEST_MAGNITUDE - BOX_WIDTH / 2),
    "characteristicRate": ("char_rate", 0, _LARGEST_RATE),
    "totalMomentRate": ("total_moment_rate", 0, 1e25),
}
_LISTS = {"occurRates": _LARGEST_RATE, "magnitudes": LARGEST_MAGNITUDE}


class Bins(NamedTuple):
    magnitudes: Floats
    annual_rates: Floats


def _edges(low: float, high: float, step: float) -> Floats:
    count = max(round((high - low) / step), 1)
    return low + (high - low) / count * np.arange(count + 1)


@dataclass(frozen=True)
class GutenbergRichter:
    """log10 N(>M) = a - b M, between two magnitudes. It is kept as a law, since a logic tree may change it."""

    a: float
    b: float
    low: float
    high: float

    def __post_init__(self) -> None:
        if not (0 <= self.low < self.high <= LARGEST_MAGNITUDE and 0 < self.b <= 5 and -30 <= self.a <= 20):
            given = f"a = {self.a:g}, b = {self.b:g} and M {self.low:g} to {self.high:g}"
            raise InputError("", f"needs minMag below maxMag, and a and b of the usual size, not {given}")

    def bins(self, step: float = _STEP) -> Bins:
        edges = _edges(self.low, self.high, step)
        return Bins(centres(edges), -np.diff(gutenberg_richter(edges, self.b, self.a)))

    def with_moment_of(self, other: "GutenbergRichter") -> "GutenbergRichter":
        return replace(self, a=self.a + math.log10(other._relative_moment_rate() / self._relative_moment_rate()))

    def _relative_moment_rate(self) -> float:
        slope = MOMENT_SLOPE - self.b
        if math.isclose(self.b, MOMENT_SLOPE):
            return 10**self.a * self.b * math.log(10) * (self.high - self.low)
        return 10**self.a * self.b * (10 ** (slope * self.high) - 10 ** (slope * self.low)) / slope


Distribution = Bins | GutenbergRichter


def bins_of(distribution: Distribution) -> Bins:
    return distribution if isinstance(distribution, Bins) else distribution.bins()


def _tapered(law: GutenbergRichter, corner: float) -> Bins:
    edges = _edges(law.low, law.high, _STEP)
    magnitudes, annual_rates = law.bins()
    return Bins(magnitudes, annual_rates * kagan_taper(edges[:-1], edges[1:], law.b, corner))


def _youngs_coppersmith(given: Mapping[str, float]) -> Bins:
    b = given["bValue"]
    box_start = given["characteristicMag"] - BOX_WIDTH / 2
    box_end = box_start + BOX_WIDTH
    (box_rate,) = np.diff(youngs_coppersmith(np.array([box_start, box_end]), b, box_start))
    if "characteristicRate" in given:
        scale = given["characteristicRate"] / box_rate
    elif b >= MOMENT_SLOPE:
        raise InputError("bValue", f"must be below {MOMENT_SLOPE} for a totalMomentRate")
    else:  # Youngs and Coppersmith (1985), eq. 16 and 17
        below_box = b / (MOMENT_SLOPE - b) * moment_n_m(box_start)
        in_box = b * 10**b / MOMENT_SLOPE * (moment_n_m(box_end) - moment_n_m(box_start))
        scale = given["totalMomentRate"] / float(below_box + in_box)
    if given["minMag"] >= box_start:
        raise InputError("minMag", f"must be below the characteristic magnitudes, which start at {box_start:g}")
    step = given.get("binWidth", _STEP)
    edges = np.append(_edges(given["minMag"], box_start, step)[:-1], _edges(box_start, box_end, step))
    return Bins(centres(edges), scale * np.diff(youngs_coppersmith(edges, b, box_start)))


def _distribution(kind: str, given: Mapping[str, float], lists: Mapping[str, Floats]) -> Distribution:
    try:
        if kind in ("truncGutenbergRichterMFD", "taperedGutenbergRichterMFD"):
            law = GutenbergRichter(given["aValue"], given["bValue"], given["minMag"], given["maxMag"])
            return _tapered(law, given["cornerMag"]) if kind.startswith("tapered") else law
        if kind == "YoungsCoppersmithMFD":
            bins = _youngs_coppersmith(given)
        elif kind == "incrementalMFD":
            rates = lists["occurRates"]
            bins = Bins(given["minMag"] + given["binWidth"] * np.arange(len(rates)), rates)
        elif kind == "arbitraryMFD":
            bins = Bins(lists["magnitudes"], lists["occurRates"])
        else:
            raise InputError("", f"has {shown(kind)}, which is not a magnitude distribution that riskdash knows")
    except KeyError as missing:
        raise InputError(kind, f"has no {missing.args[0]}") from None
    if len(bins.magnitudes) != len(bins.annual_rates):
        raise InputError(kind, "needs one rate for each magnitude")
    if len(bins.magnitudes) > _MAX_BINS or bins.magnitudes[bins.annual_rates > 0].max(initial=0) > LARGEST_MAGNITUDE:
        raise InputError(kind, f"has more than {_MAX_BINS:,} bins, or goes past magnitude {LARGEST_MAGNITUDE}")
    return bins


def distribution_element(source: Element) -> Element:
    found = next((element for element in source if element.tag.endswith("MFD")), None)
    if found is None:
        raise InputError("", "has no magnitude distribution")
    return found


def distributions_of(source: Element) -> list[Distribution]:
    """A source's one distribution, or that of each point of a multi-point source."""
    element = distribution_element(source)
    lists = {tag: numbers(element, tag, 0, most) for tag, most in _LISTS.items() if element.find(tag) is not None}
    if (element.tag == "multiMFD") != (source.tag == "multiPointSource"):
        raise InputError("", "a multiMFD and a multiPointSource go together")
    if element.tag == "multiMFD":
        return _of_each_point(element, lists, count=len(numbers(source, "posList")) // 2)
    given = {
        key: attribute(element, key, *limits) for key, (_, *limits) in _PARAMETERS.items() if key in element.attrib
    }
    return [_distribution(element.tag, given, lists)]


def _of_each_point(element: Element, lists: Mapping[str, Floats], count: int) -> list[Distribution]:
    def one_each(tag: str, low: float, high: float) -> Floats:
        values = numbers(element, tag, low, high)
        if len(values) not in (1, count):
            raise InputError(tag, f"needs one value, or one for each of the {count:,} points, and has {len(values):,}")
        return np.broadcast_to(values, count)

    columns = {key: one_each(*rule).tolist() for key, rule in _PARAMETERS.items() if element.find(rule[0]) is not None}
    parts = {}
    for tag, values in lists.items():
        ends = np.cumsum(one_each("lengths", 1, _MAX_BINS).astype(int))
        if len(values) != ends[-1:].sum():
            raise InputError(tag, f"has {len(values):,} values, but the lengths sum to {ends[-1:].sum():,}")
        parts[tag] = np.split(values, ends[:-1])
    return [
        _distribution(
            element.get("kind", ""),
            {key: column[point] for key, column in columns.items()},
            {tag: part[point] for tag, part in parts.items()},
        )
        for point in range(count)
    ]
