"""Taking out the bias that a unit's own level leaves in the weights of lags.

A unit's mean holds its later values, which its noise has moved. So within units, earlier values
correlate with the noise, and over T rows a weight is off by about 1 / T (Nickell, 1981). For the
responses R(h) of a vector autoregression after h steps, and noise of covariance S, one unit adds

    -(1 / T) * sum over h from l to T - 1 of (T - h) R(h - l) S

to the cross-product of the lag l with the noise. The present values are moved along the past
ones until that is made up, so that every later regression within the units is free of the bias. R
and S come from the graph of the moved values, by iteration. The moment condition is that of
Breitung, Kripfganz and Hayakawa (2022).
"""

from dataclasses import replace

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table

from .lines import Lines, Parents, covariance_of

# The graph is sought so many times, and on each the slopes are corrected so many times. The bias
# falls by a factor of about 3 / T each time.
_SEARCHES, _ROUNDS = 3, 4
# Over longer units the bias is below 0.02, less than the error of a weight in any but a vast panel.
_LONG = 100


def without_level_bias(table: Table, constraints: Constraints) -> Table:
    """`table` is a filled window. A binary column cannot be moved, and stays as it is."""
    lengths, units = np.unique(np.bincount(table.groups), return_counts=True)
    if not (table.groups_are_units and table.lags and lengths[lengths > 0].min() < _LONG):
        return table
    lines = Lines(table, constraints)
    (present, past), moved = np.split(lines.levels, [table.p]), lines.levels.copy()
    # Of the units together: how often two of their rows lie h steps apart, over their length.
    apart = np.arange(min(lengths.max(), _LONG))
    weights = units @ ((lengths[:, None] - apart).clip(0) / np.maximum(lengths[:, None], 1))
    spread = ridge_inverse(past) @ past
    for _ in range(_SEARCHES):
        parents = Lines(table, constraints, moved).search(1, list(range(table.p))).parents
        for _ in range(_ROUNDS):
            slopes = _reduced_form(covariance_of(moved), parents)
            responses, noise = _responses(slopes, len(apart)), present - slopes.T @ past
            by_lag = [
                np.tensordot(weights[lag:], responses[: len(apart) - lag], 1)
                for lag in range(1, table.lags + 1)
            ]
            lost = np.vstack(by_lag) @ (noise @ noise.T / lines.rows)
            moved[: table.p] = present + lost.T @ spread
    values, rng = table.values.copy(order="F"), np.random.default_rng(0)
    for j, shift in enumerate(moved[: table.p] - present):
        values[:, j] = _moved(values[:, j], table.kinds[j], shift, rng)
    return replace(table, values=values)


def _reduced_form(covariance: np.ndarray, parents: Parents) -> np.ndarray:
    """Return the slopes of the present on the past, with the edges within a row followed."""
    slopes = np.zeros((len(covariance), p := len(parents)))
    for effect, own in enumerate(map(list, parents)):
        slopes[own, effect] = np.linalg.solve(covariance[np.ix_(own, own)], covariance[own, effect])
    return slopes[p:] @ np.linalg.inv(np.eye(p) - slopes[:p])


def ridge_inverse(rows: np.ndarray) -> np.ndarray:
    """Invert the cross-products, shrunk as far as few observations for each row call for."""
    products, (k, n) = rows @ rows.T, rows.shape
    return np.linalg.inv(products + np.diag(((k / n) ** 2 + 1e-9) * products.diagonal() + 1e-18))


def _responses(slopes: np.ndarray, steps: int) -> np.ndarray:
    """R(0) = I, and R(h) is the sum over the lags l of A(l) R(h - l).

    Responses that explode are damped until they do not, or each correction would feed the next.
    """
    m, p = slopes.shape
    companion = np.hstack([slopes, np.eye(m, m - p)])
    companion /= max(np.abs(np.linalg.eigvals(companion)).max(), 1)
    responses = [np.eye(p, m)]
    for _ in range(steps - 1):
        responses.append(responses[-1] @ companion)
    return np.array(responses)[..., :p].transpose(0, 2, 1)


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


def row_factor(table: Table) -> float:
    """Return T / (T - 1): a likelihood counts every row, though each unit's level uses one up."""
    return len(table) / max(len(table) - table.group_count * table.groups_are_units, 1)
