"""The rupture's shape and the site's place beside it: from faults, in listed scenarios, and at the focus."""

import numpy as np
import pygmm
import pytest

from riskdash import InputError, Study
from riskdash.analysis.pipeline.focus import scenario_at
from riskdash.analysis.pipeline.run import Run
from riskdash.report.outputs import OUTPUTS
from tests import rupture_sum
from tests.helpers import import_bytes
from tests.test_spectra import random_earthquakes, table

SHAPE = ("dip_deg", "width_km", "hypocentre_km", "rx_km", "ry0_km")


def measured_distances(row):
    """Rrup and Rjb, to points close together down the rupture's dip."""
    down_km = np.linspace(0, row["width_km"], 20_001)
    dip = np.radians(row["dip_deg"])
    horizontal_km = np.hypot(row["rx_km"] - down_km * np.cos(dip), row["ry0_km"])
    return np.hypot(horizontal_km, row["top_km"] + down_km * np.sin(dip)).min(), horizontal_km.min()


@pytest.mark.parametrize(
    ("site", "rx_km", "ry0_km"), [((4, 0), 4, 0), ((-4, 3), -4, 0), ((7, 16), 7, 6), ((0, -12), 0, 2), ((0, 0), 0, 0)]
)
def test_a_rupture_that_fills_its_fault(site, rx_km, ry0_km):
    trace = [[0, -10], [0, 0], [0, 10]]
    fault = {"trace": trace, "dip_deg": 30, "width_km": 10, "magnitudes": {"model": "fixed", "mean": 7}}
    (row,) = Run(Study(site={"x_km": site[0], "y_km": site[1]}, faults=[fault])).shaking.scenarios.rows()
    hypocentre_km = pygmm.CampbellBozorgnia2014.calc_depth_hyp(7, 30, 0, 5)
    assert [row[key] for key in SHAPE] == pytest.approx([30, 10, hypocentre_km, rx_km, ry0_km], abs=1e-5)


@pytest.mark.parametrize("site", [(14, 9), (-3, 2), (-14, -25), (0, -30), (11, -1)])
def test_rx_and_ry0_of_a_bent_rupture(site):
    fault = {"trace": rupture_sum.DOGLEG, "dip_deg": 40, "magnitudes": {"model": "fixed", "mean": 7.5}}
    (row,) = Run(Study(site={"x_km": site[0], "y_km": site[1]}, faults=[fault])).shaking.scenarios.rows()
    expected = rupture_sum.distances(rupture_sum.DOGLEG, site, 0, 60, 0, 12, 40)
    assert (row["rx_km"], row["ry0_km"]) == pytest.approx((expected["dist_x"], expected["dist_y0"]), abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "bound"),
    [
        ("Hanging wall, over the plane", 0.015),
        ("Footwall", 0.015),
        ("Hanging wall, 5 km past the end", 0.015),
        ("Beside two right-angled bends", 0.035),
        ("Dips of 30°, 50° and 80°, 18 km out", 0.025),
    ],
)
def test_binned_scenarios_give_the_hazard_of_their_ruptures(case, bound):
    thrust = rupture_sum.THRUSTS[case]
    binned = rupture_sum.binned_curves(rupture_sum.thrust_study(*thrust))
    assert abs(rupture_sum.worst_error(binned, rupture_sum.thrust_curves(*thrust, spacing_km=2.5))) < bound


def test_the_same_for_an_area():
    binned = rupture_sum.binned_curves(rupture_sum.area_study({8: 1.0}))
    assert abs(rupture_sum.worst_error(binned, rupture_sum.area_curves({8: 1.0}, spacing_km=2))) < 0.015


