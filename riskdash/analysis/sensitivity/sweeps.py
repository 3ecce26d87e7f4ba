"""Runs of one study at several values of its inputs. All share its seed, and so its random numbers."""

import hashlib
import itertools
import json
import math
import os
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from riskdash.analysis.result import Result, analyze, result_from_dict
from riskdash.inputs import Number, as_list, central, plain, specs_of, walk
from riskdash.inputs.paths import value_at
from riskdash.sources.installed.store import installation
from riskdash.study import Study, applies, spec_at
from riskdash.support.errors import InputError, counted, naming
from riskdash.support.fingerprint import code_identity
from riskdash.support.parallel import thread_count
from riskdash.support.text_files import write_whole

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")
R = TypeVar("R")
MAX_POINTS = 10_000
_MAX_ROWS_SHOWN = 20


@dataclass(frozen=True)
class SweepPoint:
    """One finished point of a sweep.

    Attributes
    ----------
    index : int
        Its place in the grid, counted from 0. The last input changes fastest.
    values : dict
        Its value of each varied key, in the key's own unit.
    result : Result
        Its `solver` says which solver the point used. Under "auto", each point has its own.

    Examples
    --------
    >>> import riskdash
    >>> point = next(riskdash.sweep(riskdash.Study(), {"seed": [7, 8]}))
    >>> point.index, point.values, point.result.seed
    (0, {'seed': 7}, 7)
    """

    index: int
    values: dict[str, Any]
    result: Result


class Sweep(Generator[SweepPoint, None, None]):
    """What `sweep` gives: an iterator of its points, in the order that they finish. Each is run when it is needed."""

    def __init__(self, points: Generator[SweepPoint, None, None], keys: Sequence[str], count: int) -> None:
        self._points = points
        self._keys = keys
        self._count = count
        self._rows: dict[int, dict[str, Any]] = {}  # not the results, which would fill the memory

    def send(self, value: None) -> SweepPoint:
        point = self._points.send(value)
        result = point.result
        rates = {f"annual_rate: {risk.name}": risk.annual_rate for risk in result.risk}
        others = {key: getattr(result, key) for key in ("collapse_rate", "expected_annual_loss", "solver", "warnings")}
        self._rows[point.index] = point.values | rates | others
        return point

    def throw(self, *error: Any) -> SweepPoint:
        return self._points.throw(*error)

    def __repr__(self) -> str:
        return f"Sweep of {', '.join(self._keys)}: {len(self._rows):,} of {counted(self._count, 'point')} finished"

    def _repr_html_(self) -> str:
        table = self._finished().drop(columns="warnings").to_html(max_rows=_MAX_ROWS_SHOWN) if self._rows else ""
        return f"<p>{escape(repr(self))}. Its to_frame() runs any others, and has their warnings too.</p>{table}"

    def _finished(self) -> "DataFrame":
        from pandas import DataFrame  # it is slow to import

        return DataFrame.from_dict(self._rows, orient="index").sort_index()

    def to_frame(self) -> "DataFrame":
        """Run the points that are left, and give all of them as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each point, by its index. The columns are the varied keys, `annual_rate: NAME` for each damage
            state, and the result's `collapse_rate`, `expected_annual_loss`, `solver` and `warnings`.
        """
        for _ in self:
            pass
        return self._finished()


def sweepable(study: Study) -> list[str]:
    """Every numeric input that has an effect on this study."""
    return [
        path
        for path, owner, key in walk(study)
        if isinstance(specs_of(owner)[key].value_rule, Number) and path != "format" and applies(study, path)
        # One weight cannot change alone, since they sum to 1.
        if not path.startswith("motion.targets")
        # These are numbers about other inputs, or rows of a table that the risk does not read.
        if not path.startswith(("sensitivity", "code.spectrum"))
    ]


def usual_values(study: Study, path: str, count: int) -> list[float]:
    """Across the input's usual span; where it has none, from half to one and a half times its value."""
    rule, value = spec_at(path).value_rule, central(value_at(study, path))
    assert isinstance(rule, Number)
    if not rule.usual and not value:
        raise InputError(path, "has no usual range; type the values to sweep")
    low, high = rule.usual or np.clip(sorted([value / 2, 1.5 * value]), rule.low, rule.high)
    spaced = np.geomspace(low, high, count) if low > 0 and high > 5 * low else np.linspace(low, high, count)
    return list(dict.fromkeys(round(x) if rule.whole else float(f"{x:.3g}") for x in spaced))


