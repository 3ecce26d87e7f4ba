"""Which solver a run uses, and why.

An automatic method prefers one solver and falls back on another. Most limits of the preferred one can be read from
the inputs. The others show only in its solution, so it stays on trial until that has been seen.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from riskdash.motions.model import MotionModel
from riskdash.risk.damage import parse
from riskdash.risk.inputs import Damage
from riskdash.risk.states import demands_named
from riskdash.solvers.base import Solver
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.errors import InputError


@dataclass(frozen=True)
class SolverChoice:
    """A solver, and the reason for it.

    Attributes
    ----------
    solver : type
    why : str
        It completes `sentence`.
    fallback : type, optional
        While the solver is on trial, the one that takes its place if it fails.
    """

    solver: type[Solver]
    why: str
    fallback: type[Solver] | None = None

    @property
    def sentence(self) -> str:
        return f"The solver is {self.solver.title}, {self.why}."

    def to_dict(self) -> dict[str, str]:
        """As the commands' JSON and the exported files give it."""
        return {"solver": self.solver.name, "solver_reason": self.sentence}


def choice_from_inputs(
    preferred: Solver,
    fallback: type[Solver],
    chain: Chain,
    motions: Sequence[MotionModel],
    states: Sequence[Damage],
    asked: Collection[str],
    has_loss_by_parts: bool = False,
) -> SolverChoice:
    """The choice as far as it can be made without solving.

    Parameters
    ----------
    preferred : Solver
    fallback : type
    chain : Chain
        With all its demands.
    motions : sequence of MotionModel
        Every branch of the ground-motion tree.
    states : sequence of Damage
    asked : collection of str
        Demands that are wanted besides those of the damage states.
    has_loss_by_parts : bool
        Such a loss reads each record's ground acceleration and residual drift.
    """
    objection = preferred.objection(chain, motions)
    if objection is None and not preferred.integrates_records:
        objection = _need_for_records(chain, states, asked)
        if objection is None and has_loss_by_parts:
            objection = "loss by parts needs each record to be integrated"
    if objection:
        return SolverChoice(fallback, f"because {objection}")
    return SolverChoice(type(preferred), "because nothing in this study rules it out", fallback)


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


def choice_after_trial(choice: SolverChoice, solver: Solver, solve: Callable[[], Iterable[Samples]]) -> SolverChoice:
    """The final choice. `solver` is the one on trial, and `solve` gives the solutions that it is judged by."""
    assert choice.fallback is not None
    try:
        for samples in solve():
            if objection := solver.objection_to_solution(samples):
                return SolverChoice(choice.fallback, f"because {objection}")
    except InputError as error:
        # A refusal says what is wrong and then what to change, and here the change is being made.
        what_is_wrong = error.problem.partition(";")[0]
        return SolverChoice(choice.fallback, f"because {solver.title} gave no solution ({what_is_wrong})")
    return SolverChoice(choice.solver, choice.why)
