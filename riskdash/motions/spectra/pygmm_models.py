"""The other models of pygmm that give Sa and its standard deviation."""

import math
from typing import Any

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.pygmm_adapter import PygmmModel
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Name, Remark

# For a model whose standard deviation pygmm leaves in base-10 logs.
_FROM_LOG10 = math.log(10)
_SUBDUCTION_RANGES = {"magnitude": ValidRange(3, 8.5), "vs30_m_s": ValidRange(150, 1500)}


def _hard_rock(vs30_m_s: float) -> ValidRange:
    """A model with no site term speaks for one velocity."""
    return ValidRange(vs30_m_s, vs30_m_s)


class Idriss2014(PygmmModel):
    name = "i14"
    title = "Idriss (2014)"
    citation = "Idriss (2014), for active crustal regions, from pygmm"
    pygmm_name = "Idriss2014"
    period_range_s = (0.01, 10.0)
    mechanisms = ("strike_slip", "reverse")
    valid_ranges = {"magnitude": ValidRange(5, 8.5), "rrup_km": ValidRange(0, 150), "vs30_m_s": ValidRange(450, 1200)}


class AkkarSandikkayaBommer2014(PygmmModel):
    name = "asb14"
    title = "Akkar et al. (2014)"
    citation = "Akkar, Sandikkaya and Bommer (2014), for Europe and the Middle East, from pygmm"
    pygmm_name = "AkkarSandikkayaBommer2014"
    period_range_s = (0.01, 4.0)
    gives_pgv = True
    valid_ranges = {"magnitude": ValidRange(4, 8), "rjb_km": ValidRange(0, 200), "vs30_m_s": ValidRange(150, 1200)}


class DerrasBardCotton2014(PygmmModel):
    name = "dbc14"
    title = "Derras et al. (2014)"
    citation = "Derras, Bard and Cotton (2014), for Europe and the Middle East, from pygmm"
    pygmm_name = "DerrasBardCotton2014"
    period_range_s = (0.01, 4.0)
    gives_pgv = True
    valid_ranges = {"magnitude": ValidRange(4, 7), "rjb_km": ValidRange(5, 200), "vs30_m_s": ValidRange(200, 800)}


class AtkinsonBoore2006(PygmmModel):
    name = "ab06"
    title = "Atkinson and Boore (2006)"
    citation = "Atkinson and Boore (2006), for eastern North America, from pygmm"
    pygmm_name = "AtkinsonBoore2006"
    period_range_s = (0.025, 5.0)

    def sigma_of(self, found: Any) -> Floats:
        return _FROM_LOG10 * found.ln_stds

    def cautions(self) -> list[Remark]:
        wording = (
            "pygmm scales the median of {model} for stress drop even at the model's own 140 bar, where it raises Sa by "
            "up to 1.6 times. Check it before relying on it."
        )
        return [Remark("doubtful_model", wording, model=Name(self.name, self.title))]


class Campbell2003(PygmmModel):
    name = "c03"
    title = "Campbell (2003)"
    citation = "Campbell (2003), for hard rock in eastern North America, from pygmm"
    pygmm_name = "Campbell2003"
    period_range_s = (0.01, 4.0)
    valid_ranges = {"magnitude": ValidRange(5, 8.2), "rrup_km": ValidRange(0, 1000), "vs30_m_s": _hard_rock(2800)}


class TavakoliPezeshk2005(PygmmModel):
    name = "tp05"
    title = "Tavakoli and Pezeshk (2005)"
    citation = "Tavakoli and Pezeshk (2005), for hard rock in eastern North America, from pygmm"
    pygmm_name = "TavakoliPezeshk05"
    period_range_s = (0.05, 4.0)
    valid_ranges = {"magnitude": ValidRange(5, 8.2), "rrup_km": ValidRange(0, 1000), "vs30_m_s": _hard_rock(2880)}

    def sigma_of(self, found: Any) -> Floats:
        """At 0.5 s, pygmm's slope with magnitude has lost a digit. These are the values in OpenQuake."""
        magnitude = found.scenario.mag
        if magnitude >= 7.2:
            return found.ln_stds
        return np.where(found.periods == 0.5, 1.275 - 0.1073 * magnitude, found.ln_stds)


class PezeshkZandiehTavakoli2011(PygmmModel):
    name = "pzt11"
    title = "Pezeshk et al. (2011)"
    citation = "Pezeshk, Zandieh and Tavakoli (2011), for hard rock in eastern North America, from pygmm"
    pygmm_name = "PezeshkZandiehTavakoli2011"
    period_range_s = (0.01, 10.0)
    valid_ranges = {"magnitude": ValidRange(5, 8), "rrup_km": ValidRange(0, 1000), "vs30_m_s": _hard_rock(2000)}

    def sigma_of(self, found: Any) -> Floats:
        return _FROM_LOG10 * found.ln_stds


class AbrahamsonGregorAddo2016Interface(PygmmModel):
    name = "aga16_interface"
    title = "Abrahamson et al. (2016), interface"
    citation = "Abrahamson, Gregor and Addo (2016), for the forearc of a subduction zone, from pygmm"
    pygmm_name = "AbrahamsonGregorAddo2016"
    options = {"event_type": "interface", "tectonic_region": "forearc"}
    period_range_s = (0.02, 10.0)
    valid_ranges = _SUBDUCTION_RANGES


class AbrahamsonGregorAddo2016Slab(AbrahamsonGregorAddo2016Interface):
    name = "aga16_slab"
    title = "Abrahamson et al. (2016), slab"
    options = {"event_type": "intraslab", "tectonic_region": "forearc"}


class CoppersmithBommer2014Interface(PygmmModel):
    name = "hanford14_interface"
    title = "Coppersmith and Bommer (2014), interface"
    citation = "Coppersmith and Bommer (2014), for subduction earthquakes at the Hanford site, from pygmm"
    pygmm_name = "CoppersmithBommer2014"
    options = {"event_type": "interface"}
    period_range_s = (0.01, 10.0)
    valid_ranges = _SUBDUCTION_RANGES


class CoppersmithBommer2014Slab(CoppersmithBommer2014Interface):
    name = "hanford14_slab"
    title = "Coppersmith and Bommer (2014), slab"
    options = {"event_type": "intraslab"}
