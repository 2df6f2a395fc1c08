"""How far sorting columns by a statistic gives the true order (Reisach et al., 2021, 2023)."""

from typing import Any

import numpy as np

from ._inputs import as_graph


def var_sortability(X: Any, truth: Any) -> float:
    """Return the fraction of directed paths along which the variance grows.

    Parameters
    ----------
    X : array-like of shape (n, p)
    truth : array-like of shape (p, p)

    Returns
    -------
    float
        At 0.5 it tells nothing about the order. It is NaN without edges.

    Examples
    --------
    >>> var_sortability([[1, 1], [2, 5]], [[0, 1], [0, 0]])
    1.0
    """
    return _sortability(truth, np.var(np.asarray(X, dtype=float), axis=0))


def mean_sortability(X: Any, truth: Any) -> float:
    """Return the fraction of directed paths along which the mean grows.

    Parameters
    ----------
    X : array-like of shape (n, p)
    truth : array-like of shape (p, p)

    Returns
    -------
    float
        At 0.5 it tells nothing about the order. It is NaN without edges.

    Examples
    --------
    >>> mean_sortability([[1, 1], [2, 5]], [[0, 1], [0, 0]])
    1.0
    """
    return _sortability(truth, np.mean(np.asarray(X, dtype=float), axis=0))


def r2_sortability(X: Any, truth: Any) -> float:
    """Return the fraction of directed paths along which a column's R^2 on all others grows.

    Parameters
    ----------
    X : array-like of shape (n, p)
    truth : array-like of shape (p, p)

    Returns
    -------
    float
        At 0.5 it tells nothing about the order. It is NaN without edges, or with collinear columns.

    Examples
    --------
    >>> X = [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 3]]
    >>> r2_sortability(X, [[0, 0, 1], [0, 0, 1], [0, 0, 0]])
    1.0
    """
    X = np.asarray(X, dtype=float)
    correlations = np.atleast_2d(np.corrcoef(X.T))
    if not np.isfinite(correlations).all() or np.linalg.matrix_rank(correlations) < X.shape[1]:
        return np.nan
    return _sortability(truth, 1 - 1 / np.linalg.inv(correlations).diagonal())


def _sortability(truth: Any, keys: np.ndarray) -> float:
    # CausalDisco's definition. Its code takes p - 1 integer matrix products, too slow at p=1,000.
    edges = reach = as_graph(truth, "truth").astype(np.float32)
    if len(keys) != len(edges):
        raise ValueError(f"X has {len(keys)} columns, but the truth {len(edges)} nodes.")
    agreement: list[float] = []
    for _ in range(len(edges) - 1):
        starts, ends = np.nonzero(reach)
        if not len(starts):
            break
        agreement.extend((1 + np.sign(keys[ends] - keys[starts])) / 2)
        reach = np.sign(reach @ edges)
    return float(np.mean(agreement)) if agreement else np.nan
