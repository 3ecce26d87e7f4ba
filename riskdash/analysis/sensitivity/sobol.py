"""The two kinds of Sobol' index of a demand in the focus scenario: of its peak, and of its value at an instant."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.chaos import sobol
from riskdash.chaos.sobol import GroupIndices, Index
from riskdash.inputs import Stream, generator
from riskdash.motions.excitation import Excitation
from riskdash.motions.shaking import Draws
from riskdash.solvers.blocks import IntegrationPlan
from riskdash.solvers.galerkin.in_time import orthonormal_coefficients
from riskdash.solvers.galerkin.solver import Galerkin
from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand
from riskdash.support.arrays import LANES, Floats
from riskdash.support.cache import stage
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

# The groups that are reported, and the groups of chaos variables that each is made of.
GROUPS = {
    "material": ("material",),
    "motion": ("amplitude", "waveform"),
    "amplitude": ("amplitude",),
    "waveform": ("waveform",),
}
UNDEFINED = "undefined"
_MAX_PAIRS = 50_000
_LARGEST_LISTED = 10
# A standard deviation below this share of the largest value is rounding, and no variance.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Indices:
    """The indices of one demand. `groups` is empty where they are undefined, and `notes` then says why.

    The other fields are for indices at an instant.
    """

    demand: Demand
    is_of_peak: bool
    groups: dict[str, GroupIndices] = field(default_factory=dict)
    notes: tuple[Remark, ...] = ()
    place: int | None = None
    time_s: float | None = None
    largest: tuple[tuple[str, float], ...] = ()  # sets of single variables, with their index
    times_s: Floats | None = None
    variance: Floats | None = None  # time x 2 x 2 x 2, as `chaos.sobol.variance_by_groups` gives it

    @property
    def interaction(self) -> float:
        """The share of the variance that the material and the motion give only together."""
        material = self.groups["material"]
        return max(material.total.value - material.first.value, 0.0)

    def to_dict(self) -> dict[str, Any]:
        """As `riskdash sobol --json` prints them."""
        if not self.groups:
            return {name: {"first": UNDEFINED, "total": UNDEFINED} for name in ("material", "motion")}
        data: dict[str, Any] = {"interaction": self.interaction}
        for name, group in self.groups.items():
            data[name] = {"first": group.first.value, "total": group.total.value}
            if group.first.interval and group.total.interval:
                data[name]["first_interval"] = list(group.first.interval)
                data[name]["total_interval"] = list(group.total.interval)
        if self.time_s is not None:
            data["time_s"] = self.time_s
            data["largest"] = [{"variables": variables, "index": index} for variables, index in self.largest]
        return data


def _undefined(demand: Demand, wording: str, is_of_peak: bool = False, **values: Any) -> Indices:
    return Indices(demand, is_of_peak, notes=(Remark(UNDEFINED, wording, demand=demand.label, **values),))


def peak_indices(run: Run, name: str) -> Indices:
    """The indices of a demand's peak. They come from direct integration whatever the study's solver."""
    run.whole_chain.demand(name)  # an unknown name is refused before any work
    pairs = min(max(run.study.solver.samples // 2, LANES), _MAX_PAIRS)
    return _peak_indices(run.focus.excitation, run.whole_chain, name, pairs)


@stage
def _peak_indices(excitation: Excitation, chain: Chain, name: str, pairs: int) -> Indices:
    """By pick and freeze: two independent samples, and for each group the first with that group's inputs swapped."""
    demand = chain.demand(name)
    shaking = excitation.shaking()

    def peaks_of(draws: Draws, material_stream: Stream) -> Floats:
        return (
            IntegrationPlan(shaking, draws, chain, excitation.seed, material_stream)
            .samples()
            .values(name)
            .astype(float)
        )

    first_draws = shaking.draw(np.array([pairs]), Stream.SOBOL_FIRST)
    second_draws = shaking.draw(np.array([pairs]), Stream.SOBOL_SECOND)
    first = peaks_of(first_draws, Stream.SOBOL_FIRST)
    second = peaks_of(second_draws, Stream.SOBOL_SECOND)
    swapped = {"material": peaks_of(first_draws, Stream.SOBOL_SECOND)}
    parts_of_motion = {
        "amplitude": second_draws.with_phases_of(first_draws),
        "waveform": first_draws.with_phases_of(second_draws),
    }
    for group, draws in parts_of_motion.items():
        if draws is not None:
            swapped[group] = peaks_of(draws, Stream.SOBOL_FIRST)

    if not np.isfinite([first, second, *swapped.values()]).all():
        why = "Some samples collapse without bound, so the peak has no finite variance: its indices are undefined."
        return _undefined(demand, why, is_of_peak=True)
    if np.std([first, second]) <= _ROUNDING * np.abs(first).max():
        return _undefined(demand, "{demand} has no variance, so its indices are undefined.", is_of_peak=True)
    groups = {
        group: sobol.pick_and_freeze(first, second, peaks, generator(excitation.seed, Stream.BOOTSTRAP))
        for group, peaks in swapped.items()
    }
    material = groups.pop("material")
    return Indices(demand, is_of_peak=True, groups={"material": material, "motion": material.of_all_else(), **groups})


