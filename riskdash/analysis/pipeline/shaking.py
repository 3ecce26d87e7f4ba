"""The shaking at a study's site: its earthquakes, and the ground-motion models that turn them into records."""

from dataclasses import replace

from riskdash.analysis.pipeline.motion_tree import MotionBranch, central_motion, motion_branches, population_tree
from riskdash.analysis.pipeline.stages import source_trees
from riskdash.motions.excitation import Excitation
from riskdash.motions.model import MotionModel
from riskdash.motions.spectra.target import Target
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.models import sources_of
from riskdash.sources.scenarios import Scenarios
from riskdash.study import Study
from riskdash.support.cache import cached_property


class SiteShaking:
    """All that comes before the structure. Each part is computed when it is first asked for.

    Parameters
    ----------
    study : Study
        Nothing may change it from now on.
    first_look : bool
        Whether the models may leave out what is slow and matters little.
    """

    def __init__(self, study: Study, first_look: bool = False) -> None:
        self.study = study
        self.first_look = first_look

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
        return not self.by_scenario and not len(self.source_scenarios) and self.study.motion.annual_rate is None

    @cached_property
    def target(self) -> Target:
        """The weighted response-spectrum models of the regions that the sources are in, at the site."""
        return Target.build(self.study.motion, self.study.site).for_regions(self.source_scenarios.region)

    @cached_property
    def source_trees(self) -> tuple[SourceTree, ...]:
        return source_trees(self.study)

    @cached_property
    def source_scenarios(self) -> Scenarios:
        """The study's earthquakes, whether or not its records answer to them."""
        return Scenarios.joined([tree.scenarios for tree in self.source_trees])

    @cached_property
    def trees(self) -> tuple[SourceTree, ...]:
        """What the hazard is summed over: the sources, or one row that stands for the whole population."""
        if self.by_scenario:
            return self.source_trees
        return (population_tree(self.motion, self.study.motion.annual_rate, self.source_scenarios),)

    @property
    def scenarios(self) -> Scenarios:
        """The rows of `trees`, as one table."""
        return self.source_scenarios if self.by_scenario else self.trees[0].scenarios

    def excitation(self, scenarios: Scenarios, motion: MotionModel | None = None) -> Excitation:
        """These earthquakes under one branch of the ground-motion tree, by default the heaviest."""
        return Excitation.of(motion or self.motion, scenarios, self.study.seed)

    @cached_property
    def source_rows(self) -> dict[str, slice]:
        """The rows of the scenario table that belong to each source and to each listed scenario, by its path."""
        rows = {}
        start = 0
        for path, tree in zip(sources_of(self.study), self.source_trees, strict=True):
            rows[path] = slice(start, start + len(tree.scenarios))
            start += len(tree.scenarios)
        first = rows["scenarios"].start
        for index in range(len(self.study.scenarios)):
            rows[f"scenarios[{index}]"] = slice(first + index, first + index + 1)
        return rows
