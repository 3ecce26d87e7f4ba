"""`riskdash models`: the source models on this machine."""

import sys
from argparse import Namespace
from typing import Any

from riskdash.cli.output import Output, table
from riskdash.sources.installed import store
from riskdash.sources.installed.catalogue import CATALOGUE, title_of
from riskdash.sources.installed.fetching import add_model
from riskdash.support.errors import InputError
from riskdash.support.parallel import Job

_MEGABYTE = 2**20
_PROGRESS_STEPS = 10


class _PrintedProgress(Job):
    """Writes each new stage, and each tenth of it, to standard error."""

    def __init__(self) -> None:
        super().__init__()
        self._last: tuple[str, int] | None = None

    def checkpoint(self) -> None:
        now = (self.stage, int(self.fraction * _PROGRESS_STEPS))
        if self.stage and now != self._last:
            self._last = now
            print(f"{self.stage}{f': {self.fraction:.0%}' if self.fraction else ''}", file=sys.stderr, flush=True)


def _entry(name: str, is_installed: bool) -> dict[str, Any]:
    entry = {"name": name, "title": title_of(name), "installed": is_installed}
    if not is_installed:
        return entry
    try:
        found = store.installation(name)
    except InputError as error:
        return entry | {"problem": error.problem}
    return entry | {"format": found.format, "size_bytes": found.size_bytes}


def _state(entry: dict[str, Any]) -> str:
    if not entry["installed"]:
        return "can be downloaded"
    return entry.get("problem") or f"installed, {entry['size_bytes'] / _MEGABYTE:.1f} MB"


def _list() -> Output:
    installed = [_entry(name, is_installed=True) for name in store.installed_names()]
    available = [_entry(name, is_installed=False) for name in CATALOGUE if name not in store.installed_names()]
    rows = [[entry["name"], entry["title"], _state(entry)] for entry in installed + available]
    folder = store.models_folder()
    data = {"folder": str(folder), "models": installed, "available": available}
    return Output(data, f"{table(['Name', 'Model', 'State'], rows)}\n\nModels are kept in {folder}")


def _add(name: str, origin: str | None) -> Output:
    with _PrintedProgress().running():
        description = add_model(name, origin).load().description()
    entry = _entry(name, is_installed=True)
    text = f'{name} is {_state(entry)}. To use it, give a study name = "{name}" under [source_model].\n\n{description}'
    return Output(entry | {"description": description}, text.strip())


def models(options: Namespace) -> Output:
    if options.action == "list":
        if options.name or options.origin:
            raise InputError("models list", "takes no name")
        return _list()
    if not options.name:
        raise InputError("NAME", f"say which model to {options.action}, as in {next(iter(CATALOGUE))}")
    if options.action == "add":
        return _add(options.name, options.origin)
    store.remove(options.name)
    return Output({"name": options.name, "installed": False}, f"Removed {options.name}.")
