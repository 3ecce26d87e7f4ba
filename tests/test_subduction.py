"""Subduction earthquakes: their models against the USGS and pygmm, and the choice of models by region."""

import csv
import io
import tarfile

import numpy as np
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.measures import response_spectra
from riskdash.motions.spectra import SPECTRUM_MODELS
from riskdash.motions.spectra.model import Ground
from riskdash.sources.inputs import Scenario
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import GRAVITY
from tests.helpers import calibrated_run, fresh_blocks

USGS_LABELS = {
    "am09": ("interface", "AM_09_INTERFACE"),
    "bchydro16_interface": ("interface", "BCHYDRO_12_INTERFACE"),
    "zhao06_interface": ("interface", "ZHAO_06_INTERFACE"),
    "bchydro16_slab": ("slab", "BCHYDRO_12_SLAB"),
    "zhao06_slab": ("slab", "ZHAO_06_SLAB"),
}
MEASURES = {"PGA": 0, "SA0P2": 0.2, "SA1P0": 1.0, "SA3P0": 3.0}


def quake(magnitude, rrup_km, top_km=0.0, **keys):
    return Scenarios.listed([Scenario(magnitude=magnitude, rrup_km=rrup_km, top_km=top_km, annual_rate=1, **keys)])


@pytest.mark.parametrize("name", USGS_LABELS)
def test_each_model_gives_the_values_of_the_usgs(reference, name):
    kind, label = USGS_LABELS[name]
    with tarfile.open(reference / "usgs-2018-west/ground-motion-checks.tar.xz") as archive:
        inputs, results = (
            io.StringIO(archive.extractfile(f"gmm/verification/{kind}-{part}.csv").read().decode())
            for part in ("inputs", "results")
        )
    results = {key: (float(median), float(sigma)) for key, median, sigma in csv.reader(results)}
    rows = list(csv.DictReader(inputs))
    assert len(rows) > 30
    for index, row in enumerate(rows):
        model = SPECTRUM_MODELS[name](Ground(float(row["vs30"])))
        found = model.ln_sa_or_pga(
            quake(*map(float, (row["Mw"], row["rRup"], row["zTop"]))), np.array([*MEASURES.values()])
        )
        median_g, sigma = np.array([results[f"{index}-{label}-{measure}"] for measure in MEASURES]).T
        assert np.exp(found.mean[0]) / GRAVITY == pytest.approx(median_g, rel=1e-5), row
        assert found.sigma[0] == pytest.approx(sigma, abs=1e-6), row


@pytest.mark.parametrize("vs30_m_s", [180, 400, 760, 1400])
@pytest.mark.parametrize(("magnitude", "rrup_km"), [(6.5, 30), (8, 120), (9.2, 60), (9, 400)])
def test_bc_hydro_is_pygmms(vs30_m_s, magnitude, rrup_km):
    periods_s = np.array([0.05, 0.2, 0.5, 1, 2, 5, 10])
    ours, theirs = (
        SPECTRUM_MODELS[name](Ground(vs30_m_s)).ln_sa(quake(magnitude, rrup_km), periods_s)
        for name in ("bchydro16_interface", "aga16_interface")
    )
    assert ours.mean == pytest.approx(theirs.mean, abs=0.01)


def test_each_earthquake_takes_the_models_of_its_region():
    rows = [
        {"magnitude": 7, "rrup_km": 60, "top_km": 50, "annual_rate": 0.01, "region": region}
        for region in (None, "subduction_slab", "subduction_interface")
    ]
    chosen = [{"model": "cy14"}, {"model": "am09", "region": "subduction_interface"}]
    run = Run(Study(scenarios=rows, motion={"targets": chosen}))

    def mean_of(*names):
        return np.mean([SPECTRUM_MODELS[name](Ground(760)).ln_sa(quake(7, 60, 50), np.ones(1)).mean for name in names])

    expected = [mean_of("cy14"), mean_of("bchydro16_slab", "zhao06_slab"), mean_of("am09")]
    assert run.shaking.target.ln_sa(run.shaking.scenarios, [1.0]).mean[:, 0] == pytest.approx(expected)
    assert "Subduction slab: Abrahamson" in run.shaking.target.description


def test_a_region_with_no_model_is_refused_until_one_is_chosen(bay_area):
    study = bay_area.with_values({"faults[0].region": "stable_crust"})
    with pytest.raises(InputError, match="motion.targets: has no model for the sources in the region “Stable crust”"):
        Run(study).check()
    with pytest.raises(InputError, match="weights"):
        study.with_values({"motion.targets": [{"model": "pzt11", "region": "stable_crust", "weight": 0.5}]})
    Run(study.with_values({"motion.targets": [{"model": "pzt11", "region": "stable_crust"}]})).check()


def test_a_crustal_fourier_model_says_that_it_ignores_the_region(small):
    result = analyze(small.with_values({"scenarios[0].region": "subduction_slab"}))
    assert any("shakes every earthquake as one in the active crust" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("vs30_m_s", "scenario"),
    [
        (760, {"magnitude": 9, "rrup_km": 100, "top_km": 5, "region": "subduction_interface"}),
        (260, {"magnitude": 8.2, "rrup_km": 30, "top_km": 5, "region": "subduction_interface"}),
        (400, {"magnitude": 7, "rrup_km": 60, "top_km": 50, "region": "subduction_slab"}),
        (760, {"magnitude": 5.8, "rrup_km": 90, "top_km": 60, "region": "subduction_slab"}),
    ],
)
def test_calibrated_records_have_the_regions_spectra(vs30_m_s, scenario):
    run = calibrated_run(vs30_m_s, **scenario)
    periods_s = np.array([0.01, 0.2, 0.5, 1, 3])
    ln_sa = np.log(np.concatenate([response_spectra(block, 0.01, periods_s) for block in fresh_blocks(run, 512)]))
    wanted = run.shaking.target.ln_sa(run.shaking.scenarios, periods_s)
    assert ln_sa.mean(axis=0) == pytest.approx(wanted.mean[0], abs=0.1)
    assert ln_sa.std(axis=0) == pytest.approx(wanted.sigma[0], rel=0.12)
