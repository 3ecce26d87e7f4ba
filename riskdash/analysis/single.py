"""The structure at its nominal values under one record."""

from dataclasses import dataclass

import numpy as np

from riskdash.display.numbers import percent
from riskdash.motions.excitation import Excitation
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.chain import Chain
from riskdash.support.arrays import LANES, Floats, quantiles
from riskdash.support.cache import stage

COLLAPSE_WARNING = "The structure passed its collapse drift, or could not be integrated."
# A strong record is the one at this quantile of PGA.
_STRONG = 0.84
# Enough instants to draw smooth loops.
_LOOP_INSTANTS = 3000


@dataclass(frozen=True)
class SingleResponse:
    peaks: dict[str, Floats]  # by demand, from the ground up
    history: Floats  # time x direct_kernel.HISTORY x elements
    collapsed: bool
    strain_warnings: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [COLLAPSE_WARNING] if self.collapsed else list(self.strain_warnings)


@stage
def respond(
    chain: Chain, acceleration_m_s2: Floats, dt_s: float, stride: int = 0, element: int | None = None
) -> SingleResponse:
    """Integrate one record. Every `stride`th instant goes into the history, at one `element` or at all."""
    ground = np.repeat(acceleration_m_s2.astype(np.float32)[:, None], LANES, axis=1)
    response = integrate(chain, ground, dt_s, Materials.nominal(chain), stride, kept=1, element=element)
    peaks = {demand.name: response.demand(demand)[0].astype(float) for demand in chain.demands}
    governing = chain.demands[0]
    largest = peaks[governing.name].max()
    collapsed = bool(largest > governing.ceiling or not np.isfinite(largest))
    return SingleResponse(peaks, response.history[..., 0], collapsed, _strain_warnings(chain, largest))


def _strain_warnings(chain: Chain, largest: float) -> tuple[str, ...]:
    governing = chain.demands[0]
    law = chain.law_at(int(governing.elements[0]))
    if governing.name != "strain" or largest <= law.strain_limit:
        return ()
    limits = f"reaches {percent(largest)}, and its law ({law.title}) holds to about {percent(law.strain_limit)}"
    return (f"The soil's strain {limits}. {law.beyond_largest_strain}",)


@stage
def strong_record_history(excitation: Excitation, chain: Chain, element: int) -> Floats:
    """One element's history under a strong record of the population, as time x direct_kernel.HISTORY."""
    records = excitation.records()
    pga = np.abs(records.acceleration_m_s2).max(axis=1)
    strong = np.argmin(np.abs(pga - quantiles(pga, records.weights, _STRONG)))
    stride = max(records.npts // _LOOP_INSTANTS, 1)
    return respond(chain, records.acceleration_m_s2[strong], records.dt_s, stride, element).history[:, :, 0]
