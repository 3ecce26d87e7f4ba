"""Towns, coordinates and the map's backdrop, against places that an atlas gives."""

import socket

import numpy as np
import pytest
from matplotlib.path import Path

from riskdash import InputError, Study
from riskdash.charts.core.export import item_csv
from riskdash.charts.core.maps import distances_in_reach_km, geography_series, map_chart
from riskdash.geography import coordinates_text, find_town, nearest_town, parse_coordinates, place_text, towns_named
from riskdash.geography.shapes import shapes_around
from riskdash.sources.geometry import FlatMap
from riskdash.ui.runtime.loopback import all_on_loopback


@pytest.mark.parametrize(
    ("text", "lon", "lat"),
    [
        ("Seattle", -122.3, 47.6),
        ("portland", -122.7, 45.5),
        ("Portland, OR", -122.7, 45.5),
        ("Portland Maine", -70.3, 43.7),
        ("Wellington, New Zealand", 174.8, -41.3),
        ("SAO PAULO", -46.6, -23.5),
        ("Tromso", 19.0, 69.6),
        ("Roma", 12.5, 41.9),
        ("Saint Louis, MO, USA", -90.2, 38.6),
        ("Victoria, BC", -123.4, 48.4),
    ],
)
def test_a_town_is_found_by_its_name(text, lon, lat):
    town = find_town(text)
    assert (town.lon, town.lat) == pytest.approx((lon, lat), abs=0.11)
    assert nearest_town(town.lon, town.lat) == town


def test_each_alternative_can_be_typed_as_it_is_shown():
    for town in towns_named("Wellington"):
        assert str(find_town(str(town))) == str(town)


@pytest.mark.parametrize(("text", "advice"), [("Seatle", "Seattle"), ("Portland, Peru", "Oregon"), ("", "coordinates")])
def test_an_unknown_town_gets_suggestions(text, advice):
    with pytest.raises(InputError, match=advice):
        find_town(text)


def test_a_place_is_named_across_the_date_line_and_far_from_any_town():
    assert nearest_town(-179.99, -16.8).country == "Fiji"
    assert place_text(237.7, 47.6) == "in Seattle"
    assert place_text(0, -89) == "at 89°S, 0°"


@pytest.mark.parametrize(
    "text", ["47.6, -122.3", "47.6 −122.3", "-122.3, 47.6", "47.6n 122.3w", "122°18'W, 47°36'N", "(47.6; 237.7)"]
)
def test_coordinates_are_read_as_people_write_them(text):
    assert parse_coordinates(text) == (-122.3, 47.6)
    assert parse_coordinates(coordinates_text(-122.3, 47.6)) == (-122.3, 47.6)


@pytest.mark.parametrize("text", ["47.6", "95, 100", "10N 20S", "1, 2, 3"])
def test_bad_coordinates_are_refused(text):
    with pytest.raises(InputError, match="latitude"):
        parse_coordinates(text)


@pytest.mark.parametrize(
    ("origin", "land", "water"),
    [
        ((-122.3, 37.8), (-121.9, 37.3), (-122.25, 37.62)),  # San Jose, and the bay
        ((-111.9, 40.8), (-111.9, 40.8), (-112.6, 41.2)),  # the Great Salt Lake
        ((179.9, -16.7), (179.3, -16.6), (-179.5, -16.4)),  # Fiji
        ((-179.9, 67), (179.5, 67), (-179.5, 65.2)),  # Chukotka
        ((50, 40.4), (49.0, 40.5), (51.0, 40.0)),  # the Caspian
        ((166.7, -77.8), (161, -78), (167, -76.5)),  # McMurdo Sound
        ((-70.7, -33.4), (-70.7, -33.4), (-72.2, -33.4)),  # Santiago, whose antipode is on land
    ],
)
def test_land_and_water_are_where_they_should_be(origin, land, water):
    flat = FlatMap(origin)
    shapes = shapes_around(flat, 100)

    def is_dry(point):
        (point_km,) = flat.to_km([point])
        on_land, in_lake = (
            any(Path(ring).contains_point(point_km) for ring in shapes.get(name, ())) for name in ("land", "lakes")
        )
        return on_land and not in_lake

    assert is_dry(land) and not is_dry(water)


@pytest.mark.slow
def test_any_backdrop_is_a_few_thousand_points():
    rng = np.random.default_rng(1)
    places = [(0, 90), (0, -90), (180, 0), (-360, 60), (6, 61), *rng.uniform((-180, -80), (180, 80), (6, 2)).tolist()]
    for place, reach_km in zip(places, [80, 300, 2000] * 4, strict=False):
        series = geography_series(FlatMap(tuple(place)), reach_km)
        assert 0 < sum(len(one.x) for one in series) < 6000


def test_the_map_opens_round_the_site_and_its_data_are_the_sources_alone():
    study = Study.load("bay-area")
    chart = map_chart(study)
    assert {"San Jose", "San Francisco", "122°W", "37°N"} <= {series.label for series in chart.backdrop()}
    assert b"Land" not in item_csv(chart) and b"Calaveras" in item_csv(chart)
    assert min(distances_in_reach_km(study)) == pytest.approx(19, abs=1)
    assert distances_in_reach_km(study.with_values({"site.lat": 47})) == []
    assert map_chart(Study.load("wang2020-eight-storey")).backdrop() == []


def test_a_map_is_drawn_without_its_missing_model():
    chart = map_chart(Study.load("bay-area").with_values({"source_model.name": "absent"}))
    assert "Calaveras" in [series.label for series in chart.drawn()]


def test_a_download_is_offered_only_if_every_bound_address_is_loopback():
    # The second is bound to every interface, and never listens.
    with socket.create_server(("127.0.0.1", 0)) as local, socket.socket() as everywhere:
        everywhere.bind(("0.0.0.0", 0))
        assert all_on_loopback([local])
        assert not all_on_loopback([local, everywhere])
        assert not all_on_loopback([])
