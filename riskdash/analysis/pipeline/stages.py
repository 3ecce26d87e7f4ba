"""The steps from a study's sources, and from a structure and an excitation, to the response.

Each is cached by its arguments. The stages of the records are in `motions/excitation.py`.
"""

from riskdash.motions.excitation import Excitation
from riskdash.solvers.base import Solver
from riskdash.solvers.evolution import Evolution, RunningPeaks
from riskdash.solvers.samples import Samples
from riskdash.sources.geometry import Position
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.models import sources_of
from riskdash.structures.chain import Chain
from riskdash.structures.model import StructureModel
from riskdash.study import Study
from riskdash.support.arrays import Floats
from riskdash.support.cache import stage
from riskdash.support.errors import naming


def source_trees(study: Study) -> tuple[SourceTree, ...]:
    """The scenarios of each source, with their rates on every branch.

    There is a tree for each fault and each area, one for all the listed scenarios, and then those of any other model.
    """
    position = Position.of(study.site)
    trees = []
    for path, source in sources_of(study).items():
        with naming(path):
            trees.append(source.scenarios_at(position, study.ruptures))
    return tuple(trees)


@stage
def chain_of(structure: StructureModel, rock_vs_m_s: float) -> Chain:
    """The structure's masses and springs, with all its demands."""
    return structure.chain(rock_vs_m_s)


@stage
def soil_chain_of(structure: StructureModel, rock_vs_m_s: float) -> Chain:
    """The structure's soil column alone."""
    return structure.soil_chain(rock_vs_m_s)


@stage
def samples_of(solver: Solver, excitation: Excitation, chain: Chain) -> Samples:
    """Weighted samples of the chain's demands."""
    return solver.samples(excitation, chain)


@stage
def evolution_of(solver: Solver, excitation: Excitation, chain: Chain) -> Evolution:
    """The response in time to one earthquake."""
    return solver.evolution(excitation, chain)


@stage
def density_of(
    solver: Solver, excitation: Excitation, chain: Chain, quantity: int, element: int
) -> tuple[Floats, Floats]:
    """The edges of the cells, and the density of one quantity of one element as time x cells."""
    return evolution_of(solver, excitation, chain).density(quantity, element)


@stage
def running_peaks_of(solver: Solver, excitation: Excitation, chain: Chain, quantity: int, element: int) -> RunningPeaks:
    """Samples of the largest size so far of one quantity of one element."""
    return solver.running_peaks(excitation, chain, quantity, element)
