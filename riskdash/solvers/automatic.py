"""`solver.method = "auto"`: Galerkin where it is valid, and direct integration elsewhere."""

from riskdash.solvers.base import Solver
from riskdash.solvers.galerkin.solver import Galerkin
from riskdash.solvers.monte_carlo import MonteCarlo


class Automatic(Solver):
    """It solves nothing itself. A run takes one of the two in its place, as `solver_choice.py` describes."""

    name = "auto"
    title = "Automatic"
    citation = f"{Galerkin.citation}, or {MonteCarlo.citation}"
    inputs = tuple(dict.fromkeys(Galerkin.inputs + MonteCarlo.inputs))
    uses_chaos = True
    chooses_between = (Galerkin, MonteCarlo)
