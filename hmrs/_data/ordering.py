"""Ordering a table by its content, so that every tie and every draw falls the same way.

That makes a result independent of the order of the rows and columns, and of the columns' units.
"""

from collections.abc import Iterable

import numpy as np

# Keys are rounded well above the error that a change of units leaves in them.
_DIGITS = 10


def column_order(values: np.ndarray, ranges: np.ndarray) -> np.ndarray:
    """Sort by the ratio of each column's ends, and where that ties by what lies between."""
    low, high = ranges
    peaks = np.maximum(np.abs(low), np.abs(high))
    keys = [np.round((low + high) / peaks, _DIGITS)]
    if len(np.unique(keys[0])) < len(peaks):
        scaled = np.nan_to_num(values / peaks, nan=-2)
        # Columns that hold the same values, as ranks do, differ in the rows that they share them
        # with.
        keys.insert(0, np.round(np.cos(7 * scaled.sum(axis=1)) @ scaled / len(values), _DIGITS))
    return np.lexsort(keys)


def row_order(columns: Iterable[np.ndarray]) -> np.ndarray:
    """Sort by the columns in turn, then shuffle in a fixed way: any stretch is a fair sample."""
    columns = iter(columns)
    first = next(columns)
    order = np.argsort(first)
    tied = ~(np.diff(first[order]) > 0)
    if tied.any():
        # Only the tied rows need the other columns.
        tied = np.r_[tied, False] | np.r_[False, tied]
        rows = order[tied]
        order[tied] = rows[np.lexsort([*(column[rows] for column in columns), first[rows]])]
    return np.random.default_rng(0).permutation(order)
