"""Exported records end at rest, as an outside program reads and integrates them."""

import io
import zipfile

import numpy as np
import pytest
import xarray

from riskdash import Study, read_record
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.fourier import FourierModel
from riskdash.motions.measures import response_spectra
from riskdash.motions.model import MOTION_MODELS
from riskdash.report.outputs import OUTPUTS
from riskdash.support.arrays import GRAVITY

FOURIER_MODELS = [model.name for model in MOTION_MODELS.models() if issubclass(model, FourierModel)]
# bora2015 has no table of its own. This one gives a flat spectrum, whose long periods drift far more than real ones.
FLAT_ROW = {f"c{term}": 0 for term in range(10)} | {"c0": -2, "c6": 5, "sigma": 0.7}
FLAT_TABLE = [FLAT_ROW | {"freq_hz": frequency} for frequency in (0.1, 20)]
# The largest relative error of a sample that is held in single precision and then written to seven figures.
ROUNDING = 6e-8 + 5e-7


def study_of(model="bora2019", magnitude=6.5, rrup_km=15, **motion):
    return Study(
        scenarios=[{"magnitude": magnitude, "rrup_km": rrup_km, "annual_rate": 0.01}],
        motion={"model": model, "count": 3, "coefficients": FLAT_TABLE} | motion,
        solver={"method": "monte_carlo", "samples": 64},
    )


def integral(values, dt_s):
    steps = (values[:, 1:] + values[:, :-1]) * dt_s / 2
    return np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))


def left_over(acceleration, dt_s):
    """The largest final velocity or displacement among the records, as a share of its own peak."""
    velocity = integral(np.asarray(acceleration, float), dt_s)
    displacement = integral(velocity, dt_s)
    return max(np.max(np.abs(series[:, -1]) / np.abs(series).max(axis=1)) for series in (velocity, displacement))


def assert_ends_at_rest(acceleration, dt_s, route):
    """No more is left than rounding each sample could leave, and that is little beside the record's own motion."""
    series = np.asarray(acceleration, float)
    rounding = ROUNDING * np.abs(series)
    for quantity in ("velocity", "displacement"):
        series = integral(series, dt_s)
        rounding = integral(rounding, dt_s)
        assert np.all(np.abs(series[:, -1]) <= rounding[:, -1]), (route, quantity)
    assert left_over(acceleration, dt_s) < 0.005, route


def from_at2(texts):
    return GRAVITY * np.array([text.split("SEC")[1].split() for text in texts], float)


def from_csv(data):
    return np.loadtxt(io.BytesIO(data), delimiter=",", skiprows=1)[:, 1:].T


def download(run, name):
    _, make = OUTPUTS[name]
    return make(run)


def text_downloads(run):
    with zipfile.ZipFile(io.BytesIO(download(run, "records.zip"))) as archive:
        at2 = from_at2(archive.read(name).decode() for name in archive.namelist())
    return {"page AT2": at2, "page CSV": from_csv(download(run, "records.csv"))}


def every_export(study, cli, folder):
    study.save(folder / "study.toml")
    for name in ("m.npz", "m.csv", "m.AT2"):
        status, _, errors = cli("motions", folder / "study.toml", "--out", folder / name)
        assert status == 0, errors
    (folder / "run.nc").write_bytes(download(Run(study), "run.nc"))
    return text_downloads(Run(study)) | {
        "npz": np.load(folder / "m.npz")["acceleration_m_s2"],
        "CSV": from_csv((folder / "m.csv").read_bytes()),
        "AT2": from_at2(path.read_text() for path in sorted(folder.glob("m_*.AT2"))),
        "NetCDF": xarray.load_dataset(folder / "run.nc")["record_acceleration"].values,
    }


def test_every_route_writes_records_that_end_at_rest(cli, tmp_path):
    study = study_of()
    solved = Run(study).focus.records().acceleration_m_s2.copy()
    assert left_over(solved, 0.01) > 0.5
    for route, acceleration in every_export(study, cli, tmp_path).items():
        assert_ends_at_rest(acceleration, 0.01, route)
        assert np.abs(acceleration - solved).max() < 0.01 * np.abs(solved).max(), route
    assert np.array_equal(Run(study).focus.records().acceleration_m_s2, solved)


@pytest.mark.slow
@pytest.mark.parametrize("model", FOURIER_MODELS)
@pytest.mark.parametrize(
    ("magnitude", "rrup_km", "dt_s"),
    [(3, 1, 0.002), (4, 200, 0.05), (5, 5, 1 / 300), (6.5, 0, 0.01), (7.5, 60, 0.02), (8.5, 300, 0.005)],
)
def test_records_of_any_fourier_model_start_and_end_at_rest(model, magnitude, rrup_km, dt_s):
    run = Run(study_of(model, magnitude, rrup_km, dt_s=dt_s))
    for route, acceleration in text_downloads(run).items():
        assert_ends_at_rest(acceleration, dt_s, route)
        assert not acceleration[:, [0, -1]].any(), route


def test_your_own_records_are_exported_untouched(cli, tmp_path):
    drifting = np.sin(np.arange(400) / 7) + 0.3
    np.savetxt(tmp_path / "drifting.txt", drifting)
    record = read_record(tmp_path / "drifting.txt", units="m/s2", dt_s=0.01)
    study = study_of().with_records([record]).with_values({"motion.model": "records"})
    for route, acceleration in every_export(study, cli, tmp_path).items():
        assert acceleration[0, :400] == pytest.approx(drifting, abs=1e-5), route


@pytest.mark.parametrize("model", ["bora2019", "ba18", "stochastic"])
@pytest.mark.parametrize(("magnitude", "rrup_km"), [(5, 5), (6.5, 15), (7.5, 60)])
def test_the_correction_hardly_changes_the_response_spectrum(model, magnitude, rrup_km):
    run = Run(study_of(model, magnitude, rrup_km, count=128))
    periods_s = np.array([0, 0.1, 0.3, 1, 2, 3, 4, 5, 7.5, 10])
    before = response_spectra(run.focus.records().acceleration_m_s2, 0.01, periods_s)
    after = response_spectra(run.focus.exported_records().acceleration_m_s2, 0.01, periods_s)
    change = np.log(after / before)
    assert np.abs(change[:, periods_s <= 5]).max() < 0.05
    assert np.median(np.abs(change), axis=0).max() < 0.03
    assert np.abs(change.mean(axis=0)).max() < 0.01
