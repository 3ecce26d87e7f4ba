"""The USGS's magnitude-frequency distributions, and the lengths that it gives to ruptures."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.sources.magnitudes.laws import gutenberg_richter, moment_n_m
from riskdash.sources.usgs.documents import Attributes, number, numbers, text
from riskdash.support.arrays import Floats
from riskdash.support.errors import shown

_ALEATORY_SIGMAS = 2  # the spread of a single magnitude is cut off here


def crustal_length_km(magnitude: Floats | float) -> Floats:
    """Wells and Coppersmith (1994), surface length for all mechanisms."""
    return np.power(10.0, -3.22 + 0.69 * magnitude)


def subduction_length_km(magnitude: Floats | float) -> Floats:
    """Geomatrix (1995)."""
    return np.power(10.0, (magnitude - 4.94) / 1.39)


def bin_centres(least: float, greatest: float, step: float) -> Floats:
    """As the USGS counts them: a greatest magnitude 0.6 of a step past a centre adds the next bin."""
    return least + step * np.arange(max(math.floor((greatest - least) / step + 1.4), 0))


@dataclass(frozen=True)
class MagnitudeUncertainty:
    """A source file's branches on magnitude, and the spread about each. The default has neither."""

    branches: tuple[tuple[float, float], ...] = ((0.0, 1.0),)  # the change of magnitude, and the weight
    cutoff: float = -math.inf
    spread_sigma: float = 0.0
    spread_count: int = 1

    @classmethod
    def of(cls, root: Element) -> "MagnitudeUncertainty":
        branches, cutoff, sigma, count = cls.branches, cls.cutoff, cls.spread_sigma, cls.spread_count
        for element in root.findall("Settings/MagUncertainty/Epistemic"):
            deltas, weights = numbers(element.attrib, "deltas"), numbers(element.attrib, "weights")
            if len(deltas) != len(weights):
                raise ValueError("Epistemic must have as many weights as deltas")
            branches = tuple(zip(deltas.tolist(), weights.tolist(), strict=True))
            cutoff = number(element.attrib, "cutoff")
        for element in root.findall("Settings/MagUncertainty/Aleatory"):
            sigma = number(element.attrib, "sigma")
            count = int(number(element.attrib, "count"))
        return cls(branches, cutoff, sigma, count)

    def reaches_below_cutoff(self, magnitude: float) -> bool:
        return magnitude + self.branches[0][0] < self.cutoff


@dataclass(frozen=True)
class Distribution:
    magnitudes: Floats
    annual_rates: Floats
    floats: bool


def fault_distributions(
    given: Attributes, defaults: dict[str, Attributes], uncertainty: MagnitudeUncertainty
) -> list[Distribution]:
    """One for each branch of an IncrementalMfd element, with its weight in its rates."""
    kind = text(given, "type")
    default = defaults.get(kind, {})
    attributes = {**default, **given}
    if kind == "SINGLE":
        return _single(attributes, uncertainty)
    if kind == "GR":
        greatest = min(number(one, "mMax") for one in (attributes, {**attributes, **default}))
        return _gutenberg_richter(attributes, greatest, uncertainty)
    raise ValueError(f"a fault's distribution must be SINGLE or GR, not {shown(kind)}")


def _with_moment_rate(magnitudes: Floats, shape: Floats, moment_rate: float, floats: bool) -> Distribution:
    return Distribution(magnitudes, shape * moment_rate / (shape @ moment_n_m(magnitudes)), floats)


def _single(attributes: Attributes, uncertainty: MagnitudeUncertainty) -> list[Distribution]:
    magnitude = number(attributes, "m")
    floats = text(attributes, "floats") == "true"
    moment_rate = number(attributes, "weight") * number(attributes, "rate") * float(moment_n_m(magnitude))
    if floats and uncertainty.reaches_below_cutoff(magnitude):
        uncertainty = MagnitudeUncertainty()
    deviates = np.zeros(1)
    if uncertainty.spread_count > 1:
        deviates = np.linspace(-_ALEATORY_SIGMAS, _ALEATORY_SIGMAS, uncertainty.spread_count)
    spread = magnitude + uncertainty.spread_sigma * deviates
    density = np.exp(-(deviates**2) / 2)
    return [
        _with_moment_rate(spread + delta, density, weight * moment_rate, floats)
        for delta, weight in uncertainty.branches
    ]


def _gutenberg_richter(
    attributes: Attributes, greatest: float, uncertainty: MagnitudeUncertainty
) -> list[Distribution]:
    least, step, b_value = (number(attributes, key) for key in ("mMin", "dMag", "b"))
    centres = bin_centres(least, greatest, step)
    if not len(centres):
        raise ValueError(f"mMax {greatest:g} is below mMin {least:g}")
    rates = number(attributes, "weight") * gutenberg_richter(centres, b_value, number(attributes, "a"))
    moment_rate = float(rates @ moment_n_m(centres))
    if uncertainty.reaches_below_cutoff(greatest):
        uncertainty = MagnitudeUncertainty()
    found = []
    for delta, weight in uncertainty.branches:
        magnitudes = bin_centres(least, greatest + delta, step)
        if len(magnitudes):
            found.append(
                _with_moment_rate(magnitudes, gutenberg_richter(magnitudes, b_value), weight * moment_rate, True)
            )
    return found
