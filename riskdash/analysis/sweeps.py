"""Runs of one study at several values of its inputs, on common random numbers."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from riskdash.analysis.result import Result, analyze
from riskdash.study import Study


def sweep(study: Study, vary: Mapping[str, Sequence[Any]]) -> Iterator[tuple[dict[str, Any], Result]]:
    for values in itertools.product(*vary.values()):
        point = dict(zip(vary, values, strict=True))
        yield point, analyze(study.with_values(point))
