"""From a borehole log to a column: the import, the defaults, the warnings and the page's tables."""

import pytest

from riskdash import InputError, Study
from riskdash.analysis.checks.soil_checks import soil_input_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.input_ranges import input_ranges
from riskdash.charts.import_preview import import_preview
from riskdash.display.units import SI, US
from riskdash.files.soil_descriptions import typical_soil
from riskdash.presets import presets
from riskdash.report.inputs import input_tables
from riskdash.ui.editors import sheets
from riskdash.ui.editors.soil_sheets import own_curves
from riskdash.ui.state.dependent_edits import dependent_changes
from tests.helpers import sentences
from tests.test_field_tables import bring

LOG = """From (m),To (m),Vs (m/s),Description,Water table (m)
0,2,150,Made ground,1.5
2,8,140,"Soft grey CLAY, trace sand",
8,20,320,Dense silty SAND,
20,,900,Sandstone,
"""
CURVES = "Strain (%),G/Gmax,Damping (%)\n0.0001,1,1\n0.01,0.8,4\n1,0.1,20\n"
PLAIN = "Thickness (m),Vs (m/s),Unit weight (kN/m3)\n5,150,17\n10,250,19\n"
CLAY = {"thickness_m": 30, "vs_m_s": 250, "plasticity_index": 20}
BARE = {"thickness_m": 30, "vs_m_s": 250}


def properties(soil):
    return [(layer.unit_weight_kn_m3, layer.plasticity_index, layer.ocr) for layer in soil.layers]


@pytest.mark.parametrize(
    ("description", "name", "ocr"),
    [
        ("stiff silty CLAY", "clay of low plasticity", 2),
        ("clayey sand", "clayey sand or gravel", 1),
        ("Sand, silty, dense", "silty sand or gravel", 1),
        ("SAND with soft clay lenses", "sand", 1),
        ("Brown CLAY and some gravel", "clay", 1),
        ("Medium dense SAND and GRAVEL", "sand", 1),
        ("soft to firm CLAY", "clay", 1),
        ("Very stiff fat clay", "clay of high plasticity", 4),
        ("Stiff, normally consolidated clay", "clay", 1),
        ("Hard sandy clay (CH)", "clay of high plasticity", 4),
        ("SAND with CL lenses", "sand", 1),
        ("Sand with gravel (SM)", "silty sand or gravel", 1),
        ("sp-sm", "sand", 1),
        ("CL-ML", "clayey silt", 1),
        ("Pt", "peat", 1),
        ("organic silt", "organic silt or clay", 1),
        ("FILL: sandy gravel", "gravel", 1),
        ("Fill", "granular fill or topsoil", 1),
        ("Highly weathered SILTSTONE", "weathered rock", 1),
        ("clay shale", "rock", 1),
        ("boulder clay", "till", 1),
    ],
)
def test_the_main_noun_or_the_symbol_rules(description, name, ocr):
    soil = typical_soil(description)
    assert (soil.soil_class.name, soil.values["ocr"]) == (name, ocr)


@pytest.mark.parametrize("description", ["Alluvium", "sandy", "interbedded sand and clay", "SAND/CLAY", ""])
def test_a_description_that_cannot_be_placed_is_refused_by_its_line(description):
    with pytest.raises(InputError, match="line 3: .*or give the layer's unit weight and plasticity index"):
        bring(f"Thickness (m),Vs (m/s),Soil\n3,150,clay\n4,200,{description}\n")


@pytest.mark.parametrize("format", [1, 2])
def test_a_log_gives_a_column_and_lists_each_assumption(format):
    found = bring(LOG, study=Study(format=format))
    soil = found.study.structure.soil
    assert (soil.material, soil.base, soil.base_vs_m_s, soil.water_table_m) == ("darendeli", "compliant", 900, 1.5)
    assert properties(soil) == [(18, 0, 1), (18, 20, 1), (20, 0, 1)]
    for line in (2, 3, 4, 5):
        assert any(f"line {line}:" in note and "assumed unit weight" in note for note in sentences(found.notes))
    assert found.study.solver.method != "galerkin" and not found.warnings
    assert len(Run(found.study).whole_chain) > len(found.study.structure.masses_kg)


