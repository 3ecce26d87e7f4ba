"""The curves of an incremental dynamic analysis, and the fragilities fitted to them."""

import numpy as np

from riskdash.analysis.collapse.ida import FRACTILES, Incremental
from riskdash.analysis.collapse.variants import BRITTLE, DUCTILE, OWN, Variant
from riskdash.charts.core.model import GREY, INK, Chart, Series, colour
from riskdash.display.units import Units
from riskdash.support.arrays import Floats

VARIANT_COLOURS = {BRITTLE: colour(1), OWN: colour(0), DUCTILE: colour(2)}
_MAX_CURVES = 60  # more would hide each other
_POINTS = 200
# An axis of Sa ends this far above the level that nine in ten capacities are below.
_SHOWN_SHARE = 0.9
_ROOM_ABOVE = 1.4


def _sa_axis(period_s: float, units: Units) -> str:
    return f"Sa at {units.text(period_s, 's')} (m/s²)"


def _highest_shown_m_s2(found: Incremental) -> float:
    ends_m_s2 = [curve.points(found.collapse_drift)[1][-1] for curve in found.curves]
    return _ROOM_ABOVE * float(np.quantile(ends_m_s2, _SHOWN_SHARE))


def _curve_series(found: Incremental) -> list[Series]:
    series = [
        Series(curve.name, *curve.points(found.collapse_drift), GREY, "faint", legend=False)
        for curve in found.curves[:_MAX_CURVES]
    ]
    drifts = np.linspace(0, found.collapse_drift, _POINTS + 1)[1:]
    for share, levels_m_s2 in reversed(list(zip(FRACTILES, found.fractiles(drifts), strict=True))):
        points = np.append(0.0, drifts), np.append(0.0, levels_m_s2)
        if share == 0.5:
            series.append(Series("Median", *points, VARIANT_COLOURS[OWN]))
        else:
            series.append(Series(f"{share:.0%} fractile", *points, INK, "dashed"))
    return series


def curves_chart(found: Incremental | None, period_s: float, records_text: str, if_empty: str, units: Units) -> Chart:
    """Each record's curve and their fractiles. `records_text` says which records they are."""
    reading = (
        f"Each thin line is a record, scaled up until the frame collapses: {records_text}. The frame has its nominal "
        "properties, and the study's own post-peak values."
    )
    if found and len(found.curves) > _MAX_CURVES:
        reading += f" The first {_MAX_CURVES} are drawn, and the fractiles are of all."
    return Chart(
        "collapse-curves",
        "Incremental dynamic analysis",
        "Peak drift (ratio)",
        _sa_axis(period_s, units),
        reading,
        _curve_series(found) if found else [],
        y_limits=(0.0, _highest_shown_m_s2(found)) if found else None,
        empty=if_empty,
    )


def _fragility_series(name: str, found: Incremental, levels_m_s2: Floats) -> list[Series]:
    shade = VARIANT_COLOURS[name]
    series = []
    if found.fragility:
        kind = "line" if name == OWN else "dashed"
        series.append(Series(name, levels_m_s2, found.fragility.probability(levels_m_s2), shade, kind))
    if name == OWN:
        count = len(found.curves)
        shares = (np.arange(count) + 0.5) / count
        series.append(Series("Its records", np.sort(found.capacities_m_s2), shares, shade, "points"))
    return series


def fragility_chart(variants: dict[str, Variant], period_s: float, if_empty: str, units: Units) -> Chart:
    """The fitted fragility of each variant that has been analysed, and the capacities behind the study's own."""
    analysed = {name: variant.incremental for name, variant in variants.items() if variant.incremental}
    series = []
    limits = None
    if analysed:
        highest_m_s2 = max(map(_highest_shown_m_s2, analysed.values()))
        limits = (0.0, highest_m_s2)
        levels_m_s2 = np.linspace(0, highest_m_s2, _POINTS + 1)[1:]
        for name, found in analysed.items():
            series += _fragility_series(name, found, levels_m_s2)
    return Chart(
        "collapse-fragility",
        "Collapse fragility",
        _sa_axis(period_s, units),
        "Probability (ratio)",
        "Lognormal fits to the records' collapse capacities, with median θ. The dispersion β is that from record to "
        "record alone. Scaled records tend to be harsher than ones that are that strong by nature.",
        series,
        x_limits=limits,
        y_limits=(0.0, 1.02),
        equation="P(collapse | Sa) = Φ(ln(Sa / θ) / β)",
        empty="No record collapses the frame." if analysed else if_empty,
    )
