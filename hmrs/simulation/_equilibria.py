"""Tables of independent rows, with hidden causes or knock-downs.

A row of centred logs y solves y = y W + u, where W is [cause, effect] and u holds all that comes
from outside the graph: noise, hidden causes and knock-downs.
"""

import numpy as np

from ._dataset import Dataset
from ._table import TableDraws, spectral_radius

# A loop settles only if its spectral radius is below 1. The margin is a judgement.
_LARGEST_RADIUS = 0.8


def draw_hidden(
    regime: str,
    edges: np.ndarray,
    order: np.ndarray,
    n: int,
    draws: TableDraws,
    do: dict[int, float],
) -> Dataset:
    weights, inputs = draws.weights(edges, 0.4, 1), draws.noise(n)
    levels = draws.settings.normal(0, 1.5, draws.p)
    if regime == "factors":
        inputs += draws.factors(n)
    elif regime != "shares":
        # The size raises each log by its exponent in all, so its parents' part is taken out.
        exponents = draws.each(0.7, 1.3)
        inputs += np.outer(draws.rows.standard_normal(n), exponents - exponents @ weights)
    X = _solve(weights, inputs, levels, do)
    return Dataset(X / X.sum(axis=1, keepdims=True) if regime == "shares" else X, weights, order)


def draw_screen(
    regime: str,
    edges: np.ndarray,
    order: np.ndarray,
    n: int,
    draws: TableDraws,
    do: dict[int, float],
) -> Dataset:
    """Condition 0 is the control. Each other one lowers a target, whose parents still act."""
    p = draws.p
    if regime == "feedback_screen":
        edges = edges | draws.feedback(edges, 0.3)
    weights = draws.weights(edges, 0.4, 0.9)
    while regime == "feedback_screen" and spectral_radius(weights) > _LARGEST_RADIUS:
        weights *= 0.95
    targets = draws.settings.permutation(p)[: p // 2 if regime == "knockdown" else p]
    drops = np.zeros((len(targets) + 1, p))
    drops[np.arange(1, len(drops)), targets] = draws.each(0.7, 1.5)[targets]
    conditions = draws.rows.integers(len(drops), size=n)
    # Gaussian noise gives no direction away, so only the experiments can.
    inputs = draws.each(0.2, 0.5) * draws.rows.standard_normal((n, p)) - drops[conditions]
    if regime == "screen":
        inputs += draws.factors(n)
    X = _solve(weights, inputs, draws.each(0, 3), do)
    acted_on = {condition: [node] for condition, node in enumerate(targets.tolist(), start=1)}
    return Dataset(X, weights, order, conditions=conditions, targets=acted_on)


def draw_sparse_counts(order: np.ndarray, n: int, draws: TableDraws) -> Dataset:
    """Independent negative binomial counts of size 0.4, as in a table of rare species."""
    p, size = draws.p, 0.4
    means = draws.settings.lognormal(1, 1.5, p)
    X = draws.rows.negative_binomial(size, size / (size + means), (n, p)).astype(float)
    # A species that was never seen would have no column.
    X[draws.rows.integers(n, size=p), np.arange(p)] += 1
    return Dataset(X, np.zeros((p, p)), order)


def _solve(
    weights: np.ndarray, inputs: np.ndarray, levels: np.ndarray, do: dict[int, float]
) -> np.ndarray:
    """Return exp(levels + y). A variable that is set loses its parents and its inputs."""
    weights = weights.copy()
    for node, value in do.items():
        weights[:, node], inputs[:, node] = 0, np.log(value) - levels[node]
    return np.exp(levels + inputs @ np.linalg.inv(np.eye(len(weights)) - weights))