@dataclass(frozen=True)
class _Expansion:
    """One demand at one place, through time."""

    times_s: Floats
    coefficients: Floats  # time x amplitude x material x waveform
    variance: Floats  # time x 2 x 2 x 2


@stage
def _expansion(solver: Galerkin, excitation: Excitation, chain: Chain, name: str, place: int) -> _Expansion:
    times_s, coefficients = orthonormal_coefficients(solver.problem(excitation, chain), chain.demand(name), place)
    return _Expansion(times_s, coefficients, sobol.variance_by_groups(coefficients))


def instant_indices(run: Run, name: str, time_s: float | None = None) -> Indices:
    """The indices of a demand's value at one instant, from the Galerkin coefficients (Wang 2025 eq. 54-55).

    They are taken at the place where the demand tends to peak, and by default at the instant of largest variance.
    """
    demand = run.whole_chain.demand(name)
    solver = Galerkin.build(run.study.solver, run.study.chaos)
    try:
        if not demand.has_history:
            raise InputError("demand", f"{demand.label.lower()} has no value in time")
        solver.check(run.whole_chain)
        excitation = run.focus.excitation
    except InputError as error:
        why = "Indices at an instant need chaos coefficients, and are undefined here ({error})."
        return _undefined(demand, why, error=error.remark)

    if run.expected_choice.is_automatic and not run.solver.uses_chaos:
        why = "Indices at an instant need chaos coefficients, and are undefined here. {choice}"
        return _undefined(demand, why, choice=run.choice.sentence)

    chain = solver.with_demands(run.whole_chain, run.extra | {name})
    place = chain.likeliest_place(demand)
    expansion = _expansion(solver, excitation, chain, name, place)
    whole_variance = expansion.variance.sum(axis=(1, 2, 3))
    instant = np.argmax(whole_variance) if time_s is None else np.argmin(np.abs(expansion.times_s - time_s))
    time_s = float(expansion.times_s[instant])
    largest_mean = float(np.abs(expansion.coefficients[:, 0, 0, 0]).max())
    if not np.sqrt(whole_variance[instant]) > _ROUNDING * largest_mean:
        why = "{demand} has no variance at {time_s:.1f} s, so its indices there are undefined."
        return _undefined(demand, why, time_s=time_s)

    problem = solver.problem(excitation, chain)
    groups = {}
    for group in GROUPS if problem.is_mixture else ("material", "motion"):
        first, total = sobol.group_indices(expansion.variance[instant], GROUPS[group])
        groups[group] = GroupIndices(Index(float(first)), Index(float(total)))
    by_variables = sobol.indices_by_variables(expansion.coefficients[instant], problem.material.basis)
    return Indices(
        demand,
        is_of_peak=False,
        place=place,
        groups=groups,
        time_s=time_s,
        largest=tuple(by_variables.items())[:_LARGEST_LISTED],
        times_s=expansion.times_s,
        variance=expansion.variance,
    )
