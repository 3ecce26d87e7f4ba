import tomllib
from dataclasses import dataclass
from importlib.resources import files

import numpy as np
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.scenario_table import tree_table
from riskdash.display.units import SI
from riskdash.inputs import Number, Uncertain, add_input, declare, specs_of
from riskdash.sources.geometry import trace_length_km
from riskdash.sources.inputs import Magnitudes, Scenario
from riskdash.sources.logic_tree import SourceTree
from riskdash.sources.magnitudes import MAGNITUDE_DISTRIBUTIONS, MagnitudeDistribution, binned
from riskdash.sources.magnitudes.laws import moment_n_m
from riskdash.sources.models import SOURCE_MODELS, RuptureSet, SourceModel
from riskdash.sources.models.fault import FaultRuptures, FaultSource
from riskdash.sources.scenarios import Scenarios
from riskdash.study import applies
from riskdash.support.cache import CACHE
from riskdash.verification.peer import CASES, peer_study, pga_probabilities

LOCAL = {"x_km": 0, "y_km": 0}


def table(**study):
    return Run(Study(**study)).shaking.scenarios


@pytest.mark.parametrize("case", CASES)
def test_peer_cases(case):
    published = tomllib.loads(files("riskdash.verification").joinpath("published.toml").read_text("utf-8"))
    peer = published["peer_sites"]
    sites = peer["area"] if CASES[case].is_area else peer["fault"]
    expected = np.array(peer["case"][case])
    ours = [pga_probabilities(case, peer_study(case, lon, lat), np.array(peer["levels_g"])) for lon, lat in sites]
    assert np.abs(ours - expected).max() < 0.02 * expected.max()


@pytest.mark.parametrize("case", CASES)
def test_peer_cases_at_every_level(reference, case):
    header, *lines = (reference / f"peer/set1_case{case}_expected.csv").read_text().splitlines()
    levels, sites = np.array(header.split(",")[3:], float), np.array([line.split(",")[1:] for line in lines], float)
    polygon = np.loadtxt(reference / "peer/set1_case10_polygon.csv", delimiter=",", skiprows=1)
    ours = [pga_probabilities(case, peer_study(case, lon, lat, polygon), levels) for lon, lat in sites[:, :2]]
    assert np.abs(ours - sites[:, 2:]).max() < 0.02 * sites[:, 2:].max()


def test_peer_case_6_total_rate():
    given = Magnitudes(mean=6.2, sigma=0.25, min=5.0, max=6.5)
    bins = MAGNITUDE_DISTRIBUTIONS["truncated_normal"](given).bins(0.01)
    assert bins.rates_for_moment(1.8e16).sum() == pytest.approx(0.00775760, rel=1e-3)


def test_wang2020_table_4_comes_from_the_fault():
    found = Run(Study.load("wang2020-eight-storey")).shaking.scenarios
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
    here, there = Run(bay_area).shaking.scenarios, Run(moved).shaking.scenarios
    assert there.annual_rate == pytest.approx(here.annual_rate, rel=1e-6)
    assert there.rrup_km == pytest.approx(here.rrup_km, abs=1e-4)


def test_tabulated_rates_are_kept():
    magnitudes = {"model": "table", "values": [6.05, 6.55], "rates": [0.02, 0.003]}
    found = table(site=LOCAL, faults=[{"trace": [[10, 0], [10, 60]], "magnitudes": magnitudes}])
    assert [found.annual_rate[found.magnitude == m].sum() for m in (6.05, 6.55)] == pytest.approx([0.02, 0.003])


def test_tabulated_rates_do_not_follow_the_stretch_of_a_far_map():
    magnitudes = {"model": "table", "values": [6.05], "rates": [0.02]}
    fault = {"trace": [[13, 45], [13, 45.5]], "magnitudes": magnitudes}
    assert table(site={"lon": 10, "lat": 45}, faults=[fault]).annual_rate.sum() == pytest.approx(0.02, rel=1e-12)


def test_too_fine_a_discretisation_is_refused_with_its_size(bay_area):
    study = bay_area.with_values({"ruptures.magnitude_step": 0.005, "ruptures.distance_step_km": 0.01})
    with pytest.raises(InputError, match=r"faults\[0\]: needs .*\d.*ruptures\.distance_step_km"):
        Run(study).check()


