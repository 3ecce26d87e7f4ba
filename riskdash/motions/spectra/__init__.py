"""Response-spectrum models: the lognormal distribution of Sa, at 5% damping, in each earthquake."""

from riskdash.motions.spectra import pygmm_models
from riskdash.motions.spectra.am09 import AtkinsonMacias2009
from riskdash.motions.spectra.ask14 import AbrahamsonSilvaKamai2014
from riskdash.motions.spectra.bchydro16 import BCHydro2016Interface, BCHydro2016Slab
from riskdash.motions.spectra.bssa14 import BooreStewartSeyhanAtkinson2014
from riskdash.motions.spectra.cb14 import CampbellBozorgnia2014
from riskdash.motions.spectra.cy14 import ChiouYoungs2014
from riskdash.motions.spectra.model import SPECTRUM_MODELS
from riskdash.motions.spectra.zhao06 import Zhao2006Interface, Zhao2006Slab

SPECTRUM_MODELS.register(AbrahamsonSilvaKamai2014)
SPECTRUM_MODELS.register(BooreStewartSeyhanAtkinson2014)
SPECTRUM_MODELS.register(CampbellBozorgnia2014)
SPECTRUM_MODELS.register(ChiouYoungs2014)
SPECTRUM_MODELS.register(pygmm_models.Idriss2014)
SPECTRUM_MODELS.register(pygmm_models.AkkarSandikkayaBommer2014)
SPECTRUM_MODELS.register(pygmm_models.DerrasBardCotton2014)
SPECTRUM_MODELS.register(pygmm_models.AtkinsonBoore2006)
SPECTRUM_MODELS.register(pygmm_models.Campbell2003)
SPECTRUM_MODELS.register(pygmm_models.TavakoliPezeshk2005)
SPECTRUM_MODELS.register(pygmm_models.PezeshkZandiehTavakoli2011)
SPECTRUM_MODELS.register(BCHydro2016Interface)
SPECTRUM_MODELS.register(BCHydro2016Slab)
SPECTRUM_MODELS.register(Zhao2006Interface)
SPECTRUM_MODELS.register(Zhao2006Slab)
SPECTRUM_MODELS.register(AtkinsonMacias2009)
SPECTRUM_MODELS.register(pygmm_models.AbrahamsonGregorAddo2016Interface)
SPECTRUM_MODELS.register(pygmm_models.AbrahamsonGregorAddo2016Slab)
SPECTRUM_MODELS.register(pygmm_models.CoppersmithBommer2014Interface)
SPECTRUM_MODELS.register(pygmm_models.CoppersmithBommer2014Slab)
