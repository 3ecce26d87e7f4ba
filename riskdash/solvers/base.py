"""What every solver offers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

from riskdash.inputs import Model, Registry, excerpt
from riskdash.motions.excitation import Excitation
from riskdash.motions.model import MotionModel
from riskdash.solvers.blocks import each_record_once
from riskdash.solvers.evolution import Evolution, RunningPeaks, integrated_running_peaks
from riskdash.solvers.reliability import DriftLimit, Reliability, evolved_reliability
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.errors import InputError
from riskdash.support.remarks import Assignment

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos, SolverSettings


@dataclass(frozen=True)
class Solver(Model):
    """One way to find the distribution of a chain's response. `settings` holds only the keys in `inputs`.

    Attributes
    ----------
    uses_chaos : bool
        Whether it solves for chaos coefficients, and so reads the study's `chaos` table.
    integrates_records : bool
        Whether each sample is a record's own response. Then samples can collapse, and they have a residual drift.
    variance_equation, reliability_equation : str
        As HTML, for captions.
    chooses_between : (type, type), optional
        For a method that only stands for others: the solver that it prefers, and the one that it falls back on.
    """

    uses_chaos: ClassVar[bool] = False
    integrates_records: ClassVar[bool] = True
    variance_equation: ClassVar[str] = ""
    reliability_equation: ClassVar[str] = "∂p/∂t + v(t) ∂p/∂x = 0"
    chooses_between: ClassVar["tuple[type[Solver], type[Solver]] | None"] = None

    settings: "SolverSettings"

    @classmethod
    def build(cls, settings: "SolverSettings", chaos: "Chaos", first_look: bool = False) -> Self:
        """The solver under a study's inputs. For a `first_look` it may leave out what is slow and matters little."""
        return cls(excerpt(settings, cls.inputs))

    @property
    def description(self) -> str:
        """For the report."""
        return self.title

    def check(self, chain: Chain) -> None:
        """Refuse a chain that it cannot solve, with an InputError that says what to change."""

    def supports(self, chain: Chain) -> bool:
        """Whether it can solve this chain."""
        try:
            self.check(chain)
        except InputError:
            return False
        return True

    def objection(self, chain: Chain, motions: Sequence[MotionModel]) -> str | None:
        """Why it is not to be trusted with this chain and these motions, if so, in words that can follow "because"."""
        return None if self.supports(chain) else f"{self.title} cannot solve this structure"

    def objection_to_solution(self, samples: Samples) -> str | None:
        """The same, for what shows only in the samples that it gave."""
        return None

    def with_demands(self, chain: Chain, asked: Collection[str]) -> Chain:
        """The chain with the demands that it will compute. Those that are `asked` for are among them, if it can."""
        return chain

    def sample_count_key(self, scenarios: int) -> str:
        """The key of the study that gives it more samples of a table with this many rows."""
        return "solver.samples"

    def samples(self, excitation: Excitation, chain: Chain) -> Samples:
        """Weighted samples of the chain's demands, under each of the excitation's earthquakes."""
        raise NotImplementedError

    def evolution(self, excitation: Excitation, chain: Chain) -> Evolution:
        """The response in time under an excitation of one earthquake."""
        raise NotImplementedError

    def running_peaks(self, excitation: Excitation, chain: Chain, quantity: int, element: int) -> RunningPeaks:
        """Samples of the largest size so far of one of an evolution's quantities, under one earthquake."""
        plan = each_record_once(excitation.records(), chain, excitation.seed)
        return integrated_running_peaks(plan, quantity, element)

    def reliability(self, excitation: Excitation, frame: Chain, limits: Sequence[DriftLimit]) -> list[Reliability]:
        """For each limit, the chance through time that the frame has stayed within it, under one earthquake."""
        return evolved_reliability(excitation, frame, limits)


SOLVERS: Registry[Solver] = Registry("solver")


# What is advised wherever only direct integration will do.
DIRECT = Assignment("solver.method", "monte_carlo")
