"""The Sensitivity tab: sweeps, a tornado, the logic tree and Sobol' indices."""

from collections.abc import Callable, Iterator
from functools import partial

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.common import NO_EARTHQUAKES, ask_demand
from riskdash.charts.core.model import Item, MakePages, Note, Page, ViewSettings
from riskdash.charts.sensitivity.design import design_pages
from riskdash.charts.sensitivity.logic_tree import tree_charts, tree_pages, trees_of
from riskdash.charts.sensitivity.risk_map import risk_around
from riskdash.charts.sensitivity.sobol import sobol_indices
from riskdash.charts.sensitivity.sweeps import one_input, paper_sweeps, two_inputs
from riskdash.charts.sensitivity.tornado import own_ranges_table, tornado_pages
from riskdash.display.units import Units
from riskdash.structures.demands import Demand
from riskdash.study import Study, applies

_MAX_TREES_IN_A_REPORT = 12


def _on_a_demand(
    view: Callable[[Run, Demand, ViewSettings], Iterator[Page]], run: Run, settings: ViewSettings
) -> Iterator[Page]:
    run, demand = ask_demand(run, settings)
    has_earthquakes = run.focus.exists if view is sobol_indices else run.shaking.scenarios.annual_rate.any()
    if has_earthquakes:
        yield from view(run, demand, settings)
    else:
        yield Page([Note("none", NO_EARTHQUAKES)])


def _answers_to_position(run: Run) -> bool:
    """Listed scenarios keep their distances wherever the site is."""
    return len(run.shaking.scenarios) > len(run.study.scenarios)


def sensitivity(run: Run, settings: ViewSettings) -> Iterator[Page]:
    """The view that the viewer chooses."""
    views: dict[str, MakePages] = {}
    if applies(run.study, "motion.stress_drop_mpa"):
        views["Stress drop and kappa0"] = partial(_on_a_demand, paper_sweeps)
    views["One input"] = partial(_on_a_demand, one_input)
    views["Two inputs"] = partial(_on_a_demand, two_inputs)
    views["Design"] = design_pages
    views["Tornado"] = tornado_pages
    if run.shaking.by_scenario and _answers_to_position(run):
        views["Risk map"] = partial(_on_a_demand, risk_around)
    views["Logic tree"] = tree_pages
    views["Sobol' indices"] = partial(_on_a_demand, sobol_indices)
    yield from settings.choice("sensitivity", "Show", views)(run, settings)


def reported_items(study: Study, units: Units) -> list[Item]:
    """What a report takes from this tab: the logic trees and the study's own ranges. A sweep would be many runs."""
    trees = trees_of(study, units)
    # The ground motion's is the last, and is never left out.
    shown = trees[: _MAX_TREES_IN_A_REPORT - 1] + trees[_MAX_TREES_IN_A_REPORT - 1 :][-1:]
    items: list[Item] = [chart for tree in shown for chart in tree_charts(tree)]
    if len(shown) < len(trees):
        items.append(Note("more-trees", f"The trees of {len(trees) - len(shown)} more sources are not drawn."))
    if study.sensitivity:
        items.append(own_ranges_table(study, units))
    return items
