"""The USGS's format, on a small model whose answers can be worked by hand, and on damaged copies of it."""

import json

import numpy as np
import pytest

from riskdash import InputError
from riskdash.sources.installed.store import install, installed_names
from riskdash.sources.usgs.model import UsgsModel, coverage_warnings

KM_PER_DEGREE = 111.195
GMM = """<GroundMotionModels>
<Uncertainty values="[0.37, 0.25, 0.4, 0.22, 0.23, 0.36, 0.22, 0.23, 0.33]" weights="[0.185, 0.63, 0.185]"/>
<ModelSet maxDistance="300"><Model id="ASK_14" weight="1"/></ModelSet></GroundMotionModels>"""
FAULT = """<FaultSourceSet name="Faults" weight="0.5">
<Settings><SourceProperties ruptureScaling="NSHM_FAULT_WC94_LENGTH"/></Settings>
<Source name="Ridge 45"><IncrementalMfd type="SINGLE" m="7.0" rate="0.002" floats="false" weight="1"/>
<Geometry depth="0" dip="45" rake="90" width="20"><Trace>-120,39.8,0 -120,40.2,0</Trace></Geometry></Source>
</FaultSourceSet>"""
GRID = """<GridSourceSet name="grid" weight="1"><Settings>
<DefaultMfds><IncrementalMfd type="GR" a="0" b="1" dMag="0.1" mMin="5.05" mMax="5.15" weight="1"/></DefaultMfds>
<SourceProperties focalMechMap="[STRIKE_SLIP:0.5,NORMAL:0.5,REVERSE:0]" magDepthMap="[10.0::[5.0:1.0]]"
 maxDepth="14" ruptureScaling="NSHM_POINT_WC94_LENGTH" strike="NaN"/></Settings>{nodes}</GridSourceSet>"""
SECTION = """<Section index="{0}" name="{1}, Subsection {0}">
<Geometry aseis="0" depth="0" dip="90" dipDir="90" lowerDepth="10"><Trace>-121,{2},0 -121,{3},0</Trace></Geometry>
</Section>"""
SECTIONS = [(0, "South alt 1", 39.9, 40.1), (1, "North 2011 CFM", 40.1, 40.3), (2, "North 2011 CFM", 40.3, 40.5)]
RUPTURES = """<SystemSourceSet weight="0.5">
<Settings><DefaultMfds><IncrementalMfd type="SINGLE" m="6.5" rate="0"/></DefaultMfds></Settings>
<Source><IncrementalMfd m="7.2" rate="0.004"/><Geometry depth="0" dip="90" indices="[[2:0]]" rake="0" width="10"/>
</Source>
<Source><IncrementalMfd rate="0.02"/><Geometry depth="0" dip="90" indices="1,2" rake="0" width="10"/></Source>
</SystemSourceSet>"""
TEXTS = {
    "config.json": json.dumps({"model": {"name": "Small"}}),
    **{f"{folder}/gmm.xml": GMM for folder in ("Fault", "Grid", "System")},
    "Fault/faults.xml": FAULT,
    "Grid/grid.xml": GRID.format(nodes='<Nodes path="nodes.csv"/>'),
    "Grid/sources/nodes.csv": "lon,lat,type,a\n-120.0,40.5,GR,100.0\n",
    "System/one/fault_sections.xml": "<SystemFaultSections>{}</SystemFaultSections>".format(
        "".join(SECTION.format(*section) for section in SECTIONS)
    ),
    "System/one/fault_ruptures.xml": RUPTURES,
    "System/one/grid_sources.xml": GRID.format(nodes='<Nodes><Node type="GR" a="50">-121,41,0</Node></Nodes>'),
}


def files(texts=TEXTS, root=""):
    return {root + path: text.encode() for path, text in texts.items()}


@pytest.fixture(scope="module")
def model():
    return UsgsModel(UsgsModel.compact(files()))


def rows_of(ruptures, name):
    return ruptures.table.take(np.flatnonzero(ruptures.table.source == ruptures.table.sources.index(name)))


def rates(model, **activity):
    ruptures = model.ruptures_at(-120.5, 40, 1, activity)
    return {name: rows_of(ruptures, name).annual_rate.sum() for name in model.fault_names}


def test_each_source_has_the_rate_that_its_file_states(model):
    background = 150 * (10**-5.05 + 10**-5.15)
    expected = {"Background seismicity": background, "Ridge": 0.001, "South": 0.002, "North": 0.01}
    assert rates(model) == pytest.approx(expected)


def test_a_scaled_fault_scales_every_rupture_that_it_takes_part_in(model):
    assert rates(model, North=3) == pytest.approx(rates(model) | {"South": 0.006, "North": 0.03})
    assert rates(model, South=0, Ridge=2) == pytest.approx(rates(model) | {"South": 0, "Ridge": 0.002})


@pytest.mark.parametrize(
    ("east_km", "rrup_km", "rjb_km"), [(-12, 12, 12), (10, 10 / 2**0.5, 0), (40, np.hypot(25.86, 14.14), 25.86)]
)
def test_distances_to_a_dipping_fault_are_those_of_hand_geometry(model, east_km, rrup_km, rjb_km):
    lon = -120 + east_km / (KM_PER_DEGREE * np.cos(np.radians(40)))
    found = rows_of(model.ruptures_at(lon, 40, 1, {}), "Ridge")
    assert [*found.rrup_km, *found.rjb_km, *found.rx_km] == pytest.approx([rrup_km, rjb_km, east_km], abs=0.06)


