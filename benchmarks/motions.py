"""The calibrated model's records beside the published models that they are fitted to, and beside real records."""

import csv
import itertools
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.measure import MISSED, heading, line
from riskdash import Study, read_record
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.durations import AfshariStewart
from riskdash.motions.measures import integrated, response_spectra, significant_durations
from riskdash.motions.population import Records
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.support.arrays import LANES, Floats
from riskdash.support.parallel import parallel_map
from tests.helpers import OSCILLATOR_HEIGHT_M, calibrated_run, fresh_blocks, oscillator

MAGNITUDES = (5, 6, 7, 7.5, 8.3)
DISTANCES_KM = (1, 5, 20, 70, 200)
VS30S_M_S = (180, 300, 500, 760, 1200)
PERIODS_S = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5])
RECORDS = 32 * LANES
DT_S = 0.01
# Beyond this the hanging wall has no effect.
HANGING_WALL_KM = 30
RETURN_PERIODS = (475, 2475, 10_000)
ALLOWED_IN_SA = (0.08, 0.08, 0.12)


@dataclass(frozen=True)
class Point:
    """One scenario's records, over what the published models say."""

    vs30_m_s: float
    magnitude: float
    name: str
    mean_error: Floats  # in ln Sa, by period
    sigma_ratio: Floats
    duration_ratios: Floats  # D5-75 and D5-95
    duration_sigma_error: float
    pgv_ratio: float
    pgv_sigma_ratio: float
    correlation: Floats


def _earthquakes() -> list[tuple[str, dict]]:
    found = []
    for magnitude, rrup_km in itertools.product(MAGNITUDES, DISTANCES_KM):
        place = {"magnitude": magnitude, "rrup_km": rrup_km}
        found.append(("strike-slip", place))
        if rrup_km < HANGING_WALL_KM:
            found.append(("footwall", place | {"mechanism": "reverse"}))
            found.append(("hanging wall", place | {"mechanism": "reverse", "rx_km": rrup_km}))
    return found


def _point(case: tuple[int, tuple[float, tuple[str, dict]]]) -> Point:
    seed, (vs30_m_s, (kind, earthquake)) = case
    run = calibrated_run(vs30_m_s, seed=seed, **earthquake)
    spectra, durations, velocities = [], [], []
    for block in fresh_blocks(run, RECORDS):
        spectra.append(response_spectra(block, DT_S, PERIODS_S))
        durations.append(significant_durations(block, DT_S))
        velocities.append(np.abs(integrated(Records(block, DT_S, np.ones(LANES)), 1)).max(axis=1))
    ln_sa = np.log(np.vstack(spectra))
    durations_s = np.vstack(durations)
    ln_pgv = np.log(np.concatenate(velocities))

    sa = run.shaking.target.ln_sa(run.shaking.scenarios, PERIODS_S)
    pgv = run.shaking.target.ln_pgv(run.shaking.scenarios)
    published = AfshariStewart.statistics(run.shaking.scenarios, vs30_m_s)
    return Point(
        vs30_m_s=vs30_m_s,
        magnitude=earthquake["magnitude"],
        name=f"M {earthquake['magnitude']}, {earthquake['rrup_km']} km, {kind}",
        mean_error=ln_sa.mean(axis=0) - sa.mean[0],
        sigma_ratio=ln_sa.std(axis=0) / sa.sigma[0],
        duration_ratios=np.median(durations_s, axis=0) / [published.d5_75_s[0], published.d5_95_s[0]],
        duration_sigma_error=np.log(durations_s[:, 1]).std() - published.sigma[0],
        pgv_ratio=np.exp(ln_pgv.mean() - pgv.mean[0]),
        pgv_sigma_ratio=ln_pgv.std() / pgv.sigma[0],
        correlation=np.corrcoef(ln_sa.T),
    )


def _by_site(points: list[Point]) -> list[tuple[str, list[Point]]]:
    sites = [(str(vs30), [point for point in points if point.vs30_m_s == vs30]) for vs30 in VS30S_M_S]
    return [*sites, ("All", points)]


def _span(values: list[float], style: str = ".2f") -> str:
    return f"{min(values):{style}} to {max(values):{style}}"


