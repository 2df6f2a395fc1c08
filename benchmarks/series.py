"""AdaptiveHMRS on series and panels: python benchmarks/series.py [PART ...]

The parts are `regimes`, `intervals`, `independent`, `harder`, `real` and `speed`. The last two read
the development series from the folder in DATA_DIR. Seeds start at FIRST_SEED (default: 8000), and
SEEDS sets their number.
"""

import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np
from adaptive import interval
from hmrs.workflow.datasets.catalogue import PUBLIC_TABLES
from threadpoolctl import threadpool_limits

from hmrs import AdaptiveHMRS, simulate, total_effects
from hmrs.metrics import edge_scores, lag_scores, summary_graph
from hmrs.simulation import Dataset

REGIMES = ("lagged", "curved_lags", "count_series", "seasonal", "growth", "panel")


def seeds(usual: int) -> range:
    first = int(os.environ.get("FIRST_SEED", 8000))
    return range(first, first + int(os.environ.get("SEEDS", usual)))


def draw(regime: str, seed: int, n: int = 1000) -> Dataset:
    return simulate(12, 2, n, seed, regime)


def fit(data: Dataset) -> AdaptiveHMRS:
    return AdaptiveHMRS().fit(data.X, time=data.time, units=data.units)


def report(draws: dict, count: int) -> None:
    print("| Regime | F1 | False edges | Right lag | Decided edges that are true |")
    print("|---|---|---|---|---|")
    for name, one in draws.items():
        scores, counts = [], []
        for data in map(one, seeds(count)):
            model, truth = fit(data), data.adjacency != 0
            found = summary_graph(model.lagged_adjacency_) != 0
            scores.append(edge_scores(truth, found).f1 if truth.any() else 0)
            lags = lag_scores(data.lagged_adjacency, model.lagged_adjacency_)[:2]
            counts.append(
                [*np.sum([found & ~truth, model.decided_, model.decided_ & truth], (1, 2)), *lags]
            )
        false, decided, right, true, timely = np.mean(counts, axis=0)
        f1, *shares = (
            [interval(scores), f"{timely / true:.1%}", f"{right / decided:.1%}"]
            if true
            else [""] * 3
        )
        print(f"| {name} | {f1} | {false:.2f} | {' | '.join(shares)} |", flush=True)


def regimes() -> None:
    report({name: partial(draw, name) for name in (*REGIMES, "unrelated_series")}, 100)


def with_rows_lost(seed: int) -> Dataset:
    return draw("lagged", seed).take(np.flatnonzero(np.random.default_rng(seed).random(1000) > 0.2))


def with_gaps(seed: int) -> Dataset:
    data = draw("lagged", seed)
    return replace(
        data, X=np.where(np.random.default_rng(seed).random(data.X.shape) < 0.1, np.nan, data.X)
    )


def under_a_size(memory: float, seed: int) -> Dataset:
    data, rng, size = draw("lagged", seed), np.random.default_rng(seed), np.zeros(1000)
    for t, news in enumerate(rng.normal(0, 0.5, 1000)):
        size[t] = memory * size[t - 1] + news
    return replace(data, X=data.X * np.exp(np.outer(size, rng.uniform(0.7, 1.3, 12))))


def as_counts(seed: int) -> Dataset:
    data = draw("panel", seed)
    return replace(data, X=np.random.default_rng(seed).poisson(10 * data.X).astype(float))


def with_typing_errors(seed: int) -> Dataset:
    data = draw("lagged", seed)
    return replace(
        data, X=data.X * np.where(np.random.default_rng(seed).random(data.X.shape) < 0.002, 1000, 1)
    )


def harder() -> None:
    draws = {
        f"{name}, n=100": partial(draw, name, n=100) for name in ("lagged", "unrelated_series")
    }
    draws |= {"a fifth of the rows lost": with_rows_lost, "a tenth of the cells missing": with_gaps}
    draws |= {f"a hidden size of memory {k}": partial(under_a_size, k) for k in (0, 0.8)}
    draws |= {"panel, recorded as counts": as_counts, "1 cell in 500 mistyped": with_typing_errors}
    report(draws, 20)


def true_responses(lagged: np.ndarray, cause: int, steps: int) -> np.ndarray:
    """Hold the cause at 1, and follow the true weights step by step."""
    weights, p = lagged.copy(), lagged.shape[1]
    weights[..., cause] = 0
    course = np.zeros((len(weights) + steps, p))
    for t in range(len(weights), len(course)):
        inflow = np.eye(p)[cause] + sum(course[t - k] @ weights[k] for k in range(1, len(weights)))
        course[t] = inflow @ np.linalg.inv(np.eye(p) - weights[0])
    return course[len(weights) :]