def test_the_logs_own_values_win():
    header = "Thickness (ft),Vs (ft/s),USCS,Description,PI (%),OCR,Unit weight (kN/m3)\n"
    found = bring(header + "10,500,CH,Stiff,55,,\n10,700,,Alluvium,NP,3,17\n10,900,SM,,-,-,21\n")
    assert properties(found.study.structure.soil) == [(18, 55, 2), (17, 0, 3), (21, 0, 1)]
    assert any("taken to be dry" in warning for warning in found.warnings)


def test_two_water_tables_are_refused():
    with pytest.raises(InputError, match="line 3: has the water table at 3 m, but line 2 has it at 2 m"):
        bring("Thickness (m),Vs (m/s),Soil,GWT (m)\n3,150,clay,2\n4,200,sand,3\n")


def test_a_table_that_tells_no_plasticity_chooses_no_law():
    named = bring("Thickness (m),Vs (m/s),Unit weight (kN/m3),Description\n5,150,17,Clay\n10,250,19,Unit B\n")
    assert "line 3: 'Unit B' cannot be placed" in named.warnings[0]
    for found in (named, bring(PLAIN), bring(PLAIN, study=bring(LOG).study)):
        soil = found.study.structure.soil
        assert soil.material == "elastic" and properties(soil) == [(17, None, None), (19, None, None)]


@pytest.mark.parametrize(
    "curves",
    [
        CURVES,
        "Strain (-),G/G0,Damping\n1e-2,0.1,0.2\n1e-4,0.8,0.04\n1e-6,1,0.01\n",
        "strain,G/Gmax (%),D\n0.0001,100,1\n0.01,80,4\n1,10,20\n",
    ],
)
def test_curves_are_stored_as_ratios_for_every_layer(curves):
    found = bring(curves, PLAIN)
    soil = found.study.structure.soil
    assert soil.material == "darendeli"
    for layer in soil.layers:
        assert layer.curve_strains == pytest.approx((1e-6, 1e-4, 1e-2))
        assert layer.curve_modulus_ratios == pytest.approx((1, 0.8, 0.1))
        assert layer.curve_damping_ratios == pytest.approx((0.01, 0.04, 0.2))
    assert import_preview(found, SI)[0].rows[1] == ["1", "0.01", "0.8", "4"]
    assert any(table.key == "own-curves" for table in input_tables(Run(found.study), US, False))


def for_layer(label):
    return f"Layer,Strain (%),G/Gmax,Damping (%)\n{label},0.001,1,1\n,0.1,0.4,12\n"


@pytest.mark.parametrize("label", ["2", "Layer 2", "clay"])
def test_curves_go_to_the_layer_that_is_named(label):
    layers = bring(LOG, for_layer(label)).study.structure.soil.layers
    assert [bool(layer.curve_strains) for layer in layers] == [False, True, False]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([CURVES], "has no layers"),
        ([LOG, for_layer(4)], "line 2: there is no layer 4"),
        ([LOG, for_layer("peat")], "line 2: no layer is described as 'peat'"),
        ([LOG, CURVES, CURVES], "gives curves for layer 1, and so does"),
        ([LOG, "Strain,G/Gmax,Damping (%)\n0.001,1,1\n0.1,0.4,12\n"], "may be ratios or per cent"),
        ([LOG, CURVES.replace("0.1,20", "0.9,20")], "line 2: .*rises with strain"),
    ],
)
def test_bad_curves_are_refused(files, message):
    with pytest.raises(InputError, match=message):
        bring(*files)


@pytest.mark.parametrize(
    ("format", "soil", "expected"),
    [
        (2, {"layers": [CLAY]}, ("darendeli", "compliant")),
        (2, {"layers": [CLAY, BARE]}, ("elastic", "compliant")),
        (2, {"layers": [CLAY], "material": "elastic", "base": "rigid"}, ("elastic", "rigid")),
        (1, {"layers": [CLAY]}, ("elastic", "rigid")),
    ],
)
def test_the_defaults_of_a_column_under_a_frame(format, soil, expected):
    built = Study(format=format, structure={"soil": soil})
    changed = Study(format=format).with_values({f"structure.soil.{key}": value for key, value in soil.items()})
    for study in (built, built.copy(), changed):
        assert (study.structure.soil.material, study.structure.soil.base) == expected


