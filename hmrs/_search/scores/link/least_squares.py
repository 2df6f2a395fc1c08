"""Stepwise least squares from correlations alone."""

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._compiled.sweep import padded, sweep
from hmrs._search.scores.shared import LEAST_UNEXPLAINED, SPANNED

# Sweeping in more candidates than this costs more than cancelling effects are worth. A judgement.
_MOST_FOR_BACKWARD = 24


@kernel
def stepwise(
    gram: np.ndarray,
    products: np.ndarray,
    candidates: np.ndarray,
    required: np.ndarray,
    least_gain: float,
    most_parents: int,
) -> np.ndarray:
    """Return the candidates to keep: the nodes marked as `required`, and those worth `least_gain`.

    A gain is the fall in the log of the unexplained variance. The search runs from the empty
    set and from the full one, since parents whose effects cancel show only together.
    """
    count = len(candidates)
    table = np.zeros(padded(count + 1))
    best = np.empty(count, np.int32)
    best_cost = np.inf
    best_size = 0
    to_stay = np.expm1(least_gain)
    to_enter = -np.expm1(-least_gain)
    _fill(table, gram, products, candidates)
    size = 0
    starts = 2 if 2 < count <= min(most_parents, _MOST_FOR_BACKWARD) else 1
    for from_full in range(starts):
        unexplained = table[count, count]
        for k in range(count):
            if (from_full or required[candidates[k]]) and table[k, k] > SPANNED:
                sweep(table, k, 1.0)
                size += 1
        if from_full and unexplained - table[count, count] < unexplained * to_enter:
            # All the rest together are not worth one parent.
            break
        for _ in range(4 * count):
            unexplained = max(table[count, count], LEAST_UNEXPLAINED)
            drop = -1
            add = -1
            smallest = unexplained * to_stay
            largest = unexplained * to_enter
            for k in range(count):
                change = table[count, k] * table[count, k] / abs(table[k, k])
                if _is_inside(table, k):
                    if change < smallest and not required[candidates[k]]:
                        drop, smallest = k, change
                elif table[k, k] > SPANNED and change > largest:
                    add, largest = k, change
            if drop < 0 and (add < 0 or size >= most_parents):
                break
            sign = -1 if drop >= 0 else 1
            sweep(table, drop if drop >= 0 else add, float(sign))
            size += sign
        cost = np.log(max(table[count, count], LEAST_UNEXPLAINED)) + size * least_gain
        if cost < best_cost - 1e-9:
            best_cost = cost
            best_size = 0
            for k in range(count):
                if _is_inside(table, k) or required[candidates[k]]:
                    best[best_size] = candidates[k]
                    best_size += 1
    return best[:best_size]


@kernel
def regress(
    gram: np.ndarray, products: np.ndarray, parents: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the unexplained fraction of variance, the slopes and the inverse of the parents' Gram.

    A parent that the ones before it span gets zeros in both.
    """
    count = len(parents)
    table = np.zeros(padded(count + 1))
    _fill(table, gram, products, parents)
    for k in range(count):
        if table[k, k] > SPANNED:
            sweep(table, k, 1.0)
    slopes = np.empty(count)
    inverse = np.empty((count, count))
    for a in range(count):
        slopes[a] = table[count, a] * _is_inside(table, a)
        for b in range(count):
            inverse[a, b] = -table[a, b] * (_is_inside(table, a) & _is_inside(table, b))
    return max(table[count, count], LEAST_UNEXPLAINED), slopes, inverse


@inner
def _is_inside(table: np.ndarray, k: int) -> bool:
    """A swept predictor has minus its variance inflation, which is at least 1, on the diagonal."""
    return table[k, k] < -0.5


@inner
def _fill(table: np.ndarray, gram: np.ndarray, products: np.ndarray, columns: np.ndarray) -> None:
    count = len(columns)
    for a in range(count):
        for b in range(count):
            table[a, b] = gram[columns[a], columns[b]]
        table[a, count] = table[count, a] = products[columns[a]]
    table[count, count] = 1.0
