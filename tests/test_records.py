import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskdash import InputError, read_record
from riskdash.files.record_writers import at2_texts, csv_bytes
from riskdash.files.records import parse_record
from riskdash.files.units import unit_size
from riskdash.motions.population import Records
from riskdash.support.arrays import GRAVITY

TIMES = np.arange(40) * 0.01
WAVE = np.round(0.3 * np.sin(37 * TIMES + 0.2), 5)
AT2 = (
    "PEER\nEvent, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=  6, DT= .0100 SEC\n .1 .2 .3\n-.1E+00-.2E+00 "
    ".5D-01\n"
)


def two_columns(header="time (s),acc (g)", line="{:.2f},{:.5f}"):
    return "\n".join([header, *(line.format(*pair) for pair in zip(TIMES, WAVE, strict=True))]) + "\n"


def parse(text, **options):
    return parse_record(text if isinstance(text, bytes) else text.encode(), "file", **options)


def test_every_channel_of_the_manifest(reference):
    for row in csv.DictReader((reference / "records/manifest.csv").open()):
        unstated = row["file"].endswith(".txt")
        path, unit = reference / "records" / row["file"], row["units"].replace("unknown", "g")
        record = read_record(path, channel=int(row["channel"]), units=unit if unstated else None)
        at = int(np.argmax(np.abs(record.acceleration_m_s2)))
        assert (len(record.acceleration_m_s2), record.dt_s) == (int(row["npts"]), pytest.approx(float(row["dt_s"]))), (
            row["file"]
        )
        assert record.acceleration_m_s2[at] / unit_size("acceleration", unit) == pytest.approx(
            float(row["peak_signed_in_units"]), rel=1e-5
        )
        assert at * record.dt_s == pytest.approx(float(row["t_peak_s"]))
        assert record.vertical == bool(record.warnings) == (row["component"] in ("Chan 2: Up", "BNZ"))
        if unstated:
            with pytest.raises(InputError, match="does not state its unit"):
                read_record(path)


def test_spectra_match_peer_and_cgs(reference):
    periods, psa = np.loadtxt(reference / "records/RSN8883_peer_psa.csv", delimiter=",", skiprows=1).T
    record = read_record(reference / "records/RSN8883_14383980_13849360.AT2")
    assert record.psa_g(periods[periods >= 0.1]) == pytest.approx(psa[periods >= 0.1], rel=0.01)
    table = np.loadtxt(reference / "records/CE89146_cgs_spectra.csv", delimiter=",", skiprows=1)
    table = table[table[:, 0] >= 0.1]
    for channel in (1, 2, 3):  # CGS prints absolute acceleration and displacement; the latter is the pseudo-spectrum's
        psa = read_record(reference / "records/CE89146.V2", channel=channel).psa_g(table[:, 0])
        assert psa * GRAVITY * (table[:, 0] / (2 * np.pi)) ** 2 / 0.0254 == pytest.approx(
            table[:, 2 * channel], rel=0.02
        )


def test_a_coarse_record_tends_to_its_pga(cli, reference):
    found = cli("record", reference / "records/elCentro.at2", "--periods", "0,0.002,0.005,0.01", "--json")
    assert (found["npts"], found["dt_s"]) == (1559, 0.02)
    assert found["psa_g"] == pytest.approx([found["pga_g"]] * 4, rel=0.02)


@pytest.mark.parametrize(
    "name",
    [
        "NIS090.AT2",
        "0111a.smc",
        "AOM0081801241951.EW",
        "HI.ARS1..HNE.D.20190728.160908.C.ACC.ASC",
        "CE89146.V2",
        "us1000hyfh_akbmrp_AKBMR--n.1000hyfh.BNZ.--.acc.V2c",
    ],
)
def test_real_files_saved_again_or_cut_short(reference, name):
    text = (reference / "records" / name).read_text()
    resaved = "\r\n".join(line.rstrip() for line in text.upper().splitlines()) + "\r\n\r\n"
    assert np.array_equal(parse(resaved.encode("utf-16")).acceleration_m_s2, parse(text).acceleration_m_s2)
    with pytest.raises(InputError, match="file, line 400: the file is cut short"):
        parse("\n".join(text.splitlines()[:400]))


@pytest.mark.parametrize(
    "text",
    [
        AT2,
        AT2.replace("NPTS=  6, DT= .0100 SEC", "6 0.0100 NPTS, DT"),
        AT2.replace("NPTS=  6, DT= .0100 SEC", "npts=6 dt=1.0E-02").replace(
            "UNITS OF G", "UNITS OF G. FILTER POINTS: HP=0.1 Hz"
        ),
        AT2.replace(".5D-01", ".5D-01 0.0 0.0") + "*** End ***\n",
    ],
)
def test_at2_header_styles(text):
    record = parse(text)
    assert record.acceleration_m_s2 / GRAVITY == pytest.approx([0.1, 0.2, 0.3, -0.1, -0.2, 0.05])
    assert (record.dt_s, record.vertical) == (0.01, False)


def test_old_csmip_with_fields_that_touch():
    text = (
        "CORRECTED ACCELEROGRAM  X  CHAN  2:  UP   FROM\n     3 POINTS OF ACCEL DATA EQUALLY SPACED AT  .020 SEC.  "
        "(UNITS: CM/SEC/SEC)\n-100.00000200.000000-300.00000\n"
    )
    record = parse(text)
    assert (record.acceleration_m_s2.tolist(), record.dt_s, record.vertical) == ([-1, 2, -3], 0.02, True)


