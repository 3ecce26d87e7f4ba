"""Rates and distances of each kind of OpenQuake source."""

import math
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from riskdash import InputError
from riskdash.sources.geometry import FlatMap
from riskdash.sources.openquake.documents import region_of
from riskdash.sources.openquake.scaling import RELATIONS, median_area_km2
from tests import nrml_samples as n
from tests.nrml_samples import GR_RATE, SURFACES, one_magnitude, ruptures_of

SQUARE = [(-50, -30), (50, -30), (50, 70), (-50, 70)]
MULTI_GR = (
    '<multiMFD kind="truncGutenbergRichterMFD"><a_val>4 3</a_val><b_val>1</b_val>'
    "<min_mag>5</min_mag><max_mag>7</max_mag></multiMFD>"
)
KINDS = {
    "point": (n.point(), GR_RATE),
    "multi-point": (n.multi_point([(5, 5), (90, 0)], MULTI_GR), 1.1 * GR_RATE),
    "area": (n.area(SQUARE), GR_RATE),
    "simple": (n.floating("simpleFaultSource", SURFACES["simple"]), GR_RATE),
    "complex": (n.floating("complexFaultSource", n.edges(bottom=[(-9, 5, 3), (0, 20, 15), (20, 45, 30)])), GR_RATE),
    "kite": (n.floating("kiteFaultSource", SURFACES["kite"]), GR_RATE),
    "characteristic": (n.characteristic(SURFACES["planar"]), GR_RATE),
    "non-parametric": (n.non_parametric(SURFACES["gridded"]), -math.log(0.8) / 50),
}
GEOMETRY = ("rrup_km", "rjb_km", "rx_km", "ry0_km", "top_km", "dip_deg", "width_km", "hypocentre_km")


def geometry_of(table):
    assert len(table) == 1
    return [getattr(table, key)[0] for key in GEOMETRY]


def mean(table, values):
    return np.average(values, weights=table.annual_rate)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("site", [n.SITE, (21.5, 41)])
def test_each_kind_gives_its_stated_rate(kind, site):
    text, rate = KINDS[kind]
    table = ruptures_of(text, site=site)
    assert table.annual_rate.sum() == pytest.approx(rate, rel=1e-9)
    assert (table.rjb_km <= table.rrup_km + 1e-9).all()


@pytest.mark.parametrize("surface", SURFACES)
def test_one_plane_in_each_notation_has_the_distances_found_by_hand(surface):
    # The perpendicular from the site meets the plane 6 km down, 6√2 km away, and 5 km short of its southern end.
    by_hand = [math.sqrt(72 + 25), math.hypot(4, 5), 10, 5, 2, 45, 6 * math.sqrt(2), 5]
    table = ruptures_of(n.characteristic(SURFACES[surface], one_magnitude(7)))
    assert geometry_of(table) == pytest.approx(by_hand, abs=0.02)


def test_several_planes_take_the_nearest_distances_and_the_mean_dip():
    vertical = n.planar([(3, -10, 4), (3, 10, 4)], [(3, -10, 14), (3, 10, 14)])
    table = ruptures_of(n.non_parametric(SURFACES["planar"] + vertical))
    areas = [40 * 6 * math.sqrt(2), 200]
    dip, width = np.average([[45, 6 * math.sqrt(2)], [90, 10]], axis=0, weights=areas)
    assert geometry_of(table) == pytest.approx([5, 3, -3, 0, 2, dip, width, 6], abs=0.02)


@pytest.mark.parametrize(
    ("text", "by_hand"),
    [
        # 10 km square and vertical, from 5 to 15 km deep.
        (n.point((12, 0), one_magnitude(6)), [13, 12, -12, 0, 5, 90, 10, 10]),
        (n.point((0, 17), one_magnitude(6)), [13, 12, 0, 12, 5, 90, 10, 10]),
        # A 5 km layer makes it 20 km long.
        (n.point((0, 17), one_magnitude(6), lower=5, depth=1), [7, 7, 0, 7, 0, 90, 5, 1]),
        # It dips south at 30°, and is slid down to start at the surface, √3 km north of the epicentre.
        (
            n.point((0, 4), one_magnitude(6), strike=90, dip=30, depth=1),
            [(4 + 3**0.5) / 2, 0, 4 + 3**0.5, 0, 0, 30, 10, 1],
        ),
    ],
)
def test_a_point_source_has_finite_ruptures(text, by_hand):
    assert geometry_of(ruptures_of(text)) == pytest.approx(by_hand, abs=1e-6)


