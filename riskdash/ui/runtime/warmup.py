"""Compiles the kernels, or loads them from disk, in the background and in the order that a new user needs them."""

import threading
from collections.abc import Callable
from functools import cache, partial

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.tabs import CODE_CHECK, MOTIONS, STRUCTURE, View
from riskdash.presets import DEFAULT_PRESET, presets
from riskdash.solvers.compiled_laws import step_address
from riskdash.structures.laws import LAWS
from riskdash.study import preset
from riskdash.ui.runtime.scheduler import TURNS

READY = threading.Event()  # the first page can be drawn
# The tabs that have kernels of their own, from left to right.
_TABS_WITH_KERNELS = (MOTIONS, STRUCTURE, CODE_CHECK)


def _first_look(name: str) -> Run:
    return Run(preset(name)).coarsened()


def _solve(name: str) -> None:
    _ = _first_look(name).hazard


def _integrate_directly() -> None:
    """The refined answer does this for its control sample."""
    _ = _first_look(DEFAULT_PRESET).varied({"solver.method": "monte_carlo"}).hazard


def _draw(tab: View) -> None:
    next(tab.pages(_first_look(DEFAULT_PRESET), ViewSettings({})))


def later_steps() -> list[Callable[[], object]]:
    """What follows the first page: its refined answer, the other tabs, the other presets, and the other laws."""
    steps: list[Callable[[], object]] = [_integrate_directly]
    steps += [partial(_draw, tab) for tab in _TABS_WITH_KERNELS]
    steps += [partial(_solve, name) for name in presets() if name != DEFAULT_PRESET]
    steps += [partial(step_address, law) for law in LAWS.models()]
    return steps


def _warm_first_page() -> None:
    try:
        _solve(DEFAULT_PRESET)
    finally:
        READY.set()


def _warm_the_rest() -> None:
    READY.wait()
    try:
        for step in later_steps():
            TURNS.wait_until_idle()  # a viewer's own work goes first
            step()
    except RuntimeError:
        # Once the server has been stopped, its thread pool takes no more work.
        if threading.main_thread().is_alive():
            raise


@cache
def start() -> None:
    """Prepare the first page, once for the process."""
    threading.Thread(target=_warm_first_page, name="riskdash-warmup", daemon=True).start()


@cache
def start_on_the_rest() -> None:
    """Prepare all else too, once for the process. A notebook does without, since its own cells need the time."""
    start()
    threading.Thread(target=_warm_the_rest, name="riskdash-warmup", daemon=True).start()
