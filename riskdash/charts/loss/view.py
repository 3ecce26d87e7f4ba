"""Loss: what earthquakes cost each year, what that is made of, and how often each loss is reached."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskdash.analysis.loss import can_compare_loss, loss_of, pinned_replacement_cost
from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.remarks import hazard_remarks
from riskdash.charts.core.common import NO_EARTHQUAKES, RATE_AXIS, curve_series
from riskdash.charts.core.loss_figures import (
    CAUSE_TITLES,
    annual_headline,
    avoided_headline,
    loss_text,
    make_up_table,
    rare_headline,
)
from riskdash.charts.core.model import (
    GREY,
    INK,
    Chart,
    Headline,
    Headlines,
    Item,
    Note,
    Page,
    Series,
    Table,
    ViewSettings,
    colour,
)
from riskdash.display import numbers
from riskdash.display.units import Quantity
from riskdash.risk.curve import Curve
from riskdash.risk.loss import PART_TITLES
from riskdash.risk.loss_risk import RETURN_PERIOD_YEARS, LossRisk
from riskdash.study import Study

_NO_STOREYS = "Loss is summed over a building's storeys, and this structure has none. Choose a shear frame to see it."
_NO_PRICES = (
    "This study has no repair costs. Choose a building type and its occupancy, which fills them in, "
    "or type your own under Loss in the sidebar."
)
_ASSUMPTIONS = (
    "Each storey holds an equal share of each part, and its acceleration-sensitive part feels the floor under it.",
    "A building that collapses, or leans too far to be repaired, costs its replacement in place of its repairs.",
    "Given a record, each part of each storey is damaged independently. This shapes the curve, and not the mean.",
    "Losses are repair costs only, with no contents, downtime or casualties.",
)
_NO_LOSS = "No sample causes any loss."
# The curve opens at this share of the replacement cost. Smaller losses are chance damage to one part of one storey.
_SMALLEST_SHOWN = 1e-3
_LISTED_SOURCES = 6
_MAX_NAMED_STOREYS = 12


def _money_axis(study: Study) -> Quantity | None:
    """Charts hold shares of the replacement cost. This shows them in money, if there is such a cost."""
    prices = study.loss
    if prices.replacement_cost is None:
        return None
    # A plot would take the sign for the start of TeX.
    currency = prices.currency.replace("$", " dollars").strip()
    return Quantity.always(currency, 1 / prices.replacement_cost)


def _shown_part(curve: Curve) -> Curve:
    kept = curve.levels >= min(_SMALLEST_SHOWN, curve.levels[-1] / 10)
    lower, upper = (None if bound is None else bound[kept] for bound in (curve.lower, curve.upper))
    return Curve(curve.levels[kept], curve.annual_rate[kept], curve.unit, lower, upper)


def _pinned_curve(run: Run, pinned: Run | None) -> list[Series]:
    loss = loss_of(pinned) if pinned and can_compare_loss(run, pinned) else None
    if pinned is None or loss is None:
        return []
    curve = _shown_part(loss.curve)
    pinned_cost = pinned_replacement_cost(run, pinned)
    if pinned_cost and run.study.loss.replacement_cost:
        curve = replace(curve, levels=curve.levels * pinned_cost / run.study.loss.replacement_cost)
    return curve_series(curve, "Pinned", GREY, "dashed")


def _exceedance_chart(run: Run, loss: LossRisk, pinned: Run | None) -> Chart:
    series = curve_series(_shown_part(loss.curve), "This study", band=True) + _pinned_curve(run, pinned)
    if loss.at_475_years:
        point = [(loss.at_475_years, 1 / RETURN_PERIOD_YEARS)]
        label = f"{RETURN_PERIOD_YEARS} years"
        series += [Series.through(label, point, INK, "points", legend=False), Series.labels(point, [label])]
    how_often = "The chance" if run.shaking.is_conditional else "The yearly rate of earthquakes"
    return Chart(
        "loss-curve",
        "Loss exceedance curve",
        "Loss in one earthquake (ratio)",
        "Probability of exceedance (–)" if run.shaking.is_conditional else RATE_AXIS,
        f"{how_often} with each loss or more. On linear axes, the area under it is the expected loss.",
        series,
        x_log=True,
        y_log=True,
        x_quantity=_money_axis(run.study),
        empty=_NO_LOSS,
    )


def _storey_chart(run: Run, loss: LossRisk) -> Chart:
    places = run.whole_chain.demand("midr").places
    rows = np.arange(len(places))
    is_named = len(places) <= _MAX_NAMED_STOREYS
    series = []
    start = np.zeros(len(places))
    for index, (part, title) in enumerate(PART_TITLES.items()):
        end = start + loss.by_storey[part]
        if any(loss.by_storey[part]):
            series.append(Series(title, end, rows if is_named else rows + 1, colour(index), "bars", start))
        start = end
    return Chart(
        "loss-by-storey",
        "Repairs by storey",
        "Expected repairs (ratio)" if run.shaking.is_conditional else "Expected repairs a year (ratio)",
        "" if is_named else "Storey (–)",
        "The three parts are stacked. The replacement of the whole building belongs to no storey, and is left out.",
        series,
        x_quantity=_money_axis(run.study),
        y_names=places if is_named else (),
        empty=_NO_LOSS,
    )


def _source_table(study: Study, loss: LossRisk) -> Table:
    largest_first = sorted(loss.by_source, key=lambda source: -source[1])
    listed = largest_first[:_LISTED_SOURCES]
    if rest := largest_first[_LISTED_SOURCES:]:
        listed.append(("All the rest", sum(ratio for _, ratio in rest)))
    rows = [[name, numbers.percent(ratio / loss.annual), loss_text(ratio, study.loss)] for name, ratio in listed]
    columns = ["Source", "Share of the loss", "Loss a year"]
    stored_rows = [[name, ratio / loss.annual, ratio] for name, ratio in largest_first]
    stored = Table("loss-by-source", "", [*columns[:-1], "Of the replacement cost, a year"], stored_rows)
    return Table("loss-by-source", "Loss by source", columns, rows, stored=stored)


def _leading_cause(loss: LossRisk) -> list[Headline]:
    if not loss.annual:
        return []
    cause = max(loss.by_cause, key=loss.by_cause.__getitem__)
    replaced = (loss.by_cause["collapse"] + loss.by_cause["irreparable"]) / loss.annual
    name = f"{CAUSE_TITLES[cause]} repairs" if cause in PART_TITLES else CAUSE_TITLES[cause]
    details = ["The largest part", f"Replacing the building makes {replaced:.0%}"]
    return [Headline(name, f"{loss.by_cause[cause] / loss.annual:.0%}", details, "of the expected loss")]


def loss_page(run: Run, settings: ViewSettings) -> Iterator[Page]:
    loss = loss_of(run)
    if loss is None:
        yield Page([Note("no-loss", _NO_PRICES if run.structure.has_storeys else _NO_STOREYS)])
        return
    if not run.hazard.total_rate:
        yield Page([Note("none", NO_EARTHQUAKES)], shaking_warnings(run.shaking))
        return
    figures = annual_headline(run) + rare_headline(loss, run.study.loss) + _leading_cause(loss)
    items: list[Item] = [
        Headlines("loss-headlines", figures + avoided_headline(run, settings.baseline)),
        _exceedance_chart(run, loss, settings.baseline),
        _storey_chart(run, loss),
        make_up_table(run, loss),
    ]
    if run.shaking.by_scenario and loss.annual:
        items.append(_source_table(run.study, loss))
    warnings, notes = hazard_remarks(run, ())
    yield Page(items, warnings, notes=[*_ASSUMPTIONS, *notes])
