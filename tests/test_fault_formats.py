"""Shapefiles, KML and coordinate systems, whole and damaged."""

import io
import json
import math
import zipfile
from contextlib import suppress

import numpy as np
import pytest
import shapefile
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Transformer

from riskdash import InputError
from riskdash.files.sources.importing import is_source_file
from riskdash.support.archives import File
from tests.test_fault_properties import NORTHWARDS, imported, line, said
from tests.test_source_files import NRML_04

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://earth.google.com/kml/2.1"><Folder><Placemark><name>Caño</name>
<ExtendedData><Data name="dip"><value>60</value></Data>
<SchemaData><SimpleData name="SlipRate">2.5</SimpleData></SchemaData></ExtendedData>
<MultiGeometry><Point><coordinates>10,45</coordinates></Point>
<LineString><tessellate>1</tessellate><coordinates>10,45,0
 10, 45.3</coordinates></LineString></MultiGeometry></Placemark></Folder></kml>"""
GEOJSON = json.dumps(line(name="Caño", dip=60, slip_rate=2.5))


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def shapefile_parts(traces=(NORTHWARDS,), code=4326, encoding="utf-8"):
    streams = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**streams, encoding=encoding) as writer:
        writer.field("NAME", "C", 20)
        writer.field("AVERAGE_DI", "N", 8, 2)
        writer.field("NET_SLIP_R", "N", 8, 2)
        for i, trace in enumerate(traces):
            writer.line([trace])
            writer.record("Caño", 60 + i, 2.5)
    parts = {f"gis/F.{ending}": stream.getvalue() for ending, stream in streams.items()}
    return parts | {"gis/f.PRJ": CRS.from_epsg(code).to_wkt("WKT1_ESRI").encode()}


SAMPLES = {
    "geojson": GEOJSON.encode(),
    "kml": KML.encode(),
    "kmz": zipped({"doc.kml": KML, "files/icon.png": b"\x89PNG\0"}),
    "shapefile": zipped(shapefile_parts()),
    "western shapefile": zipped(shapefile_parts(encoding="cp1252")),
    "two formats of one fault": zipped(shapefile_parts() | {"f.json": GEOJSON}),
}


def assert_is_the_fault(result):
    (fault,) = result.faults
    assert (fault.name, fault.dip_deg, fault.slip_mm_yr) == ("Caño", 60, 2.5)
    assert np.array(fault.trace) == pytest.approx(np.array(NORTHWARDS), abs=1e-6)


@pytest.mark.parametrize("kind", SAMPLES)
def test_each_format_gives_the_same_fault(kind):
    assert is_source_file(File("file", SAMPLES[kind]))
    assert_is_the_fault(imported(SAMPLES[kind]))


@pytest.mark.parametrize("code", [32632, 3035, 3857, 3003, 4230])
def test_stated_coordinate_systems(code):
    projected = Transformer.from_crs(4326, code, always_xy=True).itransform(NORTHWARDS)
    trace = [list(point) for point in projected]
    assert_is_the_fault(imported(zipped(shapefile_parts([trace], code))))
    for name in (f"EPSG:{code}", f"urn:ogc:def:crs:EPSG::{code}", f"http://www.opengis.net/def/crs/EPSG/0/{code}"):
        system = {"type": "name", "properties": {"name": name}}
        assert_is_the_fault(imported(line(trace, name="Caño", dip=60, slip=2.5) | {"crs": system}))


def test_web_mercator_by_hand():
    radius_m = 6378137
    trace = [[radius_m * math.radians(x), radius_m * math.asinh(math.tan(math.radians(y)))] for x, y in NORTHWARDS]
    assert_is_the_fault(imported(zipped(shapefile_parts([trace], 3857))))


def test_a_deleted_row_does_not_shift_the_others():
    parts = shapefile_parts([[[11, 45], [11, 45.3]], NORTHWARDS])
    table = bytearray(parts["gis/F.dbf"])
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    (fault,) = imported(zipped(parts | {"gis/F.dbf": bytes(table)})).faults
    assert (fault.trace[0], fault.dip_deg) == ((10, 45), 61)


def test_arcgis_tables_are_read_and_links_are_not_followed():
    rows = "<tr><td>Dip</td><td>60</td></tr> <tr bgcolor='x'>\n<td>SLIP_RATE</td>\n<td>2.5</td></tr>"
    text = KML[: KML.index("<ExtendedData>")] + f"<description><![CDATA[<table>{rows}</table>]]></description>"
    text += KML[KML.index("<MultiGeometry>") :].replace("</Folder>", "<NetworkLink/></Folder>")
    result = imported(text)
    assert_is_the_fault(result)
    assert "not followed" in said(result)


def without(parts, ending):
    return zipped({name: data for name, data in parts.items() if not name.endswith(ending)})


IN_METRES = [[578815, 4983437], [578402, 5016764]]
TREE = """<nrml><logicTree><logicTreeBranchSet uncertaintyType="sourceModel"><logicTreeBranch branchID="b">
<uncertaintyModel>a.xml</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight>
</logicTreeBranch></logicTreeBranchSet></logicTree></nrml>"""
REFUSED = {
    "not .lon, lat. in degrees": without(shapefile_parts([IN_METRES]), "PRJ"),
    "look like degrees": zipped(shapefile_parts(code=32632)),
    "no .dbf": without(shapefile_parts(), "dbf"),
    "one part of a shapefile": shapefile_parts()["gis/F.shp"],
    "GeoPackage": b"SQLite format 3\0" + bytes(100),
    "relies on another file": zipped(shapefile_parts() | {"gis/f.PRJ": 'X[EXTENSION["PROJ4","+nadgrids=a.gsb"]]'}),
    "a name such as EPSG": json.dumps(line() | {"crs": {"type": "link", "properties": {"href": "a.wkt"}}}).encode(),
    "not known": json.dumps(line() | {"crs": "EPSG:1"}).encode(),
    "not lon,lat points": KML.replace("10, 45.3", "10,0,45,3").encode(),
    "files are missing: a.xml": zipped({"b.xml": NRML_04, "tree.xml": TREE}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_give_the_reason(words):
    assert is_source_file(File("file", REFUSED[words]))
    with pytest.raises(InputError, match=words):
        imported(REFUSED[words])


def test_records_and_tables_are_not_source_files():
    others = [b"", b"1,2\n3,4", zipped({"a.v2": "1 2", "station.xml": "<station/>"}), zipped({"xl/workbook.xml": ""})]
    assert not any(is_source_file(File("file", data)) for data in others)


@given(st.sampled_from(sorted(SAMPLES)), st.floats(0, 1))
def test_a_truncated_file_is_refused_or_right(kind, share):
    data = SAMPLES[kind][: int(share * len(SAMPLES[kind]))]
    is_source_file(File("file", data))
    with suppress(InputError):
        assert_is_the_fault(imported(data))


@given(st.sampled_from(["gis/F.shp", "gis/F.dbf", "gis/f.PRJ"]), st.floats(0, 1))
def test_a_shapefile_with_a_truncated_part_is_refused_or_right(part, share):
    parts = shapefile_parts()
    with suppress(InputError):
        assert_is_the_fault(imported(zipped(parts | {part: parts[part][: int(share * len(parts[part]))]})))


def damaged(data, changes):
    data = bytearray(data)
    for share, byte in changes:
        data[int(share * (len(data) - 1))] = byte
    return bytes(data)


CHANGES = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 255)), min_size=1, max_size=3)


@given(st.sampled_from(["kmz", "shapefile"]), CHANGES)
def test_a_damaged_archive_is_refused_or_right(kind, changes):
    with suppress(InputError):
        assert_is_the_fault(imported(damaged(SAMPLES[kind], changes)))


@pytest.mark.slow
@pytest.mark.parametrize("part", ["gis/F.shp", "gis/F.dbf", "gis/f.PRJ", "a.kml", "a.geojson", "a.xml"])
@given(CHANGES)
def test_damaged_content_gives_a_source_or_an_input_error(part, changes):
    """A changed digit is another valid file, so the values cannot be checked."""
    texts = {"a.kml": KML, "a.geojson": GEOJSON, "a.xml": NRML_04}
    parts = {part: texts[part].encode()} if part in texts else shapefile_parts()
    with suppress(InputError):
        result = imported(zipped(parts | {part: damaged(parts[part], changes)}))
        assert result.faults or result.areas


ANY_VALUE = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text("0123456789.,()-e<> mNW", max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["model", "values"]), inner),
    max_leaves=4,
)
KEYS = "name dip rake slip dip_dir usd lsd top_km width_km magnitudes parent_id vert_slip_ srmin srmax slip_type"


@given(st.dictionaries(st.sampled_from(KEYS.split()), ANY_VALUE, max_size=3))
def test_any_value_of_a_property_gives_a_fault_or_an_input_error(properties):
    given_values = {"slip": 1, "parent_name": "P"} | properties
    with suppress(InputError):
        assert imported([line(**given_values), line([[10, 45.3], [10, 45.5]], **given_values)]).faults
