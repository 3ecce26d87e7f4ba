"""A 44-record incremental dynamic analysis, against the time that OpenSeesPy takes for a record.

It needs FEMA P695's records and the five-storey chain, in the folder that RISKDASH_REFERENCE_DATA names.
"""

import os
from functools import partial
from pathlib import Path

from benchmarks.measure import (
    eight_storey,
    heading,
    in_turns,
    line,
    opensees_seconds,
    seconds,
    target,
    threads,
    time_text,
)
from riskdash.analysis.collapse.ida import incremental_analysis
from riskdash.analysis.collapse.ida_records import Accelerogram
from riskdash.analysis.pipeline.run import Run
from riskdash.structures.chain import Chain
from tests.test_incremental import far_field_records, five_storey_study

_DEGRADING = {
    "structure.material": "degrading",
    "structure.yield_drift": 0.004,
    "structure.cap_drift": 0.025,
    "structure.cap_ratio": 1.3,
    "structure.post_cap_drift": 0.08,
    "structure.residual_ratio": 0.2,
    "structure.energy_drift": 0.6,
    "structure.p_delta": True,
}


def _analysis_seconds(chain: Chain, records: tuple[Accelerogram, ...], thread_count: int) -> float:
    with threads(thread_count):
        return seconds(lambda: incremental_analysis(chain, records), 1)


def main() -> None:
    root = Path(__file__).resolve().parent.parent
    reference = root / (os.environ.get("RISKDASH_REFERENCE_DATA") or "../shared/reference")
    columns = ("P695's 44 records", "Time", "In OpenSeesPy records", "Target")
    if not reference.is_dir():
        heading("Incremental dynamic analysis", *columns)
        line("Not run: set RISKDASH_REFERENCE_DATA", "", "", "")
        return
    records = far_field_records(reference)
    chains = {
        "Five storeys": Run(five_storey_study(reference)).whole_chain,
        "Eight storeys": eight_storey().varied(_DEGRADING).whole_chain,
    }
    timers = {}
    for name, chain in chains.items():
        timers[f"{name}, one thread"] = partial(_analysis_seconds, chain, records, 1)
        timers[f"{name}, two threads"] = partial(_analysis_seconds, chain, records, 2)
    unit, *times = in_turns(opensees_seconds, *timers.values(), repeats=3)
    heading(f"Incremental dynamic analysis (OpenSeesPy: {time_text(unit)} a record of eight storeys)", *columns)
    for name, duration in zip(timers, times, strict=True):
        target(name, time_text(duration), duration / unit, most=10)
