"""Taking out the bias that a unit's own level leaves in the weights of lags.

A unit's mean holds its later values, which its noise has moved. So within units, earlier values
correlate with the noise, and over T rows a weight is off by about 1 / T (Nickell, 1981). For the
responses R(h) of a vector autoregression after h steps, and noise of covariance S, one unit adds

    -(1 / T) * sum over h from l to T - 1 of (T - h) R(h - l) S

to the cross-product of the lag l with the noise. The slopes that allow for this are found by
iteration, as in Breitung, Kripfganz and Hayakawa (2022). The present values are then moved by what
that changes in their fit, so that every later regression within the units is free of the bias.
"""

from dataclasses import replace

import numpy as np

from hmrs._data.table import Measured
from hmrs._model.terms import log_levels

# The bias falls by a factor of about 3 / T in each round.
_ROUNDS = 12
# Over longer units the bias is below 0.02, less than the error of a weight in any but a vast panel.
_LONG = 100


def without_level_bias(table: Measured, rng: np.random.Generator) -> Measured:
    """`table` is a filled window. A binary column cannot be moved, and stays as it is."""
    lengths, units = np.unique(np.bincount(table.groups), return_counts=True)
    if not (table.groups_are_units and table.lags and lengths[lengths > 0].min() < _LONG):
        return table
    p, levels = table.p, table.adjusted(log_levels(table))
    present, past, inverse = levels[:p], levels[p:], ridge_inverse(levels[p:])
    within, change = inverse @ past @ present.T, np.zeros((len(past), p))
    # Of the units together: how often two of their rows lie h steps apart, over their length.
    apart = np.arange(min(lengths.max(), _LONG))
    weights = units @ ((lengths[:, None] - apart).clip(0) / np.maximum(lengths[:, None], 1))
    freedom = max(len(table) - np.count_nonzero(np.bincount(table.groups)), 1)
    for _ in range(_ROUNDS):
        slopes = within + change
        responses = _responses(slopes, len(apart))
        if np.abs(responses[-1]).max() > _LONG:
            break
        noise = present - slopes.T @ past
        by_lag = [
            np.tensordot(weights[lag:], responses[: len(apart) - lag], 1)
            for lag in range(1, table.lags + 1)
        ]
        change = inverse @ np.vstack(by_lag) @ (noise @ noise.T / freedom)
    values = table.values.copy(order="F")
    for j, shift in enumerate(change.T @ past):
        values[:, j] = _moved(values[:, j], table.kinds[j], shift, rng)
    return replace(table, values=values)


def ridge_inverse(rows: np.ndarray) -> np.ndarray:
    """Invert the cross-products, shrunk as far as few observations for each row call for."""
    products, (k, n) = rows @ rows.T, rows.shape
    return np.linalg.inv(products + np.diag(((k / n) ** 2 + 1e-9) * products.diagonal() + 1e-18))


def _responses(slopes: np.ndarray, steps: int) -> np.ndarray:
    """R(0) = I, and R(h) is the sum over the lags l of A(l) R(h - l)."""
    p = slopes.shape[1]
    responses, by_lag = [np.eye(p)], slopes.reshape(-1, p, p)
    for _ in range(steps - 1):
        responses.append(
            np.sum([a.T @ r for a, r in zip(by_lag, responses[::-1], strict=False)], axis=0)
        )
    return np.array(responses)


def _moved(
    values: np.ndarray, kind: str, shift: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    if kind == "binary":
        return values
    if kind == "signed":
        return values + shift * values.std()
    moved = values * np.exp(shift)
    # Rounding at random keeps a count whole, and its mean.
    return np.floor(moved + rng.random(len(moved))) if kind == "count" else moved


def error_factor(table: Measured) -> float:
    """The correction rests on the slopes themselves, which widens their errors by T / (T - 1)."""
    if not (table.groups_are_units and table.lags):
        return 1.0
    return len(table) / max(len(table) - table.group_count, 1)
