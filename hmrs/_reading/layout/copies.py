"""Finding columns that repeat another in other units, whatever their zeros, signs and gaps."""

from collections.abc import Iterator

import numpy as np

from hmrs._data.duplicates import DUPLICATE
from hmrs._data.validation import FEWEST_ROWS as FEWEST_ROWS

# Pairs are compared in blocks, which bounds the memory for a wide table.
_COLUMNS_AT_ONCE = 500
# Columns that differ almost never look parallel in this many random directions.
_SKETCH = 32
# A loose first test, since sums over shared rows lose digits. Each pair is then tested alone.
_CANDIDATE = 1e-7


def find_copies(table: np.ndarray, any_line: bool) -> dict[int, int]:
    """Map each copy to its original. `table` has a row for each variable, and NaN for a gap.

    A copy is a multiple of a power of the original or, with `any_line`, any linear function of it.
    """
    gaps = np.isnan(table)
    cells = table.shape[1] - gaps.sum(axis=1)
    copies: dict[int, int] = {}
    for on_logs in (True, False) if any_line else (True,):
        for pair in _candidates(_centred(table, on_logs), gaps):
            if copies.keys().isdisjoint(pair) and _is_copy(table[list(pair)], on_logs):
                original, copy = sorted(pair, key=lambda j: -cells[j])
                copies[copy] = original
    for copy in copies:
        while copies[copy] in copies:
            copies[copy] = copies[copies[copy]]
    return copies


def _centred(table: np.ndarray, on_logs: bool) -> np.ndarray:
    """Give each variable mean 0 and length 1, with 0 in the cells that have no value or no log."""
    used = table > 0 if on_logs else ~np.isnan(table)
    values = (np.log if on_logs else np.positive)(table, out=np.zeros(table.shape), where=used)
    if not on_logs:
        # Squares of very large values would overflow.
        values /= np.maximum(np.abs(values).max(axis=1, keepdims=True), np.finfo(float).tiny)
    values -= values.sum(axis=1, keepdims=True) / np.maximum(used.sum(axis=1, keepdims=True), 1)
    values *= used
    return _unit_length(values)


def _unit_length(values: np.ndarray) -> np.ndarray:
    lengths = np.sqrt(np.einsum("ij,ij->i", values, values))
    values /= np.maximum(lengths, np.finfo(float).tiny)[:, None]
    return values


def _candidates(values: np.ndarray, gaps: np.ndarray) -> Iterator[tuple[int, int]]:
    has_gaps = gaps.any()
    if has_gaps:
        present, squares = (~gaps).astype(float), values**2
    elif len(values) > _COLUMNS_AT_ONCE:
        # Parallel vectors stay parallel in a few random directions.
        directions = np.random.default_rng(0).standard_normal((values.shape[1], _SKETCH))
        values = _unit_length(values @ directions)
    for start in range(0, len(values), _COLUMNS_AT_ONCE):
        these, later = slice(start, start + _COLUMNS_AT_ONCE), slice(start, None)
        products, spreads = values[these] @ values[later].T, 1.0
        if has_gaps:
            shared = np.maximum(present[these] @ present[later].T, 1)
            # For each pair, the sum of either column over the rows that both have.
            first_sums = values[these] @ present[later].T
            second_sums = present[these] @ values[later].T
            products -= first_sums * second_sums / shared
            products *= shared >= FEWEST_ROWS
            spreads = squares[these] @ present[later].T - first_sums**2 / shared
            spreads *= present[these] @ squares[later].T - second_sums**2 / shared
        close = (products**2 > (1 - _CANDIDATE) * spreads) & (products != 0)
        yield from ((i + start, j + start) for i, j in np.argwhere(close).tolist() if i < j)


def _is_copy(pair: np.ndarray, on_logs: bool) -> bool:
    pair = pair[:, ~np.isnan(pair).any(axis=0)]
    first, second = _centred(pair, on_logs)
    correlation = first @ second
    is_constant = pair.min(axis=1) == pair.max(axis=1)
    if 1 - correlation**2 >= DUPLICATE or is_constant.any():
        return False
    if not on_logs:
        # One huge cell in both makes any two columns correlate.
        x, y = pair[0], pair[1] * np.sign(correlation)
        return np.array_equal(y[np.lexsort((y, x))], np.sort(y))
    if (pair > 0).all():
        return True
    # Some power leads from any two values to any other two.
    alike = (pair >= 0).all() and ((pair[0] == 0) == (pair[1] == 0)).all()
    return bool(alike and correlation > 0 and len(np.unique(pair[0])) >= FEWEST_ROWS)
