"""The numbers in a row of scores.csv."""

from typing import Any

import numpy as np

from hmrs import metrics
from hmrs._storage.records import decode_graph
from hmrs.simulation import Dataset

GRAPH_SCORES = (
    *("shd", "precision", "recall", "f1", "shd_released", "skeleton_f1"),
    *("order_errors", "sid", "parent_aid", "edges"),
)
DATA_SCORES = ("true_edges", "redraws", "var_sortability", "r2_sortability")
DIRECTION_SCORES = ("directed", "directed_right", "direction_share", "decided", "decided_right")
CONTROL_SCORES = ("cpdag_undirected", "cpdag_f1", "mean_sortability")


def describe_data(data: Dataset) -> dict[str, Any]:
    scores = {"true_edges": int(np.count_nonzero(data.adjacency)), "redraws": data.redraws}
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


def score_graph(truth: np.ndarray, record: dict[str, Any]) -> dict[str, Any]:
    """Score the record of a fit. A fit without a graph has no scores."""
    if record["status"] != "ok":
        return {}
    estimate, order = decode_graph(record), record["order"]
    directions = metrics.direction_scores(truth, estimate)
    return _defined(
        directed=directions.directed,
        directed_right=directions.right,
        direction_share=directions.share,
        **_score_decided(truth, record),
        shd=metrics.shd(truth, estimate),
        **metrics.edge_scores(truth, estimate)._asdict(),
        shd_released=metrics.shd_released(truth, estimate),
        skeleton_f1=metrics.skeleton_f1(truth, estimate),
        order_errors=metrics.order_errors(truth, order) if order else np.nan,
        sid=metrics.sid(truth, estimate),
        parent_aid=metrics.parent_aid(truth, estimate),
        edges=int(np.count_nonzero(np.triu((estimate != 0) | (estimate != 0).T))),
    )


def _score_decided(truth: np.ndarray, record: dict[str, Any]) -> dict[str, int]:
    if "decided" not in record:
        return {}
    decided = decode_graph(record | {"edges": [[*edge, 1] for edge in record["decided"]]})
    scores = metrics.direction_scores(truth, decided)
    return {"decided": scores.directed, "decided_right": scores.right}


def _defined(**scores: float) -> dict[str, Any]:
    return {name: value for name, value in scores.items() if not np.isnan(value)}
