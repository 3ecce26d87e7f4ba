"""A fault's attributes under many names, its pieces, its reach and its repeats."""

import json
import math

import numpy as np
import pytest
from pyproj import Geod

from riskdash import InputError, Study
from riskdash.analysis.pipeline.run import Run
from riskdash.files.choices import Choices
from riskdash.files.sources.importing import import_sources, is_source_file
from riskdash.sources.inputs import Fault
from riskdash.sources.sameness import repeated_faults
from riskdash.support.archives import File
from tests.helpers import sentences

NORTHWARDS = [[10, 45], [10, 45.3]]


def imported(content, study=None, name="file", **properties):
    if isinstance(content, list):
        content = {"type": "FeatureCollection", "features": content}
    if isinstance(content, dict):
        content = json.dumps(content)
    data = content.encode() if isinstance(content, str) else content
    study = study or Study(site={"lon": 10, "lat": 45.15})
    return import_sources(study, File(name, data), Choices(properties=properties))


def line(*parts, **properties):
    geometry = {"type": "MultiLineString", "coordinates": list(parts) or [NORTHWARDS]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def said(result):
    return "\n".join(sentences(result.notes + result.warnings))


def length_km(trace):
    return Geod(ellps="WGS84").line_length(*zip(*trace, strict=True)) / 1000


@pytest.fixture
def awkward(reference):
    def bring(name, study=None, **properties):
        data = (reference / "awkward-files" / "faults" / name).read_bytes()
        assert is_source_file(File(name, data))
        return imported(data, study or Study(), name, **properties)

    return bring


def test_opensha_subsections_join_into_seven_faults(awkward, reference):
    result = awkward("nz_fault_sections.geojson")
    first = result.faults[0]
    assert len(result.faults) == 7 and "86 features" in said(result) and "no dip" not in said(result)
    assert (first.name, first.dip_deg, first.slip_mm_yr) == ("Alpine Jacksons to Kaniere", 50, 27)
    sections = json.loads((reference / "awkward-files/faults/nz_fault_sections.geojson").read_text())["features"]
    total_km = sum(length_km(section["geometry"]["coordinates"]) for section in sections)
    assert sum(length_km(fault.trace) for fault in result.faults) == pytest.approx(total_km)
    assert result.mapped["dip"] == "DipDeg" and "SlipRateStdDev" in result.properties


def test_nshm23_has_dips_and_no_slip_rates(awkward):
    with pytest.raises(InputError, match="Abert Rim: has no slip rate") as refusal:
        awkward("nshm23_two.geojson")
    assert "no dip" not in str(refusal.value) and "DipDeg" in refusal.value.properties
    faults = awkward("nshm23_two.geojson", slip_rate="0.3").faults
    assert [(fault.dip_deg, fault.slip_mm_yr) for fault in faults] == [(50, 0.3)] * 2


def test_the_community_fault_model_and_gem_components(awkward):
    (alpine,) = awkward("nz_cfm_one.geojson").faults
    assert (alpine.dip_deg, alpine.rake_deg, alpine.slip_mm_yr) == (60, 135, 15)
    assert awkward("dip_slip.geojson").faults[0].slip_mm_yr == pytest.approx(5.02, abs=0.005)


def test_parallel_strands_share_the_slip(awkward):
    result = awkward("two_strands.geojson")
    assert [(len(fault.trace), fault.slip_mm_yr) for fault in result.faults] == [(2, 1), (2, 1)]
    assert "1 of the 2 mm/yr" in said(result)


def test_a_large_file_is_cut_to_the_sites_reach(awkward, reference):
    result = awkward("501_faults_one_near.geojson", Study.load(reference / "awkward-files/mistakes/base.toml"))
    assert [fault.name for fault in result.faults] == ["F0"] and "Left out 500 sources" in said(result)
    with pytest.raises(InputError, match="site: has no position yet"):
        awkward("501_faults_one_near.geojson")
    with pytest.raises(InputError, match="the nearest is at"):
        awkward("501_faults_one_near.geojson", Study(site={"lon": 140, "lat": -30}))


def test_a_subduction_source_has_its_region_and_a_second_import_adds_nothing(awkward):
    assert awkward("subduction_interface.xml").faults[0].region == "subduction_interface"
    once = awkward("simple_fault.xml")
    twice = awkward("simple_fault.xml", once.study)
    assert once.warnings == [] and twice.faults == [] and "not added twice" in twice.warnings[0]
    assert Run(twice.study).shaking.scenarios.annual_rate.sum() == pytest.approx(0.0144439, rel=1e-5)


def test_the_shapefile_and_the_kml(awkward):
    result = awkward("central_am_caribbean_faults.zip")
    assert "259 features" in result.notes[0] and len(result.notes) < 30
    assert (result.faults[0].name, result.faults[0].dip_deg, result.faults[0].slip_mm_yr) == ("Tuxtla Fault", 75, 6)
    assert len(awkward("central_am_caribbean_faults.zip", slip_rate="1", dip="60").faults) > 250
    drawn = awkward("faults.kml")
    assert [fault.trace for fault in drawn.faults] == [((13.2, 42.45), (13.55, 42.2))]
    assert "stand-in" in drawn.warnings[0]


def test_a_lone_logic_tree_names_its_branches_and_what_to_give(awkward):
    words = "2 branches .b1 with weight 0.5, in source_model_1.xml; b2 with weight 0.5, in source_m.* in one zip"
    with pytest.raises(InputError, match=words):
        awkward("logic_tree.xml")


@pytest.mark.parametrize(
    "properties",
    [
        {"DIPDEG": 30, "RAKE": 90, "SLIPRATE": 2, "UPDEPTH": 0, "LOWDEPTH": 10},
        {"dipavg": 30, "rakeavg": 90, "sramean": 2, "srmin": 1, "srmax": 9, "mindepth": 0, "maxdepth": 10},
        {"DipMin": 20, "DipMax": 40, "RakeMin": 80, "RakeMax": 100, "SlipRateMi": 1, "SlipRateMa": 3, "MaxDepth": 10},
        {"average_di": "(30,,)", "slip_type": "Thrust", "vert_slip_": "(1,,)", "lower_seis": "(,8,12)"},
        {"dip": "30°", "slip_sense": "Reverse", "slip_rate": "Between 1.0 and 3.0 mm/yr", "lsd": "10000 m"},
        {"Dip (deg)": "30,0", "Rake": 450 - 360, "Slip rate": "0.2 cm/yr", "Lower depth (km)": 10},
        {"dip": 30, "rake": 90, "shortening": math.sqrt(3), "slip_rate": -999, "low_depth": 10},
    ],
)
def test_one_fault_in_many_spellings(properties):
    (fault,) = imported([line(**properties)]).faults
    assert (fault.dip_deg, fault.rake_deg, fault.slip_mm_yr, fault.width_km) == pytest.approx((30, 90, 2, 20))


@pytest.mark.parametrize("gap", [-99, -99.0, "-999", -9999, 9999, -999.25, math.nan, "n/a", "(-99,,)", "Unspecified"])
def test_a_sentinel_is_a_missing_value(gap):
    with pytest.raises(InputError, match="no slip rate .slip_rate is .*, which marks a missing value"):
        imported([line(dip=90, slip_rate=gap)])
    result = imported([line(dip=gap, rake=gap, lower_depth=gap, slip_rate=1)])
    assert (result.faults[0].dip_deg, result.faults[0].rake_deg, result.faults[0].width_km) == (90, 180, 12)
    assert said(result).count("marks a missing value") == 3


def test_a_rake_of_minus_99_alone_is_a_rake_and_a_range_may_cross_180():
    assert imported([line(dip=60, rake=-99, slip=1)]).faults[0].rake_deg == -99
    assert imported([line(rakemin=170, rakemax=-170, slip=1)]).faults[0].rake_deg == 180


def test_a_name_is_one_printable_line():
    assert imported([line(name="North\nbranch\x00", slip=1)]).faults[0].name == "North branch"


def test_any_property_can_be_mapped():
    features = [line(Buzamiento=40, dip_best=45, slip=1, Tasa_cm_yr=0.3)]
    unmapped = imported(features)
    assert "perhaps dip_best" in unmapped.warnings[0] and "unused: Buzamiento, dip_best, Tasa_cm_yr" in said(unmapped)
    result = imported(features, dip="buzamiento", slip_rate="Tasa_cm_yr")
    assert (result.faults[0].dip_deg, result.faults[0].slip_mm_yr) == (40, 3)
    assert result.mapped == {"dip": "Buzamiento", "slip_rate": "Tasa_cm_yr"}
    with pytest.raises(InputError, match="Did you mean 'Buzamiento'"):
        imported(features, dip="Buzamento")
    with pytest.raises(InputError, match="Did you mean 'slip_rate'"):
        imported(features, slip="slip")


def test_subsections_in_any_order_keep_their_moment_rate():
    traces = [[[10, 45.3], [10, 45.6]], [[10, 45], [10, 45.1]], [[10, 45.28], [10, 45.1]]]
    values = [(60, 10, 1), (80, 15, 4), (70, 20, 9)]
    features = [
        line(trace, ParentID=0, ParentName="Whole", DipDeg=dip, LowDepth=depth, SlipRate=slip)
        for trace, (dip, depth, slip) in zip(traces, values, strict=True)
    ]
    (fault,) = imported(features).faults
    assert [lat for _, lat in fault.trace] == [45, 45.1, 45.28, 45.3, 45.6]
    expected = sum(
        length_km(trace) * depth / math.sin(math.radians(dip)) * slip
        for trace, (dip, depth, slip) in zip(traces, values, strict=True)
    )
    assert length_km(fault.trace) * fault.width_km * fault.slip_mm_yr == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("other", "slips"),
    [
        ([[10.01, 45.3], [10.01, 45]], [1, 1]),
        ([[10.002, 45], [10.002, 45.3]], [1, 1]),
        ([[10, 45.3], [10.03, 45]], [1, 1]),
        ([[10.02, 45.15], [10.02, 45.3]], [1.5, 1]),
        ([[10.01, 45.31], [10.01, 45.5]], [2]),
        ([[10, 45.5], [10, 45.7]], [2, 2]),
        (NORTHWARDS[::-1], [2]),
    ],
)
def test_only_parts_that_continue_one_another_are_joined(other, slips):
    faults = imported([line(NORTHWARDS, other, slip=2)]).faults
    assert [fault.slip_mm_yr for fault in faults] == pytest.approx(slips, abs=0.02)


