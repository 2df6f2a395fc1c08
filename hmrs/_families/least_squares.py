"""Weighted least squares with an intercept for each group of rows."""

import numpy as np

from hmrs._compiled import for_kernels, inner, kernel
from hmrs._compiled.algebra import add_by_group, cholesky, cross_products, total

from .distribution import LinearPredictor, RegressionData

# Iterated fits stop at a gain in log likelihood that is far below the cost of any term. A
# judgement.
SETTLED = 0.05
# They take about five steps. Only one whose optimum lies at infinity reaches this many.
MOST_STEPS = 20


def least_squares(
    data: RegressionData, y: np.ndarray, weights: np.ndarray | None = None
) -> LinearPredictor:
    """Regress `y` on the design. A predictor that the others span gets the slope 0."""
    weights = np.ones(len(y)) if weights is None else weights
    design, groups, count = data.for_kernels
    return LinearPredictor(
        *weighted_fit(design, for_kernels(y), for_kernels(weights), groups, count)
    )


@kernel
def weighted_fit(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, groups: np.ndarray, group_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Centre within the groups, then solve X'WX b = X'Wy by Cholesky's factorisation."""
    k, n = design.shape
    mass = np.zeros(group_count)
    means = np.zeros((k + 1, group_count))
    roots = np.empty(n)
    centred = np.empty((k + 1, n))
    system = np.empty((k + 1, k + 1))
    for i in range(n):
        roots[i] = np.sqrt(weights[i])
    add_by_group(roots, roots, groups, mass)
    whole_mass = total(mass)
    for a in range(k + 1):
        source = design[a] if a < k else y
        mean = means[a]
        column = centred[a]
        add_by_group(weights, source, groups, mean)
        overall = total(mean) / whole_mass
        for g in range(group_count):
            mean[g] = mean[g] / mass[g] if mass[g] > 0 else overall
        if group_count == 1:
            for i in range(n):
                column[i] = (source[i] - overall) * roots[i]
        else:
            for i in range(n):
                column[i] = (source[i] - mean[np.uintp(groups[i])]) * roots[i]
    cross_products(centred, system)
    cholesky(system, 1e-24 * whole_mass)
    slopes = np.zeros(k)
    intercepts = means[k]
    for a in range(k - 1, -1, -1):
        value = system[k, a]
        for b in range(a + 1, k):
            value -= system[b, a] * slopes[b]
        slopes[a] = value / system[a, a]
        for g in range(group_count):
            intercepts[g] -= slopes[a] * means[a, g]
    return slopes, intercepts


@inner
def predict(
    design: np.ndarray,
    groups: np.ndarray,
    slopes: np.ndarray,
    intercepts: np.ndarray,
    fitted: np.ndarray,
) -> None:
    if len(intercepts) == 1:
        fitted[:] = intercepts[0]
    else:
        for i in range(len(fitted)):
            fitted[i] = intercepts[np.uintp(groups[i])]
    for a in range(len(slopes)):
        column, slope = design[a], slopes[a]
        for i in range(len(fitted)):
            fitted[i] += slope * column[i]
