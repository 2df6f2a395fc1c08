"""Scores that rest on what a DAG implies: its equivalence class, and its interventions."""

from typing import Any

import gadjid
import numpy as np

from hmrs._graphs.cpdag import _extend, cpdag_of, is_cpdag, topological_order

from ._edges import edge_scores, shd
from ._inputs import as_graph, as_pair

_ROW_TO_COLUMN = "from row to column"


def cpdag(truth: Any) -> np.ndarray:
    """Return the DAG with every edge undirected that conditional independences leave open.

    It is what PC, GES, BOSS and FLOP return when they make no mistake.

    Parameters
    ----------
    truth : array-like of shape (p, p)
        A DAG.

    Returns
    -------
    ndarray of bool, of shape (p, p)

    Examples
    --------
    >>> cpdag([[0, 1], [0, 0]]).tolist()
    [[False, True], [True, False]]
    """
    truth = as_graph(truth, "truth")
    if topological_order(truth) is None:
        raise ValueError("The truth has a cycle or an undirected edge. Give a DAG.")
    return cpdag_of(truth)


def shd_between_cpdags(truth: Any, estimate: Any) -> float:
    """Count the pairs whose edge differs between the CPDAGs of the two graphs.

    This is the distance of Tsamardinos, Brown and Aliferis (2006). It charges nothing for a
    direction that conditional independences cannot settle. An estimate that belongs to no
    equivalence class, as one with a cycle, is compared as it stands.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    float
        NaN unless the truth is a DAG.

    Examples
    --------
    >>> shd_between_cpdags([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    0
    """
    classes = equivalence_classes(truth, estimate)
    return np.nan if classes is None else shd(*classes)


def f1_between_cpdags(truth: Any, estimate: Any) -> float:
    """Return the F1 of `edge_scores` between the CPDAGs of the two graphs.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)
        As for `shd_between_cpdags`.

    Returns
    -------
    float
        1 for any graph of the true equivalence class, and NaN unless the truth is a DAG.

    Examples
    --------
    >>> f1_between_cpdags([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    1.0
    """
    classes = equivalence_classes(truth, estimate)
    return np.nan if classes is None else edge_scores(*classes).f1


def equivalence_classes(truth: Any, estimate: Any) -> tuple[np.ndarray, np.ndarray] | None:
    """Return both graphs as CPDAGs, or None if the truth is no DAG."""
    truth, estimate = as_pair(truth, estimate)
    if topological_order(truth) is None:
        return None
    member = estimate if topological_order(estimate) is not None else _extend(estimate)
    return cpdag_of(truth), estimate if member is None else cpdag_of(member)


def sid(truth: Any, estimate: Any) -> float:
    """Return the structural intervention distance (Peters and Bühlmann, 2015).

    It counts the ordered pairs (i, j) for which adjusting for the estimate's parents of i gives
    a wrong effect on j.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    float
        NaN unless both are DAGs.

    Examples
    --------
    >>> sid([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    2
    """
    truth, estimate = as_pair(truth, estimate)
    return np.nan if topological_order(estimate) is None else parent_aid(truth, estimate)


def parent_aid(truth: Any, estimate: Any) -> float:
    """Return the parent adjustment identification distance (Henckel, Würtzen and Weichwald, 2024).

    It equals `sid` for a DAG, and is also defined for a CPDAG. PC's output may be neither.

    Parameters
    ----------
    truth, estimate : array-like of shape (p, p)

    Returns
    -------
    float
        A count of ordered pairs. NaN unless the truth is a DAG, and the estimate a DAG or CPDAG.

    Examples
    --------
    >>> parent_aid([[0, 1], [0, 0]], [[0, 1], [1, 0]])
    2
    """
    truth, estimate = as_pair(truth, estimate)
    if len(truth) < 2 or topological_order(truth) is None:
        return np.nan
    if topological_order(estimate) is None and not is_cpdag(estimate):
        return np.nan
    # gadjid codes an undirected edge as 2.
    coded = estimate.astype(np.int8) + (estimate & estimate.T)
    return gadjid.parent_aid(truth.astype(np.int8), coded, edge_direction=_ROW_TO_COLUMN)[1]
