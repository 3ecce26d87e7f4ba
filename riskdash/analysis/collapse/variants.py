"""Collapse under the frame's own post-peak values, and under a brittle and a ductile alternative.

All three are run on the same records and material samples, so that they differ by the post-peak values alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskdash.analysis.collapse.ida import Incremental, incremental_analysis
from riskdash.analysis.collapse.ida_records import Accelerogram, simulated_accelerograms
from riskdash.analysis.collapse.rate import collapse_risk
from riskdash.analysis.pipeline import stages
from riskdash.analysis.pipeline.run import Run
from riskdash.inputs import replaced, specs_of
from riskdash.risk.hazard import Branch
from riskdash.risk.states import Risk
from riskdash.structures.chain import Chain
from riskdash.structures.inputs import Structure, structure_model
from riskdash.study import Study
from riskdash.support.remarks import Remark

BRITTLE = "Brittle"
OWN = "This study"
DUCTILE = "Ductile"
ByStorey = tuple[float, ...]  # one value for each storey, or one for all


def flat_post_cap_drift() -> float:
    """The largest that a frame can have, which stands for a branch that does not fall."""
    rule = specs_of(Structure)["post_cap_drift"].number_rule
    assert rule is not None
    return rule.high


@dataclass(frozen=True)
class Variant:
    """The frame under one set of post-peak values, and what has been found of it."""

    name: str
    post_cap_drift: ByStorey | None  # None is flat after the peak.
    energy_drift: ByStorey | None  # None is no cyclic loss.
    risk: Risk | None = None
    incremental: Incremental | None = None


def _at_most(own: ByStorey | None, limit: float) -> ByStorey:
    return (limit,) if own is None else tuple(np.minimum(own, limit).tolist())


def _at_least(own: ByStorey | None, limit: float | None) -> ByStorey | None:
    return None if own is None or limit is None else tuple(np.maximum(own, limit).tolist())


def variants_of(study: Study) -> dict[str, Variant]:
    """The three by name, from brittle to ductile. In no storey does an alternative lie on the wrong side of the own."""
    post_cap = study.structure.post_cap_drift
    energy = study.structure.energy_drift
    given = study.collapse
    variants = (
        Variant(
            BRITTLE, _at_most(post_cap, given.brittle_post_cap_drift), _at_most(energy, given.brittle_energy_drift)
        ),
        Variant(OWN, post_cap, energy),
        Variant(
            DUCTILE, _at_least(post_cap, given.ductile_post_cap_drift), _at_least(energy, given.ductile_energy_drift)
        ),
    )
    return {variant.name: variant for variant in variants}


def variant_chain(study: Study, variant: Variant) -> Chain:
    """The run's frame with these post-peak values, and with all its demands."""
    # The structure is changed and not the study, where a building type would fill an unset value in again.
    structure = replaced(
        study.structure,
        post_cap_drift=variant.post_cap_drift or (flat_post_cap_drift(),),
        energy_drift=variant.energy_drift,
    )
    return stages.chain_of(structure_model(structure), study.site.vs30_m_s)


def variant_risk(run: Run, variant: Variant) -> Risk:
    """The run's collapse risk with these post-peak values."""
    chain = variant_chain(run.study, variant).only([demand.name for demand in run.chain.demands])
    branches = []
    for motion in run.shaking.motion_branches():
        samples = stages.samples_of(run.solver, run.shaking.excitation(run.shaking.scenarios, motion.model), chain)
        branches.append(Branch(motion.label, motion.weight, samples))
    return collapse_risk(replace(run.hazard, branches=tuple(branches)))


def focus_accelerograms(run: Run) -> tuple[Accelerogram, ...]:
    """Simulated records of the focus scenario, as many as the study asks for."""
    return simulated_accelerograms(run.focus.records(), run.study.collapse.simulated_records)


def growing_range(run: Run, records: tuple[Accelerogram, ...] | None) -> Iterator[dict[str, Variant]]:
    """The three variants by name, with more found each time. The study's own risk comes first.

    Parameters
    ----------
    run : Run
        Of a frame that can collapse. With no earthquake there are no risks.
    records : tuple of Accelerogram, or None
        For the incremental analysis. None takes simulated ones, if there is a scenario to simulate.
    """
    variants = variants_of(run.study)
    has_earthquakes = run.hazard.total_rate > 0
    if has_earthquakes:
        variants[OWN] = replace(variants[OWN], risk=collapse_risk(run.hazard))
    yield dict(variants)

    if records is None and run.focus.exists:
        records = focus_accelerograms(run)
    for name in (OWN, BRITTLE, DUCTILE):
        variant = variants[name]
        if has_earthquakes and name != OWN:
            variant = replace(variant, risk=variant_risk(run, variant))
        if records:
            variant = replace(variant, incremental=incremental_analysis(variant_chain(run.study, variant), records))
        variants[name] = variant
        yield dict(variants)


def variant_warnings(variants: dict[str, Variant]) -> list[Remark]:
    """A warning for each alternative that does not widen the range."""
    own = variants[OWN]
    warnings = []
    for name in (BRITTLE, DUCTILE):
        other = variants[name]
        if (other.post_cap_drift, other.energy_drift) == (own.post_cap_drift, own.energy_drift):
            wording = (
                "The frame is already as {name} as the {name} alternative, so the range ends at its own values. "
                "Change the alternative to widen it."
            )
            warnings.append(Remark("narrow_range", wording, name=name.lower()))
    return warnings
