"""Storey and soil tables as other programs and other countries write them."""

import io
import random
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskdash import InputError, Study, import_file
from riskdash.analysis.pipeline.run import Run
from riskdash.files.choices import Choices, Undecided
from riskdash.files.importing import import_files
from riskdash.files.table_kinds.storey_labels import order_from_ground
from riskdash.files.units import unit_size
from riskdash.support.archives import File
from tests.helpers import values_of
from tests.test_tables import RESAVED

KIP_N = 4448.2216152605
# From the ground up.
LABELS = [
    "GF, L1, L2, Roof",
    "2F, 3F, RF",
    "B2, B1, L3, Roof",
    "0, 1, 2",
    "-2, -1, 0, 1",
    "Level -1, Level 0, Level 1",
    "L-1, L-2, L-3",
    "Story1, Story2, Story10",
    "Basement, Ground, Mezzanine, First, Second, Roof",
    "LG, G, UG, 1/F, 2/F, R/F roof",
    "2.UG, 1.UG, EG, 1.OG, 2.OG, DG",
    "SS2, SS1, RDC, R+1, R+2, Toiture",
    "Sótano 2, Sótano 1, PB, Piso 1, Azotea",
    "Interrato, Piano terra, Primo, Secondo, Copertura",
    "Subsolo, Térreo, 1º andar, Cobertura",
    "Bodrum, Zemin, 1. Kat, Çatı",
    "Подвал, 1 этаж, 2 этаж, Кровля",
    "地下二层, 地下一层, 一层, 二层, 十层, 十一层, 屋面",
    "B1F, 1F, 2F, R階",
    "-2.80, +0.00, +3.50, +7.00",
    "I, II, III, IV, V",
    "Lobby, Offices, Roof",
    "Ground, Offices, Plant",
    "1, Podium, 3, Plant",
    "Level 4, Low roof, High roof",
]


def table(labels):
    """The row that is nth from the ground in `LABELS` has a mass of 100 + n t."""
    rows = [f'"{label}",{100 + place},{200 - place},3' for place, label in labels]
    return "\n".join(["Storey,Mass (t),Stiffness (kN/mm),Height (m)", *rows])


def bring(*texts, study=None, **choices):
    files = [File(f"file{i}", text if isinstance(text, bytes) else text.encode()) for i, text in enumerate(texts)]
    return import_files(study or Study(), files, Choices(**choices))


def tonnes(found):
    return [mass / 1000 for mass in found.study.structure.masses_kg]


@pytest.mark.parametrize("names", LABELS)
@pytest.mark.parametrize("step", [1, -1])
def test_storeys_are_put_in_order_by_their_labels(names, step):
    labels = list(enumerate(names.split(", ")))
    found = bring(table(labels[::step]))
    assert tonnes(found) == [100 + place for place, _ in labels]
    line = 2 if step == 1 else len(labels) + 1
    assert f"The ground storey is line {line} ({labels[0][1]}) of file0." in found.notes


@pytest.mark.parametrize("names", LABELS[:21])
def test_shuffled_storeys_come_out_right_or_are_asked_about(names):
    labels = list(enumerate(names.split(", ")))
    for seed in range(10):
        shuffled = random.Random(seed).sample(labels, len(labels))
        order = order_from_ground([label for _, label in shuffled])
        assert order is None or [shuffled[row] for row in order] == labels


@pytest.mark.parametrize(
    "names", ["A, B, C", "Lobby, Offices, Plant", "B1, B2, B3", "S2, S1, P1, P2", "Lobby, Roof, Plant"]
)
def test_an_order_in_doubt_is_asked_for(names):
    text = table(enumerate(names.split(", ")))
    with pytest.raises(Undecided, match="--storey-order"):
        bring(text)
    assert tonnes(bring(text, storey_order="ground-first"))[0] == 100
    assert tonnes(bring(text, storey_order="top-first"))[-1] == 100


def test_a_choice_against_the_labels_and_a_table_that_stiffens_upwards_are_warned_of():
    assert "another order" in bring(table(enumerate(["1", "2"])), storey_order="top-first").warnings[0]
    unlabelled = "mass (t),stiffness (kN/mm),height (m)\n100,{},3\n100,{},3"
    assert "may run from the top" in bring(unlabelled.format(100, 200)).warnings[0]
    assert bring(unlabelled.format(200, 100)).warnings == []