def test_trace_length_along_the_equator_and_across_the_date_line():
    one_degree_km = 6378.137 * np.pi / 180  # of WGS 84's equator
    assert trace_length_km([[179.5, 0], [-179.5, 0], [-179, 0]], is_local=False) == pytest.approx(1.5 * one_degree_km)
    assert trace_length_km([[0, 0], [3, 4], [3, 4], [3, 6]], is_local=True) == pytest.approx(7)


def test_a_trace_that_is_one_point_on_the_globe_is_refused():
    with pytest.raises(InputError, match=r"faults\[0\]\.trace: has no length"):
        table(site={"lon": 1, "lat": 1}, faults=[{"trace": [[0, 1], [360, 1]]}])


def test_each_step_is_done_again_only_for_what_it_depends_on(bay_area, monkeypatch):
    steps = []
    build, place = FaultSource.build_ruptures, FaultRuptures.scenarios_at
    monkeypatch.setattr(FaultSource, "build_ruptures", lambda *args: steps.append("ruptures") or build(*args))
    monkeypatch.setattr(FaultRuptures, "scenarios_at", lambda *args: steps.append("distances") or place(*args))

    def steps_for(values):
        steps.clear()
        assert len(Run(bay_area.with_values(values)).shaking.scenarios)
        return steps

    CACHE.clear()
    assert steps_for({}) == ["ruptures", "distances", "ruptures", "distances"]
    assert steps_for({"site.vs30_m_s": 250, "site.site_class": "IV"}) == []
    assert steps_for({"site.lon": -121.5}) == ["distances", "distances"]
    assert steps_for({"faults[1].activity": 2}) == ["ruptures", "distances"]


def test_a_study_changed_in_place_leaves_the_cache_right(bay_area):
    moved = bay_area.with_values({"site.lon": -121.5})
    CACHE.clear()
    expected = Run(moved).shaking.scenarios.rows()
    CACHE.clear()
    assert len(Run(bay_area).shaking.scenarios)
    bay_area.ruptures.distance_step_km = 10
    bay_area.faults[0].trace = [[-121, 37], [-121, 38]]
    assert Run(moved).shaking.scenarios.rows() == expected


@pytest.fixture
def new_input():
    """Adds a key to a section, and takes it away again when the test ends."""
    added = []

    def add(section, key, declared):
        add_input(section, key, declared)
        added.append((section, key))

    yield add
    for section, key in added:
        del specs_of(section)[key]
        delattr(section, key)


class Uniform(MagnitudeDistribution):
    name = "uniform"
    title = "Uniform"
    citation = "Made up for this test"
    inputs = ("mean", "half_width")

    def bins(self, step):
        mean = self.required("mean")
        return binned(lambda magnitude: magnitude, mean - self.given.half_width, mean + self.given.half_width, step)


@pytest.fixture
def uniform(new_input):
    when = {"model": MAGNITUDE_DISTRIBUTIONS}
    half_width = declare(Uncertain(Number(0.05, 1)), 0.2, "Half width", "Of the uniform model.", when=when)
    new_input(Magnitudes, "half_width", half_width)
    MAGNITUDE_DISTRIBUTIONS.register(Uniform)
    yield
    MAGNITUDE_DISTRIBUTIONS.remove("uniform")


SQUARE = [[10, 10], [30, 10], [30, 30], [10, 30]]


