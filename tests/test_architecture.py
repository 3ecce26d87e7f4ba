"""Imports run one way, no package reads another's underscore names, and every public name has help that runs."""

import ast
import doctest
import graphlib
import importlib
import inspect
import itertools
from collections import Counter
from pathlib import Path

import pytest

import riskdash

PACKAGE = Path(riskdash.__file__).parent
# Each may import only from those before it.
LAYERS = [
    *("version", "support", "inputs", "presets"),
    *("sources", "geography", "motions", "chaos", "structures", "solvers", "risk", "buildings", "study"),
    *("display", "files", "analysis"),
    *("charts", "report", "lessons", "verification", "ui", "notebook", "cli", "__main__", "__init__"),
]
TREES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in sorted(PACKAGE.rglob("*.py"))
}


def package_of(module):
    return [*module.split("."), "__init__"][1]


def imports_of(node, for_types=True):
    """(module, name) of each import from riskdash, those inside functions included."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING" and not for_types:
            continue
        if isinstance(child, ast.ImportFrom):
            assert child.level == 0, "imports are absolute"
            for alias in child.names:
                submodule = f"{child.module}.{alias.name}"
                yield submodule if submodule in TREES else child.module, alias.name
        elif isinstance(child, ast.Import):
            yield from ((alias.name, "") for alias in child.names)
        yield from imports_of(child, for_types)


def test_each_package_imports_only_from_those_below_it():
    upward = [
        f"{module} imports {imported}"
        for module, tree in TREES.items()
        for imported, _ in imports_of(tree)
        if imported in TREES and LAYERS.index(package_of(imported)) > LAYERS.index(package_of(module))
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: {imported for imported, _ in imports_of(tree, for_types=False)} for module, tree in TREES.items()}
    assert set(TREES) <= set(graphlib.TopologicalSorter(graph).static_order())


def test_no_folder_has_more_than_thirty_modules():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py"))
    assert {folder: count for folder, count in counts.items() if count > 30} == {}


def test_sibling_folders_never_import_each_other_in_a_circle():
    folders = {".".join(path.parent.relative_to(PACKAGE.parent).parts) for path in PACKAGE.rglob("__init__.py")}
    graph = {folder: set() for folder in folders}
    for module, tree in TREES.items():
        for imported, _ in imports_of(tree):
            for mine, theirs in zip(parents_of(module), parents_of(imported), strict=False):
                if mine != theirs:  # where the two paths part
                    if {mine, theirs} <= folders:
                        graph[mine].add(theirs)
                    break
    assert "riskdash.ui.runtime" in graph["riskdash.ui.state"]
    graphlib.TopologicalSorter(graph).prepare()  # it raises on a circle, and names it


def parents_of(module):
    return list(itertools.accumulate(module.split("."), lambda parent, name: f"{parent}.{name}"))


@pytest.mark.parametrize(("libraries", "package"), [(("panel", "bokeh"), "ui"), (("holoviews",), "notebook")])
def test_one_package_imports_each_plotting_library(libraries, package):
    users = {
        package_of(module)
        for module, tree in TREES.items()
        for imported, _ in imports_of(tree)
        if imported.split(".")[0] in libraries
    }
    assert users == {package}


def test_no_value_is_pasted_into_the_wording_of_a_remark():
    """It would be no data, and a brace in a user's name would be read as a place for one."""
    pasted = []
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Remark" and node.args:
                wording = node.args[1]
            elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "wording":
                wording = node.value
            else:
                continue
            if any(isinstance(part, ast.JoinedStr) for part in ast.walk(wording)) and "support" not in module:
                pasted.append(f"{module}, line {node.lineno}")
    assert pasted == []


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def private_names_defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield getattr(node, "id", None) or node.attr


def test_no_package_reads_anothers_underscore_names():
    defined = {}
    for module, tree in TREES.items():
        for name in filter(is_private, private_names_defined(tree)):
            defined.setdefault(name, set()).add(package_of(module))
    trespasses = []
    for module, tree in TREES.items():
        trespasses += [f"{module} imports {name}" for _, name in imports_of(tree) if is_private(name)]
        for node in ast.walk(tree):
            owners = defined.get(getattr(node, "attr", ""), set())
            if owners and package_of(module) not in owners:
                trespasses.append(f"{module}, line {node.lineno}: {ast.unparse(node)}")
    assert trespasses == []


def public_objects():
    for name in riskdash.__all__:
        found = getattr(riskdash, name)
        if callable(found):
            yield name, found
        if inspect.isclass(found):
            for method_name, method in inspect.getmembers(found, inspect.isroutine):
                is_ours = (getattr(method, "__module__", None) or "").startswith("riskdash")
                if is_ours and not method_name.startswith("_") and method_name != "check_consistency":
                    yield f"{name}.{method_name}", method


PUBLIC = dict(public_objects())


@pytest.mark.parametrize("name", PUBLIC)
def test_help_gives_the_parameters_the_result_and_an_example(name):
    found = PUBLIC[name]
    text = inspect.getdoc(found)
    parameters = [parameter for parameter in inspect.signature(found).parameters if parameter != "self"]
    assert [
        parameter for parameter in parameters if f"{parameter} : " not in text and f"{parameter}, " not in text
    ] == []
    gives_something = inspect.isroutine(found) and inspect.signature(found).return_annotation is not None
    assert not gives_something or "\nReturns\n---" in text or "\nYields\n---" in text
    assert "\nExamples\n---" in text and ">>> " in text


@pytest.mark.slow
@pytest.mark.parametrize("module", [module for module, tree in TREES.items() if ">>> " in ast.unparse(tree)])
def test_the_examples_in_the_docstrings_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(importlib.import_module(module), optionflags=doctest.ELLIPSIS)
    assert outcome.attempted and not outcome.failed
