"""OpenQuake's logic trees, and the two ways in: installing a model, and importing into a study."""

import math

import numpy as np
import pytest

from riskdash import InputError, Study, import_file
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.input_ranges import input_ranges
from riskdash.display.units import SI
from riskdash.report.inputs import input_tables
from riskdash.sources.geometry import FlatMap
from riskdash.sources.installed.fetching import add_model
from riskdash.sources.models import sources_of
from tests import nrml_samples as n
from tests.nrml_samples import GR_RATE, branch_set, model_of, nrml, one_magnitude, tree
from tests.test_fault_formats import zipped
from tests.test_fault_properties import imported

TWO_MODELS = branch_set("sourceModel", {"b1": ("a.xml parts/both.xml", 0.7), "b2": ("b.xml parts/both.xml", 0.3)})
FILES = {
    "m/a.xml": nrml(n.point(name="A")),
    "m/b.xml": nrml(n.floating("simpleFaultSource", n.SURFACES["simple"])),
    "m/parts/both.xml": nrml(n.point(name="Both")),
    "m/extra.xml": nrml(n.point(mfd=one_magnitude(6), name="Extra")),
    "m/gsim.xml": tree(branch_set("gmpeModel", {"g": ("BooreEtAl2014", 1)})),
    "m/tree.xml": tree(TWO_MODELS),
}
RATES = {"A": 0.7 * GR_RATE, "S": 0.3 * GR_RATE, "Both": GR_RATE}


def by_name(table):
    return {name: table.annual_rate[table.source == index].sum() for index, name in enumerate(table.sources)}


def under(*branch_sets):
    return model_of(FILES | {"m/tree.xml": tree(TWO_MODELS, *branch_sets)}).ruptures_at(*n.SITE, 400, {}).table


def at_the_site():
    return Study(site={"lon": n.SITE[0], "lat": n.SITE[1]})


def test_branches_extend_and_change_only_what_they_apply_to():
    table = under(
        branch_set("extendModel", {"e1": ("extra.xml", 0.5), "e2": ("", 0.5)}, 'applyToBranches="b2"'),
        branch_set(
            "abGRAbsolute", {"c1": ("5 1", 0.2), "c2": ("4 1", 0.8)}, 'applyToSources="Both" applyToBranches="b1"'
        ),
        branch_set("maxMagGRAbsolute", {"d1": (6, 0.5), "d2": (7, 0.5)}, 'applyToSourceType="simpleFault"'),
        branch_set("bGRAbsolute", {"f": (2, 1)}, 'applyToTectonicRegionType="Volcanic"'),
    )
    both = (0.7 * (0.2 * 10 + 0.8) + 0.3) * GR_RATE
    assert by_name(table) == pytest.approx({"A": RATES["A"], "S": 0.3 * 0.0945, "Both": both, "Extra": 0.0015})


@pytest.mark.parametrize(("kind", "change"), [("maxMagGRRelative", 0.5), ("bGRRelative", -0.2), ("bGRRelative", 0.5)])
def test_relative_changes_keep_the_moment_rate(kind, change):
    before, after = under(), under(branch_set(kind, {"c": (change, 1)}))
    moments = [table.annual_rate @ 10 ** (1.5 * table.magnitude) for table in (before, after)]
    assert moments[1] == pytest.approx(moments[0], rel=0.01)
    assert abs(math.log(after.annual_rate.sum() / before.annual_rate.sum())) > 0.3


def test_branches_of_geometry_are_kept_apart():
    table = under(branch_set("simpleFaultDipRelative", {"c": (0, 0.6), "d": (45, 0.4)}, 'applyToSources="S"'))
    assert table.annual_rate[table.dip_deg < 50].sum() == pytest.approx(0.6 * RATES["S"])
    assert by_name(table) == pytest.approx(RATES)


def test_a_branch_set_for_each_of_many_sources_does_not_multiply():
    names = [f"p{index}" for index in range(60)]
    sets = [branch_set("maxMagGRAbsolute", {"x": (6, 0.5), "y": (7, 0.5)}, f'applyToSources="{one}"') for one in names]
    files = {"a.xml": nrml(*(n.point(name=name) for name in names))}
    model = model_of(files | {"tree.xml": tree(branch_set("sourceModel", {"b": ("a.xml", 1)}), *sets)})
    assert model.ruptures_at(*n.SITE, 400, {}).table.annual_rate.sum() == pytest.approx(60 * 0.0945)


