"""Speed as ratios, each measured within one run on one thread: python benchmarks/speed.py"""

import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from plain_hmrs import plain_hmrs
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from hmrs import HMRS, RefinedHMRS, simulate
from hmrs._hmrs.ordering import moment_ratio_order
from hmrs.metrics import edge_scores

Fit = Callable[[np.ndarray], object]


def fastest(fit: Fit, X: np.ndarray, repeats: int) -> float:
    """Take the best of several runs, since a busy machine only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        fit(X)
        times.append(time.perf_counter() - start)
    return min(times)


def compare(name: str, target: str, top: Fit, bottom: Fit, p: int, n: int, seeds: int) -> None:
    """Time two functions in turn on the same data sets, and print the ratio of their totals."""
    totals = np.zeros(2)
    for seed in range(seeds):
        X = simulate(p, 2, n, seed).X
        totals += np.min([[fastest(fit, X, 1) for fit in (top, bottom)] for _ in range(3)], axis=0)
    show(f"{name}, p={p:,}, n={n:,}", target, *(totals / seeds))


def show(name: str, target: str, top: float, bottom: float) -> None:
    print(f"| {name} | {top:.3g} s / {bottom:.3g} s | {top / bottom:.1f} | {target} |", flush=True)


def exponentials(X: np.ndarray) -> None:
    """Take n p^2 / 2 exponentials at their fastest, in a buffer that stays in cache."""
    n, p = X.shape
    values = np.linspace(-3, 0, 16_000)
    results = np.empty_like(values)
    for _ in range(n * p * p // 2 // len(values)):
        np.exp(values, out=results)


def large_refined_fit() -> tuple[float, float]:
    """Return F1 and the peak megabytes of the process."""
    data = simulate(1000, 2, 2000, 0)
    with threadpool_limits(1):
        f1 = edge_scores(data.adjacency, RefinedHMRS().fit(data.X).adjacency_).f1
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return f1, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def main() -> None:
    # First, since a new process inherits its parent's peak.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        f1, megabytes = pool.submit(large_refined_fit).result()
    print(f"RefinedHMRS at p=1,000, n=2,000: F1 {f1:.3f}, peak memory {megabytes:.0f} MB\n")
    from hmrs.baselines.direct_lingam import DirectLiNGAM

    warnings.simplefilter("ignore", ConvergenceWarning)
    paper, refined, lingam = HMRS().fit, RefinedHMRS().fit, DirectLiNGAM().fit
    refined(simulate(5, 2, 100).X)
    print("| Comparison | Times | Ratio | Target |\n|---|---|---|---|")
    with threadpool_limits(1):
        compare("Plain Algorithm 1 / HMRS", "50 or more", plain_hmrs, paper, 30, 500, 5)
        compare("Plain Algorithm 1 / HMRS", "150 or more", plain_hmrs, paper, 100, 1000, 3)
        compare("DirectLiNGAM / RefinedHMRS", "15 or more", lingam, refined, 30, 500, 5)
        compare("RefinedHMRS / HMRS", "20 or less", refined, paper, 1000, 2000, 1)
        order = moment_ratio_order
        compare("Ordering / its exponentials", "3 or less", order, exponentials, 1000, 2000, 1)
        for p, n, repeats in ((30, 5000, 5), (100, 2000, 3), (1000, 2000, 1)):
            tables = [simulate(p, 2, rows, 0).X for rows in (10 * n, n)]
            for name, fit in (("HMRS", paper), ("RefinedHMRS", refined)):
                times = [fastest(fit, X, repeats) for X in tables]
                show(f"{name}, p={p:,}, n={10 * n:,} / n={n:,}", "12 or less", *times)


if __name__ == "__main__":
    main()
