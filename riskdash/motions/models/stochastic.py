"""Boore's stochastic method, as Wang 2020 uses it."""

import numpy as np

from riskdash.motions import point_source
from riskdash.motions.fourier import FourierModel
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Amount, Remark

_SIGMA = 0.8  # Wang 2020 section 2.2
# The site's Vs30 may differ by this share from that of the region's amplification, with no warning.
_VS30_TOLERANCE = 0.15


class StochasticMethod(FourierModel):
    name = "stochastic"
    title = "Stochastic method"
    citation = "Boore (2003), as in Wang et al. (2020) eq. 12-14"
    description = "Fourier amplitudes of Boore's stochastic method"
    inputs = (*FourierModel.inputs, "region")

    def ln_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> tuple[Floats, Floats]:
        crust = point_source.region(self.motion.region)
        magnitude = scenarios.magnitude[:, None]
        distance_km = point_source.point_source_distance(magnitude, scenarios.rrup_km[:, None])
        ln_on_rock = point_source.ln_unamplified_fas(
            crust, frequency_hz, magnitude, distance_km, self.motion.stress_drop_mpa, self.motion.kappa0_s
        )
        return ln_on_rock + np.log(point_source.amplification(crust, frequency_hz)), np.array(_SIGMA)

    def warnings(self, scenarios: Scenarios) -> list[Remark]:
        found = super().warnings(scenarios)
        of_region = point_source.region(self.motion.region)["vs30_m_s"]
        of_site = self.site.vs30_m_s
        if abs(of_site / of_region - 1) > _VS30_TOLERANCE:
            wording = "The stochastic method's amplification is for Vs30 {region}, not the site's {site}."
            found.append(Remark("other_ground", wording, region=Amount(of_region, "m/s"), site=Amount(of_site, "m/s")))
        return found
