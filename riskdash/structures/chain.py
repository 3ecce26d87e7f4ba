"""A chain of masses and springs. Element i lies under node i, and element 0 stands on the moving ground."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskdash.chaos.fields import Field
from riskdash.structures.demands import Demand, Words
from riskdash.structures.laws.base import Law
from riskdash.structures.modes import Modes, modes_of
from riskdash.structures.transfer import transfer_functions
from riskdash.support.arrays import Floats
from riskdash.support.cache import cached_property
from riskdash.support.errors import InputError, suggest

# Bands are read through modes damped at least this much, so that they do not depend on one exact frequency.
BAND_DAMPING = 0.1
# The power of a typical accelerogram is flat up to about here, and falls beyond.
TYPICAL_CORNER_HZ = 5
# A place's weight in its demand's band goes as its power to this exponent, so that the largest few share it.
_PLACE_SHARPNESS = 4
_PER_ELEMENT = ("mass", "stiffness", "alpha", "beta", "dashpot", "inertia", "reacts", "geometric")


@dataclass(frozen=True)
class Chain:
    """What every solver works on. The arrays have a value for each element, in kg, N, m and s."""

    mass: Floats  # of the node on top of the element
    stiffness: Floats  # initial
    alpha: Floats  # damping in proportion to the mass
    beta: Floats  # damping in proportion to the stiffness
    dashpot: Floats  # any other damping
    inertia: Floats  # acts on the acceleration of one end against the other; it makes soil elements fourth-order
    reacts: Floats  # 0 where an element starts a structure that rides on the one below without loading it; else 1
    geometric: Floats  # P-delta: the stiffness that gravity takes away
    laws: tuple[Law, ...]  # each covers some elements, from the ground up
    fields: tuple[Field, ...]
    demands: tuple[Demand, ...]  # the first governs yielding and collapse
    modes: Modes  # of the structure that the demands describe, on a fixed base
    step_s: float  # the longest time step that is accurate
    levels_m: Floats  # of that structure's base and nodes
    words: Words

    def __len__(self) -> int:
        return len(self.mass)

    @property
    def periods_s(self) -> Floats:
        return 2 * np.pi / self.modes.omega

    @property
    def yields(self) -> bool:
        return any(law.yields for law in self.laws)

    @property
    def cr(self) -> Floats:
        """Armstrong and Frederick's Cr of each element, in 1/m. It is zero under any other law."""
        return np.concatenate([law.cr_per_m for law in self.laws])

    @cached_property
    def highest_omega(self) -> float:
        """Of any of the stacked structures, at the nominal stiffness."""
        parts = np.split(np.arange(len(self)), np.flatnonzero(self.reacts[1:] == 0) + 1)
        highest = (modes_of(self.mass[part], self.stiffness[part], self.inertia[part]).omega[-1] for part in parts)
        return float(max(highest))

    def laws_in_place(self) -> Iterator[tuple[Law, slice]]:
        """Each law, with the elements that it covers."""
        first = 0
        for law in self.laws:
            yield law, slice(first, first + law.count)
            first += law.count

    def law_at(self, element: int) -> Law:
        return next(law for law, elements in self.laws_in_place() if element < elements.stop)

    def demand(self, name: str) -> Demand:
        """The demand of this name. An unknown name raises an InputError."""
        known = {demand.name: demand for demand in self.demands}
        if name not in known:
            raise InputError("demand", f"'{name}' is not a demand of this structure. {suggest(name, known)}")
        return known[name]

    def band_of(self, name: str) -> int:
        """The place of a demand among the demands, and so of its band among the bands."""
        return [demand.name for demand in self.demands].index(name)

    def only(self, names: Collection[str]) -> "Chain":
        """The same chain with only these demands."""
        return replace(self, demands=tuple(demand for demand in self.demands if demand.name in names))

    def with_standard_demands(self) -> "Chain":
        return self.only([demand.name for demand in self.demands if demand.standard])

    def carrying(self, upper: "Chain") -> "Chain":
        """`upper` rides on the top node and does not load it. The demands, modes and words stay this chain's."""
        joined = {key: np.concatenate([getattr(self, key), getattr(upper, key)]) for key in _PER_ELEMENT}
        joined["reacts"][len(self)] = 0
        raised = tuple(replace(field, elements=field.elements + len(self)) for field in upper.fields)
        return replace(
            self,
            laws=self.laws + upper.laws,
            fields=self.fields + raised,
            step_s=min(self.step_s, upper.step_s),
            **joined,  # type: ignore[arg-type]
        )

    def likeliest_place(self, demand: Demand) -> int:
        """Where among its places the demand tends to peak."""
        return int(np.argmax(self._place_weights[self.band_of(demand.name)]))

    def bands(self, frequency_hz: Floats) -> Floats:
        """The squared gain of each demand to the ground's acceleration, as demands x frequencies."""
        pairs = zip(self._place_weights, self._squared_gains(frequency_hz), strict=True)
        return np.array([weights @ gains for weights, gains in pairs])

    def _squared_gains(self, frequency_hz: Floats) -> list[Floats]:
        """For each demand, places x frequencies. Residual drift answers to the band of drift."""
        transfer = transfer_functions(self, frequency_hz, BAND_DAMPING)
        gains = []
        for demand in self.demands:
            response = transfer[demand.quantity if demand.has_history else "drift"][demand.elements]
            gains.append(np.abs(response * demand.scale[:, None]) ** 2)
        return gains

    @cached_property
    def _place_weights(self) -> list[Floats]:
        """Each demand's band is that of the places where it tends to peak under typical shaking."""
        frequency_hz = np.geomspace(0.05, 30, 160)
        typical_power = frequency_hz / (1 + (frequency_hz / TYPICAL_CORNER_HZ) ** 2)  # for each step in ln f
        weights = []
        for gains in self._squared_gains(frequency_hz):
            power = gains @ typical_power
            sharpened = (power / power.max()) ** _PLACE_SHARPNESS
            weights.append(sharpened / sharpened.sum())
        return weights
