import io
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskdash import InputError, read_record
from riskdash.files.choices import Undecided
from riskdash.files.records import is_named_format, parse_record
from riskdash.support.archives import File
from tests.record_samples import COUNT, OTHER, SAMPLES, TIMES_S, UP, WAVE, G, at2, obspy_header, rows, table, volume_1

SAC = "20190706031952.CJ.T001230.HNE.sac"


def parse(text, name="file", **options):
    return parse_record(text if isinstance(text, bytes) else text.encode(), name, **options)


def assert_is_wave(record, unit_m_s2):
    assert record.acceleration_m_s2 == pytest.approx(WAVE * unit_m_s2)
    assert record.dt_s == pytest.approx(0.01)


@pytest.fixture
def folder(reference):
    return reference / "awkward-files/records"


@pytest.mark.parametrize(
    ("name", "options", "count", "dt_s", "peak_g", "vertical"),
    [
        ("1-EAS.dat", {}, 6000, 0.02, "0.002318", False),
        ("1-EAS.dat", {"channel": 1}, 6000, 0.02, "0.000854", True),
        ("1-EAS.dat", {"channel": 3}, 6000, 0.02, "0.001037", False),
        ("RSN10590_ComalTX11-10-20_IU.CCM.BHZ.00.AT2", {}, 15306, 0.05, "0.0000018523", True),
        ("274o42pv.s0b", {}, 574, 0.02, "0.009679", True),
        ("ChiChi.txt", {}, 11800, 0.005, "0.18287", False),
        ("H-E12140.dat", {"units": "g", "dt_s": 0.005}, 7802, 0.005, "0.14333", False),
        ("16840_H1.cor.acc", {}, 12400, 0.005, "0.001022", False),
        ("WPWS_channel1.V2A", {}, 5800, 0.02, "0.00424", False),
        ("afad.txt", {}, 500, 0.01, "0.10197", False),
        ("afad.txt", {"channel": 2}, 500, 0.01, "0.08158", False),
        ("afad.txt", {"channel": 3}, 500, 0.01, "0.04079", True),
        ("5526-1.V1", {}, 9472, 0.005, "0.005915", False),
        ("cuya0911131.v1", {}, 5652, 0.005, "0.132", False),
        ("cuya0911131.v1", {"channel": 2}, 5652, 0.005, "0.064", True),
        ("cuya0911131.v1", {"channel": 3}, 5652, 0.005, "0.129", False),
        ("LA116TH_channel1.RAW", {}, 11999, 59.998 / 11998, "0.200", False),
        ("ACAC8903.101", {"channel": 1}, 2455, 0.01, "0.00538", True),
        ("ACAC8903.101", {}, 2455, 0.01, "0.01213", False),
        ("ACAC8903.101", {"channel": 3}, 2455, 0.01, "0.00814", False),
        ("obspy_slist.txt", {"units": "m/s2"}, 10200, 0.01, "0.0041585", False),
        (SAC, {"units": "g"}, 15001, 0.02, "0.02108", False),
    ],
)
def test_the_networks_own_files(folder, name, options, count, dt_s, peak_g, vertical):
    record = read_record(folder / name, **options)
    assert (len(record.acceleration_m_s2), record.dt_s) == (count, pytest.approx(dt_s))
    assert f"{record.pga_g:.{len(peak_g) - 2}f}" == peak_g
    assert record.vertical == bool(record.warnings) == vertical


def test_the_second_channel_of_bhrc_is_vertical(folder):
    assert read_record(folder / "5526-1.V1", channel=2).vertical


def test_obspys_two_forms_agree(folder):
    listed, paired = (read_record(folder / f"obspy_{form}.txt", units="m/s2") for form in ("slist", "tspair"))
    assert np.array_equal(paired.acceleration_m_s2, listed.acceleration_m_s2[:2000])


@pytest.mark.parametrize(
    ("name", "message", "is_named"),
    [
        ("simcenter_velocity.json", "a velocity history", True),
        ("velocity_v_cm_s.csv", "a velocity history", False),
        ("spectrum_not_record.csv", "a response spectrum", False),
        ("CE89146.V3", "a response spectrum", True),
        ("CE.79435.10.HNE.mseed", "45,000 samples at 0.01 s that holds raw counts", True),
    ],
)
def test_real_files_that_are_no_accelerograms(folder, name, message, is_named):
    with pytest.raises(InputError, match=message):
        read_record(folder / name, units="g")
    assert is_named_format(File(name, (folder / name).read_bytes())) == is_named


RESAVINGS = [
    lambda text: text,
    lambda text: text.rstrip(),
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r"),
    lambda text: text.replace("\n", "  \n") + "\n\n",
    lambda text: "\n\n" + text,
    lambda text: text.upper(),
    lambda text: "\n".join("\t".join(line.split("  ")) for line in text.split("\n")),
    lambda text: "\n".join(" ".join(line.split()) for line in text.split("\n")),
]


