"""Other programs and published tables."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.analysis.response.diagnostics import PERIODS_S, against_target
from riskdash.analysis.response.histories import respond
from riskdash.files.opensees import opensees_script
from riskdash.files.records import read_record
from riskdash.sources.geometry import FlatMap
from riskdash.structures.chain import Chain
from riskdash.study import Study, preset
from riskdash.support.arrays import GRAVITY, Array
from riskdash.verification.figure import Figure
from riskdash.verification.peer import peer_study, pga_probabilities


def _published() -> dict:
    return tomllib.loads(files("riskdash.verification").joinpath("published.toml").read_text("utf-8"))


def _scenario(magnitude: float, rrup_km: float, vs30: float, motion: dict, **more: object) -> Run:
    return Run(
        Study(
            format=1,
            site={"vs30_m_s": vs30},
            scenarios=[{"magnitude": magnitude, "rrup_km": rrup_km, "annual_rate": 1, **more}],
            motion=motion,
        )
    )


def _median_spectrum(shaking: SiteShaking, frequencies_hz: list[float]) -> Array:
    medians = shaking.motion.median_spectrum(shaking.scenarios, np.array(frequencies_hz))
    assert medians is not None
    return medians[0]


def peer() -> Iterator[Figure]:
    published, angles = _published()["peer"], np.radians(np.arange(0, 360, 4))
    circle = FlatMap((-122, 38)).from_km(100 * np.column_stack([np.sin(angles), np.cos(angles)])).tolist()
    for case, expected in published["case"].items():
        ours = pga_probabilities(
            case, peer_study(case, -122, 38 if case == "10" else 38.113, circle), np.array(published["levels_g"])
        )
        yield Figure(
            f"Case {case}, site 1: largest error over the largest value",
            0,
            np.abs(ours - expected).max() / max(expected),
            0.02,
        )


def ground_motion() -> Iterator[Figure]:
    smsim = _published()["smsim"]
    run = _scenario(
        6, 20, 760, {"model": "stochastic", "region": "western_north_america", "stress_drop_mpa": 10, "kappa0_s": 0.035}
    )
    ours = 100 * _median_spectrum(run.shaking, smsim["frequency_hz"])
    yield Figure("SMSIM: largest error of the spectrum", 0, np.abs(ours / smsim["fas_cm_s"] - 1).max(), 0.005)
    run = _scenario(6.7, 110, 556, {})
    for frequency, printed in ((0.1, 0.028564), (0.980855, 0.06206)):
        yield Figure(
            f"OpenQuake: Bora 2019 at {frequency:.2g} Hz (m/s)",
            printed,
            _median_spectrum(run.shaking, [frequency])[0],
            0.001,
        )
    for model in ("bora2019", "ba18", "stochastic"):
        for magnitude, rrup, more in ((7, 15, {"mechanism": "reverse", "rjb_km": 12}), (6.5, 20, {})):
            bias = against_target(_scenario(magnitude, rrup, 620, {"model": model}, **more)).bias[PERIODS_S <= 3]
            note = (
                ""
                if model == "bora2019"
                else "The bias of ln Sa from 0.01 to 3 s is shown in the Motions tab, and is not tuned away."
            )
            yield Figure(
                f"NGA-West2: largest bias of {model}, M {magnitude} at {rrup} km",
                0,
                np.abs(bias).max(),
                None if note else 0.3,
                note,
            )


def exported_peaks(chain: Chain, acceleration: Array, dt_s: float, name: str = "") -> dict[str, list[float]]:
    """What the exported script gives in OpenSeesPy."""
    with tempfile.TemporaryDirectory() as folder:
        script, record = Path(folder, "frame.py"), Path(folder, "record.txt")
        script.write_text(opensees_script(chain, name))
        np.savetxt(record, acceleration)
        return json.loads(
            subprocess.run([sys.executable, script, record, str(dt_s)], capture_output=True, check=True).stdout
        )


def opensees() -> Iterator[Figure]:
    records = _scenario(6.5, 8, 620, {"count": 2}).focus.records()
    ground = records.acceleration_m_s2[0] * (3 / np.abs(records.acceleration_m_s2[0]).max())
    for name in ("bay-area", "wang2020-eight-storey", "ding2022-five-storey"):
        chain, label = Run(preset(name)).whole_chain, f"{name}: largest error of a storey's drift"
        try:
            theirs = exported_peaks(chain, ground, records.dt_s)["peak_drift_ratio"]
        except subprocess.CalledProcessError:
            if importlib.util.find_spec("openseespy"):
                yield Figure(
                    label,
                    0,
                    None,
                    0.01,
                    "OpenSeesPy is installed but did not run; on Debian it needs libblas3 and liblapack3.",
                )
            else:
                yield Figure(label, 0, None, 0.01, "Needs OpenSeesPy, from the 'peers' extra.")
        else:
            yield Figure(label, 0, np.abs(respond(chain, ground, records.dt_s).peaks["midr"] / theirs - 1).max(), 0.01)


def record_spectra() -> Iterator[Figure]:
    folder = Path(os.environ.get("RISKDASH_REFERENCE_DATA", "../shared/reference"), "records")
    for source, record, table, column, bound in (
        ("PEER", "RSN8883_14383980_13849360.AT2", "RSN8883_peer_psa.csv", 1, 0.01),
        ("CGS", "CE89146.V2", "CE89146_cgs_spectra.csv", 2, 0.02),
    ):
        label = f"{source}: largest error of the spectrum from 0.1 s"
        if not (folder / table).exists():
            yield Figure(
                label,
                0,
                None,
                bound,
                "Needs the records, which riskdash does not ship, in the folder RISKDASH_REFERENCE_DATA.",
            )
            continue
        values = np.loadtxt(folder / table, delimiter=",", skiprows=1)
        periods, printed = values[values[:, 0] >= 0.1][:, [0, column]].T
        # CGS prints displacement in inches.
        printed = printed if source == "PEER" else printed * 0.0254 * (2 * np.pi / periods) ** 2 / GRAVITY
        yield Figure(label, 0, np.abs(read_record(folder / record).psa_g(periods) / printed - 1).max(), bound)
