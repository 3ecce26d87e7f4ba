"""Collapse in numbers and words, for the page, the report and the command line."""

import math
from collections.abc import Iterable
from typing import Any

from riskdash.analysis.collapse.ida import HIGHEST_LEVEL_M_S2, Incremental
from riskdash.analysis.collapse.rate import TARGET_CHANCE_IN_50_YEARS
from riskdash.analysis.collapse.variants import BRITTLE, DUCTILE, OWN, ByStorey, Variant
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import Headline, Headlines, Table
from riskdash.charts.core.risk_figures import NOT_REACHED, chance_of, chance_text, collapse_headline, interval_text
from riskdash.display import numbers
from riskdash.display.units import Units
from riskdash.risk.states import Risk
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.remarks import Remark

VERIFIED_NOT_VALIDATED = (
    "The collapse model is verified against OpenSees, not validated: it solves its equations as OpenSees does, but has "
    "not been compared with real collapses. How a storey loses strength is an assumption, so read the range, and not "
    "one figure."
)
_TARGET = numbers.percent(TARGET_CHANCE_IN_50_YEARS, 1)


def _span_words(is_conditional: bool) -> str:
    return "given the shaking" if is_conditional else "in 50 years"


def _target_headline(risk: Risk, variants: dict[str, Variant]) -> Headline:
    label = f"ASCE 7's target of {_TARGET}"
    if not risk.annual_rate:
        return Headline(label, "No collapse seen", ["The target is for an ordinary new building"])
    lowest, highest = (chance_of(rate, is_conditional=False) for rate in risk.sampling_interval)
    if lowest > TARGET_CHANCE_IN_50_YEARS:
        verdict = "Above it"
    elif highest < TARGET_CHANCE_IN_50_YEARS:
        verdict = "Below it"
    else:
        verdict = "Too close to call"
    lines = [f"{numbers.figures(risk.chance_in_50_years / TARGET_CHANCE_IN_50_YEARS)} times the target"]
    chances = [variant.risk.chance_in_50_years for variant in variants.values() if variant.risk]
    if min(chances) < TARGET_CHANCE_IN_50_YEARS < max(chances):
        lines.append("The range lies on both sides of it")
    return Headline(label, verdict, [*lines, "It is for an ordinary new building"])


def _range_headline(variants: dict[str, Variant], is_conditional: bool) -> Headline:
    label = "Range of post-peak behaviour"
    ductile = variants[DUCTILE].risk
    brittle = variants[BRITTLE].risk
    if ductile is None or brittle is None:
        return Headline(label, "…", ["Running the alternatives"])
    if not ductile.annual_rate and not brittle.annual_rate:
        return Headline(label, NOT_REACHED, ["No sample collapses in either alternative"])
    low, high = (numbers.percent(chance_of(risk.annual_rate, is_conditional)) for risk in (ductile, brittle))
    lines = [f"Ductile to brittle, {_span_words(is_conditional)}", "Verified against OpenSees, not validated"]
    return Headline(label, f"{low.removesuffix('%')}–{high}", lines)


def collapse_headlines(run: Run, variants: dict[str, Variant], shares: Floats, pinned: Run | None) -> Headlines:
    """The chance of collapse, the target, the range, and the storey with the largest of the `shares`."""
    risk = variants[OWN].risk
    assert risk is not None
    figures = collapse_headline(run, pinned)
    if not run.shaking.is_conditional:
        figures.append(_target_headline(risk, variants))
    figures.append(_range_headline(variants, run.shaking.is_conditional))
    if shares.any():
        lines = [f"In {numbers.percent(float(shares.max()))} of collapses", "Storey 1 is at the ground"]
        figures.append(Headline("Goes first", f"Storey {shares.argmax() + 1}", lines))
    return Headlines("collapse-headlines", figures)


def _by_storey_text(values: ByStorey | None, unit: str, if_unset: str, units: Units) -> str:
    if values is None:
        return if_unset
    ends = dict.fromkeys(units.exact_text(value, unit) for value in (min(values), max(values)))
    return " to ".join(ends)


def _risk_cells(risk: Risk | None, is_conditional: bool) -> list[str]:
    if risk is None:
        return [numbers.NO_VALUE] * 3
    chance = chance_text(risk, is_conditional)
    rate = numbers.NO_VALUE if is_conditional else numbers.scientific(risk.annual_rate)
    return [rate, chance, interval_text(risk, is_conditional)]