@pytest.mark.parametrize(
    ("added", "words"),
    [
        (branch_set("extendModel", {"e": ("lost.xml", 1)}), "missing: lost.xml"),
        (branch_set("recomputeMmax", {"e": (1, 1)}), "recomputeMmax"),
        (branch_set("bGRRelative", {"e": (0.1, 0.5)}), "must sum to 1"),
        (branch_set("bGRRelative", {"e": (0.1, 1)}, 'applyToSources="Nobody"'), "Nobody"),
        (branch_set("bGRRelative", {"e": (0.1, 1)}, 'applyToBranches="b9"'), "b9"),
        (branch_set("maxMagGRAbsolute", {"e": (4, 1)}), "m/a.xml, A, under m/tree.xml: needs minMag below maxMag"),
    ],
)
def test_a_faulty_tree_is_refused_by_name(added, words):
    with pytest.raises(InputError, match=words):
        under(added)


def test_an_installed_model_serves_a_study_and_one_source_can_be_scaled(tmp_path, monkeypatch):
    monkeypatch.setenv("RISKDASH_DATA_DIR", str(tmp_path))
    (tmp_path / "model.zip").write_bytes(zipped(FILES))
    model = add_model("mine", tmp_path / "model.zip").load()
    assert "gsim.xml is not used" in model.description() and "m/extra.xml" in model.description()
    (trace,) = model.traces_near(*n.SITE, 50)
    assert FlatMap(n.SITE).to_km(trace.points)[[0, -1]] == pytest.approx(np.array(n.TOP)[:, :2], abs=0.02)
    study = at_the_site().with_values({"source_model": {"name": "mine", "faults": [{"name": "A", "activity": 2}]}})
    assert by_name(Run(study).shaking.scenarios) == pytest.approx(RATES | {"A": 2 * RATES["A"]})


def test_a_zipped_tree_imports_with_its_weights_and_is_saved(tmp_path):
    found = imported(zipped(FILES), at_the_site())
    assert {row.name: row.activity for row in found.openquake_sources} == {"A": 0.7, "S": 0.3, "Both": 1}
    found.study.save(tmp_path / "study.toml")
    study = Study.load(tmp_path / "study.toml")
    assert by_name(Run(study).shaking.scenarios) == pytest.approx(RATES)
    assert {one.label for one in sources_of(study)["openquake_sources"].outlines(FlatMap(n.SITE))} >= set(RATES)
    table = next(one for one in input_tables(Run(study), SI, False) if one.key == "openquake_sources")
    assert len(table.rows) == 3 and "<" not in str(table.rows)
    assert input_ranges(study).used
    again = imported(zipped(FILES), study)
    assert again.openquake_sources == [] and "not added twice" in again.warnings[0]


def test_a_damaged_row_is_named_and_a_large_file_is_told_to_install():
    with pytest.raises(InputError, match=r"openquake_sources\[0\].data"):
        _ = Run(at_the_site().with_values({"openquake_sources": [{"data": "<pointSource"}]})).shaking.scenarios
    with pytest.raises(InputError, match="riskdash models add"):
        imported(nrml(*(n.point(name=f"p{index}") for index in range(501))), at_the_site())


def law(a, b, low, high):
    return 10 ** (a - b * low) - 10 ** (a - b * high)


@pytest.mark.parametrize(
    ("name", "site", "rate"),
    [
        ("point-source.xml", None, law(-3.5, 1, 5, 6.5)),
        ("multi-point-source.xml", None, 0.85000001325 + law(-5.481, 0.9, 5, 7.5)),
        ("complex-fault-source.xml", None, law(-3.5, 1, 5, 6.5)),
        ("kite.xml", None, law(4.2, 0.9, 6.5, 7)),
        ("characteristic-source.xml", (-123, 39), law(-3.5, 1, 5, 6.5) + 0.00379768704),
        ("characteristic-source.xml", (1, 0), law(-3.6, 1, 5.2, 6.4)),
        ("nonparametric-source.xml", (143, 40), -math.log(0.544 * 0.9244 * 0.157**2)),
        ("nonparametric-source.xml", (-124, 41), -math.log(0.6)),
        ("alternative-mfds.xml", (-124, 45), 0.0018),
    ],
)
def test_the_reference_files_give_their_stated_rates(reference, name, site, rate):
    path = reference / "awkward-files/faults" / name
    reach_km = 700 if site == (143, 40) else 400
    start = Study(site=dict(zip(("lon", "lat"), site or (0, 0), strict=True)), ruptures={"max_distance_km": reach_km})
    study, _ = import_file(start, path)
    assert Run(study).shaking.scenarios.annual_rate.sum() == pytest.approx(rate, rel=1e-7)
    installed = model_of({name: path.read_text()}).ruptures_at(study.site.lon, study.site.lat, reach_km, {})
    assert installed.table.annual_rate.sum() == pytest.approx(rate, rel=1e-7)


def test_sources_out_of_reach_leave_the_studys_others_as_they_were():
    study = imported(zipped(FILES), at_the_site()).study
    listed = [{"magnitude": 6, "rrup_km": 10, "annual_rate": 0.01}]
    assert Run(study.with_values({"site.lon": 60, "scenarios": listed})).shaking.scenarios.annual_rate.tolist() == [
        0.01
    ]
