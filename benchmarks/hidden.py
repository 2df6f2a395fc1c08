"""AdaptiveHMRS where causes are hidden: python benchmarks/hidden.py [PART ...]

The parts are `regimes`, on seeds 0 to 99, and `harder`, on 30 seeds.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from adaptive import f1, fit, interval
from threadpoolctl import threadpool_limits

from hmrs import simulate
from hmrs.simulation import Dataset, Protocol

Draw = Callable[[int], Dataset]


def under_a_size(regime: str, seed: int) -> Dataset:
    data, rng = simulate(12, 2, 1000, seed, regime), np.random.default_rng(seed)
    return replace(data, X=data.X * np.exp(rng.normal(size=(1000, 1)) * rng.uniform(0.7, 1.3, 12)))


def one_share_left_out(seed: int) -> Dataset:
    """The last in the causal order, so that it is no hidden cause itself."""
    data = simulate(20, 2, 1000, seed, "shares")
    kept = np.arange(20) != data.order[-1]
    return replace(data, X=data.X[:, kept], adjacency=data.adjacency[kept][:, kept])


def report(draws: dict[str, Draw], seeds: range) -> None:
    print("| Regime | F1 | Edges | Decided edges that are true | True pairs decided | Factors |")
    print("|---|---|---|---|---|---|")
    for name, draw in draws.items():
        scores, counts, factors, refused = [], [], [], []
        for seed in seeds:
            try:
                model = fit(data := draw(seed))
            except ValueError:
                refused.append(seed)
                continue
            truth = data.adjacency != 0
            found, decided, pairs = model.adjacency_ != 0, model.decided_, truth | truth.T
            scores.append(f1(data, model) if truth.any() else 0)
            counts.append(
                np.sum([found, decided, decided & truth, found & pairs, decided & pairs], (1, 2))
            )
            factors.append(model.hidden_.shape[1])
        edges, decided, right, real, real_decided = np.mean(counts, axis=0)
        cells = (
            [interval(scores), f"{right / decided:.1%}", f"{real_decided / real:.0%}"]
            if real
            else [""] * 3
        )
        chosen = ", ".join(f"{k} in {n}" for k, n in pd.Series(factors).value_counts().items())
        chosen += f"; refused at the seeds {refused}" if refused else ""
        print(
            f"| {name} | {cells[0]} | {edges:.2f} | {cells[1]} | {cells[2]} | {chosen} |",
            flush=True,
        )


def regimes() -> None:
    names = ("size", "factors", "shares", "unrelated_size")
    draws: dict[str, Draw] = {name: partial(simulate, 20, 2, 1000, protocol=name) for name in names}
    draws["unrelated_counts"] = partial(simulate, 100, 2, 40, protocol="unrelated_counts")
    draws["hubs"] = partial(simulate, 20, 2, 500, protocol=Protocol(graph="hubs"))
    report(draws, range(100))


def harder() -> None:
    draws: dict[str, Draw] = {"shares, one left out": one_share_left_out}
    draws |= {f"size, p={p}": partial(simulate, p, 2, 1000, protocol="size") for p in (10, 8, 6)}
    draws |= {
        f"{name} under a size": partial(under_a_size, name)
        for name in ("batches", "saturating", "hurdle")
    }
    report(draws, range(30))


if __name__ == "__main__":
    every = {part.__name__: part for part in (regimes, harder)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or every:
            every[name]()
            print()
