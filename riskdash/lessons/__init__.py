"""Guided demonstrations. Each sets up a study, points at one control and one plot, and asks a question."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.tabs import CHAOS, CODE_CHECK, LOSS, OVERVIEW, SENSITIVITY, View
from riskdash.lessons import answers
from riskdash.study import Study, preset


@dataclass(frozen=True)
class Lesson:
    preset: str
    values: dict[str, Any]
    tab: View
    control: str
    plot: str
    task: str
    question: str
    answer: Callable[[Run], str]  # computed from the study as it then stands
    settings: dict[str, Any] = field(default_factory=dict)

    def study(self) -> Study:
        return preset(self.preset).with_values(self.values)


# The method is named, so that a lesson's control changes one thing and never the solver as well.
_FOCUS_BY_GALERKIN = {"focus.magnitude": 7, "focus.rrup_km": 20, "solver.method": "galerkin"}
LESSONS = {
    "Stress drop against kappa0": Lesson(
        "bay-area",
        _FOCUS_BY_GALERKIN,
        SENSITIVITY,
        "structure.stiffness_factor",
        "kappa0_s",
        "Compare the two families of curves. Then type 25 as the stiffness factor, which makes this an 8 Hz frame.",
        "Which matters more, the source or the site, and does it depend on the building?",
        answers.stress_drop_and_kappa,
    ),
    "How many chaos dimensions?": Lesson(
        "bay-area",
        _FOCUS_BY_GALERKIN | {"chaos.motion_dimension": 5},
        CHAOS,
        "chaos.motion_dimension",
        "synthesised",
        "Raise the motion dimension from 5, until the middle field looks like the exact one on its left.",
        "How many modes are enough?",
        answers.enough_modes,
    ),
    "Inter-frequency correlation": Lesson(
        "bay-area",
        _FOCUS_BY_GALERKIN | {"motion.correlation": "none"},
        OVERVIEW,
        "motion.correlation",
        "hazard",
        "Each frequency now varies on its own. Press Pin, then set the correlation to Bayless and Abrahamson.",
        "The amplitudes have the same median and scatter either way. Why does the risk change?",
        answers.correlation_matters,
    ),
    "What the Gaussian hides": Lesson(
        "wang2020-eight-storey",
        {"chaos.control_variate": False},  # only the mixture has one, so it would change with the process
        OVERVIEW,
        "chaos.process",
        "hazard",
        "This is the paper's own analysis. Press Pin, then set the motion process to mixture.",
        "What happens to the rates of 1% and of 3% drift?",
        answers.gaussian_hides,
    ),
    "Soil or shaking?": Lesson(
        "wang2025-soil-column",
        {"solver.samples": 2000, "motion.count": 300},
        SENSITIVITY,
        "structure.stiffness_field.cov",
        "peak-sobol",
        "Read the bars. Then take the stiffness's coefficient of variation from 25% to 50%.",
        "To narrow the surface PGA, is money better spent on the soil or on the shaking?",
        answers.soil_or_shaking,
        {"sensitivity": "Sobol' indices"},
    ),
    "The code says safe": Lesson(
        "ding2022-five-storey",
        {"site.site_class": "I", "site.design_group": 3, "motion.count": 400},
        CODE_CHECK,
        "site.site_class",
        "extremes",
        "The frame is within the code's limit. Now set the site class to IV, soft ground.",
        "It is still within the limit. How many of the records pass that limit?",
        answers.how_safe,
    ),
    "What does a retrofit buy?": Lesson(
        "concrete-office",
        {"building.code_level": "pre", "site.vs30_m_s": 360, "solver.method": "monte_carlo", "solver.samples": 4000},
        LOSS,
        "structure.strength_factor",
        "loss-curve",
        "This office was built before there was a seismic code. Press Pin, then set the strength factor to 1.5.",
        "How much loss does that avoid each year, and what does it do to the chance of collapse?",
        answers.what_a_retrofit_buys,
    ),
}
