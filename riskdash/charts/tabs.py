"""The views, in the order that the data flows."""

from riskdash.charts.chaos.view import chaos
from riskdash.charts.code_check import code_check_page
from riskdash.charts.collapse.view import collapse
from riskdash.charts.core.model import View
from riskdash.charts.loss.view import loss_page
from riskdash.charts.motions.view import motions
from riskdash.charts.overview import overview
from riskdash.charts.response.view import response
from riskdash.charts.risk.view import risk
from riskdash.charts.sensitivity.view import sensitivity
from riskdash.charts.sources.view import sources
from riskdash.charts.structure.view import structure

VIEWS: dict[str, View] = {
    "Overview": overview,
    "Sources": sources,
    "Motions": motions,
    "Structure": structure,
    "Chaos": chaos,
    "Response": response,
    "Risk": risk,
    "Collapse": collapse,
    "Loss": loss_page,
    "Sensitivity": sensitivity,
    "Code check": code_check_page,
}
