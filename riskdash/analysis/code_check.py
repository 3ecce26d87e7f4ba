"""A design code's check of the frame's drifts, beside the chance that records of the code's own PGA pass its limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.excitation import Excitation
from riskdash.risk.design_spectra.en_1998 import LARGEST_STABILITY_RATIO, NEGLIGIBLE_STABILITY_RATIO
from riskdash.risk.design_spectra.standard import REFERENCE_DAMPING
from riskdash.risk.modal import LEVELS, DesignLevel, design_level, spectrum_drifts, stability_ratios
from riskdash.solvers.base import Solver
from riskdash.solvers.reliability import DriftLimit, Reliability
from riskdash.structures.chain import Chain
from riskdash.support.arrays import Array
from riskdash.support.cache import stage
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

# Up to this period, Sa is taken for the PGA.
_PGA_PERIOD_S = 0.02
# A damping ratio within this of 5% is taken for 5%.
_DAMPING_TOLERANCE = 0.005


@dataclass(frozen=True)
class LevelCheck:
    design: DesignLevel
    drifts: Array
    reliability: Reliability | None

    @property
    def passes(self) -> bool:
        return bool(self.drifts.max() <= self.design.limit)

    @property
    def failure_probability(self) -> float | None:
        return None if self.reliability is None else round(1 - float(self.reliability.in_time[-1]), 9)

    def to_dict(self) -> dict[str, Any]:
        return {
            "spectrum_drift_ratio": float(self.drifts.max()),
            "storey_drift_ratio": self.drifts.tolist(),
            "limit": self.design.limit,
            "limit_is_a_rule": self.design.is_limit_a_rule,
            "drift_factor": self.design.amplification,
            "passes": self.passes,
            "pga_m_s2": self.design.pga_m_s2,
            "failure_probability": self.failure_probability,
        }


@dataclass(frozen=True)
class CodeCheck:
    standard: str
    levels: dict[str, LevelCheck]
    periods_s: Array
    damping: float
    warnings: list[Remark]
    stability_ratio: float | None  # the largest theta of any storey, if the standard checks it


@stage
def _reliabilities(solver: Solver, excitation: Excitation, frame: Chain, limits: list[DriftLimit]) -> list[Reliability]:
    return solver.reliability(excitation, frame, limits)


def code_check(run: Run) -> CodeCheck:
    """The frame on a fixed base, under each of the code's earthquakes."""
    study = run.study
    if not run.structure.has_storeys:
        raise InputError(
            "structure.kind", f"the code check is for frames; {run.structure.description} has no storeys to check"
        )
    frame = run.structure.fixed_base_frame()
    warnings = shaking_warnings(run.shaking)
    levels = [design_level(study.code, study.site, name) for name in LEVELS]
    reliabilities: Sequence[Reliability | None] = [None] * len(levels)
    if not run.focus.exists:
        warnings.append(
            Remark("no_focus", "There are no records, so no probability of failure. Add a source or a focus.")
        )
    else:
        limits = [DriftLimit(level.pga_m_s2, level.limit) for level in levels]
        reliabilities = _reliabilities(run.solver, run.focus.excitation, frame, limits)
    damping = float(frame.modes.damping[0])
    warnings += _spectrum_warnings(levels[0], float(frame.periods_s[0]), damping)
    by_storey = stability_ratios(frame, levels[-1])
    stability_ratio = None if by_storey is None else float(by_storey.max())
    if stability_ratio is not None:
        warnings += _stability_warnings(stability_ratio, study.structure.p_delta)
    if run.structure.has_soil:
        wording = "The check stands the frame on a fixed base, since the code's site class already allows for the soil."
        warnings.append(Remark("fixed_base", wording))
    checks = {
        name: LevelCheck(level, spectrum_drifts(frame, level, study.code.combination), reliability)
        for name, level, reliability in zip(LEVELS, levels, reliabilities, strict=True)
    }
    return CodeCheck(study.code.standard, checks, frame.periods_s, damping, warnings, stability_ratio)


def _spectrum_warnings(level: DesignLevel, first_period_s: float, damping: float) -> list[Remark]:
    if level.table is None:
        warnings = level.standard.spectrum_warnings()
        longest_s = level.standard.longest_period_s
        if first_period_s > longest_s:
            wording = "The first period is past {end_s:g} s, where the standard's spectrum ends."
            warnings.append(Remark("spectrum_ends", wording, end_s=longest_s))
        return warnings
    warnings = []
    shortest_s, longest_s = level.table.periods_s[[0, -1]]
    if first_period_s > longest_s:
        wording = "The first period is past {end_s:g} s, where your spectrum ends. Its last value is held."
        warnings.append(Remark("spectrum_ends", wording, end_s=longest_s))
    if shortest_s > _PGA_PERIOD_S:
        wording = (
            "Your spectrum starts at {start_s:g} s. That value is taken for shorter periods, and for the PGA that "
            "the records are scaled to. Add a row at 0 s."
        )
        warnings.append(Remark("spectrum_starts", wording, start_s=shortest_s))
    if abs(damping - REFERENCE_DAMPING) > _DAMPING_TOLERANCE:
        wording = "Your spectrum is used as it is, with no correction for the frame's {damping:.1%} damping."
        warnings.append(Remark("spectrum_damping", wording, damping=damping))
    return warnings


def _stability_warnings(ratio: float, has_p_delta: bool) -> list[Remark]:
    if ratio > LARGEST_STABILITY_RATIO:
        wording = "The stability ratio θ is {ratio:.2f}. The standard allows at most {limit:g}."
        return [Remark("unstable", wording, ratio=ratio, limit=LARGEST_STABILITY_RATIO)]
    if ratio > NEGLIGIBLE_STABILITY_RATIO and not has_p_delta:
        wording = (
            "The stability ratio θ is {ratio:.2f}. Above {limit:g} the standard asks for P-delta, which this frame "
            "leaves out."
        )
        return [Remark("no_p_delta", wording, ratio=ratio, limit=NEGLIGIBLE_STABILITY_RATIO)]
    return []
