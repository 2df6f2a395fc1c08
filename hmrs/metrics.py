"""Scores of an estimated graph against the true DAG.

Graphs are square matrices in which a non-zero [i, j] is the edge i -> j. An undirected edge is
non-zero both ways. A score that is not defined for its input is NaN.
"""

from typing import Any, NamedTuple

import gadjid
import numpy as np

from hmrs._graphs.cpdag import cpdag_of, is_cpdag, topological_order

__all__ = [
    "DirectionScores",
    "EdgeScores",
    "cpdag",
    "direction_scores",
    "edge_scores",
    "mean_sortability",
    "order_errors",
    "parent_aid",
    "r2_sortability",
    "shd",
    "shd_released",
    "sid",
    "skeleton_f1",
    "var_sortability",
]

_ROW_TO_COLUMN = "from row to column"


class EdgeScores(NamedTuple):
    precision: float
    recall: float
    f1: float


class DirectionScores(NamedTuple):
    directed: int
    right: int
    share: float


def edge_scores(truth: Any, estimate: Any) -> EdgeScores:
    """Return precision, recall and F1. An undirected edge counts as both directions.

    Two empty graphs score 1 on all three. If only one is empty, all three are 0.
    """
    truth, estimate = _as_pair(truth, estimate)
    true, found, correct = int(truth.sum()), int(estimate.sum()), int((truth & estimate).sum())
    if not correct:
        return EdgeScores(*[float(true == found == 0)] * 3)
    return EdgeScores(correct / found, correct / true, 2 * correct / (true + found))


def skeleton_f1(truth: Any, estimate: Any) -> float:
    """Return the F1 of the adjacent pairs, whatever their direction."""
    truth, estimate = _as_pair(truth, estimate)
    return edge_scores(truth | truth.T, estimate | estimate.T).f1


def direction_scores(truth: Any, estimate: Any) -> DirectionScores:
    """Count the true pairs that the estimate directs, and those that it directs rightly.

    `share` is their ratio, for which a coin scores 0.5. Undirected and extra edges do not count.
    """
    truth, estimate = _as_pair(truth, estimate)
    arrows, true_arrows = estimate & ~estimate.T, truth & ~truth.T
    right = int((arrows & true_arrows).sum())
    directed = right + int((arrows & true_arrows.T).sum())
    return DirectionScores(directed, right, right / directed if directed else np.nan)


def cpdag(truth: Any) -> np.ndarray:
    """Return the DAG with every edge undirected that conditional independences leave open.

    It is what PC, GES, BOSS and FLOP return when they make no mistake.
    """
    truth = _as_graph(truth, "truth")
    if topological_order(truth) is None:
        raise ValueError("The truth has a cycle or an undirected edge. Give a DAG.")
    return cpdag_of(truth)


def shd(truth: Any, estimate: Any) -> int:
    """Count the node pairs whose edge differs. A reversed or undirected edge costs 1."""
    truth, estimate = _as_pair(truth, estimate)
    differs = truth != estimate
    return int((differs | differs.T).sum()) // 2


def shd_released(truth: Any, estimate: Any) -> int:
    """Count missing, extra and reversed entries, as the released code does.

    A reversed edge is all three and costs 3. An undirected true edge is extra and reversed: 2.
    """
    truth, estimate = _as_pair(truth, estimate)
    return int((truth != estimate).sum() + (truth & estimate.T).sum())


def order_errors(truth: Any, order: Any) -> int:
    """Count the true edges that point backwards in `order`, a list of columns, causes first."""
    truth = _as_graph(truth, "truth")
    if sorted(order) != list(range(len(truth))):
        raise ValueError(f"order must list each of the {len(truth)} column indices once.")
    return int(np.tril(truth[np.ix_(order, order)]).sum())


def sid(truth: Any, estimate: Any) -> float:
    """Return the structural intervention distance, a count of node pairs. It needs two DAGs."""
    truth, estimate = _as_pair(truth, estimate)
    return np.nan if topological_order(estimate) is None else parent_aid(truth, estimate)


def parent_aid(truth: Any, estimate: Any) -> float:
    """Return the parent adjustment identification distance, a count of node pairs.

    It equals the SID for a DAG, and is also defined for a CPDAG. PC's output may be neither.
    """
    truth, estimate = _as_pair(truth, estimate)
    if len(truth) < 2 or topological_order(truth) is None:
        return np.nan
    if topological_order(estimate) is None and not is_cpdag(estimate):
        return np.nan
    coded = estimate.astype(np.int8) + (estimate & estimate.T)
    return gadjid.parent_aid(truth.astype(np.int8), coded, edge_direction=_ROW_TO_COLUMN)[1]


def var_sortability(X: Any, truth: Any) -> float:
    """Return the share of directed paths along which variance grows; 0.5 carries no signal."""
    return _sortability(truth, np.var(np.asarray(X, dtype=float), axis=0))


def mean_sortability(X: Any, truth: Any) -> float:
    """Return the share of directed paths along which the mean grows."""
    return _sortability(truth, np.mean(np.asarray(X, dtype=float), axis=0))


def r2_sortability(X: Any, truth: Any) -> float:
    """Return the share of directed paths along which a column's R^2 on all others grows."""
    X = np.asarray(X, dtype=float)
    correlations = np.atleast_2d(np.corrcoef(X.T))
    if not np.isfinite(correlations).all() or np.linalg.matrix_rank(correlations) < X.shape[1]:
        return np.nan
    return _sortability(truth, 1 - 1 / np.linalg.inv(correlations).diagonal())


def _sortability(truth: Any, keys: np.ndarray) -> float:
    # CausalDisco's definition. Its code takes p - 1 integer matrix products, too slow at p=1,000.
    edges = reach = _as_graph(truth, "truth").astype(np.float32)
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


def _as_graph(matrix: Any, role: str) -> np.ndarray:
    matrix = np.asarray(matrix, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"The {role} must be a square matrix, but has shape {matrix.shape}.")
    if not np.isfinite(matrix).all():
        raise ValueError(f"The {role} holds NaN or infinity. Use 0 for no edge.")
    if matrix.diagonal().any():
        raise ValueError(f"The {role} joins a node to itself. Its diagonal must be 0.")
    return matrix != 0


def _as_pair(truth: Any, estimate: Any) -> tuple[np.ndarray, np.ndarray]:
    labels = [list(getattr(graph, "columns", ())) for graph in (truth, estimate)]
    if all(labels) and labels[0] != labels[1]:
        raise ValueError("The truth and the estimate label their nodes differently. Align them.")
    truth, estimate = _as_graph(truth, "truth"), _as_graph(estimate, "estimate")
    if truth.shape != estimate.shape:
        raise ValueError(f"The truth has {len(truth)} nodes, but the estimate {len(estimate)}.")
    return truth, estimate
