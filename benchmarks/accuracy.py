"""Galerkin beside direct integration, and the fast hazard curve beside the sum over every scenario."""

import numpy as np

from benchmarks.measure import MISSED, eight_storey_study, heading, line
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import PROBABILITIES
from tests.helpers import drift_rates, gaussian_drift_rates, tapered

_YIELDING = {"structure.material": "armstrong_frederick"}
_GALERKIN = {"solver.method": "galerkin"}
_RATES = (1e-2, 1e-3, 1e-4, 1e-5)
_DEMANDS = ("midr", "pfa")


def quantiles() -> None:
    four = Study.load("bay-area").with_values(_GALERKIN)
    eight = eight_storey_study()
    pure, gaussian = {"chaos.control_variate": False}, {"chaos.process": "gaussian"}
    heading(
        "Galerkin over 40,000 direct samples, at the 16, 50, 84 and 99% quantiles",
        "Frame",
        "M, km",
        "Drift",
        "Floor acceleration",
    )
    for name, study, focus, values in (
        ("Four storeys", four, (7, 20), {}),
        ("Four storeys", four, (5.5, 20), {}),
        ("Eight storeys, yielding", eight, (7.5, 56), {}),
        ("Eight storeys, yielding", eight, (6.5, 15), {}),
        ("Four storeys, yielding", four, (7, 20), _YIELDING | {"structure.cr": 40}),
        ("One storey", four, (6.5, 20), tapered(1, 1e7)),
        ("Two stiff storeys", four, (6.5, 20), tapered(2, 1.5e9)),
        ("Six storeys, 2% damping", four, (7, 20), tapered(6, 4e8) | {"structure.damping_ratio": 0.02}),
        ("Six storeys, 30% scatter", four, (7, 20), tapered(6, 4e8) | {"structure.stiffness_field.cov": 0.3}),
        ("Twelve storeys", four, (7, 20), tapered(12, 6e8)),
        ("Twelve storeys, yielding", four, (7, 20), tapered(12, 6e8) | _YIELDING | {"structure.cr": 30}),
        ("Twenty-five storeys", four, (7.5, 40), tapered(25, 1.2e9)),
        ("Four storeys, no control variate", four, (7, 20), pure),
        ("Eight storeys, no control variate", eight, (7.5, 56), pure),
        ("Four storeys, Gaussian", four, (7, 20), gaussian),
        ("Eight storeys, Gaussian", eight, (7.5, 56), gaussian),
    ):
        run = Run(
            study.with_values(
                {"focus.magnitude": focus[0], "focus.rrup_km": focus[1], "chaos.process": "mixture"} | values
            )
        )
        ours, direct = (
            run.focus_samples,
            run.varied({"solver.method": "monte_carlo", "solver.samples": 40_000}).focus_samples,
        )
        ratios = np.array([ours.quantiles(d, PROBABILITIES) / direct.quantiles(d, PROBABILITIES) for d in _DEMANDS])
        if values not in (pure, gaussian) and (np.abs(ratios - 1) > [0.1, 0.1, 0.1, 0.2]).any():
            MISSED.append(name)
        line(name, f"{focus[0]}, {focus[1]}", *(" / ".join(f"{r:.2f}" for r in row) for row in ratios))


def hazard() -> None:
    run = Run(Study.load("bay-area").with_values(_GALERKIN))
    heading(
        "bay-area: rate by the fast route over the rate by brute force",
        "Brute force",
        "Demand",
        *(f"{r:.0e}/yr" for r in _RATES),
    )
    for name, values in (
        ("Galerkin on each scenario", {"solver.scenarios": "each"}),
        ("400,000 direct samples", {"solver.method": "monte_carlo", "solver.samples": 400_000}),
    ):
        brute = run.varied(values).hazard
        for demand in _DEMANDS:
            ratios = [
                run.hazard.curve(demand).rate_at(brute.curve(demand).level_at(rate) or 0) / rate for rate in _RATES
            ]
            if max(abs(ratio - 1) for ratio in ratios) > 0.1:
                MISSED.append(f"{demand} against {name}")
            line(name, demand, *(f"{ratio:.2f}" for ratio in ratios))


