"""Losses in numbers: as shares of the replacement cost, and in money if the study gives that cost."""

from riskdash.analysis.loss import annual_loss, annual_loss_interval, loss_avoided
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.charts.core.model import Headline, Table
from riskdash.display import numbers
from riskdash.risk.loss import PART_TITLES
from riskdash.risk.loss_inputs import Loss
from riskdash.risk.loss_risk import RETURN_PERIOD_YEARS, LossRisk
from riskdash.study import has_loss_by_parts

CAUSE_TITLES = PART_TITLES | {"irreparable": "Irreparable lean", "collapse": "Collapse"}
_LARGE_SUMS = (("billion", 1e9), ("million", 1e6))


def money(amount: float, currency: str) -> str:
    """A sum to two significant figures.

    Examples
    --------
    >>> money(12_345, "$"), money(2_460_000, "NZD"), money(-870, "€")
    ('$12,000', 'NZD 2.5 million', '−€870')
    """
    size = float(f"{abs(amount):.1e}")
    figure = next((f"{numbers.figures(size / unit)} {name}" for name, unit in _LARGE_SUMS if size >= unit), None)
    sign = "−" if amount < 0 else ""
    gap = " " if currency[-1:].isalpha() else ""
    return f"{sign}{currency}{gap}{figure or numbers.figures(size)}"


def loss_text(ratio: float, prices: Loss) -> str:
    """In money if there is a replacement cost, and otherwise as a percentage of it."""
    if prices.replacement_cost is None:
        return numbers.percent(ratio)
    return money(ratio * prices.replacement_cost, prices.currency)


def _details(ratio: float, bounds: tuple[float, float], prices: Loss) -> list[str]:
    low, high = (loss_text(bound, prices) for bound in bounds)
    share = "Of" if prices.replacement_cost is None else f"{numbers.percent(ratio)} of"
    return [f"95% interval {low} to {high}", f"{share} the replacement cost"]


def _how_often(shaking: SiteShaking) -> str:
    return "given the shaking" if shaking.is_conditional else "a year"


def avoided_headline(run: Run, pinned: Run | None) -> list[Headline]:
    """The loss avoided against the pinned study, if the two have losses to compare."""
    avoided = loss_avoided(run, pinned)
    if avoided is None:
        return []
    if avoided.cost is None:
        is_saving = avoided.ratio >= 0
        value = numbers.percent(abs(avoided.ratio))
    else:
        is_saving = avoided.cost >= 0
        value = money(abs(avoided.cost), run.study.loss.currency)
    details = [
        f"Sampling error ± {loss_text(avoided.margin, run.study.loss)}",
        f"The pinned study loses {numbers.percent(avoided.pinned_ratio)}",
    ]
    return [Headline("Loss avoided" if is_saving else "Loss added", value, details, _how_often(run.shaking))]


def annual_headline(run: Run, pinned: Run | None = None) -> list[Headline]:
    """The expected annual loss, if there is any, with a line on what is avoided against the pinned study."""
    loss = annual_loss(run)
    bounds = annual_loss_interval(run)
    avoided = avoided_headline(run, pinned)
    if loss is None or bounds is None or not (loss or avoided or has_loss_by_parts(run.study)):
        return []
    details = _details(loss, bounds, run.study.loss)
    details += [f"{one.label}: {one.value} {one.beside}" for one in avoided]
    return [Headline("Expected loss", loss_text(loss, run.study.loss), details, _how_often(run.shaking))]


def rare_headline(loss: LossRisk, prices: Loss) -> list[Headline]:
    """The 475-year loss, if the shaking has a rate."""
    if loss.at_475_years is None or loss.at_475_years_interval is None:
        return []
    details = _details(loss.at_475_years, loss.at_475_years_interval, prices)
    value = loss_text(loss.at_475_years, prices)
    return [Headline("Loss in one earthquake", value, details, f"at {RETURN_PERIOD_YEARS} years")]


def annual_sentence(run: Run) -> list[str]:
    """A sentence on the expected annual loss, if the study prices anything."""
    loss = annual_loss(run)
    if loss is None:
        return []
    prices = run.study.loss
    name = "Expected loss, given the shaking" if run.shaking.is_conditional else "Expected annual loss"
    in_money = "" if prices.replacement_cost is None else f", or {loss_text(loss, prices)}"
    return [f"{name}: {numbers.percent(loss)} of the replacement cost{in_money}."]


def make_up_table(run: Run, loss: LossRisk) -> Table:
    """The expected loss by cause. Its CSV has the unrounded numbers."""
    prices = run.study.loss
    amounts = {CAUSE_TITLES[cause]: ratio for cause, ratio in loss.by_cause.items()} | {"All": loss.annual}
    columns = ["Cause", "Share of the loss", f"Of the replacement cost, {_how_often(run.shaking)}"]
    rows = []
    stored_rows = []
    for title, ratio in amounts.items():
        share = ratio / loss.annual if loss.annual else 0.0
        row = [title, numbers.percent(share), numbers.percent(ratio)]
        stored_row = [title, share, ratio]
        if prices.replacement_cost is not None:
            row.append(loss_text(ratio, prices))
            stored_row.append(ratio * prices.replacement_cost)
        rows.append(row)
        stored_rows.append(stored_row)
    if prices.replacement_cost is not None:
        columns.append(f"Cost, {_how_often(run.shaking)}")

    low, high = (loss_text(bound, prices) for bound in loss.sampling_interval)
    note = f"The 95% sampling interval of the whole is {low} to {high}."
    if loss.at_475_years is not None:
        note += f" The {RETURN_PERIOD_YEARS}-year loss is {numbers.percent(loss.at_475_years)} of the replacement cost"
        note += "." if prices.replacement_cost is None else f", or {loss_text(loss.at_475_years, prices)}."
    stored = Table("loss-make-up", "", columns, stored_rows)
    return Table("loss-make-up", "Make-up of the expected loss", columns, rows, note, stored=stored)
