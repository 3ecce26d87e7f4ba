"""All that `riskdash verify` computes, by source."""

from collections.abc import Callable, Iterator

from riskdash.verification import outside, papers
from riskdash.verification.figure import Figure

PARTS: dict[str, Callable[[], Iterator[Figure]]] = {
    "Wang 2020": papers.wang2020,
    "Wang 2022": papers.wang2022,
    "Wang 2019": papers.wang2019,
    "Wang 2025": papers.wang2025,
    "Ding 2022": papers.ding2022,
    "PEER hazard tests": outside.peer,
    "Ground-motion models": outside.ground_motion,
    "OpenSeesPy": outside.opensees,
    "Record spectra": outside.record_spectra,
}
