"""Warnings and errors as people read them."""

import pickle
import re

import pytest

from riskdash import InputError, Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.remarks import hazard_remarks
from riskdash.display.inputs import all_specs, label_at, quantity_at
from riskdash.display.units import SI, US
from riskdash.display.words import in_words
from riskdash.inputs import Choice
from riskdash.solvers.galerkin.validity import DEEP_YIELDING, limit_passed_by_solution
from riskdash.support.remarks import Amount, Assignment, Key, Listing, Name, Remark, of_kind

CODE_NAME = re.compile(
    r"\b[a-z0-9]+_[a-z0-9_]+|\b[a-z]{3,}\.[a-z]{2,}|\b(?!log10|float32|base64)[a-z]{2,}\d{2,}|\bpdem\b"
)


def refusal(study, changes):
    with pytest.raises(InputError) as refused:
        study.with_values(changes)
    return refused.value.remark


def test_every_option_has_a_title_of_its_own_that_is_no_code_name():
    for path, spec in all_specs():
        if isinstance(spec.value_rule, Choice):
            titles = [spec.value_rule.title(option) for option in spec.value_rule.options]
            assert len(set(titles)) == len(titles), path
            assert [title for title in titles if title[0].islower() or "_" in title] == [], path


def test_no_label_or_help_shows_a_code_name(bay_area):
    for path, spec in all_specs():
        shown = f"{label_at(bay_area, path, US)}. {spec.help}"
        assert not CODE_NAME.search(shown), path
        assert not re.search(r"(?i)\bscatter\b|(?<!standard )deviation", shown), path


@pytest.mark.parametrize(
    ("value", "for_a_script", "for_the_page"),
    [
        (Assignment("chaos.process", "mixture"), "chaos.process = 'mixture'", "Motion process to Mixture"),
        (Assignment("chaos.control_variate", True), "chaos.control_variate = true", "Control variate to On"),
        (Key("chaos.motion_dimension"), "chaos.motion_dimension", "Motion dimension"),
        (Name("cy14", "Chiou and Youngs (2014)"), "cy14", "Chiou and Youngs (2014)"),
        (Amount(304.8, "m/s", 914.4), "304.8 to 914.4 m/s", "1,000 to 3,000 ft/s"),
        (Amount(12.5, "km"), "12.5 km", "12.5 km"),
        (Listing((Key("site.lon"), Amount(3.048, "m")), " and "), "site.lon and 3.048 m", "Longitude and 10 ft"),
        (Remark("inner", "{key[lat]}"), "lat", "Latitude"),
    ],
)
def test_each_kind_of_value_is_written_for_its_reader(value, for_a_script, for_the_page):
    remark = Remark("test", "See {value}.", field="site.lon", value=value)
    assert (str(remark), in_words(remark, Study(), US)) == (f"See {for_a_script}.", f"See {for_the_page}.")


def test_a_warning_holds_its_values_and_its_share_of_the_risk(small):
    rows = [{"magnitude": magnitude, "rrup_km": 15, "annual_rate": 0.01} for magnitude in (6.5, 8.4)]
    run = Run(small.with_values({"scenarios": rows, "solver.method": "monte_carlo"}))
    warnings, _ = hazard_remarks(run, ())
    remark = of_kind(warnings, "extrapolated")[0]
    by_scenario = run.contributions()
    assert remark.values["what"].values["worst"] == Amount(8.4) and remark.rows.tolist() == [False, True]
    assert remark.share == pytest.approx(by_scenario[1] / by_scenario.sum())
    assert "bora2019" in str(remark) and "Bora" in in_words(remark, run.study, SI)


def test_the_solver_is_chosen_by_a_remarks_kind_and_not_by_its_words():
    chaos = Study().chaos
    assert "yields so deeply" in limit_passed_by_solution([Remark(DEEP_YIELDING, "Other words.")], chaos)
    assert limit_passed_by_solution([Remark("other", "Deep yielding. Too few modes.")], chaos) is None


def test_an_error_keeps_its_values_between_processes(bay_area):
    with pytest.raises(InputError) as refused:
        bay_area.with_values({"structure.damping_ratio": 1.2})
    error = pickle.loads(pickle.dumps(refused.value))
    assert error.args == (error.field, error.problem) and str(error) == str(refused.value)
    assert in_words(error.remark, bay_area, SI).endswith("100%, not 120")


@pytest.mark.parametrize(
    ("changes", "plain"),
    [
        (
            {"structure.masses_kg[1]": -2000},
            "Floor masses, storey 2: must be a number above 0 and at most 10,000,000 t, not -2",
        ),
        ({"structure.damping_ratio": 1.2}, "Damping ratio: must be a number from 0 to 100%, not 120"),
        ({"structure.heights_m": [3, 3]}, "Storey heights: has 2 values, but Floor masses has 4"),
        ({"faults[0].dip_deg": "site.lon"}, "Dip, San Gregorio: must be a number, not 'site.lon'"),
        ({"site.x_km": 1}, "North: is missing: East and North go together"),
        (
            {"motion.kappa0_s": {"values": [0.01, 0.02], "weights": [0.5, 0.6]}},
            "kappa0, weights: the weights must sum to 1, but sum to 1.1",
        ),
        ({"structure.layers": [{"thickness_m": 1}]}, "Vs, layer 1: is missing: a layer needs Vs or Shear modulus"),
    ],
)
def test_an_error_names_the_input_as_the_page_does(bay_area, changes, plain):
    assert in_words(refusal(bay_area, changes), bay_area, SI) == plain


@pytest.mark.parametrize("units", [SI, US])
def test_the_bounds_that_an_error_shows_can_be_typed(bay_area, units):
    for path, spec in all_specs():
        rule = spec.number_rule
        if rule is None or rule.whole:
            continue
        quantity = quantity_at(bay_area, path)
        with pytest.raises(InputError) as refused:
            rule.clean_at(path, units.stored(-7.25e12, quantity))
        text = in_words(refused.value.remark, bay_area, units)
        low, high, typed = re.search(
            r"(?:from|above) (\S+) (?:to|and at most) ([\d,.e+]+).*, not (\S+)$", text
        ).groups()
        assert float(typed) == -7.25e12, text
        for bound, shown in ((rule.low, low), (rule.high, high)):
            stored = float(f"{units.stored(float(shown.replace(',', '')), quantity):.12g}")
            assert rule.low <= stored <= rule.high and stored == pytest.approx(bound, rel=1e-3), text


@pytest.mark.parametrize("text", ["monte_carlo", "dip_deg fault at 30 m", "site.lon.csv", "{key[site.lon]} {0} {"])
def test_the_users_own_names_and_files_are_left_alone(bay_area, text):
    assert in_words(Remark("test", "See '{name}'.", name=text), bay_area, US) == f"See '{text}'."
    assert in_words(InputError(f"{text}, line 3", text).remark, bay_area, US) == f"{text}, line 3: {text}"


def test_an_unknown_key_is_answered_with_keys(bay_area):
    remark = refusal(bay_area, {"motion.kapa": 1})
    assert in_words(remark, bay_area, US) == str(remark) and "'kappa0_s'" in str(remark)
