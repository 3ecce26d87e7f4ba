"""A random field, as the study file declares it."""

from riskdash.inputs import Choice, Number, Section, declare
from riskdash.inputs.spreads import Factor
from riskdash.support.errors import InputError

_MAX_GAUSSIAN_COV = 0.25


class RandomField(Section):
    distribution: str = declare(
        Choice({"lognormal": "Lognormal", "gaussian": "Gaussian"}),
        "lognormal",
        "Distribution",
        "The value given is its mean.",
    )
    cov: float = declare(
        Number(0, 1, usual=(0, 0.25), is_ratio=True),
        0.0,
        "Coefficient of variation",
        "Standard deviation over mean; 0 is deterministic.",
        spread=Factor(1.5),
        prominence=1,
    )
    correlation_length: float = declare(
        Number(0, 1e6, "storeys or m", above=True, usual=(1, 20)),
        3.0,
        "Correlation length",
        "Of the exponential correlation: in storeys for a frame, and a depth for soil.",
        spread=Factor(2),
    )

    def check_consistency(self) -> None:
        if self.distribution == "gaussian" and self.cov > _MAX_GAUSSIAN_COV:
            raise InputError(
                "cov",
                f"a Gaussian field of {100 * self.cov:g}% goes negative within four standard deviations; use "
                f"{_MAX_GAUSSIAN_COV:.0%} (a ratio of {_MAX_GAUSSIAN_COV}) or less, or the lognormal distribution",
            )
