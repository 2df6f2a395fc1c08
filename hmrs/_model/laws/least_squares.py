"""Weighted least squares with an intercept for each group of rows, which every law's fit uses."""

import numpy as np

from hmrs._compiled import inner, kernel

from .law import Linear, Rows

# Iterated fits stop at a gain in log likelihood that is far below the cost of any term.
SETTLED = 0.05
# They take about five steps. Only one whose optimum lies at infinity reaches this many.
MOST_STEPS = 20


def least_squares(rows: Rows, y: np.ndarray, weights: np.ndarray | None = None) -> Linear:
    """Regress `y` on the design. A predictor that the others span gets the slope 0."""
    weights = np.ones(len(y)) if weights is None else weights
    return Linear(*weighted_fit(rows.design, y, weights, rows.groups, rows.group_count))


@kernel
def weighted_fit(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, groups: np.ndarray, group_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Centre within the groups, then solve X'WX b = X'Wy by Cholesky's factorisation."""
    k, n = design.shape
    mass = np.zeros(group_count)
    if group_count == 1:
        mass[0] = dot(weights, np.ones(n))
    else:
        for i in range(n):
            mass[groups[i]] += weights[i]
    means, centred = np.zeros((k + 1, group_count)), np.empty((k + 1, n))
    system = np.empty((k + 1, k + 1))
    for a in range(k + 1):
        source, mean, column = design[a] if a < k else y, means[a], centred[a]
        if group_count == 1:
            centre = mean[0] = dot(weights, source) / mass[0]
            for i in range(n):
                column[i] = source[i] - centre
        else:
            for i in range(n):
                mean[groups[i]] += weights[i] * source[i]
            overall = mean.sum() / mass.sum()
            for g in range(group_count):
                mean[g] = mean[g] / mass[g] if mass[g] > 0 else overall
            for i in range(n):
                column[i] = source[i] - mean[groups[i]]
        _weighted_products(column, weights, centred, a + 1, system[a])
        # One more row of the Cholesky factor. A spanned predictor gets an infinite pivot.
        for b in range(a + 1):
            whole = value = system[a, b]
            for c in range(b):
                value -= system[a, c] * system[b, c]
            if b < a:
                system[a, b] = value / system[b, b]
            else:
                free = value > 1e-11 * whole + 1e-24 * mass.sum()
                system[a, a] = np.sqrt(value) if free else np.inf
    slopes, intercepts = np.zeros(k), means[k]
    for a in range(k - 1, -1, -1):
        value = system[k, a]
        for b in range(a + 1, k):
            value -= system[b, a] * slopes[b]
        slopes[a] = value / system[a, a]
        for g in range(group_count):
            intercepts[g] -= slopes[a] * means[a, g]
    return slopes, intercepts


@inner
def _weighted_products(
    column: np.ndarray, weights: np.ndarray, others: np.ndarray, count: int, into: np.ndarray
) -> None:
    """Multiply with the first `count` of `others`. Four at a time read `column` less often."""
    last = count - 1
    for a in range(0, count, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        row_a, row_b, row_c, row_d = others[a], others[b], others[c], others[d]
        sum_a = sum_b = sum_c = sum_d = 0.0
        for i in range(len(column)):
            weighted = weights[i] * column[i]
            sum_a += weighted * row_a[i]
            sum_b += weighted * row_b[i]
            sum_c += weighted * row_c[i]
            sum_d += weighted * row_d[i]
        into[a], into[b], into[c], into[d] = sum_a, sum_b, sum_c, sum_d


@inner
def dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total
