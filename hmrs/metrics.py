"""Scores of an estimated graph against the true one, or against held-out experiments.

Graphs are square matrices in which a non-zero [i, j] is the edge i -> j. An undirected edge is
non-zero both ways, and so is a cycle of two: where that matters, `arrows` marks the estimate's
entries that are directed. A score that is not defined for its input is NaN.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import gadjid
import numpy as np

from hmrs._graphs.cpdag import cpdag_of, is_cpdag, topological_order

__all__ = [
    "DirectionScores",
    "EdgeScores",
    "LagScores",
    "ScreenScores",
    "cpdag",
    "direction_scores",
    "edge_scores",
    "false_edges",
    "lag_scores",
    "mean_sortability",
    "order_errors",
    "parent_aid",
    "r2_sortability",
    "screen_scores",
    "shd",
    "shd_released",
    "shift_p_values",
    "sid",
    "skeleton_f1",
    "summary_graph",
    "var_sortability",
]

_ROW_TO_COLUMN = "from row to column"
_CONFIRMED_BELOW = 0.05
_CLEAR_BELOW = 1e-5


class EdgeScores(NamedTuple):
    precision: float
    recall: float
    f1: float


class DirectionScores(NamedTuple):
    directed: int
    right: int
    share: float


class LagScores(NamedTuple):
    found: int
    right: int
    share: float
    recall: float


class ScreenScores(NamedTuple):
    predicted: int
    confirmed: float
    found: float
    f1: float


def summary_graph(lagged: Any) -> np.ndarray:
    """Reduce [lag, cause, effect] to each edge's strongest weight, without self-loops."""
    lagged = _as_lagged(lagged)
    summary = np.take_along_axis(lagged, np.abs(lagged).argmax(axis=0)[None], axis=0)[0]
    np.fill_diagonal(summary, 0)
    return summary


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


def false_edges(truth: Any, estimate: Any) -> int:
    """Count the pairs that the estimate joins and the truth does not, whatever the direction."""
    truth, estimate = _as_pair(truth, estimate)
    return int(((estimate | estimate.T) & ~(truth | truth.T)).sum()) // 2


def lag_scores(truth: Any, estimate: Any) -> LagScores:
    """Count the true edges that were found, and those of them whose strongest lag is right.

    Both graphs are [lag, cause, effect]. `share` is right over found, and `recall` is right over
    all true edges. A variable's own memory does not count.
    """
    true, estimated = _as_pair(summary_graph(truth), summary_graph(estimate))
    same = np.abs(truth).argmax(axis=0) == np.abs(estimate).argmax(axis=0)
    found, right = int((true & estimated).sum()), int((true & estimated & same).sum())
    return LagScores(found, right, _share(right, found), _share(right, int(true.sum())))


def direction_scores(truth: Any, estimate: Any, arrows: Any = None) -> DirectionScores:
    """Count the true pairs that the estimate directs, and those that it directs rightly.

    `share` is their ratio, for which a coin scores 0.5. Undirected and extra edges do not count,
    and neither do pairs that the truth joins both ways.
    """
    truth, estimate = _as_pair(truth, estimate)
    arrows = estimate & ~estimate.T if arrows is None else _as_pair(truth, arrows)[1]
    true_arrows = truth & ~truth.T
    right = int((arrows & true_arrows).sum())
    directed = right + int((arrows & true_arrows.T).sum())
    return DirectionScores(directed, right, _share(right, directed))


def cpdag(truth: Any) -> np.ndarray:
    """Return the DAG with every edge undirected that conditional independences leave open.

    It is what PC, GES, BOSS and FLOP return when they make no mistake.
    """
    truth = _as_graph(truth, "truth")
    if topological_order(truth) is None:
        raise ValueError("The truth has a cycle or an undirected edge. Give a DAG.")
    return cpdag_of(truth)


def shd(truth: Any, estimate: Any, arrows: Any = None) -> int:
    """Count the node pairs whose edge differs. A reversed or undirected edge costs 1."""
    truth, estimate = _as_pair(truth, estimate)
    differs = truth != estimate
    if arrows is not None:
        differs |= estimate & ~_as_pair(truth, arrows)[1]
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


def shift_p_values(X: Any, conditions: Any, targets: Mapping[Any, Sequence[int]]) -> np.ndarray:
    """Test whether acting on column i shifts column j, and return the p-values as [i, j].

    `targets` maps a condition to the columns that it acted on, which are none if its target was
    not measured. The conditions that it omits are the controls. Without any, all other rows serve.
    The diagonal is NaN, and so is the row of a column that is no target.

    The test is Mann and Whitney's (1947), two-sided. A t test would flag every rare gene that a
    small group happens to lack.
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
    """Score a graph by the `shift_p_values` of rows that it was not fitted to.

    It predicts that a target shifts every variable that a path from it reaches. `confirmed` is the
    share of those pairs with p < 0.05, and 0 without any. `found` is the share of the pairs with
    p < 1e-5 that it predicts. `f1` is their harmonic mean.
    """
    import networkx as nx

    held_out, estimate = np.asarray(held_out, dtype=float), _as_graph(estimate, "estimate")
    if held_out.shape != estimate.shape:
        raise ValueError(f"held_out has shape {held_out.shape}, but the estimate {estimate.shape}.")
    graph, predicted = nx.DiGraph(estimate), np.zeros_like(estimate)
    for target in np.flatnonzero(~np.isnan(held_out).all(axis=1)):
        predicted[target, list(nx.descendants(graph, target))] = True
    count, clear = int(predicted.sum()), held_out < _CLEAR_BELOW
    confirmed = float(np.mean(held_out[predicted] < _CONFIRMED_BELOW)) if count else 0.0
    found = _share(int(predicted[clear].sum()), int(clear.sum()))
    f1 = 2 * confirmed * found / (confirmed + found) if confirmed + found else 0.0
    return ScreenScores(count, confirmed, found, f1)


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


def _share(part: int, whole: int) -> float:
    return part / whole if whole else np.nan


def _as_lagged(graph: Any) -> np.ndarray:
    graph = np.asarray(graph, dtype=float)
    if graph.ndim != 3 or not len(graph) or graph.shape[1] != graph.shape[2]:
        raise ValueError(f"A graph over time is [lag, cause, effect], but has shape {graph.shape}.")
    return graph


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
