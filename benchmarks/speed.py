"""Speed as ratios of CPU time, on one thread: python benchmarks/speed.py [SECTION ...]

The sections are flop, wide, first, hmrs and rows, and the default is all. The two sides of a ratio
take turns on the same table, and each keeps its best time, since a busy machine only adds time.
"""

import os
import resource
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import flopsearch
import numpy as np
import pandas as pd
from plain_hmrs import plain_hmrs
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits
from timing import Job, seconds

import hmrs
from hmrs._estimators.paper.ordering import moment_ratio_order
from hmrs.metrics import edge_scores
from hmrs.simulation import Protocol, simulate

DENSE = Protocol("uniform", (0.3, 1.3), "loglog", (0.2, 0.6))
FLOOD = Path(__file__).parents[2] / "shared/data/causalrivers/rivers_ts_flood.csv"


def compare(name: str, target: str, pairs: Iterable[tuple[Job, Job]], repeats: int = 3) -> None:
    """Print the mean times of the two jobs of each pair, and their ratio."""
    times = [
        np.min([[seconds(job) for job in pair] for _ in range(repeats)], axis=0) for pair in pairs
    ]
    top, bottom = np.mean(times, axis=0)
    print(f"| {name} | {top:.3g} / {bottom:.3g} | {top / bottom:.2f} | {target} |", flush=True)


def refined(X: np.ndarray) -> Job:
    return partial(hmrs.RefinedHMRS().fit, X)


def beside_flop(X: np.ndarray) -> tuple[Job, Job]:
    """FLOP's time leaves out the logs and the standardising. Ours is the whole of `fit`."""
    logs = np.log(X)
    standardised = (logs - logs.mean(axis=0)) / logs.std(axis=0)
    return refined(X), partial(flopsearch.flop, standardised, 2.0, restarts=0)


def flop() -> None:
    for label, protocol, p, d, n, seeds, repeats, most in (
        ("paper", "paper", 100, 2, 1000, 10, 3, 3),
        ("paper", "paper", 300, 2, 2000, 3, 3, 1.5),
        ("paper", "paper", 1000, 2, 2000, 1, 1, 0.5),
        ("paper", "paper", 10, 2, 1_000_000, 3, 2, 5),
        ("log-log, d=16", DENSE, 50, 16, 2000, 3, 2, 20),
    ):
        pairs = (beside_flop(simulate(p, d, n, seed, protocol).X) for seed in range(seeds))
        compare(f"RefinedHMRS / FLOP, {label}, p={p:,}, n={n:,}", f"{most} or less", pairs, repeats)
    if not FLOOD.exists():
        print(f"| The flood is left out, since there is no {FLOOD} | | | |")
        return
    table = pd.read_csv(FLOOD).select_dtypes("number").dropna()
    X = table.mask(table == 0, table[table > 0].min() / 2, axis=1).to_numpy()
    compare(f"RefinedHMRS / FLOP, the flood, {X.shape}", "20 or less", [beside_flop(X)])


def in_new_process(function: Callable[[], Any]) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function).result()


def wide_fits() -> list[tuple[float, float, float]]:
    """Return the seconds, F1 and the process's peak gigabytes so far, at p=1,000 and 10,000."""
    refined(simulate(100, 2, 1000).X)()
    results = []
    for p in (1000, 10_000):
        data, model = simulate(p, 2, 2000, 0), hmrs.RefinedHMRS()
        X, truth = data.X, data.adjacency != 0
        del data
        taken = seconds(partial(model.fit, X))
        unit = 1e9 if sys.platform == "darwin" else 1e9 / 2**10
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
        results.append((taken, edge_scores(truth, model.adjacency_).f1, peak))
    return results


def wide() -> None:
    small, large = in_new_process(wide_fits)
    outcomes = " and ".join(f"F1 {f1:.3f} in {peak:.1f} GB" for _, f1, peak in (large, small))
    times = f"{large[0]:.3g} / {small[0]:.3g} | {large[0] / small[0]:.2f}"
    print(f"| RefinedHMRS, p=10,000 / p=1,000 ({outcomes}) | {times} | 100 or less |", flush=True)


def first_fit() -> float:
    with tempfile.TemporaryDirectory() as empty:
        # numba reads this when the estimator's module first imports it.
        os.environ["NUMBA_CACHE_DIR"] = empty
        return seconds(refined(simulate(100, 2, 1000).X))


def first() -> None:
    print(f"| The first fit, which compiles | {in_new_process(first_fit):.3g} | | |", flush=True)


def exponentials(n: int, p: int) -> None:
    """Take n p^2 / 2 exponentials at their fastest, in a buffer that stays in cache."""
    values = np.linspace(-3, 0, 16_000)
    results = np.empty_like(values)
    for _ in range(n * p * p // 2 // len(values)):
        np.exp(values, out=results)


def paper_algorithm() -> None:
    for p, n, seeds, least in ((30, 500, 5, 50), (100, 1000, 1, 150)):
        tables = (simulate(p, 2, n, seed).X for seed in range(seeds))
        pairs = ((partial(plain_hmrs, X), partial(hmrs.HMRS().fit, X)) for X in tables)
        compare(f"Plain Algorithm 1 / HMRS, p={p:,}, n={n:,}", f"{least} or more", pairs, 2)
    X = simulate(1000, 2, 2000, 0).X
    pair = partial(moment_ratio_order, X), partial(exponentials, *X.shape)
    compare("Ordering / its exponentials, p=1,000, n=2,000", "3 or less", [pair], 2)


def rows() -> None:
    for p, n in ((30, 5000), (100, 2000)):
        tables = [simulate(p, 2, count, 0).X for count in (10 * n, n)]
        for model in (hmrs.HMRS(), hmrs.RefinedHMRS()):
            long, short = (partial(model.fit, X) for X in tables)
            name = f"{type(model).__name__}, p={p:,}, n={10 * n:,} / n={n:,}"
            compare(name, "12 or less", [(long, short)])


# The wide fit is first, since a new process inherits its parent's peak memory.
SECTIONS = {"wide": wide, "first": first, "flop": flop, "hmrs": paper_algorithm, "rows": rows}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"No section is called {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    warnings.simplefilter("ignore", ConvergenceWarning)
    refined(simulate(100, 2, 1000).X)()
    print("| Comparison | CPU seconds | Ratio | Target |\n|---|---|---|---|")
    with threadpool_limits(1):
        for name, section in SECTIONS.items():
            if name in (sys.argv[1:] or SECTIONS):
                section()


if __name__ == "__main__":
    main()
