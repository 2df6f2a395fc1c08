"""Every number in a row of scores.csv. A new metric is one function and one line of the list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hmrs import metrics
from hmrs._storage.records import decode_probabilities
from hmrs.simulation import Dataset

from .comparison import Comparison

# What must be there for a metric to be defined. Otherwise its cell is empty.
Need = Literal[
    "fit",
    "truth",
    "directions",
    "static_dag",
    "acyclic",
    "order",
    "decided",
    "probabilities",
    "lags",
    "screen",
]


@dataclass(frozen=True)
class Metric:
    """A column of scores.csv.

    `compute` takes a `Comparison`, or the `Dataset` alone if the metric is `of_data`.
    `higher_is_better` is None for a number that describes, and cannot rank methods.
    `digits` are those of a mean in a table.
    """

    name: str
    label: str
    compute: Callable[[Any], float]
    higher_is_better: bool | None = None
    digits: int = 3
    needs: Need = "truth"
    is_count: bool = False
    of_data: bool = False


def _fraction(
    name: str,
    label: str,
    compute: Callable[[Comparison], float],
    needs: Need = "truth",
    digits: int = 3,
) -> Metric:
    return Metric(name, label, compute, True, digits, needs)


def _errors(
    name: str, label: str, compute: Callable[[Comparison], float], needs: Need = "truth"
) -> Metric:
    return Metric(name, label, compute, False, 1, needs, is_count=True)


def _count(
    name: str,
    label: str,
    compute: Callable[[Comparison], float],
    needs: Need = "truth",
    digits: int = 1,
) -> Metric:
    return Metric(name, label, compute, None, digits, needs, is_count=True)


def _of_data(
    name: str, label: str, compute: Callable[[Dataset], float], needs: Need, digits: int
) -> Metric:
    return Metric(name, label, compute, None, digits, needs, is_count=digits == 1, of_data=True)


def _of_graphs(score: Callable[[Any, Any], float]) -> Callable[[Comparison], float]:
    return lambda fit: score(fit.truth, fit.estimate)


def _of_ranking(score: Callable[[Any, Any], float]) -> Callable[[Comparison], float]:
    return lambda fit: score(fit.truth, fit.ranking)


def _of_table(score: Callable[[Any, Any], float]) -> Callable[[Dataset], float]:
    return lambda data: score(data.X, data.adjacency)


def _joined_pairs(fit: Comparison) -> int:
    joined = fit.estimate != 0
    return int(np.count_nonzero(np.triu(joined | joined.T)))


def _order_errors(fit: Comparison) -> int:
    return metrics.order_errors(fit.truth, fit.record["order"])


def _decided_true(fit: Comparison) -> int:
    return int(np.count_nonzero(fit.truth[fit.decided]))


def _decided_precision(fit: Comparison) -> float:
    return _decided_true(fit) / fit.decided.sum() if fit.decided.any() else np.nan


def _brier(fit: Comparison) -> float:
    return metrics.brier(fit.truth, decode_probabilities(fit.record))


def _f1_between_cpdags(fit: Comparison) -> float:
    return metrics.edge_scores(*fit.cpdags).f1


def _shd_between_cpdags(fit: Comparison) -> int:
    return metrics.shd(*fit.cpdags)


def _right_way(fit: Comparison) -> float:
    return metrics.right_way(fit.data.directions, fit.estimate)


def _true_edges(data: Dataset) -> int:
    return int(np.count_nonzero(data.adjacency))


def _cpdag_undirected(data: Dataset) -> int:
    cpdag = metrics.cpdag(data.adjacency)
    return int((cpdag & cpdag.T).sum()) // 2


def _cpdag_f1(data: Dataset) -> float:
    return metrics.edge_scores(data.adjacency, metrics.cpdag(data.adjacency)).f1


# In the order of the columns. A new one goes at the end, so that the others keep their places.
_ALL = [
    _errors("shd", "SHD", lambda fit: metrics.shd(fit.truth, fit.estimate, fit.arrows)),
    _fraction("precision", "Precision", lambda fit: fit.edge_scores.precision),
    _fraction("recall", "Recall", lambda fit: fit.edge_scores.recall),
    _fraction("f1", "F1", lambda fit: fit.edge_scores.f1),
    _errors("shd_released", "SHD as released", _of_graphs(metrics.shd_released)),
    _fraction("skeleton_f1", "Skeleton F1", _of_graphs(metrics.skeleton_f1)),
    _errors("order_errors", "Order errors", _order_errors, "order"),
    _errors("sid", "SID", _of_graphs(metrics.sid), "acyclic"),
    _errors("parent_aid", "Parent AID", _of_graphs(metrics.parent_aid), "acyclic"),
    _count("edges", "Edges", _joined_pairs, "fit"),
    Metric("seconds", "Seconds", lambda fit: fit.record.get("seconds", np.nan), False, 3, "fit"),
    _of_data("true_edges", "True edges", _true_edges, "truth", 1),
    _of_data("redraws", "Redraws", lambda data: data.redraws, "truth", 1),
    _of_data(
        "var_sortability", "Var-sortability", _of_table(metrics.var_sortability), "static_dag", 2
    ),
    _of_data(
        "r2_sortability", "R²-sortability", _of_table(metrics.r2_sortability), "static_dag", 2
    ),
    _count("directed", "True pairs directed", lambda fit: fit.direction_scores.directed),
    _count("directed_right", "Pairs directed rightly", lambda fit: fit.direction_scores.right),
    _fraction(
        "direction_share", "Directed rightly", lambda fit: fit.direction_scores.share, digits=2
    ),
    _count("decided", "True pairs decided", lambda fit: fit.decided_scores.directed, "decided"),
    _count("decided_right", "Decided rightly", lambda fit: fit.decided_scores.right, "decided"),
    _of_data("cpdag_undirected", "Undirected in the CPDAG", _cpdag_undirected, "static_dag", 1),
    _of_data("cpdag_f1", "F1 of the true CPDAG (oracle)", _cpdag_f1, "static_dag", 3),
    _of_data(
        "mean_sortability", "Mean-sortability", _of_table(metrics.mean_sortability), "static_dag", 2
    ),
    _errors("false_edges", "False edges", _of_graphs(metrics.false_edges)),
    _count("decided_edges", "Decided edges", lambda fit: fit.decided.sum(), "decided"),
    _count("decided_true", "Decided and true", _decided_true, "decided"),
    _fraction("decided_precision", "Precision of decided edges", _decided_precision, "decided", 2),
    _count("lags_right", "Edges at the right lag", lambda fit: fit.lag_scores.right, "lags"),
    _fraction(
        "lag_share", "Right lag, of those found", lambda fit: fit.lag_scores.share, "lags", 2
    ),
    _fraction(
        "lag_recall", "Right lag, of all true edges", lambda fit: fit.lag_scores.recall, "lags", 2
    ),
    _count(
        "predicted_pairs", "Pairs predicted", lambda fit: fit.screen_scores.predicted, "screen", 0
    ),
    _fraction("confirmed", "Confirmed", lambda fit: fit.screen_scores.confirmed, "screen", 2),
    _fraction("found", "Found", lambda fit: fit.screen_scores.found, "screen", 2),
    _fraction("held_out_f1", "Held-out F1", lambda fit: fit.screen_scores.f1, "screen", 2),
    _fraction("average_precision", "Average precision", _of_ranking(metrics.average_precision)),
    _fraction("auroc", "AUROC", _of_ranking(metrics.auroc)),
    Metric("brier", "Brier score", _brier, False, 4, "probabilities"),
    _errors("shd_between_cpdags", "SHD between CPDAGs", _shd_between_cpdags, "static_dag"),
    _fraction("f1_between_cpdags", "F1 between CPDAGs", _f1_between_cpdags, "static_dag"),
    _fraction("right_way", "Right way", _right_way, "directions", 2),
]
METRICS = {metric.name: metric for metric in _ALL}
