"""A study's stages by name. `Run` only hands each stage its part of the study; the stages do the work."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.extrapolation import population_warnings, scenario_warnings
from riskdash.analysis.pipeline.focus import contributions, focus_of
from riskdash.analysis.pipeline.motion_tree import MotionBranch, central_motion, motion_branches, population_tree
from riskdash.analysis.pipeline.solver_choice import SolverChoice, choice_after_trial, choice_from_inputs
from riskdash.analysis.pipeline.stages import site_warnings, source_trees
from riskdash.inputs import replaced
from riskdash.motions.excitation import Excitation
from riskdash.motions.model import MotionModel
from riskdash.motions.population import Records
from riskdash.motions.spectra.target import Target
from riskdash.risk.hazard import Branch, Hazard
from riskdash.risk.states import check_states, demands_named
from riskdash.solvers.base import SOLVERS, Solver
from riskdash.solvers.evolution import Evolution
from riskdash.solvers.samples import Samples
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.scenarios import Scenarios
from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand
from riskdash.structures.inputs import structure_model
from riskdash.structures.model import StructureModel
from riskdash.study import Study
from riskdash.support.arrays import LANES, Floats
from riskdash.support.errors import InputError
from riskdash.support.lazy import cached_property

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

    # Other runs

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
        run.source_trees = self.source_trees
        return run

    # The models that the study chooses

    @cached_property
    def motion(self) -> MotionModel:
        """The heaviest branch of the ground-motion tree, which the focus scenario is shown on."""
        model = central_motion(self.study.motion, self.study.site)
        return model.for_first_look() if self.first_look else model

    def motion_branches(self) -> list[MotionBranch]:
        branches = motion_branches(self.study.motion, self.study.site)
        if self.first_look:
            return [replace(branch, model=branch.model.for_first_look()) for branch in branches]
        return branches

    @property
    def by_scenario(self) -> bool:
        """Whether the records answer to magnitude and distance."""
        return self.motion.by_scenario

    @property
    def is_conditional(self) -> bool:
        """Whether the shaking has no rate of its own, so that every rate is a probability given the shaking."""
        has_sources = any(len(tree.scenarios) for tree in self.source_trees)
        return not self.by_scenario and not has_sources and self.study.motion.annual_rate is None

    @cached_property
    def target(self) -> Target:
        """The weighted response-spectrum models of the regions that the sources are in, at the site."""
        regions = np.concatenate([tree.scenarios.region for tree in self.source_trees])
        return Target.build(self.study.motion, self.study.site).for_regions(regions)

    @cached_property
    def structure(self) -> StructureModel:
        return structure_model(self.study.structure)

    @property
    def has_loss_by_parts(self) -> bool:
        """Whether the study prices the parts of a building that has storeys."""
        return self.study.loss.has_parts and self.structure.has_storeys

    # The solver

    @property
    def chooses_solver(self) -> bool:
        """Whether the study leaves the choice of solver to the run."""
        return SOLVERS[self.study.solver.method].chooses_between is not None

    @cached_property
    def expected_choice(self) -> SolverChoice:
        """The choice of solver as far as the inputs tell. Nothing is solved for it."""
        method = SOLVERS[self.study.solver.method]
        if method.chooses_between is None:
            return SolverChoice(method, "as the study asks")
        preferred, fallback = method.chooses_between
        motions = [branch.model for branch in self.motion_branches()]
        choice = choice_from_inputs(
            self._built(preferred),
            fallback,
            self.whole_chain,
            motions,
            self.study.damage,
            self.extra,
            self.has_loss_by_parts,
        )
        if self.first_look and choice.fallback:
            return SolverChoice(preferred, "for a first look")
        return choice

    @cached_property
    def choice(self) -> SolverChoice:
        """The one solver of all that this run gives, and why. An automatic method may solve the hazard to find out."""
        if self.expected_choice.fallback is None:
            return self.expected_choice
        self._trial.check()  # bad input is no fault of the solver
        return choice_after_trial(self.expected_choice, self._trial.solver, self._trial._deciding_samples)

    @cached_property
    def solver(self) -> Solver:
        return self._built(self.choice.solver)

    def _built(self, solver: type[Solver]) -> Solver:
        return solver.build(self.study.solver, self.study.chaos, self.first_look)

    @cached_property
    def _trial(self) -> "Run":
        """The study under the expected solver. It has no extra demands, so that every view comes to one choice."""
        settings = replaced(self.study.solver, method=self.expected_choice.solver.name)
        return self._on_same_sources(replaced(self.study, solver=settings), frozenset(), self.first_look)

    def _deciding_samples(self) -> Iterator[Samples]:
        """Those of the hazard, and of a focus that the study places, which may be unlike any of its scenarios."""
        for branch in self.hazard.branches:
            yield branch.samples
        is_placed = self.study.focus.magnitude is not None or self.study.focus.rrup_km is not None
        if is_placed and self.focus is not None:
            yield self.focus_samples()

    # From the sources to the hazard

    def check(self) -> None:
        """Refuse at once what would fail, or not fit, later on."""
        _ = self.expected_chain, self.scenarios, self.target

    @cached_property
    def source_trees(self) -> tuple[SourceTree, ...]:
        return source_trees(self.study)

    @cached_property
    def trees(self) -> tuple[SourceTree, ...]:
        """What the hazard is summed over: the sources, or one row that stands for the whole population."""
        if self.by_scenario:
            return self.source_trees
        return (population_tree(self.motion, self.study.motion.annual_rate, self.source_trees),)

    @cached_property
    def scenarios(self) -> Scenarios:
        return Scenarios.joined([tree.scenarios for tree in self.trees])

    @cached_property
    def whole_chain(self) -> Chain:
        """With every demand that the structure has."""
        return stages.chain_of(self.structure, self.study.site.vs30_m_s)

    @cached_property
    def chain(self) -> Chain:
        """With the demands that the solver computes."""
        return self._chain_for(self.solver)

    @cached_property
    def expected_chain(self) -> Chain:
        """With the demands that the expected solver computes. Unlike `chain`, it never needs a solution."""
        return self._chain_for(self._built(self.expected_choice.solver))

    def _chain_for(self, solver: Solver) -> Chain:
        check_states(self.study.damage, self.whole_chain.demands, direct=solver.integrates_records)
        solver.check(self.whole_chain)
        return solver.with_demands(self.whole_chain, self.extra | demands_named(self.study.damage))

    def possible_demands(self) -> tuple[Demand, ...]:
        """The demands that `including` can be asked for. An automatic method finds a solver for any."""
        chain = self.whole_chain
        if self.chooses_solver:
            return chain.demands
        return self.solver.with_demands(chain, [demand.name for demand in chain.demands]).demands

    def excitation(self, scenarios: Scenarios, motion: MotionModel | None = None) -> Excitation:
        """These earthquakes under one branch of the ground-motion tree, by default the heaviest."""
        return Excitation.of(motion or self.motion, scenarios, self.study.seed)

    def samples(self, scenarios: Scenarios, motion: MotionModel | None = None) -> Samples:
        """The response to that excitation."""
        return stages.samples_of(self.solver, self.excitation(scenarios, motion), self.chain)

    @cached_property
    def hazard(self) -> Hazard:
        if self.expected_choice.fallback and not self.extra and self.choice.solver is self.expected_choice.solver:
            return self._trial.hazard  # so that it is solved once, however small the cache
        table = self.scenarios
        if len(table) > MAX_SCENARIOS:
            raise InputError(
                "ruptures",
                f"give {len(table):,} scenarios; the limit is {MAX_SCENARIOS:,}. "
                "Raise ruptures.magnitude_step or ruptures.distance_step_km",
            )
        motions = self.motion_branches() if len(table) else []
        branches = [Branch(branch.label, branch.weight, self.samples(table, branch.model)) for branch in motions]
        return Hazard(table, self.chain.demands, tuple(branches))

    def contributions(self) -> Floats:
        """Each scenario's part in the risk, as a yearly rate."""
        return contributions(self.hazard, self.study.damage)

    def range_warnings(self) -> list[str]:
        """Sentences on what the ground-motion models cannot speak for."""
        if not self.by_scenario:
            has_sources = any(tree.scenarios.sources for tree in self.source_trees)
            return population_warnings(self.study, self.motion, self.scenarios, has_sources)
        has_model = bool(self.study.source_model.name)
        of_models = scenario_warnings(self.study.focus, self.motion_branches(), self.trees, self.scenarios, has_model)
        return site_warnings(self.study) + of_models

    # The focus scenario

    @cached_property
    def focus(self) -> Scenarios | None:
        """A table of one row, or None if the study gives neither a focus nor any scenario."""
        if not self.by_scenario:
            return self.scenarios
        return focus_of(self.study.focus, self.scenarios, self.contributions)

    def required_focus(self) -> Scenarios:
        if self.focus is None:
            raise InputError(
                "focus", "there is no scenario to show. Add a fault, or give focus.magnitude and focus.rrup_km"
            )
        return self.focus

    @cached_property
    def focus_excitation(self) -> Excitation:
        return self.excitation(self.required_focus())

    def records(self) -> Records:
        return self.focus_excitation.records()

    def exported_records(self) -> Records:
        """The focus scenario's records, as every file holds them."""
        return self.motion.for_export(self.records())

    def focus_samples(self) -> Samples:
        return stages.samples_of(self.solver, self.focus_excitation, self.chain)

    def evolution(self) -> Evolution:
        return stages.evolution_of(self.solver, self.focus_excitation, self.chain)

    def evolving_density(self, quantity: int, element: int) -> tuple[Floats, Floats]:
        return stages.density_of(self.solver, self.focus_excitation, self.chain, quantity, element)
