"""How often a frame collapses, and which storey goes. All of it is read from the samples of the hazard."""

from functools import partial
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.risk.hazard import MIN_SUPPORT, Hazard
from riskdash.risk.sampling import rate_interval
from riskdash.risk.states import Risk
from riskdash.solvers.samples import Samples
from riskdash.structures.inputs import structure_model
from riskdash.structures.laws import LAWS
from riskdash.study import Study
from riskdash.support.arrays import Booleans, Floats, Integers

# What ASCE 7's risk-targeted ground motions aim at, for an ordinary building.
TARGET_CHANCE_IN_50_YEARS = 0.01
UNKNOWN_STOREY = -1
# Up to this many times the collapse drift, the storey that leads is taken as the one that passed it first.
_RUNAWAY_FACTOR = 2


def can_collapse(study: Study) -> bool:
    """Whether the structure is a frame whose storeys can lose strength."""
    law = LAWS[study.structure.material]
    return structure_model(study.structure).has_storeys and "post_cap_drift" in law.inputs


def _collapsed(samples: Samples) -> Booleans:
    return samples.collapsed


def collapse_risk(hazard: Hazard) -> Risk:
    """The risk, named "Collapse", that a storey passes the collapse drift or that the integration fails."""
    estimate = hazard.estimate(_collapsed)
    bounds = rate_interval(hazard, _collapsed, estimate)
    table = hazard.scenarios
    source_rates = np.bincount(table.source, estimate.by_scenario, len(table.sources))
    lead = hazard.demands[0]
    return Risk(
        name="Collapse",
        when=f"{lead.name} > {lead.ceiling:g}",
        annual_rate=estimate.annual_rate,
        interval=bounds if hazard.direct else None,
        sampling_interval=bounds,
        supported=estimate.support >= MIN_SUPPORT or not hazard.total_rate,
        by_source=tuple(zip(table.sources, source_rates.tolist(), strict=True)),
    )


def first_storeys(peak_drifts: Floats, collapse_drift: float) -> Integers:
    """The storey of each sample that passed the collapse drift first, counted from 0.

    A storey that runs away drags the others with it, and the largest peak then says nothing of which was first. Such a
    sample gets UNKNOWN_STOREY, as does one that stands.

    `peak_drifts` is samples x storeys.
    """
    storeys_past = (peak_drifts > collapse_drift).sum(axis=1)
    largest = peak_drifts.max(axis=1)
    has_only_just_passed = (storeys_past > 0) & (largest <= _RUNAWAY_FACTOR * collapse_drift)
    is_known = np.isfinite(largest) & ((storeys_past == 1) | has_only_just_passed)
    return np.where(is_known, peak_drifts.argmax(axis=1), UNKNOWN_STOREY)


def _goes_first(storey: int, samples: Samples) -> Booleans:
    collapsed = samples.collapsed
    goes_first = np.zeros(len(samples), bool)
    goes_first[collapsed] = first_storeys(samples.peaks[0][collapsed], samples.demands[0].ceiling) == storey
    return goes_first


def storey_shares(hazard: Hazard) -> Floats:
    """Each storey's share of the collapse rate, from the ground up.

    The shares are zero if nothing collapses. They fall short of 1 by the share whose first storey is not known.
    """
    storeys = range(len(hazard.demands[0].places))
    rates = np.array([hazard.estimate(partial(_goes_first, storey)).annual_rate for storey in storeys])
    total_rate = hazard.estimate(_collapsed).annual_rate
    return rates / total_rate if total_rate else rates


class CollapseRisk(dict[str, Any]):
    """How often a frame collapses. Each attribute is also a key, as in `collapse["annual_rate"]`.

    Attributes
    ----------
    annual_rate : float
    sampling_interval : list of float
        Bounds in 1/yr on its sampling error, at 95%.
    chance_in_50_years, target_chance_in_50_years : float
        The target is ASCE 7's.
    supported : bool
        False if so few samples collapse that the rate is only an order of magnitude.
    share_by_storey : list of float
        The share of collapses that begin in each storey, from the ground up.
    """

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"'CollapseRisk' object has no attribute '{key}'")
        return self[key]

    def __dir__(self) -> list[str]:
        return [*self, *super().__dir__()]


def collapse_summary(run: Run) -> CollapseRisk | None:
    """None unless the frame can lose strength."""
    if not can_collapse(run.study):
        return None
    risk = collapse_risk(run.hazard)
    return CollapseRisk(
        annual_rate=risk.annual_rate,
        sampling_interval=list(risk.sampling_interval),
        chance_in_50_years=risk.chance_in_50_years,
        target_chance_in_50_years=TARGET_CHANCE_IN_50_YEARS,
        supported=bool(risk.supported),
        share_by_storey=storey_shares(run.hazard).tolist(),
    )
