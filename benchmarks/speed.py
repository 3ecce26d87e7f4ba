"""riskdash beside OpenSeesPy and chaospy, and where its own time and memory go."""

import re
import subprocess
import sys
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pytest
from numba import njit

from benchmarks.headline import direct_sample_seconds
from benchmarks.measure import (
    eight_storey,
    eight_storey_study,
    heading,
    in_turns,
    line,
    opensees,
    opensees_seconds,
    seconds,
    target,
    threads,
    time_text,
)
from riskdash import InputError, Study, analyze, sweep
from riskdash.analysis.code_check import code_check
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import evolving_density
from riskdash.chaos.hermite import total_order_basis
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.sensitivity.view import sensitivity
from riskdash.motions import synthesis_kernel
from riskdash.presets import presets
from riskdash.solvers import direct_kernel
from riskdash.solvers.compiled_laws import STEP_OPTIONS, STEP_SIGNATURE
from riskdash.solvers.galerkin import equations as galerkin
from riskdash.solvers.galerkin import kernel as galerkin_kernel
from riskdash.solvers.galerkin.surrogate import Points, channels_of, surrogate_peaks
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.laws import LAWS
from riskdash.support.arrays import LANES
from riskdash.support.cache import CACHE
from riskdash.support.parallel import serial_blas

_PEAK_MEMORY = (
    "import riskdash, sys; riskdash.analyze(riskdash.Study.load(sys.argv[1])); print(open('/proc/self/status').read())"
)


def direct() -> None:
    run = eight_storey()
    records = run.focus.records().acceleration_m_s2
    ground, materials = np.ascontiguousarray(records.T), Materials.nominal(run.chain)
    response = integrate(run.chain, ground, 0.01, materials)
    ours = np.array([response.demand(demand)[:4] for demand in run.chain.demands[:2]])
    converged, own_step = (np.array([opensees(record, n) for record in records[:4]]).swapaxes(0, 1) for n in (16, 1))
    heading(
        "Largest error against OpenSeesPy at 1/16 of the step, four records",
        "At the record's step",
        "Drift",
        "Floor acceleration",
    )
    for name, peaks in (("riskdash", ours), ("OpenSeesPy", own_step)):
        line(name, *(f"{error:.2%}" for error in np.abs(peaks / converged - 1).max(axis=(1, 2))))

    unit, alone, one, two = in_turns(
        opensees_seconds,
        lambda: seconds(lambda: [integrate(run.chain, ground, 0.01, materials) for _ in range(50)], 1) / 50 / LANES,
        partial(direct_sample_seconds, 1),
        partial(direct_sample_seconds, 2),
    )
    heading(
        f"Direct integration (OpenSeesPy: {time_text(unit)} a record)",
        "Eight storeys, 4,096 steps",
        "A record",
        "Ratio",
        "Target",
    )
    target("Records a second over OpenSeesPy's, one thread", time_text(alone), unit / alone, least=3000)
    target("With synthesis, two threads over one", time_text(two), one / two, least=1.7)


def other_work() -> None:
    study = Study.load("bay-area")
    heading("Other work", "Run", "Time", "Ratio", "Target")

    def warm() -> None:
        CACHE.clear()
        _ = Run(study).hazard

    moved = {"faults[1].trace": np.add(study.faults[1].trace, (0.02, 0))}
    fault, drop = (
        seconds(lambda v=values: Run(study.with_values(v)).hazard, 9, warm)
        for values in (moved, {"motion.stress_drop_mpa": 7})
    )
    line(
        "Moving a fault, over changing the stress drop",
        f"{time_text(fault)}, {time_text(drop)}",
        f"{fault / drop:.2f}",
        "about 1",
    )
    for process in ("gaussian", "mixture"):
        took = seconds(partial(analyze, Study.load("wang2025-soil-column").with_values({"chaos.process": process})), 2)
        target(f"wang2025-soil-column, {process}, in s", time_text(took), took, most=10)
    vary = {"motion.stress_drop_mpa": [1, 2, 3, 5, 7, 10, 15]}
    together, apart = in_turns(
        lambda: seconds(lambda: list(sweep(study, vary)), 1),
        lambda: sum(seconds(partial(analyze, study.with_values({key: v})), 1) for key in vary for v in vary[key]),
        repeats=3,
    )
    target(
        "A seven-point sweep, over seven runs", f"{time_text(together)}, {time_text(apart)}", together / apart, most=1
    )
    first = seconds(lambda: next(sensitivity(Run(study), ViewSettings({"sensitivity": "One input"}))))
    target("Its first point in the page, in s", time_text(first), first, most=1)
    first = seconds(lambda: next(sweep(study, vary)))
    line("Its first point from Python, with the focus scenario, in s", time_text(first), f"{first:.2f}", "")

    def checked() -> None:
        run = Run(Study.load("ding2022-five-storey"))
        code_check(run), evolving_density(run, 0, 2)

    unit, group = in_turns(opensees_seconds, partial(seconds, checked, 1))
    target(
        "100 semi-physical records, the check and the density, in OpenSeesPy records",
        time_text(group),
        group / unit,
        most=15,
    )

    huge = {
        "structure.masses_kg": [1e5] * 8,
        "structure.stiffness_n_m": 1e8,
        "structure.heights_m": 3,
        "solver.method": "galerkin",
        "chaos": {"motion_dimension": 225, "material_dimension": 8, "material_order": 8},
    }
    fine = {"ruptures": {"magnitude_step": 0.005, "distance_step_km": 0.01}}
    for name, values in (
        ("Refusing too many chaos terms, in s", huge),
        ("Refusing too fine a discretisation, in s", fine),
    ):

        def refused(values: dict = values) -> None:
            with pytest.raises(InputError):
                analyze(study.with_values(values))

        took = seconds(refused)
        target(name, time_text(took), took, most=1)


