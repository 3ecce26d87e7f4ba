"""A new ground-motion model and a new magnitude distribution, defined here and nowhere else."""

import numpy as np
import panel as pn
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.tabs import VIEWS
from riskdash.inputs import ValidRange
from riskdash.motions.fourier import FourierModel
from riskdash.motions.model import MOTION_MODELS
from riskdash.report.document import report_html
from riskdash.sources.magnitudes import MAGNITUDE_DISTRIBUTIONS, MagnitudeDistribution, binned
from riskdash.study import applies

AMPLITUDE_AT_10_KM = 0.3


class WhiteNoise(FourierModel):
    name = "white_noise"
    title = "White noise"
    citation = "A test"
    description = "a flat Fourier spectrum that falls with distance"
    valid_ranges = {"magnitude": ValidRange(5, 6.5)}

    def ln_spectrum(self, scenarios, frequency_hz):
        amplitude = AMPLITUDE_AT_10_KM * 10 / scenarios.rrup_km
        return np.log(np.outer(amplitude, np.ones(len(frequency_hz)))), np.array(0.0)


class Uniform(MagnitudeDistribution):
    name = "uniform_magnitudes"
    title = "Uniform"
    citation = "A test"
    inputs = ("min", "max")

    def bins(self, step):
        return binned(lambda magnitude: magnitude, self.required("min"), self.required("max"), step)


@pytest.fixture
def study():
    MOTION_MODELS.register(WhiteNoise)
    MAGNITUDE_DISTRIBUTIONS.register(Uniform)
    magnitudes = {"model": "uniform_magnitudes", "min": 6, "max": 7}
    yield Study(
        site={"x_km": 0, "y_km": 0},
        faults=[{"trace": [[10, -10], [10, 10]], "width_km": 10, "slip_mm_yr": 2, "magnitudes": magnitudes}],
        motion={"model": "white_noise", "count": 64},
        chaos={"motion_dimension": 63},
        solver={"method": "galerkin", "samples": 256},
        damage=[{"when": "midr > 0.001"}],
    )
    MOTION_MODELS.remove(WhiteNoise.name)
    MAGNITUDE_DISTRIBUTIONS.remove(Uniform.name)


@pytest.mark.parametrize("method", ["galerkin", "monte_carlo", "pdem"])
def test_a_study_runs_with_them(study, method):
    result = analyze(study.with_values({"solver.method": method}))
    mean_moment = (10 ** (1.5 * 7 + 9.05) - 10 ** (1.5 * 6 + 9.05)) / (1.5 * np.log(10))
    assert result.total_rate == pytest.approx(3e10 * 200e6 * 0.002 / mean_moment, rel=1e-4)
    assert 0 < result.risk[0].annual_rate <= result.total_rate * (1 + 1e-9)
    assert any("Magnitude 6.9 is outside the range of white_noise (5 to 6.5)" in text for text in result.warnings)


def test_the_records_have_the_new_spectrum(study):
    records = Run(study.with_values({"focus.magnitude": 6, "focus.rrup_km": 20})).focus.records()
    band = (records.frequencies_hz > 1) & (records.frequencies_hz < 20)
    assert np.median(np.abs(records.spectra()[:, band])) == pytest.approx(AMPLITUDE_AT_10_KM / 2, rel=0.01)


@pytest.mark.slow
def test_the_file_the_page_and_the_report_offer_them(study, tmp_path):
    study.save(tmp_path / "s.toml")
    assert Study.load(tmp_path / "s.toml").to_dict() == study.to_dict()
    assert pn.Param(study.motion).widget("model").options["White noise"] == "white_noise"
    assert applies(study, "faults[0].magnitudes.max") and not applies(study, "faults[0].magnitudes.b")
    assert applies(study, "focus.magnitude") and not applies(study, "motion.stress_drop_scaling")
    assert all(next(VIEWS[tab].pages(Run(study), ViewSettings())).items for tab in VIEWS)
    assert WhiteNoise.description in report_html(Run(study))


def test_a_model_must_name_itself_and_is_unknown_until_it_is_registered():
    with pytest.raises(InputError, match="'white_noise' is not an option"):
        Study(motion={"model": "white_noise"})
    with pytest.raises(TypeError, match="must state its citation"):
        MOTION_MODELS.register(type("Uncited", (WhiteNoise,), {"citation": ""}))
    with pytest.raises(ValueError, match="already a ground-motion model named 'ba18'"):
        MOTION_MODELS.register(type("Twin", (WhiteNoise,), {"name": "ba18"}))
