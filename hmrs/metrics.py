"""Scores of an estimated graph against the true DAG.

Graphs are square matrices in which a non-zero [i, j] is the edge i -> j. An undirected edge is
non-zero both ways. A score that is not defined for its input is NaN.
"""

from typing import Any, NamedTuple

import numpy as np

__all__ = ["EdgeScores", "edge_scores", "order_errors", "shd", "shd_released", "skeleton_f1"]


class EdgeScores(NamedTuple):
    precision: float
    recall: float
    f1: float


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
    truth, estimate = _as_graph(truth, "truth"), _as_graph(estimate, "estimate")
    if truth.shape != estimate.shape:
        raise ValueError(f"The truth has {len(truth)} nodes, but the estimate {len(estimate)}.")
    return truth, estimate
