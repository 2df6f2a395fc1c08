"""Scoring a graph by experiments that it was not fitted to."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._inputs import as_graph, fraction

# Both are part of the scores' definition: the usual level, and one that chance passes in about
# one of 100,000 pairs, which is more than a screen has.
_CONFIRMED_BELOW = 0.05
_CLEAR_BELOW = 1e-5


class ScreenScores(NamedTuple):
    predicted: int
    confirmed: float
    found: float
    f1: float


def shift_p_values(X: Any, conditions: Any, targets: Mapping[Any, Sequence[int]]) -> np.ndarray:
    """Test whether acting on column i shifts column j.

    The test is Mann and Whitney's (1947), two-sided. A t test would flag every rare gene that a
    small group happens to lack.

    Parameters
    ----------
    X : array-like of shape (n, p)
    conditions : array-like of shape (n,)
        Each row's label.
    targets : mapping
        The columns that each condition acted on, which are none if its target was not measured.
        The conditions that it omits are the controls. Without any, all other rows serve.

    Returns
    -------
    ndarray of shape (p, p)
        The p-values. The diagonal is NaN, and so is the row of a column that is no target.

    Examples
    --------
    >>> X = [[1, 1], [2, 2], [3, 3], [4, 7], [5, 8], [6, 9]]
    >>> shift_p_values(X, [0, 0, 0, 1, 1, 1], {1: [0]}).round(2).tolist()
    [[nan, 0.1], [nan, nan]]
    """
    from scipy.stats import mannwhitneyu

    X, conditions = np.asarray(X, dtype=float), np.asarray(conditions)
    if X.ndim != 2 or conditions.shape != X.shape[:1]:
        raise ValueError("X must be a table, and conditions must give a label to each of its rows.")
    labels_of: dict[int, list[Hashable]] = {}
    for label, columns in targets.items():
        for column in columns:
            labels_of.setdefault(column, []).append(label)
    controls = ~np.isin(conditions, np.array(list(targets)))
    p_values = np.full((X.shape[1],) * 2, np.nan)
    for column, labels in labels_of.items():
        treated = np.isin(conditions, np.array(labels))
        others = controls if controls.any() else ~treated
        if treated.any() and others.any():
            p_values[column] = mannwhitneyu(X[treated], X[others], nan_policy="omit").pvalue
    np.fill_diagonal(p_values, np.nan)
    return p_values


def screen_scores(held_out: Any, estimate: Any) -> ScreenScores:
    """Score a graph, which predicts that a target shifts all that a path from it reaches.

    Parameters
    ----------
    held_out : array-like of shape (p, p)
        The `shift_p_values` of rows that the graph was not fitted to.
    estimate : array-like of shape (p, p)

    Returns
    -------
    ScreenScores
        `confirmed` is the fraction of the `predicted` pairs with p < 0.05, and 0 without any.
        `found` is the fraction of the pairs with p < 1e-5 that it predicts. `f1` is their
        harmonic mean.

    Examples
    --------
    >>> screen_scores([[np.nan, 1e-9], [np.nan, np.nan]], [[0, 1], [0, 0]])
    ScreenScores(predicted=1, confirmed=1.0, found=1.0, f1=1.0)
    """
    import networkx as nx

    held_out, estimate = np.asarray(held_out, dtype=float), as_graph(estimate, "estimate")
    if held_out.shape != estimate.shape:
        raise ValueError(f"held_out has shape {held_out.shape}, but the estimate {estimate.shape}.")
    graph, predicted = nx.DiGraph(estimate), np.zeros_like(estimate)
    for target in np.flatnonzero(~np.isnan(held_out).all(axis=1)):
        predicted[target, list(nx.descendants(graph, target))] = True
    count, clear = int(predicted.sum()), held_out < _CLEAR_BELOW
    precision = float(np.mean(held_out[predicted] < _CONFIRMED_BELOW)) if count else 0.0
    recall = fraction(int(predicted[clear].sum()), int(clear.sum()))
    f1 = 2 * precision * recall / (precision + recall) if precision + recall else 0.0
    return ScreenScores(count, precision, recall, f1)
