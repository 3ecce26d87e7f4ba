"""The ranges of the inputs, the tornado over them, and the drawing of the logic tree."""

import numpy as np
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.sensitivity.input_ranges import input_ranges
from riskdash.analysis.sensitivity.measures import StateRate
from riskdash.analysis.sensitivity.tornado import growing_tornado, rates_on_source_branch
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.sensitivity.logic_tree import tree_charts, trees_of
from riskdash.charts.sensitivity.view import sensitivity
from riskdash.display.units import SI, US
from riskdash.inputs.paths import value_at
from riskdash.presets import presets
from riskdash.report.document import report_html
from riskdash.sources.magnitudes.laws import moment_n_m
from riskdash.ui.tabs.sensitivity_tab import ranges_sheet
from tests.helpers import sentences

DIP = {"key": "faults[1].dip_deg", "source": "Calaveras", "low": 60, "high": 90}
DROPS = {"values": [3, 5, 9], "weights": [0.3, 0.4, 0.3]}


def whole_tornado(study):
    *_, found = growing_tornado(Run(study), StateRate(study.damage[0]))
    return found


def swings(study):
    return {swing.range.path: swing for swing in whole_tornado(study).swings}


def ranges(study):
    return {one.path: one.values for one in input_ranges(study).used}


def rate(study, values):
    return analyze(study.with_values(values)).risk[0].annual_rate


def test_each_end_is_the_run_at_that_value_and_stress_drop_outranks_vs30(small, cli, tmp_path):
    small.save(tmp_path / "s.toml")
    found = cli("tornado", tmp_path / "s.toml", "--state", "Slight", "--json")
    inputs = {entry["key"]: entry for entry in found["inputs"]}
    assert list(inputs).index("motion.stress_drop_mpa") < list(inputs).index("site.vs30_m_s")
    for key in ("motion.stress_drop_mpa", "structure.damping_ratio", "scenarios[0].annual_rate"):
        assert inputs[key]["annual_rates"] == pytest.approx([rate(small, {key: x}) for x in inputs[key]["values"]])
    lighter = [182_000, 182_000, 91_000]
    assert inputs["structure.masses_kg"]["annual_rates"][0] == pytest.approx(
        rate(small, {"structure.masses_kg": lighter})
    )
    assert "structure.yield_drift" not in inputs and sum(found["skipped"].values()) > 0
    status, _, error = cli("tornado", tmp_path / "s.toml", "--state", "Slite")
    assert status == 2 and "--state" in error and "Slight" in error


@pytest.mark.slow
def test_a_branch_of_the_motion_is_the_run_on_that_branch(small):
    models = {"values": ["bora2019", "ba18"], "weights": [0.5, 0.5]}
    study = small.with_values({"motion.stress_drop_mpa": DROPS, "motion.model": models, "solver.method": "monte_carlo"})
    found = swings(study)
    for key, values in (("motion.stress_drop_mpa", (3, 9)), ("motion.model", ("bora2019", "ba18"))):
        assert found[key].range.values == values
        assert found[key].results == pytest.approx([rate(study, {key: value}) for value in values])


def test_every_branch_of_a_source_has_the_rates_of_the_study_fixed_on_it(bay_area):
    area = {"polygon": [[-122, 37], [-121.8, 37], [-121.9, 37.1]], "annual_rate": DROPS}
    area["magnitudes"] = {"model": "truncated_exponential", "max": {"values": [6, 6.6], "weights": [0.5, 0.5]}}
    unweighted = {"faults[0].segmentation[0].weight": 0, "faults[0].segmentation[1].weight": 0.7}
    study = bay_area.with_values({"areas": [area], "ruptures.distance_step_km": 10} | unweighted)
    run = Run(study)
    of_tree = [one for one in input_ranges(study).used if one.is_of_tree]
    assert len(of_tree) == 3 * 10 + 2 + 2 + 2  # the segments', the models, the segmentations and the area's
    for one in of_tree:
        source = ["faults[0]", "faults[1]", "areas[0]"].index(one.path.partition(".")[0])
        value = setting = one.values[-1]
        if one.path.endswith("segmentation"):
            value = len(one.values) - 1
            setting = [value_at(study, one.path)[-1].to_dict() | {"weight": 1}]
        fixed = run.varied({one.path: setting}).shaking.source_trees[source].scenarios
        rates = rates_on_source_branch(run, one.path, value)
        assert rates.sum() == pytest.approx(fixed.annual_rate.sum(), rel=1e-6), one.path
        moment_rate = rates @ moment_n_m(run.shaking.source_trees[source].scenarios.magnitude)
        assert moment_rate == pytest.approx(fixed.annual_rate @ moment_n_m(fixed.magnitude), rel=0.1), one.path


@pytest.mark.parametrize("name", presets())
def test_every_usual_range_is_accepted_and_holds_the_studys_value(name):
    study = Study.load(name)
    usual = [one for one in input_ranges(study).used if not one.is_of_tree]
    assert len(usual) >= 5
    for one in usual:
        assert one.values[0] <= one.own_value <= one.values[1] and one.values[0] < one.values[1]
    study.with_values(
        {"sensitivity": [{"key": one.path, "low": one.values[0], "high": one.values[1]} for one in usual]}
    )