@pytest.mark.parametrize("base", ["Base,50,,", "0,50,0,0", "Foundation,50,-,-"])
def test_a_row_for_the_base_is_left_out(base):
    found = bring(table([(1, "2"), (0, "1")]) + "\n" + base)
    assert tonnes(found) == [100, 101]
    assert any("line 4: left out, as the base" in note for note in found.notes)


@pytest.mark.parametrize(
    ("unit", "kg"),
    [
        ("kip-s²/in", KIP_N / 0.0254),
        ("kips*sec^2/ft", KIP_N / 0.3048),
        ("k-s2/in", KIP_N / 0.0254),
        ("lb·s²/in", KIP_N / 25.4),
        ("tonf-s²/m", 9806.65),
        ("kgf-s2/cm", 980.665),
        ("kN s2/m", 1000),
        ("tonf", 1000),
        ("kips", 453.59237),
    ],
)
def test_mass_as_a_force_over_an_acceleration(unit, kg):
    assert unit_size("mass", unit) == pytest.approx(kg)


BOTH_WAYS = """Story,Case,Stiff X (kN/m),Stiff Y (kN/m)
Story2,EX,100,0
Story1,EX,200,0
Story2,EY,0,300
Story1,EY,0,400
"""
MASSES = "Story,UX (t),UY (t)\nStory2,1,1\nStory1,2,2\nBase,9,9\n"
HEIGHTS = "Name,Height (mm)\nStory2,3000\nStory1,4500\n"


def test_tables_that_come_apart_are_joined_by_storey_and_direction():
    with pytest.raises(Undecided, match="--direction"):
        bring(MASSES, BOTH_WAYS, HEIGHTS)
    found = bring(MASSES, BOTH_WAYS, HEIGHTS, direction="y")
    frame = found.study.structure
    assert (frame.masses_kg, frame.stiffness_n_m, frame.heights_m) == ((2000, 1000), (4e5, 3e5), (4.5, 3))
    assert found.warnings == []
    with pytest.raises(InputError, match="has the storeys 'Story1, Story3', and file0 has"):
        bring(MASSES, HEIGHTS.replace("Story2", "Story3"))
    with pytest.raises(InputError, match="gives the storeys' mass again"):
        bring(MASSES, MASSES)
    with pytest.raises(InputError, match="storey Story2 is there twice"):
        bring(BOTH_WAYS.replace("EY,0", "EY,5"), direction="x")


def test_a_zip_of_tables_is_read_as_the_tables_are():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("model/mass.csv", MASSES)
        archive.writestr("model/heights.csv", HEIGHTS)
    assert values_of(bring(packed.getvalue()).study) == values_of(bring(MASSES, HEIGHTS).study)


@pytest.fixture
def tables(reference):
    return reference / "awkward-files/tables"


@pytest.mark.parametrize(
    ("name", "masses_t"),
    [
        ("story_gf", [210, 205, 205, 120]),
        ("story_rf", [210, 205, 120]),
        ("story_b2", [310, 300, 205, 120]),
        ("story_kip", [210.152, 192.640]),
        ("story_tonf", [205.940, 196.133]),
    ],
)
def test_the_reference_storey_tables(tables, name, masses_t):
    study, _ = import_file(Study(), tables / f"{name}.csv")
    assert study.structure.masses_kg == pytest.approx([1000 * mass for mass in masses_t], abs=1)
    if name == "story_gf":
        assert Run(study).whole_chain.periods_s[0] == pytest.approx(0.587, abs=5e-4)


@pytest.mark.parametrize("step", [1, -1])
def test_the_reference_masses_and_stiffnesses_together_or_one_after_the_other(tables, cli, step):
    paths = [tables / "etabs_mass.csv", tables / "etabs_stiff.csv"][::step]
    together = cli("import", "bay-area", *paths, "--json")
    assert "No table gives the storeys' height" in together["warnings"][0]
    in_turn, _ = import_file(import_file(Study.load("bay-area"), paths[0])[0], paths[1])
    for frame in (together["study"]["structure"], in_turn.to_dict()["structure"]):
        assert frame["masses_kg"] == [210e3, 205e3, 120e3] and frame["stiffness_n_m"] == [180e6, 150e6, 110e6]


