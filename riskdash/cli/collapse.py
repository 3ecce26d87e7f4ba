"""riskdash collapse: the collapse risk as a range, and an incremental dynamic analysis."""

from argparse import Namespace
from typing import Any

from riskdash.analysis.collapse.ida import HIGHEST_LEVEL_M_S2, Incremental
from riskdash.analysis.collapse.ida_records import Accelerogram, own_accelerograms
from riskdash.analysis.collapse.rate import can_collapse, collapse_summary, storey_shares
from riskdash.analysis.collapse.variants import OWN, Variant, growing_range
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import finite
from riskdash.charts.collapse.figures import (
    VERIFIED_NOT_VALIDATED,
    capacity_table,
    collapse_headlines,
    range_table,
    standing_warnings,
)
from riskdash.charts.collapse.view import collapse_remarks, records_text
from riskdash.cli.output import Output, table
from riskdash.display import numbers
from riskdash.display.units import Units
from riskdash.files.choices import Choices
from riskdash.files.importing import Imported, file_at
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message


def _records(study: Study, options: Namespace) -> tuple[tuple[Accelerogram, ...], list[Message]]:
    """Those of --records, or else those that the study holds; and the warnings from reading them."""
    if not options.records:
        return own_accelerograms(study.motion.records), []
    choices = Choices(
        channel=options.channel, units=options.units, dt_s=options.dt, correct_baseline=options.correct_baseline
    )
    # They are read into an empty study, since they are for scaling and must not change the hazard.
    found = Imported(Study())
    for path in options.records:
        found.add_records(file_at(path), choices)
    return own_accelerograms(found.study.motion.records), found.warnings


def _incremental_data(found: Incremental) -> dict[str, Any]:
    records = [
        {
            "name": curve.name,
            "unscaled_sa_m_s2": curve.unscaled_sa_m_s2,
            "capacity_m_s2": finite(curve.capacity_m_s2),
            "storey": None if curve.storey is None else curve.storey + 1,
            "levels_m_s2": curve.levels_m_s2.tolist(),
            "peak_drift_ratio": curve.peak_drifts.tolist(),
        }
        for curve in found.curves
    ]
    return {
        "period_s": found.period_s,
        "median_m_s2": found.fragility.median_m_s2 if found.fragility else None,
        "dispersion": found.fragility.dispersion if found.fragility else None,
        "highest_level_m_s2": HIGHEST_LEVEL_M_S2,
        "records": records,
    }


def _variant_data(variant: Variant) -> dict[str, Any]:
    risk = variant.risk
    return {
        "name": variant.name,
        "post_cap_drift": variant.post_cap_drift,
        "energy_drift": variant.energy_drift,
        "annual_rate": risk.annual_rate if risk else 0.0,
        "sampling_interval": risk.sampling_interval if risk else (0.0, 0.0),
        "chance_in_50_years": risk.chance_in_50_years if risk else 0.0,
        "incremental": _incremental_data(variant.incremental) if variant.incremental else None,
    }


def _text(run: Run, variants: dict[str, Variant], are_own: bool, units: Units) -> str:
    parts = [run.study.name]
    shares = storey_shares(run.hazard)
    if variants[OWN].risk:
        lines = []
        for figure in collapse_headlines(run, variants, shares, None).figures:
            lead = f"{figure.label}: {figure.value} {figure.beside}".strip()
            lines.append(". ".join([lead, *figure.details]) + ".")
        parts.append("\n".join(lines))
    ranged = range_table(run, variants.values(), units)
    parts += [table(ranged.columns, ranged.rows), ranged.note]
    if shares.any():
        rows = [[storey, numbers.percent(share)] for storey, share in enumerate(shares.tolist(), start=1)]
        parts.append(table(["Storey", "Share of collapses"], reversed(rows)))
    if found := variants[OWN].incremental:
        capacities = capacity_table(found, units)
        parts.append(f"Records scaled: {records_text(run, len(found.curves), are_own)}. {capacities.note}")
        if are_own:
            parts.append(table(capacities.columns, capacities.rows))
    return "\n\n".join(parts)


def collapse(study: Study, options: Namespace, units: Units) -> Output:
    """`options` has `records`, and their `channel`, `units`, `dt` and `correct_baseline`."""
    run = Run(study)
    if not can_collapse(run.study):
        raise InputError(
            "structure.material" if run.structure.has_storeys else "structure.kind",
            "collapse needs a frame whose storeys can lose strength; give a [building], or a frame of material "
            "'degrading'",
        )
    run.check()
    records, warnings = _records(study, options)
    *_, variants = growing_range(run, records or None)
    of_risk, notes = collapse_remarks(run, variants)
    data = {
        **(collapse_summary(run) or {}),
        "range": [_variant_data(variant) for variant in variants.values()],
        "warnings": warnings + of_risk + standing_warnings(variants.values()),
        "notes": notes,
        "basis": VERIFIED_NOT_VALIDATED,
    }
    return Output(data, _text(run, variants, bool(records), units))
