"""What the baseline correction does to exported records, and what Ding 2022's unstated inputs do to its results."""

from itertools import product
from unittest.mock import patch

import numpy as np
from scipy import fft
from scipy.stats import qmc

from benchmarks.measure import heading, line
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.motions import wave_groups
from riskdash.motions.measures import response_spectra
from riskdash.motions.population import Records
from riskdash.solvers.blocks import each_record_once
from riskdash.support.arrays import Floats
from tests.helpers import ding_equation_1, semi_physical_durations_s

_PERIODS_S = np.array([0, 0.1, 0.3, 1, 2, 3, 4, 5, 7.5, 10])
# The PGA in m/s² and the drift limit of Ding 2022's frequent and rare earthquakes.
_LEVELS = ((0.7, 1 / 550), (4.0, 1 / 50))
_WINDOW_S = 240


def _spectrum_changes(model: str, magnitude: float, rrup_km: float) -> Floats:
    """The size of the relative change of Sa on export, as records x periods."""
    scenario = {"magnitude": magnitude, "rrup_km": rrup_km, "annual_rate": 0.01}
    run = Run(Study(format=1, scenarios=[scenario], motion={"model": model, "count": 128}))
    before = response_spectra(run.focus.records().acceleration_m_s2, run.focus.records().dt_s, _PERIODS_S)
    after = response_spectra(run.focus.exported_records().acceleration_m_s2, run.focus.records().dt_s, _PERIODS_S)
    return np.abs(after / before - 1)


def baseline() -> None:
    heading("Change of Sa on export", "Magnitude", "Up to 5 s: median", "Worst", "Up to 10 s: median", "Worst")
    for magnitude in (4, 5, 6, 7, 8):
        cases = product(("bora2019", "ba18", "stochastic"), (5, 30, 150))
        changes = np.vstack([_spectrum_changes(model, magnitude, rrup_km) for model, rrup_km in cases])
        cells = []
        for longest_s in (5, 10):
            by_record = changes[:, longest_s >= _PERIODS_S].max(axis=1)
            cells += [f"{np.median(by_record):.2%}", f"{by_record.max():.1%}"]
        line(magnitude, *cells)


def _ding_row(change: str, run: Run, records: Floats) -> None:
    frame = run.structure.fixed_base_frame()
    unit = (records / np.abs(records).max(axis=1, keepdims=True)).astype(np.float32)
    amplification = response_spectra(unit, wave_groups.DT_S, frame.periods_s[:1])
    failures = []
    for pga_m_s2, limit in _LEVELS:
        scaled = Records(unit * np.float32(pga_m_s2), wave_groups.DT_S, np.full(len(unit), 1 / len(unit)))
        drifts = each_record_once(scaled, frame, run.study.seed).samples().exceeding("midr")
        failures.append(f"{np.mean(drifts > limit):.1%}")
    line(change, f"{np.median(semi_physical_durations_s(unit)):.0f} s", f"{np.median(amplification):.2f}", *failures)


def ding() -> None:
    heading("Ding 2022, site IV, group 3", "Change", "Median D5-95", "Median Sa(T1) / PGA", "Frequent", "Rare")
    run = Run(Study.load("ding2022-five-storey"))
    parameters = wave_groups.parameters_at(qmc.Sobol(len(wave_groups.PARAMETERS), seed=1).random(1024), "IV", 3)
    records = wave_groups.synthesise(parameters, _WINDOW_S)
    _ding_row("None", run, records)
    _ding_row("Eq. 1 itself", run, np.vstack([ding_equation_1(part) for part in np.split(parameters, 16)]))
    for factor in (0.25, 2, 4):
        with patch.object(wave_groups, "GROUP_PERIOD_S", wave_groups.GROUP_PERIOD_S / factor):
            _ding_row(f"{factor} times the frequency step", run, wave_groups.synthesise(parameters, _WINDOW_S))
    _ding_row("A window of 40 s", run, wave_groups.synthesise(parameters, 40))
    spectra = fft.rfft(records)
    spectra[:, fft.rfftfreq(records.shape[1], wave_groups.DT_S) > 10] = 0
    _ding_row("Nothing above 10 Hz", run, fft.irfft(spectra))
    with patch.object(wave_groups, "LEAD_S", 60.0):
        _ding_row("A lead of 60 s", run, wave_groups.synthesise(parameters, _WINDOW_S))
    _ding_row("0.7 of the stiffness and strength", run.varied({"structure.stiffness_factor": 0.7}), records)


def main() -> None:
    baseline()
    ding()
