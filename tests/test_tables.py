import io
from pathlib import Path

import openpyxl
import pytest

from riskdash import InputError, Study
from riskdash.analysis.pipeline.run import Run
from riskdash.report.outputs import OUTPUTS
from tests.helpers import import_bytes, values_of

DATA = Path(__file__).parent / "data"
STOREYS = (DATA / "storeys.csv").read_text("utf-8")


def bring(content, study=None):
    return import_bytes(study or Study(), content if isinstance(content, bytes) else content.encode(), "file")


def workbook(*texts):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for text in texts:
        sheet = book.create_sheet()
        sheet.append(["A title"])
        for line in text.splitlines():
            sheet.append([None, *(float(cell) if cell[0].isdigit() else cell for cell in line.split(","))])
    book.save(out)
    return out.getvalue()


RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows code page": lambda text: text.replace("\n", "\r\n").replace("m3", "m³").encode("cp1252"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "a sep line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "upper-case header": lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    "a title and blank rows": lambda text: "Project 12, block B\n\n" + text.replace("\n", "\n,,,\n"),
    "Fortran exponents": lambda text: text.replace(".5,", ".5D+00,"),
    "full-width brackets": lambda text: text.replace("(", "（").replace(")", "）"),
    "quoted": lambda text: "\n".join('"' + line.replace(",", '", "') + '"' for line in text.splitlines()),
    "in a fence": lambda text: f"```csv\n{text}```\n",
    "xlsx": workbook,
}


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("name", ["storeys", "layers", "scenarios"])
def test_a_resaved_table_gives_the_clean_files_result(name, form):
    text = (DATA / f"{name}.csv").read_text("utf-8")
    assert values_of(bring(RESAVED[form](text))[0]) == values_of(bring(text)[0]) != values_of(Study())


def test_units_in_the_header_and_in_cells():
    assert bring(STOREYS)[0].structure.masses_kg == (210_500, 205_250, 1_020_500)
    frame = bring("Floor,Weight [kips],k (kip/in),height_ft\nRoof,50,168,10\n2,100,168,3.5 m\n1,100,200,12\n")[
        0
    ].structure
    assert frame.masses_kg == pytest.approx((45359.237, 45359.237, 22679.6185))
    assert frame.stiffness_n_m[1:] == pytest.approx((29_421_308,) * 2)
    assert frame.heights_m == pytest.approx((3.6576, 3.5, 3.048))
    (layer,) = bring("thickness,density,Gmax\nft,t/m3,kPa\n10,1.8,45000\n")[0].structure.soil.layers
    assert (layer.thickness_m, layer.unit_weight_kn_m3, layer.shear_modulus_mpa) == pytest.approx((3.048, 17.65197, 45))


def test_thousands_separators_where_the_file_settles_them():
    assert bring("mass (kg);stiffness (kN/m);height (m)\n210.500;160.000;3,5\n")[0].structure.masses_kg == (210_500,)
    assert bring('mass (kg),stiffness (kN/m),height (m)\n"210,500","160,000",3.5\n')[0].structure.masses_kg == (
        210_500,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "mass (kg);stiffness (kN/m);height (m)\n210.500;160000;3\n",
            "line 2, mass: '210.500' may have a decimal mark or a thousands",
        ),
        ("mass (kg),stiffness (kN/m),height (m)\n210,500,160000,3\n", "line 2: has 4 cells .* comma inside a number"),
        ("mass,stiffness (kN/m),height (m)\n210,160000,3\n", "line 1: 'mass' has no unit"),
        (STOREYS.replace("(t)", "(tons)"), "line 1: 'tons' is not a unit of mass"),
        (STOREYS.replace("205.25", "-205"), "line 3, masses_kg: must be a number above 0"),
        (STOREYS.replace("205.25", "#DIV/0!"), "line 3, mass: '#DIV/0!' is not a number"),
        (STOREYS.replace("\n2,", "\n1,"), "storey 1 is there twice"),
        (STOREYS.replace(",Height (m)", ""), "line 1: there is no column for height"),
        (STOREYS[: STOREYS.rindex(",")], "line 4, height: a number is missing"),
        ("a,b\n1,2\n", "no header was recognised"),
        (b"PK\x03\x04junk", "zip archive that is damaged"),
        (b"PK\x03\x04 xl/workbook.xml", "not a readable xlsx"),
    ],
)
def test_an_ambiguous_or_bad_table_says_why(content, message):
    with pytest.raises(InputError, match=message):
        bring(content)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Северный разлом", "cp1251"), ("龙门山断裂带", "gbk"), ("Cañada", "cp1252")]
)
def test_a_guessed_code_page_is_said(name, encoding):
    study, notes = bring(f"source,magnitude,rrup (km),rate\n{name},6,10,0.1\n".encode(encoding))
    assert study.scenarios[0].source == name
    assert any("not UTF-8" in note for note in notes)


def test_a_workbook_with_several_tables():
    coefficients = (
        "freq_hz,"
        + ",".join(f"c{i}" for i in range(10))
        + ",sigma\n"
        + "".join(f"{f}{',0.01' * 10},0.7\n" for f in (5, 1))
    )
    study = bring(workbook(STOREYS, coefficients))[0]
    assert (len(study.structure.masses_kg), study.motion.model, study.motion.coefficients[0].freq_hz) == (
        3,
        "bora2015",
        1,
    )


def test_an_exported_scenario_table_reads_back(bay_area):
    bay_area.faults[0].name = "=1+1"
    exported = OUTPUTS["scenarios.csv"][1](Run(bay_area))
    assert b"\n'=1+1," in exported and b"\n=" not in exported
    ours, back = Run(bay_area).shaking.scenarios, Run(bring(exported)[0]).shaking.scenarios
    assert back.sources == ours.sources
    assert back.annual_rate == pytest.approx(ours.annual_rate, rel=1e-8)
