"""One run of a study. It hands the shaking and the structure to a solver, and sums the samples into the hazard."""

from collections.abc import Collection
from typing import Any

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.focus import FocusScenario, contributions, focus_of
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.analysis.pipeline.solver_choice import SolverChoice, SolverTrial, choice_from_inputs
from riskdash.inputs import replaced
from riskdash.motions.model import MotionModel
from riskdash.risk.hazard import Branch, Hazard
from riskdash.risk.states import check_states, demands_named
from riskdash.solvers.base import Solver
from riskdash.solvers.samples import Samples
from riskdash.sources.binning import HOW_TO_COARSEN
from riskdash.sources.scenarios import Scenarios
from riskdash.structures.chain import Chain
from riskdash.structures.inputs import structure_model
from riskdash.structures.model import StructureModel
from riskdash.study import Study
from riskdash.support.arrays import LANES, Floats
from riskdash.support.cache import cached_property
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

MAX_SCENARIOS = 200_000
# A first look has one block of records. With the mean, its modes fill two vectors of 16 columns in the kernel.
_FIRST_LOOK_RECORDS = LANES
_FIRST_LOOK_MODES = 31
_FIRST_LOOK_SAMPLES = 6 * LANES


class Run:
    """The stages of a study, each computed when it is first asked for.

    Parameters
    ----------
    study : Study
        Nothing may change it from now on.
    extra : collection of str
        Demands to compute besides the standard ones and those of the damage states.
    first_look : bool
        Whether the solver may leave out what is slow and matters little. An automatic method then goes by the inputs
        alone, and never solves twice.
    """

    def __init__(self, study: Study, extra: Collection[str] = (), first_look: bool = False) -> None:
        self.study = study
        self.extra = frozenset(extra)
        self.first_look = first_look
        self.shaking = SiteShaking(study, first_look)

    def varied(self, values: dict[str, Any]) -> "Run":
        """The run of the study with some keys changed."""
        return Run(self.study.with_values(values), self.extra, self.first_look)

    def including(self, *demands: str) -> "Run":
        """A run that computes these demands too."""
        if set(demands) <= {demand.name for demand in self.expected_chain.demands}:
            return self
        return self._on_same_sources(self.study, self.extra | set(demands), self.first_look)

    def coarsened(self) -> "Run":
        """The same study at a small fraction of the cost, for a first look."""
        study = self.study
        motion = replaced(study.motion, count=min(study.motion.count, _FIRST_LOOK_RECORDS))
        modes = min(study.chaos.motion_dimension, _FIRST_LOOK_MODES)
        chaos = replaced(study.chaos, motion_dimension=modes, material_order=1)
        samples = min(study.solver.samples, _FIRST_LOOK_SAMPLES)
        solved = "anchors" if study.solver.scenarios == "each" else study.solver.scenarios
        solver = replaced(study.solver, samples=samples, anchors=1, scenarios=solved)
        return self._on_same_sources(replaced(study, motion=motion, chaos=chaos, solver=solver), self.extra, True)

    def _on_same_sources(self, study: Study, extra: frozenset[str], first_look: bool) -> "Run":
        run = Run(study, extra, first_look)
        run.shaking.source_trees = self.shaking.source_trees
        return run

    def check(self) -> None:
        """Refuse at once what would fail, or not fit, later on."""
        _ = self.expected_chain, self.shaking.scenarios, self.shaking.target

    @cached_property
    def structure(self) -> StructureModel:
        return structure_model(self.study.structure)

    @cached_property
    def whole_chain(self) -> Chain:
        """With every demand that the structure has."""
        return stages.chain_of(self.structure, self.study.site.vs30_m_s)

    @cached_property
    def expected_choice(self) -> SolverChoice:
        """The choice of solver as far as the inputs tell. Nothing is solved for it."""
        return choice_from_inputs(self.shaking, self.whole_chain, self.extra)

    @cached_property
    def expected_chain(self) -> Chain:
        """With the demands that the expected solver computes. Unlike `chain`, it never needs a solution."""
        return self._chain_for(self.expected_choice.built(self.study, self.first_look))

    @cached_property
    def _trial(self) -> SolverTrial:
        """Its run has no extra demands, so that every view comes to one choice."""
        settings = replaced(self.study.solver, method=self.expected_choice.solver.name)
        run = self._on_same_sources(replaced(self.study, solver=settings), frozenset(), self.first_look)
        return SolverTrial(self.expected_choice, run)

    @cached_property
    def choice(self) -> SolverChoice:
        """The one solver of all that this run gives, and why. An automatic method may solve the hazard to find out."""
        return self._trial.verdict() if self.expected_choice.fallback else self.expected_choice

    @cached_property
    def solver(self) -> Solver:
        return self.choice.built(self.study, self.first_look)

    @cached_property
    def chain(self) -> Chain:
        """With the demands that the solver computes."""
        return self._chain_for(self.solver)

    def _chain_for(self, solver: Solver) -> Chain:
        check_states(self.study.damage, self.whole_chain.demands, direct=solver.integrates_records)
        solver.check(self.whole_chain)
        return solver.with_demands(self.whole_chain, self.extra | demands_named(self.study.damage))

    def samples(self, scenarios: Scenarios, motion: MotionModel | None = None) -> Samples:
        """The response to some earthquakes, under one branch of the ground-motion tree or by default the heaviest."""
        return stages.samples_of(self.solver, self.shaking.excitation(scenarios, motion), self.chain)

    @cached_property
    def hazard(self) -> Hazard:
        if self.expected_choice.fallback and not self.extra and self.choice.solver is self.expected_choice.solver:
            return self._trial.run.hazard  # so that it is solved once, however small the cache
        table = self.shaking.scenarios
        if len(table) > MAX_SCENARIOS:
            wording = "give {count:,} scenarios; the limit is {limit:,}. " + HOW_TO_COARSEN
            raise InputError("ruptures", Remark("too_fine", wording, count=len(table), limit=MAX_SCENARIOS))
        motions = self.shaking.motion_branches() if len(table) else []
        branches = [Branch(branch.label, branch.weight, self.samples(table, branch.model)) for branch in motions]
        return Hazard(table, self.chain.demands, tuple(branches))

    def contributions(self) -> Floats:
        """Each scenario's part in the risk, as a yearly rate."""
        return contributions(self.hazard, self.study.damage)

    @cached_property
    def focus(self) -> FocusScenario:
        return focus_of(self.shaking, self.contributions)

    @cached_property
    def focus_samples(self) -> Samples:
        return self.samples(self.focus.scenario)