@pytest.mark.parametrize(
    ("name", "thicknesses_m", "rock_vs_m_s"),
    [
        ("layers_halfspace", [2, 6], 1100),
        ("fksh_hdr", [2, 6, 44, 54, 9], 1210),
        ("layers_rho_correlation", [2, 6], None),
        ("topbot", [2, 6, 44], None),
    ],
)
def test_the_reference_profiles(tables, name, thicknesses_m, rock_vs_m_s):
    soil = import_file(Study(format=1), tables / f"{name}.csv")[0].structure.soil
    assert [layer.thickness_m for layer in soil.layers] == thicknesses_m
    assert (soil.base_vs_m_s, soil.base) == (rock_vs_m_s, "compliant" if rock_vs_m_s else "rigid")


def test_a_profile_with_no_units_is_read_only_where_its_weights_tell_them(tables):
    study, notes = import_file(Study(), tables / "pystrata.csv")
    soil = study.structure.soil
    assert len(soil.layers) == 16 and soil.base_vs_m_s == pytest.approx(3675.82, abs=0.01)
    assert soil.layers[0].unit_weight_kn_m3 == pytest.approx(1.8 * 9.80665)
    assert any("states no units" in note for note in notes)
    with pytest.raises(InputError, match="has no unit, and none is guessed"):
        bring("thickness,vs,unit weight\n10,600,120\n")


@pytest.mark.parametrize(
    "depths",
    [
        "From (ft),To (ft)|0,10|10,30|30,",
        "Depth to top (ft),Soil|0,a|10,b|30,c",
        "Depth (ft),Soil|0,a|10,b|30,c",
        "Thickness (ft),Depth|10,0|20,10|∞,30",
        "Thickness (ft),Name|10,Fill|20,Clay|5,Half-space",
    ],
)
def test_depths_and_the_half_space_in_their_usual_forms(depths):
    properties = ["Vs (m/s),Unit weight (kN/m3)", "150,17", "250,18", "900,22"]
    text = "\n".join(",".join(cells) for cells in zip(depths.split("|"), properties, strict=True))
    soil = bring(text).study.structure.soil
    assert [(layer.thickness_m, layer.vs_m_s) for layer in soil.layers] == [(3.048, 150), (6.096, 250)]
    assert (soil.base_vs_m_s, soil.base_unit_weight_kn_m3) == (900, 22)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,2,120,15\n3,8,190,18", "line 3: starts at a depth of 3 m, but the layer above ends at 2 m"),
        ("1,2,120,15", "line 2: starts at a depth of 1 m, but the surface is at 0"),
        ("0,,120,15\n2,1,190,18", "line 3: thickness_m: must be"),
    ],
)
def test_a_gap_in_a_profile_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        bring("Top (m),Bottom (m),Vs (m/s),Unit weight (kN/m3)\n" + rows)


PROFILE = "Top (m),Bottom (m),Vs (m/s),Unit weight (kN/m3)\n0,2.5,120,15.5\n2.5,8,190,18\n8,,900,22\n"
FRAME = "Story,Mass (tonf-s2/m),Stiffness (tonf/m),Height (m)\nRoof,20.5,15000,3.5\nGF,21,18000,4\n"


@pytest.mark.parametrize("form", [form for form in RESAVED if form != "xlsx"])
@pytest.mark.parametrize("text", [PROFILE, FRAME, MASSES])
def test_resaved_they_give_the_same(text, form):
    assert bring(RESAVED[form](text)).study.to_dict() == bring(text).study.to_dict()


@given(st.sampled_from([PROFILE, FRAME, MASSES, BOTH_WAYS]), st.data())
def test_a_damaged_table_never_gives_a_traceback(text, data):
    start = data.draw(st.integers(0, len(text)))
    end = data.draw(st.integers(start, min(start + 12, len(text))))
    damaged = text[:start] + data.draw(st.text(",\n-0 x.", max_size=3)) + data.draw(st.sampled_from(["", text[end:]]))
    try:
        found = bring(damaged, direction="x")
    except InputError as error:
        assert error.field.startswith(("file0", "structure")) and error.problem
    else:
        assert found.notes[0].startswith("Read ")
