"""Gathers the warnings and the notes that go with a run's risks."""

from functools import partial

from riskdash.analysis.checks.input_checks import input_warnings, soil_strain_warnings
from riskdash.analysis.checks.origin_checks import assumption_remarks, moved_example_warnings
from riskdash.analysis.checks.soil_checks import soil_input_warnings
from riskdash.analysis.checks.spectrum_bias import spectrum_bias_warnings
from riskdash.analysis.collapse.rate import can_collapse, collapse_risk
from riskdash.analysis.loss import loss_warnings
from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.risk.hazard import Hazard
from riskdash.risk.states import Risk, state_probability
from riskdash.support.remarks import SMALL_SHARE, Remark

_NO_EARTHQUAKES = Remark(
    "no_earthquakes",
    "No earthquake has a rate above zero, so every rate is zero. Add a fault with slip, an area or a scenario.",
)


def hazard_remarks(run: Run, risks: tuple[Risk, ...]) -> tuple[list[Remark], list[Remark]]:
    """The warnings that go with the hazard curves and these risks, and the notes that matter less."""
    hazard = run.hazard
    found = (
        moved_example_warnings(run.study)
        + input_warnings(run)
        + soil_input_warnings(run.study)
        + shaking_warnings(run.shaking)
    )
    found += assumption_remarks(run.shaking) + soil_strain_warnings(run)
    found += [remark for branch in hazard.branches for remark in branch.samples.warnings]
    found += spectrum_bias_warnings(run)
    found += run.structure.caveats
    if not hazard.total_rate:
        found.append(_NO_EARTHQUAKES)
    if can_collapse(run.study):
        # Samples that collapse are then an answer, and need a warning only if they are too few.
        collapse = collapse_risk(hazard)
        if collapse.annual_rate:
            risks = (*risks, collapse)
    elif run.solver.integrates_records:
        found += _collapse_warnings(hazard)
    found += loss_warnings(run)
    more = run.solver.sample_count_key(len(hazard.scenarios))
    wording = "Too few samples reach '{state}' to estimate its rate well. Raise {field}."
    found += [Remark("few_samples", wording, field=more, state=risk.name) for risk in risks if not risk.supported]
    return _sorted_by_share(run, list(dict.fromkeys(found)))


def hazard_warnings(run: Run) -> list[Remark]:
    """The warnings that go with the hazard curves alone."""
    warnings, _ = hazard_remarks(run, ())
    return warnings


def result_remarks(run: Run, risks: tuple[Risk, ...]) -> tuple[list[Remark], list[Remark]]:
    """As `hazard_remarks`, with the warnings of the focus scenario's own solution."""
    warnings, notes = hazard_remarks(run, risks)
    if not run.focus.exists:
        return warnings, notes
    samples = run.focus_samples
    if not run.hazard.branches:
        warnings += samples.warnings
    elif run.choice.is_automatic and run.solver.objection_to_solution(samples):
        # The choice was made on the hazard as a whole, and its leading scenario can lie a little further out.
        further = [remark for remark in samples.warnings if remark not in warnings]
        warnings += [Remark(remark.kind, "In the focus scenario: {remark}", remark=remark) for remark in further]
    return warnings, notes


def _sorted_by_share(run: Run, remarks: list[Remark]) -> tuple[list[Remark], list[Remark]]:
    """A remark about some scenarios is given their share of the risks, and is only a note if that is small."""
    if all(remark.rows is None for remark in remarks):
        return remarks, []
    by_state = [run.hazard.estimate(partial(state_probability, state)).by_scenario for state in run.study.damage]
    contributions = [rates for rates in by_state if rates.any()] or [run.contributions()]
    warnings = []
    notes = []
    for remark in remarks:
        if remark.rows is None:
            warnings.append(remark)
            continue
        share = max((rates[remark.rows].sum() / rates.sum() for rates in contributions if rates.any()), default=0)
        if share > SMALL_SHARE:
            warnings.append(remark.changed(share=float(share)))
        else:
            notes.append(remark.changed(share=float(share)))
    return warnings, notes


def _collapse_warnings(hazard: Hazard) -> list[Remark]:
    collapsed = sum(int(branch.samples.collapsed.sum()) for branch in hazard.branches)
    if not collapsed:
        return []
    failed = sum(int(branch.samples.failed.sum()) for branch in hazard.branches)
    total = sum(len(branch.samples) for branch in hazard.branches)
    wording = (
        "{passed:,} of {total:,} samples passed the collapse drift and {failed:,} failed to integrate. "
        "They count as exceeding every level, at {rate:.2g}/yr."
    )
    rate = collapse_risk(hazard).annual_rate
    return [Remark("collapses", wording, passed=collapsed - failed, total=total, failed=failed, rate=rate)]
