"""Recognising columns that are parts of a total, such as percentages."""

from typing import NamedTuple

import numpy as np

from .measured_table import Table

# Parts that were rounded to three digits miss their total by less than this.
_ROUNDING = 0.02
# As many rows as may be set aside for outliers may also miss the total.
_FAULTY_ROWS = 0.05
# Fewer rows could add up alike by chance, once some are left out.
_ROWS_TO_TRIM = 30


class Composition(NamedTuple):
    """Which columns are the parts, their mean sum, and whether no part was left out."""

    parts: np.ndarray
    total: float
    is_complete: bool


def find_composition(table: Table) -> Composition | None:
    """The parts are all the amounts. Counts, labels and signed columns may stand beside them."""
    parts = table.columns_where(lambda family: family.is_amount)
    if np.count_nonzero(parts) < 2:
        return None
    values = table.recorded if parts.all() else table.recorded[:, parts]
    total = total_of(values)
    return Composition(parts, total, bool(_constant_sum(_complete_rows(values)))) if total else None


def total_of(values: np.ndarray) -> float | None:
    """Return the rows' mean sum if the columns are parts of a whole, all of them or most.

    All of them have a constant sum. Most of them never pass 1 or 100, though columns of such
    spreads would often do so if nothing held them back.
    """
    values = _complete_rows(values)
    if len(values) < 3 or values.min() < 0 or not values.max() < 1e100:
        return None
    sums, if_independent = values.sum(axis=1), _spread_if_independent(values)
    constant = sums.std() < _ROUNDING * if_independent
    capped = sums.std() < if_independent and any(
        sums.max() <= (1 + _ROUNDING) * whole < sums.mean() + 2 * if_independent
        for whole in (1, 100)
    )
    if constant or capped:
        return float(sums.mean())
    # Leaving out faulty rows lowers the spread to compare with, so most tables can stop here.
    could_be = sums[_sound_rows(sums)].std() < _ROUNDING * if_independent
    return _constant_sum(values) if could_be else None


def _constant_sum(values: np.ndarray) -> float | None:
    """Return the sum that all but a few faulty rows have."""
    values = values[_sound_rows(values.sum(axis=1))]
    sums = values.sum(axis=1)
    return float(sums.mean()) if sums.std() < _ROUNDING * _spread_if_independent(values) else None


def _sound_rows(sums: np.ndarray) -> np.ndarray:
    misses = np.abs(sums - np.median(sums))
    return misses <= np.quantile(misses, 1 - _FAULTY_ROWS if len(sums) >= _ROWS_TO_TRIM else 1)


def _complete_rows(values: np.ndarray) -> np.ndarray:
    has_gap = np.isnan(values).any(axis=1)
    return values[~has_gap] if has_gap.any() else values


def _spread_if_independent(values: np.ndarray) -> float:
    """Return the standard deviation that the sums would have if the columns were independent."""
    return float(np.sqrt(values.var(axis=0).sum()))
