"""The degrading eight-storey frame, beside the same frame in OpenSeesPy."""

from functools import partial

import numpy as np

from benchmarks.measure import eight_storey, heading, in_turns, seconds, target, time_text
from riskdash.analysis.pipeline.run import Run
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.support.arrays import LANES
from tests.peers import opensees_peaks

# There is no P-delta, under which this very soft frame collapses almost as soon as it yields.
DEGRADING = {"structure.material": "degrading", "structure.energy_drift": 0.6}
PINCHED = DEGRADING | {"structure.pinch_force": 0.4, "structure.pinch_drift": 0.5}
# A spring costs more once it has yielded, so the records are also scaled up until most storeys do.
# Much more would flatter it, since a sample that has collapsed costs little.
CASES = (("Records as simulated", DEGRADING, 1), ("Records × 2", DEGRADING, 2), ("Records × 2, pinched", PINCHED, 2))
DT_S = 0.01
OPENSEES_RECORDS = 4
BLOCKS = 20


def _compare(name: str, values: dict, scale: float) -> None:
    run = Run(eight_storey().study.with_values(values))
    chain = run.chain
    structure = run.study.structure
    records = scale * eight_storey().focus.records().acceleration_m_s2
    block = partial(integrate, chain, np.ascontiguousarray(records.T), DT_S, Materials.nominal(chain))
    drifts = block().demand(chain.demand("midr"))
    stands = drifts.max(axis=1) < structure.collapse_drift
    # OpenSees may not converge through a collapse.
    standing = records[stands][:OPENSEES_RECORDS]

    def theirs() -> None:
        for record in standing:
            opensees_peaks(structure, structure.rayleigh, record, DT_S)

    def ours() -> None:
        for _ in range(BLOCKS):
            block()

    their_s, our_s = in_turns(
        lambda: seconds(theirs, 1) / len(standing), lambda: seconds(ours, 1) / (BLOCKS * LANES), repeats=3
    )
    yielded = np.mean(drifts > structure.yield_drift)
    times = f"{time_text(our_s)}, {time_text(their_s)}"
    shares = f"{yielded:.0%} of storeys yield, {1 - stands.mean():.0%} of records collapse it"
    target(f"{name} ({shares})", times, their_s / our_s, least=1000)


def main() -> None:
    heading(
        "Degrading frame: records a second over OpenSeesPy's, one thread",
        "Eight storeys, 4,096 steps",
        "A record: riskdash, OpenSeesPy",
        "Ratio",
        "Target",
    )
    for case in CASES:
        _compare(*case)
