import pickle

import numpy as np
import pytest

from riskdash import InputError, Study
from riskdash.analysis.pipeline.run import Run
from riskdash.display.units import US
from riskdash.files.notation import notation_at
from riskdash.inputs import Branches, Choice, Points, clean_value, specs_of, walk
from riskdash.study import applies
from riskdash.support.cache import Cache


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("structure.masses_kg", [1e5, -1, 1e5, 1e5], r"structure.masses_kg\[1\]: must be a number above 0"),
        (
            "faults[1].slip_mm_yr",
            {"values": [1, 2], "weights": [0.5, 0.6]},
            r"faults\[1\].slip_mm_yr.weights: .* sum to 1.1",
        ),
        ("faults.0.segmentation.0.weight", 0.9, r"faults\[0\].segmentation: the weights must sum to 1"),
        ("motion.kappa0_s", float("nan"), "motion.kappa0_s: .*not nan"),
        ("motion.stres_drop_mpa", 3, "Did you mean 'stress_drop_mpa'"),
        ("motion.model", "bora", "motion.model: .*Did you mean"),
        ("motion.count", 2.5, "motion.count: must be a whole number"),
        ("motion.count", True, "motion.count: must be a number"),
        ("motion.count", 10**400, "motion.count: must be a whole number"),
        ("structure.heights_m", [3, 3], "structure.heights_m: has 2 values, but masses_kg has 4"),
        ("faults[5].dip_deg", 45, "no entry 5 among 2"),
        ("faults.dip_deg", 45, "say which entry"),
        ("faults[0].trace", [[37, -122], [38, -122]], r"faults\[0\].trace: points must be \[lon, lat\]"),
        ("faults[0].magnitudes.min", 9, r"faults\[0\].magnitudes.min: the smallest"),
        ("damage[0].when", "drift > 1", r"damage\[0\].when: 'drift' is not a demand"),
        ("damage[0].when", "residual > 0.01", "monte_carlo"),
        (
            "structure.stiffness_field",
            {"distribution": "gaussian", "cov": 0.4},
            "structure.stiffness_field.cov: .*negative",
        ),
        ("site", {}, "site: has no position"),
        ("format", 3, "upgrade"),
    ],
)
def test_bad_input_names_its_field(bay_area_format_1, key, value, message):
    with pytest.raises(InputError, match=message):
        Run(bay_area_format_1.with_values({key: value})).check()


def test_attributes_are_checked_as_they_are_set(bay_area):
    with pytest.raises(InputError, match="Did you mean 'kappa0_s'"):
        bay_area.motion.kappa = 0.1
    with pytest.raises(InputError, match="stress_drop_mpa"):
        bay_area.motion.stress_drop_mpa = -1
    assert bay_area.motion.stress_drop_mpa == 5


def test_a_missing_key_borrows_nothing():
    study = Study()
    assert (study.faults, study.scenarios, study.damage) == ([], [], [])
    assert study.motion is not Study().motion


def test_one_way_of_giving_damping_replaces_the_other(bay_area):
    structure = bay_area.with_values({"structure.rayleigh": [0.1, 0.002]}).structure
    assert (structure.rayleigh, structure.damping_ratio) == ((0.1, 0.002), None)
    with pytest.raises(InputError, match="not both"):
        Study(structure={"rayleigh": [0, 0], "damping_ratio": 0.1})


def test_every_value_survives_its_text_box_and_has_help(bay_area):
    for path, owner, key in walk(bay_area):
        spec, value = specs_of(owner)[key], getattr(owner, key)
        assert spec.help.endswith("."), path
        if not isinstance(spec.rule, Points):
            notation = notation_at(bay_area, path, US)
            text = notation.text(value)
            if not (isinstance(value, Branches) and isinstance(spec.value_rule, Choice)):  # these have a box each
                assert notation.text(clean_value(owner, key, notation.value(text, present=None))) == text, path


def test_inputs_apply_by_the_other_choices(bay_area_format_1):
    assert not applies(bay_area_format_1, "motion.region")
    assert applies(bay_area_format_1.with_values({"motion.model": "stochastic"}), "motion.region")


def test_a_study_pickles(bay_area):
    assert pickle.loads(pickle.dumps(bay_area)).to_dict() == bay_area.to_dict()


def test_a_change_of_damping_does_not_make_the_records_again(small):
    records = Run(small).focus.records()
    assert Run(small.with_values({"structure.damping_ratio": 0.02})).focus.records() is records
    assert Run(small.with_values({"motion.kappa0_s": 0.05})).focus.records() is not records
    assert not records.acceleration_m_s2.flags.writeable


def test_the_cache_is_bounded_and_drops_the_oldest():
    cache = Cache(100_000)
    first = cache.get("first", lambda: np.zeros(4000))
    for key in "abc":
        cache.get(key, lambda: np.zeros(4000))
    assert cache.size_bytes <= 100_000
    assert cache.get("first", lambda: None) is not first
    assert cache.get("c", lambda: None) is not None
