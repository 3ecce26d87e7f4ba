"""The stages of a run, in order. Each is computed when it is first asked for, and cached by its inputs."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from riskdash.analysis.cache import CACHE, cached
from riskdash.analysis.solvers import POPULATION, Galerkin, direct_samples
from riskdash.arrays import LANES, Array
from riskdash.declare import fingerprint
from riskdash.dynamics import galerkin
from riskdash.dynamics.build import build_chain
from riskdash.dynamics.chain import Chain
from riskdash.errors import InputError
from riskdash.motions import fourier
from riskdash.motions.inputs import Motion
from riskdash.motions.population import Records, Shaking, gather
from riskdash.motions.synthesis import Simulator
from riskdash.risk.hazard import Branch, Hazard
from riskdash.risk.samples import Samples, allocate, importance
from riskdash.risk.states import check_states, demands_named, state_probability
from riskdash.rules import Branches, central
from riskdash.sources.inputs import MECHANISMS, Scenario
from riskdash.sources.logic_tree import SourceTree, combinations
from riskdash.sources.rates import area_tree, fault_tree
from riskdash.sources.scenarios import Scenarios
from riskdash.study import Study

T = TypeVar("T")
MOST_SCENARIOS = 200_000
MOST_RECORD_VALUES = 100_000_000  # records x steps in one population
_BRANCHED = ("model", "stress_drop_mpa", "kappa0_s")


def _table_key(table: Scenarios) -> list[Any]:
    return [getattr(table, key).tolist() for key in ("magnitude", "rrup_km", "rjb_km", "top_km", "mechanism")]


class Run:
    """The stages of a study, which nothing may change from now on. `extra` names more demands to compute."""

    def __init__(self, study: Study, extra: Collection[str] = ()) -> None:
        self.study = study
        self.extra = frozenset(extra)
        self.coarse = False

    def varied(self, values: dict[str, Any]) -> "Run":
        return Run(self.study.with_values(values), self.extra)

    def including(self, *demands: str) -> "Run":
        """A run that computes these demands too."""
        known = set(demands) <= {demand.name for demand in self.chain.demands}
        return self if known else self._sibling(self.study, self.extra | set(demands))

    def coarsened(self) -> "Run":
        """The same study at a small fraction of the cost, for a first look."""
        study, solver = self.study, self.study.solver
        run = self._sibling(
            study._with(
                motion=study.motion._with(count=min(study.motion.count, LANES)),
                chaos=study.chaos._with(motion_dimension=min(study.chaos.motion_dimension, 31), material_order=1),
                solver=solver._with(
                    samples=min(solver.samples, 384), anchors=1, scenarios=solver.scenarios.replace("each", "anchors")
                ),
            ),
            self.extra,
        )
        run.coarse = True
        return run

    def _sibling(self, study: Study, extra: frozenset[str]) -> "Run":
        run = Run(study, extra)
        run.coarse, run.trees = self.coarse, self.trees
        return run

    @property
    def is_galerkin(self) -> bool:
        return self.study.solver.method == "galerkin"

    def check(self) -> None:
        """Refuse at once what would fail, or not fit, later on."""
        _ = self.chain, self.scenarios

    @cached_property
    def trees(self) -> tuple[SourceTree, ...]:
        study, trees = self.study, []
        for key, build in (("faults", fault_tree), ("areas", area_tree)):
            for i, source in enumerate(getattr(study, key)):
                try:
                    trees.append(
                        cached(
                            (key, source, study.site, study.ruptures),
                            partial(build, source, study.site, study.ruptures),
                        )
                    )
                except InputError as error:
                    raise error._under(f"{key}[{i}]") from None
        return (*trees, SourceTree.certain(Scenarios.listed(study.scenarios)))

    @cached_property
    def scenarios(self) -> Scenarios:
        return Scenarios.joined([tree.scenarios for tree in self.trees])

    @cached_property
    def whole_chain(self) -> Chain:
        """With every demand that direct integration gives."""
        inputs = self.study.structure, self.study.site.vs30_m_s
        return cached(("chain", *inputs), partial(build_chain, *inputs))

    @cached_property
    def chain(self) -> Chain:
        study, chain = self.study, self.whole_chain
        check_states(study.damage, chain.demands, direct=not self.is_galerkin)
        if not self.is_galerkin:
            return chain
        galerkin.check(chain, study.chaos)
        asked = self.extra | demands_named(study.damage)
        return chain.only(
            [d.name for d in chain.demands if d.standard or (d.name in asked and d.quantity != "residual")]
        )

    @cached_property
    def motion(self) -> Motion:
        """The heaviest branch of the ground-motion tree, which the focus scenario is shown on."""
        return self.study.motion._with(**{key: central(getattr(self.study.motion, key)) for key in _BRANCHED})

    def motion_branches(self) -> list[tuple[str, float, Motion]]:
        motion = self.study.motion
        branched = {key: value for key in _BRANCHED if isinstance(value := getattr(motion, key), Branches)}
        return [
            (
                ", ".join(f"{value} {motion._specs[key].unit}".strip() for key, value in values.items()),
                weight,
                motion._with(**values),
            )
            for values, weight in combinations(branched)
        ]

    def _shaking_key(self, motion: Motion, table: Scenarios) -> str:
        return fingerprint(motion, _table_key(table), self.study.site.vs30_m_s, self.study.seed)

    def shaking(self, motion: Motion, table: Scenarios) -> Shaking:
        build = partial(Simulator.build, motion, table, self.study.site.vs30_m_s, self.study.seed)
        return cached(("shaking", self._shaking_key(motion, table)), build)

    def population(self, motion: Motion, table: Scenarios, row: int | None) -> Records:
        """The records of one scenario, or of all in proportion to their rates (Wang 2020 eq. 3)."""
        table = table if row is None else table.take([row])
        shares = table.annual_rate + 1e-300 if len(table) > 1 else np.ones(1)

        def make() -> Records:
            shaking, counts = self.shaking(motion, table), allocate(shares, motion.count, least=0)
            draws = shaking.draw(counts, POPULATION)
            if (size := len(draws) * shaking.npts(draws.scenario)) > MOST_RECORD_VALUES:
                raise InputError("motion.count", f"would hold {size:,} values; the limit is {MOST_RECORD_VALUES:,}")
            return gather(shaking, draws, draws.weight * counts[draws.scenario])

        return cached(("population", self._shaking_key(motion, table), shares.tolist()), make)

    def galerkin(self, motion: Motion, table: Scenarios) -> Galerkin:
        study, population = self.study, partial(self.population, motion, table)
        return Galerkin(
            self.shaking(motion, table),
            self.chain,
            study.chaos,
            study.solver,
            study.seed,
            population,
            table.annual_rate,
        )

    def solver_key(self, motion: Motion, table: Scenarios) -> str:
        study = self.study
        return fingerprint(
            self._shaking_key(motion, table),
            table.annual_rate.tolist() if len(table) > 1 else None,
            study.structure,
            [demand.name for demand in self.chain.demands],
            study.solver,
            study.chaos if self.is_galerkin else None,
        )

    def samples(self, motion: Motion, table: Scenarios) -> Samples:
        def solve() -> Samples:
            shares = importance(table, fourier.typical_amplitude(table))
            if self.is_galerkin:
                return self.galerkin(motion, table).samples(shares)
            return direct_samples(
                self.shaking(motion, table), self.chain, shares, self.study.solver.samples, self.study.seed
            )

        return CACHE.get(self.solver_key(motion, table), solve)

    def focus_stage(self, name: str, compute: Callable[[], T], *inputs: Any) -> T:
        """Cache something that depends on the focus scenario's solution."""
        return cached((name, self.solver_key(self.motion, self.required_focus()), *inputs), compute)

    def records_stage(self, name: str, compute: Callable[[], T], *inputs: Any) -> T:
        """Cache something that depends on the focus scenario's records alone."""
        return cached((name, self._shaking_key(self.motion, self.required_focus()), *inputs), compute)

    @cached_property
    def hazard(self) -> Hazard:
        table = self.scenarios
        if len(table) > MOST_SCENARIOS:
            raise InputError(
                "ruptures",
                f"give {len(table):,} scenarios; the limit is {MOST_SCENARIOS:,}. "
                "Raise ruptures.magnitude_step or ruptures.distance_step_km",
            )
        branches = self.motion_branches() if len(table) else []
        return Hazard(
            table, self.chain.demands, tuple(Branch(name, w, self.samples(m, table)) for name, w, m in branches)
        )

    def contributions(self) -> Array:
        """Each scenario's rate of the first damage state; with none, of the top 1% of the first demand."""
        hazard = self.hazard
        for state in self.study.damage:
            if (rates := hazard.estimate(partial(state_probability, state)).by_scenario).any():
                return rates
        name = hazard.demands[0].name
        level = hazard.curve(name).level_at(hazard.total_rate / 100) or 0.0
        return hazard.estimate(lambda samples: samples.exceeding(name) > level).by_scenario

    @cached_property
    def focus(self) -> Scenarios | None:
        """A table of one row; None if the study gives neither a focus nor any scenario."""
        focus, table = self.study.focus, self.scenarios
        if focus.magnitude is not None and focus.rrup_km is not None:
            return self.scenario_at(focus.magnitude, focus.rrup_km, focus.mechanism)
        if not len(table):
            return None
        leading = table.take([int(np.argmax(self.contributions())) if len(table) > 1 else 0])
        if (focus.magnitude, focus.rrup_km, focus.mechanism) == (None, None, None):
            return leading
        distance = leading.rrup_km[0] if focus.rrup_km is None else focus.rrup_km
        return self.scenario_at(focus.magnitude or leading.magnitude[0], distance, focus.mechanism)

    def scenario_at(self, magnitude: float, rrup_km: float, mechanism: str | None = None) -> Scenarios:
        """It takes its source, depth and mechanism from the nearest scenario of the table."""
        table = self.scenarios
        if len(table):
            gaps = np.abs(table.magnitude - magnitude) + np.abs(np.log((table.rrup_km + 5) / (rrup_km + 5)))
            like = table.take([int(np.argmin(gaps))])
        else:
            like = Scenarios.listed([Scenario(source="Focus", magnitude=magnitude, rrup_km=rrup_km, annual_rate=0)])
        return replace(
            like,
            magnitude=np.array([magnitude], float),
            rrup_km=np.array([rrup_km], float),
            rjb_km=np.sqrt(np.maximum(rrup_km**2 - like.rrup_km**2 + like.rjb_km**2, 0)),
            top_km=np.minimum(like.top_km, rrup_km),
            mechanism=np.array([MECHANISMS.index(mechanism)]) if mechanism else like.mechanism,
        )

    def required_focus(self) -> Scenarios:
        if self.focus is None:
            raise InputError(
                "focus", "there is no scenario to show. Add a fault, or give focus.magnitude and focus.rrup_km"
            )
        return self.focus

    def records(self) -> Records:
        return self.population(self.motion, self.required_focus(), 0)

    def focus_samples(self) -> Samples:
        return self.samples(self.motion, self.required_focus())

    def range_warnings(self) -> list[str]:
        tables = [self.scenarios]
        if (focus := self.study.focus).magnitude is not None and focus.rrup_km is not None:
            tables.append(self.required_focus())
        far = [tree.scenarios.sources[0] for tree in self.trees if tree.cut]
        found = [f"Ruptures beyond ruptures.max_distance_km are left out, on: {', '.join(far)}."] if far else []
        if not len(table := Scenarios.joined(tables)):
            return found
        vs30 = self.study.site.vs30_m_s
        return found + [
            text for _, _, motion in self.motion_branches() for text in fourier.range_warnings(motion, table, vs30)
        ]
