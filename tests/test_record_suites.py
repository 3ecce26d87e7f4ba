import io
import zipfile

import pytest

from riskdash import InputError, read_record
from riskdash.files.choices import Choices, Undecided
from riskdash.files.records import parse_record, read_suite
from riskdash.support.archives import File
from tests.record_samples import SAMPLES, TIMES_S, WAVE, at2, rows, table

COLUMNS = table("%10.3f", TIMES_S, WAVE)


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return File("suite.zip", out.getvalue())


def test_a_stations_zip_gives_the_channels_of_its_volume_2(reference):
    record = read_record(reference / "awkward-files/records/ce14196p.zip", channel=3)
    assert record.channels == ("Chan 1: 90 Deg", "Chan 2: Up", "Chan 3: 0 Deg")
    assert (record.format, len(record.acceleration_m_s2), record.dt_s) == ("CSMIP", 2000, 0.02)
    (warning,) = record.warnings
    assert "Left out" in warning and "INGLEWOO.V3" in warning and "response spectrum" in warning


def test_a_peer_download():
    files = {"_SearchResults.csv": "Period (sec),Target pSa (g)\n0.01,0.4\n0.1,0.9\n1,0.3\n"}
    for number in range(5):
        files[f"RSN{number}_090.AT2"] = at2()
        files[f"RSN{number}_UP.AT2"] = at2("UP")
        files[f"RSN{number}_090.VT2"] = at2(kind="VELOCITY TIME SERIES IN UNITS OF CM/S")
    records, notes = read_suite(zipped(files), Choices())
    assert [record.name for record in records] == [f"RSN{number}_090.AT2" for number in range(5)]
    velocities, spectrum, verticals = notes
    assert "and 2 more" in velocities and "velocity" in velocities
    assert "_SearchResults.csv" in spectrum and "RSN0_UP.AT2" in verticals


def test_a_station_in_two_volumes_is_taken_once():
    volume_2 = (
        "CORRECTED ACCELEROGRAM 12345-S0001-99001.01 CHAN 1: 90 DEG\n"
        "200 POINTS OF ACCEL DATA EQUALLY SPACED AT .010 SEC. (UNITS: CM/SEC/SEC)\n" + rows(WAVE, "%10.3f", 8)
    )
    volume_1 = SAMPLES["CSMIP V1"][0]
    files = {"raw/a.RAW": volume_1, "done/b.V2": volume_2, "other.V1": volume_1.replace("12345", "54321")}
    records, (note,) = read_suite(zipped(files), Choices())
    assert [record.name for record in records] == ["done/b.V2", "other.V1"]
    assert "raw/a.RAW" in note


def test_a_given_unit_is_for_the_members_that_state_none():
    suite = zipped({"a.AT2": at2(), "b.txt": COLUMNS, "b_vel.txt": COLUMNS})
    records, (note,) = read_suite(suite, Choices(units="cm/s2"))
    assert [record.units for record in records] == ["g", "cm/s2"] and "velocity" in note
    assert "b.txt (does not state its unit" in read_suite(suite, Choices())[1][1]
    with pytest.raises(Undecided) as question:
        read_suite(zipped({"b.txt": COLUMNS}), Choices())
    assert question.value.needs == ("units",)


def test_channels_are_counted_through_an_archive():
    suite = zipped({"a.AT2": at2("UP"), "b.txt": SAMPLES["AFAD"][0]})
    record = parse_record(suite.data, suite.name)
    assert (record.channel, len(record.channels), record.format) == (2, 4, "AFAD")


def test_a_lone_vertical_is_read_but_a_suite_of_them_is_not():
    (record,), notes = read_suite(File("a.AT2", at2("UP").encode()), Choices())
    assert record.vertical and record.warnings and not notes
    with pytest.raises(InputError, match=r"no accelerogram to use.*a\.AT2 \(vertical\)"):
        read_suite(zipped({"a.AT2": at2("UP")}), Choices())