def stages() -> None:
    heading("Stages for one scenario, one thread", "Stage", "bay-area", "Eight storeys, mixture")
    by_mixture = {"solver.method": "galerkin", "chaos.process": "mixture"}
    columns = []
    for study in (Study.load("bay-area"), eight_storey_study()):
        with threads(1):
            columns.append(_stages(study.with_values(by_mixture)))
    for stage in columns[0]:
        line(stage, *(time_text(column[stage]) for column in columns))


def _stages(study: Study) -> dict[str, float]:
    run = Run(study)
    chain = run.chain
    problem = run.solver.problem(run.focus.excitation, chain)
    material = problem.material
    loading = problem.process(0).loading
    points = Points.draw(1, 500, material.basis.dimension, len(loading.loads))
    blocks = partial(
        galerkin.coefficient_blocks,
        chain,
        material,
        loading.loads * 0.01,
        loading.dt,
        channels_of(chain),
        loading.stride,
        loading.window,
        loading.refresh,
    )
    with serial_blas:
        solve = seconds(lambda: sum(1 for _ in blocks()))
        return {
            "Scenario table": seconds(lambda: Run(study).shaking.scenarios),
            "500 records": seconds(run.focus.records),
            "Karhunen-Loève expansion": seconds(lambda: problem.process(0), before=run.focus.records),
            "Galerkin solution, one amplitude": solve,
            "Surrogate at 500 samples": seconds(lambda: surrogate_peaks(chain, material, loading, 0.01, points))
            - solve,
            "16,000 amplitudes": seconds(lambda: problem.amplitudes(np.ones(1))),
            "Hazard curve from all samples": seconds(lambda: replace(run.hazard).curve("midr")),
        }


def basis() -> None:
    import chaospy

    heading("Basis and triple products", "Dimension, order", "riskdash", "chaospy", "Ratio", "Largest difference")
    for dimension, order in ((4, 2), (4, 3)):

        def theirs(dimension: int = dimension, order: int = order) -> np.ndarray:
            normal = chaospy.Iid(chaospy.Normal(0, 1), dimension)
            terms = chaospy.generate_expansion(order, normal, normed=True)
            nodes, weights = chaospy.generate_quadrature(3 * order // 2, normal, rule="gaussian")
            values = terms(*nodes)
            return np.einsum("iq,jq,kq,q->ijk", values, values, values, weights, optimize=True)

        def ours(dimension: int = dimension, order: int = order) -> np.ndarray:
            return total_order_basis.__wrapped__(dimension, order).triple_products()

        mine, other = seconds(ours), seconds(theirs, 3)
        gap = np.abs(np.sort(ours().ravel()) - np.sort(theirs().ravel())).max()
        line(f"{dimension}, {order}", time_text(mine), time_text(other), f"{other / mine:,.0f}", f"{gap:.0e}")


def vectorised() -> None:
    analyze(Study.load("bay-area"))  # so that the kernels have their signatures
    heading("Machine code of the hot loops", "Kernel", "Widest registers", "Packed multiply-adds")
    for kernel in (
        direct_kernel.advance,
        galerkin_kernel.multiply_add,
        galerkin_kernel.linearise,
        synthesis_kernel.fill_spectrum,
        synthesis_kernel.band_power,
    ):
        # Code loaded from the disk cache cannot be inspected, so it is compiled again.
        fresh = njit(**{key: value for key, value in kernel.targetoptions.items() if key != "nopython"})(kernel.py_func)
        fresh.compile(kernel.signatures[0] if kernel.signatures else _signature(kernel))
        _machine_code_line(f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}", fresh)
    for law in LAWS.models():
        _machine_code_line(f"The step of {law.name}", njit(STEP_SIGNATURE, **STEP_OPTIONS)(law.step))


def _machine_code_line(name: str, compiled: Any) -> None:
    assembly = compiled.inspect_asm(compiled.signatures[0])
    found = re.findall(r"vfn?m(?:add|sub)\d+ps\s.*%([xyz]mm)|fml[as]\s+v\d+\.(4s)", assembly)
    widest = max((x86 or arm for x86, arm in found), default="none: NOT VECTORISED")
    line(name, widest, len(found))


def _signature(kernel: object) -> str:
    matrix, vector = "f4[:, ::1]", "f4[::1]"
    if kernel is galerkin_kernel.multiply_add:
        return f"({matrix}, {matrix}, {matrix})"
    return f"({matrix}, {matrix}, f4, f8[:, ::1], {matrix}, {matrix}, {matrix}, f4[:, :, ::1], {vector}, {matrix})"


def memory() -> None:
    heading("Peak memory of a whole run, in a new process", "Preset", "Peak", "In GB", "Target")
    for name in presets():
        status = subprocess.run(
            [sys.executable, "-c", _PEAK_MEMORY, name], capture_output=True, text=True, check=True
        ).stdout
        size = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024
        target(name, f"{size / 1e6:.0f} MB", size / 1e9, most=1)


def main() -> None:
    for part in (direct, other_work, stages, basis, vectorised, memory):
        part()
