"""Which solver a run uses, and why.

An automatic method prefers one solver and falls back on another. Most limits of the preferred one can be read from
the inputs. The others show only in its solution, so it stays on trial until that has been seen.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.risk.damage import parse
from riskdash.risk.inputs import Damage
from riskdash.risk.states import demands_named
from riskdash.solvers.base import SOLVERS, Solver
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.study import Study, has_loss_by_parts
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.analysis.pipeline.run import Run


@dataclass(frozen=True)
class SolverChoice:
    """A solver, and the reason for it."""

    solver: type[Solver]
    why: str  # It completes `sentence`.
    fallback: type[Solver] | None = None  # While the solver is on trial, the one that takes its place if it fails.
    is_automatic: bool = True  # Whether the study left the choice to the run.

    def built(self, study: Study, first_look: bool) -> Solver:
        return self.solver.build(study.solver, study.chaos, first_look)

    @property
    def sentence(self) -> str:
        return f"The solver is {self.solver.title}, {self.why}."

    def to_dict(self) -> dict[str, str]:
        """As the commands' JSON and the exported files give it."""
        return {"solver": self.solver.name, "solver_reason": self.sentence}


def choice_from_inputs(shaking: SiteShaking, chain: Chain, asked: Collection[str]) -> SolverChoice:
    """The choice as far as it can be made without solving.

    The chain has all its demands, and `asked` names those that are wanted besides the damage states'.
    """
    study = shaking.study
    method = SOLVERS[study.solver.method]
    if method.chooses_between is None:
        return SolverChoice(method, "as the study asks", is_automatic=False)
    preferred, fallback = method.chooses_between
    solver = preferred.build(study.solver, study.chaos, shaking.first_look)
    objection = solver.objection(chain, [branch.model for branch in shaking.motion_branches()])
    if objection is None and not solver.integrates_records:
        objection = _need_for_records(chain, study.damage, asked)
        if objection is None and has_loss_by_parts(study):
            objection = "loss by parts needs each record to be integrated"
    if objection:
        return SolverChoice(fallback, f"because {objection}")
    if shaking.first_look:
        return SolverChoice(preferred, "for a first look")
    return SolverChoice(preferred, "because nothing in this study rules it out", fallback)


def _need_for_records(chain: Chain, states: Sequence[Damage], asked: Collection[str]) -> str | None:
    """What is wanted that only the response to each record can give, if anything."""
    wanted = demands_named(states).union(asked)
    for demand in chain.demands:
        if demand.name in wanted and not demand.has_history:
            return f"{demand.label.lower()} needs each record to be integrated"
    collapse_levels = {demand.name: demand.ceiling for demand in chain.demands}
    for state in states:
        for comparison in parse(state.when).comparisons():
            if comparison.demand in collapse_levels and comparison.threshold >= collapse_levels[comparison.demand]:
                return "a damage state lies at or past the collapse drift, which needs each record to be integrated"
    return None


@dataclass(frozen=True)
class SolverTrial:
    """The expected solver, and the run of the study under it by which it is judged."""

    expected: SolverChoice
    run: "Run"

    def verdict(self) -> SolverChoice:
        """The final choice."""
        fallback = self.expected.fallback
        assert fallback is not None
        self.run.check()  # bad input is no fault of the solver
        solver = self.run.solver
        try:
            for samples in self._solutions():
                if objection := solver.objection_to_solution(samples):
                    return SolverChoice(fallback, f"because {objection}")
        except InputError as error:
            what_is_wrong = error.reason.changed(advice="")  # the change that it advises is being made
            return SolverChoice(fallback, f"because {solver.title} gave no solution ({what_is_wrong})")
        return replace(self.expected, fallback=None)

    def _solutions(self) -> Iterator[Samples]:
        """Those of the hazard, and of a focus that the study places, which may be unlike any of its scenarios."""
        for branch in self.run.hazard.branches:
            yield branch.samples
        focus = self.run.study.focus
        is_placed = focus.magnitude is not None or focus.rrup_km is not None
        if is_placed and self.run.focus.exists:
            yield self.run.focus_samples
