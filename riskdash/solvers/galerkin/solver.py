"""Galerkin as one of the solvers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from riskdash.inputs import excerpt, specs_of
from riskdash.motions.excitation import Excitation
from riskdash.motions.model import MotionModel
from riskdash.solvers.base import DIRECT, Solver
from riskdash.solvers.evolution import Evolution, RunningPeaks
from riskdash.solvers.galerkin.equations import check_size
from riskdash.solvers.galerkin.in_time import chaos_evolution, chaos_running_peaks
from riskdash.solvers.galerkin.peaks import sample_peaks
from riskdash.solvers.galerkin.problem import Problem
from riskdash.solvers.galerkin.validity import limit_passed_by_inputs, limit_passed_by_solution
from riskdash.solvers.samples import Samples
from riskdash.structures.chain import Chain
from riskdash.support.errors import InputError
from riskdash.support.remarks import Name, Remark

if TYPE_CHECKING:
    from riskdash.solvers.inputs import Chaos, SolverSettings


def _cannot_solve(field: str, what: str) -> InputError:
    others: dict[str, Any] = {"direct": DIRECT, "pdem": Name("'pdem'", "Density evolution")}
    reason = Remark("unsolvable", "Galerkin cannot solve {what}", advice="set {direct} or {pdem}", what=what, **others)
    return InputError(field, reason)


@dataclass(frozen=True)
class Galerkin(Solver):
    name = "galerkin"
    title = "Galerkin"
    citation = "Wang et al. (2020) eq. 28-54"
    inputs = ("samples", "scenarios", "anchors")
    uses_chaos = True
    integrates_records = False
    variance_equation = "Var = Σ<sub>i≥1</sub> c<sub>i</sub>(t)²"

    chaos: "Chaos"
    first_look: bool

    @classmethod
    def build(cls, settings: "SolverSettings", chaos: "Chaos", first_look: bool = False) -> Self:
        return cls(excerpt(settings, cls.inputs), excerpt(chaos, specs_of(chaos)), first_look)

    @property
    def description(self) -> str:
        method = "intrusive Galerkin stochastic FEM"
        if self.chaos.process == "gaussian":
            return f"{method} on a Gaussian Karhunen-Loève expansion of the motion (Wang et al. 2020)"
        mixture = f"{method}, with the motion as a random amplitude times a Gaussian waveform"
        return f"{mixture}, and a small direct run as a control variate" if self.chaos.control_variate else mixture

    def check(self, chain: Chain) -> None:
        if not all(law.suits_galerkin for law in chain.laws):
            raise _cannot_solve("structure.material", "this storey law")
        if chain.geometric.any():
            raise _cannot_solve("structure.p_delta", "P-delta")
        check_size(chain, self.chaos)

    def objection(self, chain: Chain, motions: Sequence[MotionModel]) -> str | None:
        try:
            self.check(chain)
        except InputError as refusal:
            return str(refusal.reason.changed(advice=""))
        return limit_passed_by_inputs(chain, motions)

    def objection_to_solution(self, samples: Samples) -> str | None:
        return limit_passed_by_solution(samples.warnings, self.chaos)

    def with_demands(self, chain: Chain, asked: Collection[str]) -> Chain:
        """Each demand costs an amplitude and a set of peaks, so only the standard ones come unasked."""
        possible = [demand for demand in chain.demands if demand.has_history]
        return chain.only([demand.name for demand in possible if demand.standard or demand.name in asked])

    def problem(self, excitation: Excitation, chain: Chain) -> Problem:
        """The expansions of one excitation and one chain."""
        return Problem(excitation, chain, self.chaos, self.settings, self.first_look)

    def samples(self, excitation: Excitation, chain: Chain) -> Samples:
        return sample_peaks(self.problem(excitation, chain))

    def evolution(self, excitation: Excitation, chain: Chain) -> Evolution:
        return chaos_evolution(self.problem(excitation, chain))

    def running_peaks(self, excitation: Excitation, chain: Chain, quantity: int, element: int) -> RunningPeaks:
        return chaos_running_peaks(self.problem(excitation, chain), quantity, element)