def spectra(points: list[Point]) -> None:
    heading(
        f"ln Sa of {RECORDS:,} records against the target, at {len(points) * len(PERIODS_S):,} points",
        "Vs30 (m/s)",
        "Mean within 0.07",
        "Sigma within 7%",
        "Both",
        "Worst mean",
        "Worst sigma",
        "Worst mean from 0.2 s up",
    )
    for site, some in _by_site(points):
        errors = np.array([point.mean_error for point in some])
        excesses = np.array([point.sigma_ratio - 1 for point in some])
        good_mean = np.abs(errors) <= 0.07
        good_sigma = np.abs(excesses) <= 0.07
        shares = [f"{good.mean():.1%}" for good in (good_mean, good_sigma, good_mean & good_sigma)]
        worst = []
        for table in (errors, excesses):
            row, column = np.unravel_index(np.abs(table).argmax(), table.shape)
            worst.append(f"{table[row, column]:+.2f} ({some[row].name}, {PERIODS_S[column]:g} s)")
        line(site, *shares, *worst, f"{max(errors[:, PERIODS_S >= 0.2].ravel(), key=abs):+.2f}")
    if (good_mean & good_sigma).mean() < 0.95:
        MISSED.append("response spectra on the grid")


def durations_and_pgv(points: list[Point]) -> None:
    heading(
        "Durations up to M 7.5 against Afshari and Stewart's, and PGV against the target's",
        "Vs30 (m/s)",
        "D5-75, ratio",
        "D5-95, ratio",
        "Sigma of ln D5-95, difference",
        "PGV, ratio (median)",
        "Sigma of ln PGV, ratio",
    )
    for site, some in _by_site(points):
        fitted = [point for point in some if point.magnitude <= 7.5]
        strong, whole = np.transpose([point.duration_ratios for point in fitted])
        sigmas = [point.duration_sigma_error for point in fitted]
        pgv = [point.pgv_ratio for point in some]
        pgv_sigma = _span([point.pgv_sigma_ratio for point in some])
        line(
            site, _span(strong), _span(whole), _span(sigmas, "+.2f"), f"{_span(pgv)} ({np.median(pgv):.2f})", pgv_sigma
        )
    if np.abs(np.array([strong, whole]) - 1).max() > 0.12 or np.abs(sigmas).max() > 0.08:
        MISSED.append("durations")


def correlation(points: list[Point]) -> None:
    import pygmm.baker_jayaram_2008 as baker_jayaram

    published = np.array([baker_jayaram.calc_correls(PERIODS_S, period_s) for period_s in PERIODS_S])
    pairs_s = ((0.01, 0.2), (0.01, 1), (0.2, 1), (0.5, 1), (1, 2), (0.2, 3))
    pairs = tuple(np.searchsorted(PERIODS_S, pairs_s).T)
    columns = (f"{first:g} and {second:g} s" for first, second in pairs_s)
    heading("Correlation of ln Sa between periods", "Vs30 (m/s)", *columns, "Rms difference: median, worst")
    line("Baker and Jayaram", *(f"{value:.2f}" for value in published[pairs]), "")
    apart = np.triu_indices(len(PERIODS_S), 1)
    for site, some in _by_site(points):
        typical = np.median([point.correlation for point in some], axis=0)
        rms = [np.sqrt(np.mean((point.correlation - published)[apart] ** 2)) for point in some]
        line(site, *(f"{value:.2f}" for value in typical[pairs]), f"{np.median(rms):.2f}, {max(rms):.2f}")


def grid() -> None:
    points = parallel_map(_point, list(enumerate(itertools.product(VS30S_M_S, _earthquakes()))))
    spectra(points)
    durations_and_pgv(points)
    correlation(points)


def _sites() -> dict[str, dict]:
    def fault(x_km: float, **keys: float) -> dict:
        magnitudes = {"model": "youngs_coppersmith"}
        return {"name": "Fault", "trace": [[x_km, -45], [x_km, 45]], "slip_mm_yr": 5, "magnitudes": magnitudes} | keys

    def site(vs30_m_s: float, one_fault: dict) -> dict:
        return {"site": {"x_km": 0, "y_km": 0, "vs30_m_s": vs30_m_s}, "faults": [one_fault]}

    bay_area = Study.load("bay-area").to_dict()
    return {
        "Soft soil (200), 3 km from a strike-slip fault": site(200, fault(-3)),
        "Soil (300), on a thrust's hanging wall": site(300, fault(-8, dip_deg=40, rake_deg=90)),
        "Rock (1,100), 80 km from a strike-slip fault": site(1100, fault(-80)),
        "`bay-area` (620)": {"site": bay_area["site"], "faults": bay_area["faults"]},
    }


