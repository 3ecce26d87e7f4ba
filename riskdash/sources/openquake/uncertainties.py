"""What the branches of a logic tree do to one source."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from riskdash.sources.openquake.documents import Entry
from riskdash.sources.openquake.elements import child, number, to_numbers
from riskdash.sources.openquake.magnitudes import (
    Bins,
    Distribution,
    GutenbergRichter,
    bins_of,
    distribution_element,
    distributions_of,
)
from riskdash.support.errors import InputError
from riskdash.support.xml_text import to_number

# The fields of a Gutenberg-Richter law that each type sets, and the one that each relative type adds to.
_SETS_LAW = {
    "abGRAbsolute": ("a", "b"),
    "abMaxMagAbsolute": ("a", "b", "high"),
    "bGRAbsolute": ("b",),
    "maxMagGRAbsolute": ("high",),
}
_ADDS_TO_LAW = {"bGRRelative": "b", "maxMagGRRelative": "high", "maxMagGRRelativeNoMoBalance": "high"}
_OF_MAGNITUDES = (*_SETS_LAW, *_ADDS_TO_LAW, "incrementalMFDAbsolute")
# The element of the source that each type sets or adds to.
_SETS_VALUE = {
    "simpleFaultDipAbsolute": "dip",
    "setMSRAbsolute": "magScaleRel",
    "setAspectRatioAbsolute": "ruptAspectRatio",
    "setLowerSeismDepthAbsolute": "lowerSeismoDepth",
    "setUpperSeismDepthAbsolute": "upperSeismoDepth",
}
_ADDS_TO_VALUE = {
    "simpleFaultDipRelative": "dip",
    "setAspectRatioRelative": "ruptAspectRatio",
    "setLowerSeismDepthRelative": "lowerSeismoDepth",
    "setUpperSeismDepthRelative": "upperSeismoDepth",
}
_SETS_GEOMETRY = {
    "simpleFaultGeometryAbsolute": "simpleFaultGeometry",
    "complexFaultGeometryAbsolute": "complexFaultGeometry",
    "characteristicFaultGeometryAbsolute": "surface",
    "areaSourceGeometryAbsolute": "areaGeometry",
}
UNCERTAINTY_TYPES = (*_OF_MAGNITUDES, *_SETS_VALUE, *_ADDS_TO_VALUE, *_SETS_GEOMETRY)
_MAGNITUDE_DECIMALS = 6


class Change(NamedTuple):
    """A branch's uncertainty type, and its uncertaintyModel."""

    kind: str
    model: Element


Changes = tuple[Change, ...]


def _changed_distribution(distribution: Distribution, change: Change) -> Distribution:
    kind, model = change
    if kind == "incrementalMFDAbsolute":
        return distributions_of(model)[0]
    if not isinstance(distribution, GutenbergRichter):
        raise InputError(kind, "applies to it, but it has no truncated Gutenberg-Richter distribution")
    if kind in _SETS_LAW:
        values = to_numbers(model.text, kind).tolist()
        if len(values) != len(_SETS_LAW[kind]):
            raise InputError(kind, f"needs {len(_SETS_LAW[kind])} numbers, and has {len(values)}")
        return replace(distribution, **dict(zip(_SETS_LAW[kind], values, strict=True)))
    key = _ADDS_TO_LAW[kind]
    changed = replace(distribution, **{key: getattr(distribution, key) + to_number(model.text, kind)})
    return changed if kind.endswith("NoMoBalance") else changed.with_moment_of(distribution)


def _mean_bins(distribution: Distribution, shares: Mapping[Changes, float]) -> Bins:
    magnitudes = []
    annual_rates = []
    for changes, share in shares.items():
        changed = distribution
        for change in changes:
            changed = _changed_distribution(changed, change)
        bins = bins_of(changed)
        magnitudes.append(bins.magnitudes)
        annual_rates.append(share * bins.annual_rates)
    distinct, index = np.unique(np.concatenate(magnitudes).round(_MAGNITUDE_DECIMALS), return_inverse=True)
    return Bins(distinct, np.bincount(index, np.concatenate(annual_rates)).astype(float))


def _set_mean_rates(source: Element, shares: Mapping[Changes, float]) -> None:
    """Put a table of the mean rates over the branches in the place of the source's distribution."""
    means = [_mean_bins(distribution, shares) for distribution in distributions_of(source)]
    element = distribution_element(source)
    element.clear()
    if element.tag == "multiMFD":
        element.set("kind", "arbitraryMFD")
        SubElement(element, "lengths").text = " ".join(str(len(bins.magnitudes)) for bins in means)
    else:
        element.tag = "arbitraryMFD"
    SubElement(element, "magnitudes").text = " ".join(str(m) for bins in means for m in bins.magnitudes.tolist())
    SubElement(element, "occurRates").text = " ".join(str(r) for bins in means for r in bins.annual_rates.tolist())


def _change_shape(source: Element, change: Change) -> None:
    kind, model = change
    if kind in _SETS_VALUE:
        child(source, _SETS_VALUE[kind]).text = model.text
    elif kind in _ADDS_TO_VALUE:
        tag = _ADDS_TO_VALUE[kind]
        child(source, tag).text = str(number(source, tag) + to_number(model.text, kind))
    else:
        tag = _SETS_GEOMETRY[kind]
        child(source, tag)[:] = list(copy.deepcopy(child(model, tag)))


def varied(entry: Entry, weights: Mapping[Changes, float]) -> list[Entry]:
    """A source under weighted paths through a tree: an entry for each geometry, with the mean rates that go with it."""
    by_shape: dict[Changes, dict[Changes, float]] = {}
    for changes, weight in weights.items():
        of_rates = tuple(change for change in changes if change.kind in _OF_MAGNITUDES)
        of_shape = tuple(change for change in changes if change.kind not in _OF_MAGNITUDES)
        rate_weights = by_shape.setdefault(of_shape, {})
        rate_weights[of_rates] = rate_weights.get(of_rates, 0) + weight
    entries = []
    for of_shape, rate_weights in by_shape.items():
        total = sum(rate_weights.values())
        source = entry.element
        if of_shape or any(rate_weights):
            source = copy.deepcopy(source)
        for change in of_shape:
            _change_shape(source, change)
        if any(rate_weights):
            _set_mean_rates(source, {changes: weight / total for changes, weight in rate_weights.items()})
        entries.append(replace(entry, element=source, weight=entry.weight * total))
    return entries
