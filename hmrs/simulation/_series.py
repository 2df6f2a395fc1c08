"""Series and panels.

The centred logs follow a structural vector autoregression, y[t] = sum_k y[t - k] W[k] + e[t],
from k = 0. W[0] is acyclic, so feedback always takes time. The regimes bend this, or add to it.
"""

import numpy as np

from ._dataset import Dataset
from ._table import TableDraws, spectral_radius

# These define the regimes, and are not tuned.
_PERIOD = 24
_VISITS = 10
# A series is stable, and after the warm-up 0.95^200 = 4e-5 of its start is left.
_WARM_UP = 200
_LARGEST_RADIUS = 0.95
_COUNT_SIZE = 10
# A count cannot fall below 0, so a loop that is stable on logs can still run away without this.
_LARGEST_LOG_MEAN = 14


def draw_series(
    regime: str, edges: np.ndarray, order: np.ndarray, n: int, draws: TableDraws
) -> Dataset:
    """The rows are in order of unit, then time. A panel's last unit may have fewer visits."""
    panel = regime == "panel"
    length = _VISITS if panel else n
    weights = _lagged_weights(edges, 1 if panel else 3, draws)
    levels = draws.each(1, 3)
    logs = _run(regime, weights, levels, -(-n // length), _WARM_UP + length, draws)[:, _WARM_UP:]
    logs = (levels + _as_observed(regime, logs, draws)).reshape(-1, draws.p)[:n]
    X = np.abs(np.expm1(logs)).round() if regime == "count_series" else np.exp(logs)
    summary = weights.sum(axis=0)
    np.fill_diagonal(summary, 0)
    units, time = np.divmod(np.arange(n), length)
    return Dataset(
        X, summary, order, time=time, units=units if panel else None, lagged_adjacency=weights
    )


def _lagged_weights(edges: np.ndarray, depth: int, draws: TableDraws) -> np.ndarray:
    """Give each edge one lag, and each variable a memory. Shrink the past until it is stable."""
    feedback = draws.feedback(edges, 0.25)
    lags = draws.settings.integers(feedback.astype(int), depth + 1)
    at_lag = lags == np.arange(depth + 1)[:, None, None]
    weights = np.where(at_lag, draws.weights(edges | feedback, 0.3, 0.7), 0)
    np.fill_diagonal(weights[1], draws.each(0.2, 0.7))
    while spectral_radius(_companion(weights)) > _LARGEST_RADIUS:
        weights[1:] *= 0.95
    return weights


def _companion(weights: np.ndarray) -> np.ndarray:
    """Return the matrix that takes the stacked past one step on."""
    p = weights.shape[1]
    reduced = np.linalg.solve(np.eye(p) - weights[0].T, np.vstack(list(weights[1:])).T)
    return np.vstack([reduced, np.eye(reduced.shape[1] - p, reduced.shape[1])])


def _run(
    regime: str, weights: np.ndarray, levels: np.ndarray, units: int, steps: int, draws: TableDraws
) -> np.ndarray:
    """Return centred logs as [unit, step, variable]. For counts they are of 1 + the count."""
    import networkx as nx

    p, depth = draws.p, len(weights) - 1
    memory, between = weights[1].diagonal(), weights * (1 - np.eye(p))
    past = between[:0:-1].reshape(-1, p)
    layers = [
        (np.array(nodes), between[0][:, nodes])
        for nodes in nx.topological_generations(nx.DiGraph(weights[0]))
    ]
    logs = draws.noise(units * steps).reshape(units, steps, p)
    acting = np.zeros_like(logs)
    for step in range(depth, steps):
        inherited = acting[:, step - depth : step].reshape(units, -1) @ past
        inherited += memory * logs[:, step - 1]
        now, acting_now = logs[:, step], acting[:, step]
        for nodes, within in layers:
            signal = inherited[:, nodes] + acting_now @ within
            if regime == "count_series":
                values = np.log1p(_counts(levels[nodes] + signal, draws)) - levels[nodes]
            else:
                values = signal + now[:, nodes]
            now[:, nodes] = values
            acting_now[:, nodes] = _saturated(values) if regime == "curved_lags" else values
    return logs


def _saturated(logs: np.ndarray) -> np.ndarray:
    return 0.6 * np.tanh(4 * (logs - 0.15))


def _counts(log_means: np.ndarray, draws: TableDraws) -> np.ndarray:
    chance = _COUNT_SIZE / (_COUNT_SIZE + np.exp(np.minimum(log_means, _LARGEST_LOG_MEAN)))
    return draws.rows.negative_binomial(_COUNT_SIZE, chance)


def _as_observed(regime: str, logs: np.ndarray, draws: TableDraws) -> np.ndarray:
    """Add what the equations do not act on: trends, seasons and levels."""
    units, length, p = logs.shape
    steps = np.arange(length)[:, None]
    trend = draws.settings.normal(0, 1.5, p) * steps / length
    if regime == "seasonal":
        angles = 2 * np.pi * (steps / _PERIOD + draws.each(0, 1))
        return logs + trend + draws.each(0.5, 1.5) * np.sin(angles)
    if regime == "growth":
        return 0.05 * (logs + 0.03).cumsum(axis=1)
    if regime == "panel":
        of_unit = draws.rows.normal(0, 0.7, (units, 1, 1)) + draws.rows.normal(
            0, 0.5, (units, 1, p)
        )
        return logs + of_unit + draws.settings.normal(0, 0.3, (length, p))
    if regime == "unrelated_series":
        logs[..., ::2] = 0.1 * logs[..., ::2].cumsum(axis=1)
        return logs + trend
    return logs
