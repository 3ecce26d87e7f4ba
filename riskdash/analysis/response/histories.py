"""Whole histories of the structure: under one record at its nominal values, and a few realisations to be watched."""

import math
from dataclasses import dataclass

import numpy as np

from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.display.numbers import percent
from riskdash.inputs import Stream, generator
from riskdash.motions.excitation import Excitation
from riskdash.solvers.blocks import each_record_once
from riskdash.solvers.evolution import DRIFT, QUANTITIES, Evolution
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.chain import Chain
from riskdash.structures.laws.base import Law
from riskdash.support.arrays import LANES, Floats, Integers, quantiles
from riskdash.support.cache import stage
from riskdash.support.remarks import Remark

COLLAPSE_WARNING = Remark("collapse", "The structure passed its collapse drift, or could not be integrated.")
# A strong record is the one at this quantile of PGA.
_STRONG = 0.84
# Enough instants to draw smooth loops.
_LOOP_INSTANTS = 3000


@dataclass(frozen=True)
class SingleResponse:
    peaks: dict[str, Floats]  # by demand, from the ground up
    history: Floats  # time x direct_kernel.HISTORY x elements
    collapsed: bool
    strain_warnings: tuple[Remark, ...] = ()

    @property
    def warnings(self) -> list[Remark]:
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
    of_strain = []
    if governing.name == "strain":
        law = chain.law_at(int(governing.elements[0]))
        of_strain = strain_warnings("The soil's strain reaches {strain}, and {limit}", law, largest)
    return SingleResponse(peaks, response.history[..., 0], collapsed, tuple(of_strain))


def strain_warnings(wording: str, law: Law, strain: float) -> list[Remark]:
    """A warning if a soil's strain is past what its law can stand for. `wording` holds {strain} and then {limit}."""
    if strain <= law.strain_limit:
        return []
    limit = f"its law ({law.title}) holds to about {percent(law.strain_limit)}. {law.beyond_largest_strain}"
    return [Remark("large_strain", wording, strain=percent(strain), limit=limit)]


@stage
def strong_record_history(excitation: Excitation, chain: Chain, element: int) -> Floats:
    """One element's history under a strong record of the population, as time x direct_kernel.HISTORY."""
    records = excitation.records()
    pga = np.abs(records.acceleration_m_s2).max(axis=1)
    strong = np.argmin(np.abs(pga - quantiles(pga, records.weights, _STRONG)))
    stride = max(records.npts // _LOOP_INSTANTS, 1)
    return respond(chain, records.acceleration_m_s2[strong], records.dt_s, stride, element).history[:, :, 0]


# They are picked from the first block of records, at these quantiles of its peak response.
PICKED_QUANTILES = {"Weak": 0.2, "Median": 0.5, "Strong": 0.9}
# Enough frames to follow the first mode and the ground, but no more than a browser takes in at once.
_FRAMES_PER_PERIOD = 16
_LONGEST_FRAME_S = 0.04
_MAX_FRAMES = 6500


@dataclass(frozen=True)
class Realisations:
    """Each is one record through its own sample of the material. One that collapses stays as it then stood."""

    names: tuple[str, ...]
    records: Integers  # their places in the population
    times_s: Floats
    histories: Floats  # time x QUANTITIES x elements x realisations
    collapse_s: tuple[float | None, ...]


def _picked(peaks: Floats) -> dict[str, int]:
    """The lanes to show, by name. Of so few records that two picks would be the same, all are shown."""
    if len(peaks) <= len(PICKED_QUANTILES):
        return {f"Record {lane + 1}": lane for lane in range(len(peaks))}
    order = np.argsort(peaks)
    return {name: int(order[int(share * len(peaks))]) for name, share in PICKED_QUANTILES.items()}


@stage
def realisations_of(excitation: Excitation, chain: Chain, span_s: tuple[float, float]) -> Realisations:
    """Their frames cover `span_s`, or as much of it from its start as they can."""
    records = excitation.records().first(LANES)
    plan = each_record_once(records, chain, excitation.seed)
    ground = plan.shaking.block(plan.draws, 0, records.npts)
    materials = Materials.sample(chain, generator(excitation.seed, Stream.MATERIAL, plan.material_stream, 0))
    governing = chain.demands[0]
    peaks = integrate(chain, ground, records.dt_s, materials).demand(governing).max(axis=1)
    picked = _picked(peaks[: len(records)])

    frame_s = min(chain.periods_s[0] / _FRAMES_PER_PERIOD, _LONGEST_FRAME_S)
    stride = int(np.clip(round(frame_s / records.dt_s), 1, records.npts - 1))
    first = min(int(span_s[0] / records.dt_s / stride), (records.npts - 1) // stride - 1)  # two frames at least
    last = min(math.ceil(span_s[1] / records.dt_s / stride) + 1, first + _MAX_FRAMES)

    # Only the first lanes of a block keep their histories, so the picked ones are put there.
    lanes = np.resize(list(picked.values()), LANES)
    ground = ground[: last * stride, lanes]
    materials = Materials({target: factors[:, lanes] for target, factors in materials.factors.items()})
    response = integrate(chain, ground, records.dt_s, materials, stride, kept=len(picked))
    histories = response.history[:, : len(QUANTITIES)]
    times_s = np.arange(len(histories)) * stride * records.dt_s

    collapse_s: list[float | None] = []
    for history in np.moveaxis(histories, -1, 0):
        deformation = np.abs(history[:, DRIFT, governing.elements]).astype(float) * governing.scale
        stands = np.isfinite(history).all(axis=(1, 2)) & (deformation <= governing.ceiling).all(axis=1)
        if stands.all():
            collapse_s.append(None)
        else:
            fall = int(np.argmin(stands))
            history[fall:] = history[fall - 1]
            collapse_s.append(float(times_s[fall]))
    return Realisations(
        names=tuple(picked),
        records=lanes[: len(picked)],
        times_s=times_s[first:],
        histories=histories[first:].copy(),
        collapse_s=tuple(collapse_s),
    )


def focus_evolution(run: Run) -> Evolution:
    """The response in time to the focus scenario."""
    return stages.evolution_of(run.solver, run.focus.excitation, run.chain)


def evolving_density(run: Run, quantity: int, element: int) -> tuple[Floats, Floats]:
    """The edges of the cells, and the density of one quantity of one element as time x cells."""
    return stages.density_of(run.solver, run.focus.excitation, run.chain, quantity, element)
