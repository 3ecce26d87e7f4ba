"""The peak-oriented spring that loses strength: past its cap, and with the energy that it dissipates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from riskdash.structures.laws import peak_oriented as rules
from riskdash.structures.laws.base import Law
from riskdash.support.arrays import LANES, Booleans, Floats
from riskdash.support.errors import InputError, unequal_lengths
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.structures.inputs import Structure

_BY_STOREY = (
    "yield_drift",
    "cap_drift",
    "cap_ratio",
    "post_cap_drift",
    "residual_ratio",
    "energy_drift",
    "pinch_force",
    "pinch_drift",
)
# A Gaussian field's far tail is negative, and a strength cannot be.
_MIN_STRENGTH_FACTOR = 1e-3
# A cap that was meant to lie on the elastic line may be above it by this much rounding.
_ROUNDING = 1e-9
# Given to OpenSees for a limit that the spring does not have. An energy capacity of zero would not do: OpenSees then
# weakens the spring whenever its running work is negative.
_NEVER_REACHED_M = 1e12


def _by_storey(values: tuple[float, ...] | None, count: int, unset: float = 0.0) -> Floats:
    return np.ones(count) * (unset if values is None else values)


@dataclass(frozen=True)
class Degrading(Law):
    """Each array has a value for each storey. peak_oriented.py has the rules, and the rows of the memory."""

    name = "degrading"
    title = "Degrading"
    citation = "Ibarra, Medina and Krawinkler (2005), as OpenSees's IMKPeakOriented and IMKPinching"
    inputs = (*_BY_STOREY, "strength_factor", "strength_field")
    yields_sharply = True
    random_fields = {"strength": "strength_field"}

    yield_drift_m: Floats
    cap_drift_m: Floats
    cap_ratio: Floats
    post_cap_drift_m: Floats
    residual_ratio: Floats
    energy_drift_m: Floats  # infinite with no cyclic loss
    pinch_force: Floats  # zero with no pinching
    pinch_drift: Floats

    step = staticmethod(rules.step)

    @classmethod
    def check(cls, frame: "Structure") -> None:
        count = len(frame.masses_kg)
        for key in _BY_STOREY:
            values = getattr(frame, key)
            if values is not None and len(values) not in (1, count):
                raise InputError(key, unequal_lengths(len(values), "masses_kg", count))
        if (frame.pinch_force is None) != (frame.pinch_drift is None):
            missing = "pinch_force" if frame.pinch_force is None else "pinch_drift"
            raise InputError(
                missing,
                Remark("half_pinched", "is missing: pinching needs both {key[pinch_force]} and {key[pinch_drift]}"),
            )
        backbone = (frame.yield_drift, frame.cap_drift, frame.cap_ratio, frame.residual_ratio)
        for storey, values in enumerate(zip(*(_by_storey(each, count) for each in backbone), strict=True), start=1):
            _check_backbone(storey, *values)

    @classmethod
    def of_storeys(cls, frame: "Structure", heights_m: Floats) -> Self:
        count = len(heights_m)
        return cls(
            count,
            yield_drift_m=heights_m * frame.yield_drift * frame.strength_factor,
            cap_drift_m=heights_m * frame.cap_drift * frame.strength_factor,
            cap_ratio=_by_storey(frame.cap_ratio, count),
            post_cap_drift_m=heights_m * frame.post_cap_drift,
            residual_ratio=_by_storey(frame.residual_ratio, count),
            energy_drift_m=heights_m * _by_storey(frame.energy_drift, count, unset=np.inf),
            pinch_force=_by_storey(frame.pinch_force, count),
            pinch_drift=_by_storey(frame.pinch_drift, count),
        )

    def constants(self) -> Floats:
        return np.column_stack([self.pinch_force, self.pinch_drift])

    def initial_memory(self, factors: Mapping[str, Floats]) -> Floats:
        strength = np.maximum(factors["strength"], _MIN_STRENGTH_FACTOR)
        # Over the initial stiffness, the yield force is the yield drift.
        yield_m = self.yield_drift_m[:, None] * strength
        cap_drift_m = self.cap_drift_m[:, None] * strength
        cap_force_m = self.cap_ratio[:, None] * yield_m
        residual_m = self.residual_ratio[:, None] * yield_m
        falling_slope = cap_force_m / self.post_cap_drift_m[:, None]
        shared: dict[int, Floats | float] = {
            rules.SLOPE: 1.0,
            rules.LOWEST_DRIFT: -yield_m,
            rules.HIGHEST_DRIFT: yield_m,
            rules.UNLOADING_SLOPE: 1.0,
            rules.CAPACITY: self.energy_drift_m[:, None] * yield_m,
            rules.FALLING_SLOPE: falling_slope,
            rules.RESIDUAL: residual_m,
            rules.MIN_STRENGTH: np.minimum(residual_m, yield_m),
            rules.PINCH_DRIFT: -np.inf,
        }
        each_side = {
            rules.YIELD_FORCE: yield_m,
            rules.HARDENING_SLOPE: (cap_force_m - yield_m) / (cap_drift_m - yield_m),
            rules.FALLING_INTERCEPT: cap_force_m + falling_slope * cap_drift_m,
            rules.LAST_DRIFT: yield_m,
            rules.LAST_FORCE: yield_m,
            rules.FURTHEST_DRIFT: yield_m,
            rules.FURTHEST_FORCE: yield_m,
        }
        negative_side = {offset + rules.NEGATIVE_SIDE: values for offset, values in each_side.items()}
        memory = np.zeros((self.count, rules.ROWS, LANES))
        for offset, values in (shared | each_side | negative_side).items():
            memory[:, offset // LANES] = values
        return memory

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        def row(offset: int) -> Floats:
            return memory[:, offset // LANES]

        force_m = row(rules.ANCHOR_FORCE) + row(rules.SLOPE) * (drift_m - row(rules.ANCHOR_DRIFT))
        return drift_m - force_m / row(rules.UNLOADING_SLOPE)

    @property
    def _stays_at_its_peak(self) -> Booleans:
        return (self.residual_ratio == self.cap_ratio) & np.isinf(self.energy_drift_m)

    @property
    def opensees_caveats(self) -> tuple[str, ...]:
        if np.any((self.residual_ratio > 1) & ~self._stays_at_its_peak):
            return ("A residual strength is above the yield strength. OpenSees reloads such a spring more stiffly.",)
        return ()

    def opensees_material(self, element: int, stiffness_n_m: float) -> tuple[str | float, ...]:
        yield_drift_m = float(self.yield_drift_m[element])
        cap_ratio = float(self.cap_ratio[element])
        post_cap_drift_m = float(self.post_cap_drift_m[element])
        residual_ratio = float(self.residual_ratio[element])
        if self._stays_at_its_peak[element]:
            # The same spring, in the terms that OpenSees treats rightly.
            post_cap_drift_m = _NEVER_REACHED_M
            residual_ratio = 1.0
        plastic_drift_m = float(self.cap_drift_m[element]) - yield_drift_m
        yield_force_n = stiffness_n_m * yield_drift_m
        breaking_drift_m = _NEVER_REACHED_M
        each_side = (plastic_drift_m, post_cap_drift_m, breaking_drift_m, yield_force_n, cap_ratio, residual_ratio)
        # One for each of OpenSees's four modes of deterioration.
        capacities = (min(float(self.energy_drift_m[element]), _NEVER_REACHED_M),) * 4
        exponents = (1.0,) * 4
        rates_by_side = (1.0, 1.0)
        arguments = (stiffness_n_m, *each_side, *each_side, *capacities, *exponents, *rates_by_side)
        if self.pinch_force[element] > 0:
            return "IMKPinching", *arguments, float(self.pinch_force[element]), float(self.pinch_drift[element])
        return "IMKPeakOriented", *arguments


def _check_backbone(storey: int, yield_drift: float, cap_drift: float, cap_ratio: float, residual_ratio: float) -> None:
    if cap_drift <= yield_drift:
        raise InputError(
            "cap_drift",
            f"the cap must come after yield, but storey {storey} has its cap at a drift of {100 * cap_drift:.4g}% "
            f"and yields at {100 * yield_drift:.4g}%",
        )
    if cap_ratio * yield_drift > cap_drift * (1 + _ROUNDING):
        raise InputError(
            "cap_ratio",
            f"{cap_ratio:g} would make storey {storey} stiffer after yield than before; "
            f"it can be at most the cap drift over the yield drift, {cap_drift / yield_drift:.4g}",
        )
    if residual_ratio > cap_ratio:
        raise InputError(
            "residual_ratio",
            f"the residual strength cannot be above the peak, but storey {storey} has {residual_ratio:g} "
            f"and {cap_ratio:g} times its yield strength",
        )
