"""AdaptiveHMRS on simulated data: python benchmarks/adaptive.py [PART ...]

The parts are regimes, links, independent and ablation. The ablation guides the design, so
it uses seeds from 2,000,000. The others use seeds 0 to 99.
"""

import sys
from collections import Counter
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
from regimes import REGIMES
from reliability import judged_edges, print_reliability
from scipy import stats
from threadpoolctl import threadpool_limits

from hmrs import AdaptiveHMRS, RefinedHMRS, simulate
from hmrs._estimators.adaptive import steps
from hmrs._model.terms import Term
from hmrs._search.scores.forms import score as family
from hmrs.metrics import edge_scores
from hmrs.simulation import Dataset

SEEDS = range(100)
FORMS = ("saturating", "additive", "spreading", "mixed")
MEASUREMENTS = ("counts", "hurdle", "censored", "missing", "outliers", "batches", "interventions")
UNTARGETED = "interventions, targets not given"


def summed(seed: int) -> Dataset:
    """Each variable saturates in the weighted sum of its parents."""
    data, rng = simulate(12, 2, 1000, seed), np.random.default_rng(seed)
    X = rng.lognormal(0, 0.5, data.X.shape)
    for node in data.order:
        if (parents := data.adjacency[:, node] != 0).any():
            total = X[:, parents] / X[:, parents].std(axis=0) @ rng.uniform(0.5, 1.5, parents.sum())
            X[:, node] = X[:, node] ** 0.4 * (0.15 + 1 / (1 + (total / np.median(total)) ** -4))
    return replace(data, X=X)


def draw(regime: str, seed: int) -> Dataset:
    if regime == UNTARGETED:
        return replace(draw("interventions", seed), targets=None)
    if regime == "summed":
        return summed(seed)
    p, n = (30, 500) if regime == "missing" else (12, 1000)
    return simulate(p, 2, n, seed, regime)


def fit(data: Dataset) -> AdaptiveHMRS:
    return AdaptiveHMRS().fit(data.X, conditions=data.conditions, targets=data.targets)


def f1(data: Dataset, model: AdaptiveHMRS | RefinedHMRS) -> float:
    return edge_scores(data.adjacency, model.adjacency_).f1


def interval(scores: list[float]) -> str:
    half_width = stats.sem(scores) * stats.t.ppf(0.975, len(scores) - 1)
    return f"{np.mean(scores):.3f} ± {half_width:.3f}"


def regimes() -> None:
    print(
        "| Regime | F1, with 95% interval | Link / forms / vote | With a factor "
        "|\n|---|---|---|---|"
    )
    edges = []
    for regime in (*FORMS, *MEASUREMENTS, UNTARGETED):
        scores, answered = [], Counter[str]()
        for data in (draw(regime, seed) for seed in SEEDS):
            scores.append(f1(data, model := fit(data)))
            answered.update([model.step_, *["hidden"] * (not model.hidden_.empty)])
            edges.append(judged_edges(model, data.adjacency))
        counts = " / ".join(str(answered[step]) for step in ("link", "forms", "vote"))
        print(f"| {regime} | {interval(scores)} | {counts} | {answered['hidden']} |", flush=True)
    print_reliability({"Simulated": pd.concat(edges)})


def links() -> None:
    print(
        "| Regime | F1, less RefinedHMRS's | Answered by one link | With a factor "
        "|\n|---|---|---|---|"
    )
    for name, regime in REGIMES.items():
        gains, linked, hidden = [], 0, 0
        for data in map(regime.draw, SEEDS):
            model = fit(data)
            hidden += not model.hidden_.empty
            linked += model.step_ == "link"
            gains.append(f1(data, model) - f1(data, model.refined_ or RefinedHMRS().fit(data.X)))
        print(f"| {name} | {np.mean(gains):+.3f} | {linked} | {hidden} |", flush=True)


def independent() -> None:
    counts, n = [], 1000
    for rng in map(np.random.default_rng, SEEDS):
        columns = [
            *rng.lognormal(0, 0.5, (4, n)),
            *rng.normal(size=(3, n)),
            *rng.integers(2, size=(3, n)),
            *rng.negative_binomial(5, 0.6, (4, n)),
            *rng.lognormal(0, 0.5, (3, n)) * (rng.random((3, n)) < 0.7),
            *np.maximum(rng.lognormal(0, 0.5, (3, n)), 0.7),
        ]
        counts.append(len(AdaptiveHMRS().fit(np.column_stack(columns)).edges_))
    print(f"Edges among 20 independent columns of mixed kinds: {np.mean(counts):.2f}")


def ablation() -> None:
    def without(**change: object) -> object:
        return patch.object(steps, "_FORMS", replace(steps._FORMS, **change))

    parts = {
        "raw response": (without(scales=("log",)), FORMS),
        "curves": (without(terms=(Term.MAIN, Term.RAW)), FORMS),
        "varying spread": (without(spread=False), FORMS),
        "noise shapes": (without(shapes=False), FORMS),
        "curve of a sum": (without(joint=False), ("summed",)),
        "refilling": (patch.object(steps, "refill", lambda fit, *_: fit), ("censored", "missing")),
        "like noise": (patch.object(family, "LIKE_NOISE", 0), ("interventions", "batches")),
    }
    whole: dict[str, float] = {}

    def mean_f1(regime: str) -> float:
        tables = (draw(regime, 2_000_100 + seed) for seed in SEEDS)
        return float(np.mean([f1(data, fit(data)) for data in tables]))

    print("| Without | Change in F1 |\n|---|---|")
    for name, (switch, where) in parts.items():
        whole |= {regime: mean_f1(regime) for regime in where if regime not in whole}
        with switch:
            changes = ", ".join(f"{r} {mean_f1(r) - whole[r]:+.3f}" for r in where)
        print(f"| {name} | {changes} |", flush=True)
    print("With every part:", ", ".join(f"{regime} {score:.3f}" for regime, score in whole.items()))


if __name__ == "__main__":
    every = {part.__name__: part for part in (regimes, links, independent, ablation)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or every:
            every[name]()
            print()
