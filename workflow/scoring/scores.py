"""The numbers in a row of scores.csv."""

import traceback
from collections.abc import Iterable
from typing import Any

import numpy as np

from hmrs._graphs.cpdag import topological_order
from hmrs._storage.records import table_hash
from hmrs.simulation import Dataset

from .comparison import Comparison
from .metrics import METRICS, Metric, Need
from .outside import MetricError


def describe_data(data: Dataset) -> dict[str, Any]:
    """Return the columns that are the same for every method."""
    available = _in_data(data)
    description: dict[str, Any] = {"data_hash": table_hash(data)}
    # A table with gaps or infinities has no sortability.
    with np.errstate(all="ignore"):
        for metric in METRICS.values():
            if metric.of_data and metric.needs in available:
                description |= _column(metric, data)
    return description


def score_fit(
    data: Dataset, record: dict[str, Any], metrics: Iterable[Metric] = METRICS.values()
) -> dict[str, Any]:
    """Score the record of a fit by what its data set knows. One without a graph has no scores.

    `metric_errors` holds the reasons why any of a user's metrics gave no number.
    """
    if record["status"] != "ok":
        return {}
    fit = Comparison(data, record)
    available = _in_data(data) | _in_fit(fit)
    scores: dict[str, Any] = {}
    for metric in metrics:
        if metric.of_data or metric.needs not in available:
            continue
        try:
            scores |= _column(metric, fit)
        except MetricError as error:
            traceback.print_exc()
            scores.setdefault("metric_errors", []).append(str(error))
    return scores


def score_graph(truth: np.ndarray, record: dict[str, Any]) -> dict[str, Any]:
    """Score a fit against a true graph that comes without a table."""
    p = len(truth)
    return score_fit(Dataset(np.empty((0, p)), truth, np.arange(p)), record)


def _column(metric: Metric, subject: Comparison | Dataset) -> dict[str, float]:
    value = metric.compute(subject)
    if np.isnan(value):
        return {}
    return {metric.name: int(value) if metric.is_count else float(value)}


def _in_data(data: Dataset) -> set[Need]:
    if data.held_out is not None:
        return {"screen"}
    # Every other metric would take a pair of which nothing is known for no edge.
    if data.is_partial:
        return {"directions"}
    available: set[Need] = {"truth", "directions"}
    # Time directs edges that a CPDAG leaves open, so for a series that would be no ceiling.
    if data.time is None and topological_order(data.adjacency) is not None:
        available.add("static_dag")
    if data.lagged_adjacency is not None:
        available.add("lags")
    return available


def _in_fit(fit: Comparison) -> set[Need]:
    if fit.data.held_out is not None or fit.data.is_partial:
        return {"fit"}
    offered: dict[Need, bool] = {
        "fit": True,
        "acyclic": fit.is_acyclic,
        "order": fit.is_acyclic and bool(fit.record.get("order")),
        "decided": "decided" in fit.record,
        "probabilities": "edge_probabilities" in fit.record,
    }
    return {need for need, is_offered in offered.items() if is_offered}
