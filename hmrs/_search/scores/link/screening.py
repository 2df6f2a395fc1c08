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
def most_correlated(products: np.ndarray, allowed: np.ndarray, least: float) -> np.ndarray:
    """Return for each node those that predict it best alone, with an r squared over `least`."""
    p = len(products)
    found, gains = np.empty((p, FIRST_NEIGHBOURS), np.int64), np.empty(FIRST_NEIGHBOURS)
    for node in range(p):
        _clear(found[node], gains, least)
        for other in range(p):
            gain = products[node, other] * products[node, other]
            if gain > gains[-1] and allowed[other, node]:
                _rank(found[node], gains, other, gain)
    return found


@kernel
def most_promising(
    nodes: np.ndarray,
    graph: Graph,
    gram: np.ndarray,
    products: np.ndarray,
    allowed: np.ndarray,
    least: float,
    pulls: np.ndarray,
) -> np.ndarray:
    """Return for each of `nodes` the earlier nodes that would add most to it, by a score test.

    A gain is the squared correlation of a predictor with the node's residuals, over the share of
    that predictor which the parents leave. Neighbours are passed over. `pulls` may have a row for
    each of `nodes`, of the correlations with the pull of each row on its fit. Those are then
    tested instead, and for the neighbours too.
    """
    p, place = len(gram), graph.place
    found, gains = np.empty((len(nodes), NEW_NEIGHBOURS), np.int64), np.empty(NEW_NEIGHBOURS)
    unshared, correlations = np.empty(p), np.empty(p)
    for index in range(len(nodes)):
        node = nodes[index]
        parents = graph.pool[graph.parent_ends[0, node] : graph.parent_ends[1, node]]
        left, slopes, inverse = regress(gram, products[node], parents)
        _fill_unshared(unshared, gram, parents, inverse)
        if len(pulls):
            for other in range(p):
                correlations[other] = pulls[index, other]
        else:
            _fill_correlations(correlations, gram, products[node], parents, slopes, left)
            for k in range(graph.neighbour_starts[node], graph.neighbour_starts[node + 1]):
                unshared[graph.listed[k]] = 0.0
        _clear(found[index], gains, least)
        for other in range(p):
            square, share = correlations[other] * correlations[other], unshared[other]
            promising = square > gains[-1] * share and share > 1e-8
            if promising and place[other] < place[node] and allowed[other, node]:
                _rank(found[index], gains, other, square / share)
    return found


@kernel
def fill_pull(
    pull: np.ndarray,
    target: np.ndarray,
    predictors: np.ndarray,
    parents: np.ndarray,
    fit: np.ndarray,
    shape: np.ndarray,
) -> None:
    """Fill in the slope of the shape's loss at each row's residual, standardised."""
    n, flat, scale = len(pull), shape[FLAT], 1 / fit[WIDTH]
    z = np.empty(n)
    for i in range(n):
        z[i] = scale * (target[i] - fit[INTERCEPT])
    for a in range(len(parents)):
        column, factor = predictors[parents[a]], scale * fit[WEIGHTS + a]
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
        pull[i] = scale * (z[i] - mean)


@inner
def _fill_unshared(
    unshared: np.ndarray, gram: np.ndarray, parents: np.ndarray, inverse: np.ndarray
) -> None:
    for other in range(len(gram)):
        unshared[other] = 1.0
    for a in range(len(parents)):
        for b in range(a + 1):
            first, second = gram[parents[a]], gram[parents[b]]
            factor = inverse[a, b] * (1 if a == b else 2)
            for other in range(len(gram)):
                unshared[other] -= factor * first[other] * second[other]
    for a in range(len(parents)):
        unshared[parents[a]] = 0.0


@inner
def _fill_correlations(
    correlations: np.ndarray,
    gram: np.ndarray,
    products: np.ndarray,
    parents: np.ndarray,
    slopes: np.ndarray,
    left: float,
) -> None:
    scale = 1 / np.sqrt(left)
    for other in range(len(gram)):
        correlations[other] = scale * products[other]
    for a in range(len(parents)):
        row, factor = gram[parents[a]], scale * slopes[a]
        for other in range(len(gram)):
            correlations[other] -= factor * row[other]


@inner
def _clear(found: np.ndarray, gains: np.ndarray, least: float) -> None:
    for k in range(len(found)):
        found[k], gains[k] = NOBODY, least


@inner
def _rank(found: np.ndarray, gains: np.ndarray, node: int, gain: float) -> None:
    """Put a node into a list that runs from the best down, at the cost of the last."""
    k = len(found) - 1
    while k > 0 and gain > gains[k - 1]:
        found[k], gains[k] = found[k - 1], gains[k - 1]
        k -= 1
    found[k], gains[k] = node, gain
