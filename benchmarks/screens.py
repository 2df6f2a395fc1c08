"""AdaptiveHMRS on experiments: python benchmarks/screens.py [PART ...] [--data-dir DIR]

The simulated parts are `regimes`, on 100 seeds, `harder`, `weak` and `intervals`, on 20, and
`large`. All seeds are from 5000. `real` and `shuffled` read the development tables, from DIR or
from the cache.
"""

import resource
import time
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from adaptive import f1, interval
from hmrs.baselines.mean_difference import MeanDifference
from hmrs.workflow.datasets.catalogue import PUBLIC_TABLES
from hmrs.workflow.datasets.public_data import locate
from hmrs.workflow.datasets.source import Reading
from threadpoolctl import threadpool_limits

from hmrs import AdaptiveHMRS, simulate, total_effects
from hmrs.metrics import edge_scores, screen_scores, shift_p_values
from hmrs.simulation import Dataset

FIRST_SEED = 5000
Draw = Callable[[int], Dataset]


def cells(
    seed: int,
    p: int = 20,
    n: int = 8000,
    *,
    escape: float = 0,
    silent: float = 0,
    unmeasured: int = 0,
    pairs: bool = False,
    targeted: float = 1,
    controls: bool = True,
    strength: float = 1,
    depth: float = 1,
) -> Dataset:
    """Counts of single cells, in three batches, with a size and two hidden states.

    A share of the cells `escape` their guide, and a share of the targets are `silent`: they lose
    their activity and keep their level. `strength` multiplies the weights, and `depth` the counts.
    """
    graph, rng = simulate(p, 2, 10, seed, "screen"), np.random.default_rng(seed)
    hit = rng.permutation(p)[: round(targeted * p)].tolist()
    targets = [[j] for j in hit] + [list(two) for two in pairwise(hit) if pairs]
    drops = np.zeros((len(targets) + unmeasured + 1, p))
    for condition, own in enumerate(targets, start=1):
        drops[condition, own] = rng.uniform(0.7, 1.5, len(own))
    for row in drops[len(targets) + 1 :]:
        row[rng.choice(p, 2, replace=False)] = rng.uniform(0.5, 1, 2)
    conditions, batches = rng.integers(1 - controls, len(drops), n), rng.integers(3, size=n)
    pushes = -drops[conditions] * (rng.random((n, 1)) >= escape)
    noise = rng.normal(size=(n, p)) * rng.uniform(0.2, 0.4, p)
    noise += rng.normal(size=(n, 2)) @ rng.normal(0, 0.25, (2, p))
    levels = (noise + pushes) @ np.linalg.inv(np.eye(p) - strength * graph.adjacency)
    levels -= pushes * (rng.random(p) < silent) * (conditions <= len(targets))[:, None]
    levels += rng.normal(1, 0.8, p) + rng.normal(0, 0.2, (3, p))[batches]
    sizes = rng.lognormal(0, 0.4, n)
    X = rng.poisson(depth * sizes[:, None] * np.exp(levels)).astype(float)
    named = dict(enumerate(targets + [[]] * unmeasured, start=1))
    roles = {"conditions": conditions, "targets": named, "sizes": sizes, "batches": batches}
    return Dataset(X, strength * graph.adjacency, graph.order, **roles)


def fit(data: Dataset, feedback: bool = False) -> AdaptiveHMRS:
    labels = data.conditions if data.batches is None else np.c_[data.conditions, data.batches]
    estimator = AdaptiveHMRS(feedback=feedback)
    return estimator.fit(data.X, conditions=labels, targets=data.targets, sizes=data.sizes)


def report(draws: dict[str, Draw], seeds: int) -> None:
    print("| Data | F1 | Edges | By experiment | Those that are true | Step | CPU seconds |")
    print("|---|---|---|---|---|---|---|")
    for name, draw in draws.items():
        scores, counts, steps, start = [], [], Counter[str](), time.process_time()
        for data in map(draw, range(FIRST_SEED, FIRST_SEED + seeds)):
            model = fit(data, feedback=name == "feedback_screen")
            shown = model.edges_.query("evidence == 'experiment'")
            true = sum(data.adjacency[edge.cause, edge.effect] != 0 for edge in shown.itertuples())
            counts.append((len(model.edges_), len(shown), true))
            scores.append(f1(data, model))
            steps[model.step_] += 1
        edges, shown, true = np.mean(counts, axis=0)
        right = f"{true / shown:.1%}" if true else ""
        score = interval(scores) if data.adjacency.any() else ""
        used = ", ".join(f"{step} in {count}" for step, count in steps.most_common())
        seconds = (time.process_time() - start) / seeds
        print(
            f"| {name} | {score} | {edges:.2f} | {shown:.2f} | {right} | {used} | {seconds:.1f} |"
        )


def regimes() -> None:
    names = ("knockdown", "screen", "feedback_screen")
    draws: dict[str, Draw] = {name: partial(simulate, 20, 2, 4000, protocol=name) for name in names}
    draws |= {k: partial(simulate, 12, 2, 1000, protocol=k) for k in ("interventions", "batches")}
    report(draws, 100)


def harder() -> None:
    changes = {
        "counts": {},
        "a fifth of the counts": {"depth": 0.2},
        "30% of cells escape": {"escape": 0.3},
        "30% of targets keep their level": {"silent": 0.3},
        "10 more targets, not measured": {"unmeasured": 10},
        "pairs of targets too": {"pairs": True},
        "no controls": {"controls": False},
        "half are targets": {"targeted": 0.5},
        "half are targets, five times the counts": {"targeted": 0.5, "depth": 5},
        "no edges": {"strength": 0},
        "no edges, half are targets": {"strength": 0, "targeted": 0.5},
    }
    report({name: partial(cells, **own) for name, own in changes.items()}, 20)