@pytest.mark.parametrize(
    "content",
    [
        two_columns(),
        two_columns().encode("utf-16"),
        two_columns().encode("utf-16-le"),
        ("Séisme d'essai\r\n\r\n" + two_columns().replace("\n", "\r\n")).encode("cp1252"),
        two_columns().replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        two_columns("# TIME [S]   ACC [G]", "{:9.3E}  {:12.5E}").replace("E+", "D+").replace("E-", "D-"),
        two_columns("t\ta\ns\tg", "{:.2f}\t{:.5f}").replace(".", ","),
        two_columns("time_s acc_g", "{:.2f} {:.5f}").replace(".", ","),
        two_columns('"time","acc (g)"', '"{:.2f}","{:.5f}"').replace(".", ","),
        two_columns("time (s),vel (cm/s),acc (g),", "{:.2f},1.5,{:.5f},") + ",,\n\n",
        "dt = 0.01 s\nunits: g\n" + "\n".join(f"{a:.5f}" for a in WAVE),
        "dt = 0,01 s\nunits: g\n" + "\n".join(f"{a:.5f}".replace(".", ",") for a in WAVE),
        two_columns("acc (g),time (s)", "{1:.5f},{0:.2f}"),
        two_columns("time (s),acc (g),Remark", "{:.2f},{:.5f},checked"),
        two_columns("time（s）,acc（g）").replace("0.00,", "０．００,"),
        "No,time (s),acc (g)\n" + "\n".join(f"{i},{i / 100},{a}" for i, a in enumerate(WAVE)),
        "time (ms),acc (g)\n" + "\n".join(f"{10 * i},{a}" for i, a in enumerate(WAVE)),
    ],
)
def test_columns_as_people_save_them(content):
    record = parse(content)
    assert record.acceleration_m_s2 == pytest.approx(WAVE * GRAVITY)
    assert record.dt_s == pytest.approx(0.01)


def test_times_rounded_in_print_are_even():
    assert parse("\n".join(f"{i / 256:.3f} 0.1" for i in range(2000)), units="g").dt_s == pytest.approx(
        1 / 256, rel=1e-3
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (AT2.replace("NPTS=  6", "NPTS=  9"), "line 6: the file is cut short: it ends after 6 of the 9"),
        (AT2.replace("NPTS=  6", "NPTS=  3"), "line 6: there are more samples than the 3"),
        (AT2.replace("NPTS=  6", "NPTS=  999999999"), "line 4: .*the limits"),
        (AT2.replace(" .2 ", " NaN "), "line 5: 'NaN' is not a finite number"),
        (AT2.replace("ACCELERATION", "VELOCITY"), "line 3: this is not an acceleration"),
        (two_columns().replace(f"{WAVE[3]:.5f}", "nan"), "line 5: 'nan' is not a number"),
        (two_columns().replace(f"{WAVE[0]:.5f}", "NaN"), "line 2: 'NaN' is not a number"),
        (two_columns().replace("0.07,", "0.075,"), "line 9: the time steps are uneven"),
        (two_columns().replace(f"0.07,{WAVE[7]:.5f}\n", ""), "line 9: the time steps are uneven"),
        (two_columns() + "0.40", "line 42: .*cut short"),
        (two_columns().replace("0.00,", "about 0.00,"), "line 2: 'about 0.00' is not a number"),
        (b"", "line 1: the file is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "line 3: holds binary data"),
        ("just some words\nand more\n", "line 2: no known record format"),
        ("0.1\n0.2\n0.1\n", "does not state its unit .* or its time step"),
    ],
)
def test_bad_records_name_the_cause_and_the_line(content, message):
    with pytest.raises(InputError, match=message):
        parse(content)


def test_a_stated_unit_is_not_overruled():
    with pytest.raises(InputError, match="states its unit as g"):
        parse(AT2, units="m/s2")


@given(st.lists(st.floats(-20, 20, width=32), min_size=3, max_size=40), st.sampled_from([0.002, 0.005, 1 / 128, 0.02]))
def test_written_records_read_back(values, dt):
    records = Records(np.array([values, values[::-1]], np.float32), dt, np.full(2, 0.5))
    for record in (parse(list(at2_texts(records))[1]), parse(csv_bytes(records), channel=2)):
        assert record.acceleration_m_s2 == pytest.approx(values[::-1], rel=1e-5, abs=1e-30)
        assert record.dt_s == pytest.approx(dt)


@given(
    st.sampled_from([AT2, two_columns()]),
    st.integers(0, 110),
    st.integers(0, 20),
    st.binary(max_size=6) | st.text("0-.,e\n ", max_size=6).map(str.encode),
)
def test_a_damaged_record_is_read_or_refused_and_never_crashes(text, at, cut, junk):
    data = text.encode()
    try:
        record = parse(data[:at] + junk + data[at + cut :])
    except InputError as error:
        assert error.field
    else:
        assert np.isfinite(record.acceleration_m_s2).all() and record.dt_s > 0


def test_a_workbook():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in [("Time (s)", "Acceleration (m/s²)"), *zip(TIMES.tolist(), WAVE.tolist(), strict=True)]:
        book.active.append(row)
    book.save(out)
    assert parse(out.getvalue()).acceleration_m_s2 == pytest.approx(WAVE)
