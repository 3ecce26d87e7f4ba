import json
import os
import re
import runpy
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import riskdash
from docs.figures import FIGURES
from riskdash.cli import _parser, main
from riskdash.lessons import LESSONS
from riskdash.presets import presets
from scripts.remake_pictures import ASSETS, SCREENSHOTS, THEORY, pictures_in, pictures_shown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [path for path in PAGES if "_build" not in path.parts]
NOTEBOOKS = sorted((ROOT / "docs/notebooks").glob("*.ipynb"))


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


@pytest.mark.slow
def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in blocks(page("docs/python.md"), "python"):
        exec(example, names)
    assert names["low"] < names["high"] and len(names["rates"]) == 3
    # In a notebook, the first drawing must already hold the curve.
    assert names["page"].__panel__().get_root().select_one({"name": "hazard:lines"}).data["xs"]


@pytest.mark.slow
def test_the_recipes_of_the_architecture_page_work(tmp_path):
    """In a process of their own, since they register models."""
    (tmp_path / "recipes.py").write_text("\n".join(blocks(page("docs/architecture.md"), "python")), "utf-8")
    done = subprocess.run([sys.executable, tmp_path / "recipes.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_study_in_files_works(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = page("docs/your-site.md")
    for name, content in re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)^```", text, re.M | re.S):
        Path(name).write_text(content, "utf-8")
    for command in "".join(blocks(text, "sh")).splitlines():
        assert main(shlex.split(command)[1:]) == 0, command
    assert capsys.readouterr().out.count("Total loss") >= 3


def test_the_upgrade_gives_the_defaults_of_a_new_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = blocks(page("docs/study-file.md"), "python")
    exec(example, {})
    assert riskdash.Study.load("new.toml").to_dict() == riskdash.Study().to_dict()


def test_the_study_reference_is_current():
    generated = runpy.run_path(ROOT / "docs/generate.py")["study_file"]()
    assert page("docs/study-file.md") == generated, "run: python docs/generate.py study-file"


def test_the_api_reference_is_current_and_whole():
    generated = runpy.run_path(ROOT / "docs/api_reference.py")["api_reference"]()
    assert page("docs/api.md") == generated, "run: python docs/api_reference.py"
    headings = re.findall(r"^#+ (.*)", generated, re.M)
    assert {*riskdash.__all__, "Study.load", "Record.pga_g"} - {*headings} == {"__version__"}


def test_every_lesson_and_preset_is_described():
    assert not [name for name in LESSONS if f"| {name} |" not in page("docs/lecturers.md")]
    assert not [name for name in presets() if f"| `{name}` |" not in page("docs/tour.md")]


def code_cells(notebook):
    return [cell for cell in json.loads(notebook.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.name)
def test_a_notebook_is_listed_and_stored_without_outputs(notebook):
    assert f"(notebooks/{notebook.name})" in page("docs/python.md")
    assert not [cell for cell in code_cells(notebook) if cell["outputs"] or cell["execution_count"]]


@pytest.mark.slow
@pytest.mark.parametrize("notebook", ["hazard-curve.ipynb", "retrofit.ipynb"])
def test_a_notebook_runs(notebook, tmp_path):
    """The third, which is a dashboard, is run in test_plot.py."""
    notebook = ROOT / "docs/notebooks" / notebook
    assert len(NOTEBOOKS) == 3
    script = "\n".join("".join(cell["source"]) for cell in code_cells(notebook))
    environment = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "in 50 years" in done.stdout


@pytest.mark.parametrize("folder", [THEORY, SCREENSHOTS, ASSETS], ids=str)
def test_the_repository_holds_exactly_the_pictures_that_the_pages_show(folder):
    assert pictures_in(ROOT / folder) == pictures_shown(folder) != set()


def test_the_script_draws_exactly_the_figures_that_the_pages_show():
    assert {f"{name}.png" for name in FIGURES} == pictures_shown(THEORY)


def test_every_public_name_and_command_is_documented():
    assert not [name for name in riskdash.__all__ if name[0] != "_" and name not in page("docs/python.md")]
    assert not [name for name in _parser()[1] if f"`riskdash {name}" not in page("docs/command-line.md")]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", path.read_text("utf-8")):
        file, _, anchor = link.partition("#")
        target = path.parent / file if file else path
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], link


def test_environment_yml_agrees_with_pyproject():
    project = tomllib.loads(page("pyproject.toml"))["project"]
    listed = set(re.findall(r"^ +- (.+)", page("environment.yml").partition("dependencies:")[2], re.M))
    assert listed - {"pip", "pip:", "-e .[test]"} == {*project["dependencies"], "python" + project["requires-python"]}


def test_ci_calls_the_readme_test_command():
    (command,) = [line for line in "".join(blocks(page("README.md"), "sh")).splitlines() if "pytest" in line]
    assert command in page(".ci/run").splitlines()