def seeds() -> None:
    study = Study.load("bay-area").with_values(_GALERKIN)
    brute = Run(study.with_values({"solver.method": "monte_carlo", "solver.samples": 1_000_000, "seed": 0})).hazard
    heading(
        "The same over a million direct samples: mean and deviation over 20 seeds",
        "Demand",
        *(f"{r:.0e}/yr" for r in _RATES),
    )
    hazards = (Run(study.with_values({"seed": seed})).hazard for seed in range(1, 21))
    curves = [{demand: hazard.curve(demand) for demand in _DEMANDS} for hazard in hazards]
    for demand in _DEMANDS:
        levels = {rate: brute.curve(demand).level_at(rate) or 0 for rate in _RATES}
        ratios = [[curve[demand].rate_at(level) / rate for curve in curves] for rate, level in levels.items()]
        line(demand, *(f"{np.mean(row):.2f} ± {np.std(row, ddof=1):.2f}" for row in ratios))


def kept_solutions() -> None:
    heading(
        "Far from the reference motion: level over that of 60,000 direct samples, at 1e-2, 1e-3 and 1e-4 a year",
        "Frame",
        "Stress drop (MPa), kappa0 (s)",
        "Drift",
        "Floor acceleration",
    )
    frames = {"Two stiff storeys": tapered(2, 1.5e9), "Four storeys": {}, "Twelve storeys": tapered(12, 6e8)}
    for name, frame in frames.items():
        for stress_drop_mpa, kappa0_s in ((1, 0.025), (30, 0.002), (5, 0.1)):
            motion = {"motion.stress_drop_mpa": stress_drop_mpa, "motion.kappa0_s": kappa0_s}
            run = Run(Study.load("bay-area").with_values(_GALERKIN | frame | motion))
            direct = run.varied({"solver.method": "monte_carlo", "solver.samples": 60_000})
            ratios = _levels(run) / _levels(direct)
            if np.abs(ratios - 1).max() > 0.05:
                MISSED.append(f"{name} at {stress_drop_mpa} MPa and {kappa0_s} s")
            line(name, f"{stress_drop_mpa}, {kappa0_s}", *(" / ".join(f"{r:.2f}" for r in row) for row in ratios))


def _levels(run: Run) -> np.ndarray:
    return np.array([[run.hazard.curve(demand).level_at(rate) for rate in _RATES[:3]] for demand in _DEMANDS])


def processes() -> None:
    run = Run(Study.load("wang2020-eight-storey").with_values({"chaos.control_variate": False}))
    drifts = (0.01, 0.02, 0.03, 0.04)
    heading(
        "wang2020-eight-storey: yearly rate of a drift, by process (mean of five seeds, and their range)",
        "Solver",
        "Process",
        *(f"{drift:.0%}" for drift in drifts),
    )
    runs = [run.varied({"seed": seed}) for seed in range(1, 6)]
    direct = {"solver.method": "monte_carlo", "solver.samples": 20_000}
    mixture = {"chaos.process": "mixture"}
    rows = {
        ("Direct", "The records (reference)"): [drift_rates(one.varied(direct), drifts) for one in runs],
        ("Direct", "Gaussian"): [gaussian_drift_rates(one, drifts, count=10_000) for one in runs],
        ("Galerkin", "Mixture"): [drift_rates(one.varied(mixture), drifts) for one in runs],
        ("Galerkin", "Gaussian"): [drift_rates(one, drifts) for one in runs],
    }
    for names, by_seed in rows.items():
        cells = [f"{rates.mean():.1e} ({rates.min():.1e} to {rates.max():.1e})" for rates in np.transpose(by_seed)]
        line(*names, *cells)


def main() -> None:
    quantiles()
    processes()
    hazard()
    seeds()
    kept_solutions()