def test_reach_is_measured_to_the_plane_and_not_to_the_points_of_the_trace():
    study = Study(site={"lon": 10, "lat": 45}, ruptures={"max_distance_km": 50})
    features = [line([[60 + i, 0], [60 + i, 1]], slip=1) for i in range(30)]
    features.append(line([[10.1, 43], [10.1, 47]], name="Long", slip=1))
    features.append(line([[9, 44.9], [9, 45.1]], name="Under", dip=15, rake=90, slip=1))
    features.append(line([[9, 45.1], [9, 44.9]], name="Away", dip=15, rake=90, slip=1))
    assert [fault.name for fault in imported(features, study).faults] == ["Long", "Under"]
    wholly_beyond = imported(features[:30], study)
    assert len(wholly_beyond.faults) == 30 and "move the site" in said(wholly_beyond)


def test_a_fault_twice_in_one_file_is_added_once_whatever_its_name():
    redrawn = [[10.003, 45.3], [10.002, 45.1], [10, 45.002]]
    beside = [[10.04, 45], [10.04, 45.3]]
    result = imported([line(name="A", slip=1), line(redrawn, name="B", slip=2), line(beside, name="A", slip=1)])
    assert [fault.trace[0][0] for fault in result.faults] == [10, 10.04]
    assert result.warnings == ["B: it is the same fault as 'A' in this file, and was not added twice."]


@pytest.mark.parametrize(
    ("change", "is_same"),
    [
        ({"name": "Other", "slip_mm_yr": 9, "dip_deg": {"values": [50, 60], "weights": [0.5, 0.5]}}, True),
        ({"trace": [[0.3, 0], [0.2, 15], [0, 29.5]]}, True),
        ({"trace": [[0, 30], [0, 0]]}, False),
        ({"trace": [[0, 30], [0, 60]]}, False),
        ({"trace": [[2, 0], [2, 30]]}, False),
        ({"top_km": 10}, False),
    ],
)
def test_sameness(change, is_same):
    first = {"trace": [[0, 0], [0, 30]], "dip_deg": 50}
    assert repeated_faults([Fault(**first), Fault(**first | change)], is_local=True) == [(0, 1)] * is_same


def test_sameness_across_the_date_line_and_among_many(bay_area):
    assert repeated_faults(bay_area.faults, is_local=False) == []
    traces = [[[x, 10], [x, 10.3]] for x in np.arange(100) / 20] + [[[179.9, 0], [180.1, 0]], [[179.9, 0], [-179.9, 0]]]
    assert repeated_faults([Fault(trace=trace) for trace in traces], is_local=False) == [(100, 101)]
