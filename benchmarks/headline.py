"""The six figures that matter most to a viewer, beside their targets."""

from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks import page
from benchmarks.measure import (
    eight_storey,
    eight_storey_study,
    heading,
    in_turns,
    opensees_seconds,
    seconds,
    target,
    threads,
    time_text,
)
from riskdash import Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import risks_of
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.sensitivity.view import sensitivity
from riskdash.support.cache import CACHE

_DIRECT_SAMPLES = 16_000


def direct_sample_seconds(thread_count: int) -> float:
    """One record of the eight-storey frame, made and integrated."""
    with threads(thread_count):
        whole = seconds(lambda: eight_storey().varied({"solver.samples": _DIRECT_SAMPLES}).focus_samples, 1)
    return whole / _DIRECT_SAMPLES


def _answer(run: Run) -> None:
    run.hazard.curve("midr")
    risks_of(run)


def _seconds_with_overview_open(work: Callable[[Study], Any]) -> float:
    """The cache holds what it would for a viewer who has just opened `bay-area`, and nothing else."""
    study = Study.load("bay-area")

    def open_overview() -> None:
        CACHE.clear()
        _answer(Run(study).coarsened())
        _answer(Run(study))

    return seconds(partial(work, study), 1, open_overview)


def _change_stress_drop(study: Study, coarse: bool = False) -> None:
    run = Run(study.with_values({"motion.stress_drop_mpa": 7}))
    _answer(run.coarsened() if coarse else run)


def _view(name: str, study: Study) -> None:
    for _ in sensitivity(Run(study), ViewSettings({"sensitivity": name})):
        pass


def _in_records(name: str, timer: Callable[[], float], most: float, repeats: int = 7) -> None:
    unit, took = in_turns(opensees_seconds, timer, repeats=repeats)
    target(name, f"{time_text(took)}, {time_text(unit)}", took / unit, most=most)


def main() -> None:
    heading("In OpenSeesPy records", "What", "Its time, and the unit's", "Ratio", "Target")
    unit, direct = in_turns(opensees_seconds, partial(direct_sample_seconds, 1))
    measured = f"{time_text(direct)}, {time_text(unit)}"
    target("Direct samples with synthesis, one thread, for one record", measured, unit / direct, least=3000)

    def when_open(work: Callable[[Study], Any]) -> Callable[[], float]:
        return partial(_seconds_with_overview_open, work)

    _in_records("bay-area refined after a change of stress drop", when_open(_change_stress_drop), most=4)
    mixture = eight_storey_study().with_values({"chaos.process": "mixture"})
    _in_records("Eight storeys, Galerkin mixture", partial(seconds, partial(analyze, mixture), 1), most=8)
    paper_sweeps = when_open(partial(_view, "Stress drop and kappa0"))
    _in_records("The stress-drop and kappa0 view, complete", paper_sweeps, most=12, repeats=5)
    _in_records("The tornado, complete", when_open(partial(_view, "Tornado")), most=40, repeats=3)
    ours, bare = page.first_repaint_seconds()
    target("First repaint, over a bare Panel page's", f"{time_text(ours)}, {time_text(bare)}", ours / bare, most=1.7)

    heading("For comparison", "What", "Its time, and the unit's", "Ratio", "Target")
    coarse = when_open(partial(_change_stress_drop, coarse=True))
    _in_records("bay-area coarse after a change of stress drop", coarse, most=2)
    from_nothing = partial(seconds, partial(_change_stress_drop, Study.load("bay-area")), 1)
    _in_records("bay-area refined, with nothing in the cache", from_nothing, most=15)
    gaussian = eight_storey_study().with_values({"chaos.process": "gaussian"})
    _in_records("Eight storeys, Galerkin, Gaussian", partial(seconds, partial(analyze, gaussian), 1), most=15)
