"""Inputs that are valid but surely mistaken."""

import pytest

from riskdash import Study, analyze
from riskdash.analysis.checks.input_checks import input_warnings, soil_strain_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.presets import presets
from tests.helpers import tapered


@pytest.mark.parametrize(
    ("values", "mistake"),
    [
        (
            {"structure.masses_kg": [200, 200, 100]},
            "is 0.014 s, where a building 9 m high has about 0.25 s. Were the m",
        ),
        ({"structure.stiffness_n_m": [1.6e5]}, "is 14 s, where a building 9 m high has about 0.25 s. Was the stiff"),
        ({"structure.heights_m": [300]}, "centimetres or inches"),
        ({"damage[0].when": "midr > 2"}, "200%, which is above the collapse drift of 10%"),
        ({"damage[0].when": "pfa > 5 or midr[2] > 0.5"}, "If 0.5% is meant"),
    ],
)
def test_the_result_leads_with_the_likely_mistake(small, values, mistake):
    study = small.with_values({"solver.method": "monte_carlo", "solver.samples": 64} | values)
    assert mistake in analyze(study).warnings[0]


@pytest.mark.parametrize("storeys", [1, 3, 10, 40])
@pytest.mark.parametrize("seconds_a_storey", [0.05, 0.1, 0.2])
def test_real_frames_pass_and_the_same_with_a_slip_of_a_thousand_do_not(storeys, seconds_a_storey):
    keys = tapered(storeys, 1e8)
    factor = (Run(Study().with_values(keys)).whole_chain.periods_s[0] / (seconds_a_storey * storeys)) ** 2
    for mistake, count in ((1, 0), (1000, 1), (1 / 1000, 1)):
        study = Study().with_values(tapered(storeys, 1e8 * factor * mistake))
        assert len(input_warnings(Run(study))) == count


def test_the_same_fault_twice_unless_the_copies_share_its_activity(bay_area):
    twice = bay_area.with_values({"faults": [*bay_area.faults, bay_area.faults[1]]})
    (warning,) = input_warnings(Run(twice))
    assert "(faults 2 and 3) lie in the same place" in str(warning)
    assert input_warnings(Run(twice.with_values({"faults[1].activity": 0.3, "faults[2].activity": 0.7}))) == []


@pytest.mark.parametrize("path", ["structure", "structure.soil"])
def test_soil_strained_past_its_law(small, path):
    def warnings(material, **layer):
        column = {f"{path}.layers": [{"thickness_m": 10, **layer}], f"{path}.material": material}
        kind = {"structure.kind": "soil" if path == "structure" else "frame", "solver.method": "monte_carlo"}
        return soil_strain_warnings(Run(small.with_values(kind | column | {"damage": []})))

    assert warnings("elastic", vs_m_s=500) == []
    assert "holds to about 0.10%" in str(warnings("elastic", vs_m_s=60)[0])
    assert warnings("armstrong_frederick", vs_m_s=150, strength_kpa=80) == []
    assert "near failure" in str(warnings("armstrong_frederick", vs_m_s=60, strength_kpa=0.5)[0])


@pytest.mark.parametrize("name", presets())
def test_no_preset_has_a_slip(name):
    run = Run(Study.load(name))
    assert input_warnings(run) + soil_strain_warnings(run) == []


@pytest.mark.slow
def test_a_fault_that_the_installed_model_has_too(bay_area, usgs_model):
    study = bay_area.with_values({"source_model.name": usgs_model})
    gregorio, calaveras = input_warnings(Run(study))
    assert "'San Gregorio' lies along the source model's San Gregorio" in str(gregorio) and "model's Calaveras" in str(
        calaveras
    )
    offshore = {"name": "New", "trace": [[-122.9, 36.9], [-122.75, 36.7]]}
    assert input_warnings(Run(study.with_values({"faults": [offshore]}))) == []
