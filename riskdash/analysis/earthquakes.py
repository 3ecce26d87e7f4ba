"""From a study's sources to the logic tree of each, as the site sees it."""

from riskdash.sources.geometry import Position
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.models import sources_of
from riskdash.study import Study
from riskdash.support.errors import naming


def source_trees(study: Study) -> tuple[SourceTree, ...]:
    """The scenarios of each source, with their rates on every branch.

    Parameters
    ----------
    study : Study

    Returns
    -------
    tuple of SourceTree
        One for each fault and each area, one for all the listed scenarios, and then those of any other source model.
    """
    position = Position.of(study.site)
    trees = []
    for path, source in sources_of(study).items():
        with naming(path):
            trees.append(source.scenarios_at(position, study.ruptures))
    return tuple(trees)


def site_warnings(study: Study) -> list[str]:
    """Sentences on a site that one of the study's sources cannot speak for."""
    position = Position.of(study.site)
    return [text for source in sources_of(study).values() for text in source.warnings_at(position)]
