"""The numbers in a row of scores.csv."""

from typing import Any

import numpy as np

from hmrs import metrics
from hmrs._graphs.cpdag import topological_order
from hmrs._storage.records import decode_arrows, decode_graph, decode_lags
from hmrs.simulation import Dataset

GRAPH_SCORES = (
    *("shd", "precision", "recall", "f1", "shd_released", "skeleton_f1"),
    *("order_errors", "sid", "parent_aid", "edges"),
)
DATA_SCORES = ("true_edges", "redraws", "var_sortability", "r2_sortability")
DIRECTION_SCORES = ("directed", "directed_right", "direction_share", "decided", "decided_right")
CONTROL_SCORES = ("cpdag_undirected", "cpdag_f1", "mean_sortability")
FALSE_EDGE_SCORES = ("false_edges", "decided_edges", "decided_true", "decided_precision")
LAG_SCORES = ("lags_right", "lag_share", "lag_recall")
SCREEN_SCORES = ("predicted_pairs", "confirmed", "found", "held_out_f1")


def describe_data(data: Dataset) -> dict[str, Any]:
    if data.held_out is not None:
        return {}
    scores = {"true_edges": int(np.count_nonzero(data.adjacency)), "redraws": data.redraws}
    # Time directs edges that a CPDAG leaves open, so for a series that would be no ceiling.
    if data.time is not None or topological_order(data.adjacency) is None:
        return scores
    cpdag = metrics.cpdag(data.adjacency)
    # A table with gaps or infinities has no sortability.
    with np.errstate(all="ignore"):
        return scores | _defined(
            cpdag_undirected=int((cpdag & cpdag.T).sum()) // 2,
            cpdag_f1=metrics.edge_scores(data.adjacency, cpdag).f1,
            mean_sortability=metrics.mean_sortability(data.X, data.adjacency),
            var_sortability=metrics.var_sortability(data.X, data.adjacency),
            r2_sortability=metrics.r2_sortability(data.X, data.adjacency),
        )


def score_fit(data: Dataset, record: dict[str, Any]) -> dict[str, Any]:
    """Score the record of a fit by what its data set knows. One without a graph has no scores."""
    if record["status"] != "ok":
        return {}
    if data.held_out is not None:
        estimate = decode_graph(record)
        scores = dict(
            zip(SCREEN_SCORES, metrics.screen_scores(data.held_out, estimate), strict=True)
        )
        return _defined(**scores, edges=_joined_pairs(estimate))
    scores = score_graph(data.adjacency, record)
    if data.lagged_adjacency is not None:
        lags = metrics.lag_scores(data.lagged_adjacency, decode_lags(record))
        scores |= _defined(lags_right=lags.right, lag_share=lags.share, lag_recall=lags.recall)
    return scores


def score_graph(truth: np.ndarray, record: dict[str, Any]) -> dict[str, Any]:
    """Score a fit's summary graph against the true one."""
    if record["status"] != "ok":
        return {}
    estimate, arrows = decode_graph(record), decode_arrows(record)
    directions = metrics.direction_scores(truth, estimate, arrows)
    return _defined(
        directed=directions.directed,
        directed_right=directions.right,
        direction_share=directions.share,
        **_score_decided(truth, record, arrows),
        shd=metrics.shd(truth, estimate, arrows),
        **metrics.edge_scores(truth, estimate)._asdict(),
        shd_released=metrics.shd_released(truth, estimate),
        skeleton_f1=metrics.skeleton_f1(truth, estimate),
        **_score_as_dag(truth, estimate, arrows, record["order"]),
        edges=_joined_pairs(estimate),
        false_edges=metrics.false_edges(truth, estimate),
    )


def _joined_pairs(graph: np.ndarray) -> int:
    return int(np.count_nonzero(np.triu((graph != 0) | (graph != 0).T)))


def _score_as_dag(
    truth: np.ndarray, estimate: np.ndarray, arrows: np.ndarray, order: list[int] | None
) -> dict[str, float]:
    if topological_order(truth) is None or (arrows & arrows.T).any():
        return {}
    return {
        "order_errors": metrics.order_errors(truth, order) if order else np.nan,
        "sid": metrics.sid(truth, estimate),
        "parent_aid": metrics.parent_aid(truth, estimate),
    }


def _score_decided(
    truth: np.ndarray, record: dict[str, Any], arrows: np.ndarray
) -> dict[str, float]:
    if "decided" not in record:
        return {}
    marked = decode_graph(record | {"edges": [[*edge, 1] for edge in record["decided"]]}) != 0
    # An undirected edge that is marked both ways decides nothing.
    decided = marked & (arrows | ~marked.T)
    on_true_pairs = metrics.direction_scores(truth, decided, decided)
    count, true = int(decided.sum()), int(np.count_nonzero(truth[decided]))
    return {
        "decided": on_true_pairs.directed,
        "decided_right": on_true_pairs.right,
        "decided_edges": count,
        "decided_true": true,
        "decided_precision": true / count if count else np.nan,
    }


def _defined(**scores: float) -> dict[str, Any]:
    return {name: value for name, value in scores.items() if not np.isnan(value)}
