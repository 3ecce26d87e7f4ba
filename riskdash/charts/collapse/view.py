"""Collapse: its chance beside ASCE 7's target, its range, the storey that goes, and incremental dynamic analysis."""

from collections.abc import Iterator

import numpy as np

from riskdash.analysis.collapse.ida_records import Accelerogram, own_accelerograms
from riskdash.analysis.collapse.rate import TARGET_CHANCE_IN_50_YEARS, can_collapse, storey_shares
from riskdash.analysis.collapse.variants import OWN, Variant, growing_range, variant_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.analysis.remarks import hazard_remarks
from riskdash.charts.collapse.figures import capacity_table, collapse_headlines, range_table, standing_warnings
from riskdash.charts.collapse.ida import VARIANT_COLOURS, curves_chart, fragility_chart
from riskdash.charts.core.common import NO_EARTHQUAKES, focus_text
from riskdash.charts.core.model import INK, Chart, Item, Note, Page, Series, ViewSettings
from riskdash.charts.core.risk_figures import chance_of, chance_text
from riskdash.display import numbers
from riskdash.motions.models.own_records import OwnRecords
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Remark

CANNOT_COLLAPSE = (
    "Collapse is worked out for a frame whose storeys can lose strength. Choose a building type, or give a shear frame "
    "the degrading material under Structure."
)
_NO_P_DELTA = Remark(
    "no_p_delta", "P-delta is off. Gravity is what brings a weakened storey down, so collapse is understated."
)
_WORKING = "Scaling the records…"
_NO_RECORDS = "There are no records to scale. Add an earthquake, or upload your own records under Data."
_SHARE_WORTH_SAYING = 0.005
_ROOM_BESIDE = 2  # a factor, on a log axis
_LABEL_RISE = 0.08  # of a row


def uses_only_own_records(shaking: SiteShaking) -> bool:
    """Whether the study simulates none."""
    return isinstance(shaking.motion, OwnRecords)


def records_text(run: Run, count: int, are_own: bool) -> str:
    """Which records are scaled, such as "44 simulated for M 7.0 at 12 km"."""
    text = f"{count} of your own" if are_own else f"{count} simulated for {focus_text(run)}"
    return f"{text}, as motions of the rock" if run.structure.has_soil else text


def collapse_remarks(run: Run, variants: dict[str, Variant]) -> tuple[list[Remark], list[Remark]]:
    """The warnings and the notes that go with the collapse risk."""
    warnings, notes = hazard_remarks(run, ())
    if not run.study.structure.p_delta:
        warnings.append(_NO_P_DELTA)
    return warnings + variant_warnings(variants), notes


def _ask_records(run: Run, settings: ViewSettings) -> tuple[Accelerogram, ...] | None:
    """The user's own records, or None for simulated ones."""
    own = own_accelerograms(run.study.motion.records)
    if uses_only_own_records(run.shaking):
        return own
    if not own:
        return None
    return settings.choice("collapse-records", "Records to scale", {"Your own": own, "Simulated": None})


def _range_chart(shaking: SiteShaking, variants: dict[str, Variant]) -> Chart:
    names = list(reversed(variants))
    series = []
    for row, name in enumerate(names):
        risk = variants[name].risk
        if risk is None or not risk.annual_rate:
            continue
        chance = chance_of(risk.annual_rate, shaking.is_conditional)
        bounds = [chance_of(rate, shaking.is_conditional) for rate in risk.sampling_interval]
        series.append(Series(f"{name}: 95% interval", bounds, [row, row], VARIANT_COLOURS[name], legend=False))
        series.append(Series(name, [chance], [row], VARIANT_COLOURS[name], "points", legend=False))
        text = chance_text(risk, shaking.is_conditional)
        series.append(Series.labels([(chance, row + _LABEL_RISE)], [text], "bottom_center"))
    rows = (-0.6, len(names) - 0.4)
    reading = "Only the loss of strength differs. Each line is a 95% sampling interval."
    if series and not shaking.is_conditional:
        series.append(Series("ASCE 7's target", [TARGET_CHANCE_IN_50_YEARS] * 2, rows, INK, "dashed"))
        reading += " ASCE 7's figure also allows for error in the model of the building, and these do not."
    chances = [float(chance) for one in series for chance in one.x]
    return Chart(
        "collapse-chances",
        "Chance of collapse",
        "Chance given the shaking (ratio)" if shaking.is_conditional else "Chance in 50 years (ratio)",
        "",
        reading,
        series,
        x_log=True,
        x_limits=(min(chances) / _ROOM_BESIDE, max(chances) * _ROOM_BESIDE) if series else None,
        y_limits=rows,
        y_names=names,
        empty="No sample collapses.",
    )


def _storey_chart(shares: Floats, collapses: int) -> Chart:
    storeys = np.arange(len(shares))
    bars = Series("Share", shares, storeys, VARIANT_COLOURS[OWN], "bars", 0.0, legend=False)
    reading = "The storey that passes the collapse drift first, as a share of the study's own collapse rate."
    if collapses:
        reading += f" It rests on the {collapses:,} samples that collapse."
    if shares.any() and (unknown := 1 - float(shares.sum())) > _SHARE_WORTH_SAYING:
        reading += f" In {numbers.percent(unknown)} of it, the first could not be told."
    return Chart(
        "collapse-storeys",
        "Which storey goes",
        "Share of collapses (ratio)",
        "Storey",
        reading,
        [bars] if shares.any() else [],
        x_limits=(0.0, 1.0),
        y_limits=(-0.6, len(shares) - 0.4),
        y_names=[str(storey + 1) for storey in storeys],
        empty="The first storey could not be told in any sample." if collapses else "No sample collapses.",
    )


def _items(run: Run, variants: dict[str, Variant], are_own: bool, is_last: bool, settings: ViewSettings) -> list[Item]:
    found = variants[OWN].incremental
    period_s = float(run.whole_chain.periods_s[0])
    if_empty = _NO_RECORDS if is_last else _WORKING
    which = records_text(run, len(found.curves), are_own) if found else "simulated, or your own"
    incremental: list[Item] = [
        curves_chart(found, period_s, which, if_empty, settings.units),
        fragility_chart(variants, period_s, if_empty, settings.units),
    ]
    tables: list[Item] = [range_table(run, variants.values(), settings.units)]
    if found and are_own:
        tables.append(capacity_table(found, settings.units))
    if variants[OWN].risk is None:
        return [Note("none", NO_EARTHQUAKES), *incremental, *tables]
    shares = storey_shares(run.hazard)
    pinned = settings.baseline if settings.baseline and can_collapse(settings.baseline.study) else None
    headlines = collapse_headlines(run, variants, shares, pinned)
    storeys = _storey_chart(shares, sum(int(branch.samples.collapsed.sum()) for branch in run.hazard.branches))
    return [headlines, _range_chart(run.shaking, variants), storeys, *incremental, *tables]


def collapse(run: Run, settings: ViewSettings) -> Iterator[Page]:
    if not can_collapse(run.study):
        yield Page([Note("cannot-collapse", CANNOT_COLLAPSE)])
        return
    records = _ask_records(run, settings)
    # The study's own risk comes first, and then each variant is analysed in turn.
    for analysed, variants in enumerate(growing_range(run, records)):
        is_last = analysed == len(variants)
        warnings, notes = collapse_remarks(run, variants)
        yield Page(
            _items(run, variants, records is not None, is_last, settings),
            warnings + standing_warnings(variants.values()),
            partial=not is_last,
            progress="" if is_last else f"{analysed} of {len(variants)} sets of post-peak values",
            notes=notes,
        )
