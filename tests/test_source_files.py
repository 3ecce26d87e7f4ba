import re

import numpy as np
import pytest

from riskdash import InputError, Study, import_file
from riskdash.analysis.pipeline.run import Run
from tests.test_fault_properties import imported

NRML_04 = """<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns:gml="http://www.opengis.net/gml" xmlns="http://openquake.org/xmlns/nrml/0.4"><sourceModel name="m">
<simpleFaultSource id="1" name="Thrust"><simpleFaultGeometry>
  <gml:LineString><gml:posList>10 45 10 45.3</gml:posList></gml:LineString>
  <dip>45</dip><upperSeismoDepth>5</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth></simpleFaultGeometry>
  <incrementalMFD minMag="7.5" binWidth="0.1"><occurRates>0.001</occurRates></incrementalMFD>
  <rake>90</rake></simpleFaultSource>
<areaSource id="2" name="Zone"><areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing>
  <gml:posList>9 44 11 44 11 46 9 46</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></areaGeometry>
  <truncGutenbergRichterMFD aValue="4" bValue="1" minMag="5" maxMag="6.5"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="-90"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="0.5" depth="4"/>
  <hypoDepth probability="0.5" depth="8"/></hypoDepthDist></areaSource>
<pointSource id="3" name="Dot"/>
</sourceModel></nrml>"""


def bring(content):
    result = imported(content)
    return result.study, result.notes


def feature(geometry=None, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": geometry or {"type": "LineString", "coordinates": [[10, 45, 0], [10, 45.3, 0]]},
    }


@pytest.mark.parametrize(
    ("name", "count", "said"),
    [
        ("san_gregorio_calaveras_ucerf3_fm31.geojson", 5, ["aseismic factor is not applied"]),
        (
            "gem_gaf_current_excerpt.geojson",
            1,
            [
                "EOS_AF0001: has no slip rate",
                "EOS_AF0144: has no slip rate",
                "GAF_559: is a fold",
                "PB_4134.0: .*no dip",
            ],
        ),
        (
            "gem_gaf_2017_excerpt.geojson",
            4,
            ["Calaveras .* has no slip rate", "Atajaña: rake 90", "range 0.01 to 0.4", "12 km deep"],
        ),
        ("nrml05_fault_model_01.xml", 2, ["magScaleRel"]),
    ],
)
def test_reference_files_import_or_say_what_they_lack(reference, name, count, said):
    study, notes = import_file(Study(), reference / "faults" / name)
    assert len(study.faults) == count and Run(study).shaking.scenarios.annual_rate.sum() > 0
    assert all(re.search(words, "\n".join(notes)) for words in said)


def test_nrml_04_by_hand():
    study, notes = bring(NRML_04)
    table = Run(study).shaking.scenarios
    thrust, zone = table.take(table.source == 0), table.take(table.source == 1)
    # The site is on the surface trace, and the plane starts 5 km down and 5 km across.
    assert (thrust.rrup_km[0], thrust.rjb_km[0], thrust.annual_rate[0]) == pytest.approx(
        (np.sqrt(50), 5, 0.001), rel=0.005
    )
    assert zone.annual_rate.sum() == pytest.approx(10**-1 - 10**-2.5)
    assert {row["mechanism"] for row in zone.rows()} == {"normal"}
    assert any("Dot: has no magnitude distribution" in note for note in notes)


def test_xml_entities_are_not_expanded():
    with pytest.raises(InputError, match="not safe"):
        bring('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "cccc">]><nrml>&b;</nrml>')


def test_dip_direction_turns_the_trace():
    east, west = (bring(feature(dip=50, rake=90, slip_rate=1, dip_dir=side))[0].faults[0].trace for side in ("E", 265))
    assert east == west[::-1] == ((10, 45), (10, 45.3))


def test_what_cannot_be_used_is_named():
    parts = {
        "type": "MultiLineString",
        "coordinates": [[[10, 45], [10, 45.1]], [[10, 45.3], [10, 45.1]], [[11, 45], [11, 45.2]]],
    }
    features = [
        feature(parts, Name="Parts", SLIP_RATE="2.5"),
        feature(name="Steep", dip=120, slip=1),
        feature(name="Thrust", slip_type="Reverse", slip=1),
        feature({"type": "Point", "coordinates": [1, 2]}, name="Dot"),
        feature({"type": "LineString", "coordinates": [1, 2]}, name="Flat"),
        feature({"type": "LineString", "coordinates": [[500000, 4100000], [500100, 4100900]]}, name="Metres", slip=1),
        None,
    ]
    study, notes = bring({"type": "FeatureCollection", "features": features})
    assert [len(fault.trace) for fault in study.faults] == [3, 2]
    assert [note.split(": ")[1] for note in notes if note.startswith("Not used")] == [
        "Steep",
        "Thrust",
        "Dot",
        "Flat",
        "Metres",
        "Feature 7",
    ]


def test_broken_json_names_the_line():
    with pytest.raises(InputError, match="file, line 2"):
        bring('{"features":\n [}')
