"""What it costs to repair a building, as the study file declares it."""

from itertools import pairwise

from riskdash.inputs import Number, Numbers, Section, Text, declare
from riskdash.support.errors import InputError

# Hazus's damage states, which each list follows.
DAMAGE_STATES = ("slight", "moderate", "extensive", "complete")
_COUNT = len(DAMAGE_STATES)
_RATIOS = Numbers(Number(0, 1, is_ratio=True), _COUNT, _COUNT)
_DRIFTS = Numbers(Number(0, 1, above=True, is_ratio=True), _COUNT, _COUNT)
_DISPERSION = Number(0.01, 2, usual=(0.2, 0.8))
_RATIO_KEYS = ("structural_ratios", "drift_sensitive_ratios", "acceleration_sensitive_ratios")
_MEDIAN_KEYS = ("structural_drifts", "drift_sensitive_drifts", "acceleration_sensitive_g")
# Three ratios that are each rounded to a tenth of a percent can add up to a little over 1.
_ROUNDING = 0.0015
_IN_EACH_STATE = "in slight, moderate, extensive and complete damage, over the building's replacement cost."
_IF_PRICED = {"has_parts": (True,)}


class Loss(Section):
    """The repair costs and fragilities of a building's three parts. The defaults are Hazus's and FEMA P-58's."""

    structural_ratios: tuple[float, ...] | None = declare(
        _RATIOS, None, "Structural repair costs", f"Of the frame {_IN_EACH_STATE}", prominence=5
    )
    drift_sensitive_ratios: tuple[float, ...] | None = declare(
        _RATIOS,
        None,
        "Drift-sensitive repair costs",
        f"Of partitions, cladding and glazing {_IN_EACH_STATE}",
        prominence=6,
    )
    acceleration_sensitive_ratios: tuple[float, ...] | None = declare(
        _RATIOS,
        None,
        "Acceleration-sensitive repair costs",
        f"Of ceilings, services and lifts {_IN_EACH_STATE}",
        prominence=7,
    )
    structural_drifts: tuple[float, ...] | None = declare(
        _DRIFTS,
        None,
        "Structural damage drifts",
        "The median peak storey drift at which each damage state begins.",
        prominence=4,
    )
    structural_dispersion: float = declare(
        _DISPERSION, 0.4, "Structural dispersion", "Log standard deviation of those drifts.", when=_IF_PRICED
    )
    drift_sensitive_drifts: tuple[float, ...] = declare(
        _DRIFTS,
        (0.004, 0.008, 0.025, 0.05),
        "Drift-sensitive damage drifts",
        "The median peak storey drift at which each damage state begins.",
        when=_IF_PRICED,
    )
    drift_sensitive_dispersion: float = declare(
        _DISPERSION, 0.5, "Drift-sensitive dispersion", "Log standard deviation of those drifts.", when=_IF_PRICED
    )
    acceleration_sensitive_g: tuple[float, ...] = declare(
        Numbers(Number(0, 100, "g", above=True), _COUNT, _COUNT),
        (0.25, 0.5, 1.0, 2.0),
        "Damaging accelerations",
        "The median peak acceleration of the floor under a storey at which each damage state begins.",
        when=_IF_PRICED,
    )
    acceleration_sensitive_dispersion: float = declare(
        _DISPERSION,
        0.6,
        "Acceleration-sensitive dispersion",
        "Log standard deviation of those accelerations.",
        when=_IF_PRICED,
    )
    irreparable_drift: float = declare(
        Number(0, 1, above=True, usual=(0.005, 0.03), is_ratio=True),
        0.01,
        "Irreparable residual drift",
        "The median residual drift, in any storey, at which the building is replaced and not repaired.",
        when=_IF_PRICED,
        prominence=3,
    )
    irreparable_dispersion: float = declare(
        _DISPERSION, 0.3, "Irreparable dispersion", "Log standard deviation of that drift.", when=_IF_PRICED
    )
    replacement_cost: float | None = declare(
        Number(0, 1e15, above=True), None, "Replacement cost", "With it, losses are also given in money.", prominence=1
    )
    currency: str = declare(
        Text(12), "$", "Currency", "Its sign or its code, such as € or NZD.", when={"has_cost": (True,)}, prominence=2
    )

    @property
    def has_parts(self) -> bool:
        """Whether any part has repair costs, so that loss is summed by part and by storey."""
        return any(getattr(self, key) is not None for key in _RATIO_KEYS)

    @property
    def has_cost(self) -> bool:
        return self.replacement_cost is not None

    def check_consistency(self) -> None:
        for key in (*_RATIO_KEYS, *_MEDIAN_KEYS):
            if any(worse < milder for milder, worse in pairwise(getattr(self, key) or ())):
                raise InputError(key, "must not fall from one damage state to the next")
        if self.structural_ratios is not None and self.structural_drifts is None:
            raise InputError("structural_drifts", "is missing. The structural repair costs need their damage drifts")
        priced = [key for key in _RATIO_KEYS if getattr(self, key) is not None]
        whole = sum(getattr(self, key)[-1] for key in priced)
        if whole > 1 + _ROUNDING:
            raise InputError(
                priced[-1], f"complete damage to all the parts costs {whole:.1%} of replacement; the most is 100%"
            )
