"""The views, in the order that the data flows."""

from collections.abc import Callable
from dataclasses import dataclass, field

from riskdash.analysis.collapse.rate import can_collapse
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.chaos.view import chaos
from riskdash.charts.code_check import code_check_page
from riskdash.charts.collapse.view import collapse
from riskdash.charts.core.model import MakePages
from riskdash.charts.loss.view import loss_page
from riskdash.charts.motions.view import motions
from riskdash.charts.overview import overview
from riskdash.charts.response.view import response
from riskdash.charts.risk.view import risk
from riskdash.charts.sensitivity.view import sensitivity
from riskdash.charts.sources.view import sources
from riskdash.charts.structure.view import structure
from riskdash.study import Study, has_loss_by_parts


@dataclass(frozen=True, eq=False)
class View:
    """What one tab shows. `is_reported` says whether it bears on a run, and so has a part in its report."""

    title: str
    pages: MakePages = field(repr=False)
    is_reported: Callable[[Run], bool] = field(default=lambda run: True, repr=False)


def _speaks_of_a_code(run: Run) -> bool:
    """If the study does not, a verdict under the default code would mean nothing."""
    return run.study.code.to_dict() != Study().code.to_dict() or "site_class" in run.shaking.motion.site_inputs


OVERVIEW = View("Overview", overview)
SOURCES = View("Sources", sources, lambda run: run.shaking.by_scenario)
MOTIONS = View("Motions", motions)
STRUCTURE = View("Structure", structure)
CHAOS = View("Chaos", chaos, lambda run: run.solver.uses_chaos)
RESPONSE = View("Response", response)
RISK = View("Risk", risk)
COLLAPSE = View("Collapse", collapse, lambda run: can_collapse(run.study))
LOSS = View("Loss", loss_page, lambda run: has_loss_by_parts(run.study))
SENSITIVITY = View("Sensitivity", sensitivity, lambda run: False)  # each sweep is many runs
CODE_CHECK = View("Code check", code_check_page, _speaks_of_a_code)
DATA = View("Data", lambda run, settings: iter(()))  # it holds editors and files, and no results

_WITH_RESULTS = (OVERVIEW, SOURCES, MOTIONS, STRUCTURE, CHAOS, RESPONSE, RISK, COLLAPSE, LOSS, SENSITIVITY, CODE_CHECK)
# By the titles that people and share links name them by.
VIEWS = {view.title: view for view in _WITH_RESULTS}
TABS = VIEWS | {DATA.title: DATA}
