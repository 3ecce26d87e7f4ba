"""Seismic risk in the time domain: from faults to the yearly rate of damage.

What `__all__` names is the public interface. The modules below it may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskdash.support.errors import InputError
from riskdash.version import __version__

if TYPE_CHECKING:
    from riskdash.analysis.result import Result, analyze
    from riskdash.analysis.sensitivity.sweeps import SweepPoint, sweep
    from riskdash.files.importing import import_file
    from riskdash.files.records import read_record
    from riskdash.motions.accelerogram import Record
    from riskdash.notebook.plot import plot
    from riskdash.study import Study
    from riskdash.ui.dashboard import dashboard

__all__ = [
    "InputError",
    "Record",
    "Result",
    "Study",
    "SweepPoint",
    "__version__",
    "analyze",
    "dashboard",
    "import_file",
    "plot",
    "read_record",
    "sweep",
]

# Imported on first use, so that a script does not wait for Panel, nor `--help` for numba.
_HOMES = {
    "Record": "motions.accelerogram",
    "Result": "analysis.result",
    "Study": "study",
    "SweepPoint": "analysis.sensitivity.sweeps",
    "analyze": "analysis.result",
    "dashboard": "ui.dashboard",
    "import_file": "files.importing",
    "plot": "notebook.plot",
    "read_record": "files.records",
    "sweep": "analysis.sensitivity.sweeps",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'riskdash' has no attribute '{name}'")
    return getattr(import_module(f"riskdash.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
