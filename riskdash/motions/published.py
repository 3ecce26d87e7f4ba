"""Loads pygmm's models when they are first needed, and gives its correlation between frequencies."""

import threading
import warnings
from typing import Any

from riskdash.support.arrays import Array

_MECHANISMS = ("SS", "RS", "NS")
_quiet = threading.Lock()


def pygmm_class(name: str) -> Any:
    """One of pygmm's models. pygmm is slow to import, so that waits until one is needed."""
    import pygmm

    return getattr(pygmm, name)


def pygmm_model(name: str, mechanism: int, **scenario: Any) -> Any:
    """One of pygmm's models for one earthquake. Its warnings of ranges are dropped, since riskdash gives its own."""
    model = pygmm_class(name)
    with _quiet, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return model(pygmm_class("Scenario")(mechanism=_MECHANISMS[mechanism], **scenario))


def correlation(frequency: Array) -> Array:
    """Bayless and Abrahamson 2019, with the end coefficients held outside 0.1 to 24 Hz."""
    return pygmm_class("BaylessAbrahamson2018").corr(frequency)
