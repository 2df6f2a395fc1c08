"""Which pairs of nodes the search considers for an edge under one link."""

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._search.scores.shared import FIRST_NEIGHBOURS, NEW_NEIGHBOURS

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
    node: int,
    covariances: np.ndarray,
    excluded: np.ndarray,
    gram: np.ndarray,
    parents: np.ndarray,
    inverse: np.ndarray,
    place: np.ndarray,
    allowed: np.ndarray,
    least: float,
) -> np.ndarray:
    """Return the earlier nodes that would add most to `parents`, by a score test.

    `covariances` are those of every predictor with the node's residuals, or with their pull on the
    fit. A gain is the square of one, over the share of its predictor that the parents leave.
    """
    found, gains = np.empty(NEW_NEIGHBOURS, np.int64), np.empty(NEW_NEIGHBOURS)
    _clear(found, gains, least)
    p, count = len(gram), len(parents)
    unshared = np.empty(p)
    for other in range(p):
        unshared[other] = 1.0
    for a in range(count):
        for b in range(a + 1):
            first, second = gram[parents[a]], gram[parents[b]]
            factor = inverse[a, b] * (1 if a == b else 2)
            for other in range(p):
                unshared[other] -= factor * first[other] * second[other]
    for k in range(count):
        unshared[parents[k]] = 0.0
    for k in range(len(excluded)):
        unshared[excluded[k]] = 0.0
    for other in range(p):
        square, share = covariances[other] * covariances[other], unshared[other]
        promising = square > gains[-1] * share and share > 1e-8
        if promising and place[other] < place[node] and allowed[other, node]:
            _rank(found, gains, other, square / share)
    return found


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
