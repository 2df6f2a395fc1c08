"""How often the 95% intervals of total_effects hold the truth: python benchmarks/intervals.py

The tables come from equations that are written out here, so that the true effects can be found
by changing a cause in a very large sample. Each graph is learnt, as a user's would be.
"""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from hmrs import AdaptiveHMRS, RefinedHMRS, total_effects

FIRST = int(os.environ.get("FIRST_SEED", "0"))
SEEDS = {RefinedHMRS: range(FIRST, FIRST + 200), AdaptiveHMRS: range(FIRST, FIRST + 40)}
P, N, LARGE = 6, 1000, 100_000

# Each has variance 1, and is a function of a uniform draw.
NOISES = (
    special.ndtri,
    lambda u: (2 * u - 1) * 3**0.5,
    lambda u: np.sign(u - 0.5) * -np.log1p(-np.abs(2 * u - 1)) / 2**0.5,
)
# What a parent adds to its child's logarithm, for a weight of 1.
FORMS = {
    "semi-log": lambda x: 0.35 * x,
    "log-log": np.log,
    "saturating": lambda x: 0.6 * np.tanh(2 * np.log(x)),
    "counts": lambda x: np.log1p(x) - 1.5,
}


@dataclass(frozen=True)
class Case:
    form: str
    estimator: type
    # The first variable is a treatment of 0 or 1.
    treated: bool = False
    spoil: Callable[[np.ndarray, np.random.Generator], np.ndarray] = lambda X, rng: X


def with_gaps(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.where(rng.random(X.shape) < 0.15, np.nan, X)


def with_limits(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.where(np.quantile(X, 0.2, axis=0) > X, 0, X)


CASES = {
    "semi-log": Case("semi-log", RefinedHMRS),
    "log-log": Case("log-log", RefinedHMRS),
    "saturating": Case("saturating", AdaptiveHMRS),
    "counts": Case("counts", AdaptiveHMRS),
    "log-log, with a treatment": Case("log-log", AdaptiveHMRS, treated=True),
    "log-log, 15% missing": Case("log-log", AdaptiveHMRS, spoil=with_gaps),
    "log-log, 20% below a limit": Case("log-log", AdaptiveHMRS, spoil=with_limits),
}


class System:
    """Variables in causal order, each with up to two parents."""

    def __init__(self, case: Case, rng: np.random.Generator) -> None:
        self.case, self.weights = case, np.zeros((P, P))
        for child in range(1, P):
            parents = rng.choice(child, min(child, rng.integers(1, 3)), replace=False)
            signs = rng.choice([-1, 1], len(parents))
            self.weights[parents, child] = signs * rng.uniform(0.4, 0.9, len(parents))
        self.noises, self.scales = rng.choice(len(NOISES), P), rng.uniform(0.2, 0.4, P)
        if case.form == "semi-log":
            # Uniform, as in the paper. Under unbounded noise the average effects are infinite.
            self.noises[:] = 1

    def signal(self, X: np.ndarray, child: int) -> np.ndarray:
        total = np.zeros(len(X))
        for parent in np.flatnonzero(self.weights[:, child]):
            form = np.asarray if self.case.treated and parent == 0 else FORMS[self.case.form]
            total += self.weights[parent, child] * form(X[:, parent])
        return total

    def draw(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return a table, and the logarithm of each value or, for a count, of its Poisson rate."""
        X, logs = np.zeros((2, P, n)).transpose(0, 2, 1)
        for j in range(P):
            if self.case.treated and j == 0:
                X[:, j] = rng.random(n) < 0.5
            elif self.case.form == "counts":
                logs[:, j] = 1.5 + self.signal(X, j) + np.log(rng.gamma(6, 1 / 6, n))
                X[:, j] = rng.poisson(np.exp(logs[:, j]))
            else:
                noise = self.scales[j] * NOISES[self.noises[j]](rng.random(n))
                logs[:, j] = self.signal(X, j) + noise
                X[:, j] = np.exp(logs[:, j])
        return X, logs

    def shifts(self, X: np.ndarray, logs: np.ndarray, cause: int, values: np.ndarray) -> np.ndarray:
        """Return the mean change in each of the `logs` with the cause set to `values`."""
        changed, means, rng = X.copy(order="F"), np.zeros(P), np.random.default_rng(0)
        changed[:, cause] = values
        for j in range(cause + 1, P):
            shift = self.signal(changed, j) - self.signal(X, j)
            means[j], factor = shift.mean(), np.exp(shift)
            if self.case.form == "counts":
                # Thinning a Poisson count, or adding to it, gives one with the new rate.
                kept = rng.binomial(X[:, j].astype(int), np.minimum(factor, 1))
                changed[:, j] = kept + rng.poisson(np.exp(logs[:, j]) * np.maximum(factor - 1, 0))
            else:
                changed[:, j] *= factor
        return means

    def effects(self, X: np.ndarray, logs: np.ndarray, cause: int, scale: str) -> np.ndarray:
        now, step = X[:, cause], 0.05 if self.case.form == "counts" else 1e-4
        high, low, span = {
            "binary": (np.ones(len(X)), np.zeros(len(X)), 1),
            "log": (now * np.exp(step), now * np.exp(-step), 2 * step),
            "raw": (now + step, now - step, 2 * step),
        }[scale]
        return (self.shifts(X, logs, cause, high) - self.shifts(X, logs, cause, low)) / span


def trial(case: Case, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    system = System(case, rng)
    X, large = case.spoil(system.draw(N, rng)[0], rng), system.draw(LARGE, rng)
    model = case.estimator().fit(X)
    found = total_effects(model, X)
    asked = set(zip(found.cause, found.cause_scale, strict=True))
    truths = {cause: system.effects(*large, cause, scale) for cause, scale in asked}
    truth = np.array([truths[row.cause][row.effect] for row in found.itertuples()])
    # A weight has a true value only where the table follows one link.
    edges = found[found.weight.notna() & (case.estimator is RefinedHMRS)]
    weight = system.weights[edges.cause, edges.effect] * (0.35 if case.form == "semi-log" else 1)
    return found.assign(
        covered=(found.low <= truth) & (truth <= found.high),
        weight_covered=(edges.weight_low <= weight) & (weight <= edges.weight_high),
        right_graph=np.array_equal(model.adjacency_ != 0, system.weights != 0),
    )


def share(flags: pd.Series) -> str:
    return f"{flags.astype(bool).mean():.1%} ({len(flags):,})" if len(flags) else ""


def main(names: list[str]) -> None:
    print("| Table | Estimator | All | Decided | On the true graph | Direct weights |")
    print("|---|---|---|---|---|---|")
    for name in names or CASES:
        found = pd.concat([trial(CASES[name], seed) for seed in SEEDS[CASES[name].estimator]])
        parts = found, found[found.decided], found[found.right_graph]
        flags = *(part.covered for part in parts), found.weight_covered.dropna()
        cells = [name, f"`{CASES[name].estimator.__name__}`", *map(share, flags)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
