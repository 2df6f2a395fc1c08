"""`_bagged`: scoring each edge by how steadily a method finds it in halves of the rows.

Halves are drawn without replacement, as in stability selection (Meinshausen and Bühlmann, 2010).
A bootstrap repeats rows, which tests of independence and BIC mistake for evidence.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from hmrs._storage.records import decode_arrows, decode_graph, decode_ranking, encode_entries
from hmrs.simulation import Dataset

Record = dict[str, Any]


def bagged(
    fit: Callable[[Dataset, int, float], Record], data: Dataset, seed: int, resamples: int
) -> Record:
    """Return the fit of the whole table, with the mean ranking of the resamples.

    `fit` takes a table, a seed and the seconds spent so far, since all share one time limit.
    """
    whole = fit(data, seed, 0.0)
    if whole["status"] != "ok":
        return whole
    rng = np.random.default_rng(seed)
    total = np.zeros(data.adjacency.shape)
    for number in range(1, resamples + 1):
        half = fit(data.take(half_of_rows(data, rng)), int(rng.integers(2**31)), whole["seconds"])
        if half["status"] != "ok":
            return half | {"reason": f"In resample {number} of {resamples}: {half['reason']}"}
        total += _votes(half)
        whole["seconds"] += half["seconds"]
        whole["peak_mb"] = max(whole["peak_mb"], half["peak_mb"])
    return whole | {"edge_scores": encode_entries(total / resamples)}


def half_of_rows(data: Dataset, rng: np.random.Generator) -> np.ndarray:
    """Keep half of each condition's rows or, in a series, one stretch of each unit."""
    groups = data.conditions if data.time is None else data.units
    labels = np.zeros(len(data.X)) if groups is None else groups
    kept = []
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        size = (len(rows) + 1) // 2
        if data.time is None:
            kept.append(rng.choice(rows, size, replace=False))
        else:
            start = rng.integers(len(rows) - size + 1)
            kept.append(rows[start : start + size])
    return np.sort(np.concatenate(kept))


def _votes(record: Record) -> np.ndarray:
    """Return a method's ranking if it has one. Else an arrow is 1, and an undirected edge half."""
    if "edge_scores" in record or "edge_probabilities" in record:
        return decode_ranking(record)
    return np.where(decode_arrows(record), 1.0, (decode_graph(record) != 0) / 2)