def intervals() -> None:
    print(
        "| Regime | Lagged weights | Responses after 1 step or more | Long run |\n|---|---|---|---|"
    )
    for name in ("lagged", "panel"):
        held: list[list[bool]] = [[], [], []]
        for data in map(partial(draw, name), seeds(50)):
            truth, effects = data.lagged_adjacency, total_effects(model := fit(data), data.X)
            scales = model.weight_units_
            courses = [true_responses(truth, cause, 400) for cause in range(12)]
            for own in effects[effects.step > 0].itertuples():
                step = int(min(own.step, 399))
                true = courses[own.cause][step, own.effect]
                # A weight has a true value only as an elasticity.
                if not np.isnan(own.weight) and scales[own.cause, own.effect] == ("log", "log"):
                    weight = truth[step, own.cause, own.effect] if step < len(truth) else 0
                    held[0].append(own.weight_low <= weight <= own.weight_high)
                # Before any path arrives, the response is 0 by the graph alone.
                if (true or own.estimate) and not np.isnan(own.estimate):
                    held[2 if np.isinf(own.step) else 1].append(own.low <= true <= own.high)
        cells = (f"{np.mean(own):.1%} of {len(own):,}" for own in held)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def independent() -> None:
    for name in ("paper", "saturating", "counts", "size"):
        same = []
        for data in map(partial(draw, name, n=500), seeds(25)):
            timed, plain = AdaptiveHMRS().fit(data.X, time=range(500)), AdaptiveHMRS().fit(data.X)
            same.append(np.array_equal(timed.lagged_adjacency_ != 0, plain.lagged_adjacency_ != 0))
        print(
            f"{name}: the same graph with and without a time in {sum(same)} of {len(same)}",
            flush=True,
        )


def development_series(name: str) -> tuple[Dataset, list[str]]:
    table = PUBLIC_TABLES[name]
    assert table.role == "development"
    read = table.read(*(Path(os.environ["DATA_DIR"]) / own.place for own in table.files))
    names, truth = list(read.frame), np.zeros((read.frame.shape[1],) * 2)
    for cause, effect in read.edges or [(k, j) for k, own in table.graph.items() for j in own]:
        truth[names.index(cause), names.index(effect)] = 1
    X = read.frame.to_numpy(float)
    return Dataset(X, truth, np.arange(len(names)), time=read.time, units=read.units), names


def real() -> None:
    families = {"web": ["it_monitoring/web/series"], "danube": ["danube/series"]}
    families["dream4"] = [f"dream4/size10_{k}" for k in (1, 2, 3)]
    means = []
    for family, names in families.items():
        fits = [(data.adjacency != 0, fit(data)) for data, _ in map(development_series, names)]
        scores = [
            edge_scores(truth, summary_graph(own.lagged_adjacency_)).f1 for truth, own in fits
        ]
        right, decided = np.sum(
            [[(own.decided_ & truth).sum(), own.decided_.sum()] for truth, own in fits], 0
        )
        print(
            f"{family}: F1 {np.mean(scores):.2f}; {right} of {decided} decided edges are true",
            flush=True,
        )
        means.append(np.mean(scores))
    print(f"mean: F1 {np.mean(means):.2f}")
    signs = []
    for data, _ in (development_series(f"chemostat/{k}") for k in range(1, 11)):
        weights = fit(data).lagged_adjacency_.sum(axis=0)
        signs.append((int(np.sign(weights[0, 1])), int(np.sign(weights[1, 0]))))
    print(f"chemostat: both directions with their signs in {signs.count((1, -1))} of 10: {signs}")


def seconds(work) -> float:
    start = process_time()
    work()
    return process_time() - start


def speed() -> None:
    from lingam import VARLiNGAM

    web, _ = development_series("it_monitoring/web/series")
    fit(draw("lagged", 0)), fit(web)
    logs = np.log(np.maximum(web.X, web.X[web.X > 0].min() / 2))
    ours, theirs = seconds(partial(fit, web)), seconds(partial(VARLiNGAM(3).fit, logs))
    print(f"web: {ours / theirs:.2f} of the time of VARLiNGAM with 3 lags ({ours:.1f} s)")
    times = [
        sum(seconds(partial(fit, draw("lagged", s, n))) for s in seeds(3))
        for n in (1000, 10_000, 100_000)
    ]
    print(
        "1,000 to 10,000 rows, and on to 100,000: "
        + ", ".join(f"{k:.1f}" for k in np.divide(times[1:], times[:-1])),
        "times as long",
    )


if __name__ == "__main__":
    every = {own.__name__: own for own in (regimes, intervals, independent, harder, real, speed)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or every:
            every[name]()
            print()
