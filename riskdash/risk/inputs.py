"""Damage states, as the study file declares them."""

from riskdash.declare import REQUIRED, Section, declare, declare_name
from riskdash.errors import InputError
from riskdash.risk.damage import parse
from riskdash.rules import Number, Text


class Damage(Section):
    name: str = declare_name("Damage", "Shown beside its risk.")
    when: str = declare(
        Text(),
        REQUIRED,
        "When",
        "Comparisons of demands joined by and, or and brackets: 'midr > 0.01 or pfa[4] > 0.5 g'.",
    )
    dispersion: float = declare(
        Number(0, 2, usual=(0, 0.6)),
        0.0,
        "Dispersion",
        "0 is a step. Above it the thresholds are medians of a lognormal fragility with this deviation of the log.",
    )
    loss_ratio: float | None = declare(
        Number(0, 10), None, "Loss ratio", "Cost of this state over the cost of replacement."
    )

    def _check(self) -> None:
        try:
            parse(self.when)
        except InputError as error:
            raise error._under("when") from None