def weak() -> None:
    """Every gene a target, no controls, and only log(1 + normalised count), mostly zeros."""
    print(
        "| Weights | Method | F1 | Pairs predicted | Confirmed | Found |\n|---|---|---|---|---|---|"
    )
    for strength in (1, 0.5, 0):
        rows: dict[str, list[tuple[float, ...]]] = {"Adaptive H-MRS": [], "Mean difference": []}
        for seed in range(FIRST_SEED, FIRST_SEED + 20):
            data = cells(seed, 60, 12_000, escape=0.3, controls=False, strength=strength, depth=0.3)
            data = replace(data, X=np.log1p(data.X / data.sizes[:, None]), sizes=None, batches=None)
            half, rest = data.take(np.arange(6000)), data.take(np.arange(6000, 12_000))
            held_out = shift_p_values(rest.X, rest.conditions, rest.targets)
            plain = MeanDifference().fit(half.X, conditions=half.conditions, targets=half.targets)
            for own, model in zip(rows.values(), (fit(half), plain), strict=True):
                own.append((f1(data, model), *screen_scores(held_out, model.adjacency_)[:3]))
        for name, own in rows.items():
            score, pairs, confirmed, found = pd.DataFrame(own).mean()
            cells_ = (
                f"{score:.2f} | {pairs:.1f} | {confirmed:.0%} | {found:.0%}"
                if strength
                else f"| {pairs:.1f} | |"
            )
            print(f"| x {strength} | {name} | {cells_} |")


def intervals() -> None:
    for name in ("screen", "feedback_screen"):
        covered: dict[bool, list[bool]] = {True: [], False: []}
        for seed in range(FIRST_SEED, FIRST_SEED + 20):
            data = simulate(20, 2, 4000, seed, name)
            spread = np.linalg.inv(np.eye(20) - data.adjacency)
            model = fit(data, feedback=name == "feedback_screen")
            effects = total_effects(model, data.X)
            truth = (spread / spread.diagonal()[:, None])[effects.cause, effects.effect]
            covered[f1(data, model) == 1] += list((effects.low <= truth) & (truth <= effects.high))
        every, exact = np.mean(covered[True] + covered[False]), np.mean(covered[True])
        print(f"{name}: {every:.1%} hold the total effect, and {exact:.1%} if the graph is exact")


def large() -> None:
    data, start = cells(FIRST_SEED, 200, 100_000), time.process_time()
    model = fit(data)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"F1 {f1(data, model):.3f}, in {seconds:.0f} CPU seconds and {peak / 2**20:.2f} GB")


def read(name: str, data_dir: str | None) -> Reading:
    table = PUBLIC_TABLES[name]
    return table.read(*(locate(file, data_dir, False) for file in table.files))


def fit_real(
    table: Reading, rows: np.ndarray, labels: np.ndarray, **settings: bool
) -> AdaptiveHMRS:
    conditions = labels if table.batches is None else np.c_[labels, table.batches]
    sizes = None if table.sizes is None else table.sizes[rows]
    return AdaptiveHMRS(**settings).fit(
        table.frame[rows], conditions=conditions[rows], targets=table.targets, sizes=sizes
    )


def real(data_dir: str | None) -> None:
    for name in ("sachs/conditions", "light_tunnel/conditions"):
        table, graph = read(name, data_dir), PUBLIC_TABLES[name].graph
        truth = [[b in graph.get(a, ()) for b in table.frame] for a in table.frame]
        model = fit_real(table, np.ones(len(table.frame), bool), table.conditions)
        print(f"{name}: F1 {edge_scores(truth, model.adjacency_).f1:.3f}, by {model.step_}")
    table, scores = read("papalexi/screen", data_dir), []
    targets = {k: table.frame.columns.get_indexer(hit).tolist() for k, hit in table.targets.items()}
    relative = table.frame.to_numpy() / table.sizes[:, None]
    for seed in (0, *range(FIRST_SEED, FIRST_SEED + 20)):
        rows = np.random.default_rng(seed).random(len(relative)) < 0.5
        held_out = shift_p_values(relative[~rows], table.conditions[~rows], targets)
        graphs = {
            "Adaptive H-MRS": fit_real(table, rows, table.conditions).adjacency_,
            "With feedback": fit_real(table, rows, table.conditions, feedback=True).adjacency_,
            "Mean difference": shift_p_values(relative[rows], table.conditions[rows], targets)
            < 1e-4,
        }
        split = "20 other splits" if seed else "the benchmark's split"
        scores += [(split, name, *screen_scores(held_out, own)[:3]) for name, own in graphs.items()]
    frame = pd.DataFrame(scores, columns=["Papalexi", "method", "pairs", "confirmed", "found"])
    print(frame.groupby(["Papalexi", "method"], sort=False).mean().round(3))


def shuffled(data_dir: str | None) -> None:
    for name, runs in (("papalexi/screen", 40), ("sachs/conditions", 10)):
        table, clean = read(name, data_dir), 0
        for seed in range(FIRST_SEED, FIRST_SEED + runs):
            labels = np.random.default_rng(seed).permutation(table.conditions)
            edges = fit_real(table, np.ones(len(labels), bool), labels).edges_
            clean += "experiment" not in set(edges.evidence)
        print(f"{name}: no edge rests on an experiment in {clean} of {runs} runs")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["regimes", "harder", "weak", "intervals", "large"]
    )
    parser.add_argument("--data-dir")
    given = parser.parse_args()
    every = {part.__name__: part for part in (regimes, harder, weak, intervals, large)}
    every |= {part.__name__: partial(part, given.data_dir) for part in (real, shuffled)}
    with threadpool_limits(1):
        for name in given.parts:
            every[name]()
            print(flush=True)
