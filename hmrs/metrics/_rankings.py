"""Scores of a ranking of the p (p - 1) possible edges.

The areas equal scikit-learn's. They are computed here since importing it takes longer than a
benchmark's job needs to score a hundred graphs.
"""

from typing import Any

import numpy as np

from ._inputs import as_graph, check_labels


def average_precision(truth: Any, scores: Any) -> float:
    """Return the area under the precision-recall curve, as a sum of steps.

    It is the sum of (R_k - R_{k-1}) P_k over the distinct scores, from the highest down, where
    P_k and R_k are the precision and recall of the edges that score at least the k-th.

    Parameters
    ----------
    truth : array-like of shape (p, p)
    scores : array-like of shape (p, p)
        The higher [i, j] is, the likelier is i -> j. The diagonal is ignored.

    Returns
    -------
    float
        Chance is the fraction of ordered pairs that are edges. It is NaN if none is.

    Examples
    --------
    >>> average_precision([[0, 1], [0, 0]], [[0, 0.2], [0.7, 0]])
    0.5
    """
    true, false = _counts_by_threshold(truth, scores)
    if true[-1] == 0:
        return np.nan
    precision = true[1:] / (true[1:] + false[1:])
    return float(np.sum(np.diff(true) * precision) / true[-1])


def auroc(truth: Any, scores: Any) -> float:
    """Return the area under the ROC curve: the chance that an edge outranks a non-edge.

    Parameters
    ----------
    truth, scores : array-like of shape (p, p)
        As for `average_precision`. A tie counts half.

    Returns
    -------
    float
        Chance is 0.5. It is NaN if no ordered pair is an edge, or every one is.

    Examples
    --------
    >>> auroc([[0, 1], [0, 0]], [[0, 0.7], [0.2, 0]])
    1.0
    """
    true, false = _counts_by_threshold(truth, scores)
    if true[-1] == 0 or false[-1] == 0:
        return np.nan
    heights = (true[1:] + true[:-1]) / 2
    return float(np.sum(np.diff(false) * heights) / (true[-1] * false[-1]))


def brier(truth: Any, probabilities: Any) -> float:
    """Return Brier's score: the mean of (probability - is an edge)^2 over the ordered pairs.

    Parameters
    ----------
    truth : array-like of shape (p, p)
    probabilities : array-like of shape (p, p)
        [i, j] is the chance of i -> j. The diagonal is ignored.

    Returns
    -------
    float
        From 0, the best, to 1.

    Examples
    --------
    >>> brier([[0, 1], [0, 0]], [[0, 0.5], [0, 0]])
    0.125
    """
    is_edge, stated = _by_pair(truth, probabilities)
    if ((stated < 0) | (stated > 1)).any():
        raise ValueError("Probabilities must lie between 0 and 1.")
    return float(np.mean((stated - is_edge) ** 2)) if len(stated) else np.nan


def _counts_by_threshold(truth: Any, scores: Any) -> tuple[np.ndarray, np.ndarray]:
    """Count the edges and the non-edges at or above each distinct score, starting with none."""
    is_edge, scores = _by_pair(truth, scores)
    _, rank = np.unique(-scores, return_inverse=True)
    true = np.bincount(rank + 1, weights=is_edge, minlength=1).cumsum()
    false = np.bincount(rank + 1, weights=~is_edge, minlength=1).cumsum()
    return true, false


def _by_pair(truth: Any, scores: Any) -> tuple[np.ndarray, np.ndarray]:
    check_labels(truth, scores)
    truth, scores = as_graph(truth, "truth"), np.asarray(scores, dtype=float)
    if scores.shape != truth.shape:
        raise ValueError(f"The truth has shape {truth.shape}, but the scores {scores.shape}.")
    pairs = ~np.eye(len(truth), dtype=bool)
    if np.isnan(scores[pairs]).any():
        raise ValueError("The scores hold NaN. Give a pair without a score the lowest one.")
    return truth[pairs], scores[pairs]