@pytest.mark.parametrize("format", SAMPLES)
def test_each_format_however_it_is_saved_again(format):
    text, unit_m_s2 = SAMPLES[format]
    assert is_named_format(File("file", text.encode("utf-16")))
    for resave in RESAVINGS:
        record = parse(resave(text))
        assert_is_wave(record, unit_m_s2)
        assert format.startswith(record.format) and not record.warnings


@pytest.mark.parametrize("format", SAMPLES)
@settings(max_examples=25)
@given(share=st.floats(0, 1), from_end=st.integers(1, 14))
def test_a_truncated_file_never_passes_as_a_shorter_record(format, share, from_end):
    text, unit_m_s2 = SAMPLES[format]
    for end in (int(share * len(text)), -from_end):
        try:
            record = parse(text[:end])
        except InputError:
            continue
        if record.vertical:  # all that is left is a whole first channel
            assert record.acceleration_m_s2 == pytest.approx(UP * unit_m_s2)
        else:
            assert_is_wave(record, unit_m_s2)


@pytest.mark.parametrize("format", SAMPLES)
@settings(max_examples=15)
@given(share=st.floats(0, 0.999))
def test_a_lost_line_is_refused_or_harmless(format, share):
    text, unit_m_s2 = SAMPLES[format]
    lines = text.split("\n")
    del lines[int(share * len(lines))]
    try:
        record = parse("\n".join(lines), channel=len(parse(text).channels))
    except InputError:
        return
    assert np.array_equal(record.acceleration_m_s2, parse(text, channel=record.channel).acceleration_m_s2)