def test_a_new_distribution_with_a_branched_input_runs_on_faults_and_areas(uniform, small, tmp_path):
    half_widths = {"values": [0.2, 0.4], "weights": [0.25, 0.75]}
    magnitudes = {"model": "uniform", "half_width": half_widths}
    # The fault has 1,000 km², so its mean magnitude is 7.
    fault = {"trace": [[10, -50], [10, 50]], "width_km": 10, "slip_mm_yr": 5, "magnitudes": magnitudes}
    area = {"polygon": SQUARE, "annual_rate": 0.08, "magnitudes": magnitudes | {"mean": 6}}
    small.with_values({"site": LOCAL, "scenarios": [], "faults": [fault], "areas": [area]}).save(tmp_path / "s.toml")
    study = Study.load(tmp_path / "s.toml")
    run = Run(study)

    def rate_on_the_fault(half_width):
        mean_moment = (moment_n_m(7 + half_width) - moment_n_m(7 - half_width)) / (1.5 * np.log(10) * 2 * half_width)
        return 3e10 * 1e9 * 5e-3 / mean_moment

    on_fault, in_area = run.shaking.trees[0].scenarios, run.shaking.trees[1].scenarios
    fault_rate = 0.25 * rate_on_the_fault(0.2) + 0.75 * rate_on_the_fault(0.4)
    assert on_fault.annual_rate.sum() == pytest.approx(fault_rate, rel=1e-5)
    by_magnitude = [in_area.annual_rate[in_area.magnitude == m].sum() for m in (5.7, 5.9, 6.1, 6.3)]
    assert by_magnitude == pytest.approx([0.015, 0.025, 0.025, 0.015])
    assert [row[-1] for row in tree_table(run, SI).rows[:2]] == ["Half width: 0.2 (0.25), 0.4 (0.75)"] * 2
    assert applies(study, "faults[0].magnitudes.half_width") and not applies(study, "faults[0].magnitudes.sigma")
    assert analyze(study).total_rate == pytest.approx(fault_rate + 0.08, rel=1e-5)
    with pytest.raises(InputError, match=r"areas\[0\]\.magnitudes\.mean: the uniform model needs it"):
        Run(study.with_values({"areas[0].magnitudes.mean": None})).check()


def test_a_distribution_that_is_defined_again_is_not_answered_from_the_cache():
    for width in (0.2, 0.4):

        class Box(MagnitudeDistribution):
            name, title, citation, inputs = "box", "Box", "Made up for this test", ("min",)
            box_width = width

            def bins(self, step):
                return binned(lambda magnitude: magnitude, self.given.min, self.given.min + self.box_width, step)

        MAGNITUDE_DISTRIBUTIONS.register(Box)
        try:
            magnitudes = {"model": "box", "min": 6}
            fault = {"trace": [[10, 0], [10, 60]], "magnitudes": magnitudes}
            found = table(site=LOCAL, faults=[fault], areas=[{"polygon": SQUARE, "magnitudes": magnitudes}])
        finally:
            MAGNITUDE_DISTRIBUTIONS.remove("box")
        largest = [found.magnitude[found.source == source].max() for source in (0, 1)]
        assert largest == pytest.approx([5.9 + width] * 2)


@dataclass(frozen=True)
class VolcanoRuptures(RuptureSet):
    annual_rate: float

    def scenarios_at(self, position, settings):
        distance_km = np.hypot(*position.relative_km([[30, 40]])[0])
        row = Scenario(source="Volcano", magnitude=5.5, rrup_km=distance_km, annual_rate=self.annual_rate)
        return SourceTree.certain(Scenarios.listed([row]))


@dataclass(frozen=True)
class Volcano(SourceModel):
    name = "volcano"
    title = "Volcano"
    citation = "Made up for this test"
    inputs = ("volcano_rate",)

    annual_rate: float

    @classmethod
    def in_study(cls, study):
        return {} if study.volcano_rate is None else {"volcano_rate": cls(study.volcano_rate)}

    def build_ruptures(self, settings, is_local):
        return VolcanoRuptures(self.annual_rate)


def test_a_new_source_model_stands_beside_the_others(new_input, small):
    new_input(Study, "volcano_rate", declare(Number(0, 1, "1/yr"), None, "Volcano", "Earthquakes at (30, 40) km."))
    SOURCE_MODELS.register(Volcano)
    try:
        study = small.with_values({"site": LOCAL, "volcano_rate": 0.2})
        moved = study.with_values({"site.x_km": 30})
        assert [Run(each).shaking.scenarios.rrup_km.tolist() for each in (study, moved)] == [[15, 50], [15, 40]]
        result = analyze(study)
    finally:
        SOURCE_MODELS.remove("volcano")
    assert result.total_rate == pytest.approx(0.21)
    assert [name for name, _ in result.risk[0].by_source] == ["Listed scenarios", "Volcano"]
