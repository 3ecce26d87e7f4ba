"""The command line."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from riskdash.files.choices import DIRECTIONS, FAULT_ROLES, STOREY_ORDERS
from riskdash.support.errors import InputError, nearest_word
from riskdash.version import __version__

_COMMANDS_WITH_TABLES = (
    "tornado",
    "run",
    "scenarios",
    "hazard",
    "record",
    "respond",
    "sweep",
    "sites",
    "design",
    "collapse",
    "sobol",
    "check",
)


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="riskdash", description="Seismic risk in the time domain. With no command, serves the dashboard."
    )
    parser.add_argument("--version", action="version", version=f"riskdash {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, help: str, study: bool = True) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        if study:
            optional = {"nargs": "?"} if name == "serve" else {}
            sub.add_argument("study", metavar="STUDY", help="a study file, or a preset's name", **optional)  # type: ignore[arg-type]
            sub.add_argument(
                "--set",
                action="append",
                default=[],
                metavar="KEY=VALUE",
                help="change a key, as in motion.kappa0_s=0.04",
            )
        if name != "serve":
            sub.add_argument("--json", action="store_true", help="print one JSON object")
        if name in _COMMANDS_WITH_TABLES:
            sub.add_argument(
                "--show-in",
                type=str.upper,
                choices=("SI", "US"),
                default="SI",
                help="the units of tables and of the report; JSON and other files stay in SI",
            )
        return sub

    serve = command("serve", "serve the dashboard")
    serve.add_argument("--port", type=int, default=5006, help="default 5006; 0 takes a free one")
    serve.add_argument("--address", default="127.0.0.1", help="default: this machine only")
    serve.add_argument("--no-show", action="store_true", help="do not open a browser")
    command("run", "hazard curves and risk").add_argument("--out", metavar="DIR", help="write the results there")
    command("scenarios", "the scenario table")
    command("hazard", "the hazard of Sa at the site, by the models and by the records").add_argument(
        "--periods", metavar="T,T", help="in s, with 0 for PGA; default: nine from 0.01 to 5"
    )
    command("motions", "write the focus scenario's records").add_argument(
        "--out", required=True, metavar="FILE", help="ending in .npz, .csv or .AT2"
    )
    record, respond = (
        command("record", "read an accelerogram", study=False),
        command("respond", "the nominal structure under one record"),
    )
    bring = command("import", "bring faults, tables or records into a study")
    bring.add_argument("files", nargs="*", metavar="FILE", help="faults, tables or records; their content says which")
    bring.add_argument("--records", nargs="+", default=[], metavar="FILE", help="accelerograms to keep in the study")
    bring.add_argument("--out", metavar="FILE", help="where to save the study; default: print it")
    bring.add_argument("--storey-order", choices=STOREY_ORDERS, help="of a storey table; default: by its labels")
    bring.add_argument("--direction", type=str.lower, choices=DIRECTIONS, help="for a storey table that has both")
    bring.add_argument(
        "--property",
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help=f"the property of a fault file that gives one of: {', '.join(FAULT_ROLES)}",
    )
    for sub in (record, respond):
        sub.add_argument("file", metavar="FILE")
    collapse = command("collapse", "the risk of collapse, and an incremental dynamic analysis")
    collapse.add_argument("--records", nargs="+", default=[], metavar="FILE", help="default: simulated ones")
    for sub in (record, respond, bring, collapse):
        sub.add_argument("--channel", type=int, metavar="N", help="counted from 1; default: the first horizontal")
        sub.add_argument("--units", metavar="U", help="for a file that states none: g, m/s2, cm/s2, ...")
        sub.add_argument("--dt", type=float, metavar="S", help="time step, for a file that states none")
        sub.add_argument("--correct-baseline", action="store_true", help="take a record's baseline offset out")
    record.add_argument(
        "--periods", default="0.05,0.1,0.2,0.3,0.5,1,2,3", metavar="T,T", help="of the 5%% spectrum, in s"
    )
    sweep = command("sweep", "run at several values of some inputs")
    sweep.add_argument("--vary", action="append", required=True, metavar="KEY=V,V,V", help="repeat it for a grid")
    sites = command("sites", "run at many sites, and draw a risk map")
    sites.add_argument("file", nargs="?", metavar="SITES", help="a table with lon and lat, or with towns")
    sites.add_argument("--grid", metavar="W,S,E,N,STEP", help="in degrees, in place of the table")
    sites.add_argument("--map", metavar="FILE", help="draw the risk map there, as .png or .svg")
    for sub in (sweep, sites):
        sub.add_argument("--out", metavar="DIR", help="keep finished points there, and go on from them")
        sub.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    models = command("models", "list, install or remove source models, such as a national one", study=False)
    models.add_argument("action", nargs="?", choices=("list", "add", "remove"), default="list")
    models.add_argument("name", nargs="?", metavar="NAME", help="such as usgs-2018-west")
    models.add_argument("--from", dest="origin", metavar="PATH", help="a folder or an archive; default: download it")
    command("tornado", "how far each input's low and high move a risk").add_argument(
        "--state", metavar="NAME", help="a damage state; default: the first"
    )
    design = command("design", "the value of one input that meets a target risk")
    design.add_argument("--vary", required=True, metavar="KEY", help="such as structure.strength_factor")
    design.add_argument("--state", required=True, metavar="NAME", help="a damage state, or collapse")
    design.add_argument("--chance-in-50-years", required=True, dest="chance", metavar="P", help="as 0.01 or 1%%")
    design.add_argument("--range", metavar="LOW,HIGH", help="of the values to try; default: the usual ones")
    command("sobol", "shares of the variance").add_argument(
        "--demand", metavar="D", help="default: midr, or pga for soil"
    )
    command("check", "a design code's drift check beside the probability of failure")
    command("verify", "every published figure beside ours", study=False)
    return parser, list(commands.choices)


def _with_grid_joined(words: list[str]) -> list[str]:
    """argparse would take a grid that starts with a western longitude for a flag."""
    if "--grid" not in words[:-1]:
        return words
    at = words.index("--grid")
    return [*words[:at], f"--grid={words[at + 1]}", *words[at + 2 :]]


def main(arguments: Sequence[str] | None = None) -> int:
    parser, names = _parser()
    words = _with_grid_joined(list(sys.argv[1:] if arguments is None else arguments))
    implied = not words or words[0] not in (*names, "-h", "--help", "--version")
    options = parser.parse_args(["serve", *words] if implied else words)

    from riskdash.cli import commands

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_: f"warning: {message}\n"  # type: ignore[assignment, misc]
    try:
        output = getattr(commands, options.command.replace("import", "import_files"))(options)
    except InputError as error:
        meant = nearest_word(words[0], names) if implied and words and error.field == words[0] else None
        print(f"riskdash: {error}" + (f" As a command: Did you mean '{meant}'?" if meant else ""), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("riskdash: interrupted", file=sys.stderr)
        return 130
    if output is None:
        return 0
    warning_texts = output.data.get("warnings", ())
    for text in output.data.get("notes", ()):
        if text not in warning_texts:
            print(f"note: {text}", file=sys.stderr)
    for text in warning_texts:
        print(f"warning: {text}", file=sys.stderr)
    try:
        print(output.as_json() if options.json else output.text, flush=True)
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return output.status