@pytest.mark.parametrize(
    "text", [*(text for text, _ in SAMPLES.values()), rows(WAVE, "%15.7E", 6)], ids=[*SAMPLES, "rows"]
)
@settings(max_examples=25)
@given(
    at=st.integers(0, 400) | st.integers(0, 3000),
    cut=st.integers(0, 12),
    junk=st.binary(max_size=4) | st.text("09-.,e/:\n ", max_size=5).map(str.encode),
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(text, at, cut, junk):
    data = text.encode()
    data = data[:at] + junk + data[at + cut :]
    assert is_named_format(File("file", data)) in (True, False)
    try:
        record = parse(data, dt_s=0.01)
    except InputError as error:
        assert error.field
    else:
        assert np.isfinite(record.acceleration_m_s2).all()


def test_an_absurd_length_is_refused():
    with pytest.raises(InputError, match="line 2: the record's length"):
        parse(SAMPLES["CWB"][0].replace("(sec): 2", "(sec): 1e308"))


def test_uneven_pairs_are_interpolated():
    times_s = np.array([0, 0.1, 0.13, 0.3, 0.42, 0.5])
    record = parse(volume_1("CDMG", "CHAN  1: 90 DEG", 2 * times_s, times_s))
    assert record.dt_s < 0.0052
    assert record.acceleration_m_s2 == pytest.approx(2 * np.arange(0, 0.5001, record.dt_s) * G / 10)


@pytest.mark.parametrize("on_a_line", [2, 3, 5, 7, 8])
def test_opensees_rows(on_a_line):
    text = rows(WAVE, "%14.7E", on_a_line)
    assert_is_wave(parse(text, units="g", dt_s=0.01), G)
    with pytest.raises(Undecided) as question:
        parse(text)
    assert question.value.needs == ("units", "dt_s")
    assert not is_named_format(File("file", text.encode()))


@pytest.mark.parametrize("columns", [(WAVE, OTHER), (WAVE, OTHER, UP), (WAVE, 0.9 * WAVE, 0.8 * WAVE), (WAVE,) * 5])
def test_untitled_channels_are_never_taken_for_rows(columns):
    text = table("%10.3f", *columns)
    for content in (text, text[:-11] + "\n"):
        with pytest.raises(InputError, match=r"not clear whether|cut short"):
            parse(content, units="g", dt_s=0.01)


def test_accelerations_are_picked_out_by_their_symbols():
    assert_is_wave(parse("x y\n" + table("%10.3f", TIMES_S, WAVE), units="g"), G)
    for titles in ("t x v a", "t ux vx ax", "time dispX velX accX"):
        record = parse(f"{titles}\n" + table("%10.3f", TIMES_S, OTHER, UP, WAVE), units="g")
        assert_is_wave(record, G)
        assert len(record.channels) == 1


def test_titled_channels_need_no_time():
    assert_is_wave(parse("UD NS EW\n" + table("%10.3f", UP, WAVE, OTHER), units="g", dt_s=0.01), G)


@pytest.mark.parametrize("label", ["UP", "UD", "U-D", "Z", "V", "DWN", "vert", "Vertical", "BHZ", "HNZ", "acc_z", "U"])
def test_verticals_by_any_usual_name(label):
    assert parse(at2(label)).vertical
    record = parse(f"time(s) {label}(g) N(g)\n" + table("%10.3f", TIMES_S, UP, WAVE))
    assert (record.channel, record.vertical) == (2, False)


@pytest.mark.parametrize(
    ("name", "vertical"),
    [("H-E12-UP.dat", True), ("CHY039_V.txt", True), ("a.HNZ.txt", True), ("upland.txt", False), ("run_v2.txt", False)],
)
def test_a_files_name_counts_where_its_content_gives_no_direction(name, vertical):
    assert parse(table("%10.3f", TIMES_S, WAVE), name, units="g").vertical == vertical
    assert not parse(at2("090"), name).vertical


SPECTRUM = table("%10.3f", TIMES_S, np.minimum(0.4 + 6 * TIMES_S, 1 / np.maximum(2 * TIMES_S, 1)))
COLUMNS = table("%10.3f", TIMES_S, WAVE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SPECTRUM, "response spectrum"),
        ("T(s) PSA(g)\n" + SPECTRUM, "response spectrum"),
        ("Frequency(Hz) Amplitude\n" + SPECTRUM, "Fourier spectrum"),
        ("t v\n" + COLUMNS, "velocity"),
        ("t(s) NS(cm/s)\n" + COLUMNS, "velocity"),
        ("# Velocity time history of the station\n" + COLUMNS, "velocity"),
        ("t(s) x(mm)\n" + COLUMNS, "displacement"),
        ("time counts\n" + COLUMNS, "counts"),
        (at2(kind="DISPLACEMENT TIME SERIES IN UNITS OF CM"), "displacement"),
        (SAMPLES["ITACA"][0].replace("Accelaration", "Velocity").replace("m/s/s", "m/s"), "velocity"),
        (SAMPLES["USC"][0].replace("OF ACC", "OF VEL"), "velocity"),
        (obspy_header("SLIST", unit="M/S") + rows(WAVE, "%8.3f", 6), "velocity"),
        (obspy_header("SLIST", code="BHE", unit="") + rows(WAVE, "%8.3f", 6), "velocity"),
        (obspy_header("SLIST", unit="", kind="INTEGER") + rows(range(COUNT), "%8d", 6), "counts"),
        ("%PDF-1.7\n", "a PDF"),
        ("<?xml version='1.0'?>\n<a/>", "XML"),
        (rows(np.column_stack([TIMES_S, WAVE]).ravel(), "%8.3f", 8), "several samples with their times"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused_is_named(content, message):
    with pytest.raises(InputError, match=message):
        parse(content, units="g")


def test_times_that_stand_still_raise_no_numpy_warning():
    with np.errstate(all="raise"), pytest.raises(InputError, match="uneven"):
        parse("0 0.1\n0 0.2\n0 0.1\n0 0.3\n", units="g")


@pytest.mark.parametrize("content", [b"", b"\xff\x00\x01", b'{"type": "FeatureCollection"}', b"<nrml/>", b"a,b\n1,2\n"])
def test_other_files_are_no_named_format(content):
    assert not is_named_format(File("file", content))


def written_by_obspy(format, code="HNE", values=WAVE, **sac):
    obspy = pytest.importorskip("obspy")
    trace = obspy.Trace(values.astype(np.float32), {"delta": 0.01, "channel": code, "sac": sac})
    out = io.BytesIO()
    trace.write(out, format=format, **({"reclen": 1024} if format == "MSEED" else {}))
    return out.getvalue()


@pytest.mark.parametrize("format", ["SAC", "MSEED"])
def test_binary_formats(format, monkeypatch):
    data = written_by_obspy(format)
    assert parse(data, units="m/s2").acceleration_m_s2 == pytest.approx(WAVE - WAVE.mean(), abs=1e-6)
    assert parse(written_by_obspy(format, "HNZ"), units="m/s2").vertical
    with pytest.raises(Undecided, match="does not state its unit"):
        parse(data)
    with pytest.raises(InputError, match="velocity"):
        parse(written_by_obspy(format, "HHE"), units="m/s2")
    with pytest.raises(InputError, match="counts"):
        parse(written_by_obspy(format, values=np.round(50 * WAVE)), units="cm/s2")
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match=r"is a (SAC|miniSEED) file.*riskdash\[seismology\]"):
        parse(data)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("format", ["SAC", "MSEED"])
@settings(max_examples=20)
@given(at=st.integers(0, 1000), junk=st.binary(min_size=1, max_size=4))
def test_truncated_and_damaged_binary_files(format, at, junk):
    data = written_by_obspy(format)
    with pytest.raises(InputError):
        parse(data[:at], units="m/s2")
    try:
        record = parse(data[:at] + junk + data[at + len(junk) :], units="m/s2")
    except InputError as error:
        assert error.field
    else:
        assert np.isfinite(record.acceleration_m_s2).all()
