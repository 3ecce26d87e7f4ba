"""Samples that run along the rows, several to a line, as OpenSees's Path series reads them."""

import numpy as np

from riskdash.support.arrays import Array

# In a record that runs along the rows, each sample is nearer to the next one in that order than to the one below
# it, which is a whole row later. In columns of channels it is the other way round, or, where the channels are
# alike, the step from a row's end to the next row's start is as large as the step down. This is the largest ratio
# of the mean squares of those steps that counts as nearer.
_NEARER = 0.7
_MIN_ROWS = 3


def runs_along_rows(table: Array) -> bool:
    """Whether a table of full rows is surely one record, and not a channel in each column."""
    if len(table) < _MIN_ROWS or table.shape[1] < 2 or not table.any():
        return False
    scaled = table / np.abs(table).max()
    down = np.mean(np.diff(scaled, axis=0) ** 2)
    within_rows = np.mean(np.diff(scaled, axis=1) ** 2)
    between_rows = np.mean((scaled[1:, 0] - scaled[:-1, -1]) ** 2)
    return bool(max(within_rows, between_rows) < _NEARER * down)


def has_pairs_along_rows(table: Array) -> bool:
    """Whether each row holds several pairs of a time and a value."""
    width = table.shape[1]
    return width > 2 and width % 2 == 0 and bool(np.all(np.diff(table[:, ::2].ravel()) > 0))