def site_hazard() -> None:
    heading(
        "Sa of an elastic one-storey frame by the main job, over the models', at 475 / 2,475 / 10,000 years",
        "Site (Vs30)",
        "Period (s)",
        "Galerkin",
        "Direct integration",
    )
    levels_m_s2 = np.geomspace(1e-3, 200, 400)
    for (name, keys), period_s in itertools.product(_sites().items(), (0.2, 1, 3)):
        cells = []
        for method in ("galerkin", "monte_carlo"):
            run = Run(
                Study(**keys, motion={"model": "calibrated"}, structure=oscillator(period_s), solver={"method": method})
            )
            rates = run.shaking.target.exceedance_rates(
                run.shaking.scenarios, run.shaking.scenarios.annual_rate, [period_s], levels_m_s2
            )[0]
            wanted = np.exp(np.interp(np.log(RETURN_PERIODS), -np.log(rates), np.log(levels_m_s2)))
            drifts = [run.hazard.curve("midr").level_at(1 / years) for years in RETURN_PERIODS]
            ratios = np.array(drifts) * OSCILLATOR_HEIGHT_M * (2 * np.pi / period_s) ** 2 / wanted
            if (np.abs(ratios - 1) > ALLOWED_IN_SA).any():
                MISSED.append(f"{name}, {period_s} s, {method}")
            cells.append(" / ".join(f"{ratio:.2f}" for ratio in ratios))
        line(name, period_s, *cells)


def _ductilities(records: Floats, dt_s: float, period_s: float, reduction: float) -> Floats:
    """Of a bilinear oscillator whose strength is each record's own elastic demand over `reduction`."""
    yield_drift = 1e-4
    frame = oscillator(period_s) | {"material": "bilinear", "yield_drift": [yield_drift], "hardening": 0.03}
    chain = Run(Study(structure=frame, solver={"method": "monte_carlo"})).chain
    sa = response_spectra(records, dt_s, np.array([period_s]))
    scaled = records * (reduction * yield_drift * OSCILLATOR_HEIGHT_M * (2 * np.pi / period_s) ** 2 / sa)
    ground = np.ascontiguousarray(np.resize(scaled, (LANES, scaled.shape[1])).T, np.float32)
    drifts = integrate(chain, ground, dt_s, Materials.nominal(chain)).demand(chain.demands[0])
    return drifts[: len(records), 0] / yield_drift


def ductility() -> None:
    folder = Path(os.environ.get("RISKDASH_REFERENCE_DATA", "../shared/reference")) / "p695"
    if not folder.is_dir():
        print(f"\nThe comparison with real records is left out: there is no {folder}")
        return
    with (folder / "p695_manifest.csv").open(encoding="utf-8") as manifest:
        rows = list(csv.DictReader(manifest))
    real = [read_record(folder / "p695" / row["file"]) for row in rows]
    suites = {"The 44 real records": [(np.array([one.acceleration_m_s2]), one.dt_s) for one in real]}
    for model in ("calibrated", "bora2019"):
        # One block for each station, at its magnitude and distance, on the set's typical ground.
        runs = [
            calibrated_run(
                350, {"model": model}, seed, magnitude=float(row["magnitude"]), rrup_km=float(row["rrup_km"])
            )
            for seed, row in enumerate(rows[::2])
        ]
        suites[f"`{model}`"] = [(next(fresh_blocks(run, LANES)), DT_S) for run in runs]

    heading("Median ductility at equal Sa (sigma of its log)", "Period (s)", "Sa over strength", *suites)
    for period_s, reduction in itertools.product((0.2, 0.5, 1, 2), (2, 4, 6)):
        cells = []
        for suite in suites.values():
            found = np.concatenate([_ductilities(*records, period_s, reduction) for records in suite])
            cells.append(f"{np.median(found):.1f} ({np.log(found).std():.2f})")
        line(period_s, reduction, *cells)


def main() -> None:
    grid()
    site_hazard()
    ductility()
