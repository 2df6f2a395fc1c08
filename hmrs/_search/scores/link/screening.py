"""Which pairs of nodes the search considers for an edge under one link."""

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._families.noise.likelihood import INTERCEPT, WEIGHTS, WIDTH
from hmrs._families.noise.shapes import FLAT, LEFT, RIGHT
from hmrs._search.orders import Graph
from hmrs._search.scores.shared import FIRST_NEIGHBOURS, NEW_NEIGHBOURS

from .least_squares import regress

NOBODY = -1


@kernel
def most_correlated(products: np.ndarray, allowed: np.ndarray, least_gain: float) -> np.ndarray:
    """Return for each node those that predict it best alone, with an r^2 over `least_gain`."""
    p = len(products)
    strongest = np.empty((p, FIRST_NEIGHBOURS), np.int64)
    gains = np.empty(FIRST_NEIGHBOURS)
    for node in range(p):
        _clear(strongest[node], gains, least_gain)
        for other in range(p):
            gain = products[node, other] * products[node, other]
            if gain > gains[-1] and allowed[other, node]:
                _rank(strongest[node], gains, other, gain)
    return strongest


@kernel
def most_promising(
    nodes: np.ndarray,
    graph: Graph,
    gram: np.ndarray,
    products: np.ndarray,
    allowed: np.ndarray,
    least_gain: float,
    influence: np.ndarray,
) -> np.ndarray:
    """Return for each of `nodes` the earlier nodes that would add most to it, by a score test.

    A gain is the squared correlation of a predictor with the node's residuals, over its tolerance:
    the fraction of its variance that the parents leave. Neighbours are passed over. `influence` may
    have a row for each of `nodes`, of the correlations with what `fill_influence` gives. Those are
    then tested instead, and for the neighbours too.
    """
    p = len(gram)
    place = graph.place
    strongest = np.empty((len(nodes), NEW_NEIGHBOURS), np.int64)
    gains = np.empty(NEW_NEIGHBOURS)
    tolerances, correlations = np.empty(p), np.empty(p)
    for index in range(len(nodes)):
        node = nodes[index]
        parents = graph.pool[graph.parent_ends[0, node] : graph.parent_ends[1, node]]
        unexplained, slopes, inverse = regress(gram, products[node], parents)
        _fill_tolerances(tolerances, gram, parents, inverse)
        if len(influence):
            for other in range(p):
                correlations[other] = influence[index, other]
        else:
            _fill_correlations(correlations, gram, products[node], parents, slopes, unexplained)
            for k in range(graph.neighbour_starts[node], graph.neighbour_starts[node + 1]):
                tolerances[graph.listed[k]] = 0.0
        _clear(strongest[index], gains, least_gain)
        for other in range(p):
            square = correlations[other] * correlations[other]
            tolerance = tolerances[other]
            promising = square > gains[-1] * tolerance and tolerance > 1e-8
            if promising and place[other] < place[node] and allowed[other, node]:
                _rank(strongest[index], gains, other, square / tolerance)
    return strongest


@kernel
def fill_influence(
    influence: np.ndarray,
    target: np.ndarray,
    predictors: np.ndarray,
    parents: np.ndarray,
    fit: np.ndarray,
    shape: np.ndarray,
) -> None:
    """Fill in psi(residual), standardised: the slope of the shape's loss, as in M-estimation."""
    n = len(influence)
    flat = shape[FLAT]
    scale = 1 / fit[WIDTH]
    z = np.empty(n)
    for i in range(n):
        z[i] = scale * (target[i] - fit[INTERCEPT])
    for a in range(len(parents)):
        column = predictors[parents[a]]
        factor = scale * fit[WEIGHTS + a]
        for i in range(n):
            z[i] -= factor * column[i]
    total = squares = 0.0
    for i in range(n):
        z[i] = min(max(z[i] - min(max(z[i], -flat), flat), -shape[LEFT]), shape[RIGHT])
        total += z[i]
        squares += z[i] * z[i]
    mean = total / n
    scale = 1 / np.sqrt(max(squares / n - mean * mean, 1e-300))
    for i in range(n):
        influence[i] = scale * (z[i] - mean)


@inner
def _fill_tolerances(
    tolerances: np.ndarray, gram: np.ndarray, parents: np.ndarray, inverse: np.ndarray
) -> None:
    for other in range(len(gram)):
        tolerances[other] = 1.0
    for a in range(len(parents)):
        for b in range(a + 1):
            first, second = gram[parents[a]], gram[parents[b]]
            factor = inverse[a, b] * (1 if a == b else 2)
            for other in range(len(gram)):
                tolerances[other] -= factor * first[other] * second[other]
    for a in range(len(parents)):
        tolerances[parents[a]] = 0.0


@inner
def _fill_correlations(
    correlations: np.ndarray,
    gram: np.ndarray,
    products: np.ndarray,
    parents: np.ndarray,
    slopes: np.ndarray,
    unexplained: float,
) -> None:
    scale = 1 / np.sqrt(unexplained)
    for other in range(len(gram)):
        correlations[other] = scale * products[other]
    for a in range(len(parents)):
        row = gram[parents[a]]
        factor = scale * slopes[a]
        for other in range(len(gram)):
            correlations[other] -= factor * row[other]


@inner
def _clear(strongest: np.ndarray, gains: np.ndarray, least_gain: float) -> None:
    for k in range(len(strongest)):
        strongest[k], gains[k] = NOBODY, least_gain


@inner
def _rank(strongest: np.ndarray, gains: np.ndarray, node: int, gain: float) -> None:
    """Put a node into a list that runs from the best down, at the cost of the last."""
    k = len(strongest) - 1
    while k > 0 and gain > gains[k - 1]:
        strongest[k], gains[k] = strongest[k - 1], gains[k - 1]
        k -= 1
    strongest[k], gains[k] = node, gain
