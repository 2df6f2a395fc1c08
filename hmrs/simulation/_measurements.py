"""Data as it is measured: counts, zeros, limits, gaps, slips, batches and experiments."""

from dataclasses import dataclass

import numpy as np

from ._node import NodeDraws, weighted_sum

# These define the regimes, and are not tuned.
_BATCHES = 6
_EXPERIMENTS = 5


@dataclass(frozen=True)
class Design:
    """Which rows belong to which condition, and what each experiment acts on."""

    conditions: np.ndarray | None = None
    targets: dict[int, list[int]] | None = None


def draw_design(regime: str, p: int, n: int, rng: np.random.Generator) -> Design:
    if regime == "batches":
        return Design(rng.integers(_BATCHES, size=n))
    if regime != "interventions":
        return Design()
    # Condition 0 is the control.
    acted_on = rng.permutation(p)[:_EXPERIMENTS].tolist()
    targets = {condition: [node] for condition, node in enumerate(acted_on, start=1)}
    return Design(rng.integers(len(targets) + 1, size=n), targets)


def draw_measured(
    regime: str, node: int, parents: np.ndarray, draws: NodeDraws, design: Design
) -> tuple[np.ndarray, np.ndarray]:
    """Draw a variable from a (parents, n) array, and return its values and its weights."""
    weights = draws.weights(0.4, 1, len(parents))
    if regime in ("counts", "hurdle"):
        drive = 0.7 * weighted_sum(draws.standardised(np.log1p(parents)), weights)
        return (_counts if regime == "counts" else _hurdle)(drive, draws), weights
    # With Gaussian noise, only the experiments can settle some directions.
    noise = draws.rows.standard_normal(draws.n) if design.targets else draws.noise()
    logs = weighted_sum(np.log(parents), weights) + draws.between(0.2, 0.5) * noise
    if regime == "batches":
        logs += draws.settings.normal(0, 0.5, _BATCHES)[design.conditions]
    for condition, nodes in (design.targets or {}).items():
        if node in nodes:
            treated = design.conditions == condition
            logs[treated] = draws.rows.normal(draws.sign(), 0.3, np.count_nonzero(treated))
    return np.exp(logs), weights


def _counts(drive: np.ndarray, draws: NodeDraws) -> np.ndarray:
    mean, size = np.exp(draws.between(0, 2) + drive), draws.between(3, 20)
    return draws.rows.negative_binomial(size, size / (size + mean))


def _hurdle(drive: np.ndarray, draws: NodeDraws) -> np.ndarray:
    present = draws.rows.logistic(size=draws.n) < draws.between(0.5, 2) + 1.5 * drive
    amount = np.exp(1 + 0.6 * drive + draws.between(0.2, 0.5) * draws.noise())
    return np.where(present, amount, 0)


def as_recorded(regime: str, X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Apply the faults of recording. They come last, so the true values act on the children."""
    n, p = X.shape
    if regime == "censored":
        limits = list(map(np.quantile, X.T, rng.uniform(0, 0.3, p)))
        return np.where(np.less(X, limits), 0, X)
    if regime == "missing":
        return np.where(rng.random((n, p)) < 0.15, np.nan, X)
    if regime == "outliers":
        slips = np.ones((n, p))
        for row in rng.permutation(n)[: n // 100]:
            slips[row, rng.integers(p)] = 10.0 ** rng.choice([-2, -1, 1, 2])
        return X * slips
    return X
