"""Stepwise least squares from correlations alone, by the sweep operator."""

import numpy as np

from hmrs._compiled import kernel

# A predictor with less of its variance left than this is spanned by the others.
_SPANNED = 1e-9
LEAST_UNEXPLAINED = 1e-14
_MOST_FOR_BACKWARD = 24


@kernel
def stepwise(
    gram: np.ndarray,
    products: np.ndarray,
    candidates: np.ndarray,
    forced: int,
    least_gain: float,
    most: int,
) -> np.ndarray:
    """Mark the candidates to keep: the first `forced`, and those worth `least_gain`.

    A gain is the fall in the log of the unexplained variance. The search runs from the empty
    set and from the full one, since parents whose effects cancel show only together.
    """
    count = len(candidates)
    best, best_cost = np.zeros(count, np.bool_), np.inf
    for from_full in range(2 if 2 < count <= min(most, _MOST_FOR_BACKWARD) else 1):
        table, inside = _table(gram, products, candidates), np.zeros(count, np.bool_)
        size = 0
        for k in range(count if from_full else forced):
            if table[k, k] > _SPANNED:
                _sweep(table, inside, k)
                size += 1
        for _ in range(4 * count):
            left = max(table[count, count], LEAST_UNEXPLAINED)
            drop, add = -1, -1
            smallest, largest = left * np.expm1(least_gain), -left * np.expm1(-least_gain)
            for k in range(forced, count):
                change = table[k, count] ** 2 / abs(table[k, k])
                if inside[k] and change < smallest:
                    drop, smallest = k, change
                elif not inside[k] and table[k, k] > _SPANNED and change > largest:
                    add, largest = k, change
            if drop < 0 and (add < 0 or size >= most):
                break
            _sweep(table, inside, drop if drop >= 0 else add)
            size += -1 if drop >= 0 else 1
        cost = np.log(max(table[count, count], LEAST_UNEXPLAINED)) + size * least_gain
        if cost < best_cost - 1e-9:
            best, best_cost = inside, cost
    for k in range(forced):
        best[k] = True
    return best


@kernel
def regress(
    gram: np.ndarray, products: np.ndarray, parents: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the unexplained share of variance, the slopes and each parent's gain."""
    count = len(parents)
    table, inside = _table(gram, products, parents), np.zeros(count, np.bool_)
    for k in range(count):
        if table[k, k] > _SPANNED:
            _sweep(table, inside, k)
    left = max(table[count, count], LEAST_UNEXPLAINED)
    slopes, gains = np.zeros(count), np.zeros(count)
    for k in range(count):
        if inside[k]:
            slopes[k] = table[k, count]
            gains[k] = np.log1p(slopes[k] ** 2 / abs(table[k, k]) / left)
    return left, slopes, gains


@kernel
def _table(gram: np.ndarray, products: np.ndarray, columns: np.ndarray) -> np.ndarray:
    count = len(columns)
    table = np.empty((count + 1, count + 1))
    for a in range(count):
        for b in range(count):
            table[a, b] = gram[columns[a], columns[b]]
        table[a, count] = table[count, a] = products[columns[a]]
    table[count, count] = 1.0
    return table


@kernel
def _sweep(table: np.ndarray, inside: np.ndarray, k: int) -> None:
    """Move predictor k into the regression, or out of it."""
    pivot, sign = table[k, k], -1.0 if inside[k] else 1.0
    for a in range(len(table)):
        if a != k:
            factor = table[a, k] / pivot
            for b in range(len(table)):
                table[a, b] -= factor * table[k, b]
            table[a, k] = sign * factor
    for b in range(len(table)):
        table[k, b] *= sign / pivot
    table[k, k] = -1 / pivot
    inside[k] = not inside[k]
