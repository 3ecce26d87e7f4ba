import numpy as np
import pytest

from riskdash import read_record
from riskdash.files.records import parse_record
from tests.record_samples import TIMES_S, WAVE, G, rows


@pytest.fixture
def mistakes(reference):
    return reference / "awkward-files/mistakes"


def in_g(values, **options):
    return parse_record(rows(values, "%.9f", 1).encode(), "file", units="g", dt_s=0.01, **options)


def test_a_peak_of_several_g_names_the_likely_unit(mistakes):
    (warning,) = read_record(mistakes / "record_in_ms2.txt", units="g").warnings
    assert "4.93 g" in warning and "in m/s2 the peak would be 0.503 g" in warning
    weak = read_record(mistakes / "record_in_g.txt", units="m/s2")
    assert round(weak.pga_g, 3) == 0.051 and not weak.warnings


def test_an_offset_is_pointed_out_and_corrected_on_request(mistakes):
    record = read_record(mistakes / "baseline_offset.txt", units="g")
    assert record.has_offset and "--correct-baseline" in record.warnings[0]
    assert record.psa_g(3.0) == pytest.approx(0.128, abs=5e-4)
    corrected = read_record(mistakes / "baseline_offset.txt", units="g", correct_baseline=True)
    assert not corrected.has_offset and not corrected.warnings and "baseline corrected" in str(corrected)
    assert corrected.psa_g(3.0) == pytest.approx(0.065, abs=5e-4)


@pytest.mark.parametrize("baseline_g", [0.1, -0.1, 0.3 * (TIMES_S - 1)])
def test_an_offset_or_a_drift_is_taken_out(baseline_g):
    motion_g = 0.3 * np.cos(10 * np.pi * (TIMES_S - TIMES_S.mean()))  # whole cycles, even about the middle
    assert in_g(motion_g + baseline_g).has_offset
    corrected = in_g(motion_g + baseline_g, correct_baseline=True)
    assert corrected.acceleration_m_s2 == pytest.approx(motion_g * G, abs=1e-7)


@pytest.mark.parametrize(
    "values", [WAVE, np.sin(np.pi * TIMES_S), np.where(abs(TIMES_S - 1) < 0.1, 0.5, 0), np.zeros(200)]
)
def test_waves_and_pulses_have_no_offset(values):
    assert not in_g(values).warnings
