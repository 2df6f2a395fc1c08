"""Scores of which way the edges point."""

from typing import Any, NamedTuple

import numpy as np

from ._inputs import as_graph, as_pair, fraction


class DirectionScores(NamedTuple):
    directed: int
    right: int
    share: float


def direction_scores(truth: Any, estimate: Any, arrows: Any = None) -> DirectionScores:
    """Count the true pairs that the estimate directs, and those that it directs rightly.

    Undirected and extra edges do not count, and neither do pairs that the truth joins both ways.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)
    arrows : array-like of shape (p, p), optional
        The estimate's directed entries, which tell a cycle of two from an undirected edge.

    Returns
    -------
    DirectionScores
        `share` is `right` over `directed`, for which a coin scores 0.5.

    Examples
    --------
    >>> direction_scores([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    DirectionScores(directed=1, right=0, share=0.0)
    """
    truth, estimate = as_pair(truth, estimate)
    arrows = estimate & ~estimate.T if arrows is None else as_pair(truth, arrows)[1]
    true_arrows = truth & ~truth.T
    right = int((arrows & true_arrows).sum())
    directed = right + int((arrows & true_arrows.T).sum())
    return DirectionScores(directed, right, fraction(right, directed))


def right_way(truth: Any, estimate: Any) -> float:
    """Of the joined pairs whose direction is known, return the fraction that point that way.

    A pair that the estimate joins both ways counts half. Whether a pair should be joined at all
    plays no part, so the truth may be partial: some edges, or an order of tiers.

    Parameters
    ----------
    truth : array-like of shape (p, p)
        [i, j] is non-zero, and [j, i] is 0, if an edge between the two must be i -> j.
    estimate : array-like of shape (p, p)

    Returns
    -------
    float
        A coin scores 0.5. It is NaN if the estimate joins no such pair.

    Examples
    --------
    >>> right_way([[0, 1], [0, 0]], [[0, 1], [1, 0]])
    0.5
    """
    truth, estimate = as_pair(truth, estimate)
    one_way = truth & ~truth.T
    forwards, backwards = estimate[one_way], estimate.T[one_way]
    right = int((forwards & ~backwards).sum()) + int((forwards & backwards).sum()) / 2
    return fraction(right, int((forwards | backwards).sum()))


def order_errors(truth: Any, order: Any) -> int:
    """Count the true edges that point backwards in an order.

    Parameters
    ----------
    truth : array-like of shape (p, p)
    order : sequence of int
        Every column's index, causes first.

    Returns
    -------
    int

    Examples
    --------
    >>> order_errors([[0, 1], [0, 0]], [1, 0])
    1
    """
    truth = as_graph(truth, "truth")
    if sorted(order) != list(range(len(truth))):
        raise ValueError(f"order must list each of the {len(truth)} column indices once.")
    return int(np.tril(truth[np.ix_(order, order)]).sum())
