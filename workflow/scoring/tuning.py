"""Choosing a method's settings by their mean score on tuning data."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from hmrs.simulation import Dataset

from .metrics import METRICS, Metric
from .scores import score_fit

Settings = dict[str, Any]


def choose_settings(
    fit: Callable[[Dataset, int, Settings], dict[str, Any]],
    search: dict[str, list[Any]],
    data: Sequence[tuple[int, Dataset]],
    score: Metric = METRICS["f1"],
) -> dict[str, Any]:
    """Try every combination on every (seed, data set), and return the trials and the choice.

    The fewest failures win, then the best mean `score`, then the best mean F1, then the first in
    the search. `chosen` is None if no fit succeeded.
    """
    trials: list[dict[str, Any]] = []
    fits = []
    for values in product(*search.values()):
        settings = dict(zip(search, values, strict=True))
        records = [fit(dataset, seed, settings) for seed, dataset in data]
        rows = [
            score_fit(dataset, record, {METRICS["f1"], score})
            for (_, dataset), record in zip(data, records, strict=True)
        ]
        trials.append(
            {
                "settings": settings,
                "f1": _mean(rows, "f1"),
                "score": _mean(rows, score.name),
                "failures": sum(record["status"] != "ok" for record in records),
            }
        )
        fits += records
    best = min(trials, key=lambda trial: _rank(trial, score))
    failures = [record for record in fits if record["status"] != "ok"]
    return {
        "status": failures[0]["status"] if failures else "ok",
        "reason": failures[0]["reason"] if failures else "",
        "chosen": None if best["f1"] is None else best["settings"],
        "f1": best["f1"],
        "score": best["score"],
        "seeds": [seed for seed, _ in data],
        "trials": trials,
        "total_seconds": sum(record.get("seconds", 0) for record in fits),
        "seconds": max(record.get("seconds", 0) for record in fits),
        "peak_mb": max(record.get("peak_mb", 0) for record in fits),
    }


def _mean(rows: list[dict[str, Any]], name: str) -> float | None:
    values = [row[name] for row in rows if name in row]
    return sum(values) / len(values) if values else None


def _rank(trial: dict[str, Any], score: Metric) -> tuple[int, float, float]:
    if trial["score"] is None:
        loss = float("inf")
    else:
        loss = -trial["score"] if score.higher_is_better else trial["score"]
    return trial["failures"], loss, -(trial["f1"] or 0)
