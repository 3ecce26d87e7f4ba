"""The solver's settings and its chaos expansion, as the study file declares them."""

from riskdash.inputs import Choice, Flag, Number, Section, declare
from riskdash.solvers.base import SOLVERS

_WITH_CHAOS = {"solver.method": SOLVERS.where(lambda solver: solver.uses_chaos)}


class Chaos(Section):
    process: str = declare(
        Choice({"mixture": "Mixture", "gaussian": "Gaussian"}),
        "mixture",
        "Motion process",
        "The mixture keeps the spread of amplitude between records. The Gaussian is the papers', and loses the tail.",
        when=_WITH_CHAOS,
        prominence=2,
    )
    motion_dimension: int = declare(
        Number(1, 1000, whole=True, usual=(5, 300)),
        150,
        "Motion dimension",
        "Karhunen-Loève modes of the ground motion.",
        when=_WITH_CHAOS,
        prominence=3,
    )
    material_dimension: int = declare(
        Number(1, 16, whole=True, usual=(1, 6)),
        4,
        "Material dimension",
        "Chaos variables that the random fields share; each field gets at least one.",
        when=_WITH_CHAOS,
    )
    material_order: int = declare(
        Number(1, 10, whole=True, usual=(1, 4)),
        2,
        "Material order",
        "Highest Hermite degree in those variables.",
        when=_WITH_CHAOS,
    )
    control_variate: bool = declare(
        Flag(),
        True,
        "Control variate",
        "Correct the accelerations, and the drift where it is off, by a small direct run.",
        when={"process": ("mixture",), **_WITH_CHAOS},
    )


class SolverSettings(Section):
    method: str = declare(
        Choice(SOLVERS),
        "galerkin",
        "Method",
        "Automatic takes Galerkin where it is valid, and Monte Carlo elsewhere. Galerkin solves for chaos "
        "coefficients, Monte Carlo integrates every record, and density evolution follows representative points.",
        prominence=1,
    )
    samples: int = declare(
        Number(64, 2_000_000, whole=True),
        4000,
        "Samples",
        "Records integrated by Monte Carlo. Galerkin draws its surrogate's samples in proportion.",
    )
    scenarios: str = declare(
        Choice({"anchors": "A few anchors", "each": "Each scenario", "ensemble": "One population"}),
        "anchors",
        "Scenarios solved",
        "A few anchors and interpolation; each scenario (Wang 2020 eq. 5); or one pooled population (eq. 6).",
        when={"method": SOLVERS},
    )
    anchors: int = declare(
        Number(1, 50, whole=True),
        4,
        "Anchors",
        "The most scenarios that are solved, spread over the range of duration.",
        when={"method": SOLVERS, "scenarios": ("anchors",)},
    )
