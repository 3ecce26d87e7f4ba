"""The soil law that follows curves: its speed beside OpenSeesPy and pystrata, and the downhole records."""

import os
from pathlib import Path

import numpy as np

from benchmarks.measure import heading, line, opensees_seconds, seconds, target, time_text
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.support.arrays import GRAVITY, LANES
from tests import soil_cases as cases

_REFERENCE = Path(os.environ.get("RISKDASH_REFERENCE_DATA") or "../shared/reference")


def _downhole() -> None:
    ours, theirs, is_strong = cases.downhole_ratios(_REFERENCE)
    heading("Predicted over recorded, with the dispersion", "Pairs", "Model", "PGA", "Sa(0.2 s)", "Sa(1 s)")
    for name, rows in (("Strong", is_strong), ("Weak", ~is_strong)):
        for model, ratios in (("riskdash", ours), ("pystrata", theirs)):
            line(
                name, model, *(f"{np.exp(logs.mean()):.2f} ({logs.std(ddof=1):.2f})" for logs in np.log(ratios[rows]).T)
            )


def _speed() -> None:
    ground_g, dt_s = cases.kobe_g(_REFERENCE, 0.3)
    keys = cases.CLAY | {"element_size_m": 1}
    chain = cases.column(**keys)
    block = np.repeat(GRAVITY * ground_g[:, None], LANES, axis=1)
    ours = seconds(lambda: integrate(chain, block, dt_s, Materials.nominal(chain))) / LANES
    damped = keys | {"rayleigh": cases.rayleigh_for(0.011, 2.08, 10.4)}
    opensees = seconds(lambda: cases.opensees_surface_g(damped, ground_g, dt_s), 1)
    pystrata = seconds(lambda: cases.pystrata_surface_g(keys, ground_g, dt_s, [1.0]), 3)
    heading(f"The 30 m clay column in 1 m elements ({time_text(ours)} a record)", "What", "Time", "Ratio", "Target")
    target("Records a second over OpenSeesPy's, one thread", time_text(opensees), opensees / ours, least=500)
    target("Over pystrata's equivalent-linear method", time_text(pystrata), pystrata / ours, least=50)

    for name in ("bay-area", "concrete-office"):
        on_clay = Study.load(name).with_values({"structure.soil": cases.CLAY, "site.vs30_m_s": 760})
        refined = seconds(lambda study=on_clay: Run(study).hazard, 1)
        target(
            f"`{name}` on it, in OpenSeesPy frame records", time_text(refined), refined / opensees_seconds(), most=40
        )


def main() -> None:
    _speed()
    _downhole()