@pytest.mark.parametrize(("mechanism", "dip_deg"), [("strike_slip", 90), ("reverse", 45), ("normal", 45)])
@pytest.mark.parametrize("magnitude", [4, 5.5, 6.5, 8])
def test_a_bare_scenario_is_on_the_footwall_of_a_usual_rupture(mechanism, dip_deg, magnitude):
    row, above = table(
        *({"magnitude": magnitude, "rrup_km": r, "top_km": 3, "mechanism": mechanism} for r in (5, 3))
    ).rows()
    width_km = pygmm.CampbellBozorgnia2014.calc_width(magnitude, dip_deg, 3)
    bottom_km = 3 + width_km * np.sin(np.radians(dip_deg))
    hypocentre_km = pygmm.CampbellBozorgnia2014.calc_depth_hyp(magnitude, dip_deg, 3, bottom_km)
    assert [row[key] for key in ("rjb_km", *SHAPE)] == pytest.approx([4, dip_deg, width_km, hypocentre_km, -4, 0])
    assert above["rx_km"] < 0


@pytest.mark.parametrize("unset", [("rjb_km",), ("ry0_km",), ("rjb_km", "ry0_km")])
def test_distances_that_are_left_out_follow_from_the_rest(unset):
    whole = random_earthquakes(np.random.default_rng(5), 300)
    found = table(*({key: value for key, value in row.items() if key not in unset} for row in whole.rows()))
    assert found.rjb_km == pytest.approx(whole.rjb_km, abs=1e-4)
    assert found.ry0_km == pytest.approx(whole.ry0_km, abs=1e-4)


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ({"rx_km": -11}, "rx_km: puts the site 11 km from the surface projection"),
        ({"rx_km": 30, "dip_deg": 60, "width_km": 20}, "rx_km: puts the site 20 km from"),
        ({"ry0_km": 11}, "ry0_km: cannot exceed rrup_km"),
        ({"top_km": 5, "hypocentre_km": 4}, "hypocentre_km: cannot be less than top_km"),
        ({"dip_deg": 0}, "dip_deg: must be a number above 0"),
    ],
)
def test_an_impossible_scenario_is_refused(row, error):
    with pytest.raises(InputError, match=rf"scenarios\[0\].{error}"):
        Study(scenarios=[{"magnitude": 7, "rrup_km": 10, "annual_rate": 0.01} | row])


def test_the_focus_is_a_rupture_at_the_distance_that_was_asked_for():
    rng = np.random.default_rng(8)
    quakes = random_earthquakes(rng, 200)
    for index, old in enumerate(quakes.rows()):
        one = quakes.take([index])
        assert scenario_at(one, old["magnitude"], old["rrup_km"]).rows() == [pytest.approx(old, abs=1e-4)]

        (farther,) = scenario_at(one, old["magnitude"], old["rrup_km"] * rng.uniform(1, 3)).rows()
        assert measured_distances(farther) == pytest.approx((farther["rrup_km"], farther["rjb_km"]), abs=0.01)

        mechanism = rng.choice([None, "reverse", "strike_slip"])
        (row,) = scenario_at(one, rng.uniform(4, 8), old["rrup_km"] * rng.uniform(0, 2), mechanism).rows()
        bottom_km = row["top_km"] + row["width_km"] * np.sin(np.radians(row["dip_deg"]))
        assert measured_distances(row)[0] == pytest.approx(row["rrup_km"], abs=0.01)
        assert row["top_km"] <= row["hypocentre_km"] <= bottom_km + 1e-9
        assert (row["rx_km"] >= 0) == (old["rx_km"] >= 0)


def test_an_exported_table_reads_back_with_its_shapes():
    study = rupture_sum.thrust_study(rupture_sum.DOGLEG, rupture_sum.THREE_DIPS, (14, 9))
    run = Run(study.with_values({"areas": rupture_sum.area_study({8: 1.0}).areas}))
    back, notes = import_bytes(Study(), OUTPUTS["scenarios.csv"][1](run), "scenarios.csv")
    assert len(notes) == 1
    for key in ("rrup_km", "rjb_km", "top_km", *SHAPE):
        assert getattr(Run(back).shaking.scenarios, key) == pytest.approx(getattr(run.shaking.scenarios, key), rel=1e-8)