def warnings_of(vs30_m_s=760, **soil):
    return " ".join(sentences(soil_input_warnings(Study(site={"vs30_m_s": vs30_m_s}, structure={"soil": soil}))))


def test_a_vs30_that_is_the_soils_own_gets_a_warning():
    assert "counted twice" in warnings_of(260, layers=[CLAY])
    # 30 / (15/200 + 15/900) = 327
    half_soil = {"layers": [CLAY | {"thickness_m": 15, "vs_m_s": 200}], "base_vs_m_s": 900}
    assert "whose own is 327 m/s" in warnings_of(330, **half_soil)
    assert not warnings_of(900, **half_soil) and not warnings_of(620, layers=[CLAY])
    assert not warnings_of(620, layers=[CLAY | {"thickness_m": 2}])
    assert not any(soil_input_warnings(Study.load(name)) for name in presets())


def test_only_loose_saturated_shallow_sand_gets_a_warning():
    sand = {"thickness_m": 10, "vs_m_s": 150, "unit_weight_kn_m3": 19.81, "plasticity_index": 0}
    # At 5 m the effective stress is 50 kPa, and 150 (100/50)^0.25 = 178.
    assert "as low as 178 m/s" in warnings_of(layers=[sand], water_table_m=0)
    assert not warnings_of(layers=[sand]) and not warnings_of(layers=[sand], water_table_m=10)
    for layers in ([sand | {"vs_m_s": 185}], [sand | {"plasticity_index": 20}], [CLAY, sand]):
        assert not warnings_of(layers=layers, water_table_m=0)


def test_the_new_inputs_have_ranges_that_the_study_accepts():
    study = bring(LOG).study
    ranges = {one.path: one for one in input_ranges(study).used}
    for key in ("water_table_m", "k0", "layers[1].plasticity_index", "layers[1].ocr"):
        for end in ranges[f"structure.soil.{key}"].values:
            study.with_values({f"structure.soil.{key}": end})


@pytest.mark.parametrize("format", [1, 2])
def test_soil_that_is_added_in_the_page_follows_its_description(format):
    study = Study(format=format)
    study = study.with_values(sheets.layers(study).add(-1))
    assert (study.structure.soil.material, study.structure.soil.base) == ("darendeli", "compliant")
    assert study.solver.method != "galerkin"
    sheet = sheets.layers(study)
    study = study.with_values(sheet.edit(0, sheet.columns.index("OCR"), "3"))
    sheet = sheets.layers(study)
    changes = sheet.edit(0, 0, "soft fat clay")
    assert properties(study.with_values(changes).structure.soil) == [(17, 40, 3)]
    assert "plasticity index 40" in sheet.notes(changes)[0]
    assert "No value was changed" in sheet.notes(sheet.edit(0, 0, "Unit B"))[0]


def chosen_in_page(study, path, value):
    changes, notes = dependent_changes(study, path, value)
    return study.with_values({path: value} | changes), " ".join(notes)


def test_choosing_the_law_gives_bare_layers_a_stated_plasticity():
    layers = [BARE, BARE | {"description": "sand"}, CLAY | {"plasticity_index": 33}]
    study, note = chosen_in_page(Study(structure={"soil": {"layers": layers}}), "structure.soil.material", "darendeli")
    assert [layer.plasticity_index for layer in study.structure.soil.layers] == [20, 0, 33]
    assert "20 in layer 1, 0 in layer 2" in note


def test_the_column_keeps_its_law_when_the_frame_is_taken_off():
    column, _ = chosen_in_page(bring(LOG).study, "structure.kind", "soil")
    assert (column.structure.material, column.structure.water_table_m) == ("darendeli", 1.5)
    assert chosen_in_page(column, "structure.kind", "frame")[0].structure.material == "elastic"


def test_the_points_of_a_curve_are_edited_added_and_removed():
    study = bring(PLAIN, CURVES).study
    sheet = own_curves(study)
    assert study.with_values(sheet.edit(1, 3, "5")).structure.soil.layers[0].curve_damping_ratios[1] == 0.05
    assert study.with_values(sheet.add(0)).structure.soil.layers[0].curve_strains[1] == pytest.approx(1e-5)
    for _ in range(2):
        study = study.with_values(own_curves(study).remove(0))
    first = study.structure.soil.layers[0]
    assert (first.curve_strains, first.plasticity_index) == (None, 20)
