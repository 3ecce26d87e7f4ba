"""Source models: the kinds of earthquake source that a study can hold."""

from riskdash.inputs import Registry, Section, excerpt
from riskdash.sources.models.area import AreaSource
from riskdash.sources.models.fault import FaultSource
from riskdash.sources.models.installed import InstalledSource
from riskdash.sources.models.listed import ListedScenarios
from riskdash.sources.models.openquake import OpenQuakeSources
from riskdash.sources.models.source_model import Outline, RuptureSet, SourceModel, TreePart

SOURCE_MODELS: Registry[SourceModel] = Registry("source model")
SOURCE_MODELS.register(FaultSource)
SOURCE_MODELS.register(AreaSource)
SOURCE_MODELS.register(ListedScenarios)
SOURCE_MODELS.register(InstalledSource)
SOURCE_MODELS.register(OpenQuakeSources)


def sources_of(study: Section) -> dict[str, SourceModel]:
    """All of a study's sources in the order of the scenario table, by their paths, such as 'faults[0]'."""
    sources: dict[str, SourceModel] = {}
    for model in SOURCE_MODELS.models():
        sources |= model.in_study(excerpt(study, model.inputs))
    return sources
