"""The formats that a model can be installed from."""

from riskdash.inputs import Registry
from riskdash.sources.installed_model import InstalledModel
from riskdash.sources.openquake.model import OpenQuakeModel
from riskdash.sources.usgs.model import UsgsModel

MODEL_FORMATS: Registry[InstalledModel] = Registry("format of source model")
MODEL_FORMATS.register(UsgsModel)
MODEL_FORMATS.register(OpenQuakeModel)
