"""Choosing a method's settings by mean F1 on tuning data."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from hmrs._storage.records import decode_graph
from hmrs.metrics import edge_scores
from hmrs.simulation import Dataset

Settings = dict[str, Any]


def choose_settings(
    fit: Callable[[Dataset, int, Settings], dict[str, Any]],
    search: dict[str, list[Any]],
    data: Sequence[tuple[int, Dataset]],
) -> dict[str, Any]:
    """Try every combination on every (seed, data set), and return the trials and the choice.

    The fewest failures win, then the best mean F1, then the first in the search.
    `chosen` is None if no fit succeeded.
    """
    trials: list[dict[str, Any]] = []
    fits = []
    for values in product(*search.values()):
        settings = dict(zip(search, values, strict=True))
        records = [fit(dataset, seed, settings) for seed, dataset in data]
        scores = [
            edge_scores(dataset.adjacency, decode_graph(record)).f1
            for (_, dataset), record in zip(data, records, strict=True)
            if record["status"] == "ok"
        ]
        f1 = sum(scores) / len(scores) if scores else None
        trials.append({"settings": settings, "f1": f1, "failures": len(data) - len(scores)})
        fits += records
    best = min(trials, key=lambda trial: (trial["failures"], -(trial["f1"] or 0)))
    failures = [record for record in fits if record["status"] != "ok"]
    return {
        "status": failures[0]["status"] if failures else "ok",
        "reason": failures[0]["reason"] if failures else "",
        "chosen": None if best["f1"] is None else best["settings"],
        "f1": best["f1"],
        "seeds": [seed for seed, _ in data],
        "trials": trials,
        "total_seconds": sum(record.get("seconds", 0) for record in fits),
        "seconds": max(record.get("seconds", 0) for record in fits),
        "peak_mb": max(record.get("peak_mb", 0) for record in fits),
    }