def _fragility_cells(found: Incremental | None, units: Units) -> list[str]:
    if found is None or found.fragility is None:
        return [numbers.NO_VALUE] * 2
    dispersion = numbers.figures(found.fragility.dispersion) if len(found.curves) > 1 else numbers.NO_VALUE
    return [units.number(found.fragility.median_m_s2, "m/s²"), dispersion]


def _stored_row(variant: Variant) -> list[object]:
    risk = variant.risk
    fragility = variant.incremental.fragility if variant.incremental else None
    row: list[object] = [variant.name]
    row += [" ".join(map(str, values or ())) for values in (variant.post_cap_drift, variant.energy_drift)]
    row += [risk.annual_rate, *risk.sampling_interval] if risk else ["", "", ""]
    row += [fragility.median_m_s2, fragility.dispersion] if fragility else ["", ""]
    return row


def range_table(run: Run, variants: Iterable[Variant], units: Units) -> Table:
    """Each variant's post-peak values, risk and fragility. Its CSV has the unrounded numbers."""
    variants = list(variants)
    inputs = ["Post-peak behaviour", "Post-cap drift", "Energy capacity"]
    columns = [*inputs, "Rate (1/yr)", f"Chance {_span_words(run.shaking.is_conditional)}", "95% interval"]
    columns += [units.label("Median capacity, Sa", "m/s²"), "Dispersion"]
    rows = [
        [
            variant.name,
            _by_storey_text(variant.post_cap_drift, "ratio", "Flat after the peak", units),
            _by_storey_text(variant.energy_drift, "", "No cyclic loss", units),
            *_risk_cells(variant.risk, run.shaking.is_conditional),
            *_fragility_cells(variant.incremental, units),
        ]
        for variant in variants
    ]
    stored_columns = [*inputs, "Rate (1/yr)", "95% lower bound (1/yr)", "95% upper bound (1/yr)"]
    stored_columns += ["Median capacity (m/s²)", "Dispersion"]
    stored = Table("collapse-range", "", stored_columns, list(map(_stored_row, variants)))
    limit = units.exact_text(run.study.structure.collapse_drift, "ratio")
    note = (
        f"Collapse is a storey's drift passing {limit}. All three are run on the same records. The energy capacity is "
        f"over yield force times storey height. {VERIFIED_NOT_VALIDATED}"
    )
    return Table("collapse-range", "Collapse as a range", columns, rows, note, wide=True, stored=stored)


def capacity_table(found: Incremental, units: Units) -> Table:
    """Each record's collapse capacity, from the lowest up."""
    never = f"Above {units.number(HIGHEST_LEVEL_M_S2, 'm/s²')}"
    rows = []
    stored_rows = []
    for curve in sorted(found.curves, key=lambda curve: curve.capacity_m_s2):
        collapses = math.isfinite(curve.capacity_m_s2)
        capacity = units.number(curve.capacity_m_s2, "m/s²") if collapses else never
        factor = numbers.figures(curve.capacity_m_s2 / curve.unscaled_sa_m_s2)
        storey = numbers.NO_VALUE if curve.storey is None else str(curve.storey + 1)
        rows.append([curve.name, units.number(curve.unscaled_sa_m_s2, "m/s²"), capacity, factor, storey])
        stored_rows.append([curve.name, curve.unscaled_sa_m_s2, curve.capacity_m_s2 if collapses else "", storey])
    columns = ["Record", units.label("Unscaled Sa", "m/s²"), units.label("Collapse capacity", "m/s²")]
    columns += ["Scale factor", "Storey that goes"]
    stored_columns = ["Record", "Unscaled Sa (m/s²)", "Collapse capacity (m/s²)", "Storey that goes"]
    stored = Table("collapse-capacities", "", stored_columns, stored_rows)
    note = f"Sa is at {units.text(found.period_s, 's')} and 5% damping."
    return Table("collapse-capacities", "Capacity under each record", columns, rows, note, wide=True, stored=stored)


def standing_warnings(variants: Iterable[Variant]) -> list[Remark]:
    """A warning for each variant that some records never collapse."""
    warnings = []
    for variant in variants:
        found = variant.incremental
        if found is None or not found.standing:
            continue
        fit = "The fit counts their capacity as higher." if found.fragility else "Too few do to fit a fragility."
        wording = "{variant}: {standing} of {count} records do not collapse the frame by an Sa of {level_g:g} g. " + fit
        values: dict[str, Any] = {"variant": variant.name, "standing": found.standing, "count": len(found.curves)}
        warnings.append(Remark("no_collapse", wording, level_g=HIGHEST_LEVEL_M_S2 / GRAVITY, **values))
    return warnings