@pytest.mark.parametrize("kind", ["simple", "complex", "kite"])
def test_a_rupture_floats_evenly_and_keeps_its_area(kind):
    # 100 km² fills the width, and so is 11.8 km long. Its near end is anywhere from 5 km to 33.2 km north.
    table = ruptures_of(n.floating(f"{kind}FaultSource", SURFACES[kind], one_magnitude(6)))
    free_km = 40 - 100 / (6 * math.sqrt(2))
    ends_km = 5 + free_km * (np.arange(1000) + 0.5) / 1000
    assert mean(table, table.ry0_km) == pytest.approx(ends_km.mean(), abs=0.02)
    assert mean(table, table.rrup_km) == pytest.approx(np.sqrt(72 + ends_km**2).mean(), abs=0.02)


@pytest.mark.parametrize("shift_km", [0, 50, 200])
def test_an_area_with_a_notch_matches_a_fine_grid_of_finite_ruptures(shift_km):
    polygon = np.array([(-50, -30), (50, -30), (50, 70), (10, 70), (10, 20), (-50, 20)]) + [shift_km, 0]
    table = ruptures_of(n.area(polygon, one_magnitude(6)))
    east, north = np.meshgrid(np.arange(-49.9, 50, 0.2), np.arange(-29.9, 70, 0.2))
    rrup_km = np.sqrt((east + shift_km) ** 2 + np.maximum(np.abs(north) - 5, 0) ** 2 + 25)[(east > 10) | (north < 20)]
    assert mean(table, table.rrup_km**-2) == pytest.approx(np.mean(rrup_km**-2), rel=0.005)


def test_thousands_of_points_share_a_name_and_keep_their_distances():
    places = np.random.default_rng(1).uniform(-250, 250, (2000, 2))
    table = ruptures_of(*(n.point(place, one_magnitude(6), name=f"p{i}") for i, place in enumerate(places)))
    rrup_km = np.sqrt(places[:, 0] ** 2 + np.maximum(np.abs(places[:, 1]) - 5, 0) ** 2 + 25)
    assert table.sources == ("Point sources: Active crust",) and len(table) < 600
    assert table.annual_rate @ table.rrup_km**-2 == pytest.approx(0.01 * np.sum(rrup_km**-2), rel=0.002)


def test_a_long_rupture_counts_although_its_epicentre_is_out_of_reach():
    assert ruptures_of(n.point((0, 300), one_magnitude(8)), reach_km=100).rrup_km == pytest.approx([50])


def test_youngs_coppersmith_has_its_characteristic_rate_or_its_moment_rate():
    text = '<YoungsCoppersmithMFD minMag="{}" bValue="1" binWidth="0.05" characteristicMag="7" {}/>'
    table = ruptures_of(n.point(mfd=text.format(5, 'characteristicRate="0.005"')))
    assert table.annual_rate[table.magnitude > 6.75].sum() == pytest.approx(0.005)
    # The box's density, 0.01, is that of the exponential part at M 5.75.
    assert table.annual_rate.sum() - 0.005 == pytest.approx(0.01 / math.log(10) * (10**0.75 - 0.1))
    table = ruptures_of(n.point(mfd=text.format(0, 'totalMomentRate="1e18"')))
    assert table.annual_rate @ 10 ** (1.5 * table.magnitude + 9.05) == pytest.approx(1e18, rel=0.005)


def test_a_tapered_law_follows_kagans():
    mfd = '<taperedGutenbergRichterMFD aValue="4" bValue="1" cornerMag="6.5" minMag="5" maxMag="8"/>'
    table = ruptures_of(n.point(mfd=mfd))
    for magnitude in (5, 6, 6.5):
        kagan = 10 ** (4 - magnitude) * math.exp(-(10 ** (1.5 * (magnitude - 6.5))))
        assert table.annual_rate[table.magnitude > magnitude].sum() == pytest.approx(kagan, rel=0.002)


def test_scaling_relations():
    rakes = np.array([0, 45, 90, -90, 135, -180])
    log_areas = np.log10(median_area_km2("WC1994", np.full(6, 7.0), rakes))
    assert log_areas == pytest.approx([2.88, 2.88, 2.87, 2.87, 2.88, 2.88])
    assert median_area_km2("CScalingMSR.C = 4.20", np.array([7.2]), 0) == pytest.approx([1000])
    for relation in RELATIONS:
        assert ruptures_of(n.point(relation=relation)).annual_rate.sum() == pytest.approx(GR_RATE)


