"""What was recorded from release 1.1.0, in `tests/data/release-1.1.0`: its commands' output, and its public names.

`python -m tests.released_1_1 FOLDER` records those of the version that runs it.
"""

import contextlib
import inspect
import io
import json
import os
import re
import sys
from pathlib import Path

import riskdash
from riskdash.cli import main
from tests.released import DATA, command, output_of, shortened

RELEASE = DATA / "release-1.1.0"
# Two small models that the release installed, one in each format.
DATA_FOLDER = RELEASE / "data"
PRESETS = (
    "bay-area",
    "concrete-office",
    "wang2020-eight-storey",
    "wang2022-four-storey",
    "wang2022-stiff",
    "wang2025-soil-column",
    "ding2022-five-storey",
)
OWN_STUDIES = ("usgs-site", "openquake-site", "imported")


def saved(name):
    """A preset or another study, as that release saved it."""
    return RELEASE / f"{name}.toml"


def cases():
    office, listed = saved("usgs-site"), saved("openquake-site")
    target = ["--state", "Moderate damage", "--chance-in-50-years", "2%"]
    return {name: command("run", saved(name)) for name in (*PRESETS, *OWN_STUDIES)} | {
        "scenarios": command("scenarios", listed),
        "hazard": command("hazard", office, more=["--periods", "0,0.2,1"]),
        "collapse": command("collapse", office),
        "design": command("design", office, more=["--vary", "structure.strength_factor", *target]),
        "tornado": command("tornado", listed, ["solver.method=monte_carlo"]),
        "sites": command("sites", listed, ["solver.method=monte_carlo"], ["--grid", "20,40,20.1,40,0.1"]),
        "check": command("check", office),
        "respond": command("respond", saved("imported"), more=[str(DATA / "record.csv")]),
    }


def _help_of(*words):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return printed.getvalue()


def _parameters(function):
    return [f"{one.name} ({one.kind.description})" for one in inspect.signature(function).parameters.values()]


def public_surface():
    """The parameters of each public function, class and method in their order, and the flags of each command."""
    found = {}
    for name in riskdash.__all__:
        value = getattr(riskdash, name)
        found[name] = _parameters(value) if callable(value) else []
        for method_name, method in inspect.getmembers(value, inspect.isroutine) if inspect.isclass(value) else ():
            if not method_name.startswith("_") and (getattr(method, "__module__", "") or "").startswith("riskdash"):
                found[f"{name}.{method_name}"] = _parameters(method)
    for name in re.findall(r"^    (\w+)", _help_of(), re.M):
        found[f"riskdash {name}"] = sorted(set(re.findall(r"--[\w-]+\w", _help_of(name).partition("\n\n")[0])))
    return found


def _write(path, entries):
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    os.environ["RISKDASH_DATA_DIR"] = str(DATA_FOLDER)
    _write(Path(sys.argv[1], "results.json"), {name: shortened(output_of(words)) for name, words in cases().items()})
    _write(Path(sys.argv[1], "surface.json"), public_surface())
