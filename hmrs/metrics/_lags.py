"""Graphs over time, which are [lag, cause, effect]."""

from typing import Any, NamedTuple

import numpy as np

from ._inputs import as_pair, fraction


class LagScores(NamedTuple):
    found: int
    right: int
    share: float
    recall: float


def summary_graph(lagged: Any) -> np.ndarray:
    """Reduce a graph over time to each edge's strongest weight, without self-loops.

    Parameters
    ----------
    lagged : array-like of shape (lags + 1, p, p)

    Returns
    -------
    ndarray of shape (p, p)

    Examples
    --------
    >>> summary_graph([[[0, 1], [0, 0]], [[1, -2], [0, 1]]]).tolist()
    [[0.0, -2.0], [0.0, 0.0]]
    """
    lagged = np.asarray(lagged, dtype=float)
    if lagged.ndim != 3 or not len(lagged) or lagged.shape[1] != lagged.shape[2]:
        raise ValueError(
            f"A graph over time is [lag, cause, effect], but has shape {lagged.shape}."
        )
    summary = np.take_along_axis(lagged, np.abs(lagged).argmax(axis=0)[None], axis=0)[0]
    np.fill_diagonal(summary, 0)
    return summary


def lag_scores(truth: Any, estimate: Any) -> LagScores:
    """Count the true edges that were found, and those of them whose strongest lag is right.

    A variable's effect on itself does not count.

    Parameters
    ----------
    truth, estimate : array-like of shape (lags + 1, p, p)
        They may differ in their number of lags.

    Returns
    -------
    LagScores
        `share` is right over found, and `recall` is right over all true edges.

    Examples
    --------
    >>> lag_scores([[[0, 0], [0, 0]], [[0, 1], [0, 0]]], [[[0, 1], [0, 0]]])
    LagScores(found=1, right=0, share=0.0, recall=0.0)
    """
    true, estimated = as_pair(summary_graph(truth), summary_graph(estimate))
    same_lag = np.abs(truth).argmax(axis=0) == np.abs(estimate).argmax(axis=0)
    recovered = int((true & estimated).sum())
    right = int((true & estimated & same_lag).sum())
    return LagScores(recovered, right, fraction(right, recovered), fraction(right, int(true.sum())))
