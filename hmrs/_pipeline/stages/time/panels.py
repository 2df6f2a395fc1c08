"""Taking out the bias that a unit's baseline leaves in the weights of lags.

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
from hmrs._families.family import Family
from hmrs._pipeline.linear_search import LinearSearch, covariance_of, ridge_inverse
from hmrs._pipeline.search import Parents

# The graph is sought so many times, and on each the slopes are corrected so many times. The bias
# falls by a factor of about 3 / T each time.
_SEARCHES, _ROUNDS = 3, 4
# Over longer units the bias is below 0.02, less than the error of a weight in any but a vast panel.
_LONG = 100


def without_baseline_bias(window: Table, constraints: Constraints) -> Table:
    """A column with a few values cannot be moved, and stays as it is."""
    lengths, units = np.unique(np.bincount(window.groups), return_counts=True)
    if not (window.groups_are_units and window.lags and lengths[lengths > 0].min() < _LONG):
        return window
    linear, p = LinearSearch(window, constraints), window.p
    present, past = np.split(linear.scaled, [p])
    moved = linear.scaled.copy()
    # Of the units together: how often two of their rows lie h steps apart, over their length.
    distances = np.arange(min(lengths.max(), _LONG))
    weights = units @ ((lengths[:, None] - distances).clip(0) / np.maximum(lengths[:, None], 1))
    along_the_past = ridge_inverse(past) @ past
    for _ in range(_SEARCHES):
        parents = LinearSearch(window, constraints, moved).search(1, list(range(p))).parents
        for _ in range(_ROUNDS):
            slopes = _reduced_form(covariance_of(moved), parents)
            responses, noise = _responses(slopes, len(distances)), present - slopes.T @ past
            by_lag = [
                np.tensordot(weights[lag:], responses[: len(distances) - lag], 1)
                for lag in range(1, window.lags + 1)
            ]
            shortfall = np.vstack(by_lag) @ (noise @ noise.T / linear.degrees_of_freedom)
            moved[:p] = present + shortfall.T @ along_the_past
    values, rng = window.values.copy(order="F"), np.random.default_rng(0)
    for j, shift in enumerate(moved[:p] - present):
        values[:, j] = _moved(values[:, j], window.families[j], shift, rng)
    return replace(window, values=values)


def row_factor(window: Table) -> float:
    """Return T / (T - 1): a likelihood counts every row, though each unit's baseline uses one."""
    baselines = window.group_count if window.groups_are_units else 0
    rows = len(window) / window.design_effect
    return rows / max(rows - baselines, 1)


def _reduced_form(covariance: np.ndarray, graph: Parents) -> np.ndarray:
    """Return the slopes of the present on the past, with the edges within a row followed."""
    p = len(graph)
    slopes = np.zeros((len(covariance), p))
    for effect, parents in enumerate(map(list, graph)):
        among_parents = covariance[np.ix_(parents, parents)]
        slopes[parents, effect] = np.linalg.solve(among_parents, covariance[parents, effect])
    return slopes[p:] @ np.linalg.inv(np.eye(p) - slopes[:p])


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
    values: np.ndarray, family: Family, shift: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """`shift` is on the scale of `on_main_scale`, which standardises a raw column."""
    if family.few_values:
        return values
    moved = family.moved(values, shift * values.std() if family.scale == "raw" else shift)
    # Rounding at random keeps a count whole, and its mean.
    return np.floor(moved + rng.random(len(moved))) if family.counted else moved
