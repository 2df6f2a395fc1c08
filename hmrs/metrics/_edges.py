"""Scores that count right and wrong edges."""

from typing import Any, NamedTuple

import numpy as np

from ._inputs import as_pair


class EdgeScores(NamedTuple):
    precision: float
    recall: float
    f1: float


def edge_scores(truth: Any, estimate: Any) -> EdgeScores:
    """Return precision, recall and F1. An undirected edge counts as both directions.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    EdgeScores
        P = right / estimated, R = right / true and F1 = 2PR / (P + R). Two empty graphs score 1
        on all three. If only one is empty, all three are 0.

    Examples
    --------
    >>> edge_scores([[0, 1], [0, 0]], [[0, 1], [1, 0]]).precision
    0.5
    """
    truth, estimate = as_pair(truth, estimate)
    true, estimated = int(truth.sum()), int(estimate.sum())
    right = int((truth & estimate).sum())
    if true == estimated == 0:
        return EdgeScores(1.0, 1.0, 1.0)
    if right == 0:
        return EdgeScores(0.0, 0.0, 0.0)
    return EdgeScores(right / estimated, right / true, 2 * right / (true + estimated))


def skeleton_f1(truth: Any, estimate: Any) -> float:
    """Return the F1 of the adjacent pairs, whatever their direction.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    float

    Examples
    --------
    >>> skeleton_f1([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    1.0
    """
    truth, estimate = as_pair(truth, estimate)
    return edge_scores(truth | truth.T, estimate | estimate.T).f1


def false_edges(truth: Any, estimate: Any) -> int:
    """Count the pairs that the estimate joins and the truth does not, whatever the direction.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    int

    Examples
    --------
    >>> false_edges([[0, 0], [0, 0]], [[0, 1], [1, 0]])
    1
    """
    truth, estimate = as_pair(truth, estimate)
    return int(((estimate | estimate.T) & ~(truth | truth.T)).sum()) // 2


def shd(truth: Any, estimate: Any, arrows: Any = None) -> int:
    """Return the structural Hamming distance: the number of pairs whose edge differs.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)
    arrows : array-like of shape (p, p), optional
        The estimate's directed entries, which tell a cycle of two from an undirected edge.

    Returns
    -------
    int
        A reversed or undirected edge costs 1.

    Examples
    --------
    >>> shd([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    1
    """
    truth, estimate = as_pair(truth, estimate)
    differs = truth != estimate
    if arrows is not None:
        differs |= estimate & ~as_pair(truth, arrows)[1]
    return int((differs | differs.T).sum()) // 2


def shd_released(truth: Any, estimate: Any) -> int:
    """Count missing, extra and reversed entries, as the paper's released code does.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    int
        A reversed edge is all three and costs 3. An undirected true edge is extra and reversed: 2.

    Examples
    --------
    >>> shd_released([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    3
    """
    truth, estimate = as_pair(truth, estimate)
    return int(np.count_nonzero(truth != estimate) + np.count_nonzero(truth & estimate.T))