def grid(study: Study, vary: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """The values of each point. Every one is checked now, so that a bad one does not stop the sweep midway."""
    lists = {
        key: plain(as_list(list(v) if isinstance(v, range) else v, f"a list of values for {key}"))
        for key, v in vary.items()
    }
    if not lists or not 0 < (size := math.prod(map(len, lists.values()))) <= MAX_POINTS:
        raise InputError("vary", f"must give 1 to {MAX_POINTS:,} points, not {size if lists else 0:,}")
    points = [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]
    for point in points:
        study.with_values(point)
    return points


def as_finished(
    function: Callable[[T], R], items: Sequence[T], executor: Executor | None = None
) -> Iterator[tuple[int, R]]:
    """(position, result) as each is done. Leaving early drops the work that has not begun."""
    local = None
    if executor is None:
        # The first has every core to itself, so that it shows soon; the rest overlap, which keeps the cores fuller.
        yield from ((0, function(item)) for item in items[:1])
        local = ThreadPoolExecutor(min(thread_count(), 4), thread_name_prefix="riskdash-sweep")
        futures = {local.submit(copy_context().run, function, item): i for i, item in enumerate(items[1:], 1)}
    else:
        futures = {executor.submit(function, item): i for i, item in enumerate(items)}
    try:
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        for future in futures:
            future.cancel()
        if local:
            local.shutdown(wait=False)


def run_point(study_keys: dict[str, Any], code: str, values: dict[str, Any]) -> dict[str, Any]:
    """One point, on whichever machine runs it. Only plain data goes in and out, so that any version can unpack it."""
    if (own_code := _identity(study_keys, values)) != code:
        raise InputError(
            "executor",
            f"a worker runs other code ({own_code}) than this machine ({code}). "
            "Install the same riskdash, libraries and source model on both",
        )
    return analyze(Study(**study_keys).with_values(values)).to_dict()


def _identity(study_keys: dict[str, Any], values: dict[str, Any]) -> str:
    """Of the code, and of the installed source model that a point uses, which is no part of its study."""
    chosen = values.get("source_model", study_keys.get("source_model")) or {}
    name = values.get("source_model.name", chosen.get("name"))
    if not name:
        return code_identity()
    with naming("source_model.name"):
        return f"{code_identity()}, {name} {installation(name).digest}"


def _run_task(study_keys: dict[str, Any], task: tuple[str, dict[str, Any]]) -> dict[str, Any]:
    return run_point(study_keys, *task)


def _digest(data: Any) -> str:
    """Of plain data, and the same in every process."""
    return hashlib.blake2b(json.dumps(data, default=repr).encode(), digest_size=16).hexdigest()


def _kept(path: Path, code: str) -> tuple[Result | None, str] | None:
    """A saved point, and the identity of the code that computed it. Only this code's own points are read."""
    try:
        saved = json.loads(path.read_text("utf-8"))
        return result_from_dict(saved) if saved["code"] == code else None, saved["code"]
    except (OSError, ValueError, KeyError, TypeError):  # not there, or spoilt: it is run again
        return None


def sweep(
    study: Study,
    vary: Mapping[str, Sequence[Any]],
    *,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Sweep:
    """Run a study at every combination of some values. All points share its seed, so they differ by no noise.

    Parameters
    ----------
    study : Study
        It is not changed.
    vary : mapping of str to sequence
        The values of each key, by path and in the key's own unit. All are checked before any is run.
    executor : concurrent.futures.Executor, optional
        It takes the place of the local threads. Its workers must run the same code.
    out : str or path, optional
        A folder in which finished points are kept, so that they are not run again.

    Returns
    -------
    Sweep
        An iterator of SweepPoint, in the order that they finish. Its `to_frame()` gives them as a table.

    Examples
    --------
    >>> import riskdash
    >>> points = riskdash.sweep(riskdash.Study.load("bay-area"), {"motion.stress_drop_mpa": [2, 10]})
    >>> rates = {point.index: point.result.risk[0].annual_rate for point in points}
    >>> rates[0] < rates[1]
    True
    """
    study = study.copy()
    points = grid(study, vary)
    return Sweep(run_points(study, points, executor, None if out is None else Path(out)), list(vary), len(points))


def run_points(
    study: Study, points: list[dict[str, Any]], executor: Executor | None, folder: Path | None
) -> Generator[SweepPoint, None, None]:
    """As `sweep`, over any list of points."""
    study_keys = study.to_dict()
    codes = [_identity(study_keys, point) for point in points]
    study_digest = _digest(study_keys)
    paths = [folder and folder / f"point-{_digest([study_digest, point])}.json" for point in points]
    waiting: list[int] = []
    outdated = 0
    for index, path in enumerate(paths):
        result, its_code = (path and _kept(path, codes[index])) or (None, None)
        if result:
            yield SweepPoint(index, points[index], result)
            continue
        waiting.append(index)
        if its_code:
            outdated += 1
    if outdated:
        warnings.warn(f"Other code computed {outdated} of the points in {folder}, so they are run again.", stacklevel=2)

    tasks = [(codes[index], points[index]) for index in waiting]
    for position, computed in as_finished(partial(_run_task, study_keys), tasks, executor):
        index = waiting[position]
        if path := paths[index]:
            write_whole(path, json.dumps({"values": points[index], "code": codes[index]} | computed))
        yield SweepPoint(index, points[index], result_from_dict(computed))


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler", "needs Dask: install riskdash with its 'cluster' extra") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("--scheduler", f"cannot reach {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
