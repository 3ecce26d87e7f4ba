"""Design standards and their spectra. The values come from secondary sources, which docs/code-check.md lists."""

from riskdash.inputs import Registry
from riskdash.risk.design_spectra.asce_7 import Asce7, Asce716, Asce722, asce7
from riskdash.risk.design_spectra.en_1998 import Eurocode8, eurocode8
from riskdash.risk.design_spectra.gb_50011 import Gb50011, gb50011
from riskdash.risk.design_spectra.standard import DesignStandard

DESIGN_STANDARDS: Registry[DesignStandard] = Registry("design standard")
DESIGN_STANDARDS.register(Gb50011)
DESIGN_STANDARDS.register(Eurocode8)
DESIGN_STANDARDS.register(Asce7)
DESIGN_STANDARDS.register(Asce716)
DESIGN_STANDARDS.register(Asce722)
