"""Writes docs/api.md from the docstrings of the public interface: python docs/api_reference.py"""

import inspect
import re
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import riskdash
from riskdash.analysis.collapse.rate import CollapseRisk
from riskdash.analysis.result import Distribution
from riskdash.analysis.sensitivity.sweeps import Sweep
from riskdash.inputs.observing import Watcher
from riskdash.risk.curve import Curve
from riskdash.risk.loss_risk import LossRisk
from riskdash.risk.states import Risk
from riskdash.ui.dashboard import Dashboard

# Classes that a user is handed, and never has to import.
RETURNED_CLASSES = (Curve, Risk, LossRisk, CollapseRisk, Distribution, Sweep, Watcher, Dashboard)
# The sections of a NumPy docstring that list a name and a type, with a description indented below.
LIST_SECTIONS = ("Parameters", "Attributes", "Returns", "Yields", "Raises")

OPENING = """\
# API reference

<!-- Written by docs/api_reference.py. Edit the docstrings, and run it again. -->

This page lists everything that `import riskdash` gives, and the objects that its functions return.
[Python](python.md) shows how they work together, and [the study file](study-file.md) lists a study's inputs.
`riskdash.__version__` is the version, as text."""


def _list_section(body: str) -> str:
    items = []
    for heading, description in re.findall(r"^(\S.*)\n?((?: +.*\n?)*)", body, re.MULTILINE):
        name, _, kind = heading.partition(" : ")
        item = f"- `{name}` ({kind})" if kind else f"- `{name}`"
        if description:
            item += ": " + textwrap.indent(textwrap.dedent(description), "  ").strip()
        items.append(item)
    return "\n".join(items)


def _examples_section(body: str) -> str:
    paragraphs = body.strip().split("\n\n")
    return "\n\n".join(f"```pycon\n{text}\n```" if text.startswith(">>>") else text for text in paragraphs)


def _markdown(documented: Any) -> str:
    """A NumPy-style docstring as Markdown."""
    summary, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)
    parts = [summary.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        parts.append(f"**{title}**")
        parts.append(_list_section(body) if title in LIST_SECTIONS else _examples_section(body))
    return "\n\n".join(parts)


def _call(name: str, function: Callable[..., Any]) -> str:
    """How a function is called. The types are left out, since its docstring gives them in words."""
    parameters = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters if parameter.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def _function_entry(function: Callable[..., Any]) -> list[str]:
    return [f"### {function.__name__}", _call(f"riskdash.{function.__name__}", function), _markdown(function)]


def _class_entry(cls: type) -> list[str]:
    parts = [f"### {cls.__name__}", _markdown(cls)]
    for name, member in vars(cls).items():
        # A method with no docstring of its own overrides a hook of its base class, and is not for users.
        if name.startswith("_") or not member.__doc__:
            continue
        full_name = f"{cls.__name__}.{name}"
        if isinstance(member, property):
            parts += [f"#### {full_name}", _markdown(member)]
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            method = getattr(cls, name)
            parts += [f"#### {full_name}", _call(full_name, method), _markdown(method)]
    return parts


def api_reference() -> str:
    public = [getattr(riskdash, name) for name in riskdash.__all__]
    parts = [OPENING, "## Functions"]
    for function in filter(inspect.isfunction, public):
        parts += _function_entry(function)
    parts.append("## Classes")
    for cls in filter(inspect.isclass, public):
        parts += _class_entry(cls)
    parts.append("## Objects that are returned")
    for cls in RETURNED_CLASSES:
        parts += _class_entry(cls)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(api_reference(), "utf-8")
