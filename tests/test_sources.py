import numpy as np
import pytest

from riskdash import InputError, Study
from riskdash.analysis.run import Run
from riskdash.sources.magnitudes import magnitude_bins, moment_n_m
from riskdash.verification.peer import peer_study, pga_probabilities

LOCAL = {"x_km": 0, "y_km": 0}


def table(**study):
    return Run(Study(**study)).scenarios


@pytest.mark.parametrize("case", ["1", "2", "3", "5", "7", "8a", "10"])
def test_peer_cases(reference, case):
    header, *lines = (reference / f"peer/set1_case{case}_expected.csv").read_text().splitlines()
    levels, sites = np.array(header.split(",")[3:], float), np.array([line.split(",")[1:] for line in lines], float)
    polygon = np.loadtxt(reference / "peer/set1_case10_polygon.csv", delimiter=",", skiprows=1)
    ours = [pga_probabilities(case, peer_study(case, lon, lat, polygon), levels) for lon, lat in sites[:, :2]]
    assert np.abs(ours - sites[:, 2:]).max() < 0.02 * sites[:, 2:].max()


def test_peer_case_6_total_rate():
    bins = magnitude_bins("truncated_normal", 6.2, 0.25, 0.9, 5.0, 6.5, 0.01)
    assert 1.8e16 / bins.moment_per_event == pytest.approx(0.00775760, rel=1e-3)


def test_wang2020_table_4_comes_from_the_fault():
    found = Run(Study.load("wang2020-eight-storey")).scenarios
    assert found.magnitude.tolist() == [7.3, 7.5, 7.7, 7.9]
    assert found.rrup_km.tolist() == [56] * 4
    assert found.annual_rate == pytest.approx([9.54e-4, 2.40e-3, 2.40e-3, 9.54e-4], rel=0.02)


def test_branches_and_segments_release_the_mean_moment():
    fault = {
        "trace": [[10, 0], [10, 100]],
        "width_km": {"values": [10, 20], "weights": [0.5, 0.5]},
        "slip_mm_yr": 4,
        "magnitudes": {"model": "fixed", "mean": {"values": [6.5, 7.1], "weights": [0.3, 0.7]}},
        "segmentation": [
            {"weight": 0.25},
            {
                "weight": 0.75,
                "segments": [{"span": [0, 0.4], "slip_mm_yr": 10}, {"span": [0.4, 1], "mean_magnitude": 6.1}],
            },
        ],
    }
    found = table(site=LOCAL, faults=[fault])
    slip_times_length = 0.25 * 4 * 100 + 0.75 * (10 * 40 + 4 * 60)
    assert found.annual_rate @ moment_n_m(found.magnitude) == pytest.approx(3e10 * 15e3 * slip_times_length)


@pytest.mark.parametrize(
    ("x", "y", "rrup", "rjb"),
    [
        (-6, 0, np.hypot(6, 2), 6),  # footwall: the top edge
        (5, 0, 5 * 0.5 + 2 * np.sqrt(0.75), 0),  # over the plane: the perpendicular
        (30, 0, np.hypot(30 - 10 * np.sqrt(0.75), 7), 30 - 10 * np.sqrt(0.75)),  # past it: the bottom edge
        (-3, 14, np.sqrt(9 + 16 + 4), 5),  # off the end: a corner
    ],
)
def test_dipping_fault_distances_by_hand(x, y, rrup, rjb):
    fault = {
        "trace": [[0, -10], [0, 10]],
        "dip_deg": 30,
        "top_km": 2,
        "width_km": 10,
        "rake_deg": 90,
        "magnitudes": {"model": "fixed", "mean": 7},
    }
    (row,) = table(site={"x_km": x, "y_km": y}, faults=[fault]).rows()
    assert (row["rrup_km"], row["rjb_km"], row["top_km"]) == pytest.approx((rrup, rjb, 2), abs=1e-5)
    assert row["mechanism"] == "reverse"


@pytest.mark.parametrize(
    "move", [lambda x, y: ((x + 301.9 + 180) % 360 - 180, y), lambda x, y: (-x, -y)], ids=["date line", "south"]
)
def test_a_moved_study_has_the_same_rates(bay_area, move):
    bay_area.faults[1].dip_deg = 60
    bay_area.areas = [{"polygon": [[-122.3, 37], [-121.5, 37.1], [-121.8, 37.6]]}]
    moved = bay_area.copy()
    moved.site.lon, moved.site.lat = move(moved.site.lon, moved.site.lat)
    for fault in moved.faults:
        fault.trace = [move(*point) for point in fault.trace]
    moved.areas[0].polygon = [move(*point) for point in moved.areas[0].polygon]
    here, there = Run(bay_area).scenarios, Run(moved).scenarios
    assert there.annual_rate == pytest.approx(here.annual_rate, rel=1e-6)
    assert there.rrup_km == pytest.approx(here.rrup_km, abs=1e-4)


def test_tabulated_rates_are_kept():
    magnitudes = {"model": "table", "values": [6.05, 6.55], "rates": [0.02, 0.003]}
    found = table(site=LOCAL, faults=[{"trace": [[10, 0], [10, 60]], "magnitudes": magnitudes}])
    assert [found.annual_rate[found.magnitude == m].sum() for m in (6.05, 6.55)] == pytest.approx([0.02, 0.003])


def test_too_fine_a_discretisation_is_refused_with_its_size(bay_area):
    study = bay_area.with_values({"ruptures.magnitude_step": 0.005, "ruptures.distance_step_km": 0.01})
    with pytest.raises(InputError, match=r"faults\[0\]: needs .*\d.*ruptures\.distance_step_km"):
        Run(study).check()
