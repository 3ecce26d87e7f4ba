"""The report and the command line's tables speak as the page does."""

import html
import re

import pytest

from riskdash.analysis.pipeline.run import Run
from riskdash.display.units import US
from riskdash.report.document import report_html
from tests.test_words import CODE_NAME


@pytest.mark.slow
def test_the_report_has_the_readers_units_and_no_key(small):
    changes = {"chaos.process": "gaussian", "structure.heights_m": 3.048, "name": "<b>Depot</b>"}
    document = report_html(Run(small.with_values(changes)), US)
    assert "<b>Depot" not in document and 'class="tile"' in document
    text = re.sub(r"\s+", " ", html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", document, flags=re.DOTALL)))
    for wanted in ("Storey heights (ft) 10 ", "Drift > 0.2%", "Participating mass", "Storey shear (kip)"):
        assert wanted in text
    assert text.count("set Motion process to Mixture") == 1
    assert CODE_NAME.findall(text) == [] and "midr" not in text and "click" not in text.lower()


def test_show_in_changes_the_tables_and_not_the_json(cli, tmp_path):
    (tmp_path / "pulse.txt").write_text("0\n" + "0.3\n" * 30 + "0\n" * 100)
    words = ("respond", "wang2025-soil-column", tmp_path / "pulse.txt", "--units", "g", "--dt", "0.01")
    data = cli(*words, "--json")
    assert cli(*words, "--show-in", "US", "--json") == data
    for system, unit, size in (("SI", "mm", 0.001), ("US", "in", 0.0254)):
        *label, value = cli(*words, "--show-in", system)[1].splitlines()[-1].split()
        assert " ".join(label) == f"Surface Peak displacement ({unit})"
        assert float(value) == float(f"{data['peak_displacement_m'][-1] / size:.2g}")


def test_tables_have_no_code_name_and_errors_keep_their_keys(cli, small, tmp_path):
    small.save(tmp_path / "s.toml")
    varied = ("--vary", "site.vs30_m_s=304.8", "--vary", "solver.method=monte_carlo")
    for command, *more in (["run"], ["scenarios"], ["sweep", *varied]):
        status, out, _ = cli(command, tmp_path / "s.toml", *more, "--show-in", "US")
        assert status == 0 and CODE_NAME.findall(out) == [] and "midr" not in out
    assert out.startswith("Vs30 (ft/s)  Method") and out.splitlines()[2].startswith("1000         Monte Carlo")
    assert "site.vs30_m_s: must be" in cli("run", "bay-area", "--set", "site.vs30_m_s=1", "--show-in", "US")[2]