@pytest.mark.parametrize(
    ("region", "spellings"),
    {
        "active_crust": ["Active Shallow Crust", "Active Shallow Offshore", "Shallow Default", "active_crust", ""],
        "stable_crust": ["Stable Continental Crust", "Stable Shallow Crust", "Craton", "Non_cratonic"],
        "subduction_interface": ["Subduction Interface", "Subduction_Interface"],
        "subduction_slab": ["Subduction IntraSlab", "Subduction Inslab", "Subduction IntraSlab30"],
        "deep": ["Non-Subduction Deep", "Deep Seismicity", "Vrancea"],
        "volcanic": ["Volcanic"],
        "other": ["Some TRT", "Inactive"],
    }.items(),
)
def test_the_spellings_of_regions(region, spellings):
    assert {region_of(spelling) for spelling in spellings} == {region}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (n.point(relation="Mine2030"), "model.xml, S: magScaleRel: 'Mine2030'"),
        (n.point(mfd="<oddMFD/>"), "oddMFD"),
        (n.point(depth=30), "hypoDepth depth: must be from 0 to 20"),
        (n.point().replace('probability="1"', 'probability="0.5"'), "must sum to 1"),
        (n.multi_point([(0, 0), (1, 1), (2, 2)], MULTI_GR), "each of the 3 points"),
        (n.source("multiFaultSource"), "multiFaultSource"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, words):
    with pytest.raises(InputError, match=words):
        ruptures_of(text)


def test_what_is_not_honoured_is_said():
    with_slip = n.point(name="A").replace("<magScaleRel>", "<slipList/><magScaleRel>")
    group = 'tectonicRegion="Mars" src_interdep="mutex" srcs_weights="0.25 0.75"'
    model = n.model_of(
        {
            "a.xml": n.nrml(with_slip, n.point(mfd=one_magnitude(6), name="B"), group=group),
            "b.xml": n.nrml(n.point(name="C"), group='cluster="true"'),
        }
    )
    assert all(word in model.description() for word in ("slipList", "mutex", "'Mars'", "cluster"))
    assert "too low" in str(model.warnings_at(*n.SITE)[0]) and "no source within" in str(model.warnings_at(0, 0)[1])
    assert model.ruptures_at(*n.SITE, 400, {}).table.annual_rate.sum() == pytest.approx(GR_RATE / 4 + 0.0075)


@pytest.mark.parametrize("case", ["1", "2", "5", "7", "8a", "10"])
def test_peer_set_1(reference, case):
    folder = reference / "peer"
    rows = [line.split(",")[1:] for line in (folder / f"set1_case{case}_expected.csv").read_text().splitlines()]
    levels_g = np.array(rows[0][2:], float)
    expected = np.array(rows[1:], float)
    mfd = one_magnitude(6.5, 0.0028528077) if case == "1" else one_magnitude(6, 0.016042517)
    for path in folder.glob(f"set1_case{case}_mfd*.csv"):
        columns = np.loadtxt(path, delimiter=",", skiprows=1).T
        mfd = one_magnitude(*(" ".join(map(str, column)) for column in columns))
    if case == "10":
        polygon = np.loadtxt(folder / "set1_case10_polygon.csv", delimiter=",", skiprows=1)
        text = n.area(FlatMap(n.SITE).to_km(polygon), mfd, "PointMSR", depth=5)
    else:
        trace = f"<gml:posList>-122 38.2248 -122 38</gml:posList><dip>90</dip>{n.layer(0, 12)}"
        text = n.floating("simpleFaultSource", f"<simpleFaultGeometry>{trace}</simpleFaultGeometry>", mfd, aspect=2)
    model = n.model_of({"peer.xml": n.nrml(text)})
    for lon, lat, *chances in expected:
        table = model.ruptures_at(lon, lat, 400, {}).table
        magnitude = table.magnitude[:, None]
        ln_pga = -0.624 + magnitude - 2.1 * np.log(table.rrup_km[:, None] + np.exp(1.29649 + 0.25 * magnitude))
        margin = ln_pga - np.log(levels_g)
        exceeds = ndtr(margin / (1.39 - 0.14 * magnitude)) if case in ("8a", "10") else margin > 0
        found = -np.expm1(-table.annual_rate @ exceeds)
        if case == "10":
            assert found == pytest.approx(chances, rel=0.03)
        else:  # with no scatter the curves fall in steps, so the scale is their largest value
            assert found == pytest.approx(chances, abs=0.02 * expected[:, 2:].max())


WORDS = ["", "0", "-1", "1e-300", "1e300", "nan", "x", "90", "0.5", "1 2 3", "9.99", "360"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
@given(st.integers(0, 10**6), st.sampled_from(WORDS), st.booleans())
def test_a_damaged_source_gives_sound_ruptures_or_an_input_error(kind, place, word, is_of_a_tag):
    text = KINDS[kind][0]
    if is_of_a_tag:
        tags = re.findall(r"<([\w:]+)", text)
        text = text.replace(tags[place % len(tags)], "other")
    else:
        spans = [match.span() for match in re.finditer(r"-?\d[\d.]*", text)]
        start, end = spans[place % len(spans)]
        text = text[:start] + word + text[end:]
    with suppress(InputError):
        table = ruptures_of(text)
        assert all(np.isfinite(getattr(table, key)).all() for key in (*GEOMETRY, "magnitude", "annual_rate"))