def test_a_far_site_has_no_ruptures_and_a_longitude_may_run_east(model):
    assert len(model.ruptures_at(10, 45, 1, {}).table) == 0
    assert model.traces_near(10, 45, 300) == []
    assert model.ruptures_at(239.5, 40, 1, {}).table.rows() == model.ruptures_at(-120.5, 40, 1, {}).table.rows()


def test_a_faults_sections_are_drawn_as_one_line(model):
    traces = {trace.name: trace.points[:, 1].tolist() for trace in model.traces_near(-120.5, 40, 100)}
    assert traces == {"Ridge": [39.8, 40.2], "South": [39.9, 40.1], "North": [40.1, 40.3, 40.5]}


def test_only_the_western_model_of_a_repository_is_read(model):
    eastern = files({"Fault/gmm.xml": "not read"}, "repository/Central & Eastern US/")
    found = UsgsModel(UsgsModel.compact(eastern | files(root="repository/Western US/")))
    assert rates(found) == rates(model)


@pytest.mark.parametrize("path", TEXTS)
@pytest.mark.parametrize("damage", ["cut", "empty", "pointer"])
def test_a_damaged_file_is_named_and_nothing_is_installed(path, damage):
    content = {"cut": TEXTS[path][:-3], "empty": "", "pointer": "version https://git-lfs.github.com/spec/v1\n"}
    with pytest.raises(InputError) as raised:
        install("damaged", files(TEXTS | {path: content[damage]}), "a folder")
    assert raised.value.field == path
    assert ("Git LFS" in raised.value.problem) == (damage == "pointer")
    assert "damaged" not in installed_names()


@pytest.mark.parametrize("path", TEXTS)
def test_a_missing_file_is_never_a_smaller_model(path):
    with pytest.raises(InputError, match="not whole") as raised:
        UsgsModel.compact(files({key: text for key, text in TEXTS.items() if key != path}))
    assert path.startswith(raised.value.field)


@pytest.mark.parametrize(
    ("path", "old", "new", "problem"),
    [
        ("Fault/faults.xml", 'rate="0.002"', 'rate="-1"', "rate: must be from 0 to 1000, not -1"),
        ("Fault/faults.xml", 'dip="45" ', "", "'dip' is missing"),
        ("Fault/faults.xml", "-120,40.2,0", "-120,39.8,0", "ends where it starts"),
        ("Fault/faults.xml", "<FaultSourceSet", '<!DOCTYPE a [<!ENTITY b "c">]><FaultSourceSet', "not safe"),
        ("Fault/gmm.xml", "ASK_14", "TORO_97", "only the western"),
        ("Grid/sources/nodes.csv", "100.0", "much", "much"),
        ("System/one/fault_ruptures.xml", "1,2", "1,3", "has 0 to 2"),
        ("System/one/fault_ruptures.xml", 'm="7.2"', 'm="nan"', "m: 'nan' is not a number"),
        ("System/one/fault_ruptures.xml", '<IncrementalMfd rate="0.02"/>', "", "each Source must have"),
        ("System/one/fault_ruptures.xml", "<SystemSourceSet", "<!DOCTYPE a><SystemSourceSet", "not safe"),
    ],
)
def test_a_wrong_value_is_refused(path, old, new, problem):
    with pytest.raises(InputError, match=problem) as raised:
        UsgsModel.compact(files(TEXTS | {path: TEXTS[path].replace(old, new)}))
    assert raised.value.field == path


def test_the_2018_model_must_have_all_its_files():
    config = json.dumps({"model": {"name": "NSHMP Western U.S. 2018"}})
    with pytest.raises(InputError, match=r"FM31/fault_sections\.xml: is missing"):
        UsgsModel.compact(files(TEXTS | {"config.json": config}))


TOWNS = {
    "": {
        "San Diego": (-117.16, 32.72),
        "San Ysidro": (-117.04, 32.555),
        "Calexico": (-115.499, 32.679),
        "Bellingham": (-122.48, 48.75),
        "Blaine": (-122.75, 48.99),
        "Friday Harbor": (-123.02, 48.53),
        "Port Angeles": (-123.43, 48.12),
        "Neah Bay": (-124.62, 48.37),
        "Port Orford": (-124.5, 42.75),
        "Eureka": (-124.16, 40.8),
        "San Francisco": (-122.42, 37.77),
        "Avalon": (-118.33, 33.34),
        "Las Vegas": (-115.15, 36.17),
    },
    "east of 115°W": {"Salt Lake City": (-111.9, 40.75), "Yuma": (-114.62, 32.69)},
    "east of 111°W": {"Denver": (-104.99, 39.74), "El Paso": (-106.49, 31.76), "Memphis": (-90.05, 35.15)},
    "outside": {
        "Tijuana": (-117.04, 32.51),
        "Mexicali": (-115.47, 32.63),
        "Victoria": (-123.37, 48.43),
        "Vancouver": (-123.12, 49.28),
        "Ciudad Juárez": (-106.49, 31.69),
        "Anchorage": (-149.9, 61.2),
        "Tokyo": (139.7, 35.7),
    },
}


@pytest.mark.parametrize("words", TOWNS)
def test_a_site_that_the_model_cannot_speak_for_is_warned_of(words):
    for town, point in TOWNS[words].items():
        assert [words in str(warning) for warning in coverage_warnings(*point)] == ([True] if words else []), town
