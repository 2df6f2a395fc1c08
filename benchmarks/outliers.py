"""What wrong cells cost RefinedHMRS, and what it lists where none is wrong.

python benchmarks/outliers.py reports on seeds 0 to 99.
"""

from collections.abc import Callable

import numpy as np
from regimes import UNEQUAL

from hmrs import RefinedHMRS, simulate
from hmrs._estimators.refined.stages import Parts
from hmrs.metrics import edge_scores
from hmrs.simulation import Dataset, Protocol

SEEDS = range(100)
FAULTS: dict[str, Callable[[float], float]] = {
    "times 100": lambda value: value * 100,
    "divided by 100": lambda value: value / 100,
    "9999": lambda value: 9999,
    "times 10": lambda value: value * 10,
    "divided by 4": lambda value: value / 4,
}


def outcome(data: Dataset, X: np.ndarray, guarded: bool = True) -> tuple[float, set[tuple]]:
    """Return F1 and the cells that were listed."""
    model = RefinedHMRS()
    model._parts = Parts(outliers=guarded)
    cells = model.fit(X).outliers_[["row", "column"]].itertuples(index=False, name=None)
    return edge_scores(data.adjacency, model.adjacency_).f1, set(cells)


def one_wrong_cell() -> None:
    sets = [simulate(10, 2, 500, seed) for seed in SEEDS]
    print(f"With no wrong cell, F1 is {np.mean([outcome(data, data.X)[0] for data in sets]):.3f}.")
    print("| One cell | In | F1 | Listed, and alone | F1 if kept |\n|---|---|---|---|---|")
    for name, fault in FAULTS.items():
        for end, place in enumerate(("a cause", "an effect")):
            results = []
            for seed, data in zip(SEEDS, sets, strict=True):
                rng, X = np.random.default_rng(seed), data.X.copy()
                cell = int(rng.integers(len(X))), int(rng.choice(np.nonzero(data.adjacency)[end]))
                X[cell] = fault(X[cell])
                f1, listed = outcome(data, X)
                results.append((f1, listed == {cell}, outcome(data, X, guarded=False)[0]))
            f1, alone, kept = np.mean(results, axis=0)
            print(f"| {name} | {place} | {f1:.3f} | {alone:.0%} | {kept:.3f} |", flush=True)


def many_wrong_cells() -> None:
    sets = [simulate(12, 2, 1000, seed, "outliers") for seed in SEEDS]
    scores, cells = zip(*(outcome(data, data.X) for data in sets), strict=True)
    kept = np.mean([outcome(data, data.X, guarded=False)[0] for data in sets])
    print(
        f"\nWith 10 wrong cells in 1,000 rows, F1 is {np.mean(scores):.3f} (target: 0.96), and "
        f"{kept:.3f} if they are kept. It lists {np.mean([*map(len, cells)]):.1f} cells.\n"
    )


def no_wrong_cell() -> None:
    print("| No wrong cell | Cells listed, of 12,000 | Tables with any |\n|---|---|---|")
    noises = ("uniform", "gaussian", "laplace", "exponential", "student")
    protocols: dict[str, Protocol | str] = {noise: Protocol(noise, UNEQUAL) for noise in noises}
    protocols |= {form: form for form in ("saturating", "additive", "spreading", "mixed")}
    for name, protocol in protocols.items():
        sets = (simulate(12, 2, 1000, seed, protocol) for seed in SEEDS)
        counts = np.array([len(outcome(data, data.X)[1]) for data in sets])
        print(f"| {name} | {counts.mean():.2f} | {np.mean(counts > 0):.0%} |", flush=True)


if __name__ == "__main__":
    one_wrong_cell()
    many_wrong_cells()
    no_wrong_cell()