def test_what_cannot_matter_is_skipped(small, bay_area):
    assert not {"faults[0].slip_mm_yr", "structure.yield_drift", "structure.cr"} & set(ranges(bay_area))
    assert ranges(bay_area.with_values({"structure.material": "bilinear"}))["structure.yield_drift"] == (0.004, 0.00625)
    assert "site.vs30_m_s" not in ranges(Study.load("ding2022-five-storey"))
    far = {"magnitude": 4, "rrup_km": 190, "annual_rate": 0.01}
    found = whole_tornado(small.with_values({"scenarios": [*small.scenarios, far], "solver.method": "monte_carlo"}))
    paths = {swing.range.path for swing in found.swings}
    assert "scenarios[0].magnitude" in paths and "scenarios[1].magnitude" not in paths
    assert found.skipped["of sources that give under 0.1% of the risk"] == 3


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"key": "faults[1].dipp"}, "key"),
        ({"key": "motion.model"}, "key"),
        ({"key": "sensitivity[0].low"}, "key"),
        ({"key": "site[0].vs30_m_s"}, "key"),
        ({"key": "structure.masses_kg[0]"}, "key"),
        ({"low": 0}, "low"),
        ({"high": 91}, "high"),
        ({"high": 50}, "high"),
    ],
)
def test_a_bad_row_is_named(bay_area, change, field):
    with pytest.raises(InputError) as caught:
        bay_area.with_values({"sensitivity": [DIP, DIP | change]})
    assert caught.value.field == f"sensitivity[1].{field}"


def test_a_row_follows_its_fault_and_outlives_it(bay_area, small, tmp_path):
    study = bay_area.with_values({"sensitivity": [DIP]})
    assert ranges(study.with_values({"faults[0]": None}))["faults[0].dip_deg"] == (60, 90)
    assert ranges(study.with_values({"faults[1].name": "Another"}))["faults[1].dip_deg"] == (75, 90)
    small.with_values({"sensitivity": [DIP]}).save(tmp_path / "s.toml")
    orphaned = Study.load(tmp_path / "s.toml")
    assert orphaned.to_dict()["sensitivity"] == [DIP]
    assert any("range 1" in text and "no longer" in text for text in sentences(whole_tornado(orphaned).warnings))
    assert ranges_sheet(orphaned, SI).rows[0] == ["Dip, Calaveras (°)", "60", "90", "Not used: no longer in the study"]


def test_a_refused_end_is_warned_of(small):
    study = small.with_values({"structure.stiffness_field": {"distribution": "gaussian", "cov": 0.2}})
    assert any("leaves out structure.stiffness_field.cov" in text for text in sentences(whole_tornado(study).warnings))


def test_the_table_edits_ranges_in_the_readers_units(small):
    sheet = ranges_sheet(small, US)
    row = [cells[0] for cells in sheet.rows].index("Vs30 (ft/s)")
    edited = small.with_values(sheet.edit(row, 1, "2000"))
    assert ranges(edited)["site.vs30_m_s"] == (609.6, 912)
    assert ranges_sheet(edited, SI).rows[row][1:] == ["609.6", "912", "Your own range"]
    assert edited.with_values(ranges_sheet(edited, US).remove(row)).to_dict() == small.to_dict()


def test_the_bars_are_labelled_and_can_be_return_periods(small):
    *earlier, page = sensitivity(Run(small), ViewSettings({"sensitivity": "Tornado", "tornado-axis": "Return period"}))
    assert all(one.partial for one in earlier) and not page.partial
    chart = page.items[0]
    row = chart.y_names.index("Stress drop")
    labels = {
        text: x
        for series in chart.drawn()
        for text, x, y in zip(series.texts, series.x, series.y, strict=False)
        if y == row
    }
    assert labels == pytest.approx({f"{x} MPa": 1 / rate(small, {"motion.stress_drop_mpa": x}) for x in (1, 15)})
    assert "inputs were skipped" in chart.reading


def words_of(chart):
    return [text.replace("\n", " ") for text in chart.series[-1].texts]


def test_the_tree_shows_every_branch_with_its_weight(bay_area, small):
    study = bay_area.with_values({"motion.stress_drop_mpa": DROPS})
    trees = trees_of(Run(study).study, SI)
    assert [tree.name for tree in trees] == ["San Gregorio", "Calaveras", "Ground motion"]
    (calaveras,), (motion,) = tree_charts(trees[1]), tree_charts(trees[2])
    assert words_of(motion) == ["Stress drop", "3 MPa (0.3)", "5 MPa (0.4)", "9 MPa (0.3)"]
    words = words_of(calaveras)
    assert {"Two segments (0.5)", "Central and south", "12 mm/yr (0.4)", "Truncated normal (0.3)"} <= set(words)
    assert sum(" km (" in text for text in words) == 7 * 3
    (page,) = sensitivity(Run(small), ViewSettings({"sensitivity": "Logic tree"}))
    assert "no branches" in page.items[0].text


def test_a_tall_tree_goes_on_in_further_charts(bay_area):
    edges = np.linspace(0, 1, 21)
    segments = [{"name": f"Part {i}", "span": edges[i : i + 2], "slip_mm_yr": DROPS} for i in range(20)]
    study = bay_area.with_values({"faults[0].segmentation": [{"segments": segments}]})
    charts = tree_charts(trees_of(Run(study).study, SI)[0])
    assert len(charts) > 1
    assert [text for chart in charts for text in words_of(chart) if "Part" in text] == [f"Part {i}" for i in range(20)]


@pytest.mark.slow
def test_the_report_has_the_tree_and_the_ranges(small):
    row = {"key": "site.vs30_m_s", "low": 500, "high": 900, "basis": "Two <b>boreholes"}
    text = report_html(Run(small.with_values({"motion.stress_drop_mpa": DROPS, "sensitivity": [row]})))
    assert "Logic tree: Ground motion" in text and "9 MPa (0.3)" in text
    assert "<td>500 m/s</td><td>900 m/s</td><td>Two &lt;b&gt;boreholes</td>" in text
